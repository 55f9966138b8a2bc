"""The sampler for any blocks: many resamples from few shuffles, by one matrix product.

The scores are shuffled K times and the treatment labels M times, always inside the blocks. Each
pair of one shuffle of the labels and one of the scores is a resample, so there is a grid of M rows
and K columns. Any two cells of the grid are independent, and so a count over the cells has the
binomial variance.

More than two cells are not independent. The p-value is still exactly valid, because the observed
data are put into one cell, which is chosen at random. Under the null hypothesis the grid then has
the same distribution whichever cell that is, so the rank of that cell is uniform. Where the
observed blocks are not given, K is 1, and all the resamples are independent.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ...._arrays import Array, code_type, index_type
from ...layout import Layout
from ..exact.plan import lattice
from ..features import Features, dense
from ..patterns import Patterns, observed_treatments

# Nanoseconds to shuffle one observation.
SHUFFLING = 12.0
# Nanoseconds for one observation: to copy one of its features, and to add the features of a sparse
# matrix to a sum.
_COPYING, _ADDING_SPARSE = 1.0, 20.0
# Nanoseconds to add one byte of an observation's features to a sum. With dense labels that is done
# for each treatment but one, and with sparse labels only for the observation's own treatment.
_DENSE_BYTE, _SPARSE_BYTE = 0.009, 0.04
# The most bytes in the shuffled scores, and in the labels of one batch.
_SCORE_BYTES, _LABEL_BYTES = 1 << 25, 1 << 24
# A batch should hold this many rows of the grid, or its product is slow.
_LEAST_ROWS = 8


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """The quickest form of the product that loses no precision.

    The features are ``unit`` times ``matrix``, whose type may be narrower than theirs. ``cost`` is
    the nanoseconds that one observation adds to one resample.
    """

    matrix: Any
    unit: float
    dense_labels: bool
    cost: float

    @classmethod
    def of(cls, features: Features, most_added: float) -> Arithmetic:
        """Choose the arithmetic for sums that have at most ``most_added`` terms."""
        if sparse.issparse(features.matrix):
            return cls(features.matrix, 1.0, False, _ADDING_SPARSE)
        matrix, unit, largest = features.matrix, 1.0, math.inf
        if (whole := whole_multiples(matrix)) is not None:
            matrix, unit = whole
            largest = np.abs(matrix).max() * most_added
        # Sums of whole numbers are exact in these types, up to these sizes.
        for_dense = np.dtype(np.float32 if largest < 2**24 else np.float64)
        for_sparse = np.dtype(np.int16) if largest < 2**15 else for_dense
        by_dense = for_dense.itemsize * _DENSE_BYTE * (features.t - 1)
        by_sparse = for_sparse.itemsize * _SPARSE_BYTE
        return cls(
            matrix=matrix.astype(for_dense if by_dense < by_sparse else for_sparse),
            unit=unit,
            dense_labels=by_dense < by_sparse,
            cost=min(by_dense, by_sparse) * features.p,
        )

    def columns(self, observations: float, n: int, most_cells: int) -> int:
        """Return the quickest K for n resamples, in batches of at most ``most_cells``."""
        if sparse.issparse(self.matrix):
            return 1
        p = self.matrix.shape[1]
        quickest = math.sqrt(n * SHUFFLING / (SHUFFLING + _COPYING * p))
        fitting = _SCORE_BYTES / (observations * p * self.matrix.itemsize)
        return max(1, int(min(quickest, fitting, most_cells / _LEAST_ROWS)))

    def cost_with(self, columns: int) -> float:
        """Return ``cost`` plus the observation's share of the time to shuffle the labels."""
        return self.cost + SHUFFLING / columns


def whole_multiples(matrix: Array) -> tuple[Array, float] | None:
    """Write the matrix as whole numbers times a unit. Return None if that is not possible."""
    # The first rows show at little cost that most scores are not multiples of one unit.
    spaced = lattice(np.append(matrix[:16], 0.0)) and lattice(np.append(matrix, 0.0))
    if spaced is None:
        return None
    unit = spaced[1] or 1.0
    whole = np.rint(matrix / unit)
    # A column of very small numbers must keep its digits too.
    exact = np.abs(whole * unit - matrix).max(axis=0) <= 1e-13 * np.abs(matrix).max(axis=0)
    return (whole, unit) if exact.all() else None


@dataclass(frozen=True, eq=False)
class Observed:
    """The data, and the number of the cell that holds them. Cells are numbered row by row."""

    layout: Layout
    cell: int


