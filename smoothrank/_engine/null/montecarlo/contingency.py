"""The sampler for large tied blocks: draw the table of runs x treatments, given its margins.

Its work does not depend on the counts, so frequency weights are never expanded.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...._arrays import Array
from ..features import Features
from ..patterns import Patterns
from .hypergeometric import hypergeometric

_CHUNK = 1 << 21


def cost(patterns: Patterns) -> Array:
    """Estimate, for each pattern, the nanoseconds that one resample takes."""
    runs, treatments = patterns.sizes.shape[1], patterns.counts.shape[1]
    return patterns.frequency * (100.0 * (runs - 1) * (treatments - 1) + 10 * runs * treatments)


class Tables:
    """Draws the sums of some blocks. It fills each table cell by cell, by hypergeometric draws."""

    def __init__(self, patterns: Patterns, features: Features) -> None:
        blocks = patterns.blocks()
        self._sizes, self._counts = blocks.sizes.T[:, :, None], blocks.counts.T[:, :, None]
        shape = len(self._sizes), len(self._counts), len(blocks)
        runs = np.broadcast_to(blocks.runs.T[:, None, :], shape).ravel()
        treatments = np.broadcast_to(blocks.treatments.T, shape).ravel()
        adds = sparse.csr_array(features.matrix)[features.rows(runs)]
        places = adds.indices + np.repeat(treatments * np.int64(features.p), np.diff(adds.indptr))
        width = features.t * features.p
        self._to_sums = sparse.csc_array((adds.data, places, adds.indptr), (width, len(runs)))
        self._shape = shape

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        step = max(1, _CHUNK // self._to_sums.shape[1])
        parts = [self._draw(min(step, size - i), rng) for i in range(0, size, step)]
        return np.concatenate(parts)

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        table = np.empty((*self._shape, size))
        room = np.repeat(self._counts, size, axis=2)
        undealt = self._counts.sum(axis=0)
        for cells, run in zip(table, self._sizes[:-1], strict=False):
            left, others = run, undealt
            for i in range(len(room) - 1):
                others = others - room[i]
                cells[i] = drawn = hypergeometric(room[i], others, left, rng)
                room[i] -= drawn
                left = left - drawn
            cells[-1] = left
            room[-1] -= left
            undealt = undealt - run
        table[-1] = room
        return (self._to_sums @ table.reshape(-1, size)).T
