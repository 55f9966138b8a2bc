"""Writes a file whole or not at all, and never over the data."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from .._errors import SmoothRankError
from .._input.files import was_read


def write_whole(path: Path, content: bytes, what: str) -> None:
    refuse_data_file(path)
    target = Path(os.path.realpath(path))
    # Replacing a file needs only its folder's permission, and the superuser needs none.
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
            "changed. Check that the folder exists, has room and may be written to."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def refuse_data_file(path: Path) -> None:
    if was_read(path):
        raise SmoothRankError(
            f"{str(path)!r} is the file of the data, and is not replaced. Choose another name."
        )
