"""The tie variants, which differ in the variance that they use for a block's location scores.

- "pirie" and "cmh" use the variance of the block's own scores.
- "daniel" uses the variance that the block would have without ties.
- "statxact" does the same, but uses zero for a fully tied block.
- "conover" multiplies the variances without ties by one common factor, so that they give the
  observed sum of squares over all blocks.
"""

from __future__ import annotations

from typing import Literal

import numpy as np

from ..._arrays import Array
from ..layout import Layout
from ..scores.rule import ScoreRule
from ..scores.scores import Scores, untied_variance
from .components import Component, component
from .covariance import kronecker_factor, treatment_covariance
from .metric import Metric, Proportional, connected

Ties = Literal["pirie", "cmh", "daniel", "statxact", "conover"]
OWN_VARIANCE = ("pirie", "cmh")


def with_variant(
    location: Component,
    layout: Layout,
    scores: Scores,
    rule: ScoreRule,
    ties: str,
    trends: Array | None,
) -> Component:
    """Return the location component of rank scores, with the variance of the variant ``ties``."""
    if ties in OWN_VARIANCE or not layout.has_ties:
        return location
    variance = untied_variance(layout, rule) / scores.unit**2
    if ties == "statxact":
        variance = variance * (layout.distinct > 1)
    elif ties == "conover":
        variance = (
            variance * scores.squares[0, 0] / layout.over_blocks(variance * (layout.block_size - 1))
        )
    return component(1, location.mix, location_metric(layout, variance), trends)


def location_metric(layout: Layout, variance: Array) -> Metric:
    """The covariance of the location sums if each block's scores have this variance."""
    factor = kronecker_factor(layout, same_scores=not np.ptp(variance))
    if factor is None:
        return connected(treatment_covariance(layout)(variance), layout.counts)
    squares = layout.over_blocks(variance * (layout.block_size - 1))
    return Proportional(factor * squares, layout.counts)
