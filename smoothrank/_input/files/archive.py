"""Inspects the XML inside an xlsx or ods file, which is a zip archive, before its cells are read.

The workbook reader (calamine) allocates every cell up to the farthest filled one. A single stray
cell can therefore take gigabytes of memory, so each sheet is measured first.
"""

from __future__ import annotations

import io
import posixpath
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from ... import _limits
from ..._errors import LimitError
from .grid import cell_name


@dataclass
class Extent:
    """The size of a sheet's filled area, with its merged cells and its hidden rows and columns.

    ``rows`` and ``columns`` are the last row and column with a filled cell, and ``filled`` is the
    number of filled cells. ``farthest`` is the cell that enlarged the area most, and ``stretch`` is
    the number of cells that it added.
    """

    rows: int = 0
    columns: int = 0
    filled: int = 0
    stretch: int = 0
    farthest: tuple[int, int] = (1, 1)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)

    def add(self, row: int, column: int, cells: int = 1) -> None:
        """Record a rectangle of ``cells`` filled cells, which ends at ``row`` and ``column``."""
        self.filled += cells
        if row > self.rows or column > self.columns:
            before = self.rows * self.columns
            self.rows, self.columns = max(row, self.rows), max(column, self.columns)
            if self.rows * self.columns - before >= self.stretch:
                self.stretch, self.farthest = self.rows * self.columns - before, (row, column)

    @property
    def too_large(self) -> bool:
        most = max(_limits.SPARSE_SHEET_CELLS, 20 * self.filled)
        return self.rows * self.columns > min(most, _limits.WORKBOOK_CELLS)

    def check(self, sheet: str) -> None:
        """Raise LimitError if the sheet is too large to read."""
        if self.too_large:
            raise LimitError(
                f"The sheet {sheet!r} reaches to column {cell_name(0, self.columns)[:-1]} and row "
                f"{self.rows:,}, which is too large an area to read. If the cell "
                f"{cell_name(*self.farthest)} was filled by mistake, delete it. Otherwise save the "
                "sheet as CSV."
            )


class Archive:
    """The files inside a workbook's zip archive.

    ``content`` is a new zip archive of these files. It is needed because the workbook reader is
    strict about zip headers.
    """

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        size = sum(member.file_size for member in self._zip.infolist())
        if size > _limits.WORKBOOK_BYTES:
            raise LimitError(
                f"The workbook unpacks to {size:,} bytes; the limit is "
                f"{_limits.WORKBOOK_BYTES:,}. Save the sheet as CSV or Parquet."
            )
        self._ods: dict[str, Extent] = {}
        fresh = io.BytesIO()
        with zipfile.ZipFile(fresh, "w") as packed:
            for name in dict.fromkeys(self._zip.namelist()):
                part = self._zip.read(name)
                packed.writestr(name, self._survey_ods(part) if name == "content.xml" else part)
        self.content = fresh.getvalue()

    @property
    def is_ods(self) -> bool:
        return bool(self._ods)

    def extent(self, sheet: str) -> Extent:
        """Return the `Extent` of one sheet. In an xlsx file, only that sheet is parsed."""
        path = None if self._ods else self._xlsx_path(sheet)
        if path is None:
            return self._ods.get(sheet, Extent())
        with self._zip.open(path) as xml:
            return _xlsx_extent(xml)

    def _elements(self, path: str, tag: str) -> list[dict[str, str]]:
        """Return the attributes of each element called ``tag`` in the XML file at ``path``."""
        elements: list[dict[str, str]] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            if _local(name) == tag:
                elements.append({_local(key): value for key, value in attributes.items()})

        _parser(start).Parse(self._zip.read(path), True)
        return elements

    def _xlsx_path(self, sheet: str) -> str | None:
        """Return the path of a sheet's XML in the archive, or None if there is no workbook.xml."""
        names = {name.casefold().replace("\\", "/"): name for name in self._zip.namelist()}
        book = next((name for name in names if posixpath.basename(name) == "workbook.xml"), None)
        if book is None:
            return None
        folder = posixpath.dirname(book)
        links = self._elements(
            names[posixpath.join(folder, "_rels/workbook.xml.rels")], "Relationship"
        )
        link = {each["name"]: each["id"] for each in self._elements(names[book], "sheet")}[sheet]
        target = {each["Id"]: each["Target"].casefold() for each in links}[link]
        return names.get(target.lstrip("/")) or names[posixpath.normpath(f"{folder}/{target}")]

    def _survey_ods(self, xml: bytes) -> bytes:
        """Measure every sheet, and return the XML with the sheets that are too large emptied.

        They must be emptied because the workbook reader loads all the sheets of an ods file.
        """
        survey = _OdsSurvey()
        survey.parser.Parse(xml, True)
        self._ods = survey.extents
        for start, end in reversed(survey.too_large):
            xml = xml[:start] + xml[end:]
        return xml


