"""Frames of other libraries, through narwhals."""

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
    """The named columns, and the conditions of ``subset`` that are still to be applied.

    Of a lazy frame, they are the distinct rows that meet the conditions, and how often each occurs.
    """
    frame = _wrap(data)
    schema = frame.collect_schema()
    available = schema.names()
    found = {name: available[find_column(name, available)] for name in names}
    others = [name for name in available if name not in found.values()]
    if isinstance(frame, nw.DataFrame):
        known = stored_codes(data.schema) if frame.implementation.is_pyarrow() else {}
        whole = {name: _column(frame.get_column(x)) for name, x in found.items()}
        whole |= {x: labelled(whole[x], known[found[x]]) for x in whole if found[x] in known}
        ids = {others[i]: _column(frame.get_column(others[i])) for i in subject_columns(others)}
        step = sample_step(len(frame))
        samples = {x: _column(frame.get_column(x).gather_every(step)) for x in count_names(others)}
        unused = [name for name, x in samples.items() if may_be_counts(x, step)]
        return Source(whole, counts=unused, subjects=ids), conditions
    kept, notes = {}, []
    # A stream can be read only once, so there the conditions' columns are counted with the rest.
    if conditions and not lazy.is_stream(frame):
        for name, wanted in conditions.items():
            distinct = lazy.count_rows(frame, [found[name]], [None], {})[0].drop_nulls()
            places, remarks = kept_values(name, short_floats(_column(distinct)), wanted)
            kept[found[name]] = distinct[places].to_list()
            notes += remarks
    digits = [None if name in conditions else rounded.get(name) for name in names]
    *keys, counts = lazy.count_rows(frame, list(found.values()), digits, kept)
    columns, codes = {}, {}
    for (name, own), key in zip(found.items(), keys, strict=True):
        column = _column(key, lazy.keeps_order(frame, own))
        if labels := lazy.enum_labels(frame, own):
            # As with value labels: they give an order where one is asked for, and ask for none.
            column, codes[name] = pd.Series(pd.Categorical(column, labels)), dict.fromkeys(labels)
        columns[name] = column
    source = Source(
        columns,
        codes=codes,
        multiplicity=counts.to_numpy().astype(np.int64),
        # To read its values would run the query again, so only its type is checked.
        counts=[x for x in count_names(others) if schema[x].is_numeric()],
        place=lambda row: "a row of the lazy frame",
        notes=tuple(notes),
    )
    return source, {} if kept else conditions


def stored_codes(schema: Any) -> dict[str, dict[str, Any]]:
    """The value labels' codes, if pandas wrote this Arrow schema from a frame that had some."""
    written = json.loads((schema.metadata or {}).get(b"PANDAS_ATTRS", "{}"))
    attrs = written or (schema.pandas_metadata or {}).get("attributes") or {}
    return restored_codes(attrs.get(FILE_FACTS, {}))


def whole_frame(data: Any, orders: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Every column, collected. An Arrow table that pandas made gets its index back.

    ``orders`` has, for each column of a Parquet file, the lists of categories that the file states.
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
    frame = table.to_pandas(integer_object_nulls=True)
    known = stored_codes(table.schema)
    for i, (name, dtype) in enumerate(frame.dtypes.items()):
        if str(name) in in_order:
            frame.isetitem(i, in_order[str(name)])
        elif isinstance(dtype, pd.CategoricalDtype) and not dtype.ordered:
            frame.isetitem(i, labelled(frame.iloc[:, i].astype(object), known.get(name, {})))
    if any(name in in_order for name in frame.index.names):
        levels = [
            pd.Index(in_order.get(name, frame.index.get_level_values(i)), name=name)
            for i, name in enumerate(frame.index.names)
        ]
        frame.index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]
    return frame


def vector(values: Any) -> pd.Series | None:
    """Another library's series, or None if it is none."""
    if type(values).__module__.startswith("pyarrow") and not hasattr(values, "chunks"):
        import pyarrow as pa

        values = pa.chunked_array([values]) if isinstance(values, pa.Array) else values
    series = nw.from_native(values, series_only=True, pass_through=True)
    return _column(series) if isinstance(series, nw.Series) else None


def _wrap(data: Any) -> Any:
    try:
        frame = nw.from_native(data, pass_through=True)
    except ValueError as error:
        raise DataError(f"Cannot use this frame: {error}") from error
    if not isinstance(frame, nw.DataFrame | nw.LazyFrame):
        is_dask = type(data).__module__.startswith("dask")
        raise DataError(
            "data must be a data frame (pandas, Polars, PyArrow, DuckDB, Dask), a dict of columns "
            f"or a file's path; got {type(data).__name__}."
            + (' Dask needs its extra: pip install "smoothrank[dask]".' if is_dask else "")
        )
    return frame


def _column(series: nw.Series[Any], ordered: bool = True) -> pd.Series:
    """A series as pandas holds it. Without ``ordered``, its categories' order is an accident."""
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
    """A SQL interval, whose month DuckDB compares as 30 days."""
    return pd.Timedelta(days=30 * span.months + span.days, nanoseconds=span.nanoseconds)
