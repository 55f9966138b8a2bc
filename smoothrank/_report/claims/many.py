"""The claims of the tests of many responses.

Each response has the same claim as it would have in a fit of its own.
"""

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
from .records import CodedClaim, ManyVerdicts, Response, Tested

# A finding names at most this many significant responses.
MOST_NAMED = 15
# This replaces the name of the response in a claim that several responses share.
ANY_RESPONSE = "the response"


def sizes_belong(fit: ManyFit) -> Array:
    """Return for each row whether its effect size, which uses midranks, describes its test."""
    belong = np.zeros(len(fit.table), dtype=bool)
    for rows in fit.rows_by_form():
        analysis = fit.asymptotic_analysis(rows[0])
        # Epsilon squared and W describe the overall test, so they do not apply if the headline is a
        # trend.
        overall = not analysis.signed or len(analysis.study.spec.levels) == 2
        belong[rows] = overall and measures_ranks(analysis.options.scores)
    return belong


def many_finding(fit: ManyFit) -> CodedClaim:
    """Return the finding that says how many responses are significant, and what they show."""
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
    return _as_finding(verdicts)


def term_findings(many: ManyFactorial) -> Iterator[CodedClaim]:
    """Yield a finding for each term of a design with several factors."""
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
        yield _as_finding(verdicts)


def _sharing(
    cases: Cases, claims: dict[int, Tested]
) -> tuple[tuple[Tested, tuple[Response, ...]], ...]:
    """Group the responses that have the same claim, and return each claim with its responses.

    ``claims`` gives the claim of each case, by the number of the case.
    """
    groups: dict[Tested, list[Response]] = {}
    for case, claim in claims.items():
        quantity, key = claim.topic.quantity, cases.keys[case % len(cases.keys)]
        # The claim's sign already refers to the response as it was measured. So the quantity's sign
        # is reset, and a reversed response can share a claim with the others.
        shared = replace(quantity, name=ANY_RESPONSE, sign=1)
        if claim.topic.factor.name is not None:
            claim = replace(claim, topic=replace(claim.topic, quantity=shared))
        response = Response(quantity.name, tuple(zip(cases.by, key, strict=True)))
        groups.setdefault(claim, []).append(response)
    return tuple((claim, tuple(responses)) for claim, responses in groups.items())


def _as_finding(verdicts: ManyVerdicts) -> CodedClaim:
    if not verdicts.n_tests:
        return CodedClaim("not-tested", verdicts)
    return CodedClaim("responses" if verdicts.n_significant else "not-significant", verdicts)
