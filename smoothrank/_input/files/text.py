"""Splits a text file into rows of cells, after detecting its encoding and its separator."""

from __future__ import annotations

import codecs
import csv
import io
import re
import threading
from collections.abc import Iterable
from itertools import groupby
from typing import Any

from ..._errors import DataError
from ..._notes import Note
from ..choices import holds_rankings
from .decoding import ENCODING_ADVICE, guess
from .grid import Grid
from .options import ReadOptions
from .preflib import is_preflib

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# If two separators fit equally well, the earlier one is chosen. The comma and the space come last,
# because a comma can also be a decimal mark and a space can be part of a label.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SEP_LINE = re.compile(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', re.I)
_COMMA_BETWEEN_CELLS = re.compile(r",(?!\d)|(?<!\d),")
_ONE_NUMBER = re.compile(r"\s*[-+]?[0-9]+(,[0-9]+)?\s*")
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"(?![^\s,;|])')
_EMPTY_LINE = re.compile(r'\n[ \t\r;|,"]*(?=\n|\Z)')
_SAMPLE, _START = 2_000_000, 200_000
_CELL_LIMIT = threading.Lock()


def text_grid(content: bytes, options: ReadOptions) -> Grid:
    text, notes = decode(content, options.encoding)
    if is_preflib(text):
        raise DataError(
            "This is a PrefLib file of rankings, and not a table. Give its path to "
            "SmoothRank.from_choices (--choices)."
        )
    sep = options.sep
    if declared := _SEP_LINE.match(text):
        sep, text = sep or declared[1], text[declared.end() :]
    sep = sep or _separator(text[:_SAMPLE], options.header)
    # The csv module's limit on the size of a cell applies to the whole process, so it is restored
    # afterwards.
    with _CELL_LIMIT:
        usual = csv.field_size_limit(2**31 - 1)
        try:
            rows, lines = _split(text, sep)
        finally:
            csv.field_size_limit(usual)
    return Grid(rows, lines, notes, sep, quoted='\n"' in text[:_SAMPLE])


def is_one_column_of_rankings(text: str) -> bool:
    """Return whether the file has one heading, with one ranking on each line below it.

    The separators in such a file are inside the cells, and not between columns.
    """
    heading, *cells = [x for x in re.split(r"\r\n|\r|\n", text[:_SAMPLE], maxsplit=100) if x][
        :50
    ] or [""]
    if re.search("[\t;|,]", heading) or not cells:
        return False
    # If the first line were a title, the second would be a header. The names in a header do not
    # occur again in later lines, but the names in a ranking do.
    names = [set(map(str.strip, re.split('[\t;|,>"]', x.casefold()))) - {""} for x in cells]
    return holds_rankings(cells) and bool(names[0] & set().union(*names[1:]))


def start_of_long_text(text: str) -> tuple[str, int] | None:
    """Return the first lines of a long file, and the number of non-empty lines after them.

    Returns None for a short file, and for a file whose cells may contain line breaks.
    """
    end = text.find("\n", _START)
    if end < 0 or len(text) < 20 * _START:
        return None
    if any(line.count('"') % 2 for line in text[:end].split("\n")):
        return None
    empty = sum(1 for _ in _EMPTY_LINE.finditer(text, end))
    return text[:end], text.count("\n", end) - empty


def decode(content: bytes, encoding: str | None) -> tuple[str, list[Note]]:
    """Decode a text file, and return the text and the notes on its encoding.

    A byte-order mark takes precedence over ``encoding``. If there is neither, the encoding is
    guessed.
    """
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:2000]
    if not marked and not encoding and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    chosen, notes = (stated, []) if (stated := marked or encoding) else guess(content)
    try:
        text = content.decode(chosen)
    except UnicodeError as error:
        line = content[: getattr(error, "start", 0)].count(b"\n") + 1
        raise DataError(
            f"Line {line} of the file is not {stated or 'UTF-8'} text. Retype it, save the file as "
            f"UTF-8, or {ENCODING_ADVICE}"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise DataError(
            f"Line {line} has a NUL character, so the file is damaged, or is not text, a workbook "
            "or Parquet. Unpack it, or save it again as CSV."
        )
    return text, notes


def _reader(text: str, sep: str, strict: bool) -> Any:
    lines: Iterable[str] = io.StringIO(text, newline="")
    if sep == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=sep, skipinitialspace=True, strict=strict)


