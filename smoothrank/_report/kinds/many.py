"""The view of the tests of many responses."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._design.spec import Origin
from ..._engine.null.tails import silent
from ..._errors import SmoothRankError
from ..._many.fit import ManyFit
from ..._many.options import TOP
from ..._many.profile import letters_request, profile
from ..._many.response_notes import many_notes
from ..._notes import Note
from ..claims.many import many_finding, sizes_belong
from ..claims.records import CodedClaim
from ..numbers import fixed, headed
from ..tables import Table, finding_rows, shortened, source_rows, two_columns
from ..view import Figure, View
from ..words.apa import adjusted_by
from ..words.many_methods import of_many
from ..words.style import Style
from .profile import ProfileView, by_treatment, keyed

_MOST_ROWS = 60
_SIZES = {
    "rank_biserial": "the rank-biserial correlation of the later level against the earlier one",
    "epsilon_squared": "epsilon squared",
    "kendall_w": (
        "Kendall's W, which is given if the blocks are complete, or are balanced and have no ties"
    ),
}
# The headers that a report uses in place of the summary's. Any other header only gets a capital
# letter.
_HEADERS = {
    "nobs": "n",
    "df": "df",
    "p-value": "p",
    "adjusted": "Adjusted p",
    "reject": "Significant",
}


@dataclass(frozen=True, eq=False)
class ManyView(View):
    fit: ManyFit

    def origin(self) -> Origin:
        return self.fit.origin

    def notes(self) -> tuple[Note, ...]:
        return many_notes(self.fit)

    def claims(self) -> tuple[CodedClaim, ...]:
        return (many_finding(self.fit),)

    def tables(self, style: Style) -> list[Table]:
        fit, table = self.fit, self.fit.table
        specs = [part.shared.study.spec for part in fit.parts if part.shared]
        tests = self._test_names()
        options = fit.settings.options
        left = [
            (
                "Design:",
                " or ".join(dict.fromkeys(spec.family for spec in specs)) or "no treatment",
            ),
            ("No. Responses:", str(len(fit.responses.names))),
            ("No. Tests:", str(len(fit.tested))),
            ("No. Significant:", str(table["reject"].sum())),
        ]
        right = [
            ("Test:", tests[0] if len(tests) == 1 else "as in each row"),
            ("Method:", options.method),
            ("Adjustment:", fit.adjust),
            ("Alpha:", f"{fit.alpha:g}"),
        ]
        sentences = source_rows(fit.responses.text, fit.settings.handling)
        sentences.append(["Responses:", shortened(fit.responses.names, ", ")])
        if specs:
            sentences.append(
                ["Levels:", shortened(specs[0].levels, " < " if specs[0].ordered else ", ")]
            )
            if specs[0].ordered:
                right.append(("Alternative:", options.alternative))
        if self._size_column():
            sentences.append(["Effect size:", _SIZES[fit.size_name]])
        if fit.by:
            sentences.append(["By:", ", ".join(fit.by)])
        return [
            two_columns("Rank Tests of Many Responses", left, right),
            Table([*sentences, *finding_rows(self.findings())], aligns="ll"),
            self._tests(style),
        ]

    def legends(self) -> list[str]:
        n = len(self.fit.table)
        legend = (
            f"These are the {_MOST_ROWS} smallest p-values. All {n:,} are in many.table, or in the "
            "output of --format json."
        )
        return [legend] if n > _MOST_ROWS else []

    def content(self) -> dict[str, Any]:
        fit = self.fit
        rows = zip(keyed(fit, fit.table.index), fit.table.to_dict("records"), strict=True)
        return {
            "formula": fit.responses.text,
            **fit.settings.handling.content(),
            "by": fit.by,
            "adjust": fit.adjust,
            "alpha": fit.alpha,
            "effect_size": fit.size_name,
            "table": [key | row for key, row in rows],
            "profile": None,
        }

    def titles(self) -> Mapping[str, str]:
        return self.fit.settings.handling.titles

    def heading(self, style: Style) -> str:
        return by_treatment(self.fit, style)

    def exhibits(self, style: Style) -> list[Table]:
        fit, table = self.fit, self._tests(style)
        caption = f"{headed(self.heading(style))}: the test of each response.{self._statistic}"
        if self._size_column():
            caption += f" The effect size is {_SIZES[fit.size_name]}."
        caption += f" The last p-value is {adjusted_by(fit.adjust)}.{self._reversal}"
        if (n := len(fit.table)) > _MOST_ROWS:
            caption += f" These are the {_MOST_ROWS} smallest p-values of {n:,}."
        headers = [_HEADERS.get(name, headed(name)) for name in table.headers]
        return [replace(table, headers=headers, caption=caption)]

    def methods(self, style: Style) -> Iterator[str]:
        return of_many(self.fit, style)

    def figures(self, style: Style) -> list[Figure]:
        caption = (
            f"{headed(self.heading(style))}: the levels at which each response is high or low."
            f"{self._reversal}"
        )
        return [Figure(caption, "heat_map", (self.fit, TOP, style))]

    @property
    def _statistic(self) -> str:
        analyses = (self.fit.asymptotic_analysis(rows[0]) for rows in self.fit.rows_by_form())
        kinds = sorted({"z" if analysis.signed else "chi-squared" for analysis in analyses})
        return f" The statistic is {' or '.join(kinds)}." if kinds else ""

    @property
    def _reversal(self) -> str:
        if not any(term.response.reverse for term in self.fit.responses.terms):
            return ""
        return (
            " A response with a minus sign was analysed in reverse order, so the signs of its "
            "statistics run opposite to the measured values."
        )

    def _test_names(self) -> list[str]:
        """Return the familiar name of each kind of test that was made."""
        return list(dict.fromkeys(test.name for test in self.fit.shown_tests[self.fit.tested]))

    def _size_column(self) -> dict[str, list[str]]:
        """Return the column of effect sizes, or no column if all its cells would be empty.

        A cell is empty if the effect size does not describe the test in its row.
        """
        rows = self.fit.strongest(_MOST_ROWS)
        sizes = self.fit.table["effect_size"].iloc[rows].where(sizes_belong(self.fit)[rows])
        return {"effect size": [fixed(x, 2) for x in sizes]} if sizes.notna().any() else {}

    def _tests(self, style: Style) -> Table:
        fit, rows = self.fit, self.fit.strongest(_MOST_ROWS)
        shown, several = fit.table.iloc[rows], len(self._test_names()) > 1
        columns = {
            "response": [fit.label(row, style.column) for row in rows],
            **({"test": [x.name if x else "" for x in fit.shown_tests[rows]]} if several else {}),
            "nobs": list(map(str, shown["nobs"])),
            "statistic": list(map(fixed, shown["statistic"])),
            "df": [fixed(df, 0) for df in shown["df"]],
            **self._size_column(),
            "p-value": list(map(style.probability, shown["pvalue"])),
            "adjusted": list(map(style.probability, shown["pvalue_adjusted"])),
            "reject": np.where(
                shown["pvalue"].isna(), "", np.where(shown["reject"], "yes", "no")
            ).tolist(),
        }
        cells = list(zip(*columns.values(), strict=True))
        return Table(cells, list(columns), "llr" if several else "lr", topic="Each response's test")

    def in_report(self, others: Sequence[View]) -> list[View]:
        """Return the tests and a default profile, unless ``others`` already include a profile."""
        if len(self.fit.table) <= TOP and not any(isinstance(x, ProfileView) for x in others):
            # Pairs, one sample and unordered categories have no profile.
            with contextlib.suppress(SmoothRankError):
                request = letters_request(self.fit, {})
                default_profile = profile(self.fit, "median", None, request, silent, mixed=True)
                return [self, ProfileView.of(default_profile)]
        return [self]
