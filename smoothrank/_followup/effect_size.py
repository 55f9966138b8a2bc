"""Effect sizes. They are of the midranks, corrected for ties, whatever the fit's options."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._arrays import Array, firsts, offsets, tally
from .._design.spec import COMPLETE, INCOMPLETE, ONE_SAMPLE, ONE_WAY, PAIRED
from .._engine.layout import Layout
from .._fit.analysis import Analysis
from .._fit.tie_variants import on_plain_ranks


def effect_size(analysis: Analysis) -> pd.Series:
    study, layout, sizes = analysis.study, analysis.study.layout, {}
    if analysis.partition.scores is not None and study.spec.family not in (ONE_SAMPLE, PAIRED):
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
            sizes["spearman_rho"] = _spearman(layout, study.treatment_scores)
    return pd.Series(sizes, dtype=np.float64, name="effect_size").dropna()


def _spearman(layout: Layout, treatment_scores: Array) -> float:
    """The mean of each block's rho, over the blocks in which both rankings vary."""
    t, b, k = layout.n_treatments, layout.n_blocks, layout.block_size
    block, weight = layout.cell_blocks(), layout.cell_count / layout.repeats
    keys = block * t + np.unique(treatment_scores, return_inverse=True)[1][layout.cell_treatment]
    slots, counts = tally(keys.copy(), weight, b * t)
    owner = slots // t
    before = offsets(np.rint(counts).astype(np.int64))[:-1]
    x = before - before[firsts(owner)][owner] + (counts - k[owner]) / 2
    y = layout.midranks() - layout.spread((k + 1) / 2)
    products = weight * x[np.searchsorted(slots, keys)] * y[layout.cell_run]
    varies = (np.bincount(owner) > 1) & (layout.distinct > 1)
    if not varies.any():
        return np.nan
    squares = np.bincount(owner, counts * x * x) * layout.by_block(layout.run_size * y * y)
    return float(np.mean(np.bincount(block, products)[varies] / np.sqrt(squares[varies])))
