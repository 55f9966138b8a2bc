"""Read ballots of several forms into one list that says which name is in which place."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array, offsets
from ..._errors import DataError
from ..._input.choices import SEPARATORS
from ..._input.files import Preferences
from ..._input.frames import place_in, plain
from ..._input.spelling import label_text, tidy
from ..._messages import in_words, show

# Matches text with the symbols of a tie, a list, an arrow or numbering. Without this check, those
# symbols would become part of an item's name.
_NOT_ONLY_A_NAME = re.compile(
    r".*[={}].*|[\[(\"'].*[^\])]|[^\[(]*[\])\"]|.+-|\d+[.):]\s+\D.*", re.S
)


@dataclass(frozen=True, eq=False)
class Ballots:
    """The ballots as a list of entries. Each entry is one name on one ballot.

    Attributes
    ----------
    n
        The number of ballots.
    row, place, name
        For each entry, these give its ballot, its place (counted from 0), and the position of its
        text in ``names``. Tied entries have the same place.
    names
        The distinct cells, as they were written. Some may be blank.
    where
        A function that takes a row and a place, and describes that cell for a message.
    sep
        The separator between the names, if each cell contained a whole ranking.
    """

    n: int
    row: Array
    place: Array
    name: Array
    names: list[Any]
    where: Callable[[int, int], str]
    sep: str | None = None

    def in_rows(self, kept: Array) -> Ballots:
        """Remove the entries of the rows for which ``kept`` is false. Those rows become empty."""
        entries = kept[self.row]
        return replace(
            self, row=self.row[entries], place=self.place[entries], name=self.name[entries]
        )

    def first_with(self, name: int) -> str:
        """Describe, for a message, the first cell that contains ``names[name]``."""
        entries = np.flatnonzero(self.name == name)
        entry = entries[np.argmin(self.row[entries])]
        return self.where(int(self.row[entry]), int(self.place[entry]))


def is_list(cell: Any) -> bool:
    return isinstance(cell, list | tuple | np.ndarray | pd.Series | range)


def of_places(frame: pd.DataFrame) -> Ballots:
    """Read ballots from a frame that has a column for each place."""
    n, k = frame.shape

    def where(row: int, place: int) -> str:
        return f"{place_in(frame, row)}, column {show(frame.columns[place])}"

    cells = np.concatenate([plain(frame.iloc[:, i]).to_numpy(dtype=object) for i in range(k)])
    place, row = np.divmod(np.arange(n * k), n)
    return _entries(n, row, place, cells, where)


def of_lists(lists: Sequence[Any], row_name: Callable[[int], str]) -> Ballots:
    """Read ballots that are lists of items. A missing value is a ballot with no items."""
    for i, cell in enumerate(lists):
        if not is_list(cell) and not _is_blank(cell):
            raise DataError(
                f"The ballot in {row_name(i)} is {show(cell)}, which is not a list. Give each "
                "ballot as a list of items, starting with the first choice."
            )
    lists = [cell if is_list(cell) else () for cell in lists]
    lengths = np.fromiter(map(len, lists), np.int64, len(lists))
    cells = np.fromiter(chain.from_iterable(lists), object, lengths.sum())
    row, place = _rows_and_places(lengths)
    return _entries(len(lists), row, place, cells, lambda i, j: f"{row_name(i)}, choice {j + 1}")


def of_texts(
    column: pd.Series, sep: str | None, row_name: Callable[[int], str], items: Sequence[Any]
) -> Ballots:
    """Read ballots from a column that has a whole ranking in each cell.

    Each distinct cell is split only once.
    """
    codes, distinct = pd.factorize(column.to_numpy(dtype=object))
    texts = [label_text(cell) for cell in distinct]

    def cell_of(i: int) -> str:
        return f"{show(texts[i])} ({row_name(int(np.argmax(codes == i)))})"

    sep = _separator(texts, sep, cell_of)
    # A missing cell has the code -1, and so gets the empty list at the end.
    pieces = [*(text.split(sep) for text in texts), []]
    sizes = np.array([len(x) for x in pieces])
    coded, names = pd.factorize(np.fromiter(chain.from_iterable(pieces), object, sizes.sum()))
    row, place = _rows_and_places(sizes[codes])
    name = coded[offsets(sizes)[:-1][codes][row] + place]

    def where(row: int, _: int) -> str:
        return f"{row_name(row)}, which reads {show(texts[codes[row]])}"

    ballots = Ballots(
        n=len(codes), row=row, place=place, name=name, names=list(names), where=where, sep=sep
    )
    listed = {label_text(item).casefold() for item in items}
    for i, text in enumerate(map(tidy, names)):
        if _NOT_ONLY_A_NAME.fullmatch(text) and text.casefold() not in listed:
            raise DataError(
                f"Splitting at {sep!r} gives {show(text)} ({ballots.first_with(i)}), which does "
                "not look like one item's name. A cell must hold only names and separators, with "
                "no ties, brackets or numbering. Correct the cell, or give the whole separator as "
                "sep= (--choice-sep). If this is a name, list all the names in items= (--items)."
            )
    return ballots


def of_preflib(file: Preferences) -> Ballots:
    entries = [
        (row, place, item)
        for row, ranking in enumerate(file.rankings)
        for place, tied in enumerate(ranking)
        for item in tied
    ]
    row, place, name = np.array(entries, dtype=np.int64).reshape(-1, 3).T

    def where(row: int, place: int) -> str:
        return f"ranking {row + 1} of the file, choice {place + 1}"

    return Ballots(
        n=len(file.rankings), row=row, place=place, name=name, names=list(file.names), where=where
    )


def _separator(texts: list[str], given: str | None, cell_of: Callable[[int], str]) -> str:
    """Return the separator of the items in ``texts``.

    Raise DataError unless exactly one candidate occurs. The only candidate is ``given`` if the user
    gave one, and otherwise the candidates are the usual separators.
    """
    first = {
        sep: next((i for i, text in enumerate(texts) if sep in text), None)
        for sep in ([given] if given else SEPARATORS)
    }
    occurring = {sep: i for sep, i in first.items() if i is not None}
    if len(occurring) > 1:
        examples = in_words([f"{sep!r} is in {cell_of(i)}" for sep, i in occurring.items()])
        raise DataError(
            f"It is not clear what separates the items in a cell: {examples}. Give it as sep= "
            "(--choice-sep)."
        )
    if not occurring:
        example = f" The first cell is {cell_of(0)}." if texts else ""
        raise DataError(
            "A single column must hold a whole ranking in each cell, but no cell has "
            f"{in_words(list(map(repr, first)), last='or')}.{example} Give the separator as sep= "
            "(--choice-sep), or name a column for each place in columns= (--columns). If each "
            "person chose one item only, compare the counts with the formula 'C(choice) ~ 1'."
        )
    return next(iter(occurring))


def _rows_and_places(lengths: Array) -> tuple[Array, Array]:
    """Return the row and the place of each entry, given the number of entries in each row."""
    row = np.repeat(np.arange(len(lengths)), lengths)
    return row, np.arange(len(row)) - offsets(lengths)[row]


def _entries(
    n: int, row: Array, place: Array, cells: Array, where: Callable[[int, int], str]
) -> Ballots:
    """Build `Ballots` from the row, place and content of each cell. Skip the missing cells."""
    try:
        name, names = pd.factorize(cells)
    except TypeError:
        name, names = None, cells
    if name is None or any(map(is_nested, names)):
        entry = next((i for i, cell in enumerate(cells) if is_nested(cell)), 0)
        raise DataError(
            f"A place holds {show(cells[entry])} ({where(int(row[entry]), int(place[entry]))}), "
            "and not one item. Rankings with ties need a column for each item: use from_wide."
        )
    kept = name >= 0
    return Ballots(
        n=n, row=row[kept], place=place[kept], name=name[kept], names=list(names), where=where
    )


def is_nested(cell: Any) -> bool:
    return is_list(cell) or isinstance(cell, set | frozenset | dict)


def _is_blank(cell: Any) -> bool:
    return not cell.strip() if isinstance(cell, str) else pd.isna(cell) is True
