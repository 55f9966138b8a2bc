"""The features of the runs, in the form that the null distributions need.

A *feature* is a number that each observation adds to a sum of its treatment. It is either a score,
or the observation's share of one column of the count table. The statistics of a partition are
functions of the treatment sums of the features.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..._arrays import Array
from .patterns import Patterns


@dataclass(frozen=True, eq=False)
class Features:
    """The features of every run, for a design with ``t`` treatments.

    ``matrix`` is dense or sparse. It has a column for each feature and a row for each kind of run,
    and ``kinds`` has the kind of each run. If ``kinds`` is None, there is a row for each run.
    """

    matrix: Any
    kinds: Array | None
    t: int

    @classmethod
    def of(cls, matrix: Any, kinds: Array | None, t: int) -> Features:
        """Build the features. A sparse matrix is made dense, unless it is wide or large."""
        if not sparse.issparse(matrix):
            return cls(matrix, kinds, t)
        small = matrix.shape[1] <= 128 and matrix.shape[0] * matrix.shape[1] < 1e6
        return cls(matrix.toarray() if small else matrix, kinds, t)

    @property
    def p(self) -> int:
        """The number of features."""
        return int(self.matrix.shape[1])

    def rows(self, runs: Array) -> Array:
        """Return the index of the row of the matrix for each of these runs."""
        return runs if self.kinds is None else self.kinds[runs]

    def dense(self, runs: Array) -> Array:
        """The features of some runs."""
        return dense(self.matrix[self.rows(runs)])

    def mean(self, patterns: Patterns) -> Array:
        """Return the null mean of the sums over these blocks, as treatments x features."""
        share = patterns.sizes * (patterns.frequency / patterns.sizes.sum(axis=1))[:, None]
        kinds = row_matrix(self.rows(patterns.runs), share, self.matrix.shape[0])
        incidence = row_matrix(patterns.treatments, patterns.counts, self.t)
        return dense(incidence.T @ (kinds @ self.matrix))


def row_matrix(columns: Array, values: Array, width: int) -> sparse.csr_array:
    """A sparse matrix with the same number of entries in each row."""
    n, each = columns.shape
    parts = values.ravel(), columns.ravel()
    edges = np.arange(0, n * each + 1, each, dtype=columns.dtype)
    return sparse.csr_array((*parts, edges), shape=(n, width))


def dense(matrix: Any) -> Array:
    """Return a dense array, whether the matrix is dense or sparse."""
    return matrix.toarray() if sparse.issparse(matrix) else matrix
