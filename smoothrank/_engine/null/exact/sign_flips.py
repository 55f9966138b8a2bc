"""The route for two treatments in blocks of two.

Each block either adds its weight to a sum or does not, with equal probability. With signed ranks,
every block can have its own pattern. There are then too many patterns for the other routes, which
plan each pattern separately.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...._arrays import Array
from ..patterns import Patterns
from ..tails import Tick
from .plan import MEMORY, lattice

# The total count doubles with each block. So the counts are rescaled after this many blocks.
_RESCALE = 512


def plan(
    groups: Sequence[Patterns], scores: Array, excess: float
) -> tuple[float, Callable[[Tick], tuple[float, float]]] | None:
    """Plan P(T >= |excess|) and P(T > |excess|), where T is a treatment's sum of the scores.

    The result has the cost, and a function that computes the two probabilities. It is None if this
    route cannot be used.
    """
    if len(groups) != 1 or groups[0].sizes.shape[1] != 2 or (groups[0].sizes > 1).any():
        return None
    group = groups[0]
    if group.frequency.sum() > 20_000:
        return None
    on_lattice = lattice(np.append(np.abs(np.diff(scores[group.runs])), 0.0))
    if on_lattice is None or not on_lattice[1]:
        return None
    weights = np.sort(np.repeat(on_lattice[0][:-1], group.frequency))
    bound = round(weights.sum() / 2 - abs(excess) / on_lattice[1])
    if 16 * bound > MEMORY:
        return None

    def run(tick: Tick) -> tuple[float, float]:
        law = lower_law(weights, bound, tick)
        return float(law.sum()), float(law[:-1].sum())

    return cost(weights, bound), run


def cost(weights: Array, bound: int) -> float:
    """Estimate the nanoseconds that `lower_law` takes."""
    return float(np.minimum(np.cumsum(weights), bound).sum() + 2e3 * len(weights))


def lower_law(weights: Array, bound: int, tick: Tick) -> Array:
    """Return P(S = 0), ..., P(S = bound), where S is the sum of a random subset of the weights.

    The weights must be integers in ascending order.
    """
    law, spare, length = np.zeros(bound + 1), np.zeros(bound + 1), 1
    # Scale the probabilities up, so that a tail as small as 1e-300 keeps its precision.
    law[0] = lift = 2.0**400
    with np.errstate(under="ignore"):
        for i, weight in enumerate(weights.tolist(), start=1):
            if weight <= bound:
                length = min(length + weight, bound + 1)
                spare[:weight] = law[:weight]
                np.add(law[weight:length], law[: length - weight], out=spare[weight:length])
                law, spare = spare, law
            if i % _RESCALE == 0:
                law *= 2.0**-_RESCALE
            tick(length + 2e3)
        return law * 2.0 ** -(len(weights) % _RESCALE) / lift
