"""The words that sentences use for a quantity, a factor's levels and the conditions of a claim."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..._design.quantity import UNNAMED, Quantity
from ..._input.spelling import label_text
from ..._messages import in_words
from ..claims.many import ANY_RESPONSE
from ..claims.records import Factor, Topic
from .style import Style

_SMALL_NUMBERS = "zero one two three four five six seven eight nine ten".split()  # noqa: SIM905
# These labels are words, but they cannot be understood without the name of their factor.
_VAGUE_LABELS = frozenset({"yes", "none", "true", "false", "low", "high"})
_MOST_LEVELS = 8
_THE_VALUE = f"the {UNNAMED}"


def number_word(n: int) -> str:
    return _SMALL_NUMBERS[n] if n < len(_SMALL_NUMBERS) else f"{n:,}"


def how_many(n: int, of: int) -> str:
    """Return a count that can follow "Of 6 pairs", such as "2", "all" or "none"."""
    if n == of > 1:
        return "both" if of == 2 else "all"
    return f"{n:,}" if n else "none"


def higher(sign: int) -> str:
    return "higher" if sign > 0 else "lower"


def result(quantity: Quantity) -> str:
    """Return the noun for what is higher or lower, in the description of a one-sided test."""
    return "rank number" if quantity.ranking and quantity.kind != "component" else "result"


def planned_side(sign: int, quantity: Quantity) -> str:
    """Return a phrase that says what one-sided tests of pairs looked for."""
    return f"one-sided, for a {higher(sign)} {result(quantity)} at the first level of each pair"


def shape(sign: int) -> str:
    return "peak" if sign > 0 else "valley"


def response(quantity: Quantity, style: Style) -> str:
    """Return the name of the response as it was measured."""
    if quantity.ranking:
        # "Rank" alone is avoided, because a reader could take "a higher rank" to mean a better one.
        return "the rank number"
    name = style.column(quantity.name)
    return _THE_VALUE if name == UNNAMED else name


def compared(quantity: Quantity, style: Style) -> str:
    """Return a phrase for the quantity that was compared. It can be the subject of a sentence."""
    name = response(quantity, style)
    if quantity.kind == "share":
        return _share(quantity, name)
    if quantity.kind == "component":
        return f"the mean {quantity.detail} score of {name}"
    # With falling scores, a higher mean score means a lower response. So the sentence names the
    # response and not the score.
    if quantity.kind == "response" or (quantity.kind == "score" and quantity.falling_scores):
        return name
    nouns = {
        "mean": "mean",
        "score": "mean score",
        "class": "quantile class",
        "spread": "spread",
        "categories": "distribution",
    }
    return f"the {nouns[quantity.kind]} of {name}"


def subject(topic: Topic, style: Style) -> str:
    """Return the phrase for the quantity, or "it" if the previous sentence has named it."""
    return "it" if style.subject == topic.quantity else compared(topic.quantity, style)


def one_value(quantity: Quantity, style: Style) -> str:
    """Return a phrase for the value of one observation that was ranked."""
    name = response(quantity, style)
    if quantity.kind == "spread":
        return f"the distance of {name} from its group's median"
    return f"the quantile class of {name}" if quantity.cut_values else name


def percentile(share: float) -> str:
    """Return the name of a percentile, such as "median" or "90th percentile"."""
    if share == 0.5:
        return "median"
    number = f"{100 * share:.4g}"
    endings = {} if number.endswith(("11", "12", "13")) else {"1": "st", "2": "nd", "3": "rd"}
    return f"{number}{endings.get(number[-1], 'th')} percentile"


def share_with(name: str, value: str) -> str:
    """Return a phrase such as "the share with cured = 1" or "the share with the value 1"."""
    if name in (_THE_VALUE, ANY_RESPONSE):
        return f"the share with {_THE_VALUE} {value}"
    return f"the share with {name} = {value}"


def event(quantity: Quantity, value: str, style: Style) -> str:
    """Return a phrase for one of two outcomes, such as "cured = 1" or "weight > 5".

    If the response was cut into classes, ``value`` already includes a sign such as ">".
    """
    if quantity.cut_values:
        return f"{response(quantity, style)} {value}"
    name = one_value(quantity, style)
    return f"{name} {'' if name == _THE_VALUE else '= '}{value}"


def _share(quantity: Quantity, name: str) -> str:
    if not quantity.cut_values:
        return share_with(name, quantity.detail)
    # If ties merged several cuts into one, no single percentile describes it, so its value is
    # given.
    one_cut = len(quantity.cuts) == 1
    cut = f"the {percentile(quantity.cuts[0])}" if one_cut else quantity.cut_values[0]
    return f"the share of {name} above {cut}"


def labels(factor: Factor, levels: Sequence[int], style: Style) -> str:
    """List the labels of some levels, without the name of their factor."""
    texts = [label_text(factor.levels[i]) for i in levels]
    # The levels of a pair are columns.
    return in_words(list(map(style.column, texts)) if factor.name is None else texts, _MOST_LEVELS)


def has_telling_labels(factor: Factor) -> bool:
    """Return whether the labels can be understood alone, once the factor has been named."""
    return all(
        isinstance(x, str) and len(x) > 2 and x[0].isalpha() and x.casefold() not in _VAGUE_LABELS
        for x in factor.levels
    )


def needs_name(factor: Factor, style: Style) -> bool:
    """Return whether the factor's name must be written before a level, as in "dose 10"."""
    if factor.name is None or (style.factor == factor.name and has_telling_labels(factor)):
        return False
    name = style.column(factor.name).casefold()
    starts = (label_text(x).casefold().partition(name) for x in factor.levels)
    # For a factor named week, the label "Week 12" already starts with the name, but "weekend" does
    # not.
    return not all(
        match and not before and not after[:1].isalpha() for before, match, after in starts
    )