class _OdsSurvey:
    """Measures the sheets of an ods file while its XML is parsed.

    ``too_large`` has the start and the end, in bytes, of the content of each sheet that is too
    large.
    """

    def __init__(self) -> None:
        self.parser = _parser(self._start)
        self.parser.EndElementHandler = self._end
        self.extents: dict[str, Extent] = {}
        self.too_large: list[tuple[int, int]] = []
        self._extent, self._inside = Extent(), -1
        self._row = self._height = self._column = self._depth = 0

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = _local(name)
        if self._inside < 0:
            self._inside = self.parser.CurrentByteIndex
        if tag not in ("table", "table-row", "table-column", "table-cell", "covered-table-cell"):
            return
        properties = {_local(key): value for key, value in attributes.items()}
        self._depth += tag == "table"
        if self._depth > 1:
            return
        if tag == "table":
            self._extent = self.extents[properties.get("name", "")] = Extent()
            self._row, self._column, self._inside = 0, 0, -1
        elif tag == "table-column":
            first = self._column + 1
            self._column += int(properties.get("number-columns-repeated", 1))
            if properties.get("visibility", "visible") != "visible":
                self._extent.hidden_columns.append(range(first, self._column + 1))
        elif tag == "table-row":
            self._height = int(properties.get("number-rows-repeated", 1))
            self._row, self._column = self._row + self._height, 0
            if properties.get("visibility", "visible") != "visible":
                self._extent.hidden_rows.append(range(self._row - self._height + 1, self._row + 1))
        else:
            width, span = (
                int(properties.get(f"number-{x}", 1)) for x in ("columns-repeated", "rows-spanned")
            )
            if span > 1:
                self._extent.merged.append((self._row - 1, self._row + span - 2, self._column))
            self._column += width
            if any(key == "formula" or "value" in key for key in properties):
                self._extent.add(self._row, self._column, width * self._height)

    def _end(self, name: str) -> None:
        if _local(name) == "table":
            self._depth -= 1
            if not self._depth and self._extent.too_large:
                self.too_large.append((self._inside, self.parser.CurrentByteIndex))


def _xlsx_extent(xml: IO[bytes]) -> Extent:
    """Measure one sheet of an xlsx file from its XML."""
    extent, row, column = Extent(), 0, 0
    numbers: dict[str, int] = {}

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        tag = _local(name) if ":" in name else name
        if tag == "c":
            # A cell or a row without an address follows the one before.
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                if letters not in numbers:
                    digits = reversed(letters.upper())
                    numbers[letters] = sum((ord(x) - 64) * 26**i for i, x in enumerate(digits))
                row, column = int(address[len(letters) :]), numbers[letters]
            else:
                column += 1
        elif tag in ("v", "is"):
            extent.add(row, column)
        elif tag == "row":
            row, column = int(attributes.get("r", row + 1)), 0
            if _is_hidden(attributes, "ht"):
                extent.hidden_rows.append(range(row, row + 1))
        elif tag == "col" and _is_hidden(attributes, "width"):
            extent.hidden_columns.append(range(int(attributes["min"]), int(attributes["max"]) + 1))

    _parser(start).ParseFile(xml)
    return extent


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    """Return whether an xlsx row or column is hidden, is filtered out, or has a size of 0."""
    return attributes.get("hidden") in ("1", "true") or attributes.get(size) == "0"


def _parser(start: Callable[[str, dict[str, str]], None]) -> expat.XMLParserType:
    """Return an XML parser that calls ``start`` for each element and rejects declared entities."""

    def refuse(*_: object) -> None:
        raise ValueError("its XML declares entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    return parser


def _local(name: str) -> str:
    """Return an XML name without its namespace prefix."""
    return name.rpartition(":")[2]
