"""Test whether one line of a sheet (a row or a column) equals a statistic of the other lines."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from ..._arrays import Array
from ..._engine.batch import leads

# Up to this many lines at each end of the sheet may all be summaries. They are then left out
# together when the statistics are computed.
_END = 10
_MOST_CELLS = 200_000


@dataclass(frozen=True)
class Match:
    """A line that equals a statistic of the other lines.

    ``apart`` contains the lines that were left out of the statistic, including ``line`` itself.
    ``chance`` is the approximate probability that, among this many ordinary lines, one would match
    equally well.
    """

    line: int
    apart: frozenset[int]
    statistic: str
    chance: float


def matches(numbers: Array, named: Collection[int], least: int) -> Iterator[Match]:
    """Yield a `Match` for each line that equals a statistic of ``least`` or more other lines.

    ``numbers`` is an array of lines x cells. Only the lines that are likely to be summaries are
    tested. ``named`` contains the lines whose names suggest a summary.
    """
    n = len(numbers)
    if numbers.size > _MOST_CELLS or n <= least or np.isnan(numbers).all():
        return
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        all_matches = list(_search(numbers, set(named), least))
    yield from all_matches


def _search(numbers: Array, named: set[int], least: int) -> Iterator[Match]:
    """Do the search for `matches`, which suppresses the numerical warnings that it can cause."""
    n, statistics = len(numbers), _Statistics(numbers)
    # Besides the lines at the ends, test the line that is nearest to the average (a possible mean)
    # and the line that is farthest from it (a possible total).
    away = np.nansum(np.abs(numbers - np.nanmean(numbers, axis=0)), axis=1)
    likely = {*range(n)[:_END], *range(n)[-_END:], int(away.argmin()), int(away.argmax())}
    ends = [set(block) for k in range(2, _END + 1) for block in (range(n)[:k], range(n)[-k:])]
    for line in sorted(likely | set(sorted(named)[-_END:])):
        line_values, ordinary = numbers[line], _is_ordinary(numbers, line)
        if ordinary and line not in named:
            continue
        tolerance = _steps(line_values) / 2 + 1e-6 * np.abs(line_values)
        sets = [{line}, {line} | named, *(block for block in ends if line in block)]
        for apart in dict.fromkeys(frozenset(x) for x in sets if n - len(x) >= least):
            values = statistics.without(apart)
            gaps = np.abs(values - line_values)
            for i in np.flatnonzero(
                ~(gaps > tolerance).any(axis=1) & ((gaps <= tolerance).sum(axis=1) > 1)
            ):
                data = np.delete(numbers, list(apart), axis=0)
                chance = 1.0 if ordinary else n * _chance(data, line_values, values[i])
                yield Match(line, apart, _NAMES[i], chance)


_NAMES = (
    "mean", "median", "sum", "standard deviation", "population standard deviation",
    "standard error", "variance", "mean rank", "mean rank, from the highest,", "rank sum",
    "rank sum, from the highest,", "count of wins", "count of lowest values",
)  # fmt: skip


class _Statistics:
    """Computes the statistics in `_NAMES` at each cell position, with any few lines left out."""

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
        self._cache: dict[frozenset[int], Array] = {}

    def without(self, lines: frozenset[int]) -> Array:
        """Return an array of statistics x cells, computed from all the lines except ``lines``."""
        if lines not in self._cache:
            kept = np.ones(len(self._order))
            kept[list(lines)] = 0
            n, total, squares, up, down, wins, lowest = kept @ self._terms
            passed, cells = np.cumsum(kept[self._order], axis=0), np.arange(len(n))
            middles = [
                self._sorted[(passed > k).argmax(axis=0), cells] for k in ((n - 1) // 2, n // 2)
            ]
            variance = (squares - total**2 / n) / (n - 1)
            mean, spread = self._centre + total / n, np.sqrt(variance)
            self._cache[lines] = np.array([
                mean, np.mean(middles, axis=0), mean * n, spread, spread * np.sqrt(1 - 1 / n),
                spread / np.sqrt(n), variance, up / n, down / n, up, down, wins, lowest,
            ])  # fmt: skip
        return self._cache[lines]


def _is_ordinary(numbers: Array, row: int) -> bool:
    """Whether a row looks like data, because it repeats another or fits their rating scale."""
    row_values, other_rows = numbers[row], np.delete(numbers, row, axis=0)
    row_values, used = row_values[~np.isnan(row_values)], other_rows[~np.isnan(other_rows)]
    if len(row_values) < 2 or not len(used) or (other_rows == numbers[row]).all(axis=1).any():
        return True
    scale = np.unique(used)
    if (np.append(scale, row_values) % 1 == 0).all() and np.ptp(np.append(scale, row_values)) <= 10:
        return True
    return (
        2 * len(scale) <= len(used) and len(scale) <= 21 and bool(np.isin(row_values, scale).all())
    )


def _chance(data: Array, row: Array, statistic: Array) -> float:
    """Estimate the probability that an ordinary row would equal ``statistic`` after rounding."""
    both = ~np.isnan(row) & ~np.isnan(statistic)
    row, statistic, data = row[both], statistic[both], data[:, both]
    step = _steps(row)
    if (data % 1 == 0.5).any() and not (np.append(data[~np.isnan(data)], row) % 0.5).any():
        step = np.maximum(step, 0.5)
    # Each row has its own overall level. Only the first cell therefore varies as widely as a column
    # does, and the other cells vary as the residuals do.
    centred, deviations = data - np.nanmean(data, axis=0), row - np.nanmean(data, axis=0)
    residuals = centred - np.nanmean(centred, axis=1, keepdims=True)
    spread = np.append(np.nanstd(centred), np.full(len(row) - 1, np.nanstd(residuals) * 1.2))
    spread = np.maximum(spread * np.sqrt(len(data) / (len(data) - 1)), step / 4)
    z = np.append(deviations.mean(), deviations[1:] - deviations.mean()) / spread
    if np.nanmin(np.abs(data)) <= 3 * np.abs(row).max() + 3 * step.max():
        # If the data are counts or times of very different sizes, a row of small values varies
        # little.
        spread = np.minimum(spread, np.maximum(np.abs(row).mean() / 2, step / 4))
    # Student's density with three degrees of freedom allows for outliers.
    chances = np.minimum(step / spread * 0.37 / (1 + z**2 / 3) ** 2, 1.0)
    if step.min() < _steps(data[~np.isnan(data)]).min():
        chances[0] /= data.size
    return float(np.nan_to_num(chances.prod(), nan=1.0))


def _steps(values: Array) -> Array:
    """Return the unit of the last decimal place of each value, such as 0.01.

    A value with seven or more significant digits is treated as not rounded.
    """
    steps = np.maximum(1e-7 * np.abs(values), 1e-300)
    for decimals in range(12, -1, -1):
        exact = np.abs(values - np.round(values, decimals)) <= 1e-7 * np.abs(values)
        steps[exact] = np.maximum(10.0**-decimals, steps[exact])
    return steps
