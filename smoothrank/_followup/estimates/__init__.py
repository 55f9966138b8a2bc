"""How much two treatments differ: an estimate and an interval for each pair."""

from typing import NamedTuple


class Estimate(NamedTuple):
    """It is ``coarse`` if it can only move in whole steps."""

    value: float
    lower: float
    upper: float
    coarse: bool = False
