"""The tests of terms and trends: each is a projection of the cells' effects."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.special import fdtrc

from .._arrays import Array
from .._design.spec import REPEATED
from .._engine.relative_effects import anova_type
from .._engine.scores.polynomials import orthonormal
from .effects import FactorialFit, term_projection

_TRENDS = ("linear", "quadratic")


@dataclass(frozen=True)
class Test:
    """One row of a table.

    Attributes
    ----------
    kept
        The share of its plain variance that the term's own variance keeps. With none, the plain
        one stands in. With no plain one either, the statistic and the p-value are NaN.
    sign
        For one factor's own trend, its direction.
    """

    name: str
    term: tuple[int, ...]
    statistic: float
    df_num: float
    df_denom: float
    kept: float
    trend: str = ""
    sign: float = np.nan

    @property
    def pvalue(self) -> float:
        return float(fdtrc(self.df_num, self.df_denom, self.statistic))


def term_tests(fit: FactorialFit) -> list[Test]:
    study = fit.study
    if fit.exact_f is not None:
        return [Test(study.name((0,)), (0,), *fit.exact_f, fit.df, 1.0)]
    return [_test(fit, study.name(term), term, {}) for term in study.terms]


def trend_tests(fit: FactorialFit) -> list[Test]:
    """Each ordered factor's trends, and then whether they differ by each other factor."""
    study, found = fit.study, []
    for i, factor in enumerate(study.factors):
        if factor.scores is None:
            continue
        m = len(factor.scores)
        polynomials = orthonormal(factor.scores, np.ones(m), min(2, m - 1)) / np.sqrt(m)
        for term in (term for term in study.terms if i in term and len(term) <= 2):
            # If both are ordered, the factor whose trend it is goes last.
            both = all(study.factors[j].scores is not None for j in term)
            name = study.name(tuple(sorted(term, key=i.__eq__)) if both else term)
            for trend, contrast in zip(_TRENDS, polynomials, strict=False):
                sign = (
                    np.sign(contrast @ fit.means(term) @ fit.effects) if len(term) == 1 else np.nan
                )
                found.append(
                    _test(fit, name, term, {i: np.outer(contrast, contrast)}, trend, float(sign))
                )
    return found


def _test(
    fit: FactorialFit,
    name: str,
    term: tuple[int, ...],
    given: Mapping[int, Array],
    trend: str = "",
    sign: float = np.nan,
) -> Test:
    if fit.cell_shares is not None:
        return Test(name, term, *_exact_f(fit, term, given), 1.0, trend, sign)
    projection = term_projection(fit.study.shape, term, given)
    own, plain = (float(np.sum(projection * x)) for x in (fit.covariance, fit.plain))
    noise = 1e-12 * np.trace(fit.plain)
    if plain <= noise:
        return Test(name, term, np.nan, np.trace(projection), fit.df, 0.0, trend, sign)
    statistic, df = anova_type(
        fit.effects, fit.covariance if own > noise else fit.plain, projection
    )
    inside = fit.study.spec.family == REPEATED and not set(term).isdisjoint(fit.study.within)
    # Not infinity, as in the textbook: this holds the size with five subjects a group.
    df_denom = (fit.group_sizes - 1).sum() * df if inside else fit.df
    if stratum := fit.stratum(term):
        df, df_denom = round(df), stratum.df
    return Test(
        name, term, statistic, df, float(df_denom), own / plain * (own > noise), trend, sign
    )


def _exact_f(
    fit: FactorialFit, term: tuple[int, ...], given: Mapping[int, Array]
) -> tuple[float, float, float]:
    """F and its degrees of freedom, where the covariance is known up to its stratum's error."""
    parts = [
        # A trend's projection has one contrast.
        given[i][[np.argmax(np.diag(given[i]))]]
        if i in given
        else np.diff(np.eye(fit.study.shape[i]), axis=0)
        for i in term
    ]
    contrasts, stratum = reduce(np.kron, parts) @ fit.means(term), fit.stratum(term)
    assert stratum is not None
    found = contrasts @ fit.effects
    wald = found @ np.linalg.solve(contrasts @ stratum.covariance @ contrasts.T, found)
    return float(wald / len(found)), float(len(found)), float(stratum.df)
