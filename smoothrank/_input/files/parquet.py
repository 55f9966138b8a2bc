"""Reads a Parquet file, or a folder of Parquet files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ..._errors import DataError, SmoothRankError
from ..._messages import in_words, require, show
from ..._notes import Note
from .. import foreign
from ..source import FILE_FACTS, find_columns
from ..unread import refuse_if_nothing_was_read
from .parquet_folder import find_parts, partition_values


@dataclass(frozen=True, eq=False)
class _Part:
    """The columns that were read from one file.

    For each ordered column, ``orders`` has the lists of categories that the file states.
    """

    name: str
    table: Any
    orders: dict[str, list[list[Any]]]


def parquet_frame(file: IO[bytes] | Path, names: Sequence[str] | None) -> pd.DataFrame:
    """Read the named columns, or all of them if ``names`` is None.

    In a folder, a subfolder with a name such as ``site=north`` adds a column, here ``site``.
    """
    files: dict[str, Any] = {"the file": file}
    keys, notes = dict[str, list[Any]](), list[Note]()
    if isinstance(file, Path):
        paths, notes = find_parts(file)
        files = {path.relative_to(file).as_posix(): path for path in paths}
        keys = partition_values(file, paths)
    require("pyarrow.parquet", "parquet", "Reading Parquet")
    from pyarrow import ArrowException

    try:
        frame = _frame(files, keys, names)
    except (SmoothRankError, MemoryError):
        raise
    except (ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise DataError(f"The Parquet data is damaged ({error}). Write it again.") from None
    frame.attrs[FILE_FACTS]["notes"] = notes
    return frame


def _frame(
    files: dict[str, Any], keys: dict[str, list[Any]], names: Sequence[str] | None
) -> pd.DataFrame:
    """Read the ``files`` and join them into one frame.

    ``keys`` maps each partition column to its value in each file.
    """
    import pyarrow as pa
    from pyarrow import parquet

    schemas = [parquet.read_schema(file) for file in files.values()]
    for schema in schemas:
        if (twice := pd.Index(schema.names).duplicated()).any():
            raise DataError(
                f"Two columns of the Parquet data are called {show(schema.names[twice.argmax()])}. "
                "Rename one."
            )
    present = dict.fromkeys([*(name for schema in schemas for name in schema.names), *keys])
    headers = [name for name in present if not name.startswith("__index_")]
    # An index that only numbers the rows is not stored as a column, but it can have a name.
    stored = (schemas[0].pandas_metadata or {}).get("index_columns", [])
    counters = [i["name"] for i in stored if isinstance(i, dict) and i["name"] is not None]
    available = headers + [name for name in counters if name not in headers]
    wanted = [headers[i] for i in find_columns(names, available) if i < len(headers)]
    wanted += [name for name in stored if isinstance(name, str) and name not in wanted]

    parts = [
        _read_part(name, file, wanted, {key: values[i] for key, values in keys.items()})
        for i, (name, file) in enumerate(files.items())
    ]
    columns, unread = dict[str, Any](), dict[str, str]()
    for name in wanted:
        if extension := _unknown_extension(name, schemas):
            unread[name] = (
                f"has the Arrow extension type {show(extension)}, whose meaning is not known "
                "here. Convert it to numbers, text or dates, and write the file again."
            )
            continue
        try:
            columns[name] = _joined(name, parts)
        except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError):
            unread[name] = _different_types(name, parts)
    refuse_if_nothing_was_read(columns, unread)
    orders = {name: [x for part in parts for x in part.orders.get(name, [])] for name in columns}
    frame = foreign.whole_frame(pa.table(columns, metadata=schemas[0].metadata), orders)
    headers = [name for name in headers if name not in unread]
    # Parquet stores the categories only of text columns, and not those of a partition column. Any
    # other ordered column has lost its order.
    written = (schemas[0].pandas_metadata or {}).get("columns", [])
    marked = (x["field_name"] for x in written if (x["metadata"] or {}).get("ordered"))
    lost = [x for x in marked if x in columns and not pa.types.is_dictionary(columns[x].type)]
    frame.attrs = {FILE_FACTS: {"headers": headers, "unread": unread, "lost_order": lost}}
    return frame


def _read_part(name: str, file: Any, wanted: list[str], keys: dict[str, Any]) -> _Part:
    """Read the ``wanted`` columns of one file, including the partition columns in ``keys``."""
    import pyarrow as pa
    from pyarrow import parquet

    with parquet.ParquetFile(file) as opened:
        file_columns = set(opened.schema_arrow.names)
        table = opened.read([column for column in wanted if column in file_columns])
        ordered = [field.name for field in table.schema if getattr(field.type, "ordered", False)]
        orders = {column: list(_stated_orders(opened, column)) for column in ordered}
    for key, value in keys.items():
        if key in wanted and key not in file_columns:
            table = table.append_column(key, pa.repeat(value, table.num_rows))
    return _Part(name, table, orders)


def _stated_orders(opened: Any, name: str) -> Iterator[list[Any]]:
    """Yield the categories of the column ``name`` that each row group lists at its start.

    Arrow appends any other category when it first reads it, so the position of such a category says
    nothing about the order.
    """
    metadata = opened.metadata
    position = [metadata.schema.column(i).path for i in range(metadata.num_columns)].index(name)
    for group in range(metadata.num_row_groups):
        if metadata.row_group(group).column(position).has_dictionary_page:
            first = next(opened.iter_batches(1, [group], [name]), None)
            yield [] if first is None else first[name].dictionary.to_pylist()


def _unknown_extension(name: str, schemas: Sequence[Any]) -> str | None:
    """Return the name of the column's extension type if Arrow does not know that type, or None.

    For such a type, Arrow keeps the name in the metadata and returns only the stored values.
    """
    for schema in schemas:
        metadata = schema.field(name).metadata if name in schema.names else None
        if extension := (metadata or {}).get(b"ARROW:extension:name"):
            return str(extension.decode(errors="replace"))
    return None


def _joined(name: str, parts: Sequence[_Part]) -> Any:
    """Concatenate the column ``name`` of all the parts, in a type that can hold every value.

    Arrow raises an error if there is no such type.
    """
    import pyarrow as pa

    columns: list[Any] = [x.table[name] if name in x.table.column_names else None for x in parts]
    if len(parts) == 1:
        return columns[0]
    # A part that has no values in the column does not decide its type.
    filled = [x is not None and x.null_count < len(x) for x in columns]
    types = list(dict.fromkeys(x.type for x, used in zip(columns, filled, strict=True) if used))
    types = types or [x.type for x in columns if x is not None][:1]
    values = (x.value_type if pa.types.is_dictionary(x) else x for x in types)
    schemas = [pa.schema([(name, x)]) for x in values]
    plain = kind = pa.unify_schemas(schemas, promote_options="permissive").field(0).type
    if dictionaries := [x for x in types if pa.types.is_dictionary(x)]:
        kind = pa.dictionary(pa.int32(), plain, any(x.ordered for x in dictionaries))
    chunks = []
    for part, column, used in zip(parts, columns, filled, strict=True):
        if column is None or not (used or column.type in types):
            column = pa.chunked_array([pa.nulls(part.table.num_rows, plain)])
        if plain == pa.float64() and (
            column.type == pa.float32() or pa.types.is_decimal(column.type)
        ):
            # The conversion goes through text, so that 0.1 stays equal to 0.1 in the other parts.
            column = column.cast(pa.string()).cast(plain)
        if dictionaries and not pa.types.is_dictionary(column.type):
            column = column.cast(plain).dictionary_encode()
        chunks += column.cast(kind).chunks
    return pa.chunked_array(chunks, kind)


def _different_types(name: str, parts: Sequence[_Part]) -> str:
    """Return the reason why a column with incompatible types in the parts cannot be read."""
    holding = (part for part in reversed(parts) if name in part.table.column_names)
    examples = {str(part.table[name].type): part.name for part in holding}
    types = in_words(sorted(f"{kind} in {show(part)}" for kind, part in examples.items()))
    return (
        f"has different types in the parts of the folder: {types}. No one type holds all its "
        "values. Convert it to one type, and write the parts again."
    )
