"""The classes that describe a design and hold its data after the data have been read."""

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
    """A description of the design, as it was found from the formula and the data.

    The description applies to the data that remain after rows with missing values are dropped.

    Attributes
    ----------
    family
        The type of design. It is one of "one-way", "complete blocks", "balanced incomplete blocks",
        "general blocks", "one-sample", "paired", "factorial", "repeated measures", "row-column" and
        "strata".
    response, treatment, block
        The names of the response, the treatment and the blocking term. ``treatment`` or ``block``
        is None if the design does not have that term. In a paired design, ``treatment`` is "pair"
        and ``block`` is None.
    levels
        The treatments, in the order in which every table lists them. For one sample, these are the
        categories of the response. With several factors, each level is a tuple that contains one
        level of each factor.
    ordered
        True if the treatments have a meaningful order, so that a trend can be tested. With several
        factors, it is True if at least one factor is ordered. For one sample, it is always False.
    nobs, n_dropped
        The number of observations that were used, and the number that were left out. With
        ``freq_weights``, both numbers count each row as many times as its weight. In a paired
        design, they count pairs. Repeats that ``replicates`` combines count as one observation in
        ``nobs``.
    n_blocks
        The number of blocks. In a paired design, each pair is a block. In a row-column design,
        this is the number of rows. Other designs without a blocking term have 1 block.
    has_ties
        True if two responses in the same block are equal. With several factors, or with rows and
        columns, it is True if any two responses are equal.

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
    """Identifies the analysis from which a follow-up result was computed.

    ``digest`` is a hash that is the same for all analyses of the same data. ``is_slice`` is true if
    the analysis used one slice of a study with several factors.
    """

    formula: str
    family: str
    digest: str
    is_slice: bool = False

    @property
    def attrs(self) -> dict[str, tuple[Any, ...]]:
        """Return the origin as built-in types, so that a frame can be saved with it in attrs."""
        return {"origin": astuple(self)}

    @classmethod
    def of(cls, formula: str, family: str, *facts: Any) -> Origin:
        """Make an origin by hashing ``facts``, the arrays or labels that identify the data."""
        parts = (x.tobytes() if isinstance(x, np.ndarray) else repr(x).encode() for x in facts)
        return cls(formula, family, hashlib.sha256(b"".join(parts)).hexdigest()[:16])


@dataclass(frozen=True, eq=False)
class Covariates:
    """The covariates for which a study is adjusted.

    In an adjusted study, each category of the layout is a combination of a value of the response
    and a value of each covariate.

    Attributes
    ----------
    variables
        An array of variables x categories. The first row contains the codes of the response, and
        each later row contains those of one covariate. See `_engine.covariates`.
    residuals
        For each run of the layout, the residual from the regression of the ranks of the response on
        the ranks of the covariates.
    unadjusted
        The study of the same rows without the covariates.
    """

    names: tuple[str, ...]
    variables: Array
    residuals: Array
    unadjusted: Study


@dataclass(frozen=True, eq=False)
class Frequencies:
    """The observed count and the expected proportion of each category of one sample.

    ``alphabetical`` is true if the categories are words and the user did not give them an order.
    """

    counts: Array
    expected_shares: Array
    alphabetical: bool = False


@dataclass(frozen=True, eq=False)
class Study:
    """A design together with its data, reduced to counts. It contains all that a fit needs.

    Attributes
    ----------
    treatment_scores
        The score of each treatment, which is the x variable of the trends. It is None if the
        treatments have no order.
    quantity
        The property of the response that the ranks in the layout compare.
    original
        The observations with the original values of the response. They are stored only if the
        layout does not contain those values, as with ``spread(y)`` or ``quantiles(...)``.
    spread
        Whether the response is ``spread(y)``.
    terms
        The parsed formula, if the user wrote one.
    pair, pair_counts
        For ``Pair(...)`` of numbers, ``pair`` contains the values of the second argument and then
        those of the first. ``pair_counts`` contains the frequency weights, if there are any. The
        layout then has two values for each pair: zero and the difference.
    n_half_pairs
        For ``Pair(...)``, the number of dropped pairs that had only one of their two values.
    constant_level
        For a pair with a constant, such as ``Pair(y, 3)``, the position of the constant among the
        levels.
    frequencies
        The counts of one sample. The layout represents these counts as blocks, but only the engine
        reads them in that form.
    """

    formula: str
    spec: DesignSpec
    layout: Layout
    scale: Scale
    treatment_scores: Array | None
    notes: tuple[Note, ...]
    quantity: Quantity
    original: Observations | None = None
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
        """The study without covariates, which is the one to use for describing the data."""
        return self if self.covariates is None else self.covariates.unadjusted

    def refuse_covariates(self, what: str, advice: str = "") -> None:
        """Raise SmoothRankError if the study has covariates.

        A method that cannot adjust for covariates calls this, so that it never returns an
        unadjusted result by mistake. In the message, ``what`` names the method, and ``advice`` says
        what to do.
        """
        if self.covariates:
            raise SmoothRankError(
                f"{what} cannot be adjusted for a covariate. "
                f"{advice}{advice and ' '}res.unadjusted is the fit without it."
            )

    @property
    def blocked(self) -> bool:
        return self.spec.block is not None or self.spec.family == PAIRED

    @property
    def has_repeats(self) -> bool:
        """Whether any block contains a treatment more than once."""
        layout = self.layout
        return self.spec.family == GENERAL and layout.incidence.nnz < layout.nobs

    @property
    def nominal(self) -> bool:
        """Whether the treatments are compared on unordered categories, which have no location."""
        return self.scale.kind == "nominal" and self.spec.family != ONE_SAMPLE

    @property
    def two_valued(self) -> bool:
        """Whether treatments are compared on a yes-or-no outcome, or on the two sides of a cut."""
        has_two = (self.nominal or self.quantity.ranking) and len(self.scale.labels) == 2
        return self.quantity.kind == "share" or has_two

    def refuse_more_values(self, what: str, advice: str) -> None:
        """Raise DataError unless the response has two values.

        In the message, ``what`` names the method that needs two values, and ``advice`` says what to
        do.
        """
        if self.two_valued:
            return
        reason = f"{self.spec.response} has more"
        if self.handling.collapsed:
            how = self.handling.replicates
            reason = (
                f"replicates={how!r} has made each block's repeats into a {how.replace('-', ' ')}"
            )
        elif self.spread or self.pair is not None or self.constant_level is not None:
            reason = f"{self.spec.response} compares differences"
        raise DataError(f"{what} needs a response with two values, but {reason}. {advice}")

    @property
    def matched_pairs(self) -> bool:
        """Whether there are two treatments in blocks, and no block contains a treatment twice."""
        return self.blocked and len(self.spec.levels) == 2 and not self.has_repeats

    @cached_property
    def compared(self) -> Study:
        """The `plain` study without the blocks that contain only one treatment.

        No test can use such blocks. However, if a treatment occurs only in such blocks, they are
        kept, so that the treatment can still be described.
        """
        study, layout = self.plain, self.plain.layout
        if study.spec.family != GENERAL:
            return study
        mixed, cell_block = np.diff(layout.incidence.indptr) > 1, layout.cell_blocks()
        is_compared = np.bincount(layout.cell_treatment, mixed[cell_block], layout.n_treatments) > 0
        mixed[cell_block[~is_compared[layout.cell_treatment]]] = True
        if mixed.all():
            return study
        cells = replace(Observations.of(layout, study.scale), block=cell_block).in_blocks(mixed)
        layout = cells.layout(layout.n_treatments, int(mixed.sum()))
        spec = replace(study.spec, nobs=layout.nobs, n_blocks=layout.n_blocks)
        return replace(
            study,
            spec=spec,
            layout=layout,
            original=study.original and study.original.in_blocks(mixed),
        )

    @property
    def n_unmatched(self) -> int:
        """The number of blocks or pairs that were left out because they have one treatment."""
        return self.n_half_pairs + self.spec.n_blocks - self.compared.spec.n_blocks

    @cached_property
    def origin(self) -> Origin:
        """The identity of the data. It ignores the order of the rows and the response's sign."""
        layout, scale = self.layout, self.scale
        ranks = layout.centred_ranks()
        sums = np.abs([layout.counts, layout.by_treatment(ranks), layout.by_treatment(ranks**2)])
        ends = sorted(map(label_text, scale.index([0, -1])))
        names = self.spec.response.lstrip("-"), list(map(label_text, self.spec.levels))
        adjusted = self.covariates and self.covariates.names
        facts = names, ends, adjusted, [f"{x:.7g}" for x in sums.flat], *self.handling.at
        origin = Origin.of(self.formula, self.spec.family, *facts)
        return replace(origin, is_slice=self.handling.slice is not None)
