"""What an estimate, or its interval, may not mean."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._arrays import Array
from ..._engine.null.tails import BOTH
from ..._fit.analysis import ALPHA, Analysis
from ..._notes import Note
from ..pairs.selection import Selection


def estimate_notes(analysis: Analysis, kind: str, pairs: Selection, rows: Array) -> Iterator[Note]:
    """``rows`` has each pair's `Estimate`."""
    value, lower, _, coarse = rows.T
    if coarse.any():
        better = "risk-difference" if analysis.study.two_valued else "superiority"
        yield Note(
            "few-values",
            "The shift rests on ten values or fewer, most of them tied: "
            f"{pairs.names(coarse > 0)}. It and its limits move in whole steps, and can be zero "
            f"where the test is significant. Report kind={better!r} instead.",
        )
    if kind == "shift" and (few := np.isinf(lower)).any():
        yield Note(
            "unbounded-interval",
            "There are too few observations for an interval at this level, so it is unbounded: "
            f"{pairs.names(few)}.",
        )
    if kind == "odds-ratio" and (empty := np.isinf(value) | (value == 0)).any():
        yield Note(
            "empty-cell",
            "An empty cell makes the odds ratio zero or infinite, and its one limit is exact: "
            f"{pairs.names(empty)}.",
        )
    if analysis.study.has_repeats:
        yield Note(
            "repeats",
            "The repeats in a block are counted as independent. If they are one subject's, the "
            "intervals are too narrow: fit with replicates='mean'.",
        )


def disagreement(analysis: Analysis, kind: str, null: float, row: Array) -> Iterator[Note]:
    """For two treatments: a note if the test and the 95% interval give different verdicts."""
    significant, options = analysis.pvalue <= ALPHA, analysis.options
    # A one-sided test does not look for an effect on the other side.
    other_side = analysis.tail != BOTH and analysis.pvalue > 0.5
    if other_side or significant != (row[1] <= null <= row[2]):
        return
    why = (
        "The test takes its variance from the null, and the interval from the data, so near the "
        "border they can differ. Take the verdict from the test"
        + (", with method='exact' in a small sample" if options.method == "asymptotic" else "")
    )
    if analysis.tail != BOTH:
        why = "The test is one-sided, and the interval two-sided. Take the verdict from the test"
    elif kind == "risk-difference":
        why = (
            "The interval is from an asymptotic test of its own, which can differ from this test "
            "near the border, or if the effect varies between strata. Take the verdict from the "
            "test"
        )
    elif row[3]:
        why = "Tied values hold the limit at a whole step. Take the verdict from the test"
    elif kind == "superiority" and not options.on_ranks and not analysis.study.covariates:
        why = (
            "The test uses the sizes of the differences, and this estimate only their signs. Take "
            "the verdict from the test"
        )
    yield Note(
        "interval-disagrees",
        f"The test is {'' if significant else 'not '}significant, but the 95% interval of the "
        f"{kind.replace('-', ' ')} {'holds' if significant else 'leaves out'} {null:g}. {why}, "
        "and report the interval only for the size of the effect.",
    )
