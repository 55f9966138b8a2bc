"""Sums of independent discrete laws, with full relative accuracy far into the tails.

Convolution is direct: every term is positive, so nothing cancels, where an FFT would leave noise
at 1e-16 of the largest term. A sum is first planned as a tree of `Term`, whose cost is known.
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

# Factors are scaled up by this while they multiply, to stay clear of slow subnormal numbers.
_LIFT = 2.0**500


@dataclass(frozen=True, eq=False)
class Discrete:
    """Probabilities of values in ascending order; on a lattice, of consecutive points."""

    values: Array
    probability: Array

    @classmethod
    def on_lattice(cls, origin: float, step: float, probability: Array) -> Discrete:
        """Without the ends that are too small to matter at 1e-300."""
        seen = np.flatnonzero(probability > 1e-318)
        first, last = seen[0], seen[-1] + 1
        return cls(origin + step * np.arange(first, last), probability[first:last])


@dataclass(frozen=True, eq=False)
class Term:
    """A law not yet computed. ``step`` is None off a lattice; ``cost`` includes its parts."""

    step: float | None
    length: float
    variance: float
    cost: float
    compute: Callable[[Tick], Discrete]


def repeated(term: Term, times: int) -> Term:
    """The sum of independent copies, by squaring."""
    if times == 1:
        return term
    half = repeated(term, times // 2)
    twice = add(half, half)
    return add(twice, term, again=True) if times % 2 else twice


def add(first: Term, second: Term, *, again: bool = False, loose: bool = False) -> Term:
    """The sum of two independent laws, on a lattice if they share one.

    With ``again``, the second is already paid for. With ``loose``, the sum leaves the lattice if
    that is cheaper, though no later sum can return to one.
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
    """Add terms until at most two are left: the last sum is never formed, only its tails.

    The terms of a family have steps in simple ratios. Between families, the pair with the
    coarsest common lattice goes first, or else the pair with the shortest sum.
    """
    totals = []
    for family in families:
        alike: dict[str, list[Term]] = {}
        for term in family:
            alike.setdefault(f"{term.step:.11e}", []).append(term)
        totals.append(_add_all([_add_all(group) for group in alike.values()]))
    return min((_reduce(totals, loose) for loose in (False, True)), key=cost)


def cost(terms: list[Term]) -> float:
    """Of computing the terms and the tails of their sum."""
    return sum(term.cost + 100 * term.length for term in terms)


def _reduce(left: list[Term], loose: bool) -> list[Term]:
    while len(left) > 2:
        shortest = sorted(left, key=lambda term: term.length)[:12]
        sums = {pair: add(*pair, loose=loose) for pair in combinations(shortest, 2)}
        pair = min(sums, key=lambda p: (0 if loose else -(sums[p].step or 0), sums[p].length))
        left = [term for term in left if term not in pair] + [sums[pair]]
    return left


def tails(laws: list[Discrete], observed: Array) -> Array:
    """P(|X| >= |x|), P(X >= x) and P(X <= x), for X the sum of one or two laws.

    The result has a column for each observed x.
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
    heap = [(term.length, i, term) for i, term in enumerate(terms)]
    heapq.heapify(heap)
    while len(heap) > 1:
        (_, _, first), (_, i, second) = heapq.heappop(heap), heapq.heappop(heap)
        both = add(first, second)
        heapq.heappush(heap, (both.length, i, both))
    return heap[0][2]


def _common_step(a: float | None, b: float | None) -> tuple[tuple[int, int], float] | None:
    if a is None or b is None:
        return None
    if abs(a - b) <= 1e-11 * a:
        return (1, 1), a
    found = lattice(np.array([0.0, a, b]))
    if found is None or not found[0][1:].all():
        return None
    return (int(found[0][1]), int(found[0][2])), found[1]


def _outer(a: Discrete, b: Discrete) -> Discrete:
    values = np.add.outer(a.values, b.values).ravel()
    order = np.argsort(values)
    return Discrete(values[order], np.outer(a.probability, b.probability).ravel()[order])


def _convolve(a: Discrete, b: Discrete, strides: tuple[int, int], step: float) -> Discrete:
    (fine, a), (coarse, b) = sorted(zip(strides, (a, b), strict=True), key=lambda pair: pair[0])
    spaced = np.zeros((len(a.values) - 1) * fine + 1)
    spaced[::fine] = a.probability * _LIFT
    lifted = b.probability * _LIFT
    total = np.zeros(len(spaced) + (len(lifted) - 1) * coarse)
    for residue in range(min(coarse, len(spaced))):
        total[residue::coarse] = np.convolve(spaced[residue::coarse], lifted)
    return Discrete.on_lattice(a.values[0] + b.values[0], step, total / _LIFT**2)
