"""Find the family of a design with blocks, and write the notes about its blocks."""

from __future__ import annotations

import numpy as np

from .._arrays import Array
from .._engine.layout import Layout
from .._input.spelling import label_text
from .._messages import counted
from .._notes import Note
from .factors import Blocks, Treatment
from .order import natural_key
from .spec import COMPLETE, GENERAL, INCOMPLETE


def block_family(layout: Layout) -> str:
    """The family of a design that has blocks."""
    if layout.complete:
        return COMPLETE
    return INCOMPLETE if layout.balanced else GENERAL


def block_notes(layout: Layout, treatment: Treatment, blocks: Blocks) -> list[Note]:
    """Return notes on unbalanced blocks, on replicates, and on blocks that give no information."""
    notes = [] if layout.balanced else _general_notes(layout, treatment, blocks)
    single = int((layout.block_size == 1).sum())
    tied = int((layout.distinct == 1).sum()) - single
    if single:
        notes.append(
            Note(
                "single-blocks",
                f"The test cannot use {counted(single, 'block')} with only one observation.",
            )
        )
    if tied:
        notes.append(
            Note(
                "tied-blocks",
                f"In {counted(tied, 'block')}, all the responses are equal. Such a block says "
                "nothing about which treatment is higher.",
            )
        )
    return notes


def _general_notes(layout: Layout, treatment: Treatment, blocks: Blocks) -> list[Note]:
    """Return notes on general blocks, with an example of a missing or a repeated treatment."""
    incidence = layout.incidence
    present = np.diff(incidence.indptr)
    lacking, repeating = present < layout.n_treatments, layout.block_size > present

    def example(offending: Array, repeated: bool) -> str:
        block = _first(np.flatnonzero(offending), blocks)
        row = incidence[[block], :].toarray()[0]
        level = int(np.argmax(row > 1 if repeated else row == 0))
        count_text = f"{int(row[level]):,} observations" if repeated else "no observation"
        return (
            f"{blocks.name} {label_text(blocks.label(block))} has {count_text} of "
            f"{treatment.name} {label_text(treatment.labels[level])}"
        )

    # Replicates are assumed to be intended if at least half of the cells have them, or if the
    # treatments in the block are all replicated equally often.
    unequal = (
        np.maximum.reduceat(incidence.data, incidence.indptr[:-1]) * present > layout.block_size
    )
    stray = unequal & (np.mean(incidence.data > 1) < 0.5)
    reasons = [example(mask, mask is stray) for mask in (lacking, stray) if mask.any()]
    notes = []
    if reasons:
        notes.append(
            Note(
                "unbalanced-blocks",
                f"The blocks are neither complete nor balanced: {', and '.join(reasons)}. If you "
                "did not plan this, check the data.",
            )
        )
    if repeating.any():
        notes.append(
            Note(
                "repeats",
                f"Some cells are replicated: {example(repeating, True)}. They are counted as "
                "independent, which is right for different subjects in a stratum. If they are "
                "repeats by one taster or subject, personal differences are counted several times, "
                "and the p-values can be far too small: use replicates='mean', 'median' or "
                "'mean-rank'.",
            )
        )
    return notes


def _first(candidates: Array, blocks: Blocks) -> int:
    """Return the block whose label sorts first, so that a note does not depend on the row order."""
    return int(min(candidates[:2000], key=lambda block: natural_key(blocks.label(block))))
