"""Recognises a column that may hold the frequency of each row.

Such a column has a name like "count", and values that could be counts.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

_WORDS = "count", "counts", "freq", "freqs", "frequency", "frequencies", "n"
COUNT_NAMES = frozenset(x for word in _WORDS for x in (word, word.title(), word.upper()))
_PEOPLE = (
    r"((number|no\.?|n)([ _]of)?[ _]?)?(votes|voters|ballots|people|persons|respondents)|freq\."
)
# In wide data and in ballots, one row may represent several people. There, the headings that match
# these patterns are also treated as names of counts.
SHEET_COUNTS = re.compile(_PEOPLE, re.I)
BALLOT_COUNTS = re.compile(rf"{_PEOPLE}|weights?|total|number", re.I)
# At most this many values of a column are examined. They are taken at equal steps.
_MOST_READ = 5_000


def count_names(headers: Iterable[Any]) -> list[str]:
    """Return those of the headers that are usual names for a column of counts."""
    return sorted(COUNT_NAMES.intersection(headers))


def sample_step(n: int) -> int:
    """Return the step between the rows that are examined in a column of ``n`` values."""
    return -(-n // _MOST_READ) or 1


def may_be_counts(column: Any, step: int | None = None) -> bool:
    """Return whether the values are whole numbers, none is negative, and at least one is above 1.

    A column that only numbers six or more rows in sequence is an ID, so the result is False for it.
    Give ``step`` if ``column`` is already a sample, which was taken at that step.
    """
    try:
        if step is None:
            step = sample_step(len(column))
            column = getattr(column, "iloc", column)[::step]
        values = pd.Series(column).dropna()
        if values.dtype == "category" or values.dtype.kind in "bcmM":
            return False
        numbers = pd.to_numeric(values).dropna().to_numpy(np.float64)
    except (TypeError, ValueError, LookupError, OverflowError):
        return False
    if not (np.isfinite(numbers) & (numbers >= 0) & (numbers == np.floor(numbers))).all():
        return False
    is_row_number = len(numbers) > 5 and numbers[0] <= 1 and (np.diff(numbers) == step).all()
    return bool((numbers > 1).any() and not is_row_number)


def count_columns(frame: pd.DataFrame, names: re.Pattern[str] | None = None) -> list[str]:
    """Return the headers of the frame's columns that may hold counts.

    ``names`` is a pattern for headers that are accepted in addition to `COUNT_NAMES`.
    """
    headers = frame.columns.to_flat_index()
    named = headers.isin(COUNT_NAMES)
    if names:
        named |= np.array([isinstance(x, str) and bool(names.fullmatch(x)) for x in headers], bool)
    places = np.flatnonzero(named)
    return [headers[i] for i in places if may_be_counts(frame.iloc[:, i])]
