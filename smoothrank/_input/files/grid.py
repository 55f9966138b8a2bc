"""Finds the table among a file's rows: its header, and the rows and columns that hold data."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..._errors import DataError
from ..._messages import counted, listing, show
from ..._notes import Note
from ..spelling import tidy
from .header import NUMBER_LIKE, header_row, heading_texts, questions_and_items, survey_rows
from .options import ReadOptions


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows of cells of a text file or a sheet, with their line numbers.

    ``sep`` is set for a text file, and ``sheet`` for a workbook. ``quoted`` says whether some line
    after the first starts with a quote. ``merged`` has the first row, the last row and the column
    of each merged cell, counted from 0. Hidden rows and columns are counted from 1.
    """

    rows: list[list[Any]]
    lines: list[int]
    notes: list[Note]
    sep: str | None = None
    sheet: str | None = None
    quoted: bool = False
    merged: Sequence[tuple[int, int, int]] = ()
    hidden_rows: Sequence[range] = ()
    hidden_columns: Sequence[range] = ()

    def place(self, line: int, column: int) -> str:
        """Describe a cell for a message, so that the user can find it in the file."""
        if self.sheet is None:
            return f"line {line}, field {column + 1}"
        return f"cell {cell_name(line, column + 1)} of sheet {self.sheet!r}"


@dataclass(frozen=True, eq=False)
class Table:
    """The headers and the raw cells of each column.

    ``fields`` has the position of each column in the file, and ``lines`` has the line number of
    each row.
    """

    grid: Grid
    headers: list[str]
    columns: list[list[Any]]
    fields: list[int]
    lines: list[int]
    notes: list[Note]
    row_names: list[str] | None


def find_table(grid: Grid, options: ReadOptions, wanted: Sequence[str]) -> Table:
    """Find the header and the columns under it.

    ``wanted`` are column names that the header is expected to contain.
    """
    places, header = _filled_rows(grid, options.skip or ()), options.header
    rows, lines = [grid.rows[i] for i in places], [grid.lines[i] for i in places]
    top = header_row(rows, places, wanted) if header is None else bisect_left(lines, header)
    if top >= len(rows):
        raise DataError(f"The file has no data{f' from line {header} on' if header else ''}.")
    # The row that was found may be the lower of two header rows.
    may_be_lower = header is None and top > 0 and places[top] - places[top - 1] == 1
    top -= may_be_lower and questions_and_items(rows[top - 1 : top + 20]) is not None
    names, start, survey_notes = _names(rows, lines, top)
    notes = list(grid.notes) + (_header_notes(names, top, lines[top]) if header is None else [])
    notes += survey_notes
    notes += _fill_merged(grid, places[start - 1], names)
    body, lines, width, row_names = rows[start:], lines[start:], len(names), None
    if _has_row_names(body, width, grid):
        row_names, body = [tidy(row[0]) for row in body], [row[1:] for row in body]
        notes.append(
            Note(
                "row-names",
                "The header has one cell fewer than the other lines, so the first cell of each "
                "line is taken as the row's name, as R writes it. If instead the last column has "
                "no name, give it one.",
            )
        )
    for i in (i for i, row in enumerate(body) if len(row) != width):
        body[i] = _fit(body[i], width, lines[i], grid.sep)
    notes += _hidden_notes(grid, lines, options.skip or ())
    columns = [[row[i] for row in body] for i in range(width)]
    kept = [i for i in range(width) if names[i] or any(tidy(cell) != "" for cell in columns[i])]
    headers = [names[i] or f"Unnamed: {i}" for i in kept]
    fields = [i + (row_names is not None) for i in kept]
    return Table(
        grid=grid,
        headers=headers,
        columns=[columns[i] for i in kept],
        fields=fields,
        lines=lines,
        notes=notes,
        row_names=row_names,
    )


def _names(rows: list[list[Any]], lines: list[int], top: int) -> tuple[list[str], int, list[Note]]:
    """Return the column names, the position of the first row of data, and a list of notes.

    ``top`` is the position of the header's first row. There is a note if the header has several
    rows.
    """
    if names := questions_and_items(rows[top : top + 21]):
        start = top + 2
        text = (
            f"Lines {lines[top]} and {lines[top + 1]} are a survey's questions and their items. A "
            "column is named after its item, or after its question if it has no item."
        )
    else:
        names = heading_texts(rows[top])
        start = top + 1 + survey_rows(names, rows[top + 1 : top + 4])
        text = (
            f"Skipped {counted(start - top - 1, 'more header row')} under the column names. "
            "Survey tools add such rows to their exports."
        )
    note = Note("survey-headers", f"{text} The data starts after line {lines[start - 1]}.")
    return names, start, [note] if start > top + 1 else []


