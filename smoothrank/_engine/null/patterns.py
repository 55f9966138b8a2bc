"""The distinct patterns of the blocks, and how often each occurs.

The *pattern* of a block is what a permutation within the block does not change: its treatments with
their counts, and its runs with their sizes. Blocks with the same pattern have the same permutation
distribution. So a null distribution depends only on the patterns and their frequencies.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Array, distinct_rows, offsets, ranges
from ..layout import Layout


@dataclass(frozen=True, eq=False)
class Pattern:
    """The pattern of a block, and the number of blocks (``frequency``) that have it.

    ``counts`` has the number of observations of each of the ``treatments``. ``runs`` has the
    indices of the runs of one such block in the layout, and ``sizes`` has their sizes.
    """

    treatments: Array
    counts: Array
    runs: Array
    sizes: Array
    frequency: int


@dataclass(frozen=True, eq=False)
class Patterns:
    """Patterns that have the same numbers of treatments and of runs, with a row for each pattern.

    If the patterns come from a layout, ``members`` lists its stored blocks, grouped by pattern.
    Then each row of ``member_span`` has the position in ``members`` of the pattern's first block,
    and the number of its stored blocks.
    """

    treatments: Array
    counts: Array
    runs: Array
    sizes: Array
    frequency: Array
    members: Array | None = None
    member_span: Array | None = None

    def __len__(self) -> int:
        return len(self.frequency)

    def __iter__(self) -> Iterator[Pattern]:
        return map(self.one, range(len(self)))

    def one(self, i: int) -> Pattern:
        """Return the pattern in row i."""
        parts = self.treatments[i], self.counts[i], self.runs[i], self.sizes[i]
        return Pattern(*parts, int(self.frequency[i]))

    def take(self, rows: Any) -> Patterns:
        """Return the patterns in these rows."""
        parts = self.treatments, self.counts, self.runs, self.sizes, self.frequency
        treatments, counts, runs, sizes, frequency = (part[rows] for part in parts)
        span = None if self.member_span is None else self.member_span[rows]
        return Patterns(
            treatments, counts, runs, sizes, frequency, members=self.members, member_span=span
        )

    def blocks(self) -> Patterns:
        """Repeat each pattern by its frequency, so that there is a row for each block."""
        each = self.take(np.repeat(np.arange(len(self)), self.frequency))
        return Patterns(
            each.treatments, each.counts, each.runs, each.sizes, np.ones(len(each), int)
        )


def find_patterns(layout: Layout, by_category: bool) -> list[Patterns]:
    """Find the patterns of the blocks whose sums a permutation can change.

    The order of the patterns does not depend on the order of the rows of the data. Rank scores
    depend only on the sizes of the runs. Other scores also depend on the categories of the runs,
    and need ``by_category`` to be true.
    """
    incidence = layout.incidence
    n_treatments, n_runs = np.diff(incidence.indptr), layout.distinct
    shapes = n_runs * (layout.n_treatments + 1) + n_treatments
    groups = []
    for shape in np.unique(shapes[layout.informative]):
        blocks = np.flatnonzero(shapes == shape)
        slots = incidence.indptr[blocks, None] + np.arange(n_treatments[blocks[0]])
        runs = layout.block_runs[blocks, None] + np.arange(n_runs[blocks[0]])
        treatments, counts = incidence.indices[slots], incidence.data[slots].astype(np.int64)
        sizes = layout.run_size[runs]
        content = [treatments, counts, sizes]
        if by_category:
            content.append(layout.run_category[runs])
        first, pattern_of_block = distinct_rows(np.hstack(content))
        frequency = np.bincount(
            pattern_of_block, np.broadcast_to(layout.times, layout.n_blocks)[blocks]
        )
        parts = treatments[first], counts[first], runs[first], sizes[first]
        members, n_members = (
            blocks[np.argsort(pattern_of_block, kind="stable")],
            np.bincount(pattern_of_block),
        )
        span = np.column_stack([offsets(n_members)[:-1], n_members])
        groups.append(
            Patterns(*parts, frequency.astype(np.int64), members=members, member_span=span)
        )
    return groups


def observed_treatments(layout: Layout, patterns: Patterns) -> Array:
    """Return the treatment of each observation in some blocks of equal size.

    The blocks are those of `Patterns.blocks`, and the observations of each are in ascending order
    of the response. Blocks with the same pattern are sorted by their sequences of treatments, so
    that the result does not depend on the names of the blocks.
    """
    assert patterns.members is not None and patterns.member_span is not None
    blocks = patterns.members[ranges(*patterns.member_span.T)]
    if layout.frequency is not None:
        blocks = np.repeat(blocks, layout.frequency[blocks])
    first, end = (np.searchsorted(layout.cell_run, layout.block_runs[blocks + i]) for i in (0, 1))
    cells = ranges(first, end - first)
    treatments = np.repeat(layout.cell_treatment[cells], layout.cell_size[cells])
    rows = treatments.reshape(len(blocks), -1)
    pattern = np.repeat(np.arange(len(patterns)), patterns.frequency)
    return rows[np.lexsort((distinct_rows(rows)[1], pattern))].ravel()
