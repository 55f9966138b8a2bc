"""Rows and columns that sum up the others: a mean, an SD, a count of wins. They are not data.

One rule serves both, wherever they stand. Values that show a summary raise. A name alone, or
values that only suggest one, earn a note.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import DataError
from ..._input.frames import line_of
from ..._input.source import FILE_FACTS
from ..._messages import listing, show
from ..._notes import Note
from .evidence import matches

# A name is a summary's if it has one of the first words, and nothing but those and the others.
_PLAIN = {
    *("total", "totals", "sum", "sums", "subtotal", "mean", "means", "average", "averages", "avg"),
    *("median", "geomean", "std", "stdev", "stddev", "deviation", "variance", "wins", "losses"),
}
# These may be initials or a taster's name, so alone they earn nothing.
_DOUBTFUL = {
    *("sd", "se", "sem", "cv", "iqr", "min", "max", "minimum", "maximum", "n", "count", "all"),
    *("rank", "ranks", "ranking", "win", "tie", "ties", "loss", "best", "overall", "error"),
}
_FILLERS = {
    *("row", "column", "col", "grand", "of", "no", "number"),
    *("standard", "dev", "err", "geometric"),
}
# Values show a summary, or suggest one, if ordinary ones would match so well less often than this.
_PROOF, _HINT = 2e-4, 1e-2


def is_summary_name(label: Any, doubtful: bool = False) -> bool:
    words = set(re.findall(r"[^\W_]+", label.casefold())) if isinstance(label, str) else set()
    if words >= {"win", "loss"} or words == {"w", "t", "l"}:
        return True
    telling = _PLAIN | _DOUBTFUL if doubtful else _PLAIN
    return bool(words & telling) and words <= _PLAIN | _DOUBTFUL | _FILLERS


def check_rows(frame: pd.DataFrame, numbers: Array | None, labels: Sequence[Any]) -> list[Note]:
    """``numbers`` is rows x columns; None if the cells are ratings in words."""
    found = _check("row", labels, numbers, 3, lambda rows: _without_rows(frame, rows))
    return [Note("summary-row", text) for text in found]


def check_columns(names: Sequence[Any], numbers: Array | None) -> list[Note]:
    """``numbers`` is columns x rows."""

    def cure(columns: list[int]) -> str:
        others = [name for i, name in enumerate(names) if i not in columns]
        return f"name the columns to analyse, as in columns={others[:40]} (--columns)"

    return [Note("summary-column", text) for text in _check("column", names, numbers, 2, cure)]


def unreadable(error: DataError, frame: pd.DataFrame, labels: Sequence[Any]) -> DataError:
    """The error for cells that cannot be read, with the cure for any row named as a summary."""
    if not (rows := _named(labels)):
        return error
    return DataError(
        f"{error} If {listing(labels[i] for i in rows)} is a summary, not data, "
        f"{_without_rows(frame, rows)}."
    )


def refuse_ragged_feet(columns: Array) -> None:
    """Raise if columns of different lengths each end in their own summary, right under the data."""
    filled = [column[~np.isnan(column)] for column in columns]
    lengths = np.array([len(column) for column in filled])
    if not np.ptp(lengths):
        return
    aligned = np.full((lengths.max(), len(filled)), np.nan)
    for i, column in enumerate(filled):
        aligned[lengths.max() - len(column) :, i] = column
    for match in matches(aligned, (), least=3 + int(np.ptp(lengths))):
        if match.chance < _PROOF:
            raise DataError(
                f"Near its foot, each column has the {match.statistic} of the values above. That "
                "is a summary, not data: delete those cells. (skip= leaves out whole rows only.)"
            )


def _check(
    what: str,
    labels: Sequence[Any],
    numbers: Array | None,
    least: int,
    cure: Callable[[list[int]], str],
) -> list[str]:
    """Raise for a line that is a summary. Give the text of a note if some only may be."""
    plain, maybe = _named(labels), _named(labels, doubtful=True)
    found = [] if numbers is None else list(matches(numbers, maybe, least))
    if shown := [x for x in found if x.chance < _PROOF or x.line in plain]:
        first = min(shown, key=lambda match: (match.chance >= _PROOF, len(match.apart)))
        beside = {i for i in maybe if i in plain or {i - 1, i + 1} & {*maybe, *first.apart}}
        lines = sorted(beside.union(first.apart, (x.line for x in shown if x.line in plain)))
        raise DataError(
            f"The {what} {show(labels[first.line])} equals the {first.statistic} of the others, so "
            f"it is a summary, such as a total or a mean, not data. To leave out "
            f"{listing(labels[i] for i in lines)}, {cure(lines)}."
        )
    hinted = (x.line for x in found if x.line in maybe or (x.chance < _HINT and len(x.apart) == 1))
    if not (lines := sorted({*plain, *hinted})):
        return []
    return [
        f"The {what} {listing(labels[i] for i in lines)} is analysed, but may be a summary of the "
        f"others, such as their mean. If it is one, this result is wrong: {cure(lines)}."
    ]


def _named(labels: Sequence[Any], doubtful: bool = False) -> list[int]:
    """The lines that have a summary's name. Of very many, only those near the ends are read."""
    near = sorted({*range(len(labels))[:2500], *range(len(labels))[-2500:]})
    return [i for i in near if is_summary_name(labels[i], doubtful)]


def _without_rows(frame: pd.DataFrame, rows: list[int]) -> str:
    lines = [line for row in rows if (line := line_of(frame, row)) is not None]
    from_end = [row - len(frame) for row in rows]
    skip = [
        *frame.attrs.get(FILE_FACTS, {}).get("skip", ()),
        *(lines if len(lines) == len(rows) else from_end),
    ]
    reading = f"read the file with skip={skip} (--skip={','.join(map(str, skip))})"
    return reading if lines else f"pass frame.drop(frame.index[{from_end}]), or {reading}"
