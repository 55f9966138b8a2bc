"""Write a report as a Word file, with editable tables, captions and pictures.

This module needs python-docx, which is an optional dependency.
"""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Iterator, Sequence
from typing import Any

from docx import Document
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Mm, Pt, RGBColor

from .. import _limits
from .._errors import LimitError
from .paper import Block, Picture, Text
from .tables import Table
from .word_widths import Fitted, fitted
from .word_xml import rows_xml, runs_xml, with_rows

_STYLES = {"title": "Title", "heading": "Heading 1", "paragraph": "Normal", "small": "Note"}
# The room for text on A4 paper, in inches.
_WIDTH, _HEIGHT = 6.5, 8.0


def word_file(blocks: Sequence[Block]) -> bytes:
    """Return the contents of the Word file that shows the blocks of a report."""
    cells = sum(len(x.rows) * len(x.aligns) for x in blocks if isinstance(x, Table))
    if cells > _limits.WORD_CELLS:
        raise LimitError(
            f"The report's tables have {cells:,} cells; the limit for a Word file is "
            f"{_limits.WORD_CELLS:,}. Write a web page, or compare fewer pairs, for example with "
            "control=."
        )
    document = _blank(next(x.text for x in blocks if isinstance(x, Text)))
    tables = []
    for block in blocks:
        if isinstance(block, Text):
            _add_paragraph(document, block.text, _STYLES[block.style])
        elif isinstance(block, Picture):
            _add_picture(document, block)
        else:
            tables += _add_table(document, block)
    document.save(file := io.BytesIO())
    return with_rows(file.getvalue(), tables)


def _blank(title: str) -> Any:
    """Return an empty A4 document that has the styles of a report."""
    document: Any = Document()
    page, about = document.sections[0], document.core_properties
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = (page.page_width - Inches(_WIDTH)) // 2
    about.title, about.author, about.comments = title[:255], "", ""
    about.created = about.modified = dt.datetime.now(dt.UTC)
    for name in "Note", "Cell":
        document.styles.add_style(name, 1).base_style = document.styles["Normal"]
    # Each style's size, and its space before and after, in points.
    sizes = {"Normal": (11, 0, 8), "Title": (18, 0, 10), "Heading 1": (13, 16, 4)}
    sizes |= {"Caption": (10, 10, 4), "Note": (9, 0, 3), "Cell": (9, 1, 1)}
    for name, points in sizes.items():
        style, spacing = document.styles[name], document.styles[name].paragraph_format
        style.font.name, style.font.color.rgb = "Calibri", RGBColor(0, 0, 0)
        style.font.size, spacing.space_before, spacing.space_after = map(Pt, points)
    document.styles["Caption"].font.bold = False
    document.styles["Cell"].paragraph_format.line_spacing = 1
    return document


def _add_paragraph(document: Any, text: str, style: str) -> Any:
    paragraph = document.add_paragraph(style=style)
    if text:
        runs = runs_xml(text, document.styles[style].font.size.pt)
        paragraph._p.extend(parse_xml(f"<w:p {nsdecls('w')}>{runs}</w:p>"))
    return paragraph


def _add_picture(document: Any, picture: Picture) -> None:
    paragraph, scale = (
        document.add_paragraph(),
        min(1, _WIDTH / picture.width, _HEIGHT / picture.height),
    )
    paragraph.paragraph_format.keep_with_next = True
    shape = paragraph.add_run().add_picture(
        io.BytesIO(picture.image), Inches(picture.width * scale)
    )
    shape._inline.docPr.set("descr", picture.caption)
    _add_paragraph(document, picture.caption, "Caption")


def _add_table(document: Any, table: Table) -> list[Iterator[str]]:
    """Add a table without its rows, in several parts if it is too wide.

    Return the XML of each part's rows, which `with_rows` inserts after the document is saved.
    """
    parts = []
    for i, part in enumerate(fitted(table, Inches(_WIDTH).pt)):
        caption = f"{table.caption.partition('.')[0]}, continued." if i else table.caption
        _add_paragraph(document, caption, "Caption").paragraph_format.keep_with_next = True
        parts.append(_add_part(document, part))
    return parts


def _add_part(document: Any, part: Fitted) -> Iterator[str]:
    """Add one part of a table with a single empty row, and return the XML of its real rows."""
    style = _cell_style(document, part.size).style_id
    added = document.add_table(0, len(part.widths))
    added.autofit = False
    added._tbl.tblPr.find(qn("w:tblLayout")).addnext(margins := _element("tblCellMar"))
    margins.extend(_element(x, w=str(Pt(part.margin).twips), type="dxa") for x in ("left", "right"))
    for column, width in zip(added.columns, part.widths, strict=True):
        column.width = Pt(width)
    added._tbl.append(_element("tr"))
    return rows_xml(part, style)


def _cell_style(document: Any, size: int) -> Any:
    """Return the style for the text of a table. A style for a smaller font is made on first use."""
    styles, name = document.styles, f"Cell {size} pt"
    if styles["Cell"].font.size == Pt(size):
        return styles["Cell"]
    if name not in styles:
        style = styles.add_style(name, 1)
        style.base_style, style.font.size = styles["Cell"], Pt(size)
    return styles[name]


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): x for key, x in attributes.items()})
