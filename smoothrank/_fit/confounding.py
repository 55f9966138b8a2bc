"""Finds the rows of the component table that a difference in location makes misleading.

The null hypothesis of every row is that the treatments do not differ in any way. A treatment with a
high or a low mean has extreme ranks, and extreme ranks also make the dispersion statistic large. So
if the treatments differ in location, a significant later row (dispersion, skewness, ...) does not
show a difference in spread or shape. We call such a row *confounded*.
"""

from __future__ import annotations

from .._design.quantity import UNNAMED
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
    """The first sentence of a note on confounded rows. It says which test was significant."""
    overall = analysis.tails[BOTH, component_lines(analysis)[0].row] <= ALPHA
    test = "test of location" if overall else "headline test"
    name = analysis.quantity.name
    if name == UNNAMED:
        return f"The {test} is significant."
    return f"For {name}, the {test} is significant."


def spread_advice(analysis: Analysis) -> str:
    """The end of a note on confounded rows, which says how to study the spread instead."""
    study = analysis.study
    if analysis.one_sample:
        return "To judge the spread or the shape, look at the counts of the categories."
    advice = "To see which levels get both many low ranks and many high ranks, use res.splits."
    if study.spec.family == ONE_WAY and study.scale.kind == "values":
        advice += " To compare the spread, fit a formula such as 'spread(y) ~ g'."
    return advice
