"""Least squares for a treatment beside two crossed blocking factors, with no dummy matrix."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._arrays import Array


@dataclass(frozen=True, eq=False)
class Additive:
    """The treatments' effects, which sum to zero, and their covariance over the error variance."""

    effects: Array
    covariance: Array
    rank: int
    explained: float
    residual: float
    df_residual: int


def additive(y: Array, weights: Array, treatment: Array, first: Array, second: Array) -> Additive:
    """The factor with more levels is absorbed by its means; the other is then eliminated."""
    small, large = sorted((first, second), key=np.max)
    t, n = int(treatment.max()) + 1, len(y)
    sizes = np.bincount(large, weights)
    y = y - (np.bincount(large, weights * y) / sizes)[large]
    places = np.column_stack([treatment, t + small.astype(np.int64)]).ravel()
    x = sparse.csr_array((np.ones(2 * n), places, np.arange(0, 2 * n + 1, 2)))
    weighted = sparse.diags_array(weights) @ x
    totals = sparse.csc_array((np.ones(n), large, np.arange(n + 1))) @ weighted
    normal = (x.T @ weighted - totals.T @ (sparse.diags_array(1 / sizes) @ totals)).toarray()
    sums, noise = weighted.T @ y, 1e-10 * weights.sum() / t
    blocking, used = _inverse(normal[t:, t:], noise)
    shared = normal[:t, t:] @ blocking
    covariance, rank = _inverse(normal[:t, :t] - shared @ normal[t:, :t], noise)
    adjusted = sums[:t] - shared @ sums[t:]
    effects = covariance @ adjusted
    explained, total = float(effects @ adjusted), float(weights @ y**2)
    residual = total - float(sums[t:] @ blocking @ sums[t:]) - explained
    df = round(weights.sum()) - len(sizes) - used - rank
    return Additive(effects, covariance, rank, explained, residual * (residual > 1e-12 * total), df)


def _inverse(matrix: Array, noise: float) -> tuple[Array, int]:
    values, vectors = np.linalg.eigh(matrix)
    keep = values > noise
    return (vectors[:, keep] / values[keep]) @ vectors[:, keep].T, int(keep.sum())
