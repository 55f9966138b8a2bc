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
    """Locate the quantiles at the probabilities ``shares`` in each group.

    ``c`` is the number of categories. The result is three arrays of shares x groups: the category
    of the observation below each quantile, the category of the observation above it, and the
    fraction of the distance from the first to the second.
    """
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
    """Return the categories of the lower and the upper middle observation of each group.

    ``c`` is the number of categories. The two results can differ only if the group's size is even.
    """
    low, high, _ = _around(group, category, counts, c, [0.5])
    return low[0], high[0]


def quantiles(data: Observations, shares: Sequence[float]) -> list[list[Any]]:
    """Return a list of the treatments' quantiles for each probability in ``shares``.

    Numbers are interpolated as NumPy does by default. If a quantile lies between two labels that
    are not numbers, the lower label is used. Unordered categories give None.
    """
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
        # A negative and a positive term can cancel and leave only rounding error.
        return 0.0 if abs(low + high) < 1e-14 * abs(high) else low + high

    by_share = []
    for *ends, part in zip(
        *_around(data.treatment, rising[data.category], data.weights, c, shares), strict=True
    ):
        low, high = (scale.index(rising[x]) for x in ends)
        timed = low.dtype.kind in "mM" and scale.kind == "values"
        by_share.append(
            list(low + (high - low) * part if timed else map(between, low, high, part.tolist()))
        )
    return by_share


def distances(data: Observations, treatment: Treatment, text: str) -> Observations:
    """Replace each response by its absolute distance from the median of its treatment.

    The Brown-Forsythe and Fligner-Killeen tests use these distances. ``text`` is the response as
    the formula writes it.
    """
    if data.block is not None:
        raise FormulaError(
            f"{text} is for independent groups, and the formula has blocks. In blocks, fit the "
            "response itself and read res.splits, which shows which treatments get both low and "
            "high ranks."
        )
    numbers, error = data.scale.measurements(
        text, "For ratings, fit the response itself and read res.splits."
    )
    sizes = np.bincount(data.treatment, data.weights)
    if sizes.min() < 3:
        raise DataError(
            f"{text} needs three or more observations of each treatment, but {treatment.name} "
            f"{label_text(treatment.labels[int(sizes.argmin())])} has {sizes.min():.0f}. With only "
            "one or two observations, all distances from the median are equal. Leave that "
            "treatment out."
        )
    low, high = middle_categories(data.treatment, data.category, data.weights, len(numbers))
    centre, centre_error = numbers[low] / 2 + numbers[high] / 2, np.maximum(error[low], error[high])
    coded = tie_within(
        np.abs(numbers[data.category] - centre[data.treatment]),
        error[data.category] + centre_error[data.treatment],
    )
    return replace(data, category=coded.codes, scale=Scale("values", coded.labels))
