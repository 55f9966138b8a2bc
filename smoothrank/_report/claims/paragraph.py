"""The claims of a report's first paragraph, for a fit with one factor. The answer is first."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from ..._design.handling import Handling
from ..._design.quantity import Quantity, declared_order
from ..._design.response import Scale
from ..._design.spec import Study
from ..._fit.analysis import Analysis
from ..._fit.small_samples import verdict_in_doubt
from ..._followup.estimates.table import shown_estimate
from ..._followup.pairs.comparisons import Comparisons
from ..._input.spelling import label_text
from . import evidence, one_factor
from .centres import centres
from .pairs import pair_verdicts
from .records import (
    Approximate,
    CategoryOrder,
    Claim,
    Direction,
    Effect,
    OneSlice,
    Reversed,
    Tested,
    TwoCentres,
    Unmatched,
)


def paragraph(analysis: Analysis, pairs: Comparisons | None) -> Iterator[Claim]:
    """``pairs`` are those that the report compares by default, if it does."""
    answer = one_factor.headline(analysis, evidence.headline(analysis))
    found = one_factor.findings(analysis)
    quantity = analysis.quantity
    yield answer
    # Mean scores follow, which a reader cannot understand without this.
    if quantity.falling_scores:
        yield Reversed(quantity)
    said = _codes_of_the_answer(analysis, answer)
    if analysis.compares_location and len(analysis.study.spec.levels) == 2:
        yield _two_centres(analysis, answer)
        yield from effect(analysis)
    elif analysis.compares_location:
        # The overall test of ordered treatments comes before the pairs that explain it.
        overall = ("location", "not-significant")
        yield from (x for x in found if x.code in overall and x.code not in said)
        said.update(overall)
        if pairs:
            yield pair_verdicts(pairs, centres(analysis))
            said.update(["extremes"] if pairs.verdicts.reject.any() else [])
    yield from (x for x in found if x.code not in said)
    if n := analysis.study.n_unmatched:
        yield Unmatched(n, analysis.study.matched_pairs, quantity.ranking)
    if analysis.compares_location:
        yield from category_order(quantity, analysis.study.plain.scale)
    if not quantity.falling_scores:
        yield from reversal(quantity)
    if verdict_in_doubt(analysis):
        yield Approximate()


def category_order(quantity: Quantity, scale: Scale) -> Iterator[CategoryOrder]:
    """The ends of the response, if "higher" and "lower" cannot be read without them."""
    if quantity.kind in ("response", "score") and (rising := declared_order(scale)):
        yield CategoryOrder(quantity, label_text(rising[0]), label_text(rising[-1]))


def one_slice(handling: Handling) -> Iterator[OneSlice]:
    if handling.slice:
        yield OneSlice(handling.at, handling.slice.complete_only)


def reversal(quantity: Quantity) -> Iterator[Reversed]:
    """A warning about signs, if one is needed."""
    if quantity.sign < 0 or quantity.falling_scores:
        yield Reversed(quantity)


def effect(analysis: Analysis) -> Iterator[Effect]:
    """For two treatments, the estimate that belongs to the test, in the response's direction."""
    if (frame := shown_estimate(analysis)) is None:
        return
    study, kind = analysis.study, frame.attrs["kind"]
    a, b = one_factor.two_levels(analysis)
    value, lower, upper = frame[["estimate", "lower", "upper"]].iloc[0]
    # The frame is of the later level over the earlier, in the order of the ranks.
    if study.quantity.sign * (a - b) < 0:
        mirror = 1 if kind == "superiority" else 0
        value, lower, upper = mirror - value, mirror - upper, mirror - lower
    topic = one_factor.topic_of(study, study.quantity)
    yield Effect(topic, kind, a, b, value, lower, upper, _design(study))


def _codes_of_the_answer(analysis: Analysis, answer: Tested) -> set[str]:
    """The findings that would only repeat the headline."""
    if not analysis.compares_location:
        return {"association", "not-uniform", "not-significant"}
    codes = set()
    if len(analysis.study.spec.levels) == 2:
        codes |= {"location", "not-significant", "extremes"}
    elif not analysis.signed:
        codes |= {"location", "not-significant"}
    # A significant trend beside a headline that is not significant runs the other way.
    if answer.significant:
        codes |= {"curve"} if analysis.options.umbrella else {"trend", "change"}
    return codes


def _two_centres(analysis: Analysis, answer: Tested) -> TwoCentres:
    a, b = one_factor.two_levels(analysis)
    found, contrary = centres(analysis), False
    if isinstance(answer, Direction) and answer.significant:
        contrary = not found.agree((a,), (b,), answer.sign)
    n_blocks = analysis.study.compared.spec.n_blocks
    return TwoCentres(answer.topic, found, a, b, _design(analysis.study), contrary, n_blocks)


def _design(study: Study) -> Literal["groups", "pairs", "strata"]:
    if not study.blocked:
        return "groups"
    return "pairs" if study.matched_pairs else "strata"
