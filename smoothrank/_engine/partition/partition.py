"""Compute every test statistic of a fit from the treatment sums.

A *row* is one test in the tables of the results: a component, a trend, a remainder, the residual or
the total. The same code computes the rows for the observed data, for each resample, and for each
enumerated arrangement.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._arrays import Array
from ..scores.scores import Scores
from .components import Component
from .total import Total

# The values of `Row.order` for the rows that do not belong to a component.
RESIDUAL, TOTAL = -1, -2
# The values of `Row.degree` for the rows that are not trends.
WHOLE, REMAINDER = 0, -1


@dataclass(frozen=True)
class Row:
    """One test. Its statistic is a z if ``degree`` is positive, and otherwise a chi-squared."""

    order: int
    degree: int
    df: int

    @property
    def signed(self) -> bool:
        return self.degree > 0


def rows_of(component: Component) -> list[Row]:
    """List the rows of a component: the whole component, its trends, and any remainder."""
    order, rank, n_trends = component.order, component.metric.rank, len(component.degrees)
    rows = [Row(order, WHOLE, rank), *(Row(order, degree, 1) for degree in component.degrees)]
    if 0 < n_trends < rank:
        rows.append(Row(order, REMAINDER, rank - n_trends))
    return rows


def evaluate_component(component: Component, cleared: Array) -> Array:
    """Compute the statistics of `rows_of` (rows x batch) from cleared sums (batch x treatments)."""
    contributions = component.metric.whiten(cleared)
    whole = np.einsum("ij,ij->i", contributions, contributions)
    if not component.degrees:
        return whole[None, :]
    z = component.contrasts.T @ cleared.T
    rows = [whole, *z]
    if len(component.degrees) < component.metric.rank:
        rows.append(np.maximum(whole - np.einsum("ij,ij->j", z, z), 0.0))
    return np.array(rows)


@dataclass(frozen=True, eq=False)
class Partition:
    """The components and the total of one fit.

    `evaluate` takes a batch of *deviations*, as batch x treatments x features. A deviation is a
    treatment's sum of a feature minus the null mean of that sum. A *feature* is a number that each
    observation adds to a sum of its treatment. The features are the columns of the count table if
    there is a total, and otherwise they are the scores.

    Attributes
    ----------
    components
        The components as they are reported. Location uses the chosen tie variant.
    own_location
        The location component with each block's own variance. This version is the one that is
        subtracted from the total to give the residual.
    """

    scores: Scores | None
    components: tuple[Component, ...]
    own_location: Component | None
    total: Total | None

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        rows = [row for component in self.components for row in rows_of(component)]
        if self._residual_df > 0:
            rows.append(Row(RESIDUAL, WHOLE, self._residual_df))
        if self.total is not None:
            rows.append(Row(TOTAL, WHOLE, self.total.df))
        return tuple(rows)

    @cached_property
    def observed(self) -> Array:
        """The statistic of each row for the observed data."""
        sums = None if self.scores is None else self.scores.sums[None]
        return self._evaluate(sums, None if self.total is None else self.total.deviations[None])[
            :, 0
        ]

    def find(self, order: int, degree: int) -> int | None:
        """Return the position of the row with this order and degree, or None if there is none."""
        keys = [(row.order, row.degree) for row in self.rows]
        return keys.index((order, degree)) if (order, degree) in keys else None

    def features(self) -> tuple[Array | sparse.csr_array, Array | None]:
        """Return the features, as kinds x features, and the kind of each run.

        The second item is None if the matrix has a row for each run.
        """
        if self.total is not None:
            return self.total.columns.features(), self.total.columns.kind
        assert self.scores is not None
        return self.scores.per_run().T, None

    def evaluate(self, deviations: Array) -> Array:
        """Compute the statistics (rows x batch) from a batch of deviations."""
        # Store the batch axis contiguously, so that each step below works on long vectors.
        deviations = np.asfortranarray(deviations)
        if self.total is None:
            return self._evaluate(deviations, None)
        if self.scores is None or self.scores.on_columns is None:
            return self._evaluate(None, deviations)
        batch, t, p = deviations.shape
        sums = self.scores.on_columns @ deviations.T.reshape(p, -1)
        return self._evaluate(sums.reshape(-1, t, batch).T, deviations)

    @cached_property
    def _residual_df(self) -> int:
        if self.total is None or self.own_location is None:
            return 0
        return self.total.df - sum(c.metric.rank for c in (self.own_location, *self.components[1:]))

    def _evaluate(self, sums: Array | None, deviations: Array | None) -> Array:
        parts = []
        if sums is not None:
            parts = [evaluate_component(c, c.clear(sums)) for c in self.components]
        if self.total is not None and deviations is not None:
            total = self.total.statistic(deviations)
            if self._residual_df > 0 and sums is not None and self.own_location is not None:
                location = parts[0]
                if self.own_location is not self.components[0]:
                    location = evaluate_component(self.own_location, sums[:, :, 0])
                explained = location[0] + sum(part[0] for part in parts[1:])
                parts.append(np.maximum(total - explained, 0.0)[None, :])
            parts.append(total[None, :])
        return np.concatenate(parts)
