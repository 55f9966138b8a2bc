"""The interface through which the engine uses a choice of scores.

Both the analysis of one response and that of many responses (``batch.py``) use it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..._arrays import Array

# A function that takes midranks and the sizes of their blocks, and returns scores.
RankFunction = Callable[[Array, "Array | int"], Array]
# A function that takes values and the sizes of their blocks, and returns scores. The first axis of
# the values is the position within a block.
BatchFunction = Callable[[Array, "Array | int"], Array]

# In a very large block, this many ranks at each end are summed one by one. The sum over the other
# ranks is approximated by an integral.
_END = 100_000


class ScoreRule(Protocol):
    """The part of a `Scoring` that the engine uses. `Scoring` is in ``_fit/scorings.py``."""

    @property
    def plain_ranks(self) -> bool:
        """Whether the scores are the midranks themselves, for which there are faster methods."""

    @property
    def on_ranks(self) -> bool:
        """Whether the scores are a function of the ranks within each block."""

    @property
    def of_batch(self) -> BatchFunction | None:
        """The function that scores many responses at once, for scores that are not on ranks."""

    def score_ranks(self, rank: Array, k: Array | int) -> Array:
        """The score of each midrank in a block of k."""

    def untied_variance(self, k: Array) -> Array:
        """The variance (divisor k - 1) of the scores of the ranks 1 to k, for each k."""


def variance_of_ranks(function: RankFunction, k: int) -> float:
    """Return the variance (divisor k - 1) of a function of the ranks 1 to k.

    The time that this takes has an upper bound, however large k is.
    """
    if k <= 2 * _END:
        ranks, weights = np.arange(1.0, k + 1), np.ones(k)
    else:
        # A sum over consecutive ranks is the midpoint rule for an integral, so the integral
        # approximates it. Scores change quickly near the ends, so the intervals of integration are
        # shorter there.
        edges = np.geomspace(_END + 0.5, (k + 1) / 2, 100)
        nodes, shares = np.polynomial.legendre.leggauss(8)
        half_widths = np.diff(edges)[:, None] / 2
        lower = np.append(np.arange(1.0, _END + 1), edges[:-1, None] + half_widths * (1 + nodes))
        ranks = np.append(lower, k + 1 - lower)
        weights = np.tile(np.append(np.ones(_END), half_widths * shares), 2)
    scores = function(ranks, k)
    return float(weights @ (scores - weights @ scores / k) ** 2) / max(k - 1, 1)
