"""Reads a sheet of an xlsx, xls or ods workbook as rows of cells."""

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
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        raise DataError(
            "The file is not a workbook that can be read: it may be damaged or have a password "
            f"({error}). Save it again as xlsx or CSV."
        ) from None


def _grid(book: Any, archive: Archive | None, sheet: str | int | None, content: bytes) -> Grid:
    """Read the given ``sheet``, or by default the first visible sheet that contains a table."""
    names = list(book.sheet_names)
    shown = [info.name for info in book.sheets_metadata if str(info.visible).endswith(".Visible")]
    chosen, chosen_extent = None, Extent()
    for name in (shown or names) if sheet is None else [find_sheet(sheet, names, "workbook")]:
        extent = archive.extent(name) if archive else Extent()
        extent.check(name)
        opened = book.get_sheet_by_name(name)
        # A cover sheet has a line or two of text, and no table.
        is_table = opened.height > 1 and opened.width > 1
        if is_table or (chosen is None and opened.height):
            chosen, chosen_extent = opened, extent
        if is_table:
            break
    if chosen is None:
        raise DataError(f"The sheet has no data. The workbook's sheets are {listing(names)}.")
    rows = chosen.to_python(skip_empty_area=False)
    if archive is None:
        chosen_extent = _hidden_in_xls(content, chosen.name)
    elif archive.is_ods:
        rows = [[_duration(cell) for cell in row] for row in rows]
    chosen_extent.merged += [
        (first[0], last[0], first[1]) for first, last in chosen.merged_cell_ranges or ()
    ]
    note = Note(
        "sheet-chosen",
        f"Read the sheet {chosen.name!r}. The workbook has {listing(names)}. To read another, give "
        "sheet= (--sheet).",
    )
    notes = [note] if sheet is None and len(names) > 1 else []
    return Grid(
        rows=rows,
        lines=list(range(1, len(rows) + 1)),
        notes=notes,
        sep=None,
        sheet=chosen.name,
        quoted=False,
        merged=chosen_extent.merged,
        hidden_rows=chosen_extent.hidden_rows,
        hidden_columns=chosen_extent.hidden_columns,
    )


def _duration(cell: Any) -> Any:
    """Convert the text of an ods duration to a timedelta. Other cells are returned unchanged.

    The workbook reader leaves a duration as text if it is negative or exceeds 24 hours.
    """
    match = _DURATION.fullmatch(cell) if isinstance(cell, str) else None
    if match is None:
        return cell
    parts = {unit: float(size or 0) for unit, size in match.groupdict().items()}
    return dt.timedelta(**parts) * (-1 if cell[0] == "-" else 1)


def _hidden_in_xls(content: bytes, sheet: str) -> Extent:
    """Return an `Extent` with the hidden rows and columns of an xls sheet.

    The workbook reader does not report them, so xlrd is used. If xlrd is missing or cannot read the
    file, nothing is reported as hidden.
    """
    extent = Extent()
    with contextlib.suppress(Exception):
        import xlrd

        options = {"formatting_info": True, "on_demand": True, "logfile": io.StringIO()}
        opened = xlrd.open_workbook(file_contents=content, **options).sheet_by_name(sheet)
        extent.hidden_rows, extent.hidden_columns = (
            [range(i + 1, i + 2) for i, each in info_map.items() if each.hidden]
            for info_map in (opened.rowinfo_map, opened.colinfo_map)
        )
    return extent


def find_sheet(sheet: str | int, names: list[str], file: str) -> str:
    """Return the one of ``names`` that ``sheet`` refers to, by name or by position.

    ``file`` describes the kind of file in an error message.
    """
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    if str(sheet) in names:
        return str(sheet)
    alike = [name for name in names if name.strip().casefold() == str(sheet).strip().casefold()]
    if len(alike) > 1:
        raise DataError(
            f"The sheets {listing(alike)} all match {show(sheet)}. Give the exact name of one."
        )
    if alike:
        return alike[0]
    if str(sheet).isdecimal() and int(sheet) < len(names):
        return names[int(sheet)]
    raise DataError(
        f"The {file} has no sheet {show(sheet)}.{nearest(sheet, names)} "
        f"Its sheets are {listing(names, 20)}. If you give a number, the first sheet is 0."
    )
