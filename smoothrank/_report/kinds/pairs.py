"""Pairwise comparisons."""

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
from ..claims.records import Found
from ..json import records
from ..numbers import decimals, fixed, headed, probability, significant
from ..tables import Table, two_columns
from ..view import Figure, View
from ..words import captions, methods, names, rankings
from ..words.apa import adjusted_by
from ..words.sentences import sentence
from ..words.style import SUMMARY, Style

# The most levels of a factor whose pairs a report compares by default.
MOST_LEVELS_BY_DEFAULT = 12


@dataclass(frozen=True, eq=False)
class PairsView(View):
    """Pairs as they are shown.

    The ``default`` pairs of a report add only their table and their methods to it.
    """

    key = "pairwise"
    detailed = True
    found: Comparisons
    default: bool = False

    def origin(self) -> Origin:
        return self.found.origin

    def notes(self) -> tuple[Note, ...]:
        return self.found.notes

    def claims(self) -> tuple[Found, ...]:
        return (pairs_finding(self.found),)

    def tables(self, style: Style) -> list[Table]:
        verdicts, asked = self.found.verdicts, self.found.asked
        left = [
            ("Design:", self.found.origin.family),
            ("Term:", self.found.term) if self.found.term else ("Component:", asked.component),
            ("No. Comparisons:", str(len(verdicts.reject))),
        ]
        right = [
            ("Test:", verdicts.test),
            ("Adjustment:", verdicts.adjusted.method),
            ("Alpha:", f"{asked.alpha:g}"),
        ]
        if verdicts.critical_difference is not None:
            left.append(("Critical Diff.:", significant(verdicts.critical_difference)))
        if planned := self.found.quantity.sign * PLANNED_SIGNS[asked.tail]:
            way = f"{names.higher(planned)} than"
            if self.found.quantity.is_place:
                way = rankings.way(planned)
            right.append(("One-sided:", f"a {way} b"))
        sentences = [
            ["Formula:", self.title()],
            *(["Slice:", sentence(claim, SUMMARY)] for claim in one_slice(self.found.handling)),
            ["Difference:", f"a minus b, in {verdicts.tested.label}"],
            *(["Signs:", sentence(claim, SUMMARY)] for claim in reversal(self.found.quantity)),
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
        best = self.found.asked.best
        first = (
            f" The letter a marks the {best} end of the table's means, which is best."
            if best
            else ""
        )
        within = self.found.verdicts.within
        start = "Levels" if within is None else f"Within each level of {within.name}, levels"
        legend = f"{start} that share a letter do not differ significantly.{first}"
        return [legend] if self.found.verdicts.pairs.every else []

    def content(self) -> dict[str, Any]:
        verdicts, letters = self.found.verdicts, self.found.verdicts.letters()
        keys = ["level"] if verdicts.within is None else ["within", "level"]
        return {
            "component": self.found.term or self.found.asked.component,
            "test": verdicts.test,
            "adjust": verdicts.adjusted.method,
            "alpha": verdicts.alpha,
            "alternative": self.found.asked.alternative,
            "best": verdicts.best,
            "table": verdicts.table().to_dict("records"),
            "letters": None if letters is None else records(letters.to_frame(), *keys),
            "critical_difference": verdicts.critical_difference,
        }

    def titles(self) -> Mapping[str, str]:
        return self.found.handling.titles

    def heading(self, style: Style) -> str:
        within = within_factor(self.found)
        at = f" at each level of {names.factor_name(within, style)}" if within else ""
        return captions.of_topic(pairs_topic(self.found), style) + at

    def results(self, style: Style) -> Iterator[str]:
        if not self.default:
            yield from super().results(style)

    def exhibits(self, style: Style) -> list[Table]:
        found, verdicts, tested = self.found, self.found.verdicts, self.found.verdicts.tested
        factor, within, t = pairs_topic(found).factor, within_factor(found), verdicts.n_levels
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
        how = ["two-sided" if found.asked.tail == BOTH else "one-sided"]
        how += [adjusted_by(verdicts.adjusted.method)] if len(rows) > 1 else []
        caption = (
            f"{headed(self.heading(style))}: comparisons of pairs by {found.test_name}. Each "
            f"difference is the first level minus the second, in {tested.label}."
            f"{captions.reversed_scale(found.quantity, 'The signs', style)} The p-values are "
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
        return [Table(rows, headers, "l" * len(keys) + "r", caption=caption, key=found)]

    def details(self) -> list[Table]:
        """Those of the default pairs would add nothing to the report's own table."""
        return [] if self.default else self.tables(SUMMARY)

    def methods(self, style: Style) -> Iterator[str]:
        yield methods.of_pairs(self.found, style)

    def figures(self, style: Style) -> list[Figure]:
        if self.default:
            return []
        caption = (
            f"{headed(self.heading(style))}. A bar joins levels that were not shown to differ."
            f"{captions.reversed_scale(self.found.quantity, 'The means', style)}"
        )
        return [Figure(caption, "difference_diagram", (self.found.verdicts,))]
