"""Converts the data frames of libraries other than pandas, with the help of narwhals."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from .._errors import DataError
from . import lazy
from .counts import count_names, may_be_counts, sample_step
from .ordered_labels import from_dictionary
from .source import FILE_FACTS, Source, find_column, subject_columns
from .spelling import short_floats
from .subset import kept_values
from .value_labels import labelled, restored_codes

Conditions = Mapping[str, list[Any]]


def select(
    data: Any, names: Sequence[str], rounded: Mapping[str, int], conditions: Conditions
) -> tuple[Source, Conditions]:
    """Return the named columns, and the conditions of ``subset`` that are not yet applied.

    A lazy frame is not collected whole. The result then has its distinct rows and the number of
    times that each occurs. The conditions are applied in the frame's own engine, unless the frame
    is a stream. ``rounded`` gives the number of decimals for each column that the formula rounds.
    """
    frame = _wrap(data)
    schema = frame.collect_schema()
    available = schema.names()
    headers = {name: available[find_column(name, available)] for name in names}
    others = [name for name in available if name not in headers.values()]
    if isinstance(frame, nw.DataFrame):
        arrow_codes = stored_codes(data.schema) if frame.implementation.is_pyarrow() else {}
        eager_columns = {name: _column(frame.get_column(x)) for name, x in headers.items()}
        eager_columns |= {
            x: labelled(eager_columns[x], arrow_codes[headers[x]])
            for x in eager_columns
            if headers[x] in arrow_codes
        }
        ids = {others[i]: _column(frame.get_column(others[i])) for i in subject_columns(others)}
        step = sample_step(len(frame))
        samples = {x: _column(frame.get_column(x).gather_every(step)) for x in count_names(others)}
        count_headers = [name for name, x in samples.items() if may_be_counts(x, step)]
        return Source(eager_columns, counts=count_headers, subjects=ids), conditions
    kept, notes = {}, []
    # A stream can be read only once. Its rows are therefore not filtered here: the columns of the
    # conditions are counted with the other columns, and the caller applies the conditions.
    if conditions and not lazy.is_stream(frame):
        for name, wanted in conditions.items():
            distinct = lazy.count_rows(frame, [headers[name]], [None], {})[0].drop_nulls()
            places, subset_notes = kept_values(name, short_floats(_column(distinct)), wanted)
            kept[headers[name]] = distinct[places].to_list()
            notes += subset_notes
    digits = [None if name in conditions else rounded.get(name) for name in names]
    *keys, counts = lazy.count_rows(frame, list(headers.values()), digits, kept)
    columns, codes = {}, {}
    for (name, header), key in zip(headers.items(), keys, strict=True):
        column = _column(key, lazy.keeps_order(frame, header))
        if labels := lazy.enum_labels(frame, header):
            # The labels of an ENUM are treated like value labels. They supply the order if the
            # analysis needs one, but they do not make the column ordered.
            column, codes[name] = pd.Series(pd.Categorical(column, labels)), dict.fromkeys(labels)
        columns[name] = column
    source = Source(
        columns,
        codes=codes,
        multiplicity=counts.to_numpy().astype(np.int64),
        # Reading the values of a possible column of counts would run the query again, so only its
        # type is checked.
        counts=[x for x in count_names(others) if schema[x].is_numeric()],
        place=lambda row: "a row of the lazy frame",
        notes=tuple(notes),
    )
    return source, {} if kept else conditions


def stored_codes(schema: Any) -> dict[str, dict[str, Any]]:
    """Return the codes of each column's value labels, as pandas stored them in an Arrow schema.

    The result is empty unless pandas wrote the schema from a frame that had value labels.
    """
    written = json.loads((schema.metadata or {}).get(b"PANDAS_ATTRS", "{}"))
    attrs = written or (schema.pandas_metadata or {}).get("attributes") or {}
    return restored_codes(attrs.get(FILE_FACTS, {}))


def whole_frame(data: Any, orders: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Collect all the columns of another library's frame into a pandas frame.

    An Arrow table that was made by pandas gets its index back. For each column of a Parquet file,
    ``orders`` has the lists of categories that the file states.
    """
    frame = _wrap(data)
    names = frame.collect_schema().names()
    if isinstance(frame, nw.LazyFrame):
        collected = lazy.collect(lazy.aliased(frame, names))
        ordered = [lazy.keeps_order(frame, x) or bool(lazy.enum_labels(frame, x)) for x in names]
        columns = map(_column, collected.iter_columns(), ordered)
        return pd.DataFrame({name: x.array for name, x in zip(names, columns, strict=True)})
    is_arrow = frame.implementation.is_pyarrow()
    in_order = {
        field.name: from_dictionary(data[field.name], orders and orders[field.name]).array
        for field in (data.schema if is_arrow else ())
        if getattr(field.type, "ordered", False)
    }
    if is_arrow and data.schema.pandas_metadata:
        return _as_pandas_wrote(data, in_order)
    return pd.DataFrame(
        {x: in_order[x] if x in in_order else _column(frame.get_column(x)).array for x in names}
    )


