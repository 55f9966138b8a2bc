"""A test for a peak or a valley."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from scipy.special import ndtr

from ..._design.spec import Origin
from ..._fit.analysis import ALPHA
from ..._followup.peaks import Peak
from ..._messages import counted
from ..._notes import Finding, Note
from ..._papers import cite, joined
from .. import methods
from ..numbers import fixed, headed, p_equals, probability
from ..tables import Table, two_columns
from ..view import Figure, View
from .fit_findings import turn
from .fit_results import heading, relabelled


@dataclass(frozen=True, eq=False)
class PeakView(View):
    peak: Peak

    def origin(self) -> Origin:
        return self.peak.analysis.study.origin

    def notes(self) -> tuple[Note, ...]:
        return self.peak.notes

    def findings(self) -> tuple[Finding, ...]:
        peak = self.peak
        none = Finding("not-significant", f"No {peak.shape} was shown ({p_equals(peak.pvalue)}).")
        return (turn(peak) if peak.pvalue <= ALPHA else none,)

    def tables(self) -> list[Table]:
        peak, study = self.peak, self.peak.analysis.study
        level, *ends = peak.names
        left = [("Design:", study.spec.family), ("No. Inner Levels:", str(peak.n_inner))]
        right = [("Level:", level), ("P-value:", probability(peak.pvalue))]
        side = "above" if peak.shape == "peak" else "below"
        halves = [
            [f"{level} lies {side} {end}", fixed(z), probability(ndtr(-z))]
            for end, z in zip(ends, peak.z, strict=True)
        ]
        return [
            two_columns(f"Test for a {peak.shape.capitalize()}", left, right),
            Table([["Formula:", study.formula]], aligns="ll"),
            Table(
                halves, ["half", "z", "one-sided p"], topic=f"The two halves of the {peak.shape}"
            ),
        ]

    def content(self) -> dict[str, Any]:
        peak = self.peak
        return {"level": peak.analysis.study.spec.levels[peak.level], "pvalue": peak.pvalue}

    def for_readers(self) -> View:
        analysis = replace(self.peak.analysis, study=relabelled(self.peak.analysis.study))
        return PeakView(replace(self.peak, analysis=analysis))

    def heading(self) -> str:
        return heading(self.peak.analysis.study)

    def methods(self) -> Iterator[str]:
        peak, study = self.peak, self.peak.analysis.study
        yield (
            f"A {peak.shape} in {study.spec.response} was tested among {methods.among(study.spec)}."
        )
        halves = (
            "Each inner level was compared with the first and the last by one-sided asymptotic z "
            "tests"
        )
        yield joined(
            cite(halves, "Dunn 1964"),
            ", and the larger p-value was adjusted by Bonferroni's rule for "
            f"{counted(peak.n_inner, 'inner level')}.",
        )
        yield from methods.handling(study)
        yield from peak.analysis.options.sentences(study)

    def figures(self) -> list[Figure]:
        arguments = self.peak.analysis, "means", None, False
        return [
            Figure(f"{headed(self.heading())}: each level's mean rank or score.", "draw", arguments)
        ]
