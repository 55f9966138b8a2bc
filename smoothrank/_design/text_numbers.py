"""Numbers that come with more text: "1 - Poor", "81.0 (1.2)", "12%", and limits such as "<0.5"."""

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

# As a spreadsheet saves percentages and money.
_WITH_UNIT = re.compile(r"[-+]?[0-9.,]+\s?[%$€£]|[$€£]\s?[0-9.,]+")
_UNDETECTED = re.compile(r"[<>≤≥].*|n\.?d\.?|b[dq]l|bl[oq][dq]?|tntc|not detected", re.I)


@dataclass(frozen=True, eq=False)
class Reading:
    """A number for each label. ``ends`` names what minus and plus infinity stand for, if limits."""

    values: Array
    note: Note | None = None
    ends: tuple[str | None, str | None] | None = None


def read_text(labels: Sequence[Any], name: str, where: Callable[[Any], str]) -> Reading | None:
    """The numbers in labels such as "12%" or "<0.5"; None if they are of no such kind."""
    if all(_WITH_UNIT.fullmatch(str(label)) for label in labels):
        values = label_values(labels)
        return None if values is None else Reading(values)
    return (
        _with_spreads(labels, name) or _with_limits(labels, name, where) or _numbered(labels, name)
    )


def limit_advice(label: Any) -> str | None:
    """What to do about a cell such as 'ND' or '<LOD', if it is one."""
    if not _UNDETECTED.fullmatch(str(label).strip()):
        return None
    return (
        "If it lies beyond a detection limit, write the limit as a number with a point, as in "
        "'<0.5' or '>50'. Do not leave it out: dropping the most extreme results biases the test."
    )


def _inner(pattern: re.Pattern[str], labels: Sequence[Any]) -> tuple[list[Any], Array | None]:
    """Each label's match, and the numbers if every label is one or holds one."""
    found = [pattern.fullmatch(x.strip()) if isinstance(x, str) else None for x in labels]
    numbers = [
        as_number(x["number"] if x else label) for x, label in zip(found, labels, strict=True)
    ]
    return found, as_values(numbers) if any(found) and None not in numbers else None


def _with_spreads(labels: Sequence[Any], name: str) -> Reading | None:
    found, values = _inner(WITH_SPREAD, labels)
    if values is None:
        return None
    first = min(x[0] for x in found if x)
    return Reading(
        values,
        Note(
            "first-number",
            f"In {show(name)}, only the first number of cells such as {first!r} is used.",
        ),
    )


def _with_limits(labels: Sequence[Any], name: str, where: Callable[[Any], str]) -> Reading | None:
    found, numbers = _inner(LIMIT, labels)
    if numbers is None:
        return None
    numbers = numbers.astype(np.float64)
    signs = np.array([0 if not x else -1 if x["side"][0] in "<≤" else 1 for x in found])
    strict = np.array([bool(x) and x["side"] in "<>" for x in found])
    ends: list[str | None] = []
    values, told = numbers.copy(), []
    for sign, side in ((-1, "below"), (1, "above")):
        own, others = np.flatnonzero(signs == sign), np.flatnonzero(signs != sign)
        if not len(own):
            ends.append(None)
            continue
        # The loosest limit must be clear of every other value.
        limit = own[np.lexsort([strict[own], sign * numbers[own]])[0]]
        for other in others[np.argsort(-sign * numbers[others])[:1]]:
            gap = sign * (numbers[limit] - numbers[other])
            if gap < 0 or (gap == 0 and not (strict[limit] or strict[other])):
                raise DataError(
                    f"In {show(name)}, {show(labels[limit])} ({where(labels[limit])}) may lie on "
                    f"either side of {show(labels[other])} ({where(labels[other])}), so they "
                    f"cannot be ranked. Write every value that is {labels[limit]} as that limit "
                    "too, so that they tie. Leaving them out would bias the test."
                )
        values[own] = sign * np.inf
        ends.append(labels[limit].strip())
        told.append(
            f"the cells {listing(sorted(labels[i] for i in own.tolist()))} tie {side} all others"
        )
    return Reading(
        values,
        Note("detection-limits", f"In {show(name)}, {', and '.join(told)}."),
        (ends[0], ends[1]),
    )


def _numbered(labels: Sequence[Any], name: str) -> Reading | None:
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
