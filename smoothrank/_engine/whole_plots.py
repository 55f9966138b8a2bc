"""The analysis of variance of a split plot whose whole plots are not in blocks.

The array is whole plots x the factors that vary inside them. ``groups`` has each whole plot's
combination of the other factors, and the groups may differ in size.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import reduce

import numpy as np

from .._arrays import Array
from . import strata
from .strata import Term


def group_means(values: Array, groups: Array) -> Array:
    sums = np.zeros((int(groups.max()) + 1, *values.shape[1:]))
    np.add.at(sums, groups, values)
    return (sums.T / np.bincount(groups)).T


def filled(
    values: Array, groups: Array, plots: Sequence[Term], terms: Sequence[Sequence[Term]]
) -> tuple[Array, Array] | None:
    """`strata.filled` in each group, whose whole plots are like the blocks of a small trial."""
    values, costs = values.copy(), np.zeros(len(plots), dtype=np.int64)
    every = [term for own in terms for term in own]
    for group in np.unique(groups[np.isnan(values).reshape(len(values), -1).any(axis=1)]):
        if (found := strata.filled(values[groups == group], plots, terms, every)) is None:
            return None
        values[groups == group], costs = found[0], costs + found[1]
    return values, costs


def residual(
    values: Array, groups: Array, shape: Sequence[int], term: Term, fitted: Collection[Term]
) -> tuple[float, int]:
    """The sum of squares and the degrees of freedom that are left of a term inside the plots.

    ``shape`` is that of the groups' factors. The term's effects may depend on the ``fitted`` terms
    of those, where the empty term is the term's own mean effect.
    """
    part = strata.part(values, term)
    repeats, part = values.size / part.size, part.reshape(len(values), -1)
    means, sizes = group_means(part, groups), np.bincount(groups)
    squares, rank = float(np.sum((part - means[groups]) ** 2)), len(sizes)
    if len(fitted) < 2 ** len(shape):
        design = np.sqrt(sizes)[:, None] * _design(shape, fitted)
        left, rank = np.sqrt(sizes)[:, None] * means, design.shape[1]
        left = left - design @ np.linalg.lstsq(design, left, rcond=None)[0] if rank else left
        squares += float(np.sum(left**2))
    contrasts = int(np.prod([values.shape[i + 1] - 1 for i in term]))
    return squares * repeats, contrasts * (len(values) - rank)


def contrast_covariance(seen: Array) -> Array:
    """For a unit error, the covariance of a group's subplot effects, from the subplots it has."""
    seen = seen.reshape(len(seen), -1).astype(np.float64)
    information = np.diag(seen.sum(axis=0)) - (seen.T / seen.sum(axis=1)) @ seen
    return np.linalg.pinv(information, 1e-10, hermitian=True)


def _design(shape: Sequence[int], terms: Collection[Term]) -> Array:
    """Groups x independent columns that span some terms."""
    columns = []
    for term in terms:
        parts: list[Array] = [
            np.eye(m)[:, 1:] if i in term else np.ones((m, 1)) for i, m in enumerate(shape)
        ]
        columns.append(reduce(np.kron, parts))
    return np.hstack([np.zeros((int(np.prod(shape)), 0)), *columns])
