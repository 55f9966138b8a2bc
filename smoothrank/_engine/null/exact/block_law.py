"""The permutation distribution of sum(a * s) in one block.

Here a has the treatment scores and s has the response scores, and both are integers. Each of the
two is called a *side*. The items of one side are taken in turn, and each is paired with an unused
item of the other side. A state records how many items of each distinct value of that other side
have been used, so it is a sub-multiset of that side. The recurrence keeps the distribution of the
partial sum for each state.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ...._arrays import Array, offsets
from .plan import MEMORY

# The distinct values of a side in ascending order, starting at zero, and how often each occurs.
Side: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]


def side(numbers: Array, counts: Array) -> Side:
    """Build a `Side` from integers and their counts, by merging the equal values."""
    values, which = np.unique(numbers, return_inverse=True)
    return tuple(values.tolist()), tuple(np.bincount(which, counts).astype(np.int64).tolist())


@dataclass(frozen=True)
class BlockLaw:
    """The distribution of the sum, on the integers 0, 1, 2, and so on.

    ``held`` is the side whose sub-multisets are the states, and ``dealt`` is the side whose items
    are taken in turn. `of` makes ``held`` the side with fewer sub-multisets.
    """

    held: Side
    dealt: Side

    @classmethod
    def of(cls, first: Side, second: Side) -> BlockLaw:
        return cls(*sorted((first, second), key=lambda s: (_log_states(s), s)))

    @classmethod
    def of_two_groups(cls, m: int, n: int) -> BlockLaw:
        """The distribution of the sum of m ranks, drawn from the untied ranks 0 to m + n - 1."""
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
        """If one side is a single 1 among zeros, this is the other side. Otherwise it is None.

        In that case the sum is one randomly chosen item of the other side.
        """
        single = ((0, 1), (self.size - 1, 1))
        return self.dealt if self.held == single else self.held if self.dealt == single else None

    @cached_property
    def span(self) -> int:
        """The number of integers from the smallest possible sum to the largest."""
        if self.picked:
            return self.picked[0][-1] + 1
        held, dealt = np.repeat(*self.held), np.repeat(*self.dealt)
        return int(held @ dealt) - int(held[::-1] @ dealt) + 1

    @cached_property
    def cost(self) -> float:
        """The estimated nanoseconds for `probabilities`, or infinity if it is too large."""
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
        """Compute the probabilities of the sums 0, 1, 2, and so on."""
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
    """Return the logarithm of the number of sub-multisets of a side."""
    return math.fsum(math.log(count + 1) for count in values[1])


def _moments(values: Side) -> tuple[float, float]:
    numbers, counts = (np.array(part, dtype=np.float64) for part in values)
    mean = numbers @ counts / counts.sum()
    return float(mean), float((numbers - mean) ** 2 @ counts / counts.sum())
