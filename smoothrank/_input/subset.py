"""Implements ``subset=``, which chooses the rows to analyse.

A subset is given as data (values or a boolean vector). It is never evaluated as code.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import DataError, SmoothRankError
from .._messages import in_words, listing, nearest, show
from .._notes import Note
from .spelling import as_number, as_time, folded, label_text, short_floats

_USAGE = (
    "subset takes columns and the values to keep, as in subset={'visit': 'Week 12', 'arm': ['A', "
    "'B']}, or a vector of True and False, as in subset=data['age'] > 40. It does not "
    "evaluate text as code"
)


@dataclass(frozen=True, eq=False)
class Subset:
    """A checked ``subset=`` option.

    It has either ``conditions``, which map columns to the values to keep, or a boolean ``vector``.
    ``text`` describes the chosen rows in words.
    """

    text: str
    conditions: Mapping[str, list[Any]] = field(default_factory=dict)
    vector: Any = None


def check_subset(name: str, given: Any) -> Subset | None:
    """Check the value of ``subset=``, and return it as a `Subset`. An empty dict gives None."""
    if isinstance(given, Mapping):
        conditions = {
            str(column): list(x) if pd.api.types.is_list_like(x) else [x]
            for column, x in given.items()
        }
        if not all(conditions.values()):
            raise SmoothRankError(f"{_USAGE}; got an empty list.")
        phrases = (
            f"{x} is {in_words(list(map(label_text, y)), 12, 'or')}" for x, y in conditions.items()
        )
        return Subset(f"the rows in which {', and '.join(phrases)}", conditions) if given else None
    flags = np.array(None)
    # NumPy raises an error for nested lists of unequal lengths.
    with contextlib.suppress(ValueError, TypeError):
        flags = np.asarray(given) if hasattr(given, "__len__") else flags
    non_missing = flags[~pd.isna(flags)] if flags.ndim == 1 else flags
    if flags.ndim != 1 or pd.api.types.infer_dtype(non_missing) != "boolean":
        raise SmoothRankError(f"{_USAGE}; got {type(given).__name__}.")
    return Subset(f"{int(non_missing.sum()):,} chosen rows of {len(flags):,}", vector=given)


def places_of(value: Any, distinct: Sequence[Any]) -> list[int]:
    """Return the positions of the items of ``distinct`` that match ``value``.

    ``distinct`` has the distinct values of a column. The values are first compared as printed text.
    If none matches, they are compared as numbers (a value label is compared by its code), and then
    as dates or durations.
    """
    # A value without a time zone is compared with the local times of the column.
    has_zone = getattr(as_time(value), "tzinfo", None) is not None
    readings: list[Callable[[Any], Any]] = [label_text, _as_decimal]
    for read in *readings, as_time if has_zone else _clock_time:
        key = read(value)
        if key is not None and (same := [i for i, x in enumerate(distinct) if read(x) == key]):
            return same
    return []


def kept_values(
    name: str, distinct: Sequence[Any], wanted: Sequence[Any]
) -> tuple[list[int], list[Note]]:
    """Return the positions of the ``wanted`` values in ``distinct``, and a list of notes.

    ``distinct`` has the distinct values of the column ``name``. There is a note if a value that is
    left out is nearly the same as one that is kept. Raises DataError if a wanted value does not
    occur.
    """
    places = set()
    for value in wanted:
        if not (same := places_of(value, distinct)):
            raise DataError(
                f"subset asks for {show(value)}, which is in no row of {show(name)}."
                f"{nearest(value, distinct[:5000])} Its values are "
                f"{listing(distinct, 20) or 'all missing'}."
            )
        places.update(same)
    kept = {_appearance(distinct[i]): distinct[i] for i in places}
    similar = [x for i, x in enumerate(distinct) if i not in places and _appearance(x) in kept]
    if not similar:
        return sorted(places), []
    similar_kept = list(dict.fromkeys(kept[_appearance(x)] for x in similar))
    text = (
        f"subset keeps {listing(similar_kept)} of {show(name)}, and leaves out the rows with "
        f"{listing(similar)}, although the values are nearly the same. If those rows belong in the "
        "analysis, write the values alike in the data, or list each of them in subset."
    )
    return sorted(places), [Note("similar-labels", text)]


def kept_rows(subset: Subset, columns: Mapping[str, pd.Series]) -> tuple[Array, list[Note]]:
    """Return a mask of the rows that meet every condition, and the notes from `kept_values`."""
    masks, notes = [], []
    for name, wanted in subset.conditions.items():
        try:
            codes, distinct = pd.factorize(columns[name])
        except (TypeError, NotImplementedError):
            raise DataError(
                f"The column {show(name)} holds lists, so subset cannot use it."
            ) from None
        places, column_notes = kept_values(name, short_floats(distinct), wanted)
        masks.append(np.isin(codes, places))
        notes += column_notes
    return np.logical_and.reduce(masks), notes


def _as_decimal(value: Any) -> Any:
    """Return a number as it is written, so that the float 0.2 equals the decimal 0.20."""
    value = getattr(value, "code", value)
    number = value if isinstance(value, np.floating) else as_number(value)
    return Decimal(str(number)) if isinstance(number, float | np.floating) else number


def _clock_time(value: Any) -> Any:
    """Return a value as a local time without its time zone, or None if it is not a time."""
    time = as_time(value)
    return time.tz_localize(None) if isinstance(time, pd.Timestamp) else time


def _appearance(value: Any) -> Any:
    """Return a key that is equal for values that look nearly the same.

    The key ignores case, spaces, leading zeros and rounding error.
    """
    number = as_number(value)
    if isinstance(number, float) and not number.is_integer():
        return float(f"{number:.14g}")
    if number is not None:
        return number
    return folded(value) if isinstance(value, str) else value
