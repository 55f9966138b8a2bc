"""Brunner and Munzel's (2000) t test, which allows the two groups to have unequal spreads.

Its permutation test (Neubert and Brunner 2007) estimates the variance again for each arrangement of
the observations.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import betaln

from ..._arrays import Array
from ..._engine import two_samples
from ..._engine.layout import Layout
from ..._engine.null import arrangements
from ..._engine.null.montecarlo.chooser import Resampling
from ..._engine.null.patterns import find_patterns
from ..._engine.null.tails import Counter
from ..._engine.ranks import placements
from ..._errors import DataError
from ..._fit.small_samples import could_change, own_levels
from ..._input.spelling import label_text
from ..._notes import Note
from .multiplicity import adjusted_pvalues
from .ranked_alone import check_groups, is_asymptotic, methods_note
from .verdicts import Job, Tested, normal_tails

# With a group smaller than this, the t approximation rejects too often.
_SMALL = 10
# The most counts that all the arrangements of an exact test may contain. The first limit is for
# method="exact", and the second is for method="auto".
_REACH, _CHEAP = 4e6, 3e5
_BATCH = 1 << 18


def brunner_munzel(job: Job) -> Tested:
    """Test each pair of independent groups by Brunner and Munzel's test."""
    check_groups(job)
    layout, pairs, levels = job.analysis.study.layout, job.pairs, job.pairs.levels
    involved = np.union1d(pairs.a, pairs.b)
    if layout.counts[involved].min() < 2:
        level = label_text(levels[involved[layout.counts[involved].argmin()]])
        raise DataError(
            f"test='brunner-munzel' estimates each group's spread, but {level} has only one "
            "observation. Use test='wilcoxon', or use pairs= to leave that group out."
        )
    layouts, table, methods = two_samples.PairLayouts(layout), np.empty((len(pairs.a), 7)), []
    draws, seed = job.resampling
    with job.progress("pairs", len(table)) as tick:
        for row, a, b in zip(table, pairs.a, pairs.b, strict=True):
            pair = layouts.of(a, b)
            assert pair is not None
            row[:] = _welch(pair)
            methods.append(_method(job, pair))
            if methods[-1] != "asymptotic" and row[1]:
                row[2:5], row[6] = _permuted(pair, None if methods[-1] == "exact" else draws), False
            tick(1)
    notes = [] if is_asymptotic(job) else [methods_note(methods, draws.n, seed)]
    if table[:, 6].any():
        text = (
            "In these pairs, the two groups overlap too little to give a reliable variance: "
            f"{pairs.names(table[:, 6] > 0)}. Their p-value is the probability that the groups do "
            "not overlap at all in a random permutation. That is the smallest p-value that groups "
            "of these sizes allow."
        )
        notes.append(Note("no-overlap", text))
    least = np.minimum(layout.counts[pairs.a], layout.counts[pairs.b])
    small = (least < _SMALL) & (np.array(methods) == "asymptotic")
    if small.any() and (small & _may_be_false(job, table[:, 2 + job.tail])).any():
        text = (
            f"With fewer than {_SMALL} observations in a group, Brunner and Munzel's test finds "
            "false differences too often. For permutation p-values, fit with method='montecarlo'."
        )
        notes.append(Note("small-sample", text))
    label = "probability of superiority minus 0.5"
    return Tested(
        pairs=pairs,
        difference=table[:, 0],
        se=table[:, 1],
        tails=table[:, 2:5].T,
        label=label,
        notes=notes,
        df=table[:, 5],
        effects=None,
        methods=methods,
    )


def _may_be_false(job: Job, pvalue: Array) -> Array:
    """Which pairs may be significant only because the t approximation is inaccurate.

    With few observations the estimated variance can be tiny, so even a tiny p-value can be wrong.
    """
    alpha = job.alpha
    levels = own_levels(pvalue, adjusted_pvalues(pvalue, job.adjust, alpha), alpha)
    return (pvalue <= levels) & could_change(pvalue, levels, very_sparse=True)


