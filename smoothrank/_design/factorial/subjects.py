"""For repeated measures, find the within-subject factors and the subjects with complete data."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._arrays import Array, tally
from ..._errors import DataError
from ..._formula.terms import Formula, quote
from ..._input.spelling import label_text
from ..._messages import counted, in_words
from ..._notes import Note
from ..codes import Coded, sort_values
from ..factors import Blocks, Treatment
from ..observations import Observations
from .cells import cell_name


def refuse_repeats(
    factors: tuple[Treatment, ...], data: Observations, blocks: Blocks, advice: str
) -> None:
    """Raise DataError if a block contains a combination of the factors more than once.

    ``advice`` is the end of the message.
    """
    block = blocks.codes if data.block is None else data.block
    d = math.prod(len(factor.labels) for factor in factors)
    block_cells, times = tally(
        block.astype(np.int64) * d + data.treatment, data.weights, blocks.n * d
    )
    if times.max() > 1:
        block_code, cell = divmod(int(block_cells[times.argmax()]), d)
        raise DataError(
            f"{blocks.name} {label_text(blocks.label(block_code))} has {times.max():,} "
            "observations of "
            f"{cell_name(factors, cell)}{advice}"
        )


def find_within(
    formula: Formula, factors: tuple[Treatment, ...], data: Observations, blocks: Blocks
) -> tuple[Observations, tuple[int, ...], list[Note]]:
    """Find the factors that vary within a subject.

    Return the data, the positions of those factors, and the notes. If no factor varies, the
    observations are independent, and the returned data have no blocks.
    """
    assert data.block is not None
    shape = [len(factor.labels) for factor in factors]
    d = math.prod(shape)
    advice = (
        ". If they are repeats, use replicates='mean' or 'median'. If they are different "
        "subjects, give each its own label."
    )
    refuse_repeats(factors, data, blocks, advice)
    within, notes = [], []
    for i, factor in enumerate(factors):
        codes = np.unravel_index(np.arange(d), shape)[i].astype(data.treatment.dtype)[
            data.treatment
        ]
        subject_level = np.empty(blocks.n, dtype=codes.dtype)
        subject_level[data.block] = codes
        varying = np.unique(data.block[codes != subject_level[data.block]])
        within += [i] if len(varying) else []
        if 0 < len(varying) <= blocks.n / 5:
            notes.append(
                Note(
                    "rarely-within",
                    f"{factor.name} varies inside only {len(varying):,} of the {blocks.n:,} "
                    f"subjects, such as {label_text(blocks.label(varying[0]))}. If it should not, "
                    "check the data.",
                )
            )
    if not within:
        return (
            replace(data, block=None),
            (),
            [
                Note(
                    "independent-units",
                    f"Each {blocks.name} has one observation, so they are independent.",
                )
            ],
        )
    if len(within) > 1 and len(formula.block) == 1:
        names = [factors[i].name for i in within]
        readings = [f"'| {quote(name)}:{quote(blocks.name)}' for {name}" for name in names]
        notes.append(
            Note(
                "several-within",
                f"{in_words(names)} are taken to vary inside each {blocks.name}. If the same "
                "labels are reused for different subjects in each group, write "
                f"{', or '.join(readings)}.",
            )
        )
    return replace(data, weights=None), tuple(within), notes


def dropout_notes(
    factors: tuple[Treatment, ...], data: Observations, within: tuple[int, ...]
) -> list[Note]:
    """Return a note if a tenth or more of the subjects have a missing visit."""
    assert data.block is not None
    shape = [len(factor.labels) for factor in factors]
    lacking = np.bincount(data.block) < math.prod(shape[i] for i in within)
    if 10 * lacking.sum() < len(lacking):
        return []
    cell = np.empty(len(lacking), dtype=np.int64)
    cell[data.block] = data.treatment
    arms = [
        f"{lacking[subject_levels == j].sum():,} of {(subject_levels == j).sum():,} with "
        f"{factor.name} "
        f"{label_text(label)}"
        for i, (factor, subject_levels) in enumerate(
            zip(factors, np.unravel_index(cell, shape), strict=True)
        )
        if i not in within
        for j, label in enumerate(factor.labels)
    ]
    visit = " and ".join(factors[i].name for i in within)
    text = (
        f"{lacking.sum():,} of the {len(lacking):,} subjects "
        f"{'has' if lacking.sum() == 1 else 'have'} no value at one or more levels of "
        f"{visit}{f' ({in_words(arms, 12)})' if arms else ''}. If dropping out depends on the "
        "response, those who stay differ from the rest, and an effect or an interaction of "
        f"{visit} can be false. Compare the earlier responses of those who left and those who "
        "stayed."
    )
    return [Note("dropout", text)]


def complete_subjects(
    data: Observations, visits: int, unit: str
) -> tuple[Observations, Array, list[Note]]:
    """Keep only the subjects who have all the visits.

    Return their rows, a mask that says which subjects are complete, and the notes. ``visits`` is
    the number of visits of a complete subject, and ``unit`` is the word for a subject in messages.
    """
    assert data.block is not None
    is_complete = np.bincount(data.block) == visits
    if not is_complete.any():
        raise DataError(
            f"No {unit} is complete, so missing='drop-blocks' leaves nothing. Use missing='drop'."
        )
    keep = is_complete[data.block]
    category = Coded(data.category[keep], data.scale.labels)
    category = category.keep(category.used())
    scale = replace(data.scale, labels=category.labels, slots=None, near=None)
    kept = Observations(
        data.treatment[keep], category.codes, scale, sort_values(data.block[keep]).codes, None
    )
    dropped = counted(int((~is_complete).sum()), f"incomplete {unit}")
    return (
        kept,
        is_complete,
        [] if is_complete.all() else [Note("dropped-blocks", f"Dropped {dropped}.")],
    )
