"""The covariance S of one component's treatment sums, and what is measured by it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..._arrays import Array
from ..._errors import DataError

# A variance below this share of what it was before orthogonalisation is round-off.
NEGLIGIBLE = 1e-10


@dataclass(frozen=True, eq=False)
class Proportional:
    """S = v (D - d d' / n). It needs no t x t matrix, so it serves thousands of treatments."""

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
        """Signed contributions, whose squares add up to the chi-squared statistic."""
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
    """Any S, through the eigenvectors of D^-1/2 S D^-1/2 that are not null.

    ``pieces`` numbers the sets of treatments that the blocks connect.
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
        # The contrast must lie in the span of S: nothing is left of it outside the eigenvectors.
        whole = 1 / self.counts[a] + 1 / self.counts[b]
        inside = _distances(self.vectors / np.sqrt(self.counts)[:, None], a, b)
        return (self.pieces[a] == self.pieces[b]) & (whole - inside < 1e-8 * whole)


Metric: TypeAlias = Proportional | General


def connected(matrix: Array, counts: Array) -> General:
    """The metric of a sum of v_b M_b. Its rank is read from the blocks' links, not estimated."""
    from scipy.sparse.csgraph import connected_components

    n_pieces, pieces = connected_components(matrix != 0, directed=False)
    if n_pieces == len(counts):
        raise DataError("These scores vary in no block that has two treatments. Use other scores.")
    values, vectors = _spectrum(matrix, counts)
    if values[n_pieces] < 1e-12 * values[-1]:
        raise DataError(
            "Some treatments are linked only by blocks that weigh less than 1e-12 of the others, "
            "so the test cannot be computed reliably. Analyse the large blocks apart."
        )
    return General(matrix, counts, vectors[:, n_pieces:], values[n_pieces:], pieces)


def reduced(matrix: Array, counts: Array, before: Array, pieces: Array) -> General:
    """The metric of what is left of the covariance ``before`` after earlier components."""
    values, vectors = _spectrum(matrix, counts)
    keep = values > NEGLIGIBLE * (np.diag(before) / counts).max()
    return General(matrix, counts, vectors[:, keep], values[keep], pieces)


def _spectrum(matrix: Array, counts: Array) -> tuple[Array, Array]:
    values, vectors = np.linalg.eigh(matrix / np.sqrt(np.outer(counts, counts)))
    return values, vectors


def _distances(points: Array, a: Array, b: Array) -> Array:
    inner = points @ points.T
    return inner[a, a] + inner[b, b] - 2 * inner[a, b]
