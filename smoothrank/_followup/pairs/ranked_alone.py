"""Tests that rank each pair alone, so that the other treatments cannot change its statistic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._arrays import Array
from ..._design.spec import COMPLETE, GENERAL, ONE_WAY, Study
from ..._engine import two_samples
from ..._engine.layout import Layout
from ..._engine.null.tails import silent
from ..._errors import DataError, LimitError, SmoothRankError
from ..._fit.analysis import Analysis, repeats_them
from ..._fit.block_scores import measured
from ..._fit.options import Options
from ..._fit.run import analyse
from ..._messages import counted
from ..._notes import Note
from ..adjusted_means import treatment_effects
from .selection import Selection
from .verdicts import Job, Tested, normal_tails, over

_NOTHING = 0.0, 0.0, 1.0, 1.0, 1.0
_CHUNK = 1 << 15


def wilcoxon(job: Job) -> Tested:
    """Signed ranks in matched blocks, and otherwise rank sums."""
    if not _is_matched(job):
        return _ranked(job, "ranks", is_asymptotic(job))
    study = job.analysis.study
    measured(study, "In blocks, test='wilcoxon' ranks the differences, so it", "test='sign'")
    return _ranked(job, "signed-ranks", is_asymptotic(job))


def sign(job: Job) -> Tested:
    """Ranks inside blocks of two."""
    if not _is_matched(job):
        blocked = job.analysis.study.blocked
        cure = "Use replicates='mean', or" if blocked else "For independent groups, use"
        raise SmoothRankError(
            f"test='sign' needs blocks that hold each treatment once at most. {cure} "
            "test='wilcoxon'."
        )
    return _ranked(job, "ranks", is_asymptotic(job))


def dscf(job: Job) -> Tested:
    """The z of each pair's rank sums, to be held against the studentised range."""
    check_groups(job)
    return _ranked(job, "ranks", True)


def _is_matched(job: Job) -> bool:
    """Whether the blocks hold each treatment once at most. A table of rank counts raises."""
    study = job.analysis.study
    if study.layout.repeats > 1:
        raise DataError(
            f"test={job.test!r} needs each block's own responses, which a table of rank "
            "counts does not hold. Use test='z', or give the blocks to from_wide."
        )
    return in_matched_blocks(study)


def in_matched_blocks(study: Study) -> bool:
    """Whether there are blocks, and they hold each treatment once at most."""
    return study.blocked and not study.has_repeats


def is_asymptotic(job: Job) -> bool:
    """Whether no pair is permuted. Under method="auto" each pair chooses for itself."""
    options = job.analysis.options
    return options.method == "asymptotic" and not options.auto


def check_groups(job: Job) -> None:
    if job.analysis.study.blocked:
        raise SmoothRankError(
            f"test={job.test!r} is for independent groups. In blocks use test='wilcoxon' or 'sign'."
        )


def _ranked(job: Job, scores: str, asymptotic: bool) -> Tested:
    rows, notes, used = None, list[Note](), list[str]()
    if asymptotic and _is_matched(job):
        rows = _matched_at_once(job.analysis, scores, job.pairs)
    elif asymptotic and not job.analysis.study.blocked:
        rows = _groups_at_once(job.analysis.study.layout, job.pairs)
    if rows is None:
        rows, notes, used = _by_engine(job, scores, asymptotic)
    lost = np.isnan(rows[:, 0])
    kept, remarks = job.pairs.without(lost, "no block holds both")
    rows = rows[~lost]
    if (tied := rows[:, 1] == 0).any():
        text = f"These pairs are tied throughout, so their p-value is 1: {kept.names(tied)}."
        notes.append(Note("tied-pairs", text))
    label = "mean rank inside the pair" if scores == "ranks" else "mean signed rank"
    return Tested(kept, rows[:, 0], rows[:, 1], rows[:, 2:].T, label, remarks + notes, methods=used)