def _method(job: Job, pair: Layout) -> str:
    """How to find one pair's p-value: "asymptotic", "exact" or "montecarlo"."""
    options = job.analysis.options
    if not options.auto and options.method != "exact":
        return options.method
    patterns = [x for group in find_patterns(pair, False) for x in group]
    size = sum(arrangements.count(x) * len(x.sizes) for x in patterns)
    if size <= (_CHEAP if options.auto else _REACH):
        return "exact"
    return "asymptotic" if options.auto and pair.counts.min() >= _SMALL else "montecarlo"


def _welch(pair: Layout) -> tuple[float, ...]:
    """Test one pair with the t approximation, and return seven values.

    They are the superiority minus one half, its standard error, the three p-values, the degrees of
    freedom, and whether the p-value was raised to the smallest one that the group sizes allow.
    """
    superiority = two_samples.superiority(pair)
    excess, parts, (m, n) = (
        superiority.share[0] - 0.5,
        superiority.parts[:, 0],
        superiority.sizes[:, 0],
    )
    if not parts.any() and not excess:
        return 0.0, 0.0, 1.0, 1.0, 1.0, np.nan, False
    # If the groups do not overlap, the estimated variance is zero. The standard error that is shown
    # is then the one for the smallest possible overlap.
    se, df, tails = np.sqrt(2) / (m * n), np.nan, np.array([0.0, excess < 0, excess > 0])
    if parts.any():
        se, df = (
            np.sqrt(parts.sum()),
            parts.sum() ** 2 / (parts**2 / (superiority.sizes[:, 0] - 1)).sum(),
        )
        tails = normal_tails(excess / se, df)
    # Groups that overlap a little must not get a smaller p-value than groups that do not overlap.
    floor = np.minimum(np.exp(betaln(m + 1, n + 1)) * (m + n + 1) * np.array([2, 1, 1]), 1.0)
    return excess, se, *np.maximum(tails, floor), df, not parts.any() or tails[0] < floor[0]


def _permuted(pair: Layout, draws: Resampling | None) -> Array:
    """The three permutation p-values. They are exact if ``draws`` is None, and else resampled."""
    sizes = pair.run_size.astype(np.int64)
    counter = Counter(_studentised(two_samples.run_counts(pair)[1:], sizes))
    if draws is None:
        pattern = find_patterns(pair, False)[0].one(0)
        for tables, weights in arrangements.arrangements(pattern, np.eye(len(sizes))):
            counter.add(_studentised(tables[:, 1], sizes)[None], weights)
        return counter.exact()[:, 0]
    step = max(1, _BATCH // len(sizes))
    algorithm: Any = "count" if pair.nobs < 8 * len(sizes) else "marginals"
    for start in range(0, draws.n, step):
        size = min(step, draws.n - start)
        drawn = draws.rng.multivariate_hypergeometric(
            sizes, int(pair.counts[1]), size, method=algorithm
        )
        counter.add(_studentised(drawn, sizes)[None])
    return counter.sampled()[:, 0]


def _studentised(first: Array, sizes: Array) -> Array:
    """The t statistic of each arrangement.

    Each row of ``first`` is one arrangement: it says how many observations of each run are in
    treatment 1. ``sizes`` are the sizes of the runs.
    """
    variance, shares = 0.0, []
    for group, other in (first, sizes - first), (sizes - first, first):
        n, placed = group[0].sum(), placements(other) / other[0].sum()
        shares.append((group * placed).sum(axis=1) / n)
        variance += (group * (placed - shares[-1][:, None]) ** 2).sum(axis=1) / (n - 1) / n
    # An arrangement with no overlap has zero variance, and must count as the most extreme one.
    return (shares[0] - 0.5) / np.maximum(np.sqrt(variance), 1e-12)