class Products:
    """Draws the sums of some blocks. It holds the K shuffles of the scores, and only reads them."""

    def __init__(
        self,
        groups: Sequence[Patterns],
        features: Features,
        arithmetic: Arithmetic,
        columns: int,
        observed: Observed | None,
        rng: np.random.Generator,
    ) -> None:
        """All blocks of a group have one size. With several ``columns``, give ``observed``."""
        self.columns, self._arithmetic, self._t = columns, arithmetic, features.t
        blocks = [group.blocks() for group in groups]
        sizes = np.array([block.sizes[0].sum() for block in blocks])
        lengths = sizes * [len(block) for block in blocks]
        # For each size of block, the number of observations in all such blocks.
        self._sections = [(int(k), int(lengths[sizes == k].sum())) for k in dict.fromkeys(sizes)]
        labels = np.concatenate([np.repeat(x.treatments, x.counts.ravel()) for x in blocks])
        kinds = np.concatenate([np.repeat(features.rows(x.runs), x.sizes.ravel()) for x in blocks])
        self._labels = labels.astype(code_type(features.t))
        self._total = np.bincount(kinds, minlength=features.matrix.shape[0]) @ features.matrix
        self._observed_row: tuple[int, Array] | None = None
        if columns == 1:
            self._scores = arithmetic.matrix[kinds]
            return
        assert observed is not None
        orders = self._shuffled(np.arange(len(kinds)), columns, rng)
        row, column = divmod(observed.cell, columns)
        treatments = np.concatenate([observed_treatments(observed.layout, x) for x in groups])
        self._observed_row = row, treatments[orders[column]]
        by_feature = arithmetic.matrix[kinds].T.take(orders, axis=1).reshape(-1, len(kinds)).T
        self._scores = by_feature if arithmetic.dense_labels else np.ascontiguousarray(by_feature)

    @property
    def most_cells(self) -> int:
        """The largest batch whose labels take a bounded amount of memory."""
        return self.columns * max(1, _LABEL_BYTES // (16 * len(self._labels)))

    def draw(self, start: int, size: int, rng: np.random.Generator) -> Array:
        """Return the sums of ``size`` cells, with the shape cells x treatments x features.

        The first of them has the number ``start``, and must be at the start of a row.
        """
        first_row, rows = start // self.columns, -(-size // self.columns)
        labels = self._shuffled(self._labels, rows, rng)
        if self._observed_row and 0 <= self._observed_row[0] - first_row < rows:
            labels[self._observed_row[0] - first_row] = self._observed_row[1]
        # For one shuffle of a very large study, dense labels would take too much memory.
        use_dense = self._arithmetic.dense_labels and len(self._labels) < _LABEL_BYTES // 16
        product = self._with_dense_labels(labels) if use_dense else self._with_sparse_labels(labels)
        p, summed = len(self._total), len(product) // rows
        sums = np.empty((p, self._t, rows, self.columns))
        by_feature = product.reshape(summed, rows, p, self.columns).transpose(2, 0, 1, 3)
        np.multiply(by_feature, self._arithmetic.unit, out=sums[:, :summed], dtype=np.float64)
        if summed < self._t:
            np.subtract(self._total[:, None, None], sums[:, :-1].sum(axis=1), out=sums[:, -1])
        return sums.reshape(p, self._t, -1).T[:size]

    def _shuffled(self, values: Array, times: int, rng: np.random.Generator) -> Array:
        """Shuffle the values inside the blocks. Each row of the result is a separate shuffle."""
        # numpy swaps items of eight bytes fastest.
        result, start = np.tile(values.astype(np.int64), (times, 1)), 0
        for k, length in self._sections:
            in_blocks = result[:, start : start + length].reshape(times, -1, k)
            rng.permuted(in_blocks, axis=2, out=in_blocks)
            start += length
        return result

    def _with_dense_labels(self, labels: Array) -> Array:
        """The sums of all treatments except the last, which follows from the total."""
        indicators = np.empty((self._t - 1, *labels.shape), dtype=self._scores.dtype)
        narrow = labels.astype(self._labels.dtype)
        for treatment, indicator in enumerate(indicators):
            indicator[:] = narrow == treatment
        return indicators.reshape(-1, labels.shape[1]) @ self._scores

    def _with_sparse_labels(self, labels: Array) -> Array:
        """The sums of all treatments, in a time that does not depend on their number."""
        rows, n = labels.shape
        kind = index_type(max(labels.size, rows * self._t))
        places = labels.T.astype(kind, order="C")
        places *= rows
        places += np.arange(rows, dtype=kind)
        edges = np.arange(0, labels.size + 1, rows, dtype=kind)
        ones = np.ones(labels.size, dtype=self._scores.dtype)
        indicators = sparse.csc_array((ones, places.ravel(), edges), shape=(rows * self._t, n))
        return dense(indicators @ self._scores)
