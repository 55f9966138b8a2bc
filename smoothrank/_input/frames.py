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
    """The named columns and the weights, which are a column's name or a vector, in some rows.

    ``rounded`` has the columns that are used only to so many decimals, which a lazy frame can
    then round in its own engine.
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

    def beside(vector: Any, option: str) -> pd.Series:
        if source.multiplicity is not None:
            raise DataError(f"With a lazy frame, {option} must name a column: it takes no vector.")
        index = _shared_index(data.values() if isinstance(data, Mapping) else [data])
        return vector_beside(vector, option, index, len(source))

    columns = {name: plain(column) for name, column in source.columns.items()}
    weights, notes, keep = None, source.notes, None
    if freq_weights is not None:
        weights = columns[str(freq_weights)] if by_name else beside(freq_weights, "freq_weights")
        notes = tuple(note for note in notes if note.code != "file-weights")
    if subset and subset.vector is not None:
        keep = beside(subset.vector, "subset").astype("boolean").to_numpy(bool, na_value=False)
    elif subset and conditions:
        keep, remarks = kept_rows(subset, columns)
        about = (source.label_notes[name] for name in conditions if name in source.label_notes)
        notes = (*notes, *remarks, *stored_notes(about))
    source = replace(source, columns=columns, weights=weights, notes=notes)
    if by_name:
        source = replace(source, weighed_by=f"the column {freq_weights}")
    source = source if keep is None else source.take(np.flatnonzero(keep))
    if subset and not len(source):
        raise DataError(f"subset leaves nothing: it asks for {subset.text}. Ask for less.")
    return source


def whole_frame(data: Any) -> pd.DataFrame:
    """Every column, for the shapes in which a column is a treatment or a category."""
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
    """The name of the column that ``freq_weights`` names, if it names one."""
    named = freq_weights is not None and pd.api.types.is_scalar(freq_weights)
    return [freq_weights] if named else []


def vector_beside(values: Any, option: str, index: pd.Index | None, n_rows: int) -> pd.Series:
    """An option's value for each row of the data."""
    column = _vector(values, option, index)
    _check_length(option, len(column), n_rows)
    return column


def plain(column: pd.Series) -> pd.Series:
    """A column in a dtype whose missing values pandas sees, and whose order is its own."""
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
        # Nullable and Arrow floats can hold a NaN that is not their NA.
        width = np.float32 if dtype.itemsize < 8 else np.float64
        return pd.Series(column.to_numpy(dtype=width, na_value=np.nan))
    return column


def _from_pandas(frame: pd.DataFrame, names: Sequence[str], filters: Collection[str]) -> Source:
    """The named columns. Of those, the ``filters`` may have another role too."""
    facts = frame.attrs.get(FILE_FACTS)
    index, headers = frame.index, frame.columns.tolist()
    levels = [name for name in index.names if name is not None and name not in headers]
    available = headers + levels
    found = {name: available[find_in(frame, name, available)] for name in names}
    roles = [header for name, header in found.items() if name not in filters]
    if len(set(roles)) < len(roles):
        raise DataError("Two names that differ only in case mean one column. Use it once.")

    def take(header: Hashable) -> pd.Series:
        if header in levels:
            return pd.Series(index.get_level_values(header))
        return frame[header] if isinstance(header, str) else frame.iloc[:, headers.index(header)]

    def about(kind: str) -> dict[str, Any]:
        known = (facts or {}).get(kind, {})
        return {name: known[header] for name, header in found.items() if header in known}

    return Source(
        {name: take(header) for name, header in found.items()},
        counts=[
            x for x in count_names(available) if x not in found.values() and may_be_counts(take(x))
        ],
        place=lambda row: place_in(frame, row),
        subjects={
            x: take(x) for i in subject_columns(available) if (x := available[i]) not in roles
        },
        cells=about("cells"),
        label_notes=about("label_notes"),
        codes=about("codes"),
        lost_order=[x for x in found if found[x] in (facts or {}).get("lost_order", ())],
        titles=(facts or {}).get("titles", {}) | about("titles"),
        notes=file_notes(frame, found.values()),
    )


