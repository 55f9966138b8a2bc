"""Holds the columns that one analysis uses, in the same form for every kind of input."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import pandas as pd

from .._arrays import Array
from .._errors import DataError, FormulaError
from .._messages import listing, nearest, show
from .._notes import Note, stored_notes
from .counts import COUNT_NAMES
from .value_labels import codes_of

# `read` stores what it learned about a file (the "file facts") under this key of DataFrame.attrs.
# The attrs remain when the user changes the frame, so the facts can be out of date. They may
# therefore be used to word a message or to avoid an error, but they must never change a number.
FILE_FACTS = "smoothrank"
# From version 3, pandas copies on write. Later changes to a frame then do not affect a view of it,
# so a deep copy is not needed.
COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3
SUBJECT_NAME = re.compile(
    r"(.*[ _.])?id|(block|subject|u?subj|taster|judge|panell?ist|assessor|rater|patient|participant"
    r"|respondent|consumer|person|sitting)[ _.]?(id|no\.?|nr|number)?",
    re.I,
)


def subject_columns(headers: Sequence[Any]) -> list[int]:
    """Return the positions of the columns whose names suggest a subject's ID.

    Only the first 200 and the last 200 headers are examined. A name that occurs twice among them is
    left out.
    """
    last = max(len(headers) - 200, 200)
    near_ends = chain(enumerate(headers[:200]), enumerate(headers[last:], last))
    matches = {i: x for i, x in near_ends if isinstance(x, str) and SUBJECT_NAME.fullmatch(x)}
    names = list(matches.values())
    return [i for i, x in matches.items() if names.count(x) == 1]


def file_notes(frame: pd.DataFrame, used: Iterable[Any]) -> tuple[Note, ...]:
    """Return the notes from reading a frame's file.

    A note is added if the workbook hides any of the columns in ``used``.
    """
    facts = frame.attrs.get(FILE_FACTS, {})
    hidden = facts.get("hidden", ())
    notes = stored_notes(facts.get("notes", ()))
    if hidden and (names := [name for name in used if name in hidden]):
        text = (
            f"The workbook hides the columns {listing(names)}, but they are still analysed. "
            "To exclude them, leave them out of the formula, or name the other columns with "
            "columns=."
        )
        return *notes, Note("hidden-rows", text)
    return notes


def row_number(row: int) -> str:
    return f"row {row} (counted from 0)"


@dataclass(frozen=True)
class Source:
    """The columns of one analysis, keyed by the names that the formula uses.

    All the columns have the same length, and their rows are matched by position.

    Attributes
    ----------
    weights
        The values of ``freq_weights``. They have not been checked yet.
    multiplicity
        For a lazy frame, the number of original rows that each row represents.
    counts
        The columns that the call does not name and that may hold the frequencies of the rows.
    ranked_counts
        Those of ``counts`` that are analysed as responses, because '.' in the formula
        includes them.
    subjects
        The unused columns whose names suggest a subject's ID. It is empty for a lazy frame.
    titles
        The variable labels of a file's columns.
    weighed_by
        The words for ``weights`` in a summary. It is None if the weights are the cells of a
        table of counts.
    place
        A function that takes the position of a row and describes that row for a message.
    cells
        For each text column of a file, where its first few non-numeric texts are in the file.
    label_notes
        For each column, a note that applies only if the column is used as labels.
    codes
        For each column with value labels, the code of each label.
    lost_order
        The columns that their file marks as ordered, but stores without the order.
    rows
        The positions of these rows in the original data. None means all the rows.
    is_copy
        Whether the columns are private copies, which the user cannot change.
    """

    columns: Mapping[str, pd.Series]
    weights: pd.Series | None = None
    multiplicity: Array | None = None
    counts: Sequence[str] = ()
    ranked_counts: Sequence[str] = ()
    place: Callable[[int], str] = row_number
    cells: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    label_notes: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    lost_order: Sequence[str] = ()
    notes: tuple[Note, ...] = ()
    row_noun: str = "row"
    rows: Array | None = None
    subjects: Mapping[str, pd.Series] = field(default_factory=dict)
    titles: Mapping[str, str] = field(default_factory=dict)
    weighed_by: str | None = "a list of counts"
    is_copy: bool = False

    def __post_init__(self) -> None:
        column_codes = {name: codes for name, x in self.columns.items() if (codes := codes_of(x))}
        if column_codes:
            object.__setattr__(self, "codes", {**self.codes, **column_codes})

    def take(self, rows: Array) -> Source:
        """Return a Source with only the rows at the positions ``rows``."""
        return replace(
            self,
            columns={name: column.iloc[rows] for name, column in self.columns.items()},
            subjects={name: column.iloc[rows] for name, column in self.subjects.items()},
            weights=None if self.weights is None else self.weights.iloc[rows],
            multiplicity=None if self.multiplicity is None else self.multiplicity[rows],
            place=lambda row: self.place(int(rows[row])),
            rows=rows if self.rows is None else self.rows[rows],
        )

    def detached(self) -> Source:
        """Return a copy that can be pickled, and that later changes to the data do not affect."""
        if self.is_copy:
            return replace(self, place=row_number)
        deep = not COPIES_ON_WRITE
        return replace(
            self,
            columns={name: column.copy(deep) for name, column in self.columns.items()},
            subjects={name: column.copy(deep) for name, column in self.subjects.items()},
            weights=None if self.weights is None else self.weights.copy(deep),
            place=row_number,
            is_copy=True,
        )

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def where(self, column: str, value: Any) -> str:
        """Describe, for a message, the first cell of ``column`` that contains ``value``."""
        cell_in_file = self.cells.get(column, {}).get(value)
        if cell_in_file:
            return cell_in_file
        values = self.columns[column].tolist()
        rows = (i for i, item in enumerate(values) if type(item) is type(value) and item == value)
        return self.place(next(rows, 0))


def find_column(name: Hashable, available: Sequence[Hashable], any_case: bool = False) -> int:
    """Return the position of the column called ``name`` among the ``available`` names.

    With ``any_case``, upper and lower case are ignored if there is no exact match. Raises
    FormulaError if no column matches, and DataError if several do.
    """
    matches = [i for i, column in enumerate(available) if str(column) == str(name)]
    if not matches and any_case:
        folded = unicodedata.normalize("NFC", str(name)).strip().casefold()
        matches = [i for i, column in enumerate(available) if str(column).casefold() == folded]
    if len(matches) > 1:
        raise DataError(
            f"{len(matches)} columns match the name {show(name)}: "
            f"{listing(available[i] for i in matches)}. Rename or drop all but one."
        )
    if not matches:
        raise FormulaError(
            f"There is no column {show(name)}.{nearest(name, available)} "
            f"The columns are {listing(available, 20) or 'none'}."
        )
    return matches[0]


def find_columns(names: Sequence[str] | None, headers: Sequence[str]) -> list[int]:
    """Return the positions of the columns to read from a file, in the order of the file.

    ``names`` are matched without regard to case, and None means all the columns. Columns whose
    names suggest a subject's ID are included too, because they can show that the rows are not
    independent. Columns whose names suggest counts are also included.
    """
    if names is None:
        return list(range(len(headers)))
    named = (find_column(x, headers, any_case=True) for x in names)
    counts = (headers.index(x) for x in COUNT_NAMES.intersection(headers) if headers.count(x) == 1)
    return sorted({*named, *subject_columns(headers), *counts})
