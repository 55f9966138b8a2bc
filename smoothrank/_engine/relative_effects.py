"""Relative effects of cells, their covariance, and the ANOVA-type statistic.

The formulas are those of Brunner, Konietschke, Pauly and Puri (2017) for independent observations,
and of Brunner, Domhof and Langer (2002) for repeated measures.

In these docstrings a *cell* is a combination of factor levels, as in those papers. It is a
treatment of the `Layout`. F_i is the mid-distribution function of cell i, and G is the unweighted
mean of the F_i.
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
    """The relative effects of independent cells.

    Attributes
    ----------
    covariance
        The covariance of the effects. It is valid whatever the distributions of the cells are.
    df
        The denominator degrees of freedom.
    variances
        The variance of G in each cell, divided by the size of the cell. If all cells have the same
        distribution, the variance of a contrast needs only these.
    """

    effects: Array
    covariance: Array
    df: float
    variances: Array


def independent(layout: Layout) -> Independent:
    """Estimate the relative effects of independent cells. A cell's effect is its mean of G."""
    d, n, cell, count = layout.n_treatments, layout.counts, layout.cell_treatment, layout.cell_count
    mass = weighted_counts(layout.cell_run, count / n[cell], len(layout.run_size)) / d
    g = placements(mass)[layout.cell_run]
    effects = weighted_counts(cell, g * count, d) / n
    g -= effects[cell]
    variances = _without_noise(weighted_counts(cell, g * g * count, d) / n) / (n - 1)

    # For an observation x in cell s, psi_i(x) = [i = s] G(x) - F_i(x) / d. This is computed for a
    # few runs at a time.
    gram, sums, spread, counts_below = np.zeros((d, d)), np.zeros((d, d)), np.zeros(d), np.zeros(d)
    starts = np.arange(0, len(layout.run_size), max(1, _CHUNK // d))
    edges = np.append(
        np.searchsorted(layout.cell_run, starts.astype(layout.cell_run.dtype)), len(cell)
    )
    for first, low, high in zip(starts, edges, edges[1:], strict=False):
        chunk_cells, runs, weight = (
            cell[low:high],
            layout.cell_run[low:high] - first,
            count[low:high],
        )
        rows, table = np.arange(high - low), np.zeros((runs[-1] + 1, d))
        table[runs, chunk_cells] = weight
        psi = ((placements(table.T).T + counts_below) / (-n * d))[runs]
        counts_below += table.sum(axis=0)
        inside = -psi[rows, chunk_cells] * d - 0.5
        spread += np.bincount(
            chunk_cells, weight * (layout.nobs * g[low:high] - n[chunk_cells] * inside) ** 2, d
        )
        psi[rows, chunk_cells] += g[low:high]
        sums += (
            sparse.csc_array(
                (weight / n[chunk_cells], chunk_cells, np.arange(len(chunk_cells) + 1)),
                (d, len(chunk_cells)),
            )
            @ psi
        )
        psi *= np.sqrt(weight / (n * (n - 1))[chunk_cells])[:, None]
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
    """For each category, return the proportion of the weight below it, plus half of its own."""
    mass = weighted_counts(category, weights, c)
    return placements(mass) / mass.sum()


def repeated(deviations: Array, seen: Array) -> Array:
    """Estimate the covariance of one group's means at the visits of a repeated-measures design.

    ``deviations`` is subjects x visits, with zero for a missing value. ``seen`` marks the values
    that are not missing.
    """
    both = seen.T.astype(np.float64) @ seen
    m = np.diag(both)
    divisor = np.outer(m - 1, m - 1) + both - 1
    return deviations.T @ deviations / np.maximum(divisor, 1)


def anova_type(effects: Array, covariance: Array, projection: Array) -> tuple[float, float]:
    """Return the ANOVA-type statistic p'Tp / tr(TV), and its df, tr(TV)^2 / tr(TVTV).

    Here p is the vector of effects, V is their covariance, and T is the projection.
    """
    product, projected = projection @ covariance, projection @ effects
    trace = np.trace(product)
    return float(projected @ projected / trace), float(trace**2 / np.sum(product * product.T))


def satterthwaite(variances: Array, sizes: Array) -> float:
    """Return Satterthwaite's degrees of freedom for a sum of variances.

    If all the variances are zero, they are treated as equal.
    """
    share = (
        variances / variances.sum() if variances.sum() > 0 else np.full(len(sizes), 1 / len(sizes))
    )
    return float(1 / (share**2 / (sizes - 1)).sum())


def _without_noise(squares: Array) -> Array:
    """Set to zero the squares that are so small that they are only rounding error."""
    return np.where(squares > 1e-26, squares, 0.0)
