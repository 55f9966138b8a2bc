"""Sorts a large column of floats faster than a comparison sort does."""

from __future__ import annotations

import numpy as np

from .._arrays import Array

_LARGE = 100_000


def argsort(values: Array) -> tuple[Array, Array]:
    """The order of values, none missing, and the values in that order.

    A radix sort orders them in single precision. Rounding keeps order, so only the values that
    it made equal are then compared, exactly.
    """
    if values.dtype != np.float64 or len(values) < _LARGE:
        order = np.argsort(values.view(np.int64) if values.dtype.kind in "mM" else values)
        return order, values[order]
    order = _radix_order(values)
    ordered = values[order]
    rounded = _single(ordered)
    equal = rounded[1:] == rounded[:-1]
    unsettled = np.flatnonzero(np.append(equal, False) | np.append(False, equal))
    # They are nearly in order already, which the stable sort makes use of.
    exact = unsettled[np.argsort(ordered[unsettled], kind="stable")]
    order[unsettled], ordered[unsettled] = order[exact], ordered[exact]
    return order, ordered


def _single(values: Array) -> Array:
    with np.errstate(over="ignore", under="ignore"):
        return values.astype(np.float32)


def _radix_order(values: Array) -> Array:
    bits = _single(values).view(np.int32)
    # As unsigned integers, these are in the order of the floats.
    bits ^= (bits >> 31) | np.int32(-(2**31))
    low = np.argsort(bits.astype(np.uint16), kind="stable")
    bits >>= 16
    return low[np.argsort(bits.astype(np.uint16)[low], kind="stable")]
