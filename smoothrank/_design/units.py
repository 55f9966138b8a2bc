"""Whether the rows that count as independent are really a few subjects' repeats."""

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
    """A note if an unused ID repeats inside a cell of the design, or anywhere with no blocks."""
    found = []
    for name, column in source.subjects.items():
        try:
            codes, labels = pd.factorize(
                column if rows.positions is None else column.iloc[rows.positions]
            )
        except TypeError:
            continue
        if len(labels) == len(codes):
            continue
        known = codes >= 0
        if labels.dtype.kind in "OU":
            known &= np.array([bool(str(x).strip()) for x in labels] + [False])[codes]
        keys = pd.DataFrame(dict(enumerate([codes, *(x.codes for x in blocks)])))[known]
        n, subjects = len(keys), keys[0].nunique()
        inside = keys.assign(cell=0 if treatment is None else treatment[known]).duplicated().any()
        # One label throughout is the study's, and no subject's.
        if subjects > 1 and (inside or (subjects < n and not blocks)):
            found.append((subjects, name, n, inside))
    if not found:
        return []
    subjects, name, n, inside = max(found)
    cure = f"If each has several treatments, add '| {quote(name)}' to the formula"
    if treatment is None:
        cure = "Keep one row for each with subset=, or take each one's mean first"
    elif inside:
        cure = (
            f"Keep one row for each with subset=, or write '| {quote(name)}' with "
            "replicates='mean' or 'median'"
        )
    text = (
        f"The {n:,} rows have only {subjects:,} values of {show(name)}, which the formula does not "
        "use. They are counted as independent; if they are the same subjects again, this result "
        f"is wrong. {cure}."
    )
    return [Note("repeated-units", text)]
