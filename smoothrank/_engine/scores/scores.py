"""The score vector h of each observation, centred in its block."""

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
    """Scores for each run, or for each kind of run.

    Attributes
    ----------
    values
        A row for each component. Row j is a polynomial of degree j + 1 in the location score.
    unit
        One unit of row 0 on the scale that the user knows: ranks, or the response itself.
    sums
        Treatments x components: T.
    squares
        The sum of h h' over all observations.
    columns, on_columns
        The count table whose total the components partition, if there is one, and the
        polynomials on its columns.
    cells
        Given if ``values`` has a column for each of the table's kinds, not for each run.
    """

    values: Array
    unit: float
    sums: Array
    squares: Array
    columns: Columns | None = None
    on_columns: Array | None = None
    cells: Cells | None = None

    def per_run(self, row: int | slice = slice(None)) -> Array:
        """Rows of scores with a column for each run."""
        if self.cells is None or self.columns is None:
            return self.values[row]
        return self.values[row][..., self.columns.kind]


def rank_scores(layout: Layout, rule: ScoreRule, order: int, blocked: bool) -> Scores:
    """Polynomials in a function of the within-block midranks."""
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
        # Many small blocks have few distinct pairs of a size and a midrank.
        pair = np.empty(len(layout.run_size), dtype=np.int64)
        for runs, part in layout.parts():
            pair[runs] = part.spread(part.block_size * width) + 2 * part.midranks()
        counts = weighted_counts(pair, layout.run_size, width**2)
        seen = np.flatnonzero(counts)
        kind, counts = (np.cumsum(counts > 0, dtype=np.int32) - 1)[pair], counts[seen]
        del pair
        x = _location_score(rule, seen % width / 2, seen // width, same_size)
    return _centred(layout, x, kind, counts, order, None if blocked else by_category(layout))


def category_scores(layout: Layout, scores: Array, order: int) -> Scores:
    """Polynomials in a score for each response category."""
    counts = weighted_counts(layout.run_category, layout.run_size, layout.n_categories)
    return _centred(layout, scores, layout.run_category, counts, order, by_category(layout))


def _location_score(rule: ScoreRule, rank: Array, k: Array | int, same_size: bool) -> Array:
    """The score of a rank in a block of k. In blocks of one size, plain ranks keep their scale."""
    return rank - (k + 1) / 2 if rule.plain_ranks and same_size else rule.score_ranks(rank, k)


def tail_scores(layout: Layout) -> Array:
    """How deep each run lies in the lowest quarter of its block, and in the highest; centred.

    A run that spans the fractions u0 to u1 scores the mean of max(1/4 - u, 0) over that span, and
    the mean of max(u - 3/4, 0). Over a whole block, each has the mean 1/32.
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
    """Balanced blocks: a tie takes the mean of each polynomial over the ranks that it spans."""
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
    return Scores(values, unit, sums, squares, columns, polynomials, cells)


def _centred(
    layout: Layout, x: Array, kind: Array | None, counts: Array, order: int, columns: Columns | None
) -> Scores:
    """Polynomials in a score for each kind of run (or each run), centred in each block."""
    polynomials = orthonormal(x, counts, order)
    low, high = np.argmin(x), np.argmax(x)
    unit = float((x[high] / 2 - x[low] / 2) / (polynomials[0, high] - polynomials[0, low]) * 2)
    q = len(polynomials)
    values = np.empty((q, len(layout.run_size)))
    sums, squares = np.zeros((layout.n_treatments, q)), np.zeros((q, q))
    for runs, part in layout.parts():
        own = values[:, runs]
        for row, source in zip(own, (x, *polynomials[1:]), strict=True):
            row[:] = source[runs if kind is None else kind[runs]]
            # Measured from the block's first score, a tied block is exactly zero and a large
            # block effect costs no digits.
            row -= part.spread(row[part.block_runs[:-1]])
            if source is x:
                row /= unit
            row -= part.spread(part.by_block(row * part.run_size) / part.block_size)
        sums += _sums(part, own)
        squares += [np.einsum("ij,j->i", own, row * part.run_weight) for row in own]
    on_columns = None if columns is None else polynomials
    return Scores(values, unit, sums, squares, columns, on_columns)


def _sums(layout: Layout, values: Array) -> Array:
    return np.array([layout.by_treatment(row) for row in values]).T
