"""Code that is shared by wide data and independent groups.

It selects the columns to analyse, and reads their cells as one response.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import DataError, SmoothRankError
from ..._formula.terms import Factor, quote
from ..._input.choices import place_headings
from ..._input.files import as_file, read_columns
from ..._input.frames import plain, whole_frame
from ..._input.ordered_labels import lost_order_notes
from ..._input.source import FILE_FACTS, Source
from ..._input.spelling import as_number
from ..._input.unread import find_in
from ..._input.value_labels import codes_of, is_partly_labelled
from ..._messages import check_flag, show
from ..._notes import Note
from ..._options import Declared, option
from ..codes import encode
from ..levels import arrange, labels_to_paste
from ..values import Values, column_values
from .headings import read_column
from .places import choices_advice

# A function that returns the error for a column of text. Its arguments are the position of that
# column and the names of the numeric columns.
ErrorForText = Callable[[int, list[Any]], DataError]


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of the columns that are analysed.

    Attributes
    ----------
    response
        All the cells in one series, one column after another.
    missing
        A mask of the missing cells, as columns x rows.
    numbers
        The cells as an array of columns x rows, or None if they are not numbers.
    codes
        A mapping from each value label to its code.
    """

    response: pd.Series
    missing: Array
    numbers: Array | None
    codes: dict[str, Any]
    notes: Sequence[Note] = ()


def check_list(option: str, given: Any, least: int = 2) -> list[Any]:
    """Check an option that takes a list of at least ``least`` distinct names. Return the list."""
    items = (
        list(given)
        if isinstance(given, Iterable) and not isinstance(given, str | set | dict)
        else []
    )
    if (
        len(items) < least
        or not all(isinstance(x, Hashable) and pd.isna(x) is not True for x in items)
        or len(set(items)) < len(items)
    ):
        raise SmoothRankError(
            f"{option} must be a list of {'two' if least > 1 else 'one'} or more values, with no "
            f"repeated or missing value, as in {option}=['A', 'B']; got {show(given)}."
        )
    return items


@dataclass(frozen=True, eq=False)
class GroupOptions(Declared):
    """The options for independent groups. `SmoothRank.from_groups` documents them."""

    columns: Any = option(None, check_list, "the columns to analyse", reads="texts")
    levels: Any = option(None, check_list, "text ratings, lowest first", reads="texts")
    ordered: bool = option(False, check_flag, "the treatments are in order", reads="switch")


def load(data: Any, names: Sequence[Any] | None) -> pd.DataFrame:
    """Load the whole sheet. A column that is not in ``names`` is left out if it cannot be read."""
    file = as_file(data)
    if file is None or names is None:
        return whole_frame(data)
    return read_columns(file, [str(name) for name in names], others=True)


def position_of(frame: pd.DataFrame, name: Hashable, more: Sequence[Any] = ()) -> int:
    """Return the position of ``name`` in the list of the frame's columns followed by ``more``."""
    return find_in(frame, name, [*frame.columns, *more])


def names_each_row(index: pd.Index) -> bool:
    """Whether an index gives each row its own number or word, which can label its block."""
    kind = index.inferred_type
    named = index.is_unique and kind in ("integer", "string") and not index.hasnans
    return bool(named and (kind == "integer" or all(map(str.strip, index))))


def row_labels(whole: pd.DataFrame, analysed: pd.DataFrame) -> list[Any]:
    """Return a label for each row, for use in messages and checks.

    The labels come from the first text column that is not analysed, or otherwise from the index.
    """
    for i, (name, dtype) in enumerate(whole.dtypes.items()):
        if dtype.kind in "OU" and name not in analysed.columns:
            return list(whole.iloc[:, i])
    if FILE_FACTS in whole.attrs and isinstance(whole.index, pd.RangeIndex):
        return list(whole.index + 1)
    return list(whole.index)


