"""Jonckheere's test, and Mack and Wolfe's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..._design.spec import Origin
from ..._fit.analysis import ALPHA
from ..._followup.ordered_tests import PairCount
from ..._input.spelling import label_text
from ..._notes import Note
from ..._papers import cite, joined
from .. import methods
from ..numbers import fixed, p_equals, plain, probability
from ..tables import Table, two_columns
from ..view import View
from .fit_results import heading, relabelled


@dataclass(frozen=True, eq=False)
class PairCountView(View):
    count: PairCount

    def origin(self) -> Origin:
        return self.count.analysis.study.origin

    def notes(self) -> tuple[Note, ...]:
        return self.count.notes

    def tables(self) -> list[Table]:
        count, (name, _, side) = self.count, self._test
        left = [("Pairs in Order:", plain(count.statistic)), ("z:", fixed(count.z))]
        right = [("P-value:", probability(count.pvalue)), ("Method:", count.method)]
        sentences = [["Formula:", self.title()], ["Alternative:", side]]
        return [two_columns(f"{name} Test", left, right), Table(sentences, aligns="ll")]

    def content(self) -> dict[str, Any]:
        count = self.count
        found = {key: getattr(count, key) for key in ("statistic", "z", "pvalue", "method", "seed")}
        if count.peak is None:
            return found | {"alternative": count.analysis.options.alternative}
        return found | {"peak": count.peak}

    def heading(self) -> str:
        return heading(relabelled(self.count.analysis.study))

    def results(self) -> Iterator[str]:
        count, (name, _, side) = self.count, self._test
        yield (
            f"The {name} test was {'' if count.pvalue <= ALPHA else 'not '}significant (z = "
            f"{fixed(count.z, 2)}, {p_equals(count.pvalue)}). The alternative was {side}."
        )

    def methods(self) -> Iterator[str]:
        count, study, (name, paper, side) = (
            self.count,
            relabelled(self.count.analysis.study),
            self._test,
        )
        start = f"The response {study.spec.response} was compared among {methods.among(study.spec)}"
        yield joined(cite(f"{start} with the {name} test", paper), f". The alternative was {side}.")
        yield from methods.handling(study)
        how = methods.found_by(count.method, count.n_resamples, count.seed)
        yield f"A tie counted one half, and the p-value is {how}."

    @property
    def _test(self) -> tuple[str, str, str]:
        """Its name, its source and its alternative."""
        count = self.count
        if count.peak is None:
            return "Jonckheere", "Jonckheere 1954", count.analysis.options.alternative
        chosen = "estimated from the data" if count.estimated else "given"
        side = f"a peak at {label_text(count.peak)}, which was {chosen}"
        return "Mack-Wolfe", "Mack and Wolfe 1981", side
