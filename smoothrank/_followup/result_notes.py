"""All the notes of a result: the data's, the fit's, and those that need a follow-up test."""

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
    kinds = _umbrella, _unequal_company, _unequal_spread, imbalance, _interval, fit_notes
    found = [*analysis.study.notes, *(x for kind in kinds for x in kind(analysis))]
    # A pair with no difference is a tied block, and one note on those is enough.
    told = any(note.code == "zero-differences" for note in found)
    return gravest_first(note for note in found if not (told and note.code == "tied-blocks"))


def imbalance(analysis: Analysis) -> Iterator[Note]:
    """A note if a covariate's own test has p < 0.01."""
    study, layout = analysis.study, analysis.study.layout
    if study.covariates is None:
        return
    apart, ranks = [], centred_ranks(layout, study.covariates.variables[1:])
    for name, own in zip(study.covariates.names, ranks, strict=True):
        scores = location_scores(layout, own)
        location = orthogonalise(layout, scores, trend_polynomials(study, analysis.options))[0]
        values = evaluate_component(location, location.clear(scores.sums[None]))[:, 0]
        # Its overall test, and any linear trend.
        if (pvalue := asymptotic(rows_of(location), values)[BOTH, :2].min()) < 0.01:
            apart.append(f"{name} (p = {pvalue:.2g})")
    if apart:
        yield Note(
            "baseline-imbalance",
            f"The levels of {study.spec.treatment} differ in {in_words(apart)}. The adjustment is "
            "made for randomised trials: with groups this far apart, its p-values and intervals "
            "can be wrong, and a difference need not be the treatment's. Report the covariate by "
            "group, and res.unadjusted too.",
        )


def _interval(analysis: Analysis) -> Iterator[Note]:
    if (frame := shown_estimate(analysis)) is not None:
        yield from (note for note in frame.attrs["notes"] if note.code == "interval-disagrees")


def needs_adjusted_means(analysis: Analysis) -> bool:
    """Whether treatments met different rivals, so that their plain mean ranks can mislead."""
    layout = analysis.study.layout
    return not (analysis.nominal or layout.shared or layout.balanced)


def _unequal_company(analysis: Analysis) -> Iterator[Note]:
    # The summary's mean ranks leave out the blocks that hold one treatment.
    if needs_adjusted_means(replace(analysis, study=analysis.study.compared)):
        yield Note(
            "unequal-company",
            "The blocks do not all hold the same treatments equally often, so plain mean ranks "
            "can mislead. Compare the summary's adjusted means, which allow for whom each "
            "treatment met; pairwise() and plot() use them too.",
        )


def unused_scores(analysis: Analysis) -> Iterator[Note]:
    """For a one-sided test on ranks: a note if the fit's scores would give it the other side."""
    if analysis.quantity.sign != analysis.study.quantity.sign:
        yield Note(
            "unused-scores",
            "This test uses the order of the response, and not the fit's scores, which run the "
            "other way. It therefore looks in the other direction than a test on those scores. "
            "For one direction in all tests, give rising scores, and reverse the response as in "
            "'-y ~ ...'.",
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
            "The groups are of unequal size and may be of unequal spread. This test of "
            "location then finds false differences too often if the small groups are the wide "
            "ones, and misses true ones if they are the narrow ones. "
            + ("res.estimates()" if analysis.study.covariates else "res.relative_effects()")
            + " "
            "allows for that.",
        )


def _spread_could_decide(analysis: Analysis) -> bool:
    """Whether the spreads differ, and a test that allows for that could give another verdict."""
    if not unequal_spreads(analysis.study):
        return False
    overall = analysis.tails[BOTH, 0]
    if could_change(np.array([analysis.pvalue, overall])).any():
        return True
    if overall < 1e-100:
        # Only a large study gives such a p-value, and there the second test takes time.
        return False
    other = _pvalue_for_any_spreads(analysis.study.plain)
    return other is None or (other <= ALPHA) != (overall <= ALPHA)


def _is_unconfirmed(analysis: Analysis) -> bool:
    """Whether location differs, but not once a mere hint of unequal spread is allowed for."""
    study = analysis.study.plain
    # A small group's spread is hard to judge, so the bar for the hint is low.
    if not 1e-6 < analysis.tails[BOTH, 0] <= ALPHA or not unequal_spreads(study, 0.3):
        return False
    other = _pvalue_for_any_spreads(study)
    return other is not None and other > ALPHA


def _pvalue_for_any_spreads(study: Study) -> float | None:
    """That of ``relative_effects()``; None where it has none, or would be slow."""
    layout, t = study.layout, study.layout.n_treatments
    if layout.counts.min() < 2 or t > 100:
        return None
    found = relative_effects.independent(layout)
    if not found.covariance.any():
        # Groups that do not overlap differ, whatever their spreads.
        return 0.0
    statistic, df = relative_effects.anova_type(found.effects, found.covariance, np.eye(t) - 1 / t)
    return float(fdtrc(df, found.df, statistic))


def _spread_pvalue(study: Study) -> float:
    """A p-value for equal spreads, much as Brown and Forsythe's. Text ratings count 1, 2, ..."""
    layout, x = study.layout, study.scale.numbers()
    wide = layout.counts >= 3
    if layout.n_categories < 3 or wide.sum() < 2:
        return 1.0
    if x is None or not (np.abs(x) < 1e100).all():
        x = np.arange(float(layout.n_categories))
    group, category = layout.cell_treatment, layout.run_category[layout.cell_run]
    low, high = middle_categories(group, category, layout.cell_count, len(x))
    distance = np.abs(x[category] - (x[low] + x[high])[group] / 2)
    weight = layout.cell_count * wide[group]
    # Capped, so that a few outliers do not hide the difference.
    distance = np.minimum(distance, 2 * np.average(distance, weights=weight))
    distance -= np.average(distance, weights=weight)
    between = (np.bincount(group, distance * weight) ** 2 / layout.counts).sum()
    total = distance**2 @ weight
    return float(chdtrc(wide.sum() - 1, (weight.sum() - 1) * between / total)) if total else 1.0


def _umbrella(analysis: Analysis) -> Iterator[Note]:
    shape = analysis.options.alternative
    if analysis.options.umbrella and analysis.pvalue <= ALPHA and can_turn(analysis):
        pvalue = find_peak(analysis, shape).pvalue
        if pvalue > ALPHA:
            yield Note(
                "umbrella-unconfirmed",
                f"The umbrella test is significant, but {shape}() does not confirm that the trend "
                f"turns back (p = {pvalue:.2g}). A trend that only levels off makes it significant "
                "too, so report only a curve.",
            )
