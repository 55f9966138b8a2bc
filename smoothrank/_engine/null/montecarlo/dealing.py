"""The sampler for one block with few treatments: deal its observations out, one after another.

Each goes to a treatment with a chance in proportion to the places that the treatment has left.
Thousands of deals advance together, in short integers. A byte records which of eight observations
went to the first few treatments, and a table gives their sum.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...._arrays import Array
from ..features import Features
from ..patterns import Patterns
from .shuffles import random_words

# Deals whose sums stay in the processor's cache.
_GATHERED = 1024


def suits(groups: list[Patterns], features: Features, n: int) -> bool:
    """Whether this is quicker than a shuffle."""
    group = groups[0]
    if len(groups) > 1 or group.frequency.sum() > 1 or sparse.issparse(features.matrix):
        return False
    return group.counts.shape[1] <= 5 and group.sizes.sum() < 256 and features.p <= 4 and n > 2000


class Dealing:
    def __init__(self, groups: list[Patterns], features: Features) -> None:
        block = groups[0].one(0)
        rows = np.repeat(features.dense(block.runs), block.sizes, axis=0)
        self._k, self._total = len(rows), rows.sum(axis=0)
        self._t, self._treatments = features.t, block.treatments
        self._places = np.cumsum(block.counts)[:-1, None].astype(np.uint8)
        # Rows of four numbers are the quickest to gather.
        eights = np.pad(rows, [(0, -len(rows) % 8), (0, 4 - features.p)]).reshape(-1, 8, 4)
        self._tables = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1) @ eights
        self._dealt = np.zeros((0, 0, 0), dtype=np.uint8)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        dealt, p = self._deal(size, rng), len(self._total)
        sums = np.zeros((size, self._t, p), order="F")
        for i in range(0, size, _GATHERED):
            part, out = dealt[:, :, i : i + _GATHERED], sums[i : i + _GATHERED].T
            first = self._tables[0].take(part[0], axis=0)
            gathered = np.empty_like(first)
            for table, byte in zip(self._tables[1:], part[1:], strict=True):
                first += table.take(byte, axis=0, out=gathered, mode="wrap")
            edges = [0.0, *first.transpose(0, 2, 1)[:, :p], self._total[:, None]]
            for j, treatment in enumerate(self._treatments):
                np.subtract(edges[j + 1], edges[j], out=out[:, treatment])
        return sums

    def _deal(self, n: int, rng: np.random.Generator) -> Array:
        """Bytes x borders x deals: who went to the first treatment, to the first two, and so on."""
        places = np.repeat(self._places, n, axis=1)
        # Fresh memory is slow to touch. Eight doublings shift the last batch's bits out of a byte.
        if self._dealt.shape[2] < n:
            self._dealt = np.zeros((len(self._tables), *places.shape), dtype=np.uint8)
        dealt = self._dealt[:, :, :n]
        for byte, left in zip(dealt, range(self._k, 0, -8), strict=True):
            for draws in uniform_below(np.maximum(left - np.arange(8), 1), n, rng):
                taken = (draws < places).view(np.uint8)
                places -= taken
                byte += byte
                byte += taken
        return dealt


def uniform_below(bounds: Array, n: int, rng: np.random.Generator) -> Array:
    """For each bound under 256, n whole numbers that are exactly uniform below it."""
    words = (
        random_words(-(-len(bounds) * n // 4), rng)
        .view(np.uint16)[: len(bounds) * n]
        .reshape(-1, n)
    )
    words //= (65535 // bounds).astype(np.uint16)[:, None]
    over = np.flatnonzero(words >= bounds.astype(np.uint16)[:, None])
    words.ravel()[over] = rng.integers(bounds[over // n])
    return words.astype(np.uint8)