def text_column_error(
    frame: pd.DataFrame, position: int, numeric: list[Any], advice: str = ""
) -> DataError:
    """Return the error for the column of text at ``position``.

    ``numeric`` contains the names of the numeric columns, and ``advice`` is added to the message.
    """
    problem = f"The column {show(frame.columns[position])} holds text.{advice}"
    if choices_advice(frame):
        # A list of the items, as levels from lowest to highest, would be the wrong advice.
        return DataError(
            f"{problem} Name columns of numbers in columns=, or of ratings with levels=."
        )
    if len(numeric) > 1:
        return DataError(
            f"{problem} Name the columns to analyse, as in columns={numeric[:30]} (--columns)."
        )
    first = plain(frame.iloc[:, position])
    if first.dtype != "category" or any(x != first.dtype for x in frame.dtypes if x.kind == "O"):
        first = pd.Series(_shared_texts(frame), dtype=object)
    texts, order = labels_to_paste(encode(first, "value"), "value", Source({"value": first}))
    if len(places := place_headings(texts)) == len(texts):
        return DataError(
            f"{problem} If the columns are the items, and the cells name their places, give "
            f"levels={places[:30]} (--levels), and name those columns in columns= (--columns)."
        )
    return DataError(
        f"{problem} For ratings, give levels={texts[:12]} (--levels), {order}. Or make every "
        "column the same ordered categorical. Leave out any other column with columns= "
        "(--columns). If each row lists items in order of preference, use SmoothRank.from_choices "
        "(--choices)."
    )


def _shared_texts(frame: pd.DataFrame) -> list[str]:
    """Return the distinct texts in a sheet.

    A column that has no text in common with another, such as a column of times, is ignored. If that
    applies to every column, all of them are used.
    """
    columns = [{x for x in column.tolist() if isinstance(x, str)} for _, column in frame.items()]
    uses = Counter(x for column in columns for x in column)
    sharing = [column for column in columns if any(uses[x] > 1 for x in column)]
    return sorted(set().union(*(sharing or columns)))


def read_cells(
    frame: pd.DataFrame,
    levels: list[Any] | None,
    text_error: ErrorForText,
    place: Callable[[int], str],
) -> Cells:
    """Read the cells in a data type that loses no information.

    ``place`` describes a cell for a message, given the cell's position in the stacked columns.
    """
    columns = [plain(frame.iloc[:, i]) for i in range(frame.shape[1])]
    stored = frame.attrs.get(FILE_FACTS, {}).get("codes", {})
    labelled = [
        codes_of(column) or stored.get(name, {}) if column.dtype == "category" else {}
        for name, column in zip(frame.columns, columns, strict=True)
    ]
    codes = labelled[0] if all(each == labelled[0] for each in labelled) else {}
    if levels is None and any(map(is_partly_labelled, labelled)):
        codes = {}
    scales = [column.dtype for column in columns if getattr(column.dtype, "ordered", False)]
    if levels is not None or codes:
        response = _on_levels(_as_written(columns), levels or list(codes), place)
    elif scales:
        response = _on_one_scale(frame, columns, scales[0])
    else:
        read = _read_each(frame, columns, text_error)
        notes = [note for column in read for note in column.notes]
        if any(labelled) or all(note.code == "non-answers" for note in notes):
            lost = frame.attrs.get(FILE_FACTS, {}).get("lost_order", ())
            notes += lost_order_notes(name for name in lost if name in frame.columns)
            missing = np.array([column.missing for column in read])
            return Cells(_stack(read), missing, _as_floats(read), {}, notes)
        # Cells with extra text, such as detection limits, are read again as one column, so that
        # they give only one note.
        response = _as_written(columns)
        whole = column_values(response, "value", Source({"value": response}, place=place))
        numbers = _as_floats([whole])
        assert numbers is not None
        return Cells(
            response, whole.missing.reshape(len(read), -1), numbers.reshape(len(read), -1), {}
        )
    return Cells(response, response.isna().to_numpy().reshape(len(columns), -1), None, codes)


def as_categorical(labels: list[Any], codes: Array, ordered: bool) -> pd.Series:
    """Return a categorical series from its labels and the code of each row."""
    levels = pd.Index(labels, dtype=object, tupleize_cols=False)
    return pd.Series(pd.Categorical.from_codes(codes, levels, ordered))


