"""The columns that a reader left out, because it does not know what their type means.

A reader lists them in the frame's facts under "unread". Each name has its reason, which completes
"The column 'x' ..." and says how to convert the column.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence

import pandas as pd

from .._errors import DataError, FormulaError, UnreadError
from .._messages import listing, show
from .._notes import Note
from .source import FILE_FACTS, find_column


def refuse_if_nothing_was_read(read: Collection[str], unread: Mapping[str, str]) -> None:
    if unread and not read:
        raise _error(*next(iter(unread.items())))


def find_in(frame: pd.DataFrame, name: Hashable, available: Sequence[Hashable]) -> int:
    """`find_column` among a frame's names. A column that its reader left out gives the reason."""
    try:
        return find_column(name, available, any_case=FILE_FACTS in frame.attrs)
    except FormulaError:
        for header, reason in _unread(frame).items():
            if header.casefold() == str(name).casefold():
                raise _error(header, reason) from None
        raise


def unread_notes(frame: pd.DataFrame) -> list[Note]:
    """The note for a call that would have used every column of the file."""
    unread = _unread(frame)
    if not unread:
        return []
    name, reason = next(iter(unread.items()))
    text = (
        f"These columns of the file could not be read, and are not in the analysis: "
        f"{listing(unread)}. The column {show(name)} {reason}"
    )
    return [Note("unread-columns", text)]


def with_unread(error: DataError, frame: pd.DataFrame) -> DataError:
    """An error about a whole sheet, of which the columns that were left out may be the cause."""
    notes = [] if isinstance(error, UnreadError) else unread_notes(frame)
    return DataError(" ".join([str(error), *notes])) if notes else error


def _unread(frame: pd.DataFrame) -> dict[str, str]:
    listed = frame.attrs.get(FILE_FACTS, {}).get("unread", {})
    return {name: reason for name, reason in listed.items() if name not in frame.columns}


def _error(name: str, reason: str) -> DataError:
    return UnreadError(f"The column {show(name)} cannot be read: it {reason}")
