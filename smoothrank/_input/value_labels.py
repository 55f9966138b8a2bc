"""Value labels, which stand for codes. Each label carries its code, so a merge cannot lose it."""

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
    """Whether a column is a number with labels on some values only, as at the ends of a scale."""
    return any(isinstance(text, Unlabelled) for text in codes)


def restored_codes(facts: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each column's codes, from a file's facts that were stored as JSON."""
    unlabelled = facts.get("unlabelled", {})
    return {
        name: {
            Unlabelled(text, code) if text in unlabelled.get(name, ()) else text: code
            for text, code in codes.items()
        }
        for name, codes in facts.get("codes", {}).items()
    }


def label_type(codes: Mapping[str, Any], ordered: bool = False) -> pd.CategoricalDtype:
    """The dtype of a column with these labels, in this order."""
    labels = [
        Unlabelled(text, code) if isinstance(text, Unlabelled) else Label(text, code)
        for text, code in codes.items()
    ]
    return pd.CategoricalDtype(pd.Index(labels, dtype=object), ordered)


def labelled(column: pd.Series, codes: Mapping[str, Any]) -> pd.Series:
    """A column of labels' texts with their codes; as it is if it holds any other text."""
    dtype = label_type(codes)
    places = dtype.categories.get_indexer(column.astype(object))
    if not codes or ((places < 0) & column.notna()).any():
        return column
    return pd.Series(pd.Categorical.from_codes(places, dtype=dtype), column.index)


def codes_of(column: pd.Series) -> dict[str, Any]:
    """Each label's code; nothing unless the column has value labels."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return {}
    labels = column.dtype.categories
    return {x: x.code for x in labels if isinstance(x, Label)} if labels.dtype == object else {}


def regained(column: pd.Series) -> pd.Series:
    """Labels that pandas has turned into plain objects, as a labelled column again."""
    if not any(isinstance(cell, Label) for cell in column.to_numpy()[:50]):
        return column
    pairs: set[Any] = {(cell, getattr(cell, "code", None)) for cell in column.dropna()}
    if any(code is None for _, code in pairs):
        return column
    if not len(pairs) == len(dict(pairs)) == len({code for _, code in pairs}):
        # Columns with different labels were stacked, so only the codes mean one thing.
        return column.map(lambda cell: cell.code, na_action="ignore")
    return labelled(column, dict(sorted(pairs, key=lambda pair: pair[1])))
