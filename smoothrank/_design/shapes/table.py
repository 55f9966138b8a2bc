"""Build a study from a table of counts.

The rows are the treatments. The columns are ordered categories, or the ranks within blocks.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._engine.layout import pooled_layout
from ..._errors import DataError
from ..._formula.terms import Factor, Formula, Response, quote
from ..._input.files import as_file
from ..._input.frames import place_in, whole_frame
from ..._input.source import FILE_FACTS, Source, file_notes
from ..._input.spelling import as_number, is_margin_name
from ..._input.unread import unread_notes, with_unread
from ..._messages import listing, show
from ..._notes import Note
from ..factors import check_treatments
from ..handling import Handling
from ..order import known_order
from ..quantity import Quantity
from ..response import Scale
from ..rows import whole_counts
from ..spec import COMPLETE, INCOMPLETE, DesignSpec, Study
from ..study import build_study
from .headings import (
    TREATMENT_NAME,
    labels_of,
    margin_error,
    order_notes,
    read_column,
    unlike,
)
from .places import with_choices_advice
from .sheet import as_categorical, treatment_term


def table_study(data: Any, ordered: bool, blocks: bool) -> Study:
    """Load a table of counts and build its study. With ``blocks``, the columns are ranks."""
    whole = whole_frame(data)
    try:
        # A file that stores names for its rows does not need a column of labels.
        needs_labels = as_file(data) is not None and whole.index.equals(pd.RangeIndex(len(whole)))
        return _study(whole, needs_labels, ordered, blocks)
    except DataError as error:
        # A table of rank counts may have places as its headings too.
        has_counts = any(dtype.kind in "iuf" for dtype in whole.dtypes.iloc[1:])
        error = error if has_counts else with_choices_advice(error, whole)
        raise with_unread(error, whole) from None


def _study(whole: pd.DataFrame, from_file: bool, ordered: bool, blocks: bool) -> Study:
    frame, notes = _with_labels(whole, from_file)
    levels, categories = labels_of(frame.index, "rows"), labels_of(frame.columns, "columns")
    treatment = frame.index.name if isinstance(frame.index.name, str) else "treatment"
    check_treatments(len(levels), treatment, blocks)
    counts = _counts(frame)
    notes += _margins(counts, levels, categories)
    notes += order_notes(categories, "categories") + (
        order_notes(levels, "treatments") if ordered else []
    )
    term = treatment_term(treatment, ordered)
    if blocks:
        in_order = known_order(categories)
        if in_order is not None and (np.diff(in_order) != 1).any():
            raise DataError(
                f"The columns must be the ranks in order from 1, but are {listing(categories)}."
            )
        return _rank_table(
            counts=counts,
            levels=levels,
            treatment=treatment,
            ordered=ordered,
            text=f"rank ~ {term} | block",
            notes=notes,
        )

    response = frame.columns.name if isinstance(frame.columns.name, str) else "category"
    response = unlike(response, treatment)
    rows, columns = np.indices(counts.shape).reshape(2, -1)

    source = Source(
        {
            response: as_categorical(categories, columns, True),
            treatment: as_categorical(levels, rows, ordered),
        },
        weights=pd.Series(counts.ravel()),
        weighed_by=None,
        notes=tuple(notes),
    )
    text = f"C({quote(response)}, ordered) ~ {term}"
    return build_study(
        Formula(text, Response(response, response), (Factor(treatment),), ()),
        source,
        Handling(missing="raise"),
    )


def _with_labels(frame: pd.DataFrame, from_file: bool) -> tuple[pd.DataFrame, list[Note]]:
    """Move the treatments' labels to the index, if they are in a column."""
    notes = [*file_notes(frame, frame.columns), *unread_notes(frame)]
    unlabelled = frame.index.name is None and frame.index.inferred_type == "integer"
    if not unlabelled or frame.shape[1] < 2 or not len(frame):
        return frame, notes
    names, first = frame.columns.tolist(), frame.iloc[:, 0].dropna().tolist()
    position: int | None = 0
    if not first or any(as_number(label) is not None for label in first):
        position = _numeric_labels(frame, names, from_file)
        name = show(names[position or 0])
        if position is not None:
            notes.append(
                Note(
                    "label-column",
                    f"The column {name} is taken as the treatments' labels, not as counts.",
                )
            )
        elif isinstance(names[0], str) and known_order(names) is None and _steps(first).all():
            notes.append(
                Note(
                    "count-column",
                    f"The column {name} is taken as counts. If it is labels, make it the index.",
                )
            )
    if position is None:
        return frame, notes
    labels = pd.Index(frame.iloc[:, position].array, name=str(names[position]))
    return frame.iloc[:, [i for i in range(len(names)) if i != position]].set_axis(labels), notes


