"""A sheet of an xlsx, xls or ods workbook as rows of cells."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from typing import Any

from ... import _limits
from ..._errors import DataError, LimitError, SmoothRankError
from ..._messages import listing, nearest, require, show
from .grid import Grid

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})([0-9]{1,9})"[^<>]*(?<!/)>')
_DAMAGED = "The file is not a workbook that can be read: it may be damaged or have a password"


def is_workbook(start: bytes) -> bool:
    """Whether a file starts as a zip archive (xlsx, ods) or a compound document (xls)."""
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_grid(content: bytes, sheet: str | int | None) -> Grid:
    calamine = require("python_calamine", "excel", "Reading a workbook")
    if content.startswith(b"PK"):
        _check_size(content)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        return _grid(book, sheet)
    except (SmoothRankError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        raise DataError(f"{_DAMAGED} ({error}). Save it again as xlsx or CSV.") from None


def _grid(book: Any, sheet: str | int | None) -> Grid:
    names = list(book.sheet_names)
    shown = [
        about.name for about in book.sheets_metadata if str(about.visible).endswith(".Visible")
    ]
    found = None
    for name in (shown or names) if sheet is None else [_find(sheet, names)]:
        opened = book.get_sheet_by_name(name)
        # A cover sheet has a line or two of text, and no table.
        is_table = opened.height > 1 and opened.width > 1
        if is_table or (found is None and opened.height):
            found = opened
        if is_table:
            break
    if found is None:
        raise DataError(f"The sheet has no data. The workbook's sheets are {listing(names)}.")
    rows = found.to_python(skip_empty_area=False)
    note = f"Read the sheet {found.name!r}, of {listing(names)}; sheet= (--sheet) picks another."
    notes = [note] if sheet is None and len(names) > 1 else []
    return Grid(rows, list(range(1, len(rows) + 1)), notes, sheet=found.name)


def _find(sheet: str | int, names: list[str]) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    for name in names:
        if name.strip().casefold() == str(sheet).strip().casefold():
            return name
    if str(sheet).isdecimal() and int(sheet) < len(names):
        return names[int(sheet)]
    raise DataError(
        f"The workbook has no sheet {show(sheet)}.{nearest(sheet, names)} "
        f"Its sheets are {listing(names, 20)}."
    )


def _check_size(content: bytes) -> None:
    """Before the reader unpacks it, and lays out every cell up to the farthest."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > _limits.WORKBOOK_BYTES:
                raise LimitError(
                    f"The workbook unpacks to {size:,} bytes; the limit is "
                    f"{_limits.WORKBOOK_BYTES:,}. Save the sheet as CSV or Parquet."
                )
            for name in archive.namelist():
                if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                    with archive.open(name) as sheet:
                        _check_extent(sheet)
    except LimitError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise DataError(f"{_DAMAGED} ({error}). Save it again as xlsx or CSV.") from None


def _check_extent(sheet: Any) -> None:
    column, row, tail = b"A", 1, b""
    while chunk := sheet.read(1 << 22):
        cells = _FILLED_CELL.findall(tail + chunk)
        if cells:
            column = max({column, *(cell[0] for cell in cells)}, key=lambda name: (len(name), name))
            row = max(row, int(cells[-1][1]))
        tail = chunk[-200:]
    width = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(column)))
    if width * row > _limits.WORKBOOK_CELLS:
        raise LimitError(
            f"A sheet reaches to column {column.decode()} and row {row:,}; the limit is "
            f"{_limits.WORKBOOK_CELLS:,} cells. Delete any stray cell far from the table."
        )
