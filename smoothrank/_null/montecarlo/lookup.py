"""The sampler for small blocks: draw from a table of each pattern's arrangements."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._arrays import Array, offsets
from .. import arrangements
from ..features import Features, row_matrix
from ..patterns import Pattern

_CHUNK = 1 << 17


def cost(pattern: Pattern, features: Features) -> float:
    """Nanoseconds a resample."""
    return min(_costs(pattern, arrangements.count(pattern), features))


def _costs(pattern: Pattern, ways: float, features: Features) -> tuple[float, float]:
    """Of picking an arrangement for each block, and of drawing how often each one occurs."""
    width = features.t * features.p
    picking = pattern.frequency * (6 + width / 3)
    return picking if arrangements.equally_likely(pattern) else np.inf, ways * (70 + width / 8)


class Lookup:
    """Draws the sums of the blocks of some patterns."""

    def __init__(self, patterns: Sequence[Pattern], features: Features) -> None:
        self._counted: list[tuple[int, Array, Array]] = []
        self._picked: list[tuple[int, int]] = []
        self._width = features.t * features.p
        tables = [np.zeros((0, self._width))]
        for pattern in patterns:
            sums, chance = arrangements.law(pattern, features.dense(pattern.runs), features.t)
            table = sums.reshape(len(chance), -1)
            picking, counting = _costs(pattern, len(chance), features)
            if counting < picking:
                self._counted.append((pattern.frequency, chance, table))
            else:
                self._picked.append((pattern.frequency, len(chance)))
                tables.append(table)
        self._table = np.concatenate(tables)
        self._starts = offsets(np.array([ways for _, ways in self._picked], dtype=np.int64))

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        total = np.zeros((size, self._width))
        for frequency, chance, table in self._counted:
            step = max(1, 8 * _CHUNK // len(chance))
            for i in range(0, size, step):
                part = total[i : i + step]
                part += rng.multinomial(frequency, chance, len(part)) @ table
        blocks = sum(frequency for frequency, _ in self._picked)
        if blocks:
            step = max(1, 4 * _CHUNK // blocks)
            for i in range(0, size, step):
                part = total[i : i + step]
                part += self._pick(len(part), blocks, rng)
        return total

    def _pick(self, size: int, blocks: int, rng: np.random.Generator) -> Array:
        picks, done = np.empty((size, blocks), dtype=np.int32), 0
        for (frequency, ways), start in zip(self._picked, self._starts, strict=False):
            drawn = rng.integers(start, start + ways, (size, frequency), dtype=np.int32)
            picks[:, done : done + frequency] = drawn
            done += frequency
        # A sparse product gathers and adds the rows in one pass.
        return row_matrix(picks, np.ones(picks.size), len(self._table)) @ self._table
