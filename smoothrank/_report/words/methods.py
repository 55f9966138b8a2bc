"""The sentences of a report's section "Methods".

They mention everything that affected the analysis, and nothing else. The sentence that describes an
option is not here: it is defined where that option is declared.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._design.factorial.study import FactorialStudy
from ..._design.quantity import Quantity, declared_order
from ..._design.response import Scale
from ..._design.spec import GENERAL, PAIRED, Study
from ..._fit.analysis import Analysis
from ..._fit.named_tests import PEARSON
from ..._fit.names import familiar_name, kind_of
from ..._followup.pairs.comparisons import Comparisons
from ..._followup.peaks import can_turn
from ..._messages import counted, in_words
from ..._papers import cite, joined
from ..claims import evidence, one_factor
from ..claims.pairs import pair_verdicts
from ..claims.paragraph import effect, one_slice
from ..claims.records import Direction, Effect, OneShare, Tested, Trend
from ..numbers import headed, plain
from . import names
from .sentences import sentence
from .style import Style

_ADJUSTMENTS = {
    "holm": cite("Holm's method", "Holm 1979"),
    "fdr_bh": cite("the false discovery rate", "Benjamini and Hochberg 1995"),
    "bonferroni": "Bonferroni's rule",
    "maxt": cite("the step-down permutation maximum", "Westfall and Young 1993"),
    "studentised range": "the studentised range",
    "permutation maximum": "the permutation maximum",
}
# The most categories, scores or shares that a sentence lists.
_MOST_LISTED = 20


def of_fit(analysis: Analysis, style: Style) -> Iterator[str]:
    study, options = analysis.study, analysis.options
    test = evidence.headline(analysis)
    named = test.test or PEARSON
    yield joined(
        f"{what_was_compared(study, analysis.quantity, style)} with the ", named.cited, "."
    )
    # For these designs, the sentence above has already given the test's familiar name.
    familiar = familiar_name(analysis)
    already_named = study.matched_pairs or kind_of(analysis).mann_whitney or study.nominal
    if familiar and familiar.exact and not already_named:
        yield f"Here that is {familiar.name}."
    yield from handling(study, style)
    yield from response_steps(study.quantity, study.plain.scale, style)
    yield from test_steps(analysis, style)
    claim = one_factor.headline(analysis, test)
    how = found_by(test.method, options.n_resamples, analysis.seed)
    if study.spread and test.method == "exact":
        how = "from all the permutations, which are only approximate for spread"
    has_sides = analysis.signed or (len(study.spec.levels) == 2 and not analysis.nominal)
    yield f"The p-value is {sides(claim, style) if has_sides else ''}{how}."
    if test.method == "exact" and "montecarlo" in analysis.methods:
        how = found_by("montecarlo", options.n_resamples, analysis.seed)
        yield f"Those of some further tests are {how}."
    yield from map(_interval, effect(analysis))
    if analysis.compares_location and len(analysis.partition.components) > 1:
        paper = "Rayner and Best 1999" if study.blocked else "Rayner and Best 1997"
        split = cite("For the details, the test was split into orthogonal components", paper)
        yield joined(split, ", whose p-values are not adjusted for their number.")
    if can_turn(analysis):
        yield (
            "A peak or a valley was tested by comparing each inner level with both ends, with "
            "Bonferroni's rule over the inner levels."
        )


def _interval(claim: Effect) -> str:
    """Return a sentence that says how the confidence interval of an effect was computed."""
    if claim.kind == "risk-difference":
        return risk_interval(claim.design)
    if claim.kind == "rank-biserial":
        how = cite("a score interval for the share of positive ranks", "Wilson 1927")
        return joined("The interval of the rank-biserial correlation is from ", how, ".")
    what = "being ranked ahead" if claim.topic.quantity.ranking else "a higher value"
    how = cite("from its estimated variance, on the logit scale", "Brunner and Munzel 2000")
    if claim.topic.adjusted_for:
        how = cite("adjusted for the covariates", "Kawaguchi, Koch and Wang 2011")
    elif claim.design == "pairs":
        how = cite("a score interval", "Tango 1998")
    elif claim.value in (0, 1):
        how = cite("a score interval, because the groups do not overlap", "Wilson 1927")
    return joined(f"The interval of the chance of {what} is ", how, ".")


def risk_interval(design: str) -> str:
    """Return a sentence that says how the interval of a risk difference was computed.

    ``design`` is "groups", "strata" or "pairs".
    """
    start = "The interval of the difference between two shares is a score interval"
    if design == "pairs":
        return joined(cite(f"{start} for matched pairs", "Tango 1998"), ".")
    weights = ", and the blocks have Mantel and Haenszel's weights" if design == "strata" else ""
    return joined(cite(start, "Miettinen and Nurminen 1985"), f"{weights}.")


def what_was_compared(study: Study, quantity: Quantity, style: Style) -> str:
    """Return the start of the first sentence: the quantity, the design and the sample size."""
    spec, start = study.compared.spec, headed(names.compared(quantity, style))
    if study.frequencies:
        return f"{start}, in {counted(spec.nobs, 'observation')}, was tested"
    if spec.family != PAIRED:
        word = "among" if len(spec.levels) > 2 else "between"
        return f"{start} was compared {word} {among(study.compared, style)}"
    factor = one_factor.topic_of(study, quantity).factor
    if factor.constant is None:
        halves = names.labels(factor, [1, 0], style)
        return f"{start} was compared between {halves} in {counted(spec.nobs, 'pair')}"
    column, constant = (
        names.labels(factor, [i], style) for i in (1 - factor.constant, factor.constant)
    )
    return f"The {counted(spec.nobs, 'value')} of {column} were tested against {constant}"


def among(study: Study, style: Style) -> str:
    """Describe the treatments and the blocks, as in "5 levels of product in 10 complete blocks"."""
    spec = study.spec
    ordered = "ordered " if spec.ordered and len(spec.levels) > 2 else ""
    levels = f"{len(spec.levels):,} {ordered}levels of {style.column(str(spec.treatment))}"
    size = counted(spec.nobs, "observation")
    if spec.block is None:
        return f"{levels} in independent groups ({size})"
    blocks = "blocks" if spec.family == GENERAL else spec.family
    count = counted(spec.n_blocks, blocks.removesuffix("s"))
    return f"{levels} in {count} ({style.column(spec.block)}; {size})"


def handling(study: Study | FactorialStudy, style: Style) -> Iterator[str]:
    """Yield sentences that say which rows were left out or changed before the test."""
    spec = study.spec
    yield from study.handling.steps
    if spec.n_dropped and not study.quantity.ranking:
        two_columns = isinstance(study, Study) and study.constant_level is None
        unit = "pair" if spec.family == PAIRED and two_columns else "observation"
        whole = any(note.code == "dropped-blocks" for note in study.notes)
        block = "block" if isinstance(study, Study) else study.unit
        yield (
            f"Because of missing data, the analysis left out {counted(spec.n_dropped, unit)}"
            f"{f', which were those of each {block} that was not complete' if whole else ''}."
        )
    if isinstance(study, Study) and (unused := spec.n_blocks - study.compared.spec.n_blocks):
        yield f"The test could not use {counted(unused, 'block')} with one treatment only."
    yield from study.handling.sentences(study)
    yield from (sentence(claim, style) for claim in one_slice(study.handling))


def response_steps(quantity: Quantity, scale: Scale | None, style: Style) -> Iterator[str]:
    """Yield sentences that say what was done to the response before it was ranked.

    If ``scale`` is None, the sentences must be true of several responses, so they give no values.
    """
    name = names.response(quantity, style)
    if quantity.kind == "spread":
        yield "Spread was measured as each value's distance from the median of its group."
    if quantity.cut_values:
        yield _cuts(quantity, name, with_values=scale is not None)
    elif scale is not None and (rising := declared_order(scale)):
        yield f"From the lowest up, the categories of {name} were {_listed(rising)}."
    if quantity.sign < 0:
        yield f"The order of {name} was reversed, so that its highest value counted as the lowest."


def _cuts(quantity: Quantity, name: str, with_values: bool) -> str:
    """Return a sentence that says where the response was cut into classes."""
    at = in_words([names.percentile(share) for share in quantity.cuts], _MOST_LISTED)
    if with_values:
        # If ties made some cuts equal, there are fewer values than percentiles.
        fewer = len(quantity.cut_values) < len(quantity.cuts)
        at += f" ({'because of ties, only at ' if fewer else ''}{_listed(quantity.cut_values)})"
    return (
        f"All the values of {name} together were cut at their {at}, and a value at a cut went "
        "into the lower class."
    )


def test_steps(analysis: Analysis, style: Style) -> Iterator[str]:
    """Yield sentences on the test's covariates, expected shares, scores and handling of ties."""
    study, scores = analysis.study, analysis.study.treatment_scores
    if study.covariates:
        yield f"The test was adjusted for {names.columns(study.covariates.names, style)}."
    if study.frequencies:
        shares = [f"{share:.4g}" for share in study.frequencies.expected_shares]
        categories = _listed(list(study.spec.levels))
        if np.ptp(study.frequencies.expected_shares):
            yield f"The expected shares of the categories {categories} were {_listed(shares)}."
        else:
            yield f"The categories {categories} were expected to have equal shares."
        return
    yield from analysis.options.sentences(study)
    if scores is not None and len(scores) > 2 and analysis.compares_location:
        yield trend_scores(style.column(str(study.spec.treatment)), study.spec.levels, scores)


