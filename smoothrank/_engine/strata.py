"""The analysis of variance of an array of blocks x factors, a stratum at a time.

A term is a set of factors. Its part of the array comes of centring along those axes and averaging
along the others, so no design matrix is formed.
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
    """Each term belongs to the first size of plot on which all of its factors are constant."""
    found: list[list[Term]] = [[] for _ in plots]
    for term in all_terms(n_factors)[1:]:
        found[next(i for i, x in enumerate(plots) if set(term) <= set(x))].append(term)
    return found


def part(values: Array, term: Term) -> Array:
    """A term's effects in each block. The axes of the other factors have length one."""
    found = values.mean(axis=_others(values, term), keepdims=True)
    for i in term:
        found = found - found.mean(axis=i + 1, keepdims=True)
    return found


def residuals(values: Array, terms: Sequence[Term], fitted: Collection[Term]) -> Array:
    """How some terms' effects vary between the blocks; and all of those that are not fitted."""
    found = np.zeros(values.shape)
    for term in terms:
        own = part(values, term)
        found += own - own.mean(axis=0) if term in fitted else own
    return found


def filled(
    values: Array, plots: Sequence[Term], terms: Sequence[Sequence[Term]], fitted: Collection[Term]
) -> tuple[Array, list[int]] | None:
    """The array with least-squares values for its NaN, and the df that each stratum loses.

    From the smallest plots up, those that are wholly lost are set to make their stratum's
    residual least. It is None if that does not settle them.
    """
    lost = np.isnan(values)
    gone = [np.asarray(lost.all(axis=_others(values, x), keepdims=True)) for x in plots]
    costs: list[int] = []
    for own, whole in zip(plots, gone, strict=True):
        larger = (cost for x, cost in zip(plots, costs, strict=False) if set(x) < set(own))
        costs.append(int(whole.sum()) - sum(larger))
    # An answer that depends on where the search starts is no answer.
    first, second = (
        np.where(lost, x, values) for x in (0.5, np.random.default_rng(0).random(values.shape))
    )
    for trial in first, second:
        for whole, tested in zip(gone[::-1], terms[::-1], strict=True):
            trial += _least(trial, whole, tested, fitted) if whole.any() else 0.0
    return (first, costs) if np.allclose(first, second, rtol=0, atol=1e-6) else None


def _least(values: Array, whole: Array, terms: Sequence[Term], fitted: Collection[Term]) -> Array:
    """What to add to each lost plot, so that the residuals of these terms are least."""
    from scipy.sparse.linalg import LinearOperator, cg

    inside = tuple(i for i, size in enumerate(whole.shape) if size == 1)

    def placed(shifts: Array) -> Array:
        added = np.zeros(whole.shape)
        added[whole] = shifts
        return np.broadcast_to(added, values.shape)

    def slope(array: Array) -> Array:
        return residuals(array, terms, fitted).mean(axis=inside, keepdims=True)[whole]

    normal = LinearOperator((int(whole.sum()),) * 2, lambda x: slope(placed(x)), dtype=np.float64)
    return placed(cg(normal, -slope(values), rtol=0, atol=1e-12)[0])


def _others(values: Array, term: Term) -> Term:
    return tuple(i for i in range(1, values.ndim) if i - 1 not in term)
