"""The XML of the texts and the table rows of a Word file.

python-docx needs a millisecond and some kilobytes for each cell, and a table of pairs can have a
million cells. So the rows are written here as text, directly into the saved file.
"""

from __future__ import annotations

import functools
import io
import zipfile
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from xml.sax.saxutils import escape

from docx.shared import Pt

from .direction import stretches
from .word_widths import Fitted

# In the saved document, an empty row marks where the rows of each table belong.
_EMPTY_ROW = b"<w:tr/>"
_BODY = "word/document.xml"


def runs_xml(text: str, size: float, bold: bool = False) -> str:
    """Return the XML of a text.

    Word must be told which parts run from right to left. It has separate settings for the font size
    and the bold type of those parts, so these are given a second time.
    """
    runs = []
    for part, right_to_left in stretches(text):
        settings = "<w:b/>" if bold else ""
        if right_to_left:
            settings += f'{"<w:bCs/>" if bold else ""}<w:szCs w:val="{2 * size:.0f}"/><w:rtl/>'
        settings = settings and f"<w:rPr>{settings}</w:rPr>"
        runs.append(f'<w:r>{settings}<w:t xml:space="preserve">{escape(part)}</w:t></w:r>')
    return "".join(runs)


def rows_xml(part: Fitted, style: str) -> Iterator[str]:
    """Yield the XML of each row of a table.

    There are horizontal rules above the table, under its header and below it. A short table is kept
    on one page.
    """
    table = part.table
    rows = [table.headers, *table.rows] if table.headers else table.rows
    runs = functools.lru_cache(maxsize=10_000)(runs_xml)

    @functools.cache
    def starts(ruled: tuple[str, ...], keep_with_next: bool) -> list[str]:
        columns = zip(part.widths, table.aligns, strict=True)
        return [_cell_start(width, side, style, ruled, keep_with_next) for width, side in columns]

    for i, texts in enumerate(rows):
        header, last = i == 0 and bool(table.headers), i == len(rows) - 1
        ruled = tuple(side for side, on in (("top", i == 0), ("bottom", header or last)) if on)
        keep_with_next = not last and (header or len(rows) <= 20)
        cells = [
            f"<w:tc>{start}{runs(text, part.size, header)}</w:p></w:tc>"
            for start, text in zip_longest(starts(ruled, keep_with_next), texts, fillvalue="")
        ]
        settings = f"<w:trPr><w:cantSplit/>{'<w:tblHeader/>' if header else ''}</w:trPr>"
        yield f"<w:tr>{settings}{''.join(cells)}</w:tr>"


def with_rows(saved: bytes, tables: Iterable[Iterable[str]]) -> bytes:
    """Return a saved document in which each table's empty row is replaced by its real rows."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(saved)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            if name != _BODY:
                new.writestr(name, old.read(name))
                continue
            first, *others = old.read(name).split(_EMPTY_ROW)
            with new.open(name, "w") as body:
                body.write(first)
                for rows, after in zip(tables, others, strict=True):
                    body.writelines(row.encode() for row in rows)
                    body.write(after)
    return file.getvalue()


def _cell_start(
    width: float, side: str, style: str, ruled: tuple[str, ...], keep_with_next: bool
) -> str:
    """The XML of a cell's settings, and of the start of its paragraph."""
    rules = "".join(f'<w:{x} w:val="single" w:sz="6" w:color="000000"/>' for x in ruled)
    borders = f"<w:tcBorders>{rules}</w:tcBorders>" if rules else ""
    keep = "<w:keepNext/>" if keep_with_next else ""
    return (
        f'<w:tcPr><w:tcW w:type="dxa" w:w="{Pt(width).twips}"/>{borders}</w:tcPr><w:p><w:pPr>'
        f'<w:pStyle w:val="{style}"/>{keep}<w:jc w:val="{"left" if side == "l" else "right"}"/>'
        "</w:pPr>"
    )
