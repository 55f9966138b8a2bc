"""Midranks: the rank that tied observations share."""

from __future__ import annotations

import numpy as np

from .._arrays import Array, offsets


def below(sizes: Array, edges: Array | None = None) -> Array:
    """For runs of ties in ascending order, along the last axis: the weight that lies under each.

    With ``edges``, the count starts again at each of those runs; the last edge is the end.
    """
    whole = sizes.ndim == 1 and sizes.dtype.kind == "i"
    passed = offsets(sizes)[:-1] if whole else np.cumsum(sizes, axis=-1) - sizes
    if edges is not None and len(edges) > 2:
        passed -= np.repeat(passed[edges[:-1]], edges[1:] - edges[:-1])
    return passed


def placements(sizes: Array, edges: Array | None = None) -> Array:
    """The weight under each run, and half of its own."""
    return below(sizes, edges) + sizes / 2


def midranks(sizes: Array, edges: Array | None = None) -> Array:
    """Each run's mean rank, counted from 1."""
    ranks = placements(sizes, edges)
    ranks += 0.5
    return ranks
