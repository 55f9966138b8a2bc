"""Orthogonalises the treatment sums: location, dispersion, ..., and the trends inside each."""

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
    """One response polynomial's part of the test.

    Attributes
    ----------
    order
        1 for location, 2 for dispersion, ...
    mix
        Takes T to these sums, cleared of the earlier components: a weight for each score, or a
        matrix over scores and treatments.
    contrasts
        Treatments x trends. Each column takes the cleared sums to a z.
    degrees
        Each trend's degree in the treatment scores.
    """

    order: int
    mix: Array
    metric: Metric
    contrasts: Array
    degrees: tuple[int, ...]

    def clear(self, sums: Array) -> Array:
        """From a batch of T (batch x treatments x scores) to batch x treatments."""
        batch, t, _ = sums.shape
        needed = sums.T[: self.order].reshape(len(self.mix), -1)
        return np.dot(self.mix.T, needed).reshape(t, batch).T


def component(order: int, mix: Array, metric: Metric, trends: Array | None) -> Component:
    """Orthonormalise the trend polynomials under the metric; one that adds no rank goes."""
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
    """Every component that has degrees of freedom, location first."""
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
    """Block Gram-Schmidt on the whole covariance."""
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
    # Columns that take T to uncorrelated unit normals, spanning the components so far.
    basis = np.zeros((q * t, 0))
    metric, mix = location, np.eye(q * t, t)
    for j in range(1, q):
        basis = np.hstack([basis, mix @ metric.root])
        own = slice(j * t, (j + 1) * t)
        shared = basis.T @ covariance[:, own]
        mix = np.eye(q * t, t, -j * t) - basis @ shared
        before = covariance[own, own]
        metric = reduced(before - shared.T @ shared, counts, before, location.pieces)
        if metric.rank and metric.values[-1] > 1e-24:
            components.append(component(j + 1, mix[: (j + 1) * t], metric, trends))
    return components
