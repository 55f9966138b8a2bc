"""Rank the blank cells of wide data, and check what their pattern suggests about the design."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import DataError
from ..._formula.terms import Response
from ..._input.source import Source
from ..._messages import counted
from ..._notes import Note
from ..response import categorise, read_response
from .sheet import Cells, as_categorical

BLANK = "(blank)"


def rank_blanks(cells: Cells, end: str) -> tuple[pd.Series, list[Note]]:
    """Return the response with its blank cells as one more category, and the notes.

    ``end`` is "lowest" or "highest", and gives the position of that category. A row that is
    entirely blank remains missing.
    """
    blank = (cells.missing & ~cells.missing.all(axis=0)).ravel()
    if not blank.any():
        return cells.response, []
    source, filled = Source({"value": cells.response}), np.flatnonzero(~cells.missing.ravel())
    response = read_response(Response("value", "value"), source, None)
    category, scale, notes = categorise(response, filled, source)
    labels = scale.index().tolist()
    if BLANK in labels:
        raise DataError(f"A rating is called {BLANK!r}, as the blank cells would be. Rename it.")
    codes = np.full(len(blank), -1)
    codes[filled] = category.astype(np.int64) + (end == "lowest")
    codes[blank] = 0 if end == "lowest" else len(labels)
    labels.insert(codes[blank][0], BLANK)
    side = "below" if end == "lowest" else "above"
    notes.append(
        Note(
            "ranked-blanks",
            f"The {counted(int(blank.sum()), 'blank cell')} of the sheet tie {side} every value in "
            "their row.",
        )
    )
    return as_categorical(labels, codes, True), notes


def ballot_notes(numbers: Array) -> list[Note]:
    """Return a note if ``numbers``, an array of treatments x blocks, look like partial ballots.

    They do if many blocks have blanks, and almost all blocks contain either the ranks 1 to k or the
    same set of points.
    """
    ordered = np.sort(numbers, axis=0)
    blank = np.isnan(ordered)
    counting = (ordered == np.arange(1, len(ordered) + 1)[:, None]) | blank
    same = ((ordered == ordered[:, :1]) | (blank & blank[:, :1])).all(axis=0)
    partial = blank.any(axis=0) & ~blank.all(axis=0)
    distinct = not (np.diff(ordered[:, 0]) == 0).any()
    if partial.mean() < 0.25 or max(counting.all(axis=0).mean(), same.mean() * distinct) < 0.9:
        return []
    return [
        Note(
            "ballots",
            "The rows look like ballots that rank only a few choices, and the blanks were dropped "
            "as if those items were never seen. If they were seen but not chosen, this result is "
            "wrong: use missing='highest' where 1 is best, or missing='lowest' where more points "
            "are better.",
        )
    ]


def matched_note(missing: Array) -> Note:
    """Return the note that says that the rows of a sheet without row labels are used as blocks.

    ``missing`` is a mask of columns x rows.
    """
    other = "use SmoothRank.from_groups (--groups)"
    lengths = (~missing).sum(axis=1)
    if np.ptp(lengths) and lengths.min() and not (missing[:, :-1] & ~missing[:, 1:]).any():
        return Note(
            "ragged-columns",
            "The columns are of different lengths, with blanks only at the bottom, which is "
            "typical of independent groups. But each row is taken as one matched block. If the "
            f"columns are independent groups, this result is wrong: {other}.",
        )
    return Note(
        "matched-rows",
        "Each row is taken as one matched block, such as a subject or a taster. If the columns "
        f"are independent groups, {other}.",
    )
