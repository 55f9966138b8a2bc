"""An R file as a tree of objects, within the limits. rdata parses it, and nothing is evaluated."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
from typing import IO, Any

import numpy as np

from ... import _limits
from ..._errors import LimitError
from ..._messages import require

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_PARSERS = {
    b"X": ("_xdr", "ParserXDR"),
    b"B": ("_binary", "ParserBinary"),
    b"A": ("_ascii", "ParserASCII"),
}
_CURE = "In R, save only the frame that you need, or write it as Parquet."


def parse(file: IO[bytes]) -> Any:
    """rdata's ``RData``. A damaged file raises whatever rdata or the unpacker does."""
    parsing = require("rdata.parser", "stats-files", "Reading this R file")
    content = _unpacked(file)
    start = content.index(b"\n") + 1 if content.startswith(b"RD") else 0
    module, name = _PARSERS[content[start : start + 1]]
    base = getattr(require(f"rdata.parser.{module}", "stats-files", "Reading this R file"), name)
    body = memoryview(content)[content.index(b"\n", start) + 1 :]
    parser = type("Parser", (_Limited, base), {})(
        body, expand_altrep=True, altrep_constructor_dict=parsing.DEFAULT_ALTREP_MAP
    )
    found = parser.parse_all()
    parser.check_complete()
    return found


def resolved(item: Any) -> Any:
    """The object that a reference stands for."""
    return item.referenced_object or item


def _unpacked(file: IO[bytes]) -> bytes:
    start, content = file.read(8), io.BytesIO()
    file.seek(0)
    stream = next((x(file) for mark, x in _UNPACKERS.items() if start.startswith(mark)), file)
    while part := stream.read(1 << 24):
        content.write(part)
        if content.tell() > _limits.R_BYTES:
            raise LimitError(f"The R file unpacks to more than {_limits.R_BYTES:,} bytes. {_CURE}")
    return content.getvalue()


class _Limited:
    """Stands before one of rdata's parsers, and refuses a size before it is made."""

    parse_int: Any
    _objects = _bytes = 0

    def _check(self, more: int) -> None:
        if self._objects + more > _limits.R_OBJECTS:
            raise LimitError(
                f"The R file holds more than {_limits.R_OBJECTS:,} texts and other objects, or is "
                f"damaged. {_CURE}"
            )

    def parse_R_object(self, *args: Any, **options: Any) -> Any:
        self._objects += 1
        self._check(0)
        return super().parse_R_object(*args, **options)  # type: ignore[misc]

    def _parse_vector_value(self, *lists: Any) -> list[Any]:
        self._check(length := self.parse_int())
        return [self.parse_R_object(*lists) for _ in range(length)]

    def _parse_bytecode(self, references: Any, repeated: Any = None) -> Any:
        if repeated is None:
            self._check(length := self.parse_int())
            repeated = [None] * length
        return super()._parse_bytecode(references, repeated)  # type: ignore[misc]

    def expand_altrep_to_object(self, info: Any, state: Any) -> tuple[Any, Any]:
        """R's short forms. rdata's own has no limit, and cuts a falling sequence short."""
        form = resolved(info.value[0]).value.value
        if form == b"deferred_string":
            # Numbers that R would turn into text when asked. They stay numbers.
            return state.value[0].info, state.value[0].value
        if not form.startswith(b"compact_"):
            return super().expand_altrep_to_object(info, state)  # type: ignore[misc]
        n, first, step = state.value
        self._bytes += 8 * abs(n)
        if not self._bytes <= _limits.R_BYTES:
            raise LimitError(f"The R file unpacks to more than {_limits.R_BYTES:,} bytes. {_CURE}")
        values = first + step * np.arange(n)
        return state.info, values.astype(np.int64) if form == b"compact_intseq" else values
