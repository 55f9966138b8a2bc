"""The permutation covariance of treatment sums.

    cov(T) = sum over blocks of  V_b (x) M_b,   V_b = H'H / (k - 1),   M_b = diag(m) - m m' / k

Here T has the treatment sums, and (x) is the Kronecker product. For block b, H has a row h of
centred scores for each observation, m has the treatment counts, and k is the size of the block.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..._arrays import Array
from ..layout import Layout


def shares_scores(layout: Layout, by_position: bool) -> bool:
    """Whether all blocks have the same set of scores.

    This is true if there is only one block, or if the scores are rank positions with no ties.
    """
    return layout.n_blocks == 1 or (by_position and not layout.has_ties)


def from_links(links: Array) -> Array:
    """Build the matrix whose off-diagonal entries are ``-links`` and whose rows sum to zero.

    The diagonal is found as a sum, so no precision is lost in a subtraction. The diagonal of
    ``links`` is overwritten.
    """
    np.fill_diagonal(links, 0.0)
    return np.diag(links.sum(axis=1)) - links


def kronecker_factor(layout: Layout, same_scores: bool) -> float | None:
    """Return the number f for which cov(T) = f (sum of h h') (x) (D - d d' / n), or None.

    Here d has the treatment counts, D = diag(d), and n is the number of observations. Such a number
    exists if all blocks have the same treatment counts, or if the blocks are balanced and all have
    the same set of scores.
    """
    if layout.shared:
        size = int(layout.block_size[0])
    elif layout.balanced and same_scores:
        size = layout.n_treatments
    else:
        return None
    return size / (size - 1) / layout.nobs


def block_covariances(layout: Layout, scores: Array) -> dict[tuple[int, int], Array]:
    """Compute the lower triangle of V_b for every block.

    ``scores`` has a row for each centred score and a column for each run. The result maps (i, j) to
    that entry of V_b in each block.
    """
    entries = {(i, j): np.empty(layout.n_blocks) for i in range(len(scores)) for j in range(i + 1)}
    first_block = 0
    for runs, part in layout.parts():
        blocks, divisor = (
            slice(first_block, first_block + part.n_blocks),
            np.maximum(part.block_size - 1, 1),
        )
        weighted = scores[:, runs] * part.run_size
        for (i, j), entry in entries.items():
            entry[blocks] = part.by_block(weighted[i] * scores[j, runs]) / divisor
        first_block = blocks.stop
    return entries


def treatment_covariance(layout: Layout) -> Callable[[Array], Array]:
    """Return a function that takes a number v_b for each block, and gives the sum of v_b M_b."""
    incidence = layout.incidence
    b, t = incidence.shape
    dense = incidence.toarray() if b * t <= 4 * incidence.nnz + 10_000 else None

    def total(variance: Array) -> Array:
        weight = variance * layout.repeats / layout.block_size
        if dense is None:
            meetings = (incidence.T @ (sparse.diags_array(weight) @ incidence)).toarray()
        else:
            meetings = np.zeros((t, t))
            step = max(t, 100_000 // t)
            for i in range(0, b, step):
                meetings += (dense[i : i + step].T * weight[i : i + step]) @ dense[i : i + step]
        return from_links(meetings)

    return total


def own_variances(layout: Layout, variance: Array) -> Array:
    """Return the diagonal of the sum of v_b M_b, in time proportional to the size of the data."""
    k = layout.block_size
    if layout.shared:
        per_block = layout.counts / layout.all_blocks
        return layout.over_blocks(variance) * per_block * (k[0] - per_block) / k[0]
    if layout.balanced and not np.ptp(variance):
        return variance[0] * layout.counts * (k[0] - 1) / k[0]
    incidence = layout.incidence
    present = np.diff(incidence.indptr)
    per_block, sizes = incidence.data, np.repeat(k, present)
    terms = np.repeat(variance, present) * per_block * (sizes - per_block) / sizes
    return np.bincount(incidence.indices, terms, layout.n_treatments)


def joint_covariance(layout: Layout, p: int, entry: Callable[[int, int], Array]) -> Array:
    """Build cov(T) for p scores. ``entry(i, j)`` must give that entry of V_b for every block.

    The rows and columns are ordered by score, and by treatment within each score.
    """
    t, total = layout.n_treatments, treatment_covariance(layout)
    covariance = np.empty((p, t, p, t))
    for i in range(p):
        for j in range(i + 1):
            covariance[i, :, j, :] = covariance[j, :, i, :] = total(entry(i, j))
    return covariance.reshape(p * t, p * t)
