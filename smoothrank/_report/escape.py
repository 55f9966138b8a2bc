"""Escape labels, so that a console, a browser or a spreadsheet shows them as plain text.

statsmodels does not escape labels in any format.
"""

from __future__ import annotations

import html
import re
import unicodedata
from typing import Any

from .direction import in_order

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")


def visible(text: str) -> str:
    """Replace the line breaks and control characters in a text by their escape sequences."""
    if text.isprintable():
        return text
    hidden = ("Cc", "Cs", "Zl", "Zp")
    return "".join(
        repr(c)[1:-1] if unicodedata.category(c) in hidden or c in "\ufffe\uffff" else c
        for c in text
    )


def for_html(text: str) -> str:
    return html.escape(in_order(text), quote=False).replace('"', "&quot;")


def inert(cell: Any) -> Any:
    """Put an apostrophe before a cell's text if a spreadsheet would run that text as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula and not _NUMBER.fullmatch(cell) else cell


def for_csv(text: str) -> str:
    """Return a cell for a CSV file.

    Text is passed through `inert` and quoted, but a number is not.
    """
    return (
        text if not text or _NUMBER.fullmatch(text) else '"' + inert(text).replace('"', '""') + '"'
    )
