"""Interprets numbers and dates that are stored as text or as Python objects."""

from __future__ import annotations

import datetime as dt
import numbers
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array

# In a column of numbers, these texts mean a missing value. In a column of labels, they are labels.
_MISSING_MARKS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", ".", "-", "--", "–", "—"}
)
DAY_AND_MONTH = re.compile(
    r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d{2})(?: (\d{1,2}:\d\d(?::\d\d)?))?"
)

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))
_MARGIN = re.compile(r"((row|column|col|grand|rank)[ _]?)?(totals?|sums?|all|means?|average)", re.I)
_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_REAL = re.compile(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf(?:inity)?)", re.I)
_CLOCK = re.compile(r"[0-9]{1,4}:[0-5][0-9]:[0-5][0-9](?:\.[0-9]{1,6})?")
_FIGURE = r"[-+−]?[.,]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?"
# LIMIT matches a detection limit, such as "<0.5". WITH_SPREAD matches a number with its spread,
# such as "81.0 (1.2)" or "81 ± 1".
LIMIT = re.compile(rf"(?P<side><=?|>=?|≤|≥)\s*(?P<number>{_FIGURE})")
WITH_SPREAD = re.compile(
    rf"(?P<number>{_FIGURE})\s*(?:(?:±|\+/?-)\s*{_FIGURE}|[(\[][-±+−–0-9.,;%\s]*[0-9][%\s]*[)\]])"
)


def tidy(cell: Any) -> Any:
    """Remove surrounding spaces and invisible characters from a text, and normalise its Unicode.

    A cell that is not text is returned unchanged.
    """
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return cell.strip()


def folded(text: str) -> str:
    """Return a text in lower case and without spaces, to find labels that may mean the same."""
    return "".join(tidy(text).split()).casefold()


def short_floats(distinct: Any) -> list[Any]:
    """Return a column's distinct values as a list.

    A single-precision float is converted through its shortest text, so that it becomes the number
    that was typed: 0.2 and not 0.200000003.
    """
    values = np.asarray(distinct)
    if values.dtype == np.float32:
        return list(values.astype(str).astype(np.float64).tolist())
    return list(distinct)


def is_missing_mark(value: Any) -> bool:
    """Return whether a value is a text that means a missing number, such as "NA"."""
    return isinstance(value, str) and value.strip().casefold() in _MISSING_MARKS


def is_margin_name(label: Any) -> bool:
    """Return whether a label is a word such as 'Total' or 'Mean'."""
    return bool(_MARGIN.fullmatch(str(label).strip()))


def as_number(value: Any) -> Any:
    """Return a number, or the text of a number, as a number. Return None for other values.

    Integers, fractions and Decimals are not converted to floats, so they lose no precision.
    """
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if _INTEGER.fullmatch(text):
            return int(text)
        return float(text) if _REAL.fullmatch(text) else None
    if isinstance(value, np.timedelta64):
        return None
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, np.floating):
        return float(value)
    return value if isinstance(value, numbers.Real | Decimal) else None


def number_array(values: Sequence[Any]) -> Array:
    """Return the numbers as an array of int64 or float64.

    If those types would make different numbers equal, or are too small, the array holds Python
    objects.
    """
    try:
        if all(type(value) is int for value in values):
            return np.array(values, dtype=np.int64)
        floats = np.array(values, dtype=np.float64)
        if all(type(value) is float for value in values):
            return floats
        if len(np.unique(floats)) == len(set(values)):
            return floats
    except OverflowError:
        pass
    return np.array(values, dtype=object)


def as_time(value: Any) -> pd.Timestamp | pd.Timedelta | None:
    """Convert a date, a duration or its ISO text to a pandas value, or else return None."""
    try:
        if isinstance(value, pd.Period):
            return value.start_time
        if isinstance(value, dt.time):
            offset = value.utcoffset() or dt.timedelta()
            return pd.Timedelta(value.replace(tzinfo=None).isoformat()) - offset
        if isinstance(value, dt.timedelta | np.timedelta64):
            return pd.Timedelta(value)
        if isinstance(value, dt.date | np.datetime64):
            return pd.Timestamp(value)
        if isinstance(value, str):
            return pd.Timedelta(value) if _CLOCK.fullmatch(value) else _iso_time(value.strip())
    except (ValueError, OverflowError):
        pass
    return None


def _iso_time(text: str) -> pd.Timestamp | None:
    # The parser would also take a code such as 20240101 or 2024-01-01-03 for a date.
    if text[4:5] + text[7:8] != "--" or text[10:11] not in "T ":
        return None
    dt.datetime.fromisoformat(text)
    # The line above only checks the text. pandas converts it, because pandas keeps nanoseconds.
    return pd.Timestamp(text)


def time_kind(time: Any) -> tuple[type, bool]:
    """Return a key that is equal for times that can be compared with each other.

    There are three kinds: durations, dates with a time zone, and dates without one.
    """
    return type(time), getattr(time, "tzinfo", None) is None


def plain_floats(texts: Sequence[Any]) -> Array | None:
    """Convert many texts of decimal numbers to floats quickly.

    Returns None if any text is not a plain number, if no text has a decimal point, or if a number
    is so large that a float could lose digits.
    """
    try:
        joined = "\n".join(texts)
        if "." not in joined or re.search(r"[^-+.0-9eE\n]", joined):
            return None
        values = np.array([float(text) for text in texts])
    except (TypeError, ValueError):
        return None
    return values if np.abs(values).max() < 2**53 else None


def as_values(labels: Sequence[Any]) -> Array | None:
    """Return the labels as an array of numbers, of dates or of durations.

    Returns None unless all the labels are of the same one of these kinds.
    """
    if (floats := plain_floats(labels)) is not None:
        return floats
    converted = []
    for label in labels:
        number = as_number(label)
        if number is None:
            break
        converted.append(number)
    else:
        return number_array(converted)
    if as_time(labels[0]) is None:
        return None
    times = [as_time(label) for label in labels]
    if len(set(map(time_kind, times))) > 1:
        return None
    return np.array([time.to_numpy() for time in times if time is not None])


def label_text(label: Any) -> str:
    """Return a label as a person would write it: "2" for 2.0, and a date without "00:00:00"."""
    if isinstance(label, float) and label.is_integer() and abs(label) < 1e15:
        return str(int(label))
    if isinstance(label, dt.datetime):
        return str(label).removesuffix(" 00:00:00")
    return str(label)
