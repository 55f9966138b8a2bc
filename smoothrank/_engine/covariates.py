"""The rank analysis of covariance. Each category of the layout stands for several variables.

``variables`` is variables x categories: the response's own code, and then each covariate's.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._arrays import Array, offsets
from . import two_samples
from .layout import Layout
from .ranks import placements


def _placer(layout: Layout, codes: Array) -> Callable[[Array], Array]:
    """From a weight for each run, to each run's placement by one variable inside its block."""
    slots, edges = codes[layout.run_category], None
    if layout.n_blocks > 1:
        width = int(codes.max()) + 1
        keys, slots = np.unique(
            layout.spread(np.arange(layout.n_blocks)) * width + slots, return_inverse=True
        )
        edges = offsets(np.bincount(keys // width))
    return lambda weights: placements(np.bincount(slots, weights), edges)[slots]


def centred_ranks(layout: Layout, variables: Array) -> Array:
    """Variables x runs: the rank in the block, over the block's size plus one, less a half."""
    size = layout.spread(layout.block_size)
    return np.array(
        [(_placer(layout, x)(layout.run_size) - size / 2) / (size + 1) for x in variables]
    )


def residuals(ranks: Array, products: Array) -> Array:
    """What the covariates leave of the response. ``products`` are the ranks' sums of products."""
    return ranks[0] - np.linalg.solve(products[1:, 1:], products[1:, 0]) @ ranks[1:]


def superiorities(pair: Layout, variables: Array, weights: Array) -> tuple[Array, Array]:
    """Each variable's superiority in each block, and a weighted sum of their covariances."""
    counts = two_samples.run_counts(pair)
    sizes, placers = [pair.by_block(row) for row in counts], [_placer(pair, x) for x in variables]
    covariance = np.zeros((len(placers), len(placers)))
    for own, other, n, m in zip(counts, counts[::-1], sizes, sizes[::-1], strict=True):
        placed = np.array([place(other) / pair.spread(m) for place in placers])
        shares = np.array([pair.by_block(own * row) / n for row in placed])
        placed -= np.array([pair.spread(row) for row in shares])
        covariance += (placed * (own * pair.spread(weights / np.maximum(n - 1, 1) / n))) @ placed.T
    return shares, covariance
