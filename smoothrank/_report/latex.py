"""Write tables and notes as LaTeX that fits inside the margins in pdflatex.

The only package that this LaTeX needs is booktabs.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence

_ASCII = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    # After a row's \\, these would be read as its argument.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_MATH = {
    "≥": r"\geq", "≤": r"\leq", "≠": r"\neq", "≈": r"\approx", "∼": r"\sim", "−": "-",
    "±": r"\pm", "×": r"\times", "÷": r"\div", "·": r"\cdot", "∞": r"\infty", "√": r"\surd",
    "→": r"\rightarrow", "←": r"\leftarrow", "↑": r"\uparrow", "↓": r"\downarrow",
    "′": "{}'", "″": "{}''", "∆": r"\Delta", "°": r"{}^\circ", "⁄": "/", "ς": r"\varsigma",
}  # fmt: skip
_GREEK = re.compile("GAMMA|DELTA|THETA|LAMBDA|XI|PI|SIGMA|UPSILON|PHI|PSI|OMEGA")
_GREEK_AS_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328",
        "`'^~=u.\"rHvdck",
        strict=True,
    )
)
# LaTeX accepts these characters as they are. Those in _PLAIN work in any font, and those in _T1
# work only in the fonts with the T1 encoding.
_PLAIN, _T1 = "ßæÆøØœŒłŁı¡¿§¶£€¥¢©®‰†‡•…–—‘’“”", "đĐðÐþÞŋŊ«»„‚"

# The width of a line, in ems of the normal font size. It is a little less than the line of an
# article at 10, 11 or 12 points.
_LINE = 32.0
_PADDING, _TIGHT = 1.2, 0.6
_SIZES = (("", 1.0), (r"\small", 0.94), (r"\footnotesize", 0.86))
_PAGE_LINES = 32
_WIDTHS = {
    c: width
    for width, characters in {
        0.28: "il.,:;'![]|",
        0.36: "fjI -",
        0.4: "rst()",
        0.45: "cez",
        0.5: "0123456789ago/_$*",
        0.56: "bdhknpquvxy",
        0.73: "w",
        0.84: "m%#",
        0.92: "M",
        1.03: "W",
    }.items()
    for c in characters
}
_BOLD = 1.17


def for_latex(text: str) -> str:
    """Escape a text, so that LaTeX prints it as it is written."""
    escaped = "".join(map(_character, unicodedata.normalize("NFC", text)))
    return re.sub("-(?=-)", "-{}", escaped)


def _character(c: str) -> str:
    """Return the LaTeX that prints one character."""
    if c.isascii() or c in _PLAIN:
        return _ASCII.get(c, c)
    if c in _T1:
        return _in_t1(c)
    if c in _MATH:
        return f"${_MATH[c]}$"
    if c in _GREEK_AS_LATIN or unicodedata.category(c) == "Cf":
        return _GREEK_AS_LATIN.get(c, "")
    name = unicodedata.name(c, "").replace("LAMDA", "LAMBDA")
    if "α" <= c <= "ω" or _GREEK.fullmatch(name.removeprefix("GREEK CAPITAL LETTER ")):
        letter = name.split()[-1]
        return f"$\\{letter.lower() if c.islower() else letter.title()}$"
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and marks and all(mark in _ACCENTS for mark in marks):
        if c < "\u0100":
            return c
        above = [_ACCENTS[mark] for mark in marks if _ACCENTS[mark] not in "dck"]
        base = f"\\{above[0]}{{{base}}}" if above else base
        for accent in above[1:]:
            raised = f"\\hidewidth\\raisebox{{0.45ex}}{{\\{accent}{{}}}}\\hidewidth"
            base = f"{{\\leavevmode\\ooalign{{{base}\\crcr{raised}}}}}"
        for accent in (_ACCENTS[mark] for mark in marks if _ACCENTS[mark] in "dck"):
            base = f"\\{accent}{{{base}}}"
        return _in_t1(base) if "\u0328" in marks else base
    if (plain := unicodedata.normalize("NFKC", c)) != c:
        # These are characters such as fractions, superscripts and the micro sign.
        if fraction := re.fullmatch(r"(\d+)⁄(\d+)", plain):
            return f"$\\frac{{{fraction[1]}}}{{{fraction[2]}}}$"
        shift = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
        command = shift.get(unicodedata.decomposition(c).partition(" ")[0])
        return f"{command}{{{for_latex(plain)}}}" if command else for_latex(plain)
    # pdflatex has no font for this character, so it prints the Unicode number instead. XeLaTeX and
    # LuaLaTeX print the character itself.
    return f"\\ifdefined\\Umathchar\\relax {c}\\else(U+{ord(c):04X})\\fi{{}}"


def _in_t1(text: str) -> str:
    return f"{{\\fontencoding{{T1}}\\selectfont {text}}}"


def paragraphs(texts: Sequence[str]) -> str:
    lines = (_breakable(text, _LINE) or "~" for text in texts)
    return "\\begin{flushleft}\n" + " \\\\\n".join(lines) + "\n\\end{flushleft}"


def tabulars(
    head: Sequence[Sequence[str]],
    body: Sequence[Sequence[str]],
    aligns: str,
    title: str,
    center: bool,
) -> str:
    """Return the LaTeX of a table.

    A table that is too wide gets a smaller font, and its cells wrap if that is not enough. A table
    that is too long for a page is split into several tables.
    """
    size, tight, scale, widths = _fitted(head, body)

    def line(row: Sequence[str], bold: bool = False) -> tuple[str, int]:
        cells, height = [], 1
        for text, width, side in zip(row, widths, aligns, strict=True):
            need, font = _width(text) * _BOLD**bold, "\\textbf{%s}" if bold and text else "%s"
            if need <= width + 1e-9:
                cells.append(font % for_latex(text))
                continue
            height = max(height, int(1.25 * need / width) + 1)
            box = f"\\parbox[{'b' if bold else 't'}]{{{width * scale / _LINE:.3f}\\linewidth}}"
            ragged = r"\raggedright" if side == "l" else r"\raggedleft"
            cells.append(
                f"{box}{{{ragged}\\strut {font % _breakable(text, width / _BOLD**bold)}\\strut}}"
            )
        return " & ".join(cells) + r"  \\", height

    top = [f"\\begin{{tabular}}{{{aligns}}}", r"\toprule", *(line(row, True)[0] for row in head)]
    top += [r"\midrule"] if head else []
    setup = [size + r"\setlength{\tabcolsep}{3pt}"] if tight else []
    parts = []
    for i, rows in enumerate(_pages([line(row) for row in body])):
        heading = f"\\textbf{{{_breakable(title, _LINE)}}}\\par\\nopagebreak\\smallskip"
        caption = [heading] if title and center and not i else []
        content = "\n".join([*caption, *setup, *top, *rows, r"\bottomrule", r"\end{tabular}"])
        wrapper = "\\begin{center}\n%s\n\\end{center}" if center else "{%s}" if tight else "%s"
        parts.append(wrapper % content)
    return "\n\n".join(parts)


def _pages(lines: Sequence[tuple[str, int]]) -> Iterator[list[str]]:
    """Divide the rows of a table into pages. Each row comes with its height in lines."""
    page: list[str] = []
    used = 0
    for text, height in lines:
        if page and used + height > _PAGE_LINES:
            yield page
            page, used = [], 0
        page.append(text)
        used += height
    yield page


def _fitted(
    head: Sequence[Sequence[str]], body: Sequence[Sequence[str]]
) -> tuple[str, bool, float, list[float]]:
    """Choose a font size and column widths with which a table fits the line.

    Return the LaTeX command for the size, whether the space between the columns is reduced, the
    size as a fraction of the normal size, and the widths of the columns in ems.
    """

    def widest(headers: Sequence[Sequence[str]]) -> list[float]:
        rows = [[_width(x) * _BOLD for x in row] for row in headers]
        return [
            max(1.0, *column)
            for column in zip(*rows, *([_width(x) for x in row] for row in body), strict=True)
        ]

    whole = widest(head)
    n = len(whole)
    if sum(whole) + n * _PADDING <= _LINE:
        return "", False, 1.0, whole
    # Wrap the headers between their words before making the font smaller or wrapping other cells.
    widths = widest([[max(x.split() or [""], key=_width) for x in row] for row in head])
    for size, scale in _SIZES[: 1 if n <= 2 else None]:
        room = (_LINE - n * _TIGHT) / scale
        for choice in whole, widths:
            if sum(choice) <= room:
                return size, True, scale, choice
    # The widest columns get equal shares of the room that the other columns do not need.
    cap = max((room - sum(sorted(widths)[:i])) / (n - i) for i in range(n))
    return size, True, scale, [min(width, cap) for width in widths]


def _width(text: str) -> float:
    """Estimate the largest width that a text can have in the font Computer Modern, in ems."""

    def one(c: str) -> float:
        if "U+" in _character(c):
            return 5.0
        return sum(
            _WIDTHS.get(x, 0.79)
            for x in unicodedata.normalize("NFKD", c)
            if not unicodedata.combining(x)
        )

    return sum(_WIDTHS.get(c) or one(c) for c in text)


def _breakable(text: str, width: float) -> str:
    """Escape a text, and allow a line break anywhere in a word that is wider than ``width``."""
    words = unicodedata.normalize("NFC", text).split(" ")
    return " ".join(
        r"\allowbreak{}".join(map(for_latex, word))
        if _width(word) > width + 1e-9
        else for_latex(word)
        for word in words
    )
