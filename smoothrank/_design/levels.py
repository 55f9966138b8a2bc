"""Find the levels of a factor and put them in order."""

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
    """The levels of a factor, in order.

    Attributes
    ----------
    codes, labels
        ``labels`` contains the levels that occur, and ``codes`` gives each row's position in it.
    declared
        All the levels, including those that do not occur.
    slots
        The position of each of ``labels`` in ``declared``.
    chosen
        Whether the user chose the order. It is false if the labels are only sorted.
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
    """Put the labels that occur in order.

    The order is the declared one if there is one. Otherwise, an ordered factor uses the order that
    the labels themselves imply, and DataError is raised if they imply none. An unordered factor
    uses `display_order`.
    """
    used = coded.used()
    labels = coded.labels[used].tolist()
    categories = coded.labels.tolist() if coded.declared else None
    chosen = factor.levels is not None or has_chosen_order(coded, factor.column, source)
    if factor.levels is not None:
        declared, slots = list(factor.levels), _match(labels, factor, source)
    elif ordered and not coded.ordered and isinstance(labels[0], Unplaced):
        unordered = f"C({quote(factor.column)}, ordered=False)"
        raise DataError(lost_order_advice(coded, factor.column, unordered))
    elif categories is not None and (chosen or not ordered):
        declared, slots = categories, used
    else:
        if coded.labels.dtype.kind in "iuf":
            order: Any = np.argsort(labels)
        else:
            order = known_order(labels) if ordered and len(labels) > 1 else display_order(labels)
        if order is None:
            raise DataError(_unknown_order(labels, factor, source))
        declared, slots = [labels[i] for i in order], np.argsort(order)
        if categories is not None:
            declared, slots = _with_unused(categories, used, declared, slots)
    order = np.argsort(slots)
    codes = coded.keep(used[order]).codes
    return Levels(codes, [labels[i] for i in order], declared, slots[order], chosen)


def has_chosen_order(coded: Coded, column: str, source: Source) -> bool:
    """Whether a column lists its categories in an order that is not merely how they sort."""
    return coded.declared and (
        coded.ordered or column in source.codes or not merely_sorted(coded.labels.tolist())
    )


def labels_to_paste(coded: Coded, column: str, source: Source) -> tuple[list[Any], str]:
    """Return labels to suggest as ``levels=[...]`` in an error, and advice about their order."""
    labels = coded.labels.tolist()
    if has_chosen_order(coded, column, source):
        return labels, "if that order, which is the column's own, runs from lowest to highest"
    return [labels[i] for i in display_order(labels)], "rearranged from lowest to highest"


def lost_order_advice(coded: Coded, column: str, unordered: str) -> str:
    """Return the error message for an ordered column whose order was not stored.

    ``unordered`` is the formula term that would use the column without an order.
    """
    labels = ", ".join(repr(str(label)) for label in coded.labels[:30])
    return (
        f"The column {show(column)} is marked as ordered, but the data does not state one order "
        f"for all its categories. Write C({quote(column)}, ordered, levels=[{labels}"
        f"{', ...' if len(coded.labels) > 30 else ''}]), with the levels rearranged from lowest to "
        f"highest. To use it without an order, write {unordered}."
    )


def label_notes(labels: Sequence[Any], column: str, source: Source) -> list[Note]:
    """Return notes on labels that may be mistakes.

    Raise DataError if a text label is printed in the same way as a number or a date in the column.
    """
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
                f"Labels of {show(column)} that differ only in case or spaces are kept apart as "
                f"different labels: {listing(text for _, text in alike)}. If they mean the same "
                "thing, spell them in the same way.",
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
    categories: list[Any], used: Array, declared: list[Any], slots: Array
) -> tuple[list[Any], Array]:
    """Add the unused categories of a categorical to ``declared``, and return it with ``slots``.

    The unused categories go in their proper positions if the labels imply an order. Otherwise they
    go last.
    """
    order = known_order(categories)
    if order is not None:
        return [categories[i] for i in order], np.argsort(order)[used]
    return declared + [categories[i] for i in np.setdiff1d(np.arange(len(categories)), used)], slots


def _match(labels: list[Any], factor: Factor, source: Source) -> Array:
    """Return the position of each label in ``levels=``. Here 10, 10.0 and '10' match each other."""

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
            f"In {show(factor.column)}, {listing(same)} match the same one of levels=[...]. Spell "
            "them in the same way, or list each as quoted text."
        )
    return np.array(slots)


def date_advice(labels: Sequence[Any], column: str, source: Source) -> str | None:
    """Return an error message if all the labels are ambiguous dates, such as 01/02/2024."""
    if not all(isinstance(label, str) and DAY_AND_MONTH.fullmatch(label) for label in labels):
        return None
    return (
        f"The column {show(column)} has dates such as {show(labels[0])} "
        f"({source.where(column, labels[0])}), and does not say whether the day or the month comes "
        "first. Read the file with dayfirst=True or dayfirst=False (--dayfirst, --no-dayfirst), or "
        "convert the column with pandas.to_datetime."
    )


def _unknown_order(labels: list[Any], factor: Factor, source: Source) -> str:
    """Return the error message for an ordered factor whose labels do not imply an order."""
    shown = [labels[i] for i in display_order(labels)[:30]]
    written = ", ".join(repr(x if isinstance(x, int | float) else label_text(x)) for x in shown)
    more = ", ..." if len(labels) > len(shown) else ""
    return date_advice(labels, factor.column, source) or (
        f"The labels of {show(factor.column)} do not show their order, and the order is never "
        f"guessed. Write C({quote(factor.column)}, ordered, levels=[{written}{more}]), with the "
        "levels rearranged from lowest to highest."
    )
