"""The rows at each level of ``by``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._design.codes import encode
from .._design.factors import combine
from .._design.levels import arrange
from .._errors import DataError
from .._formula.terms import Factor
from .._messages import counted, listing
from .._notes import Note
from .responses import Responses


def split(
    responses: Responses, by: Sequence[str]
) -> tuple[list[tuple[Any, ...]], list[Responses], list[Note]]:
    """The levels of ``by`` that occur, the rows of each, and notes."""
    if not by:
        return [()], [responses], []
    source = responses.source
    coded = [encode(source.columns[name], name) for name in by]
    rows = np.flatnonzero(np.logical_and.reduce([x.codes >= 0 for x in coded]))
    if not len(rows):
        raise DataError(f"No row has a value of {listing(by)}. Check the column given to by.")
    levels = [
        arrange(x.take(rows), Factor(name), False, source)
        for x, name in zip(coded, by, strict=True)
    ]
    codes, parts = combine(
        [replace(coded[0], codes=x.codes, labels=np.arange(len(x.labels))) for x in levels]
    )
    keys = [tuple(x.labels[i] for x, i in zip(levels, part, strict=True)) for part in parts]
    groups = np.split(rows[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    lost = len(source) - len(rows)
    notes = (
        [Note("dropped-rows", f"Dropped {counted(lost, 'row')} with no {listing(by)}.")]
        if lost
        else []
    )
    return keys, [responses.take(group) for group in groups], notes
