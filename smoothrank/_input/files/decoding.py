"""Bytes to text, by one rule for every kind of file."""

from __future__ import annotations

import codecs
import contextlib
from collections.abc import Collection

from ..._errors import DataError, SmoothRankError
from ..._notes import Note

CURE = "name its code page with encoding= (--encoding), as in encoding='cp1250'."


def check_encoding(name: str, encoding: object) -> str:
    """Any of Python's names for an encoding of text."""
    try:
        b"a".decode(str(encoding), "ignore")
    except (LookupError, ValueError):
        pass
    else:
        if isinstance(encoding, str):
            return encoding
    raise SmoothRankError(
        f"encoding={encoding!r} is not known. Use a name such as 'utf-8' or 'cp1250'."
    )


def guess(content: bytes, declared: str = "UTF-8") -> tuple[str, list[Note]]:
    """The declared encoding if the bytes fit it; else UTF-8, or Windows-1252 with a note."""
    for encoding in declared, "UTF-8":
        with contextlib.suppress(UnicodeError, LookupError):
            content.decode(encoding)
            return encoding, []
    # Valid UTF-8 beside the fault means two encodings, in which one label would be two.
    if not content.decode("utf-8", "ignore").isascii():
        return "UTF-8", []
    text = (
        f"The file is not {declared}, and was read as Windows-1252. If labels look wrong, name its "
        "code page with encoding= (--encoding)."
    )
    return "cp1252", [Note("encoding", text)]


def decoded(
    texts: Collection[bytes], given: str | None, declared: str | None
) -> tuple[dict[bytes, str], list[Note]]:
    """The separate texts of a binary file, all in one encoding."""
    encoding, notes = (given, []) if given else guess(b"\n".join(texts), declared or "UTF-8")
    found, cut = {}, []
    for raw in texts:
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            found[raw] = decoder.decode(raw)
        except UnicodeError:
            raise DataError(
                f"The text {raw.decode('ascii', 'backslashreplace')!r} in the file is not "
                f"{encoding}. Retype it, or {CURE}"
            ) from None
        if rest := decoder.getstate()[0]:
            # A field of fixed width can end inside a character. Its bytes keep two texts apart.
            found[raw] += "".join(f"\\x{byte:02x}" for byte in rest)
            cut.append(found[raw])
    if cut:
        text = (
            f"Some texts end in part of a {encoding} character, which is shown as its bytes, as in "
            f"{min(cut)}. If the file is in another encoding, {CURE}"
        )
        notes.append(Note("encoding", text))
    return found, notes
