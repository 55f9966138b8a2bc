"""Write the report of some results to a web page or a Word file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._errors import SmoothRankError
from .._messages import require, show
from .saving import refuse_data_file, write_whole
from .view import View

_ENDINGS = ".html", ".htm", ".docx"


def report_path(path: Any) -> Path:
    """Check that a report may be written to a path, and return the path.

    If the path is a symbolic link, the name of its target is checked too.
    """
    if not isinstance(path, str | os.PathLike):
        raise SmoothRankError(f"Give the report's path, such as 'report.html'; got {show(path)}.")
    given = Path(os.path.expanduser(path))
    refuse_data_file(given)
    for name in given, Path(os.path.realpath(given)):
        if name.suffix.lower() not in _ENDINGS:
            raise SmoothRankError(
                "A report is a web page or a Word file, so its name must end in .html or .docx; "
                f"got {name.name!r}. Nothing was written."
            )
    if given.suffix.lower() == ".docx":
        require("docx", "word", "A report in Word")
    return given


def write_report(path: Any, views: Sequence[View], title: Any = None) -> Path:
    from .html_page import page
    from .paper import paper

    if not (title is None or isinstance(title, str)):
        raise SmoothRankError(f"title must be text; got {show(title)}.")
    target, to_bytes = report_path(path), page
    if target.suffix.lower() == ".docx":
        from .word_file import word_file

        to_bytes = word_file
    write_whole(target, to_bytes(paper(views, title)), "report")
    return target
