"""Recovers the order of the categories of an Arrow dictionary column.

The column can have several chunks, and each chunk may list only some of the categories.
"""

from __future__ import annotations

import graphlib
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from .._formula.terms import quote
from .._messages import show
from .._notes import Note


class Unplaced(str):
    """A category of a column that is marked as ordered, but whose order was not stored.

    This fact is recorded in the type of the label, so that it is not lost when frames are merged.
    """


def from_dictionary(array: Any, orders: Iterable[Sequence[Any]] | None = None) -> pd.Series:
    """Convert a chunked Arrow dictionary array to a pandas Series.

    If the array is not marked as ordered, the order of its categories has no meaning, and the
    result has plain values. ``orders`` are lists of categories whose order can be trusted. By
    default they are the dictionaries of the chunks. If the lists do not determine one order, text
    labels become `Unplaced`.
    """
    import pyarrow as pa

    # Older versions of pyarrow cannot convert DuckDB's unsigned codes.
    kind = array.type
    column = array.cast(pa.dictionary(pa.int32(), kind.value_type, kind.ordered)).to_pandas()
    if not kind.ordered:
        return column.astype(object)
    if orders is None:
        if array.num_chunks < 2:
            return column
        orders = (chunk.dictionary.to_pandas() for chunk in array.chunks)
    labels = column.cat.categories
    order = _common_order(labels, orders)
    if order is not None:
        return column.cat.reorder_categories(order)
    if not all(isinstance(label, str) for label in labels):
        # Numbers and dates can be sorted by their values.
        return column.cat.reorder_categories(labels.sort_values())
    unplaced = pd.Index([Unplaced(label) for label in sorted(labels)], dtype=object)
    codes = column.cat.reorder_categories(sorted(labels)).cat.codes
    return pd.Series(pd.Categorical.from_codes(codes, unplaced))


def has_lost_order(column: pd.Series) -> bool:
    """Return whether the categories of a column are `Unplaced`."""
    dtype = column.dtype
    unordered = isinstance(dtype, pd.CategoricalDtype) and not dtype.ordered
    return unordered and any(isinstance(label, Unplaced) for label in dtype.categories[:1])


def lost_order_notes(columns: Iterable[Any]) -> list[Note]:
    """Return a note for each column that a file marks as ordered but stores without its order."""
    return [
        Note(
            "lost-order",
            f"The column {show(name)} was ordered when it was saved, but the file does not hold "
            "that order, so its values are used as ordinary numbers or labels. To state the order, "
            f"write C({quote(str(name))}, ordered, levels=[...]), or give levels= for wide data.",
        )
        for name in dict.fromkeys(columns)
    ]


def _common_order(labels: Iterable[Any], orders: Iterable[Sequence[Any]]) -> list[Any] | None:
    """Return the order of the labels that agrees with all the lists in ``orders``.

    Returns None if no order agrees with them, or if more than one does.
    """
    sorter = graphlib.TopologicalSorter(dict.fromkeys(labels, ()))
    for order in set(map(tuple, orders)):
        for lower, higher in pairwise(order):
            sorter.add(higher, lower)
    try:
        sorter.prepare()
    except graphlib.CycleError:
        return None
    ordered_labels = list[Any]()
    while lowest := sorter.get_ready():
        if len(lowest) > 1:
            return None
        ordered_labels += lowest
        sorter.done(*lowest)
    return ordered_labels
