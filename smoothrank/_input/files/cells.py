"""Converts the raw cells of a table to columns of numbers, booleans, dates or text.

A column stays text unless all its cells are numbers, booleans or dates, because it may contain
labels. The positions of its first non-numeric cells are stored in the frame's attrs. If a formula
later needs numbers from the column, the error message can then name the cell.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array, firsts
from ..._errors import DataError
from ..._messages import show
from ..._notes import Note
from ..source import FILE_FACTS
from ..spelling import (
    LIMIT,
    WITH_SPREAD,
    as_number,
    is_missing_mark,
    label_text,
    number_array,
    plain_floats,
    tidy,
)
from .dates import as_dates, utc_note
from .decimals import evident_mark, two_readings, with_point
from .grid import Table
from .options import ReadOptions

_TRUTH = {"true": True, "false": False}


def typed_frame(
    table: Table, wanted: Collection[int], options: ReadOptions, as_text: bool = False
) -> pd.DataFrame:
    """Convert the columns at the positions ``wanted``, and store the file facts in ``attrs``.

    With ``as_text``, every cell is kept as text.
    """
    reader = _Reader(table, options)
    facts: dict[str, Any] = {"notes": table.notes, "cells": {}, "label_notes": {}}
    columns = {i: reader.texts(i) if as_text else reader.column(i, facts) for i in sorted(wanted)}
    frame = pd.DataFrame(columns).set_axis([table.headers[i] for i in columns], axis=1)
    if table.row_names is not None:
        frame.index = pd.Index(table.row_names, dtype=object)
    # A line number is stored only where the lines stop being consecutive. This keeps the attrs
    # small, which matters because pandas copies them in every operation.
    offset = np.array(table.lines, dtype=np.int64) - np.arange(len(table.lines))
    jumps = np.flatnonzero(firsts(offset))[-100:]
    facts |= {
        "lines": list(zip(jumps.tolist(), offset[jumps].tolist(), strict=True)),
        "skip": options.skip or (),
        "headers": table.headers,
        "hidden": [
            name
            for name, field in zip(table.headers, table.fields, strict=True)
            if any(field + 1 in span for span in table.grid.hidden_columns)
        ],
    }
    frame.attrs[FILE_FACTS] = facts
    return frame


@dataclass(frozen=True, eq=False)
class _Reader:
    """Converts the columns of one table, one column at a time."""

    table: Table
    options: ReadOptions

    def texts(self, i: int) -> Array:
        """Return column ``i`` as the texts that were written, with None for a missing cell."""
        raw, absent = self.table.columns[i], {"", *(self.options.na_values or ())}
        codes, distinct = pd.factorize(np.fromiter(raw, dtype=object, count=len(raw)))
        texts = [label_text(tidy(cell)) for cell in distinct]
        return np.array([None if x in absent else x for x in texts], dtype=object)[codes]

    def column(self, i: int, facts: dict[str, Any]) -> Any:
        """Convert column ``i`` to the type that fits its cells, and add to the file ``facts``."""
        name, raw = self.table.headers[i], self.table.columns[i]
        codes, distinct = pd.factorize(np.fromiter(raw, dtype=object, count=len(raw)))
        quick = self._plain(distinct)
        if quick is not None:
            return quick[codes]
        cells = [tidy(cell) for cell in distinct]

        def place(cell: Any) -> str:
            row = int(np.argmax(codes == cells.index(cell)))
            return self.table.grid.place(self.table.lines[row], self.table.fields[i])

        missing_texts = {"", *(self.options.na_values or ())}
        labels = [cell for cell in dict.fromkeys(cells) if label_text(cell) not in missing_texts]
        present = [cell for cell in labels if not is_missing_mark(cell)]
        inner = _inner_numbers(present)
        cell_of = {inner.get(cell, cell): cell for cell in present if isinstance(cell, str)}
        decimal = self._decimal(name, list(cell_of), lambda number: place(cell_of[number]))
        numbers = {cell: _number(cell, decimal) for cell in present}
        non_numbers = [cell for cell in present if numbers[cell] is None]
        _refuse_two_marks(name, numbers, non_numbers, decimal, place)
        missing_codes = {as_number(text) for text in missing_texts}
        numbers = {cell: number for cell, number in numbers.items() if number not in missing_codes}

        if not non_numbers and (present or not labels) and not _merges_padded(numbers):
            if len(set(numbers.values())) < len(numbers):
                facts["label_notes"][name] = _merged_note(name, numbers)
            return _numeric([numbers.get(cell) for cell in cells]).take(codes)
        if present and (typed := self._truths_or_dates(name, present, cells, facts)) is not None:
            return typed.take(codes)
        facts["cells"][name] = {label_text(cell): place(cell) for cell in islice(non_numbers, 20)}
        texts = {cell: label_text(cell) for cell in labels}
        for cell, number in inner.items():
            texts[cell] = cell.replace(number, with_point(number, decimal) or number, 1)
        if inner or len(numbers) >= len(non_numbers):
            # The column is mostly numbers, so write them with a decimal point and without thousands
            # separators.
            texts |= {
                cell: with_point(texts[cell], decimal) or texts[cell]
                for cell in numbers
                if isinstance(cell, str) and cell not in inner
            }
        return np.array([texts.get(cell) for cell in cells], dtype=object)[codes]

    def _truths_or_dates(
        self, name: str, present: list[Any], cells: list[Any], facts: dict[str, Any]
    ) -> Any:
        """Return ``cells`` as booleans or as dates, or None if they are neither.

        ``present`` has the cells that are not missing. All of them must fit the type.
        """
        if all(str(cell).casefold() in _TRUTH for cell in present):
            truth = {cell: _TRUTH[str(cell).casefold()] for cell in present}
            return pd.array([truth.get(cell) for cell in cells], dtype="boolean")
        dates = as_dates(present, self.options.dayfirst)
        if dates is None:
            return None
        # A column can have only one time zone. If the offsets from UTC differ, as they do between
        # summer and winter time, the times are converted to UTC.
        if len({date.utcoffset() for date in dates if isinstance(date, pd.Timestamp)}) > 1:
            dates = [date.tz_convert("UTC") for date in dates]
            facts["label_notes"][name] = utc_note(
                name, "The file gives them several offsets from UTC"
            )
        times = dict(zip(present, dates, strict=True))
        return pd.Series([times.get(cell, pd.NaT) for cell in cells]).array

    def _plain(self, distinct: Array) -> Array | None:
        """Convert a large column of plain decimal numbers and blanks quickly.

        ``distinct`` has the distinct cells of the column. Returns None if they must be examined one
        by one.
        """
        if len(distinct) < 1000 or self.options.na_values or self.options.decimal == ",":
            return None
        filled = (distinct != "") & (distinct != "NA")
        numbers = plain_floats(distinct[filled])
        if numbers is None or evident_mark(distinct[filled][:1000]) != ".":
            return None
        values = np.full(len(distinct), np.nan)
        values[filled] = numbers
        return values if len(np.unique(numbers)) == len(numbers) else None

    def _decimal(self, name: str, texts: list[str], place: Any) -> str:
        """Return the decimal mark of the column ``name``, whose text cells are ``texts``.

        The option ``decimal`` is used first, then the numbers of this column, and then the other
        columns of the file. A number such as 1,234 does not show the mark, because it can be read
        in two ways. Raises DataError if the mark remains uncertain.
        """
        mark = self.options.decimal or evident_mark(texts)
        doubtful = [] if mark else two_readings(texts)
        if mark or not doubtful:
            return mark or "."
        sep, commas = self.table.grid.sep, [text for text in doubtful if "," in text]
        # If the column also has a number such as 950, the point in 1.234 may separate thousands. In
        # a comma-separated file, it is always taken as a decimal point.
        hundreds = any(re.fullmatch("[-+]?[0-9]{3}", text) for text in texts)
        if not commas and sep == ",":
            return "."
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if not commas and sep != ";" and not hundreds:
            return "."
        if 2 * sum(with_point(text, ".") is not None for text in texts) < len(texts):
            return "."
        cell = (commas or doubtful)[0]
        raise DataError(
            f"In the column {show(name)}, {cell!r} ({place(cell)}) may have a decimal mark or a "
            "thousands separator. Say which mark is decimal: decimal=',' or decimal='.' in "
            "smoothrank.read, or --decimal."
        )

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that are used in the file's columns of numbers."""
        marks = set()
        for column in self.table.columns:
            texts = [tidy(cell) for cell in column[:2000] if isinstance(cell, str)]
            mark = evident_mark(texts)
            if mark and all(is_missing_mark(text) or with_point(text, mark) for text in texts):
                marks.add(mark)
        return marks


