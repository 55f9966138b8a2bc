"""Each treatment's effect on one component, adjusted for blocks.

The effects are the treatments' sums of scores, multiplied by a generalised inverse of the
covariance matrix of those sums.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._engine.partition.components import Component
from .._engine.partition.covariance import own_variances
from .._engine.partition.metric import Metric
from .._errors import SmoothRankError
from .._fit.analysis import Analysis
from .._fit.names import component_name
from .._messages import check_choice


@dataclass(frozen=True, eq=False)
class Effects:
    """The treatments' effects on one component.

    Attributes
    ----------
    metric, sums
        The covariance of the treatments' sums of scores, and those sums.
    scale, centre
        A treatment's mean score is ``centre`` plus ``scale`` times its effect.
    label
        What those means are called in a table.
    short_label
        What they are called in a sentence. It says "mean rank" even if the blocks differ in size,
        where ``label`` gives the exact unit.
    """

    component: Component
    metric: Metric
    sums: Array
    scale: float
    centre: float
    label: str
    short_label: str

    @property
    def means(self) -> Array:
        return self.centre + self.scale * self.metric.effects(self.sums)

    def z(self, a: Array, b: Array) -> Array:
        """Effect a minus effect b, divided by its standard error under the null hypothesis.

        It is zero if the design cannot compare the two treatments.
        """
        estimates, comparable = self.metric.effects(self.sums), self.metric.comparable(a, b)
        variance = np.where(comparable, self.metric.difference_variance(a, b), np.inf)
        return (estimates[a] - estimates[b]) / np.sqrt(variance)


def treatment_effects(analysis: Analysis, name: str, metric: Metric | None = None) -> Effects:
    """The treatments' effects on the component called ``name``.

    They use the component's own covariance, unless ``metric`` gives another.
    """
    if not analysis.compares_location:
        raise SmoothRankError(
            "This needs treatments and an ordered response, but the formula has "
            + (
                "no treatment."
                if analysis.one_sample
                else "a nominal response. Write C(y, ordered)."
            )
        )
    scores, layout = analysis.scores, analysis.study.layout
    by_name = {component_name(c.order): c for c in analysis.partition.components}
    component = by_name[check_choice("component", name, list(by_name))]
    metric = metric or component.metric
    # The covariance of the sums is about the variance of the scores times the covariance that
    # scores of variance 1 would give. A mean is a sum divided by the latter covariance.
    variance = metric.diagonal.sum() / own_variances(layout, np.ones(layout.n_blocks)).sum()
    sums = component.clear(scores.sums[None])[0]
    centre, label, unit = 0.0, f"mean {name} score", 1.0
    if component.order == 1:
        (centre, label), unit = _location_scale(analysis), scores.unit
    short = "mean rank" if component.order == 1 and analysis.options.scores == "ranks" else label
    adjusted = "" if layout.shared else "adjusted "
    return Effects(
        component=component,
        metric=metric,
        sums=sums,
        scale=variance * unit,
        centre=centre,
        label=adjusted + label,
        short_label=adjusted + short,
    )


def _location_scale(analysis: Analysis) -> tuple[float, str]:
    """The overall mean of the location scores, and what a treatment's mean of them is called."""
    layout, options = analysis.study.layout, analysis.options
    if options.numbers is not None:
        mean = options.numbers[layout.run_category] @ layout.run_weight / layout.nobs
        distances = analysis.study.spread and options.scores == "values"
        return float(mean), "mean distance from the median" if distances else "mean score"
    if options.scores != "ranks":
        return 0.0, options.scoring.mean
    if np.ptp(layout.block_size):
        return 0.5, "mean of rank / (block size + 1)"
    return (int(layout.block_size[0]) + 1) / 2, "mean rank"
