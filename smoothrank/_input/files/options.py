"""The options that settle what a file leaves open."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from ..._errors import SmoothRankError
from ..._messages import check_choice, check_count, check_flag, show
from ..spelling import label_text


@dataclass(frozen=True)
class ReadOptions:
    """See `smoothrank.read`."""

    sheet: str | int | None = None
    header: int | None = None
    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    na_values: frozenset[str] | None = None
    dayfirst: bool | None = None
    skip: tuple[int, ...] | None = None

    @classmethod
    def checked(
        cls,
        sheet: Any,
        header: Any,
        sep: Any,
        decimal: Any,
        encoding: Any,
        na_values: Any,
        dayfirst: Any,
        skip: Any,
    ) -> ReadOptions:
        if isinstance(sheet, bool) or not isinstance(sheet, str | int | None):
            raise SmoothRankError(f"sheet must be a name or a position; got {show(sheet)}.")
        sep = "\t" if sep in ("\\t", "tab") else sep
        if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n\0'):
            raise SmoothRankError(f"sep must be one character, such as ';'; got {show(sep)}.")
        if not isinstance(encoding, str | None):
            raise SmoothRankError(f"encoding must be a name, such as 'cp1250'; got {encoding}.")
        if isinstance(na_values, str) or not isinstance(na_values, Iterable):
            na_values = [] if na_values is None else [na_values]
        return cls(
            sheet,
            None if header is None else check_count("header (counted from 1)", header, 10**9),
            sep,
            None if decimal is None else check_choice("decimal", decimal, (".", ",")),
            encoding,
            frozenset(label_text(value).strip() for value in na_values) or None,
            None if dayfirst is None else check_flag("dayfirst", dayfirst),
            _lines(skip),
        )

    def names(self) -> list[str]:
        return [field.name for field in fields(self)]

    def refuse(self, kind: str, *names: str) -> None:
        """Raise if any of these options was given."""
        for name in names:
            if getattr(self, name) is not None:
                raise SmoothRankError(f"{name} does not apply to {kind}. Leave it out.")


@dataclass(frozen=True)
class File:
    """A path or an open file, and how to read it."""

    path: Any
    options: ReadOptions = ReadOptions()


def _lines(skip: Any) -> tuple[int, ...] | None:
    lines = list(skip) if isinstance(skip, Iterable) else [] if skip is None else [skip]
    if any(isinstance(n, bool) or not isinstance(n, numbers.Integral) or n == 0 for n in lines):
        raise SmoothRankError(
            "skip must be a list of line numbers, counted from 1, or from -1 at the end, as in "
            f"skip=[2, -1]; got {show(skip)}."
        )
    return tuple(map(int, lines)) or None
