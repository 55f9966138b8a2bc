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
from ..._fit.analysis import Analysis, seed_ending
from ..._fit.block_scores import measured
from ..._fit.options import Options
from ..._fit.run import analyse
from ..._messages import counted
from ..._notes import Note
from ..adjusted_means import treatment_effects
from .selection import Selection
from .verdicts import Job, Tested, normal_tails, standardised

# The row of a pair with only tied values: its difference, its standard error and three p-values.
_ALL_TIED = 0.0, 0.0, 1.0, 1.0, 1.0
_CHUNK = 1 << 15


def wilcoxon(job: Job) -> Tested:
    """Wilcoxon's signed-rank test in matched blocks, and otherwise his rank-sum test."""
    if not _is_matched(job):
        return _ranked(job, "ranks", is_asymptotic(job))
    study = job.analysis.study
    measured(study, "In blocks, test='wilcoxon' ranks the differences, so it", "test='sign'")
    return _ranked(job, "signed-ranks", is_asymptotic(job))


def sign(job: Job) -> Tested:
    """The sign test, which is the test on ranks within blocks of two."""
    if not _is_matched(job):
        blocked = job.analysis.study.blocked
        advice = "Use replicates='mean', or" if blocked else "For independent groups, use"
        raise SmoothRankError(
            f"test='sign' needs blocks that contain each treatment at most once. {advice} "
            "test='wilcoxon'."
        )
    return _ranked(job, "ranks", is_asymptotic(job))


def dscf(job: Job) -> Tested:
    """The rank-sum z of each pair. The adjustment then compares it with the studentised range."""
    check_groups(job)
    return _ranked(job, "ranks", True)


def _is_matched(job: Job) -> bool:
    """Whether there are blocks, and each contains each treatment at most once.

    It raises DataError for a table of rank counts.
    """
    study = job.analysis.study
    if study.layout.repeats > 1:
        raise DataError(
            f"test={job.test!r} needs each block's own responses, which a table of rank counts "
            "does not contain. Use test='z', or give the data of each block to from_wide."
        )
    return in_matched_blocks(study)


def in_matched_blocks(study: Study) -> bool:
    """Whether there are blocks, and each contains each treatment at most once."""
    return study.blocked and not study.has_repeats


def is_asymptotic(job: Job) -> bool:
    """Whether all pairs get asymptotic p-values. With method="auto", that is decided by pair."""
    options = job.analysis.options
    return options.method == "asymptotic" and not options.auto


def check_groups(job: Job) -> None:
    """Raise SmoothRankError if the design has blocks."""
    if job.analysis.study.blocked:
        raise SmoothRankError(
            f"test={job.test!r} is for independent groups. In blocks use test='wilcoxon' or 'sign'."
        )


def _ranked(job: Job, scores: str, asymptotic: bool) -> Tested:
    """Test each pair on its own ranks. ``scores`` is "ranks" or "signed-ranks"."""
    rows, notes, methods = None, list[Note](), list[str]()
    if asymptotic and _is_matched(job):
        rows = _matched_at_once(job.analysis, scores, job.pairs)
    elif asymptotic and not job.analysis.study.blocked:
        rows = _groups_at_once(job.analysis.study.layout, job.pairs)
    if rows is None:
        rows, notes, methods = _by_engine(job, scores, asymptotic)
    lost = np.isnan(rows[:, 0])
    kept, remarks = job.pairs.without(lost, "no block contains both levels")
    rows = rows[~lost]
    if (tied := rows[:, 1] == 0).any():
        text = (
            "In these pairs, all the values that are compared are tied, so the p-value is 1: "
            f"{kept.names(tied)}."
        )
        notes.append(Note("tied-pairs", text))
    label = "mean rank inside the pair" if scores == "ranks" else "mean signed rank"
    return Tested(
        pairs=kept,
        difference=rows[:, 0],
        se=rows[:, 1],
        tails=rows[:, 2:].T,
        label=label,
        notes=remarks + notes,
        methods=methods,
    )


