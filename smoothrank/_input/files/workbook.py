"""A sheet of an xlsx, xls or ods workbook as rows of cells."""

from __future__ import annotations

import io
from typing import Any

from ..._errors import DataError, SmoothRankError
from ..._messages import listing, nearest, require, show
from ..._notes import Note
from .archive import Archive, Extent
from .grid import Grid


def workbook_grid(content: bytes, sheet: str | int | None) -> Grid:
    calamine = require("python_calamine", "excel", "Reading a workbook")
    try:
        archive = Archive(content) if content.startswith(b"PK") else None
        opened = io.BytesIO(archive.content if archive else content)
        return _grid(calamine.CalamineWorkbook.from_filelike(opened), archive, sheet)
    except (SmoothRankError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        raise DataError(
            "The file is not a workbook that can be read: it may be damaged or have a password "
            f"({error}). Save it again as xlsx or CSV."
        ) from None


def _grid(book: Any, archive: Archive | None, sheet: str | int | None) -> Grid:
    names = list(book.sheet_names)
    shown = [
        about.name for about in book.sheets_metadata if str(about.visible).endswith(".Visible")
    ]
    found, merged = None, []
    for name in (shown or names) if sheet is None else [_find(sheet, names)]:
        extent = archive.extent(name) if archive else Extent()
        extent.check(name)
        opened = book.get_sheet_by_name(name)
        # A cover sheet has a line or two of text, and no table.
        is_table = opened.height > 1 and opened.width > 1
        if is_table or (found is None and opened.height):
            found, merged = opened, extent.merged
        if is_table:
            break
    if found is None:
        raise DataError(f"The sheet has no data. The workbook's sheets are {listing(names)}.")
    rows = found.to_python(skip_empty_area=False)
    merged += [(first[0], last[0], first[1]) for first, last in found.merged_cell_ranges or ()]
    note = Note(
        "sheet-chosen",
        f"Read the sheet {found.name!r}, of {listing(names)}; sheet= (--sheet) picks another.",
    )
    notes = [note] if sheet is None and len(names) > 1 else []
    return Grid(rows, list(range(1, len(rows) + 1)), notes, sheet=found.name, merged=merged)


def _find(sheet: str | int, names: list[str]) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    if str(sheet) in names:
        return str(sheet)
    alike = [name for name in names if name.strip().casefold() == str(sheet).strip().casefold()]
    if len(alike) > 1:
        raise DataError(
            f"The sheets {listing(alike)} all answer to {show(sheet)}. Name one exactly."
        )
    if alike:
        return alike[0]
    if str(sheet).isdecimal() and int(sheet) < len(names):
        return names[int(sheet)]
    raise DataError(
        f"The workbook has no sheet {show(sheet)}.{nearest(sheet, names)} "
        f"Its sheets are {listing(names, 20)}."
    )
