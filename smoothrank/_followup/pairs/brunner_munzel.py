"""Brunner and Munzel's (2000) t, which allows two groups unequal spreads.

Its permutation test (Neubert and Brunner 2007) finds the variance again for each arrangement.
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

# The group size under which the t is too liberal.
_SMALL = 10
# Counts that the arrangements of an exact test may hold, as asked for and under method="auto".
_REACH, _CHEAP = 4e6, 3e5
_BATCH = 1 << 18


def brunner_munzel(job: Job) -> Tested:
    check_groups(job)
    layout, pairs, levels = job.analysis.study.layout, job.pairs, job.pairs.levels
    involved = np.union1d(pairs.a, pairs.b)
    if layout.counts[involved].min() < 2:
        level = label_text(levels[involved[layout.counts[involved].argmin()]])
        raise DataError(
            f"test='brunner-munzel' estimates each group's spread, but {level} has one "
            "observation. Use test='wilcoxon', or leave it out with pairs=."
        )
    layouts, table, used = two_samples.PairLayouts(layout), np.empty((len(pairs.a), 7)), []
    draws, seed = job.analysis.resampling(job.resamples, job.progress)
    with job.progress("pairs", len(table)) as tick:
        for row, a, b in zip(table, pairs.a, pairs.b, strict=True):
            pair = layouts.of(a, b)
            assert pair is not None
            row[:] = _welch(pair)
            used.append(_method(job, pair))
            if used[-1] != "asymptotic" and row[1]:
                row[2:5], row[6] = _permuted(pair, None if used[-1] == "exact" else draws), False
            tick(1)
    notes = [] if is_asymptotic(job) else [methods_note(used, draws.n, seed)]
    if table[:, 6].any():
        text = (
            f"These pairs overlap too little for their variance to be trusted: "
            f"{pairs.names(table[:, 6] > 0)}. Their p-value is the chance of no overlap under "
            "permutation, which is the least that their sizes allow."
        )
        notes.append(Note("no-overlap", text))
    least = np.minimum(layout.counts[pairs.a], layout.counts[pairs.b])
    small = (least < _SMALL) & (np.array(used) == "asymptotic")
    if small.any() and (small & _may_be_false(job, table[:, 2 + job.tail])).any():
        text = (
            f"With under {_SMALL} in a group, Brunner and Munzel's test rejects too often. Fit "
            "with method='exact', which permutes it."
        )
        notes.append(Note("small-sample", text))
    label = "probability of superiority, less 1/2"
    return Tested(
        pairs, table[:, 0], table[:, 1], table[:, 2:5].T, label, notes, table[:, 5], None, used
    )


def _may_be_false(job: Job, pvalue: Array) -> Array:
    """Which pairs may be significant only by the t. A few values can make its variance tiny."""
    alpha = job.alpha
    levels = own_levels(pvalue, adjusted_pvalues(pvalue, job.adjust, alpha), alpha)
    return (pvalue <= levels) & could_change(pvalue, levels, very_sparse=True)


def _method(job: Job, pair: Layout) -> str:
    options = job.analysis.options
    if not options.auto and options.method != "exact":
        return options.method
    patterns = [x for group in find_patterns(pair, False) for x in group]
    size = sum(arrangements.count(x) * len(x.sizes) for x in patterns)
    if size <= (_CHEAP if options.auto else _REACH):
        return "exact"
    return "asymptotic" if options.auto and pair.counts.min() >= _SMALL else "montecarlo"


def _welch(pair: Layout) -> tuple[float, ...]:
    """The superiority less a half, its standard error, three tails, their df, and if floored."""
    found = two_samples.superiority(pair)
    excess, parts, (m, n) = found.share[0] - 0.5, found.parts[:, 0], found.sizes[:, 0]
    if not parts.any() and not excess:
        return 0.0, 0.0, 1.0, 1.0, 1.0, np.nan, False
    # With no overlap there is no variance, and that of the least overlap is shown.
    se, df, tails = np.sqrt(2) / (m * n), np.nan, np.array([0.0, excess < 0, excess > 0])
    if parts.any():
        se, df = np.sqrt(parts.sum()), parts.sum() ** 2 / (parts**2 / (found.sizes[:, 0] - 1)).sum()
        tails = normal_tails(excess / se, df)
    # A little overlap proves no more than none at all.
    floor = np.minimum(np.exp(betaln(m + 1, n + 1)) * (m + n + 1) * np.array([2, 1, 1]), 1.0)
    return excess, se, *np.maximum(tails, floor), df, not parts.any() or tails[0] < floor[0]


def _permuted(pair: Layout, draws: Resampling | None) -> Array:
    """The three tails, over every arrangement or over some that are drawn."""
    sizes = pair.run_size.astype(np.int64)
    counter = Counter(_studentised(two_samples.run_counts(pair)[1:], sizes))
    if draws is None:
        pattern = find_patterns(pair, False)[0].one(0)
        for tables, weights in arrangements.arrangements(pattern, np.eye(len(sizes))):
            counter.add(_studentised(tables[:, 1], sizes)[None], weights)
        return counter.exact()[:, 0]
    step = max(1, _BATCH // len(sizes))
    how: Any = "count" if pair.nobs < 8 * len(sizes) else "marginals"
    for done in range(0, draws.n, step):
        size = min(step, draws.n - done)
        drawn = draws.rng.multivariate_hypergeometric(sizes, int(pair.counts[1]), size, method=how)
        counter.add(_studentised(drawn, sizes)[None])
    return counter.sampled()[:, 0]


def _studentised(first: Array, sizes: Array) -> Array:
    """The t of each arrangement, which is a row: how many of each run are in treatment 1."""
    variance, shares = 0.0, []
    for own, other in (first, sizes - first), (sizes - first, first):
        n, placed = own[0].sum(), placements(other) / other[0].sum()
        shares.append((own * placed).sum(axis=1) / n)
        variance += (own * (placed - shares[-1][:, None]) ** 2).sum(axis=1) / (n - 1) / n
    # No overlap is the most extreme arrangement.
    return (shares[0] - 0.5) / np.maximum(np.sqrt(variance), 1e-12)
