"""Declares and checks the options that say how to read a file."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from ..._errors import SmoothRankError
from ..._messages import check_count, check_flag, show
from ..._options import Declared, option
from ..spelling import label_text
from .decoding import check_encoding

Decimal = Literal[".", ","]


def _sheet(name: str, sheet: Any) -> str | int:
    if isinstance(sheet, bool) or not isinstance(sheet, str | int):
        raise SmoothRankError(f"sheet must be a name or a position; got {show(sheet)}.")
    return sheet


def _header(name: str, line: Any) -> int:
    return check_count("header (counted from 1)", line, 10**9)


def _sep(name: str, sep: Any) -> str:
    sep = "\t" if sep in ("\\t", "tab") else sep
    if not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n\0':
        raise SmoothRankError(f"sep must be one character, such as ';'; got {show(sep)}.")
    return sep


def _texts(name: str, given: Any) -> frozenset[str] | None:
    values = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return frozenset(label_text(value).strip() for value in values) or None


def _lines(name: str, skip: Any) -> tuple[int, ...] | None:
    lines = list(skip) if isinstance(skip, Iterable) else [skip]
    if any(isinstance(n, bool) or not isinstance(n, numbers.Integral) or n == 0 for n in lines):
        raise SmoothRankError(
            "skip must be a list of line numbers, counted from 1, or from -1 at the end, as in "
            f"skip=[2, -1]; got {show(skip)}."
        )
    return tuple(map(int, lines)) or None


@dataclass(frozen=True, eq=False)
class ReadOptions(Declared):
    """See `smoothrank.read`."""

    sheet: str | int | None = option(
        None, _sheet, "the sheet of a workbook, or the data frame of an R file", metavar="NAME"
    )
    header: int | None = option(
        None, _header, "the line that has the column names, counted from 1", reads="int"
    )
    skip: tuple[int, ...] | None = option(
        None, _lines, "lines to leave out; -1 is the last", reads="lines"
    )
    sep: str | None = option(None, _sep, "the character between cells, or tab", metavar="CHAR")
    decimal: Decimal | None = option(None, Decimal, "the decimal mark")
    encoding: str | None = option(
        None, check_encoding, "the text encoding, such as utf-8 or cp1250", metavar="NAME"
    )
    na_values: frozenset[str] | None = option(
        None, _texts, "a text that means a missing value; can be repeated", reads="repeated"
    )
    dayfirst: bool | None = option(
        None, check_flag, "whether 01/02/2024 is the first of February", reads="either"
    )

    def allow(self, kind: str, *names: str) -> None:
        """Raise SmoothRankError if an option other than ``names`` was given.

        ``kind`` describes the kind of file in the message.
        """
        self.forbid(kind, *(name for name in self.declared() if name not in names))


@dataclass(frozen=True)
class File:
    """A path or an open file, and how to read it."""

    path: Any
    options: ReadOptions = field(default_factory=ReadOptions)
