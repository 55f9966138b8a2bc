"""Opens a file, detects its format from its content, and calls the reader for that format."""

from __future__ import annotations

import contextlib
import io
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ..._errors import DataError, FormulaError
from ..._messages import explains_unknown_options, nearest
from ..counts import COUNT_NAMES
from ..source import find_column, find_columns
from .cells import typed_frame
from .formats import PARQUET, TEXT, WORKBOOK, R, file_format
from .grid import find_table
from .options import File, ReadOptions
from .packages import PACKAGES, package_frame
from .parquet import parquet_frame
from .preflib import Preferences, is_preflib, preferences
from .r_frames import r_frame
from .text import decode, is_one_column_of_rankings, start_of_long_text, text_grid
from .workbook import workbook_grid

# The options that apply to both text files and workbooks, whose cells this package converts itself.
_OF_CELLS = ("header", "skip", "decimal", "na_values", "dayfirst")
# This control character does not occur in text. With it as the separator, each line is one cell.
_NO_SEPARATOR = "\x1f"
# The identities of the files that have been read. A report or a plot must not overwrite them.
_READ: set[tuple[int, ...]] = set()


@explains_unknown_options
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
    skip: Iterable[int] = (),
) -> pd.DataFrame:
    """Read a CSV or text file, a workbook, Parquet, or a file of SPSS, Stata, SAS or R.

    The encoding, the separator, the header row and the decimal mark are found from the content.
    If the content is ambiguous, you get an error that names the cell and the option to give.

    Parameters
    ----------
    path
        A path, or an open file.
    sheet
        The sheet of a workbook, given by its name or by its position counted from 0. The default
        is the first visible sheet that contains a table. For an R file with several data frames,
        this option chooses the data frame.
    header
        The line or row that has the column names, counted from 1 as in an editor or a spreadsheet.
    sep
        The character between cells. Give " " if the cells are separated by one or more spaces.
    decimal
        The decimal mark, which is "." or ",".
    encoding
        The text encoding, by its name in Python, such as "cp1250". A byte-order mark in a text
        file takes precedence. By default the file is read as UTF-8. If it is not UTF-8, it is read
        as Windows-1252, and you get a note.
    na_values
        Additional texts that mean a missing value, in any column. In a column of numbers, NA, n/a,
        ".", "-" and #N/A always mean a missing value. A blank cell is missing in any column. For a
        column with value labels, you can give the codes or the labels.
    dayfirst
        Whether 01/02/2024 is the first of February.
    skip
        The lines or rows to leave out, counted from 1 like ``header``. Negative numbers count from
        the end, so -1 is the last line that is not empty.

    Returns
    -------
    pandas.DataFrame
        The data. Notes on how the file was read are stored in the frame's ``attrs``, and appear in
        the summary of a fit.

    Raises
    ------
    DataError
        If the file does not exist, cannot be opened, is empty or damaged, or has a format that is
        not supported. Also if a line has more cells than the header, a quote is not closed, the
        decimal mark is ambiguous, or the text does not fit the encoding. Also if ``sheet``,
        ``header`` or ``skip`` refers to a sheet or a line that the file does not have.
    LimitError
        If a workbook or an R file is too large. Either may unpack to at most 1 GiB. An R file may
        contain at most 5 million texts and other objects. A sheet may span at most 50 million
        cells, or 1 million if less than a twentieth of them are filled. Also if ``header`` is
        above 1,000,000,000.
    SmoothRankError
        If an option has an invalid value, or does not apply to this kind of file (such as ``sep``
        for a workbook). Also if the optional library that reads the format is not installed. The
        two errors above are subclasses of this one.

    Examples
    --------
    >>> import io
    >>> import smoothrank as sr
    >>> sr.read(io.StringIO("Trial 3\\n\\nplot;yield\\nA;9,7\\nB;n/a\\n"))
      plot  yield
    0    A    9.7
    1    B    NaN
    """
    return read_columns(File(path, ReadOptions.checked(locals())), None)


def as_file(data: Any) -> File | None:
    """Return ``data`` as a `File` if it is a path or a `File`, and otherwise None."""
    if isinstance(data, str | os.PathLike):
        return File(data)
    return data if isinstance(data, File) else None


