"""The route that lists every arrangement of every block. It works for any row and any scores.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...._arrays import Array
from ...partition.partition import Partition
from .. import arrangements
from ..features import Features
from ..patterns import Pattern
from ..tails import Tick
from .plan import Law

# The natural logarithm of the largest number of arrangements for which a plan is made.
_LOG_MOST = 25


def plan(patterns: Sequence[Pattern], partition: Partition, t: int) -> Law | None:
    """Plan the distribution of the partition's deviations. Return None if it is too large."""
    if _log_count(patterns) > _LOG_MOST:
        return None
    return law_of(patterns, Features.of(*partition.features(), t), 10 * len(partition.rows))


def _log_count(patterns: Sequence[Pattern]) -> float:
    """Return the logarithm of the number of arrangements, or infinity if there are many blocks."""
    if sum(pattern.frequency for pattern in patterns) > 40:
        return math.inf
    return sum(math.log(arrangements.count(p)) * p.frequency for p in patterns)


def law_of(patterns: Sequence[Pattern], features: Features, evaluating: float) -> Law | None:
    """Plan the distribution of the treatment sums of the features. Return None if it is too large.

    ``evaluating`` is the number of nanoseconds that the caller needs for each arrangement.
    """
    if (log_count := _log_count(patterns)) > _LOG_MOST:
        return None
    patterns = sorted(patterns, key=arrangements.count, reverse=True)
    t, p = features.t, features.p
    each = 20 + 8 * t * p + evaluating
    listing = sum(arrangements.cost(pattern, p) for pattern in patterns)

    def centred(pattern: Pattern) -> Array:
        rows = features.dense(pattern.runs)
        return rows - pattern.sizes @ rows / pattern.sizes.sum()

    def chunks(tick: Tick) -> Iterator[tuple[Array, Array]]:
        # The block with the most arrangements is processed in chunks. Any other block has at most
        # the square root of the total number of arrangements, so it is listed all at once.
        first = patterns[0]
        stream: Iterator[tuple[Array, Array]] = (
            (arrangements.widen(sums, first, t), weights)
            for sums, weights in arrangements.arrangements(first, centred(first))
        )
        for pattern in patterns:
            times = pattern.frequency - (pattern is first)
            if times:
                law = arrangements.law(pattern, centred(pattern), t)
                for _ in range(times):
                    stream = _crossed(stream, *law)
        for sums, weights in stream:
            yield sums, weights
            tick(len(weights) * (each + listing / math.exp(log_count)))

    return Law(listing + math.exp(log_count) * each, chunks)


def _crossed(
    stream: Iterator[tuple[Array, Array]], block: Array, chance: Array
) -> Iterator[tuple[Array, Array]]:
    """Add every arrangement of one more block to every sum in the stream."""
    size = max(1, arrangements.CHUNK // block.size)
    for sums, weights in stream:
        for i in range(0, len(sums), size):
            crossed = sums[i : i + size, None] + block
            yield (
                crossed.reshape(-1, *block.shape[1:]),
                np.outer(weights[i : i + size], chance).ravel(),
            )