def _by_engine(job: Job, scores: str, asymptotic: bool) -> tuple[Array, list[Note], list[str]]:
    """Each pair as a fit of its own: its difference, standard error and tails; and its method."""
    study, own, pairs = job.analysis.study, job.analysis.options, job.pairs
    draws, seed = job.analysis.resampling(job.resamples, job.progress)
    options = Options(
        scores=scores,
        zeros=own.zeros,
        method="asymptotic" if asymptotic else "auto" if own.auto else own.method,
        n_resamples=draws.n,
        rng=draws.rng,
        workers=draws.workers,
        location_only=True,
    )
    layouts, rows = two_samples.PairLayouts(study.layout), np.full((len(pairs.a), 5), np.nan)
    used = []
    with job.progress("pairs", len(rows)) as tick:
        for row, a, b in zip(rows, pairs.a, pairs.b, strict=True):
            layout = layouts.of(a, b)
            if layout is not None and not layout.informative.any():
                row[:] = _NOTHING
                used.append("")
            elif layout is not None:
                fit = _fit_pair(study, layout, options)
                effects = treatment_effects(fit, "location")
                variance = effects.metric.difference_variance(np.ones(1, int), np.zeros(1, int))
                se = effects.scale * np.sqrt(variance[0])
                row[:] = fit.statistic * se, se, *fit.tails[:, fit.headline]
                used.append(fit.options.method)
            tick(1)
    return rows, [] if asymptotic or not any(used) else [methods_note(used, draws.n, seed)], used


def _fit_pair(whole: Study, layout: Layout, options: Options) -> Analysis:
    """One pair's own fit, by Monte Carlo where an exact p-value is out of reach."""
    family = ONE_WAY if not whole.blocked else COMPLETE if layout.complete else GENERAL
    block = "pair" if whole.blocked else None
    spec = replace(whole.spec, family=family, levels=(0, 1), ordered=True, block=block)
    study = replace(whole, spec=spec, layout=layout, treatment_scores=np.array([1.0, 2.0]))
    try:
        return analyse(study, options, silent)
    except LimitError:
        return analyse(study, replace(options, method="montecarlo"), silent)


def methods_note(used: Sequence[str], n: int, seed: int | None) -> Note:
    """How many pairs' p-values were found by each method."""
    ways = {"exact": "exact", "montecarlo": f"from {n:,} resamples", "asymptotic": "asymptotic"}
    told = [f"{x} for {counted(used.count(way), 'pair')}" for way, x in ways.items() if way in used]
    end = repeats_them(seed if "montecarlo" in used else None)
    return Note("pair-methods", f"The p-values are {', and '.join(told)}{end}")


def _groups_at_once(layout: Layout, pairs: Selection) -> Array | None:
    """The engine's asymptotic rows, for all pairs together. None where counts would lose digits."""
    if layout.nobs > 10**6:
        return None
    excess, variance = two_samples.rank_sums(layout, pairs.a, pairs.b)
    scale = 1 / layout.counts[pairs.a] + 1 / layout.counts[pairs.b]
    return _rows(excess * scale, np.sqrt(variance) * scale)


def _rows(difference: Array, se: Array) -> Array:
    tails = np.where(se > 0, normal_tails(over(difference, se)), 1.0)
    return np.column_stack([difference, se, tails.T])


def _matched_at_once(analysis: Analysis, scores: str, pairs: Selection) -> Array | None:
    """The engine's asymptotic rows, for all pairs together. None where that would not be safe."""
    study, layout = analysis.study, analysis.study.layout
    x, room = np.arange(float(layout.n_categories)), 0.0
    if scores == "signed-ranks":
        x, error = measured(study, "test='wilcoxon'")
        room = 4 * float(error.max())
        # One tolerance must serve all the differences, so the values must be of like sizes.
        if room > 1e-10 * np.median(np.abs(x)) or study.pair is not None:
            return None
    if layout.n_treatments * layout.n_blocks > 20 * layout.nobs or layout.frequency is not None:
        return None
    matrix = two_samples.matched_matrix(layout, x)
    seen = ~np.isnan(matrix)
    sums, step = np.empty((2, len(pairs.a))), max(1, _CHUNK // layout.n_blocks)
    for i in range(0, len(pairs.a), step):
        differences = matrix[pairs.a[i : i + step]] - matrix[pairs.b[i : i + step]]
        if scores == "ranks":
            up, down = (differences > 0).sum(axis=1), (differences < 0).sum(axis=1)
            sums[:, i : i + step] = up - down, up + down
        else:
            sums[:, i : i + step] = two_samples.signed_rank_sums(
                differences, room, analysis.options.zeros == "pratt"
            )
    met = (seen.astype(np.float64) @ seen.T)[pairs.a, pairs.b]
    met[met == 0] = np.nan
    return _rows(sums[0] / met, np.sqrt(sums[1]) / met)