def trend_scores(factor: str, levels: Sequence[Any], scores: Array) -> str:
    """Return a sentence that gives the scores of an ordered factor's levels in its trends."""
    listed = _listed(list(levels))
    if (np.diff(scores) == 1).all():
        return f"The trends in {factor} took its levels {listed} as equal steps, in that order."
    return f"The trends in {factor} gave its levels {listed} the scores {_listed(scores.tolist())}."


def sides(claim: Tested, style: Style) -> str:
    """Return words that say whether a p-value is one-sided, and if so in which direction.

    They end in "and", because the method of the p-value follows.
    """
    if claim.evidence is None or claim.evidence.sides != "one-sided":
        return "two-sided, and "
    return f"one-sided{planned_direction(claim, style)}, and "


def planned_direction(claim: Tested, style: Style) -> str:
    """Return a phrase for what a one-sided test looked for, in terms of the measured response."""
    factor = claim.topic.factor
    if isinstance(claim, Direction):
        a, b = (names.named(factor, [level], style) for level in (claim.a, claim.b))
        what = names.result(claim.topic.quantity)
        return f", for a {what} that is {names.higher(claim.sign)} for {a} than for {b}"
    if isinstance(claim, Trend) and claim.degree == 2:
        return f", for a trend that curves {'upward' if claim.sign > 0 else 'downward'}"
    if isinstance(claim, Trend):
        start, end = (names.named(factor, x, style) for x in (claim.start, claim.end))
        return f", for a {'rise' if claim.sign > 0 else 'fall'} from {start} to {end}"
    if isinstance(claim, OneShare):
        event = names.event(claim.topic.quantity, names.labels(factor, [1], style), style)
        return f", for a {names.higher(claim.sign)} share with {event}"
    return ""


