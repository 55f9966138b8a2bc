"""Whether one line of a sheet, a row or a column, equals a statistic of the others."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from ..._arrays import Array
from ..._engine.batch import leads

# How many lines at each end may be summaries together, and so are left out of each other's data.
_END = 10
_MOST_CELLS = 200_000


@dataclass(frozen=True)
class Match:
    """A line that equals a statistic of all but the lines ``apart``, of which it is one.

    ``chance`` is about how often one of so many ordinary lines would match as well.
    """

    line: int
    apart: frozenset[int]
    statistic: str
    chance: float


def matches(numbers: Array, named: Collection[int], least: int) -> Iterator[Match]:
    """Each likely line of lines x cells, against each statistic of ``least`` or more others."""
    n = len(numbers)
    if numbers.size > _MOST_CELLS or n <= least or np.isnan(numbers).all():
        return
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        found = list(_search(numbers, set(named), least))
    yield from found


def _search(numbers: Array, named: set[int], least: int) -> Iterator[Match]:
    n, statistics = len(numbers), _Statistics(numbers)
    # Away from the ends, a mean is the most central line and a total the farthest.
    away = np.nansum(np.abs(numbers - np.nanmean(numbers, axis=0)), axis=1)
    likely = {*range(n)[:_END], *range(n)[-_END:], int(away.argmin()), int(away.argmax())}
    ends = [set(block) for k in range(2, _END + 1) for block in (range(n)[:k], range(n)[-k:])]
    for line in sorted(likely | set(sorted(named)[-_END:])):
        own, ordinary = numbers[line], _is_ordinary(numbers, line)
        if ordinary and line not in named:
            continue
        room = _steps(own) / 2 + 1e-6 * np.abs(own)
        sets = [{line}, {line} | named, *(block for block in ends if line in block)]
        for apart in dict.fromkeys(frozenset(x) for x in sets if n - len(x) >= least):
            values = statistics.without(apart)
            gaps = np.abs(values - own)
            for i in np.flatnonzero(~(gaps > room).any(axis=1) & ((gaps <= room).sum(axis=1) > 1)):
                data = np.delete(numbers, list(apart), axis=0)
                chance = 1.0 if ordinary else n * _chance(data, own, values[i])
                yield Match(line, apart, _NAMES[i], chance)


_NAMES = (
    "mean", "median", "sum", "standard deviation", "population standard deviation",
    "standard error", "variance", "mean rank", "mean rank, from the highest,", "rank sum",
    "rank sum, from the highest,", "count of wins", "count of lowest values",
)  # fmt: skip


class _Statistics:
    """The statistics of `_NAMES` for each cell, from sums that leave out any few lines."""

    def __init__(self, numbers: Array) -> None:
        seen, self._centre = ~np.isnan(numbers), np.nanmedian(numbers, axis=0)
        lead, middle = leads(numbers.T).T / 2, (seen.sum(axis=1, keepdims=True) + 1) / 2
        ends = (
            numbers == extreme(numbers, axis=1, keepdims=True) for extreme in (np.nanmax, np.nanmin)
        )
        centred = numbers - self._centre
        self._terms = np.where(
            seen, [seen, centred, centred**2, middle + lead, middle - lead, *ends], 0
        )
        self._order = np.argsort(numbers, axis=0)
        self._sorted = np.take_along_axis(numbers, self._order, axis=0)
        self._known: dict[frozenset[int], Array] = {}

    def without(self, lines: frozenset[int]) -> Array:
        if lines not in self._known:
            kept = np.ones(len(self._order))
            kept[list(lines)] = 0
            n, total, squares, up, down, wins, lowest = kept @ self._terms
            passed, cells = np.cumsum(kept[self._order], axis=0), np.arange(len(n))
            middles = [
                self._sorted[(passed > k).argmax(axis=0), cells] for k in ((n - 1) // 2, n // 2)
            ]
            variance = (squares - total**2 / n) / (n - 1)
            mean, spread = self._centre + total / n, np.sqrt(variance)
            self._known[lines] = np.array([
                mean, np.mean(middles, axis=0), mean * n, spread, spread * np.sqrt(1 - 1 / n),
                spread / np.sqrt(n), variance, up / n, down / n, up, down, wins, lowest,
            ])  # fmt: skip
        return self._known[lines]


def _is_ordinary(numbers: Array, row: int) -> bool:
    """Whether a row repeats another, or holds only the ratings that the other rows use."""
    own, above = numbers[row], np.delete(numbers, row, axis=0)
    own, used = own[~np.isnan(own)], above[~np.isnan(above)]
    if len(own) < 2 or not len(used) or (above == numbers[row]).all(axis=1).any():
        return True
    scale = np.unique(used)
    if (np.append(scale, own) % 1 == 0).all() and np.ptp(np.append(scale, own)) <= 10:
        return True
    return 2 * len(scale) <= len(used) and len(scale) <= 21 and bool(np.isin(own, scale).all())


def _chance(data: Array, row: Array, statistic: Array) -> float:
    """About how often an ordinary row would round to this statistic, as this one does."""
    both = ~np.isnan(row) & ~np.isnan(statistic)
    row, statistic, data = row[both], statistic[both], data[:, both]
    step = _steps(row)
    if (data % 1 == 0.5).any() and not (np.append(data[~np.isnan(data)], row) % 0.5).any():
        step = np.maximum(step, 0.5)
    # A row has a level of its own, so only its first cell varies as widely as a column does.
    centred, own = data - np.nanmean(data, axis=0), row - np.nanmean(data, axis=0)
    residuals = centred - np.nanmean(centred, axis=1, keepdims=True)
    spread = np.append(np.nanstd(centred), np.full(len(row) - 1, np.nanstd(residuals) * 1.2))
    spread = np.maximum(spread * np.sqrt(len(data) / (len(data) - 1)), step / 4)
    z = np.append(own.mean(), own[1:] - own.mean()) / spread
    if np.nanmin(np.abs(data)) <= 3 * np.abs(row).max() + 3 * step.max():
        # Among counts or times of many sizes, a small row varies little.
        spread = np.minimum(spread, np.maximum(np.abs(row).mean() / 2, step / 4))
    # Student's density with three degrees of freedom allows for outliers.
    chances = np.minimum(step / spread * 0.37 / (1 + z**2 / 3) ** 2, 1.0)
    if step.min() < _steps(data[~np.isnan(data)]).min():
        chances[0] /= data.size
    return float(np.nan_to_num(chances.prod(), nan=1.0))


def _steps(values: Array) -> Array:
    """The place of each value's last decimal, such as 0.01; seven digits count as unrounded."""
    steps = np.maximum(1e-7 * np.abs(values), 1e-300)
    for decimals in range(12, -1, -1):
        exact = np.abs(values - np.round(values, decimals)) <= 1e-7 * np.abs(values)
        steps[exact] = np.maximum(10.0**-decimals, steps[exact])
    return steps
