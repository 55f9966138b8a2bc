"""Orthonormal polynomials on any points and weights."""

from __future__ import annotations

import numpy as np

from ..._arrays import Array

# If orthogonalisation leaves less than this fraction of a vector's length, what remains is only
# rounding error.
_EXHAUSTED = 1e-11


def orthonormal(x: Array, weights: Array, degree: int) -> Array:
    """Evaluate the orthonormal polynomials of degree 1 to ``degree`` at the points ``x``.

    The result has a row for each polynomial. Each has mean 0 and variance 1 under the weights, and
    a positive leading coefficient. There are fewer rows if there are too few distinct points for
    that degree.

    The method is Stieltjes' recurrence. Each new row is made orthogonal to all the earlier rows, so
    that the high degrees stay orthogonal.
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
            remaining = row @ weighted
            if remaining > before / 10:
                break
            before = remaining
        if remaining <= _EXHAUSTED**2 * start:
            return basis[1:d]
        row /= np.sqrt(remaining)
    return basis[1:]


def on_ranks(k: int, degree: int) -> Array:
    """`orthonormal` on the ranks 1 to k, equally weighted."""
    if degree**2 > k:
        return orthonormal(np.arange(1.0, k + 1), np.ones(k), degree)
    # The coefficients of the three-term recurrence are known, and at these low degrees it is
    # stable.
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
