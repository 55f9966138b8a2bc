"""Sorts a large column of floats faster than a comparison sort does."""

from __future__ import annotations

import numpy as np

from .._arrays import Array

_LARGE = 100_000


def argsort(values: Array) -> tuple[Array, Array]:
    """Return the permutation that sorts ``values``, and the sorted values. NaN is not allowed.

    A large array of float64 is first rounded to single precision and sorted by a radix sort.
    Rounding never reverses the order of two values. Therefore only the values that became equal
    need to be compared again, in full precision.
    """
    if values.dtype != np.float64 or len(values) < _LARGE:
        order = np.argsort(values.view(np.int64) if values.dtype.kind in "mM" else values)
        return order, values[order]
    order = _radix_order(values)
    ordered = values[order]
    rounded = _single(ordered)
    equal = rounded[1:] == rounded[:-1]
    unsettled = np.flatnonzero(np.append(equal, False) | np.append(False, equal))
    # These values are almost in order already, which makes the stable sort fast.
    exact = unsettled[np.argsort(ordered[unsettled], kind="stable")]
    order[unsettled], ordered[unsettled] = order[exact], ordered[exact]
    return order, ordered


def _single(values: Array) -> Array:
    with np.errstate(over="ignore", under="ignore"):
        return values.astype(np.float32)


def _radix_order(values: Array) -> Array:
    """Return the permutation that sorts the values in single precision, in two 16-bit passes."""
    bits = _single(values).view(np.int32)
    # As unsigned integers, these are in the order of the floats.
    bits ^= (bits >> 31) | np.int32(-(2**31))
    low = np.argsort(bits.astype(np.uint16), kind="stable")
    bits >>= 16
    return low[np.argsort(bits.astype(np.uint16)[low], kind="stable")]
