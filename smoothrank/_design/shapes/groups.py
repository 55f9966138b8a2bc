"""Convert data with a column or a list for each independent group to a one-way study."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import DataError
from ..._formula.terms import Factor, Formula, Response
from ..._input.frames import place_in, ragged_frame
from ..._input.source import Source, file_notes
from ..._input.unread import unread_notes, with_unread
from ..._messages import show
from ..factors import check_treatments
from ..handling import Handling
from ..quantity import UNNAMED
from ..spec import Study
from ..study import build_study
from . import summaries
from .headings import labels_of, order_notes, unlike
from .places import with_choices_advice
from .sheet import (
    GroupOptions,
    as_categorical,
    load,
    position_of,
    read_cells,
    row_labels,
    text_column_error,
    treatment_term,
)
from .suspects import ID_NAME, left_out_counts, suspect_notes


def groups_study(samples: Any, options: GroupOptions) -> Study:
    lists = isinstance(samples, Mapping | list | tuple)
    whole = ragged_frame(samples) if lists else load(samples, options.columns)
    try:
        return _study(whole, lists, options)
    except DataError as error:
        raise with_unread(with_choices_advice(error, whole), whole) from None


def _study(whole: pd.DataFrame, lists: bool, options: GroupOptions) -> Study:
    """Build the study from the sheet ``whole``. ``lists`` is true if it was made from lists."""
    columns, ordered, levels = options.columns, options.ordered, options.levels
    frame = whole if columns is None else whole.iloc[:, [position_of(whole, x) for x in columns]]
    labels = row_labels(whole, frame)
    names, b = labels_of(frame.columns, "groups"), len(frame)
    check_treatments(len(names), "The data", blocked=False)
    for name in names if columns is None and not lists else ():
        if ID_NAME.fullmatch(str(name)):
            raise _id_error(name)

    def place(cell: int) -> str:
        return f"{place_in(frame, cell % b)}, column {show(names[cell // b])}"

    try:
        cells = read_cells(
            frame,
            levels,
            lambda position, numeric: text_column_error(frame, position, numeric),
            place,
        )
    except DataError as error:
        raise summaries.unreadable(error, whole, labels) from None
    notes = [*cells.notes, *(order_notes(names, "groups") if ordered else [])]
    if columns is None:
        notes += unread_notes(whole)
    # Lists come from a program, so they are not checked for a summary that was typed below the
    # data.
    if not lists:
        notes += left_out_counts(whole, frame.columns, takes_counts=False)
        notes += summaries.check_rows(
            whole, None if cells.numbers is None else cells.numbers.T, labels
        )
    if cells.numbers is not None and not lists:
        summaries.refuse_ragged_feet(cells.numbers)
        if columns is None:
            notes += suspect_notes(frame, cells.numbers, None, takes_counts=False)

    # Blank cells below the last value of a column are not observations. Blank cells above it are
    # missing observations, and are reported as dropped.
    inside = np.flatnonzero(np.logical_or.accumulate(~cells.missing[:, ::-1], axis=1)[:, ::-1])
    group = frame.columns.name if isinstance(frame.columns.name, str) else "group"
    value = unlike(UNNAMED, group)
    source = Source(
        {
            value: cells.response.iloc[inside],
            group: as_categorical(names, inside // max(b, 1), ordered),
        },
        place=lambda cell: place(inside[cell]),
        codes={value: cells.codes} if cells.codes else {},
        notes=(*file_notes(whole, frame.columns), *notes),
        row_noun="cell",
    )
    text = f"{value} ~ {treatment_term(group, ordered)}"
    return build_study(
        Formula(text, Response(value, value), (Factor(group),), ()), source, Handling()
    )


def _id_error(name: Any) -> DataError:
    return DataError(
        f"The column {show(name)} looks like an ID, not a group. If the columns are independent "
        "groups, name them with columns= (--columns). If each row is one subject, the columns are "
        f"not independent, so use SmoothRank.from_wide with block={show(name)} (--wide --block)."
    )
