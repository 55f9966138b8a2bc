"""Collects all the notes of a result.

The notes on the data come from the study, and those on the options come from `fit_notes`. The notes
that need a follow-up test are made here.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, fdtrc

from .._design.medians import middle_categories
from .._design.spec import ONE_WAY, Study
from .._engine import relative_effects
from .._engine.covariates import centred_ranks
from .._engine.null.tails import BOTH, asymptotic
from .._engine.partition.components import orthogonalise
from .._engine.partition.partition import evaluate_component, rows_of
from .._engine.scores.across_blocks import location_scores
from .._fit.analysis import ALPHA, Analysis
from .._fit.engine_setup import trend_polynomials
from .._fit.option_notes import fit_notes
from .._fit.small_samples import could_change
from .._messages import in_words
from .._notes import Note, gravest_first
from .estimates.table import shown_estimate
from .peaks import can_turn, find_peak


def notes(analysis: Analysis) -> tuple[Note, ...]:
    """All the notes of a fit, with the most serious ones first."""
    sources = _umbrella, _unbalanced_blocks, _unequal_spread, imbalance, _interval, fit_notes
    all_notes = [*analysis.study.notes, *(each for source in sources for each in source(analysis))]
    # A pair with no difference is also a tied block, so the note on tied blocks would repeat the
    # note on zero differences.
    has_zeros_note = any(note.code == "zero-differences" for note in all_notes)
    return gravest_first(
        note for note in all_notes if not (has_zeros_note and note.code == "tied-blocks")
    )


def imbalance(analysis: Analysis) -> Iterator[Note]:
    """A note if the treatments differ in a covariate, by a rank test with p < 0.01."""
    study, layout = analysis.study, analysis.study.layout
    if study.covariates is None:
        return
    unbalanced, ranks = [], centred_ranks(layout, study.covariates.variables[1:])
    for name, covariate_ranks in zip(study.covariates.names, ranks, strict=True):
        scores = location_scores(layout, covariate_ranks)
        location = orthogonalise(layout, scores, trend_polynomials(study, analysis.options))[0]
        values = evaluate_component(location, location.clear(scores.sums[None]))[:, 0]
        # Take the smaller p-value of the covariate's overall test and its linear trend, if it has
        # one.
        if (pvalue := asymptotic(rows_of(location), values)[BOTH, :2].min()) < 0.01:
            unbalanced.append(f"{name} (p = {pvalue:.2g})")
    if unbalanced:
        yield Note(
            "baseline-imbalance",
            f"The levels of {study.spec.treatment} differ in {in_words(unbalanced)}. The "
            "adjustment for covariates is meant for randomised trials. When the groups differ "
            "this much in a covariate, the adjusted p-values and intervals can be wrong, and a "
            "difference in the response may not be caused by the treatment. Report the covariate "
            "for each group, and also report res.unadjusted.",
        )


def _interval(analysis: Analysis) -> Iterator[Note]:
    """A note if the test and the interval of the summary's estimate disagree."""
    if (frame := shown_estimate(analysis)) is not None:
        yield from (note for note in frame.attrs["notes"] if note.code == "interval-disagrees")


def needs_adjusted_means(analysis: Analysis) -> bool:
    """Whether the blocks are unbalanced, so that plain mean ranks can mislead.

    A treatment's ranks then depend on which other treatments were in its blocks.
    """
    layout = analysis.study.layout
    return not (analysis.nominal or layout.shared or layout.balanced)


def _unbalanced_blocks(analysis: Analysis) -> Iterator[Note]:
    # The summary's mean ranks leave out the blocks that contain only one treatment.
    if needs_adjusted_means(replace(analysis, study=analysis.study.compared)):
        yield Note(
            "unequal-company",
            "The blocks do not all contain the same treatments equally often, so plain mean ranks "
            "can mislead. Compare the adjusted means in the summary, which allow for the other "
            "treatments that were in the same blocks. pairwise() and plot() also use the adjusted "
            "means.",
        )


def unused_scores(analysis: Analysis) -> Iterator[Note]:
    """For a one-sided test on ranks: a note if the fit's scores run in the opposite direction."""
    if analysis.quantity.sign != analysis.study.quantity.sign:
        yield Note(
            "unused-scores",
            "This test uses the order of the response, and not the scores of the fit. Those "
            "scores are in the reverse order, so this test looks in the opposite direction to a "
            "test on the scores. To get the same direction in all tests, give scores that rise, "
            "and reverse the response as in '-y ~ ...'.",
        )


