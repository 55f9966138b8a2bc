"""The sentences of a report's section "Methods", for the tests of many responses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..._engine.null.tails import BOTH
from ..._many.cases import Cases
from ..._many.factorial import ManyFactorial
from ..._many.fit import ManyFit
from ..._messages import counted, in_words
from ..._papers import joined, reworded
from ..claims import evidence, one_factor
from ..claims.many import ANY_RESPONSE
from . import methods, names
from .factorial_methods import rules_for_plots, test_of
from .style import Style

_METHODS = {
    "asymptotic": "asymptotic, with no continuity correction",
    "exact": "exact",
    "auto": "exact, from resamples or asymptotic, as the size of each test allowed",
}


def of_many(fit: ManyFit, style: Style) -> Iterator[str]:
    options = fit.settings.options
    studies = [part.shared.study for part in fit.parts if part.shared]
    action = "analysed"
    if studies:
        # No sizes are given, because they can differ between the levels of by, and because the
        # responses can have different missing values.
        treatment, block = studies[0].spec.treatment, studies[0].spec.block
        inside = f"within the levels of {style.column(block)}" if block else "in independent groups"
        action = f"compared among the levels of {style.column(str(treatment))} {inside}"
    by = f", at each level of {names.columns(fit.by, style)}," if fit.by else ""
    tests = {test.name: test.cited for test in fit.shown_tests[fit.tested]}
    n = len(fit.responses.names)
    yield joined(
        f"{f'Each of {n:,} responses' if n > 1 else 'The response'} was {action}{by} with the ",
        joined(*tests.values(), joint=" or the ") or "rank test of its design",
        ".",
    )
    yield from _steps(fit, style)
    if len(fit.tested):
        how = methods.found_by("montecarlo", options.n_resamples, options.rng)
        yield f"Before adjustment, the p-values are {_METHODS.get(options.method, how)}."
    over = counted(len(fit.tested), "test")
    yield joined("The p-values ", methods.adjusted(fit.adjust, over, fit.alpha), ".")
    if fit.adjust == "maxt":
        yield f"That used {options.n_resamples:,} permutations (seed {options.rng})."


def _steps(fit: ManyFit, style: Style) -> Iterator[str]:
    """Yield passages that say what was done to the responses.

    A passage that is not true of all the responses names those that it applies to.
    """
    rows_of: dict[str, list[int]] = {}
    for rows in fit.rows_by_form():
        analysis = fit.asymptotic_analysis(rows[0])
        study, quantity = analysis.study, replace(analysis.study.quantity, name=ANY_RESPONSE)
        # This response represents a group of responses. The others may have ties even if this one
        # has none.
        tied = replace(study, spec=replace(study.spec, has_ties=True))
        claim = one_factor.headline(analysis, evidence.headline(analysis))
        direction = methods.planned_direction(claim, style) if analysis.tail != BOTH else ""
        step_sentences = [
            *study.handling.sentences(study),
            *methods.response_steps(quantity, None, style),
            *methods.test_steps(replace(analysis, study=tied), style),
            *([f"The test was one-sided{direction}."] if direction else []),
        ]
        for sentence in step_sentences:
            rows_of.setdefault(sentence, []).extend(rows)
    return _passages(fit, rows_of, len(fit.tested), style)


def of_many_factorial(many: ManyFactorial, style: Style) -> Iterator[str]:
    n, cases_of = len(many.responses.names), dict[str, list[int]]()
    factors = names.columns([term[0] for term in many.terms if len(term) == 1], style)
    by = f", at each level of {names.columns(many.by, style)}" if many.by else ""
    each = f"Each of {n:,} responses" if n > 1 else "The response"
    yield f"{each} was analysed by {factors}{by}."
    for cases in many.cases_by_form():
        fit = many.fit(cases[0])
        study, quantity = fit.study, replace(fit.study.quantity, name=ANY_RESPONSE)
        step_sentences = [
            joined("The terms were tested with ", test_of(fit, style, with_count=False), "."),
            *study.handling.sentences(study),
            *methods.response_steps(quantity, None, style),
            *rules_for_plots(study, style),
        ]
        for sentence in step_sentences:
            cases_of.setdefault(sentence, []).extend(cases)
    yield from _passages(many, cases_of, len(many.fitted), style)
    if many.settings.handling.missing == "drop-blocks":
        yield "For each response, a subject or block that was not complete was left out."
    yield (
        "Each response was ranked over all its observations, and any ties shared their mean rank. "
        "Before adjustment, the p-values are from an F approximation."
    )
    over = "responses" + (f" and the levels of {names.columns(many.by, style)}" if many.by else "")
    how = methods.adjusted(
        many.adjust, over if many.adjust == "none" else f"the {over}", many.alpha
    )
    yield joined("The p-values of each term ", how, ".")
    if len(many.terms) > 1:
        yield "They were not adjusted for the number of terms."


def _passages(
    cases: Cases, rows_of: dict[str, list[int]], n_tested: int, style: Style
) -> Iterator[str]:
    """Join the sentences that apply to the same cases into one passage.

    ``rows_of`` gives the cases that each sentence applies to. If they are fewer than the
    ``n_tested`` cases, the passage starts by naming their responses.
    """
    sentences_of: dict[tuple[int, ...], list[str]] = {}
    for sentence, rows in rows_of.items():
        sentences_of.setdefault(tuple(rows), []).append(sentence)
    for case_rows, sentences in sentences_of.items():
        if len(case_rows) < n_tested:
            first = sentences[0]
            start = f"For {_responses(cases, case_rows, style)}, {first[0].lower()}"
            sentences = [reworded(first, start + first[1:]), *sentences[1:]]
        yield joined(*sentences, joint=" ")


def _responses(cases: Cases, rows: tuple[int, ...], style: Style) -> str:
    """List the responses of some rows. Each is named once, even if it has several rows."""
    each = sorted({row // len(cases.keys) for row in rows})
    return in_words([style.column(str(cases.responses.names[i])) for i in each], 12)
