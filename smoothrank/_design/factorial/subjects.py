"""Repeated measures: which factors vary inside a subject, and which subjects are complete."""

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
    factors: tuple[Treatment, ...], data: Observations, blocks: Blocks, cure: str
) -> None:
    """Raise if a block holds a combination of the factors twice. ``cure`` ends the message."""
    block = blocks.codes if data.block is None else data.block
    d = math.prod(len(factor.labels) for factor in factors)
    held, times = tally(block.astype(np.int64) * d + data.treatment, data.weights, blocks.n * d)
    if times.max() > 1:
        own, cell = divmod(int(held[times.argmax()]), d)
        raise DataError(
            f"{blocks.name} {label_text(blocks.label(own))} has {times.max():,} observations of "
            f"{cell_name(factors, cell)}{cure}"
        )


def find_within(
    formula: Formula, factors: tuple[Treatment, ...], data: Observations, blocks: Blocks
) -> tuple[Observations, tuple[int, ...], list[Note]]:
    """Which factors vary inside a subject. If none does, the subjects are no blocks."""
    assert data.block is not None
    shape = [len(factor.labels) for factor in factors]
    d = math.prod(shape)
    cure = (
        ". If they are repeats, use replicates='mean' or 'median'. If they are different "
        "subjects, give each its own label."
    )
    refuse_repeats(factors, data, blocks, cure)
    within, notes = [], []
    for i, factor in enumerate(factors):
        codes = np.unravel_index(np.arange(d), shape)[i].astype(data.treatment.dtype)[
            data.treatment
        ]
        one = np.empty(blocks.n, dtype=codes.dtype)
        one[data.block] = codes
        varying = np.unique(data.block[codes != one[data.block]])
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
                f"{in_words(names)} are taken to vary inside each {blocks.name}. If its labels "
                "only start again in each group, those are different subjects: write "
                f"{', or '.join(readings)}.",
            )
        )
    return replace(data, weights=None), tuple(within), notes


def dropout_notes(
    factors: tuple[Treatment, ...], data: Observations, within: tuple[int, ...]
) -> list[Note]:
    """A note if a tenth or more of the subjects lack a visit."""
    assert data.block is not None
    shape = [len(factor.labels) for factor in factors]
    lacking = np.bincount(data.block) < math.prod(shape[i] for i in within)
    if 10 * lacking.sum() < len(lacking):
        return []
    cell = np.empty(len(lacking), dtype=np.int64)
    cell[data.block] = data.treatment
    arms = [
        f"{lacking[own == j].sum():,} of {(own == j).sum():,} with {factor.name} "
        f"{label_text(label)}"
        for i, (factor, own) in enumerate(zip(factors, np.unravel_index(cell, shape), strict=True))
        if i not in within
        for j, label in enumerate(factor.labels)
    ]
    visit = " and ".join(factors[i].name for i in within)
    text = (
        f"{lacking.sum():,} of the {len(lacking):,} subjects "
        f"{'lacks' if lacking.sum() == 1 else 'lack'} a level of {visit}"
        f"{f' ({in_words(arms, 12)})' if arms else ''}. If leaving depends on the response, those "
        f"who stay differ from the rest, and an effect or an interaction of {visit} can be false. "
        "Compare the earlier responses of those who left and those who stayed."
    )
    return [Note("dropout", text)]


def complete_subjects(
    data: Observations, visits: int, unit: str
) -> tuple[Observations, Array, list[Note]]:
    """The rows of the subjects who have every visit, whether each subject has, and notes."""
    assert data.block is not None
    whole = np.bincount(data.block) == visits
    if not whole.any():
        raise DataError(
            f"No {unit} is complete, so missing='drop-blocks' leaves nothing. Use missing='drop'."
        )
    keep = whole[data.block]
    category = Coded(data.category[keep], data.scale.labels)
    category = category.keep(category.used())
    scale = replace(data.scale, labels=category.labels, slots=None, near=None)
    kept = Observations(
        data.treatment[keep], category.codes, scale, sort_values(data.block[keep]).codes, None
    )
    dropped = counted(int((~whole).sum()), f"incomplete {unit}")
    return kept, whole, [] if whole.all() else [Note("dropped-blocks", f"Dropped {dropped}.")]
