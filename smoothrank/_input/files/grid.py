"""Finds the table among a file's rows: its header, and the rows and columns that hold data."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..._errors import DataError
from ..._messages import counted, show
from ..spelling import is_missing_mark, label_text

_LOOKED_AT = 200
_NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of cells and their line numbers. A text file has a ``sep``, a workbook a ``sheet``."""

    rows: list[list[Any]]
    lines: list[int]
    notes: list[str]
    sep: str | None = None
    sheet: str | None = None

    def place(self, line: int, column: int) -> str:
        """Names a cell as its owner would find it."""
        if self.sheet is None:
            return f"line {line}, field {column + 1}"
        letters, column = "", column + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(65 + letter) + letters
        return f"cell {letters}{line} of sheet {self.sheet!r}"


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of raw cells. ``fields`` are their positions in the file."""

    grid: Grid
    headers: list[str]
    columns: list[list[Any]]
    fields: list[int]
    lines: list[int]
    notes: list[str]


def tidy(cell: Any) -> Any:
    """Text without the spaces and marks that nobody can see."""
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return cell.strip()


def find_table(grid: Grid, header: int | None, wanted: Sequence[str]) -> Table:
    """``header`` is the header's line number, and ``wanted`` names that it holds, if known."""
    if grid.sheet is None:
        filled = [i for i, row in enumerate(grid.rows) if "".join(row).strip()]
    else:
        filled = [i for i, row in enumerate(grid.rows) if any(tidy(cell) != "" for cell in row)]
    rows, lines = [grid.rows[i] for i in filled], [grid.lines[i] for i in filled]
    if header is not None:
        top = bisect_left(lines, header)
    else:
        top = _header_row(rows, lines)
        top = next((i for i in (top, *range(20)) if _holds(rows[i : i + 1], wanted)), top)
    if top >= len(rows):
        raise DataError(f"The file has no data{f' from line {header} on' if header else ''}.")
    notes = list(grid.notes)
    if top and header is None:
        notes.append(
            f"Skipped {counted(top, 'title row')} above the header, which is on line {lines[top]}. "
            "If it is elsewhere, give header= (--header)."
        )
    names = [" ".join(label_text(tidy(cell)).splitlines()) for cell in rows[top]]
    if header is None and all(_NUMBER_LIKE.fullmatch(name) for name in names if name):
        notes.append(
            f"Line {lines[top]} holds only numbers, and is taken as the header. If it is data, "
            "add a header above it."
        )
    body, width = rows[top + 1 :], len(names)
    for i in (i for i, row in enumerate(body) if len(row) != width):
        body[i] = _fit(body[i], width, lines[top + 1 + i], grid.sep)
    columns = [[row[i] for row in body] for i in range(width)]
    fields = [i for i in range(width) if names[i] or any(tidy(cell) != "" for cell in columns[i])]
    headers = [names[i] or f"Unnamed: {i}" for i in fields]
    return Table(grid, headers, [columns[i] for i in fields], fields, lines[top + 1 :], notes)


def _holds(rows: list[list[Any]], names: Sequence[str]) -> bool:
    cells = {label_text(tidy(cell)).casefold() for row in rows for cell in row}
    return cells.issuperset(name.casefold() for name in names)


def _fit(row: list[Any], width: int, line: int, sep: str | None) -> list[Any]:
    """A short row ends in blanks. In a long one, the cells are not under their names."""
    if any(tidy(cell) != "" for cell in row[width:]) or sep == " ":
        raise DataError(
            f"Line {line} has {len(row)} cells, but the header has {width}: "
            f"{show(str(sep).join(row))}. Quote any cell that holds the separator, such as a "
            "decimal comma; or give sep= or header= (--sep, --header)."
        )
    return row[:width] + [""] * (width - len(row))


def _header_row(rows: list[list[Any]], lines: list[int]) -> int:
    """The first row that is as full as most, unless it reads as a title or as metadata."""
    cells = [[cell for cell in map(tidy, row) if cell != ""] for row in rows[:_LOOKED_AT]]
    if not cells:
        return 0
    sizes = Counter(len(row) for row in cells if len(row) > 1)
    if sizes.total() * 4 < len(cells):
        return _single_column_header(cells)
    usual = max(sizes, key=lambda size: (sizes[size], size))
    is_data = [any(map(_is_value, row)) for row in cells]

    def is_preamble(i: int) -> bool:
        """Whether an all-text row below has the better claim to be the header."""
        marked = str(cells[i][0]).startswith("#") or str(cells[i][0]).endswith(":")
        for j in range(i + 1, min(i + 12, len(cells) - 1)):
            if (
                len(cells[j]) >= usual - 1
                and len(cells[j]) > 1
                and not is_data[j]
                and is_data[j + 1]
            ):
                apart = lines[j] - lines[j - 1] > 1 and lines[j + 1] - lines[j] == 1
                fuller = len(cells[j]) > len(cells[i])
                return cells[j] != cells[i] and (marked or fuller or (apart and j < len(cells) / 2))
        return False

    # The header's first cell may be blank, and so may a few more.
    for i, row in enumerate(cells):
        enough = len(row) >= max(2, usual - 1) or len(row) > max(usual / 2, 2)
        if (enough or (usual == 2 and rows[i][0] == "" and len(rows[i]) == 2)) and not is_preamble(
            i
        ):
            return i
    return 0


def _single_column_header(cells: list[list[Any]]) -> int:
    """The last text before the numbers, or else the first row."""
    if len(cells[0]) > 1:
        return 0
    first_value = next((i for i, row in enumerate(cells[:12]) if _is_value(row[0])), 0)
    numbers_follow = all(_is_value(row[0]) for row in cells[first_value:])
    return first_value - 1 if first_value and numbers_follow else 0


def _is_value(cell: Any) -> bool:
    return not isinstance(cell, str) or is_missing_mark(cell) or bool(_NUMBER_LIKE.fullmatch(cell))
