"""The vector of scores h of each observation, centred in its block.

The vector has one score for each component: location, dispersion, and so on.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._arrays import Array, weighted_counts
from ..layout import Layout
from .columns import Cells, Columns, by_category, by_position
from .polynomials import on_ranks, orthonormal
from .rule import ScoreRule


@dataclass(frozen=True, eq=False)
class Scores:
    """The scores of each run, or of each kind of run (see ``columns.py``).

    Attributes
    ----------
    values
        The scores, with a row for each component. Row j is a polynomial of degree j + 1 in the
        location score.
    unit
        The size of one unit of row 0 on the original scale, such as that of the ranks or of the
        response itself.
    sums
        The treatment sums T of the scores, as treatments x components.
    squares
        The sum of h h' over all observations.
    columns
        The columns of the count table whose total statistic the components partition. It is None if
        there is no such table.
    on_columns
        The values of the polynomials at those columns.
    cells
        The counts of each treatment and kind. They are given only if ``values`` has a column for
        each kind. Otherwise ``values`` has a column for each run.
    """

    values: Array
    unit: float
    sums: Array
    squares: Array
    columns: Columns | None = None
    on_columns: Array | None = None
    cells: Cells | None = None

    def per_run(self, row: int | slice = slice(None)) -> Array:
        """Return the chosen rows of ``values``, with a column for each run."""
        if self.cells is None or self.columns is None:
            return self.values[row]
        return self.values[row][..., self.columns.kind]


def rank_scores(layout: Layout, rule: ScoreRule, order: int, blocked: bool) -> Scores:
    """Compute scores that are polynomials in a function of the midranks within each block."""
    if blocked and layout.balanced and (rule.plain_ranks or not layout.has_ties):
        return _position_scores(layout, rule, order)
    if rule.plain_ranks and layout.n_blocks == 1 and not layout.has_ties:
        n = layout.nobs
        values = on_ranks(n, order)
        return Scores(values, np.sqrt((n * n - 1) / 12), _sums(layout, values), n * np.eye(order))
    same_size, width = _same_size(layout), 2 * int(layout.block_size.max()) + 1
    if width**2 > len(layout.run_size):
        k = layout.spread(layout.block_size)
        x = _location_score(rule, layout.midranks(), k, same_size)
        kind, counts = None, layout.run_size
    else:
        # If there are many small blocks, there are few distinct pairs of a block size and a
        # midrank. So the score is computed once for each such pair.
        pair = np.empty(len(layout.run_size), dtype=np.int64)
        for runs, part in layout.parts():
            pair[runs] = part.spread(part.block_size * width) + 2 * part.midranks()
        counts = weighted_counts(pair, layout.run_size, width**2)
        occurring = np.flatnonzero(counts)
        kind, counts = (np.cumsum(counts > 0, dtype=np.int32) - 1)[pair], counts[occurring]
        del pair
        x = _location_score(rule, occurring % width / 2, occurring // width, same_size)
    return _centred(
        layout,
        x,
        kind=kind,
        counts=counts,
        order=order,
        columns=None if blocked else by_category(layout),
    )


def category_scores(layout: Layout, scores: Array, order: int) -> Scores:
    """Compute scores that are polynomials in the given score of each response category."""
    counts = weighted_counts(layout.run_category, layout.run_size, layout.n_categories)
    return _centred(
        layout,
        scores,
        kind=layout.run_category,
        counts=counts,
        order=order,
        columns=by_category(layout),
    )


def _location_score(rule: ScoreRule, rank: Array, k: Array | int, same_size: bool) -> Array:
    """Return the score of a rank in a block of size k.

    If all blocks have the same size, plain ranks are only centred, and are not rescaled.
    """
    return rank - (k + 1) / 2 if rule.plain_ranks and same_size else rule.score_ranks(rank, k)


def tail_scores(layout: Layout) -> Array:
    """Score how far each run lies in the lowest quarter of its block, and in the highest quarter.

    Suppose that a run occupies the fractions u0 to u1 of its block. Its first score is the mean of
    max(1/4 - u, 0) over that interval, and its second is the mean of max(u - 3/4, 0). Each score
    has the mean 1/32 over a whole block, and this is subtracted to centre it.
    """
    k, below = layout.spread(layout.block_size), layout.below()
    width = layout.run_size / k
    rows = []
    for outside in (below, k - below - layout.run_size):
        depth = np.maximum(0.25 - outside / k, 0.0)
        inside = np.minimum(depth, width)
        rows.append(inside / width * (depth - inside / 2) - 1 / 32)
    return np.array(rows)


def untied_variance(layout: Layout, rule: ScoreRule) -> Array:
    """The variance that each block's location scores would have without ties (divisor k - 1)."""
    k = layout.block_size
    if rule.plain_ranks and _same_size(layout):
        return k * (k + 1.0) / 12
    return rule.untied_variance(k)


