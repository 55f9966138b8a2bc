"""The view of Jonckheere's test, and of Mack and Wolfe's test."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..._design.spec import Origin
from ..._fit.named_tests import NamedTest
from ..._followup.ordered_tests import PairCount
from ..._notes import Note
from ..._papers import joined
from ..claims.follow_ups import pair_count_claim, pair_count_test
from ..claims.paragraph import reversal
from ..numbers import fixed, plain, probability
from ..tables import Table, finding_rows, two_columns
from ..view import View
from ..words import captions, methods, sentences
from ..words.style import SUMMARY, Style


@dataclass(frozen=True, eq=False)
class PairCountView(View):
    count: PairCount

    def origin(self) -> Origin:
        return self.count.analysis.study.origin

    def notes(self) -> tuple[Note, ...]:
        return self.count.notes

    def tables(self, style: Style) -> list[Table]:
        count = self.count
        left = [("Pairs in Order:", plain(count.statistic)), ("z:", fixed(count.z))]
        right = [("P-value:", probability(count.pvalue)), ("Method:", count.method)]
        rows = [["Formula:", self.title()], *finding_rows(list(self.results(SUMMARY)))]
        return [two_columns(f"{self._test.name} Test", left, right), Table(rows, aligns="ll")]

    def content(self) -> dict[str, Any]:
        count = self.count
        numbers = {
            key: getattr(count, key) for key in ("statistic", "z", "pvalue", "method", "seed")
        }
        if count.peak is None:
            return numbers | {"alternative": count.analysis.options.alternative}
        return numbers | {"peak": count.peak}

    def titles(self) -> Mapping[str, str]:
        return self.count.analysis.study.handling.titles

    def heading(self, style: Style) -> str:
        study = self.count.analysis.study
        return captions.heading(study, study.quantity, style)

    def results(self, style: Style) -> Iterator[str]:
        claim = pair_count_claim(self.count)
        return sentences.paragraph([claim, *reversal(claim.topic.quantity)], style)

    def methods(self, style: Style) -> Iterator[str]:
        count, study = self.count, self.count.analysis.study
        how = methods.found_by(count.method, count.n_resamples, count.seed)
        yield joined(
            f"{methods.what_was_compared(study, study.quantity, style)} with the ",
            self._test.cited,
            ", in which a tie counted one half. Its p-value is "
            f"{methods.sides(pair_count_claim(count), style)}{how}.",
        )
        yield from methods.handling(study, style)
        yield from methods.response_steps(study.quantity, study.scale, style)

    @property
    def _test(self) -> NamedTest:
        return pair_count_test(self.count)
