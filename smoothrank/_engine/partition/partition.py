"""Every row of the tables, as a function of the treatment sums.

The observed data, each resample and each enumerated arrangement go through the same function.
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

# In place of a component's order:
RESIDUAL, TOTAL = -1, -2
# In place of a trend's degree:
WHOLE, REMAINDER = 0, -1


@dataclass(frozen=True)
class Row:
    """A z if ``degree`` is positive, and otherwise a chi-squared."""

    order: int
    degree: int
    df: int

    @property
    def signed(self) -> bool:
        return self.degree > 0


def rows_of(component: Component) -> list[Row]:
    """A component's own row, then its trends, then what they leave."""
    order, rank, n_trends = component.order, component.metric.rank, len(component.degrees)
    rows = [Row(order, WHOLE, rank), *(Row(order, degree, 1) for degree in component.degrees)]
    if 0 < n_trends < rank:
        rows.append(Row(order, REMAINDER, rank - n_trends))
    return rows


def evaluate_component(component: Component, cleared: Array) -> Array:
    """From batch x treatments to the values of `rows_of`, rows x batch."""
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

    Its input is a batch of *deviations*, batch x treatments x features, less their null mean.
    The features are the count table's columns if there is a total, and otherwise the scores.

    Attributes
    ----------
    components
        As reported: location is under the chosen tie variant.
    own_location
        Location under each block's own variance, which is the part of the total that it takes.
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
        """Each row's value on the data."""
        sums = None if self.scores is None else self.scores.sums[None]
        return self._evaluate(sums, None if self.total is None else self.total.deviations[None])[
            :, 0
        ]

    def find(self, order: int, degree: int) -> int | None:
        """The position of a row, if there is such a row."""
        keys = [(row.order, row.degree) for row in self.rows]
        return keys.index((order, degree)) if (order, degree) in keys else None

    def features(self) -> tuple[Array | sparse.csr_array, Array | None]:
        """What an observation adds to its treatment, a row for each kind, and each run's kind.

        The kinds are None if every run is its own.
        """
        if self.total is not None:
            return self.total.columns.features(), self.total.columns.kind
        assert self.scores is not None
        return self.scores.per_run().T, None

    def evaluate(self, deviations: Array) -> Array:
        """Rows x batch."""
        # With the batch as the fastest index, every step below runs along long rows.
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
                own = parts[0]
                if self.own_location is not self.components[0]:
                    own = evaluate_component(self.own_location, sums[:, :, 0])
                explained = own[0] + sum(part[0] for part in parts[1:])
                parts.append(np.maximum(total - explained, 0.0)[None, :])
            parts.append(total[None, :])
        return np.concatenate(parts)
