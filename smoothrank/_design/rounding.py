"""Handle values that differ only by floating-point error.

If such values occur in the user's response, they give a note but are never merged. In values that
this package computes, such as means and differences, the package itself causes the error. Those
values are therefore treated as tied.
"""

from __future__ import annotations

import numpy as np

from .._arrays import Array, index_type
from .codes import Coded, sort_values
from .sorting import argsort


def rounding_error(values: Array) -> Array:
    """Return a bound on the distance of each number from the decimal that it represents.

    The bound is zero if all the values are whole numbers.
    """
    whole = (values.dtype.kind == "f" and (x == np.floor(x)).all() for x in (values[:99], values))
    if values.dtype.kind in "iu" or all(whole):
        return np.zeros(len(values))
    # For double precision, the bound allows for earlier arithmetic, such as a change of units.
    # Single precision has too few digits for such an allowance.
    relative = np.finfo(np.float32).eps if values.dtype == np.float32 else 8 * np.finfo(float).eps
    error = np.abs(values.astype(np.float64, copy=False))
    error *= relative
    return error


def tie_within(values: Array, error: Array) -> Coded:
    """Convert finite numbers to codes that follow their ascending order.

    Two neighbouring values are tied if their gap is at most the sum of their errors.
    """
    if not error.any():
        return sort_values(values)
    order, coded = sorted_ties(values, error)
    codes = np.empty_like(coded.codes)
    codes[order] = coded.codes
    return Coded(codes, coded.labels)


def sorted_ties(values: Array, error: Array) -> tuple[Array, Coded]:
    """Return the permutation that sorts the values, and the codes of `tie_within` in that order."""
    zero = np.abs(values) <= error
    order, ordered = argsort(np.where(zero, 0.0, values) if zero.any() else values)
    gaps, new = np.diff(ordered), np.ones(len(values), dtype=bool)
    close = np.flatnonzero(gaps <= 2 * error.max())
    # Values with different signs are never tied, and zero is tied only with zero, because the sign
    # of a difference must not change.
    new[close + 1] = (gaps[close] > error[order[close]] + error[order[close + 1]]) | (
        np.sign(ordered[close]) != np.sign(ordered[close + 1])
    )
    codes = np.cumsum(new, dtype=index_type(len(values)))
    codes -= 1
    return order, Coded(codes, ordered[new] if len(close) else ordered)


def near_ties(values: Array) -> Array | None:
    """Return the positions of the values that almost equal the next value, or None if none does.

    ``values`` must be sorted and distinct. Two floats are almost equal if they are a few units in
    the last place apart. They are also almost equal if they are much closer than would be expected
    by chance among this many values, as can happen after a subtraction.
    """
    c = len(values)
    if values.dtype.kind != "f" or c < 2:
        return None
    last_places = 4 * float(np.finfo(values.dtype).eps)
    low, high = np.searchsorted(values, -np.inf, "right"), np.searchsorted(values, np.inf)
    finite = values[low:high].astype(np.float64, copy=False)
    if len(finite) < 2:
        return None
    with np.errstate(over="ignore"):
        gaps = finite[1:] - finite[:-1]
        spread = finite[-1 - len(finite) // 4] - finite[len(finite) // 4]
    by_chance = spread * min(1e-3 / c**2, 1e-9)
    largest = max(-finite[0], finite[-1])
    close = np.flatnonzero(gaps <= max(by_chance, last_places * largest))
    if not len(close):
        return None
    gaps, below, above = gaps[close], finite[close], finite[close + 1]
    size = np.maximum(-below, above)
    cancelled = (gaps <= by_chance) & ((gaps <= 1e-6 * size) | ((below <= 0) & (above >= 0)))
    # Among many low-precision floats, some are adjacent by chance, so that is not evidence.
    adjacent = (gaps <= last_places * size) & (last_places * c**2 < 0.01 or last_places < 1e-12)
    near = close[cancelled | adjacent] + low
    return near if len(near) else None
