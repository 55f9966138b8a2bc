"""The tests of terms and trends. Each tests whether a projection of the cells' effects is zero."""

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
    """The test of one term or one trend, which is one row of a table.

    Attributes
    ----------
    kept
        The term's estimated variance, as a share of its variance under `FactorialFit.plain`. If it
        is zero, the test uses the plain variance. If that is zero too, the statistic and the
        p-value are NaN.
    trend
        The name of the trend, or "" for the test of a whole term.
    sign
        The direction of the trend of a single factor. It is NaN for other tests.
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
        statistic, df_num = fit.exact_f
        return [
            Test(
                name=study.name((0,)),
                term=(0,),
                statistic=statistic,
                df_num=df_num,
                df_denom=fit.df,
                kept=1.0,
            )
        ]
    return [_test(fit, study.name(term), term, {}) for term in study.terms]


def trend_tests(fit: FactorialFit) -> list[Test]:
    """Test each ordered factor's trends, and whether they differ by each other factor."""
    study, tests = fit.study, []
    for i, factor in enumerate(study.factors):
        if factor.scores is None:
            continue
        m = len(factor.scores)
        polynomials = orthonormal(factor.scores, np.ones(m), min(2, m - 1)) / np.sqrt(m)
        for term in (term for term in study.terms if i in term and len(term) <= 2):
            # If both factors are ordered, the name ends with the factor whose trend is tested.
            both = all(study.factors[j].scores is not None for j in term)
            name = study.name(tuple(sorted(term, key=i.__eq__)) if both else term)
            for trend, contrast in zip(_TRENDS, polynomials, strict=False):
                sign = (
                    np.sign(contrast @ fit.means(term) @ fit.effects) if len(term) == 1 else np.nan
                )
                tests.append(
                    _test(
                        fit=fit,
                        name=name,
                        term=term,
                        given={i: np.outer(contrast, contrast)},
                        trend=trend,
                        sign=float(sign),
                    )
                )
    return tests


def _test(
    fit: FactorialFit,
    name: str,
    term: tuple[int, ...],
    given: Mapping[int, Array],
    trend: str = "",
    sign: float = np.nan,
) -> Test:
    """Test one term. For a trend, ``given`` has the trend's projection for the ordered factor."""
    if fit.cell_shares is not None:
        statistic, df, df_denom = _exact_f(fit, term, given)
        return Test(
            name=name,
            term=term,
            statistic=statistic,
            df_num=df,
            df_denom=df_denom,
            kept=1.0,
            trend=trend,
            sign=sign,
        )
    projection = term_projection(fit.study.shape, term, given)
    estimated, plain = (float(np.sum(projection * x)) for x in (fit.covariance, fit.plain))
    noise = 1e-12 * np.trace(fit.plain)
    if plain <= noise:
        return Test(
            name=name,
            term=term,
            statistic=np.nan,
            df_num=np.trace(projection),
            df_denom=fit.df,
            kept=0.0,
            trend=trend,
            sign=sign,
        )
    statistic, df = anova_type(
        fit.effects, fit.covariance if estimated > noise else fit.plain, projection
    )
    inside = fit.study.spec.family == REPEATED and not set(term).isdisjoint(fit.study.within)
    # The textbook uses infinity for a term within subjects. This finite value keeps the rate of
    # false positives correct with five subjects in a group.
    df_denom = (fit.group_sizes - 1).sum() * df if inside else fit.df
    if stratum := fit.stratum(term):
        df, df_denom = round(df), stratum.df
    return Test(
        name=name,
        term=term,
        statistic=statistic,
        df_num=df,
        df_denom=float(df_denom),
        kept=estimated / plain * (estimated > noise),
        trend=trend,
        sign=sign,
    )


def _exact_f(
    fit: FactorialFit, term: tuple[int, ...], given: Mapping[int, Array]
) -> tuple[float, float, float]:
    """A term's F statistic and its two degrees of freedom.

    It is for designs in which the covariance is known, except for the error variance of the
    stratum.
    """
    parts = [
        # A trend's projection has one contrast.
        given[i][[np.argmax(np.diag(given[i]))]]
        if i in given
        else np.diff(np.eye(fit.study.shape[i]), axis=0)
        for i in term
    ]
    contrasts, stratum = reduce(np.kron, parts) @ fit.means(term), fit.stratum(term)
    assert stratum is not None
    estimates = contrasts @ fit.effects
    wald = estimates @ np.linalg.solve(contrasts @ stratum.covariance @ contrasts.T, estimates)
    return float(wald / len(estimates)), float(len(estimates)), float(stratum.df)
