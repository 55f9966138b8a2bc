"""Medians of groups of observations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arrays import Array, offsets, tally
from .response import Scale


def middle_categories(
    group: Array, category: Array, counts: Array | None, c: int
) -> tuple[Array, Array]:
    """Each group's lower and upper middle category, of c. They differ only if its size is even."""
    t = int(group.max()) + 1
    keys, totals = tally(group.astype(np.int64) * c + category, counts, t * c)
    passed = offsets(totals)
    edges = passed[np.searchsorted(keys, np.arange(t + 1) * c)]
    n = np.diff(edges)
    low, high = (
        keys[np.searchsorted(passed, edges[:-1] + middle, "right") - 1] % c
        for middle in ((n - 1) // 2, n // 2)
    )
    return low, high


def medians(treatment: Array, category: Array, counts: Array | None, scale: Scale) -> list[Any]:
    """Each treatment's median: midway between the middle values, or the lower of two labels."""
    if scale.kind == "nominal":
        return [None] * (int(treatment.max()) + 1)
    low, high = map(scale.index, middle_categories(treatment, category, counts, len(scale.labels)))
    if scale.reverse:
        low, high = high, low
    if low.dtype.kind in "mM" and scale.kind == "values":
        return list(low + (high - low) / 2)

    def middle(a: Any, b: Any) -> Any:
        numeric = scale.kind == "values" or (
            isinstance(a, int | float) and isinstance(b, int | float)
        )
        return float(a) / 2 + float(b) / 2 if numeric else a

    return list(map(middle, low, high))


def quantiles(values: Array, counts: Array | None, shares: Sequence[float]) -> Array:
    """NumPy's default quantiles of counted numbers, dates or durations."""
    order = np.argsort(values, kind="stable")
    passed = np.cumsum(np.ones(len(values), int) if counts is None else counts[order])
    at = np.multiply(shares, passed[-1] - 1)
    low, high = (
        values[order[np.searchsorted(passed, x, "right")]] for x in (np.floor(at), np.ceil(at))
    )
    if values.dtype.kind in "mM":
        return low + (high - low) * (at % 1)
    low, high = low.astype(np.float64), high.astype(np.float64)
    with np.errstate(invalid="ignore"):
        return np.where(low == high, low, low * (1 - at % 1) + high * (at % 1))
