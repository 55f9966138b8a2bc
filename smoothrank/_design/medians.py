"""Medians and other quantiles of groups, and the distances from the medians for ``spread(y)``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import Array, offsets, tally
from .._errors import DataError, FormulaError
from .._input.spelling import label_text
from .factors import Treatment
from .observations import Observations
from .response import Scale
from .rounding import tie_within


def _around(
    group: Array, category: Array, counts: Array | None, c: int, shares: Sequence[float]
) -> tuple[Array, Array, Array]:
    """Shares x groups: the categories either side of each quantile, and how far it lies between."""
    t = int(group.max()) + 1
    keys, totals = tally(group.astype(np.int64) * c + category, counts, t * c)
    passed = offsets(totals)
    edges = passed[np.searchsorted(keys, np.arange(t + 1) * c)]
    at = np.outer(shares, np.diff(edges) - 1)
    low, high = (
        keys[np.searchsorted(passed, edges[:-1] + x.astype(np.int64), "right") - 1] % c
        for x in (np.floor(at), np.ceil(at))
    )
    return low, high, at % 1


def middle_categories(
    group: Array, category: Array, counts: Array | None, c: int
) -> tuple[Array, Array]:
    """Each group's lower and upper middle category, of c. They differ only if its size is even."""
    low, high, _ = _around(group, category, counts, c, [0.5])
    return low[0], high[0]


def quantiles(data: Observations, shares: Sequence[float]) -> list[list[Any]]:
    """For each share, each treatment's quantile: NumPy's default, or the lower of two labels."""
    scale, c = data.scale, len(data.scale.labels)
    if scale.kind == "nominal":
        return [[None] * (int(data.treatment.max()) + 1) for _ in shares]
    rising = np.arange(c)[:: -1 if scale.reverse else 1]

    def between(a: Any, b: Any, part: float) -> Any:
        numeric = scale.kind == "values" or (
            isinstance(a, int | float) and isinstance(b, int | float)
        )
        if not numeric:
            return a
        if a == b or not part:
            return float(a)
        low, high = float(a) * (1 - part), float(b) * part
        # Between a negative and a positive value, rounding error can be all that is left.
        return 0.0 if abs(low + high) < 1e-14 * abs(high) else low + high

    found = []
    for *ends, part in zip(
        *_around(data.treatment, rising[data.category], data.weights, c, shares), strict=True
    ):
        low, high = (scale.index(rising[x]) for x in ends)
        timed = low.dtype.kind in "mM" and scale.kind == "values"
        found.append(
            list(low + (high - low) * part if timed else map(between, low, high, part.tolist()))
        )
    return found


def distances(data: Observations, treatment: Treatment, text: str) -> Observations:
    """The response of Brown and Forsythe's test, and of Fligner and Killeen's."""
    if data.block is not None:
        raise FormulaError(
            f"{text} is for independent groups, and the formula has blocks. In blocks, fit the "
            "response itself and read res.splits, which says who gets both low and high ranks."
        )
    numbers, error = data.scale.measurements(
        text, "For ratings, fit the response itself and read res.splits."
    )
    sizes = np.bincount(data.treatment, data.weights)
    if sizes.min() < 3:
        raise DataError(
            f"{text} needs three or more observations of each treatment, but {treatment.name} "
            f"{label_text(treatment.labels[int(sizes.argmin())])} has {sizes.min():.0f}. One or "
            "two always lie equally far from their median. Leave that treatment out."
        )
    low, high = middle_categories(data.treatment, data.category, data.weights, len(numbers))
    centre, doubt = numbers[low] / 2 + numbers[high] / 2, np.maximum(error[low], error[high])
    coded = tie_within(
        np.abs(numbers[data.category] - centre[data.treatment]),
        error[data.category] + doubt[data.treatment],
    )
    return replace(data, category=coded.codes, scale=Scale("values", coded.labels))
