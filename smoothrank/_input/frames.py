"""Takes a formula's columns from a pandas frame, a dict, another library's frame or a file."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import DataError
from .._messages import show
from .._notes import stored_notes
from . import foreign
from .counts import count_names, may_be_counts
from .files import as_file, read_columns
from .ordered_labels import from_dictionary
from .source import FILE_FACTS, Source, file_notes, find_column, subject_columns
from .subset import Subset, kept_rows
from .unread import find_in
from .value_labels import regained


def select(
    data: Any,
    names: Sequence[str],
    freq_weights: Any = None,
    rounded: Mapping[str, int] | None = None,
    subset: Subset | None = None,
) -> Source:
    """Take the named columns and the frequency weights from the data, and apply ``subset``.

    ``freq_weights`` is the name of a column, or a vector. ``rounded`` gives the number of decimals
    for each column that the formula rounds, so that a lazy frame can round it in its own engine.
    """
    by_name = bool(weights_column(freq_weights))
    if by_name and str(freq_weights) in names:
        raise DataError(
            f"The column {show(freq_weights)} is both in the formula and freq_weights. "
            "freq_weights names the column that counts each row."
        )
    conditions = subset.conditions if subset else {}
    wanted = list(dict.fromkeys([*names, *([str(freq_weights)] if by_name else []), *conditions]))
    if file := as_file(data):
        data = read_columns(file, wanted)
    if isinstance(data, pd.DataFrame):
        source = _from_pandas(data, wanted, conditions)
    elif isinstance(data, Mapping):
        source = _from_mapping(data, wanted)
    else:
        source, conditions = foreign.select(data, wanted, rounded or {}, conditions)

    def option_column(vector: Any, option: str) -> pd.Series:
        if source.multiplicity is not None:
            raise DataError(
                f"With a lazy frame, {option} must name a column. It cannot be a vector."
            )
        index = _shared_index(data.values() if isinstance(data, Mapping) else [data])
        return vector_beside(vector, option, index, len(source))

    columns = {name: plain(column) for name, column in source.columns.items()}
    weights, notes, keep = None, source.notes, None
    if freq_weights is not None:
        weights = (
            columns[str(freq_weights)] if by_name else option_column(freq_weights, "freq_weights")
        )
        notes = tuple(note for note in notes if note.code != "file-weights")
    if subset and subset.vector is not None:
        keep = (
            option_column(subset.vector, "subset").astype("boolean").to_numpy(bool, na_value=False)
        )
    elif subset and conditions:
        keep, subset_notes = kept_rows(subset, columns)
        label_notes = (
            source.label_notes[name] for name in conditions if name in source.label_notes
        )
        notes = (*notes, *subset_notes, *stored_notes(label_notes))
    source = replace(source, columns=columns, weights=weights, notes=notes)
    if by_name:
        source = replace(source, weighed_by=f"the column {freq_weights}")
    source = source if keep is None else source.take(np.flatnonzero(keep))
    if subset and not len(source):
        raise DataError(
            f"subset leaves no rows. It asks for {subset.text}. Choose a subset that keeps some "
            "rows."
        )
    return source


def whole_frame(data: Any) -> pd.DataFrame:
    """Return all the columns of the data as a pandas frame.

    This is used for the shapes of data in which each column is a treatment or a category.
    """
    if file := as_file(data):
        return read_columns(file, None)
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, Mapping):
        index = _shared_index(data.values())
        columns = _from_mapping(data, [str(name) for name in data]).columns
        frame = pd.DataFrame(dict(zip(data, (c.array for c in columns.values()), strict=True)))
        return frame if index is None else frame.set_axis(index)
    if isinstance(data, np.ndarray | list | tuple):
        return _from_array(data)
    return foreign.whole_frame(data)


def weights_column(freq_weights: Any) -> list[Hashable]:
    """Return the column name in ``freq_weights`` as a list, which is empty if there is none."""
    named = freq_weights is not None and pd.api.types.is_scalar(freq_weights)
    return [freq_weights] if named else []


def vector_beside(values: Any, option: str, index: pd.Index | None, n_rows: int) -> pd.Series:
    """Convert the vector that was given for ``option`` to a column with one value for each row.

    A Series is aligned with ``index``. Raises DataError if the length is not ``n_rows``.
    """
    column = _vector(values, option, index)
    _check_length(option, len(column), n_rows)
    return column


def plain(column: pd.Series) -> pd.Series:
    """Convert a column to a standard dtype, so that missing values and order work as expected.

    Afterwards pandas recognises every missing value, and the categories of an Arrow dictionary have
    an order only if one was declared.
    """
    dtype = column.dtype
    if isinstance(dtype, np.dtype):
        if dtype == np.float16 or not dtype.isnative:
            return column.astype(np.float32 if dtype == np.float16 else dtype.newbyteorder("="))
        return regained(column) if dtype.kind == "O" else column
    if isinstance(dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    if isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "ordered"):
        return from_dictionary(column.array.__arrow_array__())
    if dtype.kind == "f":
        # Nullable floats and Arrow floats can contain NaN, which they do not treat as missing.
        width = np.float32 if dtype.itemsize < 8 else np.float64
        return pd.Series(column.to_numpy(dtype=width, na_value=np.nan))
    return column


def _from_pandas(frame: pd.DataFrame, names: Sequence[str], filters: Collection[str]) -> Source:
    """Take the named columns, or levels of the index, from a pandas frame.

    ``filters`` are the names that ``subset`` uses. Such a name may refer to the same column as
    another name, but no two other names may.
    """
    facts = frame.attrs.get(FILE_FACTS)
    index, headers = frame.index, frame.columns.tolist()
    levels = [name for name in index.names if name is not None and name not in headers]
    available = headers + levels
    header_of = {name: available[find_in(frame, name, available)] for name in names}
    roles = [header for name, header in header_of.items() if name not in filters]
    if len(set(roles)) < len(roles):
        raise DataError(
            "Two names that differ only in upper and lower case refer to one column. Use that "
            "column only once."
        )

    def take(header: Hashable) -> pd.Series:
        if header in levels:
            return pd.Series(index.get_level_values(header))
        return frame[header] if isinstance(header, str) else frame.iloc[:, headers.index(header)]

    def facts_by_name(kind: str) -> dict[str, Any]:
        by_header = (facts or {}).get(kind, {})
        return {
            name: by_header[header] for name, header in header_of.items() if header in by_header
        }

    return Source(
        {name: take(header) for name, header in header_of.items()},
        counts=[
            x
            for x in count_names(available)
            if x not in header_of.values() and may_be_counts(take(x))
        ],
        place=lambda row: place_in(frame, row),
        subjects={
            x: take(x) for i in subject_columns(available) if (x := available[i]) not in roles
        },
        cells=facts_by_name("cells"),
        label_notes=facts_by_name("label_notes"),
        codes=facts_by_name("codes"),
        lost_order=[x for x in header_of if header_of[x] in (facts or {}).get("lost_order", ())],
        titles=(facts or {}).get("titles", {}) | facts_by_name("titles"),
        notes=file_notes(frame, header_of.values()),
    )


def place_in(frame: pd.DataFrame, row: int) -> str:
    """Describe the row at position ``row`` of a frame, for use in a message."""
    if FILE_FACTS in frame.attrs and isinstance(frame.index, pd.RangeIndex):
        return f"row {frame.index[row] + 1} below the header"
    return f"the row with index {show(frame.index[row])}"


def line_of(frame: pd.DataFrame, row: int) -> int | None:
    """Return the line of the file that a frame's row came from, or None if it is not known."""
    if not isinstance(frame.index, pd.RangeIndex):
        return None
    row = frame.index[row]
    jumps = frame.attrs.get(FILE_FACTS, {}).get("lines", ())
    return next((row + offset for start, offset in reversed(jumps) if start <= row), None)


