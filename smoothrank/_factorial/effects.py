"""The result of every fit with several factors: the cells' relative effects and covariance.

A *cell* is one combination of the levels of all the factors. A *term* is a tuple of the positions
of its factors.
"""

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
    """The error stratum for one size of plot.

    It has the terms that are tested against this error, the error's degrees of freedom, and the
    part of the effects' covariance that comes from it.
    """

    name: str
    terms: list[tuple[int, ...]]
    df: int
    covariance: Array


@dataclass(frozen=True, eq=False)
class FactorialFit:
    """The estimates from which the tests and the tables are made.

    Attributes
    ----------
    counts, effects
        The number of observations and the relative effect of each cell.
    covariance
        The covariance of the effects that the tests use.
    plain
        The covariance that contrasts of the effects have if the cells do not differ at all.
    groups, group_sizes
        The group of each cell, and the number of subjects in each group. In ``plain``, cells of
        different groups are independent.
    df
        The denominator degrees of freedom. For repeated measures, they are those of the terms
        between subjects.
    variance_of
        Takes a matrix with one row of weights for each weighted mean of the effects, and gives the
        variance of each mean. These variances do not assume the null hypothesis.
    exact_f
        In a row-column design, the treatment's F and its numerator degrees of freedom.
    strata
        The error strata of ``Error(...)``. They then take the place of the groups, and
        ``group_sizes`` has each stratum's degrees of freedom plus one.
    cell_shares
        For whole plots that are not in blocks, each cell's share of the plots, in an array with one
        axis for each factor. An average over some factors is then weighted by the shares of their
        combinations. In other designs this is None, and the weights are equal.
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
        """The levels x cells matrix of weights that gives the mean of each level of a term.

        Each mean is over the other factors. The levels follow the order of the factors in ``term``.
        """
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
        """The stratum in which a term is tested; None if the fit has no strata."""
        return next((x for x in self.strata if term in x.terms), None)

    def errors(self) -> list[tuple[Array, Any]]:
        """The independent parts of ``plain``, each as a covariance and the cells that it covers.

        There is one part for each stratum, or for each group if the fit has no strata.
        """
        by_group = [(self.plain, self.groups == g) for g in range(len(self.group_sizes))]
        return [(x.covariance, slice(None)) for x in self.strata] or by_group

    @property
    def origin(self) -> Origin:
        spec = self.study.spec
        facts = spec.response, spec.levels, self.counts, self.effects.round(9)
        origin = Origin.of(self.study.formula, spec.family, *facts, *self.study.handling.at)
        return replace(origin, is_slice=self.study.handling.slice is not None)


def quadratic(covariance: Array, weights: Array) -> Array:
    """The variance of each weighted sum. Each row of ``weights`` is one sum."""
    return np.maximum(((weights @ covariance) * weights).sum(axis=1), 0.0)


def term_projection(
    shape: tuple[int, ...], term: tuple[int, ...], given: Mapping[int, Array] | None = None
) -> Array:
    """The matrix that projects the cells' values on the effects of a term.

    ``given`` replaces the usual projection for some factors, for example by that of a trend.
    """
    parts = [
        (given or {}).get(i, np.eye(m) - 1 / m if i in term else np.full((m, m), 1 / m))
        for i, m in enumerate(shape)
    ]
    return reduce(np.kron, parts)


def no_residual(stratum: str, unit: str) -> DataError:
    """The error for a stratum that has no residual variance.

    ``unit`` says what the first name in ``Error(...)`` represents: a block or a whole plot.
    """
    return DataError(
        f"The stratum {stratum} has no residual, so its terms cannot be tested. Either every "
        f"{unit} shows the same effects there, or too few plots are left. Add {unit}s, or leave "
        "that size of plot out of Error(...)."
    )