def found_by(method: str, n: int, seed: int | None) -> str:
    """Return a phrase that says how a p-value was computed. ``n`` is the number of resamples."""
    if method == "montecarlo":
        return f"from {n:,} Monte Carlo resamples" + ("" if seed is None else f" (seed {seed})")
    return "exact" if method == "exact" else "asymptotic, with no continuity correction"


def adjusted(method: str, over: str, alpha: float) -> str:
    """Return the end of a sentence that says how p-values were adjusted, and at which level."""
    if method == "none":
        return f"were not adjusted for the {over}, and the level was {alpha:g}"
    how = _ADJUSTMENTS.get(method, f"the method {method} of statsmodels")
    return joined(f"were adjusted over {over} by ", how, f", at the level {alpha:g}")


def of_pairs(comparisons: Comparisons, style: Style) -> str:
    """Return the methods of some pairwise comparisons, as a single passage.

    A report removes repeated items from its methods. If the sentences were separate items, the
    comparisons of a second factor would lose those that they share with the first.
    """
    claim = pair_verdicts(comparisons)
    topic, factor = claim.topic, claim.topic.factor
    levels = f"levels of {names.factor_name(factor, style)}" if factor.name else "columns"
    between = f"{'all' if comparisons.request.pairs is None else 'chosen'} pairs of {levels}"
    if comparisons.request.control is not None:
        control = names.named(factor, [comparisons.verdicts.pairs.b[0]], style)
        between = f"{control} and each of the other {levels}"
    at = f" at each level of {names.factor_name(claim.within, style)}" if claim.within else ""
    start = (
        f"{headed(names.compared(topic.quantity, style))} was compared between {between}{at}"
        f"{names.conditions(topic, style)}, by "
    )
    side = "two-sided"
    if claim.planned_sign:
        side = f"{names.planned_side(claim.planned_sign, topic.quantity)},"
    used = {test.method or "asymptotic" for test in evidence.of_pairs(comparisons)}
    ways = {
        "exact": "exact",
        "montecarlo": found_by("montecarlo", comparisons.n_resamples, comparisons.seed),
        "asymptotic": "asymptotic",
    }
    how = in_words([text for method, text in ways.items() if method in used], last="or")
    adjustment = f"the level was {claim.alpha:g}"
    if claim.n_pairs > 1:
        over = counted(claim.n_pairs, "pair")
        adjustment = joined("they ", adjusted(claim.adjustment, over, claim.alpha))
    return joined(
        joined(start, comparisons.described, "."),
        *filter(None, [comparisons.procedure]),
        joined(f"These p-values are {side} and {how}; ", adjustment, "."),
        joint=" ",
    )


def _listed(values: Sequence[object]) -> str:
    return in_words([x if isinstance(x, str) else plain(x) for x in values], _MOST_LISTED)
