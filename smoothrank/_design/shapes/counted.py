"""Handle sheets in which one row represents several identical blocks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ... import _limits
from ..._arrays import Array
from ..._errors import DataError, LimitError, SmoothRankError
from ..._input.frames import place_in, vector_beside, weights_column
from ..._input.source import Source
from ..._messages import counted, show
from ..rows import whole_counts
from ..values import column_values
from .sheet import position_of


@dataclass(frozen=True, eq=False)
class RowCounts:
    """The number of blocks that each row represents.

    ``origin`` says where the counts came from, in words for a summary or a message.
    """

    counts: Array
    origin: str

    def __post_init__(self) -> None:
        if not self.counts.any():
            raise DataError(f"No count in {self.origin} is above 0, so there is nothing to rank.")

    def rows(self, n_columns: int) -> Array:
        """Return the row of each block. Each row is repeated as many times as its count."""
        check_cells(sum(self.counts.tolist()), n_columns)
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def described(self, unit: str) -> str:
        """Describe the counts for a paper's methods. ``unit`` is the word for a block."""
        rows = counted(len(self.counts), "row")
        return f"{self.origin} gave the number of {unit}s in each of {rows}"


def check_cells(n_blocks: int, n_treatments: int) -> None:
    """Raise LimitError if the number of ranks, blocks times treatments, is above the limit."""
    if n_blocks * n_treatments > _limits.RANKED_CELLS:
        raise LimitError(
            f"{n_blocks:,} rankings of {n_treatments:,} items make {n_blocks * n_treatments:,} "
            f"ranks; the limit is {_limits.RANKED_CELLS:,}. Check the counts and the items. For "
            "more, analyse a random sample of the rankings; or, if all are complete and untied, "
            "give the count of each item at each place to from_table with blocks=True."
        )


def take_counts(
    frame: pd.DataFrame, freq_weights: Any, others: Sequence[Hashable]
) -> tuple[RowCounts | None, pd.DataFrame]:
    """Return the counts of the rows, and the sheet without the column of counts.

    ``others`` lists the columns that already have another role, and so cannot be the counts.
    """
    if freq_weights is None:
        return None, frame
    if not weights_column(freq_weights):
        given = vector_beside(freq_weights, "freq_weights", frame.index, len(frame))
        return RowCounts(_whole(given, "freq_weights", frame), "a list of counts"), frame
    if freq_weights in frame.index.names and freq_weights not in frame:
        frame = frame.reset_index(freq_weights)
    position = position_of(frame, freq_weights)
    name = frame.columns[position]
    if any(position_of(frame, x) == position for x in others if x not in frame.index.names):
        raise SmoothRankError(
            f"The column {show(name)} is given as freq_weights, so it cannot have another role too."
        )
    counts = _whole(frame.iloc[:, position], str(name), frame)
    rest = frame.iloc[:, [i for i in range(frame.shape[1]) if i != position]]
    return RowCounts(counts, f"the column {name}"), rest


def _whole(column: pd.Series, name: str, frame: pd.DataFrame) -> Array:
    """Read a column as counts. Raise DataError if a value is missing or is not a count."""
    read = column_values(column, name, Source({name: column}, place=lambda x: place_in(frame, x)))
    if read.missing.any():
        raise DataError(
            f"The count in {show(name)} is missing in {place_in(frame, int(read.missing.argmax()))}"
            ". Fill it in, or write 0 to leave the row out."
        )
    return whole_counts(read.values, "freq_weights")
