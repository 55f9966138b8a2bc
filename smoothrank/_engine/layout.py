"""The data as counts over integer codes. Everything from scores to null laws sees only this."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._arrays import (
    Array,
    code_type,
    firsts,
    index_type,
    offsets,
    ones,
    runs_of,
    tally,
    weighted_counts,
)
from .._errors import DataError, LimitError
from . import ranks

_PART = 1 << 15


@dataclass(frozen=True, eq=False)
class Layout:
    """Observations sorted by block and response. One-way data is one block.

    A *run* is the observations of one block that share a response category. A *cell* is the
    observations of one run that share a treatment.

    Attributes
    ----------
    block_runs
        The first run of each block, then the number of runs.
    repeats
        Above 1, the one stored block stands for this many with the same runs, and its cells
        hold their totals. A table of rank counts, or one sample, says no more than that.
    frequency
        For counted pairs: how many blocks each stored one stands for. Its cells hold their totals.
    """

    n_treatments: int
    n_categories: int
    cell_treatment: Array
    cell_count: Array
    cell_run: Array
    run_category: Array
    run_size: Array
    block_runs: Array
    repeats: int = 1
    frequency: Array | None = None

    @property
    def times(self) -> Array | int:
        """How many blocks each stored one stands for."""
        return self.repeats if self.frequency is None else self.frequency

    def over_blocks(self, per_block: Array) -> Any:
        """The sum of a value over all the blocks that the stored ones stand for."""
        return (
            per_block.sum() * self.repeats if self.frequency is None else per_block @ self.frequency
        )

    @property
    def run_weight(self) -> Array:
        """The observations that each run stands for."""
        if self.frequency is not None:
            return self.run_size * self.spread(self.frequency)
        return self.run_size if self.repeats == 1 else self.run_size * self.repeats

    @property
    def all_blocks(self) -> int:
        return self.n_blocks * self.repeats if self.frequency is None else int(self.frequency.sum())

    @property
    def cell_size(self) -> Array:
        """Each cell's observations in one of the blocks that its own stands for."""
        return self.cell_count if self.frequency is None else ones(len(self.cell_count))

    @property
    def n_blocks(self) -> int:
        """The number of stored blocks."""
        return len(self.block_runs) - 1

    @cached_property
    def block_size(self) -> Array:
        return self.by_block(self.run_size)

    @cached_property
    def distinct(self) -> Array:
        """The number of runs in each block."""
        return self.block_runs[1:] - self.block_runs[:-1]

    @cached_property
    def nobs(self) -> int:
        return int(self.over_blocks(self.block_size))

    @cached_property
    def counts(self) -> Array:
        """The observations of each treatment, as floats."""
        return weighted_counts(self.cell_treatment, self.cell_count, self.n_treatments)

    @cached_property
    def has_ties(self) -> bool:
        return bool(self.over_blocks(self.distinct) < self.nobs)

    @property
    def blocks_known(self) -> bool:
        """False for a table of rank counts in incomplete blocks, which hides who met whom."""
        return self.repeats == 1 or self.shared

    @property
    def within_df(self) -> int:
        """The observations less the blocks."""
        return self.nobs - self.all_blocks

    def parts(self) -> Iterator[tuple[slice, Layout]]:
        """Consecutive blocks and their runs, in pieces that stay in the processor's cache."""
        if self.n_blocks == 1 or len(self.run_size) <= _PART:
            yield slice(None), self
            return
        marks = np.searchsorted(self.block_runs, np.arange(0, len(self.run_size), _PART))
        blocks = np.unique(np.append(marks, self.n_blocks))
        edges = self.block_runs[blocks].astype(self.cell_run.dtype)
        cell_edges = np.searchsorted(self.cell_run, edges)
        for i, first in enumerate(edges[:-1]):
            runs, cells = slice(first, edges[i + 1]), slice(cell_edges[i], cell_edges[i + 1])
            yield (
                runs,
                replace(
                    self,
                    cell_treatment=self.cell_treatment[cells],
                    cell_count=self.cell_count[cells],
                    cell_run=self.cell_run[cells] - first,
                    run_category=self.run_category[runs],
                    run_size=self.run_size[runs],
                    block_runs=self.block_runs[blocks[i] : blocks[i + 1] + 1] - first,
                    frequency=None
                    if self.frequency is None
                    else self.frequency[blocks[i] : blocks[i + 1]],
                ),
            )

    def by_block(self, per_run: Array) -> Array:
        """Sum over the runs of each block."""
        return np.add.reduceat(per_run, self.block_runs[:-1])

    def by_treatment(self, per_run: Array) -> Array:
        """Sum a run's value over the observations of each treatment."""
        values = per_run if len(per_run) == len(self.cell_run) else per_run[self.cell_run]
        if len(values) != self.nobs or self.repeats > 1:
            values = values * self.cell_count
        return weighted_counts(self.cell_treatment, values, self.n_treatments)

    def spread(self, per_block: Array) -> Array:
        """A block's value for each of its runs."""
        if self.n_blocks == 1:
            return np.broadcast_to(per_block, self.run_size.shape)
        return np.repeat(per_block, self.distinct)

    def below(self) -> Array:
        """For each run, the observations of its block with a lower response."""
        return ranks.below(self.run_size, self.block_runs)

    def midranks(self) -> Array:
        """Each run's midrank in its block."""
        if self.n_blocks == 1 and not self.has_ties:
            return np.arange(1.0, len(self.run_size) + 1)
        return ranks.midranks(self.run_size, self.block_runs)

    def centred_ranks(self) -> Array:
        """Each run's midrank, less the mean rank of its block."""
        return self.midranks() - self.spread((self.block_size + 1) / 2)

    def cell_blocks(self) -> Array:
        """Each cell's block."""
        return self.spread(np.arange(self.n_blocks))[self.cell_run]

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """Blocks x treatments: how many observations each block has of each treatment."""
        t = self.n_treatments
        if not self.blocks_known:
            raise DataError(
                "A table of rank counts does not say which treatments shared a block, and this "
                "result depends on that. Give the blocks themselves to from_formula or from_wide."
            )
        if self.n_blocks == 1:
            return sparse.csr_array(self.counts[None, :] / self.times)
        edges = np.searchsorted(self.cell_run, self.block_runs).astype(self.cell_run.dtype)
        matrix = sparse.csr_array(
            (self.cell_size.astype(np.float64), self.cell_treatment.copy(), edges),
            shape=(self.n_blocks, t),
        )
        matrix.sum_duplicates()
        return matrix

    @property
    def informative(self) -> Array:
        """The blocks that hold two responses and two treatments, and so can vary."""
        if self.n_blocks == 1 or self.balanced:
            return self.distinct > 1
        return (self.distinct > 1) & (np.diff(self.incidence.indptr) > 1)

    @cached_property
    def complete(self) -> bool:
        """Whether every block holds every treatment once."""
        t = self.n_treatments
        if self.frequency is not None:
            return True
        if (self.block_size != t).any():
            return False
        if self.n_blocks == 1:
            return bool((self.counts == self.repeats).all())
        if len(self.cell_treatment) != self.nobs:
            return False
        seen = np.zeros(self.nobs, dtype=bool)
        seen[self.cell_treatment.reshape(-1, t) + np.arange(0, self.nobs, t)[:, None]] = True
        return bool(seen.all())

    @cached_property
    def shared(self) -> bool:
        """Whether all blocks hold the same treatments, equally often."""
        if self.complete or self.n_blocks == 1:
            return self.repeats == 1 or bool(self.block_size[0] >= self.n_treatments)
        if np.ptp(self.block_size) or self.incidence.nnz != self.n_blocks * self.n_treatments:
            return False
        counts = self.incidence.data.reshape(self.n_blocks, -1)
        return bool((counts == counts[0]).all())

    @cached_property
    def balanced(self) -> bool:
        """Whether the blocks are complete, or a balanced incomplete design."""
        if self.complete or self.repeats > 1:
            return True
        if self.n_blocks == 1 or np.ptp(self.block_size) or np.ptp(self.counts):
            return False
        if self.block_size[0] < 2 or self.incidence.nnz != self.nobs:
            return False
        meetings = (self.incidence.T @ self.incidence).toarray()
        return not np.ptp(meetings[~np.eye(self.n_treatments, dtype=bool)])