def _as_pandas_wrote(table: Any, in_order: Mapping[str, Any]) -> pd.DataFrame:
    """Convert an Arrow table that pandas wrote, and restore its index and its value labels.

    ``in_order`` has the ordered categorical columns, which are already converted.
    """
    frame = table.to_pandas(integer_object_nulls=True)
    codes = stored_codes(table.schema)
    for i, (name, dtype) in enumerate(frame.dtypes.items()):
        if str(name) in in_order:
            frame.isetitem(i, in_order[str(name)])
        elif isinstance(dtype, pd.CategoricalDtype) and not dtype.ordered:
            frame.isetitem(i, labelled(frame.iloc[:, i].astype(object), codes.get(name, {})))
    if any(name in in_order for name in frame.index.names):
        levels = [
            pd.Index(in_order.get(name, frame.index.get_level_values(i)), name=name)
            for i, name in enumerate(frame.index.names)
        ]
        frame.index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]
    return frame


def vector(values: Any) -> pd.Series | None:
    """Convert another library's series to pandas. Return None if ``values`` is not a series."""
    if type(values).__module__.startswith("pyarrow") and not hasattr(values, "chunks"):
        import pyarrow as pa

        values = pa.chunked_array([values]) if isinstance(values, pa.Array) else values
    series = nw.from_native(values, series_only=True, pass_through=True)
    return _column(series) if isinstance(series, nw.Series) else None


def _wrap(data: Any) -> Any:
    """Wrap a data frame in narwhals. Raise DataError if narwhals does not accept it."""
    try:
        frame = nw.from_native(data, pass_through=True)
    except ValueError as error:
        raise DataError(f"Cannot use this frame: {error}") from error
    if not isinstance(frame, nw.DataFrame | nw.LazyFrame):
        is_dask = type(data).__module__.startswith("dask")
        raise DataError(
            "data must be a data frame (pandas, Polars, PyArrow, DuckDB, Dask), a dict of columns "
            f"or a file's path; got {type(data).__name__}."
            + (' To use Dask, run: pip install "smoothrank[dask]".' if is_dask else "")
        )
    return frame


def _column(series: nw.Series[Any], ordered: bool = True) -> pd.Series:
    """Convert a narwhals series to a pandas series.

    ``ordered=False`` says that the order of the categories comes from the engine and has no
    meaning. A pandas or Arrow categorical is then converted to plain values.
    """
    native, dtype = series.to_native(), series.dtype
    if isinstance(native, pd.Series):
        return native.astype(object) if native.dtype == "category" and not ordered else native
    if series.implementation.is_pyarrow():
        if dtype == nw.Categorical:
            return from_dictionary(native) if ordered else from_dictionary(native).astype(object)
        if "pandas." in str(native.type):
            return native.to_pandas()
        if "interval" in str(native.type):
            return pd.Series(
                [span and _duration(span) for span in native.to_pylist()], dtype=object
            )
        if dtype == nw.String:
            return pd.Series(pd.arrays.ArrowExtensionArray(native))
    if isinstance(dtype, nw.Enum):
        labels = series.cast(nw.String).to_numpy()
        return pd.Series(pd.Categorical(labels, list(dtype.categories), ordered=True))
    if isinstance(dtype, nw.Datetime) and dtype.time_zone:
        return pd.Series(series.to_numpy()).dt.tz_localize("UTC").dt.tz_convert(dtype.time_zone)
    if dtype == nw.Categorical or dtype == nw.String:
        return pd.Series(series.cast(nw.String).to_numpy(), dtype=object)
    if dtype.is_integer() and dtype not in (nw.Int128, nw.UInt128):
        if not series.null_count():
            return pd.Series(series.to_numpy())
        values, missing = series.fill_null(0).to_numpy(), series.is_null().to_numpy()
        return pd.Series(pd.arrays.IntegerArray(values, missing))
    if dtype.is_float() or dtype == nw.Datetime or dtype == nw.Duration:
        return pd.Series(series.to_numpy())
    return pd.Series(series.to_list(), dtype=object)


def _duration(span: Any) -> pd.Timedelta:
    """Convert a SQL interval. A month counts as 30 days, as it does when DuckDB compares them."""
    return pd.Timedelta(days=30 * span.months + span.days, nanoseconds=span.nanoseconds)