def ragged_frame(samples: Any) -> pd.DataFrame:
    """Make a frame from a dict or a list of samples, which may have different lengths.

    The shorter samples are padded with missing values.
    """
    named = samples.items() if isinstance(samples, Mapping) else enumerate(samples, start=1)
    columns = {
        name: _vector(values, f"The group {show(name)}", None).reset_index(drop=True)
        for name, values in named
    }
    # Padding with NaN would turn integers into floats, and large integers could then become equal.
    nullable = {
        name: x.convert_dtypes() if x.dtype.kind in "iub" else x for name, x in columns.items()
    }
    return pd.DataFrame(nullable)


def _from_mapping(data: Mapping[Any, Any], names: Sequence[str]) -> Source:
    """Take the named columns from a dict of columns."""
    keys = list(data)
    if not keys:
        raise DataError("The data has no columns. Pass a dict of columns of equal length.")
    key_of = {name: keys[find_column(name, keys)] for name in names}
    index = _shared_index(data.values())
    columns = {
        name: _vector(data[key], f"The column {show(key)}", index) for name, key in key_of.items()
    }
    others = [key for key in keys if key not in key_of.values()]
    source = Source(columns, counts=[x for x in count_names(others) if may_be_counts(data[x])])
    for name, column in columns.items():
        _check_length(f"The column {show(name)}", len(column), len(source))
    subjects = {}
    for name in (str(others[i]) for i in subject_columns(others)):
        with contextlib.suppress(DataError):
            subjects[name] = _vector(data[name], "", index)
    return replace(source, subjects={x: y for x, y in subjects.items() if len(y) == len(source)})


