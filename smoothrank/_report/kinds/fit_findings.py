"""What a fit shows, in plain sentences.

Each sentence is a claim with a test of its own, and none accepts a null. How often each appears
when it is false is measured by tests/benchmarks/findings.py.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._design.spec import PAIRED
from ..._engine.null.tails import BOTH
from ..._fit.analysis import ALPHA, Analysis
from ..._fit.confounding import confounded
from ..._fit.names import component_lines, headline_test
from ..._followup.adjusted_means import treatment_effects
from ..._followup.peaks import Peak, can_turn, find_peak
from ..._followup.splits import splits
from ..._input.spelling import label_text
from ..._messages import in_words
from ..._notes import Finding
from ..numbers import p_equals


def findings(analysis: Analysis) -> tuple[Finding, ...]:
    if analysis.one_sample:
        return tuple(_uniformity(analysis))
    if analysis.study.spec.family == PAIRED:
        return (_change(analysis),)
    if analysis.partition.scores is None:
        return tuple(_association(analysis))
    return (*_location(analysis), *_trend(analysis), *_turns(analysis), *_dispersion(analysis))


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
    """Pearson's test, whatever the headline: location alone is blind to a U or a hump."""
    study, pvalue = analysis.study, analysis.tails[BOTH, 0]
    evidence = f"(Pearson's test, {p_equals(pvalue)})"
    if pvalue > ALPHA:
        yield (
            Finding(
                "not-significant",
                "Taken as a whole, the counts show no significant departure from equal shares "
                f"{evidence}.",
            )
        )
        return
    yield Finding("not-uniform", f"The counts of {study.spec.response} are not uniform {evidence}.")
    yield extremes(study.spec.levels, study.layout.by_treatment(np.arange(2.0)), "count")


def _change(analysis: Analysis) -> Finding:
    second, first = analysis.study.spec.levels
    test = headline_test(analysis).name
    found = _significant(analysis, 1, test)
    if found is None:
        sides = "" if analysis.tail == BOTH else "one-sided "
        return Finding(
            "not-significant",
            f"The difference between {first} and {second} is not significant ({test}, "
            f"{sides}{p_equals(analysis.pvalue)}).",
        )
    z, evidence = found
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
        yield (
            Finding(
                "association",
                f"The shares of the categories of {spec.response} differ by {spec.treatment} "
                f"{evidence}{_proviso(analysis)}.",
            )
        )


def _location(analysis: Analysis) -> Iterator[Finding]:
    spec, line = analysis.study.spec, component_lines(analysis)[0]
    pvalue, what = analysis.tails[BOTH, line.row], "spread" if analysis.study.spread else "location"
    evidence = f"({line.test.name}, {p_equals(pvalue)})"
    if pvalue > ALPHA:
        yield Finding(
            "not-significant", f"The overall test of {what} is not significant {evidence}."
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
    return ", if the repeats in a block are independent" if analysis.study.has_repeats else ""


def _significant(analysis: Analysis, degree: int, name: str) -> tuple[float, str] | None:
    """A significant trend's z and its evidence: one-sided only if the fit asked for that side."""
    row = analysis.partition.find(1, degree)
    if row is None:
        return None
    for tail in (analysis.tail if row == analysis.headline else BOTH, BOTH):
        if (pvalue := analysis.tails[tail, row]) <= ALPHA:
            sides = "two" if tail == BOTH else "one"
            return analysis.partition.observed[row], f"({name}, {sides}-sided {p_equals(pvalue)})"
    return None


def _trend(analysis: Analysis) -> Iterator[Finding]:
    spec = analysis.study.spec
    if found := _significant(analysis, 1, "linear"):
        z, evidence = found
        steps = "; it need not hold at every step" if len(spec.levels) > 2 else ""
        yield (
            Finding(
                "trend",
                f"Over the levels as a whole, {spec.response} has a "
                f"{'rising' if z > 0 else 'falling'} trend {evidence}{_proviso(analysis)}{steps}.",
            )
        )


def _turns(analysis: Analysis) -> Iterator[Finding]:
    if not can_turn(analysis):
        return
    spec = analysis.study.spec
    peaks = [find_peak(analysis, shape) for shape in ("peak", "valley")]
    shown = [peak for peak in peaks if peak.pvalue <= ALPHA]
    yield from (turn(peak, _proviso(analysis)) for peak in shown)
    if not shown and (found := _significant(analysis, 2, "quadratic")):
        z, evidence = found
        ranks = "the ranks of " if analysis.options.on_ranks else ""
        yield (
            Finding(
                "curve",
                f"The trend in {ranks}{spec.response} curves {'upward' if z > 0 else 'downward'} "
                f"{evidence}{_proviso(analysis)}, but the data do not show that it turns back.",
            )
        )


def _dispersion(analysis: Analysis) -> Iterator[Finding]:
    table, spec = splits(analysis), analysis.study.spec
    if table is None:
        return
    for level, row in table[table["splits"]].iterrows():
        yield (
            Finding(
                "split",
                f"{spec.treatment} {label_text(level)} splits the responses: it has more of both "
                f"the lowest and the highest ranks than its share (z = {row.z_low:.2f} and "
                f"{row.z_high:.2f}){_proviso(analysis)}.",
            )
        )
    pvalue = analysis.tails[BOTH, component_lines(analysis)[1].row]
    if pvalue <= ALPHA and not table["splits"].any() and not confounded(analysis):
        yield (
            Finding(
                "dispersion",
                "The treatments differ in some way (dispersion row, "
                f"{p_equals(pvalue)}){_proviso(analysis)}, but that row alone does not say how.",
            )
        )
