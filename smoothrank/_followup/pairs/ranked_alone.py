"""Tests that rank each pair alone, so that the other treatments cannot change its statistic."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import betaln

from ..._arrays import Array
from ..._design.spec import COMPLETE, GENERAL, ONE_WAY
from ..._engine import two_samples
from ..._engine.layout import Layout
from ..._engine.null.montecarlo.chooser import Resampling
from ..._engine.null.tails import silent
from ..._errors import DataError, LimitError, SmoothRankError
from ..._fit.analysis import Analysis
from ..._fit.block_scores import measured
from ..._fit.run import analyse
from ..._input.spelling import label_text
from ..._messages import counted
from ..adjusted_means import treatment_effects
from .selection import Selection
from .verdicts import Tested, normal_tails, over

ALONE = ("wilcoxon", "sign", "dscf", "brunner-munzel")
_NOTHING = 0.0, 0.0, 1.0, 1.0, 1.0
_CHUNK = 1 << 15


def rank_alone(analysis: Analysis, test: str, pairs: Selection, job: Resampling) -> Tested:
    study = analysis.study
    matched = study.blocked and not study.has_repeats
    _check_design(analysis, test, matched)
    if test == "wilcoxon" and matched:
        measured(study, "In blocks, test='wilcoxon' ranks the differences, so it", "test='sign'")
    asymptotic = test == "dscf" or (
        analysis.options.method == "asymptotic" and not analysis.options.auto
    )
    if test == "brunner-munzel":
        return _brunner_munzel(analysis, pairs, job)
    rows = _matched_at_once(analysis, test, pairs) if matched and asymptotic else None
    notes: list[str] = []
    if rows is None:
        scores = "signed-ranks" if matched and test == "wilcoxon" else "ranks"
        rows, notes = _by_engine(analysis, scores, asymptotic, pairs, job)
    lost = np.isnan(rows[:, 0])
    kept, remarks = pairs.without(lost, "no block holds both")
    rows = rows[~lost]
    if (tied := rows[:, 1] == 0).any():
        notes.append(f"These pairs are tied throughout, so their p-value is 1: {kept.names(tied)}.")
    label = "mean signed rank" if matched and test == "wilcoxon" else "mean rank inside the pair"
    return Tested(kept, rows[:, 0], rows[:, 1], rows[:, 2:].T, label, remarks + notes)


def _check_design(analysis: Analysis, test: str, matched: bool) -> None:
    study = analysis.study
    if study.layout.repeats > 1:
        raise DataError(
            f"test={test!r} needs each block's own responses, which a table of rank counts does "
            "not hold. Use test='z', or give the blocks to from_wide."
        )
    if test == "sign" and not matched:
        cure = "Use replicates='mean', or" if study.blocked else "For independent groups, use"
        raise SmoothRankError(
            f"test='sign' needs blocks that hold each treatment once at most. {cure} "
            "test='wilcoxon'."
        )
    if test in ("dscf", "brunner-munzel") and study.blocked:
        raise SmoothRankError(
            f"test={test!r} is for independent groups. In blocks use test='wilcoxon' or 'sign'."
        )


def _by_engine(
    analysis: Analysis, scores: str, asymptotic: bool, pairs: Selection, job: Resampling
) -> tuple[Array, list[str]]:
    """Each pair as a fit of its own. A row has its difference, standard error and tails."""
    method = (
        "asymptotic" if asymptotic else "auto" if analysis.options.auto else analysis.options.method
    )
    options = replace(
        analysis.options,
        scores=scores,
        numbers=None,
        ties="pirie",
        alternative="two-sided",
        method=method,
        n_resamples=job.n,
        location_only=True,
        workers=job.workers,
    )
    layouts, rows = (
        two_samples.PairLayouts(analysis.study.layout),
        np.full((len(pairs.a), 5), np.nan),
    )
    used = []
    with job.progress("pairs", len(rows)) as tick:
        for row, a, b in zip(rows, pairs.a, pairs.b, strict=True):
            layout = layouts.of(a, b)
            if layout is not None and not layout.informative.any():
                row[:] = _NOTHING
            elif layout is not None:
                spec = analysis.study.spec
                family = (
                    ONE_WAY if spec.family == ONE_WAY else COMPLETE if layout.complete else GENERAL
                )
                spec = replace(
                    spec,
                    family=family,
                    levels=(b, a),
                    ordered=True,
                    nobs=layout.nobs,
                    block=spec.block or ("pair" if analysis.study.blocked else None),
                )
                study = replace(
                    analysis.study, spec=spec, layout=layout, treatment_scores=np.array([1.0, 2.0])
                )
                try:
                    fit = analyse(study, options, job.rng, silent)
                except LimitError:
                    fit = analyse(study, replace(options, method="montecarlo"), job.rng, silent)
                effects = treatment_effects(fit, "location")
                se = (
                    effects.scale
                    * np.sqrt(
                        effects.metric.difference_variance(np.ones(1, int), np.zeros(1, int))
                    )[0]
                )
                row[:] = fit.statistic * se, se, *fit.tails[:, fit.headline]
                used.append(fit.options.method)
            tick(1)
    if asymptotic:
        return rows, []
    ways = {"exact": "exact", "montecarlo": f"from {job.n:,} resamples", "asymptotic": "asymptotic"}
    told = [
        f"{words} for {counted(used.count(way), 'pair')}"
        for way, words in ways.items()
        if way in used
    ]
    return rows, [f"The p-values are {', and '.join(told)}."] if told else []


def _matched_at_once(analysis: Analysis, test: str, pairs: Selection) -> Array | None:
    """The engine's asymptotic rows, for all pairs together. None where that would not be safe."""
    study, layout = analysis.study, analysis.study.layout
    x, room = np.arange(float(layout.n_categories)), 0.0
    if test == "wilcoxon":
        x, error = measured(study, "test='wilcoxon'")
        room = 4 * float(error.max())
        # One tolerance must serve all the differences, so the values must be of like sizes.
        if room > 1e-10 * np.median(np.abs(x)) or study.pair is not None:
            return None
    if layout.n_treatments * layout.n_blocks > 20 * layout.nobs:
        return None
    matrix = two_samples.matched_matrix(layout, x)
    seen = ~np.isnan(matrix)
    sums, step = np.empty((2, len(pairs.a))), max(1, _CHUNK // layout.n_blocks)
    for i in range(0, len(pairs.a), step):
        differences = matrix[pairs.a[i : i + step]] - matrix[pairs.b[i : i + step]]
        if test == "sign":
            up, down = (differences > 0).sum(axis=1), (differences < 0).sum(axis=1)
            sums[:, i : i + step] = up - down, up + down
        else:
            sums[:, i : i + step] = two_samples.signed_rank_sums(
                differences, room, analysis.options.zeros == "pratt"
            )
    met = (seen.astype(np.float64) @ seen.T)[pairs.a, pairs.b]
    met[met == 0] = np.nan
    difference, se = sums[0] / met, np.sqrt(sums[1]) / met
    return np.column_stack(
        [difference, se, np.where(se > 0, normal_tails(over(difference, se)), 1.0).T]
    )


def _brunner_munzel(analysis: Analysis, pairs: Selection, job: Resampling) -> Tested:
    layout, levels = analysis.study.layout, analysis.study.spec.levels
    involved = np.union1d(pairs.a, pairs.b)
    if (least := layout.counts[involved].min()) < 2:
        level = label_text(levels[involved[layout.counts[involved].argmin()]])
        raise DataError(
            f"test='brunner-munzel' estimates each group's spread, but {level} has one "
            "observation. Use test='wilcoxon', or leave it out with pairs=."
        )
    layouts, rows = two_samples.PairLayouts(layout), []
    with job.progress("pairs", len(pairs.a)) as tick:
        for a, b in zip(pairs.a, pairs.b, strict=True):
            pair = layouts.of(a, b)
            assert pair is not None
            rows.append(_welch(pair))
            tick(1)
    table, notes = np.array(rows), []
    if (apart := np.abs(table[:, 0]) == 0.5).any():
        notes.append(
            "These pairs do not overlap, so their variance cannot be estimated: "
            f"{pairs.names(apart)}. The p-value is the chance of that under permutation, and the "
            "standard error is that of the least overlap."
        )
    if least < 10:
        notes.append("With under 10 in a group, Brunner and Munzel's test rejects too often.")
    return Tested(
        pairs,
        table[:, 0],
        table[:, 1],
        table[:, 2:].T,
        "probability of superiority, less 1/2",
        notes,
    )


def _welch(pair: Layout) -> tuple[float, ...]:
    found = two_samples.superiority(pair)
    excess, parts, (m, n) = found.share[0] - 0.5, found.parts[:, 0], found.sizes[:, 0]
    if parts.any():
        se, df = np.sqrt(parts.sum()), parts.sum() ** 2 / (parts**2 / (found.sizes[:, 0] - 1)).sum()
        return excess, se, *normal_tails(excess / se, df)
    if not excess:
        return _NOTHING
    chance = np.exp(betaln(m + 1, n + 1)) * (m + n + 1)
    return (
        excess,
        np.sqrt(2) / (m * n),
        min(1.0, 2 * chance),
        *((chance, 1.0) if excess > 0 else (1.0, chance)),
    )
