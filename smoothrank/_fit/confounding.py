"""Once location differs, the later rows no longer mean what their names say.

Each row tests that nothing differs. A treatment with a high or a low mean has extreme ranks, and
the dispersion row sees that as spread.
"""

from __future__ import annotations

from .._design.spec import ONE_WAY
from .._engine.null.tails import BOTH
from .analysis import ALPHA, Analysis
from .names import component_lines


def confounded(analysis: Analysis) -> list[str]:
    """The names of the rows after location, if location differs. The total stands regardless."""
    first, *later = component_lines(analysis)
    if min(analysis.tails[BOTH, first.row], analysis.pvalue) > ALPHA:
        return []
    return [line.name for line in later if line.name != "total"]


def instead(analysis: Analysis) -> str:
    """What answers a question about spread."""
    study = analysis.study
    if analysis.one_sample:
        return "Read the counts themselves."
    advice = "To see who gets both low and high ranks, use res.splits"
    if study.spec.family == ONE_WAY and study.scale.kind == "values":
        advice += "; to compare spread, fit 'spread(y) ~ g'"
    return advice + "."
