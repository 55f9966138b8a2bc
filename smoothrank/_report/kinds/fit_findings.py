"""What a fit shows, in plain sentences.

Each sentence is a claim with a test of its own, and none accepts a null. How often each appears
when it is false is measured by tests/benchmarks/findings.py.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtr

from ..._arrays import Array
from ..._design.spec import PAIRED
from ..._engine.null.tails import BOTH, GREATER
from ..._engine.partition.total import table_total
from ..._engine.scores.columns import by_category
from ..._fit.analysis import ALPHA, Analysis
from ..._fit.confounding import location_found
from ..._fit.named_tests import TOTALS
from ..._fit.names import component_lines, headline_test, kind_of, shown_test
from ..._followup.adjusted_means import treatment_effects
from ..._followup.peaks import Peak, can_turn, find_peak
from ..._followup.splits import splits
from ..._input.spelling import label_text
from ..._messages import in_words
from ..._notes import Finding
from ..numbers import p_equals
from .leads import Look, judged

# The most categories of a rating scale.
_MOST_RATINGS = 11


def findings(analysis: Analysis) -> tuple[Finding, ...]:
    if analysis.one_sample:
        return tuple(_uniformity(analysis))
    if analysis.study.spec.family == PAIRED:
        return (_change(analysis),)
    if analysis.partition.scores is None:
        return tuple(_association(analysis))
    looks = [*_trend(analysis), *_turns(analysis), *_dispersion(analysis)]
    return (*_location(analysis), *judged(looks, location_found(analysis)))


def extremes(levels: Sequence[Any], values: Array, what: str) -> Finding:
    """Who is highest and lowest. It describes the sample, and claims no more."""
    room = 1e-9 * np.ptp(values)
    high, low = (
        in_words([label_text(levels[i]) for i in np.flatnonzero(mask).tolist()])
        for mask in (values >= values.max() - room, values <= values.min() + room)
    )
    return Finding(
        "extremes", f"In this sample, the {what} is highest for {high} and lowest for {low}."
    )


def turn(peak: Peak, proviso: str = "") -> Finding:
    """The claim of a peak or a valley that is significant."""
    spec, side = peak.analysis.study.spec, "higher" if peak.shape == "peak" else "lower"
    level, first, last = peak.names
    return Finding(
        peak.shape,
        f"There is a {peak.shape}: {spec.response} is {side} at {level} than at both {first} and "
        f"{last} ({p_equals(peak.pvalue)}){proviso}.",
    )


def _uniformity(analysis: Analysis) -> Iterator[Finding]:
    """Pearson's test, whatever a two-sided headline is: location is blind to a U or a hump."""
    study, layout, sided = analysis.study, analysis.study.layout, analysis.tail != BOTH
    counts, shares = layout.by_treatment(np.arange(2.0)), layout.counts / layout.nobs
    pvalue = analysis.pvalue if sided else analysis.tails[BOTH, 0]
    evidence, equal = f"(Pearson's test, {p_equals(pvalue)})", not np.ptp(shares)
    if sided:
        way = "higher" if analysis.tail == GREATER else "lower"
        text = (
            f"The share of {study.spec.response} = {label_text(study.spec.levels[1])}, "
            f"{counts[1]:,.0f} of {study.spec.nobs:,}, is {'not ' if pvalue > ALPHA else ''}"
            f"significantly {way} than the expected {shares[1]:.3g} (one-sided {p_equals(pvalue)})."
        )
        yield Finding("not-significant" if pvalue > ALPHA else "not-uniform", text)
    elif pvalue > ALPHA:
        yield Finding(
            "not-significant",
            "Taken as a whole, the counts show no significant departure from "
            f"{'equal' if equal else 'the expected'} shares {evidence}.",
        )
    else:
        what = "uniform" if equal else "in the expected proportions"
        yield Finding(
            "not-uniform", f"The counts of {study.spec.response} are not {what} {evidence}."
        )
        yield extremes(
            study.spec.levels, counts / shares, "count" if equal else "count over its expectation"
        )


def _change(analysis: Analysis) -> Finding:
    second, first = analysis.study.spec.levels
    test = headline_test(analysis).name
    pvalue, z, evidence = _directed(analysis, 1, test)
    if pvalue > ALPHA:
        sides = "" if analysis.tail == BOTH else "one-sided "
        return Finding(
            "not-significant",
            f"The difference between {first} and {second} is not significant ({test}, "
            f"{sides}{p_equals(analysis.pvalue)}).",
        )
    return Finding(
        "change",
        f"On balance, {first} is {'higher' if z > 0 else 'lower'} than {second} {evidence}.",
    )


def _association(analysis: Analysis) -> Iterator[Finding]:
    spec, line = analysis.study.spec, component_lines(analysis)[0]
    evidence = f"({line.test.name}, {p_equals(analysis.pvalue)})"
    if analysis.pvalue > ALPHA:
        yield Finding(
            "not-significant",
            f"The data do not show that {spec.response} depends on {spec.treatment} {evidence}.",
        )
    else:
        yield Finding(
            "association",
            f"The shares of the categories of {spec.response} differ by {spec.treatment} "
            f"{evidence}{_proviso(analysis)}.",
        )


