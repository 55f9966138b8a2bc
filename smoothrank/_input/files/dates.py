"""Parses the dates in the cells of a file."""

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
    """Return the cells as dates or durations.

    Returns None if they are not all dates or all durations. It also returns None if ``dayfirst`` is
    None and the two orders of day and month give different valid dates.
    """
    orders = (True, False) if dayfirst is None else (dayfirst,)
    readings = [dates for order in orders if (dates := _all(cells, order)) is not None]
    return readings[0] if readings and readings[0] == readings[-1] else None


def utc_note(column: str, reason: str) -> Note:
    """Return the note that the times of a column are shown in UTC, with the ``reason``."""
    return Note(
        "time-zone",
        f"The times of {show(column)} are shown in UTC, so a date can differ by a day from the "
        f"local one. {reason}. To use local times, read the file with sr.read, and convert the "
        f"column, as in frame[{column!r}].dt.tz_convert('Europe/Berlin').",
    )


def _all(cells: Sequence[Any], dayfirst: bool) -> list[Any] | None:
    """Parse all the cells with one order of day and month. Return None if any does not fit."""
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
    """Parse a date that is not in ISO form, such as 01/02/2024 or 1 Feb 2024, or return None."""
    formats: Sequence[str] = _UNAMBIGUOUS
    if match := DAY_AND_MONTH.fullmatch(text):
        _, separator, _, year, time = match.groups()
        parts = ["%d", "%m"] if dayfirst else ["%m", "%d"]
        parts.append("%Y" if len(year) == 4 else "%y")
        clock = "" if time is None else " %H:%M" + ":%S" * (time.count(":") - 1)
        formats = [separator.join(parts) + clock]
    for layout in formats:
        try:
            return as_time(dt.datetime.strptime(text, layout))
        except ValueError:
            continue
    return None
