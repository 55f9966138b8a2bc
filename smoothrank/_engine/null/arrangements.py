"""List the distinct ways to assign the responses of one block to its treatments.

Each way is an *arrangement*. It is a table of runs x treatments that has the same margins as the
block. The tables are built one run at a time and in chunks, so the memory does not grow with the
number of tables.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from ..._arrays import Array, ranges
from .patterns import Pattern

# The number of array elements in one chunk.
CHUNK = 1 << 19


def count(pattern: Pattern) -> float:
    """Return an upper bound on the number of tables.

    The bound is exact if the block has no ties, or if no treatment occurs in it more than once.
    """
    for single, other in ((pattern.counts, pattern.sizes), (pattern.sizes, pattern.counts)):
        if single.max() == 1:
            return math.exp(min(_log_orderings(other), 600.0))
    by_treatment = _log_bound(pattern.counts, pattern.sizes)
    by_run = _log_bound(pattern.sizes, pattern.counts)
    return math.exp(min(by_treatment, by_run, 600.0))


def equally_likely(pattern: Pattern) -> bool:
    """Whether every table has the same probability."""
    return bool(pattern.counts.max() == 1 or pattern.sizes.max() == 1)


def cost(pattern: Pattern, p: int) -> float:
    """Estimate the nanoseconds that `arrangements` takes with p features.

    The cost is infinite if it would need too much memory.
    """
    n, t, k = count(pattern), len(pattern.counts), int(pattern.sizes.sum())
    second = float(np.sort(pattern.sizes)[-2])
    splits = min(n, math.exp(min(float(_log_choose(second + t - 1, t - 1)), 600.0)))
    if splits * t * (p + 4) > 4e7:
        return math.inf
    # If one treatment has nearly all the observations, the number of partial tables grows slowly.
    depth = min(len(pattern.sizes), 1 + k / (k - int(pattern.counts.max()) + 1))
    return 4e4 * len(pattern.sizes) + n * depth * (30 + t * (4 + 2 * p))


def arrangements(pattern: Pattern, features: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the treatment sums of every table, and the weight of each table, in chunks.

    ``features`` has a row for each run of the block. The sums are tables x treatments x features,
    for only the treatments in the block. The weights are proportional to the probabilities.
    """
    counts, t, p = pattern.counts, len(pattern.counts), features.shape[1]
    order = np.argsort(pattern.sizes, kind="stable")
    sizes, features = pattern.sizes[order].tolist(), features[order]
    splits = {size: _splits(size, counts) for size in set(sizes[:-1])}
    weigh = None if equally_likely(pattern) else _Weights(counts)
    stack = [(0, counts[None, :], np.zeros((1, t, p), dtype=features.dtype), np.zeros(1))]
    while stack:
        run, left, sums, log_weight = stack.pop()
        if run == len(sizes) - 1:
            log_weight = log_weight + (weigh(sizes[run], left) if weigh else 0.0)
            yield sums + left[:, :, None] * features[run], np.exp(log_weight)
            continue
        ways = splits[sizes[run]]
        most = max(1, CHUNK // (len(ways) * t * p))
        if len(left) > most:
            stack.append((run, left[most:], sums[most:], log_weight[most:]))
            left, sums, log_weight = left[:most], sums[:most], log_weight[:most]
        fits = left > 0 if sizes[run] == 1 else (left[:, None, :] >= ways).all(axis=2)
        state, way = np.nonzero(fits)
        log_weight = log_weight[state] + (weigh(sizes[run], ways)[way] if weigh else 0.0)
        added = (ways[:, :, None] * features[run]).take(way, axis=0)
        added += sums.take(state, axis=0)
        stack.append(
            (run + 1, left.take(state, axis=0) - ways.take(way, axis=0), added, log_weight)
        )


def law(pattern: Pattern, features: Array, t: int) -> tuple[Array, Array]:
    """Return the sums (tables x all t treatments x features) and the probability of every table."""
    sums, weights = zip(*arrangements(pattern, features), strict=True)
    probability = np.concatenate(weights)
    return widen(np.concatenate(sums), pattern, t), probability / probability.sum()


def widen(sums: Array, pattern: Pattern, t: int) -> Array:
    """Add sums of zero for the treatments that are not in the block."""
    if len(pattern.treatments) == t:
        return sums
    wide = np.zeros((len(sums), t, sums.shape[2]), dtype=sums.dtype)
    wide[:, pattern.treatments] = sums
    return wide


class _Weights:
    """Computes the log weight of a run's counts, as the sum of log(E^x / x!) over its cells.

    Here x is the count in a cell, and E is its expected count. Each term is taken relative to its
    value at the mode, so that very large counts cause no loss of precision.
    """

    def __init__(self, counts: Array) -> None:
        self._counts, self._k = counts.tolist(), int(counts.sum())
        self._cache: dict[tuple[int, int], tuple[int, Array]] = {}

    def __call__(self, size: int, cells: Array) -> Array:
        total = np.zeros(len(cells))
        for count, column in zip(self._counts, cells.T, strict=True):
            if (size, count) not in self._cache:
                self._cache[size, count] = self._cell(size, count)
            low, logs = self._cache[size, count]
            total += logs[column - low]
        return total

    def _cell(self, size: int, count: int) -> tuple[int, Array]:
        low, high, mean = max(0, size + count - self._k), min(size, count), size * count / self._k
        mode = min(max(int(mean), low), high)
        up = np.cumsum(np.log(mean / np.arange(mode + 1, high + 1)))
        down = np.cumsum(np.log(np.arange(mode, low, -1) / mean))
        return low, np.concatenate([down[::-1], [0.0], up])


def _splits(size: int, counts: Array) -> Array:
    """List every way to divide a run of this size among treatments that have these counts."""
    if size == 1:
        return np.eye(len(counts), dtype=np.int64)
    ways, left, room = np.zeros((1, 0), dtype=np.int64), np.array([size]), int(counts.sum())
    for most in counts.tolist():
        room -= most
        low = np.maximum(left - room, 0)
        choices = np.minimum(left, most) - low + 1
        taken = ranges(low, choices)
        ways = np.column_stack([np.repeat(ways, choices, axis=0), taken])
        left = np.repeat(left, choices) - taken
    return ways


def _log_orderings(counts: Array) -> float:
    """Return the logarithm of the multinomial coefficient of these counts."""
    return float(gammaln(counts.sum() + 1.0) - gammaln(counts + 1.0).sum())


def _log_bound(rows: Array, columns: Array) -> float:
    """Return the logarithm of an upper bound on the number of tables with these margins.

    One bound is the number of orderings of the row labels. Another is the product over the rows of
    the number of ways to divide each row among the columns. The smaller one is used.
    """
    orderings = _log_orderings(rows)
    sizes, times = np.unique(np.sort(rows)[:-1], return_counts=True)
    if len(sizes) * len(columns) > 1e6:
        return orderings
    free = _log_choose(sizes + len(columns) - 1.0, len(columns) - 1)
    boxed = np.log1p(np.minimum.outer(sizes, np.sort(columns)[:-1])).sum(axis=1)
    return float(min(orderings, np.minimum(free, boxed) @ times))


def _log_choose(n: Array | float, r: int) -> Array:
    return np.log(np.add.outer(n, -np.arange(r)) / np.arange(1, r + 1)).sum(axis=-1)
