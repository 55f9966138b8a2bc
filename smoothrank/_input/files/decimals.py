"""Decimal points, decimal commas and thousands separators."""

from __future__ import annotations

import re
from collections.abc import Sequence

_SPACES = " '’\u00a0\u202f\u2009"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACES}][0-9]{{3}})+"
    body = rf"(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(rf"[-+−]?(?:{body})(?:[eE][-+]?[0-9]+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}
_EITHER = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def with_point(text: str, decimal: str) -> str | None:
    """Rewrite the text of a number with a decimal point and without thousands separators.

    ``decimal`` is the mark that the text uses. Returns None if the text is not such a number.
    """
    return text.translate(_PLAIN[decimal]) if _NUMBER[decimal].fullmatch(text) else None


def evident_mark(texts: Sequence[str]) -> str | None:
    """Return the decimal mark of most of the unambiguous numbers, or None if there are none."""
    votes = {".": 0, ",": 0}
    for text in texts:
        if "." in text or "," in text:
            fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
            if len(fits) == 1:
                votes[fits[0]] += 1
                if votes[fits[0]] > 500:
                    break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def two_readings(texts: Sequence[str]) -> list[str]:
    """Return the texts such as 1,234 and 1.234, whose mark may be decimal or separate thousands."""
    return [text for text in texts if _EITHER.fullmatch(text)]
