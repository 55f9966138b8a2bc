"""Counts the rows of a lazy frame in its own engine, so that only distinct rows are collected."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import narwhals.stable.v2 as nw

from .. import _limits
from .._errors import DataError, LimitError
from .._messages import require, show

# Adding this number and then subtracting it rounds a float below 2**51 to a whole number.
_ROUNDER = 1.5 * 2.0**52
_BATCH = 250_000
_FEW_GROUPS = 2_000


def count_rows(
    frame: Any, names: Sequence[Any], digits: Sequence[int | None], kept: Mapping[Any, list[Any]]
) -> list[Any]:
    """Return the distinct rows as one series for each of ``names``, and then a series of counts.

    ``digits`` gives the number of decimals to which each column is rounded, or None for no
    rounding. ``kept`` maps a column to the values to keep, and rows with other values are left out.
    Raises LimitError if there are too many distinct rows.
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
        "it in the formula. The frame's own engine then rounds the values. Otherwise collect the "
        "frame yourself."
    )


def _grouped(rows: Any) -> Any:
    return rows.group_by(*rows.columns).agg(nw.len().alias("n"))


def _counted(keys: Any) -> Any:
    """Collect the distinct rows and their counts.

    If there are too many distinct rows, the result is None or has more rows than the limit.
    """
    limit = _limits.LAZY_ROWS

    def distinct(n_rows: int) -> int:
        return int(collect(_grouped(_head(keys, n_rows)).select(nw.len())).item())

    if not is_stream(keys) and (n_distinct := distinct(_BATCH)) > _FEW_GROUPS:
        if n_distinct > 0.9 * _BATCH and distinct(limit + limit // 20) > limit:
            return None
        if hasattr(keys.to_native(), "collect_batches"):
            return _in_batches(keys)
    return collect(_head(_grouped(keys), limit + 1))


def _in_batches(keys: Any) -> Any:
    """Count the distinct rows of a Polars frame in batches. Return None if there are too many.

    When there are more than a few groups, Polars' own grouping keeps nearly every row in memory.
    """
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
    """Select the named columns, and give them simple names.

    This is needed because the engines interpret dots, quotes and upper case in a name as syntax.
    """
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
    """Turn an error of the frame's engine into a DataError."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Insufficient elements for `head`")
            yield
    except MemoryError:
        raise
    except Exception as error:  # Each engine has its own classes of error.
        raise DataError(f"The lazy frame could not be computed: {error}") from error


def keeps_order(frame: Any, name: Any) -> bool:
    """Return whether the order of a column's categories was declared, and so can be trusted.

    In other cases the order comes from the engine. DuckDB makes an ENUM of any categorical, ordered
    or not, and Dask finds the categories one partition at a time.
    """
    if _is_dask(frame):
        column = frame.to_native()[name]
        return column.dtype == "category" and column.cat.known and column.dtype.ordered
    return frame.implementation.is_polars()


def enum_labels(frame: Any, name: Any) -> list[str]:
    """Return the labels of a DuckDB ENUM, if their order seems to be deliberate.

    The list is empty if the labels are in alphabetical order, or if the column is not an ENUM.
    """
    dtype = frame.collect_schema()[name]
    if not frame.implementation.is_duckdb() or not isinstance(dtype, nw.Enum):
        return []
    labels = list(dtype.categories)
    return [] if labels in (sorted(labels), sorted(labels, key=str.casefold)) else labels


def _coarsened(name: str, dtype: Any, digits: int) -> Any:
    """Return an expression that rounds a column in the engine, to leave fewer distinct values.

    NumPy rounds the result again later, and must get the same numbers as from the original values.
    Engines differ in how they round a half, so a value that is at or very near a half is left
    unchanged.
    """
    column, is_integer = nw.col(name), dtype.is_signed_integer() and digits < 0
    if abs(digits) > 22 or not (is_integer or dtype.is_float() or dtype == nw.Decimal):
        return column
    scaled = column.cast(nw.Float64) * 10.0**digits
    nearest = scaled + _ROUNDER - _ROUNDER
    is_safe = ((scaled - nearest).abs() + 1e-13 * scaled.abs() < 0.4999999) & (scaled.abs() < 1e12)
    if is_integer:
        is_safe = is_safe & (column.cast(nw.Float64).abs() < 2.0**52)
    result_type = nw.Int64 if is_integer else nw.Float64
    rounded = nw.when(is_safe).then(nearest * 10.0**-digits).otherwise(0.0).cast(result_type)
    return nw.when(is_safe).then(rounded).otherwise(column.cast(result_type))


def _head(frame: Any, n: int) -> Any:
    if _is_dask(frame):
        return nw.from_native(frame.to_native().head(n, npartitions=-1, compute=False))
    return frame.head(n)


def _is_dask(frame: Any) -> bool:
    return type(frame.to_native()).__module__.startswith("dask")


def is_stream(frame: Any) -> bool:
    """Return whether the frame may be readable only once, as an Arrow stream in DuckDB is."""
    if not frame.implementation.is_duckdb():
        return False
    return "arrow" in frame.to_native().explain().casefold()
