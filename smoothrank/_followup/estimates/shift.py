"""Hodges and Lehmann's shift, with the interval that inverts the rank test.

A shift is rejected as too low if enough of the differences lie above it. Between two differences,
the ties are those inside a group, or among equal paired differences, so the test has a law there.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ..._arrays import Array
from ..._design.rounding import tie_within
from ..._engine import two_samples
from ..._engine.layout import Layout
from ..._engine.null.exact import sign_flips
from ..._engine.null.exact.block_law import BlockLaw, side
from ..._engine.null.exact.plan import CHEAP
from ..._engine.order_statistics import Sample, count_sums, kth_sum
from ..._engine.ranks import midranks
from . import Estimate

_FEW = 10
# Fewer differences than this are quicker to list than to search.
_LISTED = 200_000


@dataclass(frozen=True, eq=False)
class Groups:
    """All the differences of a less b, and the rank-sum test."""

    a: Sample
    b: Sample

    @functools.cached_property
    def sizes(self) -> tuple[int, int]:
        return int(self.a.counts.sum()), int(self.b.counts.sum())

    @property
    def total(self) -> int:
        return math.prod(self.sizes)

    @property
    def variance(self) -> float:
        n, ties = sum(self.sizes), np.append(self.a.counts, self.b.counts)
        return self.total / 12 * (n + 1 - (ties**3 - ties).sum() / n / (n - 1))

    @property
    def cheap(self) -> bool:
        return self.total < 10**5 and _untied_law(*sorted(self.sizes)).cost < CHEAP / 2

    @property
    def untied(self) -> bool:
        return len(self.a.values) * len(self.b.values) == self.total

    def place(self, alpha: float) -> int | None:
        """Which difference is the lower limit; None if ties make that depend on the shift."""
        if not self.cheap:
            return _normal_place(self, alpha)
        return _exact_place(*sorted(self.sizes), alpha) if self.untied else None

    def kths(self, places: list[int]) -> list[float]:
        if self.untied and self.total < _LISTED:
            at = np.subtract(places, 1)
            return list(np.partition(self.every(), at)[at])
        return list(map(self.kth, places))

    def negated(self) -> Groups:
        return Groups(self.b, self.a)

    def kth(self, k: int) -> float:
        return kth_sum(self.a, self.b.negated(), k)

    def count(self, most: float) -> float:
        return count_sums(self.a, self.b.negated(), most)

    def every(self) -> Array:
        return np.subtract.outer(self.a.values, self.b.values).ravel()

    def pvalue(self, shift: float) -> float:
        """Exact, and one-sided against a greater shift."""
        order = np.argsort(np.append(self.b.values, self.a.values - shift))
        counts = np.append(self.b.counts, self.a.counts)[order].astype(np.int64)
        ranks, (m, n) = _doubled_ranks(counts), self.sizes
        ranks -= ranks[0]
        ranks //= np.gcd.reduce(ranks)
        law = _rank_sum_law(BlockLaw.of(((0, 1), (m, n)), side(ranks, counts)))
        return float(law[: (ranks * counts)[order < len(self.b.values)].sum() + 1].sum())


@dataclass(frozen=True, eq=False)
class Pairs:
    """The Walsh averages of some differences, and the signed-rank test."""

    differences: Sample

    @property
    def n(self) -> int:
        return int(self.differences.counts.sum())

    @property
    def total(self) -> int:
        return self.n * (self.n + 1) // 2

    @property
    def variance(self) -> float:
        ties = self.differences.counts
        return self.total * (2 * self.n + 1) / 12 - (ties**3 - ties).sum() / 48

    @property
    def cheap(self) -> bool:
        return self.n**3 < CHEAP / 2

    def place(self, alpha: float) -> int | None:
        return None if self.cheap else _normal_place(self, alpha)

    def kths(self, places: list[int]) -> list[float]:
        return list(map(self.kth, places))

    def negated(self) -> Pairs:
        return Pairs(self.differences.negated())

    def kth(self, k: int) -> float:
        # All the sums have each average twice, but the differences themselves only once.
        half = Sample(self.differences.values / 2, self.differences.counts)
        return kth_sum(half, half, 2 * k, self.differences)

    def count(self, most: float) -> float:
        own = self.differences
        return (count_sums(own, own, 2 * most) + float(own.counts[own.values <= most].sum())) / 2

    def every(self) -> Array:
        return np.add.outer(self.differences.values, self.differences.values).ravel() / 2

    def pvalue(self, shift: float) -> float:
        shifted = self.differences.values - shift
        order = np.argsort(np.abs(shifted))
        counts = self.differences.counts[order].astype(np.int64)
        ranks = _doubled_ranks(counts)
        negative = int((ranks * counts)[shifted[order] < 0].sum())
        return float(sign_flips.lower_law(np.repeat(ranks, counts), negative, lambda _: None).sum())


def is_coarse(data: Groups | Pairs) -> bool:
    """Whether there are ten values or fewer, and most observations are tied."""
    samples = [data.a, data.b] if isinstance(data, Groups) else [data.differences]
    if max(len(x.values) for x in samples) > _FEW:
        return False
    codes = np.unique(np.concatenate([x.values for x in samples]), return_inverse=True)[1]
    counts = np.bincount(codes, np.concatenate([x.counts for x in samples]))
    return len(counts) <= _FEW and bool((counts == 1).sum() < counts.sum() / 2)


def differences(pair: Layout, x: Array, error: Array, matched: bool) -> Groups | Pairs:
    """``x`` and ``error`` are each category's number and its rounding error."""
    if matched:
        values, errors = (two_samples.matched_matrix(pair, each) for each in (x, error))
        coded = tie_within(values[1] - values[0], errors.sum(axis=0))
        return Pairs(
            Sample(coded.labels, np.bincount(coded.codes, pair.frequency).astype(np.float64))
        )
    b, a = (
        Sample(x[pair.run_category[row > 0]], row[row > 0]) for row in two_samples.run_counts(pair)
    )
    return Groups(a, b)


