"""The covariance S of the treatment sums of one component, which is called its *metric*.

The statistics, the effects and their variances are computed from it. In the formulas, d has the
treatment counts, D = diag(d), and n is the number of observations.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..._arrays import Array
from ..._errors import DataError

# If orthogonalisation leaves less than this fraction of a variance, what remains is only rounding
# error.
NEGLIGIBLE = 1e-10


@dataclass(frozen=True, eq=False)
class Proportional:
    """A covariance of the form S = v (D - d d' / n).

    No matrix of treatments x treatments is stored, so there can be thousands of treatments.
    """

    variance: float
    counts: Array

    @property
    def rank(self) -> int:
        return len(self.counts) - 1

    @property
    def diagonal(self) -> Array:
        n = self.counts.sum()
        return self.variance * self.counts * (n - self.counts) / n

    def times(self, vector: Array) -> Array:
        """S times a vector."""
        return self.variance * self.counts * (vector - vector @ self.counts / self.counts.sum())

    def whiten(self, sums: Array) -> Array:
        """Return each treatment's signed contribution. Their squares sum to the chi-squared."""
        return sums / np.sqrt(self.variance * self.counts)

    def effects(self, sums: Array) -> Array:
        """A generalised inverse of S, times the sums."""
        return sums / (self.variance * self.counts)

    def effect_variance(self) -> Array:
        """The variance of each effect, about their weighted mean."""
        return (1 / self.counts - 1 / self.counts.sum()) / self.variance

    def difference_variance(self, a: Array, b: Array) -> Array:
        """The variance of effect a minus effect b."""
        return (1 / self.counts[a] + 1 / self.counts[b]) / self.variance

    def comparable(self, a: Array, b: Array) -> Array:
        """Whether effect a minus effect b can be estimated."""
        return np.ones(len(a), dtype=bool)


@dataclass(frozen=True, eq=False)
class General:
    """A covariance S of any form.

    ``vectors`` and ``values`` are the eigenvectors and eigenvalues of D^-1/2 S D^-1/2, without
    those whose eigenvalue is zero. ``pieces`` gives each treatment the number of its connected set,
    which is a set of treatments that are linked through the blocks. The methods have the same
    meanings as in `Proportional`.
    """

    matrix: Array
    counts: Array
    vectors: Array
    values: Array
    pieces: Array

    @property
    def rank(self) -> int:
        return len(self.values)

    @property
    def diagonal(self) -> Array:
        return np.diag(self.matrix)

    @cached_property
    def root(self) -> Array:
        """R, for which R R' is a generalised inverse of S."""
        return self.vectors / np.sqrt(self.values) / np.sqrt(self.counts)[:, None]

    def times(self, vector: Array) -> Array:
        return self.matrix @ vector

    def whiten(self, sums: Array) -> Array:
        return (sums @ self.root) @ self.vectors.T

    def effects(self, sums: Array) -> Array:
        return (sums @ self.root) @ self.root.T

    def effect_variance(self) -> Array:
        return np.square(self.root).sum(axis=1)

    def difference_variance(self, a: Array, b: Array) -> Array:
        return _distances(self.root, a, b)

    def comparable(self, a: Array, b: Array) -> Array:
        # The contrast must lie in the column space of S. So its projection on the eigenvectors must
        # have the same length as the contrast itself.
        whole = 1 / self.counts[a] + 1 / self.counts[b]
        inside = _distances(self.vectors / np.sqrt(self.counts)[:, None], a, b)
        return (self.pieces[a] == self.pieces[b]) & (whole - inside < 1e-8 * whole)


Metric: TypeAlias = Proportional | General


def connected(matrix: Array, counts: Array) -> General:
    """Build the metric of a matrix that is a sum of v_b M_b (see ``covariance.py``).

    The rank is found from which treatments the blocks connect. It is not estimated from the
    eigenvalues.
    """
    from scipy.sparse.csgraph import connected_components

    n_pieces, pieces = connected_components(matrix != 0, directed=False)
    if n_pieces == len(counts):
        raise DataError(
            "These scores do not vary in any block that has two or more treatments. "
            "Use other scores."
        )
    values, vectors = _spectrum(matrix, counts)
    if values[n_pieces] < 1e-12 * values[-1]:
        raise DataError(
            "Some treatments are linked only by blocks whose weight is less than 1e-12 times that "
            "of the other blocks, so the test cannot be computed reliably. Analyse the large "
            "blocks separately."
        )
    return General(matrix, counts, vectors[:, n_pieces:], values[n_pieces:], pieces)


def reduced(matrix: Array, counts: Array, before: Array, pieces: Array) -> General:
    """Build the metric of a component after the earlier components have been removed from it.

    ``matrix`` is the covariance that remains, and ``before`` is the covariance before the removal.
    """
    values, vectors = _spectrum(matrix, counts)
    keep = values > NEGLIGIBLE * (np.diag(before) / counts).max()
    return General(matrix, counts, vectors[:, keep], values[keep], pieces)


def _spectrum(matrix: Array, counts: Array) -> tuple[Array, Array]:
    values, vectors = np.linalg.eigh(matrix / np.sqrt(np.outer(counts, counts)))
    return values, vectors


def _distances(points: Array, a: Array, b: Array) -> Array:
    """Return the squared distance between the rows ``a[i]`` and ``b[i]`` of ``points``."""
    inner = points @ points.T
    return inner[a, a] + inner[b, b] - 2 * inner[a, b]
