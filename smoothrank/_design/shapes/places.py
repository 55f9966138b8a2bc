"""Recognise and check sheets whose columns are places in a ranking.

In such a sheet, the headings are like "1st choice" and "2nd choice", and the cells name the items.
"""

from __future__ import annotations

from collections import Counter
from typing import Any

import pandas as pd

from ..._errors import DataError
from ..._input.choices import holds_rankings, place_headings, place_named
from ..._input.counts import BALLOT_COUNTS, count_columns
from ..._input.source import FILE_FACTS, SUBJECT_NAME
from ..._input.spelling import is_missing_mark, label_text, tidy
from ..._messages import listing, show
from ..._notes import Note
from ..counts import sheet_counts

# The number of rows that are read to decide what a column contains.
_MOST_READ = 2_000


def choices_advice(frame: pd.DataFrame) -> str:
    """Return advice to use ``from_choices`` if the sheet seems to contain ballots, or else "".

    The advice is added to errors from reading the sheet as another shape.
    """
    if places := _places(frame):
        named = ""
        if len(places) < frame.shape[1] and _are_the_ranking(frame, places):
            named = f" with columns={places[:30]}"
        return (
            f"The headings {listing(places, 3)} look like places in a ranking. If each cell names "
            f"the item in that place, use SmoothRank.from_choices{named} (--choices)."
        )
    if ranking_columns := _ranking_columns(frame):
        return (
            f"The column {show(ranking_columns[0])} seems to hold a whole ranking in each cell. If "
            "so, use "
            f"SmoothRank.from_choices with columns={ranking_columns[:1]} (--choices)."
        )
    return ""


def with_choices_advice(error: DataError, frame: pd.DataFrame) -> DataError:
    """Return ``error``, with the text of `choices_advice` before its message if there is any."""
    advice = choices_advice(frame)
    return DataError(f"{advice} If not: {error}") if advice else error


def choice_column_notes(frame: pd.DataFrame) -> list[Note]:
    """Return a note if the columns of wide data may be places in a ranking, and not treatments."""
    if not (places := _places(frame)):
        return []
    return [
        Note(
            "choice-columns",
            f"The headings {listing(places, 3)} look like places in a ranking, but the columns "
            "were compared as if they were the items. If each cell names the item in that place, "
            "this result is wrong: use SmoothRank.from_choices (--choices).",
        )
    ]


