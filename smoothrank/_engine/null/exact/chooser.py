"""Choose the fastest exact route for each row of a partition, from estimates of the cost.

All costs and budgets are in nanoseconds.

In the names of this module, ``law`` means a probability distribution.
"""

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

# Planning a route takes about this many nanoseconds for each pattern.
_PER_PATTERN = 2.5e5
_MOST_PATTERNS = 3000


@dataclass(frozen=True)
class Offer:
    """A planned route for some rows of the partition, with its estimated cost.

    ``run`` computes the tails (3 x rows) at the observed statistics. ``at`` computes the tails (3 x
    values) of one row at any values of its statistic. It is None if the route cannot do that.
    """

    cost: float
    rows: Sequence[int]
    run: Callable[[Tick], Array]
    at: Callable[[int, Array], Array] | None = None


class ExactLaws:
    """Plans and runs the exact routes that can be used for one partition."""

    def __init__(self, layout: Layout, patterns: Sequence[Patterns], partition: Partition) -> None:
        self._layout, self._groups, self._partition = layout, patterns, partition

    def tails(
        self, headline: int, budget: float, others: bool, progress: Progress
    ) -> dict[int, Array] | None:
        """Compute the exact tails of the row ``headline``, which is the main test.

        If ``others`` is true, the other rows are computed too, if their cost is low. The result
        maps each row to its three tails. It is None if the main test would cost more than the
        budget.
        """
        by_row: dict[int, Array] = {}
        rest = [row for row in range(len(self._partition.rows)) if row != headline and others]
        # An enumeration gives every row at once. So if its cost is low, no other route is planned.
        enumerated = self._enumeration if others else None
        if enumerated is not None and enumerated.cost > CHEAP:
            enumerated = None
        for row in (headline, *rest):
            if row in by_row:
                continue
            offer = enumerated or self._cheapest(row, budget if row == headline else CHEAP)
            if offer is not None:
                with progress("exact", offer.cost) as tick:
                    by_row = dict(zip(offer.rows, offer.run(tick).T, strict=True)) | by_row
            elif row == headline:
                return None
        return by_row

    def tails_at(self, row: int, values: Array, budget: float) -> Array | None:
        """The tails (3 x values) that a row would have with other values of its statistic."""
        offer = self._with_whole_law(row, budget, None)
        return offer.at(row, values) if offer and offer.at else None

    @functools.cached_property
    def _patterns(self) -> list[Pattern]:
        """All the patterns in one list. It is empty if there are too many to plan a route for."""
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
        """Plan the sign-flip route, which gives the rows of location and of its trend.

        With two treatments, these two rows are the same test.
        """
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
        """Return the fastest route for a row, or None if no route is within the budget."""
        best = self._sign_flips if self._partition.rows[row].order == 1 else None
        return self._with_whole_law(row, budget, best if best and best.cost <= budget else None)

    def _with_whole_law(self, row: int, budget: float, best: Offer | None) -> Offer | None:
        """Return the fastest route that gives the whole distribution, or ``best`` if faster."""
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
        """Yield each route that may suit a row. A route that cannot be used gives None."""
        test = self._partition.rows[row]
        if test.order == 1:
            if test.signed or (test.degree == WHOLE and test.df == 1):
                yield self._linear(row, budget)
            yield from self._joint(test.degree == WHOLE, budget)
        yield self._enumeration

    def _linear(self, row: int, budget: float) -> Offer | None:
        """Plan the route for a z, or for a chi-squared with 1 df, which is the square of a z."""
        location, test = self._partition.components[0], self._partition.rows[row]
        if test.signed:
            contrast = location.contrasts[:, location.degrees.index(test.degree)]
        else:
            variance = location.metric.diagonal
            contrast = (np.arange(len(variance)) == np.argmax(variance)) / np.sqrt(variance.max())
        planned = linear.plan(self._patterns, self._location, contrast, budget)
        if planned is None:
            return None

        def at(row: int, values: Array, tick: Tick = ignore) -> Array:
            tails = convolution.tails(planned[1](tick), values if test.signed else np.sqrt(values))
            tails[GREATER] = tails[GREATER if test.signed else BOTH]
            return tails

        observed = self._partition.observed[row : row + 1]
        return Offer(planned[0], [row], lambda tick: at(row, observed, tick), at)

    def _joint(self, whole: bool, budget: float) -> Iterator[Offer | None]:
        """Plan a route through the joint distribution of the location sums.

        That distribution gives all the rows of location. If ``whole`` is true, only the row of the
        whole component is needed, so a symmetric design can use a faster form.
        """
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
        """Make an offer that evaluates the statistics at every point of a distribution of sums."""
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
