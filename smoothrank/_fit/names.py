"""The names of the rows of a fit, and the named test that each row is."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from .._design.spec import ONE_SAMPLE
from .._engine.partition.partition import REMAINDER, RESIDUAL, TOTAL, WHOLE
from .._engine.partition.ties import OWN_VARIANCE
from .analysis import Analysis
from .named_tests import TOTALS, Kind, NamedTest

_COMPONENTS = {
    1: "location",
    2: "dispersion",
    3: "skewness",
    4: "kurtosis",
    RESIDUAL: "residual",
    TOTAL: "total",
}
_TRENDS = {1: "linear", 2: "quadratic", 3: "cubic", 4: "quartic", REMAINDER: "remainder"}


@dataclass(frozen=True)
class Line:
    """One line of the component table. ``row`` is its position among the partition's rows."""

    name: str
    test: NamedTest
    row: int


def component_name(order: int) -> str:
    return _COMPONENTS.get(order, f"order {order}")


def trend_name(degree: int) -> str:
    return _TRENDS.get(degree, f"degree {degree}")


def component_lines(analysis: Analysis) -> list[Line]:
    """The component table's lines, in order."""
    rows, kind = analysis.partition.rows, kind_of(analysis)
    if analysis.one_sample:
        # The engine treats the categories of one sample as treatments, so the components are its
        # trends.
        orders = [{WHOLE: TOTAL, REMAINDER: RESIDUAL}.get(r.degree, r.degree) for r in rows]
        positions = [*range(1, len(rows)), 0]
        if len(rows) > 1 and rows[0].df == 1:
            positions.pop()
    else:
        orders = [row.order for row in rows]
        positions = [i for i, row in enumerate(rows) if row.degree == WHOLE]
    return [Line(component_name(orders[i]), _test(kind, orders[i]), i) for i in positions]


def kind_of(analysis: Analysis) -> Kind:
    """Collect the facts of an analysis that decide what its tests are called."""
    study = analysis.study
    return Kind(
        family=study.spec.family,
        scores=analysis.options.scores,
        two_levels=len(study.spec.levels) == 2,
        binary=study.layout.n_categories == 2,
        quantiles=study.scale.kind == "quantiles",
        spread=study.spread,
        expected=analysis.options.expected is not None,
        matched_pairs=study.matched_pairs,
        n_levels=len(study.spec.levels),
        cut_elsewhere=len(study.quantity.cut_values) == 1 and study.quantity.cuts != (0.5,),
    )


def headline_test(analysis: Analysis) -> NamedTest:
    if analysis.signed:
        return kind_of(analysis).test(analysis.partition.rows[analysis.headline].degree)
    return next(line.test for line in component_lines(analysis) if line.row == analysis.headline)


def shown_test(analysis: Analysis) -> NamedTest:
    """The headline test, under the name that a reader knows.

    This name is for text. Programs get the name from `headline_test`, which must not change.
    """
    if analysis.one_sample:
        return headline_test(analysis)
    if analysis.nominal:
        return kind_of(analysis).shown_total()
    degree = analysis.partition.rows[analysis.headline].degree if analysis.signed else 0
    return kind_of(analysis).shown(degree)


@dataclass(frozen=True)
class Familiar:
    """The name that textbooks give to a test.

    If ``exact`` is false, the fit is only close to that test. ``advice`` is printed after the name.
    """

    name: str
    exact: bool = True
    advice: str = ""

    def __str__(self) -> str:
        if not self.exact:
            return f"nearly {self.name}, which scores='integers' gives exactly"
        return f"{self.name}; {self.advice}" if self.advice else self.name


def familiar_name(analysis: Analysis) -> Familiar | None:
    """What textbooks call the headline test, if it is a special case with its own name."""
    study, options, layout = analysis.study, analysis.options, analysis.study.layout
    binary, ranks = layout.n_categories == 2, options.scores == "ranks"
    if analysis.one_sample and layout.n_treatments == 2 and options.method == "exact":
        return Familiar("the binomial test")
    if analysis.one_sample or study.spread or options.across_blocks or options.umbrella:
        return None
    if options.ties not in OWN_VARIANCE and layout.has_ties:
        return None
    # With ranks, the weight of a stratum depends slightly on its size, in a way that it does not in
    # the textbook tests. With other rank scores, the weight also depends on the stratum's share of
    # each category.
    exact = not options.on_ranks or (options.scoring.linear and not np.ptp(layout.block_size))
    if layout.n_treatments > 2:
        if binary and analysis.signed and not study.blocked:
            return Familiar("the Cochran-Armitage trend test, with n - 1 for n in its variance")
        stratified = binary and analysis.signed and study.has_repeats
        return Familiar("the stratified Cochran-Armitage trend test", exact) if stratified else None
    if not study.blocked:
        if binary:
            return Familiar("the N - 1 chi-squared test of a 2 x 2 table")
        return Familiar("the Mann-Whitney (Wilcoxon rank-sum) test") if ranks else None
    if study.has_repeats:
        if binary:
            return Familiar("the Mantel-Haenszel test", exact)
        return Familiar("the stratified Mann-Whitney test") if ranks else None
    if binary:
        return Familiar("McNemar's test")
    sizes = "scores='signed-ranks' uses their sizes too" if study.scale.kind == "values" else ""
    signs = Familiar("the sign test, which uses only the signs of the differences", advice=sizes)
    return signs if options.on_ranks else None


@functools.lru_cache(maxsize=512)
def _test(kind: Kind, order: int) -> NamedTest:
    """The named test for the component of this order, or for the residual or the total."""
    if order == TOTAL:
        return kind.first(TOTALS)
    if order == RESIDUAL:
        return NamedTest("higher orders")
    location = kind.test(0)
    return (
        location
        if order == 1 or kind.family == ONE_SAMPLE
        else NamedTest(f"{location.name} extension")
    )
