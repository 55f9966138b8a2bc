"""A factor's levels: which there are, and in what order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array
from .._errors import DataError
from .._formula.terms import Factor, quote
from .._input.ordered_labels import Unplaced
from .._input.source import Source
from .._input.spelling import DAY_AND_MONTH, as_number, folded, is_missing_mark, label_text
from .._messages import listing, nearest, show
from .._notes import Note, stored_notes
from .codes import Coded
from .order import display_order, known_order, merely_sorted


@dataclass(frozen=True, eq=False)
class Levels:
    """Codes into the labels that occur.

    ``declared`` has the unused ones too, and ``slots`` is each label's place in it. The order is
    ``chosen`` if a person gave it, and is not merely how the labels sort.
    """

    codes: Array
    labels: list[Any]
    declared: list[Any]
    slots: Array
    chosen: bool

    @property
    def unused(self) -> list[Any]:
        used = set(self.slots.tolist())
        return [label for slot, label in enumerate(self.declared) if slot not in used]


def arrange(coded: Coded, factor: Factor, ordered: bool, source: Source) -> Levels:
    """Put the labels that occur in their declared order, their own order, or an order to show."""
    used = coded.used()
    labels = coded.labels[used].tolist()
    own = coded.labels.tolist() if coded.declared else None
    chosen = factor.levels is not None or has_chosen_order(coded, factor.column, source)
    if factor.levels is not None:
        declared, slots = list(factor.levels), _match(labels, factor, source)
    elif ordered and not coded.ordered and isinstance(labels[0], Unplaced):
        unordered = f"C({quote(factor.column)}, ordered=False)"
        raise DataError(lost_order_advice(coded, factor.column, unordered))
    elif own is not None and (chosen or not ordered):
        declared, slots = own, used
    else:
        if coded.labels.dtype.kind in "iuf":
            order: Any = np.argsort(labels)
        else:
            order = known_order(labels) if ordered and len(labels) > 1 else display_order(labels)
        if order is None:
            raise DataError(_unknown_order(labels, factor, source))
        declared, slots = [labels[i] for i in order], np.argsort(order)
        if own is not None:
            declared, slots = _with_unused(own, used, declared, slots)
    order = np.argsort(slots)
    codes = coded.keep(used[order]).codes
    return Levels(codes, [labels[i] for i in order], declared, slots[order], chosen)


def has_chosen_order(coded: Coded, column: str, source: Source) -> bool:
    """Whether a column lists its categories in an order that is not merely how they sort."""
    return coded.declared and (
        coded.ordered or column in source.codes or not merely_sorted(coded.labels.tolist())
    )


def labels_to_paste(coded: Coded, column: str, source: Source) -> tuple[list[Any], str]:
    """A column's labels for an error's ``levels=[...]``, and what to do about their order."""
    labels = coded.labels.tolist()
    if has_chosen_order(coded, column, source):
        return labels, "if that order, which is the column's own, runs from lowest to highest"
    return [labels[i] for i in display_order(labels)], "rearranged from lowest to highest"


def lost_order_advice(coded: Coded, column: str, unordered: str) -> str:
    """What to do about a column whose order was not stored. ``unordered`` is the other choice."""
    labels = ", ".join(repr(str(label)) for label in coded.labels[:30])
    return (
        f"The column {show(column)} is marked as ordered, but the data does not state one order "
        f"for all its categories. Write C({quote(column)}, ordered, levels=[{labels}"
        f"{', ...' if len(coded.labels) > 30 else ''}]), with the levels rearranged from lowest to "
        f"highest. To use it without an order, write {unordered}."
    )


def label_notes(labels: Sequence[Any], column: str, source: Source) -> list[Note]:
    """Notes on labels that may not be what was meant. Labels that print alike are an error."""
    notes = list(stored_notes([source.label_notes[column]])) if column in source.label_notes else []
    texts = [label for label in labels if isinstance(label, str)]
    if texts and len(texts) < len(labels):
        clash = {label_text(x) for x in labels if not isinstance(x, str)}.intersection(texts)
        if clash:
            raise DataError(
                f"The column {show(column)} holds {min(clash)} both as text and as a number or "
                "date. Convert it to one type, as with .astype(str)."
            )
    keys = list(map(folded, texts))
    if len(set(keys)) < len(keys):
        times = Counter(keys)
        alike = sorted((key, text) for key, text in zip(keys, texts, strict=True) if times[key] > 1)
        notes.append(
            Note(
                "similar-labels",
                f"Labels of {show(column)} that differ only in case or spaces are kept apart: "
                f"{listing(text for _, text in alike)}. If they are the same, spell them alike.",
            )
        )
    totals = sorted(x for x in ("total", "totals", "sum", "grand total") if folded(x) in keys)
    if totals:
        notes.append(
            Note(
                "total-label",
                f"In {show(column)}, {listing(totals)} is taken as a label. If those rows are "
                "totals, remove them.",
            )
        )
    marks = sorted(text for text in texts if len(text) < 5 and is_missing_mark(text))
    if marks and column not in source.codes:
        notes.append(
            Note(
                "missing-label",
                f"In {show(column)}, {listing(marks)} is taken as a label. If it means missing, "
                "leave the cell blank, or read the file with na_values (--na-values).",
            )
        )
    return notes


def unused_note(levels: Levels, column: str) -> list[Note]:
    """A note on declared levels that have no observations."""
    if len(levels.declared) == len(levels.labels):
        return []
    return [
        Note(
            "unused-levels",
            f"Unused levels of {show(column)} were left out: {listing(levels.unused)}.",
        )
    ]


def _with_unused(
    own: list[Any], used: Array, declared: list[Any], slots: Array
) -> tuple[list[Any], Array]:
    """A sorted categorical's unused labels go in their place if that is known, or else last."""
    order = known_order(own)
    if order is not None:
        return [own[i] for i in order], np.argsort(order)[used]
    return declared + [own[i] for i in np.setdiff1d(np.arange(len(own)), used)], slots


