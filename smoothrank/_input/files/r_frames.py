"""Reads a data frame from an .rds, .rda or .RData file.

If the file contains several data frames, they are treated like the sheets of a workbook.
"""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import pandas as pd

from ..._errors import DataError, SmoothRankError
from ..._messages import listing, show
from ..._notes import Note
from ..source import find_column, find_columns
from ..unread import refuse_if_nothing_was_read
from . import r_objects
from .labelled import with_labels
from .options import ReadOptions
from .r_columns import Column, Vectors
from .r_objects import attributes, pairs, type_of
from .workbook import find_sheet


def r_frame(file: IO[bytes], names: Sequence[str] | None, options: ReadOptions) -> pd.DataFrame:
    """Read the named columns, or all of them if ``names`` is None.

    They come from the data frame that the option ``sheet`` names, or by default from the first.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = r_objects.parse(file)
            return _Converter(options, parsed.extra.encoding).frame(parsed.object, names)
    except (SmoothRankError, MemoryError):
        raise
    except Exception as error:  # The parser's errors have no common base class.
        raise DataError(
            f"Cannot read this R file: it is damaged, or of a kind that rdata does not know "
            f"({type(error).__name__}). " + r_objects.SAVE_ONE_FRAME
        ) from None


@dataclass(frozen=True, eq=False)
class _Table:
    """An R data frame or matrix. For each column, ``columns`` has the R object and its values."""

    headers: list[str]
    columns: list[tuple[Any, Any]]
    n_rows: int
    row_names: Any


class _Converter:
    """Chooses a table among the objects of an R file, and converts it to a pandas frame."""

    def __init__(self, options: ReadOptions, native: str | None) -> None:
        self._options, self._vectors = options, Vectors(options.encoding, native)
        self._notes = list[Note]()

    def frame(self, root: Any, names: Sequence[str] | None) -> pd.DataFrame:
        item = self._chosen(root)
        table = self._of_frame(item) if type_of(item) == "VEC" else self._of_matrix(item)
        headers = table.headers
        if names is None and (twice := pd.Index(headers).duplicated()).any():
            raise DataError(
                f"Two columns of the R frame are called {show(headers[twice.argmax()])}. Rename "
                "one."
            )
        wanted = find_columns(names, headers)
        named = {find_column(x, headers, any_case=True) for x in names} if names else wanted
        read, unread, titles = dict[str, Column](), dict[str, str](), dict[str, str]()
        for i in wanted:
            name, (column, values) = headers[i], table.columns[i]
            fits = values is not None and len(values) == table.n_rows
            if reason := self._vectors.refusal(name, column, fits):
                unread[name] = reason
                continue
            try:
                read[name] = self._vectors.column(name, column, values)
            except DataError:
                # A column that the caller did not name is only used for notes, so it is skipped if
                # it cannot be read.
                if i in named:
                    raise
                continue
            if any(title := self._vectors.texts(attributes(column).get("label"))):
                titles[name] = title[0]
        refuse_if_nothing_was_read(read, unread)
        frame = pd.DataFrame({name: column.cells for name, column in read.items()})
        if (index := self._index(table)) is not None:
            frame.index = index
        return with_labels(
            frame,
            {name: column.labels for name, column in read.items()},
            self._options.na_values or (),
            notes=list(dict.fromkeys([*self._notes, *self._vectors.notes])),
            titles=titles,
            headers=[name for name in headers if name not in unread],
            unread=unread,
            label_notes={name: x.label_note for name, x in read.items() if x.label_note},
        )

    def _index(self, table: _Table) -> pd.Index | None:
        """Return the row names as an index, or None if they only number the rows from 1."""
        rows = table.row_names
        if rows is None or rows.value is None:
            return None
        if type_of(rows) != "STR":
            if _stated_rows(rows) or np.array_equal(rows.value, np.arange(1, table.n_rows + 1)):
                return None
            # The numbers may be row numbers from a larger frame. If one is below 1, they are not
            # row numbers, and are used as texts.
            if rows.value.min() >= 1:
                return pd.Index(np.asarray(rows.value, dtype=np.int64))
        return pd.Index(self._vectors.texts(rows), dtype=object)

    def _chosen(self, root: Any) -> Any:
        """Return the table to read: the file's only object, or one of the objects in it."""
        if self._is_table(root):
            self._options.allow("an R file of one frame", "encoding", "na_values")
            return root
        items = self._members(root)
        # Data frames are sorted before matrices. If a file has both, the matrix is seldom the data.
        tables = sorted(
            (x for x in items if self._is_table(items[x])), key=lambda x: type_of(items[x]) != "VEC"
        )
        if not tables:
            held = f", only {listing(items)}" if items else ""
            raise DataError(
                f"The R file holds no data frame{held}. In R, make one with as.data.frame(), and "
                "save that."
            )
        if self._options.sheet is not None:
            return items[find_sheet(self._options.sheet, tables, "R file")]
        if type_of(root) == "VEC" and (classes := self._vectors.classes(root)):
            text = (
                f"The file holds an R object of the class {show(classes[0])}, and its part "
                f"{tables[0]!r} was read. That may not be all of your data. "
                + r_objects.SAVE_ONE_FRAME
            )
            self._notes.append(Note("sheet-chosen", text))
        if len(tables) > 1:
            text = (
                f"Read the frame {tables[0]!r}. The file has {listing(tables)}. To read another, "
                "give sheet= (--sheet)."
            )
            self._notes.append(Note("sheet-chosen", text))
        return items[tables[0]]

    def _members(self, root: Any) -> dict[str, Any]:
        """Return the objects of a workspace or a list, by name.

        If an object has no name, or shares its name with another, its position is used in the name.
        """
        if type_of(root) != "VEC":
            held = list(pairs(root))
            names = self._vectors.decode([name for name, _ in held])
            return dict(zip(names, (item for _, item in held), strict=True))
        names = self._vectors.texts(attributes(root).get("names")) or [""] * len(root.value)
        uses, members = Counter(names), dict[str, Any]()
        for position, (name, item) in enumerate(zip(names, root.value, strict=True)):
            if not name or uses[name] > 1:
                name = f"{name} ({position})" if name else str(position)
                while name in uses:
                    name += "_"
            members[name] = item
        return members

    def _is_table(self, item: Any) -> bool:
        attrs = attributes(item)
        matrix = "dim" in attrs and len(attrs["dim"].value) == 2 and type_of(item) != "VEC"
        return matrix or "data.frame" in self._vectors.classes(item)

    def _of_frame(self, item: Any) -> _Table:
        attrs = attributes(item)
        rows = attrs["row.names"]
        return _Table(
            headers=[str(name) for name in self._vectors.texts(attrs["names"])],
            columns=[(column, column.value) for column in item.value],
            n_rows=_stated_rows(rows) or len(rows.value),
            row_names=rows,
        )

    def _of_matrix(self, item: Any) -> _Table:
        attrs = attributes(item)
        if unknown := self._vectors.unknown_class(item):
            raise DataError(
                f"The matrix has the R class {show(unknown)}, whose meaning is not known here. In "
                "R, make a data frame of it with as.data.frame(), and save that."
            )
        n, width = map(int, attrs["dim"].value)
        if n * width != len(item.value) or not n:
            raise DataError("The R file's matrix is empty or damaged. Save a data frame.")
        rows, column_names = attrs["dimnames"].value if "dimnames" in attrs else (None, None)
        return _Table(
            headers=self._vectors.texts(column_names) or [f"V{i + 1}" for i in range(width)],
            columns=[(item, item.value[i * n : (i + 1) * n]) for i in range(width)],
            n_rows=n,
            row_names=rows,
        )


def _stated_rows(row_names: Any) -> int:
    """Return n if the row names are in R's short form for 1 to n, and otherwise 0.

    R stores these row names as the two values NA and n (or -n).
    """
    stored = row_names.value
    short = isinstance(stored, np.ma.MaskedArray) and len(stored) == 2 and stored[0] is np.ma.masked
    return abs(int(stored[1])) if short else 0
