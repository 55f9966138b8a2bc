"""The tests of many responses."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._design.spec import Origin
from ..._engine.null.tails import silent
from ..._errors import SmoothRankError
from ..._many.fit import ManyFit
from ..._many.notes import many_notes, named
from ..._many.options import TOP
from ..._many.profile import letters_request, profile
from ..._messages import counted, in_words
from ..._notes import Finding, Note
from ..._papers import joined
from .. import methods
from ..numbers import fixed, headed, probability
from ..tables import Table, finding_rows, shortened, source_rows, two_columns
from ..view import Figure, View
from .fit_results import relabelled
from .profile import ProfileView, by_treatment, keyed

_MOST_ROWS = 60
_SIZES = {
    "rank_biserial": "the rank-biserial correlation, of the later level over the earlier",
    "epsilon_squared": "epsilon squared",
    "kendall_w": "Kendall's W, where the blocks are complete, or balanced and untied",
}


@dataclass(frozen=True, eq=False)
class ManyView(View):
    fit: ManyFit

    def origin(self) -> Origin:
        return self.fit.origin

    def notes(self) -> tuple[Note, ...]:
        return many_notes(self.fit)

    def findings(self) -> tuple[Finding, ...]:
        fit, table = self.fit, self.fit.table
        rows, m = np.flatnonzero(table["reject"]), len(fit.tested)
        rows = rows[np.argsort(table["pvalue"].to_numpy()[rows], kind="stable")]
        level = f"at {fit.alpha:g} ({methods.adjusted_by(fit.adjust)})"
        if not m:
            return (Finding("not-tested", "No response could be tested."),)
        if not len(rows):
            return (
                Finding(
                    "not-significant",
                    f"Of {counted(m, 'test')}, none is significant {level}. That does not show "
                    "that nothing differs.",
                ),
            )
        verb = "is" if len(rows) == 1 else "are"
        return (
            Finding(
                "responses",
                f"Of {counted(m, 'test')}, {len(rows):,} {verb} significant {level}: "
                f"{named(fit, rows, 15)}.",
            ),
        )

    def tables(self) -> list[Table]:
        fit, table, rows = self.fit, self.fit.table, self.fit.strongest(_MOST_ROWS)
        specs = [part.shared.study.spec for part in fit.parts if part.shared]
        tests = table["test"][table["test"] != ""].unique()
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
        sentences.append(["Effect size:", _SIZES[fit.size_name]])
        if fit.by:
            sentences.append(["By:", ", ".join(fit.by)])
        shown = table.iloc[rows]
        columns = {
            "response": [fit.label(row) for row in rows],
            **({"test": list(shown["test"])} if len(tests) > 1 else {}),
            "nobs": list(map(str, shown["nobs"])),
            "statistic": list(map(fixed, shown["statistic"])),
            "df": [fixed(df, 0) for df in shown["df"]],
            "effect size": [fixed(x, 2) for x in shown["effect_size"]],
            "p-value": list(map(probability, shown["pvalue"])),
            "adjusted": list(map(probability, shown["pvalue_adjusted"])),
            "reject": np.where(
                shown["pvalue"].isna(), "", np.where(shown["reject"], "yes", "no")
            ).tolist(),
        }
        cells = list(zip(*columns.values(), strict=True))
        return [
            two_columns("Rank Tests of Many Responses", left, right),
            Table([*sentences, *finding_rows(self.findings())], aligns="ll"),
            Table(
                cells,
                list(columns),
                "llr" if len(tests) > 1 else "lr",
                topic="Each response's test",
            ),
        ]

    def legends(self) -> list[str]:
        n = len(self.fit.table)
        legend = (
            f"These are the {_MOST_ROWS} smallest p-values. All {n:,} are in many.table (--format "
            "json)."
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

    def heading(self) -> str:
        return by_treatment(self.fit)

    def exhibits(self) -> list[Table]:
        table, n = self.tables()[-1], len(self.fit.table)
        some = f" These are the {_MOST_ROWS} smallest p-values of {n:,}." if n > _MOST_ROWS else ""
        caption = (
            f"{headed(self.heading())}: each one's test. The effect size is "
            f"{_SIZES[self.fit.size_name]}. The last p-value is "
            f"{methods.adjusted_by(self.fit.adjust)}.{some}"
        )
        words = {
            "nobs": "n",
            "df": "df",
            "p-value": "p",
            "adjusted": "Adjusted p",
            "reject": "Significant",
        }
        headers = [words.get(name, headed(name)) for name in table.headers]
        return [replace(table, headers=headers, caption=caption)]

    def methods(self) -> Iterator[str]:
        fit, options = self.fit, self.fit.settings.options
        known = {name: test for part in fit.parts for name, test in part.found.tests.items()}
        tests = [known[name].cited for name in fit.table["test"].unique() if name]
        by = f", at each level of {in_words(fit.by)}," if fit.by else ""
        specs = [relabelled(x.shared.study).spec for x in fit.parts[:1] if x.shared]
        done = f"compared among {methods.among(specs[0])}" if specs else "analysed"
        yield joined(
            f"Each of {counted(len(fit.responses.names), 'response')} was {done}{by} with the ",
            joined(*tests, joint=" or the ") or "rank test of its design",
            ".",
        )
        if len(fit.tested):
            first = fit.analysis(fit.tested[0])
            yield from fit.settings.handling.sentences(first.study)
            if first.study.covariates:
                yield f"The tests were adjusted for {in_words(first.study.covariates.names)}."
            if not first.one_sample:
                # Whether or not the first response has ties, another may.
                tied = replace(first.study, spec=replace(first.study.spec, has_ties=True))
                yield from first.options.sentences(tied)
            how = {
                "montecarlo": "from resamples",
                "auto": "exact, from resamples or asymptotic, as the size of each test allowed",
            }.get(options.method, options.method)
            yield f"Before adjustment, the p-values are {methods.sides(first)}{how}."
        yield methods.adjusted(fit.adjust, counted(len(fit.tested), "test"), fit.alpha)
        if fit.adjust == "maxt":
            yield f"It used {options.n_resamples:,} permutations (seed {options.rng})."

    def figures(self) -> list[Figure]:
        caption = f"{headed(self.heading())}: which levels are high and low in each response."
        return [Figure(caption, "heat_map", (self.fit, TOP))]

    def in_report(self, others: Sequence[View]) -> list[View]:
        """The tests and their default profile, unless they come with another."""
        if len(self.fit.table) <= TOP and not any(isinstance(x, ProfileView) for x in others):
            # Pairs, one sample and unordered categories have no profile.
            with contextlib.suppress(SmoothRankError):
                found = profile(self.fit, "median", None, letters_request(self.fit, {}), silent)
                return [self, ProfileView.of(found)]
        return [self]
