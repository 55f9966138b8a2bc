"""The analysis of variance of a split-plot design whose whole plots are not in blocks.

The first axis of ``values`` is the whole plot. There is one more axis for each factor that varies
within the whole plots. A *group* is a combination of the other factors, which are constant on a
whole plot. ``groups`` has the group of each whole plot. The groups may differ in size.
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
    """Estimate the missing values by applying `strata.filled` to each group separately.

    The whole plots of a group are treated as the blocks of a small trial.
    """
    values, lost_df = values.copy(), np.zeros(len(plots), dtype=np.int64)
    all_terms = [term for stratum_terms in terms for term in stratum_terms]
    for group in np.unique(groups[np.isnan(values).reshape(len(values), -1).any(axis=1)]):
        if (estimated := strata.filled(values[groups == group], plots, terms, all_terms)) is None:
            return None
        values[groups == group], lost_df = estimated[0], lost_df + estimated[1]
    return values, lost_df


def residual(
    values: Array, groups: Array, shape: Sequence[int], term: Term, fitted: Collection[Term]
) -> tuple[float, int]:
    """Return the residual sum of squares and degrees of freedom of a term within the whole plots.

    ``shape`` has the numbers of levels of the factors that define the groups. ``fitted`` has the
    terms of those factors on which the effects of ``term`` may depend. The empty term in it
    represents the mean effect of ``term`` itself.
    """
    part = strata.part(values, term)
    repeats, part = values.size / part.size, part.reshape(len(values), -1)
    means, sizes = group_means(part, groups), np.bincount(groups)
    squares, rank = float(np.sum((part - means[groups]) ** 2)), len(sizes)
    if len(fitted) < 2 ** len(shape):
        design = np.sqrt(sizes)[:, None] * _design(shape, fitted)
        unexplained, rank = np.sqrt(sizes)[:, None] * means, design.shape[1]
        unexplained = (
            unexplained - design @ np.linalg.lstsq(design, unexplained, rcond=None)[0]
            if rank
            else unexplained
        )
        squares += float(np.sum(unexplained**2))
    contrasts = int(np.prod([values.shape[i + 1] - 1 for i in term]))
    return squares * repeats, contrasts * (len(values) - rank)


def contrast_covariance(seen: Array) -> Array:
    """Return the covariance of a group's subplot effects, for an error variance of 1.

    ``seen`` marks the subplots that were observed in each whole plot of the group.
    """
    seen = seen.reshape(len(seen), -1).astype(np.float64)
    information = np.diag(seen.sum(axis=0)) - (seen.T / seen.sum(axis=1)) @ seen
    return np.linalg.pinv(information, 1e-10, hermitian=True)


def _design(shape: Sequence[int], terms: Collection[Term]) -> Array:
    """Build a design matrix for these terms, with a row for each group and independent columns."""
    columns = []
    for term in terms:
        parts: list[Array] = [
            np.eye(m)[:, 1:] if i in term else np.ones((m, 1)) for i, m in enumerate(shape)
        ]
        columns.append(reduce(np.kron, parts))
    return np.hstack([np.zeros((int(np.prod(shape)), 0)), *columns])