def shift(
    pair: Layout, alpha: float, x: Array, error: Array, room: float, matched: bool
) -> Estimate:
    """A pair's shift and its limits, which are infinite with too few observations.

    ``room`` is the rounding error of a usual difference.
    """
    data = differences(pair, x, error, matched)
    k, total = data.place(alpha), data.total
    places = sorted({(total + 1) // 2, total // 2 + 1, *((k, total + 1 - k) if k else ())})
    kth = dict(zip(places, data.kths(places), strict=True))
    if k is None:
        limits = _lower(data, alpha, room), -_lower(data.negated(), alpha, room)
    else:
        limits = (kth[k], kth[total + 1 - k]) if k else (-math.inf, math.inf)
    found = (kth[(total + 1) // 2] + kth[total // 2 + 1]) / 2, *limits
    # What only rounding error keeps from zero is zero: a limit's sign is read as a verdict.
    estimate, lower, upper = (0.0 if abs(value) <= room else value for value in found)

    def tails(null: float) -> tuple[float, float]:
        return _above(data, null, room), _above(data.negated(), -null, room)

    return Estimate(estimate, lower, upper, is_coarse(data), tails)


def _above(data: Groups | Pairs, null: float, room: float) -> float:
    """The p-value that the shift is above ``null``. A difference that equals it counts against."""
    reach = 4 * room + 4e-16 * abs(null)
    if not data.cheap:
        return float(ndtr((data.count(null + reach) - data.total / 2) / math.sqrt(data.variance)))
    every, gaps = _gaps(data, room)
    return min(data.pvalue(gaps[np.searchsorted(every, null + reach, "right")]), 1.0)


def _gaps(data: Groups | Pairs, room: float) -> tuple[Array, Array]:
    """The distinct differences, and a shift below, between and above them."""
    every = np.unique(data.every())
    every = every[np.append(True, np.diff(every) > 4 * room)]
    reach = max(np.ptp(every), np.abs(every).max(), 1.0)
    return every, np.array([every[0] - reach, *(every[1:] + every[:-1]) / 2, every[-1] + reach])


def _normal_place(data: Groups | Pairs, alpha: float) -> int:
    return max(math.ceil(data.total / 2 + ndtri(alpha / 2) * math.sqrt(data.variance)), 0)


@functools.lru_cache(maxsize=4096)
def _exact_place(m: int, n: int, alpha: float) -> int:
    below = np.cumsum(_rank_sum_law(_untied_law(m, n))[m * (m - 1) // 2 :])
    return int((below <= alpha / 2 * (1 + 1e-12)).sum())


def _lower(data: Groups | Pairs, alpha: float, room: float) -> float:
    """The least difference above which the test no longer rejects, by its exact law."""
    every, gaps = _gaps(data, room)

    @functools.cache
    def rejects(gap: int) -> bool:
        return gap < 0 or (gap < len(every) and data.pvalue(gaps[gap]) <= alpha / 2 * (1 + 1e-12))

    # From the normal answer, which is near, in steps that double until they pass the exact one.
    low = high = int(np.searchsorted(gaps, data.kth(max(_normal_place(data, alpha), 1))))
    step = 1
    while rejects(high) or not rejects(low):
        low, high = (high, high + step) if rejects(high) else (low - step, low)
        step *= 2
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if rejects(middle) else (low, middle)
    return float(every[low]) if low >= 0 else -math.inf


def _doubled_ranks(counts: Array) -> Array:
    return (2 * midranks(counts)).astype(np.int64)


_rank_sum_law = functools.lru_cache(maxsize=16)(BlockLaw.probabilities)
_untied_law = functools.lru_cache(maxsize=256)(BlockLaw.of_two_groups)
