"""The data, reduced to counts over integer codes.

The scores, the components and the null distributions are all computed from a `Layout`. They do not
use the original rows.

- A *category* is a distinct value of the response. Categories are numbered in ascending order.
- A *run* is the set of observations in one block that have the same category. It is a group of tied
  observations, or a single observation that is tied with no other.
- A *cell* is the set of observations in one run that have the same treatment.
"""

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
    """The observations, sorted by block and then by response. One-way data have one block.

    A *stored* block is one that is in the arrays. It usually is one block of the data, but with
    ``repeats`` or ``frequency`` it represents several.

    Attributes
    ----------
    cell_treatment, cell_count, cell_run
        The treatment of each cell, its number of observations, and the run that it belongs to.
    run_category, run_size
        The category of each run, and its number of observations in one block.
    block_runs
        The index of the first run of each block, followed by the total number of runs.
    repeats
        If this is above 1, there is one stored block. It represents this many blocks that have the
        same runs, and its cells contain the totals over those blocks. This form is used for a table
        of rank counts and for one sample, which give no more detail than that.
    frequency
        For paired data with frequency weights, the number of blocks that each stored block
        represents. The cells contain the totals over those blocks.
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
        """The number of blocks that each stored block represents."""
        return self.repeats if self.frequency is None else self.frequency

    def over_blocks(self, per_block: Array) -> Any:
        """Sum a value over all blocks, given its value for each stored block."""
        return (
            per_block.sum() * self.repeats if self.frequency is None else per_block @ self.frequency
        )

    @property
    def run_weight(self) -> Array:
        """The number of observations that each run represents, over all blocks."""
        if self.frequency is not None:
            return self.run_size * self.spread(self.frequency)
        return self.run_size if self.repeats == 1 else self.run_size * self.repeats

    @property
    def all_blocks(self) -> int:
        """The number of blocks that the stored blocks represent in total."""
        return self.n_blocks * self.repeats if self.frequency is None else int(self.frequency.sum())

    @property
    def cell_size(self) -> Array:
        """The count of each cell. With ``frequency``, it is the count in a single block."""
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
        """The number of observations of each treatment, as floats."""
        return weighted_counts(self.cell_treatment, self.cell_count, self.n_treatments)

    @cached_property
    def has_ties(self) -> bool:
        return bool(self.over_blocks(self.distinct) < self.nobs)

    @property
    def blocks_known(self) -> bool:
        """Whether it is known which treatments shared a block.

        This is false for a table of rank counts from incomplete blocks.
        """
        return self.repeats == 1 or self.shared

    @property
    def within_df(self) -> int:
        """The number of observations minus the number of blocks."""
        return self.nobs - self.all_blocks

    def parts(self) -> Iterator[tuple[slice, Layout]]:
        """Split the layout into groups of consecutive blocks that fit in the processor's cache.

        Each item has the slice of the group's runs, and a layout of that group alone.
        """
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
        """Sum a value over the runs of each block, given its value for each run."""
        return np.add.reduceat(per_run, self.block_runs[:-1])

    def by_treatment(self, per_run: Array) -> Array:
        """Sum a value over the observations of each treatment, given its value for each run."""
        values = per_run if len(per_run) == len(self.cell_run) else per_run[self.cell_run]
        if len(values) != self.nobs or self.repeats > 1:
            values = values * self.cell_count
        return weighted_counts(self.cell_treatment, values, self.n_treatments)

    def spread(self, per_block: Array) -> Array:
        """Repeat the value of each block for each of its runs."""
        if self.n_blocks == 1:
            return np.broadcast_to(per_block, self.run_size.shape)
        return np.repeat(per_block, self.distinct)

    def below(self) -> Array:
        """For each run, count the observations in its block that have a lower response."""
        return ranks.below(self.run_size, self.block_runs)

    def midranks(self) -> Array:
        """Each run's midrank in its block."""
        if self.n_blocks == 1 and not self.has_ties:
            return np.arange(1.0, len(self.run_size) + 1)
        return ranks.midranks(self.run_size, self.block_runs)

    def centred_ranks(self) -> Array:
        """Each run's midrank minus the mean rank of its block."""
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
                "result depends on that. Give the data of each block to from_formula or from_wide."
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
        """A mask of the blocks that have at least two different responses and two treatments.

        A permutation cannot change the sums of any other block.
        """
        if self.n_blocks == 1 or self.balanced:
            return self.distinct > 1
        return (self.distinct > 1) & (np.diff(self.incidence.indptr) > 1)

    @cached_property
    def complete(self) -> bool:
        """Whether every block contains every treatment exactly once."""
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
        """Whether all blocks contain the same treatments, with the same counts in every block."""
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
    """Build a `Layout` from the integer codes of each row of the data.

    ``weights`` are frequency weights. ``shape`` has the numbers of treatments, categories and
    blocks.
    """
    t, c, b = shape
    if b == 1 and c == len(category) and weights is None:
        # There are no ties, so the category is the rank and no sorting is needed.
        runs = np.arange(c, dtype=index_type(c))
        in_order = np.empty(c, dtype=code_type(t))
        in_order[category] = treatment
        return Layout(
            n_treatments=t,
            n_categories=c,
            cell_treatment=in_order.astype(runs.dtype),
            cell_count=ones(c),
            cell_run=runs,
            run_category=runs,
            run_size=ones(c),
            block_runs=np.array([0, c]),
        )
    t_bits, c_bits = (t - 1).bit_length(), (c - 1).bit_length()
    bound = (((b - 1) << c_bits) + c) << t_bits
    if bound >= 2**63:
        raise LimitError(
            f"{b:,} blocks x {c:,} distinct responses x {t:,} treatments is too many "
            "combinations. Round the response, as in round(y, 3)."
        )
    # Pack the block, the category and the treatment of each row into one integer key. Then one sort
    # puts everything in order. If there are few possible keys, as with ratings, they are counted
    # instead.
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
    layout = Layout(
        n_treatments=t,
        n_categories=c,
        cell_treatment=cell_treatment,
        cell_count=cell_count,
        cell_run=cell_run,
        run_category=run_category,
        run_size=run_size,
        block_runs=block_runs,
    )
    if rows is not None:
        layout.__dict__.update(complete=rows[1], block_size=np.full(b, len(category) // b))
    return layout


def _in_rows(
    keys: Array, treatment: Array, block: Array, t: int, b: int
) -> tuple[Array, bool] | None:
    """Arrange the keys with a row for each block, so that each block can be sorted separately.

    The result has that matrix, and whether the blocks are complete. It is None unless there are
    many blocks, and they are either complete, or all of one size and already in order.
    """
    k, remainder = divmod(len(keys), b)
    if remainder or b < 100:
        return None
    if k == t:
        rows = np.full(b * t, -1, dtype=keys.dtype)
        rows[block * np.intp(t) + treatment] = keys
        if rows.min() >= 0:
            return rows.reshape(b, t), True
    in_order = (block.reshape(b, k) == np.arange(b, dtype=block.dtype)[:, None]).all()
    return (keys.reshape(b, k), False) if in_order else None


def pooled_layout(table: Array, run_size: Array | None = None) -> Layout:
    """Build the layout of blocks that all have the same runs.

    ``table`` is treatments x runs, and has the totals over the blocks. ``run_size`` has the size of
    each run in one block, which is 1 by default.
    """
    t, c = table.shape
    run_size = ones(c) if run_size is None else run_size
    runs, treatments = np.nonzero(table.T)
    repeats = int(table[:, 0].sum() // run_size[0])
    return Layout(
        n_treatments=t,
        n_categories=c,
        cell_treatment=treatments,
        cell_count=table[treatments, runs],
        cell_run=runs,
        run_category=np.arange(c),
        run_size=run_size,
        block_runs=np.array([0, c]),
        repeats=repeats,
    )


def paired_layout(steps: Array, falls: Array, most: int) -> Layout:
    """Build the layout of paired data, in which each pair is a block of two.

    Treatment 0 is always in the category ``most``, which is the largest possible step. In pair i,
    treatment 1 is ``steps[i]`` categories lower if ``falls[i]`` is true, and otherwise that many
    categories higher.
    """
    n = len(steps)
    index = index_type(2 * n + 2 * most)
    treatment, category = np.empty((2, n, 2), dtype=index)
    treatment[:, 0], treatment[:, 1] = falls, ~falls
    category[:, 0] = most - steps.astype(index, copy=False) * falls
    category[:, 1] = category[:, 0] + steps
    if steps.all():
        cell_run, run_category, run_size = (
            np.arange(2 * n, dtype=index),
            category.ravel(),
            ones(2 * n),
        )
        block_runs = np.arange(0, 2 * n + 1, 2, dtype=index)
    else:
        starts_run = np.column_stack([np.ones(n, dtype=bool), steps > 0]).ravel()
        block_runs = offsets(1 + (steps > 0))
        run_size = np.ones(block_runs[-1], dtype=np.int64)
        run_size[block_runs[:-1][steps == 0]] = 2
        cell_run = np.cumsum(starts_run, dtype=index) - 1
        run_category = category.ravel()[starts_run]
    layout = Layout(
        n_treatments=2,
        n_categories=2 * most + 1,
        cell_treatment=treatment.ravel(),
        cell_count=ones(2 * n),
        cell_run=cell_run,
        run_category=run_category,
        run_size=run_size,
        block_runs=block_runs,
    )
    # Fill in the cached properties whose values are already known. With a million pairs, computing
    # them would take a third of the time.
    cached = {
        "complete": True,
        "nobs": 2 * n,
        "counts": np.full(2, float(n)),
        "block_size": np.broadcast_to(np.int64(2), n),
    }
    layout.__dict__.update(cached)
    return layout


def counted(pairs: Layout, frequency: Array) -> Layout:
    """Return a paired layout in which pair i represents ``frequency[i]`` identical pairs."""
    return replace(pairs, cell_count=np.repeat(frequency, 2), frequency=frequency)
