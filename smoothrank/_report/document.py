"""statsmodels' table and summary classes, made safe for any label and 78 columns wide."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from .escape import for_csv, for_html, for_latex, visible

WIDTH = 78
_GAP = 2


class Table(SimpleTable):
    """A table of text cells. ``aligns`` has an l or an r for each column."""

    def __init__(
        self,
        rows: Sequence[Sequence[str]],
        headers: Sequence[str] | None = None,
        aligns: str = "lr",
        title: str = "",
    ) -> None:
        self.cells = [[visible(cell) for cell in row] for row in rows]
        self.headers = [visible(header) for header in headers or ()]
        self.aligns = aligns.ljust(len(rows[0]), aligns[-1])
        super().__init__(self.cells, self.headers, title=title)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cells, self.headers, self.aligns, self.title)

    def as_text(self, **fmt_dict: Any) -> str:
        widths = self._widths()

        def lines(row: Sequence[str]) -> list[list[str]]:
            wrapped = [
                [cell] if len(cell) <= width else _wrap(cell, width)
                for cell, width in zip(row, widths, strict=True)
            ]
            return [
                [
                    f"{cell:{'<' if side == 'l' else '>'}{width}}"
                    for cell, width, side in zip(line, widths, self.aligns, strict=True)
                ]
                for line in zip_longest(*wrapped, fillvalue="")
            ]

        # One cell a line: SimpleTable draws the rules, and the columns are already laid out.
        gap = " " * _GAP
        body = [[gap.join(line)] for row in self.cells for line in lines(row)]
        head = ["\n".join(map(gap.join, lines(self.headers)))] if self.headers else None
        table = SimpleTable(body, head, title=self.title, txt_fmt={"table_dec_below": "="})
        return "\n".join(line.rstrip() for line in table.as_text(**fmt_dict).split("\n"))

    def as_html(self, **fmt_dict: Any) -> str:
        return str(self._escaped(for_html).as_html(**fmt_dict))

    def as_latex_tabular(self, center: bool = True, **fmt_dict: Any) -> str:
        # SimpleTable starts a new tabular wherever the alignment changes, as it would below the
        # centred headers. So all is centred, and the columns are aligned afterwards.
        table = self._escaped(for_latex)
        if len(self.headers) > 6:
            # So many columns fit a page only with their headers' words stacked.
            for cell in table[0][1:]:
                cell.data = re.sub(r"(.+) (\S+)", r"\\shortstack[r]{\1\\\\\2}", cell.data)
        latex = table.as_latex_tabular(center, **fmt_dict)
        sentences = self.aligns == "ll"
        columns = r"lp{0.75\linewidth}" if sentences else self.aligns
        return str(latex).replace(
            f"{{tabular}}{{{'c' * len(self.aligns)}}}", f"{{tabular}}{{{columns}}}", 1
        )

    def as_csv(self, **fmt_dict: Any) -> str:
        rows = [[self.title], *self.data] if self.title else self.data
        return "\n".join(",".join(map(for_csv, row)) for row in rows)

    def _escaped(self, escape: Callable[[str], str]) -> SimpleTable:
        return SimpleTable(
            [[escape(cell) for cell in row] for row in self.cells],
            [escape(header) for header in self.headers],
            title=self.title,
            colwidths=0,
            ltx_fmt={"replacements": {}},
        )

    def _widths(self) -> list[int]:
        """Column widths that fill the page. If it is too narrow, the widest columns wrap."""
        widths = [max(1, *map(len, column)) for column in zip(*self.data, strict=True)]
        room = WIDTH - _GAP * (len(widths) - 1)
        if sum(widths) > room and self.headers:
            # Headers break between their words before any cell does.
            words = [max(header.split() or [""], key=len) for header in self.headers]
            widths = [max(1, *map(len, column)) for column in zip(words, *self.cells, strict=True)]
        widths = [min(width, room) for width in widths]
        while sum(widths) > room:
            widths[widths.index(max(widths))] -= 1
        growing = [i for i, side in enumerate(self.aligns) if side == "r"] or (
            list(range(len(widths))) if len(widths) > 2 else [len(widths) - 1]
        )
        for _ in range(room - sum(widths)):
            widths[min(growing, key=widths.__getitem__)] += 1
        return widths


class Document(Summary):
    """Tables and numbered notes."""

    def __init__(self, tables: Sequence[Table], notes: Sequence[str]) -> None:
        super().__init__()
        self.tables = list(tables)
        self._notes = [f"[{i}] {visible(note)}" for i, note in enumerate(notes, start=1)]
        if notes:
            indented = ("\n    ".join(_wrap(note, WIDTH - 4)) for note in self._notes)
            self.add_extra_txt(["Notes:", *indented])

    def __repr__(self) -> str:
        return str(self.as_text())

    def as_html(self) -> str:
        parts = [table.as_html() for table in self.tables]
        if self._notes:
            parts.append("<p>" + "<br/>\n".join(["Notes:", *map(for_html, self._notes)]) + "</p>")
        # The classes stop a notebook from reading the text between two dollar signs as maths.
        return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])

    def as_latex(self) -> str:
        parts = [table.as_latex_tabular() for table in self.tables]
        if self._notes:
            parts.append(" \\newline\n".join([r"\noindent Notes:", *map(for_latex, self._notes)]))
        return "\n\n".join(parts)

    def as_csv(self) -> str:
        parts = [table.as_csv() for table in self.tables]
        if self._notes:
            parts.append("\n".join(map(for_csv, ["Notes:", *self._notes])))
        return "\n\n".join(parts)


def paged(
    name: str,
    labels: Sequence[str],
    columns: Sequence[tuple[str, Sequence[str]]],
    title: str = "",
    align: str = "r",
) -> list[Table]:
    """Headed columns of cells, as many to a table as leave room for the rows' labels."""
    pages: list[list[tuple[str, Sequence[str]]]] = [[]]
    room = free = WIDTH - min(max(map(len, [name, *labels])), 30)
    for header, cells in columns:
        width = max(map(len, [*header.split(), *cells])) + _GAP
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


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_on_hyphens=False) or [""]
