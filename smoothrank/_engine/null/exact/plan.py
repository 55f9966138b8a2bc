"""What the exact routes share: their limits, the form of a plan, and the search for a lattice.

A *lattice* is a set of equally spaced points.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...._arrays import Array
from ..tails import Tick

# A cost is an estimate of the time on a desktop processor, in nanoseconds. It is computed only from
# the sizes of the problem, so the same data always take the same route. REACH is the highest cost
# that is accepted. A route that costs no more than CHEAP is also used for the other rows.
REACH = 1.2e10
CHEAP = 2.5e8
# The number of bytes that a route may plan to use.
MEMORY = 1.4e9

_FINEST = 10**6


@dataclass(frozen=True)
class Law:
    """A planned distribution of treatment sums, and the cost of computing it.

    ``chunks`` yields the distribution in pieces. Each piece has the deviations of the sums from
    their mean, and the weights of those deviations.
    """

    cost: float
    chunks: Callable[[Tick], Iterator[tuple[Array, Array]]]


def lattice(values: Array) -> tuple[Array, float] | None:
    """Find integers and a step for which ``values = values.min() + step * integers``.

    The result is None if the values do not lie on a lattice, or if the lattice would be too fine.
    """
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
