"""Detect columns that are analysed as treatments but may be IDs, counts or other measurements."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import DataError
from ..._input.counts import SHEET_COUNTS, count_columns
from ..._input.source import SUBJECT_NAME
from ..._messages import show
from ..._notes import Note
from ..counts import ranked_counts, sheet_counts
from ..order import known_order

ID_NAME = re.compile(
    rf"{SUBJECT_NAME.pattern}|unnamed: 0|__index_level_\d+__|#|(index|row)[ _.]?(no\.?|nr|number)?",
    re.I,
)
_OTHER_NAME = re.compile(r"(age|sex|gender|p[-_. ]?val(ue)?)([ _.(].*)?|arm|group", re.I)


def suspect_notes(
    frame: pd.DataFrame,
    numbers: Array | None,
    id_error: Callable[[Any], DataError] | None,
    takes_counts: bool,
) -> list[Note]:
    """Return notes on the columns that may not be treatments.

    ``numbers`` is an array of columns x rows. If ``id_error`` is given, it makes the error that is
    raised for a column that numbers the rows.
    """
    names = frame.columns.tolist()
    labelled = {i for i, dtype in enumerate(frame.dtypes) if dtype == "category"}
    foreign = labelled | {i for i, name in enumerate(names) if _OTHER_NAME.fullmatch(str(name))}
    ids: set[int] = set()
    if 2 * len(foreign) >= len(names):
        foreign = set()
    if numbers is not None and numbers.shape[1] > 2:
        ids, foreign = _ids(names, numbers, id_error), foreign | _off_scale(numbers)
    counts = ranked_counts(count_columns(frame, SHEET_COUNTS), names)
    return sheet_counts(counts, ranked=True, takes_counts=takes_counts) + [
        Note(
            "suspect-column",
            f"The column {show(names[i])} is analysed as a treatment, but looks like "
            + ("an ID" if i in ids else "a measurement on another scale")
            + ". If so, name the columns to analyse with columns= (--columns); if it is each "
            "subject's group, give it to from_wide as between= (--between).",
        )
        for i in sorted(ids | foreign)
        if names[i] not in counts
    ]


def left_out_counts(whole: pd.DataFrame, used: Collection[Any], takes_counts: bool) -> list[Note]:
    """Return notes on the columns that may contain counts but were left out by ``columns=``."""
    unused = (x for x in count_columns(whole, SHEET_COUNTS) if x not in used)
    return sheet_counts(unused, ranked=False, takes_counts=takes_counts)


def _ids(
    names: Sequence[Any], values: Array, id_error: Callable[[Any], DataError] | None
) -> set[int]:
    """Return the positions of the columns that may be IDs.

    A column is certainly an ID if there are many rows and it is the only column of consecutive
    whole numbers. In that case, the error from ``id_error`` is raised if that function is given and
    the column's name is text.
    """
    steps, b = np.diff(np.sort(values, axis=1), axis=1), values.shape[1]
    whole = (values == np.floor(values)).all(axis=1) & (steps > 0).all(axis=1)
    counting = whole & (steps == 1).all(axis=1)
    counting &= counting.sum() == 1
    rising = np.diff(values, axis=1).min(axis=1) > 0
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    id_columns, in_sequence = set(), known_order(names) is not None
    for i, name in enumerate(names):
        numbered = counting[i] and b > max(5, len(names))
        if id_error and numbered and isinstance(name, str):
            raise id_error(name)
        in_order = rising[i] and not in_sequence and b > (3 if counting[i] else 7)
        apart = low[i] > np.fmax.reduce(np.delete(high, i))
        if (
            ID_NAME.fullmatch(str(name))
            or numbered
            or (id_error and whole[i] and (apart or in_order))
        ):
            id_columns.add(i)
    return id_columns


def _off_scale(values: Array) -> set[int]:
    """Return the positions of the columns that seem to be measured on another scale.

    The typical column is the one with the median midrange. A column is on another scale if its
    range does not overlap that of the typical column, and its values are also over three times
    larger, over three times smaller, or very far away.
    """
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    filled = np.flatnonzero(~np.isnan(low))
    if len(filled) < 3 or np.abs(high[filled]).max() > 1e300:
        return set()
    middle = low / 2 + high / 2
    typical = filled[np.argsort(middle[filled])[len(filled) // 2]]
    gap = np.maximum(low - high[typical], low[typical] - high)
    near = filled[gap[filled] <= 0]
    reach, size = high[near].max() - low[near].min(), np.abs(middle)
    unlike = (size > 3 * size[typical]) | (3 * size < size[typical]) | (gap > reach)
    outlying = np.flatnonzero((gap > 0) & unlike & (reach > 0))
    # If few columns overlap, the treatments are simply far apart.
    return set(outlying.tolist()) if len(near) > len(outlying) else set()