def _inner_numbers(cells: list[Any]) -> dict[str, str]:
    """Map each cell such as '<0,5' or '0,5 (0,1)' to the number in it, here '0,5'.

    The dict is empty if the column has any other text that is not a number, or if all its cells are
    limits such as '<0,5'.
    """
    inner, has_measurement = {}, False
    for cell in cells:
        match = isinstance(cell, str) and (LIMIT.fullmatch(cell) or WITH_SPREAD.fullmatch(cell))
        if match:
            inner[cell] = match["number"]
        elif isinstance(cell, str) and not (with_point(cell, ".") or with_point(cell, ",")):
            return {}
        has_measurement = has_measurement or not match or match.re is WITH_SPREAD
    return inner if has_measurement else {}


def _number(cell: Any, decimal: str) -> Any:
    """Return the number in a cell, read with the mark ``decimal``, or None if it is not one."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
    if not isinstance(cell, str):
        return as_number(cell)
    if "inf" in cell.casefold():
        return as_number(cell)
    return as_number(with_point(cell, decimal))


def _refuse_two_marks(
    name: str, numbers: dict[Any, Any], non_numbers: list[Any], decimal: str, place: Any
) -> None:
    """Raise DataError for a cell such as 8.25 in a column that has decimal commas.

    Otherwise the cell would stay text here, and a later step would accept it as a number.
    """
    with_points = (
        [cell for cell in non_numbers if as_number(cell) is not None] if decimal == "," else []
    )
    if with_points:
        for cell, number in numbers.items():
            if number is not None and isinstance(cell, str) and re.search("[.,]", cell):
                raise DataError(
                    f"In the column {show(name)}, {show(with_points[0])} "
                    f"({place(with_points[0])}) has a decimal point, but {cell!r} is read with a "
                    "comma. Use one mark throughout."
                )


def _numeric(numbers: list[Any]) -> Any:
    """Return the numbers as an array in which None is a missing value.

    The missing values are NaN, unless floats could make different large numbers equal.
    """
    present = [number for number in numbers if number is not None]
    values = number_array(present)
    if len(present) == len(numbers):
        return values
    if values.dtype == object:
        return np.array(numbers, dtype=object)
    if values.dtype.kind == "i" and present and max(map(abs, present)) > 2**53:
        return pd.array(numbers, dtype="Int64")
    return np.array(numbers, dtype=np.float64)


def _merges_padded(numbers: dict[Any, Any]) -> bool:
    """Return whether codes such as 01 and 1 would become the same number."""
    if len(set(numbers.values())) == len(numbers):
        return False
    digits = [cell for cell in numbers if isinstance(cell, str) and cell.isdecimal()]
    return len({numbers[cell] for cell in digits}) < len(digits)


def _merged_note(name: str, numbers: dict[Any, Any]) -> Note:
    """Return the note that two different cells, such as 1.1 and 1.10, are the same number."""
    first: dict[Any, Any] = {}
    second = next(
        cell for cell, number in numbers.items() if first.setdefault(number, cell) != cell
    )
    return Note(
        "merged-numbers",
        f"In {show(name)}, {show(first[numbers[second]])} and {show(second)} are the same number, "
        "so they are treated as one label. If they are different labels, put a letter before "
        "each.",
    )
