"""Reads PrefLib's files of rankings: .soc, .soi, .toc and .toi.

Lines of the form "# KEY: value" come first. Each later line has a count, a colon and a ranking of
the items' numbers. Braces enclose tied items, as in "6: 2, {1, 3}".
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..._errors import DataError
from ..._messages import listing, show
from ..._notes import Note
from ..spelling import tidy

_KEY = re.compile(r"^[ \t]*#\s*(NUMBER\s+ALTERNATIVES|ALTERNATIVE\s+NAME\s+\d+)\s*:", re.I | re.M)
# The older format starts with the number of items, names them, and then gives three totals.
_OLDER = re.compile(
    r"\s*\d+\s*\n\s*1,.*\n(?:\s*\d+,.*\n)+?\s*\d+,\s*\d+,\s*\d+\s*\n\s*\d+,\s*[\d{]"
)
_NAME = re.compile(r"ALTERNATIVE NAME ([0-9]{1,9})")
_NUMBER = r"\s*[0-9]{1,9}\s*"
_PLACE = rf"(?:{_NUMBER}|\s*\{{{_NUMBER}(?:,{_NUMBER})*\}}\s*)"
_ORDER = re.compile(rf"\s*([0-9]{{1,18}})\s*:((?:{_PLACE}(?:,{_PLACE})*)?)\s*")
_TYPES = "soc", "soi", "toc", "toi"


@dataclass(frozen=True, eq=False)
class Preferences:
    """The names of the items, and each distinct ranking with its count.

    A ranking is a list of places. A place is a list of the items that share it, and each item is
    given by its position in ``names``.
    """

    names: list[str]
    rankings: list[list[list[int]]]
    counts: list[int]
    notes: list[Note]


def is_preflib(text: str) -> bool:
    start = text[:100_000].replace("\r\n", "\n").replace("\r", "\n")
    return bool((start.lstrip().startswith("#") and _KEY.search(start)) or _is_older(start))


def _is_older(text: str) -> bool:
    first = text.partition("\n")[0].strip()
    return first.isdecimal() and bool(_OLDER.match(text))


def preferences(text: str, notes: list[Note]) -> Preferences:
    """Parse the text of a PrefLib file, and check it against the totals that it declares."""
    lines = [(i, x.strip()) for i, x in enumerate(re.split(r"\r\n|\r|\n", text), 1) if x.strip()]
    if not lines[0][1].startswith("#"):
        raise DataError(
            "This is PrefLib's older format, which is not read. Download the file again from "
            "PrefLib, whose files now start with lines such as '# DATA TYPE: soc'."
        )
    header = _header([(i, line) for i, line in lines if line.startswith("#")])
    if (kind := header.get("DATA TYPE", "toi").casefold()) not in _TYPES:
        raise DataError(
            f"This PrefLib file has the data type {show(kind)}, which is not a type of ranking. "
            f"Only {listing(_TYPES)} are read."
        )
    names = {int(x[1]): name for key, name in header.items() if (x := _NAME.fullmatch(key))}
    _check_names(names)
    _check_total(header, "NUMBER ALTERNATIVES", len(names))
    positions = {number: i for i, number in enumerate(sorted(names))}
    counted_rankings = [
        _ranking(i, line, positions) for i, line in lines if not line.startswith("#")
    ]
    counts = [count for count, _ in counted_rankings]
    _check_total(header, "NUMBER VOTERS", sum(counts))
    return Preferences(
        [names[x] for x in positions], [x for _, x in counted_rankings], counts, notes
    )


def _header(lines: list[tuple[int, str]]) -> dict[str, str]:
    header: dict[str, str] = {}
    for number, line in lines:
        key, _, value = line[1:].partition(":")
        key = " ".join(key.upper().split())
        if key in header and _NAME.fullmatch(key):
            raise DataError(f"Line {number} gives {key} a second time. Name each item once.")
        header[key] = tidy(value)
    return header


def _check_names(names: dict[int, str]) -> None:
    seen: dict[str, int] = {}
    for number, name in names.items():
        if not name or seen.setdefault(name, number) != number:
            fault = f"repeats the name {show(name)}" if name else "is empty"
            raise DataError(f"ALTERNATIVE NAME {number} {fault}. Give each item its own name.")


def _check_total(header: dict[str, str], key: str, actual: int) -> None:
    """Raise DataError if the header has ``key``, and its value differs from ``actual``."""
    if key in header and header[key].lstrip("0") != str(actual).lstrip("0"):
        raise DataError(
            f"The file says '{key}: {header[key]}', but its lines give {actual:,}. It may be "
            "incomplete. Get the whole file, or correct that line if you changed the data."
        )


def _ranking(number: int, line: str, positions: dict[int, int]) -> tuple[int, list[list[int]]]:
    """Parse the line with the line number ``number``, and return its count and its ranking.

    ``positions`` maps the number of each item in the file to its position among the names.
    """
    match = _ORDER.fullmatch(line)
    if not match:
        raise DataError(
            f"Line {number} of the file, {show(line)}, is not a count and a ranking. Write it as "
            "in '6: 2,{1,3}', where the braces enclose tied items."
        )
    places = [re.findall(r"[0-9]+", x) for x in re.findall(r"\{.*?\}|[0-9]+", match[2])]
    try:
        return int(match[1]), [[positions[int(item)] for item in place] for place in places]
    except KeyError as error:
        raise DataError(
            f"Line {number} of the file, {show(line)}, ranks item {error}, which no ALTERNATIVE "
            "NAME line declares. Correct the number, or add that line."
        ) from None
