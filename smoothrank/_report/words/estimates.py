"""Sentences that explain an estimate, and that give the result of testing it against a margin."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ..claims.follow_ups import estimated_at, estimated_quantity
from ..claims.records import Effect, Factor, Margin, Topic
from ..numbers import bounded, decimals, fixed, headed, plain
from . import names, rankings
from .style import Style


def meaning(about: Mapping[str, Any], style: Style) -> str:
    """Return a phrase that defines the estimates in a frame. It is written to follow "the".

    ``about`` is the frame's ``attrs``.
    """
    return _meaning(about, style) + names.at_clause(estimated_at(about), style)


def _meaning(about: Mapping[str, Any], style: Style) -> str:
    if "quantity" not in about:
        return str(about["meaning"])
    topic = Topic(estimated_quantity(about), Factor(None, ()), tuple(about["covariates"]))
    quantity, kind = topic.quantity, about["kind"]
    if kind == "odds-ratio":
        return (
            f"odds of {names.event(quantity, about['event'], style)} for a, divided by those for b"
        )
    if kind == "risk-difference":
        return f"risk difference: the {_risk_difference(topic, about['event'], 'a', 'b', style)}"
    if kind == "share":
        return f"share of each category of {names.response(quantity, style)}"
    if kind == "shift":
        return f"Hodges-Lehmann {_shift(topic, 'a', 'b', style)}"
    if kind == "rank-biserial" and about["matched"]:
        return (
            f"rank-biserial correlation of the differences in {_difference(topic, 'a', 'b', style)}"
        )
    chance = f"{_chance(topic, 'a', 'b', style)} (a tie counts as one half)"
    if kind == "rank-biserial":
        chance = f"rank-biserial correlation: twice the {chance}, minus one"
    return chance + names.adjusted_for(topic, style)


def _difference(topic: Topic, a: str, b: str, style: Style) -> str:
    """Name a difference, such as "weight, a minus b".

    If the response was reversed, a and b change places. The phrase then describes the number in the
    table, but in terms of the response as it was measured.
    """
    first, second = (b, a) if topic.quantity.sign < 0 else (a, b)
    return f"{names.one_value(topic.quantity, style)}, {first} minus {second}"


def _shift(topic: Topic, a: str, b: str, style: Style) -> str:
    unit = ", in days" if topic.quantity.in_days else ""
    return f"shift in {_difference(topic, a, b, style)}{unit}"


def _risk_difference(topic: Topic, event: str, a: str, b: str, style: Style) -> str:
    return f"share with {names.event(topic.quantity, event, style)} for {a} minus that for {b}"


def _chance(topic: Topic, a: str, b: str, style: Style) -> str:
    """Return a phrase that defines a probability of superiority.

    If the response was reversed, the phrase says "lower". It then describes the number in the
    table, but in terms of the response as it was measured.
    """
    way = "lower" if topic.quantity.sign < 0 else "higher"
    return (
        f"probability that {names.one_value(topic.quantity, style)} is {way} for {a} than for {b}"
    )


def effect(claim: Effect, style: Style) -> str:
    topic, factor = claim.topic, claim.topic.factor
    a, b = (names.named(factor, [level], style) for level in (claim.a, claim.b))
    if claim.kind == "risk-difference":
        return _points(claim, a, b, style)
    numbers = claim.value, claim.lower, claim.upper
    # A narrow interval gets enough digits to show its width.
    digits = max(2 if style.paper else 3, decimals([claim.value], [claim.upper - claim.lower]) - 1)
    value, lower, upper = ((bounded if style.paper else fixed)(x, digits) for x in numbers)
    result = f"{style.be} {value} (95% CI {lower} to {upper})"
    if claim.kind == "rank-biserial":
        return f"The rank-biserial correlation of the differences, {a} minus {b}, {result}."
    inside = {"groups": "", "pairs": " in the same pair", "strata": " in the same block"}
    against = f"of a higher value for {a} than for {b}{inside[claim.design]}"
    if topic.quantity.ranking:
        a, b = (rankings.items(factor, (level,), style) for level in (claim.a, claim.b))
        against = f"that {b} {style.be} ranked ahead of {a} on a ballot"
    if factor.constant is not None:
        against = f"that {a} is higher than {b}"
    # The summary also gives the name that estimates() uses for this estimate.
    name = "" if style.paper else " That is the probability of superiority."
    return (
        f"The {'adjusted ' if topic.adjusted_for else ''}chance {against} {result}, with a tie "
        f"counted as one half.{name}"
    )


def _points(claim: Effect, a: str, b: str, style: Style) -> str:
    """Return the sentence for a risk difference, in percentage points."""
    points = [100 * x for x in (claim.value, claim.lower, claim.upper)]
    # A limit that is near zero gets enough digits to show on which side of zero it lies.
    digits = max(1, decimals(points[:1], [points[2] - points[1]]))
    while digits < 6 and any(abs(x) > 1e-6 and not round(x, digits) for x in points[1:]):
        digits += 1
    value, lower, upper = (fixed(x, digits) for x in points)
    share = "the share" if style.paper else names.compared(claim.topic.quantity, style)
    blocks = ", averaged over the blocks" if claim.design == "strata" else ""
    name = "" if style.paper else " That is the risk difference."
    return (
        f"The difference in {share}, {a} minus {b}{blocks}, {style.be} {value} percentage points "
        f"(95% CI {lower} to {upper}).{name}"
    )


def margin_in_words(margin: tuple[float, float]) -> str:
    low, high = margin
    if math.isfinite(low) and math.isfinite(high):
        return f"between {low:g} and {high:g}"
    return f"above {low:g}" if math.isfinite(low) else f"below {high:g}"


def margin(claim: Margin, style: Style) -> str:
    by, style = names.introduction(claim.topic.factor, style)
    text = _margin_verdict(claim, style) + _margin_in_points(claim, style)
    at = names.at_levels(claim.topic.at, style)
    if by:
        return f"In the comparison {by}{at}, {text}"
    return headed(f"{at.lstrip()}, {text}" if at else text)


def _margin_in_points(claim: Margin, style: Style) -> str:
    """Return a sentence that restates a margin for superiority in percentage points.

    This is only done for a response with two values. Its probability of superiority is one half
    plus half the difference between the two shares.
    """
    if claim.kind != "superiority" or claim.event is None:
        return ""
    a, b = (names.named(claim.topic.factor, [level], style) for level in (0, 1))
    low, high = (200 * (x - claim.null) for x in claim.margin)
    return (
        f" This margin means that the {_risk_difference(claim.topic, claim.event, a, b, style)} "
        f"would lie {margin_in_words((low, high))} percentage points."
    )


def _margin_verdict(claim: Margin, style: Style) -> str:
    """Return the text that says whether the estimate was shown to lie inside the margin."""
    topic, (low, high), (_, lower, upper) = claim.topic, claim.margin, claim.estimate
    a, b = (names.named(topic.factor, [level], style) for level in (0, 1))
    statement = _inside_the_margin(claim, a, b, style)
    if not claim.inside:
        text = f"the data {style.verb('do', 'did')} not show that {statement}"
        if upper < low or lower > high:
            return f"{text} The whole interval lies outside that range."
        if lower <= claim.null <= upper:
            return f"{text} The interval also includes {claim.null:g}, which is no difference."
        return text
    # If the margin does not include the value that means no difference, the result cannot be called
    # equivalence.
    if not (topic.quantity.sign and low < claim.null < high):
        return statement
    quantity, sign = names.compared(topic.quantity, style), topic.quantity.sign
    if claim.kind == "risk-difference" and claim.event:
        # A risk difference refers to the share with the event, even if the event is the lower
        # value.
        quantity, sign = f"the share with {names.event(topic.quantity, claim.event, style)}", 1
    if math.isfinite(low) and math.isfinite(high):
        are = style.verb("are", "were")
        return f"{a} and {b} {are} equivalent in {quantity} at this margin: {statement}"
    change = "increase" if sign * (-1 if math.isfinite(low) else 1) > 0 else "decrease"
    return (
        f"any {change} in {quantity} for {a}, compared with {b}, {style.be} smaller than the "
        f"margin: {statement}"
    )


def _inside_the_margin(claim: Margin, a: str, b: str, style: Style) -> str:
    """Return the statement that the test tries to show, with its estimate, interval and p-value."""
    topic = claim.topic
    if not topic.quantity.sign:
        what = f"the {claim.kind} of {a} over {b}"
    elif claim.kind == "risk-difference" and claim.event:
        what = f"the {_risk_difference(topic, claim.event, a, b, style)}"
    elif claim.kind == "shift":
        what = f"the {_shift(topic, a, b, style)},"
    else:
        what = f"the {'adjusted ' if topic.adjusted_for else ''}{_chance(topic, a, b, style)}"
    estimate, lower, upper = (plain(x, 3) for x in claim.estimate)
    return (
        f"{what} lies {margin_in_words(claim.margin)} (estimate {estimate}, {claim.confidence} CI "
        f"{lower} to {upper}, {style.p_equals(claim.pvalue)})."
    )