def _location(analysis: Analysis) -> Iterator[Finding]:
    spec, line = analysis.study.spec, component_lines(analysis)[0]
    pvalue, what = analysis.tails[BOTH, line.row], "spread" if analysis.study.spread else "location"
    test = shown_test(analysis) if kind_of(analysis).mann_whitney else line.test
    evidence = f"({test.name}, {p_equals(pvalue)})"
    if pvalue > ALPHA:
        yield Finding(
            "not-significant",
            f"The {'adjusted' if analysis.study.covariates else 'overall'} test of {what} is not "
            f"significant {evidence}.",
        )
        return
    yield Finding(
        "location",
        f"{what.capitalize()} differs by {spec.treatment} {evidence}{_proviso(analysis)}.",
    )
    effects = treatment_effects(analysis, "location")
    if effects.metric.rank == len(spec.levels) - 1:
        of = f" of {spec.response}" if analysis.study.scale.reverse else ""
        yield extremes(spec.levels, effects.means, effects.short_label + of)


def _proviso(analysis: Analysis) -> str:
    study = analysis.study
    adjusted = f", adjusted for {in_words(study.covariates.names)}" if study.covariates else ""
    return adjusted + (", if the repeats in a block are independent" if study.has_repeats else "")


def _directed(analysis: Analysis, degree: int, name: str) -> tuple[float, float, str]:
    """A trend's p-value, its z and its evidence: one-sided only if the fit asked for that side."""
    row = analysis.partition.find(1, degree)
    if row is None:
        return 1.0, 0.0, ""
    tail = analysis.tail if row == analysis.headline and analysis.pvalue <= ALPHA else BOTH
    pvalue, sides = analysis.tails[tail, row], "two" if tail == BOTH else "one"
    return pvalue, analysis.partition.observed[row], f"({name}, {sides}-sided {p_equals(pvalue)})"


def _look(pvalue: float, finding: Finding, plan: str = "") -> Look:
    return Look(pvalue, finding if pvalue <= ALPHA else None, plan)


def _trend(analysis: Analysis) -> Iterator[Look]:
    spec, (pvalue, z, evidence) = analysis.study.spec, _directed(analysis, 1, "linear")
    # As the two-sided headline it is planned, and no further look.
    if not evidence or (pvalue > ALPHA and analysis.tail == BOTH):
        return
    steps = "; it need not hold at every step" if len(spec.levels) > 2 else ""
    text = (
        f"Over the levels as a whole, {spec.response} has a {'rising' if z > 0 else 'falling'} "
        f"trend {evidence}{_proviso(analysis)}{steps}."
    )
    yield _look(pvalue, Finding("trend", text))


def _turns(analysis: Analysis) -> Iterator[Look]:
    if not can_turn(analysis):
        return
    peaks = [find_peak(analysis, shape) for shape in ("peak", "valley")]
    for peak in peaks:
        yield _look(peak.pvalue, turn(peak, _proviso(analysis)), f"alternative={peak.shape!r}")
    pvalue, z, evidence = _directed(analysis, 2, "quadratic")
    ranks = "the ranks of " if analysis.options.on_ranks else ""
    text = (
        f"The trend in {ranks}{analysis.study.spec.response} curves "
        f"{'upward' if z > 0 else 'downward'} {evidence}{_proviso(analysis)}, but the data do not "
        "show that it turns back."
    )
    turns = any(peak.pvalue <= ALPHA for peak in peaks)
    yield Look(pvalue) if turns else _look(pvalue, Finding("curve", text))


def _dispersion(analysis: Analysis) -> Iterator[Look]:
    """Who splits opinion, whether the ratings' counts differ, or else that something does."""
    table, other = splits(analysis), list(_other_difference(analysis))
    yield from other
    if table is None:
        return
    for level, row in table[table["splits"]].iterrows():
        text = (
            f"{analysis.study.spec.treatment} {label_text(level)} splits the responses: it has "
            f"more of both the lowest and the highest ranks than its share (z = {row.z_low:.2f} "
            f"and {row.z_high:.2f}){_proviso(analysis)}."
        )
        yield Look(len(table) * ndtr(-row.z_dispersion), Finding("split", text))
    if not table["splits"].any():
        yield Look(1.0)
    pvalue = analysis.tails[BOTH, component_lines(analysis)[1].row]
    text = (
        f"The treatments differ in some way (dispersion row, {p_equals(pvalue)})"
        f"{_proviso(analysis)}, but that row alone does not say how."
    )
    told = table["splits"].any() or location_found(analysis) or any(x.finding for x in other)
    yield Look(pvalue) if told else _look(pvalue, Finding("dispersion", text))


def _other_difference(analysis: Analysis) -> Iterator[Look]:
    """Ratings can differ while their location does not, as on a just-about-right scale."""
    study, layout = analysis.study, analysis.study.layout
    rated = layout.has_ties and 2 < layout.n_categories <= min(_MOST_RATINGS, layout.nobs / 3)
    plain = (
        not (study.spread or study.covariates or study.scale.kind == "quantiles")
        and layout.repeats == 1
    )
    if not (rated and plain) or location_found(analysis):
        return
    if (total := table_total(layout, by_category(layout), None)) is None:
        return
    pvalue = float(chdtrc(total.df, total.statistic(total.deviations[None])[0]))
    test = replace(kind_of(analysis), scores="nominal").first(TOTALS).name
    text = (
        f"How often each rating of {study.spec.response.removeprefix('-')} is given differs by "
        f"{study.spec.treatment} ({test}, asymptotic {p_equals(pvalue)}){_proviso(analysis)}, "
        "which a test of location cannot see. Compare the counts."
    )
    yield _look(pvalue, Finding("other-difference", text), "the response written C(y)")
