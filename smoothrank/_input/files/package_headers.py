"""Reads what pyreadstat ignores: SPSS's weight column, and the length of a SAS transport file."""

from __future__ import annotations

import mmap
import re
import struct
from collections.abc import Mapping
from pathlib import Path
from typing import IO

from ..._errors import DataError

_RECORD = 80


def weight_column(path: Path, kind: str, types: Mapping[str, str]) -> str | None:
    """Return the name of the column that SPSS's Weight Cases uses, or None if that is off.

    ``types`` maps each column to its type, in the order of the file.
    """
    with path.open("rb") as file:
        if kind == "sav":
            place = _numbers_before_the_weight(file)
            numeric = [name for name, each in types.items() if each != "string"]
            return None if place is None else numeric[place]
        if kind != "por":
            return None
        text = re.sub(r"[\r\n]", "", file.read(4000).decode("latin-1"))
    # The header has the number of variables, then the precision, and then the tag 6. After that tag
    # come the length of the weight column's name and the name itself.
    match = re.search(r"4[0-9A-T]+/(?:5[0-9A-T]+/)?6([1-8])/(.{8})", text[464:])
    return name if match and (name := match[2][: int(match[1])]) in types else None


def _numbers_before_the_weight(file: IO[bytes]) -> int | None:
    """Return how many numeric columns come before the weight column of a .sav file.

    Returns None if there is no weight column. The file gives the position of that column among the
    variable records, and a long text column has several records.
    """
    header = file.read(176)
    order = "<" if header[64] else ">"
    (index,), numbers = struct.unpack(order + "i", header[76:80]), 0
    for _ in range(index - 1):
        _, width, has_label, n_missing = struct.unpack(order + "4i", file.read(32)[:16])
        label = struct.unpack(order + "i", file.read(4))[0] if has_label else 0
        file.seek(-(-label // 4) * 4 + 8 * abs(n_missing), 1)
        numbers += width == 0
    return numbers if index > 0 else None


def portable_start(content: bytes) -> int:
    """Return the position at which a .por file's content starts, after its table of characters."""
    return content.index(b"SPSSPORT", 400)


def check_transport(path: Path, row_bytes: int) -> None:
    """Raise DataError if a SAS transport file is truncated or contains several data sets."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        header = content.find(b"HEADER RECORD*******OBS")
        if content.find(b"HEADER RECORD*******MEMB", header) >= 0:
            raise DataError(
                "This SAS transport file holds several data sets. Export each to a file of its own."
            )
        rows, rest = divmod(len(content) - header - _RECORD, row_bytes)
        # From version 8 of the format, the header states the number of rows. In every version, the
        # last record is padded with blanks.
        declared = int(content[header + 48 : header + 63].strip() or 0)
        partial = rest >= _RECORD or bool(content[len(content) - rest :].strip(b" \0"))
        if header < 0 or len(content) % _RECORD or partial or rows < declared:
            raise DataError(
                f"This SAS transport file is truncated: it ends after {max(rows, 0):,} "
                "rows. Copy or export it again."
            )
