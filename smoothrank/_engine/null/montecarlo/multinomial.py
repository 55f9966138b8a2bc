"""The sampler for many small blocks of one pattern: draw how often each arrangement occurs.

Its work does not depend on the number of blocks.
"""

from __future__ import annotations

import numpy as np

from ...._arrays import Array
from .. import arrangements
from ..features import Features
from ..patterns import Pattern

_CHUNK = 1 << 17
# Nanoseconds to draw the count of one arrangement. Every pattern has two or more.
_DRAWING = 70.0
LEAST_COST = 2 * _DRAWING


def cost(pattern: Pattern, features: Features, n: int) -> float:
    """Nanoseconds for each of n resamples, with the time that it takes to list the arrangements."""
    drawing = arrangements.count(pattern) * (_DRAWING + features.t * features.p / 8)
    return drawing + (arrangements.cost(pattern, features.p) + 3e5) / n


class Multinomial:
    """Draws the sums of all the blocks that have one pattern."""

    def __init__(self, pattern: Pattern, features: Features) -> None:
        sums, self._chance = arrangements.law(pattern, features.dense(pattern.runs), features.t)
        self._frequency, self._table = pattern.frequency, sums.reshape(len(sums), -1)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        step = max(1, _CHUNK // len(self._chance))
        sizes = (min(step, size - i) for i in range(0, size, step))
        counts = (rng.multinomial(self._frequency, self._chance, n) for n in sizes)
        return np.concatenate([part @ self._table for part in counts])
