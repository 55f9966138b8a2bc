"""The columns of the count table N_ij, which counts treatment i in column j.

The columns are either the rank positions in a block, or the categories of the response.

A *kind* is a class of runs that are counted in the same columns. For categories, the kind of a run
is its category. For rank positions, runs are of one kind if they occupy the same ranks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..._arrays import Array, firsts, offsets, ones, ranges, tally
from ..layout import Layout


@dataclass(frozen=True, eq=False)
class Columns:
    """The columns of the count table in which each run is counted.

    There are ``n`` columns, and ``kind`` has the kind of each run. ``start`` and ``width`` have an
    entry for each kind. An observation adds ``1 / width`` to each of the ``width`` columns that
    begin at ``start``. So a tied observation is shared equally among the ranks of its run.
    """

    n: int
    kind: Array
    start: Array
    width: Array

    def features(self) -> sparse.csr_array:
        """Return what one observation adds to the row of its treatment, as kinds x columns."""
        return sparse.csr_array(
            (
                np.repeat(1 / self.width, self.width),
                ranges(self.start, self.width),
                offsets(self.width),
            ),
            shape=(len(self.start), self.n),
        )

    def average(self, per_column: Array) -> Array:
        """Average each row of ``per_column`` over the columns of each kind."""
        if self.width.max() == 1:
            return per_column[:, self.start]
        sums = np.zeros((len(per_column), self.n + 1))
        np.cumsum(per_column, axis=1, out=sums[:, 1:])
        return (sums[:, self.start + self.width] - sums[:, self.start]) / self.width

    def table(self, cells: Cells, t: int) -> Array:
        """Build the count table, which is treatments x columns."""
        width = self.width[cells.kind]
        first = cells.treatment * self.n + self.start[cells.kind]
        table = np.zeros(t * self.n)
        order = np.argsort(width.astype(np.int16), kind="stable")
        for alike in np.split(order, np.flatnonzero(firsts(width[order]))[1:]):
            span = int(width[alike[0]])
            spanned = first[alike, None] + np.arange(span)
            np.add.at(table, spanned.ravel(), np.repeat(cells.count[alike] / span, span))
        return table.reshape(t, self.n)

    def cells(self, layout: Layout) -> Cells:
        """Count the observations of each treatment and kind, over all blocks."""
        kinds = len(self.start)
        keys = layout.cell_treatment.astype(np.int64)
        keys *= kinds
        keys += self.kind if len(self.kind) == len(keys) else self.kind[layout.cell_run]
        single = len(keys) == layout.nobs and layout.repeats == 1
        keys, count = tally(
            keys, None if single else layout.cell_count, layout.n_treatments * kinds
        )
        return Cells(*np.divmod(keys, kinds), count.astype(np.float64))


@dataclass(frozen=True, eq=False)
class Cells:
    """A sparse table of counts, treatments x kinds. Only the counts above zero are stored.

    Unlike the cells of a `Layout`, these are totals over all blocks.
    """

    treatment: Array
    kind: Array
    count: Array


def by_category(layout: Layout) -> Columns:
    """A column for each response category."""
    c = layout.n_categories
    return Columns(c, layout.run_category, np.arange(c), ones(c))


def by_position(layout: Layout) -> Columns:
    """A column for each rank, in blocks of one size."""
    k = int(layout.block_size[0])
    keys = layout.below()
    keys *= k
    keys += layout.run_size - 1
    occurs = np.zeros(k * k, dtype=bool)
    occurs[keys] = True
    kinds = np.flatnonzero(occurs)
    recode = np.empty(k * k, dtype=np.int32)
    recode[kinds] = np.arange(len(kinds))
    return Columns(k, recode[keys], kinds // k, kinds % k + 1)
