"""Read and check the headings of wide data or of a table of counts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import DataError
from ..._input.frames import place_in, plain
from ..._input.source import FILE_FACTS, Source
from ..._input.spelling import label_text
from ..._messages import listing, show
from ..._notes import Note
from ..order import known_order, merely_sorted
from ..values import Values, column_values

TREATMENT_NAME = re.compile(
    r"(treat(ment)?|trt|condition|group|arm|dose|dosage|conc(entration)?|method|algorithm|model"
    r"|classifier|product|sample|variety|drug|diet|temp(erature)?|week|day|year|level)s?"
    r"([ _.(].*)?",
    re.I,
)


def labels_of(index: pd.Index, what: str) -> list[Any]:
    """Return the labels of an index. Raise DataError unless there are two or more, all distinct.

    A constant level of a MultiIndex, such as a pivot table has, is dropped. ``what`` names the
    labels in an error message.
    """
    labels = index.tolist()
    if isinstance(index, pd.MultiIndex):
        levels = [level for level in zip(*labels, strict=True) if len(set(level)) > 1]
        rows = zip(*levels, strict=True)
        labels = (
            list(levels[0]) if len(levels) == 1 else [":".join(map(label_text, r)) for r in rows]
        )
    if len(labels) < 2:
        raise DataError(f"There must be two or more {what}; found {listing(index) or 'none'}.")
    if any(pd.isna(label) is True or not label_text(label).strip() for label in labels):
        raise DataError(f"One of the {what} has no label. Name it, or drop it.")
    label, times = Counter(map(label_text, labels)).most_common(1)[0]
    if times > 1 or len(set(labels)) < len(labels):
        raise DataError(f"{times} of the {what} are labelled {label!r}. Give each its own label.")
    return labels


def read_column(frame: pd.DataFrame, position: int) -> Values:
    """Read the column at ``position`` as numbers. An error names the cell that cannot be read."""
    name, column = str(frame.columns[position]), plain(frame.iloc[:, position])
    facts = frame.attrs.get(FILE_FACTS, {})
    file_facts = {kind: facts.get(kind, {}) for kind in ("cells", "codes")}
    source = Source({name: column}, place=lambda row: place_in(frame, row), **file_facts)
    return column_values(column, name, source)


def margin_error(label: Any, what: str) -> DataError:
    return DataError(
        f"The {what} {show(label)} looks like a total or a mean of the others, not data. "
        "Remove it; or, if it is data, rename or move it."
    )


def order_notes(labels: Sequence[Any], what: str) -> list[Note]:
    """Return a note that says that the labels are ordered by their position.

    The note is given if the labels imply a different order, or if they imply none and seem to be
    only sorted alphabetically.
    """
    order = known_order(labels)
    if order is None and not (len(labels) > 2 and merely_sorted(labels)):
        return []
    if order is not None and (order == np.arange(len(labels))).all():
        return []
    return [
        Note(
            "given-order",
            f"The {what} are taken in the order given, lowest first: {listing(labels)}.",
        )
    ]


def unlike(name: str, *taken: str) -> str:
    """Append underscores to ``name`` until it differs from all the names in ``taken``."""
    return unlike(f"{name}_", *taken) if name in taken else name
