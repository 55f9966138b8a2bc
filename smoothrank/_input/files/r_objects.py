"""Parses an R file into a tree of objects, and enforces the limits on its size.

The library rdata does the parsing. No R code is evaluated.
"""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import math
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

import numpy as np

from ... import _limits
from ..._errors import DataError, LimitError, SmoothRankError
from ..._messages import require, show

# An element of a character vector: R's flags for it, and its bytes, which are None for NA.
Text = tuple[int, bytes | None]

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_PARSERS = {
    b"X": ("_xdr", "ParserXDR"),
    b"B": ("_binary", "ParserBinary"),
    b"A": ("_ascii", "ParserASCII"),
}
_PIECE = 1 << 24
_SIZE_ADVICE = "In R, save only the frame that you need, or write it as Parquet."
SAVE_ONE_FRAME = (
    "In R, save the data frame alone, as in saveRDS(data, 'data.rds'), and read that file."
)
# R's numbers for some types of object. The type is the lowest byte of an object's flags.
_TEXT, _TEXTS, _RAW = 9, 16, 24
# The flags of a text in ASCII, and in UTF-8.
_MARKED_TEXTS = 64 << 12 | _TEXT, 8 << 12 | _TEXT
_CODE = "a function, a fitted model or another object that contains R code"
_UNKNOWN_TO_RDATA = {_RAW: "raw bytes", **dict.fromkeys((23, 247, 248, 250, 252), _CODE)}


def parse(file: IO[bytes]) -> Any:
    """Parse an R file, and return rdata's ``RData`` object.

    For a damaged file, the error of rdata or of the decompressor is passed on unchanged.
    """
    parsing = require("rdata.parser", "stats-files", "Reading this R file")
    content = _unpacked(file)
    start = content.index(b"\n") + 1 if content.startswith(b"RD") else 0
    module, name = _PARSERS[content[start : start + 1]]
    base = getattr(require(f"rdata.parser.{module}", "stats-files", "Reading this R file"), name)
    body = memoryview(content)[content.index(b"\n", start) + 1 :]
    parser = type("Parser", (_Limited, base), {})(
        body, expand_altrep=True, altrep_constructor_dict=parsing.DEFAULT_ALTREP_MAP
    )
    parser.check_at_once(content)
    try:
        parsed = parser.parse_all()
    except RecursionError:
        raise _not_supported("too many objects, or lists that are nested too deeply") from None
    parser.check_complete()
    return parsed


def resolved(item: Any) -> Any:
    """Return the object that a reference points to, or ``item`` itself if it is not a reference."""
    return item.referenced_object or item


def type_of(item: Any) -> str:
    """rdata's name for an object's type, such as "REAL"."""
    return str(item.info.type.name)


def pairs(item: Any) -> Iterator[tuple[Text, Any]]:
    """Yield the name and the value of each element of an R pairlist."""
    while item is not None and type_of(item) == "LIST":
        name = resolved(item.tag).value
        yield (name.info.gp << 12, name.value), resolved(item.value[0])
        item = item.value[1]


def attributes(item: Any) -> dict[str, Any]:
    return {(name or b"").decode("latin-1"): value for (_, name), value in pairs(item.attributes)}


def _not_supported(what: str) -> DataError:
    return DataError(
        f"This R file holds {what}. The library rdata cannot read such a file, so no data frame "
        f"in it can be used. {SAVE_ONE_FRAME} If the frame itself holds such a column or "
        "attribute, remove that first."
    )


def _unpacked(file: IO[bytes]) -> bytes:
    """Return the bytes of a file, decompressed if necessary. Raise LimitError for too many."""
    start, content = file.read(8), io.BytesIO()
    file.seek(0)
    stream = next((x(file) for mark, x in _UNPACKERS.items() if start.startswith(mark)), file)
    while part := stream.read(_PIECE):
        content.write(part)
        if content.tell() > _limits.R_BYTES:
            raise LimitError(
                f"The R file unpacks to more than {_limits.R_BYTES:,} bytes. {_SIZE_ADVICE}"
            )
    return content.getvalue()


