"""Orthonormal polynomials on any points and weights."""

from __future__ import annotations

import numpy as np

from ..._arrays import Array

# Below this share of its length, what is left of a vector is round-off.
_EXHAUSTED = 1e-11


def orthonormal(x: Array, weights: Array, degree: int) -> Array:
    """The polynomials of degree 1 to ``degree`` at ``x``, a row each, with positive leading terms.

    They have mean 0 and variance 1 under the weights. This is Stieltjes' recurrence, with each
    new row cleared of all earlier ones so that high degrees stay orthogonal. There are fewer rows
    if the points cannot carry that many.
    """
    share = weights / weights.sum()
    basis = np.empty((degree + 1, len(x)))
    basis[0] = 1.0
    low, high = x.min() / 2, x.max() / 2
    if low == high:
        return basis[1:1]
    x = (x / 2 - low) / (high - low)
    x -= x @ share
    for d in range(1, degree + 1):
        row = np.multiply(x, basis[d - 1], out=basis[d])
        weighted = row * share
        start = before = row @ weighted
        for _ in range(3):
            row -= (basis[:d] @ weighted) @ basis[:d]
            weighted = row * share
            left = row @ weighted
            if left > before / 10:
                break
            before = left
        if left <= _EXHAUSTED**2 * start:
            return basis[1:d]
        row /= np.sqrt(left)
    return basis[1:]


def on_ranks(k: int, degree: int) -> Array:
    """`orthonormal` on the ranks 1 to k, equally weighted."""
    if degree**2 > k:
        return orthonormal(np.arange(1.0, k + 1), np.ones(k), degree)
    # At degrees this low the three-term recurrence, whose coefficients are known, is stable.
    d = np.arange(1.0, degree + 1)
    step = np.sqrt(d**2 * (k**2 - d**2) / (4 * (4 * d**2 - 1)))
    basis = np.empty((degree, k))
    for start in range(0, k, 1 << 15):
        rows = basis[:, start : start + (1 << 15)]
        x = np.arange(rows.shape[1]) + (start + (1 - k) / 2)
        rows[0] = x / step[0]
        for i in range(1, degree):
            rows[i] = (x * rows[i - 1] - step[i - 1] * (rows[i - 2] if i > 1 else 1.0)) / step[i]
    return basis
