"""Adjusts the p-values of pairs for multiple testing."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from ..._arrays import Array
from ..._engine.null.features import Features
from ..._engine.null.montecarlo.chooser import resamples
from ..._engine.null.tails import BOTH, outward, range_quantile, range_tail, slack
from ..._errors import LimitError
from ..._fit.analysis import seed_ending
from ..._messages import check_choice, counted
from ..._notes import Note
from .verdicts import Adjusted, Job, Tested

ADJUSTMENTS = (
    "holm",
    "none",
    "bonferroni",
    "sidak",
    "holm-sidak",
    "simes-hochberg",
    "hommel",
    "fdr_bh",
    "fdr_by",
    "fdr_tsbh",
    "fdr_tsbky",
    "fdr_gbs",
)
_R_NAMES = {"bh": "fdr_bh", "fdr": "fdr_bh", "by": "fdr_by", "hochberg": "simes-hochberg"}
# The time for Hommel's method grows with the square of the number of pairs.
_HOMMEL_PAIRS = 50_000
# To find the critical value of maxt, at most this many of the largest maxima are kept.
_MOST_KEPT = 1_000_000


def check_adjust(name: str, adjust: Any) -> str:
    """Check ``adjust``, and translate a short name from R or statsmodels to the full name."""
    if isinstance(adjust, str) and adjust not in ADJUSTMENTS:
        from statsmodels.stats.multitest import multitest_alias

        by_alias = {multitest_alias.get(name): name for name in ADJUSTMENTS if name != "none"}
        word = adjust.lower()
        adjust = _R_NAMES.get(word) or by_alias.get(multitest_alias.get(word, ""), adjust)
    return check_choice(name, adjust, ADJUSTMENTS)


def adjusted_pvalues(pvalue: Array, adjust: str, alpha: float) -> Array:
    m, adjusted = len(pvalue), pvalue
    if adjust == "hommel" and m > _HOMMEL_PAIRS:
        raise LimitError(f"adjust='hommel' takes at most {_HOMMEL_PAIRS:,} p-values. Use 'holm'.")
    if adjust == "holm":
        # Holm's method, the default, is computed here. The function in statsmodels runs the garbage
        # collector, which takes 0.1 s.
        order, adjusted = np.argsort(pvalue), np.empty(m)
        adjusted[order] = np.minimum(np.maximum.accumulate(pvalue[order] * np.arange(m, 0, -1)), 1)
    elif adjust != "none" and m > 1:
        from statsmodels.stats.multitest import multipletests

        with np.errstate(divide="ignore"):
            adjusted = multipletests(pvalue, alpha, adjust)[1]
    return adjusted


def by_named_method(job: Job, tested: Tested) -> Adjusted:
    """Adjust by the method that ``adjust`` names.

    Only a single-step method (none, Bonferroni or Sidak) gives a critical value.
    """
    df, pvalue = tested.df, tested.tails[job.tail]
    m, alpha = len(pvalue), job.alpha
    single_step = {"none": alpha, "bonferroni": alpha / m, "sidak": -np.expm1(np.log1p(-alpha) / m)}
    level, critical = single_step.get(job.adjust if m > 1 else "none"), None
    if level is not None and tested.effects is not None:
        level = level / 2 if job.tail == BOTH else level
        critical = -float(ndtri(level) if df is None else stdtrit(df, level))
    return Adjusted(job.adjust, pvalue, adjusted_pvalues(pvalue, job.adjust, alpha), critical)


def by_range(job: Job, tested: Tested) -> Adjusted:
    """Adjust by the studentised range, which is compared with each |z| times the root of 2."""
    size, t = np.abs(tested.statistic), len(job.pairs.levels)
    critical = range_quantile(job.alpha, t) / np.sqrt(2) if tested.effects else None
    return Adjusted(
        "studentised range", 2 * ndtr(-size), range_tail(size * np.sqrt(2), t), critical
    )


def by_maximum(job: Job, tested: Tested) -> Adjusted:
    """Adjust by comparing each |z| with the permutation distribution of the largest |z|.

    A one-sided test uses the z with its sign in place of |z|.
    """
    analysis, effects, tail, alpha = job.analysis, job.effects, job.tail, job.alpha
    draws, seed = job.resampling
    # This test resamples whatever the fit's method, so it never takes n_resamples from the fit.
    draws = replace(draws, n=job.resamples.n_resamples)
    a, b, statistic, spread = (
        tested.pairs.a,
        tested.pairs.b,
        tested.statistic,
        tested.se / effects.scale,
    )
    scores, component = analysis.partition.scores, effects.component
    assert scores is not None
    layout = analysis.study.layout
    features = Features.of(scores.per_run(slice(component.order)).T, None, layout.n_treatments)
    size = outward(statistic, tail) - slack(statistic)
    n_own_reached, n_maximum_reached, step = (
        np.zeros(len(a)),
        np.zeros(len(a)),
        max(1, 2**19 // len(a)),
    )
    # A pair is rejected when fewer than this many maxima reach it.
    n_kept, top = int(alpha * (draws.n + 1) + 1e-9), np.zeros(0)
    for deviations in resamples(analysis.patterns(), features, draws, data=layout):
        estimates = effects.metric.effects(component.clear(deviations))
        for i in range(0, len(estimates), step):
            z = outward(estimates[i : i + step, a] - estimates[i : i + step, b], tail) / spread
            largest = np.sort(z.max(axis=1))
            n_own_reached += (z >= size).sum(axis=0)
            n_maximum_reached += len(largest) - np.searchsorted(largest, size)
            if 0 < n_kept <= _MOST_KEPT:
                top = np.sort(np.concatenate([top, largest]), kind="stable")[-n_kept:]
    critical = float(top[0] + 2 * slack(top[0])) if len(top) else None
    note = Note(
        "resamples", f"The p-values come from {counted(draws.n, 'resample')}{seed_ending(seed)}"
    )
    pvalue, adjusted = (np.array([n_own_reached, n_maximum_reached]) + 1) / (draws.n + 1)
    return Adjusted("permutation maximum", pvalue, adjusted, critical, (note,), resampled=True)
