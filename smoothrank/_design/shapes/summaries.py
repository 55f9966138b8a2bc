"""Rows and columns that sum up the others: a mean, an SD, a count of wins. They are not data."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import DataError
from ..._input.frames import line_of
from ..._input.source import FILE_FACTS
from ..._messages import counted, listing, show
from ..._notes import Note

# A name is a summary's if it has one of the first words, and nothing but those and the others.
_PLAIN = {
    *("total", "totals", "sum", "sums", "subtotal", "mean", "means", "average", "averages", "avg"),
    *("median", "geomean", "std", "stdev", "stddev", "deviation", "variance", "wins", "losses"),
}
# These may be initials or a taster's name, so they count only beside a plain summary.
_DOUBTFUL = {
    *("sd", "se", "sem", "cv", "iqr", "min", "max", "minimum", "maximum", "n", "count", "all"),
    *("rank", "ranks", "ranking", "win", "tie", "ties", "loss", "best", "overall", "error"),
}
_FILLERS = {
    "row",
    "column",
    "col",
    "grand",
    "of",
    "no",
    "number",
    "standard",
    "dev",
    "err",
    "geometric",
}
# By value, a row is refused if an ordinary one would match so well less often than this.
_PROOF = 2e-5
# A last row, or a column, is noted below this.
_HINT = 3e-3
_FOOT = 10
_MOST_CELLS = 200_000


@dataclass(frozen=True)
class Match:
    """A row that equals a statistic of the first ``above`` rows, and the chance of that."""

    row: int
    above: int
    statistic: str
    chance: float


def is_summary_name(label: Any, doubtful: bool = False) -> bool:
    words = set(re.findall(r"[^\W_]+", label.casefold())) if isinstance(label, str) else set()
    if words >= {"win", "loss"} or words == {"w", "t", "l"}:
        return True
    telling = _PLAIN | _DOUBTFUL if doubtful else _PLAIN
    return bool(words & telling) and words <= _PLAIN | _DOUBTFUL | _FILLERS


def refuse_named_rows(frame: pd.DataFrame, labels: Sequence[Any]) -> None:
    """Raise for rows whose labels say that they are summaries."""
    # In a large sheet they can only matter at the foot.
    looked_at = range(max(0, len(labels) - 5000), len(labels))
    rows = {i for i in looked_at if is_summary_name(labels[i])}
    if rows:
        for step in (1, -1):
            for i in looked_at[::step]:
                if i - step in rows and is_summary_name(labels[i], doubtful=True):
                    rows.add(i)
    elif len(labels) > 2 and str(labels[-1]).casefold() == "all":
        rows = {len(labels) - 1}
    if rows:
        names = listing(labels[i] for i in sorted(rows))
        raise _row_error(
            frame,
            sorted(rows),
            f"Going by its name, each of the rows {names} is"
            if len(rows) > 1
            else f"The row {names} looks like",
            "rename it",
        )


def check_rows(frame: pd.DataFrame, numbers: Array, labels: Sequence[Any]) -> list[Note]:
    """Raise for rows whose values sum up those above; a note if the last one only may."""
    matches = list(_matches(numbers, least=3))
    proven = [match for match in matches if match.chance < _PROOF]
    if proven:
        first = min(proven, key=lambda match: (match.above, match.row))
        found = (
            f"The row {show(labels[first.row])} equals the {first.statistic} of the {first.above} "
            f"rows at the top, so the last {counted(len(numbers) - first.above, 'row')} must be"
        )
        raise _row_error(frame, list(range(first.above, len(numbers))), found, "move it to the top")
    return [
        Note(
            "summary-row",
            f"The last row equals the rounded {match.statistic} of those above it. If it is a "
            f"summary, not data, leave it out: {_cure(frame, [match.row])}.",
        )
        for match in matches
        if match.above == len(numbers) - 1
        and (match.chance < _HINT or is_summary_name(labels[-1], doubtful=True))
    ][:1]


def refuse_ragged_feet(columns: Array) -> None:
    """Raise if columns of different lengths each end in their own summary, right under the data."""
    filled = [column[~np.isnan(column)] for column in columns]
    lengths = np.array([len(column) for column in filled])
    if not np.ptp(lengths):
        return
    aligned = np.full((lengths.max(), len(filled)), np.nan)
    for i, column in enumerate(filled):
        aligned[lengths.max() - len(column) :, i] = column
    for match in _matches(aligned, least=3 + int(np.ptp(lengths))):
        if match.chance < _PROOF:
            raise DataError(
                f"Near its foot, each column has the {match.statistic} of the values above. That "
                "is a summary, not data: delete those cells. (skip= leaves out whole rows only.)"
            )


def check_columns(names: Sequence[Any], numbers: Array | None, blocks: bool) -> list[Note]:
    """Raise for a column that is a summary. A treatment that only may be one is noted."""
    named = [name for name in names[2:] if is_summary_name(name)]
    matches = [] if numbers is None else _matches(numbers.T, least=3 if blocks else 2)
    found = named + [names[match.row] for match in matches if match.chance < _PROOF]
    for name in found if blocks else filter(_is_margin, named):
        others = [x for x in names if x not in found and not is_summary_name(x, doubtful=True)]
        raise DataError(
            f"The column {show(name)} looks like a total or a mean of the others, not data. "
            f"Name the columns to analyse: columns={others} (--columns)."
        )
    return [
        Note(
            "summary-column",
            f"The column {show(name)} is analysed, but looks like a summary of the others. If it "
            "is one, name the columns to analyse with columns= (--columns).",
        )
        for name in dict.fromkeys(found)
    ]


def _is_margin(name: str) -> bool:
    """A treatment may well be called "median", as a filter or an imputation is."""
    return bool(re.search("total|sum|mean|av", name, re.I))


def _row_error(frame: pd.DataFrame, rows: list[int], found: str, otherwise: str) -> DataError:
    return DataError(
        f"{found} a summary, such as a total or a mean, not data. Leave such rows out: "
        f"{_cure(frame, rows)}. If one is data, {otherwise}."
    )


def _cure(frame: pd.DataFrame, rows: list[int]) -> str:
    lines = [line for row in rows if (line := line_of(frame, row)) is not None]
    from_end = [row - len(frame) for row in rows]
    skip = [
        *frame.attrs.get(FILE_FACTS, {}).get("skip", ()),
        *(lines if len(lines) == len(rows) else from_end),
    ]
    reading = f"read the file with skip={skip} (--skip={','.join(map(str, skip))})"
    return reading if lines else f"pass frame.drop(frame.index[{from_end}]), or {reading}"


def _matches(numbers: Array, least: int) -> Iterator[Match]:
    """Each row at the foot against each statistic of the rows above it, or above an earlier one."""
    b = len(numbers)
    if numbers.size > _MOST_CELLS or b <= least:
        return
    unusual = [row for row in range(max(least, b - _FOOT), b) if not _is_ordinary(numbers, row)]
    for above in range(max(least, b - _FOOT), max(unusual, default=-1) + 1):
        rows = [row for row in unusual if above <= row < above + 4]
        if not rows:
            continue
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            for name, values in _statistics(numbers[:above]).items():
                for row in rows:
                    chance = _chance(numbers[:above], numbers[row], values)
                    if chance < 1:
                        yield Match(row, above, name, chance)


def _is_ordinary(numbers: Array, row: int) -> bool:
    """Whether a row repeats another, or holds only the ratings that the rows above it use."""
    own, above = numbers[row], numbers[:row]
    own, used = own[~np.isnan(own)], above[~np.isnan(above)]
    if len(own) < 2 or not len(used) or (above == numbers[row]).all(axis=1).any():
        return True
    scale = np.unique(used)
    if (np.append(scale, own) % 1 == 0).all() and np.ptp(np.append(scale, own)) <= 10:
        return True
    return 2 * len(scale) <= len(used) and len(scale) <= 21 and bool(np.isin(own, scale).all())


def _statistics(data: Array) -> dict[str, Array]:
    n, ranks = (~np.isnan(data)).sum(axis=0), pd.DataFrame(data).rank(axis=1).to_numpy()
    reversed_ranks = (~np.isnan(data)).sum(axis=1, keepdims=True) + 1 - ranks
    deviation = np.nanstd(data, axis=0, ddof=1)
    return {
        "mean": np.nanmean(data, axis=0),
        "median": np.nanmedian(data, axis=0),
        "sum": np.nansum(data, axis=0),
        "standard deviation": deviation,
        "population standard deviation": np.nanstd(data, axis=0),
        "standard error": deviation / np.sqrt(n),
        "variance": deviation**2,
        "mean rank": np.nanmean(ranks, axis=0),
        "mean rank, from the highest,": np.nanmean(reversed_ranks, axis=0),
        "rank sum": np.nansum(ranks, axis=0),
        "rank sum, from the highest,": np.nansum(reversed_ranks, axis=0),
        "count of wins": (data == np.nanmax(data, axis=1, keepdims=True)).sum(axis=0),
        "count of lowest values": (data == np.nanmin(data, axis=1, keepdims=True)).sum(axis=0),
    }


def _chance(data: Array, row: Array, statistic: Array) -> float:
    """About how often an ordinary row would round to this statistic; 1 if this one does not."""
    both = ~np.isnan(row) & ~np.isnan(statistic)
    row, statistic, data = row[both], statistic[both], data[:, both]
    if len(row) < 2 or (np.abs(row - statistic) > 0.5 + 1e-6 * np.abs(row)).any():
        return 1.0
    step = _steps(row)
    if (np.abs(row - statistic) > step / 2 + 1e-6 * np.abs(row)).any():
        return 1.0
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
