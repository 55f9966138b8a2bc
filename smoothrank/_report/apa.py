"""Tests as a journal prints them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._design.spec import COMPLETE, INCOMPLETE
from .._engine.null.tails import BOTH
from .._factorial.tests import Test
from .._fit.analysis import Analysis
from .._followup.classical import classical
from .._followup.effect_size import effect_size
from .._followup.pairs.comparisons import Comparisons
from .methods import adjusted_by
from .numbers import bounded, fixed, journal_p, plain

_SIZES = {"r": "r", "spearman_rho": "ρ", "epsilon_squared": "ε²", "kendall_w": "W"}
_METHODS = {"exact": "exact", "montecarlo": "Monte Carlo"}


def of_fit(analysis: Analysis) -> str:
    spec, found = analysis.study.spec, classical(analysis)
    parts = [f"{name} = {plain(found[name])}" for name in ("U", "T", "L") if name in found]
    if analysis.one_sample and analysis.tail != BOTH:
        counts = analysis.study.layout.by_treatment(np.arange(2.0))
        parts = [f"{counts[1]:.0f} of {spec.nobs}"]
    elif "z" in found:
        parts.append(f"z = {fixed(found['z'], 2)}")
    else:
        n = spec.n_blocks if spec.family in (COMPLETE, INCOMPLETE) else spec.nobs
        name = f"H({analysis.df})" if "H" in found else f"χ²({analysis.df}, N = {n})"
        parts.append(f"{name} = {fixed(analysis.statistic, 2)}")
    parts.append(_p(analysis.pvalue, analysis.tail != BOTH, analysis.methods[analysis.headline]))
    # An effect size goes only with the test that it measures.
    sizes = effect_size(analysis) if not analysis.options.umbrella else {}
    suiting = ["r", "spearman_rho"] if analysis.signed else ["r", "epsilon_squared", "kendall_w"]
    if name_of_size := next((name for name in suiting if name in sizes), None):
        parts.append(f"{_SIZES[name_of_size]} = {bounded(sizes[name_of_size])}")
    return ", ".join(parts)


def of_term(test: Test) -> str:
    if np.isnan(test.statistic):
        return "not tested"
    df = ", ".join(map(degrees, (test.df_num, test.df_denom)))
    return f"F({df}) = {fixed(test.statistic, 2)}, {_p(test.pvalue)}"


def of_pairs(found: Comparisons) -> Iterator[str]:
    verdicts, tested = found.verdicts, found.verdicts.tested
    df = np.broadcast_to(np.nan if tested.df is None else tested.df, tested.se.shape)
    methods = tested.methods or ["montecarlo" if verdicts.test == "maxt" else ""] * len(df)
    adjusted = adjusted_by(verdicts.adjusted.method) if len(df) > 1 else ""
    for i, pair in enumerate(verdicts.pair_names):
        name = "z" if np.isnan(df[i]) else f"t({degrees(df[i])})"
        p = _p(verdicts.adjusted.pvalue_adjusted[i], found.asked.tail != BOTH, methods[i], adjusted)
        yield f"{pair}: {name} = {fixed(tested.statistic[i], 2)}, {p}"


def degrees(df: float) -> str:
    return f"{df:.0f}" if abs(df - round(df)) < 1e-9 else fixed(df, 2)


def _p(pvalue: float, one_sided: bool = False, method: str = "", adjusted: str = "") -> str:
    words = list(filter(None, ["one-sided" if one_sided else "", _METHODS.get(method), adjusted]))
    return f"p {journal_p(pvalue)}" + (f" ({', '.join(words)})" if words else "")
