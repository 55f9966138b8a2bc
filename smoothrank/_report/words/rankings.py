"""Sentences about rankings.

A low rank is good, so the word "higher" would be ambiguous. These sentences say instead which item
was ranked ahead.
"""

from __future__ import annotations

from ..claims.records import Difference, Direction, Extremes, Factor, Levels, Trend
from ..numbers import headed
from . import names
from .style import Style


def way(sign: int) -> str:
    """Return "behind" for an item whose rank number is higher (``sign`` 1), or else "ahead of"."""
    return "behind" if sign > 0 else "ahead of"


def items(factor: Factor, levels: Levels, style: Style) -> str:
    """Name some items. The word "item" is added only before labels such as numbers."""
    text = names.labels(factor, levels, style)
    if names.has_telling_labels(factor) or not names.needs_name(factor, style):
        return text
    return f"{factor.name}{'s' if len(levels) > 1 else ''} {text}"


def be(levels: Levels, style: Style) -> str:
    return style.be if len(levels) == 1 else style.verb("are", "were")


def opening(factor: Factor, levels: Levels, style: Style) -> str:
    """Name some items at the start of a sentence, without changing the case of their labels."""
    text = items(factor, levels, style)
    if text == names.labels(factor, levels, style) and text[:1].islower():
        return f"The item{'s' if len(levels) > 1 else ''} {text}"
    return headed(text)


def difference(claim: Difference, ending: str, style: Style) -> str:
    differ = style.verb("differ", "differed")
    if not claim.significant:
        differ = f"{style.verb('do', 'did')} not differ significantly"
    start = "In the overall test, the" if claim.overall else "The"
    count = names.number_word(len(claim.topic.factor.levels))
    return f"{start} {count} items {differ} in rank{ending}."


def direction(claim: Direction, ending: str, style: Style) -> str:
    factor = claim.topic.factor
    ahead, behind = ((claim.b,), (claim.a,))[:: claim.sign]
    ranked = "ranked" if claim.significant else "not ranked significantly"
    return (
        f"{opening(factor, ahead, style)} {style.be} {ranked} ahead of "
        f"{items(factor, behind, style)}{ending}."
    )


def meaning_of_trend(claim: Trend, style: Style) -> str:
    """Return a sentence that explains what a significant linear trend means for the items."""
    first, last = (items(claim.topic.factor, x, style) for x in (claim.start, claim.end))
    return (
        f"So the items nearer to {last} {style.verb('tend', 'tended')} to be ranked "
        f"{way(claim.sign)} those nearer to {first}."
    )


def extremes(claim: Extremes, style: Style) -> str:
    factor = claim.topic.factor
    first, last = (items(factor, x, style) for x in (claim.lowest, claim.highest))
    order = f"ahead of the other items, and {last} behind the others"
    if len(claim.lowest) + len(claim.highest) == len(factor.levels):
        order = f"ahead of {last}"
    return f"In this sample, {first} {be(claim.lowest, style)} ranked {order}, by {claim.basis}."
