"""Columns whose numbers stand for labels, as SPSS, Stata and R's haven keep them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from ..source import FILE_FACTS
from ..spelling import as_number, label_text
from ..value_labels import Unlabelled, label_type

# With more unlabelled values than this, a column is a measurement, and stays numbers.
_MOST_UNLABELLED = 20


def with_labels(
    frame: pd.DataFrame,
    labels: Mapping[str, Mapping[Any, str]],
    absent: Collection[str],
    **facts: Any,
) -> pd.DataFrame:
    """Blank the codes and labels that are ``absent``, and show the others' labels.

    A labelled column is an unordered categorical whose categories follow their codes.
    """
    codes, numbers = {}, {as_number(text) for text in absent} - {None}
    for name, column in frame.items():
        given = {code: label.strip() for code, label in labels.get(name, {}).items()}
        gone = {*absent, *numbers, *(code for code, label in given.items() if label in absent)}
        if isinstance(column.dtype, pd.CategoricalDtype):
            frame[name] = column.cat.remove_categories(
                [x for x in column.cat.categories if x in gone]
            )
        elif column.dtype.kind in "iufO":
            frame[name] = column = column.mask(column.isin(gone)) if gone else column
            kept = {code: label for code, label in given.items() if code not in gone}
            frame[name], codes[name] = _labelled(column, kept)
    codes = {name: known for name, known in codes.items() if known}
    unlabelled = {
        name: [str(text) for text in known if isinstance(text, Unlabelled)]
        for name, known in codes.items()
    }
    frame.attrs[FILE_FACTS] = {"codes": codes, "unlabelled": unlabelled, **facts}
    return frame


def _labelled(column: pd.Series, given: Mapping[Any, str]) -> tuple[pd.Series, dict[str, Any]]:
    """The column as labels, unless it is better left as it is; and each label's code."""
    is_text = column.dtype.kind == "O"
    labels = {x: y for x, y in given.items() if isinstance(x, str) == is_text and x == x and y}
    used = {code for code in column.dropna().unique().tolist() if code != ""} if labels else set()
    if used.isdisjoint(labels):
        return column, {}
    if len(used - set(labels)) > _MOST_UNLABELLED:
        return column, {} if is_text else {label: code for code, label in labels.items()}
    # Codes such as "2" and "10" are numbers, though they are held as text.
    codes = {code: as_number(code) for code in used | set(labels)}
    if None in codes.values() or len(set(codes.values())) < len(codes):
        codes = {code: code for code in codes}
    texts = {x: labels.get(x, label_text(x)) for x in sorted(codes, key=codes.__getitem__)}
    times, known = Counter(texts.values()), {}
    for code, text in texts.items():
        text = text if times[text] == 1 else f"{text} ({label_text(code)})"
        is_bare = code not in labels and not isinstance(codes[code], str)
        known[Unlabelled(text, codes[code]) if is_bare else text] = codes[code]
    places = pd.Index(list(texts)).get_indexer(column)
    return pd.Series(
        pd.Categorical.from_codes(places, dtype=label_type(known)), column.index
    ), known
