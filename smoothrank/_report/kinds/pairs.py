"""The view of pairwise comparisons."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..._design.spec import Origin
from ..._engine.null.tails import BOTH
from ..._followup.pairs.comparisons import Comparisons
from ..._input.spelling import label_text
from ..._notes import Note
from ..claims.one_factor import PLANNED_SIGNS
from ..claims.pairs import pairs_finding, pairs_topic, within_factor
from ..claims.paragraph import one_slice, reversal
from ..claims.records import CodedClaim
from ..json import records
from ..numbers import decimals, fixed, headed, probability, significant
from ..tables import Table, two_columns
from ..view import Figure, View
from ..words import captions, methods, names, rankings
from ..words.apa import adjusted_by
from ..words.sentences import sentence
from ..words.style import SUMMARY, Style

# By default, a report compares the pairs of a factor only if it has at most this many levels.
MOST_LEVELS_BY_DEFAULT = 12


@dataclass(frozen=True, eq=False)
class PairsView(View):
    """The view of pairwise comparisons.

    ``default`` is true if the report added these comparisons itself. They then contribute a table
    and their methods, but no paragraph or figure of their own.
    """

    key = "pairwise"
    detailed = True
    comparisons: Comparisons
    default: bool = False

    def origin(self) -> Origin:
        return self.comparisons.origin

    def notes(self) -> tuple[Note, ...]:
        return self.comparisons.notes

    def claims(self) -> tuple[CodedClaim, ...]:
        return (pairs_finding(self.comparisons),)

    def tables(self, style: Style) -> list[Table]:
        verdicts, request = self.comparisons.verdicts, self.comparisons.request
        left = [
            ("Design:", self.comparisons.origin.family),
            ("Term:", self.comparisons.term)
            if self.comparisons.term
            else ("Component:", request.component),
            ("No. Comparisons:", str(len(verdicts.reject))),
        ]
        right = [
            ("Test:", verdicts.test),
            ("Adjustment:", verdicts.adjusted.method),
            ("Alpha:", f"{request.alpha:g}"),
        ]
        if verdicts.critical_difference is not None:
            left.append(("Critical Diff.:", significant(verdicts.critical_difference)))
        if planned := self.comparisons.quantity.sign * PLANNED_SIGNS[request.tail]:
            way = f"{names.higher(planned)} than"
            if self.comparisons.quantity.is_place:
                way = rankings.way(planned)
            right.append(("One-sided:", f"a {way} b"))
        sentences = [
            ["Formula:", self.title()],
            *(
                ["Slice:", sentence(claim, SUMMARY)]
                for claim in one_slice(self.comparisons.handling)
            ),
            ["Difference:", f"a minus b, in {verdicts.tested.label}"],
            *(
                ["Signs:", sentence(claim, SUMMARY)]
                for claim in reversal(self.comparisons.quantity)
            ),
        ]
        rows = [
            [
                *([] if verdicts.within is None else [label_text(line.within)]),
                label_text(line.a),
                label_text(line.b),
                significant(line.difference),
                significant(line.se),
                fixed(line.statistic),
                probability(line.pvalue),
                probability(line.pvalue_adjusted),
                "yes" if line.reject else "no",
            ]
            for line in verdicts.table().itertuples()
        ]
        statistic = "z" if verdicts.tested.df is None else "t"
        tail = "p-value" if planned else f"P>|{statistic}|"
        at = [] if verdicts.within is None else [str(verdicts.within.name)]
        tables = [
            two_columns("Pairwise Comparisons", left, right),
            Table(sentences, aligns="ll"),
            Table(
                rows,
                [*at, "a", "b", "diff", "std err", statistic, tail, "adjusted", "reject"],
                "lllr" if at else "llr",
                topic="Each pair's difference, standard error and p-values",
            ),
        ]
        if letters := verdicts.shown_letters():
            keys = (
                [verdicts.index] if verdicts.within is None else [verdicts.within, verdicts.index]
            )
            rows = [
                [*map(label_text, key), significant(mean), group]
                for *key, mean, group in zip(*keys, verdicts.means, letters, strict=True)
            ]
            headers = [*(str(key.name) for key in keys), verdicts.label, "letters"]
            tables.append(Table(rows, headers, "l" * len(keys) + "r", topic="The letters"))
        return tables

    def legends(self) -> list[str]:
        best = self.comparisons.request.best
        first = (
            f" The letter a marks the {best}est means in the table, because {best} values are best."
            if best
            else ""
        )
        within = self.comparisons.verdicts.within
        start = "Levels" if within is None else f"Within each level of {within.name}, levels"
        legend = f"{start} that share a letter do not differ significantly.{first}"
        return [legend] if self.comparisons.verdicts.pairs.every else []

    def content(self) -> dict[str, Any]:
        verdicts, letters = self.comparisons.verdicts, self.comparisons.verdicts.letters()
        keys = ["level"] if verdicts.within is None else ["within", "level"]
        return {
            "component": self.comparisons.term or self.comparisons.request.component,
            "test": verdicts.test,
            "adjust": verdicts.adjusted.method,
            "alpha": verdicts.alpha,
            "alternative": self.comparisons.request.alternative,
            "best": verdicts.best,
            "table": verdicts.table().to_dict("records"),
            "letters": None if letters is None else records(letters.to_frame(), *keys),
            "critical_difference": verdicts.critical_difference,
        }

    def titles(self) -> Mapping[str, str]:
        return self.comparisons.handling.titles

    def heading(self, style: Style) -> str:
        within = within_factor(self.comparisons)
        at = f" at each level of {names.factor_name(within, style)}" if within else ""
        return captions.of_topic(pairs_topic(self.comparisons), style) + at

    def results(self, style: Style) -> Iterator[str]:
        if not self.default:
            yield from super().results(style)

    def exhibits(self, style: Style) -> list[Table]:
        comparisons, verdicts, tested = (
            self.comparisons,
            self.comparisons.verdicts,
            self.comparisons.verdicts.tested,
        )
        factor, within, t = (
            pairs_topic(comparisons).factor,
            within_factor(comparisons),
            verdicts.n_levels,
        )
        digits = decimals(tested.difference, tested.se)
        rows = [
            [
                *([names.labels(within, [a // t], style)] if within else []),
                " vs ".join(names.labels(factor, [level % t], style) for level in (a, b)),
                fixed(difference, digits),
                fixed(statistic, 2),
                style.probability(pvalue),
                "yes" if differs else "no",
            ]
            for a, b, difference, statistic, pvalue, differs in zip(
                verdicts.pairs.a,
                verdicts.pairs.b,
                tested.difference,
                tested.statistic,
                verdicts.adjusted.pvalue_adjusted,
                verdicts.reject,
                strict=True,
            )
        ]
        how = ["two-sided" if comparisons.request.tail == BOTH else "one-sided"]
        how += [adjusted_by(verdicts.adjusted.method)] if len(rows) > 1 else []
        caption = (
            f"{headed(self.heading(style))}: comparisons of pairs by {comparisons.test_name}. Each "
            f"difference is the first level minus the second, in {tested.label}."
            f"{captions.reversed_scale(comparisons.quantity, 'The signs', style)} The p-values are "
            f"{' and '.join(how)}."
        )
        keys = [*([within] if within else []), factor]
        headers = [
            *(headed(names.factor_name(key, style)) for key in keys),
            "Difference",
            "z" if tested.df is None else "t",
            "p",
            f"Significant at {verdicts.alpha:g}",
        ]
        return [Table(rows, headers, "l" * len(keys) + "r", caption=caption, key=comparisons)]

    def details(self) -> list[Table]:
        """Return the summary's tables. For default pairs they would only repeat the exhibit."""
        return [] if self.default else self.tables(SUMMARY)

    def methods(self, style: Style) -> Iterator[str]:
        yield methods.of_pairs(self.comparisons, style)

    def figures(self, style: Style) -> list[Figure]:
        if self.default:
            return []
        versus = "" if self.comparisons.verdicts.pairs.control is None else " from the control"
        caption = (
            f"{headed(self.heading(style))}. "
            f"A bar joins levels that were not shown to differ{versus}."
            f"{captions.reversed_scale(self.comparisons.quantity, 'The means', style)}"
        )
        return [Figure(caption, "difference_diagram", (self.comparisons.verdicts,))]