def named(factor: Factor, levels: Sequence[int], style: Style) -> str:
    """List some levels, after the name of their factor if the reader needs it."""
    text = labels(factor, levels, style)
    return f"{factor_name(factor, style)} {text}" if needs_name(factor, style) else text


def introduction(factor: Factor, style: Style) -> tuple[str, Style]:
    """Return words that name the factor, and a style in which its levels then omit that name.

    The words are empty if they would not help. That is the case if each level needs the name
    anyway, as numbers do, or if no level needs it.
    """
    introduced = replace(style, factor=factor.name)
    if needs_name(factor, style) and not needs_name(factor, introduced):
        return f"by {factor_name(factor, style)}", introduced
    return "", style


def places(factor: Factor, levels: Sequence[int], style: Style) -> str:
    """Name some levels of another factor, in a phrase that follows "at".

    Three or more consecutive numeric levels are given as a range.
    """
    name, values = factor_name(factor, style), [factor.levels[i] for i in levels]
    if len(levels) == len(factor.levels):
        return f"each level of {name}"
    numbered = all(isinstance(x, int | float) for x in factor.levels)
    if numbered and len(levels) > 2:
        low, high = min(values), max(values)
        if sum(low <= x <= high for x in factor.levels) == len(levels):
            return f"each {name} from {label_text(low)} to {label_text(high)}"
    return named(factor, levels, style)


def factor_name(factor: Factor, style: Style) -> str:
    return "the pair" if factor.name is None else style.column(factor.name)


def columns(names: Sequence[str], style: Style) -> str:
    return in_words(list(map(style.column, names)), 12)


def at_levels(at: Sequence[tuple[str, Any]], style: Style) -> str:
    """Return a phrase such as " at week 12 and site north", or "" if there are no levels."""
    levels = [named(Factor(name, (level,)), [0], style) for name, level in at]
    return f" at {in_words(levels)}" if levels else ""


def at_clause(at: Sequence[tuple[str, Any]], style: Style) -> str:
    """Return the phrase of `at_levels` with a comma before it."""
    return f",{at_levels(at, style)}" if at else ""


def adjusted_for(topic: Topic, style: Style) -> str:
    return f", adjusted for {columns(topic.adjusted_for, style)}" if topic.adjusted_for else ""


def term(factors: Sequence[str], style: Style) -> str:
    """Name a main effect or an interaction, given the names of its factors."""
    return (
        f"the {'interaction' if len(factors) > 1 else 'main effect'} of {columns(factors, style)}"
    )


def conditions(topic: Topic, style: Style) -> str:
    """Return the clauses that state the conditions of a claim, such as ", adjusted for age".

    In a paper the clause about repeats is left out, because a separate sentence covers them.
    """
    text = at_clause(topic.at, style) + adjusted_for(topic, style)
    if topic.uneven_blocks:
        text += f", allowing for {style.column(topic.uneven_blocks)}"
    if topic.averaged_over:
        text += f", on average over {columns(topic.averaged_over, style)}"
    if topic.has_repeats and not style.paper:
        text += ", if the repeats in a block are independent"
    return text
