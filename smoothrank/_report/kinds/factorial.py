"""A fit with several factors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from ..._design.spec import FACTORIAL, REPEATED, Origin
from ..._factorial import tables
from ..._factorial.fit import FactorialFit
from ..._factorial.notes import factorial_notes
from ..._followup.pairs.comparisons import Comparisons
from ..._messages import counted, in_words
from ..._notes import Finding, Note
from ..._papers import cite, joined
from .. import methods
from ..apa import degrees
from ..json import records
from ..numbers import fixed, headed, probability
from ..tables import Table, finding_rows, folded, shortened, source_rows, two_columns
from ..view import Figure, View
from . import factorial_results
from .described import labels
from .factorial_findings import factorial_findings
from .pairs import PairsView

_MEANINGS = {
    "effects": "equal relative effects; the cells' spreads may differ",
    "distributions": "equal distributions",
}


@dataclass(frozen=True, eq=False)
class FactorialView(View):
    """A fit as it is shown. In a report, ``pairs`` give the table its letters."""

    detailed = True
    fit: FactorialFit
    pairs: Sequence[Comparisons] = ()

    def origin(self) -> Origin:
        return self.fit.origin

    def notes(self) -> tuple[Note, ...]:
        return factorial_notes(self.fit)

    def findings(self) -> tuple[Finding, ...]:
        return factorial_findings(self.fit)

    def tables(self) -> list[Table]:
        fit, study, spec = self.fit, self.fit.study, self.fit.study.spec
        left = [
            ("Design:", spec.family),
            ("No. Observations:", str(spec.nobs)),
            ("Rows Dropped:", str(spec.n_dropped)),
        ]
        right = [
            ("Test:", "F on ranks" if fit.pools else "ANOVA-type statistic"),
            ("No. Cells:" if len(study.factors) > 1 else "No. Treatments:", str(len(spec.levels))),
        ]
        if study.within:
            right.append(("No. Blocks:" if fit.strata else "No. Subjects:", str(spec.n_blocks)))
        parts = [
            two_columns("Rank Analysis of Variance", left, right),
            Table(list(_sentences(fit)), aligns="ll"),
            _tests(tables.anova(fit)),
        ]
        if (trends := tables.trends(fit)) is not None:
            parts.append(_tests(trends))
        findings = Table(finding_rows(self.findings()), aligns="ll", topic="The findings")
        return [*parts, _effects(tables.effects(fit)), findings]

    def content(self) -> dict[str, Any]:
        fit, study, effects = self.fit, self.fit.study, tables.effects(self.fit)
        cells = effects.index.to_frame(index=False).to_dict("records")
        rows = zip(cells, effects.to_dict("records"), strict=True)
        return {
            "formula": study.formula,
            "design": asdict(study.spec),
            "hypothesis": fit.hypothesis,
            "within": [study.factors[i].name for i in study.within],
            **study.handling.content(),
            "nobs": study.spec.nobs,
            "anova": records(tables.anova(fit), "term"),
            "trends": records(tables.trends(fit), "term", "trend"),
            "effects": [{"cell": cell, **row} for cell, row in rows],
            "describe": [
                {"cell": cell, **row}
                for cell, row in zip(cells, tables.describe(fit).to_dict("records"), strict=True)
            ],
            "pairwise": None,
        }

    def for_readers(self) -> View:
        return replace(
            self, fit=replace(self.fit, study=factorial_results.relabelled(self.fit.study))
        )

    def heading(self) -> str:
        return factorial_results.heading(self.fit.study)

    def results(self) -> Iterator[str]:
        return factorial_results.results(self.fit)

    def exhibits(self) -> list[Table]:
        return factorial_results.exhibits(self.fit, self.pairs)

    def in_report(self, others: Sequence[View]) -> list[View]:
        """The fit and its default pairs, unless it comes with others."""
        if given := [x.found for x in others if isinstance(x, PairsView)]:
            return [replace(self, pairs=given)]
        pairs = factorial_results.default_pairs(self.fit)
        return [replace(self, pairs=pairs), *(PairsView(x, drawn=False) for x in pairs)]

    def methods(self) -> Iterator[str]:
        study, spec = self.fit.study, self.fit.study.spec
        if spec.family == FACTORIAL:
            paper = "Brunner, Konietschke, Pauly and Puri 2017"
            test = cite("the ANOVA-type statistic on pseudo-ranks", paper)
            null = "relative effects" if self.fit.hypothesis == "effects" else "distributions"
            more = f"for equal {null}"
        elif spec.family == REPEATED:
            paper = "Brunner, Domhof and Langer 2002"
            test = cite("the ANOVA-type statistic for repeated measures", paper)
            more = f"with {spec.n_blocks:,} subjects ({spec.block})"
        elif study.plots is not None:
            sizes = (in_words([study.factors[i].name for i in x]) for x in study.plots)
            plots = "".join(
                f", with larger plots for {x}" if not i else f" and for {x}"
                for i, x in enumerate(sizes)
            )
            test = cite("an analysis of variance of the ranks", "Conover and Iman 1981")
            more = (
                f"in {spec.n_blocks:,} blocks ({spec.block}){plots}, testing each term against the "
                "residual of its own size of plot"
            )
        else:
            paper = "Conover and Iman 1981"
            test = cite("the F test of an additive analysis of variance of the ranks", paper)
            more = f"allowing for {spec.block}"
        factors = in_words([factor.name for factor in study.factors])
        start = f"{headed(spec.response)} was analysed by {factors} with "
        yield joined(start, test, f", {more}, on {counted(spec.nobs, 'observation')}.")
        yield from methods.handling(study)
        ties = ", and ties shared their mean rank" if spec.has_ties else ""
        if self.fit.strata and (lost := spec.n_blocks * len(spec.levels) - spec.nobs):
            yield f"Least squares gave an estimate for {counted(lost, 'lost plot')}."
        yield (
            f"Ranks were taken over all observations{ties}. The "
            "p-values are from an F approximation, and are not adjusted for the number of terms."
        )

    def figures(self) -> list[Figure]:
        caption = (
            f"{headed(self.heading())}: the relative effects, with 95% confidence intervals. Each "
            "is the chance of a higher value than one from the study at large."
        )
        return [Figure(caption, "interaction_plot", (self.fit, None))]


def _sentences(fit: FactorialFit) -> Iterator[list[str]]:
    study, spec = fit.study, fit.study.spec
    yield from source_rows(study.formula, study.handling)
    for i, factor in enumerate(study.factors):
        joint = ", " if factor.scores is None else " < "
        yield ["" if i else "Levels:", f"{factor.name}: {shortened(factor.labels, joint)}"]
    if spec.family == REPEATED:
        inside, between = (
            [x.name for i, x in enumerate(study.factors) if (i in study.within) == wanted]
            for wanted in (True, False)
        )
        others = f"; {in_words(between)} between them" if between else ""
        yield ["Subjects:", f"{in_words(inside)} taken to vary within each {spec.block}{others}"]
    if fit.hypothesis:
        yield ["Null:", _MEANINGS[fit.hypothesis]]
    everyone = "a cell drawn at random" if spec.family == FACTORIAL else "the whole study"
    yield [
        "Effect:",
        f"A relative effect is the chance that an observation is higher than one from {everyone}, "
        "a tie counting half. The average is 0.5.",
    ]
    if spec.block is not None:
        adjusted = "" if study.within else f" The effects are adjusted for {spec.block}."
        yield [
            "Ranks:",
            "They are taken over all observations here, not inside each block as Friedman's "
            f"are.{adjusted}",
        ]


def _tests(frame: pd.DataFrame) -> Table:
    rows = [
        [
            *key,
            *([line.stratum] if "stratum" in frame else []),
            degrees(line.df_num),
            degrees(line.df_denom),
            fixed(line.statistic) or "none",
            probability(line.pvalue),
        ]
        for key, line in zip(labels(frame.index), frame.itertuples(index=False), strict=True)
    ]
    names = [*frame.index.names, *(["stratum"] if "stratum" in frame else [])]
    return Table(
        rows,
        [*names, "df num", "df denom", "F", "PR(>F)"],
        "l" * len(names) + "r",
        topic=f"The test of each {frame.index.names[-1]}",
    )


def _effects(frame: pd.DataFrame) -> Table:
    rows = [
        [*key, str(n), *map(fixed, numbers)]
        for key, (n, *numbers) in zip(
            labels(frame.index), frame.itertuples(index=False), strict=True
        )
    ]
    names = frame.index.names
    return Table(
        folded(rows),
        [*names, "n", "effect", "std err", "[0.025", "0.975]"],
        "l" * len(names) + "r",
        topic="The relative effects",
    )
