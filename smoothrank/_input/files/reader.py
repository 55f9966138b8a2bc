"""Opens a file, tells its format from its content, and hands it to that format's reader."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ..._errors import DataError, FormulaError
from ..._messages import nearest, require
from .. import foreign
from ..source import FILE_FACTS, find_column
from .cells import typed_frame
from .grid import find_table
from .options import ReadOptions
from .text import text_grid
from .workbook import is_workbook, workbook_grid


def read(
    path: str | os.PathLike[str] | IO[Any],
    *,
    sheet: str | int | None = None,
    header: int | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    na_values: str | Iterable[Any] = (),
    dayfirst: bool | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV or text file, a workbook (xlsx, xls, ods) or a Parquet file.

    The encoding, the separator, the header row and the decimal mark are found from the content.
    What the content leaves open is an error that names the cell and the option to give.

    Parameters
    ----------
    path
        A path, or an open file.
    sheet
        A workbook's sheet: its name, or its position from 0. By default the first with a table.
    header
        The line or row of the column names, counted from 1 as an editor or a spreadsheet does.
    sep
        The character between cells; " " for any run of spaces.
    decimal
        "." or ",".
    encoding
        As Python names it. By default a byte-order mark, UTF-8, or else Windows-1252 with a note.
    na_values
        More texts that mean missing, in any column. NA, n/a, ".", "-" and #N/A always do in a
        column of numbers; a blank does anywhere.
    dayfirst
        Whether 01/02/2024 is the first of February.

    Examples
    --------
    >>> import io
    >>> import smoothrank as sr
    >>> sr.read(io.StringIO("Trial 3\\n\\nplot;yield\\nA;9,7\\nB;n/a\\n"))
      plot  yield
    0    A    9.7
    1    B    NaN
    """
    options = ReadOptions.checked(sheet, header, sep, decimal, encoding, na_values, dayfirst)
    return read_columns(path, None, options)


def read_columns(
    path: Any, names: Sequence[str] | None, options: ReadOptions | None = None
) -> pd.DataFrame:
    """As `read`, but only the named columns are converted, so only they can be at fault."""
    options = options or ReadOptions()
    with _open(path) as file:
        start = file.read(8)
        file.seek(0)
        if start.startswith(b"PAR1"):
            options.refuse("a Parquet file", *options.names())
            return _parquet(file, names)
        if is_workbook(start):
            options.refuse("a workbook", "sep", "encoding")
            grid = workbook_grid(file.read(), options.sheet)
        else:
            options.refuse("a text file", "sheet")
            grid = text_grid(file.read(), options)
    table = find_table(grid, options.header, names or ())
    try:
        wanted = _positions(names, table.headers)
    except FormulaError as error:
        # How the file was read may be why a column is not there.
        raise FormulaError(" ".join([str(error), *table.notes])) from None
    return typed_frame(table, wanted, options)


def _open(path: Any) -> IO[bytes]:
    try:
        if hasattr(path, "read"):
            content = path.read()
            is_text = isinstance(content, str)
            return io.BytesIO(content.encode("utf-8-sig", "replace") if is_text else content)
        if not isinstance(path, str | os.PathLike):
            raise DataError(f"Give a file's path or an open file; got {type(path).__name__}.")
        file = Path(path).expanduser().open("rb")
        if file.seekable():
            return file
        with file:
            return io.BytesIO(file.read())
    except FileNotFoundError:
        folder = Path(path).parent
        beside = os.listdir(folder) if os.access(folder, os.R_OK) else []
        raise DataError(
            f"There is no file {str(path)!r}.{nearest(Path(path).name, beside[:2000])}"
        ) from None
    except DataError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"Cannot read {str(path)!r}: {reason}.") from None


def _positions(names: Sequence[str] | None, headers: Sequence[str]) -> set[int]:
    if names is None:
        return set(range(len(headers)))
    return {find_column(name, headers, any_case=True) for name in names}


def _parquet(file: IO[bytes], names: Sequence[str] | None) -> pd.DataFrame:
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    from pyarrow import ArrowException

    try:
        opened = parquet.ParquetFile(file)
        headers = [name for name in opened.schema_arrow.names if not name.startswith("__index_")]
        table = opened.read([headers[i] for i in sorted(_positions(names, headers))])
    except (ArrowException, OSError, UnicodeError) as error:
        raise DataError(f"The Parquet file is damaged ({error}). Write it again.") from None
    frame = foreign.whole_frame(table)
    frame.attrs[FILE_FACTS] = {"others": [name for name in headers if name not in frame.columns]}
    return frame
