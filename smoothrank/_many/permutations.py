"""Exact and Monte Carlo p-values of many responses, from arrangements that they share.

A permutation distribution depends only on the design and on the sorted scores of each block.
So responses with the same pattern of ties share one distribution, and all responses with the
same design share the arrangements of the treatments. One matrix product then gives their sums.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array, distinct_rows, offsets
from .._engine import batch
from .._engine.layout import Layout, build_layout
from .._engine.null.exact import enumeration
from .._engine.null.exact.chooser import ExactLaws
from .._engine.null.exact.plan import REACH
from .._engine.null.features import Features
from .._engine.null.montecarlo.chooser import Resampling, resamples
from .._engine.null.montecarlo.products import SHUFFLING
from .._engine.null.patterns import find_patterns
from .._engine.null.tails import Counter, Tick, ignore, silent
from .._fit.analysis import Analysis
from .._fit.options import Options

# With fewer responses than this, shared shuffles save little time, so each response gets a fit.
LEAST_SHARING = 20
# About the nanoseconds that a fit takes, apart from its resamples or its exact distribution.
_ONE_FIT = 3e6
# A fit resamples tied data as a table, in about this many nanoseconds however many rows it has.
_ONE_TABLE = 2e3
# Nanoseconds to add the score of one observation in one response.
_ADDING = 0.3
# The largest number of statistics that are compared with the observed ones at one time.
_COMPARED = 1 << 18


@dataclass(frozen=True, eq=False)
class SameDesign:
    """Responses that have the same number of values in each cell of the design.

    ``scores`` is observations x patterns of ties, sorted within the blocks. For each response,
    ``pattern`` is its column there, and ``observed`` is its statistic.
    """

    design: batch.Design
    scores: Array
    pattern: Array
    observed: Array


def permutation_tails(
    design: batch.Design,
    y: Array,
    observed: Array,
    options: Options,
    analysis_of: Callable[[int], Analysis],
    tick: Tick,
) -> Array:
    """The three tails of each column of ``y``. NaN marks a response that needs a fit of its own.

    ``analysis_of`` gives the asymptotic fit of a column. ``tick`` counts finished responses.
    """
    tails = np.full((3, y.shape[1]), np.nan)
    for columns in _with_the_same_counts(design, y):
        if options.method == "montecarlo" and len(columns) < LEAST_SHARING:
            continue
        same = _same_design(design, y[:, columns], observed[columns])
        if options.method == "montecarlo":
            tails[:, columns] = _resampled(same, options, tick)
        elif (enumerated := _enumerated(same)) is not None:
            tails[:, columns] = enumerated
            tick(len(columns))
        else:
            for alike in _grouped(same.pattern):
                sharing = columns[alike]
                tails[:, sharing] = _from_one_law(analysis_of(sharing[0]), observed[sharing])
                tick(np.isfinite(tails[0, sharing]).sum())
    return tails


def layout_of_rows(design: batch.Design) -> Layout:
    """Return a layout in which each row is a separate run. Its category is the row's number."""
    (b, t), n = design.shape, len(design.block)
    return build_layout(design.treatment, np.arange(n), design.block, None, (t, n, b))


def _with_the_same_counts(design: batch.Design, y: Array) -> list[Array]:
    """Group the columns that have the same number of values in each cell of the design."""
    seen = y == y
    if seen.all():
        return [np.arange(y.shape[1])]
    counts = design.by_cell @ seen.astype(np.float64)
    return _grouped(distinct_rows(counts.T.astype(np.int64))[1])


def _grouped(codes: Array) -> list[Array]:
    """Return, for each code, the positions at which it occurs."""
    return np.split(np.argsort(codes, kind="stable"), offsets(np.bincount(codes))[1:-1])


def _same_design(design: batch.Design, y: Array, observed: Array) -> SameDesign:
    in_order = np.empty_like(y)
    for rows in design.by_size:
        in_order[rows] = np.sort(y[rows], axis=0)
    # Sorting puts the missing values last, so they are now in the same rows for all responses.
    by_block = np.argsort(design.block, kind="stable")
    in_order = in_order[by_block[~np.isnan(in_order[by_block, 0])]]
    seen = ~np.isnan(y[:, 0])
    cells = np.sort(design.block[seen] * design.shape[1] + design.treatment[seen])
    block, treatment = np.divmod(cells, design.shape[1])
    block = np.unique(block, return_inverse=True)[1]
    without_missing = replace(design, treatment=treatment, block=block)
    scores = batch.centred_scores(without_missing, in_order, None)
    first, pattern = distinct_rows(scores.T)
    return SameDesign(without_missing, scores[:, first], pattern, observed)


def _count(same: SameDesign, batches: Iterator[tuple[Array, Array | None]]) -> Counter:
    """Compare each response with batches of (arrangements x treatments x patterns, weights)."""
    forms, counter = batch.forms(same.design, same.scores, None), Counter(same.observed)
    step = max(1, _COMPARED // len(same.pattern))
    for sums, weights in batches:
        values = forms.statistic(sums).T
        for i in range(0, len(sums), step):
            part = slice(i, i + step)
            counter.add(values[same.pattern, part], None if weights is None else weights[part])
    return counter


def _resampled(same: SameDesign, options: Options, tick: Tick) -> Array | float:
    (n, patterns), responses = same.scores.shape, len(same.pattern)
    together = n * (SHUFFLING + _ADDING * patterns) * options.n_resamples
    if together > responses * (_ONE_FIT + min(n, _ONE_TABLE) * options.n_resamples):
        return np.nan
    layout = layout_of_rows(same.design)
    features = Features.of(same.scores, None, layout.n_treatments)
    random = np.random.default_rng(options.rng)
    job = Resampling(options.n_resamples, random, silent, options.workers)

    def batches() -> Iterator[tuple[Array, None]]:
        for sums in resamples(find_patterns(layout, True), features, job):
            yield sums, None
            tick(responses * len(sums) / job.n)

    return _count(same, batches()).sampled()


def _enumerated(same: SameDesign) -> Array | None:
    """Count the tails over all arrangements, or give None if one law per pattern is quicker."""
    (n, patterns), layout = same.scores.shape, layout_of_rows(same.design)
    blocks = [block for group in find_patterns(layout, True) for block in group]
    t = layout.n_treatments
    # With many patterns, it is quicker to list the treatment of each row, and then to multiply.
    by_product = n < patterns
    features = Features.of(np.eye(n) if by_product else same.scores, None, t)
    law = enumeration.law_of(blocks, features, 4 * t * patterns + 3 * len(same.pattern))
    if law is None or law.cost > 2 * _ONE_FIT * patterns:
        return None

    def batches() -> Iterator[tuple[Array, Array]]:
        step = max(1, _COMPARED // (t * patterns))
        for sums, weights in law.chunks(ignore):
            for i in range(0, len(sums), step):
                part = sums[i : i + step]
                if by_product:
                    part = (part.reshape(-1, n) @ same.scores).reshape(-1, t, patterns)
                yield part, weights[i : i + step]

    return _count(same, batches()).exact()


def _from_one_law(analysis: Analysis, observed: Array) -> Array | float:
    """The tails of some statistics under the exact distribution of one fit's headline test."""
    laws = ExactLaws(analysis.study.layout, analysis.patterns(), analysis.partition)
    values, which = np.unique(observed, return_inverse=True)
    tails = laws.tails_at(analysis.headline, values, REACH)
    return np.nan if tails is None else tails[:, which]
