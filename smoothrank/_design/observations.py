"""The rows that are analysed, as integer codes.

Steps such as ``replicates=`` and ``spread(y)`` transform the rows in this form.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._engine.layout import Layout, build_layout
from .response import Scale


@dataclass(frozen=True, eq=False)
class Observations:
    """The codes of the treatment, the response category and the block of each row.

    ``weights`` contains the number of observations that each row represents. If it is None, each
    row is one observation.
    """

    treatment: Array
    category: Array
    scale: Scale
    block: Array | None
    weights: Array | None

    def layout(self, n_treatments: int, n_blocks: int) -> Layout:
        """Count the rows, and return the counts as a `Layout`."""
        shape = n_treatments, len(self.scale.labels), n_blocks
        return build_layout(self.treatment, self.category, self.block, self.weights, shape)

    def in_blocks(self, kept: Array) -> Observations:
        """Return the rows of the blocks for which ``kept`` is true.

        Those blocks are numbered again from 0.
        """
        assert self.block is not None
        rows = kept[self.block]
        return Observations(
            treatment=self.treatment[rows],
            category=self.category[rows],
            scale=self.scale,
            block=(np.cumsum(kept) - 1)[self.block[rows]],
            weights=None if self.weights is None else self.weights[rows].astype(np.int64),
        )

    @classmethod
    def of(cls, layout: Layout, scale: Scale) -> Observations:
        """Convert each cell of a layout to one row, whose weight is the count of the cell."""
        category = layout.run_category[layout.cell_run]
        return cls(layout.cell_treatment, category, scale, None, layout.cell_count)
