"""The route for location in a single block. It finds the joint distribution of the group sums.

The observations are assigned to the groups one at a time, in ascending order. A state records how
many observations each group has so far. For each state, a dense array counts the ways to reach each
vector of score sums. The sum of the largest group is not stored, because the other sums determine
it.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from ...._arrays import Array, offsets
from ..patterns import Pattern
from ..tails import Tick
from .plan import MEMORY, Law, lattice

_CHUNK = 1 << 19


def plan(pattern: Pattern, scores: Array, t: int) -> Law | None:
    """Plan the distribution of the location sums. ``scores`` has a score for each run.

    The result is None if the scores do not lie on a lattice, or if the problem is too large.
    """
    order = np.argsort(pattern.counts, kind="stable")
    counts = pattern.counts[order]
    n, groups = int(counts.sum()), len(counts)
    # The states must not be too many, and the number of ways must not overflow a float.
    if np.log1p(counts).sum() > 13 or gammaln(n + 1) - gammaln(counts + 1).sum() > 700:
        return None
    on_lattice = lattice(scores[pattern.runs])
    if on_lattice is None:
        return None
    items, step = np.sort(np.repeat(on_lattice[0], pattern.sizes)), on_lattice[1]
    least = offsets(items)

    states = np.indices(tuple(counts + 1)).reshape(groups, -1)
    dealt = states.sum(axis=0)
    widths = least[dealt] - least[dealt - states[:-1]] - least[states[:-1]] + 1
    cells = np.bincount(dealt, widths.prod(axis=0, dtype=np.float64))
    # A layer is the set of states with the same number of observations. Each layer is freed while
    # the next one is built.
    if 6 * (cells[1:] + cells[:-1]).max() > MEMORY:
        return None
    costs = (cells[1:] * 1.1 + np.bincount(dealt)[1:] * 3e3) * groups

    def chunks(tick: Tick) -> Iterator[tuple[Array, Array]]:
        ways = _count(items.tolist(), least.tolist(), counts.tolist(), costs, tick)
        flat = ways.ravel()
        for i in range(0, len(flat), _CHUNK):
            reached = np.flatnonzero(flat[i : i + _CHUNK]) + i
            sums = np.array(np.unravel_index(reached, ways.shape)).T + least[counts[:-1]]
            sums = np.column_stack([sums, least[-1] - sums.sum(axis=1)])
            deviations = np.zeros((len(reached), t))
            deviations[:, pattern.treatments[order]] = (sums - counts * least[-1] / n) * step
            yield deviations, flat[reached]

    return Law(costs.sum() + cells[-1] * 15 * t, chunks)


def _count(
    items: list[int], least: list[int], counts: list[int], costs: Array, tick: Tick
) -> Array:
    """Count the ways to reach each vector of sums, with an axis for each group except the last.

    ``items`` has the integer scores in ascending order. ``least[m]`` is the sum of the m smallest.
    """
    axes = len(counts) - 1
    layer = {(0,) * len(counts): np.ones((1,) * axes)}
    for j, item in enumerate(items, start=1):
        grown: dict[tuple[int, ...], Array] = {}
        while layer:
            state, ways = layer.popitem()
            for group, has in enumerate(state):
                if has == counts[group]:
                    continue
                after = (*state[:group], has + 1, *state[group + 1 :])
                if after not in grown:
                    grown[after] = np.zeros(
                        [least[j] - least[j - m] - least[m] + 1 for m in after[:axes]]
                    )
                # Each axis starts at the smallest sum that its group could have.
                window = [slice(width) for width in ways.shape]
                if group < axes:
                    shift = item - items[has]
                    window[group] = slice(shift, shift + ways.shape[group])
                grown[after][tuple(window)] += ways
        layer = grown
        tick(costs[j - 1])
    return layer[tuple(counts)]
