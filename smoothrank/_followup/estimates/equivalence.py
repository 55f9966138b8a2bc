"""Whether a difference is shown to lie within a margin, by two one-sided tests.

The module also checks the margin, and gives the notes on it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from numbers import Real
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from ..._design.description import are_ratings, responses
from ..._design.observations import Observations
from ..._design.spec import PAIRED, Study
from ..._engine.null.tails import Progress
from ..._errors import DataError, SmoothRankError
from ..._fit.analysis import Analysis
from ..._input.spelling import label_text
from ..._messages import check_choice, show
from ..._notes import Note, gravest_first
from .table import NULLS, Estimating, estimator_of, pair_estimates

MarginKind = Literal["shift", "superiority", "risk-difference"]
_USE_RISK_DIFFERENCE = (
    "The response has two values, so its shift is nearly always 0, however much the shares differ. "
    "Use kind='risk-difference', where a margin of 0.1 is 10 percentage points."
)


def equivalence(
    analysis: Analysis, margin: Any, request: Estimating, progress: Progress
) -> pd.DataFrame:
    """The estimates with their 1 - 2 alpha intervals, and the p-value of each for equivalence.

    That p-value is the larger of the two one-sided p-values.
    """
    study = analysis.study
    default = "risk-difference" if study.two_valued else "shift"
    kind = check_choice("kind", request.kind or default, get_args(MarginKind))
    # If the kind cannot apply, that error should come before any error about the margin.
    estimator_of(analysis, kind)
    low, high = limits(margin, kind)
    if kind == "shift":
        refuse_coarse_shift(study, low, high)
    if request.alpha >= 0.5:
        raise SmoothRankError(
            "alpha is the level of each one-sided test, so it must be below 0.5; got "
            f"{request.alpha}."
        )
    frame, estimates = pair_estimates(
        analysis, kind, replace(request, alpha=2 * request.alpha), progress
    )
    frame["pvalue"] = [
        max(x.tails(limit)[side] for side, limit in enumerate((low, high)) if math.isfinite(limit))
        for x in estimates
        if x.tails
    ]
    frame["equivalent"] = frame["pvalue"] <= request.alpha
    frame.attrs["margin"] = low, high
    notes = [note for note in frame.attrs["notes"] if note.code != "interval-disagrees"]
    frame.attrs["notes"] = gravest_first([*notes, *margin_notes(study, request, frame)])
    return frame


def limits(margin: Any, kind: str) -> tuple[float, float]:
    """Check ``margin``, and return its lower and its upper end. One end may be infinite.

    A value between the ends means that the difference is too small to matter.
    """
    given = list(margin) if isinstance(margin, list | tuple | np.ndarray) else [margin]
    if len(given) not in (1, 2) or not all(
        isinstance(x, Real) and not isinstance(x, bool) for x in given
    ):
        raise SmoothRankError(
            "margin must be a number, or a pair (low, high) with an infinity for non-inferiority; "
            f"got {show(margin)}. For dates and durations, the number is in days."
        )
    low, high = map(
        float, given if len(given) == 2 else (NULLS[kind] - given[0], NULLS[kind] + given[0])
    )
    if not low < high:
        raise SmoothRankError(
            f"margin={show(margin)} is reversed or has no width. Give a positive number, or "
            "(low, high) with low below high."
        )
    finite = [x for x in (low, high) if math.isfinite(x)]
    if not finite:
        raise SmoothRankError(
            "Both ends of the margin are infinite, so there is nothing to test. Make at least "
            "one end finite."
        )
    if kind == "superiority" and not all(0 < x < 1 for x in finite):
        raise SmoothRankError(
            f"A superiority lies between 0 and 1, so margin={show(margin)} cannot apply. Give 0.1 "
            f"for (0.4, 0.6). {_non_inferiority(0.4, 0.6)}"
        )
    if kind == "risk-difference" and not all(-1 < x < 1 for x in finite):
        raise SmoothRankError(
            f"The response has two values, so the margin is a difference of two shares. That lies "
            f"between -1 and 1, and margin={show(margin)} cannot apply. Give 0.1 for 10 percentage "
            f"points. {_non_inferiority(-0.1, 0.1)}"
        )
    return low, high


def _non_inferiority(low: float, high: float) -> str:
    """Return the advice on a margin with one end, for both directions of the response."""
    return (
        f"For non-inferiority, give ({low}, math.inf) if high values are good, or "
        f"(-math.inf, {high}) if low values are good."
    )


def refuse_coarse_shift(study: Study, low: float, high: float) -> None:
    """Raise DataError if the shift moves in steps that are too large for this margin.

    The shift could then be exactly 0, and pass the test, although the treatments differ greatly.
    """
    if study.two_valued:
        raise DataError(_USE_RISK_DIFFERENCE)
    step = _rating_step(study)
    if step is not None and low < 0 < high and min(-low, high) <= step * (1 + 1e-9):
        # The example keeps the ends that the user left open, so that it tests the same claim.
        lower, upper = (
            "-math.inf" if math.isinf(low) else 0.4,
            "math.inf" if math.isinf(high) else 0.6,
        )
        raise DataError(
            f"The response is a rating in steps of {step:.4g}, so its shift can take only a few "
            "values. The shift can be exactly 0 even if the treatments clearly differ, so a margin "
            "of one step or less cannot be tested. Use kind='superiority' with a margin such as "
            f"({lower}, {upper}), and keep your other options."
        )


def _rating_step(study: Study) -> float | None:
    """The usual distance between neighbouring ratings; None if the response is no rating."""
    data = responses(study) if study.pair else Observations.of(study.layout, study.scale)
    numbers, measured = data.scale.numbers(), data.treatment != study.constant_level
    if numbers is None:
        return None
    values = np.unique(numbers[data.category[measured]])
    n = measured.sum() if data.weights is None else data.weights[measured].sum()
    if len(values) < 2 or not are_ratings(len(values), n):
        return None
    return float(np.quantile(np.diff(values), 0.5, method="lower"))


def margin_notes(study: Study, request: Estimating, frame: pd.DataFrame) -> Iterator[Note]:
    """The notes on a test of equivalence.

    ``frame`` is the table of results. Its ``attrs`` contain the margin and the estimates' notes.
    """
    (low, high), kind = frame.attrs["margin"], frame.attrs["kind"]
    symmetric = math.isclose(NULLS[kind] - low, high - NULLS[kind])
    # With Pair(a, b), the formula already says which level is subtracted.
    directed = (
        request.control is not None or request.pairs is not None or study.spec.family == PAIRED
    )
    if not (symmetric or directed):
        a, b = (show(label_text(frame[side].iloc[0])) for side in "ab")
        yield Note(
            "no-control",
            "The margin is not the same on both sides, and no control was named. So the later "
            f"level of each pair was tested against the earlier one: {a} against {b} as the "
            "standard. Name the standard with control= (--control).",
        )
    coarse = any(note.code == "few-values" for note in frame.attrs["notes"])
    at_zero = frame["equivalent"] & (frame["lower"] == 0) & (frame["upper"] == 0)
    if kind == "shift" and at_zero.any() and not coarse:
        yield Note(
            "tied-shift",
            "So many values are tied that a shift and both of its limits are 0. That can also "
            "happen when the treatments differ greatly in a part of the observations, as when most "
            "values are 0. Use kind='superiority'.",
        )
    if len(frame) > 1:
        yield Note(
            "not-adjusted",
            f"Each pair is tested at the level {request.alpha:g}, with no adjustment. That is "
            "correct if you claim that all the pairs are within the margin. If you claim it for "
            "only some of the pairs, divide alpha by the number of pairs.",
        )
