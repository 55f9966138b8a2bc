"""The statistic of the whole count table, which is called the *total*.

Depending on the design, it is Pearson's statistic, Anderson's statistic, or the
Cochran-Mantel-Haenszel (CMH) statistic of general association. In this module, a cell is an entry
of the count table.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ... import _limits
from ..._arrays import Array
from ..layout import Layout
from ..scores.columns import Cells, Columns
from .covariance import from_links, joint_covariance, kronecker_factor, shares_scores
from .metric import NEGLIGIBLE

# The limit on the arithmetic operations for the covariance of a table. They take a few seconds.
_WORK = 4e9


@dataclass(frozen=True, eq=False)
class Total:
    """The quadratic form of the table's deviations from its mean, under their covariance.

    ``root`` standardises the deviations, so that the statistic is a sum of squares. It is a scale
    factor for each column, or a matrix over the columns. In those cases ``rows`` has the weight of
    each treatment in the sum. If ``rows`` is None, ``root`` is a matrix over all the cells.
    """

    columns: Columns
    deviations: Array
    df: int
    root: Array
    rows: Array | None

    @property
    def thinnest(self) -> float:
        """Approximately the smallest variance, other than zero, of a contrast of the cells."""
        lengths = self.root**2 if self.root.ndim == 1 else (self.root**2).sum(axis=0)
        return float(1 / lengths.max() / (1.0 if self.rows is None else self.rows.max()))

    def statistic(self, deviations: Array) -> Array:
        """Compute the statistic of each table in a batch x treatments x columns array."""
        batch, t, _ = deviations.shape
        cells = deviations.T.reshape(len(self.root), -1)
        normal = cells * self.root[:, None] if self.root.ndim == 1 else self.root.T @ cells
        squares = np.einsum("ij,ij->j", normal, normal)
        return squares if self.rows is None else self.rows @ squares.reshape(t, batch)


def expected_table(layout: Layout, columns: Columns, table: Array, by_position: bool) -> Array:
    """The table's mean under permutation."""
    if layout.shared or by_position or layout.repeats > 1:
        return np.outer(layout.counts, table.sum(axis=0) / layout.nobs)
    shares = sparse.diags_array(1 / layout.block_size) @ layout.incidence
    return (shares.T @ _block_kinds(layout, columns)).toarray()


def table_total(layout: Layout, columns: Columns, cells: Cells | None) -> Total | None:
    """Build the `Total`, or return None if its covariance is too large to compute.

    ``cells`` is given if the columns are rank positions, and is None otherwise.
    """
    t, p, by_position = layout.n_treatments, columns.n, cells is not None
    same_scores = shares_scores(layout, by_position)
    factor = kronecker_factor(layout, same_scores)
    if factor is None:
        work = p * p * (len(layout.run_size) + layout.n_blocks * t * (1 + t / 50) + 2e4)
        if t * p > _limits.COVARIANCE_SIDE or work > _WORK:
            return None
    elif not same_scores and p > _limits.COVARIANCE_SIDE:
        return None
    table = columns.table(cells or columns.cells(layout), t)
    deviations = table - expected_table(layout, columns, table, by_position)
    if factor is None:
        root = _inverse_root(joint_covariance(layout, p, _block_entries(layout, columns)))
        return Total(columns, deviations, root.shape[1], root, None)
    if same_scores and columns.width.max() == 1:
        root, rank = 1 / np.sqrt(factor * table.sum(axis=0)), p - 1
    else:
        root = _inverse_root(factor * _pooled_squares(layout, columns, cells))
        rank = root.shape[1]
    return Total(columns, deviations, (t - 1) * rank, root, 1 / layout.counts)


def _block_kinds(layout: Layout, columns: Columns) -> sparse.csr_array:
    """Count the observations of each kind in each block, as blocks x kinds."""
    return sparse.csr_array(
        (layout.run_size.astype(np.float64), columns.kind, layout.block_runs),
        shape=(layout.n_blocks, len(columns.start)),
    )


def _pooled_squares(layout: Layout, columns: Columns, cells: Cells | None) -> Array:
    """Return the sum of h h' over all observations.

    Here h has what an observation adds to each column, centred in its block.
    """
    p = columns.n
    if cells is None:
        kinds = _block_kinds(layout, columns)
        together = (kinds.T @ (sparse.diags_array(1 / layout.block_size) @ kinds)).toarray()
    else:
        # A tie includes both of the positions i < j if it starts at or before i, and ends at or
        # after j.
        ties = np.zeros((p, p))
        counts = np.bincount(cells.kind, cells.count, len(columns.start))
        ties[columns.start, columns.start + columns.width - 1] = counts / columns.width**2
        joined = np.triu(ties.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1], 1)
        together = layout.nobs / p**2 - joined - joined.T
    return from_links(together)


def _block_entries(layout: Layout, columns: Columns) -> Callable[[int, int], Array]:
    """Return a function that gives an entry of V_b for every block, with the columns as scores."""
    kinds, k = _block_kinds(layout, columns), layout.block_size
    features = columns.features().toarray().T
    sums = [kinds @ feature for feature in features]
    divisor = np.maximum(k - 1, 1) * (layout.distinct > 1)
    weight = np.divide(1.0, divisor, out=np.zeros(len(k)), where=divisor > 0)

    def entry(i: int, j: int) -> Array:
        product = features[i] * features[j]
        inner = kinds @ product if product.any() else 0.0
        return (inner * k - sums[i] * sums[j]) / k * weight

    return entry


def _inverse_root(covariance: Array) -> Array:
    """Return a matrix R of full column rank, for which R R' is a generalised inverse."""
    variance = np.diag(covariance)
    scale = np.zeros(len(variance))
    varies = variance > 1e-17 * variance.max()
    scale[varies] = 1 / np.sqrt(variance[varies])
    values, vectors = np.linalg.eigh(covariance * np.outer(scale, scale))
    keep = values > NEGLIGIBLE
    return vectors[:, keep] / np.sqrt(values[keep]) * scale[:, None]
