"""Recognises rankings by their column headings, or by the separators inside a cell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

SEPARATORS = ";", ">", "|", ","

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_ORDINAL = rf"(?:(?P<digits>[0-9]{{1,4}}) ?(?:st|nd|rd|th)|(?P<word>{'|'.join(_ORDINALS)}))"
_NOUN = r"(?:choice|rank(?:ed|ing)?|pref(?:erence)?|place|pick|priority|favou?rite|best)"
# These patterns are searched for in a heading that has been reduced to lower-case words and
# numbers, with single spaces between them.
_HEADINGS = [
    re.compile(rf"\b{_ORDINAL} ?{_NOUN}\b"),
    re.compile(rf"\b{_NOUN} ?(?:no |nr |number )?(?P<digits>[0-9]{{1,4}})(?:st|nd|rd|th)?$"),
    re.compile(rf"^{_ORDINAL}$"),
]


def place_named(heading: Any) -> int | None:
    """Return the place that a heading such as "1st choice" or "rank3" names, or None."""
    words = " ".join(re.findall(r"[^\W_]+", str(heading).casefold()))
    for pattern in _HEADINGS:
        if match := pattern.search(words):
            return int(match["digits"]) if match["digits"] else _ORDINALS.index(match["word"]) + 1
    return None


def place_headings(headings: Iterable[Any], titles: Mapping[str, str] | None = None) -> list[Any]:
    """Return the headings that name places in a ranking, sorted from the first place on.

    The list is empty unless the headings name at least two different places. ``titles`` are the
    variable labels of a file. A column's label is used if its heading names no place.
    """
    named = ((place_named(x) or place_named((titles or {}).get(x, "")), x) for x in headings)
    places = [(place, x) for place, x in named if place is not None]
    if len({place for place, _ in places}) < 2:
        return []
    return [heading for _, heading in sorted(places, key=lambda pair: pair[0])]


def holds_rankings(cells: Sequence[Any]) -> bool:
    """Return whether the cells look like rankings, such as "tea > coffee > milk".

    They do if, for one of the separators, most of the text cells list several names, and a name
    occurs in at least two cells on average.
    """
    texts = [cell for cell in cells if isinstance(cell, str) and cell.strip()]
    for sep in SEPARATORS:
        lists = [{x.strip().casefold() for x in text.split(sep)} - {""} for text in texts]
        n_with_several = sum(len(names) > 1 for names in lists)
        names_recur = 2 * len(set().union(*lists)) <= sum(map(len, lists))
        if 2 * n_with_several > len(lists) > 1 and names_recur:
            return True
    return False
