"""What the rows are called. A named test is scores and a label, never another computation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._design.spec import COMPLETE, GENERAL, INCOMPLETE, ONE_SAMPLE, ONE_WAY, PAIRED
from .._engine.partition.partition import REMAINDER, RESIDUAL, TOTAL, WHOLE
from .._engine.partition.ties import OWN_VARIANCE
from .._engine.scores.scores import RANK_SCORES
from .analysis import Analysis
from .block_scores import BLOCK_SCORES

_COMPONENTS = {
    1: "location",
    2: "dispersion",
    3: "skewness",
    4: "kurtosis",
    RESIDUAL: "residual",
    TOTAL: "total",
}
_TRENDS = {1: "linear", 2: "quadratic", 3: "cubic", 4: "quartic", REMAINDER: "remainder"}
# Tests that their scores name. "values" is Brown and Forsythe's only for spread(y).
_SCORED = {
    "normal": "van der Waerden",
    "skillings-mack": "Skillings-Mack",
    "signed-ranks": "Wilcoxon signed-rank",
    "quade": "Quade",
    "aligned": "aligned ranks",
    "values": "Brown-Forsythe",
    "fligner": "Fligner-Killeen",
}


@dataclass(frozen=True)
class Line:
    """A line of the component table, and the partition's row that it shows."""

    name: str
    test: str
    row: int


def component_name(order: int) -> str:
    return _COMPONENTS.get(order, f"order {order}")


def trend_name(degree: int) -> str:
    return _TRENDS.get(degree, f"degree {degree}")


def component_lines(analysis: Analysis) -> list[Line]:
    """The component table's lines, in order."""
    rows = analysis.partition.rows
    if analysis.one_sample:
        # Its components are the engine's trends over the categories.
        orders = [{WHOLE: TOTAL, REMAINDER: RESIDUAL}.get(r.degree, r.degree) for r in rows]
        places = [*range(1, len(rows)), 0]
        if len(rows) > 1 and rows[0].df == 1:
            places.pop()
    else:
        orders = [row.order for row in rows]
        places = [i for i, row in enumerate(rows) if row.degree == WHOLE]
    return [Line(component_name(orders[i]), _test(analysis, orders[i]), i) for i in places]


@dataclass(frozen=True)
class Kind:
    """All that a test's name depends on."""

    family: str
    scores: str
    two_levels: bool
    binary: bool
    quantiles: bool = False
    spread: bool = False

    @classmethod
    def of(cls, analysis: Analysis) -> Kind:
        study = analysis.study
        counts = len(study.spec.levels) == 2, study.layout.n_categories == 2
        return cls(
            study.spec.family,
            analysis.options.scores,
            *counts,
            study.scale.kind == "quantiles",
            study.spread,
        )

    def test(self, degree: int) -> str:
        """The test of location for the degree 0, else of its trend; empty if it has no name."""
        if degree not in (0, 1):
            return "umbrella" if degree == 2 else ""
        return self._trend() if degree else self._location()

    def _trend(self) -> str:
        if self.family == PAIRED or self.scores == "signed-ranks":
            return self._location()
        if self.scores in ("normal", "quade", "aligned") or self.spread:
            return f"{_SCORED[self.scores]} trend"
        if self.family == GENERAL or self.scores not in RANK_SCORES:
            return "CMH correlation"
        return "Spearman / Cuzick" if self.family == ONE_WAY else "Page"

    def _location(self) -> str:
        family, scores = self.family, self.scores
        if family == ONE_SAMPLE:
            return "smooth test of uniformity"
        if self.spread or scores in BLOCK_SCORES:
            return _SCORED[scores]
        if family == PAIRED:
            return "sign test" if scores in RANK_SCORES else "mean difference"
        if self.quantiles and family == ONE_WAY and scores == "integers":
            return "median test" if self.binary else "generalised median test"
        if self.binary and family == COMPLETE:
            return "Cochran's Q"
        if scores not in RANK_SCORES:
            return "CMH mean score"
        if scores != "ranks":
            return _SCORED[scores]
        if family == GENERAL:
            return "van Elteren" if self.two_levels else "Prentice"
        return {ONE_WAY: "Kruskal-Wallis", COMPLETE: "Friedman", INCOMPLETE: "Durbin"}[family]


def headline_name(analysis: Analysis) -> str:
    """The headline test."""
    if not analysis.signed:
        return next(
            line.test for line in component_lines(analysis) if line.row == analysis.headline
        )
    return Kind.of(analysis).test(analysis.partition.rows[analysis.headline].degree)


def familiar_name(analysis: Analysis) -> str | None:
    """What textbooks call the headline test, if it is a special case with its own name."""
    study, options, layout = analysis.study, analysis.options, analysis.study.layout
    binary, ranks = layout.n_categories == 2, options.scores == "ranks"
    if analysis.one_sample or study.spread or options.scores in BLOCK_SCORES or options.umbrella:
        return None
    if options.ties not in OWN_VARIANCE and layout.has_ties:
        return None
    # Ranks weight the strata by their sizes, slightly, where the textbook tests do not.
    exactly = not options.on_ranks or not np.ptp(layout.block_size)
    nearly = "{}" if exactly else "nearly {}, which scores='integers' gives exactly"
    if layout.n_treatments > 2:
        if binary and analysis.signed and not study.blocked:
            return "the Cochran-Armitage trend test, with n - 1 for n in its variance"
        stratified = binary and analysis.signed and study.has_repeats
        return nearly.format("the stratified Cochran-Armitage trend test") if stratified else None
    if not study.blocked:
        if binary:
            return "the N - 1 chi-squared test of a 2 x 2 table"
        return "the Mann-Whitney (Wilcoxon rank-sum) test" if ranks else None
    if study.has_repeats:
        if binary:
            return nearly.format("the Mantel-Haenszel test")
        return "the stratified Mann-Whitney test" if ranks else None
    if binary:
        return "McNemar's test"
    sizes = "; scores='signed-ranks' uses their sizes too" * (study.scale.kind == "values")
    return (
        f"the sign test, which uses only the signs of the differences{sizes}"
        if options.on_ranks
        else None
    )


def _test(analysis: Analysis, order: int) -> str:
    if order == TOTAL:
        return _total(analysis)
    if order == RESIDUAL:
        return "higher orders"
    location = Kind.of(analysis).test(0)
    return location if order == 1 or analysis.one_sample else f"{location} extension"


def _total(analysis: Analysis) -> str:
    family, scores = analysis.study.spec.family, analysis.options.scores
    if family in (ONE_SAMPLE, ONE_WAY):
        return "Pearson" if family == ONE_SAMPLE else "Pearson x (n-1)/n"
    if analysis.options.on_ranks:
        return "Anderson" if family == COMPLETE else "Anderson (Schach)"
    stuart = scores == "nominal" and family != GENERAL
    return "extended Stuart" if stuart else "CMH general association"
