"""Pairwise comparisons."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._design.spec import Origin
from ..._followup.pairs.comparisons import Comparisons
from ..._input.spelling import label_text
from ..._messages import counted, in_words
from ..._notes import Finding, Note
from ..._papers import joined
from .. import methods
from ..json import records
from ..numbers import decimals, fixed, headed, probability, significant
from ..tables import Table, two_columns
from ..view import Figure, View

_SIDES = {"increasing": "a higher than b", "decreasing": "a lower than b"}


@dataclass(frozen=True, eq=False)
class PairsView(View):
    """Pairs as they are shown. Unless ``drawn``, they add no diagram to a report."""

    key = "pairwise"
    detailed = True
    found: Comparisons
    drawn: bool = True

    def origin(self) -> Origin:
        return self.found.origin

    def notes(self) -> tuple[Note, ...]:
        return self.found.notes

    def findings(self) -> tuple[Finding, ...]:
        verdicts = self.found.verdicts
        names, pairs, rises = verdicts.names, verdicts.pairs, verdicts.tested.difference > 0
        differing = [
            f"{names[pairs.a[i]]} {'above' if rises[i] else 'below'} {names[pairs.b[i]]}"
            for i in np.flatnonzero(verdicts.reject)
        ]
        of = f"Of {counted(len(verdicts.reject), 'pair')}"
        if not differing:
            text = (
                f"{of}, none differs significantly{self._what}. That does not show that they are "
                "equal."
            )
            return (Finding("not-significant", text),)
        verb = "differs" if len(differing) == 1 else "differ"
        text = (
            f"{of}, {len(differing):,} {verb} significantly{self._what}: {in_words(differing, 12)}."
        )
        return (Finding("pairs", text),)

    def tables(self) -> list[Table]:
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
        if asked.alternative in _SIDES:
            right.append(("One-sided:", _SIDES[asked.alternative]))
        sentences = [
            ["Formula:", self.title()],
            ["Difference:", f"a minus b, in {verdicts.tested.label}"],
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
        tail = "p-value" if asked.alternative in _SIDES else f"P>|{statistic}|"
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
        if (letters := verdicts.letters()) is not None:
            lines = zip(verdicts.names, verdicts.means, letters, strict=True)
            rows = [[level, significant(mean), group] for level, mean, group in lines]
            tables.append(
                Table(
                    rows,
                    [" at ".join([str(verdicts.index.name), *at]), verdicts.label, "letters"],
                    topic="The letters",
                )
            )
        return tables

    def legends(self) -> list[str]:
        best = self.found.asked.best
        first = f" The letter a marks the {best} end, which is best." if best else ""
        legend = f"Levels that share a letter do not differ significantly.{first}"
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

    def heading(self) -> str:
        response = self.found.handling.named(self.found.response).removeprefix("-")
        return f"{response} by {self._factor}{self._inside}"

    def results(self) -> Iterator[str]:
        verdicts = self.found.verdicts
        n, pairs = int(verdicts.reject.sum()), counted(len(verdicts.reject), "pair")
        if n > 6:
            yield (
                f"Of {pairs} of {self._factor}{self._inside}, {n:,} differ "
                f"significantly{self._what}."
            )
        else:
            yield from self.findings()
        if not n and not self.drawn:
            yield (
                "Each pair is held to a stricter level because there are many, so a test of all "
                "the levels together, or of their shape, can find what no single pair shows."
            )

    def exhibits(self) -> list[Table]:
        verdicts, tested = self.found.verdicts, self.found.verdicts.tested
        numbers = zip(
            tested.difference, tested.statistic, verdicts.adjusted.pvalue_adjusted, strict=True
        )
        digits = decimals(tested.difference, tested.se)
        rows = [
            [
                pair,
                fixed(x, digits),
                fixed(z, 2),
                probability(p),
                "yes" if differs else "no",
            ]
            for pair, (x, z, p), differs in zip(
                verdicts.pair_names, numbers, verdicts.reject, strict=True
            )
        ]
        sides = "one-sided and " if self.found.asked.alternative in _SIDES else ""
        caption = (
            f"{headed(self.heading())}: comparisons of pairs{self._what}. Each difference is the "
            f"first level less the second, in {tested.label}. The p-values are "
            f"{sides}{methods.adjusted_by(verdicts.adjusted.method)}."
        )
        headers = [
            "Pair",
            "Difference",
            "z" if tested.df is None else "t",
            "p",
            f"Significant at {verdicts.alpha:g}",
        ]
        return [Table(rows, headers, caption=caption)]

    def details(self) -> list[Table]:
        """Those of the default pairs would add nothing to the report's own table."""
        return self.tables() if self.drawn else []

    def methods(self) -> Iterator[str]:
        asked, verdicts = self.found.asked, self.found.verdicts
        sides = "one-sided" if asked.alternative in _SIDES else "two-sided"
        start = f"Levels of {self._factor} were compared{self._what}{self._inside}"
        yield joined(f"{start} in pairs by ", self.found.described, f", {sides}.")
        yield self.found.ranking
        pairs = counted(len(verdicts.reject), "pair")
        yield methods.adjusted(verdicts.adjusted.method, pairs, asked.alpha)

    def figures(self) -> list[Figure]:
        caption = f"{headed(self.heading())}. A bar joins levels that were not shown to differ."
        return [Figure(caption, "difference_diagram", (self.found.verdicts,))] if self.drawn else []

    @property
    def _factor(self) -> str:
        return self.found.handling.named(str(self.found.verdicts.index.name))

    @property
    def _inside(self) -> str:
        within = self.found.verdicts.within
        return "" if within is None else f" at each {self.found.handling.named(str(within.name))}"

    @property
    def _what(self) -> str:
        component = self.found.asked.component
        return "" if component == "location" else f" in {component}"
