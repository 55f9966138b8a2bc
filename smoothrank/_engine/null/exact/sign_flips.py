"""The route for two treatments in blocks of two: each block adds its weight, or does not.

Signed ranks give every block its own pattern, and too many to plan one by one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...._arrays import Array
from ..patterns import Patterns
from ..tails import Tick
from .plan import MEMORY, lattice

# The counts double with each block, so they are scaled back this often.
_RESCALE = 512


def plan(
    groups: Sequence[Patterns], scores: Array, excess: float
) -> tuple[float, Callable[[Tick], tuple[float, float]]] | None:
    """The cost of P(T >= |excess|) and P(T > |excess|), for a treatment's sum T of the scores."""
    if len(groups) != 1 or groups[0].sizes.shape[1] != 2 or (groups[0].sizes > 1).any():
        return None
    group = groups[0]
    if group.frequency.sum() > 20_000:
        return None
    found = lattice(np.append(np.abs(np.diff(scores[group.runs])), 0.0))
    if found is None or not found[1]:
        return None
    weights = np.sort(np.repeat(found[0][:-1], group.frequency))
    bound = round(weights.sum() / 2 - abs(excess) / found[1])
    if 16 * bound > MEMORY:
        return None

    def run(tick: Tick) -> tuple[float, float]:
        law = lower_law(weights, bound, tick)
        return float(law.sum()), float(law[:-1].sum())

    return cost(weights, bound), run


def cost(weights: Array, bound: int) -> float:
    return float(np.minimum(np.cumsum(weights), bound).sum() + 2e3 * len(weights))


def lower_law(weights: Array, bound: int, tick: Tick) -> Array:
    """P(S = 0), ..., P(S = bound), for S the sum of a random subset of rising whole numbers."""
    law, spare, length = np.zeros(bound + 1), np.zeros(bound + 1), 1
    # Lifted, so that a tail of 1e-300 keeps its digits.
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
