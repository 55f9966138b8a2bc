"""Detect rows that are treated as independent but may be repeated measures of subjects."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._arrays import Array
from .._formula.terms import quote
from .._input.source import Source
from .._messages import show
from .._notes import Note
from .factors import Blocks
from .rows import Rows


def repeated_units(
    source: Source, rows: Rows, treatment: Array | None = None, blocks: Sequence[Blocks] = ()
) -> list[Note]:
    """Return a note if an ID column that the formula does not use has repeated values.

    In a design with blocks, an ID must repeat within one treatment in one block. In a design
    without blocks, any repeat gives the note.
    """
    candidates = []
    for name, column in source.subjects.items():
        try:
            codes, labels = pd.factorize(
                column if rows.positions is None else column.iloc[rows.positions]
            )
        except TypeError:
            continue
        if len(labels) == len(codes):
            continue
        has_id = codes >= 0
        if labels.dtype.kind in "OU":
            has_id &= np.array([bool(str(x).strip()) for x in labels] + [False])[codes]
        keys = pd.DataFrame(dict(enumerate([codes, *(x.codes for x in blocks)])))[has_id]
        n, subjects = len(keys), keys[0].nunique()
        inside = keys.assign(cell=0 if treatment is None else treatment[has_id]).duplicated().any()
        # If all the rows have the same ID, it identifies the study and not a subject.
        if subjects > 1 and (inside or (subjects < n and not blocks)):
            candidates.append((subjects, name, n, inside))
    if not candidates:
        return []
    subjects, name, n, inside = max(candidates)
    advice = f"If each subject has several treatments, add '| {quote(name)}' to the formula"
    if treatment is None:
        advice = "Keep one row for each subject with subset=, or take each subject's mean first"
    elif inside:
        advice = (
            f"Keep one row for each subject with subset=, or write '| {quote(name)}' with "
            "replicates='mean' or 'median'"
        )
    text = (
        f"The {n:,} rows have only {subjects:,} values of {show(name)}, which the formula does not "
        "use. They are counted as independent; if they are repeated measurements of the same "
        f"subjects, this result is wrong. {advice}."
    )
    return [Note("repeated-units", text)]
