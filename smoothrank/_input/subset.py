"""``subset=``: which rows to analyse. It is data, and no code is run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import DataError, SmoothRankError
from .._messages import in_words, listing, nearest, show
from .spelling import as_number, as_time, label_text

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
    flags = np.asarray(given) if hasattr(given, "__len__") else np.array(None)
    known = flags[~pd.isna(flags)] if flags.ndim == 1 else flags
    if flags.ndim != 1 or pd.api.types.infer_dtype(known) != "boolean":
        raise SmoothRankError(f"{_USAGE}; got {type(given).__name__}.")
    return Subset(f"{int(known.sum()):,} chosen rows of {len(flags):,}", vector=given)


def kept_values(name: str, found: Sequence[Any], wanted: Sequence[Any]) -> list[int]:
    """The places, among a column's distinct values, of those that are asked for.

    A value is as it prints, or else the number or date that it spells, or a label's code.
    """
    readings = (
        label_text,
        lambda x: as_number(getattr(x, "code", x)),
        as_time,
    )
    places = set()
    for value in wanted:
        for read in readings:
            key = read(value)
            if key is not None and (same := [i for i, x in enumerate(found) if read(x) == key]):
                places.update(same)
                break
        else:
            raise DataError(
                f"subset asks for {show(value)}, which is in no row of {show(name)}."
                f"{nearest(value, found[:5000])} Its values are "
                f"{listing(found, 20) or 'all missing'}."
            )
    return sorted(places)


def kept_rows(subset: Subset, columns: Mapping[str, pd.Series]) -> Array:
    """Whether each row meets every condition."""
    masks = []
    for name, wanted in subset.conditions.items():
        try:
            codes, found = pd.factorize(columns[name])
        except TypeError:
            raise DataError(
                f"The column {show(name)} holds lists, so subset cannot use it."
            ) from None
        if str(found.dtype).lower() in ("float32", "float[pyarrow]"):
            found = np.asarray(found, np.float32).astype(str).astype(np.float64)
        masks.append(np.isin(codes, kept_values(name, list(found), wanted)))
    return np.logical_and.reduce(masks)
