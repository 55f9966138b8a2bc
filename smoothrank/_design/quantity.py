"""What an analysis compares, and which way its signs run.

The engine may rank the response reversed, its distance from a median, or its class. A sentence
must speak of the response as it was measured, so every sentence starts from a `Quantity`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from .._arrays import Array
from .._formula.terms import Response
from .._input.spelling import label_text
from .response import Scale

QuantityKind = Literal[
    "response", "mean", "score", "share", "class", "spread", "categories", "component"
]


@dataclass(frozen=True)
class Quantity:
    """A property of the response in which the treatments may differ.

    Attributes
    ----------
    kind
        "response" for its values, by their order. "mean" for its mean, and "score" for the mean
        of scores that were given to its categories. "share" for how often it has the higher of
        two values, or lies above one cut. "class" for its class among several cuts. "spread" for
        its distance from the median. "categories" for its distribution over unordered categories.
        "component" for a later component of the test, such as dispersion.
    name
        The response's column, or its arithmetic as the formula writes it, with no sign.
    sign
        1 if a positive statistic means that the quantity is higher, and -1 if it means lower.
    detail
        For the share of a value, that value. For a component, its name.
    cuts, cut_values
        For ``quantiles(...)``: the shares at which it cuts, and the values that lie at the cuts.
    falling_scores
        Whether a higher response has a lower score.
    in_days
        Whether it is a date or a duration, whose differences are counted in days.
    ranking
        Whether its values are the places on ballots, so that a lower one is ahead.
    """

    kind: QuantityKind
    name: str
    sign: int = 1
    detail: str = ""
    cuts: tuple[float, ...] = ()
    cut_values: tuple[str, ...] = ()
    falling_scores: bool = False
    in_days: bool = False
    ranking: bool = False

    @property
    def is_place(self) -> bool:
        """Whether it is the items' places on ballots, and not scores or a later component."""
        return self.ranking and self.kind in ("response", "mean")


# A pair of columns has no one name. Wide data calls its response this too.
UNNAMED = "value"


def quantity_of(response: Response, scale: Scale, derived: bool) -> Quantity:
    """What the ranks of a scale compare.

    The scale is ``derived`` if it holds other values than those that were measured, such as the
    means of repeats. Two such values are not a yes-or-no outcome.
    """
    name, n_categories = response.measured, len(scale.labels)
    if response.spread:
        return Quantity("spread", name)
    if scale.kind == "nominal":
        return Quantity("categories", name)
    sign = -1 if scale.reverse != _is_listed_downward(scale) else 1
    if response.classes:
        return Quantity(
            "share" if n_categories == 2 else "class",
            name,
            sign,
            cuts=_cut_shares(response.classes),
            cut_values=scale.cut_values,
        )
    in_days = scale.labels.dtype.kind in "mM"
    if n_categories == 2 and not derived:
        higher = label_text(scale.index()[::sign][-1])
        return Quantity("share", name, sign, higher, in_days=in_days)
    return Quantity("response", name, sign, in_days=in_days)


def with_scores(quantity: Quantity, scores: Array, reverse: bool) -> Quantity:
    """What a test compares if it gives the categories these scores.

    The scores are in the order of the ranks, as the user gave them. The engine negates them if
    the response is ``reverse``.
    """
    steps = np.diff(scores[:: quantity.sign])
    rising, falling = bool((steps >= 0).all()), bool((steps <= 0).all())
    sign = -1 if reverse != falling else 1
    if quantity.kind == "share" or (quantity.kind == "class" and (rising or falling)):
        return replace(quantity, sign=sign, falling_scores=falling)
    return replace(quantity, kind="score", sign=sign, falling_scores=falling)


def declared_order(scale: Scale) -> list[Any]:
    """The categories from the lowest up; nothing if a reader knows their order without a list.

    Numbers in their own order need none, even with a detection limit or a blank at an end.
    """
    if scale.kind != "labels" or _is_listed_downward(scale):
        return []
    rising = list(scale.index()[:: -1 if scale.reverse else 1])
    numbers = [x for x in rising if isinstance(x, int | float)]
    return [] if numbers and numbers == sorted(numbers) else rising


def _is_listed_downward(scale: Scale) -> bool:
    """Whether ``levels=`` lists numbers from the highest to the lowest."""
    if not scale.has_numbers_as_labels:
        return False
    listed = scale.labels[::-1] if scale.reverse else scale.labels
    return bool((np.diff(listed) < 0).all())


def _cut_shares(classes: int | tuple[float, ...]) -> tuple[float, ...]:
    """Nothing if there are too many cuts to name in a sentence."""
    if isinstance(classes, tuple):
        return classes
    return tuple(i / classes for i in range(1, classes)) if classes <= 10 else ()
