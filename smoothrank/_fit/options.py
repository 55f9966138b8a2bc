"""The options of a fit, checked against the design."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _limits
from .._arrays import Array
from .._design.spec import ONE_SAMPLE, Study
from .._engine.partition.ties import OWN_VARIANCE, TIES
from .._engine.scores.scores import RANK_SCORES, half_normal_scores
from .._errors import DataError, SmoothRankError
from .._formula.terms import quote
from .._messages import check_choice, check_count, listing, show

SCORES = (*RANK_SCORES, "integers", "values", "fligner")
ALTERNATIVES = ("two-sided", "increasing", "decreasing", "peak", "valley")
METHODS = ("asymptotic", "exact", "montecarlo")
ORDER, DEGREE, RESAMPLES = 3, 2, 9999


@dataclass(frozen=True, eq=False)
class Options:
    """``scores`` is a name, "given" or "nominal"; ``numbers`` are the categories' scores."""

    scores: str
    numbers: Array | None
    order: int
    degree: int
    ties: str
    alternative: str
    method: str
    n_resamples: int

    @property
    def on_ranks(self) -> bool:
        return self.scores in RANK_SCORES

    @property
    def umbrella(self) -> bool:
        return self.alternative in ("peak", "valley")


def check_options(
    study: Study,
    scores: Any,
    order: Any,
    degree: Any,
    ties: Any,
    alternative: Any,
    method: Any,
    n_resamples: Any,
) -> Options:
    """Raise for an option that is not known, or that cannot apply."""
    options = Options(
        *_scores(study, scores),
        check_count("order", order, _limits.ORDER),
        check_count("degree", degree, _limits.DEGREE),
        check_choice("ties", ties, TIES),
        check_choice("alternative", alternative, ALTERNATIVES),
        check_choice("method", method, METHODS),
        check_count("n_resamples", n_resamples, _limits.RESAMPLES),
    )
    spec = study.spec
    if options.scores == "nominal" and options.order != ORDER:
        raise _nominal("order")
    if study.spread and options.order not in (1, ORDER):
        raise SmoothRankError(f"{spec.response} has the location row only. Leave order out.")
    if options.ties not in OWN_VARIANCE and not options.on_ranks:
        raise SmoothRankError(
            f"ties={ties!r} takes the variance of untied ranks, so it needs treatments compared on "
            f"one of the scores {listing(RANK_SCORES)}. Leave ties out."
        )
    for name, value, default in (
        ("alternative", alternative, "two-sided"),
        ("degree", degree, DEGREE),
    ):
        if value != default and options.scores == "nominal":
            raise _nominal(name)
        if value != default and not spec.ordered:
            cure = (
                "Leave it out of a one-sample test; order sets the number of components."
                if spec.treatment is None
                else f"Write C({quote(spec.treatment)}, ordered) in the formula."
            )
            raise SmoothRankError(f"{name}={show(value)} needs ordered treatments. {cure}")
    if options.umbrella and (len(spec.levels) < 3 or options.degree < 2):
        raise SmoothRankError(
            f"alternative={alternative!r} needs three or more treatments and degree=2 or more; "
            f"found {len(spec.levels)} and degree={degree}. Use 'increasing' or 'decreasing'."
        )
    return options


def generator(rng: Any) -> tuple[np.random.Generator, int | None]:
    """A generator as SciPy's ``rng`` gives it, and the seed that repeats it if there is one."""
    if rng is None:
        rng = secrets.randbits(32)
    if isinstance(rng, np.random.RandomState):
        rng = rng.randint(2**31, size=4)
    try:
        return np.random.default_rng(rng), int(rng) if isinstance(rng, int | np.integer) else None
    except (TypeError, ValueError):
        raise SmoothRankError(
            f"rng must be None, a whole number from 0 or a numpy Generator; got {show(rng)}."
        ) from None


def _nominal(option: str) -> SmoothRankError:
    return SmoothRankError(
        f"A nominal response has only the test of general association, so {option} cannot apply. "
        "Leave it out, or write C(y, ordered) if the categories have an order."
    )


def _scores(study: Study, scores: Any) -> tuple[str, Array | None]:
    scale, one_sample = study.scale, study.spec.family == ONE_SAMPLE
    if scale.kind == "nominal":
        if scores is not None:
            raise _nominal("scores")
        return "nominal", None
    if scores is None:
        counted = one_sample or scale.kind == "quantiles"
        scores = "values" if study.spread else "integers" if counted else "ranks"
    name = check_choice("scores", scores, SCORES) if isinstance(scores, str) else "given"
    if study.spread and name not in ("values", "fligner"):
        raise SmoothRankError(
            f"{study.spec.response} takes scores='values' (Brown-Forsythe) or 'fligner' "
            f"(Fligner-Killeen); got {show(scores)}."
        )
    if name == "fligner":
        if not study.spread:
            raise SmoothRankError("scores='fligner' compares spread. Write 'spread(y) ~ g'.")
        return name, half_normal_scores(study.layout)
    if name in RANK_SCORES:
        if one_sample:
            raise SmoothRankError(
                f"scores={name!r} needs treatments to rank. For one sample use 'integers', "
                "'values' or a score for each category."
            )
        return name, None
    if name == "integers":
        return name, np.arange(1.0, len(scale.labels) + 1)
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
            f"scores must be one of {listing(SCORES)}, or a list with a number for each category "
            f"of the response; got {show(scores)}."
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
