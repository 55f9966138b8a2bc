"""Effect sizes. They use the midranks with a correction for ties, whatever the fit's options."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._design.spec import COMPLETE, INCOMPLETE, ONE_WAY, PAIRED
from .._engine.layout import Layout
from .._fit.analysis import ALPHA, Analysis
from .._fit.tie_variants import on_plain_ranks
from .blocks import correlations
from .classical import headline_z, later_level_sign, mann_whitney, signed_rank_sums
from .estimates.superiority import adjusted_superiority


def effect_size(analysis: Analysis) -> pd.Series:
    study, sizes = analysis.study, dict[str, float]()
    if analysis.compares_location:
        if study.covariates and study.spec.family == ONE_WAY:
            # This is a share of the variation that the covariates do not explain.
            sizes = {"epsilon_squared": analysis.partition.observed[0] / (study.layout.nobs - 1)}
        elif not study.covariates and study.spec.family != PAIRED:
            sizes = _of_midranks(analysis)
        sizes |= _of_two(analysis)
    return pd.Series(sizes, dtype=np.float64, name="effect_size").dropna()


def _of_midranks(analysis: Analysis) -> dict[str, float]:
    """Epsilon squared, Kendall's W and the mean of Spearman's rho, where the design has them."""
    study, layout, sizes = analysis.study, analysis.study.layout, {}
    statistic, family = _statistic(analysis), study.spec.family
    if family == ONE_WAY:
        sizes["epsilon_squared"] = statistic / (layout.nobs - 1)
    elif family == COMPLETE or (family == INCOMPLETE and not layout.has_ties):
        sizes["kendall_w"] = statistic / full_agreement(layout)
    if study.treatment_scores is not None and layout.blocks_known:
        each = correlations(layout, study.treatment_scores[layout.cell_treatment])
        sizes["spearman_rho"] = np.nan if np.isnan(each).all() else float(np.nanmean(each))
    return sizes


def full_agreement(layout: Layout) -> float:
    """The statistic of location if all the blocks of a balanced design rank in the same order.

    For b complete blocks of t treatments, it is b (t - 1).
    """
    t, k = layout.n_treatments, int(layout.block_size[0])
    return layout.nobs / t * (k - 1) * (t + 1) / (k + 1)


def _statistic(analysis: Analysis) -> float:
    """The chi-squared statistic of location on the midranks."""
    scores, location = on_plain_ranks(analysis)
    return float(np.square(location.metric.whiten(scores.sums[:, 0])).sum())


def _of_two(analysis: Analysis) -> dict[str, float]:
    """The rank-biserial correlation and r, for two groups or for signed ranks."""
    study, layout = analysis.study, analysis.study.layout
    n = study.spec.nobs
    if analysis.options.scores == "signed-ranks":
        plus, minus = signed_rank_sums(analysis)
        biserial, z = (plus - minus) / (plus + minus), headline_z(analysis)
        n = layout.over_blocks(layout.block_size == 2)
    elif study.spec.family != ONE_WAY or layout.n_treatments > 2:
        return {}
    elif study.covariates:
        estimate = adjusted_superiority(layout, ALPHA, study.covariates.variables)
        biserial, z = 2 * estimate.value - 1 if estimate else np.nan, headline_z(analysis)
    else:
        biserial = 2 * mann_whitney(analysis) / layout.counts.prod() - 1
        z = np.sign(biserial) * later_level_sign(analysis) * np.sqrt(_statistic(analysis))
    return {"rank_biserial": biserial, "r": z / np.sqrt(n)}
