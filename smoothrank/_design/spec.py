"""What the design turned out to be."""

from __future__ import annotations

import hashlib
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Array
from .._engine.layout import Layout
from .._errors import DataError, SmoothRankError
from .._formula.terms import Formula
from .._input.spelling import label_text
from .._notes import Note
from .factors import BlockNames
from .handling import Handling
from .observations import Observations
from .quantity import Quantity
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
    is_slice: bool = False

    @property
    def attrs(self) -> dict[str, tuple[Any, ...]]:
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
class Frequencies:
    """One sample: how often each category occurred, and the share that it is expected to have.

    The categories are ``alphabetical`` if they are words, and nobody gave them an order.
    """

    counts: Array
    expected_shares: Array
    alphabetical: bool = False


@dataclass(frozen=True, eq=False)
class Study:
    """A design with its data reduced to counts: all that a fit needs.

    Attributes
    ----------
    treatment_scores
        The x of the trends; None if the treatments have no order.
    quantity
        What the ranks of the layout compare.
    own
        The rows, given only where the layout no longer holds the response's own values.
    spread
        Whether the response is ``spread(y)``.
    terms
        The formula, if the user wrote one.
    pair, pair_counts
        For a pair of numbers, the second half and the first, and any weights.
        The layout then holds, for each pair, zero and the difference.
    n_half_pairs
        For ``Pair(...)``, how many of the dropped pairs had one of their two values.
    constant_level
        For ``Pair(y, 3)``, the place of the number among the levels.
    frequencies
        The counts of one sample. Its layout holds them as blocks, which only the engine reads.
    """

    formula: str
    spec: DesignSpec
    layout: Layout
    scale: Scale
    treatment_scores: Array | None
    notes: tuple[Note, ...]
    quantity: Quantity
    own: Observations | None = None
    spread: bool = False
    handling: Handling = field(default_factory=Handling)
    terms: Formula | None = None
    pair: tuple[Array, Array] | None = None
    pair_counts: Array | None = None
    block_names: BlockNames | None = None
    covariates: Covariates | None = None
    n_half_pairs: int = 0
    constant_level: int | None = None
    frequencies: Frequencies | None = None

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

    @property
    def nominal(self) -> bool:
        """Whether treatments are compared on unordered categories, and so have no location."""
        return self.scale.kind == "nominal" and self.spec.family != ONE_SAMPLE

    @property
    def two_valued(self) -> bool:
        """Whether treatments are compared on a yes-or-no outcome, or on the two sides of a cut."""
        has_two = (self.nominal or self.quantity.ranking) and len(self.scale.labels) == 2
        return self.quantity.kind == "share" or has_two

    def refuse_more_values(self, what: str, cure: str) -> None:
        """Raise for what needs a response with two values, unless this study has one."""
        if self.two_valued:
            return
        found = f"{self.spec.response} has more"
        if self.handling.collapsed:
            how = self.handling.replicates
            found = (
                f"replicates={how!r} has made each block's repeats into a {how.replace('-', ' ')}"
            )
        elif self.spread or self.pair is not None or self.constant_level is not None:
            found = f"{self.spec.response} compares differences"
        raise DataError(f"{what} needs a response with two values, but {found}. {cure}")

    @property
    def matched_pairs(self) -> bool:
        """Whether there are two treatments, and each block holds each of them once at most."""
        return self.blocked and len(self.spec.levels) == 2 and not self.has_repeats

    @cached_property
    def compared(self) -> Study:
        """The `plain` study without the blocks that hold one treatment, which no test can use.

        A treatment that has only such blocks keeps them, so that it can still be described.
        """
        study, layout = self.plain, self.plain.layout
        if study.spec.family != GENERAL:
            return study
        mixed, cell_block = np.diff(layout.incidence.indptr) > 1, layout.cell_blocks()
        met = np.bincount(layout.cell_treatment, mixed[cell_block], layout.n_treatments) > 0
        mixed[cell_block[~met[layout.cell_treatment]]] = True
        if mixed.all():
            return study
        cells = replace(Observations.of(layout, study.scale), block=cell_block).in_blocks(mixed)
        layout = cells.layout(layout.n_treatments, int(mixed.sum()))
        spec = replace(study.spec, nobs=layout.nobs, n_blocks=layout.n_blocks)
        return replace(
            study, spec=spec, layout=layout, own=study.own and study.own.in_blocks(mixed)
        )

    @property
    def n_unmatched(self) -> int:
        """How many blocks or pairs were left out because they hold one treatment only."""
        return self.n_half_pairs + self.spec.n_blocks - self.compared.spec.n_blocks

    @cached_property
    def origin(self) -> Origin:
        """What identifies the data, whatever the order of its rows and the response's sign."""
        layout, scale = self.layout, self.scale
        ranks = layout.centred_ranks()
        sums = np.abs([layout.counts, layout.by_treatment(ranks), layout.by_treatment(ranks**2)])
        ends = sorted(map(label_text, scale.index([0, -1])))
        names = self.spec.response.lstrip("-"), list(map(label_text, self.spec.levels))
        adjusted = self.covariates and self.covariates.names
        facts = names, ends, adjusted, [f"{x:.7g}" for x in sums.flat], *self.handling.at
        origin = Origin.of(self.formula, self.spec.family, *facts)
        return replace(origin, is_slice=self.handling.slice is not None)
