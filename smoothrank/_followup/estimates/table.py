"""Builds the table of estimates and intervals for the selected pairs."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from ... import _limits
from ..._design.spec import PAIRED, Study
from ..._engine.layout import Layout
from ..._engine.null.tails import Progress, silent
from ..._engine.two_samples import PairLayouts
from ..._errors import DataError, SmoothRankError
from ..._fit.analysis import ALPHA, Analysis
from ..._fit.block_scores import measured
from ..._fit.result_tables import treatment_index
from ..._input.spelling import label_text
from ..._messages import check_flag, check_share
from ..._notes import Note, gravest_first
from ..._options import Declared, option
from ..pairs.selection import select_pairs
from . import Estimate
from .cautions import disagreement, estimate_notes
from .shares import category_shares, odds_ratio, risk_difference
from .shift import shift
from .superiority import adjusted_superiority, doubled, positive_share, superiority

EstimateKind = Literal[
    "superiority", "shift", "risk-difference", "odds-ratio", "rank-biserial", "share"
]
Estimator = Callable[[Layout, float], Estimate | None]
# For each kind of estimate that compares a pair, its value if the two treatments do not differ.
NULLS = {
    "superiority": 0.5,
    "shift": 0.0,
    "risk-difference": 0.0,
    "odds-ratio": 1.0,
    "rank-biserial": 0.0,
}


@dataclass(frozen=True, eq=False)
class Estimating(Declared):
    """The options of one call of `SmoothRankResults.estimates`, which describes each of them."""

    kind: EstimateKind | None = option(None, EstimateKind)
    control: Any = option(None)
    pairs: Any = option(None)
    alpha: float = option(ALPHA, check_share)
    simultaneous: bool = option(
        False,
        check_flag,
        "widen the intervals so that the confidence level applies to all of them together",
        reads="switch",
    )


def estimates(analysis: Analysis, request: Estimating, progress: Progress = silent) -> pd.DataFrame:
    """The table of estimates and their limits.

    Its ``attrs`` say what kind of estimate it is, and contain any notes.
    """
    if analysis.one_sample and request.kind in (None, "share"):
        return _one_sample(analysis.study, request)
    return pair_estimates(analysis, request.kind or "superiority", request, progress)[0]


def _one_sample(study: Study, request: Estimating) -> pd.DataFrame:
    """A row for each category, with its share."""
    assert study.frequencies is not None
    if request.control is not None or request.pairs is not None:
        raise SmoothRankError(
            "One sample has a share for each category, and no pairs. Leave out control and pairs."
        )
    levels = study.spec.levels
    alpha = request.alpha / len(levels) if request.simultaneous else request.alpha
    rows = [x[:3] for x in category_shares(study.frequencies.counts, alpha)]
    frame = pd.DataFrame(rows, columns=["estimate", "lower", "upper"])
    frame.insert(0, "a", pd.Index(list(levels), tupleize_cols=False))
    frame.attrs = _attrs(study, "share", request, ())
    return frame


def pair_estimates(
    analysis: Analysis, kind: str, request: Estimating, progress: Progress
) -> tuple[pd.DataFrame, list[Estimate]]:
    """The table with a row for each pair, and the `Estimate` behind each row."""
    study, alpha = analysis.study, request.alpha
    estimator = estimator_of(analysis, kind)
    chosen = select_pairs(study.spec.levels, request.control, request.pairs, _limits.PAIRS_ALONE)
    alpha_each = alpha / len(chosen.a) if request.simultaneous else alpha
    layouts, by_pair, matched = PairLayouts(study.layout), [], set()
    with progress("estimates", len(chosen.a)) as tick:
        for a, b in zip(chosen.a, chosen.b, strict=True):
            pair = layouts.of(a, b)
            by_pair.append(pair and estimator(pair, alpha_each))
            if pair and kind == "risk-difference":
                matched.add(pair.complete)
            tick(1)
    why = "no block contains both levels" + (
        "" if kind in ("shift", "superiority", "risk-difference") else " with different responses"
    )
    why = why if study.blocked else "all observations of both levels have the same response"
    if study.covariates:
        why = (
            "the two levels have too few rows together, or their values of a covariate do not "
            "overlap"
        )
    chosen, notes = replace(chosen, every=False).without(np.array([not x for x in by_pair]), why)
    available = [x for x in by_pair if x]
    rows = np.array([x[:4] for x in available], dtype=np.float64)
    notes += estimate_notes(analysis, kind, chosen, rows)
    if len(study.spec.levels) == 2 and alpha == ALPHA:
        notes += disagreement(analysis, kind, NULLS[kind], rows[0])
    levels = treatment_index(analysis)
    columns = dict(zip(("estimate", "lower", "upper"), rows.T, strict=False))
    frame = pd.DataFrame({"a": levels[chosen.a], "b": levels[chosen.b], **columns})
    frame.attrs = _attrs(study, kind, request, notes)
    if kind == "risk-difference":
        unmatched = "strata" if study.blocked else "groups"
        frame.attrs["designs"] = tuple("pairs" if x else unmatched for x in sorted(matched))
    return frame, available


def _attrs(study: Study, kind: str, request: Estimating, notes: Iterable[Note]) -> dict[str, Any]:
    """The ``attrs`` of a table of estimates, from which reports and plots describe it."""
    has_event = study.two_valued or kind == "odds-ratio"
    return {
        "kind": kind,
        "quantity": asdict(study.quantity),
        "factor": None if study.spec.family == PAIRED else study.spec.treatment,
        "matched": study.blocked and not (study.has_repeats or study.covariates),
        "event": label_text(study.plain.scale.index()[-1]) if has_event else None,
        "covariates": study.covariates.names if study.covariates else (),
        "at": {name: label_text(level) for name, level in study.handling.at},
        "adjusted": study.covariates is not None,
        "alpha": request.alpha,
        "simultaneous": request.simultaneous,
        "notes": gravest_first(notes),
        **study.origin.attrs,
    }


def shown_estimate(analysis: Analysis) -> pd.DataFrame | None:
    """For two treatments, the estimate that belongs to the test, if there is one.

    A response with two values has the risk difference. Signed ranks have the rank-biserial
    correlation, and other tests on the ranks of the response have the superiority. A test of
    means, of spread or of quantiles has none.
    """
    study, options = analysis.study, analysis.options
    signed = options.scores == "signed-ranks"
    on_ranks = options.on_ranks or signed or study.covariates
    if len(study.spec.levels) != 2 or study.scale.kind == "quantiles" or not can_estimate(analysis):
        return None
    if study.quantity.kind == "share" and not study.covariates:
        return estimates(analysis, Estimating("risk-difference"))
    if not on_ranks:
        return None
    # With a covariate, the data may not allow an estimate.
    with contextlib.suppress(DataError):
        return estimates(analysis, Estimating("rank-biserial" if signed else "superiority"))
    return None


def can_estimate(analysis: Analysis) -> bool:
    """Whether the data have treatments, and the responses of each block are known."""
    study = analysis.study
    return study.layout.repeats == 1 and not analysis.one_sample


def estimator_of(analysis: Analysis, kind: str) -> Estimator:
    """The function that computes this kind of estimate for one pair.

    It raises SmoothRankError or DataError if that kind cannot apply to the fit.
    """
    study, scale = analysis.study, analysis.study.scale
    if analysis.one_sample:
        raise SmoothRankError(
            "This compares treatments, which one sample does not have. estimates() with no kind "
            "gives each category's share. For paired data write 'Pair(after, before) ~ 1'."
        )
    if not can_estimate(analysis):
        raise SmoothRankError(
            "Estimates need the responses in each block, which a table of rank counts does not "
            "contain. Give the data of each block to from_formula or from_wide."
        )
    if kind == "share":
        raise SmoothRankError(
            "kind='share' is for the categories of one sample, 'y ~ 1'. To compare the shares of "
            "treatments, use kind='risk-difference'."
        )
    if kind == "rank-biserial":
        if not study.blocked or study.has_repeats or study.covariates:
            return partial(doubled, estimator_of(analysis, "superiority"))
        measured(
            study,
            "In blocks, the rank-biserial correlation ranks the differences, so it",
            "kind='superiority'",
        )
        share = partial(positive_share, study, analysis.options.zeros)
        return partial(doubled, share)
    if study.covariates:
        if kind != "superiority":
            study.refuse_covariates(f"kind={kind!r}", "kind='superiority' is adjusted.")
        return partial(adjusted_superiority, variables=study.covariates.variables)
    if kind == "risk-difference":
        study.refuse_more_values(
            "A risk difference", "Use kind='superiority', or cut it in two, as with median(y)."
        )
        return risk_difference
    if kind == "odds-ratio":
        if study.layout.n_categories != 2:
            raise DataError(
                f"An odds ratio needs a response with two values, and {study.spec.response} has "
                "more. Cut it in two, as with median(y), or use kind='superiority'."
            )
        return odds_ratio
    if scale.kind == "nominal":
        raise DataError(
            f"kind={kind!r} needs an ordered response. Write C(y, ordered), or for two categories "
            "use kind='risk-difference' or 'odds-ratio'."
        )
    if kind == "superiority":
        return superiority
    numbers, error = measured(study, "A shift", "kind='superiority'")
    if study.has_repeats or study.handling.replicates == "mean-rank":
        raise DataError(
            "A shift needs one value of each treatment in a block, in the response's own units. "
            "Fit with replicates='mean' or 'median', or use kind='superiority'."
        )
    tolerance = 4 * float(np.median(error)) + 4e-16 * float(np.median(np.abs(numbers)))
    return partial(shift, numbers=numbers, error=error, tolerance=tolerance, matched=study.blocked)
