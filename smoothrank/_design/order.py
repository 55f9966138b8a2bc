"""Find the order of labels.

An order is either declared by the user or read from the labels themselves. It is never guessed.
"""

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
    """Return the number, date or duration that each label represents.

    A label may be such a value itself, or may contain a number, as "10 mg" does. Return None unless
    every label has a value and all the values are different.
    """
    values = as_values(labels)
    if values is None and all(isinstance(label, str) for label in labels):
        values = _embedded_numbers(labels)
    if values is None:
        values = leading_numbers(labels)
    return values if values is not None and len(np.unique(values)) == len(values) else None


def leading_numbers(labels: Sequence[Any]) -> Array | None:
    """Return the codes that begin labels such as "1 - Poor", "2" and "3 (Good)", or else None.

    In labels such as "5 mg" and "1 g", the number is an amount and not a code. Therefore, if a
    label has no clear separator after its number, the numbers must be consecutive and the word must
    not be a unit.
    """
    matches = [_CODED.fullmatch(label_text(label).strip()) for label in labels]
    parts = [match for match in matches if match]
    if len(parts) < len(labels) or not any(match["word"] for match in parts):
        return None
    numbers = np.array([int(match["code"].replace("−", "-")) for match in parts])
    loose = [
        match["word"] for match in parts if match["word"] and not _SEPARATOR.search(match["joint"])
    ]
    if loose and (np.ptp(numbers) != len(numbers) - 1 or any(map(_UNIT.match, loose))):
        return None
    return numbers


def known_order(labels: Sequence[Any]) -> Array | None:
    """Return the permutation that sorts the labels, or None if they do not imply an order."""
    values = label_values(labels)
    if values is None:
        values = _letters(labels)
    if values is None:
        values = _intervals(labels)
    return None if values is None else np.argsort(values)


def display_order(labels: Sequence[Any]) -> list[int]:
    """Return an order for tables that does not depend on the row order. T2 comes before T10."""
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
    """Whether the labels are in sorted order, which pandas gives a categorical by default."""
    try:
        if list(labels) == sorted(labels):
            return True
    except TypeError:
        # pandas puts numbers before text.
        return list(labels) == sorted(labels, key=lambda x: (isinstance(x, str), natural_key(x)))
    text = [str(label).casefold() for label in labels]
    return isinstance(labels[0], str) and text == sorted(text)


def _letters(labels: Sequence[Any]) -> Array | None:
    """Return the character codes if the labels are consecutive single letters, or else None."""
    if not all(isinstance(label, str) and re.fullmatch("[A-Za-z]", label) for label in labels):
        return None
    points = np.array([ord(label) for label in labels])
    return points if np.ptp(points) == len(labels) - 1 else None


def _intervals(labels: Sequence[Any]) -> Array | None:
    """Return the left ends if the labels are intervals, as from pandas.cut, or else None."""
    return as_values([getattr(label, "left", None) for label in labels])


def _embedded_numbers(labels: Sequence[str]) -> Array | None:
    """Return the numbers in labels that differ only in one number, such as "T1" and "T2".

    Return None for other labels, and for numbers that can be read in more than one way.
    """
    if any(DAY_AND_MONTH.fullmatch(label) for label in labels):
        return None
    parts = [_NUMBER.split(label) for label in labels]
    if len({len(part) for part in parts}) > 1:
        return None
    varying = [i for i, column in enumerate(zip(*parts, strict=True)) if len(set(column)) > 1]
    if len(varying) != 1 or varying[0] % 2 == 0:
        return None
    texts = [part[varying[0]] for part in parts]
    # "1,000 mg" can mean one or one thousand. "1.000 mg" is also ambiguous if another label is "500
    # mg", and so is "v1.10" if another label is "v1.9".
    marks = ",." if any(re.fullmatch("[-+]?[0-9]{2,}", text) for text in texts) else ","
    if any((match := _THOUSANDS.fullmatch(text)) and match[1] in marks for text in texts):
        return None
    decimals = [text.replace(",", ".").partition(".")[2] for text in texts]
    if len({len(d) for d in decimals if d}) > 1 and any(d[1:].endswith("0") for d in decimals):
        return None
    return as_values([text.replace(",", ".") for text in texts])
