"""Midranks. A midrank is the mean of the ranks that a run of tied observations occupies."""

from __future__ import annotations

import numpy as np

from .._arrays import Array, offsets


def below(sizes: Array, edges: Array | None = None) -> Array:
    """Return the total size of the runs that lie below each run.

    ``sizes`` has the sizes of the runs along its last axis, in ascending order of the response.
    ``edges`` has the first run of each block, followed by the number of runs. If it is given, the
    count starts again from zero in each block.
    """
    integer_vector = sizes.ndim == 1 and sizes.dtype.kind == "i"
    lower = offsets(sizes)[:-1] if integer_vector else np.cumsum(sizes, axis=-1) - sizes
    if edges is not None and len(edges) > 2:
        lower -= np.repeat(lower[edges[:-1]], edges[1:] - edges[:-1])
    return lower


def placements(sizes: Array, edges: Array | None = None) -> Array:
    """Return the placement of each run: the total size below it, plus half of its own size."""
    return below(sizes, edges) + sizes / 2


def midranks(sizes: Array, edges: Array | None = None) -> Array:
    """Each run's mean rank, counted from 1."""
    ranks = placements(sizes, edges)
    ranks += 0.5
    return ranks
