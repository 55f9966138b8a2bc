"""The statistic of the whole count table: Pearson's, Anderson's or CMH general association."""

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

# Arithmetic steps that the covariance of a table may take: some seconds.
_WORK = 4e9


@dataclass(frozen=True, eq=False)
class Total:
    """The quadratic form of a table's deviations under their covariance.

    ``root`` takes deviations to unit normals. It is a scale for each column, a matrix over the
    columns, or, where ``rows`` is None, a matrix over all cells.
    """

    columns: Columns
    deviations: Array
    df: int
    root: Array
    rows: Array | None

    @property
    def thinnest(self) -> float:
        """About the least variance of any contrast of the cells that varies at all."""
        lengths = self.root**2 if self.root.ndim == 1 else (self.root**2).sum(axis=0)
        return float(1 / lengths.max() / (1.0 if self.rows is None else self.rows.max()))

    def statistic(self, deviations: Array) -> Array:
        """From batch x treatments x columns to the statistic of each."""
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
    """The total, or None if its covariance is too large. ``cells`` come with rank positions."""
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
    """Blocks x kinds: the observations of each."""
    return sparse.csr_array(
        (layout.run_size.astype(np.float64), columns.kind, layout.block_runs),
        shape=(layout.n_blocks, len(columns.start)),
    )


def _pooled_squares(layout: Layout, columns: Columns, cells: Cells | None) -> Array:
    """The sum of h h' over all observations, for h the centred row of column shares."""
    p = columns.n
    if cells is None:
        kinds = _block_kinds(layout, columns)
        together = (kinds.T @ (sparse.diags_array(1 / layout.block_size) @ kinds)).toarray()
    else:
        # Two positions i < j are joined by every tie that starts by i and ends at j or later.
        ties = np.zeros((p, p))
        counts = np.bincount(cells.kind, cells.count, len(columns.start))
        ties[columns.start, columns.start + columns.width - 1] = counts / columns.width**2
        joined = np.triu(ties.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1], 1)
        together = layout.nobs / p**2 - joined - joined.T
    return from_links(together)


def _block_entries(layout: Layout, columns: Columns) -> Callable[[int, int], Array]:
    """The entries of each block's V_b, for the columns as scores."""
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
    """R of full column rank, for which R R' is a generalised inverse."""
    variance = np.diag(covariance)
    scale = np.zeros(len(variance))
    varies = variance > 1e-17 * variance.max()
    scale[varies] = 1 / np.sqrt(variance[varies])
    values, vectors = np.linalg.eigh(covariance * np.outer(scale, scale))
    keep = values > NEGLIGIBLE
    return vectors[:, keep] / np.sqrt(values[keep]) * scale[:, None]
