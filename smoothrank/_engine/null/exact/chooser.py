"""Picks the cheapest exact route for each row, from estimates of the work."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...._arrays import Array
from ...layout import Layout
from ...partition.partition import WHOLE, Partition, evaluate_component, rows_of
from ..patterns import Pattern, Patterns
from ..tails import BOTH, GREATER, Counter, Progress, Tick, ignore
from . import block_sums, convolution, enumeration, group_sums, linear, sign_flips
from .plan import CHEAP, Law

# Planning itself takes about this long for each pattern.
_PER_PATTERN = 2.5e5
_MOST_PATTERNS = 3000


@dataclass(frozen=True)
class Offer:
    """A way to the tails (3 x rows) of some rows.

    ``at`` gives the tails (3 x values) of one of the rows at any values, if the route can.
    """

    cost: float
    rows: Sequence[int]
    run: Callable[[Tick], Array]
    at: Callable[[int, Array], Array] | None = None


class ExactLaws:
    """The exact routes that are open to one partition."""

    def __init__(self, layout: Layout, patterns: Sequence[Patterns], partition: Partition) -> None:
        self._layout, self._groups, self._partition = layout, patterns, partition

    def tails(
        self, headline: int, budget: float, others: bool, progress: Progress
    ) -> dict[int, Array] | None:
        """The tails of the headline row and, if asked, of the rows for which they are cheap.

        None if the headline costs more than the budget.
        """
        found: dict[int, Array] = {}
        rest = [row for row in range(len(self._partition.rows)) if row != headline and others]
        # A cheap enumeration serves every row at once, so no other route is planned.
        whole = self._enumeration if others else None
        if whole is not None and whole.cost > CHEAP:
            whole = None
        for row in (headline, *rest):
            if row in found:
                continue
            offer = whole or self._cheapest(row, budget if row == headline else CHEAP)
            if offer is not None:
                with progress("exact", offer.cost) as tick:
                    found = dict(zip(offer.rows, offer.run(tick).T, strict=True)) | found
            elif row == headline:
                return None
        return found

    def tails_at(self, row: int, values: Array, budget: float) -> Array | None:
        """The tails (3 x values) that a row would have with other values of its statistic."""
        offer = self._with_whole_law(row, budget, None)
        return offer.at(row, values) if offer and offer.at else None

    @functools.cached_property
    def _patterns(self) -> list[Pattern]:
        if sum(map(len, self._groups)) > _MOST_PATTERNS:
            return []
        return [pattern for group in self._groups for pattern in group]

    @functools.cached_property
    def _location(self) -> Array:
        assert self._partition.scores is not None
        return self._partition.scores.per_run(0)

    @functools.cached_property
    def _enumeration(self) -> Offer | None:
        if not self._patterns:
            return None
        partition = self._partition
        law = enumeration.plan(self._patterns, partition, self._layout.n_treatments)
        return self._counting(law, range(len(partition.rows)), partition.evaluate)

    @functools.cached_property
    def _sign_flips(self) -> Offer | None:
        """Location's own row and its trend, which with two treatments are one test."""
        partition = self._partition
        if self._layout.n_treatments > 2 or partition.scores is None:
            return None
        planned = sign_flips.plan(self._groups, self._location, partition.scores.sums[0, 0])
        if planned is None:
            return None
        rows = range(len(rows_of(partition.components[0])))

        def run(tick: Tick) -> Array:
            reached, passed = planned[1](tick)
            both, z = min(1.0, 2 * reached), partition.observed[rows[-1]]
            sides = (reached, 1 - passed) if z > 0 else (1 - passed, reached)
            return np.array([(both, both, 1.0), (both, *sides)]).T[:, : len(rows)]

        return Offer(planned[0], rows, run)

    def _cheapest(self, row: int, budget: float) -> Offer | None:
        best = self._sign_flips if self._partition.rows[row].order == 1 else None
        return self._with_whole_law(row, budget, best if best and best.cost <= budget else None)

    def _with_whole_law(self, row: int, budget: float, best: Offer | None) -> Offer | None:
        """The cheapest route that finds the whole law, unless ``best`` is cheaper."""
        planning = sum(map(len, self._groups)) * _PER_PATTERN
        if planning > (best.cost / 2 if best else budget) or not self._patterns:
            return best
        for offer in self._offers(row, budget):
            if offer is not None and offer.cost <= (best.cost if best else budget):
                best = offer
                if best.cost < CHEAP / 5:
                    break
        return best

    def _offers(self, row: int, budget: float) -> Iterator[Offer | None]:
        about = self._partition.rows[row]
        if about.order == 1:
            if about.signed or (about.degree == WHOLE and about.df == 1):
                yield self._linear(row, budget)
            yield from self._joint(about.degree == WHOLE, budget)
        yield self._enumeration

    def _linear(self, row: int, budget: float) -> Offer | None:
        """A z, or a chi-squared on one degree of freedom, which is a z squared."""
        location, about = self._partition.components[0], self._partition.rows[row]
        if about.signed:
            contrast = location.contrasts[:, location.degrees.index(about.degree)]
        else:
            variance = location.metric.diagonal
            contrast = (np.arange(len(variance)) == np.argmax(variance)) / np.sqrt(variance.max())
        planned = linear.plan(self._patterns, self._location, contrast, budget)
        if planned is None:
            return None

        def at(row: int, values: Array, tick: Tick = ignore) -> Array:
            tails = convolution.tails(planned[1](tick), values if about.signed else np.sqrt(values))
            tails[GREATER] = tails[GREATER if about.signed else BOTH]
            return tails

        observed = self._partition.observed[row : row + 1]
        return Offer(planned[0], [row], lambda tick: at(row, observed, tick), at)

    def _joint(self, whole: bool, budget: float) -> Iterator[Offer | None]:
        """Routes through the law of the location sums, which serves all of location's rows."""
        layout, patterns, location = self._layout, self._patterns, self._partition.components[0]
        t, everything = layout.n_treatments, range(len(rows_of(location)))

        def evaluate(sums: Array) -> Array:
            return evaluate_component(location, sums)

        if len(patterns) == 1 and patterns[0].frequency == 1:
            law = group_sums.plan(patterns[0], self._location, t)
            yield self._counting(law, everything, evaluate)
        else:
            symmetric = whole and layout.shared and not np.ptp(layout.counts)
            law = block_sums.plan(patterns, self._location, t, symmetric, budget)
            yield self._counting(law, range(1) if symmetric else everything, evaluate)

    def _counting(
        self, law: Law | None, rows: range, evaluate: Callable[[Array], Array]
    ) -> Offer | None:
        if law is None:
            return None

        def run(tick: Tick) -> Array:
            counter = Counter(self._partition.observed[: len(rows)])
            for sums, weights in law.chunks(tick):
                if len(weights):
                    counter.add(evaluate(sums)[: len(rows)], weights)
            return counter.exact()

        def at(row: int, values: Array) -> Array:
            hits, total = np.zeros((3, len(values))), 0.0
            for sums, weights in law.chunks(ignore):
                if mass := weights.sum():
                    statistic = evaluate(sums)[row]
                    order = np.argsort(statistic)
                    part = convolution.Discrete(statistic[order], weights[order])
                    hits += convolution.tails([part], values) * mass
                    total += mass
            return np.minimum(hits / total, 1.0)

        return Offer(law.cost, rows, run, at)
