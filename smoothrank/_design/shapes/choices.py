"""Convert ballots, which list items in order of preference, to the ranks of a block design."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import DataError, SmoothRankError
from ..._formula.terms import Factor, Formula, Response
from ..._input import foreign
from ..._input.files import Preferences, as_file, read_ballots
from ..._input.frames import place_in, plain, weights_column, whole_frame
from ..._input.source import Source, file_notes, row_number
from ..._input.unread import unread_notes
from ..._messages import check_flag, counted, show
from ..._notes import Note
from ..._options import Declared, option
from ..handling import Handling
from ..quantity import Quantity
from ..spec import Study
from ..study import build_study
from . import ballots as forms
from .ballots import Ballots
from .counted import RowCounts, check_cells, take_counts
from .headings import order_notes
from .items import Items, find_items
from .odd_names import check_names
from .places import heading_notes, place_columns, refuse_ballot_as_header, unused_count_notes
from .sheet import as_categorical, check_list, names_each_row, position_of, treatment_term

Unranked = Literal["last", "drop"]
_RANK, _ITEM, _BALLOT = "rank", "item", "ballot"
_FIRST_ROWS = 20_000


def _check_columns(name: str, given: Any) -> list[Hashable]:
    return check_list(name, [given] if isinstance(given, str | int) else given, least=1)


def _check_sep(name: str, sep: Any) -> str:
    if not isinstance(sep, str) or not sep:
        raise SmoothRankError(
            f"sep must be the text between two items, such as ';'; got {show(sep)}."
        )
    return sep


@dataclass(frozen=True, eq=False)
class ChoiceOptions(Declared):
    """The options for ballots. `SmoothRank.from_choices` documents them."""

    columns: Any = option(None, _check_columns)
    sep: str | None = option(
        None, _check_sep, "the text between the items in a cell", metavar="TEXT", flag="choice_sep"
    )
    items: Any = option(None, check_list, "all the items, in order", reads="texts")
    unranked: Unranked = option(
        "last", Unranked, "how to treat the items that a ballot does not name"
    )
    freq_weights: Any = option(None)
    ordered: bool = option(False, check_flag)


@dataclass(frozen=True, eq=False)
class _Poll:
    """The ballots and their items, the count and label of each row, and the notes from reading."""

    ballots: Ballots
    items: Items
    counts: RowCounts | None
    index: pd.Index
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class _Ranks:
    """The ranks of the items, and the irregularities of each ballot.

    ``values`` is an array of rows x items, with NaN for an item that counts as not seen. The other
    fields are masks of the rows that name no item, name only some items, skip a place, or name an
    item more than once.
    """

    values: Array
    empty: Array
    incomplete: Array
    with_gap: Array
    with_repeat: Array


def choices_study(data: Any, options: ChoiceOptions) -> Study:
    """Read ballots, and build a study in which the ballots are blocks and the items treatments."""
    poll = _read(data, options)
    labels, t = poll.items.labels, len(poll.items.labels)
    check_cells(poll.ballots.n, t)
    rows = poll.counts.rows(t) if poll.counts else np.arange(poll.ballots.n)
    ranks = _ranks(poll.ballots, poll.items, options.unranked)
    changes = list(_changes(ranks, rows, options.unranked))
    # A row with a count becomes several ballots, so the row's label cannot identify a ballot.
    named = not poll.counts and names_each_row(poll.index)
    ballot = poll.index if named else pd.RangeIndex(len(rows))
    long = {
        _RANK: pd.Series(ranks.values[rows].ravel()),
        _ITEM: as_categorical(labels, np.tile(np.arange(t), len(rows)), options.ordered),
        _BALLOT: pd.Series(ballot.repeat(t)),
    }
    notes = *poll.notes, *poll.items.notes, *(note for note, _ in changes)
    text = f"{_RANK} ~ {treatment_term(_ITEM, options.ordered)} | {_BALLOT}"
    formula = Formula(text, Response(_RANK, _RANK), (Factor(_ITEM),), (Factor(_BALLOT),))
    handling = Handling(
        weighed=poll.counts.described(_BALLOT) if poll.counts else None,
        steps=("Each ballot's first choice had rank 1.", *(step for _, step in changes)),
    )
    study = build_study(formula, Source(long, row_noun="cell"), handling)
    # The notes on the ballots already explain what was dropped and why the blocks are unbalanced.
    others = (x for x in study.notes if x.code not in ("dropped-rows", "unbalanced-blocks"))
    quantity = Quantity("response", _RANK, ranking=True)
    return replace(study, notes=(*notes, *others), quantity=quantity)


def _read(data: Any, options: ChoiceOptions) -> _Poll:
    """Read the ballots from a file, a list, an array, a series or a frame."""
    if file := as_file(data):
        named = options.columns and [*options.columns, *weights_column(options.freq_weights)]
        data = read_ballots(file, named and list(map(str, named)), partial(_check_size, options))
    if isinstance(data, Preferences):
        return _of_preflib(data, options)
    if isinstance(data, np.ndarray) and data.ndim in (1, 2):
        data = data.tolist()
    if isinstance(data, list | tuple):
        options.forbid("a list of ballots", "columns")
        frame = pd.DataFrame({"ranking": np.fromiter(data, object, len(data))}, dtype=object)
        return _of_sheet(frame, options, has_headings=False)
    series = data if isinstance(data, pd.Series) else foreign.vector(data)
    frame = whole_frame(data) if series is None else series.to_frame(series.name or "ranking")
    return _of_sheet(frame, options, has_headings=True)


def _of_preflib(file: Preferences, options: ChoiceOptions) -> _Poll:
    """Read the ballots of a PrefLib file, which also gives the items and the counts."""
    options.forbid("a PrefLib file, which has its own", "columns", "sep", "freq_weights")
    ballots, given = forms.of_preflib(file), options.items
    items = find_items(ballots, given or file.names, options.ordered)
    notes = file.notes + (order_notes(file.names, "items") if options.ordered and not given else [])
    counts = RowCounts(np.array(file.counts, dtype=np.int64), "the file")
    return _Poll(ballots, items, counts, pd.RangeIndex(ballots.n), notes)


def _of_sheet(whole: pd.DataFrame, options: ChoiceOptions, has_headings: bool) -> _Poll:
    """Read the ballots in a frame.

    ``has_headings`` is false if the headings should not be checked or named in messages, as for a
    frame that was made from a list.
    """
    if not len(whole) or not whole.shape[1]:
        raise DataError("There are no ballots. Check the file, the sheet or the filter.")
    if len(whole) > _FIRST_ROWS:
        _check_size(options, whole.iloc[:_FIRST_ROWS], len(whole))
    counts, frame = take_counts(whole, options.freq_weights, options.columns or ())
    if options.columns is None:
        frame = place_columns(frame)
    else:
        frame = frame.iloc[:, [position_of(frame, name) for name in options.columns]]
    notes = list(file_notes(whole, frame.columns))
    notes += unread_notes(whole) if options.columns is None else []
    notes += [] if counts else unused_count_notes(whole, frame)
    ballots = _ballots_in(frame, options, has_headings)
    if counts:
        # A row with a count of zero is not a ballot, so its names do not become items.
        ballots = ballots.in_rows(counts.counts > 0)
    items = find_items(ballots, options.items, options.ordered)
    if has_headings:
        refuse_ballot_as_header(frame, items.labels, ballots.sep)
        notes += heading_notes(frame, items.labels) if frame.shape[1] > 1 else []
    if options.items is None:
        notes += check_names(ballots, items, counts.counts if counts else None)
    return _Poll(ballots, items, counts, frame.index, notes)


def _check_size(options: ChoiceOptions, start: pd.DataFrame, n_rows: int) -> None:
    """Raise LimitError for too many ballots before all of them are read.

    ``start`` contains the first rows, which give a lower bound for the number of items. ``n_rows``
    is the number of rows in the whole data.
    """
    counts = options.freq_weights if weights_column(options.freq_weights) else None
    # A DataError is ignored here, because the whole data may give a different error.
    with contextlib.suppress(DataError):
        poll = _of_sheet(start.iloc[:_FIRST_ROWS], replace(options, freq_weights=counts), False)
        check_cells(n_rows, len(poll.items.labels))


def _ballots_in(frame: pd.DataFrame, options: ChoiceOptions, has_headings: bool) -> Ballots:
    """Read ballots from a column for each place, or from one column of texts or of lists."""
    if frame.shape[1] > 1:
        options.forbid("a column for each place", "sep")
        return forms.of_places(frame)
    if not frame.shape[1]:
        raise DataError("There is no column of choices beside the counts. Check the data.")

    def row_name(row: int) -> str:
        column = f", column {show(frame.columns[0])}"
        return place_in(frame, row) + column if has_headings else row_number(row)

    cells = frame.iloc[:, 0].tolist()
    if not any(map(forms.is_nested, cells)):
        return forms.of_texts(plain(frame.iloc[:, 0]), options.sep, row_name, options.items or ())
    options.forbid("ballots that are lists", "sep")
    return forms.of_lists(cells, row_name)


def _ranks(ballots: Ballots, items: Items, unranked: str) -> _Ranks:
    """Rank the items on each ballot. ``unranked`` says how to treat the items that it omits."""
    from scipy.stats import rankdata

    item = items.of_name[ballots.name]
    row, place, item = (x[item >= 0] for x in (ballots.row, ballots.place, item))
    n, t = ballots.n, len(items.labels)
    places, last = np.full((n, t), np.inf), np.full(n, -1, dtype=place.dtype)
    np.minimum.at(places.reshape(-1), row * t + item, place.astype(np.float64))
    np.maximum.at(last, row, place)
    # Ranking the places closes any gaps, and the items that were not named tie for the last.
    values, named = rankdata(places, axis=1), np.isfinite(places)
    n_named, n_entries = named.sum(axis=1), np.bincount(row, minlength=n)
    values[~named if unranked == "drop" else n_named == 0] = np.nan
    return _Ranks(
        values=values,
        empty=n_named == 0,
        incomplete=(n_named > 0) & (n_named < t),
        with_gap=last >= n_entries,
        with_repeat=n_named < n_entries,
    )


def _changes(ranks: _Ranks, rows: Array, unranked: str) -> Iterator[tuple[Note, str]]:
    """Yield a note and a sentence for a paper's methods for each kind of irregular ballot."""

    def how_many(which: Array) -> str:
        n = int(which[rows].sum())
        if n == len(rows):
            return "each ballot"
        return f"{n:,} of the {counted(len(rows), 'ballot')}" if n else ""

    if ranks.empty[rows].all():
        raise DataError("No ballot names any item. Check the columns.")
    if affected := how_many(ranks.empty):
        step = f"Empty ballots were left out: {affected}."
        yield Note("dropped-rows", step), step
    if (affected := how_many(ranks.incomplete)) and unranked == "last":
        step = f"On {affected}, the items that were not named tied for last place."
        advice = "If those items were not seen, use unranked='drop' (--unranked drop)."
        yield Note("ranked-blanks", f"{step} {advice}"), step
    elif affected:
        step = f"On {affected}, the items that were not named counted as not seen."
        advice = "If those items were seen but not chosen, use unranked='last', the default."
        yield Note("unseen-items", f"{step} {advice}"), step
    if affected := how_many(ranks.with_gap):
        step = f"On {affected}, a place was empty, and the later choices moved up."
        yield Note("empty-places", step), step
    if affected := how_many(ranks.with_repeat):
        step = (
            f"On {affected}, an item was named more than once, and counted at its first place only."
        )
        yield Note("repeated-items", step), step
