"""Keep a label in a right-to-left script, such as Hebrew or Arabic, in place in English text.

By the rules of Unicode, the numbers and signs after such a label, and the next label too, are shown
together with it from right to left. A left-to-right mark at each side of the label prevents this.
The mark has no width, and it works in browsers, in Word and in plain text.
"""

from __future__ import annotations

import re
import unicodedata

_MARK = "\u200e"
# These control characters set the direction of the text that follows them. They are removed,
# because their effect can continue past the end of a label.
_CONTROLS = dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)])
# The patterns are matched against a copy of the text in which `_kind` has replaced each character.
# One space, one sign or one number between two words is a part of the label. Anything else, such
# as a comma or " - ", separates two labels.
_WORD, _NUMBER, _JOINT = "R[RM]*", r"0+(?:[-.,/:]0+)*%?", r"""(?:' |[-"'./_ ])"""
_WORDS = rf"{_WORD}(?:(?:{_JOINT}?{_NUMBER}{_JOINT}?|{_JOINT}){_WORD})*(?:{_NUMBER})?"
# Hebrew can end a word with an apostrophe. It is a quotation mark if the label starts with one.
_LABEL = re.compile(rf"(?<='){_WORDS}|{_WORDS}(?:'(?!L))?")


def has_right_to_left(text: str) -> bool:
    return not text.isascii() and any(
        c.isalpha() and unicodedata.bidirectional(c) in ("R", "AL") for c in text
    )


def stretches(text: str) -> list[tuple[str, bool]]:
    """Split the text into parts, and say for each part whether it runs from right to left.

    The left-to-right marks are put in the parts that run from left to right.
    """
    if not has_right_to_left(text):
        return [(text, False)]
    text, parts, end = text.translate(_CONTROLS), list[tuple[str, bool]](), 0
    for label in _LABEL.finditer("".join(map(_kind, text))):
        before = text[end : label.start()]
        before = _MARK + before.removeprefix(_MARK) if parts else before
        end, label_part = label.end(), text[label.start() : label.end()]
        # A sign at the end of a label stays with it only if a right-to-left mark follows.
        label_part += "\u200f" if label_part.endswith(("'", "%")) else ""
        parts += [(before.removesuffix(_MARK) + _MARK, False), (label_part, True)]
    return [*parts, (_MARK + text[end:].removeprefix(_MARK), False)]


def in_order(text: str) -> str:
    """Put a mark at each side of every right-to-left label, unless a mark is already there."""
    return "".join(part for part, _ in stretches(text))


def _kind(character: str) -> str:
    """Return the class of a character, for the patterns above.

    The class is R for a right-to-left character, L for another letter, M for an accent and 0 for a
    digit. Any other character is returned as it is.
    """
    kind = unicodedata.bidirectional(character)
    # smoothrank never writes Arabic or Persian digits, so such a digit belongs to a label.
    if kind in ("R", "AL", "AN") or "\u06f0" <= character <= "\u06f9":
        return "R"
    if character == _MARK:
        return character
    return {"L": "L", "NSM": "M", "BN": "M", "EN": "0"}.get(kind, character)
