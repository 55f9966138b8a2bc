"""What every fit with several factors gives: the cells' relative effects and their covariance."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from .._arrays import Array
from .._design.factorial.study import FactorialStudy
from .._design.spec import Origin
from .._errors import DataError


@dataclass(frozen=True, eq=False)
class Stratum:
    """One size of plot: the terms that are tested there, and its part of the covariance."""

    name: str
    terms: list[tuple[int, ...]]
    df: int
    covariance: Array


@dataclass(frozen=True, eq=False)
class FactorialFit:
    """All that the tests and tables are made from. Every array runs over the cells.

    Attributes
    ----------
    covariance
        What the tests use.
    plain
        The covariance of contrasts if nothing differs. Cells of different ``groups`` are
        independent in it, and ``group_sizes`` counts each group's subjects.
    df
        The denominator's degrees of freedom; for repeated measures, between subjects.
    variance_of
        The variance of some weighted means of the effects, one a row, whatever differs.
    exact_f
        In a row-column design, the treatment's F and its numerator's degrees of freedom.
    strata
        For ``Error(...)``. They then stand for the groups, with their df plus one as sizes.
    cell_shares
        For whole plots that are not in blocks, each cell's share of the plots, in the shape of the
        factors. An average over some factors has their combinations' shares as its weights.
        Otherwise this is None, and the weights are equal.
    """

    study: FactorialStudy
    hypothesis: str | None
    counts: Array
    effects: Array
    covariance: Array
    plain: Array
    groups: Array
    group_sizes: Array
    df: float
    variance_of: Callable[[Array], Array]
    exact_f: tuple[float, int] | None = None
    strata: tuple[Stratum, ...] = ()
    cell_shares: Array | None = None

    def means(self, term: tuple[int, ...]) -> Array:
        """Takes the cells to a term's levels, in its order, by means over the other factors."""
        shape = self.study.shape
        places = np.unravel_index(np.arange(np.prod(shape)), shape)
        level = np.ravel_multi_index([places[i] for i in term], [shape[i] for i in term])
        weights = level == np.arange(level.max() + 1)[:, None]
        if self.cell_shares is not None:
            of_the_others = self.cell_shares.sum(axis=term, keepdims=True)
            weights = weights * np.broadcast_to(of_the_others, shape).ravel()
        return weights / weights.sum(axis=1, keepdims=True)

    @property
    def pools(self) -> bool:
        """Whether the cells share their error, as in a classical analysis of variance."""
        return self.exact_f is not None or bool(self.strata)

    def stratum(self, term: tuple[int, ...]) -> Stratum | None:
        return next((x for x in self.strata if term in x.terms), None)

    def errors(self) -> list[tuple[Array, Any]]:
        """The independent parts of ``plain``, and the cells of each: by stratum, or by group."""
        by_group = [(self.plain, self.groups == g) for g in range(len(self.group_sizes))]
        return [(x.covariance, slice(None)) for x in self.strata] or by_group

    @property
    def origin(self) -> Origin:
        spec = self.study.spec
        facts = spec.response, spec.levels, self.counts, self.effects.round(9)
        origin = Origin.of(self.study.formula, spec.family, *facts, *self.study.handling.at)
        return replace(origin, is_slice=self.study.handling.slice is not None)


def quadratic(covariance: Array, weights: Array) -> Array:
    return np.maximum(((weights @ covariance) * weights).sum(axis=1), 0.0)


def term_projection(
    shape: tuple[int, ...], term: tuple[int, ...], given: Mapping[int, Array] | None = None
) -> Array:
    """Takes the cells to a term's effects. ``given`` has other projections for some factors."""
    parts = [
        (given or {}).get(i, np.eye(m) - 1 / m if i in term else np.full((m, m), 1 / m))
        for i, m in enumerate(shape)
    ]
    return reduce(np.kron, parts)


def no_residual(stratum: str, unit: str) -> DataError:
    """``unit`` is what the first name in ``Error(...)`` stands for."""
    return DataError(
        f"The stratum {stratum} has no residual: every {unit} shows the same effects there, or "
        f"too few plots are left. Add {unit}s, or leave that size of plot out of Error(...)."
    )