def _same_size(layout: Layout) -> bool:
    return bool(layout.block_size.min() == layout.block_size.max())


def _position_scores(layout: Layout, rule: ScoreRule, order: int) -> Scores:
    """Compute the scores for balanced blocks, as polynomials in the rank positions.

    Tied observations get the mean of each polynomial over the ranks that they occupy.
    """
    columns = by_position(layout)
    k, t = columns.n, layout.n_treatments
    x = _location_score(rule, np.arange(1.0, k + 1), k, True)
    polynomials = on_ranks(k, order) if rule.plain_ranks else orthonormal(x, np.ones(k), order)
    unit = float(x.std())
    values = columns.average(polynomials)
    values[0] = columns.average(x[None, :] - x.mean())[0] / unit
    values[:, columns.width == k] = 0.0
    cells = columns.cells(layout)
    weighted = values[:, cells.kind] * cells.count
    sums = np.array([np.bincount(cells.treatment, row, t) for row in weighted]).T
    squares = weighted @ values[:, cells.kind].T
    return Scores(
        values=values,
        unit=unit,
        sums=sums,
        squares=squares,
        columns=columns,
        on_columns=polynomials,
        cells=cells,
    )


def _centred(
    layout: Layout, x: Array, kind: Array | None, counts: Array, order: int, columns: Columns | None
) -> Scores:
    """Compute the polynomials in the location scores ``x``, and centre them in each block.

    ``kind`` has the index into ``x`` of each run. It is None if ``x`` has an entry for each run.
    ``counts`` has the number of observations with each entry of ``x``.
    """
    polynomials = orthonormal(x, counts, order)
    low, high = np.argmin(x), np.argmax(x)
    unit = float((x[high] / 2 - x[low] / 2) / (polynomials[0, high] - polynomials[0, low]) * 2)
    q = len(polynomials)
    values = np.empty((q, len(layout.run_size)))
    sums, squares = np.zeros((layout.n_treatments, q)), np.zeros((q, q))
    for runs, part in layout.parts():
        part_values = values[:, runs]
        for row, source in zip(part_values, (x, *polynomials[1:]), strict=True):
            row[:] = source[runs if kind is None else kind[runs]]
            # Subtract the first score of the block. Then a fully tied block is exactly zero, and a
            # large block effect causes no loss of precision.
            row -= part.spread(row[part.block_runs[:-1]])
            if source is x:
                row /= unit
            row -= part.spread(part.by_block(row * part.run_size) / part.block_size)
        sums += _sums(part, part_values)
        squares += [np.einsum("ij,j->i", part_values, row * part.run_weight) for row in part_values]
    on_columns = None if columns is None else polynomials
    return Scores(
        values=values, unit=unit, sums=sums, squares=squares, columns=columns, on_columns=on_columns
    )


def _sums(layout: Layout, values: Array) -> Array:
    return np.array([layout.by_treatment(row) for row in values]).T
