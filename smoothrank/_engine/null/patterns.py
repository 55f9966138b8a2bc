"""The distinct block patterns and how often each occurs: all that a null law depends on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Array, distinct_rows, offsets, ranges
from ..layout import Layout


@dataclass(frozen=True, eq=False)
class Pattern:
    """A block's treatments and their counts, and its runs and their sizes."""

    treatments: Array
    counts: Array
    runs: Array
    sizes: Array
    frequency: int


@dataclass(frozen=True, eq=False)
class Patterns:
    """Patterns with the same numbers of treatments and of runs, a row each.

    If they come from a layout, ``members`` lists its stored blocks pattern by pattern. A pattern's
    row of ``member_span`` has the position of its first block there, and the number of its blocks.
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
        """The pattern in a row."""
        parts = self.treatments[i], self.counts[i], self.runs[i], self.sizes[i]
        return Pattern(*parts, int(self.frequency[i]))

    def take(self, rows: Any) -> Patterns:
        """Some of the patterns."""
        parts = self.treatments, self.counts, self.runs, self.sizes, self.frequency
        treatments, counts, runs, sizes, frequency = (part[rows] for part in parts)
        span = None if self.member_span is None else self.member_span[rows]
        return Patterns(
            treatments, counts, runs, sizes, frequency, members=self.members, member_span=span
        )

    def blocks(self) -> Patterns:
        """A row for each block."""
        each = self.take(np.repeat(np.arange(len(self)), self.frequency))
        return Patterns(
            each.treatments, each.counts, each.runs, each.sizes, np.ones(len(each), int)
        )


def find_patterns(layout: Layout, by_category: bool) -> list[Patterns]:
    """The patterns of the blocks that can vary, in an order that the rows' order does not affect.

    Rank scores depend on the sizes of the runs alone; others also on their categories.
    """
    incidence = layout.incidence
    n_treatments, n_runs = np.diff(incidence.indptr), layout.distinct
    shapes = n_runs * (layout.n_treatments + 1) + n_treatments
    found = []
    for shape in np.unique(shapes[layout.informative]):
        blocks = np.flatnonzero(shapes == shape)
        slots = incidence.indptr[blocks, None] + np.arange(n_treatments[blocks[0]])
        runs = layout.block_runs[blocks, None] + np.arange(n_runs[blocks[0]])
        treatments, counts = incidence.indices[slots], incidence.data[slots].astype(np.int64)
        sizes = layout.run_size[runs]
        content = [treatments, counts, sizes]
        if by_category:
            content.append(layout.run_category[runs])
        first, kind = distinct_rows(np.hstack(content))
        frequency = np.bincount(kind, np.broadcast_to(layout.times, layout.n_blocks)[blocks])
        parts = treatments[first], counts[first], runs[first], sizes[first]
        members, n_members = blocks[np.argsort(kind, kind="stable")], np.bincount(kind)
        span = np.column_stack([offsets(n_members)[:-1], n_members])
        found.append(
            Patterns(*parts, frequency.astype(np.int64), members=members, member_span=span)
        )
    return found


def observed_treatments(layout: Layout, patterns: Patterns) -> Array:
    """The treatment of each observation in some blocks of one size, from the lowest response up.

    The blocks are those of `Patterns.blocks`. Those with one pattern are sorted by their
    treatments, so that the names of the blocks have no effect.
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