def _separator(sample: str, header: int | None) -> str:
    """Return the separator that splits the longest run of consecutive lines, with the header.

    ``sample`` is the start of the file. If ``header`` is given, the lines above it are ignored.
    """
    below = "\n".join(re.split(r"\r\n|\r|\n", sample)[(header or 1) - 1 :])
    # A quoted cell may hold any separator, and line breaks too.
    lines = [
        line[:10_000] for line in _QUOTED.sub("x", below).split("\n", 3000)[:3000] if line.strip()
    ][:300]
    if (
        len(lines) > 1
        and not re.search("[,;|\t]", lines[0])
        and all(map(_ONE_NUMBER.fullmatch, lines[1:]))
    ):
        return ";"  # One column, perhaps with decimal commas.
    reaches = {sep: _reach(lines, sep) for sep in _SEPARATORS}
    best = max(reaches, key=reaches.__getitem__)
    if best == ",":
        # The comma can fit best only because the rows have decimal commas, and a title and a column
        # name have commas too. Another separator is then the right one.
        for sep in _SEPARATORS[:3]:
            rows = "\n".join([line for line in lines if sep in line][1:])
            if 2 * reaches[sep] > reaches[","] and not _COMMA_BETWEEN_CELLS.search(rows):
                return sep
    # If the separator is not on two consecutive lines, it is only in a title, and the file has one
    # column.
    return best if reaches[best] > 1 or len(lines) < 3 else ","


def _reach(lines: list[str], sep: str) -> int:
    """Return the length of the longest run of consecutive lines that ``sep`` splits."""
    if sep == " ":
        # Labels can contain spaces too. Spaces therefore count as separators only in the last run
        # of lines, which must all have the same number of cells.
        other = [re.search("[;|]", line) or _COMMA_BETWEEN_CELLS.search(line) for line in lines]
        widths = [0 if match else len(x.split()) for x, match in zip(lines, other, strict=True)]
        width, last = next(groupby(reversed(widths)), (0, ()))
        reach = len(list(last))
        has_numbers = re.search("[0-9]", "".join(lines[-reach:]))
        return reach if width > 1 and (has_numbers or reach == len(lines)) else 0
    if sep == "\t" and not any("\t" in re.sub(r"\s*[;,|]\s*", "", x).strip() for x in lines):
        return 0  # These tabs are only padding.
    stretches = groupby(sep in line for line in lines)
    return max((len(list(stretch)) for has_sep, stretch in stretches if has_sep), default=0)


def _split(text: str, sep: str) -> tuple[list[list[Note]], list[int]]:
    """Split the text into rows of cells. Return the rows, and the line on which each row ends."""
    failure = None
    for strict in (True, False):
        reader, rows, lines = _reader(text, sep, strict), [], []
        try:
            for row in reader:
                rows.append(row)
                lines.append(reader.line_num)
        except csv.Error:
            failure = failure or (lines[-1] if lines else 0) + 1
            continue
        # The second, lenient reading accepts a space after a closing quote. Its result is not used
        # if a quoted cell spans lines, because that suggests a quote that was not closed.
        if strict or (
            len(rows) == reader.line_num
            and not re.search("[\r\n]", rows[-1][-1] if rows[-1] else "")
        ):
            return rows, lines
    raise DataError(
        f"Line {failure} of the file has a quote that is not closed. "
        "Close the quote, or write it twice inside a quoted cell."
    )
