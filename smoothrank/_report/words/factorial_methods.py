"""The sentences of a report's section "Methods", for a fit with several factors."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._design.factorial.study import FactorialStudy
from ..._design.spec import FACTORIAL, REPEATED
from ..._factorial.effects import FactorialFit
from ..._messages import counted
from ..._papers import cite, joined
from ..numbers import headed
from . import methods, names
from .style import Style


def of_factorial(fit: FactorialFit, style: Style) -> Iterator[str]:
    study, spec = fit.study, fit.study.spec
    factors = names.columns([factor.name for factor in study.factors], style)
    start = f"{headed(names.compared(study.quantity, style))} was analysed by {factors} with "
    yield joined(start, test_of(fit, style), f", on {counted(spec.nobs, 'observation')}.")
    yield from methods.handling(study, style)
    yield from methods.response_steps(study.quantity, study.scale, style)
    if fit.strata and (lost := study.n_lost_plots):
        yield f"Least squares gave an estimate for {counted(lost, 'lost plot')}."
    for factor in study.factors:
        if factor.scores is not None and len(factor.scores) > 2:
            yield methods.trend_scores(style.column(factor.name), factor.labels, factor.scores)
    yield from unequal_shares(fit, style)
    ties = ", and ties shared their mean rank" if spec.has_ties else ""
    several = ", and are not adjusted for the number of terms" if len(study.factors) > 1 else ""
    yield (
        f"Ranks were taken over all observations{ties}. The p-values are from an F "
        f"approximation{several}."
    )


def unequal_shares(fit: FactorialFit, style: Style) -> Iterator[str]:
    """Yield a sentence if the averages over a factor give its levels different weights."""
    if fit.cell_shares is not None and np.ptp(fit.cell_shares):
        yield _weighted(fit.study, style)


def _weighted(study: FactorialStudy, style: Style) -> str:
    outer = names.columns([study.factors[i].name for i in study.between], style)
    each = "level" if len(study.between) == 1 else "level or combination of levels"
    return f"In averages over {outer}, each {each} was weighted by its number of whole plots."


def rules_for_plots(study: FactorialStudy, style: Style) -> Iterator[str]:
    """Yield sentences that say how ``Error(...)`` is handled.

    They are true of every response, whichever of its plots are missing.
    """
    if study.plots is not None:
        yield "Any lost plot was estimated by least squares."
    if study.has_whole_plots:
        yield _weighted(study, style)


def test_of(fit: FactorialFit, style: Style, with_count: bool = True) -> str:
    """Return a phrase that names the test and its design.

    The number of subjects or blocks can differ between responses. So for many responses, it is left
    out with ``with_count=False``.
    """
    study, spec = fit.study, fit.study.spec
    count = f"{spec.n_blocks:,} " if with_count else ""
    if spec.family == FACTORIAL:
        paper = "Brunner, Konietschke, Pauly and Puri 2017"
        null = "relative effects" if fit.hypothesis == "effects" else "distributions"
        return joined(
            cite("the ANOVA-type statistic on pseudo-ranks", paper), f", for equal {null}"
        )
    blocks = names.columns(str(spec.block).split(" + "), style)
    if spec.family == REPEATED:
        test = cite(
            "the ANOVA-type statistic for repeated measures", "Brunner, Domhof and Langer 2002"
        )
        within = names.columns([study.factors[i].name for i in study.within], style)
        return joined(test, f", with {within} varying within {count}subjects ({blocks})")
    paper = "Conover and Iman 1981"
    if study.plots is None:
        test = cite("the F test of an additive analysis of variance of the ranks", paper)
        return joined(test, f", allowing for {blocks}")
    test = cite("an analysis of variance of the ranks", paper)
    sizes = [" × ".join(style.column(study.factors[i].name) for i in x) for x in study.plots]
    plots = f", with larger plots for {', and for '.join(sizes)}" if sizes else ""
    tested = ", testing each term against the residual of its own size of plot"
    if not study.has_whole_plots:
        return joined(test, f", in {count}blocks ({blocks}){plots}{tested if sizes else ''}")
    outer = names.columns([study.factors[i].name for i in study.between], style)
    design = f"as a split plot with {outer} on {count}whole plots ({blocks}) and no blocks"
    inner = [x for x, size in zip(sizes, study.plots, strict=True) if len(size) < len(study.within)]
    plots = f", with subplots for {', and for '.join(inner)}" if inner else ""
    return joined(test, f", {design}{plots}{tested}")
