"""The claims of a fit with several factors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._factorial.effects import FactorialFit
from ..._factorial.term_notes import may_be_false, strong_parts
from ..._factorial.tests import Test, term_tests, trend_tests
from ..._fit.analysis import ALPHA
from ..._followup.pairs.comparisons import Comparisons
from .evidence import of_term
from .leads import Look, judged
from .one_factor import ends, extremes
from .pairs import pair_verdicts
from .paragraph import category_order, reversal
from .records import (
    Approximate,
    Claim,
    CodedClaim,
    Difference,
    Direction,
    Extremes,
    Factor,
    Interaction,
    Terms,
    Tested,
    Topic,
    Trend,
)

# The key of the report's table of terms.
TERMS_TABLE = "terms"


def findings(fit: FactorialFit) -> tuple[CodedClaim, ...]:
    """Return the findings for the summary of a fit with several factors."""
    tests, results = term_tests(fit), list[CodedClaim]()
    for test in (test for test in tests if test.pvalue <= ALPHA):
        if len(test.term) > 1:
            results.append(CodedClaim("interaction", _interaction(fit, test, tests)))
        else:
            results.append(CodedClaim("main-effect", Difference(_topic(fit, test), of_term(test))))
            results.append(CodedClaim("extremes", _extremes(fit, test)))
    results += _trends(fit, tests)
    if not_significant := [test for test in tests if test.pvalue > ALPHA]:
        results.append(
            CodedClaim("not-significant", _terms(fit, not_significant, "not significant"))
        )
    return tuple(results) or (CodedClaim("not-tested", _terms(fit, tests, "not tested")),)


def paragraph(fit: FactorialFit, pairs: Sequence[Comparisons]) -> Iterator[Claim]:
    """Yield the claims of the fit's paragraph in a report.

    Interactions come first, because they affect how the other claims must be read. ``pairs`` are
    the comparisons that the report makes by default.
    """
    tests = term_tests(fit)
    significant = [test for test in tests if test.pvalue <= ALPHA]
    main_effects = [test for test in significant if len(test.term) == 1]
    for test in significant:
        if len(test.term) > 1:
            yield _interaction(fit, test, tests)
    if within := [x for x in pairs if x.verdicts.within is not None]:
        yield from map(pair_verdicts, within)
        if main_effects:
            yield _terms(fit, main_effects, "significant")
    else:
        for test in main_effects:
            yield from _main_effect(fit, test, [x for x in pairs if x.term == test.name])
    yield from _trends(fit, tests)
    if not_significant := [test for test in tests if test.pvalue > ALPHA]:
        yield _terms(fit, not_significant, "not significant")
    if untested := [test for test in tests if not of_term(test).statistics]:
        yield _terms(fit, untested, "not tested")
    yield from category_order(fit.study.quantity, fit.study.scale)
    yield from reversal(fit.study.quantity)
    if may_be_false(fit, np.array([test.pvalue for test in tests])).any():
        yield Approximate()


def compared_first(fit: FactorialFit, term: tuple[int, ...]) -> list[int]:
    """Sort the factors of a term, so that the first is the one whose levels a reader would compare.

    That is the factor with the fewest levels. If there is a tie, a factor that does not vary within
    a subject comes first.
    """
    return sorted(term, key=lambda i: (fit.study.shape[i], i in fit.study.within))


def _topic(fit: FactorialFit, test: Test, first: int | None = None) -> Topic:
    """Return the topic of a term's test. ``first`` is the factor whose levels are compared."""
    factor = fit.study.factors[test.term[0] if first is None else first]
    return Topic(
        quantity=fit.study.quantity,
        factor=Factor(factor.name, tuple(factor.labels)),
        averaged_over=fit.study.other_factors(test.term),
        at=fit.study.handling.at,
    )


def _terms(fit: FactorialFit, tests: list[Test], verdict: Any) -> Terms:
    factors = fit.study.factors
    terms = tuple((tuple(factors[i].name for i in test.term), of_term(test)) for test in tests)
    return Terms(terms, verdict, every=len(tests) == len(fit.study.terms))


def _extremes(fit: FactorialFit, test: Test) -> Extremes:
    effects = fit.means(test.term) @ fit.effects
    return extremes(_topic(fit, test), effects, "relative effect")


def term_claim(fit: FactorialFit, position: int) -> Tested:
    """Return what the term at a position in the formula shows, assuming that it is significant."""
    tests = term_tests(fit)
    test = tests[position]
    if len(test.term) > 1:
        return _interaction(fit, test, tests)
    claim = next(_main_effect(fit, test, []))
    assert isinstance(claim, Tested)
    return claim


def _main_effect(fit: FactorialFit, test: Test, pairs: list[Comparisons]) -> Iterator[Claim]:
    """Yield the claims about a significant main effect, and about the ``pairs`` of its levels."""
    topic, order = _topic(fit, test), _extremes(fit, test)
    if len(topic.factor.levels) == 2:
        yield Direction(topic, of_term(test), a=1, b=0, sign=1 if order.highest == (1,) else -1)
        return
    yield Difference(topic, of_term(test))
    yield from map(pair_verdicts, pairs)
    if not any(x.verdicts.reject.any() for x in pairs):
        yield order


def _interaction(fit: FactorialFit, test: Test, tests: list[Test]) -> Interaction:
    factors = fit.study.factors
    if test.trend:
        first, *others = sorted(test.term, key=lambda i: factors[i].scores is None)
    else:
        first, *others = compared_first(fit, test.term)
    return Interaction(
        topic=_topic(fit, test, first),
        evidence=of_term(test),
        others=tuple(factors[i].name for i in others),
        trend=bool(test.trend),
        may_be_additive=strong_parts(test, tests),
    )


def _trends(fit: FactorialFit, tests: list[Test]) -> Iterator[CodedClaim]:
    """Yield the significant trends of each term. Some of them may be marked as leads."""
    trends = [test for test in trend_tests(fit) if _can_be_a_finding(fit, test)]
    for term in tests:
        term_trends = [test for test in trends if test.term == term.term]
        # As in a fit with one factor, both the overall test of a factor and its linear trend count
        # as planned tests.
        planned = [term, *term_trends[:1]] if len(term.term) == 1 else [term]
        looks = (
            Look(x.pvalue, _trend(fit, x, tests) if x.pvalue <= ALPHA else None)
            for x in term_trends
        )
        yield from judged(looks, any(test.pvalue <= ALPHA for test in planned))


def _can_be_a_finding(fit: FactorialFit, test: Test) -> bool:
    """Return whether a trend can be a finding, or else appears only in the table of trends.

    The term must have exactly one ordered factor, with three or more levels. With two levels, the
    trend is the same test as the term. In an interaction, only the linear trend can be a finding.
    """
    ordered = [x for i in test.term if (x := fit.study.factors[i].scores) is not None]
    if len(ordered) != 1 or len(ordered[0]) < 3:
        return False
    return len(test.term) == 1 or test.trend == "linear"


def _trend(fit: FactorialFit, test: Test, tests: list[Test]) -> CodedClaim:
    if len(test.term) > 1:
        return CodedClaim("trend-differs", _interaction(fit, test, tests))
    scores, linear = fit.study.factors[test.term[0]].scores, test.trend == "linear"
    assert scores is not None
    start, end = ends(scores)
    claim = Trend(
        topic=_topic(fit, test),
        evidence=of_term(test),
        degree=1 if linear else 2,
        start=start,
        end=end,
        sign=fit.study.quantity.sign * int(test.sign),
    )
    return CodedClaim("trend" if linear else "curve", claim)
