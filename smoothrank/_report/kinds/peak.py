"""The view of a test for a peak or a valley."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from scipy.special import ndtr

from ..._design.spec import Origin
from ..._followup.peaks import Peak
from ..._messages import counted
from ..._notes import Note
from ..._papers import cite, joined
from ..claims.one_factor import turn
from ..claims.records import CodedClaim
from ..numbers import fixed, headed
from ..tables import Table, finding_rows, two_columns
from ..view import Figure, View
from ..words import captions, methods, names
from ..words.style import Style
from .fit_exhibits import labelled


@dataclass(frozen=True, eq=False)
class PeakView(View):
    peak: Peak

    def origin(self) -> Origin:
        return self.peak.analysis.study.origin

    def notes(self) -> tuple[Note, ...]:
        return self.peak.notes

    def claims(self) -> tuple[CodedClaim, ...]:
        claim = turn(self.peak)
        return (CodedClaim(self.peak.shape if claim.significant else "not-significant", claim),)

    def tables(self, style: Style) -> list[Table]:
        peak, study, claim = self.peak, self.peak.analysis.study, turn(self.peak)
        level, *ends = (
            names.named(claim.topic.factor, [x], style) for x in (peak.level, peak.first, peak.last)
        )
        left = [("Design:", study.spec.family), ("No. Inner Levels:", str(peak.n_inner))]
        right = [("Level:", peak.names[0]), ("P-value:", style.probability(peak.pvalue))]
        halves = [
            [
                f"{names.higher(claim.sign)} for {level} than for {end}",
                fixed(z),
                style.probability(ndtr(-z)),
            ]
            for end, z in zip(ends, peak.z, strict=True)
        ]
        headers = [names.compared(claim.topic.quantity, style), "z", "one-sided p"]
        return [
            two_columns(f"Test for a {peak.shape.capitalize()}", left, right),
            Table([["Formula:", study.formula], *finding_rows(self.findings())], aligns="ll"),
            Table(halves, headers, topic=f"The two halves of the {names.shape(claim.sign)}"),
        ]

    def content(self) -> dict[str, Any]:
        peak = self.peak
        return {"level": peak.analysis.study.spec.levels[peak.level], "pvalue": peak.pvalue}

    def titles(self) -> Mapping[str, str]:
        return self.peak.analysis.study.handling.titles

    def heading(self, style: Style) -> str:
        analysis = self.peak.analysis
        return captions.heading(analysis.study, analysis.quantity, style)

    def methods(self, style: Style) -> Iterator[str]:
        peak, analysis, study = self.peak, self.peak.analysis, self.peak.analysis.study
        start = (
            f"A {names.shape(turn(peak).sign)} in {names.compared(analysis.quantity, style)} was "
            f"tested among {methods.among(study.compared, style)}. Each inner level was compared "
            "with the first and the last by one-sided asymptotic z tests"
        )
        yield joined(
            cite(start, "Dunn 1964"),
            ", and the larger p-value was adjusted by Bonferroni's rule for "
            f"{counted(peak.n_inner, 'inner level')}.",
        )
        yield from methods.handling(study, style)
        yield from methods.response_steps(study.quantity, study.plain.scale, style)
        yield from methods.test_steps(analysis, style)

    def figures(self, style: Style) -> list[Figure]:
        analysis = self.peak.analysis
        caption = f"{headed(self.heading(style))}: each level's mean rank or score."
        caption += captions.reversed_scale(analysis.quantity, "The means", style)
        return [Figure(caption, "draw", (labelled(analysis, style), "means", None, False))]
