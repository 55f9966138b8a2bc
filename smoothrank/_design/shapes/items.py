"""Find the item that each name on a ballot refers to, and put the items in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import _limits
from ..._arrays import Array
from ..._errors import DataError, LimitError, SmoothRankError
from ..._input.spelling import as_number, is_missing_mark, label_text, tidy
from ..._messages import listing, nearest, show
from ..._notes import Note
from ..order import display_order, known_order
from .ballots import Ballots


@dataclass(frozen=True, eq=False)
class Items:
    """The items of a set of ballots.

    ``labels`` contains the items in order. For each of `Ballots.names`, ``of_name`` contains the
    position of its item, or -1 if the name means an empty place.
    """

    labels: list[Any]
    of_name: Array
    notes: list[Note]


def find_items(ballots: Ballots, given: Sequence[Any] | None, ordered: bool) -> Items:
    """Match the names on the ballots to items. ``given`` is the user's list of items, if any.

    Names that differ only in case or spaces are one item, unless ``given`` lists both.
    """
    texts = [label_text(tidy(name)) for name in ballots.names]
    uses = np.bincount(ballots.name, minlength=len(texts))
    labels = _items_on_ballots(ballots, texts, uses, ordered) if given is None else list(given)
    _check_number(labels)
    exact = {label_text(tidy(label)): i for i, label in enumerate(labels)}
    if len(exact) < len(labels):
        raise SmoothRankError(f"items names an item twice: {listing(labels, 20)}. List each once.")
    if "" in exact:
        raise SmoothRankError("items has an empty name. Give each item a name, or leave it out.")
    loose: dict[str, list[int]] = {}
    for text, i in exact.items():
        loose.setdefault(_key(text), []).append(i)
    of_name, respelled, marks = np.full(len(texts), -1), {}, set()
    for name in np.flatnonzero(uses).tolist():
        text, alike = texts[name], loose.get(_key(texts[name]), [])
        if text in exact:
            of_name[name] = exact[text]
        elif len(alike) == 1:
            of_name[name], respelled[text] = alike[0], labels[alike[0]]
        elif is_missing_mark(text):
            marks.add(text)
        else:
            raise DataError(
                f"A ballot names {show(text)} ({ballots.first_with(name)}), which items does not "
                f"list.{nearest(text, labels)} Add it to items, correct the cell, or empty the "
                "cell if it means no choice."
            )
    if given is None and respelled:
        _refuse_two_spellings(ballots, texts, of_name)
    return Items(labels, of_name, _notes(respelled, marks - {""}))


def _key(text: str) -> str:
    """Return a name in a form that ignores differences in case and spacing."""
    return " ".join(text.casefold().split())


def _items_on_ballots(ballots: Ballots, texts: list[str], uses: Array, ordered: bool) -> list[Any]:
    """The items that the ballots name, each in its most common spelling."""
    spellings: dict[str, dict[str, int]] = {}
    for text, n in zip(texts, uses.tolist(), strict=True):
        if n and not is_missing_mark(text):
            uses_by_spelling = spellings.setdefault(_key(text), {})
            uses_by_spelling[text] = uses_by_spelling.get(text, 0) + n
    labels: list[Any] = [
        max(sorted(uses_by_spelling), key=uses_by_spelling.__getitem__)
        for uses_by_spelling in spellings.values()
    ]
    _check_number(labels)
    # The names stay text if converting them to numbers would change how one is written, as for 007.
    numbers = [as_number(label) for label in labels]
    if list(map(label_text, numbers)) == labels and None not in numbers:
        labels = numbers
    order = known_order(labels) if ordered else display_order(labels)
    if order is None:
        shown = [labels[i] for i in display_order(labels)[:30]]
        raise DataError(
            "The names of the items do not show their order, and the order is never guessed. Give "
            f"items={shown} (--items), rearranged into the order of the trend."
        )
    return [labels[i] for i in order]


def _check_number(labels: list[Any]) -> None:
    """Raise an error if there are fewer than two items, or more than the limit."""
    if len(labels) > _limits.TREATMENTS_IN_BLOCKS:
        raise LimitError(
            f"There are {len(labels):,} items, such as {listing(labels[:3])}; the limit is "
            f"{_limits.TREATMENTS_IN_BLOCKS:,}. Check that columns= (--columns) names only choices."
        )
    if len(labels) < 2:
        raise DataError(
            f"A ranking needs two or more items, and the ballots name {listing(labels) or 'none'}. "
            "Check the columns, or list all the items in items= (--items)."
        )


def _refuse_two_spellings(ballots: Ballots, texts: list[str], of_name: Array) -> None:
    """Raise DataError if one ballot has two spellings of a name, because they may be two items."""
    spelling = np.unique(texts, return_inverse=True)[1][ballots.name]
    item = of_name[ballots.name]
    entries = np.flatnonzero(item >= 0)
    cells = ballots.row[entries] * len(texts) + item[entries]
    order = np.argsort(cells, kind="stable")
    entries, cells = entries[order], cells[order]
    clash = (cells[1:] == cells[:-1]) & (spelling[entries[1:]] != spelling[entries[:-1]])
    if clash.any():
        first, second = entries[clash.argmax() + np.arange(2)]
        where = ballots.where(int(ballots.row[second]), int(ballots.place[second]))
        raise DataError(
            f"One ballot names both {show(texts[ballots.name[first]])} and "
            f"{show(texts[ballots.name[second]])} ({where}), so it is not clear whether they are "
            "one item or two. List each item once in items= (--items)."
        )


def _notes(respelled: dict[str, Any], marks: set[str]) -> list[Note]:
    """Return notes on the spellings that were merged and on the names read as empty places."""
    notes = []
    if respelled:
        read = [f"{show(text)} as {show(item)}" for text, item in sorted(respelled.items())]
        more = f", and {len(read) - 6:,} more" if len(read) > 6 else ""
        notes.append(
            Note(
                "merged-spellings",
                "Names that differ only in case or spaces were read as one item: "
                f"{', '.join(read[:6])}{more}. If they are different items, list both in items= "
                "(--items).",
            )
        )
    if marks:
        notes.append(
            Note(
                "missing-label",
                f"On the ballots, {listing(sorted(marks))} was read as an empty place. If it is an "
                "item, list it with the others in items= (--items).",
            )
        )
    return notes
