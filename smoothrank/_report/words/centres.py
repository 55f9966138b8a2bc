"""Sentences and phrases that give medians, means and shares."""

from __future__ import annotations

from ..claims.records import Centres, Levels, TwoCentres
from ..numbers import decimals, enough_digits, fixed, headed, percentages, plain
from . import names
from .style import Style

NOUNS = {
    "median": "median",
    "mean": "mean",
    "share": "share",
    "mean score": "mean score",
    "mean distance": "mean distance from the median",
    "mean rank": "mean rank",
}


def centre_texts(centres: Centres) -> list[str]:
    """Format the centre of each level, with enough digits to tell different centres apart."""
    values = centres.values
    if centres.kind == "share":
        return percentages(values)
    if centres.kind == "median":
        return [plain(x, enough_digits(values)) for x in values]
    digits, distinct = decimals(values, centres.spreads), len(set(centres.heights))
    while digits < 12 and len({fixed(x, digits) for x in values}) < distinct:
        digits += 1
    return [fixed(x, digits) for x in values]


def beside(centres: Centres, levels: Levels) -> str:
    """Return the centres of some levels in brackets, as in " (medians 6 to 7.5)"."""
    texts, in_order = centre_texts(centres), sorted(levels, key=centres.heights.__getitem__)
    low, high = texts[in_order[0]], texts[in_order[-1]]
    values = low if low == high else f"{low} to {high}"
    if centres.kind == "share":
        return f" ({values})"
    return f" ({centres.kind}{'' if low == high else 's'} {values})"


def two_centres(claim: TwoCentres, style: Style) -> str:
    topic, centres, factor = claim.topic, claim.centres, claim.topic.factor
    texts, noun = centre_texts(centres), NOUNS[centres.kind]
    if factor.constant is not None:
        column = 1 - factor.constant
        name = names.labels(factor, [column], style)
        text = f"The {noun} of {name} was {texts[column]} (n = {centres.counts[column]:,})."
        return text + _why_contrary(claim)
    if centres.kind == "median" and topic.quantity.kind != "response":
        noun += f" of {names.response(topic.quantity, style)}"
    start = f"the {'unadjusted ' if topic.adjusted_for else ''}{noun} was"

    def of_level(i: int) -> str:
        n = centres.counts[i]
        size = "" if claim.design == "pairs" else f" (n = {n:,})"
        if centres.kind == "share":
            size = f" ({round(centres.values[i] * n):,} of {n:,})"
        return f"{texts[i]} for {names.named(factor, [i], style)}{size}"

    if claim.design == "pairs":
        where = "on the {:,} ballots" if topic.quantity.ranking else "in the {:,} pairs"
        start = f"{where.format(claim.n_blocks)}, {start}"
    return f"{headed(start)} {of_level(claim.a)} and {of_level(claim.b)}.{_why_contrary(claim)}"


def _why_contrary(claim: TwoCentres) -> str:
    """If the centres do not show the test's direction, return a sentence that explains why."""
    if not claim.contrary:
        return ""
    reasons = {
        "groups": "compares the ranks of all the values",
        "pairs": "compares the two values inside each pair",
        "strata": "compares the values inside each block",
    }
    if claim.topic.quantity.kind == "mean":
        reasons["groups"] = "compares the means"
    reason = "is adjusted" if claim.topic.adjusted_for else reasons[claim.design]
    return f" That does not show the direction of the test, which {reason}."
