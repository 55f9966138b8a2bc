"""Decodes bytes to text. The same rule for choosing an encoding is used for every kind of file."""

from __future__ import annotations

import codecs
import contextlib
from collections.abc import Collection

from ..._errors import DataError, SmoothRankError
from ..._notes import Note

ENCODING_ADVICE = "name its code page with encoding= (--encoding), as in encoding='cp1250'."


def check_encoding(name: str, encoding: object) -> str:
    """Return ``encoding`` if Python knows it as a text encoding, or raise SmoothRankError."""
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
    """Choose an encoding for ``content``, and return it with a list of notes.

    The ``declared`` encoding is tried first, and then UTF-8. If neither fits, the choice is usually
    Windows-1252, with a note.
    """
    for encoding in declared, "UTF-8":
        with contextlib.suppress(UnicodeError, LookupError):
            content.decode(encoding)
            return encoding, []
    # If some non-ASCII characters are valid UTF-8, the file mixes two encodings. Windows-1252 could
    # then turn one label into two, so UTF-8 is returned and the caller reports the invalid bytes.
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
    """Decode the texts of a binary file with one encoding. Return a dict of them, and notes.

    ``given`` is the encoding that the user named, and ``declared`` is the one that the file states.
    """
    encoding, notes = (given, []) if given else guess(b"\n".join(texts), declared or "UTF-8")
    text_of, truncated = {}, []
    for raw in texts:
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            text_of[raw] = decoder.decode(raw)
        except UnicodeError:
            raise DataError(
                f"The text {raw.decode('ascii', 'backslashreplace')!r} in the file is not "
                f"{encoding}. Retype it, or {ENCODING_ADVICE}"
            ) from None
        if rest := decoder.getstate()[0]:
            # A field of fixed width can end in the middle of a character. The remaining bytes are
            # kept as escapes, so that two different texts do not become equal.
            text_of[raw] += "".join(f"\\x{byte:02x}" for byte in rest)
            truncated.append(text_of[raw])
    if truncated:
        text = (
            f"Some texts end in part of a {encoding} character, which is shown as its bytes, as in "
            f"{min(truncated)}. If the file is in another encoding, {ENCODING_ADVICE}"
        )
        notes.append(Note("encoding", text))
    return text_of, notes
