"""What the tests of many responses show. Each response has the claim that its own fit has."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._arrays import Array
from ..._many.cases import Cases
from ..._many.factorial import ManyFactorial
from ..._many.fit import ManyFit
from .evidence import measures_ranks
from .factorial import term_claim
from .one_factor import headline
from .records import Found, ManyVerdicts, Response, Tested

# The most significant responses that are named.
MOST_NAMED = 15
# What a claim that several responses share calls them.
ANY_RESPONSE = "the response"


def sizes_belong(fit: ManyFit) -> Array:
    """For each row, whether its effect size, which is of the midranks, measures its test."""
    belong = np.zeros(len(fit.table), dtype=bool)
    for rows in fit.rows_by_form():
        analysis = fit.asymptotic_analysis(rows[0])
        # Epsilon squared and W measure the overall test, which is not the headline of a trend.
        overall = not analysis.signed or len(analysis.study.spec.levels) == 2
        belong[rows] = overall and measures_ranks(analysis.options.scores)
    return belong


def many_finding(fit: ManyFit) -> Found:
    table = fit.table
    rows = np.flatnonzero(table["reject"])
    strongest = rows[np.argsort(table["log10_pvalue"].to_numpy()[rows], kind="stable")]
    shown = np.sort(strongest[:MOST_NAMED]).tolist()
    claims = {row: headline(fit.asymptotic_analysis(row), None) for row in shown}
    verdicts = ManyVerdicts(
        n_tests=len(fit.tested),
        n_significant=len(rows),
        adjustment=fit.adjust,
        alpha=fit.alpha,
        one_sided=fit.settings.options.alternative != "two-sided",
        groups=_sharing(fit, claims),
    )
    return _found(verdicts)


def term_findings(many: ManyFactorial) -> Iterator[Found]:
    """With several factors, a finding for each term."""
    columns = many.by_term("pvalue"), many.by_term("reject")
    for j, (term, pvalue, reject) in enumerate(zip(many.terms, *columns, strict=True)):
        cases = np.flatnonzero(reject)
        shown = np.sort(cases[np.argsort(pvalue[cases], kind="stable")][:MOST_NAMED]).tolist()
        claims = {case: replace(term_claim(many.fit(case), j), evidence=None) for case in shown}
        verdicts = ManyVerdicts(
            n_tests=int(np.count_nonzero(~np.isnan(pvalue))),
            n_significant=len(cases),
            adjustment=many.adjust,
            alpha=many.alpha,
            one_sided=False,
            groups=_sharing(many, claims),
            term=term,
        )
        yield _found(verdicts)


def _sharing(
    cases: Cases, claims: dict[int, Tested]
) -> tuple[tuple[Tested, tuple[Response, ...]], ...]:
    """Each distinct claim of some cases, with the responses of which it is true."""
    groups: dict[Tested, list[Response]] = {}
    for case, claim in claims.items():
        quantity, key = claim.topic.quantity, cases.keys[case % len(cases.keys)]
        # The claim's own sign is already that of the response as it was measured.
        shared = replace(quantity, name=ANY_RESPONSE, sign=1)
        if claim.topic.factor.name is not None:
            claim = replace(claim, topic=replace(claim.topic, quantity=shared))
        response = Response(quantity.name, tuple(zip(cases.by, key, strict=True)))
        groups.setdefault(claim, []).append(response)
    return tuple((claim, tuple(responses)) for claim, responses in groups.items())


def _found(verdicts: ManyVerdicts) -> Found:
    if not verdicts.n_tests:
        return Found("not-tested", verdicts)
    return Found("responses" if verdicts.n_significant else "not-significant", verdicts)
