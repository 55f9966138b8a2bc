"""Wide data, a row for each block, as the long columns that a formula would name."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from ..._errors import DataError, SmoothRankError
from ..._formula.terms import Factor, Formula, Response, quote, signed
from ..._input.frames import place_in, plain
from ..._input.source import Source
from ..._messages import check_flag, show
from ..._notes import Note
from ..._options import option
from ..factors import check_treatments
from ..handling import Handling, Missing, RankedBlanks
from ..spec import Study
from ..study import build_study
from . import summaries
from .blanks import ballot_notes, matched_note, rank_blanks
from .headings import TREATMENT_NAME, file_notes, labels_of, order_notes, unlike
from .sheet import (
    Cells,
    GroupOptions,
    as_categorical,
    load,
    position_of,
    read_cells,
    row_labels,
    text_column_error,
    treatment_term,
)
from .suspects import ID_NAME, suspect_notes


@dataclass(frozen=True, eq=False)
class WideOptions(GroupOptions):
    """See `SmoothRank.from_wide`."""

    block: Hashable | None = option(
        None, None, "the column that names the blocks", metavar="COLUMN"
    )
    treatment: Hashable | None = option(
        None, None, "the rows are treatments, named here", metavar="COLUMN"
    )
    missing: Any = option("drop", Literal[Missing, RankedBlanks])
    reverse: bool = option(False, check_flag, "the highest value gets rank 1", reads="switch")

    def __post_init__(self) -> None:
        if self.block is not None and self.treatment is not None:
            raise SmoothRankError(
                "The rows are either blocks or treatments. Give block= or treatment=, not both."
            )

    @property
    def key(self) -> Hashable | None:
        """The column that names the rows."""
        return self.block if self.treatment is None else self.treatment


def wide_study(data: Any, options: WideOptions) -> Study:
    key, columns = options.key, options.columns
    whole = load(data, columns and [*columns, *([] if key is None else [key])])
    row_name, rows, frame = _split(whole, options)
    labels = row_labels(whole, frame) if key is None else rows.tolist()
    summaries.refuse_named_rows(whole, labels)
    names = labels_of(
        frame.columns, "treatment columns" if options.treatment is None else "columns"
    )
    check_treatments(len(names if options.treatment is None else rows), "The frame", blocked=True)
    b = len(frame)

    def place(cell: int) -> str:
        return f"{place_in(frame, cell % b)}, column {show(names[cell // b])}"

    cells, notes = _checked_cells(frame, options, labels, place)
    ranked = options.missing in get_args(RankedBlanks)
    response, hints, ballots = cells.response, [], []
    if cells.numbers is not None and not ranked and cells.missing.any():
        ballots = ballot_notes(cells.numbers if options.treatment is None else cells.numbers.T)
    if ranked:
        response, remarks = rank_blanks(cells, options.missing)
        notes += remarks
    elif options.missing == "drop":
        hints = list(ballots)
    if key is None and not any(whole.index.names):
        hints.append(matched_note(cells.missing))

    across, down = np.divmod(np.arange(b * len(names)), b)
    column_name = frame.columns.name if isinstance(frame.columns.name, str) else None
    if options.treatment is None:
        _refuse_repeats(row_name, rows)
        treatment, levels, codes = column_name or "treatment", names, across
        block, blocks = row_name, rows.iloc[down]
        if key is not None and TREATMENT_NAME.fullmatch(block):
            notes.append(
                Note(
                    "rows-as-blocks",
                    f"Each {block} is taken as a block, and the columns are compared. To compare "
                    f"the rows instead, use treatment={block!r} (--treatment).",
                )
            )
    else:
        treatment, levels, codes = row_name, labels_of(pd.Index(rows.array), "treatment rows"), down
        block, blocks = column_name or "column", as_categorical(names, across, False)
    if options.ordered:
        notes += order_notes(levels, "treatments")

    treatment = unlike(treatment, block)
    value = unlike("value", treatment, block)
    source = Source(
        {value: response, treatment: as_categorical(levels, codes, options.ordered), block: blocks},
        place=place,
        codes={value: cells.codes} if cells.codes else {},
        notes=(*file_notes(whole), *notes),
        row_noun="cell",
    )
    left = signed(value, options.reverse)
    text = f"{left} ~ {treatment_term(treatment, options.ordered)} | {quote(block)}"
    terms = Response(left, value, options.reverse), (Factor(treatment),), (Factor(block),)
    handling = Handling(missing="drop" if ranked else options.missing)
    try:
        study = build_study(Formula(text, *terms), source, handling)
    except DataError as error:
        raise DataError(" ".join([str(error), *ballots])) from None
    return replace(study, notes=(*study.notes, *hints))


def _split(frame: pd.DataFrame, options: WideOptions) -> tuple[str, pd.Series, pd.DataFrame]:
    """The rows' name and labels, and the columns to analyse. Unnamed, each row is its own."""
    index, own, key, columns = frame.index, None, options.key, options.columns
    if key is None:
        named = (
            index.is_unique and index.inferred_type in ("integer", "string") and not index.hasnans
        )
        if named and (index.inferred_type == "integer" or all(map(str.strip, index))):
            name, rows = str(index.name or "row"), pd.Series(index)
        else:
            name, rows = "row", pd.Series(np.arange(len(frame)))
    else:
        levels = [x for x in index.names if x is not None and x not in frame.columns]
        found = position_of(frame, key, levels)
        if found < frame.shape[1]:
            own, name, rows = found, str(frame.columns[found]), plain(frame.iloc[:, found])
        else:
            level = levels[found - frame.shape[1]]
            name, rows = str(level), pd.Series(index.get_level_values(level))
            if index.nlevels == 1 and options.treatment is None and not index.is_unique:
                # An index is not data: where it repeats, each row is still its own block.
                name, rows = "row", pd.Series(np.arange(len(frame)))
    if columns is None:
        return name, rows, frame.iloc[:, [i for i in range(frame.shape[1]) if i != own]]
    positions = [position_of(frame, column) for column in columns]
    if own in positions:
        raise SmoothRankError(
            f"{show(name)} names the rows, so it cannot be among the columns too."
        )
    return name, rows, frame.iloc[:, positions]


