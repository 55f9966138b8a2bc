"""Dates as files spell them."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..._messages import show
from ..._notes import Note
from ..spelling import DAY_AND_MONTH, as_time, time_kind

_UNAMBIGUOUS = (
    "%Y/%m/%d",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%b %d, %Y",
    "%B %d, %Y",
)


def as_dates(cells: Sequence[Any], dayfirst: bool | None) -> list[Any] | None:
    """The cells as dates or durations; None if they are not, or could be read in two ways."""
    orders = (True, False) if dayfirst is None else (dayfirst,)
    readings = [dates for order in orders if (dates := _all(cells, order)) is not None]
    return readings[0] if readings and readings[0] == readings[-1] else None


def utc_note(column: str, reason: str) -> Note:
    """The note on times that could not be kept in their own zone."""
    return Note(
        "time-zone",
        f"The times of {show(column)} are shown in UTC, so a date can differ by a day from the "
        f"local one. {reason}. To use local times, read the file with sr.read, and convert the "
        f"column, as in frame[{column!r}].dt.tz_convert('Europe/Berlin').",
    )


def _all(cells: Sequence[Any], dayfirst: bool) -> list[Any] | None:
    dates: list[Any] = []
    for cell in cells:
        date = as_time(cell)
        if date is None and isinstance(cell, str):
            date = _spelled(cell, dayfirst)
        if date is None or (dates and time_kind(date) != time_kind(dates[0])):
            return None
        dates.append(date)
    return dates


def _spelled(text: str, dayfirst: bool) -> pd.Timestamp | None:
    formats: Sequence[str] = _UNAMBIGUOUS
    if found := DAY_AND_MONTH.fullmatch(text):
        _, joint, _, year, time = found.groups()
        parts = ["%d", "%m"] if dayfirst else ["%m", "%d"]
        parts.append("%Y" if len(year) == 4 else "%y")
        clock = "" if time is None else " %H:%M" + ":%S" * (time.count(":") - 1)
        formats = [joint.join(parts) + clock]
    for layout in formats:
        try:
            return as_time(dt.datetime.strptime(text, layout))
        except ValueError:
            continue
    return None
