"""Tables of text that do not yet depend on an output format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from .._design.handling import Handling
from .._input.spelling import label_text

WIDTH = 78
GAP = 2
_MOST_LEVELS = 30


@dataclass(frozen=True)
class Table:
    """A table whose cells are text.

    ``aligns`` has an "l" (left) or an "r" (right) for each column. If there are more columns than
    letters, the last letter is used for the rest.

    A summary prints the ``title``, and a report prints the ``caption``. If there is no caption, the
    report makes one from the ``topic``, which is a short phrase for the table's contents. A
    sentence can look up the table's number by its ``key``.
    """

    rows: Sequence[Sequence[str]]
    headers: Sequence[str] = ()
    aligns: str = "lr"
    title: str = ""
    caption: str = ""
    topic: str = ""
    key: object = None


def two_columns(title: str, left: list[tuple[str, str]], right: list[tuple[str, str]]) -> Table:
    """Return the header of a summary, with two columns of labelled values as in statsmodels."""
    rows = [[*a, *b] for a, b in zip_longest(left, right, fillvalue=("", ""))]
    return Table(rows, aligns="lrlr", title=title)


def finding_rows(sentences: Sequence[str]) -> list[list[str]]:
    """Return a table row for each finding. The first row has the label "Findings:"."""
    return [["" if i else "Findings:", sentence] for i, sentence in enumerate(sentences)]


def shortened(labels: Any, joint: str) -> str:
    """Join labels into one line. If there are many, keep only the first ten and the last ten."""
    shown = labels if len(labels) <= _MOST_LEVELS else [*labels[:10], "...", *labels[-10:]]
    return joint.join(map(label_text, shown))


def folded(rows: Sequence[Sequence[str]]) -> Sequence[Sequence[str]]:
    """Shorten a table with a row for each level. Of many rows, keep the first and the last ten."""
    if len(rows) <= _MOST_LEVELS:
        return rows
    gap = [f"({len(rows) - 20:,} more)", *["..."] * (len(rows[0]) - 1)]
    return [*rows[:10], gap, *rows[-10:]]


def paged(
    name: str,
    labels: Sequence[str],
    columns: Sequence[tuple[str, Sequence[str]]],
    title: str = "",
    align: str = "r",
) -> list[Table]:
    """Divide columns among as many tables as are needed to fit the width of the page.

    Each of the ``columns`` is a header and its cells. Every table starts with a column of the rows'
    ``labels``, whose header is ``name``.
    """
    pages: list[list[tuple[str, Sequence[str]]]] = [[]]
    room = free = WIDTH - min(max(map(len, [name, *labels])), 30)
    for header, cells in columns:
        width = max(map(len, [*header.split(), *cells])) + GAP
        if width > room and pages[-1]:
            pages.append([])
            room = free
        pages[-1].append((header, cells))
        room -= width
    return [
        Table(
            list(zip(labels, *(cells for _, cells in page), strict=True)),
            [name, *(header for header, _ in page)],
            "l" + align,
            "" if i else title,
        )
        for i, page in enumerate(pages)
    ]


def source_rows(formula: str, handling: Handling) -> list[list[str]]:
    """Return the rows of a summary that give the formula, and any subset or weights."""
    rows = {
        "Formula:": " ".join(formula.splitlines()),
        "Subset:": handling.subset and handling.subset.text,
        "Weights:": handling.weighed,
    }
    return [[label, text] for label, text in rows.items() if text]