def _checked_cells(
    frame: pd.DataFrame, options: WideOptions, labels: list[Any], place: Any
) -> tuple[Cells, list[Note]]:
    """The cells, and notes on rows and columns that may not be data."""
    names, chosen = frame.columns.tolist(), options.columns is not None
    unnamed = options.key is None and not chosen
    for name in names:
        if unnamed and ID_NAME.fullmatch(str(name)):
            raise _id_error(name)

    def text_error(position: int, numeric: list[Any]) -> DataError:
        if unnamed and numeric and frame.iloc[:, position].astype(str).is_unique:
            return _id_error(names[position])
        return text_column_error(frame, position, numeric)

    cells = read_cells(frame, options.levels, text_error, place)
    notes = []
    if cells.numbers is not None:
        # A row with no label is dropped anyway.
        kept = np.where(pd.isna(labels) & (options.key is not None), np.nan, cells.numbers)
        notes += summaries.check_rows(frame, kept.T, labels)
    if not chosen:
        notes += summaries.check_columns(
            names, None if cells.numbers is None else cells.numbers.T, options.treatment is not None
        )
        if options.treatment is None:
            notes += suspect_notes(names, cells.numbers, _id_error if unnamed else None)
    return cells, notes


def _refuse_repeats(name: str, labels: pd.Series) -> None:
    present = labels[labels.duplicated(keep=False)].dropna().astype(str)
    repeated = present[present.str.strip() != ""]
    if len(repeated):
        raise DataError(
            f"{show(name)} {repeated.iloc[0]} has more than one row, but wide data has one row a "
            "block. Give each row its own label, or leave the column out. For replicates, use "
            "long data and from_formula."
        )


def _id_error(name: Any) -> DataError:
    return DataError(
        f"The column {show(name)} looks like an ID or a label, not a treatment. If each row is a "
        f"subject or a block, and the columns are to be compared, give block={show(name)} "
        f"(--block). If the rows are the treatments to compare, give treatment={show(name)} "
        "(--treatment). If it is a treatment itself, list it in columns= (--columns)."
    )
