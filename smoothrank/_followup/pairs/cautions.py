"""What the verdicts on pairs may not mean."""

from __future__ import annotations

from collections.abc import Iterator

from ..._engine.null.tails import BOTH
from ..._fit.analysis import Analysis
from ..._fit.confounding import because, confounded, instead
from ..._fit.names import component_lines
from ..._notes import Note
from ..result_notes import unequal_spreads, unused_scores
from .named_tests import PAIR_TESTS, Request


def cautions(analysis: Analysis, asked: Request, found: bool) -> Iterator[Note]:
    """The notes on some pairs. ``found`` is false if all were tested and none differs."""
    study, component, test = analysis.study, asked.component, PAIR_TESTS[asked.test]
    several = len(study.spec.levels) > 2
    if not test.permutes and analysis.options.method != "asymptotic":
        other = "wilcoxon" if test.alone else "maxt"
        yield Note(
            "asymptotic-only",
            f"These p-values are asymptotic, unlike the fit's. test={other!r} permutes.",
        )
    if test.alone and asked.tail != BOTH:
        yield from unused_scores(analysis)
    if component in confounded(analysis):
        yield Note(
            "confounded",
            f"{because(analysis)}, so {component} is confounded with location: a treatment with an "
            "extreme mean stands apart here, whatever its spread or shape. "
            f"{instead(analysis)}",
        )
    if study.has_repeats:
        yield Note(
            "repeats",
            "The repeats in a block are counted as independent. If they are one taster's or "
            "subject's, these p-values can be far too small: fit with replicates='mean'.",
        )
    if (
        component == "location"
        and not test.allows_unequal_spread
        and not study.covariates
        and unequal_spreads(study)
    ):
        yield Note(
            "unequal-spread",
            "The groups differ in size and, it seems, in spread. test='brunner-munzel' allows "
            "for that.",
        )
    if component == "location" and several and not test.alone and not study.covariates:
        yield Note(
            "ranked-together",
            "All the treatments are ranked together, so a pair's verdict can change with the "
            "others. test='wilcoxon' ranks each pair alone"
            + (", as does test='sign'." if study.blocked and not study.has_repeats else "."),
        )
    row = next(line.row for line in component_lines(analysis) if line.name == component)
    overall = min(analysis.tails[BOTH, row], analysis.pvalue if component == "location" else 1.0)
    if overall <= asked.alpha and not found:
        yield Note(
            "no-pair",
            "The overall test is significant but no pair is, which is no contradiction: it "
            "pools the evidence of all treatments, and that can be too thin to single out one "
            "pair.",
        )
