"""Every choice of the option ``scores``. One `Scoring` defines one choice completely."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import ndtri

from .._arrays import Array, weighted_counts
from .._design.spec import ONE_SAMPLE, Study
from .._engine import batch
from .._engine.ranks import midranks
from .._engine.scores.rule import BatchFunction, RankFunction, variance_of_ranks
from . import block_scores

# This type is for editors and type checkers. At run time, a name is checked against `SCORINGS`.
ScoreName = Literal[
    "ranks",
    "normal",
    "skillings-mack",
    "integers",
    "values",
    "fligner",
    "signed-ranks",
    "quade",
    "aligned",
]
DesignKind = Literal["groups", "blocks", "rank counts", "pair of numbers", "one sample", "spread"]


def design_kind(study: Study) -> DesignKind:
    """The kind of design, as far as the choice of scores depends on it."""
    if study.spread:
        return "spread"
    if study.spec.family == ONE_SAMPLE:
        return "one sample"
    if study.pair is not None:
        return "pair of numbers"
    if study.layout.repeats > 1:
        return "rank counts"
    return "blocks" if study.blocked else "groups"


@dataclass(frozen=True)
class Designs:
    """The kinds of design in which some scores can be used.

    In any other design the user gets an error, whose message is the name of the scores followed by
    ``refusal``.
    """

    kinds: tuple[DesignKind, ...]
    refusal: str


TREATMENTS = Designs(
    ("groups", "blocks", "rank counts", "pair of numbers"),
    "needs treatments to rank. For one sample use 'integers', 'values' or a score for each "
    "category.",
)
CATEGORIES = Designs(
    ("groups", "blocks", "rank counts", "one sample"),
    "gives scores to categories, but a pair of numbers has no categories. Use "
    "scores='signed-ranks' for Wilcoxon's test, 'ranks' for the sign test, or 'values' for the "
    "mean difference.",
)
KNOWN_BLOCKS = Designs(
    ("blocks", "pair of numbers"),
    "needs the responses in each block. Write 'y ~ g | block', or 'Pair(after, before) ~ 1' for "
    "two columns.",
)
SPREAD = Designs(("spread",), "is only for a test of spread. Write 'spread(y) ~ g'.")
EVERY_DESIGN = Designs((*TREATMENTS.kinds, "one sample", "spread"), "")


@dataclass(frozen=True, eq=False)
class Scoring:
    """One choice of ``scores``.

    At most one of ``of_ranks``, ``of_categories`` and ``of_runs`` defines the scores. With none of
    them, the scores are numbers that the data or the user give.

    Attributes
    ----------
    used, detail
        The words for the scores in a paper's methods. In a design with blocks, the words
        "within blocks" may be put between ``used`` and ``detail``.
    suits
        The designs in which these scores can be used. Any other design gives an error.
    test, paper
        The name of the test that the scores define, and its source.
    own_trend
        Whether the test of the linear trend is also named after that test.
    mean
        What a treatment's mean of the scores is called.
    offered
        Whether a user can ask for the scores by name.
    of_ranks
        Gives the scores of midranks in blocks of k observations. It must rise with the rank.
    of_categories
        Gives a score for each category of the response, from the categories' counts. The counts
        are over all blocks together, and the lowest category is first.
    of_runs
        Gives a score for each run, from the study and ``zeros``. These scores may compare the
        blocks with one another. They must be centred in each block.
    of_batch
        Gives the same scores for many responses at once. Scores with ``of_ranks`` do not need it.
        Without it, the power of a test on ``of_runs`` cannot be simulated.
    """

    name: str
    _: KW_ONLY
    used: str
    suits: Designs
    detail: str = ""
    test: str = ""
    paper: str | None = None
    own_trend: bool = True
    mean: str = "mean score"
    offered: bool = True
    of_ranks: RankFunction | None = None
    of_categories: Callable[[Array], Array] | None = None
    of_runs: Callable[[Study, str], Array] | None = None
    of_batch: BatchFunction | None = None

    def __post_init__(self) -> None:
        """Raise ValueError if this definition would make a result, or a sentence on it, wrong."""
        functions = [x for x in (self.of_ranks, self.of_categories, self.of_runs) if x]
        if len(functions) > 1:
            raise ValueError(f"Define the scores {self.name!r} by one function only.")
        for function, designs in ((self.of_ranks, TREATMENTS), (self.of_runs, KNOWN_BLOCKS)):
            if function and not set(self.suits.kinds) <= set(designs.kinds):
                raise ValueError(f"The scores {self.name!r} can suit only {designs.kinds}.")
        # A test that has no name of its own would get the name of the test on ranks or on values.
        named_by_design = self.plain_ranks or (self.of_categories and self.suits is CATEGORIES)
        if functions and not self.test and not named_by_design:
            raise ValueError(f"Give the test on the scores {self.name!r} a name.")
        if self.of_ranks and not (self._steps > 0).all():
            raise ValueError(f"The scores {self.name!r} must rise with the rank.")

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle only the name, because some of the functions are lambdas."""
        return _scoring, (self.name,)

    @property
    def plain_ranks(self) -> bool:
        return self.name == "ranks"

    @property
    def on_ranks(self) -> bool:
        """Whether the scores are a function of the ranks within each block."""
        return self.of_ranks is not None

    @cached_property
    def linear(self) -> bool:
        """Whether the scores rise with the rank in equal steps."""
        return self.on_ranks and bool(np.ptp(self._steps) < 1e-12 * self._steps.max())

    @property
    def _steps(self) -> Array:
        """The steps between the scores of the midranks in a small block."""
        return np.diff(self.score_ranks(np.arange(1, 9.5, 0.5), 9))

    def score_ranks(self, rank: Array, k: Array | int) -> Array:
        """The score of each midrank in a block of k."""
        assert self.of_ranks is not None
        return self._checked(self.of_ranks(rank, k), np.shape(rank), "rank")

    def untied_variance(self, k: Array) -> Array:
        """The variance (divisor k - 1) of the scores of the ranks 1 to k, for each k."""
        if self.linear:
            k = k.astype(np.float64)
            span = self.score_ranks(k, k) - self.score_ranks(np.ones(len(k)), k)
            return (span / np.maximum(k - 1, 1)) ** 2 * k * (k + 1) / 12
        sizes, which = np.unique(k, return_inverse=True)
        return np.array([variance_of_ranks(self.score_ranks, int(n)) for n in sizes])[which]

    def score_categories(self, study: Study) -> Array:
        """A score for each category of a study's response."""
        assert self.of_categories is not None
        layout, n = study.layout, len(study.scale.labels)
        if study.spec.family == ONE_SAMPLE:
            # The layout of one sample has the categories in the place of the treatments.
            counts = layout.counts
        else:
            counts = weighted_counts(layout.run_category, layout.run_weight, n)
        return self._checked(self.of_categories(counts), (n,), "category")

    def score_runs(self, study: Study, zeros: str) -> Array:
        """A score for each run of a study's layout."""
        assert self.of_runs is not None
        return self._checked(self.of_runs(study, zeros), study.layout.run_size.shape, "run")

    def _checked(self, scores: Array, shape: tuple[int, ...], unit: str) -> Array:
        """Return the scores, or raise RuntimeError if they have a wrong shape or are not finite."""
        if np.shape(scores) != shape or not np.isfinite(scores).all():
            raise RuntimeError(
                f"The scores {self.name!r} must be one finite number for each {unit}, in the "
                f"shape {shape}; their function gave the shape {np.shape(scores)}. This is a fault "
                "in smoothrank, and not in your data."
            )
        return scores


