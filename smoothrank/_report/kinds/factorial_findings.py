"""What a fit with several factors shows, in plain sentences."""

from __future__ import annotations

from collections.abc import Iterator

from ..._factorial.fit import FactorialFit
from ..._factorial.notes import strong_parts
from ..._factorial.tests import Test, means_matrix, term_tests, trend_tests
from ..._fit.analysis import ALPHA
from ..._messages import in_words
from ..._notes import Finding
from ..numbers import p_equals
from .fit_findings import extremes
from .leads import Look, judged


def factorial_findings(fit: FactorialFit) -> tuple[Finding, ...]:
    tests = term_tests(fit)
    said = [x for test in tests if test.pvalue <= ALPHA for x in _term(fit, test, tests)]
    trends = [test for test in trend_tests(fit) if _is_told(fit, test)]
    for term in tests:
        own = [test for test in trends if test.term == term.term]
        # As with one factor, a factor's own linear trend is planned beside its overall test.
        planned = [term, *own[:1]] if len(term.term) == 1 else [term]
        looks = (Look(x.pvalue, _trend(fit, x, tests) if x.pvalue <= ALPHA else None) for x in own)
        said += judged(looks, any(test.pvalue <= ALPHA for test in planned))
    if quiet := [f"{test.name} ({p_equals(test.pvalue)})" for test in tests if test.pvalue > ALPHA]:
        said.append(Finding("not-significant", f"Not significant: {in_words(quiet, 64)}."))
    return tuple(said) or (Finding("not-tested", "No term could be tested."),)


def _averaged(fit: FactorialFit, term: tuple[int, ...]) -> str:
    others = [x.name for i, x in enumerate(fit.study.factors) if i not in term]
    return f", on average over {in_words(others)}" if others else ""


def _term(fit: FactorialFit, test: Test, tests: list[Test]) -> Iterator[Finding]:
    study, evidence = fit.study, f"({p_equals(test.pvalue)})"
    first, *others = (study.factors[i] for i in test.term)
    if not others:
        yield Finding(
            "main-effect",
            f"The relative effects differ by {first.name}{_averaged(fit, test.term)} {evidence}.",
        )
        of = f" of {study.spec.response}" if study.spec.response.startswith("-") else ""
        yield extremes(
            first.labels, means_matrix(study.shape, test.term) @ fit.effects, f"relative effect{of}"
        )
        return
    yield Finding(
        "interaction",
        f"On the scale of ranks, {in_words([first.name, *(x.name for x in others)])} interact "
        f"{evidence}{_caveat(test, tests)}.",
    )


def _caveat(test: Test, tests: list[Test]) -> str:
    return (
        "; two main effects that simply add up can cause that" if strong_parts(test, tests) else ""
    )


def _is_told(fit: FactorialFit, test: Test) -> bool:
    """A trend over two levels is the term itself. Curves that differ are left to the table."""
    ordered = [
        x for i in test.term if (x := fit.study.factors[i].scores) is not None and len(x) > 2
    ]
    return len(ordered) == 1 and (
        len(test.term) == 1 or (test.trend == "linear" and _has_one_order(fit, test))
    )


def _has_one_order(fit: FactorialFit, test: Test) -> bool:
    return sum(fit.study.factors[i].scores is not None for i in test.term) == 1


def _trend(fit: FactorialFit, test: Test, tests: list[Test]) -> Finding:
    study, evidence = fit.study, f"({test.trend}, {p_equals(test.pvalue)})"
    along, *others = sorted((study.factors[i] for i in test.term), key=lambda x: x.scores is None)
    if others:
        return Finding(
            "trend-differs",
            f"On the scale of ranks, the trend over {along.name} differs by {others[0].name} "
            f"{evidence}{_caveat(test, tests)}.",
        )
    if test.trend == "linear":
        shape = f"have a {'rising' if test.sign > 0 else 'falling'} trend"
    else:
        shape = f"curve {'upward' if test.sign > 0 else 'downward'}"
    return Finding(
        "trend" if test.trend == "linear" else "curve",
        f"Over {along.name} as a whole, the relative effects {shape}{_averaged(fit, test.term)} "
        f"{evidence}.",
    )
