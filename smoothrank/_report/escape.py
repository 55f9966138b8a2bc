"""Keeps a label as text in each format. statsmodels escapes no HTML or CSV, and little LaTeX."""

from __future__ import annotations

import html
import re
import unicodedata

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")
_LATEX = str.maketrans(
    {
        **{mark: "\\" + mark for mark in "#$%&_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        # After a row's \\, these would be read as its argument.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def visible(text: str) -> str:
    """With line breaks and control characters spelled out."""
    if text.isprintable():
        return text
    hidden = ("Cc", "Cs", "Zl", "Zp")
    return "".join(repr(c)[1:-1] if unicodedata.category(c) in hidden else c for c in text)


def for_html(text: str) -> str:
    return html.escape(text, quote=False).replace('"', "&quot;")


def for_latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", text.translate(_LATEX))


def for_csv(text: str) -> str:
    """Quoted, and with an apostrophe before anything that a spreadsheet would run."""
    if _NUMBER.fullmatch(text):
        return text
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if text else ""