class _Limited:
    """A mixin for rdata's parsers that checks each size against the limits before allocating.

    It also parses a character vector directly into a list of `Text`. rdata would make two objects
    for each element, which takes twenty times as long.
    """

    file: Any
    parse_string: Any
    _objects = _bytes = _last_integer = 0
    _expects_flags = False

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._is_ascii = isinstance(self.file, io.TextIOBase)
        self._order = getattr(self, "byteorder", ">")
        self._integer = struct.Struct(f"{self._order}i").unpack

    def _check(self, more: int) -> None:
        """Raise LimitError if ``more`` further objects would exceed the limit."""
        if self._objects + more > _limits.R_OBJECTS:
            raise LimitError(
                f"The R file holds more than {_limits.R_OBJECTS:,} texts and other objects. "
                f"{_SIZE_ADVICE}"
            )

    def check_at_once(self, content: bytes) -> None:
        """Raise LimitError before parsing if the file contains too many texts.

        The texts are counted by searching ``content`` for the bytes that start a text.
        """

        def spelled(*integers: int) -> bytes:
            if self._is_ascii:
                return "".join(f"\n{x}" for x in integers).encode() + b"\n"
            return struct.pack(f"{self._order}{len(integers)}i", *integers)

        # In a list, each text is inside a vector of length 1, which is an object too.
        starts = [x for flags in _MARKED_TEXTS for x in (spelled(flags), spelled(_TEXTS, 1, flags))]
        seen = 0
        for at in range(0, len(content), _PIECE):
            seen += sum(content.count(start, at, at + _PIECE) for start in starts)
            self._check(seen)

    def parse_int(self) -> int:
        integer = (
            int(self.file.readline()) if self._is_ascii else self._integer(self.file.read(4))[0]
        )
        if self._expects_flags and integer & 0xFF in _UNKNOWN_TO_RDATA:
            raise _not_supported(_UNKNOWN_TO_RDATA[integer & 0xFF])
        self._last_integer, self._expects_flags = integer, False
        return integer

    def parse_R_object(self, *args: Any, **options: Any) -> Any:
        self._objects += 1
        self._check(0)
        # Inside compiled code, rdata has sometimes read the flags already.
        self._expects_flags = options.get("info_int") is None
        return super().parse_R_object(*args, **options)  # type: ignore[misc]

    def _parse_vector_value(self, *lists: Any) -> list[Any]:
        holds_texts = self._last_integer & 0xFF == _TEXTS
        self._check(length := self.parse_int())
        if not holds_texts:
            return [self.parse_R_object(*lists) for _ in range(length)]
        self._objects += length
        texts = self._texts_in_ascii(length) if self._is_ascii else self._texts_in_binary(length)
        if any(flags & 0xFF != _TEXT for flags in {flags for flags, _ in texts}):
            raise ValueError("A character vector holds another object.")
        return texts

    def _texts_in_binary(self, length: int) -> list[Text]:
        read, unpack = self.file.read, struct.Struct(f"{self._order}ii").unpack
        heads = (unpack(read(8)) for _ in range(length))
        return [(flags, None if size < 0 else read(size)) for flags, size in heads]

    def _texts_in_ascii(self, length: int) -> list[Text]:
        line, text = self.file.readline, self.parse_string
        heads = ((int(line()), int(line())) for _ in range(length))
        return [(flags, None if size < 0 else text(size)) for flags, size in heads]

    def _parse_bytecode(self, references: Any, repeated: Any = None) -> Any:
        if repeated is None:
            self._check(length := self.parse_int())
            repeated = [None] * length
        try:
            return super()._parse_bytecode(references, repeated)  # type: ignore[misc]
        except SmoothRankError:
            raise
        except (ValueError, NotImplementedError, AssertionError, LookupError):
            raise _not_supported(_CODE) from None

    def expand_altrep_to_object(self, info: Any, state: Any) -> tuple[Any, Any]:
        """Expand a vector that R stored in a compact form (ALTREP).

        This replaces rdata's method, which has no limit on size and truncates a decreasing
        sequence.
        """
        form = resolved(info.value[0]).value.value
        if form == b"deferred_string":
            numbers, penalty = state.value
            self._check(len(numbers.value))
            self._objects += len(numbers.value)
            kind = replace(numbers.info, type=type(numbers.info.type).STR, attributes=False)
            return kind, _as_character(numbers.value, int(penalty.value[0]))
        if form.startswith(b"wrap_"):
            return replace(state.value[0].info, attributes=False), state.value[0].value
        if not form.startswith(b"compact_"):
            raise _not_supported(f"a vector in the special form {show(form.decode('latin-1'))}")
        n, first, step = state.value
        self._bytes += 8 * abs(n)
        if not self._bytes <= _limits.R_BYTES:
            raise LimitError(
                f"The R file unpacks to more than {_limits.R_BYTES:,} bytes. {_SIZE_ADVICE}"
            )
        values = first + step * np.arange(n)
        return state.info, values.astype(np.int64) if form == b"compact_intseq" else values


def _as_character(numbers: Any, penalty: int) -> list[Text]:
    """Convert numbers to texts as R's as.character does.

    R defers this conversion until the texts are needed, so a file can contain the numbers instead.
    ``penalty`` is R's option scipen.
    """
    values = np.ma.getdata(numbers)
    # NA and NaN differ only in their bits.
    keys = values.view(np.int64) if values.dtype.kind == "f" else values
    distinct, first, places = np.unique(keys, return_index=True, return_inverse=True)
    absent = np.ma.getmaskarray(numbers)[first]
    if values.dtype.kind == "f":
        absent = np.isnan(values[first]) & (distinct & 0xFFFFFFFF == 1954)
    texts = [
        (_TEXT, None if is_absent else _number_text(number, penalty).encode())
        for number, is_absent in zip(values[first].tolist(), absent, strict=True)
    ]
    return [texts[place] for place in places.tolist()]


def _number_text(number: float, penalty: int) -> str:
    """Write a number with up to 15 significant digits, in fixed or scientific notation.

    As in R, the shorter notation is used. ``penalty`` is R's option scipen, which is added to the
    length of the scientific notation.
    """
    if isinstance(number, int) or number == 0:
        return str(int(number))
    if not math.isfinite(number):
        return {math.inf: "Inf", -math.inf: "-Inf"}.get(number, "NaN")
    digits, exponent = f"{number:.14e}".split("e")
    digits = digits.rstrip("0").rstrip(".")
    decimals = max(0, len(digits.partition(".")[2]) - int(exponent))
    fixed, scientific = f"{number:.{decimals}f}", f"{digits}e{exponent}"
    return fixed if len(fixed) <= len(scientific) + penalty else scientific
