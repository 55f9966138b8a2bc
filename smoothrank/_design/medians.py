"""Each treatment's median, in the response's own units."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._arrays import Array, offsets, tally
from .response import Scale


def medians(treatment: Array, category: Array, counts: Array | None, scale: Scale) -> list[Any]:
    """Midway between the two middle values; for labels, the lower one; None if nominal."""
    t, c = int(treatment.max()) + 1, len(scale.labels)
    if scale.kind == "nominal":
        return [None] * t
    keys, totals = tally(treatment.astype(np.int64) * c + category, counts, t * c)
    passed = offsets(totals)
    edges = passed[np.searchsorted(keys, np.arange(t + 1) * c)]
    n = np.diff(edges)
    low, high = (
        scale.index(keys[np.searchsorted(passed, edges[:-1] + middle, "right") - 1] % c)
        for middle in ((n - 1) // 2, n // 2)
    )
    if scale.reverse:
        low, high = high, low
    numeric = all(isinstance(x, int | float) for x in (*low, *high))
    if scale.kind != "values" and not numeric:
        return list(low)
    if low.dtype.kind in "mM":
        return list(low + (high - low) / 2)
    return [float(a) / 2 + float(b) / 2 for a, b in zip(low, high, strict=True)]
