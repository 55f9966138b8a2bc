"""Orthogonalise the treatment sums T, to give the components and the trends within each.

A *component* is the part of the test that belongs to one polynomial in the response scores:
location, dispersion, and so on. Its *cleared* sums are its treatment sums after the part that the
earlier components explain has been removed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ... import _limits
from ..._arrays import Array
from ..._errors import LimitError
from ..layout import Layout
from ..scores.scores import Scores
from .covariance import block_covariances, joint_covariance, kronecker_factor, shares_scores
from .metric import NEGLIGIBLE, Metric, Proportional, connected, reduced


@dataclass(frozen=True, eq=False)
class Component:
    """One component of the test.

    Attributes
    ----------
    order
        1 for location, 2 for dispersion, and so on.
    mix
        The coefficients that give the cleared sums from T. This is either a weight for each score,
        or a matrix with a row for each combination of score and treatment.
    metric
        The covariance of the cleared sums.
    contrasts
        A matrix of treatments x trends. The product of a column with the cleared sums is the z
        statistic of that trend.
    degrees
        The degree of each trend in the treatment scores.
    """

    order: int
    mix: Array
    metric: Metric
    contrasts: Array
    degrees: tuple[int, ...]

    def clear(self, sums: Array) -> Array:
        """Compute the cleared sums (batch x treatments) from T (batch x treatments x scores)."""
        batch, t, _ = sums.shape
        needed = sums.T[: self.order].reshape(len(self.mix), -1)
        return np.dot(self.mix.T, needed).reshape(t, batch).T


def component(order: int, mix: Array, metric: Metric, trends: Array | None) -> Component:
    """Build a component, with its trend polynomials made orthonormal under the metric.

    A polynomial is left out if it adds no degree of freedom to the earlier ones.
    """
    contrasts: list[Array] = []
    images: list[Array] = []
    degrees: list[int] = []
    for degree, polynomial in enumerate(() if trends is None else trends, start=1):
        if len(degrees) == metric.rank:
            break
        contrast = polynomial.copy()
        for _ in range(2):
            for earlier, image in zip(contrasts, images, strict=True):
                contrast -= (contrast @ image) * earlier
        image = metric.times(contrast)
        variance = contrast @ image
        if variance > NEGLIGIBLE * (polynomial**2 @ metric.diagonal):
            contrasts.append(contrast / np.sqrt(variance))
            images.append(image / np.sqrt(variance))
            degrees.append(degree)
    matrix = np.array(contrasts).reshape(len(degrees), len(metric.counts)).T
    return Component(order, mix, metric, matrix, tuple(degrees))


def orthogonalise(layout: Layout, scores: Scores, trends: Array | None) -> list[Component]:
    """Return every component that has degrees of freedom, starting with location."""
    factor = kronecker_factor(layout, shares_scores(layout, scores.cells is not None))
    if factor is None:
        return _general(layout, scores, trends)
    covariance = scores.squares * factor
    q = len(covariance)
    components: list[Component] = []
    mixes: list[Array] = []
    for j in range(q):
        mix = np.eye(q)[j]
        for earlier in mixes * 2:
            mix -= (mix @ covariance @ earlier) * earlier
        variance = mix @ covariance @ mix
        if variance > NEGLIGIBLE * covariance[j, j] and (j == 0 or variance > 1e-24):
            mixes.append(mix / np.sqrt(variance))
            metric = Proportional(variance, layout.counts)
            components.append(component(j + 1, mix[: j + 1], metric, trends))
    return components


def _general(layout: Layout, scores: Scores, trends: Array | None) -> list[Component]:
    """Orthogonalise by block Gram-Schmidt, if the covariance is not a Kronecker product."""
    q, t, counts = len(scores.values), layout.n_treatments, layout.counts
    if q * t > _limits.COVARIANCE_SIDE:
        raise LimitError(
            f"With unequal or tied incomplete blocks, treatments x order may be at most "
            f"{_limits.COVARIANCE_SIDE:,}; here it is {t:,} x {q}. "
            f"Use order={_limits.COVARIANCE_SIDE // t} or less."
        )
    entries = block_covariances(layout, scores.per_run())
    covariance = joint_covariance(layout, q, lambda i, j: entries.pop((i, j)))
    location = connected(covariance[:t, :t].copy(), counts)
    components = [component(1, np.ones(1), location, trends)]
    # The columns of the basis transform T to uncorrelated variables with variance 1. They span the
    # components that have been found so far.
    basis = np.zeros((q * t, 0))
    metric, mix = location, np.eye(q * t, t)
    for j in range(1, q):
        basis = np.hstack([basis, mix @ metric.root])
        span = slice(j * t, (j + 1) * t)
        shared = basis.T @ covariance[:, span]
        mix = np.eye(q * t, t, -j * t) - basis @ shared
        before = covariance[span, span]
        metric = reduced(before - shared.T @ shared, counts, before, location.pieces)
        if metric.rank and metric.values[-1] > 1e-24:
            components.append(component(j + 1, mix[: (j + 1) * t], metric, trends))
    return components
