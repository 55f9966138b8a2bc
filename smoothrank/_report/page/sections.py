"""What each kind of result puts in a report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..._engine.null.tails import silent
from ..._errors import SmoothRankError
from ..._factorial.fit import FactorialFit
from ..._fit.analysis import ALPHA, Analysis
from ..._followup.pairs.comparisons import Comparisons, Request, compare
from ..._followup.peaks import Peak
from ..._input.spelling import label_text
from ..._many.fit import ManyFit
from ..._many.power.simulation import Plan
from ..._many.profile import Profile
from ..._messages import counted, in_words
from ..document import Document
from ..factorial_findings import factorial_findings
from ..factorial_summary import factorial_summary
from ..findings import findings
from ..many_findings import many_findings
from ..many_summary import many_summary
from ..numbers import p_equals
from ..pairwise_summary import estimates_summary, pairwise_summary
from ..peak_summary import peak_summary
from ..power_summary import power_findings, power_summary
from ..summary import blocks_summary, summary
from . import methods

# The most treatments whose pairs a report lists unasked.
_PAIRED = 12


@dataclass(frozen=True, eq=False)
class Figure:
    """``plot`` names a function of `plots`, which need not be installed."""

    caption: str
    plot: str
    arguments: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    findings: Sequence[str]
    methods: Sequence[str]
    document: Document
    figures: Sequence[Figure] = field(default_factory=list)


def fit_sections(analysis: Analysis, given: Comparisons | None) -> list[Section]:
    """The fit, and the default pairs unless it comes with others."""
    t, scored = len(analysis.study.spec.levels), analysis.partition.scores is not None
    text, more = list(methods.fit_methods(analysis)), []
    if analysis.one_sample or not scored:
        figures = [
            Figure(
                "The counts, against what chance would give.",
                "draw",
                (analysis, "counts" if not scored else "means", None),
            )
        ]
    else:
        if given is None and 2 < t <= _PAIRED:
            given = compare(analysis, Request(), silent)
            more = [pairs_section(given, False)]
        figures = [
            Figure(
                "The responses. Treatments that share a letter were not shown to differ.",
                "draw",
                (analysis, "data", given),
            ),
            Figure(
                "Each treatment's mean rank or score, with 1.96 null standard errors on each side.",
                "draw",
                (analysis, "means", given),
            ),
        ]
        if t > 2 and (
            given is None or not given.verdicts.pairs.every or given.asked.component != "location"
        ):
            text.append(
                "Letters in the figures are from z tests of pairs, adjusted by Holm's method "
                "(Holm 1979)."
            )
    return [
        Section(analysis.study.formula, findings(analysis), text, summary(analysis), figures),
        *more,
    ]


def pairs_section(found: Comparisons, drawn: bool = True) -> Section:
    verdicts = found.verdicts
    names, (a, b) = (
        verdicts.names,
        (x[verdicts.reject] for x in (verdicts.pairs.a, verdicts.pairs.b)),
    )
    signs = verdicts.tested.difference[verdicts.reject] > 0
    differing = [
        f"{names[i]} {'above' if up else 'below'} {names[j]}"
        for i, j, up in zip(a, b, signs, strict=True)
    ]
    what = (
        ""
        if found.asked.component == "location" or found.asked.test == "t"
        else f" in {found.asked.component}"
    )
    sentence = f"Of {counted(len(verdicts.reject), 'pair')}, " + (
        f"{len(differing):,} {'differs' if len(differing) == 1 else 'differ'} "
        f"significantly{what}: {in_words(differing, 12)}."
        if differing
        else f"none differs significantly{what}. That does not show that they are equal."
    )
    figures = [
        Figure(
            "The pairs. A bar joins levels that were not shown to differ.",
            "difference_diagram",
            (verdicts,),
        )
    ]
    return Section(
        found.formula,
        [sentence],
        list(methods.pairs_methods(found)),
        pairwise_summary(found),
        figures * drawn,
    )


def estimates_section(frame: pd.DataFrame) -> Section:
    if "meaning" not in frame.attrs:
        raise SmoothRankError(
            "Of data frames, a report takes those of estimates(), profile() and blocks."
        )
    figure = Figure("The estimates, with their confidence intervals.", "forest_plot", (frame,))
    return Section(
        "Estimates",
        [],
        list(methods.estimates_methods(frame.attrs)),
        estimates_summary(frame),
        [figure],
    )


def blocks_section(frame: pd.DataFrame) -> Section:
    return Section("Blocks", [], [], blocks_summary(frame))


def peak_section(peak: Peak) -> Section:
    spec = peak.analysis.study.spec
    level, first, last = (label_text(spec.levels[i]) for i in (peak.level, peak.first, peak.last))
    side, p = "higher" if peak.shape == "peak" else "lower", p_equals(peak.pvalue)
    sentence = f"No {peak.shape} was shown ({p})."
    if peak.pvalue <= ALPHA:
        sentence = (
            f"There is a {peak.shape}: {spec.response} is {side} at {level} than at both {first} "
            f"and {last} ({p})."
        )
    figure = Figure("Each level's mean rank or score.", "draw", (peak.analysis, "means", None))
    return Section(
        peak.analysis.study.formula,
        [sentence],
        list(methods.peak_methods(peak)),
        peak_summary(peak),
        [figure],
    )


def factorial_section(fit: FactorialFit) -> Section:
    figure = Figure(
        "The relative effects, with 95% confidence intervals.", "interaction_plot", (fit, None)
    )
    text = list(methods.factorial_methods(fit))
    return Section(
        fit.study.formula, factorial_findings(fit), text, factorial_summary(fit), [figure]
    )


def many_section(fit: ManyFit, top: int) -> Section:
    figure = Figure("Which treatments are high and low in each response.", "heat_map", (fit, top))
    return Section(
        fit.responses.text,
        many_findings(fit),
        list(methods.many_methods(fit)),
        many_summary(fit),
        [figure],
    )


def profile_section(profile: Profile, document: Document) -> Section:
    text = f"The profile's letters are from tests of pairs within each response. {profile.notes[0]}"
    return Section(profile.fit.responses.text, [], [text], document)


def power_section(plan: Plan) -> Section:
    figure = Figure("Power against the size of the study.", "power_curve", (plan,))
    return Section(
        "Power of a planned study",
        power_findings(plan),
        list(methods.power_methods(plan)),
        power_summary(plan),
        [figure],
    )
