"""The options that only `fit_many` has, and the splitting of the rows by its option ``by``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from .._design.codes import encode
from .._design.factors import combine
from .._design.levels import arrange
from .._errors import DataError
from .._fit.analysis import ALPHA
from .._followup.pairs.multiplicity import check_adjust
from .._formula.terms import Factor
from .._messages import check_share, counted, listing
from .._notes import Note
from .._options import Declared, option
from .responses import Responses

ProfileValue = Literal["median", "mean_rank", "quartiles", "share"]
# The largest number of tests that a heat map shows by default. A report includes a profile by
# default only if there are no more tests than this.
TOP = 40


def _check_by(name: str, by: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(str, by if isinstance(by, list | tuple) else [by])))


def _check_adjust(name: str, adjust: Any) -> str:
    permuted = isinstance(adjust, str) and adjust.lower() == "maxt"
    return "maxt" if permuted else check_adjust(name, adjust)


@dataclass(frozen=True, eq=False)
class ManyOptions(Declared):
    """See `smoothrank.fit_many`."""

    by: Any = option(
        None, _check_by, "repeat the tests at each level of these columns", reads="texts"
    )
    adjust: str = option("holm", _check_adjust)
    alpha: float = option(ALPHA, check_share)


def split(
    responses: Responses, by: Sequence[str]
) -> tuple[list[tuple[Any, ...]], list[Responses], list[Note]]:
    """Split the rows of ``responses`` by the columns ``by``.

    Return the levels that occur, the responses at each level, and a note if any rows were dropped
    because they have no level.
    """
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
    n_dropped = len(source) - len(rows)
    notes = (
        [
            Note(
                "dropped-rows",
                f"Dropped {counted(n_dropped, 'row')} with a missing value in {listing(by)}.",
            )
        ]
        if n_dropped
        else []
    )
    return keys, [responses.take(group) for group in groups], notes