def _numeric_labels(frame: pd.DataFrame, names: list[Any], from_file: bool) -> int | None:
    """Return the position of the numeric column that contains the treatments' labels, or None.

    A file has no index, so a table from a file is expected to have such a column. DataError is
    raised if a column could be either labels or counts.
    """
    if len(names) < 3 or known_order(names) is not None:
        return None
    # Whether the frame still has the columns of its file may decide whether there is an error. It
    # must never change a result.
    as_read = frame.attrs.get(FILE_FACTS, {}).get("headers") == names
    for position in (0, len(names) - 1):
        name, steps = names[position], _steps(frame.iloc[:, position].tolist())
        if not isinstance(name, str) or is_margin_name(name):
            continue
        numbered = len(steps) > 0 and (steps == 1).all()
        breaks_sequence = known_order(names[:position] + names[position + 1 :]) is not None
        if breaks_sequence and numbered:
            return position
        if position == 0 and steps.all() and (breaks_sequence or (numbered and len(steps) > 2)):
            if from_file or as_read:
                return 0
            raise _labels_or_counts(name)
    if not frame.iloc[:, 0].is_unique:
        return 0 if from_file else None
    if from_file or (
        TREATMENT_NAME.fullmatch(str(names[0])) and not TREATMENT_NAME.fullmatch(str(names[1]))
    ):
        return 0
    if as_read:
        raise _labels_or_counts(names[0])
    return None


def _labels_or_counts(name: Any) -> DataError:
    return DataError(
        f"The column {show(name)} could be the treatments' labels or counts. If it contains "
        f"labels, pass frame.set_index({show(name)}). If it contains counts, pass "
        "frame.rename_axis('treatment'). In a file, give the treatments a first column of their "
        "own, with labels that are text."
    )


def _steps(values: list[Any]) -> Array:
    """Return the increase from each number to the next, or zero where there is no increase."""
    numbers = np.array([as_number(value) for value in values], dtype=np.float64)
    with np.errstate(invalid="ignore"):
        return np.fmax(np.diff(numbers), 0)


def _counts(frame: pd.DataFrame) -> Array:
    """Return the cells as an array of counts. Raise DataError if a cell is empty or not a count."""
    columns = [read_column(frame, i) for i in range(frame.shape[1])]
    for name, column in zip(frame.columns, columns, strict=True):
        if column.missing.any():
            row = place_in(frame, int(np.argmax(column.missing)))
            raise DataError(f"Column {show(name)} has no count in {row}. Write 0 for none.")
    return np.column_stack([whole_counts(column.values, "The table's cells") for column in columns])


def _margins(counts: Array, levels: list[Any], categories: list[Any]) -> list[Note]:
    """Check whether the last row or column is a total.

    Raise DataError if it clearly is one. Return a note if it only equals the sum of the others.
    """
    sides = (counts, levels[-1], "row"), (counts.T, categories[-1], "column")
    sums = [len(t) > 2 and t[-1].any() and (t[-1] == t[:-1].sum(axis=0)).all() for t, _, _ in sides]
    notes = []
    for (_, label, what), is_sum in zip(sides, sums, strict=True):
        if (is_margin_name(label) and (is_sum or str(label).casefold() != "all")) or all(sums):
            raise margin_error(label, what)
        if is_sum:
            notes.append(
                Note(
                    "table-margin",
                    f"The last {what} is the sum of the others. If it is a total, remove it.",
                )
            )
    return notes


def _rank_table(
    counts: Array, levels: list[Any], treatment: str, ordered: bool, text: str, notes: list[Note]
) -> Study:
    """Build a study with blocks from a table of treatments x ranks.

    Raise DataError if the counts cannot come from complete or balanced incomplete blocks without
    ties. ``text`` is the formula to show.
    """
    t, k = counts.shape
    by_treatment, by_rank = counts.sum(axis=1), counts.sum(axis=0)
    r, b = int(by_treatment[0]), int(by_rank[0])
    advice = "Check the counts; give tied or unbalanced blocks to from_wide or from_formula."
    if k > t:
        raise DataError(f"The table has {k} ranks (columns) for {t} treatments (rows). {advice}")
    if np.ptp(by_rank) or not b:
        raise DataError(
            "Each block gives each rank once, so the columns must all have the same total, above "
            f"zero. Their totals are {listing(by_rank)}. {advice}"
        )
    if np.ptp(by_treatment):
        raise DataError(
            f"In balanced blocks every treatment is ranked equally often, but the rows' totals "
            f"are {listing(by_treatment)}. {advice}"
        )
    if k < t and (r * (k - 1) % (t - 1) or b < t):
        raise DataError(f"No balanced design has {t} treatments in {b} blocks of {k}. {advice}")
    whole_counts(by_rank, "The table's cells")
    if k < t:
        notes.append(
            Note(
                "assumed-balance",
                "A table cannot show which treatments shared a block; balance is assumed.",
            )
        )
    family = COMPLETE if k == t else INCOMPLETE
    spec = DesignSpec(
        family=family,
        response="rank",
        treatment=treatment,
        block="block",
        levels=tuple(levels),
        ordered=ordered,
        nobs=b * k,
        n_blocks=b,
        n_dropped=0,
        has_ties=False,
    )
    scores = np.arange(1.0, t + 1) if ordered else None
    return Study(
        formula=text,
        spec=spec,
        layout=pooled_layout(counts),
        scale=Scale("values", np.arange(1, k + 1)),
        treatment_scores=scores,
        notes=tuple(notes),
        quantity=Quantity("response", "rank"),
    )
