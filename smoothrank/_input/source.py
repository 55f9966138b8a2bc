"""The columns that one analysis uses, whatever they came from."""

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

# The key in DataFrame.attrs under which `read` leaves what only the file knew. attrs survive
# any change to a frame, so these facts may word a message or spare a refusal, and never change a
# number.
FILE_FACTS = "smoothrank"
# A view of a frame is then as safe from later changes to the frame as a copy is.
COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3
SUBJECT_NAME = re.compile(
    r"(.*[ _.])?id|(block|subject|u?subj|taster|judge|panell?ist|assessor|rater|patient|participant"
    r"|respondent|consumer|person|sitting)[ _.]?(id|no\.?|nr|number)?",
    re.I,
)


def subject_columns(headers: Sequence[Any]) -> list[int]:
    """The columns named as a subject's ID is. Of very many, only those near the ends are read."""
    last = max(len(headers) - 200, 200)
    near = chain(enumerate(headers[:200]), enumerate(headers[last:], last))
    found = {i: x for i, x in near if isinstance(x, str) and SUBJECT_NAME.fullmatch(x)}
    names = list(found.values())
    return [i for i, x in found.items() if names.count(x) == 1]


def file_notes(frame: pd.DataFrame, used: Iterable[Any]) -> tuple[Note, ...]:
    """What reading a frame's file had to say, of the whole and of the columns that are used."""
    facts = frame.attrs.get(FILE_FACTS, {})
    hidden = facts.get("hidden", ())
    notes = stored_notes(facts.get("notes", ()))
    if hidden and (names := [name for name in used if name in hidden]):
        text = (
            f"The workbook hides the columns {listing(names)}, which are analysed all the same. "
            "If they should not be, leave them out of the formula, or name the others with "
            "columns=."
        )
        return *notes, Note("hidden-rows", text)
    return notes


def row_number(row: int) -> str:
    return f"row {row} (counted from 0)"


@dataclass(frozen=True)
class Source:
    """Columns of one length, keyed by the formula's names and matched by position.

    Attributes
    ----------
    weights
        ``freq_weights``, not yet checked.
    multiplicity
        How many rows of a lazy frame each row stands for.
    counts, ranked_counts
        The columns that the call does not name and that may hold the rows' counts; and those of
        them that '.' stands for.
    subjects
        The unused columns that are named as a subject's ID is. A lazy frame gives none.
    titles
        The variable labels of a file's columns.
    weighed_by
        What to call ``weights`` in a summary; None if they are the cells of a table of counts.
    place
        Names a row in a message.
    cells
        For a file, where the first few texts of each column stand.
    label_notes
        Notes that apply if the column is used as labels.
    codes
        For a column with value labels, the code that each stands for.
    lost_order
        The columns that their file marks as ordered, and stores without that order.
    rows
        Which of the data's rows these are; None for all.
    is_copy
        Whether the columns are our own, so that the user cannot change them.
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
        own = {name: codes for name, x in self.columns.items() if (codes := codes_of(x))}
        if own:
            object.__setattr__(self, "codes", {**self.codes, **own})

    def take(self, rows: Array) -> Source:
        """Some of the rows."""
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
        """A copy that later changes to the user's data do not reach, and that can be pickled."""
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
        """Names the first cell of a column that holds a value."""
        known = self.cells.get(column, {}).get(value)
        if known:
            return known
        values = self.columns[column].tolist()
        rows = (i for i, item in enumerate(values) if type(item) is type(value) and item == value)
        return self.place(next(rows, 0))


def find_column(name: Hashable, available: Sequence[Hashable], any_case: bool = False) -> int:
    """The position of the one column that a name means."""
    found = [i for i, column in enumerate(available) if str(column) == str(name)]
    if not found and any_case:
        folded = unicodedata.normalize("NFC", str(name)).strip().casefold()
        found = [i for i, column in enumerate(available) if str(column).casefold() == folded]
    if len(found) > 1:
        raise DataError(
            f"{len(found)} columns answer to the name {show(name)}: "
            f"{listing(available[i] for i in found)}. Rename or drop all but one."
        )
    if not found:
        raise FormulaError(
            f"There is no column {show(name)}.{nearest(name, available)} "
            f"The columns are {listing(available, 20) or 'none'}."
        )
    return found[0]


def find_columns(names: Sequence[str] | None, headers: Sequence[str]) -> list[int]:
    """The positions, in a file's order, of some names in any case; of all its columns for None.

    Any subjects' IDs come too, to show whether the rows are independent; and any column that is
    named as counts are.
    """
    if names is None:
        return list(range(len(headers)))
    named = (find_column(x, headers, any_case=True) for x in names)
    counts = (headers.index(x) for x in COUNT_NAMES.intersection(headers) if headers.count(x) == 1)
    return sorted({*named, *subject_columns(headers), *counts})
