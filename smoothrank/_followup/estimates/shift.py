"""Hodges and Lehmann's estimate of a shift, with the interval that inverts the rank test.

The test rejects a shift as too low if enough of the differences lie above it. It is evaluated at
shifts that lie between two neighbouring differences. At such a shift, the only ties are within a
group, or among equal paired differences, so the null distribution is well defined.

`Groups` and `Pairs` have the same methods, so the functions here work with either.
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

# Data with at most this many distinct values can be coarse: see `is_coarse`.
_FEW = 10
# With fewer differences than this, it is quicker to list them all than to search among them.
_LISTED = 200_000


@dataclass(frozen=True, eq=False)
class Groups:
    """Two independent groups: all the differences a minus b, and the rank-sum test."""

    a: Sample
    b: Sample

    @functools.cached_property
    def sizes(self) -> tuple[int, int]:
        return int(self.a.counts.sum()), int(self.b.counts.sum())

    @property
    def total(self) -> int:
        """The number of differences."""
        return math.prod(self.sizes)

    @property
    def variance(self) -> float:
        """The null variance of the number of differences that lie above the shift."""
        n, ties = sum(self.sizes), np.append(self.a.counts, self.b.counts)
        return self.total / 12 * (n + 1 - (ties**3 - ties).sum() / n / (n - 1))

    @property
    def cheap(self) -> bool:
        """Whether the exact distribution is quick to compute."""
        return self.total < 10**5 and _untied_law(*sorted(self.sizes)).cost < CHEAP / 2

    @property
    def untied(self) -> bool:
        return len(self.a.values) * len(self.b.values) == self.total

    def place(self, alpha: float) -> int | None:
        """The rank, among the differences, of the lower limit; 0 if there is no finite limit.

        It is None if ties make that rank depend on the shift, so that a search is needed.
        """
        if not self.cheap:
            return _normal_place(self, alpha)
        return _exact_place(*sorted(self.sizes), alpha) if self.untied else None

    def kths(self, places: list[int]) -> list[float]:
        """The differences that have these ranks."""
        if self.untied and self.total < _LISTED:
            at = np.subtract(places, 1)
            return list(np.partition(self.every(), at)[at])
        return list(map(self.kth, places))

    def negated(self) -> Groups:
        return Groups(self.b, self.a)

    def kth(self, k: int) -> float:
        """The k-th smallest difference, counted from 1."""
        return kth_sum(self.a, self.b.negated(), k)

    def count(self, most: float) -> float:
        """The number of differences that are at most ``most``."""
        return count_sums(self.a, self.b.negated(), most)

    def every(self) -> Array:
        """The difference between each distinct value of a and each distinct value of b."""
        return np.subtract.outer(self.a.values, self.b.values).ravel()

    def pvalue(self, shift: float) -> float:
        """The exact one-sided p-value, for the alternative that the true shift is greater."""
        order = np.argsort(np.append(self.b.values, self.a.values - shift))
        counts = np.append(self.b.counts, self.a.counts)[order].astype(np.int64)
        ranks, (m, n) = _doubled_ranks(counts), self.sizes
        ranks -= ranks[0]
        ranks //= np.gcd.reduce(ranks)
        probabilities = _rank_sum_law(BlockLaw.of(((0, 1), (m, n)), side(ranks, counts)))
        return float(probabilities[: (ranks * counts)[order < len(self.b.values)].sum() + 1].sum())


@dataclass(frozen=True, eq=False)
class Pairs:
    """Matched pairs: the Walsh averages of their differences, and the signed-rank test.

    A Walsh average is the mean of two differences. The methods are those of `Groups`, with the
    Walsh averages in place of the differences between the groups.
    """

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
        # The table of all sums contains each average of two differences twice, but each difference
        # itself only once. So the differences are added once more, and the rank is doubled.
        half = Sample(self.differences.values / 2, self.differences.counts)
        return kth_sum(half, half, 2 * k, self.differences)

    def count(self, most: float) -> float:
        sample = self.differences
        return (
            count_sums(sample, sample, 2 * most) + float(sample.counts[sample.values <= most].sum())
        ) / 2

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
    """Whether there are at most ten distinct values, and most observations are tied."""
    samples = [data.a, data.b] if isinstance(data, Groups) else [data.differences]
    if max(len(x.values) for x in samples) > _FEW:
        return False
    codes = np.unique(np.concatenate([x.values for x in samples]), return_inverse=True)[1]
    counts = np.bincount(codes, np.concatenate([x.counts for x in samples]))
    return len(counts) <= _FEW and bool((counts == 1).sum() < counts.sum() / 2)


def differences(pair: Layout, numbers: Array, error: Array, matched: bool) -> Groups | Pairs:
    """The data of one pair, as `Pairs` if it is ``matched``, and otherwise as `Groups`.

    ``numbers`` and ``error`` are each category's number and its rounding error.
    """
    if matched:
        values, errors = (two_samples.matched_matrix(pair, each) for each in (numbers, error))
        coded = tie_within(values[1] - values[0], errors.sum(axis=0))
        return Pairs(
            Sample(coded.labels, np.bincount(coded.codes, pair.frequency).astype(np.float64))
        )
    b, a = (
        Sample(numbers[pair.run_category[row > 0]], row[row > 0])
        for row in two_samples.run_counts(pair)
    )
    return Groups(a, b)


def shift(
    pair: Layout, alpha: float, numbers: Array, error: Array, tolerance: float, matched: bool
) -> Estimate:
    """A pair's shift and its limits. With too few observations, the limits are infinite.

    ``numbers`` and ``error`` are each category's number and its rounding error. ``tolerance`` is
    the rounding error of a typical difference.
    """
    data = differences(pair, numbers, error, matched)
    k, total = data.place(alpha), data.total
    places = sorted({(total + 1) // 2, total // 2 + 1, *((k, total + 1 - k) if k else ())})
    kth = dict(zip(places, data.kths(places), strict=True))
    if k is None:
        limits = _lower(data, alpha, tolerance), -_lower(data.negated(), alpha, tolerance)
    else:
        limits = (kth[k], kth[total + 1 - k]) if k else (-math.inf, math.inf)
    unrounded = (kth[(total + 1) // 2] + kth[total // 2 + 1]) / 2, *limits
    # A value within rounding error of zero is set to zero, because users read from the sign of a
    # limit whether the shift is significant.
    estimate, lower, upper = (0.0 if abs(value) <= tolerance else value for value in unrounded)

    def tails(null: float) -> tuple[float, float]:
        return _above(data, null, tolerance), _above(data.negated(), -null, tolerance)

    return Estimate(estimate, lower, upper, is_coarse(data), tails)


def _above(data: Groups | Pairs, null: float, tolerance: float) -> float:
    """The p-value for the alternative that the shift is above ``null``.

    A difference that equals ``null`` counts as evidence against that alternative.
    """
    reach = 4 * tolerance + 4e-16 * abs(null)
    if not data.cheap:
        return float(ndtr((data.count(null + reach) - data.total / 2) / math.sqrt(data.variance)))
    distinct, gaps = _gaps(data, tolerance)
    return min(data.pvalue(gaps[np.searchsorted(distinct, null + reach, "right")]), 1.0)


def _gaps(data: Groups | Pairs, tolerance: float) -> tuple[Array, Array]:
    """The distinct differences, and one shift in each gap: below, between and above them."""
    distinct = np.unique(data.every())
    distinct = distinct[np.append(True, np.diff(distinct) > 4 * tolerance)]
    reach = max(np.ptp(distinct), np.abs(distinct).max(), 1.0)
    return distinct, np.array(
        [distinct[0] - reach, *(distinct[1:] + distinct[:-1]) / 2, distinct[-1] + reach]
    )


def _normal_place(data: Groups | Pairs, alpha: float) -> int:
    """The rank of the lower limit among the differences, by the normal approximation."""
    return max(math.ceil(data.total / 2 + ndtri(alpha / 2) * math.sqrt(data.variance)), 0)


@functools.lru_cache(maxsize=4096)
def _exact_place(m: int, n: int, alpha: float) -> int:
    """The exact rank of the lower limit among the differences, for untied groups of m and n."""
    below = np.cumsum(_rank_sum_law(_untied_law(m, n))[m * (m - 1) // 2 :])
    return int((below <= alpha / 2 * (1 + 1e-12)).sum())


def _lower(data: Groups | Pairs, alpha: float, tolerance: float) -> float:
    """The lower limit: the smallest difference above which the exact test no longer rejects."""
    distinct, gaps = _gaps(data, tolerance)

    @functools.cache
    def rejects(gap: int) -> bool:
        return gap < 0 or (
            gap < len(distinct) and data.pvalue(gaps[gap]) <= alpha / 2 * (1 + 1e-12)
        )

    # Start from the normal approximation, which is close. Double the step until the exact limit
    # lies between low and high, and then bisect.
    low = high = int(np.searchsorted(gaps, data.kth(max(_normal_place(data, alpha), 1))))
    step = 1
    while rejects(high) or not rejects(low):
        low, high = (high, high + step) if rejects(high) else (low - step, low)
        step *= 2
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if rejects(middle) else (low, middle)
    return float(distinct[low]) if low >= 0 else -math.inf


def _doubled_ranks(counts: Array) -> Array:
    return (2 * midranks(counts)).astype(np.int64)


_rank_sum_law = functools.lru_cache(maxsize=16)(BlockLaw.probabilities)
_untied_law = functools.lru_cache(maxsize=256)(BlockLaw.of_two_groups)
