"""Build the `Evidence` for a claim: its test's name, statistics, p-value and effect size."""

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
# The effect sizes are computed from midranks, so they only describe the tests with these scores.
_MEASURED_SCORES = ("ranks", "signed-ranks", "residuals")


def of_row(
    analysis: Analysis,
    row: int,
    tail: int,
    test: NamedTest | None,
    statistics: tuple[Statistic, ...] = (),
    size: Statistic | None = None,
) -> Evidence:
    """Return the evidence from one row of the partition, in one tail and by that row's method."""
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
    """Return the evidence from a further test that is asymptotic, whatever the fit's method is."""
    method = "" if analysis.options.method == "asymptotic" else "asymptotic"
    return Evidence(pvalue, test, method=method)


def headline(analysis: Analysis) -> Evidence:
    """Return the evidence from the main test, which `apa()` and the report give.

    For one sample with a two-sided alternative, this is Pearson's test. The reason is that the test
    of location cannot detect counts in the shape of a U.
    """
    frequencies = analysis.study.frequencies
    if frequencies and analysis.tail == BOTH:
        return of_row(analysis, 0, BOTH, PEARSON, (_chi_squared(analysis, 0),))
    if frequencies:
        statistics = [Statistic("count", frequencies.counts[1], n=analysis.study.spec.nobs)]
        return of_row(analysis, analysis.headline, analysis.tail, None, tuple(statistics))
    classical_values = classical(analysis)
    # With two treatments, Page's L gives no more information than z.
    sums = ("U", "T") if len(analysis.study.spec.levels) == 2 else ("L",)
    statistics = [
        Statistic(name, classical_values[name]) for name in sums if name in classical_values
    ]
    if "z" in classical_values:
        statistics.append(Statistic("z", classical_values["z"]))
    else:
        statistics.append(_chi_squared(analysis, analysis.headline))
    test, size = shown_test(analysis), _size(analysis, classical_values.get("z"))
    return of_row(
        analysis,
        row=analysis.headline,
        tail=analysis.tail,
        test=test,
        statistics=tuple(statistics),
        size=size,
    )


def location(analysis: Analysis) -> Evidence:
    """Return the evidence from the overall test of location, which is always two-sided."""
    row = component_lines(analysis)[0].row
    return of_row(analysis, row, BOTH, kind_of(analysis).shown(0), (_chi_squared(analysis, row),))


def trend(analysis: Analysis, row: int, tail: int) -> Evidence:
    """Return the evidence for the trend in location that is in one row of the partition."""
    test = kind_of(analysis).shown(analysis.partition.rows[row].degree)
    return of_row(analysis, row, tail, test, (Statistic("z", analysis.partition.observed[row]),))


def of_term(test: Test) -> Evidence:
    """Return the evidence for a factorial term or trend.

    If it was not tested, it has no statistic.
    """
    statistic = Statistic("F", test.statistic, (test.df_num, test.df_denom))
    return Evidence(test.pvalue, statistics=() if np.isnan(test.statistic) else (statistic,))


def of_pairs(comparisons: Comparisons) -> Iterator[Evidence]:
    """Yield the evidence from the test of each pair, with its adjusted p-value."""
    verdicts, tested = comparisons.verdicts, comparisons.verdicts.tested
    df = np.broadcast_to(np.nan if tested.df is None else tested.df, tested.se.shape)
    methods = verdicts.methods
    for i, value in enumerate(tested.statistic):
        statistic = Statistic("z", value) if np.isnan(df[i]) else Statistic("t", value, (df[i],))
        yield Evidence(
            pvalue=verdicts.adjusted.pvalue_adjusted[i],
            statistics=(statistic,),
            sides="" if comparisons.request.tail == BOTH else "one-sided",
            method="" if methods[i] == "asymptotic" else methods[i],
            adjustment=verdicts.adjusted.method if len(df) > 1 else "",
        )


def measures_ranks(scores: str) -> bool:
    """Return whether the effect sizes, which use midranks, describe a test with these scores."""
    return scores in _MEASURED_SCORES


def _chi_squared(analysis: Analysis, row: int) -> Statistic:
    """Return a row's chi-squared statistic, under the symbol that a journal would use."""
    value, df = analysis.partition.observed[row], (analysis.partition.rows[row].df,)
    if "H" in classical(analysis):
        return Statistic("H", value, df)
    spec = analysis.study.compared.spec
    return Statistic(
        "χ²", value, df, spec.n_blocks if spec.family in (COMPLETE, INCOMPLETE) else spec.nobs
    )


def _size(analysis: Analysis, z: float | None) -> Statistic | None:
    """Return the effect size that describes the headline test, or None if there is none.

    An effect size that has a sign is only returned if it agrees with the sign of ``z``.
    """
    if not measures_ranks(analysis.options.scores) or analysis.options.umbrella:
        return None
    candidates = ["epsilon_squared", "kendall_w"]
    if z is not None:
        candidates = ["r"] if len(analysis.study.spec.levels) == 2 else ["spearman_rho"]
    sizes = effect_size(analysis)
    name = next((name for name in candidates if name in sizes), None)
    # Spearman's rho uses the ranks of the treatments' scores, so near zero its sign can differ from
    # that of z.
    if name is None or (z is not None and z * sizes[name] < -1e-12):
        return None
    return Statistic(_SYMBOLS[name], sizes[name])
