"""Represent a column as integer codes and a list of labels."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array, code_type, firsts, index_type
from .._errors import DataError
from .._messages import show
from .sorting import argsort


@dataclass(frozen=True, eq=False)
class Coded:
    """A column as integer codes. Each code is a position in ``labels``, or -1 if missing.

    ``labels`` is an array or a pandas Index. ``declared`` is true if the labels are the categories
    of a pandas categorical. In that case their order is meaningful, and so are the labels that do
    not occur.
    """

    codes: Array
    labels: Any
    declared: bool = False
    ordered: bool = False

    def take(self, rows: Array | None) -> Coded:
        """Select the given rows. If ``rows`` is None, select all of them."""
        return self if rows is None else replace(self, codes=self.codes[rows])

    def used(self) -> Array:
        """Return the positions of the labels that occur. The codes must have no missing value."""
        seen = np.zeros(len(self.labels), dtype=bool)
        seen[self.codes[:5000]] = True
        if not seen.all():
            seen[self.codes] = True
        return np.flatnonzero(seen)

    def keep(self, positions: Array) -> Coded:
        """Keep the labels at ``positions``, in that order. Any other label becomes missing."""
        if np.array_equal(positions, np.arange(len(self.labels))):
            return self
        recode = np.full(len(self.labels) + 1, -1, dtype=code_type(len(positions)))
        recode[positions] = np.arange(len(positions))
        return replace(self, codes=recode[self.codes], labels=self.labels[positions])


def encode(column: pd.Series, name: str) -> Coded:
    """Convert a column of labels to codes. NaN, None, NA, NaT and blank text count as missing."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        coded = Coded(column.array.codes, dtype.categories, True, dtype.ordered)
    elif isinstance(dtype, np.dtype) and (offset := _by_offset(column.to_numpy())) is not None:
        return offset
    else:
        try:
            codes, labels = column.array.factorize()
        except (TypeError, NotImplementedError, ArithmeticError):
            raise DataError(
                f"The column {show(name)} holds lists or other nested values. "
                "Give each cell one number or label."
            ) from None
        if dtype == np.float32:
            labels = np.asarray(labels).astype(str).astype(np.float64)
        coded = Coded(codes, labels)
    if coded.labels.dtype.kind not in "OU":
        return coded
    labels = np.asarray(coded.labels, dtype=object)
    present = [bool(x.strip()) if isinstance(x, str) else not _is_nan(x) for x in labels]
    return replace(coded, labels=labels).keep(np.flatnonzero(present))


def sort_values(values: Array) -> Coded:
    """Convert numbers, dates or durations to codes that follow their ascending order.

    No value may be missing. Two values get the same code only if they are exactly equal.
    """
    coded = _by_offset(values)
    if coded is not None:
        return coded.keep(coded.used())
    keys = values.view(np.int64) if values.dtype.kind in "mM" else values
    sample = keys[:: max(1, len(keys) // 2000)]
    if len(keys) > 4000 and 4 * len(np.unique(sample)) < len(sample):
        # With few distinct values, such as ratings, there is no need to sort all the rows. Ratings
        # that are stored as floats are often whole numbers, and converting them to integers is
        # faster than hashing them.
        if keys.dtype.kind == "f" and (np.abs(sample) < 100).all():
            with np.errstate(invalid="ignore"):
                whole = values.astype(np.int8)
            if (whole == values).all():
                coded = sort_values(whole)
                return Coded(coded.codes, coded.labels.astype(values.dtype))
        codes, labels = pd.factorize(keys)
        return Coded(codes, labels.view(values.dtype)).keep(np.argsort(labels))
    order, ordered = argsort(values)
    new = firsts(ordered)
    index = index_type(len(values))
    codes = np.empty(len(values), dtype=index)
    if new.all():
        codes[order] = np.arange(len(values), dtype=index)
        return Coded(codes, ordered)
    codes[order] = np.cumsum(new, dtype=index) - 1
    return Coded(codes, ordered[new])


def _by_offset(values: Array) -> Coded | None:
    """Code integers in a narrow range by subtracting the minimum. Return None for other values."""
    if values.dtype.kind not in "iu" or not len(values):
        return None
    least = values.min()
    low, high = int(least), int(values.max())
    if high - low > len(values) + 100 or high >= 2**62:
        return None
    # The values and their minimum overflow a small integer type in the same way, so their
    # difference is still correct.
    codes = values.astype(code_type(high - low + 1))
    codes -= least.astype(codes.dtype)
    return Coded(codes, np.arange(low, high + 1))


def _is_nan(label: Any) -> bool:
    return isinstance(label, float | Decimal) and label != label