def build_layout(
    treatment: Array,
    category: Array,
    block: Array | None,
    weights: Array | None,
    shape: tuple[int, int, int],
) -> Layout:
    """Reduce rows to cells. ``shape`` counts the treatments, the categories and the blocks."""
    t, c, b = shape
    if b == 1 and c == len(category) and weights is None:
        # Untied: the category is the rank, so nothing is left to sort.
        runs = np.arange(c, dtype=index_type(c))
        in_order = np.empty(c, dtype=code_type(t))
        in_order[category] = treatment
        return Layout(
            t, c, in_order.astype(runs.dtype), ones(c), runs, runs, ones(c), np.array([0, c])
        )
    t_bits, c_bits = (t - 1).bit_length(), (c - 1).bit_length()
    bound = (((b - 1) << c_bits) + c) << t_bits
    if bound >= 2**63:
        raise LimitError(
            f"{b:,} blocks x {c:,} distinct responses x {t:,} treatments is past the limit. "
            "Round the response, as in round(y, 3)."
        )
    # One integer a row, so that one sort (or, for ratings, one count) orders everything.
    keys: Array = category.astype(code_type(max(bound, 2**8)))
    if block is not None:
        keys += np.left_shift(block, c_bits, dtype=keys.dtype, casting="unsafe")
    keys <<= t_bits
    np.add(keys, treatment, out=keys, casting="unsafe")
    rows = None if block is None or weights is not None else _in_rows(keys, treatment, block, t, b)
    if rows is None or bound <= 2 * len(keys):
        keys, cell_count = tally(keys, weights, bound)
    else:
        rows[0].sort(axis=1)
        keys, cell_count = runs_of(rows[0].ravel())

    index = index_type(len(keys))
    cell_treatment = (keys & ((1 << t_bits) - 1)).astype(index, copy=False)
    keys >>= t_bits
    new_run = firsts(keys)
    if new_run.all():
        cell_run, run_size = np.arange(len(keys), dtype=index), cell_count
    else:
        starts = np.flatnonzero(new_run)
        cell_run = np.cumsum(new_run, dtype=index)
        cell_run -= 1
        if weights is None and len(keys) == len(category):
            run_size = np.diff(starts, append=len(keys))
        else:
            run_size = np.add.reduceat(cell_count, starts)
        keys = keys[starts]
    block_starts = np.flatnonzero(firsts(keys >> c_bits)) if b > 1 else [0]
    run_category = (keys & ((1 << c_bits) - 1)).astype(index, copy=False)
    block_runs = np.append(block_starts, len(keys))
    layout = Layout(t, c, cell_treatment, cell_count, cell_run, run_category, run_size, block_runs)
    if rows is not None:
        layout.__dict__.update(complete=rows[1], block_size=np.full(b, len(category) // b))
    return layout


def _in_rows(
    keys: Array, treatment: Array, block: Array, t: int, b: int
) -> tuple[Array, bool] | None:
    """The keys with a row for each block, and whether the blocks are complete.

    Then each row can be sorted alone. It is None unless the blocks are complete, or of one size
    and already in order.
    """
    k, left = divmod(len(keys), b)
    if left or b < 100:
        return None
    if k == t:
        rows = np.full(b * t, -1, dtype=keys.dtype)
        rows[block * np.intp(t) + treatment] = keys
        if rows.min() >= 0:
            return rows.reshape(b, t), True
    in_order = (block.reshape(b, k) == np.arange(b, dtype=block.dtype)[:, None]).all()
    return (keys.reshape(b, k), False) if in_order else None


def pooled_layout(table: Array, run_size: Array | None = None) -> Layout:
    """Blocks that all have the same runs, from the treatments x runs table of their totals."""
    t, c = table.shape
    run_size = ones(c) if run_size is None else run_size
    runs, treatments = np.nonzero(table.T)
    repeats = int(table[:, 0].sum() // run_size[0])
    cells = treatments, table[treatments, runs], runs
    return Layout(t, c, *cells, np.arange(c), run_size, np.array([0, c]), repeats)


def paired_layout(steps: Array, falls: Array, most: int) -> Layout:
    """Blocks of two: treatment 0 in the category ``most``, and treatment 1 some steps from it."""
    n = len(steps)
    index = index_type(2 * n + 2 * most)
    treatment, category = np.empty((2, n, 2), dtype=index)
    treatment[:, 0], treatment[:, 1] = falls, ~falls
    category[:, 0] = most - steps.astype(index, copy=False) * falls
    category[:, 1] = category[:, 0] + steps
    cells = treatment.ravel(), ones(2 * n)
    if steps.all():
        runs = np.arange(2 * n, dtype=index), category.ravel(), ones(2 * n)
        block_runs = np.arange(0, 2 * n + 1, 2, dtype=index)
    else:
        new = np.column_stack([np.ones(n, dtype=bool), steps > 0]).ravel()
        block_runs = offsets(1 + (steps > 0))
        sizes = np.ones(block_runs[-1], dtype=np.int64)
        sizes[block_runs[:-1][steps == 0]] = 2
        runs = np.cumsum(new, dtype=index) - 1, category.ravel()[new], sizes
    layout = Layout(2, 2 * most + 1, *cells, *runs, block_runs)
    # Known already, and a million pairs would spend a third of their time on finding it out.
    known = {
        "complete": True,
        "nobs": 2 * n,
        "counts": np.full(2, float(n)),
        "block_size": np.broadcast_to(np.int64(2), n),
    }
    layout.__dict__.update(known)
    return layout


def counted(pairs: Layout, frequency: Array) -> Layout:
    """Blocks of two, each of which stands for so many."""
    return replace(pairs, cell_count=np.repeat(frequency, 2), frequency=frequency)
