"""A sheet of an xlsx, xls or ods workbook as rows of cells."""

from __future__ import annotations

import contextlib
import datetime as dt
import io
import re
from typing import Any

from ..._errors import DataError, SmoothRankError
from ..._messages import listing, nearest, require, show
from ..._notes import Note
from .archive import Archive, Extent
from .grid import Grid

_DURATION = re.compile(
    r"-?P(?:(?P<days>\d{1,6})D)?T(?=\d)(?:(?P<hours>\d{1,7})H)?(?:(?P<minutes>\d{1,7})M)?"
    r"(?:(?P<seconds>\d{1,9}(?:\.\d+)?)S)?"
)


def workbook_grid(content: bytes, sheet: str | int | None) -> Grid:
    calamine = require("python_calamine", "excel", "Reading a workbook")
    try:
        archive = Archive(content) if content.startswith(b"PK") else None
        opened = io.BytesIO(archive.content if archive else content)
        return _grid(calamine.CalamineWorkbook.from_filelike(opened), archive, sheet, content)
    except (SmoothRankError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        raise DataError(
            "The file is not a workbook that can be read: it may be damaged or have a password "
            f"({error}). Save it again as xlsx or CSV."
        ) from None


def _grid(book: Any, archive: Archive | None, sheet: str | int | None, content: bytes) -> Grid:
    names = list(book.sheet_names)
    shown = [
        about.name for about in book.sheets_metadata if str(about.visible).endswith(".Visible")
    ]
    found, about = None, Extent()
    for name in (shown or names) if sheet is None else [find_sheet(sheet, names, "workbook")]:
        extent = archive.extent(name) if archive else Extent()
        extent.check(name)
        opened = book.get_sheet_by_name(name)
        # A cover sheet has a line or two of text, and no table.
        is_table = opened.height > 1 and opened.width > 1
        if is_table or (found is None and opened.height):
            found, about = opened, extent
        if is_table:
            break
    if found is None:
        raise DataError(f"The sheet has no data. The workbook's sheets are {listing(names)}.")
    rows = found.to_python(skip_empty_area=False)
    if archive is None:
        about = _hidden_in_xls(content, found.name)
    elif archive.is_ods:
        rows = [[_duration(cell) for cell in row] for row in rows]
    about.merged += [
        (first[0], last[0], first[1]) for first, last in found.merged_cell_ranges or ()
    ]
    note = Note(
        "sheet-chosen",
        f"Read the sheet {found.name!r}, of {listing(names)}; sheet= (--sheet) picks another.",
    )
    notes = [note] if sheet is None and len(names) > 1 else []
    lines, hidden = list(range(1, len(rows) + 1)), (about.hidden_rows, about.hidden_columns)
    return Grid(rows, lines, notes, None, found.name, False, about.merged, *hidden)


def _duration(cell: Any) -> Any:
    """An ods duration that is negative or passes 24 hours, which the reader leaves as text."""
    found = _DURATION.fullmatch(cell) if isinstance(cell, str) else None
    if found is None:
        return cell
    parts = {unit: float(size or 0) for unit, size in found.groupdict().items()}
    return dt.timedelta(**parts) * (-1 if cell[0] == "-" else 1)


def _hidden_in_xls(content: bytes, sheet: str) -> Extent:
    """What an xls sheet hides. The main reader does not say, and xlrd may not read the file."""
    about = Extent()
    with contextlib.suppress(Exception):
        import xlrd

        options = {"formatting_info": True, "on_demand": True, "logfile": io.StringIO()}
        found = xlrd.open_workbook(file_contents=content, **options).sheet_by_name(sheet)
        about.hidden_rows, about.hidden_columns = (
            [range(i + 1, i + 2) for i, each in known.items() if each.hidden]
            for known in (found.rowinfo_map, found.colinfo_map)
        )
    return about


def find_sheet(sheet: str | int, names: list[str], file: str) -> str:
    """The one that a name or a position means. ``file`` is the kind of file, for a message."""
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
        f"The {file} has no sheet {show(sheet)}.{nearest(sheet, names)} "
        f"Its sheets are {listing(names, 20)}."
    )
