"""What the verdicts on pairs may not mean."""

from __future__ import annotations

from collections.abc import Iterator

from ..._engine.null.tails import BOTH
from ..._fit.analysis import Analysis
from ..._fit.confounding import confounded, instead
from ..._fit.names import component_lines
from ..notes import unequal_spreads
from .ranked_alone import ALONE


def cautions(
    analysis: Analysis, component: str, test: str, found: bool, alpha: float
) -> Iterator[str]:
    """``found`` is false if all pairs were tested and none differs."""
    study = analysis.study
    several = len(study.spec.levels) > 2
    if test not in ("maxt", "wilcoxon", "sign") and analysis.options.method != "asymptotic":
        other = "wilcoxon" if test in ALONE else "maxt"
        yield f"These p-values are asymptotic, unlike the fit's. test={other!r} permutes."
    if component in confounded(analysis):
        yield (
            f"Location differs, so {component} is confounded with it: a treatment with an extreme "
            f"mean stands apart here, whatever its spread or shape. {instead(analysis)}"
        )
    if study.has_repeats:
        yield (
            "The repeats in a block are counted as independent. If they are one taster's or "
            "subject's, these p-values can be far too small: fit with replicates='mean'."
        )
    if test == "conover" and several:
        yield (
            "Conover's t pools one variance over all treatments. If some stand far apart, it is "
            "too small for the rest, and equal treatments are called different too often, even "
            "after adjustment. Confirm a difference with test='z'."
        )
    if component == "location" and test != "brunner-munzel" and unequal_spreads(study):
        yield (
            "The groups differ in size and, it seems, in spread. test='brunner-munzel' allows "
            "for that."
        )
    if component == "location" and several and test not in ALONE:
        yield (
            "All the treatments are ranked together, so a pair's verdict can change with the "
            "others. test='wilcoxon' ranks each pair alone"
            + (", as does test='sign'." if study.blocked and not study.has_repeats else ".")
        )
    row = next(line.row for line in component_lines(analysis) if line.name == component)
    overall = min(analysis.tails[BOTH, row], analysis.pvalue if component == "location" else 1.0)
    if overall <= alpha and not found:
        yield (
            "The overall test is significant but no pair is, which is no contradiction: it pools "
            "the evidence of all treatments, and that can be too thin to single out one pair."
        )
