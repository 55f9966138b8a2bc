"""Tests of pairs that rank all the treatments together, with the fit's scores and tie variant."""

from __future__ import annotations

import numpy as np

from ..._errors import SmoothRankError
from ..._notes import Note
from ..adjusted_means import Effects, treatment_effects
from ..f_form import anova
from .verdicts import Job, Tested, normal_tails


def z(job: Job) -> Tested:
    """Dunn's (1964) z for independent groups. In blocks, the z for a difference of rank sums."""
    return _differences(job, job.effects, 1.0, None, [])


def conover(job: Job) -> Tested:
    """Conover's t, which uses the residual variance from the analysis of variance of the scores."""
    table = anova(job.analysis) if job.component == "location" else None
    if table is None:
        raise SmoothRankError(
            "test='conover' compares location in one-way, complete and balanced incomplete "
            "designs. Here use test='z' or 'maxt'."
        )
    layout, notes = job.analysis.study.layout, []
    t, k, efficiency = layout.n_treatments, int(layout.block_size[0]), 1.0
    if not layout.shared:
        # Conover gives a difference of rank sums the variance that it has in complete blocks.
        efficiency = t * (k - 1) / (k * (t - 1))
        text = (
            "In incomplete blocks Conover's formula is conservative: its standard errors are "
            f"{efficiency**-0.5:.2f} times those of the analysis of variance of the ranks."
        )
        notes.append(Note("conover-incomplete", text))
    if t > 2:
        text = (
            "Conover's t uses one pooled variance for all the treatments. If some treatments are "
            "far from the others, that variance is too small for the remaining pairs. The test "
            "then finds false differences too often, even after adjustment. Confirm a difference "
            "with test='z'."
        )
        notes.append(Note("conover-pooled", text))
    effects = treatment_effects(job.analysis, "location", table.metric)
    return _differences(job, effects, table.residual / efficiency, table.df_residual, notes)


def _differences(
    job: Job, effects: Effects, residual: float, df: int | None, notes: list[Note]
) -> Tested:
    """Test the difference between the effects of each pair.

    The variance is multiplied by ``residual``. The statistic is a t if ``df`` is given, and
    otherwise a z.
    """
    lost = ~effects.metric.comparable(job.pairs.a, job.pairs.b)
    pairs, remarks = job.pairs.without(
        lost,
        "the two levels are not connected, directly or through other levels, by blocks in which "
        "the response varies",
    )
    statistic = effects.z(pairs.a, pairs.b) / np.sqrt(residual)
    se = np.sqrt(effects.metric.difference_variance(pairs.a, pairs.b) * residual) * effects.scale
    tails = normal_tails(statistic, df)
    return Tested(
        pairs=pairs,
        difference=statistic * se,
        se=se,
        tails=tails,
        label=effects.label,
        notes=remarks + notes,
        df=df,
        effects=effects,
    )
