"""Once location differs, the later rows no longer mean what their names say.

Each row tests that nothing differs. A treatment with a high or a low mean has extreme ranks, and
the dispersion row sees that as spread.
"""

from __future__ import annotations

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
    """The names of the rows after location, if location differs. The total stands regardless."""
    later = component_lines(analysis)[1:] if location_found(analysis) else []
    return [line.name for line in later if line.name != "total"]


def misleading(analysis: Analysis) -> list[str]:
    """The confounded rows, if any of them or of their trends is significant."""
    names, rows = confounded(analysis), analysis.partition.rows
    later = [line.row for line in component_lines(analysis) if line.name in names]
    orders = () if analysis.one_sample else {rows[i].order for i in later}
    later += [i for i, row in enumerate(rows) if row.order in orders]
    return names if (analysis.tails[BOTH, later] <= ALPHA).any() else []


def because(analysis: Analysis) -> str:
    """Why they are confounded, in words that agree with the findings."""
    overall = analysis.tails[BOTH, component_lines(analysis)[0].row] <= ALPHA
    return "Location differs" if overall else "The headline test is significant"


def instead(analysis: Analysis) -> str:
    """What answers a question about spread."""
    study = analysis.study
    if analysis.one_sample:
        return "Read the counts themselves."
    advice = "To see who gets both low and high ranks, use res.splits"
    if study.spec.family == ONE_WAY and study.scale.kind == "values":
        advice += "; to compare spread, fit 'spread(y) ~ g'"
    return advice + "."
