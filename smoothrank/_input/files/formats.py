"""Detects a file's format from its content, and says how to export a format that is not read."""

from __future__ import annotations

import bz2
import contextlib
import lzma
import re
import zipfile
import zlib
from typing import IO, Any

from ..._errors import DataError

TEXT, WORKBOOK, PARQUET, R = "text", "workbook", "parquet", "R"
# A heading in a text file may start with the same letters as a signature. This pattern requires a
# control character after the signature, which a text file does not have.
_BINARY = rb"(?s:.*[\x00-\x08\x0e-\x19])"

# The formats of SPSS, Stata and SAS have the names that pyreadstat uses for them.
_SIGNATURES = {
    PARQUET: rb"PAR1" + _BINARY,
    WORKBOOK: rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "sav": rb"\$FL[23]" + _BINARY,
    "por": rb"(?s).{400,500}SPSSPORT",
    "dta": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    R: rb"RD[ABX][23]\r?\n[ABX]\r?\n|[BX]\n[\x00\x02\x03]|A\r?\n[23]\r?\n[0-9]{6}\r?\n",
    "Prism": rb"PCFFGRA|(?s:\W{0,3}<.{0,900}GraphPadPrismFile)",
}
_COMPRESSED: dict[bytes, Any] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(31),
    b"BZh91AY": bz2.BZ2Decompressor,
    b"\xfd7zXZ": lzma.LZMADecompressor,
}
# _MEMBERS identifies a zip archive by a file inside it. _ENDINGS identifies a file by the ending of
# its name.
_MEMBERS = {
    "analyses.json": "JASP",
    "internal.sqlite": "JASP",
    "xdata.json": "jamovi",
    "document.json": "Prism",
}
_ENDINGS = {
    "docx": "Word",
    "jasp": "JASP",
    "omv": "jamovi",
    "prism": "Prism",
    "pzf": "Prism",
    "rds": R,
    "rda": R,
    "rdata": R,
}
_EXPORTS = {
    "JASP": "a JASP file. In JASP, choose Export Data from the main menu and save it as CSV.",
    "jamovi": "a jamovi file. In jamovi, choose Export from the main menu and save it as CSV.",
    "Prism": "a GraphPad Prism file. In Prism, open the data table and export it as CSV.",
    "Word": "a Word document. Copy its table into a spreadsheet, and save that as Excel or CSV.",
    "packed": "compressed. Unpack it, and read the file inside.",
}


def file_format(file: IO[bytes], name: str) -> str:
    """Return the format of a file, or raise DataError for a known format that is not read.

    The format is found from the content. The ending of ``name`` is used only for a binary file
    whose content does not show a format that is read.
    """
    start = file.read(1024)
    kind, ending = _by_signature(start), _ENDINGS.get(name.rpartition(".")[2].casefold())
    if start.startswith(b"PK\x03\x04"):
        kind = _in_archive(file, ending)
    for signature, unpacker in _COMPRESSED.items():
        if start.startswith(signature):
            kind = ending or "packed"
            with contextlib.suppress(OSError, zlib.error, lzma.LZMAError):
                if _by_signature(unpacker().decompress(start + file.read(1 << 20), 1024)) == R:
                    kind = R
    if kind == TEXT and ending and b"\0" in start:
        kind = ending
    if kind in _EXPORTS:
        raise DataError(f"This file cannot be read directly, because it is {_EXPORTS[kind]}")
    file.seek(0)
    return kind


def is_parquet(file: IO[bytes]) -> bool:
    return _by_signature(file.read(1024)) == PARQUET


def _by_signature(start: bytes) -> str:
    """Return the format that the first bytes of a file show. The default is text."""
    return next((kind for kind, mark in _SIGNATURES.items() if re.match(mark, start)), TEXT)


def _in_archive(file: IO[bytes], ending: str | None) -> str:
    """Return the format of a zip archive. ``ending`` is the format that its name suggests."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = [name.casefold() for name in archive.namelist()]
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return ending or WORKBOOK
    if any(
        name.startswith("xl/") or name.endswith(("content.xml", "workbook.xml")) for name in members
    ):
        return WORKBOOK
    return ending or next((kind for name, kind in _MEMBERS.items() if name in members), "packed")
