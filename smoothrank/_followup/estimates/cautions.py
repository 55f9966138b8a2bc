"""The notes that warn against wrong conclusions from an estimate or its interval."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._arrays import Array
from ..._engine.null.tails import BOTH
from ..._fit.analysis import ALPHA, Analysis
from ..._notes import Note
from ..pairs.selection import Selection


def estimate_notes(analysis: Analysis, kind: str, pairs: Selection, rows: Array) -> Iterator[Note]:
    """The notes on a table of estimates.

    ``rows`` has a row for each pair, with the first four fields of its `Estimate`.
    """
    value, lower, _, coarse = rows.T
    if coarse.any():
        better = "risk-difference" if analysis.study.two_valued else "superiority"
        yield Note(
            "few-values",
            "For these pairs, the shift is based on ten or fewer distinct values, and most "
            f"observations are tied: {pairs.names(coarse > 0)}. The shift and its limits "
            "therefore take only a few values, and they can be zero even if the test is "
            f"significant. Report kind={better!r} instead.",
        )
    if kind == "shift" and (few := np.isinf(lower)).any():
        yield Note(
            "unbounded-interval",
            "These pairs have too few observations for an interval at this confidence level, so "
            f"their limits are infinite: {pairs.names(few)}.",
        )
    if kind == "odds-ratio" and (empty := np.isinf(value) | (value == 0)).any():
        yield Note(
            "empty-cell",
            "In these pairs, an empty cell makes the odds ratio zero or infinite: "
            f"{pairs.names(empty)}. One limit of the interval is then zero or infinite too, and "
            "the other is found by an exact method.",
        )
    if analysis.study.has_repeats:
        yield Note(
            "repeats",
            "The repeats in a block are counted as independent. If they come from the same "
            "subject, the intervals are too narrow. In that case, fit with replicates='mean'.",
        )


def disagreement(analysis: Analysis, kind: str, null: float, row: Array) -> Iterator[Note]:
    """For two treatments: a note if the test and the 95% interval lead to different conclusions.

    ``null`` is the value of the estimate if nothing differs. ``row`` has the first four fields of
    the `Estimate`.
    """
    significant, options = analysis.pvalue <= ALPHA, analysis.options
    # A one-sided test does not look for an effect on the other side.
    other_side = analysis.tail != BOTH and analysis.pvalue > 0.5
    if other_side or significant != (row[1] <= null <= row[2]):
        return
    on_method = ""
    if analysis.tail != BOTH:
        reason = "The test is one-sided, and the interval is two-sided."
    elif kind == "risk-difference":
        reason = (
            "The interval comes from another, asymptotic test. The two tests can disagree if the "
            "p-value is near 0.05, or if the effect varies between strata."
        )
    elif row[3]:
        reason = "Because many values are tied, the limits can take only a few values."
    elif kind == "superiority" and not options.on_ranks and not analysis.study.covariates:
        reason = (
            "The test uses the sizes of the differences, but this estimate uses only their signs."
        )
    else:
        reason = (
            "The test uses the variance under the null hypothesis, and the interval estimates the "
            "variance from the data. They can therefore disagree if the p-value is near 0.05."
        )
        if options.method == "asymptotic":
            on_method = " In a small sample, use method='exact' for the test."
    yield Note(
        "interval-disagrees",
        f"The test is {'' if significant else 'not '}significant, but the 95% interval of the "
        f"{kind.replace('-', ' ')} {'contains' if significant else 'does not contain'} {null:g}. "
        f"{reason} Use the test to decide whether there is a difference, and report the interval "
        f"only for the size of the effect.{on_method}",
    )
