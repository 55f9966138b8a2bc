"""``subset=``: which rows to analyse. It is data, and no code is run."""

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
    "'B']}, or a vector of True and False, as in subset=data['age'] > 40. It runs no code"
)


@dataclass(frozen=True, eq=False)
class Subset:
    """The values to keep in some columns, or else a vector. ``text`` says so in words."""

    text: str
    conditions: Mapping[str, list[Any]] = field(default_factory=dict)
    vector: Any = None


def check_subset(name: str, given: Any) -> Subset | None:
    if isinstance(given, Mapping):
        conditions = {
            str(column): list(x) if pd.api.types.is_list_like(x) else [x]
            for column, x in given.items()
        }
        if not all(conditions.values()):
            raise SmoothRankError(f"{_USAGE}; got an empty list.")
        said = (
            f"{x} is {in_words(list(map(label_text, y)), 12, 'or')}" for x, y in conditions.items()
        )
        return Subset(f"the rows in which {', and '.join(said)}", conditions) if given else None
    flags = np.array(None)
    # NumPy refuses lists of unequal lengths.
    with contextlib.suppress(ValueError, TypeError):
        flags = np.asarray(given) if hasattr(given, "__len__") else flags
    known = flags[~pd.isna(flags)] if flags.ndim == 1 else flags
    if flags.ndim != 1 or pd.api.types.infer_dtype(known) != "boolean":
        raise SmoothRankError(f"{_USAGE}; got {type(given).__name__}.")
    return Subset(f"{int(known.sum()):,} chosen rows of {len(flags):,}", vector=given)


def places_of(value: Any, found: Sequence[Any]) -> list[int]:
    """The places, among a column's distinct values, of those that a value names.

    A value is as it prints, or else the number or date that it spells, or a label's code.
    """
    # A time with no zone is read on the column's own clock.
    has_zone = getattr(as_time(value), "tzinfo", None) is not None
    readings: list[Callable[[Any], Any]] = [label_text, _as_decimal]
    for read in *readings, as_time if has_zone else _clock_time:
        key = read(value)
        if key is not None and (same := [i for i, x in enumerate(found) if read(x) == key]):
            return same
    return []


def kept_values(
    name: str, found: Sequence[Any], wanted: Sequence[Any]
) -> tuple[list[int], list[Note]]:
    """The places of the values that are asked for, and a note if similar ones are left out."""
    places = set()
    for value in wanted:
        if not (same := places_of(value, found)):
            raise DataError(
                f"subset asks for {show(value)}, which is in no row of {show(name)}."
                f"{nearest(value, found[:5000])} Its values are "
                f"{listing(found, 20) or 'all missing'}."
            )
        places.update(same)
    kept = {_appearance(found[i]): found[i] for i in places}
    alike = [x for i, x in enumerate(found) if i not in places and _appearance(x) in kept]
    if not alike:
        return sorted(places), []
    like = list(dict.fromkeys(kept[_appearance(x)] for x in alike))
    text = (
        f"subset keeps {listing(like)} of {show(name)}, and leaves out the rows with "
        f"{listing(alike)}, although the values are nearly the same. If those rows belong in the "
        "analysis, write the values alike in the data, or list each of them in subset."
    )
    return sorted(places), [Note("similar-labels", text)]


def kept_rows(subset: Subset, columns: Mapping[str, pd.Series]) -> tuple[Array, list[Note]]:
    """Whether each row meets every condition, and notes."""
    masks, notes = [], []
    for name, wanted in subset.conditions.items():
        try:
            codes, found = pd.factorize(columns[name])
        except (TypeError, NotImplementedError):
            raise DataError(
                f"The column {show(name)} holds lists, so subset cannot use it."
            ) from None
        places, remarks = kept_values(name, short_floats(found), wanted)
        masks.append(np.isin(codes, places))
        notes += remarks
    return np.logical_and.reduce(masks), notes


def _as_decimal(value: Any) -> Any:
    """A number as it is written, so that the float 0.2 is the decimal 0.20."""
    value = getattr(value, "code", value)
    number = value if isinstance(value, np.floating) else as_number(value)
    return Decimal(str(number)) if isinstance(number, float | np.floating) else number


def _clock_time(value: Any) -> Any:
    time = as_time(value)
    return time.tz_localize(None) if isinstance(time, pd.Timestamp) else time


def _appearance(value: Any) -> Any:
    """What is left of a value without its case, its spaces, its padding and rounding error."""
    number = as_number(value)
    if isinstance(number, float) and not number.is_integer():
        return float(f"{number:.14g}")
    if number is not None:
        return number
    return folded(value) if isinstance(value, str) else value
