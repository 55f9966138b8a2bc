"""Detect rows and columns that summarise the others, such as a mean, an SD or a count of wins.

Such a row or column is not data. Here a "line" means either a row or a column, and the same rule is
used for both, in any position. If the values show that a line is a summary, DataError is raised. If
only its name suggests a summary, or the values are weak evidence, the user gets a note.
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

# A name indicates a summary if it contains a word from _PLAIN, and all its words are in _PLAIN,
# _DOUBTFUL or _FILLERS.
_PLAIN = {
    *("total", "totals", "sum", "sums", "subtotal", "mean", "means", "average", "averages", "avg"),
    *("median", "geomean", "std", "stdev", "stddev", "deviation", "variance", "wins", "losses"),
}
# These words may also be initials or a taster's name. They give no note unless the values also
# match a summary.
_DOUBTFUL = {
    *("sd", "se", "sem", "cv", "iqr", "min", "max", "minimum", "maximum", "n", "count", "all"),
    *("rank", "ranks", "ranking", "win", "tie", "ties", "loss", "best", "overall", "error"),
}
_FILLERS = {
    *("row", "column", "col", "grand", "of", "no", "number"),
    *("standard", "dev", "err", "geometric"),
}
# These are limits for the probability that ordinary values would match a statistic so closely.
# Below _PROOF, the line is a summary. Below _HINT, it may be one.
_PROOF, _HINT = 2e-4, 1e-2


def is_summary_name(label: Any, doubtful: bool = False) -> bool:
    """Whether a label is the name of a summary. With ``doubtful``, ambiguous words also count."""
    words = set(re.findall(r"[^\W_]+", label.casefold())) if isinstance(label, str) else set()
    if words >= {"win", "loss"} or words == {"w", "t", "l"}:
        return True
    summary_words = _PLAIN | _DOUBTFUL if doubtful else _PLAIN
    return bool(words & summary_words) and words <= _PLAIN | _DOUBTFUL | _FILLERS


def check_rows(frame: pd.DataFrame, numbers: Array | None, labels: Sequence[Any]) -> list[Note]:
    """Raise DataError for a row that is a summary, and return a note for rows that may be one.

    ``numbers`` is an array of rows x columns, or None if the cells are ratings in words.
    """
    texts = _check("row", labels, numbers, 3, lambda rows: _without_rows(frame, rows))
    return [Note("summary-row", text) for text in texts]


def check_columns(names: Sequence[Any], numbers: Array | None) -> list[Note]:
    """Check the columns as `check_rows` checks the rows. ``numbers`` is columns x rows."""

    def advice(columns: list[int]) -> str:
        others = [name for i, name in enumerate(names) if i not in columns]
        return f"name the columns to analyse, as in columns={others[:40]} (--columns)"

    return [Note("summary-column", text) for text in _check("column", names, numbers, 2, advice)]


def unreadable(error: DataError, frame: pd.DataFrame, labels: Sequence[Any]) -> DataError:
    """Return ``error``, with advice on leaving out any rows that have the name of a summary."""
    if not (rows := _named(labels)):
        return error
    return DataError(
        f"{error} If {listing(labels[i] for i in rows)} is a summary, not data, "
        f"{_without_rows(frame, rows)}."
    )


def refuse_ragged_feet(columns: Array) -> None:
    """Raise DataError if columns of different lengths each have a summary just below their data."""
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
                f"Near its end, each column has the {match.statistic} of the values above. That is "
                "a summary, not data: delete those cells. (skip= leaves out whole rows only.)"
            )


def _check(
    what: str,
    labels: Sequence[Any],
    numbers: Array | None,
    least: int,
    advice: Callable[[list[int]], str],
) -> list[str]:
    """Raise DataError if a line is a summary. Return the text of a note if some lines may be one.

    ``what`` is "row" or "column", and ``numbers`` is an array of lines x cells. A statistic must be
    computed from at least ``least`` other lines. ``advice`` takes the positions of some lines, and
    returns the words that say how to leave them out.
    """
    plain, maybe = _named(labels), _named(labels, doubtful=True)
    all_matches = [] if numbers is None else list(matches(numbers, maybe, least))
    if proven := [
        candidate
        for candidate in all_matches
        if candidate.chance < _PROOF or candidate.line in plain
    ]:
        first = min(proven, key=lambda match: (match.chance >= _PROOF, len(match.apart)))
        beside = {i for i in maybe if i in plain or {i - 1, i + 1} & {*maybe, *first.apart}}
        lines = sorted(
            beside.union(
                first.apart, (candidate.line for candidate in proven if candidate.line in plain)
            )
        )
        raise DataError(
            f"The {what} {show(labels[first.line])} equals the {first.statistic} of the others, so "
            f"it is a summary, such as a total or a mean, not data. To leave out "
            f"{listing(labels[i] for i in lines)}, {advice(lines)}."
        )
    hinted = (
        candidate.line
        for candidate in all_matches
        if candidate.line in maybe or (candidate.chance < _HINT and len(candidate.apart) == 1)
    )
    if not (lines := sorted({*plain, *hinted})):
        return []
    return [
        f"The {what} {listing(labels[i] for i in lines)} is analysed, but may be a summary of the "
        f"others, such as their mean. If it is one, this result is wrong: {advice(lines)}."
    ]


def _named(labels: Sequence[Any], doubtful: bool = False) -> list[int]:
    """Return the positions of the lines that have the name of a summary.

    Only the first 2,500 and the last 2,500 lines are checked.
    """
    near = sorted({*range(len(labels))[:2500], *range(len(labels))[-2500:]})
    return [i for i in near if is_summary_name(labels[i], doubtful)]


def _without_rows(frame: pd.DataFrame, rows: list[int]) -> str:
    """Return the words that tell the user how to leave ``rows`` out of the frame or its file."""
    lines = [line for row in rows if (line := line_of(frame, row)) is not None]
    from_end = [row - len(frame) for row in rows]
    skip = [
        *frame.attrs.get(FILE_FACTS, {}).get("skip", ()),
        *(lines if len(lines) == len(rows) else from_end),
    ]
    reading = f"read the file with skip={skip} (--skip={','.join(map(str, skip))})"
    return reading if lines else f"pass frame.drop(frame.index[{from_end}]), or {reading}"
