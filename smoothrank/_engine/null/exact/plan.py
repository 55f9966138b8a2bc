"""What an exact route offers, before any of its work is done."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...._arrays import Array
from ..tails import Tick

# Costs are estimates in nanoseconds of a desktop processor, made from the sizes alone, so the
# same data always takes the same route.
REACH = 1.2e10
CHEAP = 2.5e8
# Bytes that a route may plan to hold.
MEMORY = 1.4e9

_FINEST = 10**6


@dataclass(frozen=True)
class Law:
    """A law of treatment sums, as chunks of (deviations from their mean, weights)."""

    cost: float
    chunks: Callable[[Tick], Iterator[tuple[Array, Array]]]


def lattice(values: Array) -> tuple[Array, float] | None:
    """Whole numbers and a step with ``values = least + step * numbers``, if there are such."""
    shifted = values - values.min()
    span = float(shifted.max())
    if span <= 1e-13 * float(np.abs(values).max()):
        return np.zeros(len(values), dtype=np.int64), 0.0
    points = 1
    while True:
        scaled = shifted * (points / span)
        numbers = np.rint(scaled)
        error = np.abs(scaled - numbers)
        worst = int(np.argmax(error))
        if error[worst] <= 1e-11 * points:
            return numbers.astype(np.int64), span / points
        finer = Fraction(error[worst]).limit_denominator(_FINEST // points).denominator
        if finer == 1:
            return None
        points *= finer
