"""Least squares for a treatment and two crossed blocking factors, with no dense design matrix."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._arrays import Array


@dataclass(frozen=True, eq=False)
class Additive:
    """The fit of the additive model.

    Attributes
    ----------
    effects, covariance
        The treatment effects, which sum to zero, and their covariance divided by the error
        variance.
    rank, explained
        The degrees of freedom and the sum of squares of the treatment, adjusted for the blocks.
    residual, df_residual
        The residual sum of squares and its degrees of freedom.
    """

    effects: Array
    covariance: Array
    rank: int
    explained: float
    residual: float
    df_residual: int


def additive(y: Array, weights: Array, treatment: Array, first: Array, second: Array) -> Additive:
    """Fit y to the treatment and the blocking factors ``first`` and ``second``.

    The blocking factor with more levels is removed by subtracting its means. The other one is then
    eliminated from the normal equations.
    """
    small, large = sorted((first, second), key=np.max)
    t, n = int(treatment.max()) + 1, len(y)
    sizes = np.bincount(large, weights)
    y = y - (np.bincount(large, weights * y) / sizes)[large]
    places = np.column_stack([treatment, t + small.astype(np.int64)]).ravel()
    dummies = sparse.csr_array((np.ones(2 * n), places, np.arange(0, 2 * n + 1, 2)))
    weighted = sparse.diags_array(weights) @ dummies
    totals = sparse.csc_array((np.ones(n), large, np.arange(n + 1))) @ weighted
    normal = (dummies.T @ weighted - totals.T @ (sparse.diags_array(1 / sizes) @ totals)).toarray()
    sums, noise = weighted.T @ y, 1e-10 * weights.sum() / t
    blocking, blocking_rank = _inverse(normal[t:, t:], noise)
    shared = normal[:t, t:] @ blocking
    covariance, rank = _inverse(normal[:t, :t] - shared @ normal[t:, :t], noise)
    adjusted = sums[:t] - shared @ sums[t:]
    effects = covariance @ adjusted
    explained, total = float(effects @ adjusted), float(weights @ y**2)
    residual = total - float(sums[t:] @ blocking @ sums[t:]) - explained
    df = round(weights.sum()) - len(sizes) - blocking_rank - rank
    return Additive(
        effects=effects,
        covariance=covariance,
        rank=rank,
        explained=explained,
        residual=residual * (residual > 1e-12 * total),
        df_residual=df,
    )


def _inverse(matrix: Array, noise: float) -> tuple[Array, int]:
    """Return a generalised inverse and the rank. Eigenvalues up to ``noise`` count as zero."""
    values, vectors = np.linalg.eigh(matrix)
    keep = values > noise
    return (vectors[:, keep] / values[keep]) @ vectors[:, keep].T, int(keep.sum())