def cell_name(row: int, column: int) -> str:
    """Return a spreadsheet name such as B3, for a row and a column that are counted from 1."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row}"


def _filled_rows(grid: Grid, skip: Sequence[int]) -> list[int]:
    """Return the positions of the rows that are not empty and are not listed in ``skip``."""
    if grid.sheet is None:
        filled = [i for i, row in enumerate(grid.rows) if "".join(row).strip()]
    else:
        filled = [i for i, row in enumerate(grid.rows) if any(tidy(cell) != "" for cell in row)]
    last = grid.lines[filled[-1]] if filled else 0
    if beyond := [line for line in skip if abs(line) > last]:
        raise DataError(f"skip has {beyond[0]}, but the file has {counted(last, 'line')}.")
    skipped = {bisect_left(grid.lines, line if line > 0 else last + 1 + line) for line in skip}
    return [i for i in filled if i not in skipped]


def _header_notes(names: list[str], top: int, line: int) -> list[Note]:
    """Return notes if title rows were skipped, or if the detected header has only numbers."""
    notes = []
    if top:
        notes.append(
            Note(
                "title-rows",
                f"Skipped {counted(top, 'title row')} above the header, which is on line {line}. "
                "If the header is on another line, give header= (--header).",
            )
        )
    if all(NUMBER_LIKE.fullmatch(name) for name in names if name):
        notes.append(
            Note(
                "numeric-header",
                f"Line {line} holds only numbers, and is taken as the header. If it is data, "
                "add a header above it.",
            )
        )
    return notes


def _hidden_notes(grid: Grid, lines: list[int], skip: Sequence[int]) -> list[Note]:
    """Return a note if the workbook hides or filters out any of the rows on ``lines``."""
    spans = (
        lines[bisect_left(lines, x.start) : bisect_left(lines, x.stop)] for x in grid.hidden_rows
    )
    hidden = sorted({line for span in spans for line in span})
    if not hidden:
        return []
    to_skip = [*skip, *hidden]
    advice = f"read the file with skip={to_skip} (--skip={','.join(map(str, to_skip))})"
    if len(to_skip) > 100:
        advice = "copy the visible rows to a new sheet, or choose them with subset= or skip="
    text = (
        f"The workbook hides or filters out {counted(len(hidden), 'row')} ({listing(hidden)}), "
        f"but hidden rows are still analysed. To leave them out, {advice}."
    )
    return [Note("hidden-rows", text)]


def _fill_merged(grid: Grid, header: int, names: list[str]) -> list[Note]:
    """Copy the value of each merged cell below the header into all the rows that it spans.

    This changes ``grid.rows`` in place, and returns a note if any value was copied.
    """
    filled = set()
    for first, last, column in grid.merged:
        if header < first < min(last, len(grid.rows)) and column < len(names):
            for row in grid.rows[first + 1 : last + 1]:
                row[column] = grid.rows[first][column]
            filled |= {column} if grid.rows[first][column] != "" else set()
    if not filled:
        return []
    columns = listing(names[i] or f"Unnamed: {i}" for i in sorted(filled))
    return [
        Note(
            "merged-cells",
            f"Merged cells in {columns} were filled down, so each counts in every row that it "
            "spans.",
        )
    ]


def _has_row_names(body: list[list[Any]], width: int, grid: Grid) -> bool:
    """Return whether each line has one cell more than the header and starts with a unique name."""
    if len(body) < 2 or any(len(row) != width + 1 for row in body):
        return False
    first, last = ([tidy(row[i]) for row in body] for i in (0, -1))
    if len(set(first)) < len(first) or not any(last):
        return False
    # An unquoted decimal comma also gives a line one cell too many. In addition, a decimal number
    # in the first cell is unlikely to be a row name.
    split_number = grid.sep == "," and all(cell.isdecimal() for cell in last)
    decimals = any(NUMBER_LIKE.fullmatch(cell) and not cell.isdecimal() for cell in first)
    return grid.quoted or not (split_number or decimals)


def _fit(row: list[Any], width: int, line: int, sep: str | None) -> list[Any]:
    """Pad a short row with blanks, or remove the blanks at the end of a long row.

    Raises DataError if the extra cells are not blank, because the cells are then not under their
    headers. If the separator is a space, any row of the wrong length raises DataError.
    """
    if any(tidy(cell) != "" for cell in row[width:]) or sep == " ":
        raise DataError(
            f"Line {line} has {len(row)} cells, but the header has {width}: "
            f"{show(str(sep).join(row))}. Quote any cell that holds the separator, such as a "
            "decimal comma; or give sep= or header= (--sep, --header)."
        )
    return row[:width] + [""] * (width - len(row))
