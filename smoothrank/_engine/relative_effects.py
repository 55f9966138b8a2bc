"""Relative effects of cells, their covariance, and the ANOVA-type statistic.

The formulas are those of Brunner, Konietschke, Pauly and Puri (2017) for independent
observations, and of Brunner, Domhof and Langer (2002) for repeated measures.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._arrays import Array, weighted_counts
from .layout import Layout
from .ranks import placements

_CHUNK = 1 << 17


@dataclass(frozen=True, eq=False)
class Independent:
    """The effects of independent cells.

    Attributes
    ----------
    covariance, df
        Of the effects, whatever the cells' distributions; and the denominator's degrees of freedom.
    variances
        Each cell's variance of G over its size: all that contrasts need if nothing differs.
    """

    effects: Array
    covariance: Array
    df: float
    variances: Array


def independent(layout: Layout) -> Independent:
    """An effect is a cell's mean of G, the mean of the cells' mid-distribution functions F_i."""
    d, n, cell, count = layout.n_treatments, layout.counts, layout.cell_treatment, layout.cell_count
    mass = weighted_counts(layout.cell_run, count / n[cell], len(layout.run_size)) / d
    g = placements(mass)[layout.cell_run]
    effects = weighted_counts(cell, g * count, d) / n
    g -= effects[cell]
    variances = _without_noise(weighted_counts(cell, g * g * count, d) / n) / (n - 1)

    # psi_i(x) = [i = s] G(x) - F_i(x) / d for x in cell s, a few runs at a time.
    gram, sums, spread, passed = np.zeros((d, d)), np.zeros((d, d)), np.zeros(d), np.zeros(d)
    starts = np.arange(0, len(layout.run_size), max(1, _CHUNK // d))
    edges = np.append(
        np.searchsorted(layout.cell_run, starts.astype(layout.cell_run.dtype)), len(cell)
    )
    for first, low, high in zip(starts, edges, edges[1:], strict=False):
        own, runs, weight = cell[low:high], layout.cell_run[low:high] - first, count[low:high]
        rows, table = np.arange(high - low), np.zeros((runs[-1] + 1, d))
        table[runs, own] = weight
        psi = ((placements(table.T).T + passed) / (-n * d))[runs]
        passed += table.sum(axis=0)
        inside = -psi[rows, own] * d - 0.5
        spread += np.bincount(own, weight * (layout.nobs * g[low:high] - n[own] * inside) ** 2, d)
        psi[rows, own] += g[low:high]
        sums += (
            sparse.csc_array((weight / n[own], own, np.arange(len(own) + 1)), (d, len(own))) @ psi
        )
        psi *= np.sqrt(weight / (n * (n - 1))[own])[:, None]
        gram += psi.T @ psi
    covariance = gram - (sums.T / (n - 1)) @ sums
    varies = np.diag(covariance) > 1e-12 * np.diag(gram)
    spread = _without_noise(spread / n / layout.nobs**2) * n / (n - 1)
    df = (
        satterthwaite(spread / (layout.nobs - n), n)
        if spread.any()
        else satterthwaite(variances, n)
    )
    return Independent(effects, covariance * np.outer(varies, varies), df, variances)


def mid_distribution(category: Array, weights: Array | None, c: int) -> Array:
    """For each category, the weight below it and half its own, as a share of all."""
    mass = weighted_counts(category, weights, c)
    return placements(mass) / mass.sum()


def repeated(deviations: Array, seen: Array) -> Array:
    """The covariance of one group's means over visits, from subjects x visits; a gap is zero."""
    both = seen.T.astype(np.float64) @ seen
    m = np.diag(both)
    divisor = np.outer(m - 1, m - 1) + both - 1
    return deviations.T @ deviations / np.maximum(divisor, 1)


def anova_type(effects: Array, covariance: Array, projection: Array) -> tuple[float, float]:
    """p'Tp / tr(TV), and its degrees of freedom tr(TV)^2 / tr(TVTV)."""
    product, projected = projection @ covariance, projection @ effects
    trace = np.trace(product)
    return float(projected @ projected / trace), float(trace**2 / np.sum(product * product.T))


def satterthwaite(variances: Array, sizes: Array) -> float:
    """The degrees of freedom of a sum of variances; if all are zero, as if they were equal."""
    share = (
        variances / variances.sum() if variances.sum() > 0 else np.full(len(sizes), 1 / len(sizes))
    )
    return float(1 / (share**2 / (sizes - 1)).sum())


def _without_noise(squares: Array) -> Array:
    return np.where(squares > 1e-26, squares, 0.0)
