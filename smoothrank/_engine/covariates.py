"""The rank analysis of covariance.

Here each category of the layout represents a combination of values of the response and the
covariates. ``variables`` is variables x categories. Its first row has the code of the response in
each category, and each later row has the code of one covariate.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._arrays import Array, offsets
from . import two_samples
from .layout import Layout
from .ranks import placements


def _placer(layout: Layout, codes: Array) -> Callable[[Array], Array]:
    """Return a function that ranks the runs within their blocks by one variable.

    The function takes a weight for each run. It returns each run's placement, which is the weight
    with a lower code plus half of the weight with the same code.
    """
    slots, edges = codes[layout.run_category], None
    if layout.n_blocks > 1:
        width = int(codes.max()) + 1
        keys, slots = np.unique(
            layout.spread(np.arange(layout.n_blocks)) * width + slots, return_inverse=True
        )
        edges = offsets(np.bincount(keys // width))
    return lambda weights: placements(np.bincount(slots, weights), edges)[slots]


def centred_ranks(layout: Layout, variables: Array) -> Array:
    """Return rank / (k + 1) - 1/2 as variables x runs, for ranks within blocks of size k."""
    size = layout.spread(layout.block_size)
    return np.array(
        [(_placer(layout, codes)(layout.run_size) - size / 2) / (size + 1) for codes in variables]
    )


def residuals(ranks: Array, products: Array) -> Array:
    """Return the residuals of the regression of the response's ranks on the covariates' ranks.

    ``products`` is the matrix of the sums of products of the ranks.
    """
    return ranks[0] - np.linalg.solve(products[1:, 1:], products[1:, 0]) @ ranks[1:]


def superiorities(pair: Layout, variables: Array, weights: Array) -> tuple[Array, Array]:
    """Compute the superiority of treatment 1 over treatment 0 for every variable.

    The result has the superiorities as variables x blocks, and the sum over blocks of their
    covariance matrices, each multiplied by the block's weight. `two_samples.Superiority` defines a
    superiority.
    """
    counts = two_samples.run_counts(pair)
    sizes, placers = (
        [pair.by_block(row) for row in counts],
        [_placer(pair, codes) for codes in variables],
    )
    covariance = np.zeros((len(placers), len(placers)))
    for this, other, n, m in zip(counts, counts[::-1], sizes, sizes[::-1], strict=True):
        placed = np.array([place(other) / pair.spread(m) for place in placers])
        shares = np.array([pair.by_block(this * row) / n for row in placed])
        placed -= np.array([pair.spread(row) for row in shares])
        covariance += (placed * (this * pair.spread(weights / np.maximum(n - 1, 1) / n))) @ placed.T
    return shares, covariance
