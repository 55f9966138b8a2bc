"""A lazy frame is counted in its own engine, so only its distinct rows are collected."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import narwhals.stable.v2 as nw

from .. import _limits
from .._errors import DataError, LimitError
from .._messages import require, show

# Adding and subtracting this rounds a float below 2**51 to a whole number.
_ROUNDER = 1.5 * 2.0**52
_BATCH = 250_000
_FEW_GROUPS = 2_000


def count_rows(
    frame: Any, names: Sequence[Any], digits: Sequence[int | None], kept: Mapping[Any, list[Any]]
) -> list[Any]:
    """A series for each column, then the counts, of the rows that hold the ``kept`` values.

    ``digits`` are those to which each column is used.
    """
    keys = aliased(frame, names)
    aliases, limit = keys.columns, _limits.LAZY_ROWS
    for alias, name, decimals in zip(aliases, names, digits, strict=True):
        if name in kept:
            keys = keys.filter(nw.col(alias).is_in(kept[name]))
        if decimals is not None:
            dtype = frame.collect_schema()[name]
            keys = keys.with_columns(_coarsened(alias, dtype, decimals).alias(alias))

    counts = _counted(keys)
    if counts is not None and len(counts) <= limit:
        return list(counts.iter_columns())
    raise LimitError(
        f"The lazy frame has more than {limit:,} distinct rows in the formula's columns, which is "
        f"too many to collect. If {show(names[0])} is continuous, write round({names[0]}, 2) for "
        "it: that is done in the frame's own engine. Otherwise collect the frame yourself."
    )


def _grouped(rows: Any) -> Any:
    return rows.group_by(*rows.columns).agg(nw.len().alias("n"))


def _counted(keys: Any) -> Any:
    """The distinct rows and their counts; None once they are seen to be too many."""
    limit = _limits.LAZY_ROWS

    def distinct(first: int) -> int:
        return int(collect(_grouped(_head(keys, first)).select(nw.len())).item())

    if not is_stream(keys) and (seen := distinct(_BATCH)) > _FEW_GROUPS:
        if seen > 0.9 * _BATCH and distinct(limit + limit // 20) > limit:
            return None
        if hasattr(keys.to_native(), "collect_batches"):
            return _in_batches(keys)
    return collect(_head(_grouped(keys), limit + 1))


def _in_batches(keys: Any) -> Any:
    """Polars' own grouping holds nearly every row once there are more than a few groups."""
    parts = [_grouped(keys.head(0)).collect().with_columns(nw.col("n").cast(nw.Int64))]

    def merged() -> Any:
        return nw.concat(parts).group_by(*keys.columns).agg(nw.col("n").sum())

    with _computing():
        for batch in keys.to_native().collect_batches(chunk_size=_BATCH, maintain_order=False):
            parts.append(_grouped(nw.from_native(batch)).with_columns(nw.col("n").cast(nw.Int64)))
            if sum(map(len, parts[1:])) > max(len(parts[0]), _BATCH):
                parts = [merged()]
                if len(parts[0]) > _limits.LAZY_ROWS:
                    return None
    return merged()


def aliased(frame: Any, names: Sequence[Any]) -> Any:
    """Some columns under plain names: engines read dots, quotes and case in a name as syntax."""
    native, aliases = frame.to_native(), [f"smoothrank_key_{i}" for i in range(len(names))]
    if frame.implementation.is_duckdb():
        quoted = (name.replace('"', '""') for name in names)
        terms = (f'"{name}" as {alias}' for name, alias in zip(quoted, aliases, strict=True))
        return nw.from_native(native.project(", ".join(terms)))
    renamed = dict(zip(names, aliases, strict=True))
    if frame.implementation.is_spark_like():
        every = [renamed.get(name, f"other_{i}") for i, name in enumerate(native.columns)]
        return nw.from_native(native.toDF(*every).select(*aliases))
    if _is_dask(frame):
        return nw.from_native(native[list(names)].rename(columns=renamed))
    return frame.rename(renamed).select(*aliases)


def collect(frame: Any) -> Any:
    if frame.implementation.is_duckdb() or frame.implementation.is_spark_like():
        require("pyarrow", "parquet", "Collecting from DuckDB or Spark")
    with _computing():
        return frame.collect()


@contextmanager
def _computing() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Insufficient elements for `head`")
            yield
    except MemoryError:
        raise
    except Exception as error:  # Each engine has its own.
        raise DataError(f"The lazy frame could not be computed: {error}") from error


def keeps_order(frame: Any, name: Any) -> bool:
    """Whether a column is marked as ordered, and not only by the accident of its engine.

    DuckDB makes an ENUM of any categorical, and Dask finds categories a partition at a time.
    """
    if _is_dask(frame):
        column = frame.to_native()[name]
        return column.dtype == "category" and column.cat.known and column.dtype.ordered
    return frame.implementation.is_polars()


def enum_labels(frame: Any, name: Any) -> list[str]:
    """The labels of a DuckDB ENUM, if someone arranged them: they are not merely sorted."""
    dtype = frame.collect_schema()[name]
    if not frame.implementation.is_duckdb() or not isinstance(dtype, nw.Enum):
        return []
    labels = list(dtype.categories)
    return [] if labels in (sorted(labels), sorted(labels, key=str.casefold)) else labels


def _coarsened(name: str, dtype: Any, digits: int) -> Any:
    """A column with few distinct values, which numpy then rounds as it would the original.

    Engines differ on a half, so a value that is all but one is left as it is.
    """
    column, whole = nw.col(name), dtype.is_signed_integer() and digits < 0
    if abs(digits) > 22 or not (whole or dtype.is_float() or dtype == nw.Decimal):
        return column
    scaled = column.cast(nw.Float64) * 10.0**digits
    nearest = scaled + _ROUNDER - _ROUNDER
    clear = ((scaled - nearest).abs() + 1e-13 * scaled.abs() < 0.4999999) & (scaled.abs() < 1e12)
    if whole:
        clear = clear & (column.cast(nw.Float64).abs() < 2.0**52)
    kind = nw.Int64 if whole else nw.Float64
    rounded = nw.when(clear).then(nearest * 10.0**-digits).otherwise(0.0).cast(kind)
    return nw.when(clear).then(rounded).otherwise(column.cast(kind))


def _head(frame: Any, n: int) -> Any:
    if _is_dask(frame):
        return nw.from_native(frame.to_native().head(n, npartitions=-1, compute=False))
    return frame.head(n)


def _is_dask(frame: Any) -> bool:
    return type(frame.to_native()).__module__.startswith("dask")


def is_stream(frame: Any) -> bool:
    """Whether a first look could use up the rows, as it would those of an Arrow stream."""
    if not frame.implementation.is_duckdb():
        return False
    return "arrow" in frame.to_native().explain().casefold()