def _match(labels: list[Any], factor: Factor, source: Source) -> Array:
    """Each label's place in ``levels=``, where 10, 10.0 and '10' name the same one."""

    def loose(label: Any) -> Any:
        number = as_number(label)
        return label_text(label) if number is None else float(str(number))

    levels = factor.levels or ()
    exact = {level: slot for slot, level in enumerate(levels)}
    similar = {loose(level): slot for slot, level in enumerate(levels)}
    slots = [exact.get(label, similar.get(loose(label), -1)) for label in labels]
    absent = [label for label, slot in zip(labels, slots, strict=True) if slot < 0]
    if absent:
        absent = [absent[i] for i in display_order(absent)]
        raise DataError(
            f"The column {show(factor.column)} holds {listing(absent)}, which levels=[...] does "
            f"not list (see {source.where(factor.column, absent[0])}).{nearest(absent[0], levels)} "
            "Add it to the levels, correct it, or name it in na_values when reading a file."
        )
    if len(set(slots)) < len(slots):
        same = [label for label, slot in zip(labels, slots, strict=True) if slots.count(slot) > 1]
        raise DataError(
            f"In {show(factor.column)}, {listing(same)} match the same one of levels=[...]. "
            "Spell them alike, or list each as quoted text."
        )
    return np.array(slots)


def date_advice(labels: Sequence[Any], column: str, source: Source) -> str | None:
    """What to do about dates like 01/02/2024, if that is what the labels are."""
    if not all(isinstance(label, str) and DAY_AND_MONTH.fullmatch(label) for label in labels):
        return None
    return (
        f"The column {show(column)} has dates such as {show(labels[0])} "
        f"({source.where(column, labels[0])}), and does not say whether the day or the month comes "
        "first. Read the file with dayfirst=True or dayfirst=False (--dayfirst, --no-dayfirst), or "
        "convert the column with pandas.to_datetime."
    )


def _unknown_order(labels: list[Any], factor: Factor, source: Source) -> str:
    shown = [labels[i] for i in display_order(labels)[:30]]
    written = ", ".join(repr(x if isinstance(x, int | float) else label_text(x)) for x in shown)
    more = ", ..." if len(labels) > len(shown) else ""
    return date_advice(labels, factor.column, source) or (
        f"The labels of {show(factor.column)} do not tell their order, and it is never guessed. "
        f"Write C({quote(factor.column)}, ordered, levels=[{written}{more}]), with the levels "
        "rearranged from lowest to highest."
    )
