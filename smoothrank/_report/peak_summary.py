"""The summary of a test for a peak or a valley."""

from __future__ import annotations

from scipy.special import ndtr

from .._followup.peaks import Peak
from .._input.spelling import label_text
from .document import Document, Table
from .numbers import fixed, probability
from .summary import two_columns


def peak_summary(peak: Peak) -> Document:
    study = peak.analysis.study
    level, *ends = (label_text(study.spec.levels[i]) for i in (peak.level, peak.first, peak.last))
    left = [("Design:", study.spec.family), ("No. Inner Levels:", str(peak.n_inner))]
    right = [("Level:", level), ("P-value:", probability(peak.pvalue))]
    side = "above" if peak.shape == "peak" else "below"
    halves = [
        [f"{level} lies {side} {end}", fixed(z), probability(ndtr(-z))]
        for end, z in zip(ends, peak.z, strict=True)
    ]
    tables = [
        two_columns(f"Test for a {peak.shape.capitalize()}", left, right),
        Table([["Formula:", study.formula]], aligns="ll"),
        Table(halves, ["half", "z", "one-sided p"]),
    ]
    return Document(tables, peak.notes)
