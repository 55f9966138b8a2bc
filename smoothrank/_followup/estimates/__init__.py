"""How much two treatments differ: an estimate and an interval for each pair."""

from collections.abc import Callable
from typing import NamedTuple


class Estimate(NamedTuple):
    """An estimate with the limits of its confidence interval.

    ``coarse`` says that the data have so few distinct values that the estimate moves in steps.

    ``tails`` is the test that the interval inverts. It takes a null value, and returns two
    one-sided p-values: for the alternative that the true value is above it, and that it is below
    it.
    """

    value: float
    lower: float
    upper: float
    coarse: bool = False
    tails: Callable[[float], tuple[float, float]] | None = None
