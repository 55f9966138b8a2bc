"""Applies value labels to columns of codes, as SPSS, Stata and R's haven package store them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from ..source import FILE_FACTS
from ..spelling import as_number, label_text
from ..value_labels import Unlabelled, label_type

# A column with more distinct unlabelled values than this is taken as a measurement, and keeps its
# numbers.
_MOST_UNLABELLED = 20


def with_labels(
    frame: pd.DataFrame,
    labels: Mapping[str, Mapping[Any, str]],
    absent: Collection[str],
    **facts: Any,
) -> pd.DataFrame:
    """Replace the codes in a frame by their ``labels``, and store the file ``facts`` in its attrs.

    A value becomes missing if its code or its label is in ``absent``. A labelled column becomes an
    unordered categorical whose categories are sorted by their codes.
    """
    codes, numbers = {}, {as_number(text) for text in absent} - {None}
    for name, column in frame.items():
        column_labels = {code: label.strip() for code, label in labels.get(name, {}).items()}
        missing_codes = {
            *absent,
            *numbers,
            *(code for code, label in column_labels.items() if label in absent),
        }
        if isinstance(column.dtype, pd.CategoricalDtype):
            frame[name] = column.cat.remove_categories(
                [x for x in column.cat.categories if x in missing_codes]
            )
        elif column.dtype.kind in "iufO":
            frame[name] = column = (
                column.mask(column.isin(missing_codes)) if missing_codes else column
            )
            kept = {
                code: label for code, label in column_labels.items() if code not in missing_codes
            }
            frame[name], codes[name] = _labelled(column, kept)
    codes = {name: column_codes for name, column_codes in codes.items() if column_codes}
    unlabelled = {
        name: [str(text) for text in column_codes if isinstance(text, Unlabelled)]
        for name, column_codes in codes.items()
    }
    frame.attrs[FILE_FACTS] = {"codes": codes, "unlabelled": unlabelled, **facts}
    return frame


def _labelled(
    column: pd.Series, value_labels: Mapping[Any, str]
) -> tuple[pd.Series, dict[str, Any]]:
    """Return the column with its codes replaced by labels, and the code of each label.

    The column is returned unchanged if none of its values has a label, or if too many have none.
    """
    is_text = column.dtype.kind == "O"
    labels = {
        x: y for x, y in value_labels.items() if isinstance(x, str) == is_text and x == x and y
    }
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
    uses, code_of = Counter(texts.values()), {}
    for code, text in texts.items():
        text = text if uses[text] == 1 else f"{text} ({label_text(code)})"
        is_unlabelled = code not in labels and not isinstance(codes[code], str)
        code_of[Unlabelled(text, codes[code]) if is_unlabelled else text] = codes[code]
    places = pd.Index(list(texts)).get_indexer(column)
    return pd.Series(
        pd.Categorical.from_codes(places, dtype=label_type(code_of)), column.index
    ), code_of
