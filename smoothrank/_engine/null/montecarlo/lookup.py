"""The samplers for small blocks of one pattern, which draw from a list of all its arrangements.

They are quicker than `Products` if there are very many blocks, or if `Products` would have to
shuffle for every resample, as it must for a table of rank counts.
"""

from __future__ import annotations

import math

import numpy as np

from ...._arrays import Array
from .. import arrangements
from ..features import Features, row_matrix
from ..patterns import Pattern
from .products import whole_multiples

_CHUNK = 1 << 17
# Nanoseconds to draw the count of one arrangement, and to pick an arrangement for one block.
_COUNTING, _PICKING = 70.0, 4.0
# Nanoseconds to prepare a list, apart from the time to find the arrangements.
_PREPARING = 3e5


def least_cost(n: int) -> float:
    """Return a lower bound on `cost`, whatever the pattern is."""
    return _PICKING + _PREPARING / n


def cost(pattern: Pattern, features: Features, n: int) -> float:
    """Nanoseconds for each of n resamples, with the time that it takes to list the arrangements."""
    listing = arrangements.cost(pattern, features.p) + _PREPARING
    return min(_drawing_costs(pattern, features)) + listing / n


def _drawing_costs(pattern: Pattern, features: Features) -> tuple[float, float]:
    """The nanoseconds that one resample takes with `Counts`, and with `Picks`."""
    width = features.t * features.p
    counting = arrangements.count(pattern) * (_COUNTING + width / 8)
    if not arrangements.equally_likely(pattern):
        return counting, math.inf
    return counting, pattern.frequency * (_PICKING + width / 4)


def sampler(pattern: Pattern, features: Features) -> Counts | Picks:
    """Return the quicker sampler for the sums of all the blocks that have this pattern."""
    sums, chance = arrangements.law(pattern, features.dense(pattern.runs), features.t)
    table = sums.reshape(len(sums), -1)
    counting, picking = _drawing_costs(pattern, features)
    if picking < counting:
        return Picks(pattern.frequency, table)
    return Counts(pattern.frequency, table, chance)


class Counts:
    """Draws the number of blocks that have each arrangement, from a multinomial distribution.

    Its work does not depend on the number of blocks.
    """

    def __init__(self, blocks: int, table: Array, chance: Array) -> None:
        self._blocks, self._table, self._chance = blocks, table, chance

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        step = max(1, _CHUNK // len(self._chance))
        sizes = (min(step, size - i) for i in range(0, size, step))
        counts = (rng.multinomial(self._blocks, self._chance, n) for n in sizes)
        return np.concatenate([part @ self._table for part in counts])


class Picks:
    """Picks one of the arrangements for each block. They must all be equally likely."""

    def __init__(self, blocks: int, table: Array) -> None:
        self._blocks, self._width = blocks, table.shape[1]
        self._table, self._unit = table, 1.0
        whole = whole_multiples(table)
        if whole is not None and np.abs(whole[0]).max() * blocks < 2**15:
            # A processor adds eight small integers at once, so a row is filled to a multiple of 8.
            self._table = np.pad(whole[0].astype(np.int16), [(0, 0), (0, -self._width % 8)])
            self._unit = whole[1]

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        sums, step = np.empty((size, self._width)), max(1, _CHUNK // self._blocks)
        ones = np.ones((min(step, size), self._blocks), dtype=self._table.dtype)
        for start in range(0, size, step):
            part = sums[start : start + step]
            picks = rng.integers(len(self._table), size=(len(part), self._blocks), dtype=np.int32)
            # A product with a sparse matrix takes the picked rows and adds them in one pass.
            added = row_matrix(picks, ones[: len(part)], len(self._table)) @ self._table
            np.multiply(added[:, : self._width], self._unit, out=part)
        return sums