def _shared_index(items: Any) -> pd.Index | None:
    """Return the index of the first pandas object among ``items``, or None if there is none."""
    return next((item.index for item in items if isinstance(item, pd.Series | pd.DataFrame)), None)


def _vector(values: Any, what: str, index: pd.Index | None) -> pd.Series:
    """Convert one-dimensional values to a Series. ``what`` names them in an error message.

    A pandas Series is aligned with the other columns by ``index``. Other values are matched by
    position.
    """
    if isinstance(values, pd.Series):
        if index is None or values.index.equals(index):
            return plain(values)
        unique = index.is_unique and values.index.is_unique
        if unique and len(values) == len(index) and index.isin(values.index).all():
            return plain(values.reindex(index))
        raise DataError(
            f"{what} is a Series whose index does not match the index of the other columns. Align "
            "them, or pass .to_numpy() to match by position."
        )
    if isinstance(values, list | tuple | range):
        return _from_list(list(values))
    if isinstance(values, np.ma.MaskedArray) and values.ndim == 1:
        return _from_list(values.tolist())
    if isinstance(values, np.ndarray | pd.Index | pd.api.extensions.ExtensionArray):
        if values.ndim == 1:
            return plain(pd.Series(values))
    elif (column := foreign.vector(values)) is not None:
        return column
    raise DataError(
        f"{what} must be one-dimensional: a list, an array or a Series; "
        f"got {type(values).__name__}."
    )


def _from_list(values: list[Any]) -> pd.Series:
    # In a list that also contains None, pandas would turn integers into floats, and large integers
    # could then become equal.
    uniform = len(set(map(type, values))) == 1
    return pd.Series(values, dtype=None if uniform else object)


def _from_array(data: Any) -> pd.DataFrame:
    if isinstance(data, np.ma.MaskedArray):
        data = data.tolist()
    array = np.asarray(data) if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    if array.ndim != 2:
        raise DataError(
            f"An array must have two dimensions and rows of equal length; got shape "
            f"{array.shape}. Use NaN for an empty cell."
        )
    return pd.DataFrame(array, dtype=array.dtype if array.dtype == object else None)


def _check_length(what: str, length: int, expected: int) -> None:
    if length != expected:
        raise DataError(f"{what} has {length:,} values, but the data has {expected:,} rows.")
