"""Reports the columns that a reader left out because it could not interpret their type.

A reader lists these columns in the frame's file facts, under the key "unread". That entry maps each
name to a reason. The reason completes the sentence "The column 'x' ...", and says how to convert
the column.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence

import pandas as pd

from .._errors import DataError, FormulaError, UnreadError
from .._messages import listing, show
from .._notes import Note
from .source import FILE_FACTS, find_column


def refuse_if_nothing_was_read(read: Collection[str], unread: Mapping[str, str]) -> None:
    """Raise UnreadError for the first ``unread`` column, if no column at all was read."""
    if unread and not read:
        raise _error(*next(iter(unread.items())))


def find_in(frame: pd.DataFrame, name: Hashable, available: Sequence[Hashable]) -> int:
    """Return the position of a frame's column, as `find_column` does.

    If the reader left that column out, this raises UnreadError with the reason.
    """
    try:
        return find_column(name, available, any_case=FILE_FACTS in frame.attrs)
    except FormulaError:
        for header, reason in _unread(frame).items():
            if header.casefold() == str(name).casefold():
                raise _error(header, reason) from None
        raise


def unread_notes(frame: pd.DataFrame) -> list[Note]:
    """Return a note on the unread columns, for a call that uses every column of the file."""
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
    """Add the note on unread columns to an error about a whole sheet, as they may be its cause."""
    notes = [] if isinstance(error, UnreadError) else unread_notes(frame)
    return DataError(" ".join([str(error), *notes])) if notes else error


def _unread(frame: pd.DataFrame) -> dict[str, str]:
    listed = frame.attrs.get(FILE_FACTS, {}).get("unread", {})
    return {name: reason for name, reason in listed.items() if name not in frame.columns}


def _error(name: str, reason: str) -> DataError:
    return UnreadError(f"The column {show(name)} cannot be read: it {reason}")
