"""Convert wide data, which have a row for each block, to long columns and a formula."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import DataError, SmoothRankError
from ..._formula.parse import parse
from ..._formula.terms import Factor, Formula, Response, quote, signed
from ..._input.frames import place_in, plain, weights_column
from ..._input.source import Source, file_notes
from ..._input.spelling import label_text
from ..._input.unread import unread_notes, with_unread
from ..._messages import check_flag, show
from ..._notes import Note
from ..._options import option
from ..codes import encode
from ..factorial.study import FactorialStudy, factorial_study
from ..factors import check_treatments
from ..handling import Handling, Missing, RankedBlanks
from ..quantity import UNNAMED
from ..spec import Study
from ..study import build_study
from . import summaries
from .blanks import ballot_notes, matched_note, rank_blanks
from .counted import RowCounts, take_counts
from .headings import TREATMENT_NAME, labels_of, order_notes, unlike
from .places import choice_column_notes, with_choices_advice
from .sheet import (
    Cells,
    GroupOptions,
    as_categorical,
    load,
    names_each_row,
    position_of,
    read_cells,
    row_labels,
    text_column_error,
    treatment_term,
)
from .suspects import ID_NAME, left_out_counts, suspect_notes


def _check_between(name: str, given: Any) -> tuple[Hashable, ...]:
    names = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not all(isinstance(x, Hashable) for x in names) or len(set(names)) < len(names):
        raise SmoothRankError(
            f"between must name a column, or be a list that names each once; got {show(given)}."
        )
    return names


@dataclass(frozen=True, eq=False)
class WideOptions(GroupOptions):
    """The options for wide data. `SmoothRank.from_wide` documents them."""

    block: Hashable | None = option(
        None, None, "the column that names the blocks", metavar="COLUMN"
    )
    treatment: Hashable | None = option(
        None,
        None,
        "the column that names the treatments, if each row is a treatment",
        metavar="COLUMN",
    )
    missing: Any = option("drop", Literal[Missing, RankedBlanks])
    reverse: bool = option(False, check_flag, "the highest value gets rank 1", reads="switch")

    between: Any = option(None, _check_between, "the column of each subject's group", reads="texts")
    freq_weights: Any = option(None)

    def __post_init__(self) -> None:
        if self.freq_weights is not None and self.treatment is not None:
            raise SmoothRankError(
                "freq_weights gives the number of blocks that each row represents, but treatment= "
                "says that the rows are treatments. Transpose the sheet, so that each row is a "
                "block."
            )
        if self.between and self.treatment is not None:
            raise SmoothRankError(
                "between is for a sheet with a row for each subject, and treatment= says that the "
                "rows are treatments. Give block= instead of treatment=."
            )
        if self.block is not None and self.treatment is not None:
            raise SmoothRankError(
                "The rows are either blocks or treatments. Give block= or treatment=, not both."
            )

    @property
    def key(self) -> Hashable | None:
        """The column that names the rows."""
        return self.block if self.treatment is None else self.treatment


def wide_study(data: Any, options: WideOptions) -> Study | FactorialStudy:
    """Load wide data and build their study. The study is factorial if ``between`` is given."""
    named = [*(options.columns or ()), *(options.between or ())]
    named += [] if options.key is None else [options.key]
    whole = load(data, options.columns and [*named, *weights_column(options.freq_weights)])
    try:
        counts, rest = take_counts(whole, options.freq_weights, named)
        return _study(rest, counts, options)
    except DataError as error:
        raise with_unread(with_choices_advice(error, whole), whole) from None


def _study(
    whole: pd.DataFrame, counts: RowCounts | None, options: WideOptions
) -> Study | FactorialStudy:
    """Build the study from the sheet ``whole``, which no longer has its column of counts."""
    key = options.key
    groups, whole = _groups(whole, options)
    row_name, rows, frame = _split(whole, options)
    labels = row_labels(whole, frame) if key is None else rows.tolist()
    names = labels_of(
        frame.columns, "treatment columns" if options.treatment is None else "columns"
    )
    check_treatments(len(names if options.treatment is None else rows), "The frame", blocked=True)
    b = len(frame)

    def place(cell: int) -> str:
        return f"{place_in(frame, cell % b)}, column {show(names[cell // b])}"

    cells, notes = _checked_cells(frame, options, labels, place)
    if options.columns is None:
        notes += unread_notes(whole)
    if groups and (key is not None or any(whole.index.names[-1:])):
        filled = np.asarray(~cells.missing.all(axis=0))
        named = whole.index.names[-1] if key is None else key
        notes += _shared_id_notes(whole, named, groups, list(frame.columns), filled)
    if options.treatment is None:
        notes += choice_column_notes(frame)
    if options.treatment is None and counts is None:
        notes += left_out_counts(whole, [*frame.columns, row_name], takes_counts=True)
    ranked = options.missing in get_args(RankedBlanks)
    response, hints, ballots = cells.response, [], []
    if cells.numbers is not None and not ranked and cells.missing.any():
        ballots = ballot_notes(cells.numbers if options.treatment is None else cells.numbers.T)
    if ranked:
        response, remarks = rank_blanks(cells, options.missing)
        notes += remarks
    elif options.missing == "drop":
        hints = list(ballots)
    if key is None and not (groups or counts) and not any(whole.index.names):
        hints.append(matched_note(cells.missing))

    across, down = np.divmod(np.arange(b * len(names)), b)
    column_name = frame.columns.name if isinstance(frame.columns.name, str) else None
    if options.treatment is None:
        _refuse_repeats(row_name, rows, list(groups.values()))
        treatment = "condition" if groups else column_name or "treatment"
        levels, codes = names, across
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

    # With counts, the blocks get new numbers, so they do not take the name of the row labels.
    block = unlike("block" if counts else block, *groups)
    treatment = unlike(treatment, block, *groups)
    value = unlike(UNNAMED, treatment, block, *groups)
    long = {
        value: response,
        treatment: as_categorical(levels, codes, options.ordered),
        block: blocks,
    }
    source = Source(
        long | {name: column.iloc[down] for name, column in groups.items()},
        place=place,
        codes={value: cells.codes} if cells.codes else {},
        notes=(*file_notes(whole, [*frame.columns, *groups]), *notes),
        row_noun="cell",
    )
    # If the same labels are reused in different groups, they identify different subjects.
    subject = [*groups, block] if rows.dropna().duplicated().any() else [block]
    if counts:
        source, subject = _repeated(source, block, counts.rows(len(names)), len(names)), [block]
    formula = _formula(value, [*groups, treatment], subject, options)
    handling = Handling(
        missing="drop" if ranked else options.missing,
        ranked_blanks=options.missing if response is not cells.response else None,
        weighed=counts.described("block") if counts else None,
    )
    try:
        study = (factorial_study if groups else build_study)(formula, source, handling)
    except DataError as error:
        raise DataError(" ".join([str(error), *ballots])) from None
    return replace(study, notes=(*study.notes, *hints))


def _repeated(source: Source, block: str, rows: Array, n_columns: int) -> Source:
    """Repeat rows of the sheet in the long data, and give each copy a new block number.

    ``rows`` contains the row of the sheet for each new block.
    """
    b = len(source) // n_columns
    source = source.take((b * np.arange(n_columns)[:, None] + rows).ravel())
    labelled = encode(source.columns[block], block).codes >= 0
    numbers = pd.Series(np.tile(np.arange(len(rows)), n_columns))
    numbers = numbers if labelled.all() else numbers.astype("Int64").where(labelled)
    return replace(source, columns={**source.columns, block: numbers})


def _formula(value: str, factors: list[str], block: list[str], options: WideOptions) -> Formula:
    """Return the formula of the long data. The last factor represents the columns of the sheet."""
    left = signed(value, options.reverse)
    right = " * ".join([*map(quote, factors[:-1]), treatment_term(factors[-1], options.ordered)])
    terms = parse("y ~ " + " * ".join(f"x{i}" for i in range(len(factors)))).terms
    text = f"{left} ~ {right} | {':'.join(map(quote, block))}"
    return Formula(
        text=text,
        response=Response(left, value, options.reverse),
        treatment=tuple(map(Factor, factors)),
        block=tuple(map(Factor, block)),
        terms=terms,
    )


def _groups(frame: pd.DataFrame, options: WideOptions) -> tuple[dict[str, pd.Series], pd.DataFrame]:
    """Return the columns that ``between`` names, and the sheet without them."""
    if not options.between:
        return {}, frame
    if levels := [x for x in options.between if x in frame.index.names and x not in frame]:
        frame = frame.reset_index(levels)
    places = [position_of(frame, name) for name in options.between]
    others = [
        x
        for x in (options.key, *(options.columns or ()))
        if x is not None and x not in frame.index.names
    ]
    if both := set(places) & {position_of(frame, name) for name in others}:
        raise SmoothRankError(
            f"{show(frame.columns[min(both)])} is given as between, so it cannot be the block or "
            "among the columns too."
        )
    groups = {str(frame.columns[i]): plain(frame.iloc[:, i]) for i in places}
    return groups, frame.iloc[:, [i for i in range(frame.shape[1]) if i not in places]]


def _split(frame: pd.DataFrame, options: WideOptions) -> tuple[str, pd.Series, pd.DataFrame]:
    """Return a name for the rows, the label of each row, and the columns to analyse.

    If no column names the rows, each row is a separate block.
    """
    index, key_column, key, columns = frame.index, None, options.key, options.columns
    if key is None:
        if names_each_row(index):
            name, rows = str(index.name or "row"), pd.Series(index)
        else:
            name, rows = "row", pd.Series(np.arange(len(frame)))
    else:
        levels = [x for x in index.names if x is not None and x not in frame.columns]
        position = position_of(frame, key, levels)
        if position < frame.shape[1]:
            key_column, name, rows = (
                position,
                str(frame.columns[position]),
                plain(frame.iloc[:, position]),
            )
        else:
            level = levels[position - frame.shape[1]]
            name, rows = str(level), pd.Series(index.get_level_values(level))
            if index.nlevels == 1 and options.treatment is None and not index.is_unique:
                # An index is not treated as data. If its labels repeat, each row is still a
                # separate block.
                name, rows = "row", pd.Series(np.arange(len(frame)))
    if columns is None:
        return name, rows, frame.iloc[:, [i for i in range(frame.shape[1]) if i != key_column]]
    positions = [position_of(frame, column) for column in columns]
    if key_column in positions:
        raise SmoothRankError(
            f"{show(name)} names the rows, so it cannot be among the columns too."
        )
    return name, rows, frame.iloc[:, positions]


def _checked_cells(
    frame: pd.DataFrame, options: WideOptions, labels: list[Any], place: Any
) -> tuple[Cells, list[Note]]:
    """Read the cells, and return them with notes on rows and columns that may not be data."""
    names, chosen = frame.columns.tolist(), options.columns is not None
    unnamed = options.key is None and not chosen
    for name in names:
        if unnamed and ID_NAME.fullmatch(str(name)):
            raise _id_error(name)

    def text_error(position: int, numeric: list[Any]) -> DataError:
        if unnamed and numeric and frame.iloc[:, position].astype(str).is_unique:
            return _id_error(names[position])
        advice = (
            " If it says which group each row's subject is in, give "
            f"between={show(names[position])} (--between)."
        )
        return text_column_error(
            frame, position, numeric, advice if numeric and options.treatment is None else ""
        )

    try:
        cells = read_cells(frame, options.levels, text_error, place)
    except DataError as error:
        raise summaries.unreadable(error, frame, labels) from None
    numbers = cells.numbers
    if numbers is not None and options.key is not None:
        # A row with no label is dropped anyway.
        numbers = np.where(pd.isna(labels), np.nan, numbers)
    # A row with no values is not analysed, whatever its name.
    labels = list(labels)
    for row in np.flatnonzero(cells.missing.all(axis=0)):
        labels[row] = None
    notes = [
        *cells.notes,
        *summaries.check_rows(frame, None if numbers is None else numbers.T, labels),
    ]
    if not chosen:
        notes += summaries.check_columns(names, numbers)
        if options.treatment is None:
            notes += suspect_notes(
                frame, cells.numbers, _id_error if unnamed else None, takes_counts=True
            )
    return cells, notes


def _shared_id_notes(
    frame: pd.DataFrame,
    key: Hashable,
    groups: dict[str, pd.Series],
    columns: list[Any],
    filled: Array,
) -> list[Note]:
    """Return a note if a label occurs in several groups, and so is treated as several subjects.

    ``key`` names the column of labels. ``columns`` lists the columns that are analysed, and
    ``filled`` says which rows have a value in them.
    """
    frame = frame.reset_index(key) if key in frame.index.names and key not in frame else frame
    position = position_of(frame, key)
    name = str(frame.columns[position])
    ids = encode(plain(frame.iloc[:, position]), name)
    codes = np.column_stack(
        [ids.codes, *(encode(column, group).codes for group, column in groups.items())]
    )
    memberships = np.unique(codes[filled & (codes >= 0).all(axis=1)], axis=0)[:, 0]
    shared = np.flatnonzero(np.bincount(memberships) > 1)
    if not len(shared):
        return []
    formula = f"value ~ {' * '.join(map(quote, groups))} * condition | {quote(name)}"
    text = (
        f"Of the {len(np.unique(memberships)):,} labels in {show(name)}, {len(shared):,} "
        f"{'occurs' if len(shared) == 1 else 'occur'} in more than one group of "
        f"{' and '.join(groups)}, such as {label_text(ids.labels[shared[0]])}. Each row is taken "
        "as a different subject. If the rows with one label are the same subject, as in a "
        "crossover, this result is wrong: make the data long, with frame.melt("
        f"{[name, *groups]}, {columns}, var_name='condition'), and fit {formula!r}."
    )
    return [Note("shared-ids", text)]


def _refuse_repeats(name: str, labels: pd.Series, groups: list[pd.Series]) -> None:
    """Raise DataError if two rows in the same group have the same label."""
    keys = pd.DataFrame({i: column.array for i, column in enumerate([labels, *groups])})
    present = labels[keys.duplicated(keep=False).to_numpy()].dropna().astype(str)
    repeated = present[present.str.strip() != ""]
    if len(repeated):
        raise DataError(
            f"{show(name)} {repeated.iloc[0]} has more than one row, but wide data has one row for "
            "each block. Give each row its own label, or leave the column out. For replicates, use "
            "long data and from_formula."
        )


def _id_error(name: Any) -> DataError:
    return DataError(
        f"The column {show(name)} looks like an ID or a label, not a treatment. If each row is a "
        f"subject or a block, and the columns are to be compared, give block={show(name)} "
        f"(--block). If the rows are the treatments to compare, give treatment={show(name)} "
        "(--treatment). If it is a treatment itself, list it in columns= (--columns)."
    )
