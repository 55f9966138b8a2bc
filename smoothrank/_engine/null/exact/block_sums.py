"""The route for location in several blocks. It finds the joint distribution of the score sums.

The blocks are added one at a time. A state is a vector of treatment sums. If the treatments are
exchangeable and the statistic is symmetric in them, each vector is kept sorted and represents all
its reorderings. This divides the number of states by nearly t!.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...._arrays import Array, tally
from .. import arrangements
from ..patterns import Pattern
from ..tails import Tick
from .plan import MEMORY, Law, lattice

_CHUNK = 1 << 21


def plan(
    patterns: Sequence[Pattern], scores: Array, t: int, symmetric: bool, budget: float
) -> Law | None:
    """Plan the distribution of the location sums. ``scores`` has a score for each run.

    The result is None if the scores do not lie on one lattice, or if the route would exceed the
    budget or the memory limit.
    """
    n_blocks = sum(pattern.frequency for pattern in patterns)
    if n_blocks * 1e5 > budget or sum(len(pattern.runs) for pattern in patterns) > 100_000:
        return None
    # The block with the most arrangements is added first, when there is only one state to combine
    # it with.
    patterns = sorted(patterns, key=arrangements.count, reverse=True)
    shifted = [scores[pattern.runs] - scores[pattern.runs].min() for pattern in patterns]
    on_lattice = lattice(np.concatenate(shifted))
    if on_lattice is None:
        return None
    step = on_lattice[1]
    numbers = np.split(on_lattice[0], np.cumsum([len(pattern.runs) for pattern in patterns])[:-1])
    # If the treatments are exchangeable and each occurs once, the first block has only one sorted
    # arrangement. It then costs nothing.
    free = symmetric and patterns[0].counts.max() == 1

    largest_sums = np.zeros(t)
    for pattern, s in zip(patterns, numbers, strict=True):
        largest_sums[pattern.treatments] += pattern.counts * float(s.max()) * pattern.frequency
    if np.log2(largest_sums[:-1] + 1).sum() > 62:
        return None
    radix = largest_sums[:-1].astype(np.int64) + 1
    bound = math.prod(radix.tolist())

    top, mean, states, grain = np.zeros(t), np.zeros(t), 1.0, 0
    costs: list[float] = []
    spent = 0.0
    for pattern, s in zip(patterns, numbers, strict=True):
        ways, grain = arrangements.count(pattern), math.gcd(grain, *s.tolist())
        for i in range(pattern.frequency):
            top[pattern.treatments] += pattern.counts * float(s.max())
            if free and not costs:
                costs.append(0.0)
                continue
            listing = arrangements.cost(pattern, 1) if i == 0 or len(costs) == 1 else 0.0
            moves = states * ways
            merging = 15 * moves + 3 * bound if _fits(bound, moves) else 110 * moves
            costs.append(1e5 + listing + merging + moves * t * t / 2 * symmetric)
            states = min(states * ways, _lattice_points(top / max(grain, 1), symmetric))
            spent += costs[-1]
            if spent > budget or 8 * (states * 10 + ways * t * 3) > MEMORY:
                return None
        mean[pattern.treatments] += (
            pattern.frequency * pattern.counts * (s @ pattern.sizes / pattern.sizes.sum())
        )

    def chunks(tick: Tick) -> Iterator[tuple[Array, Array]]:
        coder, work = _Coder(radix), iter(costs)
        keys, probability, total = np.zeros(1, dtype=np.int64), np.ones(1), 0
        for pattern, s in zip(patterns, numbers, strict=True):
            moves = None
            for _ in range(pattern.frequency):
                if free and not total:
                    keys = coder.encode(list(np.sort(np.repeat(s, pattern.sizes))[:, None]))
                else:
                    moves = moves or arrangements.law(pattern, s[:, None], t)
                    keys, probability = _step(
                        coder, keys, probability, total=total, block=moves, symmetric=symmetric
                    )
                total += int(s @ pattern.sizes)
                tick(next(work))
        for i in range(0, len(keys), _CHUNK // t):
            part = slice(i, i + _CHUNK // t)
            yield (np.array(coder.decode(keys[part], total)).T - mean) * step, probability[part]

    return Law(spent + states * 25 * t, chunks)


class _Coder:
    """Encodes a vector of sums as one integer. The last sum is recovered from the total."""

    def __init__(self, radix: Array) -> None:
        self.radix = radix.tolist()
        self.bound = math.prod(self.radix)

    def encode(self, sums: list[Array]) -> Array:
        keys = sums[0].astype(np.int64)
        for radix, column in zip(self.radix[1:], sums[1:], strict=False):
            keys *= radix
            keys += column
        return keys

    def decode(self, keys: Array, total: int) -> list[Array]:
        sums = []
        for radix in self.radix[:0:-1]:
            keys, digit = np.divmod(keys, radix)
            sums.append(digit)
        sums = [keys, *sums[::-1]]
        return [*sums, total - np.sum(sums, axis=0)]


def _step(
    coder: _Coder,
    keys: Array,
    probability: Array,
    total: int,
    block: tuple[Array, Array],
    symmetric: bool,
) -> tuple[Array, Array]:
    """Add one block to every state, and merge the states that become equal.

    ``keys`` has the encoded states, and ``total`` is the total of the sums in each of them.
    ``block`` has the sums and the probabilities of the block's arrangements.
    """
    moves, chance = list(block[0][:, :, 0].T), block[1]
    size = max(1, _CHUNK // len(chance))
    small = np.min_scalar_type(max(coder.radix))
    tallies: list[tuple[Array, Array]] = []
    dense = np.zeros(coder.bound) if _fits(coder.bound, len(keys) * len(chance)) else None
    for i in range(0, len(keys), size):
        if symmetric:
            pairs = zip(coder.decode(keys[i : i + size], total), moves, strict=True)
            reached = coder.encode(
                _sort([np.add.outer(b.astype(small), a.astype(small)) for a, b in pairs])
            )
        else:
            reached = np.add.outer(coder.encode(moves), keys[i : i + size])
        weights = np.outer(chance, probability[i : i + size])
        if dense is not None:
            np.add.at(dense, reached.ravel(), weights.ravel())
            continue
        tallies.append(tally(reached.ravel(), weights.ravel(), coder.bound))
        if len(tallies) > 1 and sum(len(part[0]) for part in tallies[1:]) > len(tallies[0][0]):
            tallies = [_merge(tallies, coder.bound)]
    if dense is not None:
        occupied = np.flatnonzero(dense != 0)
        return occupied, dense[occupied]
    return _merge(tallies, coder.bound) if len(tallies) > 1 else tallies[0]


def _fits(bound: float, moves: float) -> bool:
    """Whether an array with an entry for every possible key merges states faster than a sort."""
    return bound <= min(30 * moves, 6e7)


def _merge(parts: list[tuple[Array, Array]], bound: int) -> tuple[Array, Array]:
    keys, weights = zip(*parts, strict=True)
    return tally(np.concatenate(keys), np.concatenate(weights), bound)


def _sort(columns: list[Array]) -> list[Array]:
    """Sort the values at each position across the arrays, with an insertion sorting network."""
    for last in range(1, len(columns)):
        for i in range(last, 0, -1):
            low = np.minimum(columns[i - 1], columns[i])
            np.maximum(columns[i - 1], columns[i], out=columns[i])
            columns[i - 1] = low
    return columns


def _lattice_points(top: Array, symmetric: bool) -> float:
    """Estimate how many integer vectors from 0 to ``top`` have the most common total."""
    t = len(top)
    if symmetric:
        most = float(top[0])
        log_all = math.lgamma(most + t + 1) - math.lgamma(most + 1) - math.lgamma(t + 1)
        variance = most * t * (most + t + 1) / 12
    else:
        log_all, variance = float(np.log1p(top).sum()), float(top @ (top + 2) / 12)
    return math.exp(min(log_all, 600.0)) / math.sqrt(1 + 2 * math.pi * variance) + 1
