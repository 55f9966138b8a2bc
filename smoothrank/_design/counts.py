"""Notes that warn about a column of counts that was not used as counts.

If a table of counts is analysed without its counts, each row is treated as one observation. The
result then looks normal but is wrong.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from .._arrays import Array
from .._formula.terms import Formula, quote
from .._input.source import Source
from .._messages import show
from .._notes import Note

# If one of these headings is present, a column named N is probably a label and not a count. For
# example, N may be a nutrient (N, P, K), an answer (Y, N), a direction (N, S) or one letter of a
# series (M, N).
_BESIDE_N = "K", "M", "P", "S", "Y"
_WHOLE_BLOCKS = (
    "give the data a row for each kind of block and a column for each treatment, and use "
    "SmoothRank.from_wide with freq_weights= (--wide --freq-weights)"
)


def unused_counts(formula: Formula, source: Source) -> list[Note]:
    """Return a note for each column of long data that may contain unused counts.

    Such a column is either absent from the formula, or was made a response by '.' in the formula.
    """
    if source.weights is not None:
        return []
    notes = []
    for name in source.counts:
        advice = f"If it holds the rows' counts, pass freq_weights={show(name)}."
        if formula.terms and formula.block and not formula.crossed:
            advice = f"If it counts whole blocks or subjects, {_WHOLE_BLOCKS}."
        elif formula.block:
            advice += f" If it counts whole blocks, {_WHOLE_BLOCKS}."
        if name in source.ranked_counts:
            problem = f"'.' ranks the column {show(name)} as a response"
            if not formula.treatment:
                advice = f"If it holds the rows' counts, pass freq_weights={show(name)} and no '.'."
            advice += f" If it is a response, name it, as in '. + {quote(name)}'."
            notes.append(_note(problem, advice))
        else:
            notes.append(_note(f"the column {show(name)} is not used", advice))
    return notes


def counted_blocks(block: Array, weights: Array) -> list[Note]:
    """Return a note if the weights of long data may count whole blocks instead of observations."""
    of_block = np.zeros(int(block.max()) + 1, dtype=weights.dtype)
    of_block[block] = weights
    if weights.max() < 2 or len(of_block) == len(block) or (of_block[block] != weights).any():
        return []
    return [
        Note(
            "counted-blocks",
            "The weights are the same for all the rows of a block, so they may count whole blocks. "
            "But they were taken as repeats inside one block. If they count blocks, such as the "
            f"people who gave one ranking, this result is wrong: {_WHOLE_BLOCKS}.",
        )
    ]


def ranked_counts(names: Iterable[str], headers: Collection[Any]) -> list[str]:
    """Return those of ``names`` that may be columns of counts and are probably not treatments.

    ``names`` are possible count columns that the user did not name. ``headers`` contains all the
    headings, which show whether a column named N is a treatment.
    """
    return [x for x in names if x != "N" or not any(other in headers for other in _BESIDE_N)]


def sheet_counts(names: Iterable[str], ranked: bool, takes_counts: bool) -> list[Note]:
    """Return a note for each of ``names``, the columns of a sheet that may contain counts.

    ``ranked`` says whether these columns were ranked as treatments. ``takes_counts`` says whether
    the sheet can have ``freq_weights``, which a sheet of independent groups cannot.
    """

    def advice(name: str) -> str:
        if takes_counts:
            return f"pass freq_weights={show(name)} (--freq-weights)"
        return (
            f"repeat each row that many times: analyse "
            f"frame.loc[frame.index.repeat(frame[{name!r}])].drop(columns={name!r})"
        )

    return [
        _note(
            f"the column {show(name)} is {'ranked with the others' if ranked else 'not used'}",
            f"If it holds the rows' counts, {advice(name)}."
            + (" If it is a treatment, list it in columns= (--columns)." if ranked else ""),
        )
        for name in names
    ]


def _note(problem: str, advice: str) -> Note:
    return Note("unused-counts", f"Each row counts once, and {problem}. {advice}")
