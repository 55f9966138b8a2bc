"""Shares the block patterns among the samplers, and draws resamples in batches."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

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
from . import contingency, dealing, lookup, shuffles

# A batch holds at most this many sums, and takes about this many nanoseconds, so that memory is
# bounded and Ctrl-C is heard.
_BATCH_SUMS = 1 << 18
_BATCH_TIME = 3e7
# Numbers that the tables of arrangements may hold, and the patterns tried for them.
_LOOKUP_SIZE = 4e6
_LOOKUP_PATTERNS = 300


class Sampler(Protocol):
    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """The sums over this sampler's blocks: resamples x treatments x features, or flatter."""


@dataclass(frozen=True)
class Resampling:
    """How many resamples to draw, from what, whom to tell, and on how many threads."""

    n: int
    rng: np.random.Generator
    progress: Progress
    workers: int = 1


def resamples(
    groups: Sequence[Patterns],
    features: Features,
    job: Resampling,
    reduce: Callable[[Array], Any] = lambda sums: sums,
) -> Iterator[Any]:
    """Batches of resamples x treatments x features: sums less their null mean.

    ``reduce`` is applied to each batch in the thread that drew it.
    """
    samplers, cost = choose(groups, features, job.n)
    mean = np.sum([features.mean(group) for group in groups], axis=0)
    batch = max(1, min(_BATCH_SUMS // mean.size, int(_BATCH_TIME / cost), 32768))
    stream, local = threads.streams(job.rng), threading.local()

    def draw(done: int) -> tuple[int, Any]:
        if not hasattr(local, "samplers"):
            # A sampler writes into buffers of its own. The features are only read.
            shared = {id(features): features}
            local.samplers = samplers if job.workers == 1 else copy.deepcopy(samplers, shared)
        size, rng = min(batch, job.n - done), stream(done)
        drawn = (s.draw(size, rng).reshape(size, *mean.shape) for s in local.samplers)
        sums = np.asfortranarray(next(drawn))
        for more in drawn:
            sums += more
        sums -= mean
        return size, reduce(sums)

    with job.progress("resampling", job.n) as tick:
        for size, result in threads.in_order(draw, range(0, job.n, batch), job.workers):
            yield result
            tick(size)


def sampled_tails(
    groups: Sequence[Patterns],
    features: Features,
    evaluate: Callable[[Array], Array],
    observed: Array,
    job: Resampling,
) -> Array:
    """The tails (3 x rows) of statistics, from one set of resamples."""
    counter = Counter(observed)
    for values in resamples(groups, features, job, evaluate):
        counter.add(values)
    return counter.sampled()


def check_size(layout: Layout) -> None:
    """Raise at once for a design that `choose` would refuse after the fit had spent its memory."""
    if layout.nobs <= _limits.SHUFFLED_OBSERVATIONS:
        return
    runs, treatments = layout.distinct.astype(np.float64), np.diff(layout.incidence.indptr)
    # These blocks have too many arrangements to list.
    large = (np.minimum(runs, treatments) > 10) | (runs * treatments > _LOOKUP_SIZE)
    # A table is drawn only where it costs less than a shuffle: under a third of the cells.
    k, cells = layout.block_size, runs * treatments
    _check_moved(np.where(3 * cells < k, cells, k) @ large * layout.repeats)


def _check_moved(moved: float) -> None:
    if moved > _limits.SHUFFLED_OBSERVATIONS:
        raise LimitError(
            f"Each resample would move more than {_limits.SHUFFLED_OBSERVATIONS:,} "
            "observations or cells. With so many, use method='asymptotic'."
        )


def choose(groups: Sequence[Patterns], features: Features, n: int) -> tuple[list[Sampler], float]:
    """The samplers for n resamples, and the nanoseconds that a resample takes."""
    by_cell: list[Patterns] = []
    listed: list[Pattern] = []
    by_size: dict[int, list[Patterns]] = {}
    total, room, expanded = 0.0, _LOOKUP_SIZE, 0.0
    for group in groups:
        by_table, by_shuffle = contingency.cost(group), shuffles.cost(group, features)
        costs, open_ = np.minimum(by_table, by_shuffle), np.ones(len(group), dtype=bool)
        for i in np.argsort(-group.frequency, kind="stable")[:_LOOKUP_PATTERNS]:
            pattern = group.one(i)
            size = arrangements.count(pattern) * features.t * features.p
            if size <= room:
                cost = lookup.cost(pattern, features)
                if cost + (arrangements.cost(pattern, features.p) + 3e5) / n < costs[i]:
                    listed.append(pattern)
                    costs[i], open_[i], room = cost, False, room - size
        total += costs.sum()
        tabled, k = open_ & (by_table < by_shuffle), group.sizes.sum(axis=1)
        cells = group.sizes.shape[1] * group.counts.shape[1]
        expanded += (open_ * np.where(tabled, cells, k).astype(np.float64)) @ group.frequency
        _check_moved(expanded)
        if tabled.any():
            by_cell.append(group.take(tabled))
        for size in np.unique(k[open_ & ~tabled]):
            by_size.setdefault(int(size), []).append(group.take(open_ & ~tabled & (k == size)))
    # Only now, with the limit passed, is anything built.
    samplers: list[Sampler] = [contingency.Tables(group, features) for group in by_cell]
    samplers += [
        (dealing.Dealing if dealing.suits(alike, features, n) else shuffles.Shuffles)(
            alike, features
        )
        for alike in by_size.values()
    ]
    return [*samplers, *lookup.samplers(listed, features)], total