def treatment_term(name: str, ordered: bool) -> str:
    """Return the treatment as it would be written in a formula."""
    return f"C({quote(name)}, ordered)" if ordered else quote(name)


def _as_written(columns: list[pd.Series]) -> pd.Series:
    """Stack the columns into one series of objects, without converting their values."""
    return pd.Series(np.concatenate([x.to_numpy(dtype=object) for x in columns]), dtype=object)


def _on_levels(cells: pd.Series, levels: list[Any], place: Callable[[int], str]) -> pd.Series:
    """Convert the cells to an ordered categorical whose categories are ``levels``."""
    coded, codes = encode(cells, "value"), np.full(len(cells), -1)
    filled = np.flatnonzero(coded.codes >= 0)
    if len(filled):
        factor, source = Factor("value", True, tuple(levels)), Source({"value": cells}, place=place)
        arranged = arrange(coded.take(filled), factor, True, source)
        codes[filled] = arranged.slots[arranged.codes]
    return as_categorical(levels, codes, True)


def _on_one_scale(frame: pd.DataFrame, columns: list[pd.Series], scale: Any) -> pd.Series:
    """Stack ordered categorical columns.

    Raise DataError if a column that has values does not have the data type ``scale``.
    """
    for name, column in zip(frame.columns, columns, strict=True):
        if column.dtype != scale and column.notna().any():
            raise DataError(
                f"The column {show(name)} is not on the ordered scale of the others. Give every "
                "column the same ordered categories, or name those to analyse with columns=."
            )
    codes = [c.array.codes if c.dtype == scale else np.full(len(c), -1) for c in columns]
    return pd.Series(pd.Categorical.from_codes(np.concatenate(codes), dtype=scale))


def _read_each(
    frame: pd.DataFrame, columns: list[pd.Series], text_error: ErrorForText
) -> list[Values]:
    """Read each column as numbers, dates or durations. Raise DataError for a column of text."""
    read, text = {}, []
    for i, column in enumerate(columns):
        try:
            read[i] = read_column(frame, i)
        except DataError:
            # If the column also contains numbers, one cell is wrong, and this error names it.
            if any(as_number(cell) is not None for cell in column.dropna().tolist()):
                raise
            text.append(i)
    if text:
        raise text_error(text[0], [frame.columns[i] for i in read])
    return list(read.values())


def _as_floats(read: list[Values]) -> Array | None:
    """Return the columns as an array of floats, or None. Missing and infinite values become NaN."""
    if any(column.values.dtype.kind not in "iuf" for column in read):
        return None
    values = np.array([np.where(c.missing, np.nan, c.values) for c in read], dtype=np.float64)
    values[np.isinf(values)] = np.nan
    return values


def _stack(read: list[Values]) -> pd.Series:
    """Stack the columns into one series, in a data type that keeps their values exact."""
    missing = np.concatenate([column.missing for column in read])
    filled = [column.values for column in read if not column.missing.all()] or [read[0].values]
    kinds = {values.dtype.kind for values in filled}
    if len(kinds) > 1 and kinds & set("mM"):
        raise DataError("Some columns hold dates or durations, and others do not. Use one kind.")
    parts = [
        np.zeros(len(c.values), filled[0].dtype) if c.missing.all() else c.values for c in read
    ]
    if len({values.dtype for values in filled}) > 1:
        # Convert single precision through text, so that 0.1 still equals 0.1. Store very large
        # integers as objects, because conversion to float would round them.
        parts = [p.astype(str).astype(np.float64) if p.dtype == np.float32 else p for p in parts]
        if any(p.dtype.kind in "iu" and np.abs(p.astype(np.float64)).max() >= 2**53 for p in parts):
            parts = [p.astype(object) for p in parts]
    values = np.concatenate(parts)
    if values.dtype.kind in "iu":
        return pd.Series(pd.arrays.IntegerArray(values, missing))
    stacked = pd.Series(values, dtype=values.dtype).mask(missing)
    zone = next((column.zone for column in read if column.zone is not None), None)
    return stacked if zone is None else stacked.dt.tz_localize("UTC").dt.tz_convert(zone)
