"""Builds the labelled tables of a fit with several factors."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtri, stdtrit

from .._arrays import Array
from .._design.description import description
from .._design.factorial.study import FactorialStudy
from .._design.spec import REPEATED
from .._engine.relative_effects import satterthwaite
from .._errors import SmoothRankError
from .._fit.result_tables import in_order
from .._messages import check_share, listing, nearest, show
from .effects import FactorialFit, quadratic
from .tests import Test, term_tests, trend_tests

_COLUMNS = ("statistic", "df_num", "df_denom", "pvalue")
# A standard error under this is zero, apart from rounding error.
NO_ERROR = 1e-11


def anova(fit: FactorialFit) -> pd.DataFrame:
    tests = term_tests(fit)
    return pd.DataFrame(_columns(fit, tests), pd.Index([test.name for test in tests], name="term"))


def trends(fit: FactorialFit) -> pd.DataFrame | None:
    tests = trend_tests(fit)
    if not tests:
        return None
    index = in_order([(test.name, test.trend) for test in tests], ["term", "trend"])
    return pd.DataFrame(
        {"z": [x.sign * np.sqrt(x.statistic) for x in tests], **_columns(fit, tests)}, index
    )


def effects(fit: FactorialFit, term: Any = None, alpha: Any = 0.05) -> pd.DataFrame:
    """The relative effects of a term's levels, with their standard errors and limits.

    The limits are computed on the logit scale, so that they stay between 0 and 1.
    """
    factors, z = find_term(fit.study, term), -ndtri(check_share("alpha", alpha) / 2)
    weights = fit.means(factors)
    if fit.strata:
        # The error of a large plot has few degrees of freedom, so the quantile is taken from t.
        parts = np.array([quadratic(x.covariance, weights) for x in fit.strata])
        z = -stdtrit([satterthwaite(x, fit.group_sizes) for x in parts.T], alpha / 2)
    # After the adjustment for rows and columns, an effect can be below 0 or above 1.
    effect, se = weights @ fit.effects, np.sqrt(fit.variance_of(weights))
    inside = np.clip(effect, 1e-9, 1 - 1e-9)
    half_width = z * se / (inside * (1 - inside))
    lower = np.minimum(expit(logit(inside) - half_width), effect)
    upper = np.maximum(expit(logit(inside) + half_width), effect)
    if not fit.pools:
        # The estimated variance comes only from the values at which the cells overlap. A share w of
        # a cell's population may be missing from the sample, and could have any value. The limits
        # are widened to allow for that. w is Wilson's upper limit for 0 events in n trials.
        least, w = _least_effects(fit, weights), z**2 / (_independent_units(fit, weights) + z**2)
        most, apart = 1 - least, se < NO_ERROR
        lower = np.minimum(lower, (1 - w) * np.where(apart, effect, most) + w * least)
        upper = np.maximum(upper, (1 - w) * np.where(apart, effect, least) + w * most)
    columns = {
        "n": np.rint((weights > 0) @ fit.counts).astype(np.int64),
        "effect": effect,
        "se": se,
        "lower": lower,
        "upper": upper,
    }
    return pd.DataFrame(columns, level_index(fit.study, factors))


def _shares(fit: FactorialFit) -> Array:
    """Each cell's weight in the mean distribution with which every cell is compared."""
    sizes = fit.counts if fit.study.spec.family == REPEATED else np.ones(len(fit.counts))
    return sizes / sizes.sum()


def _least_effects(fit: FactorialFit, weights: Array) -> Array:
    """The lowest effect that each level can have.

    It is the effect if the level's cells lie below all the others, with its smallest cell lowest.
    """
    shares = _shares(fit)
    order = np.argsort(shares)
    level_shares = (weights[:, order] > 0) * shares[order]
    return (weights[:, order] * (level_shares.cumsum(axis=1) - level_shares / 2)).sum(axis=1)


def _independent_units(fit: FactorialFit, weights: Array) -> Array:
    """The effective number of independent units in each level, or in the rest if that is fewer.

    The visits of one subject count as one unit.
    """
    rest, member = (weights == 0) * _shares(fit), fit.groups[:, None] == np.unique(fit.groups)
    sides = weights, rest / rest.sum(axis=1, keepdims=True)
    variances = [((side / np.sqrt(fit.counts) @ member) ** 2).sum(axis=1) for side in sides]
    return 1 / np.maximum(*variances)


def describe(fit: FactorialFit) -> pd.DataFrame:
    return pd.DataFrame(
        description(fit.study.responses), level_index(fit.study, find_term(fit.study, None))
    )


def find_term(study: FactorialStudy, term: Any, option: str = "term") -> tuple[int, ...]:
    """The positions of the factors in the user's ``term``, in its order; all factors for None.

    ``option`` is the name of the option, for the error message.
    """
    names = [factor.name for factor in study.factors]
    if term is None:
        return tuple(range(len(names)))
    orders = (
        order
        for k in range(len(names))
        for order in itertools.permutations(range(len(names)), k + 1)
    )
    for order in orders:
        if str(term).replace("`", "") in (study.name(order), " : ".join(names[i] for i in order)):
            return order
    raise SmoothRankError(
        f"{option}={show(term)} is not a factor of this fit.{nearest(term, names)} The factors "
        f"are {listing(names)}; join several with a colon."
    )


def plotted_factors(study: FactorialStudy, term: Any) -> tuple[int, ...]:
    """The factors of a plot. The last one goes on the horizontal axis.

    If ``term`` is None, that is an ordered factor if there is one. The next choice is a factor
    within subjects, and then the factor with the most levels.
    """
    factors = find_term(study, term)
    if term is not None:
        return factors

    def suits_the_axis(i: int) -> tuple[bool, bool, int]:
        return study.factors[i].scores is not None, i in study.within, study.shape[i]

    return tuple(sorted(factors, key=suits_the_axis))


def level_index(study: FactorialStudy, term: tuple[int, ...]) -> pd.Index:
    """The index of a term's levels; a MultiIndex if the term has several factors."""
    levels = [
        pd.Index(study.factors[i].labels, name=study.factors[i].name, tupleize_cols=False)
        for i in term
    ]
    if len(levels) == 1:
        return levels[0]
    codes = np.indices([len(level) for level in levels]).reshape(len(levels), -1)
    return pd.MultiIndex(levels, codes, names=[level.name for level in levels])


def _columns(fit: FactorialFit, tests: list[Test]) -> dict[str, list[Any]]:
    columns = {name: [float(getattr(test, name)) for test in tests] for name in _COLUMNS}
    strata = [x.name for test in tests if (x := fit.stratum(test.term))]
    return {**columns, "stratum": strata} if strata else columns
