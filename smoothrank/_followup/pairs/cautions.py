"""The notes that warn against wrong conclusions from tests of pairs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._engine.null.tails import BOTH
from ..._fit.analysis import Analysis
from ..._fit.confounding import confounded, location_sentence, spread_advice
from ..._fit.names import component_lines
from ..._messages import counted
from ..._notes import Note
from ..result_notes import unequal_spreads, unused_scores
from .named_tests import PAIR_TESTS, Request
from .verdicts import Verdicts


def too_few_resamples(verdicts: Verdicts, n_resamples: int) -> Iterator[Note]:
    """A note if a pair has the smallest possible Monte Carlo p-value, and is not significant."""
    if not n_resamples:
        return
    resampled = np.array(verdicts.methods) == "montecarlo"
    # A Monte Carlo p-value is a whole multiple of 1 / (n_resamples + 1).
    is_smallest = resampled & (verdicts.adjusted.pvalue * (n_resamples + 1) < 1.5)
    if limited := int((is_smallest & ~verdicts.reject).sum()):
        yield Note(
            "too-few-resamples",
            f"No Monte Carlo p-value can be below 1/{n_resamples + 1:,}. For "
            f"{counted(limited, 'pair')}, even that p-value was too large to be significant. "
            "Increase n_resamples.",
        )


def cautions(analysis: Analysis, request: Request, may_differ: bool) -> Iterator[Note]:
    """The notes on one call of ``pairwise``.

    ``may_differ`` is false if all pairs were tested with enough resamples, and none of them is
    significant.
    """
    study, component, test = analysis.study, request.component, PAIR_TESTS[request.test]
    several = len(study.spec.levels) > 2
    if not test.permutes and analysis.options.method != "asymptotic":
        other = "wilcoxon" if test.alone else "maxt"
        yield Note(
            "asymptotic-only",
            "These p-values are asymptotic, although the fit used a permutation method. For "
            f"permutation p-values, use test={other!r}.",
        )
    if test.alone and request.tail != BOTH:
        yield from unused_scores(analysis)
    if component in confounded(analysis):
        yield Note(
            "confounded",
            f"{location_sentence(analysis)} A level with a very high or very low mean can differ "
            f"from the others in {component}, even if it has the same spread and shape. So these "
            f"comparisons of {component} are confounded with location. {spread_advice(analysis)}",
        )
    if study.has_repeats:
        yield Note(
            "repeats",
            "The repeats in a block are counted as independent. If they come from the same taster "
            "or subject, these p-values can be far too small. In that case, fit with "
            "replicates='mean'.",
        )
    if (
        component == "location"
        and not test.allows_unequal_spread
        and not study.covariates
        and unequal_spreads(study)
    ):
        yield Note(
            "unequal-spread",
            "The groups differ in size, and they seem to differ in spread too. Use "
            "test='brunner-munzel', which allows for unequal spread.",
        )
    if component == "location" and several and not test.alone and not study.covariates:
        yield Note(
            "ranked-together",
            "All the treatments are analysed together, so the result for a pair can change when "
            "other treatments are added or removed. To rank each pair alone, use test='wilcoxon'"
            + (" or test='sign'." if study.blocked and not study.has_repeats else "."),
        )
    row = next(line.row for line in component_lines(analysis) if line.name == component)
    overall = min(analysis.tails[BOTH, row], analysis.pvalue if component == "location" else 1.0)
    if overall <= request.alpha and not may_differ:
        yield Note(
            "no-pair",
            "The overall test is significant, but no pair is. This is not a contradiction. The "
            "overall test combines the evidence from all the treatments, and the evidence for any "
            "one pair can be too weak.",
        )
