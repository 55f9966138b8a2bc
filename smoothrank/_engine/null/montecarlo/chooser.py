"""Chooses the quickest sampler for each block pattern, and draws the resamples in batches."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .... import _limits
from ...._arrays import Array
from ...._errors import LimitError
from ... import threads
from ...layout import Layout
from .. import arrangements
from ..features import Features
from ..patterns import Pattern, Patterns
from ..tails import Counter, Progress
from . import contingency, lookup
from .products import Arithmetic, Observed, Products

# A batch holds at most this many sums, and takes about this many nanoseconds, so that memory is
# bounded and Ctrl-C stops the work promptly.
_BATCH_SUMS = 1 << 18
_BATCH_TIME = 1e8
# The lists of arrangements may hold this many numbers in all. At most this many patterns are
# considered for such a list.
_LISTED_SIZE = 4e6
_LISTED_PATTERNS = 300


@dataclass(frozen=True)
class Resampling:
    """The settings of a Monte Carlo test: resamples, generator, progress bar and threads."""

    n: int
    rng: np.random.Generator
    progress: Progress
    workers: int = 1


@dataclass(frozen=True, eq=False)
class Choice:
    """The patterns that were given to each sampler, and the total nanoseconds for one resample."""

    tabled: list[Patterns]
    listed: list[Pattern]
    shuffled: list[Patterns]
    cost: float


def resamples(
    groups: Sequence[Patterns],
    features: Features,
    job: Resampling,
    reduce: Callable[[Array], Any] = lambda sums: sums,
    *,
    data: Layout | None = None,
) -> Iterator[Any]:
    """Yield batches of resampled sums, minus their mean under the null hypothesis.

    A batch has the shape resamples x treatments x features.
    ``reduce`` is applied to each batch in the thread that drew it.

    ``data`` is the layout from which the patterns came. With it the resamples are much quicker,
    but they serve only for a p-value of those data, because they are independent only in pairs.
    """
    mean = np.sum([features.mean(group) for group in groups], axis=0)
    most_cells = max(1, min(_BATCH_SUMS // mean.size, 32768))
    stream = threads.streams(job.rng)
    # A table of rank counts does not tell how each block was arranged.
    known = data is not None and data.repeats == 1
    arithmetic = Arithmetic.of(features, sum(x.counts.max(axis=1) @ x.frequency for x in groups))

    def columns_for(patterns: Sequence[Patterns]) -> int:
        observations = sum(x.sizes.sum(axis=1, dtype=np.float64) @ x.frequency for x in patterns)
        return arithmetic.columns(observations, job.n, most_cells) if known else 1

    choice = choose(groups, features, job.n, arithmetic.cost_with(columns_for(groups)))
    batch = max(1, min(most_cells, int(_BATCH_TIME / choice.cost)))
    independent: list[contingency.Tables | lookup.Counts | lookup.Picks] = [
        *(contingency.Tables(group, features) for group in choice.tabled),
        *(lookup.sampler(pattern, features) for pattern in choice.listed),
    ]
    products = observed = None
    if choice.shuffled:
        columns, rng = min(columns_for(choice.shuffled), batch), stream()
        if data is not None and columns > 1:
            observed = Observed(data, int(rng.integers(job.n + 1)))
        products = Products(choice.shuffled, features, arithmetic, columns, observed, rng)
        batch = min(batch // columns * columns, products.most_cells)
    cells = job.n + (observed is not None)

    def draw(start: int) -> tuple[int, Any]:
        size, rng = min(batch, cells - start), stream(start)
        parts = (sampler.draw(size, rng).reshape(size, *mean.shape) for sampler in independent)
        sums = products.draw(start, size, rng) if products else np.asfortranarray(next(parts))
        for part in parts:
            sums += part
        sums -= mean
        if observed and start <= observed.cell < start + size:
            # The data are not one of their own resamples.
            sums[observed.cell - start] = sums[-1]
            sums = sums[:-1]
        return len(sums), reduce(sums) if len(sums) else None

    _keep_memory_between_batches()
    with job.progress("resampling", job.n) as tick:
        for size, result in threads.in_order(draw, range(0, cells, batch), job.workers):
            if size:
                yield result
                tick(size)


def _keep_memory_between_batches() -> None:
    """Allocate and free one array that is larger than all the arrays of a batch together.

    On Linux, the C library returns free memory to the system when there is more than twice the
    largest block that was ever freed. Without this step, every batch would have to get its memory
    from the system again, which takes longer than its arithmetic. The array is never written, so
    it costs no time and no memory.
    """
    np.empty(8 * _BATCH_SUMS)


def sampled_tails(
    groups: Sequence[Patterns],
    features: Features,
    evaluate: Callable[[Array], Array],
    observed: Array,
    job: Resampling,
    *,
    data: Layout,
) -> Array:
    """The tails (3 x rows) of statistics of the data, from one set of resamples."""
    counter = Counter(observed)
    for values in resamples(groups, features, job, evaluate, data=data):
        counter.add(values)
    return counter.sampled()


def check_size(layout: Layout) -> None:
    """Raise LimitError for a design that `choose` would refuse, before the fit uses much memory."""
    if layout.nobs <= _limits.SHUFFLED_OBSERVATIONS:
        return
    runs, treatments = layout.distinct.astype(np.float64), np.diff(layout.incidence.indptr)
    # These blocks have too many arrangements to list.
    large = (np.minimum(runs, treatments) > 10) | (runs * treatments > _LISTED_SIZE)
    # A table is drawn only where it costs less than a shuffle: under a third of the cells.
    k, cells = layout.block_size, runs * treatments
    _check_moved(np.where(3 * cells < k, cells, k) @ large * layout.repeats)


def _check_moved(moved: float) -> None:
    if moved > _limits.SHUFFLED_OBSERVATIONS:
        raise LimitError(
            f"Each resample would move more than {_limits.SHUFFLED_OBSERVATIONS:,} "
            "observations or cells. With so many, use method='asymptotic'."
        )


def choose(groups: Sequence[Patterns], features: Features, n: int, shuffling: float) -> Choice:
    """Choose the quickest sampler for each pattern.

    ``shuffling`` is the nanoseconds that one observation costs in the sampler `Products`.
    """
    tabled: list[Patterns] = []
    listed: list[Pattern] = []
    by_size: dict[int, list[Patterns]] = {}
    total, room, moved = 0.0, _LISTED_SIZE, 0.0
    for group in groups:
        k = group.sizes.sum(axis=1)
        by_table, by_shuffle = contingency.cost(group), shuffling * k * group.frequency
        costs, unlisted = np.minimum(by_table, by_shuffle), np.ones(len(group), dtype=bool)
        for i in np.argsort(-costs, kind="stable")[:_LISTED_PATTERNS]:
            if costs[i] < lookup.least_cost(n):
                break
            pattern = group.one(i)
            size = arrangements.count(pattern) * features.t * features.p
            if size <= room and (cost := lookup.cost(pattern, features, n)) < costs[i]:
                listed.append(pattern)
                costs[i], unlisted[i], room = cost, False, room - size
        total += costs.sum()
        as_table = unlisted & (by_table < by_shuffle)
        cells = group.sizes.shape[1] * group.counts.shape[1]
        moved += (unlisted * np.where(as_table, cells, k).astype(np.float64)) @ group.frequency
        _check_moved(moved)
        if as_table.any():
            tabled.append(group.take(as_table))
        rest = unlisted & ~as_table
        for size in np.unique(k[rest]):
            by_size.setdefault(int(size), []).append(group.take(rest & (k == size)))
    shuffled = [group for alike in by_size.values() for group in alike]
    return Choice(tabled, listed, shuffled, total)
