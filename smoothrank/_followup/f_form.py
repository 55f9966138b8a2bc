"""The analysis of variance of the location scores, which the F form and Conover's t use."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from .._design.spec import COMPLETE, INCOMPLETE, ONE_WAY, PAIRED
from .._engine.partition.metric import Metric
from .._engine.partition.ties import location_metric
from .._errors import DataError
from .._fit.analysis import Analysis


@dataclass(frozen=True)
class FApproximation:
    """The F form of the location test."""

    statistic: float
    df_num: int
    df_denom: int
    pvalue: float


@dataclass(frozen=True, eq=False)
class Anova:
    """The analysis of variance of the location scores.

    ``residual`` is the residual mean square, divided by the pooled variance that ``metric`` uses.
    """

    metric: Metric
    chi_squared: float
    residual: float
    df_residual: int


def anova(analysis: Analysis) -> Anova | None:
    """The fit's `Anova`; None where the design has no such form."""
    if analysis.nominal or analysis.study.spec.family not in (
        ONE_WAY,
        COMPLETE,
        INCOMPLETE,
        PAIRED,
    ):
        return None
    scores, layout = analysis.scores, analysis.study.layout
    within = layout.within_df
    metric = location_metric(layout, np.full(layout.n_blocks, scores.squares[0, 0] / within))
    chi_squared = float(np.square(metric.whiten(scores.sums[:, 0])).sum())
    df = within - metric.rank
    if df < 1 or within - chi_squared < 1e-12 * within:
        raise DataError(
            "The residual variance is zero, because the treatments explain the ranks completely. "
            "F and Conover's t are therefore undefined. Use method='exact', and test='z' or "
            "'maxt' for pairs."
        )
    return Anova(metric, chi_squared, (within - chi_squared) / df, df)


def f_approximation(analysis: Analysis) -> FApproximation | None:
    table = anova(analysis)
    if table is None:
        return None
    df = table.metric.rank
    statistic = table.chi_squared / df / table.residual
    pvalue = float(fdtrc(df, table.df_residual, statistic))
    return FApproximation(statistic, df, table.df_residual, pvalue)
