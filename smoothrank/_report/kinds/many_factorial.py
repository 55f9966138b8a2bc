"""The view of the tests of many responses, in a design with several factors."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._design.spec import Origin
from ..._many.factorial import ManyFactorial, factorial_notes
from ..._notes import Note
from ..claims.many import term_findings
from ..claims.records import CodedClaim
from ..numbers import degrees, fixed, headed
from ..tables import Table, finding_rows, shortened, source_rows, two_columns
from ..view import View
from ..words import names
from ..words.apa import adjusted_by
from ..words.many_methods import of_many_factorial
from ..words.style import SUMMARY, Style
from .factorial import design_rows
from .profile import keyed

# The table of each term shows at most this many rows.
_MOST_ROWS = 30
_HEADERS = ["n", "df", "F", "p", "Adjusted p", "Significant"]


@dataclass(frozen=True, eq=False)
class ManyFactorialView(View):
    fit: ManyFactorial

    def origin(self) -> Origin:
        return self.fit.origin

    def notes(self) -> tuple[Note, ...]:
        return factorial_notes(self.fit)

    def claims(self) -> Iterator[CodedClaim]:
        return term_findings(self.fit)

    def tables(self, style: Style) -> list[Table]:
        many = self.fit
        fits = [many.fit(cases[0]) for cases in many.cases_by_form()]
        left = [
            ("Design:", " or ".join(dict.fromkeys(x.study.spec.family for x in fits))),
            ("No. Responses:", str(len(many.responses.names))),
            ("No. Tests:", str(len(many.tested))),
            ("No. Significant:", str(many.table["reject"].sum())),
        ]
        right = [
            ("Test:", "F on ranks" if fits[0].pools else "ANOVA-type statistic"),
            ("No. Terms:", str(len(many.terms))),
            ("Adjustment:", many.adjust),
            ("Alpha:", f"{many.alpha:g}"),
        ]
        rows = source_rows(many.responses.text, many.settings.handling)
        rows.append(["Responses:", shortened(many.responses.names, ", ")])
        rows += map(list, dict.fromkeys(tuple(row) for x in fits for row in design_rows(x)))
        if many.by:
            rows.append(["By:", ", ".join(many.by)])
        return [
            two_columns("Rank Analyses of Variance of Many Responses", left, right),
            Table([*rows, *finding_rows(self.findings())], aligns="ll"),
            *(self._tests(j, style) for j in range(len(many.terms))),
        ]

    def legends(self) -> list[str]:
        many, legends = self.fit, []
        if many.adjust != "none":
            levels = f" and the levels of {names.columns(many.by, SUMMARY)}" if many.by else ""
            legends.append(
                f"The p-values of each term are adjusted over the responses{levels}. They are not "
                "adjusted for the number of terms."
            )
        if len(many.outcomes) > _MOST_ROWS:
            legends.append(
                f"These are the {_MOST_ROWS} smallest p-values of each term. All "
                f"{len(many.table):,} rows are in many.table, or in the output of --format json."
            )
        return legends

    def content(self) -> dict[str, Any]:
        many = self.fit
        keys = (
            key | {"term": ":".join(term)} for key in keyed(many, many.index) for term in many.terms
        )
        rows = zip(keys, many.table.to_dict("records"), strict=True)
        return {
            "formula": many.responses.text,
            **many.settings.handling.content(),
            "by": many.by,
            "adjust": many.adjust,
            "alpha": many.alpha,
            "effect_size": None,
            "table": [key | row for key, row in rows],
            "profile": None,
        }

    def titles(self) -> Mapping[str, str]:
        return self.fit.settings.handling.titles

    def heading(self, style: Style) -> str:
        responses = self.fit.responses.names
        what = style.column(str(responses[0]))
        what = what if len(responses) == 1 else f"{names.number_word(len(responses))} responses"
        return f"{what} by {names.columns([x[0] for x in self.fit.terms if len(x) == 1], style)}"

    def exhibits(self, style: Style) -> list[Table]:
        many, tables = self.fit, []
        for j, term in enumerate(many.terms):
            caption = (
                f"{headed(self.heading(style))}: the test of {names.term(term, style)}, on ranks. "
                f"The last p-value is {adjusted_by(many.adjust)} over the tests of this term."
            )
            if (n := len(many.outcomes)) > _MOST_ROWS:
                caption += f" These are the {_MOST_ROWS} smallest p-values of {n:,}."
            table = self._tests(j, style)
            tables.append(replace(table, headers=["Response", *_HEADERS], caption=caption))
        return tables

    def methods(self, style: Style) -> Iterator[str]:
        return of_many_factorial(self.fit, style)

    def _shown(self, j: int) -> Array:
        """Return the cases to show for term ``j``: all, or those with the smallest p-values."""
        pvalues = self.fit.by_term("pvalue")[j]
        if len(pvalues) <= _MOST_ROWS:
            return np.arange(len(pvalues))
        return np.argsort(pvalues, kind="stable")[:_MOST_ROWS]

    def _tests(self, j: int, style: Style) -> Table:
        many, cases, rows = self.fit, self._shown(j), []
        for case, test in zip(
            cases, many.table.iloc[cases * len(many.terms) + j].itertuples(), strict=True
        ):
            numbers = [
                f"{degrees(test.df_num)}, {degrees(test.df_denom)}"
                if test.pvalue == test.pvalue
                else "",
                fixed(test.statistic, 2 if style.paper else 3),
                *map(style.probability, (test.pvalue, test.pvalue_adjusted)),
                "" if test.pvalue != test.pvalue else "yes" if test.reject else "no",
            ]
            rows.append([many.label(case, style.column), str(test.nobs), *numbers])
        headers = ["response", "nobs", "df", "F", "p-value", "adjusted", "reject"]
        return Table(rows, headers, title=f"Term: {':'.join(many.terms[j])}")
