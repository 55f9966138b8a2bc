"""A factorial fit as labelled tables."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtri, stdtrit

from .._design.description import description
from .._design.factorial.study import FactorialStudy
from .._engine.relative_effects import satterthwaite
from .._errors import SmoothRankError
from .._fit.result_tables import in_order
from .._messages import check_share, listing, nearest, show
from .fit import FactorialFit
from .tests import Test, means_matrix, term_tests, trend_tests

_COLUMNS = ("statistic", "df_num", "df_denom", "pvalue")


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
    """A term's relative effects, with limits on the logit scale so that they stay in 0 to 1."""
    factors, z = find_term(fit.study, term), -ndtri(check_share("alpha", alpha) / 2)
    weights = means_matrix(fit.study.shape, factors)
    if fit.strata:
        # A large plot's error has few degrees of freedom. Every level has the same.
        parts = np.array([weights[0] @ x.covariance @ weights[0] for x in fit.strata])
        z = -stdtrit(satterthwaite(parts, fit.group_sizes), alpha / 2)
    # Adjusted for rows and columns, an effect can pass the ends.
    effect, se = weights @ fit.effects, np.sqrt(fit.variance_of(weights))
    inside = np.clip(effect, 1e-9, 1 - 1e-9)
    reach = z * se / (inside * (1 - inside))
    columns = {
        "n": np.rint((weights > 0) @ fit.counts).astype(np.int64),
        "effect": effect,
        "se": se,
        "lower": np.minimum(expit(logit(inside) - reach), effect),
        "upper": np.maximum(expit(logit(inside) + reach), effect),
    }
    return pd.DataFrame(columns, level_index(fit.study, factors))


def describe(fit: FactorialFit) -> pd.DataFrame:
    return pd.DataFrame(
        description(fit.study.responses), level_index(fit.study, find_term(fit.study, None))
    )


def find_term(study: FactorialStudy, term: Any, option: str = "term") -> tuple[int, ...]:
    """The factors that a term names, in its order; all of them for None."""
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


def level_index(study: FactorialStudy, term: tuple[int, ...]) -> pd.Index:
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
