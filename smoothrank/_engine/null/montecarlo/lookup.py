"""The sampler for small blocks: draw from a table of each pattern's arrangements."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...._arrays import Array, offsets
from .. import arrangements
from ..features import Features, row_matrix
from ..patterns import Pattern

_CHUNK = 1 << 17
# Tables up to this length share their random numbers with shorter ones.
_SHARED_LENGTH = 1 << 10


def cost(pattern: Pattern, features: Features) -> float:
    """Nanoseconds a resample."""
    return min(_costs(pattern, arrangements.count(pattern), features))


def _costs(pattern: Pattern, ways: float, features: Features) -> tuple[float, float]:
    """Of picking an arrangement for each block, and of drawing how often each one occurs."""
    width = features.t * features.p
    picking = pattern.frequency * (4 + width / 4)
    return picking if arrangements.equally_likely(pattern) else np.inf, ways * (70 + width / 8)


def samplers(patterns: Sequence[Pattern], features: Features) -> list[Counted | Picked]:
    """The samplers for some patterns."""
    counted: list[Counted | Picked] = []
    by_length: dict[int, list[tuple[int, Array]]] = {}
    for pattern in sorted(patterns, key=arrangements.count, reverse=True):
        sums, chance = arrangements.law(pattern, features.dense(pattern.runs), features.t)
        table, ways = sums.reshape(len(chance), -1), len(chance)
        picking, counting = _costs(pattern, ways, features)
        if counting < picking:
            counted.append(Counted(pattern.frequency, chance, table))
        else:
            length = next((n for n in by_length if n % ways == 0 and n <= _SHARED_LENGTH), ways)
            by_length.setdefault(length, []).append((pattern.frequency, table))
    return counted + [Picked(length, tables) for length, tables in by_length.items()]


class Counted:
    """Many blocks of one pattern: how often each arrangement occurs is multinomial."""

    def __init__(self, frequency: int, chance: Array, table: Array) -> None:
        self._frequency, self._chance, self._table = frequency, chance, table

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        step = max(1, _CHUNK // len(self._chance))
        sizes = (min(step, size - i) for i in range(0, size, step))
        counts = (rng.multinomial(self._frequency, self._chance, n) for n in sizes)
        return np.concatenate([part @ self._table for part in counts])


class Picked:
    """Picks one of a pattern's equally likely arrangements for each block.

    Every table's length divides ``length``, so one draw of random numbers below it serves all.
    """

    def __init__(self, length: int, tables: Sequence[tuple[int, Array]]) -> None:
        frequencies, ways = np.array([(frequency, len(table)) for frequency, table in tables]).T
        blocks = int(frequencies.sum())
        table, self._unit = _narrowed(np.concatenate([table for _, table in tables]), blocks)
        self._length, self._width = length, table.shape[1]
        # Whole vector registers add faster than a ragged end.
        self._table = np.pad(table, [(0, 0), (0, -self._width % 8 if table.itemsize == 2 else 0)])
        self._starts = np.repeat(offsets(ways)[:-1], frequencies).astype(np.int32)
        # r * ways // length is r * scale >> 20, as long as length is at most 2**10.
        scales = np.repeat(-(-(ways << 20) // length), frequencies).astype(np.int32)
        self._scales = scales if (ways < length).any() else None
        # A row for each resample. A product with it gathers and adds in one pass.
        shape = max(1, _CHUNK // blocks), blocks
        ones = np.ones(shape, dtype=table.dtype)
        self._picks = row_matrix(np.zeros(shape, dtype=np.int32), ones, len(table))

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        picks = self._picks.indices.reshape(-1, len(self._starts))
        sums = np.empty((size, self._width))
        # Narrow integers take fewer random bits, and with this margin few are rejected.
        kind = np.uint16 if self._length <= 1 << 12 else np.int32
        for i in range(0, size, len(picks)):
            picked = picks[: size - i]
            picked[:] = rng.integers(0, self._length, picked.shape, kind)
            if self._scales is not None:
                picked *= self._scales
                picked >>= 20
            picked += self._starts
            drawn = (self._picks @ self._table)[: len(picked), : self._width]
            np.multiply(drawn, self._unit, out=sums[i : i + len(picked)])
        return sums


def _narrowed(table: Array, blocks: int) -> tuple[Array, float]:
    """Counts and their shares of ties as 16-bit integers and a unit, if no sum can overflow."""
    values = np.unique(table)
    for parts in (1, 2, 6, 12, 60, 420):
        whole = np.rint(values * parts)
        if np.abs(whole).max() * blocks < 2**15 and np.abs(whole - values * parts).max() < 1e-13:
            return np.rint(table * parts).astype(np.int16), 1 / parts
    return table, 1.0
