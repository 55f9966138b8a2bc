"""Finds the rows of the component table that a difference in location makes misleading.

The null hypothesis of every row is that the treatments do not differ in any way. A treatment with a
high or a low mean has extreme ranks, and extreme ranks also make the dispersion statistic large. So
if the treatments differ in location, a significant later row (dispersion, skewness, ...) does not
show a difference in spread or shape. We call such a row *confounded*.
"""

from __future__ import annotations

from .._design.quantity import UNNAMED, Quantity
from .._design.spec import ONE_WAY
from .._engine.null.tails import BOTH
from .analysis import ALPHA, Analysis
from .names import component_lines


def location_found(analysis: Analysis) -> bool:
    """Whether a planned test is significant: the headline, or the overall test of location."""
    return bool(
        min(analysis.tails[BOTH, component_lines(analysis)[0].row], analysis.pvalue) <= ALPHA
    )


def confounded(analysis: Analysis) -> list[str]:
    """The names of the rows after location, if `location_found` is true.

    The total is never among them, because it tests for a difference of any kind.
    """
    later = component_lines(analysis)[1:] if location_found(analysis) else []
    return [line.name for line in later if line.name != "total"]


def misleading(analysis: Analysis) -> list[str]:
    """The names of all confounded rows, if one of them or one of their trends is significant."""
    names, rows = confounded(analysis), analysis.partition.rows
    later = [line.row for line in component_lines(analysis) if line.name in names]
    orders = () if analysis.one_sample else {rows[i].order for i in later}
    later += [i for i, row in enumerate(rows) if row.order in orders]
    return names if (analysis.tails[BOTH, later] <= ALPHA).any() else []


def location_sentence(analysis: Analysis) -> str:
    """The first sentence of a note on confounded rows, which says what `location_found` found.

    It agrees with the findings: it says that the levels differ only if the overall test of location
    is significant. It names no direction, so it is also true for a reversed response.
    """
    quantity, factor = analysis.quantity, analysis.study.spec.treatment
    two_levels = len(analysis.study.spec.levels) == 2
    if analysis.one_sample:
        return f"The mean score of {_response(quantity)} is higher or lower than expected."
    subject = _compared(quantity)
    if analysis.tails[BOTH, component_lines(analysis)[0].row] > ALPHA:
        if two_levels:
            return f"The planned test of {subject} between the levels of {factor} is significant."
        trend = "a curved trend" if analysis.options.umbrella else "a trend"
        return f"The test for {trend} in {subject} over the levels of {factor} is significant."
    verb = "is" if quantity.kind in ("mean", "score") else "tends to be"
    where = f"at some levels of {factor} than at others"
    if two_levels:
        where = f"at one level of {factor} than at the other"
    # A column's name keeps its own spelling at the start of a sentence.
    if subject != quantity.name:
        subject = subject[0].upper() + subject[1:]
    return f"{subject} {verb} higher {where}."


def _response(quantity: Quantity) -> str:
    """The response, as a report names it."""
    if quantity.ranking:
        return "the rank number"
    return f"the {UNNAMED}" if quantity.name == UNNAMED else quantity.name


def _compared(quantity: Quantity) -> str:
    """What the test of location compares, as a report names it.

    A test of spread, of unordered categories or of two values has no later rows, and so no note.
    """
    nouns = {"mean": "mean", "score": "mean score", "class": "quantile class"}
    name = _response(quantity)
    return f"the {nouns[quantity.kind]} of {name}" if quantity.kind in nouns else name


def spread_advice(analysis: Analysis) -> str:
    """The end of a note on confounded rows, which says how to study the spread instead."""
    study = analysis.study
    if analysis.one_sample:
        return "To judge the spread or the shape, look at the counts of the categories."
    advice = "To see which levels get both many low ranks and many high ranks, use res.splits."
    if study.spec.family == ONE_WAY and study.scale.kind == "values":
        advice += " To compare the spread, fit a formula such as 'spread(y) ~ g'."
    return advice
