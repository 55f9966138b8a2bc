"""Comparisons of two treatments that ignore all the other treatments."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array, firsts, offsets
from .layout import Layout, build_layout
from .ranks import midranks, placements


class PairLayouts:
    """Extracts the layout of any two treatments, in time proportional to the data of those two."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._blocks = layout, layout.cell_blocks()
        self._order = np.argsort(layout.cell_treatment, kind="stable")
        self._edges = offsets(np.bincount(layout.cell_treatment, minlength=layout.n_treatments))

    def of(self, a: int, b: int) -> Layout | None:
        """Return the layout with b as treatment 0 and a as treatment 1.

        Only the blocks that contain both are kept. The result is None if there is no such block.
        """
        layout = self._layout
        if (a, b, layout.n_treatments) == (1, 0, 2) and layout.shared:
            return layout
        if layout.frequency is not None:
            return replace(layout, cell_treatment=1 - layout.cell_treatment)
        of_b, of_a = (self._order[self._edges[i] : self._edges[i + 1]] for i in (b, a))
        if layout.n_blocks > 1:
            of_a = of_a[np.isin(self._blocks[of_a], self._blocks[of_b])]
            of_b = of_b[np.isin(self._blocks[of_b], self._blocks[of_a])]
        if not len(of_a):
            return None
        cells = np.append(of_b, of_a)
        return build_layout(
            np.arange(len(cells)) >= len(of_b),
            layout.run_category[layout.cell_run[cells]],
            self._blocks[cells],
            layout.cell_count[cells].astype(np.int64),
            (2, layout.n_categories, layout.n_blocks),
        )


@dataclass(frozen=True, eq=False)
class Superiority:
    """The superiority of treatment 1 over treatment 0 in each block.

    Attributes
    ----------
    share
        The superiority, P(Y1 > Y0) + P(Y1 = Y0) / 2, for each block.
    sizes
        The numbers of observations, as treatments x blocks.
    parts
        The two terms of the variance of ``share`` (Brunner and Munzel, 2000), as treatments x
        blocks. Each is the variance of one treatment's placements among the observations of the
        other, divided by its number of observations. It is zero if there is one observation.
    """

    share: Array
    sizes: Array
    parts: Array


def run_counts(layout: Layout) -> Array:
    """Return the numbers of observations as a table of treatments x runs."""
    counts = np.zeros((layout.n_treatments, len(layout.run_size)))
    counts[layout.cell_treatment, layout.cell_run] = layout.cell_count
    return counts


def fourfold_tables(layout: Layout) -> Array:
    """For two treatments and two responses, a 2 x 2 table for each block, along the last axis.

    The first row is the later treatment, and the first column is the higher response.
    """
    tables = np.zeros((2, 2, layout.n_blocks))
    category = layout.run_category[layout.cell_run]
    tables[1 - layout.cell_treatment, 1 - category, layout.cell_blocks()] = layout.cell_size
    return tables


def superiority(layout: Layout) -> Superiority:
    """Compute the `Superiority` in a layout in which every block contains both treatments."""
    counts = run_counts(layout)
    sizes = np.array([layout.by_block(row) for row in counts])
    shares, parts = [], []
    for this, other, n, m in zip(counts, counts[::-1], sizes, sizes[::-1], strict=True):
        placement = placements(other, layout.block_runs) / layout.spread(m)
        shares.append(layout.by_block(this * placement) / n)
        squares = layout.by_block(this * (placement - layout.spread(shares[-1])) ** 2)
        parts.append(np.where(squares > 1e-24 * n, squares, 0.0) / np.maximum(n - 1, 1) / n)
    return Superiority(shares[1], sizes, np.array(parts))


def matched_matrix(layout: Layout, per_category: Array) -> Array:
    """Arrange the values of the responses as treatments x blocks.

    ``per_category`` has the value of each category. A treatment may occur at most once in a block.
    The entry is NaN if it does not occur.
    """
    matrix = np.full((layout.n_treatments, layout.n_blocks), np.nan)
    values = per_category[layout.run_category[layout.cell_run]]
    matrix[layout.cell_treatment, layout.cell_blocks()] = values
    return matrix


def signed_rank_sums(differences: Array, room: float, pratt: bool) -> tuple[Array, Array]:
    """For each row of differences, return the sum of the signed ranks and the sum of their squares.

    NaN marks a missing pair. Absolute differences that are within ``room`` of each other are tied.
    With ``pratt``, zero differences are ranked before they are left out. The array ``differences``
    is overwritten.

    The sign is stored in the last bit of each absolute difference, so that a plain sort can be used
    instead of an argsort.
    """
    rows, n = differences.shape
    rises = differences > 0
    keys = np.abs(differences, out=differences).view(np.uint64)
    keys <<= np.uint64(1)
    keys |= rises
    keys.sort(axis=1)
    signs = (keys & np.uint64(1)).astype(np.int8)
    keys >>= np.uint64(1)
    sizes = keys.view(np.float64)
    signs = (2 * signs - 1) * (sizes > room)
    zeros = (sizes <= room).sum(axis=1) * (not pratt)
    new = np.ones((rows, n), dtype=bool)
    np.greater(np.diff(sizes, axis=1), room, out=new[:, 1:])
    new[:, 1:] |= (signs[:, 1:] == 0) != (signs[:, :-1] == 0)
    if new.all() and not zeros.any():
        ranks = np.arange(1.0, n + 1)
        return signs @ ranks, np.abs(signs) @ ranks**2
    starts = np.flatnonzero(new)
    row, first = np.divmod(starts, n)
    tied = np.diff(starts, append=rows * n)
    edges = np.flatnonzero(first == 0)
    rank = midranks(tied, np.append(edges, len(tied))) - zeros[row]
    net = np.add.reduceat(signs.ravel(), starts, dtype=np.int32)
    squares = rank * rank * (tied * (signs.ravel()[starts] != 0))
    return np.add.reduceat(rank * net, edges), np.add.reduceat(squares, edges)


def rank_sums(layout: Layout, a: Array, b: Array) -> tuple[Array, Array]:
    """Return the Mann-Whitney U minus its mean, and its variance, for pairs of independent groups.

    Pair i compares the treatments ``a[i]`` and ``b[i]``. U counts how often a is higher than b.
    """
    excess, ties = np.empty((2, len(a)))
    treatment, count, run = (
        layout.cell_treatment,
        layout.cell_count.astype(np.float64),
        layout.cell_run,
    )
    t, cubes = layout.n_treatments, np.bincount(treatment, count**3)
    order = np.argsort(b, kind="stable")
    for same in np.split(order, np.flatnonzero(firsts(b[order]))[1:]):
        level, others = b[same[0]], a[same]
        level_counts = np.bincount(run, count * (treatment == level))
        beaten, shared = (
            (placements(level_counts) - layout.counts[level] / 2)[run],
            level_counts[run],
        )
        excess[same] = np.bincount(treatment, count * beaten, t)[others]
        mixed = np.bincount(treatment, count * shared * (count + shared), t)[others]
        ties[same] = cubes[others] + cubes[level] + 3 * mixed
    n = layout.counts[a] + layout.counts[b]
    # If the observations are not all tied, n**3 - ties is at least about 3 n**2. So a value of n or
    # less is only rounding error.
    untied = np.where(n**3 - ties > n, n**3 - ties, 0.0)
    return excess, layout.counts[a] * layout.counts[b] * untied / (12 * n * (n - 1))
