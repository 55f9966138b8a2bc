"""Read numbers from cells that also contain text.

Examples are "1 - Poor", "81.0 (1.2)", "12%", and detection limits such as "<0.5".
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array
from .._errors import DataError
from .._input.spelling import LIMIT, WITH_SPREAD, as_number, as_values
from .._messages import listing, show
from .._notes import Note
from .order import label_values, leading_numbers

# Percentages and amounts of money, in the form in which a spreadsheet saves them.
_WITH_UNIT = re.compile(r"[-+]?[0-9.,]+\s?[%$€£]|[$€£]\s?[0-9.,]+")
_UNDETECTED = re.compile(r"[<>≤≥].*|n\.?d\.?|b[dq]l|bl[oq][dq]?|tntc|not detected", re.I)


@dataclass(frozen=True, eq=False)
class Reading:
    """The number that was read from each label.

    Detection limits are stored as minus or plus infinity. ``ends`` then contains the labels of the
    lower and the upper limit.
    """

    values: Array
    note: Note | None = None
    ends: tuple[str | None, str | None] | None = None


def read_text(labels: Sequence[Any], name: str, where: Callable[[Any], str]) -> Reading | None:
    """Read the numbers in labels such as "12%" or "<0.5". Return None for other kinds of text.

    ``name`` is the name of the column. ``where`` describes the location of a label for a message.
    """
    if all(_WITH_UNIT.fullmatch(str(label)) for label in labels):
        values = label_values(labels)
        return None if values is None else Reading(values)
    return (
        _with_spreads(labels, name) or _with_limits(labels, name, where) or _numbered(labels, name)
    )


def limit_advice(label: Any) -> str | None:
    """Return advice if a cell looks like a result beyond a detection limit, such as 'ND'."""
    if not _UNDETECTED.fullmatch(str(label).strip()):
        return None
    return (
        "If it lies beyond a detection limit, write the limit as a number with a point, as in "
        "'<0.5' or '>50'. Do not leave it out: dropping the most extreme results biases the test."
    )


def _inner(pattern: re.Pattern[str], labels: Sequence[Any]) -> tuple[list[Any], Array | None]:
    """Match ``pattern`` to each label, and return the matches and the numbers.

    The numbers are None unless some label matches and every label is a number or contains one.
    """
    matches = [pattern.fullmatch(x.strip()) if isinstance(x, str) else None for x in labels]
    numbers = [
        as_number(x["number"] if x else label) for x, label in zip(matches, labels, strict=True)
    ]
    return matches, as_values(numbers) if any(matches) and None not in numbers else None


def _with_spreads(labels: Sequence[Any], name: str) -> Reading | None:
    """Read the first number of cells such as "81.0 (1.2)", which also give a spread."""
    matches, values = _inner(WITH_SPREAD, labels)
    if values is None:
        return None
    first = min(match[0] for match in matches if match)
    return Reading(
        values,
        Note(
            "first-number",
            f"In {show(name)}, only the first number of cells such as {first!r} is used.",
        ),
    )


def _with_limits(labels: Sequence[Any], name: str, where: Callable[[Any], str]) -> Reading | None:
    """Read a column in which some cells are detection limits, such as "<0.5" or ">50".

    All the cells beyond the limits on one side are tied. Raise DataError if such a cell cannot be
    ordered relative to another value.
    """
    matches, numbers = _inner(LIMIT, labels)
    if numbers is None:
        return None
    numbers = numbers.astype(np.float64)
    signs = np.array(
        [0 if not match else -1 if match["side"][0] in "<≤" else 1 for match in matches]
    )
    strict = np.array([bool(match) and match["side"] in "<>" for match in matches])
    ends: list[str | None] = []
    values, clauses = numbers.copy(), []
    for sign, side in ((-1, "below"), (1, "above")):
        censored, others = np.flatnonzero(signs == sign), np.flatnonzero(signs != sign)
        if not len(censored):
            ends.append(None)
            continue
        # Even the least extreme limit on this side must lie beyond every other value.
        limit = censored[np.lexsort([strict[censored], sign * numbers[censored]])[0]]
        for other in others[np.argsort(-sign * numbers[others])[:1]]:
            gap = sign * (numbers[limit] - numbers[other])
            if gap < 0 or (gap == 0 and not (strict[limit] or strict[other])):
                raise DataError(
                    f"In {show(name)}, {show(labels[limit])} ({where(labels[limit])}) may lie on "
                    f"either side of {show(labels[other])} ({where(labels[other])}), so they "
                    f"cannot be ranked. Write every value that is {labels[limit]} as that limit "
                    "too, so that they tie. Leaving them out would bias the test."
                )
        values[censored] = sign * np.inf
        ends.append(labels[limit].strip())
        clauses.append(
            f"the cells {listing(sorted(labels[i] for i in censored.tolist()))} tie {side} all "
            "others"
        )
    return Reading(
        values,
        Note("detection-limits", f"In {show(name)}, {', and '.join(clauses)}."),
        (ends[0], ends[1]),
    )


def _numbered(labels: Sequence[Any], name: str) -> Reading | None:
    """Read labels such as "1 - Poor" as the numbers with which they start."""
    values = leading_numbers(labels)
    if values is None:
        return None
    in_order = [labels[i] for i in np.argsort(values, kind="stable")]
    return Reading(
        values,
        Note(
            "numbered-labels",
            f"The labels of {show(name)} are ranked by the numbers that they start with: "
            f"{listing(in_order, 12)}. If one of them means no answer, name it in na_values.",
        ),
    )
