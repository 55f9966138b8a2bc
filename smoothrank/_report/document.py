"""Subclasses of statsmodels' table and summary, which escape labels and are 78 columns wide."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from .direction import in_order
from .escape import for_csv, for_html, visible
from .latex import paragraphs, tabulars
from .tables import GAP, WIDTH, Table


class PrintedTable(SimpleTable):
    """A `Table` in the form of statsmodels' ``SimpleTable``.

    Every output format reads the current contents of the cells. So if a user edits a cell, the
    change appears in every format.
    """

    def __init__(self, table: Table) -> None:
        self.aligns = table.aligns
        cells = [[str(visible(cell)) for cell in row] for row in table.rows]
        super().__init__(cells, list(map(visible, table.headers)), title=table.title)

    def __reduce__(self) -> tuple[Any, ...]:
        head, body, aligns = _contents(self)
        return type(self), (Table(body, head[-1] if head else (), aligns, self.title),)

    def as_text(self, **fmt_dict: Any) -> str:
        head, body, aligns = _contents(self)
        widths = _widths(head, body, aligns)

        def lines(rows: Sequence[Sequence[str]]) -> Iterator[str]:
            for row in rows:
                wrapped = [
                    [cell] if len(cell) <= width else _wrap(cell, width)
                    for cell, width in zip(row, widths, strict=True)
                ]
                for line in zip_longest(*wrapped, fillvalue=""):
                    yield (" " * GAP).join(
                        f"{cell:{'<' if side == 'l' else '>'}{width}}"
                        for cell, width, side in zip(line, widths, aligns, strict=True)
                    )

        # The columns are already laid out, so each line is given to SimpleTable as a single cell.
        # SimpleTable only adds the title and the horizontal rules.
        table = SimpleTable(
            [[line] for line in lines(body)],
            ["\n".join(lines(head))] if head else None,
            title=visible(self.title or ""),
            txt_fmt={"table_dec_below": "="},
        )
        # The direction marks have no width, so they are added after the columns are laid out.
        return in_order("\n".join(line.rstrip() for line in table.as_text(**fmt_dict).split("\n")))

    def as_html(self, **fmt_dict: Any) -> str:
        head, body, _ = _contents(self)
        table = SimpleTable(
            [[for_html(cell) for cell in row] for row in body],
            ["\n".join(map(for_html, column)) for column in zip(*head, strict=True)],
            title=for_html(self.title or ""),
            colwidths=0,
        )
        return str(table.as_html(**fmt_dict))

    def as_latex_tabular(self, center: bool = True, **fmt_dict: Any) -> str:
        return tabulars(*_contents(self), self.title or "", center)

    def as_csv(self, **fmt_dict: Any) -> str:
        head, body, _ = _contents(self)
        rows = [[self.title], *head, *body] if self.title else [*head, *body]
        return "\n".join(",".join(map(for_csv, row)) for row in rows)


def _contents(table: PrintedTable) -> tuple[list[list[str]], list[list[str]], str]:
    """Return the header rows, the body rows and the alignment of each column.

    The cells are converted to text, and short rows are filled with empty cells.
    """
    n = max(map(len, table))
    head: list[list[str]] = []
    body: list[list[str]] = []
    for row in table:
        cells = [visible(str(getattr(cell, "data", cell))) for cell in row]
        (head if getattr(row, "datatype", "") == "header" else body).append(
            cells + [""] * (n - len(cells))
        )
    return head, body, table.aligns.ljust(n, table.aligns[-1])[:n]


def _widths(head: list[list[str]], body: list[list[str]], aligns: str) -> list[int]:
    """Return column widths that fill the page.

    If the table is too wide, its widest columns wrap.
    """
    widths = [max(1, *map(len, column)) for column in zip(*head, *body, strict=True)]
    room = max(WIDTH - GAP * (len(widths) - 1), len(widths))
    if sum(widths) > room:
        # Wrap the headers between their words first, and wrap other cells only if that is not
        # enough.
        words = [[max(header.split() or [""], key=len) for header in row] for row in head]
        widths = [max(1, *map(len, column)) for column in zip(*words, *body, strict=True)]
    widths = [min(width, room) for width in widths]
    while sum(widths) > room:
        widths[widths.index(max(widths))] -= 1
    growing = [i for i, side in enumerate(aligns) if side == "r"]
    growing = growing or list(range(len(widths) == 2, len(widths)))
    for _ in range(room - sum(widths)):
        widths[min(growing, key=widths.__getitem__)] += 1
    return widths


class Document(Summary):
    """A summary, which has tables and numbered notes.

    Text that a user adds follows the notes, in every format.
    """

    def __init__(self, tables: Sequence[Table], notes: Sequence[str]) -> None:
        super().__init__()
        self.tables = list(map(PrintedTable, tables))
        self.notes = tuple(map(visible, notes))
        self.extra_txt = self._printed_notes() or None

    def __repr__(self) -> str:
        return str(self.as_text())

    def add_extra_txt(self, etext: Sequence[str] | str) -> None:
        """Add lines of text. Unlike the method in statsmodels, this keeps the existing notes."""
        text, old = etext if isinstance(etext, str) else "\n".join(etext), self.extra_txt
        self.extra_txt = text if not old or text.startswith(old) else f"{old}\n{text}"

    def as_text(self) -> str:
        return in_order(super().as_text())

    def as_html(self) -> str:
        parts = [table.as_html() for table in self.tables]
        if text := self._paragraphs():
            parts.append("<p>" + "<br/>\n".join(map(for_html, text)) + "</p>")
        # The classes stop a notebook from reading the text between two dollar signs as maths.
        return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])

    def as_latex(self) -> str:
        parts, text = [table.as_latex_tabular() for table in self.tables], self._paragraphs()
        return "\n\n".join([*parts, paragraphs(text)] if text else parts)

    def as_csv(self) -> str:
        parts, text = [table.as_csv() for table in self.tables], self._paragraphs()
        return "\n\n".join([*parts, "\n".join(map(for_csv, text))] if text else parts)

    def _numbered(self) -> list[str]:
        notes = [f"[{i}] {note}" for i, note in enumerate(self.notes, start=1)]
        return ["Notes:", *notes] if notes else []

    def _printed_notes(self) -> str:
        return "\n".join("\n    ".join(_wrap(note, WIDTH - 4)) for note in self._numbered())

    def _paragraphs(self) -> list[str]:
        """Split ``extra_txt`` into paragraphs.

        If the user has not changed the notes, each note is one paragraph, without its line breaks.
        """
        text, printed = self.extra_txt or "", self._printed_notes()
        notes = self._numbered() if text.startswith(printed) else []
        rest = text.removeprefix(printed).strip("\n")
        return [*notes, *map(visible, rest.splitlines())]


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_on_hyphens=False) or [""]