def _centred_ranks(rank: Array, k: Array | int) -> Array:
    """Centred ranks, divided by k + 1 for a block of k observations.

    This gives blocks of different sizes the weights of van Elteren's and Prentice's tests.
    """
    return (rank - (k + 1) / 2) / (k + 1)


def _normal(rank: Array, k: Array | int) -> Array:
    # The rank is counted from the nearer end, so that the highest ranks of a very large block do
    # not lose precision.
    mirrored = k + 1 - rank
    return np.copysign(ndtri(np.minimum(rank, mirrored) / (k + 1)), rank - mirrored)


def _skillings_mack(rank: Array, k: Array | int) -> Array:
    return (rank - (k + 1) / 2) * np.sqrt(12 / (k + 1))


def _half_normal(counts: Array) -> Array:
    """A quantile of the absolute value of a normal variable, at each category's midrank."""
    n = counts.sum()
    return -ndtri((n + 1 - midranks(counts)) / (n + 1) / 2)


RANKS = Scoring("ranks", used="ranks", suits=TREATMENTS, of_ranks=_centred_ranks)
VALUES = Scoring(
    "values",
    used="the values themselves, not ranks",
    suits=EVERY_DESIGN,
    of_batch=batch.plain_values,
)
_ALL = (
    RANKS,
    Scoring(
        "normal",
        used="normal scores of the ranks",
        suits=TREATMENTS,
        test="van der Waerden",
        of_ranks=_normal,
    ),
    Scoring(
        "skillings-mack",
        used="ranks",
        detail=", weighted by the sizes of the blocks",
        suits=TREATMENTS,
        test="Skillings-Mack",
        paper="Skillings and Mack 1981",
        own_trend=False,
        of_ranks=_skillings_mack,
    ),
    Scoring(
        "integers",
        used="the scores 1, 2, ... for the categories",
        suits=CATEGORIES,
        of_categories=lambda counts: np.arange(1.0, len(counts) + 1),
    ),
    VALUES,
    Scoring(
        "fligner",
        used="normal scores of the ranks",
        suits=SPREAD,
        test="Fligner-Killeen",
        paper="Fligner and Killeen 1976",
        of_categories=_half_normal,
    ),
    Scoring(
        "signed-ranks",
        used="the ranks of the sizes of the differences",
        suits=KNOWN_BLOCKS,
        test="Wilcoxon signed-rank",
        paper="Wilcoxon 1945",
        of_runs=block_scores.signed_ranks,
        of_batch=batch.signed_ranks,
    ),
    Scoring(
        "quade",
        used="ranks within blocks, weighted by the rank of each block's range",
        suits=KNOWN_BLOCKS,
        test="Quade",
        paper="Quade 1979",
        of_runs=block_scores.quade,
        of_batch=batch.quade,
    ),
    Scoring(
        "aligned",
        used="ranks over all blocks, after each block's mean was subtracted",
        suits=KNOWN_BLOCKS,
        test="aligned ranks",
        paper="Hodges and Lehmann 1962",
        of_runs=block_scores.aligned,
    ),
    # The next three come from covariate(x), from a list of scores, and from C(y).
    Scoring(
        "residuals",
        used="the residuals of the response's ranks from their regression on the covariates' ranks",
        # These scores are used whenever there is a covariate. The checks of covariates decide which
        # designs allow them.
        suits=Designs((), ""),
        test="rank ANCOVA",
        paper="Quade 1967",
        mean="mean residual rank",
        offered=False,
        of_runs=block_scores.residuals,
    ),
    Scoring(
        "given", used="scores that were chosen for the categories", suits=CATEGORIES, offered=False
    ),
    Scoring("nominal", used="the counts of unordered categories", suits=CATEGORIES, offered=False),
)
SCORINGS = {scoring.name: scoring for scoring in _ALL}


def score_names(wanted: Callable[[Scoring], object] = lambda scoring: True) -> list[str]:
    """The names that a user can write, of all scores or of those with some property."""
    return [name for name, scoring in SCORINGS.items() if scoring.offered and wanted(scoring)]


def _scoring(name: str) -> Scoring:
    return SCORINGS[name]
