"""Sentences of a paper's methods that several kinds of result share."""

from __future__ import annotations

from collections.abc import Iterator

from .._design.factorial.study import FactorialStudy
from .._design.spec import GENERAL, DesignSpec, Study
from .._fit.analysis import Analysis
from .._messages import counted
from .._papers import cite, joined

_ADJUSTMENTS = {
    "holm": cite("Holm's method", "Holm 1979"),
    "fdr_bh": cite("the false discovery rate", "Benjamini and Hochberg 1995"),
    "bonferroni": "Bonferroni's rule",
    "maxt": cite("the step-down permutation maximum", "Westfall and Young 1993"),
    "studentised range": "the studentised range",
    "permutation maximum": "the permutation maximum",
}


def among(spec: DesignSpec) -> str:
    """The treatments and the blocks, as in "5 levels of product in 10 complete blocks"."""
    ordered = "ordered " if spec.ordered else ""
    levels = f"{len(spec.levels):,} {ordered}levels of {spec.treatment}"
    if spec.block is None:
        return f"{levels} in independent groups"
    blocks = "blocks" if spec.family == GENERAL else spec.family
    return f"{levels} in {spec.n_blocks:,} {blocks} ({spec.block})"


def handling(study: Study | FactorialStudy) -> Iterator[str]:
    """What became of the rows before the test."""
    if study.spec.n_dropped:
        yield f"Missing data took out {counted(study.spec.n_dropped, 'observation')}."
    yield from study.handling.sentences(study)


def sides(analysis: Analysis) -> str:
    """The words before a p-value's method, if the test has sides."""
    side = analysis.options.alternative
    if not analysis.signed and side == "two-sided":
        return ""
    return "two-sided and " if side == "two-sided" else f"one-sided ({side}) and "


def found_by(method: str, n: int, seed: int | None) -> str:
    """How a p-value was found."""
    if method == "montecarlo":
        return f"from {n:,} Monte Carlo resamples" + ("" if seed is None else f" (seed {seed})")
    return "exact" if method == "exact" else "asymptotic, with no continuity correction"


def adjusted_by(method: str) -> str:
    """An adjustment in a few words, for a caption or a bracket."""
    known = {"holm": "Holm", "bonferroni": "Bonferroni", "sidak": "Šidák", "hommel": "Hommel"}
    if method in known or method == "none":
        return f"{known[method]}-adjusted" if method in known else "not adjusted"
    return (
        "adjusted for the false discovery rate" if "fdr" in method else "adjusted for their number"
    )


def adjusted(method: str, over: str, alpha: float) -> str:
    if method == "none":
        return f"The p-values were not adjusted for the {over}, and the level was {alpha:g}."
    how = _ADJUSTMENTS.get(method, f"the method {method} of statsmodels")
    return joined(f"The p-values were adjusted over {over} by ", how, f", at the level {alpha:g}.")
