"""Choose a font size and column widths with which Word does not break the words of a table.

Word breaks a word that is wider than its column. The widths of columns and margins are in points.
"""

from __future__ import annotations

import functools
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from .tables import Table

# A computer without Calibri shows another font. These widths are fractions of the font
# size. They are enough for DejaVu Sans, which is the widest of the usual substitutes.
_CLASSES = {
    " ',./:;IJ\\fijl|-": 0.35,
    '!()[]rt"': 0.42,
    "#+<=>^~&w−×±≤≥": 0.84,
    "%@MWm…—ЖМФШЩЫЮжфшщю": 1.0,
}
_WIDTHS = {letter: width for letters, width in _CLASSES.items() for letter in letters}
_ORDINARY, _CAPITAL, _SQUARE, _BOLD = 0.64, 0.77, 1.1, 1.14
# The font size and the margin at each side of a cell, from the most to the least readable.
_SETTINGS = [(9, 5.4), (9, 3.0), (8, 3.0), (7, 2.0)]
# If a table cannot fit, words of more than this many letters break first.
_LONG_WORD = 24


@dataclass(frozen=True)
class Fitted:
    """A table, or some of its columns, with its font size, cell margin and column widths."""

    table: Table
    size: int
    margin: float
    widths: list[float]


def fitted(table: Table, room: float) -> list[Fitted]:
    """Fit a table into the width ``room``, with the largest font that is possible.

    If the table is too wide even with the smallest font, its columns are divided into several
    parts.
    """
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
    """Return the font size and widths with which a table fits into ``room``, or None.

    Each column first gets enough width for its widest word. The remaining width is then shared, so
    that whole cells fit on one line where that is possible.
    """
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
    """Share the spare room equally among the columns, up to the ``wanted`` width of each."""
    grown = list(widths)
    order = sorted(range(len(grown)), key=lambda j: wanted[j] - widths[j])
    for n_grown, j in enumerate(order):
        grown[j] += max(0, min(wanted[j] - widths[j], (room - sum(grown)) / (len(order) - n_grown)))
    return grown


def _widest_word(texts: Iterable[str], letters: int | None) -> float:
    """Return the width of the widest word in some texts, as a multiple of the font size.

    A word with more than ``letters`` letters is allowed to break, so it counts as a short word.
    """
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
    """Return a table with only the chosen columns."""
    return replace(
        table,
        rows=[[row[j] for j in chosen] for row in table.rows],
        headers=[table.headers[j] for j in chosen] if table.headers else (),
        aligns="".join(table.aligns[j] for j in chosen),
    )
