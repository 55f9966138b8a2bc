"""Find the k-th smallest of all the sums x + y, without computing every sum.

For each x, the search keeps the range of the sorted y values that can still give the answer. Each
step chooses a pivot among the remaining sums, and discards about half of them. The time is of order
n log^2 n, and the memory is of order n.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Array, offsets, ranges

_SAMPLE = 101


@dataclass(frozen=True, eq=False)
class Sample:
    """Values in ascending order, and how often each occurs."""

    values: Array
    counts: Array

    def negated(self) -> Sample:
        return Sample(-self.values[::-1], self.counts[::-1])


def count_sums(x: Sample, y: Sample, most: float) -> float:
    """Count the sums x + y that are less than or equal to ``most``."""
    below = np.append(0.0, np.cumsum(y.counts))
    return float(x.counts @ below[np.searchsorted(y.values, most - x.values, "right")])


def kth_sum(x: Sample, y: Sample, k: float, extra: Sample | None = None) -> float:
    """Return the k-th smallest of the sums x + y and any ``extra`` values, counting from 1."""
    extra = extra or Sample(np.zeros(0), np.zeros(0))
    # Take x in descending order, so that the searches below move through y in ascending order.
    xs, weights = x.values[::-1], x.counts[::-1].astype(np.float64)
    below, extra_below = (
        np.append(0.0, np.cumsum(y.counts)),
        np.append(0.0, np.cumsum(extra.counts)),
    )
    left, right = np.zeros(len(xs), dtype=np.int64), np.full(len(xs), len(y.values))
    low, high, left_over = 0, len(extra.values), np.inf
    while (edges := offsets(right - left))[-1] > 2 * (len(xs) + len(y.values)) and edges[
        -1
    ] < left_over:
        left_over, picks = edges[-1], np.linspace(0, edges[-1] - 1, _SAMPLE).astype(np.int64)
        rows = np.searchsorted(edges, picks, "right") - 1
        pivot = np.median(xs[rows] + y.values[left[rows] + picks - edges[rows]])
        cut = np.clip(np.searchsorted(y.values, pivot - xs, "right"), left, right)
        extra_cut = int(np.clip(np.searchsorted(extra.values, pivot, "right"), low, high))
        if weights @ below[cut] + extra_below[extra_cut] >= k:
            right, high = cut, extra_cut
        else:
            left, low = cut, extra_cut
    rows, columns = np.repeat(np.arange(len(xs)), right - left), ranges(left, right - left)
    sums = np.append(xs[rows] + y.values[columns], extra.values[low:high])
    order = np.argsort(sums)
    counts = np.append(weights[rows] * y.counts[columns], extra.counts[low:high])[order]
    place = np.searchsorted(np.cumsum(counts), k - weights @ below[left] - extra_below[low])
    return float(sums[order[min(place, len(order) - 1)]])
