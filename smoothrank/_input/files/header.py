"""Finds the header among a file's rows, and any further header rows under it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ..choices import place_named
from ..spelling import is_missing_mark, label_text, tidy

NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_LOOKED_AT = 200
# These words occur in the second header row of exports from Qualtrics and SurveyMonkey. They are
# written here in lower case, without spaces or punctuation.
_SURVEY_WORDS = {"responseid", "startdate", "recordeddate", "openendedresponse"}
# SurveyMonkey writes one of these under a question that has no items.
_NO_ITEM = {"response", "openendedresponse"}


def header_row(rows: list[list[Any]], places: list[int], wanted: Sequence[str]) -> int:
    """Return the position of the header in ``rows``.

    ``rows`` are the rows that are not empty, and ``places`` are their positions in the file. A row
    near the top that contains all the ``wanted`` names is preferred.
    """
    top = _by_shape(rows, places)
    if (
        top
        and _is_half_blank_header(rows[top - 1 : top + 2])
        and places[top] - places[top - 1] == 1
    ):
        top -= 1
    return next((i for i in (top, *range(20)) if _holds(rows[i : i + 1], wanted)), top)


def questions_and_items(rows: list[list[Any]]) -> list[str] | None:
    """Return the column names if the first row has survey questions and the second their items.

    Returns None for any other rows. A question is written only above its first item. A column is
    named after its item, or after its question if it has no item. If two columns would get the same
    name, the name includes both the question and the item.
    """
    if len(rows) < 3:
        return None
    width = max(map(len, rows[:2]))
    questions, items = (heading_texts(row) + [""] * (width - len(row)) for row in rows[:2])
    # Some tools repeat a question above each of its items.
    questions = [
        heading if heading != previous else "" for previous, heading in pairwise(["", *questions])
    ]
    marked = [_letters(item) in _NO_ITEM for item in items]
    if not _has_items(questions, items, marked, rows[2:]):
        return None
    items = ["" if mark else item for item, mark in zip(items, marked, strict=True)]
    names = [item or question for question, item in zip(questions, items, strict=True)]
    uses = Counter(name.casefold() for name in names)
    question = ""
    for i, item in enumerate(items):
        question = questions[i] or question
        if question and item and uses[item.casefold()] > 1:
            names[i] = f"{question}: {item}"
    return names


def _has_items(
    questions: list[str], items: list[str], marked: list[bool], body: list[list[Any]]
) -> bool:
    """Return whether the second row contains items: it is not data, and not a complete header.

    ``marked`` says which items are SurveyMonkey's words for a question without items. ``body`` has
    the rows below the two header rows.
    """
    if sum(map(bool, questions)) < 2 or any(_is_value(x) for x in questions if x):
        return False
    pairs = list(zip(questions, items, strict=True))
    lacks_names = any(question and not item for question, item in pairs)
    later_items = [
        i
        for i, (question, item) in enumerate(pairs)
        if i and item and not question and items[i - 1]
    ]
    below = [{label_text(tidy(row[i])) for row in body if i < len(row)} for i in range(len(items))]
    if any(
        mark and item not in column_values
        for mark, item, column_values in zip(marked, items, below, strict=True)
    ):
        return lacks_names
    named = [item.casefold() for item in items if item]
    above_numbers = [
        not _is_value(items[i]) and any(below[i]) and all(map(_is_value, below[i]))
        for i in later_items
    ]
    are_places = any(place_named(items[i]) and items[i] not in below[i] for i in later_items)
    return (any(above_numbers) or are_places) and (lacks_names or len(set(named)) < len(named))


def heading_texts(row: list[Any]) -> list[str]:
    """Return the cells of a header row as texts, each on one line."""
    return [" ".join(label_text(tidy(cell)).splitlines()) for cell in row]


def _letters(text: str) -> str:
    """Return only the letters and digits of a text, in lower case."""
    return re.sub(r"[\W_]", "", text).casefold()


def survey_rows(names: Sequence[str], body: list[list[Any]]) -> int:
    """Return the number of extra header rows that a survey tool put under the column names.

    These rows contain the questions or the import codes.
    """
    for i, row in enumerate(body[:3]):
        if any(str(cell).lstrip().startswith('{"ImportId"') for cell in row):
            return i + 1
    cells = [tidy(cell) for cell in body[0]] if body else []
    if any(_is_value(cell) and not is_missing_mark(cell) for cell in cells):
        return 0
    words, above = (list(map(_letters, row)) for row in (cells, names))
    n_repeated = sum(word == name != "" for word, name in zip(words, above, strict=False))
    is_survey_monkey = "respondentid" in above and "response" in words
    return int(n_repeated > 1 or is_survey_monkey or not _SURVEY_WORDS.isdisjoint(words))


def _holds(rows: list[list[Any]], names: Sequence[str]) -> bool:
    """Return whether all the ``names`` occur in the rows, without regard to case."""
    cells = {label_text(tidy(cell)).casefold() for row in rows for cell in row}
    return cells.issuperset(name.casefold() for name in names)


def _is_half_blank_header(rows: list[list[Any]]) -> bool:
    """Return whether the first of three rows is a header, although many of its cells are blank.

    It is a header if it is not a title and has no numbers, and the second and third rows have
    values in the same columns.
    """
    if len(rows) < 3:
        return False
    names, second, third = ([tidy(cell) for cell in row] for row in rows)
    named = [i for i, cell in enumerate(names) if cell != ""]
    first, next_ = (
        {i for i, x in enumerate(row) if x != "" and _is_value(x)} for row in (second, third)
    )
    # A title has only one cell. A line of metadata starts with "#", or with a key that ends in ":".
    like_title = (
        len(named) < 2 or str(names[named[0]]).startswith("#") or str(names[named[0]]).endswith(":")
    )
    numeric = any(_is_value(names[i]) for i in named)
    return bool(first) and first == next_ and not like_title and not numeric


def _by_shape(rows: list[list[Any]], places: list[int]) -> int:
    """Return the position of the first row that has about as many filled cells as most rows.

    A row that looks like a title or like metadata is skipped.
    """
    cells = [[cell for cell in map(tidy, row) if cell != ""] for row in rows[:_LOOKED_AT]]
    if not cells:
        return 0
    sizes = Counter(len(row) for row in cells if len(row) > 1)
    if sizes.total() * 4 < len(cells):
        return _single_column_header(cells)
    usual = max(sizes, key=lambda size: (sizes[size], size))
    is_data = [any(map(_is_value, row)) for row in cells]

    def is_preamble(i: int) -> bool:
        """Return whether a row of text below row ``i`` is more likely to be the header."""
        marked = str(cells[i][0]).startswith("#") or str(cells[i][0]).endswith(":")
        for j in range(i + 1, min(i + 12, len(cells) - 1)):
            if (
                len(cells[j]) >= usual - 1
                and len(cells[j]) > 1
                and not is_data[j]
                and is_data[j + 1]
            ):
                apart = places[j] - places[j - 1] > 1 and places[j + 1] - places[j] == 1
                fuller = len(cells[j]) > len(cells[i])
                return cells[j] != cells[i] and (marked or fuller or (apart and j < len(cells) / 2))
        return False

    # The header's first cell may be blank, and so may a few more.
    for i, row in enumerate(cells):
        enough = len(row) >= max(2, usual - 1) or len(row) > max(usual / 2, 2)
        if (enough or (usual == 2 and rows[i][0] == "" and len(rows[i]) == 2)) and not is_preamble(
            i
        ):
            return i
    return 0


def _single_column_header(cells: list[list[Any]]) -> int:
    """Return the header's position in a file of one column.

    It is the last text before the numbers. If the column is not numbers, it is the first row.
    """
    if len(cells[0]) > 1:
        return 0
    first_value = next((i for i, row in enumerate(cells[:12]) if _is_value(row[0])), 0)
    numbers_follow = all(_is_value(row[0]) for row in cells[first_value:])
    return first_value - 1 if first_value and numbers_follow else 0


def _is_value(cell: Any) -> bool:
    """Return whether a cell looks like data: a number, a missing value, or anything except text."""
    return not isinstance(cell, str) or is_missing_mark(cell) or bool(NUMBER_LIKE.fullmatch(cell))
