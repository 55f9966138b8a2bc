"""Value labels, which are the texts that a statistics package attaches to codes.

Each label object contains its own code, so that the code is not lost when frames are merged.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

import pandas as pd


class Label(str):
    """The text of a value label. The levels of an ordered factor of R have the code None."""

    code: Any

    def __new__(cls, text: str, code: Any = None) -> Self:
        self = super().__new__(cls, text)
        self.code = code
        return self


class Unlabelled(Label):
    """A number that has no label, in a column where other numbers have one."""


def is_partly_labelled(codes: Mapping[str, Any]) -> bool:
    """Return whether only some of a column's numbers have labels, such as the ends of a scale."""
    return any(isinstance(text, Unlabelled) for text in codes)


def restored_codes(facts: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Rebuild each column's mapping from label to code, from file facts stored as JSON."""
    unlabelled = facts.get("unlabelled", {})
    return {
        name: {
            Unlabelled(text, code) if text in unlabelled.get(name, ()) else text: code
            for text, code in codes.items()
        }
        for name, codes in facts.get("codes", {}).items()
    }


def label_type(codes: Mapping[str, Any], ordered: bool = False) -> pd.CategoricalDtype:
    """Return the categorical dtype whose categories are the labels in ``codes``, in that order."""
    labels = [
        Unlabelled(text, code) if isinstance(text, Unlabelled) else Label(text, code)
        for text, code in codes.items()
    ]
    return pd.CategoricalDtype(pd.Index(labels, dtype=object), ordered)


def labelled(column: pd.Series, codes: Mapping[str, Any]) -> pd.Series:
    """Convert a column of texts to a categorical column whose labels contain their ``codes``.

    The column is returned unchanged if ``codes`` is empty, or if it has a value that is not in
    ``codes``.
    """
    dtype = label_type(codes)
    places = dtype.categories.get_indexer(column.astype(object))
    if not codes or ((places < 0) & column.notna()).any():
        return column
    return pd.Series(pd.Categorical.from_codes(places, dtype=dtype), column.index)


def codes_of(column: pd.Series) -> dict[str, Any]:
    """Return the code of each label of a column. The dict is empty if it has no value labels."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return {}
    labels = column.dtype.categories
    return {x: x.code for x in labels if isinstance(x, Label)} if labels.dtype == object else {}


def regained(column: pd.Series) -> pd.Series:
    """Make a column categorical again after pandas has turned its value labels into objects.

    A column without value labels is returned unchanged.
    """
    if not any(isinstance(cell, Label) for cell in column.to_numpy()[:50]):
        return column
    pairs: set[Any] = {(cell, getattr(cell, "code", None)) for cell in column.dropna()}
    if any(code is None for _, code in pairs):
        return column
    if not len(pairs) == len(dict(pairs)) == len({code for _, code in pairs}):
        # Columns with different value labels were concatenated. Labels and codes no longer match
        # one to one, so the codes are used.
        return column.map(lambda cell: cell.code, na_action="ignore")
    return labelled(column, dict(sorted(pairs, key=lambda pair: pair[1])))
