"""What was done, in sentences that can go in a paper's methods."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ..._design.spec import FACTORIAL, PAIRED, REPEATED, DesignSpec
from ..._factorial.fit import FactorialFit
from ..._fit.analysis import Analysis
from ..._fit.block_scores import BLOCK_SCORES
from ..._fit.names import familiar_name, headline_name
from ..._fit.options import RESAMPLES, Options
from ..._followup.pairs.comparisons import Comparisons
from ..._followup.pairs.ranked_alone import ALONE
from ..._followup.peaks import Peak, can_turn
from ..._many.fit import ManyFit
from ..._many.power.simulation import Plan
from ..._messages import counted, in_words
from ..numbers import confidence
from .references import SOURCES

_TIES = {
    "pirie": "the variance allowed for the ties (Pirie 1985)",
    "cmh": "the variance allowed for the ties (Pirie 1985)",
    "daniel": "the variance was that of untied ranks, with no correction (the Daniel variant)",
    "statxact": "the variance was that of untied ranks, less wholly tied blocks (as in StatXact)",
    "conover": "the correction for ties was pooled over the blocks (Conover 1999)",
}
_SCORES = {
    "normal": "normal scores of the ranks",
    "skillings-mack": "ranks, weighted by the sizes of the blocks",
    "integers": "the scores 1, 2, ... for the categories",
    "values": "the values themselves, not ranks",
    "given": "scores that were chosen for the categories",
    "fligner": "normal scores of the ranks",
    "nominal": "the counts of unordered categories",
    "signed-ranks": "the ranks of the sizes of the differences",
    "quade": "ranks within blocks, weighted by the rank of each block's range",
    "aligned": "ranks over all blocks, after each block's mean was taken off",
}
_PAIRS = {
    "z": "z tests of mean ranks or scores (Dunn 1964)",
    "conover": "t tests of mean ranks (Conover 1999)",
    "nemenyi": "Nemenyi's test (Nemenyi 1963)",
    "maxt": "z tests, held against the permutations of the largest z (Westfall and Young 1993)",
    "wilcoxon": "Wilcoxon's test (Wilcoxon 1945)",
    "sign": "the sign test",
    "dscf": "the Dwass-Steel-Critchlow-Fligner test (Critchlow and Fligner 1991)",
    "brunner-munzel": "the Brunner-Munzel test (Brunner and Munzel 2000)",
    "t": "t tests of their relative effects",
}
_ADJUSTMENTS = {
    "holm": "Holm's method (Holm 1979)",
    "fdr_bh": "the false discovery rate (Benjamini and Hochberg 1995)",
    "bonferroni": "Bonferroni's rule",
    "maxt": "the step-down permutation maximum (Westfall and Young 1993)",
    "studentised range": "the studentised range",
    "permutation maximum": "the permutation maximum",
}


def fit_methods(analysis: Analysis) -> Iterator[str]:
    study, options = analysis.study, analysis.options
    spec, test = study.spec, named_test(headline_name(analysis))
    if spec.treatment is None or spec.family == PAIRED:
        size = counted(spec.nobs, "pair" if spec.family == PAIRED else "observation")
        yield f"The response {spec.response} was analysed with the {test}, on {size}."
    else:
        yield (
            f"The response {spec.response} was compared among {_design(spec)} with the {test}, on "
            f"{counted(spec.nobs, 'observation')}."
        )
    if (known := familiar_name(analysis)) and known.startswith(("the ", "McNemar")):
        yield f"Here that is {known.partition(';')[0]}."
    yield from _handling(spec, study.replicates)
    if study.spread:
        yield "Spread was measured as each value's distance from its group's median."
    if not analysis.one_sample:
        yield _scoring(options, study.blocked, spec.has_ties)
    if study.treatment_scores is not None and spec.family != PAIRED and not analysis.one_sample:
        x = study.treatment_scores
        equal = (x[1:] - x[:-1] == 1).all()
        yield (
            "Trends took the levels as equal steps."
            if equal
            else "Trends used the scores listed with the levels."
        )
    yield f"The p-value is {_sides(analysis)}{_how(analysis)}."
    if len(analysis.partition.rows) > 1 and not options.location_only and not analysis.one_sample:
        yield (
            "The test was split into orthogonal components "
            f"(Rayner and Best {1999 if study.blocked else 1997}), whose p-values are not "
            "adjusted for their number."
        )
    if can_turn(analysis):
        yield (
            "A peak or a valley was tested by comparing each inner level with both ends, with "
            "Bonferroni's rule over the inner levels."
        )


def named_test(name: str) -> str:
    source = next((f" ({paper})" for start, paper in SOURCES.items() if name.startswith(start)), "")
    return f"{name}{' test' * ('test' not in name)}{source}"


def pairs_methods(found: Comparisons) -> Iterator[str]:
    asked, verdicts = found.asked, found.verdicts
    sides = "two-sided" if asked.alternative == "two-sided" else "one-sided"
    what = "" if asked.component == "location" or asked.test == "t" else f" in {asked.component}"
    yield (
        f"In {found.formula}, levels of {verdicts.index.name} were compared{what} in pairs by "
        f"{_PAIRS[asked.test]}, {sides}."
    )
    if asked.test != "t":
        alone = asked.test in ALONE
        ranked = (
            "Each pair was ranked alone"
            if alone
            else "The treatments were ranked or scored together"
        )
        ties = _TIES["pirie" if alone or asked.test == "conover" else found.ties]
        yield f"{ranked}, and {ties.removesuffix(' (Pirie 1985)')}."
    else:
        yield "Ties shared their mean rank."
    yield _adjusted(verdicts.adjusted.method, counted(len(verdicts.reject), "pair"), asked.alpha)


def estimates_methods(about: Mapping[str, Any]) -> Iterator[str]:
    source = " (Hodges and Lehmann 1963)" * (about["kind"] == "shift")
    yield (
        f"Each estimate is the {about['meaning'].rstrip('.')}{source}, with a confidence interval "
        f"at {confidence(about)}."
    )


def peak_methods(peak: Peak) -> Iterator[str]:
    study = peak.analysis.study
    yield (
        f"A {peak.shape} in {study.spec.response} was tested among {_design(study.spec)}. Each "
        "inner level was compared with the first and the last by one-sided asymptotic z tests "
        "(Dunn 1964), and the larger p-value was adjusted by Bonferroni's rule for "
        f"{counted(peak.n_inner, 'inner level')}."
    )
    yield from _handling(study.spec, study.replicates)
    yield _scoring(peak.analysis.options, study.blocked, study.spec.has_ties)


def factorial_methods(fit: FactorialFit) -> Iterator[str]:
    spec = fit.study.spec
    factors = in_words([factor.name for factor in fit.study.factors])
    if spec.family == FACTORIAL:
        test = (
            "the ANOVA-type statistic on pseudo-ranks (Brunner, Konietschke, Pauly and Puri "
            "2017), for equal "
            f"{'relative effects' if fit.hypothesis == 'effects' else 'distributions'}"
        )
    elif spec.family == REPEATED:
        test = (
            "the ANOVA-type statistic for repeated measures (Brunner, Domhof and Langer 2002), "
            f"with {spec.n_blocks:,} subjects ({spec.block})"
        )
    else:
        test = (
            "the F test of an additive analysis of variance of the ranks (Conover and Iman "
            f"1981), allowing for {spec.block}"
        )
    yield (
        f"The response {spec.response} was analysed by {factors} with {test}, on "
        f"{counted(spec.nobs, 'observation')}."
    )
    yield from _handling(spec, "keep")
    yield (
        "Ranks were taken over all observations, and ties shared their mean rank. The p-values "
        "are from an F approximation, and are not adjusted for the number of terms."
    )


def many_methods(fit: ManyFit) -> Iterator[str]:
    tests = [named_test(name) for name in fit.table["test"].unique() if name]
    by = f", at each level of {in_words(fit.by)}," if fit.by else ""
    yield (
        f"Each of {counted(len(fit.responses.names), 'response')} in {fit.responses.text} was "
        f"analysed{by} with the {' or the '.join(tests) or 'rank test of its design'}."
    )
    if len(fit.tested):
        first = fit.analysis(fit.tested[0])
        yield from _handling(None, fit.settings.replicates)
        if not first.one_sample:
            yield _scoring(first.options, first.study.blocked, True)
        method = fit.settings.options.get("method", "asymptotic")
        how = {
            "montecarlo": "from resamples",
            "auto": "exact, from resamples or asymptotic, as the size of each test allowed",
        }
        yield f"Before adjustment, the p-values are {_sides(first)}{how.get(method, method)}."
    yield _adjusted(fit.adjust, counted(len(fit.tested), "test"), fit.alpha)
    if fit.adjust == "maxt":
        yield (
            f"It used {fit.settings.options.get('n_resamples', RESAMPLES):,} permutations (seed "
            f"{fit.settings.seed})."
        )


def power_methods(plan: Plan) -> Iterator[str]:
    run, scenario = plan.simulation, plan.simulation.scenario
    sides = f"{scenario.alternative}, " if scenario.unit.degree else ""
    yield (
        f"The power of the asymptotic {named_test(scenario.test)}, {sides}at "
        f"{run.alpha:g}, was estimated from {run.size:,} simulated studies (seed {run.seed}), "
        f"supposing {scenario.description}. Its variance allowed for any ties, and there was no "
        "adjustment for other tests."
    )


def _design(spec: DesignSpec) -> str:
    levels = f"{len(spec.levels):,} {'ordered ' * spec.ordered}levels of {spec.treatment}"
    if spec.block is None:
        return f"{levels} in independent groups"
    return f"{levels} in {spec.n_blocks:,} {spec.family.removeprefix('general ')} ({spec.block})"


def _handling(spec: DesignSpec | None, replicates: str) -> Iterator[str]:
    if spec and spec.n_dropped:
        yield f"Missing data took out {counted(spec.n_dropped, 'observation')}."
    if replicates != "keep":
        yield (
            "Repeats of a treatment in a block counted as one observation, their "
            f"{replicates.replace('-', ' ')}."
        )


def _scoring(options: Options, blocked: bool, tied: bool) -> str:
    inside = " within blocks" * (blocked and options.scores in ("ranks", "normal"))
    used = f"The test used {_SCORES.get(options.scores, 'ranks')}{inside}."
    if options.scores == "signed-ranks":
        zeros = (
            "were dropped"
            if options.zeros == "drop"
            else "were ranked, and given no sign (Pratt 1959)"
        )
        used += f" Zero differences {zeros}."
    if options.scores in BLOCK_SCORES:
        return f"{used} Any ties shared their mean rank, and the variance allowed for them."
    if not tied:
        return f"{used} There were no ties."
    if not options.on_ranks:
        return f"{used} The variance was that over all permutations, which allows for ties."
    return f"{used} Ties shared their mean rank, and {_TIES[options.ties]}."


def _sides(analysis: Analysis) -> str:
    side = analysis.options.alternative
    if not analysis.signed:
        return ""
    return "two-sided and " if side == "two-sided" else f"one-sided ({side}) and "


def _how(analysis: Analysis) -> str:
    method = analysis.methods[analysis.headline]
    if method == "montecarlo":
        seed = "" if analysis.seed is None else f" (seed {analysis.seed})"
        return f"from {analysis.options.n_resamples:,} Monte Carlo resamples{seed}"
    if method == "exact":
        return (
            "from the permutations, which are approximate for spread"
            if analysis.study.spread
            else "exact"
        )
    return "asymptotic, with no continuity correction"


def _adjusted(method: str, over: str, alpha: float) -> str:
    if method == "none":
        return f"The p-values were not adjusted for the {over}, and the level was {alpha:g}."
    how = _ADJUSTMENTS.get(method, f"the method {method} of statsmodels")
    return f"The p-values were adjusted over {over} by {how}, at the level {alpha:g}."
