"""Finds the treatments that split opinion: they get more low ranks and also more high ranks.

On any scale, a shift in location adds to one tail and takes from the other. So a difference in
location does not mislead this test, as it can mislead the dispersion row alone.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._arrays import Array
from .._engine.partition.covariance import block_covariances, own_variances
from .._engine.scores.scores import tail_scores
from .._fit.analysis import ALPHA, Analysis
from .._fit.result_tables import treatment_index

# The z of each tail must exceed this value. It was chosen by simulation: see
# tests/benchmarks/findings.py.
TAIL = 1.4


def splits(analysis: Analysis) -> pd.DataFrame | None:
    """Each treatment's z in both tails and for dispersion, and whether it splits opinion.

    The result is None if the fit has no dispersion row.
    """
    partition, layout = analysis.partition, analysis.study.layout
    dispersion = next((c for c in partition.components if c.order == 2), None)
    if dispersion is None:
        return None
    low, high = (
        _z(
            layout.by_treatment(row),
            own_variances(layout, block_covariances(layout, row[None])[0, 0]),
        )
        for row in tail_scores(layout)
    )
    z = _z(dispersion.clear(analysis.scores.sums[None])[0], dispersion.metric.diagonal)
    is_split = (z > -ndtri(ALPHA / layout.n_treatments)) & (low > TAIL) & (high > TAIL)
    columns = {"z_low": low, "z_high": high, "z_dispersion": z, "splits": is_split}
    return pd.DataFrame(columns, index=treatment_index(analysis))


def _z(sums: Array, variances: Array) -> Array:
    """Each treatment's standardised sum; zero if it cannot vary."""
    varies = variances > 1e-14 * variances.max()
    return np.where(varies, sums, 0.0) / np.sqrt(np.where(varies, variances, 1.0))