def _by_engine(job: Job, scores: str, asymptotic: bool) -> tuple[Array, list[Note], list[str]]:
    """Run a separate fit for each pair, and return the rows, the notes and the pairs' methods.

    A row has the difference, its standard error and the three p-values. It is NaN if no block
    contains both levels.
    """
    study, fit_options, pairs = job.analysis.study, job.analysis.options, job.pairs
    draws, seed = job.resampling
    options = Options(
        scores=scores,
        zeros=fit_options.zeros,
        method="asymptotic" if asymptotic else "auto" if fit_options.auto else fit_options.method,
        n_resamples=draws.n,
        rng=draws.rng,
        workers=draws.workers,
        location_only=True,
    )
    layouts, rows = two_samples.PairLayouts(study.layout), np.full((len(pairs.a), 5), np.nan)
    methods = []
    with job.progress("pairs", len(rows)) as tick:
        for row, a, b in zip(rows, pairs.a, pairs.b, strict=True):
            layout = layouts.of(a, b)
            if layout is not None and not layout.informative.any():
                row[:] = _ALL_TIED
                methods.append("")
            elif layout is not None:
                fit = _fit_pair(study, layout, options)
                effects = treatment_effects(fit, "location")
                variance = effects.metric.difference_variance(np.ones(1, int), np.zeros(1, int))
                se = effects.scale * np.sqrt(variance[0])
                row[:] = fit.statistic * se, se, *fit.tails[:, fit.headline]
                methods.append(fit.options.method)
            tick(1)
    return (
        rows,
        [] if asymptotic or not any(methods) else [methods_note(methods, draws.n, seed)],
        methods,
    )


def _fit_pair(whole: Study, layout: Layout, options: Options) -> Analysis:
    """Fit one pair. If an exact p-value would take too long, a Monte Carlo one is used."""
    family = ONE_WAY if not whole.blocked else COMPLETE if layout.complete else GENERAL
    block = "pair" if whole.blocked else None
    spec = replace(whole.spec, family=family, levels=(0, 1), ordered=True, block=block)
    study = replace(whole, spec=spec, layout=layout, treatment_scores=np.array([1.0, 2.0]))
    try:
        return analyse(study, options, silent)
    except LimitError:
        return analyse(study, replace(options, method="montecarlo"), silent)


def methods_note(methods: Sequence[str], n: int, seed: int | None) -> Note:
    """The note that says how many pairs got their p-value by each method."""
    ways = {
        "exact": "exact",
        "montecarlo": f"from {counted(n, 'resample')}",
        "asymptotic": "asymptotic",
    }
    clauses = [
        f"{words} for {counted(methods.count(way), 'pair')}"
        for way, words in ways.items()
        if way in methods
    ]
    end = seed_ending(seed if "montecarlo" in methods else None)
    return Note("pair-methods", f"The p-values are {', and '.join(clauses)}{end}")


def _groups_at_once(layout: Layout, pairs: Selection) -> Array | None:
    """The asymptotic rows of `_by_engine` for independent groups, computed for all pairs at once.

    The result is None if there are so many observations that the sums would lose precision.
    """
    if layout.nobs > 10**6:
        return None
    excess, variance = two_samples.rank_sums(layout, pairs.a, pairs.b)
    scale = 1 / layout.counts[pairs.a] + 1 / layout.counts[pairs.b]
    return _rows(excess * scale, np.sqrt(variance) * scale)


def _rows(difference: Array, se: Array) -> Array:
    """The rows of `_by_engine`, with normal p-values, from the differences and standard errors."""
    tails = np.where(se > 0, normal_tails(standardised(difference, se)), 1.0)
    return np.column_stack([difference, se, tails.T])


def _matched_at_once(analysis: Analysis, scores: str, pairs: Selection) -> Array | None:
    """The asymptotic rows of `_by_engine` for matched blocks, computed for all pairs at once.

    The result is None for data on which this shorter way could be wrong or need too much memory.
    """
    study, layout = analysis.study, analysis.study.layout
    values, tolerance = np.arange(float(layout.n_categories)), 0.0
    if scores == "signed-ranks":
        values, error = measured(study, "test='wilcoxon'")
        tolerance = 4 * float(error.max())
        # The same tolerance for ties is used for all the differences, so the values must be of
        # similar size.
        if tolerance > 1e-10 * np.median(np.abs(values)) or study.pair is not None:
            return None
    if layout.n_treatments * layout.n_blocks > 20 * layout.nobs or layout.frequency is not None:
        return None
    matrix = two_samples.matched_matrix(layout, values)
    seen = ~np.isnan(matrix)
    sums, step = np.empty((2, len(pairs.a))), max(1, _CHUNK // layout.n_blocks)
    for i in range(0, len(pairs.a), step):
        differences = matrix[pairs.a[i : i + step]] - matrix[pairs.b[i : i + step]]
        if scores == "ranks":
            up, down = (differences > 0).sum(axis=1), (differences < 0).sum(axis=1)
            sums[:, i : i + step] = up - down, up + down
        else:
            sums[:, i : i + step] = two_samples.signed_rank_sums(
                differences, tolerance, analysis.options.zeros == "pratt"
            )
    n_shared_blocks = (seen.astype(np.float64) @ seen.T)[pairs.a, pairs.b]
    n_shared_blocks[n_shared_blocks == 0] = np.nan
    return _rows(sums[0] / n_shared_blocks, np.sqrt(sums[1]) / n_shared_blocks)
