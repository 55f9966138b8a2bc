"""Frames of other libraries, through narwhals. A lazy frame is counted in its own engine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from .._errors import DataError
from .source import Source, find_column


def select(data: Any, names: Sequence[str]) -> Source:
    """The named columns; of a lazy frame, their distinct rows and how often each occurs."""
    frame = _wrap(data)
    schema = frame.collect_schema()
    available = schema.names()
    for name in names:
        find_column(name, available)
    others = [name for name in available if name not in names]
    if isinstance(frame, nw.DataFrame):
        return Source({name: _column(frame[name], schema[name]) for name in names}, others=others)
    # Plain aliases: some engines read dots, quotes and case in a name as syntax.
    aliases = {name: f"smoothrank_key_{i}" for i, name in enumerate(names)}
    if frame.implementation.is_duckdb():
        quoted = (name.replace('"', '""') for name in aliases)
        terms = (
            f'"{name}" as {alias}' for name, alias in zip(quoted, aliases.values(), strict=True)
        )
        keys = nw.from_native(frame.to_native().project(", ".join(terms)))
    else:
        keys = frame.rename(aliases).select(*aliases.values())
    counts = keys.group_by(*aliases.values()).agg(nw.len().alias("n")).collect()
    return Source(
        {name: _column(counts[alias], schema[name]) for name, alias in aliases.items()},
        multiplicity=counts["n"].to_numpy().astype(np.int64),
        others=others,
        place=lambda row: "a row of the lazy frame",
    )


def whole_frame(data: Any) -> pd.DataFrame:
    """Every column, collected."""
    frame = _wrap(data)
    schema = frame.collect_schema()
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    return pd.DataFrame({name: _column(frame[name], dtype).array for name, dtype in schema.items()})


def vector(values: Any) -> pd.Series | None:
    """Another library's series, or None if it is none."""
    if type(values).__module__.startswith("pyarrow") and not hasattr(values, "chunks"):
        import pyarrow as pa

        values = pa.chunked_array([values]) if isinstance(values, pa.Array) else values
    series = nw.from_native(values, series_only=True, pass_through=True)
    return _column(series, series.dtype) if isinstance(series, nw.Series) else None


def from_dictionary(array: Any) -> pd.Series:
    """An Arrow dictionary array. Unless it is marked as ordered, its order is an accident."""
    column = array.to_pandas()
    return column if array.type.ordered else column.astype(object)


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


def _column(series: nw.Series[Any], dtype: Any) -> pd.Series:
    native = series.to_native()
    if isinstance(native, pd.Series):
        return native
    if isinstance(dtype, nw.Enum):
        labels = series.cast(nw.String).to_numpy()
        return pd.Series(pd.Categorical(labels, list(dtype.categories), ordered=True))
    if series.implementation.is_pyarrow():
        if dtype == nw.Categorical:
            return from_dictionary(native)
        if "interval" in str(native.type):
            return pd.Series(
                [span and _duration(span) for span in native.to_pylist()], dtype=object
            )
        if dtype == nw.String:
            return pd.Series(pd.arrays.ArrowExtensionArray(native))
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
