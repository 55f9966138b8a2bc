"""Effect sizes. They are of the midranks, corrected for ties, whatever the fit's options."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._design.spec import COMPLETE, INCOMPLETE, ONE_SAMPLE, ONE_WAY, PAIRED
from .._fit.analysis import Analysis
from .._fit.tie_variants import on_plain_ranks
from .blocks import correlations


def effect_size(analysis: Analysis) -> pd.Series:
    study, layout, sizes = analysis.study, analysis.study.layout, {}
    if study.covariates:
        # The share of what the covariates leave.
        if study.spec.family == ONE_WAY:
            sizes["epsilon_squared"] = analysis.partition.observed[0] / (layout.nobs - 1)
    elif analysis.partition.scores is not None and study.spec.family not in (ONE_SAMPLE, PAIRED):
        scores, location = on_plain_ranks(analysis)
        statistic = float(np.square(location.metric.whiten(scores.sums[:, 0])).sum())
        family, n = study.spec.family, layout.nobs
        t, k = layout.n_treatments, int(layout.block_size[0])
        if family == ONE_WAY:
            sizes["epsilon_squared"] = statistic / (n - 1)
        elif family == COMPLETE or (family == INCOMPLETE and not layout.has_ties):
            # The statistic over its value when all blocks agree: b (t - 1) if they are complete.
            sizes["kendall_w"] = statistic / (n / t * (k - 1) * (t + 1) / (k + 1))
        if study.treatment_scores is not None and layout.blocks_known:
            each = correlations(layout, study.treatment_scores[layout.cell_treatment])
            sizes["spearman_rho"] = np.nan if np.isnan(each).all() else float(np.nanmean(each))
    return pd.Series(sizes, dtype=np.float64, name="effect_size").dropna()