def unequal_spreads(study: Study, alpha: float = ALPHA) -> bool:
    """Whether independent groups differ both in size and, by a test, in spread."""
    counts = study.layout.counts
    study = study.plain
    if study.spec.family != ONE_WAY or study.spread or study.scale.kind == "nominal":
        return False
    return bool(counts.max() >= 1.5 * counts.min() and _spread_pvalue(study) <= alpha)


def _unequal_spread(analysis: Analysis) -> Iterator[Note]:
    if _spread_could_decide(analysis) or _is_unconfirmed(analysis):
        yield Note(
            "unequal-spread",
            "The groups differ in size, and they may also differ in spread. If the small groups "
            "have the larger spread, this test of location finds false differences too often. If "
            "they have the smaller spread, it misses true differences. "
            + ("res.estimates()" if analysis.study.covariates else "res.relative_effects()")
            + " allows for unequal spread.",
        )


def _spread_could_decide(analysis: Analysis) -> bool:
    """Whether the spreads differ, and a test that allows for that could give another verdict."""
    if not unequal_spreads(analysis.study):
        return False
    overall = analysis.tails[BOTH, 0]
    if could_change(np.array([analysis.pvalue, overall])).any():
        return True
    if overall < 1e-100:
        # Only a large study gives such a small p-value, and in a large study the second test is
        # slow.
        return False
    other = _pvalue_for_any_spreads(analysis.study.plain)
    return other is None or (other <= ALPHA) != (overall <= ALPHA)


def _is_unconfirmed(analysis: Analysis) -> bool:
    """Whether location is significant, but not in a test that allows for unequal spreads.

    This is checked whenever there is even weak evidence that the spreads differ.
    """
    study = analysis.study.plain
    # The spread of a small group is hard to judge, so p <= 0.3 counts as evidence here.
    if not 1e-6 < analysis.tails[BOTH, 0] <= ALPHA or not unequal_spreads(study, 0.3):
        return False
    other = _pvalue_for_any_spreads(study)
    return other is not None and other > ALPHA


def _pvalue_for_any_spreads(study: Study) -> float | None:
    """The p-value of ``relative_effects()``; None if there is none, or if it would be slow."""
    layout, t = study.layout, study.layout.n_treatments
    if layout.counts.min() < 2 or t > 100:
        return None
    cells = relative_effects.independent(layout)
    if not cells.covariance.any():
        # Groups that do not overlap differ, whatever their spreads.
        return 0.0
    statistic, df = relative_effects.anova_type(cells.effects, cells.covariance, np.eye(t) - 1 / t)
    return float(fdtrc(df, cells.df, statistic))


def _spread_pvalue(study: Study) -> float:
    """A p-value for equal spreads, from a test that is similar to Brown and Forsythe's.

    Ratings that are text get the numbers 1, 2, ... Groups of fewer than three are left out.
    """
    layout, numbers = study.layout, study.scale.numbers()
    large_enough = layout.counts >= 3
    if layout.n_categories < 3 or large_enough.sum() < 2:
        return 1.0
    if numbers is None or not (np.abs(numbers) < 1e100).all():
        numbers = np.arange(float(layout.n_categories))
    group, category = layout.cell_treatment, layout.run_category[layout.cell_run]
    low, high = middle_categories(group, category, layout.cell_count, len(numbers))
    distance = np.abs(numbers[category] - (numbers[low] + numbers[high])[group] / 2)
    weight = layout.cell_count * large_enough[group]
    # The distances are capped, so that a few outliers do not hide the difference.
    distance = np.minimum(distance, 2 * np.average(distance, weights=weight))
    distance -= np.average(distance, weights=weight)
    between = (np.bincount(group, distance * weight) ** 2 / layout.counts).sum()
    total = distance**2 @ weight
    return (
        float(chdtrc(large_enough.sum() - 1, (weight.sum() - 1) * between / total))
        if total
        else 1.0
    )


def _umbrella(analysis: Analysis) -> Iterator[Note]:
    """A note if the umbrella test is significant, but the test of a peak or a valley is not."""
    shape = analysis.options.alternative
    if analysis.options.umbrella and analysis.pvalue <= ALPHA and can_turn(analysis):
        pvalue = find_peak(analysis, shape).pvalue
        if pvalue > ALPHA:
            yield Note(
                "umbrella-unconfirmed",
                f"The umbrella test is significant, but {shape}() does not confirm that the trend "
                f"changes direction (p = {pvalue:.2g}). The umbrella test can also be significant "
                "if a trend only becomes flat. Report that the trend is curved, and do not report "
                f"a {shape}.",
            )
