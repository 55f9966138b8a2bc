"""Keeps a label as text on a console, in HTML and in CSV. statsmodels escapes none of them."""

from __future__ import annotations

import html
import re
import unicodedata

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")


def visible(text: str) -> str:
    """The text with its line breaks and control characters spelled out."""
    if text.isprintable():
        return text
    hidden = ("Cc", "Cs", "Zl", "Zp")
    return "".join(repr(c)[1:-1] if unicodedata.category(c) in hidden else c for c in text)


def for_html(text: str) -> str:
    return html.escape(text, quote=False).replace('"', "&quot;")


def for_csv(text: str) -> str:
    """Quoted, and with an apostrophe before anything that a spreadsheet would run."""
    if _NUMBER.fullmatch(text):
        return text
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if text else ""
