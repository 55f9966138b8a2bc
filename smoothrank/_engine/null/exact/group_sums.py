"""The route for location in one block: the joint law of the groups' score sums.

Observations are dealt out in ascending order. A state says how many each group has so far, and
holds a dense array that counts the ways to reach each vector of sums. The largest group's sum
follows from the others'.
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
    """The law of the location sums, if the scores (by run) lie on a lattice."""
    order = np.argsort(pattern.counts, kind="stable")
    counts = pattern.counts[order]
    n, groups = int(counts.sum()), len(counts)
    # The counts of ways must fit a float.
    if np.log1p(counts).sum() > 13 or gammaln(n + 1) - gammaln(counts + 1).sum() > 700:
        return None
    found = lattice(scores[pattern.runs])
    if found is None:
        return None
    items, step = np.sort(np.repeat(found[0], pattern.sizes)), found[1]
    least = offsets(items)

    held = np.indices(tuple(counts + 1)).reshape(groups, -1)
    dealt = held.sum(axis=0)
    widths = least[dealt] - least[dealt - held[:-1]] - least[held[:-1]] + 1
    cells = np.bincount(dealt, widths.prod(axis=0, dtype=np.float64))
    # A layer is freed while the next one grows.
    if 6 * (cells[1:] + cells[:-1]).max() > MEMORY:
        return None
    costs = (cells[1:] * 1.1 + np.bincount(dealt)[1:] * 3e3) * groups

    def chunks(tick: Tick) -> Iterator[tuple[Array, Array]]:
        ways = _count(items.tolist(), least.tolist(), counts.tolist(), costs, tick)
        flat = ways.ravel()
        for i in range(0, len(flat), _CHUNK):
            seen = np.flatnonzero(flat[i : i + _CHUNK]) + i
            sums = np.array(np.unravel_index(seen, ways.shape)).T + least[counts[:-1]]
            sums = np.column_stack([sums, least[-1] - sums.sum(axis=1)])
            deviations = np.zeros((len(seen), t))
            deviations[:, pattern.treatments[order]] = (sums - counts * least[-1] / n) * step
            yield deviations, flat[seen]

    return Law(costs.sum() + cells[-1] * 15 * t, chunks)


def _count(
    items: list[int], least: list[int], counts: list[int], costs: Array, tick: Tick
) -> Array:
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
                # Each axis starts at the least sum that its group could have.
                window = [slice(width) for width in ways.shape]
                if group < axes:
                    shift = item - items[has]
                    window[group] = slice(shift, shift + ways.shape[group])
                grown[after][tuple(window)] += ways
        layer = grown
        tick(costs[j - 1])
    return layer[tuple(counts)]
