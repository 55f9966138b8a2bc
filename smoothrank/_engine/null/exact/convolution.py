"""Sums of independent discrete variables, with full relative accuracy far into the tails.

The convolution is computed directly. All its terms are positive, so there is no cancellation. An
FFT would leave errors of about 1e-16 times the largest probability. Each sum is first planned as a
tree of `Term` objects, so that its cost is known before it is computed.

In the names of this module, ``law`` means a probability distribution.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...._arrays import Array
from ..tails import Tick, slack
from .plan import MEMORY, lattice

# Probabilities are scaled up by this factor before they are multiplied. This avoids subnormal
# numbers, for which arithmetic is slow.
_LIFT = 2.0**500


@dataclass(frozen=True, eq=False)
class Discrete:
    """A discrete distribution: its values in ascending order, and their probabilities.

    If the distribution is on a lattice, the values are consecutive points of the lattice.
    """

    values: Array
    probability: Array

    @classmethod
    def on_lattice(cls, origin: float, step: float, probability: Array) -> Discrete:
        """Build a distribution on a lattice.

        Points at the two ends are dropped if they are too improbable to affect a tail of 1e-300.
        """
        kept = np.flatnonzero(probability > 1e-318)
        first, last = kept[0], kept[-1] + 1
        return cls(origin + step * np.arange(first, last), probability[first:last])


@dataclass(frozen=True, eq=False)
class Term:
    """A distribution that has been planned but not yet computed.

    ``step`` is the spacing of its lattice, or None if it is not on a lattice. ``length`` estimates
    its number of points. ``cost`` includes the cost of the terms that it is built from.
    """

    step: float | None
    length: float
    variance: float
    cost: float
    compute: Callable[[Tick], Discrete]


def repeated(term: Term, times: int) -> Term:
    """Plan the sum of ``times`` independent copies of a term, by repeated doubling."""
    if times == 1:
        return term
    half = repeated(term, times // 2)
    twice = add(half, half)
    return add(twice, term, again=True) if times % 2 else twice


def add(first: Term, second: Term, *, again: bool = False, loose: bool = False) -> Term:
    """Plan the sum of two independent terms. It is on a lattice if they have one in common.

    If ``again`` is true, the cost of the second term has already been counted. If ``loose`` is
    true, the sum is not put on the lattice when that would cost more. No later sum that includes it
    can then be on a lattice.
    """
    variance = first.variance + second.variance
    length, step, strides = first.length * second.length, None, (0, 0)
    work = 130 * length
    common = _common_step(first.step, second.step)
    if common is not None:
        span = common[0][0] * (first.length - 1) + common[0][1] * (second.length - 1) + 1
        direct = 0.25 * length * min(common[0]) + 30 * span + 3e3 * max(common[0])
        if direct < work or not loose:
            (strides, step), work = common, direct
            # Beyond 40 standard deviations the probabilities underflow.
            length = min(span, 80 * math.sqrt(variance) / step + 50 * max(strides))
    work = work + 2e4 if 50 * length < MEMORY else math.inf

    def compute(tick: Tick) -> Discrete:
        a = first.compute(tick)
        b = a if second is first else second.compute((lambda _: None) if again else tick)
        result = _outer(a, b) if step is None else _convolve(a, b, strides, step)
        tick(work)
        return result

    parts = first.cost + (0.0 if second is first or again else second.cost)
    return Term(step, length, variance, parts + work, compute)


def two_terms(families: Iterable[list[Term]]) -> list[Term]:
    """Add the terms until at most two are left.

    The sum of the last two is never computed, because `tails` needs only the two terms.

    The steps of the terms in one family are in simple ratios, so each family is added first. The
    families are then added in one of two orders, whichever costs less. One order starts with the
    pair that has the coarsest common lattice, and the other with the pair whose sum is shortest.
    """
    totals = []
    for family in families:
        alike: dict[str, list[Term]] = {}
        for term in family:
            alike.setdefault(f"{term.step:.11e}", []).append(term)
        totals.append(_add_all([_add_all(group) for group in alike.values()]))
    return min((_reduce(totals, loose) for loose in (False, True)), key=cost)


def cost(terms: list[Term]) -> float:
    """Return the cost of computing the terms and the tails of their sum."""
    return sum(term.cost + 100 * term.length for term in terms)


def _reduce(terms: list[Term], loose: bool) -> list[Term]:
    """Add pairs of terms until at most two are left, in one of the orders of `two_terms`."""
    while len(terms) > 2:
        shortest = sorted(terms, key=lambda term: term.length)[:12]
        sums = {pair: add(*pair, loose=loose) for pair in combinations(shortest, 2)}
        pair = min(sums, key=lambda p: (0 if loose else -(sums[p].step or 0), sums[p].length))
        terms = [term for term in terms if term not in pair] + [sums[pair]]
    return terms


def tails(laws: list[Discrete], observed: Array) -> Array:
    """Return P(|X| >= |x|), P(X >= x) and P(X <= x), with a column for each observed x.

    X is the sum of one or two independent variables, which have the given distributions.
    """
    inner = laws[0]
    outer = laws[1] if len(laws) > 1 else Discrete(np.zeros(1), np.ones(1))
    above = np.append(np.cumsum(inner.probability[::-1])[::-1], 0.0)
    below = np.append(0.0, np.cumsum(inner.probability))
    mass = below[-1] * outer.probability.sum()

    def at_least(x: float) -> float:
        places = np.searchsorted(inner.values, x - slack(x) - outer.values)
        return outer.probability @ above[places]

    def at_most(x: float) -> float:
        places = np.searchsorted(inner.values, x + slack(x) - outer.values, "right")
        return outer.probability @ below[places]

    columns = [(at_least(abs(x)) + at_most(-abs(x)), at_least(x), at_most(x)) for x in observed]
    return np.minimum(np.array(columns).T / mass, 1.0)


def _add_all(terms: list[Term]) -> Term:
    """Add all the terms, always taking the two shortest next."""
    heap = [(term.length, i, term) for i, term in enumerate(terms)]
    heapq.heapify(heap)
    while len(heap) > 1:
        (_, _, first), (_, i, second) = heapq.heappop(heap), heapq.heappop(heap)
        both = add(first, second)
        heapq.heappush(heap, (both.length, i, both))
    return heap[0][2]


def _common_step(a: float | None, b: float | None) -> tuple[tuple[int, int], float] | None:
    """Find a step of which a and b are both multiples, and return the multiples and the step."""
    if a is None or b is None:
        return None
    if abs(a - b) <= 1e-11 * a:
        return (1, 1), a
    on_lattice = lattice(np.array([0.0, a, b]))
    if on_lattice is None or not on_lattice[0][1:].all():
        return None
    return (int(on_lattice[0][1]), int(on_lattice[0][2])), on_lattice[1]


def _outer(a: Discrete, b: Discrete) -> Discrete:
    """Add two independent variables by listing every pair of their values."""
    values = np.add.outer(a.values, b.values).ravel()
    order = np.argsort(values)
    return Discrete(values[order], np.outer(a.probability, b.probability).ravel()[order])


def _convolve(a: Discrete, b: Discrete, strides: tuple[int, int], step: float) -> Discrete:
    """Add two independent variables whose own steps are ``strides`` times the common step."""
    (fine, a), (coarse, b) = sorted(zip(strides, (a, b), strict=True), key=lambda pair: pair[0])
    spaced = np.zeros((len(a.values) - 1) * fine + 1)
    spaced[::fine] = a.probability * _LIFT
    lifted = b.probability * _LIFT
    total = np.zeros(len(spaced) + (len(lifted) - 1) * coarse)
    for residue in range(min(coarse, len(spaced))):
        total[residue::coarse] = np.convolve(spaced[residue::coarse], lifted)
    return Discrete.on_lattice(a.values[0] + b.values[0], step, total / _LIFT**2)
