"""A table's raw cells to typed columns.

A column that is not wholly numbers, truth values or dates stays text, since it may be labels. If
a formula then needs numbers from it, the error finds the cell through the frame's attrs.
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
    """The columns at some positions, with what only the file knew in ``attrs``."""
    reader = _Reader(table, options)
    facts: dict[str, Any] = {"notes": table.notes, "cells": {}, "label_notes": {}}
    columns = {i: reader.texts(i) if as_text else reader.column(i, facts) for i in sorted(wanted)}
    frame = pd.DataFrame(columns).set_axis([table.headers[i] for i in columns], axis=1)
    if table.row_names is not None:
        frame.index = pd.Index(table.row_names, dtype=object)
    # Only the jumps in the line numbers are kept: pandas copies attrs at every step.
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
    table: Table
    options: ReadOptions

    def texts(self, i: int) -> Array:
        """A column as it is written, with None for a missing cell."""
        raw, absent = self.table.columns[i], {"", *(self.options.na_values or ())}
        codes, distinct = pd.factorize(np.fromiter(raw, dtype=object, count=len(raw)))
        texts = [label_text(tidy(cell)) for cell in distinct]
        return np.array([None if x in absent else x for x in texts], dtype=object)[codes]

    def column(self, i: int, facts: dict[str, Any]) -> Any:
        name, raw = self.table.headers[i], self.table.columns[i]
        codes, distinct = pd.factorize(np.fromiter(raw, dtype=object, count=len(raw)))
        quick = self._plain(distinct)
        if quick is not None:
            return quick[codes]
        cells = [tidy(cell) for cell in distinct]

        def place(cell: Any) -> str:
            row = int(np.argmax(codes == cells.index(cell)))
            return self.table.grid.place(self.table.lines[row], self.table.fields[i])

        absent = {"", *(self.options.na_values or ())}
        labels = [cell for cell in dict.fromkeys(cells) if label_text(cell) not in absent]
        given = [cell for cell in labels if not is_missing_mark(cell)]
        inner = _inner_numbers(given)
        spelled = {inner.get(cell, cell): cell for cell in given if isinstance(cell, str)}
        decimal = self._decimal(name, list(spelled), lambda number: place(spelled[number]))
        numbers = {cell: _number(cell, decimal) for cell in given}
        odd = [cell for cell in given if numbers[cell] is None]
        _refuse_two_marks(name, numbers, odd, decimal, place)
        coded = {as_number(text) for text in absent}
        numbers = {cell: number for cell, number in numbers.items() if number not in coded}

        if not odd and (given or not labels) and not _merges_padded(numbers):
            if len(set(numbers.values())) < len(numbers):
                facts["label_notes"][name] = _merged_note(name, numbers)
            return _numeric([numbers.get(cell) for cell in cells]).take(codes)
        if given and (typed := self._truths_or_dates(name, given, cells, facts)) is not None:
            return typed.take(codes)
        facts["cells"][name] = {label_text(cell): place(cell) for cell in islice(odd, 20)}
        texts = {cell: label_text(cell) for cell in labels}
        for cell, number in inner.items():
            texts[cell] = cell.replace(number, with_point(number, decimal) or number, 1)
        if inner or len(numbers) >= len(odd):
            # Mostly numbers: spell them as a clean file would.
            texts |= {
                cell: with_point(texts[cell], decimal) or texts[cell]
                for cell in numbers
                if isinstance(cell, str) and cell not in inner
            }
        return np.array([texts.get(cell) for cell in cells], dtype=object)[codes]

    def _truths_or_dates(
        self, name: str, given: list[Any], cells: list[Any], facts: dict[str, Any]
    ) -> Any:
        """The cells as one of those types, if all that are not missing fit it."""
        if all(str(cell).casefold() in _TRUTH for cell in given):
            truth = {cell: _TRUTH[str(cell).casefold()] for cell in given}
            return pd.array([truth.get(cell) for cell in cells], dtype="boolean")
        dates = as_dates(given, self.options.dayfirst)
        if dates is None:
            return None
        # A column has one zone. Where the offsets differ, as across summer time, it is UTC.
        if len({date.utcoffset() for date in dates if isinstance(date, pd.Timestamp)}) > 1:
            dates = [date.tz_convert("UTC") for date in dates]
            facts["label_notes"][name] = utc_note(name, "The file gives them several offsets")
        times = dict(zip(given, dates, strict=True))
        return pd.Series([times.get(cell, pd.NaT) for cell in cells]).array

    def _plain(self, distinct: Array) -> Array | None:
        """The usual large column, of distinct decimals and blanks, with no step for each cell."""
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
        """The option, or the column's evidence, or the file's; 1,234 alone settles nothing."""
        mark = self.options.decimal or evident_mark(texts)
        doubtful = [] if mark else two_readings(texts)
        if mark or not doubtful:
            return mark or "."
        sep, commas = self.table.grid.sep, [text for text in doubtful if "," in text]
        # Beside 950, 1.234 may be thousands. Where cells are split at commas, it is not.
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
        """The decimal marks of the file's columns of numbers."""
        marks = set()
        for column in self.table.columns:
            texts = [tidy(cell) for cell in column[:2000] if isinstance(cell, str)]
            mark = evident_mark(texts)
            if mark and all(is_missing_mark(text) or with_point(text, mark) for text in texts):
                marks.add(mark)
        return marks


def _inner_numbers(cells: list[Any]) -> dict[str, str]:
    """The 0,5 of '<0,5' and of '0,5 (0,1)', in a column that is such cells and plain numbers."""
    inner, measured = {}, False
    for cell in cells:
        found = isinstance(cell, str) and (LIMIT.fullmatch(cell) or WITH_SPREAD.fullmatch(cell))
        if found:
            inner[cell] = found["number"]
        elif isinstance(cell, str) and not (with_point(cell, ".") or with_point(cell, ",")):
            return {}
        measured = measured or not found or found.re is WITH_SPREAD
    return inner if measured else {}


def _number(cell: Any, decimal: str) -> Any:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
    if not isinstance(cell, str):
        return as_number(cell)
    if "inf" in cell.casefold():
        return as_number(cell)
    return as_number(with_point(cell, decimal))


def _refuse_two_marks(
    name: str, numbers: dict[Any, Any], odd: list[Any], decimal: str, place: Any
) -> None:
    """Raise for 8.25 among decimal commas: it would pass later as a number in text."""
    slips = [cell for cell in odd if as_number(cell) is not None] if decimal == "," else []
    if slips:
        for cell, number in numbers.items():
            if number is not None and isinstance(cell, str) and re.search("[.,]", cell):
                raise DataError(
                    f"In the column {show(name)}, {show(slips[0])} ({place(slips[0])}) has a "
                    f"decimal point, but {cell!r} is read with a comma. Use one mark throughout."
                )


def _numeric(numbers: list[Any]) -> Any:
    """The numbers as an array, with NaN for None unless floats would tie large integers."""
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
    """Whether codes such as 01 and 1 would become one."""
    if len(set(numbers.values())) == len(numbers):
        return False
    digits = [cell for cell in numbers if isinstance(cell, str) and cell.isdecimal()]
    return len({numbers[cell] for cell in digits}) < len(digits)


def _merged_note(name: str, numbers: dict[Any, Any]) -> Note:
    first: dict[Any, Any] = {}
    second = next(
        cell for cell, number in numbers.items() if first.setdefault(number, cell) != cell
    )
    return Note(
        "merged-numbers",
        f"In {show(name)}, {show(first[numbers[second]])} and {show(second)} are one number, and "
        "so one label. If they are different labels, put a letter before each.",
    )
