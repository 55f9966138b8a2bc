"""All the notes of a result: the data's, the fit's, and those that need a follow-up test."""

from __future__ import annotations

from collections.abc import Iterator

from .._fit.analysis import ALPHA, Analysis
from .._fit.notes import fit_notes
from .peaks import can_turn, find_peak


def notes(analysis: Analysis) -> tuple[str, ...]:
    return (
        *analysis.study.notes,
        *_umbrella(analysis),
        *_unequal_company(analysis),
        *fit_notes(analysis),
    )


def needs_adjusted_means(analysis: Analysis) -> bool:
    """Whether treatments met different rivals, so that their plain mean ranks can mislead."""
    layout = analysis.study.layout
    return analysis.partition.scores is not None and not (layout.shared or layout.balanced)


def _unequal_company(analysis: Analysis) -> Iterator[str]:
    if needs_adjusted_means(analysis):
        yield (
            "The blocks do not all hold the same treatments equally often, so plain mean ranks "
            "can mislead. Compare the summary's adjusted means, which allow for whom each "
            "treatment met; pairwise() and plot() use them too."
        )


def _umbrella(analysis: Analysis) -> Iterator[str]:
    shape = analysis.options.alternative
    if analysis.options.umbrella and analysis.pvalue <= ALPHA and can_turn(analysis):
        pvalue = find_peak(analysis, shape).pvalue
        if pvalue > ALPHA:
            yield (
                f"The umbrella test is significant, but {shape}() does not confirm a {shape} "
                f"(p = {pvalue:.2g}). A trend that only levels off makes it significant too, so "
                f"report a curve, not a {shape}."
            )
