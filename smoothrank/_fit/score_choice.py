"""Chooses the scores of a study: its default, the scores that the user names, or given numbers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._arrays import Array
from .._design.spec import ONE_SAMPLE, ONE_WAY, PAIRED, Study
from .._errors import DataError, SmoothRankError
from .._messages import in_words, listing, show
from .named_tests import Kind
from .scorings import SCORINGS, Scoring, design_kind, score_names


def choose_scores(study: Study, scores: Any) -> tuple[str, Array | None]:
    """Check the option ``scores``, and return its key in `SCORINGS` and the categories' scores.

    The categories' scores are None if the scores come from ranks, or if the response is nominal.
    """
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
    _check_design(study, scoring, scores)
    if scoring.on_ranks or scoring.of_runs:
        return name, None
    if scoring.of_categories:
        return name, scoring.score_categories(study)
    numbers = scale.numbers() if name == "values" else _given(study, scores)
    if numbers is None:
        raise DataError(
            f"scores='values' needs a numeric response, but its categories are "
            f"{listing(scale.labels)}. Use scores='integers', or give a score for each."
        )
    if not np.isfinite(numbers).all() or numbers.min() == numbers.max():
        raise DataError(
            f"With scores={show(scores)} the scores must be finite and not all equal. Use "
            "scores='ranks', which ranks an infinite value as the highest or the lowest."
        )
    return name, -numbers if scale.reverse else numbers


def _default(study: Study) -> str:
    if study.spec.family == PAIRED:
        return "signed-ranks"
    if study.spread:
        return "values"
    has_categories = study.spec.family == ONE_SAMPLE or study.scale.kind == "quantiles"
    return "integers" if has_categories else "ranks"


def _check_design(study: Study, scoring: Scoring, scores: Any) -> None:
    """Raise SmoothRankError if the scores cannot be used in the study's design."""
    kind = design_kind(study)
    if kind in scoring.suits.kinds:
        return
    if kind != "spread":
        raise SmoothRankError(f"scores={show(scores)} {scoring.suits.refusal}")
    choices = []
    for name in score_names(lambda other: kind in other.suits.kinds):
        test = Kind(ONE_WAY, name, two_levels=False, binary=False, spread=True).test(0)
        choices.append(f"{name!r} ({test.name})")
    raise SmoothRankError(
        f"{study.spec.response} takes scores={in_words(choices, last='or')}; got {show(scores)}."
    )


def _given(study: Study, scores: Any) -> Array:
    """Check the user's list of scores, and return it in the order of the ranks.

    The user lists one score for each category, from the lowest category to the highest.
    """
    scale = study.scale
    try:
        if isinstance(scores, Mapping | set):
            raise TypeError
        numbers = np.array(scores, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = np.array(0.0)
    if numbers.ndim != 1:
        raise SmoothRankError(
            f"scores must be one of {listing(score_names(), 20)}, or a list with a number "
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
