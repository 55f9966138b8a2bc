"""The test behind a claim: its name, its statistics, its p-value and its effect size."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._design.spec import COMPLETE, INCOMPLETE
from ..._engine.null.tails import BOTH
from ..._factorial.tests import Test
from ..._fit.analysis import Analysis
from ..._fit.named_tests import PEARSON, NamedTest
from ..._fit.names import component_lines, kind_of, shown_test
from ..._followup.classical import classical
from ..._followup.effect_size import effect_size
from ..._followup.pairs.comparisons import Comparisons
from .records import Evidence, Statistic

_SYMBOLS = {"r": "r", "spearman_rho": "ρ", "epsilon_squared": "ε²", "kendall_w": "W"}
# The scores whose tests the effect sizes of the midranks measure.
_MEASURED_SCORES = ("ranks", "signed-ranks", "residuals")


def of_row(
    analysis: Analysis,
    row: int,
    tail: int,
    test: NamedTest | None,
    statistics: tuple[Statistic, ...] = (),
    size: Statistic | None = None,
) -> Evidence:
    """One row's p-value in one tail, by that row's own method."""
    unusual = "two-sided" if analysis.tail != BOTH and analysis.partition.rows[row].signed else ""
    return Evidence(
        pvalue=float(analysis.tails[tail, row]),
        test=test,
        statistics=statistics,
        size=size,
        sides=unusual if tail == BOTH else "one-sided",  # type: ignore[arg-type]
        method="" if analysis.options.method == "asymptotic" else analysis.methods[row],
    )


def asymptotic(analysis: Analysis, pvalue: float, test: NamedTest | None = None) -> Evidence:
    """A further test that is asymptotic, whatever the fit's method."""
    method = "" if analysis.options.method == "asymptotic" else "asymptotic"
    return Evidence(pvalue, test, method=method)


def headline(analysis: Analysis) -> Evidence:
    """The test that `apa()` and the report give.

    For one sample with no direction that is Pearson's, because the test of location cannot see
    counts in the shape of a U.
    """
    frequencies = analysis.study.frequencies
    if frequencies and analysis.tail == BOTH:
        return of_row(analysis, 0, BOTH, PEARSON, (_chi_squared(analysis, 0),))
    if frequencies:
        statistics = [Statistic("count", frequencies.counts[1], n=analysis.study.spec.nobs)]
        return of_row(analysis, analysis.headline, analysis.tail, None, tuple(statistics))
    known = classical(analysis)
    # With two treatments, Page's L says no more than z.
    sums = ("U", "T") if len(analysis.study.spec.levels) == 2 else ("L",)
    statistics = [Statistic(name, known[name]) for name in sums if name in known]
    if "z" in known:
        statistics.append(Statistic("z", known["z"]))
    else:
        statistics.append(_chi_squared(analysis, analysis.headline))
    test, size = shown_test(analysis), _size(analysis, known.get("z"))
    return of_row(analysis, analysis.headline, analysis.tail, test, tuple(statistics), size)


def location(analysis: Analysis) -> Evidence:
    """The overall test of location, which is two-sided whatever the fit's alternative."""
    row = component_lines(analysis)[0].row
    return of_row(analysis, row, BOTH, kind_of(analysis).shown(0), (_chi_squared(analysis, row),))


def trend(analysis: Analysis, row: int, tail: int) -> Evidence:
    """A trend in location."""
    test = kind_of(analysis).shown(analysis.partition.rows[row].degree)
    return of_row(analysis, row, tail, test, (Statistic("z", analysis.partition.observed[row]),))


def of_term(test: Test) -> Evidence:
    """A term or a trend of a factorial. One that could not be tested has no statistic."""
    statistic = Statistic("F", test.statistic, (test.df_num, test.df_denom))
    return Evidence(test.pvalue, statistics=() if np.isnan(test.statistic) else (statistic,))


def of_pairs(found: Comparisons) -> Iterator[Evidence]:
    """Each pair's test, with its adjusted p-value."""
    verdicts, tested = found.verdicts, found.verdicts.tested
    df = np.broadcast_to(np.nan if tested.df is None else tested.df, tested.se.shape)
    methods = tested.methods or ["montecarlo" if verdicts.adjusted.resampled else ""] * len(df)
    for i, value in enumerate(tested.statistic):
        statistic = Statistic("z", value) if np.isnan(df[i]) else Statistic("t", value, (df[i],))
        yield Evidence(
            pvalue=verdicts.adjusted.pvalue_adjusted[i],
            statistics=(statistic,),
            sides="" if found.asked.tail == BOTH else "one-sided",
            method="" if methods[i] == "asymptotic" else methods[i],
            adjustment=verdicts.adjusted.method if len(df) > 1 else "",
        )


def measures_ranks(scores: str) -> bool:
    """Whether the effect sizes, which are of the midranks, belong to a test with these scores."""
    return scores in _MEASURED_SCORES


def _chi_squared(analysis: Analysis, row: int) -> Statistic:
    value, df = analysis.partition.observed[row], (analysis.partition.rows[row].df,)
    if "H" in classical(analysis):
        return Statistic("H", value, df)
    spec = analysis.study.compared.spec
    return Statistic(
        "χ²", value, df, spec.n_blocks if spec.family in (COMPLETE, INCOMPLETE) else spec.nobs
    )


def _size(analysis: Analysis, z: float | None) -> Statistic | None:
    """The effect size that measures the headline test. One that has a sign has the sign of z."""
    if not measures_ranks(analysis.options.scores) or analysis.options.umbrella:
        return None
    suiting = ["epsilon_squared", "kendall_w"]
    if z is not None:
        suiting = ["r"] if len(analysis.study.spec.levels) == 2 else ["spearman_rho"]
    sizes = effect_size(analysis)
    name = next((name for name in suiting if name in sizes), None)
    # Spearman's rho ranks the treatments' scores, so near zero it can have the other sign.
    if name is None or (z is not None and z * sizes[name] < -1e-12):
        return None
    return Statistic(_SYMBOLS[name], sizes[name])