def place_in(frame: pd.DataFrame, row: int) -> str:
    """Names a frame's row in a message."""
    if FILE_FACTS in frame.attrs and isinstance(frame.index, pd.RangeIndex):
        return f"row {frame.index[row] + 1} below the header"
    return f"the row with index {show(frame.index[row])}"


def line_of(frame: pd.DataFrame, row: int) -> int | None:
    """The line of the file that a frame's row came from, if that is still known."""
    if not isinstance(frame.index, pd.RangeIndex):
        return None
    row = frame.index[row]
    jumps = frame.attrs.get(FILE_FACTS, {}).get("lines", ())
    return next((row + offset for start, offset in reversed(jumps) if start <= row), None)


def ragged_frame(samples: Any) -> pd.DataFrame:
    """Columns of any lengths, from a dict or a list of them. Short ones end in blanks."""
    named = samples.items() if isinstance(samples, Mapping) else enumerate(samples, start=1)
    columns = {
        name: _vector(values, f"The group {show(name)}", None).reset_index(drop=True)
        for name, values in named
    }
    # pandas would pad integers with NaN, and so tie the large ones.
    nullable = {
        name: x.convert_dtypes() if x.dtype.kind in "iub" else x for name, x in columns.items()
    }
    return pd.DataFrame(nullable)


def _from_mapping(data: Mapping[Any, Any], names: Sequence[str]) -> Source:
    keys = list(data)
    if not keys:
        raise DataError("The data has no columns. Pass a dict of columns of one length.")
    found = {name: keys[find_column(name, keys)] for name in names}
    index = _shared_index(data.values())
    columns = {
        name: _vector(data[key], f"The column {show(key)}", index) for name, key in found.items()
    }
    others = [key for key in keys if key not in found.values()]
    source = Source(columns, counts=[x for x in count_names(others) if may_be_counts(data[x])])
    for name, column in columns.items():
        _check_length(f"The column {show(name)}", len(column), len(source))
    subjects = {}
    for name in (str(others[i]) for i in subject_columns(others)):
        with contextlib.suppress(DataError):
            subjects[name] = _vector(data[name], "", index)
    return replace(source, subjects={x: y for x, y in subjects.items() if len(y) == len(source)})


def _shared_index(given: Any) -> pd.Index | None:
    return next((item.index for item in given if isinstance(item, pd.Series | pd.DataFrame)), None)


def _vector(values: Any, what: str, index: pd.Index | None) -> pd.Series:
    """A Series is matched to the other columns by its index; anything else by position."""
    if isinstance(values, pd.Series):
        if index is None or values.index.equals(index):
            return plain(values)
        unique = index.is_unique and values.index.is_unique
        if unique and len(values) == len(index) and index.isin(values.index).all():
            return plain(values.reindex(index))
        raise DataError(
            f"{what} is a Series whose index does not match the other columns'. Align them, or "
            "pass .to_numpy() to match by position."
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
    # pandas would turn integers beside a None into floats, and tie the large ones.
    uniform = len(set(map(type, values))) == 1
    return pd.Series(values, dtype=None if uniform else object)


def _from_array(data: Any) -> pd.DataFrame:
    if isinstance(data, np.ma.MaskedArray):
        data = data.tolist()
    array = np.asarray(data) if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    if array.ndim != 2:
        raise DataError(
            f"An array must have two dimensions and rows of one length; got shape {array.shape}. "
            "Use NaN for an empty cell."
        )
    return pd.DataFrame(array, dtype=array.dtype if array.dtype == object else None)


def _check_length(what: str, found: int, expected: int) -> None:
    if found != expected:
        raise DataError(f"{what} has {found:,} values, but the data has {expected:,} rows.")
