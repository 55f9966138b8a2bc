"""The analysis of variance of an array of blocks x factors, computed one stratum at a time.

A *term* is a set of factors. Its effects are found by centring the array along the axes of those
factors, and averaging it along the axes of the others. So no design matrix is needed.

A *stratum* belongs to one size of plot, such as the whole plots or the subplots. ``plots`` has, for
each size, the factors that are constant on a plot of that size.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence

import numpy as np

from .._arrays import Array

Term = tuple[int, ...]


def all_terms(n_factors: int) -> list[Term]:
    """Every term, from the empty one to that of all the factors."""
    return [x for k in range(n_factors + 1) for x in itertools.combinations(range(n_factors), k)]


def terms_by_stratum(plots: Sequence[Term], n_factors: int) -> list[list[Term]]:
    """Assign each term to the first size of plot on which all of its factors are constant."""
    terms: list[list[Term]] = [[] for _ in plots]
    for term in all_terms(n_factors)[1:]:
        terms[next(i for i, plot in enumerate(plots) if set(term) <= set(plot))].append(term)
    return terms


def part(values: Array, term: Term) -> Array:
    """Return the effects of a term in each block. The axes of the other factors have length 1."""
    effects = values.mean(axis=_others(values, term), keepdims=True)
    for i in term:
        effects = effects - effects.mean(axis=i + 1, keepdims=True)
    return effects


def residuals(values: Array, terms: Sequence[Term], fitted: Collection[Term]) -> Array:
    """Return the sum of the residuals of these terms.

    The residual of a fitted term is the deviation of its effects in each block from their mean over
    the blocks. The residual of a term that is not fitted is its whole effect.
    """
    total = np.zeros(values.shape)
    for term in terms:
        effects = part(values, term)
        total += effects - effects.mean(axis=0) if term in fitted else effects
    return total


def filled(
    values: Array, plots: Sequence[Term], terms: Sequence[Sequence[Term]], fitted: Collection[Term]
) -> tuple[Array, list[int]] | None:
    """Replace each NaN by its least-squares estimate.

    The result has the completed array, and the degrees of freedom that each stratum loses. The
    strata are taken in turn, starting with the smallest plots. Each plot that is missing entirely
    gets the value that minimises the residual sum of squares of its stratum. The result is None if
    this does not determine the values uniquely.
    """
    lost = np.isnan(values)
    missing_plots = [np.asarray(lost.all(axis=_others(values, x), keepdims=True)) for x in plots]
    lost_df: list[int] = []
    for plot, missing in zip(plots, missing_plots, strict=True):
        larger = (df for x, df in zip(plots, lost_df, strict=False) if set(x) < set(plot))
        lost_df.append(int(missing.sum()) - sum(larger))
    # Solve from two different starting values. If the answers differ, the solution is not unique.
    first, second = (
        np.where(lost, x, values) for x in (0.5, np.random.default_rng(0).random(values.shape))
    )
    for trial in first, second:
        for missing, tested in zip(missing_plots[::-1], terms[::-1], strict=True):
            trial += _least(trial, missing, tested, fitted) if missing.any() else 0.0
    return (first, lost_df) if np.allclose(first, second, rtol=0, atol=1e-6) else None


def _least(values: Array, missing: Array, terms: Sequence[Term], fitted: Collection[Term]) -> Array:
    """Find what to add to each missing plot to minimise the squared residuals of these terms."""
    from scipy.sparse.linalg import LinearOperator, cg

    inside = tuple(i for i, size in enumerate(missing.shape) if size == 1)

    def placed(shifts: Array) -> Array:
        added = np.zeros(missing.shape)
        added[missing] = shifts
        return np.broadcast_to(added, values.shape)

    def slope(array: Array) -> Array:
        return residuals(array, terms, fitted).mean(axis=inside, keepdims=True)[missing]

    normal = LinearOperator((int(missing.sum()),) * 2, lambda x: slope(placed(x)), dtype=np.float64)
    return placed(cg(normal, -slope(values), rtol=0, atol=1e-12)[0])


def _others(values: Array, term: Term) -> Term:
    """Return the axes of the factors that are not in the term."""
    return tuple(i for i in range(1, values.ndim) if i - 1 not in term)
