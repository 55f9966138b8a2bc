"""One fit: the partition, its headline row, and a p-value for every row."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import Array
from .._design.spec import ONE_SAMPLE, Study
from .._engine.null.exact.chooser import ExactLaws
from .._engine.null.exact.plan import REACH
from .._engine.null.features import Features
from .._engine.null.montecarlo.chooser import Resampling, check_size, sampled_tails
from .._engine.null.patterns import Patterns, find_patterns
from .._engine.null.tails import BOTH, GREATER, LESS, Progress, asymptotic
from .._engine.partition.partition import TOTAL, WHOLE, Partition
from .._errors import DataError, LimitError
from .engine_setup import build_partition
from .options import RESAMPLES, Options, generator

# The level at which findings and notes speak of a difference.
ALPHA = 0.05

_TAIL = {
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
    tails, methods
        For each row its three tail probabilities, and how they were found.
    seed
        Repeats the resamples, if there are any and a seed is known.
    random
        The generator as it was before them. Follow-ups draw from copies, and so repeat too.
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
    def tail(self) -> int:
        """Which of the three tails the alternative asks for."""
        return _TAIL[self.options.alternative]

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
        """The headline row's value as it is reported: one sample's z as a chi-squared."""
        squared = self.partition.rows[self.headline].signed and self.one_sample
        return value**2 if squared else value

    def resampling(self, n: int, rng: Any, progress: Progress) -> tuple[Resampling, int | None]:
        """A follow-up's resamples and their seed. What the caller leaves open is the fit's."""
        if self.random is None:
            random, seed = generator(rng)
            return Resampling(n, random, progress), seed
        random, seed = (copy.deepcopy(self.random), self.seed) if rng is None else generator(rng)
        return Resampling(self.options.n_resamples if n == RESAMPLES else n, random, progress), seed

    def patterns(self) -> list[Patterns]:
        by_category = not self.options.on_ranks and not self.one_sample
        return find_patterns(self.study.layout, by_category)


def analyse(study: Study, options: Options, rng: Any, progress: Progress) -> Analysis:
    """Partition the test, and find its p-values."""
    if options.method != "asymptotic":
        check_size(study.layout)
    partition = build_partition(study, options)
    rows = partition.rows
    tails = asymptotic(rows, partition.observed)
    headline = _headline(study, options, partition)
    analysis = Analysis(study, options, partition, headline, tails, (options.method,) * len(rows))
    if options.method == "asymptotic":
        if rng is not None:
            generator(rng)
        return analysis
    random, seed = generator(rng)
    analysis = replace(analysis, seed=seed, random=copy.deepcopy(random))
    patterns, exact = analysis.patterns(), None
    if options.method == "exact":
        exact = ExactLaws(study.layout, patterns, partition).tails(headline, REACH, True, progress)
        if exact is None:
            raise LimitError(
                f"The exact law of this test, with {study.layout.n_treatments:,} levels and "
                f"{study.spec.nobs:,} observations, would take too long or too much memory. "
                'Use method="montecarlo", which is as accurate as n_resamples makes it.'
            )
    exact = exact or {}
    if len(exact) < len(rows):
        features = Features.of(*partition.features(), study.layout.n_treatments)
        job = Resampling(options.n_resamples, random, progress)
        tails = sampled_tails(patterns, features, partition.evaluate, partition.observed, job)
    for row, known in exact.items():
        tails[:, row] = known
    methods = tuple("exact" if row in exact else "montecarlo" for row in range(len(rows)))
    return replace(analysis, tails=tails, methods=methods)


def standard_errors(analysis: Analysis, pvalues: Array, rows: list[int]) -> Array:
    """The sampling error of some rows' p-values: zero where they are exact."""
    sampled = np.array([analysis.methods[row] == "montecarlo" for row in rows])
    return np.sqrt(pvalues * (1 - pvalues) / analysis.options.n_resamples) * sampled


def _headline(study: Study, options: Options, partition: Partition) -> int:
    if partition.scores is None:
        key = TOTAL, WHOLE
    elif study.treatment_scores is None:
        key = 1, WHOLE
    else:
        key = 1, 2 if options.umbrella else 1
    found = partition.find(*key)
    if found is None:
        raise DataError(
            f"The {'quadratic' if options.umbrella else 'linear'} trend has no variance: the "
            "blocks that vary do not hold enough treatments with different scores. Use another "
            "alternative, or leave 'ordered' out of the formula."
        )
    return found
