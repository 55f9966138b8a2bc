"""Write a file either completely or not at all, and never replace a file of data."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from .._errors import SmoothRankError
from .._input.files import was_read


def write_whole(path: Path, content: bytes, what: str) -> None:
    """Write ``content`` to a temporary file, and then move that file to ``path``.

    ``what`` is the word for the content in error messages, such as "report" or "plot".
    """
    refuse_data_file(path)
    target = Path(os.path.realpath(path))
    # The system would replace a read-only file, because that needs only permission to write in its
    # folder, and the superuser needs no permission at all. So the file is checked here.
    if os.path.isfile(target) and not (
        os.access(target, os.W_OK) and target.stat().st_mode & 0o222
    ):
        raise SmoothRankError(
            f"{str(path)!r} is read-only, and is not replaced. Choose another name for the {what}, "
            "or make that file writable."
        )
    draft = target.with_name(f".smoothrank-{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise SmoothRankError(
            f"Cannot write the {what} to {str(path)!r}: {error.strerror or error}. Nothing was "
            "changed. Check that the folder exists, that the disk has free space, and that you "
            "have permission to write there."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def refuse_data_file(path: Path) -> None:
    """Raise SmoothRankError if smoothrank has read data from the file at this path."""
    if was_read(path):
        raise SmoothRankError(
            f"The data was read from {str(path)!r}, so that file is not replaced. Choose another "
            "name."
        )
