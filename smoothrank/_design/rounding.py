"""Finds values that differ only by floating-point error. They are noted, never merged."""

from __future__ import annotations

import numpy as np

from .._arrays import Array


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
