"""Small array helpers that every layer shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def ones(n: int) -> Array:
    """A read-only vector of integer ones that takes no memory."""
    return np.broadcast_to(np.int64(1), (n,))


def index_type(n: int) -> Any:
    """Return int32 if it can represent n, and otherwise int64."""
    return np.int32 if n < 2**31 else np.int64


def code_type(n: int) -> Any:
    """Return the smallest integer type that can represent every number from -1 to n."""
    return np.min_scalar_type(-n - 1)


def firsts(ordered: Array) -> Array:
    """Mark the first element, and each element that differs from the one before it."""
    mask = np.ones(len(ordered), dtype=bool)
    mask[1:] = ordered[1:] != ordered[:-1]
    return mask


def offsets(lengths: Array) -> Array:
    """Return where each of some consecutive segments starts, and then where the last one ends."""
    result = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=result[1:])
    return result


def ranges(starts: Array, lengths: Array) -> Array:
    """``range(start, start + length)`` for each pair, concatenated."""
    edges = offsets(lengths)
    return np.repeat(starts - edges[:-1], lengths) + np.arange(edges[-1])


def weighted_counts(codes: Array, weights: Array | None, n: int) -> Array:
    """Compute ``np.bincount`` in pieces, so that its copies of the arguments stay small."""
    step = max(1 << 16, 8 * n)
    total = np.zeros(n)
    for i in range(0, len(codes), step):
        part = slice(i, i + step)
        total += np.bincount(codes[part], None if weights is None else weights[part], n)
    return total


def runs_of(ordered: Array) -> tuple[Array, Array]:
    """The distinct values of a sorted vector, and how often each occurs."""
    mask = firsts(ordered)
    if mask.all():
        return ordered, ones(len(ordered))
    starts = np.flatnonzero(mask)
    return ordered[starts], np.diff(starts, append=len(ordered))


def tally(keys: Array, weights: Array | None, bound: int) -> tuple[Array, Array]:
    """Return the distinct keys in ascending order, and the total weight of each.

    The keys must lie in ``range(bound)``, and the weights must be positive. The function may sort
    ``keys`` in place.
    """
    if bound <= 2 * len(keys):
        totals = weighted_counts(keys, weights, bound)
        present = np.flatnonzero(totals)
        return present, totals[present].astype(np.int64 if weights is None else weights.dtype)
    if weights is None:
        keys.sort()
        return runs_of(keys)
    order = np.argsort(keys)
    keys = keys[order]
    starts = np.flatnonzero(firsts(keys))
    return keys[starts], np.add.reduceat(weights[order], starts)


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """Find the distinct rows of a matrix, and number them.

    The result has the position at which each distinct row first occurs, and the number of the
    distinct row that each row equals. Rows of integers must not be negative, and are numbered in
    ascending order.
    """
    if len(rows) == 1:
        return np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    dtype = rows.dtype if rows.dtype.kind == "f" else np.min_scalar_type(rows.max())
    compact = np.ascontiguousarray(rows, dtype=dtype.newbyteorder(">"))
    row_bytes = compact.view(f"V{compact.itemsize * compact.shape[1]}").ravel()
    return np.unique(row_bytes, return_index=True, return_inverse=True)[1:]
