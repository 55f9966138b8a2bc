"""Scores that compare the blocks with one another: signed ranks, Quade's, and aligned ranks.

These scores depend only on which responses are in each block. So they do not change when the
treatments are permuted within the blocks.
"""

from __future__ import annotations

import numpy as np

from ..._arrays import Array
from ..layout import Layout
from ..ranks import midranks
from .scores import Scores


def pooled_midranks(codes: Array, weights: Array) -> Array:
    """Return the midrank of each item among all the items.

    A higher code means a higher value. ``weights`` counts each item, and a weight may be 0.
    """
    plain = weights.dtype == bool and weights.all()
    if plain and (codes[1:] > codes[:-1]).all():
        return np.arange(1.0, len(codes) + 1)
    return midranks(np.bincount(codes, None if plain else weights))[codes]


def weighted_ranks(layout: Layout, weight: Array) -> Array:
    """Each run's centred midrank times its block's weight."""
    if layout.n_treatments == 2 and layout.complete and not layout.has_ties:
        halves = np.empty((len(weight), 2))
        np.multiply(weight, -0.5, out=halves[:, 0])
        np.multiply(weight, 0.5, out=halves[:, 1])
        return halves.ravel()
    return layout.centred_ranks() * layout.spread(weight)


def centred(layout: Layout, per_run: Array) -> Array:
    """Subtract each block's mean from its runs. A fully tied block becomes exactly zero."""
    per_run = per_run - layout.spread(per_run[layout.block_runs[:-1]])
    return per_run - layout.spread(layout.by_block(per_run * layout.run_size) / layout.block_size)


def location_scores(layout: Layout, per_run: Array) -> Scores:
    """Build `Scores` with only a location component, from scores already centred in each block."""
    squares = per_run @ (per_run if len(per_run) == layout.nobs else per_run * layout.run_weight)
    return Scores(per_run[None], 1.0, layout.by_treatment(per_run)[:, None], np.array([[squares]]))
