"""The options of a fit, checked against the design."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _limits
from .._arrays import Array
from .._design.order import known_order
from .._design.spec import ONE_SAMPLE, PAIRED, Study
from .._engine.partition.ties import OWN_VARIANCE, TIES
from .._engine.scores.scores import RANK_SCORES, half_normal_scores
from .._errors import DataError, SmoothRankError
from .._formula.terms import quote
from .._input.spelling import label_text
from .._messages import check_choice, check_count, check_workers, listing, show
from .block_scores import BLOCK_SCORES, ZEROS, check_design

SCORES = (*RANK_SCORES, "integers", "values", "fligner", *BLOCK_SCORES)
ALTERNATIVES = ("two-sided", "increasing", "decreasing", "peak", "valley")
# Other words for them: R's and SciPy's.
SIDES = {"greater": "increasing", "less": "decreasing", "two.sided": "two-sided"}
METHODS = ("asymptotic", "exact", "montecarlo", "auto")
ORDER, DEGREE, RESAMPLES = 3, 2, 9999


@dataclass(frozen=True, eq=False)
class Options:
    """``scores`` is a name, "given" or "nominal"; ``numbers`` are the categories' scores.

    With ``location_only`` there are no later rows and no total. ``auto`` stays set once a fit has
    replaced the method "auto" by the one that it chose.
    """

    scores: str
    numbers: Array | None
    order: int
    degree: int
    ties: str
    alternative: str
    method: str
    n_resamples: int
    zeros: str = "drop"
    location_only: bool = False
    auto: bool = False
    workers: int = 1

    @property
    def on_ranks(self) -> bool:
        return self.scores in RANK_SCORES

    @property
    def umbrella(self) -> bool:
        return self.alternative in ("peak", "valley")


def check_options(
    study: Study,
    scores: Any = None,
    order: Any = ORDER,
    degree: Any = DEGREE,
    ties: Any = "pirie",
    alternative: Any = "two-sided",
    method: Any = "asymptotic",
    n_resamples: Any = RESAMPLES,
    zeros: Any = "drop",
    workers: Any = 1,
) -> Options:
    """Raise for an option that is not known, or that cannot apply."""
    name, numbers = _scores(study, scores)
    side = check_alternative(alternative)
    options = Options(
        name,
        numbers,
        check_count("order", order, _limits.ORDER),
        check_count("degree", degree, _limits.DEGREE),
        check_choice("ties", ties, TIES),
        side,
        check_choice("method", method, METHODS),
        check_count("n_resamples", n_resamples, _limits.RESAMPLES),
        check_choice("zeros", zeros, ZEROS),
        study.spread or name in BLOCK_SCORES or study.spec.family == PAIRED,
        method == "auto",
        check_workers(workers),
    )
    spec = study.spec
    if options.scores == "nominal" and options.order != ORDER:
        raise _nominal("order")
    if options.location_only and options.order not in (1, ORDER):
        raise SmoothRankError("This test has the location row only. Leave order out.")
    if options.zeros != "drop" and name != "signed-ranks":
        raise SmoothRankError(
            "zeros says how signed ranks treat a pair with no difference, and this test has none. "
            "Leave it out, or use scores='signed-ranks'."
        )
    if options.ties not in OWN_VARIANCE and not options.on_ranks:
        raise SmoothRankError(
            f"ties={ties!r} takes the variance of untied ranks, so it needs treatments compared on "
            f"one of the scores {listing(RANK_SCORES)}. Leave ties out."
        )
    for option, value, given in (
        ("alternative", alternative, options.alternative != "two-sided"),
        ("degree", degree, degree != DEGREE),
    ):
        if given and options.scores == "nominal":
            raise _nominal(option)
        if given and not spec.ordered:
            cure = _ordering(study, option, value)
            raise SmoothRankError(f"{option}={show(value)} needs ordered treatments. {cure}")
    if options.umbrella and (len(spec.levels) < 3 or options.degree < 2):
        raise SmoothRankError(
            f"alternative={alternative!r} needs three or more treatments and degree=2 or more; "
            f"found {len(spec.levels)} and degree={degree}. Use 'increasing' or 'decreasing'."
        )
    return options


def check_alternative(alternative: Any) -> str:
    """Our word for it, given that or another program's."""
    side = check_choice("alternative", alternative, (*ALTERNATIVES, *SIDES))
    return SIDES.get(side, side)


def _ordering(study: Study, option: str, value: Any) -> str:
    """The whole call that gives the treatments an order."""
    spec, terms = study.spec, study.terms
    if spec.treatment is None:
        return "Leave it out of a one-sample test; order sets the number of components."
    levels = [x if isinstance(x, str | int | float) else label_text(x) for x in spec.levels]
    meaning = "the levels from lowest to highest"
    if len(levels) == 2 and value in ("greater", "increasing", "less", "decreasing"):
        way = "higher" if value in ("greater", "increasing") else "lower"
        meaning = (
            f"which tests that {show(levels[1])} is {way} than {show(levels[0])}; swap them for "
            "the reverse"
        )
    if terms is None:
        return (
            f"Make the model with ordered=True (--ordered). The order is then {listing(levels)}: "
            f"{meaning}."
        )
    if len(terms.treatment) > 1:
        return "Combinations have no order: make one column of them, and write C(column, ordered)."
    evident = len(levels) > 2 and known_order(spec.levels) is not None
    listed = "" if evident or len(levels) > 12 else f", levels={levels}"
    blocks = ":".join(quote(factor.column) for factor in terms.block)
    formula = (
        f"{terms.response.text} ~ C({quote(spec.treatment)}, "
        f"ordered{listed}){' | ' * bool(blocks)}{blocks}"
    )
    return (
        f"Write sr.fit({formula!r}, data, {option}={value!r}), "
        f"{meaning if len(levels) == 2 else 'with ' + meaning}."
    )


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


def fixed_seed(rng: Any) -> int:
    """A seed from which work can be repeated later: ``rng`` itself, or one drawn from it."""
    random, seed = generator(rng)
    return int(random.integers(2**32)) if seed is None else seed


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
        scores = "signed-ranks" if study.spec.family == PAIRED else scores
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
    if name in BLOCK_SCORES:
        check_design(study, name)
        return name, None
    if study.pair is not None and name in ("integers", "given"):
        raise SmoothRankError(
            "A pair of numbers has no categories to score. Use scores='signed-ranks', 'ranks' for "
            "the sign test, or 'values' for the mean difference."
        )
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
