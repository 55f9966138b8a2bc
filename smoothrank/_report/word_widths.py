"""The size of type and the column widths that keep the words of a Word table whole.

Word breaks a word that is wider than its column. All lengths here are in points.
"""

from __future__ import annotations

import functools
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from .tables import Table

# A computer without Calibri shows another font. These widths, as shares of the size of type,
# are enough for DejaVu Sans, which is the widest of the usual substitutes.
_CLASSES = {
    " ',./:;IJ\\fijl|-": 0.35,
    '!()[]rt"': 0.42,
    "#+<=>^~&w−×±≤≥": 0.84,
    "%@MWm…—ЖМФШЩЫЮжфшщю": 1.0,
}
_WIDTHS = {letter: width for letters, width in _CLASSES.items() for letter in letters}
_ORDINARY, _CAPITAL, _SQUARE, _BOLD = 0.64, 0.77, 1.1, 1.14
# The size of type and the margin at each side of a cell, from the most to the least readable.
_SETTINGS = [(9, 5.4), (9, 3.0), (8, 3.0), (7, 2.0)]
# If a table cannot fit, words of more than this many letters break first.
_LONG_WORD = 24


@dataclass(frozen=True)
class Fitted:
    """A table, or some of its columns, and how to set it."""

    table: Table
    size: int
    margin: float
    widths: list[float]


def fitted(table: Table, room: float) -> list[Fitted]:
    """The table in the largest type that fits. If none does, it comes in parts."""
    if whole := _fit(table, room):
        return [whole]
    # Each part repeats the columns of labels that come before the first column of numbers.
    n, stub = len(table.aligns), max(table.aligns.find("r"), 1)
    if not all(_fit(_columns(table, [*range(stub), j]), room) for j in range(stub, n)):
        stub = 1
    parts = [list(range(stub))]
    for j in range(stub, n):
        if len(parts[-1]) > stub and not _fit(_columns(table, [*parts[-1], j]), room):
            parts.append(list(range(stub)))
        parts[-1].append(j)
    size, margin = _SETTINGS[-1]
    return [
        _fit(part, room) or Fitted(part, size, margin, [room / len(part.aligns)] * len(part.aligns))
        for part in (_columns(table, chosen) for chosen in parts)
    ]


def _fit(table: Table, room: float) -> Fitted | None:
    """Each column gets room for its widest word, and then a share of the rest for whole cells."""
    head = table.headers or [""] * len(table.aligns)
    columns = [(top, set(cells)) for top, *cells in zip(head, *table.rows, strict=False)]
    lines = [max(map(_width, cells), default=0) for _, cells in columns]
    for letters in None, _LONG_WORD:
        words = [
            max(_widest_word([top], letters) * _BOLD, _widest_word(cells, letters))
            for top, cells in columns
        ]
        for size, margin in _SETTINGS:
            # The extra point allows for rounding.
            widths = [x * size + 2 * margin + 1 for x in words]
            if sum(widths) <= room:
                for wanted in lines, [_width(top) * _BOLD for top in head]:
                    widths = _grown(widths, [x * size + 2 * margin + 1 for x in wanted], room)
                return Fitted(table, size, margin, _grown(widths, [room] * len(widths), room))
    return None


def _grown(widths: Sequence[float], wanted: Sequence[float], room: float) -> list[float]:
    """The spare room in equal shares, but no column gets more than it wants."""
    grown = list(widths)
    order = sorted(range(len(grown)), key=lambda j: wanted[j] - widths[j])
    for done, j in enumerate(order):
        grown[j] += max(0, min(wanted[j] - widths[j], (room - sum(grown)) / (len(order) - done)))
    return grown


def _widest_word(texts: Iterable[str], letters: int | None) -> float:
    """A word of more than so many letters is left to break, and asks for only a little room."""
    return max(
        _width(word) if letters is None or len(word) <= letters else 8 * _ORDINARY
        for word in set(" ".join(texts).split(" "))
    )


def _width(text: str) -> float:
    return sum(map(_letter_width, text))


@functools.cache
def _letter_width(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    if unicodedata.category(letter) in ("Mn", "Me", "Cf"):
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return _SQUARE
    return _CAPITAL if letter.isupper() else _ORDINARY


def _columns(table: Table, chosen: Sequence[int]) -> Table:
    return replace(
        table,
        rows=[[row[j] for j in chosen] for row in table.rows],
        headers=[table.headers[j] for j in chosen] if table.headers else (),
        aligns="".join(table.aligns[j] for j in chosen),
    )
