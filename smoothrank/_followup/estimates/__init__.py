"""How much two treatments differ: an estimate and an interval for each pair."""

from collections.abc import Callable
from typing import NamedTuple


class Estimate(NamedTuple):
    """It is ``coarse`` if it can only move in whole steps.

    ``tails`` is the test that the interval inverts: from a value, the one-sided p-values that the
    truth lies above it, and below it.
    """

    value: float
    lower: float
    upper: float
    coarse: bool = False
    tails: Callable[[float], tuple[float, float]] | None = None
