"""The numbers that one fit gives: its rows of statistics, and a p-value for every row.

The *headline* is the main test of a fit, whose statistic and p-value the result reports first.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array
from .._design.quantity import Quantity, QuantityKind, with_scores
from .._design.spec import ONE_SAMPLE, Study
from .._engine.layout import Layout
from .._engine.null.montecarlo.chooser import Resampling
from .._engine.null.patterns import Patterns, find_patterns
from .._engine.null.tails import BOTH, GREATER, LESS, Progress
from .._engine.partition.partition import Partition
from .._engine.scores.scores import Scores
from .options import Options, Resamples
from .seeds import generator

# The significance level that findings and notes use.
ALPHA = 0.05

TAILS = {
    "two-sided": BOTH,
    "increasing": GREATER,
    "decreasing": LESS,
    "valley": GREATER,
    "peak": LESS,
}


@dataclass(frozen=True, eq=False)
class Analysis:
    """The numbers behind a result.

    Attributes
    ----------
    headline
        The position of the headline test among the partition's rows.
    tails
        The two-sided, upper and lower p-values of each row, in an array of shape 3 x rows.
    methods
        How the p-values of each row were found: "asymptotic", "exact" or "montecarlo".
    seed
        The seed that repeats the resamples, if there are any and a seed is known.
    random
        The random generator in its state before the resamples were drawn. Follow-up tests draw from
        copies of it, so their results can be repeated too.
    """

    study: Study
    options: Options
    partition: Partition
    headline: int
    tails: Array
    methods: tuple[str, ...]
    seed: int | None = None
    random: np.random.Generator | None = None

    @property
    def one_sample(self) -> bool:
        return self.study.spec.family == ONE_SAMPLE

    @property
    def nominal(self) -> bool:
        return self.study.nominal

    @property
    def compares_location(self) -> bool:
        """Whether there are treatments, and an ordered response in which one can be higher."""
        return not (self.nominal or self.one_sample)

    @property
    def scores(self) -> Scores:
        """The observations' scores. A `nominal` analysis has none."""
        assert self.partition.scores is not None
        return self.partition.scores

    @property
    def category_scores(self) -> Array | None:
        """The categories' scores, with the signs that they had before any reversal.

        They are in the order of the ranks. The result is None if the scores come from ranks.
        """
        numbers = self.options.numbers
        if numbers is None or not self.study.scale.reverse:
            return numbers
        return numbers[::-1] if self.options.scoring.of_categories else -numbers

    @property
    def quantity(self) -> Quantity:
        """What the test compares, given its scores."""
        study, scores = self.study, self.category_scores
        if scores is None or study.spread or not self.compares_location:
            return study.quantity
        if self.options.scores != "values" or study.quantity.kind != "response":
            return with_scores(study.quantity, scores, study.scale.reverse)
        # The mean of mean ranks is not the mean of the response.
        kind: QuantityKind = "response" if study.handling.replicates == "mean-rank" else "mean"
        return replace(study.quantity, kind=kind, sign=-1 if study.scale.reverse else 1)

    @property
    def tail(self) -> int:
        """The index in ``tails`` of the p-value for the chosen alternative."""
        return TAILS[self.options.alternative]

    @property
    def signed(self) -> bool:
        """Whether the headline statistic is a z."""
        return self.partition.rows[self.headline].signed and not self.one_sample

    @property
    def statistic(self) -> float:
        return self.reported(float(self.partition.observed[self.headline]))

    @property
    def df(self) -> int:
        return int(self.partition.rows[self.headline].df)

    @property
    def pvalue(self) -> float:
        return float(self.tails[self.tail, self.headline])

    def reported(self, value: float) -> float:
        """Convert a value of the headline row to the statistic that is reported.

        For one sample, a z is squared and reported as a chi-squared. Other values are unchanged.
        """
        squared = self.partition.rows[self.headline].signed and self.one_sample
        return value**2 if squared else value

    def with_headline_tails(self, headline: Array) -> Analysis:
        """Copy this fit, with the headline's three p-values taken from other resamples."""
        tails = self.tails.copy()
        tails[:, self.headline] = headline
        if self.signed and self.partition.rows[0].df == 1:
            # The chi-squared of location is then the square of the headline's z.
            tails[[BOTH, GREATER], 0] = headline[BOTH]
        return replace(self, tails=tails)

    def resampling(self, request: Resamples, progress: Progress) -> tuple[Resampling, int | None]:
        """The resampling settings of a follow-up test, and the seed that repeats its resamples.

        A setting that ``request`` does not give is taken from the fit.
        """
        n, workers = request.n_resamples, request.workers or self.options.workers
        if self.random is not None and "n_resamples" not in request.given:
            n = self.options.n_resamples
        if self.random is not None and request.rng is None:
            return Resampling(n, copy.deepcopy(self.random), progress, workers), self.seed
        random, seed = generator(request.rng)
        return Resampling(n, random, progress, workers), seed

    def patterns(self) -> list[Patterns]:
        """The blocks grouped by their patterns, as the permutation methods need them."""
        by_category = not self.options.on_ranks and not self.one_sample
        return find_patterns(self.study.layout, by_category)


def may_be_cheap(layout: Layout) -> bool:
    """Whether to check if an exact distribution is quick to compute.

    With more blocks or runs than these limits, the check itself is slow.
    """
    return (
        layout.blocks_known
        and layout.all_blocks <= 20_000 * layout.repeats
        and len(layout.run_size) <= 200_000
    )


def standard_errors(analysis: Analysis, pvalues: Array, rows: list[int]) -> Array:
    """The Monte Carlo standard errors of some rows' p-values; zero for rows not resampled."""
    sampled = np.array([analysis.methods[row] == "montecarlo" for row in rows])
    return np.sqrt(pvalues * (1 - pvalues) / analysis.options.n_resamples) * sampled


def seed_ending(seed: int | None) -> str:
    """The end of a note on resamples: a full stop, and then the seed if it is known."""
    return "." if seed is None else f". Use rng={seed} to get the same resamples again."
