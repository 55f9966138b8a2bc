"""Detect names on ballots that may not be items.

Such a name may be a total, a heading, a tie, a non-answer or a typing error. These checks apply
only if the user has not listed the items.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ..._arrays import Array
from ..._errors import DataError
from ..._input.choices import place_headings
from ..._input.spelling import is_margin_name, label_text
from ..._messages import listing, show
from ..._notes import Note
from .ballots import Ballots
from .items import Items

_IF_ITEMS = "If the names are right, list all the items in items= (--items)."
_JOINT = re.compile(r"\s*(?:[~/=|&+,;<>]|\band\b|\bor\b)\s*")
_NUMBERED = re.compile(r"\d+\W+(?P<after>\D.*)|(?P<before>.*\D)\W\d+\)?", re.S)
_NON_ANSWER = re.compile(
    r"(under|over)[ -]?voted?|skip(ped)?|blank|refused|missing|none|not? (answer(ed)?|choice"
    r"|response|applicable|ranked)|(do ?n.?t|do not) know|-\d+|9{2,}"
)


def check_names(ballots: Ballots, items: Items, counts: Array | None) -> list[Note]:
    """Raise DataError for a name that is very unlikely to be an item.

    Return notes on the names that are only doubtful.
    """
    names = [label_text(label) for label in items.labels]
    item = items.of_name[ballots.name]
    entries = np.flatnonzero(item >= 0)
    row, item = ballots.row[entries], item[entries]

    def cell_of(i: int) -> str:
        return ballots.first_with(int(ballots.name[entries[np.argmax(item == i)]]))

    if len(places := place_headings(names)) == len(names):
        raise DataError(
            f"The cells name places, such as {show(places[0])}, so the columns seem to be the "
            f"items. If so, use SmoothRank.from_wide with levels={places[:30]} (--wide --levels). "
            f"{_IF_ITEMS}"
        )
    for i, fault in _faults(names, row, item, ballots.sep is not None):
        raise DataError(f"The name {show(names[i])} ({cell_of(i)}) {fault} {_IF_ITEMS}")
    return [*_non_answers(names, row, item), *_rare_items(names, row, item, counts, ballots.n)]


def _faults(names: list[str], row: Array, item: Array, in_cells: bool) -> Iterator[tuple[int, str]]:
    """Yield each name that is very unlikely to be an item, with the end of its error message.

    The name is given as its position in ``names``. ``row`` and ``item`` describe each entry.
    ``in_cells`` is true if each cell contained a whole ranking.
    """
    uses, leave_out = np.bincount(item), "Remove that row, or read the file with skip= (--skip)."
    for i in np.flatnonzero(uses == 1).tolist():
        if is_margin_name(names[i]) and np.count_nonzero(row == row[item == i]) == 1:
            yield (
                i,
                f"is the only name in its row, which may be the total of the others. {leave_out}",
            )
    first = item[row == 0]
    others_recur = len(item) > 4 * np.count_nonzero(uses == 1)
    if len(first) > 1 and (uses[first] == 1).all() and others_recur:
        yield (
            first[0],
            "is in the first row, and no other row has any of that row's names, so it may be a "
            f"header. {leave_out}",
        )
    folded_names = {name.casefold() for name in names}
    for i, name in enumerate(names):
        parts = _JOINT.split(name.casefold())
        if len(parts) > 1 and folded_names.issuperset(parts):
            yield (
                i,
                "joins other items, as a tie does. Correct the cell. Rankings with ties need a "
                "column for each item, and from_wide.",
            )
    if in_cells and _are_numbered(names, row, item):
        yield 0, "has a number that may be its rank. Remove the numbers from the cells."


def _are_numbered(names: list[str], row: Array, item: Array) -> bool:
    """Whether the same few words occur with several numbers, but only once on each ballot."""
    matches = [_NUMBERED.fullmatch(name) for name in names]
    words = [
        (match["after"] or match["before"]).strip(" :=(-").casefold() for match in matches if match
    ]
    if len(words) < len(names) or not 1 < len(set(words)) < len(words):
        return False
    cells = row * len(words) + np.unique(words, return_inverse=True)[1][item]
    return len(np.unique(cells)) == len(cells)


def _non_answers(names: list[str], row: Array, item: Array) -> Iterator[Note]:
    """Yield a note on names that may mean that no choice was made.

    These are words such as "skipped", and any name that often fills several places on one ballot.
    """
    # The first rows are enough to show whether a name is often repeated.
    early = row < 5_000
    cells, times = np.unique(row[early] * len(names) + item[early], return_counts=True)
    n_ballots, n_repeated = (
        np.bincount(x % len(names), minlength=len(names)) for x in (cells, cells[times > 1])
    )
    filler = (n_repeated > 1) & (2 * n_repeated >= n_ballots)
    odd = [x for x, fills in zip(names, filler, strict=True) if fills or _is_non_answer(x, names)]
    if odd:
        yield Note(
            "non-answers",
            f"The ballots name {listing(odd)}, which was ranked as an item, but may mean no "
            "choice. If so, this result is wrong: remove it from the cells. Where it fills a whole "
            f"cell, smoothrank.read does that with na_values= (--na-values). {_IF_ITEMS}",
        )


def _rare_items(
    names: list[str], row: Array, item: Array, counts: Array | None, n_rows: int
) -> Iterator[Note]:
    """Yield a note on items that almost no ballot names.

    A misspelt name is ranked last on all the other ballots, so it can make any test significant.
    """
    n = n_rows if counts is None else int(counts.sum())
    uses = np.bincount(item, None if counts is None else counts[row])
    rare = np.flatnonzero(uses <= max(1, n / 100))
    if len(rare) and n >= 10 and np.count_nonzero(uses >= n / 4) > 1:
        yield Note(
            "rare-items",
            f"Almost no ballot names {listing(names[i] for i in rare)}. Each such name counts as "
            "one more item, which can change the test greatly. If it is misspelt, or was not among "
            f"the items on offer, correct it or remove it from the cells. {_IF_ITEMS}",
        )


def _is_non_answer(name: str, names: list[str]) -> bool:
    # If other names are equally long, as sample codes are, 999 is probably one more item.
    is_code = name.isdecimal() and any(x != name and len(x) >= len(name) for x in names)
    return bool(_NON_ANSWER.fullmatch(name.casefold())) and not is_code
