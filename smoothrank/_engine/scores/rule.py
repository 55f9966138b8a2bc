"""What both engines ask of a choice of scores, and what they derive from it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..._arrays import Array

# From midranks and the sizes of their blocks to scores.
RankFunction = Callable[[Array, "Array | int"], Array]
# From values, whose first axis runs through a block, and the blocks' sizes to scores.
BatchFunction = Callable[[Array, "Array | int"], Array]

# So many ranks at each end of a block are added one by one. The rest are integrated.
_END = 100_000


class ScoreRule(Protocol):
    """The part of a `Scoring` that the engines use. The class is in ``_fit/scorings.py``."""

    @property
    def plain_ranks(self) -> bool:
        """Whether the scores are the midranks themselves, for which there are quicker routes."""

    @property
    def on_ranks(self) -> bool:
        """Whether the scores are a function of the ranks within each block."""

    @property
    def of_batch(self) -> BatchFunction | None:
        """The scores of many responses at once, if they are not a function of the ranks."""

    def score_ranks(self, rank: Array, k: Array | int) -> Array:
        """The score of each midrank in a block of k."""

    def untied_variance(self, k: Array) -> Array:
        """The variance (divisor k - 1) of the scores of the ranks 1 to k, for each k."""


def variance_of_ranks(function: RankFunction, k: int) -> float:
    """The variance (divisor k - 1) of a function of the ranks 1 to k, in a time that is bounded."""
    if k <= 2 * _END:
        ranks, weights = np.arange(1.0, k + 1), np.ones(k)
    else:
        # A sum over whole ranks is an integral by the midpoint rule. Scores change quickly near
        # the ends, so the pieces of the integral become shorter there.
        edges = np.geomspace(_END + 0.5, (k + 1) / 2, 100)
        nodes, shares = np.polynomial.legendre.leggauss(8)
        half_widths = np.diff(edges)[:, None] / 2
        lower = np.append(np.arange(1.0, _END + 1), edges[:-1, None] + half_widths * (1 + nodes))
        ranks = np.append(lower, k + 1 - lower)
        weights = np.tile(np.append(np.ones(_END), half_widths * shares), 2)
    scores = function(ranks, k)
    return float(weights @ (scores - weights @ scores / k) ** 2) / max(k - 1, 1)
