"""The claims of the first paragraph of a report, for a fit with one factor."""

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
    """Yield the claims of the paragraph, starting with that of the headline test.

    ``pairs`` are the comparisons that the report makes by default, or None if it makes none.
    """
    answer = one_factor.headline(analysis, evidence.headline(analysis))
    findings = one_factor.findings(analysis)
    quantity = analysis.quantity
    yield answer
    # The next sentences give mean scores, so the reader must first know that the scores fall as the
    # response rises.
    if quantity.falling_scores:
        yield Reversed(quantity)
    covered_codes = _codes_of_the_answer(analysis, answer)
    if analysis.compares_location and len(analysis.study.spec.levels) == 2:
        yield _two_centres(analysis, answer)
        yield from effect(analysis)
    elif analysis.compares_location:
        # The overall test of ordered treatments comes before the pairs that explain it.
        overall = ("location", "not-significant")
        yield from (x for x in findings if x.code in overall and x.code not in covered_codes)
        covered_codes.update(overall)
        if pairs:
            yield pair_verdicts(pairs, centres(analysis))
            covered_codes.update(["extremes"] if pairs.verdicts.reject.any() else [])
    yield from (x for x in findings if x.code not in covered_codes)
    if n := analysis.study.n_unmatched:
        yield Unmatched(n, analysis.study.matched_pairs, quantity.ranking)
    if analysis.compares_location:
        yield from category_order(quantity, analysis.study.plain.scale)
    if not quantity.falling_scores:
        yield from reversal(quantity)
    if verdict_in_doubt(analysis):
        yield Approximate()


def category_order(quantity: Quantity, scale: Scale) -> Iterator[CategoryOrder]:
    """Yield the lowest and the highest category, if a reader needs them to understand "higher"."""
    if quantity.kind in ("response", "score") and (rising := declared_order(scale)):
        yield CategoryOrder(quantity, label_text(rising[0]), label_text(rising[-1]))


def one_slice(handling: Handling) -> Iterator[OneSlice]:
    """If the analysis is of a slice of the data, yield a claim that says which slice."""
    if handling.slice:
        yield OneSlice(handling.at, handling.slice.complete_only)


def reversal(quantity: Quantity) -> Iterator[Reversed]:
    """Yield a warning if the statistics or the scores run opposite to the response."""
    if quantity.sign < 0 or quantity.falling_scores:
        yield Reversed(quantity)


def effect(analysis: Analysis) -> Iterator[Effect]:
    """For two treatments, yield the estimate that matches the test, in the response's direction."""
    if (frame := shown_estimate(analysis)) is None:
        return
    study, kind = analysis.study, frame.attrs["kind"]
    a, b = one_factor.two_levels(analysis)
    value, lower, upper = frame[["estimate", "lower", "upper"]].iloc[0]
    # The frame compares the later level with the earlier one, in the direction of the ranks.
    if study.quantity.sign * (a - b) < 0:
        mirror = 1 if kind == "superiority" else 0
        value, lower, upper = mirror - value, mirror - upper, mirror - lower
    topic = one_factor.topic_of(study, study.quantity)
    yield Effect(
        topic=topic,
        kind=kind,
        a=a,
        b=b,
        value=value,
        lower=lower,
        upper=upper,
        design=_design(study),
    )


def _codes_of_the_answer(analysis: Analysis, answer: Tested) -> set[str]:
    """Return the codes of the findings that would only repeat the headline claim, ``answer``."""
    if not analysis.compares_location:
        return {"association", "not-uniform", "not-significant"}
    codes = set()
    if len(analysis.study.spec.levels) == 2:
        codes |= {"location", "not-significant", "extremes"}
    elif not analysis.signed:
        codes |= {"location", "not-significant"}
    # If the headline is not significant, a significant trend must be in the other direction, so it
    # is not a repetition.
    if answer.significant:
        codes |= {"curve"} if analysis.options.umbrella else {"trend", "change"}
    return codes


def _two_centres(analysis: Analysis, answer: Tested) -> TwoCentres:
    a, b = one_factor.two_levels(analysis)
    level_centres, contrary = centres(analysis), False
    if isinstance(answer, Direction) and answer.significant:
        contrary = not level_centres.agree((a,), (b,), answer.sign)
    n_blocks = analysis.study.compared.spec.n_blocks
    return TwoCentres(
        topic=answer.topic,
        centres=level_centres,
        a=a,
        b=b,
        design=_design(analysis.study),
        contrary=contrary,
        n_blocks=n_blocks,
    )


def _design(study: Study) -> Literal["groups", "pairs", "strata"]:
    if not study.blocked:
        return "groups"
    return "pairs" if study.matched_pairs else "strata"