def place_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Return all the columns of a sheet, in the order of the places that they represent.

    Raise DataError if a column may be something other than a place.
    """
    places, names = _places(frame), frame.columns.tolist()
    if len(places) == len(names) and _of_one_question(frame, places):
        return frame[places]
    if counts := count_columns(frame, BALLOT_COUNTS):
        raise DataError(
            f"The column {show(counts[0])} may hold the rows' counts. If so, give "
            f"freq_weights={show(counts[0])} (--freq-weights). Otherwise name the columns of "
            "choices in columns= (--columns)."
        )
    if len(names) < 2:
        return frame
    ranking_columns = _ranking_columns(frame)
    if not (places or ranking_columns) and _alike(frame) == names and _seldom_repeats(frame):
        return frame
    likely = ranking_columns if len(ranking_columns) == 1 and not places else []
    if places and _are_the_ranking(frame, places):
        likely = places
    example = f", as in columns={likely[:30]}" if likely else ", in columns="
    raise DataError(
        f"The columns {listing(names)} do not all look like the places of one ranking. Name those "
        f"that hold the choices, starting with the first choice{example} (--columns). If a column "
        "counts the people who gave each ranking, give it as freq_weights= (--freq-weights). If "
        "the columns are the items, and hold their ranks, use SmoothRank.from_wide (--wide)."
    )


def unused_count_notes(whole: pd.DataFrame, used: pd.DataFrame) -> list[Note]:
    """Return notes on the columns of ``whole`` that may contain counts but are not in ``used``."""
    unused = (x for x in count_columns(whole, BALLOT_COUNTS) if x not in used.columns)
    return sheet_counts(unused, ranked=False, takes_counts=True)


def refuse_ballot_as_header(frame: pd.DataFrame, items: list[Any], sep: str | None) -> None:
    """Raise DataError if the headings are items, which happens when a file has no header line."""
    item_names = {label_text(item).casefold() for item in items}
    words = [x for x in frame.columns if isinstance(x, str) and not x.startswith("Unnamed: ")]
    names = [tidy(x).casefold() for word in words for x in (word.split(sep) if sep else [word])]
    names = [name for name in names if name]
    # The headings 1, 2, 3 can be places, even if the items are also named by numbers.
    counting = names == [str(i + 1) for i in range(len(names))] and sep is None
    if names and item_names.issuperset(names) and not counting:
        raise DataError(
            f"The header, {listing(words)}, names items, so it seems to be a ballot, which would "
            "be lost. Add a line of headings above it, such as '1st choice,2nd choice' or "
            "'ranking'."
        )


def heading_notes(frame: pd.DataFrame, items: list[Any]) -> list[Note]:
    """Notes if the columns may be the items, or are not in the order of their headings."""
    names, places = frame.columns.tolist(), _places(frame)
    if len(places) == len(names) and places != names:
        text = f"The columns are taken as places in the order given: {listing(names)}."
        return [Note("given-order", f"{text} Their headings suggest another order.")]
    ranks = all(isinstance(x, int | float) and 1 <= x <= len(names) for x in items)
    if places or not ranks or not all(isinstance(x, str) for x in names):
        return []
    return [
        Note(
            "rank-columns",
            f"The columns {listing(names, 3)} were read as places, and the numbers in them as "
            "items. If the columns are the items, and the numbers are their ranks, this result is "
            "wrong: use SmoothRank.from_wide (--wide).",
        )
    ]


def _ranking_columns(frame: pd.DataFrame) -> list[Any]:
    """The columns that hold a whole ranking in each cell."""
    texts = (i for i, dtype in enumerate(frame.dtypes.iloc[:500]) if dtype.kind in "OU")
    return [frame.columns[i] for i in texts if holds_rankings(frame.iloc[:50, i].tolist())]


def _places(frame: pd.DataFrame) -> list[Any]:
    """Return the headings that name places, starting with the first place."""
    return place_headings(frame.columns, frame.attrs.get(FILE_FACTS, {}).get("titles"))


def _are_the_ranking(frame: pd.DataFrame, places: list[Any]) -> bool:
    """Whether the cells confirm that the columns ``places`` form one ranking.

    An error suggests these columns only if they do, because users copy the suggestion unchanged.
    """
    return set(places) == set(_alike(frame)) and _of_one_question(frame, places)


def _of_one_question(frame: pd.DataFrame, places: list[Any]) -> bool:
    """Whether no two headings name the same place."""
    numbers = [number for x in places if (number := place_named(x)) is not None]
    return len(set(numbers)) == len(numbers) and frame.columns.is_unique


def _first_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the first rows as lower-case text, with None for an empty place."""

    def text(cell: Any) -> str | None:
        folded = "" if pd.isna(cell) is True else label_text(tidy(cell)).casefold()
        return None if is_missing_mark(folded) else folded

    return frame.iloc[:_MOST_READ].astype(object).map(text)


def _alike(frame: pd.DataFrame) -> list[Any]:
    """Return the columns that seem to contain the same kind of values as the others.

    At least half of the cells of such a column also occur in another column. A column with the name
    of an ID is never included.
    """
    named = [i for i, name in enumerate(frame.columns) if not SUBJECT_NAME.fullmatch(str(name))]
    cells = [column.dropna().tolist() for _, column in _first_cells(frame.iloc[:, named]).items()]
    n_columns = Counter(x for column in cells for x in set(column))
    return [
        frame.columns[i]
        for i, column in zip(named, cells, strict=True)
        if 2 * sum(n_columns[x] == 1 for x in column) <= len(column)
    ]


def _seldom_repeats(frame: pd.DataFrame) -> bool:
    """Whether most rows hold each value only once, as ballots do."""
    cells = _first_cells(frame)
    return bool((cells.nunique(axis=1) < cells.count(axis=1)).mean() <= 0.5)
