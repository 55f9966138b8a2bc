"""The order of labels. It is read from them or declared, and never guessed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arrays import Array
from .._input.spelling import DAY_AND_MONTH, as_values, label_text

# A hyphen is a minus sign only at the start or after a space or bracket: "T-1" is not negative.
_NUMBER = re.compile(r"((?:(?<![^\s(\[=])[-−+])?(?:[0-9]+(?:[.,][0-9]+)*|(?<!\w)\.[0-9]+))")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_CODED = re.compile(
    r"[(\[]?(?P<code>[-−+]?[0-9]{1,9})(?:(?P<joint>[-–—=:.)\](\s_]+)(?P<word>[^\W\d_].*))?", re.S
)
_SEPARATOR = re.compile(r"[=:.)\](]|\s[-–—]|[-–—]\s")
_UNIT = re.compile(
    r"(?:[nuµμmck]?[glm]|s|sec(?:ond)?|min(?:ute)?|h(?:ou)?r?|d(?:ay)?|w(?:ee)?k?|mo(?:nth)?"
    r"|y(?:ea)?r?|lb|oz|inch|f(?:ee|oo)?t|[kmgt]b)s?\b",
    re.I,
)


def label_values(labels: Sequence[Any]) -> Array | None:
    """The distinct numbers, dates or durations that labels are, or differ in."""
    values = as_values(labels)
    if values is None and all(isinstance(label, str) for label in labels):
        values = _embedded_numbers(labels)
    if values is None:
        values = leading_numbers(labels)
    return values if values is not None and len(np.unique(values)) == len(values) else None


def leading_numbers(labels: Sequence[Any]) -> Array | None:
    """The numbers of labels such as "1 - Poor", "2" and "3 (Good)"; None for any others.

    In "5 mg" and "1 g" the number is no code. So without a plain separator, the codes must be
    consecutive, and no word may be a unit.
    """
    found = [_CODED.fullmatch(label_text(label).strip()) for label in labels]
    parts = [x for x in found if x]
    if len(parts) < len(labels) or not any(x["word"] for x in parts):
        return None
    numbers = np.array([int(x["code"].replace("−", "-")) for x in parts])
    loose = [x["word"] for x in parts if x["word"] and not _SEPARATOR.search(x["joint"])]
    if loose and (np.ptp(numbers) != len(numbers) - 1 or any(map(_UNIT.match, loose))):
        return None
    return numbers


def known_order(labels: Sequence[Any]) -> Array | None:
    """The permutation that orders labels, if they carry an order."""
    values = label_values(labels)
    if values is None:
        values = _letters(labels)
    if values is None:
        values = _intervals(labels)
    return None if values is None else np.argsort(values)


def display_order(labels: Sequence[Any]) -> list[int]:
    """An order for tables that does not depend on the order of the rows: T2 before T10."""
    values = as_values(labels)
    keys = [natural_key(label) for label in labels]
    if values is not None:
        return sorted(range(len(labels)), key=lambda i: (values[i], keys[i]))
    return sorted(range(len(labels)), key=keys.__getitem__)


def natural_key(label: Any) -> tuple[list[Any], str]:
    """A sort key that reads runs of digits as numbers."""
    parts = re.split(r"([0-9]{1,18})", str(label).casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], str(label)


def merely_sorted(labels: Sequence[Any]) -> bool:
    """Whether a categorical's order may be no more than what pandas gave it by default."""
    try:
        if list(labels) == sorted(labels):
            return True
    except TypeError:
        # pandas puts numbers before text.
        return list(labels) == sorted(labels, key=lambda x: (isinstance(x, str), natural_key(x)))
    text = [str(label).casefold() for label in labels]
    return isinstance(labels[0], str) and text == sorted(text)


def _letters(labels: Sequence[Any]) -> Array | None:
    if not all(isinstance(label, str) and re.fullmatch("[A-Za-z]", label) for label in labels):
        return None
    points = np.array([ord(label) for label in labels])
    return points if np.ptp(points) == len(labels) - 1 else None


def _intervals(labels: Sequence[Any]) -> Array | None:
    """The bins of pandas.cut."""
    return as_values([getattr(label, "left", None) for label in labels])


def _embedded_numbers(labels: Sequence[str]) -> Array | None:
    if any(DAY_AND_MONTH.fullmatch(label) for label in labels):
        return None
    parts = [_NUMBER.split(label) for label in labels]
    if len({len(part) for part in parts}) > 1:
        return None
    varying = [i for i, column in enumerate(zip(*parts, strict=True)) if len(set(column)) > 1]
    if len(varying) != 1 or varying[0] % 2 == 0:
        return None
    texts = [part[varying[0]] for part in parts]
    # "1,000 mg" has two readings. So has "1.000 mg" beside "500 mg", and "v1.10" beside "v1.9".
    marks = ",." if any(re.fullmatch("[-+]?[0-9]{2,}", text) for text in texts) else ","
    if any((found := _THOUSANDS.fullmatch(text)) and found[1] in marks for text in texts):
        return None
    decimals = [text.replace(",", ".").partition(".")[2] for text in texts]
    if len({len(d) for d in decimals if d}) > 1 and any(d[1:].endswith("0") for d in decimals):
        return None
    return as_values([text.replace(",", ".") for text in texts])
