"""The rows that stay, as codes: what ``replicates=``, ``spread(y)`` and the like transform."""

from __future__ import annotations

from dataclasses import dataclass

from .._arrays import Array
from .._engine.layout import Layout, build_layout
from .response import Scale


@dataclass(frozen=True, eq=False)
class Observations:
    """A code for each row's treatment, response category and block, and how often it counts."""

    treatment: Array
    category: Array
    scale: Scale
    block: Array | None
    weights: Array | None

    def layout(self, n_treatments: int, n_blocks: int) -> Layout:
        """The rows reduced to counts."""
        shape = n_treatments, len(self.scale.labels), n_blocks
        return build_layout(self.treatment, self.category, self.block, self.weights, shape)

    @classmethod
    def of(cls, layout: Layout, scale: Scale) -> Observations:
        """A layout's cells as counted rows."""
        category = layout.run_category[layout.cell_run]
        return cls(layout.cell_treatment, category, scale, None, layout.cell_count)
