"""The view of a fit with several factors."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from ..._design.spec import FACTORIAL, REPEATED, Origin
from ..._factorial import tables
from ..._factorial.effects import FactorialFit
from ..._factorial.term_notes import factorial_notes
from ..._followup.pairs.comparisons import Comparisons
from ..._messages import in_words
from ..._notes import Note
from ..claims import factorial
from ..claims.paragraph import one_slice
from ..claims.records import CodedClaim
from ..json import records
from ..numbers import degrees, fixed, headed, probability
from ..tables import Table, finding_rows, folded, shortened, source_rows, two_columns
from ..view import Figure, View
from ..words import captions, sentences
from ..words.factorial_methods import of_factorial, unequal_shares
from ..words.style import SUMMARY, Style
from . import factorial_exhibits
from .described import labels
from .pairs import PairsView

_MEANINGS = {
    "effects": "equal relative effects (the cells may differ in spread)",
    "distributions": "equal distributions",
}


@dataclass(frozen=True, eq=False)
class FactorialView(View):
    """The view of a fit with several factors.

    In a report, the letters in the table come from ``pairs``. ``default_pairs`` is true if the
    report added these pairs itself, and then the fit's paragraph describes them.
    """

    detailed = True
    fit: FactorialFit
    pairs: Sequence[Comparisons] = ()
    default_pairs: bool = False

    def origin(self) -> Origin:
        return self.fit.origin

    def notes(self) -> tuple[Note, ...]:
        return factorial_notes(self.fit)

    def claims(self) -> tuple[CodedClaim, ...]:
        return factorial.findings(self.fit)

    def tables(self, style: Style) -> list[Table]:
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
            right.append((f"No. {study.unit.title()}s:", str(spec.n_blocks)))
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

    def titles(self) -> Mapping[str, str]:
        return self.fit.study.handling.titles

    def heading(self, style: Style) -> str:
        return captions.factorial_heading(self.fit.study, style)

    def results(self, style: Style) -> Iterator[str]:
        pairs = self.pairs if self.default_pairs else ()
        return sentences.paragraph(factorial.paragraph(self.fit, pairs), style)

    def exhibits(self, style: Style) -> list[Table]:
        return factorial_exhibits.exhibits(self.fit, self.pairs, style)

    def in_report(self, others: Sequence[View]) -> list[View]:
        """Return the fit and its default pairs. If ``others`` include pairs, use those instead."""
        if given := [x.comparisons for x in others if isinstance(x, PairsView)]:
            return [replace(self, pairs=given)]
        pairs = factorial_exhibits.default_pairs(self.fit)
        views = (PairsView(comparisons, default=True) for comparisons in pairs)
        return [replace(self, pairs=pairs, default_pairs=True), *views]

    def methods(self, style: Style) -> Iterator[str]:
        return of_factorial(self.fit, style)

    def figures(self, style: Style) -> list[Figure]:
        meaning = captions.relative_effect(self.fit.study.quantity, "the whole study", style)
        caption = (
            f"{headed(self.heading(style))}: the relative effects, with 95% confidence intervals. "
            f"Each is {meaning}."
        )
        drawn = factorial_exhibits.labelled(self.fit, style)
        effects = Figure(caption, "interaction_plot", (drawn, None))
        return [effects, factorial_exhibits.observations(self.fit, self.pairs, style)]


def _sentences(fit: FactorialFit) -> Iterator[list[str]]:
    """Yield the rows of the summary that describe the analysis in words."""
    study, spec = fit.study, fit.study.spec
    yield from source_rows(study.formula, study.handling)
    yield from (["Slice:", sentences.sentence(x, SUMMARY)] for x in one_slice(study.handling))
    for i, factor in enumerate(study.factors):
        joint = ", " if factor.scores is None else " < "
        yield ["" if i else "Levels:", f"{factor.name}: {shortened(factor.labels, joint)}"]
    yield from design_rows(fit)
    yield from (["Averages:", text] for text in unequal_shares(fit, SUMMARY))
    everyone = "a cell drawn at random" if spec.family == FACTORIAL else "the whole study"
    meaning = captions.relative_effect(study.quantity, everyone, SUMMARY)
    yield ["Effect:", f"A relative effect is {meaning}. The average of the effects is 0.5."]
    if spec.block is not None:
        adjusted = "" if study.within else f" The effects are adjusted for {spec.block}."
        yield [
            "Ranks:",
            "All observations are ranked together. They are not ranked within each block, as they "
            f"are in Friedman's test.{adjusted}",
        ]


def design_rows(fit: FactorialFit) -> Iterator[list[str]]:
    """Yield rows that give any null hypothesis, and say which factors vary within a unit.

    A unit is a subject, a block or a whole plot.
    """
    study = fit.study
    if fit.hypothesis:
        yield ["Null:", _MEANINGS[fit.hypothesis]]
    # If the labels of Error(tray) start again in each group, the trays are read as blocks. The row
    # lets the user notice that mistake.
    could_be_misread = study.plots == () and len(study.factors) > 1
    if not (study.spec.family == REPEATED or study.has_whole_plots or could_be_misread):
        return
    inside, between = ([study.factors[i].name for i in x] for x in (study.within, study.between))
    others = f", and that {_varies(between)} between them" if between else ""
    text = f"The analysis assumes that {_varies(inside)} within each {study.spec.block}{others}."
    yield [f"{headed(study.unit)}s:", text]


def _varies(factors: Sequence[str]) -> str:
    return f"{in_words(factors)} {'varies' if len(factors) == 1 else 'vary'}"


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
