"""Values that differ only by floating-point error.

In the user's own response they are noted, never merged. In values that we compute from it, such
as means and differences, the error is ours, so there they tie.
"""

from __future__ import annotations

import numpy as np

from .._arrays import Array, index_type
from .codes import Coded, sort_values
from .sorting import argsort


def rounding_error(values: Array) -> Array:
    """How far each number may be from the decimal that it stands for. Whole numbers are exact."""
    whole = (values.dtype.kind == "f" and (x == np.floor(x)).all() for x in (values[:99], values))
    if values.dtype.kind in "iu" or all(whole):
        return np.zeros(len(values))
    # Single precision has no digits to spare for earlier arithmetic, such as a change of units.
    relative = np.finfo(np.float32).eps if values.dtype == np.float32 else 8 * np.finfo(float).eps
    error = np.abs(values.astype(np.float64, copy=False))
    error *= relative
    return error


def tie_within(values: Array, error: Array) -> Coded:
    """Code finite numbers by their order. Neighbours tie if their errors span the gap."""
    if not error.any():
        return sort_values(values)
    order, coded = sorted_ties(values, error)
    codes = np.empty_like(coded.codes)
    codes[order] = coded.codes
    return Coded(codes, coded.labels)


def sorted_ties(values: Array, error: Array) -> tuple[Array, Coded]:
    """The order of the values, and the codes of `tie_within` in that order."""
    zero = np.abs(values) <= error
    order, ordered = argsort(np.where(zero, 0.0, values) if zero.any() else values)
    gaps, new = np.diff(ordered), np.ones(len(values), dtype=bool)
    close = np.flatnonzero(gaps <= 2 * error.max())
    # Nothing but zero is zero: a sign depends on it.
    new[close + 1] = (gaps[close] > error[order[close]] + error[order[close + 1]]) | (
        np.sign(ordered[close]) != np.sign(ordered[close + 1])
    )
    codes = np.cumsum(new, dtype=index_type(len(values)))
    codes -= 1
    return order, Coded(codes, ordered[new] if len(close) else ordered)


def near_ties(values: Array) -> Array | None:
    """The positions of sorted distinct floats that all but equal the next; None if there are none.

    A pair counts if it is a few units in the last place apart, or, as after a subtraction, far
    closer than this many values would come by chance.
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
    # Many low-precision floats are neighbours by chance alone.
    adjacent = (gaps <= last_places * size) & (last_places * c**2 < 0.01 or last_places < 1e-12)
    near = close[cancelled | adjacent] + low
    return near if len(near) else None
