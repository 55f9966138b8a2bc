"""Writes a file whole or not at all, and never over the data."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._errors import SmoothRankError
from .._input.files import was_read
from .._messages import require, show
from .view import View

_ENDINGS = ".html", ".htm", ".docx"


def report_path(path: Any) -> Path:
    """Where a report may go. A link is followed."""
    if not isinstance(path, str | os.PathLike):
        raise SmoothRankError(f"Give the report's path, such as 'report.html'; got {show(path)}.")
    given = Path(os.path.expanduser(path))
    _spare_the_data(given)
    for name in given, Path(os.path.realpath(given)):
        if name.suffix.lower() not in _ENDINGS:
            raise SmoothRankError(
                "A report is a web page or a Word file, so its name must end in .html or .docx; "
                f"got {name.name!r}. Nothing was written."
            )
    if given.suffix.lower() == ".docx":
        require("docx", "word", "A report in Word")
    return given


def write_whole(path: Path, content: bytes, what: str) -> None:
    _spare_the_data(path)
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


def _spare_the_data(path: Path) -> None:
    if was_read(path):
        raise SmoothRankError(
            f"{str(path)!r} is the file of the data, and is not replaced. Choose another name."
        )


def write_report(path: Any, views: Sequence[View], title: Any = None) -> Path:
    from .html_page import page
    from .paper import paper

    if not (title is None or isinstance(title, str)):
        raise SmoothRankError(f"title must be text; got {show(title)}.")
    target, written = report_path(path), page
    if target.suffix.lower() == ".docx":
        from .word_file import word_file

        written = word_file
    write_whole(target, written(paper(views, title)), "report")
    return target