def read_ballots(
    source: File, names: Sequence[str] | None, check_size: Callable[[pd.DataFrame, int], None]
) -> pd.DataFrame | Preferences:
    """Read ballots from a PrefLib file, or from any other file as a frame.

    The cells of a text file or a workbook stay texts, because "2,1" is a ranking here and not a
    decimal number. Before a long text file is parsed in full, ``check_size`` is called with its
    first rows and the total number of rows.
    """
    path, options = source.path, source.options
    if isinstance(path, str | os.PathLike) and os.path.isdir(os.path.expanduser(path)):
        return read_columns(source, None)
    with _open(path) as file:
        kind = file_format(file, str(getattr(path, "name", path)))
        content = file.read()
    if kind == TEXT:
        text, notes = decode(content, options.encoding)
        if is_preflib(text):
            options.allow("a PrefLib file", "encoding")
            return preferences(text, notes)
        if options.sep is None and options.header is None and is_one_column_of_rankings(text):
            options = replace(options, sep=_NO_SEPARATOR, header=1)
        if long := start_of_long_text(text):
            start, n_more = long
            with contextlib.suppress(DataError, FormulaError):
                first = File(io.StringIO(start), replace(options, skip=None))
                frame = read_columns(first, names, as_text=True)
                check_size(frame, len(frame) + n_more - len(options.skip or ()))
        del text
    return read_columns(File(io.BytesIO(content), options), names, as_text=True)


def read_columns(
    source: File, names: Sequence[str] | None, others: bool = False, as_text: bool = False
) -> pd.DataFrame:
    """Read a file as `read` does, but convert only the columns in ``names``, or all for None.

    A problem in the values of another column therefore causes no error. With ``others``, the other
    columns of a text file or a workbook are included if they can be converted, because they may
    label the rows. With ``as_text``, all the columns of such a file are returned, and no cell is
    converted to a number.
    """
    path, options = source.path, source.options
    if isinstance(path, str | os.PathLike) and os.path.isdir(folder := os.path.expanduser(path)):
        options.allow("a folder")
        return parquet_frame(Path(folder), names)
    with _open(path) as file:
        kind = file_format(file, str(getattr(path, "name", path)))
        if kind == PARQUET:
            options.allow("a Parquet file")
            return parquet_frame(file, names)
        if kind in PACKAGES:
            options.allow(f"a file of {PACKAGES[kind]}", "encoding", "na_values")
            return package_frame(file, kind, names, options)
        if kind == R:
            options.allow("an R file", "sheet", "encoding", "na_values")
            return r_frame(file, names, options)
        if kind == WORKBOOK:
            options.allow("a workbook", "sheet", *_OF_CELLS)
            grid = workbook_grid(file.read(), options.sheet)
        else:
            options.allow("a text file", "sep", "encoding", *_OF_CELLS)
            grid = text_grid(file.read(), options)
    table = find_table(grid, options, names or ())
    try:
        wanted = find_columns(names, table.headers)
    except FormulaError as error:
        # The notes on how the file was read may explain why the column was not found.
        raise FormulaError(" ".join([str(error), *table.notes])) from None
    named = (
        sorted({find_column(x, table.headers, any_case=True) for x in names}) if names else wanted
    )
    if as_text:
        return typed_frame(table, range(len(table.headers)), options, as_text=True)
    if others:
        with contextlib.suppress(DataError):
            return typed_frame(table, range(len(table.headers)), options)
    # The columns of IDs and counts that the caller did not name are only used for notes. They are
    # left out if they cannot be converted.
    no_counts = [i for i in wanted if i in named or table.headers[i] not in COUNT_NAMES]
    for columns in dict.fromkeys(tuple(x) for x in (wanted, no_counts) if x != named):
        with contextlib.suppress(DataError):
            return typed_frame(table, columns, options)
    return typed_frame(table, named, options)


def was_read(path: Path) -> bool:
    """Return whether data was read from this file, under any name, since it was last changed."""
    try:
        return _identity(path) in _READ
    except (OSError, ValueError):
        return False


def _identity(file: Any) -> tuple[int, ...]:
    """Return the device, inode, size and modification time of a path or a file descriptor."""
    status = os.stat(file)
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def _open(path: Any) -> IO[bytes]:
    """Return a seekable binary file for a path or an open file, and record that it was read."""
    try:
        with contextlib.suppress(OSError, ValueError, TypeError, AttributeError):
            _READ.add(
                _identity(path.fileno() if hasattr(path, "read") else os.path.expanduser(path))
            )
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
        names_in_folder = os.listdir(folder) if os.access(folder, os.R_OK) else []
        raise DataError(
            f"There is no file {str(path)!r}.{nearest(Path(path).name, names_in_folder[:2000])}"
        ) from None
    except DataError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"Cannot read {str(path)!r}: {reason}.") from None
