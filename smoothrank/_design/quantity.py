"""Describe what an analysis compares, and what the sign of a statistic means.

The engine may rank the reversed response, its distance from a median, or its class. The report must
still describe the response as it was measured, so every sentence is built from a `Quantity`.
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
        "response" means the values of the response, compared by their order. "mean" is its mean,
        and "score" is the mean of the scores that were given to its categories. "share" is the
        proportion of observations that have the higher of two values, or that lie above a single
        cut. "class" is its class when there are several cuts. "spread" is its distance from the
        median. "categories" is its distribution over unordered categories. "component" is a later
        component of the test, such as dispersion.
    name
        The name of the response's column, or its expression in the formula, without a sign.
    sign
        1 if a positive statistic means that the quantity is higher, and -1 if it means lower.
    detail
        For the proportion of a value, this is that value. For a component, it is the component's
        name.
    cuts, cut_values
        For ``quantiles(...)``, the probabilities at which the response is cut, and the values of
        the response at those cuts.
    falling_scores
        Whether a higher response has a lower score.
    in_days
        Whether the response is a date or a duration, so that differences are measured in days.
    ranking
        Whether the values are places on ballots, so that a lower value means a preferred item.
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


# The name of a response that has no single column name, such as a pair or wide data.
UNNAMED = "value"


def quantity_of(response: Response, scale: Scale, derived: bool) -> Quantity:
    """Return the quantity that is compared when ``response`` is ranked on ``scale``.

    ``derived`` is true if the scale contains computed values, such as the means of repeats, instead
    of the measured ones. A derived scale with two values is not treated as a yes-or-no outcome.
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
    """Return the quantity that a test compares when it gives ``scores`` to the categories.

    The scores are in the order of the ranks, as the user gave them. The engine negates them if
    ``reverse`` is true, which means that the response is reversed.
    """
    steps = np.diff(scores[:: quantity.sign])
    rising, falling = bool((steps >= 0).all()), bool((steps <= 0).all())
    sign = -1 if reverse != falling else 1
    if quantity.kind == "share" or (quantity.kind == "class" and (rising or falling)):
        return replace(quantity, sign=sign, falling_scores=falling)
    return replace(quantity, kind="score", sign=sign, falling_scores=falling)


def declared_order(scale: Scale) -> list[Any]:
    """Return the categories from lowest to highest, or an empty list if their order is obvious.

    The order is obvious for numbers in numerical order, even if there is a detection limit or a
    blank at one end.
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
    """Return the probabilities of the cuts.

    For more than 10 equal classes, the result is empty, because a sentence cannot list so many.
    """
    if isinstance(classes, tuple):
        return classes
    return tuple(i / classes for i in range(1, classes)) if classes <= 10 else ()
