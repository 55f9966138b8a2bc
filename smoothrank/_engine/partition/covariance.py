"""The permutation covariance of treatment sums.

    cov(T) = sum over blocks of  V_b (x) M_b,   V_b = H'H / (k - 1),   M_b = diag(m) - m m' / k

with H the block's centred scores, m its treatment counts and k its size.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..._arrays import Array
from ..layout import Layout


def shares_scores(layout: Layout, by_position: bool) -> bool:
    """Whether all blocks have the same scores: there is one, or they are untied rank positions."""
    return layout.n_blocks == 1 or (by_position and not layout.has_ties)


def from_links(links: Array) -> Array:
    """The matrix with minus these off-diagonal entries whose rows sum to zero.

    That gives the diagonal without a subtraction. The diagonal of ``links`` is overwritten.
    """
    np.fill_diagonal(links, 0.0)
    return np.diag(links.sum(axis=1)) - links


def kronecker_factor(layout: Layout, same_scores: bool) -> float | None:
    """The f for which cov(T) = f (sum of h h') (x) (D - d d' / n), with d the treatment counts.

    There is one if the blocks share their treatments, or are balanced and share their scores.
    """
    if layout.shared:
        size = int(layout.block_size[0])
    elif layout.balanced and same_scores:
        size = layout.n_treatments
    else:
        return None
    return size / (size - 1) / layout.nobs


def block_covariances(layout: Layout, scores: Array) -> dict[tuple[int, int], Array]:
    """The lower triangle of V_b for every block, from rows of centred scores by run."""
    entries = {(i, j): np.empty(layout.n_blocks) for i in range(len(scores)) for j in range(i + 1)}
    done = 0
    for runs, part in layout.parts():
        blocks, divisor = slice(done, done + part.n_blocks), np.maximum(part.block_size - 1, 1)
        weighted = scores[:, runs] * part.run_size
        for (i, j), entry in entries.items():
            entry[blocks] = part.by_block(weighted[i] * scores[j, runs]) / divisor
        done = blocks.stop
    return entries


def treatment_covariance(layout: Layout) -> Callable[[Array], Array]:
    """The function from a number v_b for each block to the sum of v_b M_b."""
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
    """The diagonal of the sum of v_b M_b, in time linear in the data."""
    k = layout.block_size
    if layout.shared:
        held = layout.counts / layout.all_blocks
        return layout.over_blocks(variance) * held * (k[0] - held) / k[0]
    if layout.balanced and not np.ptp(variance):
        return variance[0] * layout.counts * (k[0] - 1) / k[0]
    incidence = layout.incidence
    present = np.diff(incidence.indptr)
    held, sizes = incidence.data, np.repeat(k, present)
    terms = np.repeat(variance, present) * held * (sizes - held) / sizes
    return np.bincount(incidence.indices, terms, layout.n_treatments)


def joint_covariance(layout: Layout, p: int, entry: Callable[[int, int], Array]) -> Array:
    """cov(T) for p scores, with the treatment as the faster index, from the entries of V_b."""
    t, total = layout.n_treatments, treatment_covariance(layout)
    covariance = np.empty((p, t, p, t))
    for i in range(p):
        for j in range(i + 1):
            covariance[i, :, j, :] = covariance[j, :, i, :] = total(entry(i, j))
    return covariance.reshape(p * t, p * t)
