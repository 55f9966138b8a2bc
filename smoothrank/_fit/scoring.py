"""Which scores a study gets: its default, a named choice that suits it, or the user's numbers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from .._arrays import Array
from .._design.spec import ONE_SAMPLE, PAIRED, Study
from .._engine.scores.scores import RANK_SCORES
from .._errors import DataError, SmoothRankError
from .._messages import listing, show
from .named_tests import SCORINGS, ScoreName


def choose_scores(study: Study, scores: Any) -> tuple[str, Array | None]:
    """A key of `SCORINGS`, and the categories' scores unless they come from ranks."""
    scale = study.scale
    if scale.kind == "nominal":
        return "nominal", None
    if study.covariates:
        if not (scores is None or (isinstance(scores, str) and scores == "ranks")):
            study.refuse_covariates(f"scores={show(scores)}", "Leave scores out.")
        return "residuals", None
    scores = _default(study) if scores is None else scores
    name = scores if isinstance(scores, str) else "given"
    scoring = SCORINGS[name]
    if reason := _unsuited(study, name, scores):
        raise SmoothRankError(reason)
    if name in RANK_SCORES or scoring.per_run:
        return name, None
    if scoring.per_category:
        return name, scoring.per_category(study)
    numbers = scale.numbers() if name == "values" else _given(study, scores)
    if numbers is None:
        raise DataError(
            f"scores='values' needs a numeric response, but its categories are "
            f"{listing(scale.labels)}. Use scores='integers', or give a score for each."
        )
    if not np.isfinite(numbers).all() or numbers.min() == numbers.max():
        raise DataError(
            f"With scores={show(scores)} the scores must be finite and not all equal. "
            "Use scores='ranks', which takes infinity as an extreme."
        )
    return name, -numbers if scale.reverse else numbers


def _default(study: Study) -> str:
    if study.spec.family == PAIRED:
        return "signed-ranks"
    if study.spread:
        return "values"
    counted = study.spec.family == ONE_SAMPLE or study.scale.kind == "quantiles"
    return "integers" if counted else "ranks"


def _unsuited(study: Study, name: str, scores: Any) -> str | None:
    """Why a study cannot have these scores, if it cannot."""
    if study.spread and name not in ("values", "fligner"):
        return (
            f"{study.spec.response} takes scores='values' (Brown-Forsythe) or 'fligner' "
            f"(Fligner-Killeen); got {show(scores)}."
        )
    if name == "fligner" and not study.spread:
        return "scores='fligner' compares spread. Write 'spread(y) ~ g'."
    if SCORINGS[name].per_run and (not study.blocked or study.layout.repeats > 1):
        return (
            f"scores={name!r} needs the responses in each block. Write 'y ~ g | block', or "
            "'Pair(after, before) ~ 1' for two columns."
        )
    if study.pair is not None and name in ("integers", "given"):
        return (
            "A pair of numbers has no categories to score. Use scores='signed-ranks', 'ranks' for "
            "the sign test, or 'values' for the mean difference."
        )
    if name in RANK_SCORES and study.spec.family == ONE_SAMPLE:
        return (
            f"scores={name!r} needs treatments to rank. For one sample use 'integers', "
            "'values' or a score for each category."
        )
    return None


def _given(study: Study, scores: Any) -> Array:
    """A score for each category, given from the lowest up, put in rank order."""
    scale = study.scale
    try:
        if isinstance(scores, Mapping | set):
            raise TypeError
        numbers = np.array(scores, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = np.array(0.0)
    if numbers.ndim != 1:
        raise SmoothRankError(
            f"scores must be one of {listing(get_args(ScoreName), 20)}, or a list with a number "
            f"for each category of the response; got {show(scores)}."
        )
    if scale.slots is not None and len(numbers) == scale.n_declared:
        return numbers[scale.slots]
    if len(numbers) != len(scale.labels):
        labels = scale.labels[::-1] if scale.reverse else scale.labels
        raise SmoothRankError(
            f"scores has {len(numbers)} numbers, but the response has {len(labels):,} categories: "
            f"{listing(labels)}. Give one score for each, in that order."
        )
    return numbers[::-1] if scale.reverse else numbers
