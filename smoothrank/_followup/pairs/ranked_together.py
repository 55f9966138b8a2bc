"""Tests of pairs on the fit's own ranks, under its design, scores and ties."""

from __future__ import annotations

import numpy as np

from ..._errors import SmoothRankError
from ..._notes import Note
from ..adjusted_means import Effects, treatment_effects
from ..f_form import anova
from .verdicts import Job, Tested, normal_tails


def z(job: Job) -> Tested:
    """Dunn's (1964) z in groups, and the z of two rank sums in blocks."""
    return _differences(job, job.effects, 1.0, None, [])


def conover(job: Job) -> Tested:
    """The t form, whose variance is the residual one of the scores."""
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
            "Conover's t pools one variance over all treatments. If some stand far apart, it is "
            "too small for the rest, and equal treatments are called different too often, even "
            "after adjustment. Confirm a difference with test='z'."
        )
        notes.append(Note("conover-pooled", text))
    effects = treatment_effects(job.analysis, "location", table.metric)
    return _differences(job, effects, table.residual / efficiency, table.df_residual, notes)


def _differences(
    job: Job, effects: Effects, residual: float, df: int | None, notes: list[Note]
) -> Tested:
    """Test the effects' differences. ``residual`` multiplies their variance; ``df`` makes a t."""
    lost = ~effects.metric.comparable(job.pairs.a, job.pairs.b)
    pairs, remarks = job.pairs.without(lost, "no chain of informative blocks connects them")
    statistic = effects.z(pairs.a, pairs.b) / np.sqrt(residual)
    se = np.sqrt(effects.metric.difference_variance(pairs.a, pairs.b) * residual) * effects.scale
    tails = normal_tails(statistic, df)
    return Tested(pairs, statistic * se, se, tails, effects.label, remarks + notes, df, effects)
