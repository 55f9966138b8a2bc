"""What the design turned out to be."""

from __future__ import annotations

import hashlib
from dataclasses import astuple, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Array
from .._engine.layout import Layout
from .._errors import SmoothRankError
from .._formula.terms import Formula
from .._input.spelling import label_text
from .._notes import Note
from .factors import BlockNames
from .handling import Handling
from .observations import Observations
from .response import Scale

ONE_WAY = "one-way"
COMPLETE = "complete blocks"
INCOMPLETE = "balanced incomplete blocks"
GENERAL = "general blocks"
ONE_SAMPLE = "one-sample"
PAIRED = "paired"
FACTORIAL = "factorial"
REPEATED = "repeated measures"
ROW_COLUMN = "row-column"
STRATA = "strata"


@dataclass(frozen=True)
class DesignSpec:
    """The design that a formula and its data describe, after missing rows have gone.

    Attributes
    ----------
    family
        "one-way", "complete blocks", "balanced incomplete blocks", "general blocks",
        "one-sample", "paired", "factorial", "repeated measures", "row-column" or "strata".
    response, treatment, block
        Their names; None where the formula has none.
    levels
        The treatments, in the order of every table. For one sample, the categories; with several
        factors, their combinations as tuples.
    ordered
        Whether that order carries a trend.
    nobs, n_dropped
        The observations used and left out. ``freq_weights`` count in both.
    n_blocks
        The number of blocks; 1 without a blocking term.
    has_ties
        Whether any block holds two equal responses.

    Examples
    --------
    >>> import smoothrank as sr
    >>> eggs = sr.datasets.load("dried_egg")
    >>> design = sr.SmoothRank.from_formula("score ~ sample | sitting", eggs).design
    >>> design.family, design.n_blocks
    ('balanced incomplete blocks', 15)
    """

    family: str
    response: str
    treatment: str | None
    block: str | None
    levels: tuple[Any, ...]
    ordered: bool
    nobs: int
    n_blocks: int
    n_dropped: int
    has_ties: bool


@dataclass(frozen=True)
class Origin:
    """Which analysis a follow-up came from. Those of the same data have the same ``digest``."""

    formula: str
    family: str
    digest: str

    @property
    def attrs(self) -> dict[str, tuple[str, ...]]:
        """The origin as plain data, which a frame can carry and still be saved."""
        return {"origin": astuple(self)}

    @classmethod
    def of(cls, formula: str, family: str, *facts: Any) -> Origin:
        """An origin whose digest is of ``facts``: arrays or labels that other data lacks."""
        parts = (x.tobytes() if isinstance(x, np.ndarray) else repr(x).encode() for x in facts)
        return cls(formula, family, hashlib.sha256(b"".join(parts)).hexdigest()[:16])


@dataclass(frozen=True, eq=False)
class Covariates:
    """What a study is adjusted for. Its layout's categories are then combinations of values.

    ``variables`` is as in `_engine.covariates`, and ``residuals`` has one for each run.
    ``unadjusted`` is the study of the same rows without the covariates.
    """

    names: tuple[str, ...]
    variables: Array
    residuals: Array
    unadjusted: Study


@dataclass(frozen=True, eq=False)
class Study:
    """A design with its data reduced to counts: all that a fit needs.

    Attributes
    ----------
    treatment_scores
        The x of the trends; None if the treatments have no order.
    own
        The rows, given only where the layout no longer holds the response's own values.
    spread
        Whether the response is ``spread(y)``.
    terms
        The formula, if the user wrote one.
    pair, pair_counts
        For a pair of numbers, the second half and the first, and any weights.
        The layout then holds, for each
        pair, zero and the difference.
    """

    formula: str
    spec: DesignSpec
    layout: Layout
    scale: Scale
    treatment_scores: Array | None
    notes: tuple[Note, ...]
    own: Observations | None = None
    spread: bool = False
    handling: Handling = field(default_factory=Handling)
    terms: Formula | None = None
    pair: tuple[Array, Array] | None = None
    pair_counts: Array | None = None
    block_names: BlockNames | None = None
    covariates: Covariates | None = None

    @property
    def plain(self) -> Study:
        """The study whose layout holds the response alone: what describes the data."""
        return self if self.covariates is None else self.covariates.unadjusted

    def refuse_covariates(self, what: str, cure: str = "") -> None:
        """Raise for what cannot be adjusted, sooner than give the unadjusted answer."""
        if self.covariates:
            raise SmoothRankError(
                f"{what} cannot be adjusted for a covariate. {cure}{cure and ' '}res.unadjusted is "
                "the fit without it."
            )

    @property
    def blocked(self) -> bool:
        return self.spec.block is not None or self.spec.family == PAIRED

    @property
    def has_repeats(self) -> bool:
        """Whether some block holds a treatment more than once."""
        layout = self.layout
        return self.spec.family == GENERAL and layout.incidence.nnz < layout.nobs

    @cached_property
    def origin(self) -> Origin:
        """What identifies the data, whatever the order of its rows and the response's sign."""
        layout, scale = self.layout, self.scale
        ranks = layout.centred_ranks()
        sums = np.abs([layout.counts, layout.by_treatment(ranks), layout.by_treatment(ranks**2)])
        ends = sorted(map(label_text, scale.index([0, -1])))
        names = self.spec.response.lstrip("-"), list(map(label_text, self.spec.levels))
        adjusted = self.covariates and self.covariates.names
        return Origin.of(
            self.formula, self.spec.family, names, ends, adjusted, [f"{x:.7g}" for x in sums.flat]
        )
