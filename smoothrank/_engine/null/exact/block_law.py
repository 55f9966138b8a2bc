"""One block's law of sum(a * s), for whole-number treatment scores a and response scores s.

The items of one side are dealt out in turn. A state says how many of each distinct value of the
other side are used, and holds the law of the partial sum: a recurrence over sub-multisets.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ...._arrays import Array, offsets
from .plan import MEMORY

# Distinct values in ascending order from zero, and how often each occurs.
Side: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]


def side(numbers: Array, counts: Array) -> Side:
    """Merge equal values."""
    values, which = np.unique(numbers, return_inverse=True)
    return tuple(values.tolist()), tuple(np.bincount(which, counts).astype(np.int64).tolist())


@dataclass(frozen=True)
class BlockLaw:
    """The law on 0, 1, 2, ...; ``held`` is the side with fewer sub-multisets."""

    held: Side
    dealt: Side

    @classmethod
    def of(cls, first: Side, second: Side) -> BlockLaw:
        return cls(*sorted((first, second), key=lambda s: (_log_states(s), s)))

    @classmethod
    def of_two_groups(cls, m: int, n: int) -> BlockLaw:
        """The sum of m of the untied ranks 0 to m + n - 1."""
        return cls(((0, 1), (n, m)), (tuple(range(m + n)), (1,) * (m + n)))

    @cached_property
    def size(self) -> int:
        return sum(self.held[1])

    @cached_property
    def mean(self) -> float:
        return self.size * _moments(self.held)[0] * _moments(self.dealt)[0]

    @cached_property
    def variance(self) -> float:
        return self.size**2 / (self.size - 1) * _moments(self.held)[1] * _moments(self.dealt)[1]

    @cached_property
    def picked(self) -> Side | None:
        """If one side is a single 1 among zeros, the sum is one item of the other side."""
        single = ((0, 1), (self.size - 1, 1))
        return self.dealt if self.held == single else self.held if self.dealt == single else None

    @cached_property
    def span(self) -> int:
        """The number of points from the least possible sum to the greatest."""
        if self.picked:
            return self.picked[0][-1] + 1
        held, dealt = np.repeat(*self.held), np.repeat(*self.dealt)
        return int(held @ dealt) - int(held[::-1] @ dealt) + 1

    @cached_property
    def cost(self) -> float:
        counts = np.array(self.held[1])
        if self.picked:
            return 2.5e4 + self.span
        if _log_states(self.held) > 17 or self.size > 100_000:
            return math.inf
        states = math.exp(_log_states(self.held))
        width = float(np.repeat(*self.held).astype(np.float64) @ np.repeat(*self.dealt))
        layer = min(states / (counts.max() + 1), states / np.sqrt(counts @ (counts + 2) / 2))
        if 24 * layer * width + 16 * states * len(counts) > MEMORY:
            return math.inf
        moves = states * (counts / (counts + 1)).sum()
        return 2.5e4 * self.size * len(counts) + moves * (60 + 1.6 * width)

    def probabilities(self) -> Array:
        if self.picked:
            return np.bincount(*self.picked) / self.size
        values, counts = (np.array(part) for part in self.held)
        held, dealt, k = np.repeat(values, counts), np.repeat(*self.dealt), self.size
        used = np.indices(counts + 1, dtype=np.int32).reshape(len(counts), -1)
        strides = np.cumprod([1, *(counts[:0:-1] + 1)])[::-1]
        depth = used.sum(axis=0)
        order, edges = np.argsort(depth, kind="stable"), offsets(np.bincount(depth))
        place = np.empty(len(order), dtype=np.int64)
        place[order] = np.arange(len(order)) - edges[depth[order]]
        law = np.ones((1, 1))
        for i in range(k):
            states = order[edges[i] : edges[i + 1]]
            width = int(held[k - i - 1 :] @ dealt[: i + 1]) + 1
            grown = np.zeros((edges[i + 2] - edges[i + 1], width))
            for j, chance in enumerate((counts[:, None] - used[:, states]) / (k - i)):
                source = np.flatnonzero(chance)
                shift = int(values[j] * dealt[i])
                moved = law[source, : width - shift]
                moved *= chance[source, None]
                grown[place[states[source] + strides[j]], shift : shift + moved.shape[1]] += moved
            law = grown
        return law[0]


def _log_states(values: Side) -> float:
    return math.fsum(math.log(count + 1) for count in values[1])


def _moments(values: Side) -> tuple[float, float]:
    numbers, counts = (np.array(part, dtype=np.float64) for part in values)
    mean = numbers @ counts / counts.sum()
    return float(mean), float((numbers - mean) ** 2 @ counts / counts.sum())
