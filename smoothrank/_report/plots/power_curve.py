"""A plot of the power against the size of the study."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ... import _limits
from ..._many.power.plan import Plan
from .style import BLUE, FONT, GREY, VERMILION, Canvas, open_frame, text

# The sizes other than the planned one only show the shape of the curve, so they get at most this
# many simulations.
_SIMULATIONS = 2_000


def power_curve(plan: Plan, canvas: Canvas) -> Axes:
    run = replace(
        plan.simulation,
        size=min(plan.simulation.size, _SIMULATIONS),
        power_by_n={plan.n: plan.power},
    )
    most = _limits.SIMULATED_OBSERVATIONS // len(run.scenario.unit.treatment)
    sizes = np.unique(np.clip(np.rint(plan.n * np.arange(1, 9) / 4), 2, most).astype(int))
    power = np.array([run.power(n) for n in sizes.tolist()])
    ax = canvas(6.0, 4.0)
    open_frame(ax)
    ax.plot(sizes, power, "o-", color=BLUE, markersize=4)
    ax.plot(
        plan.n, plan.power, "D", color=VERMILION, label=f"n = {plan.n:,}: power {plan.power:.2f}"
    )
    if plan.target is not None:
        ax.axhline(
            plan.target, color=GREY, linestyle="--", linewidth=0.8, label=f"target {plan.target:g}"
        )
    ax.set(xlim=(0, None), ylim=(0, 1.02), xlabel=f"n, {plan.unit}", ylabel="Power")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(loc="best", frameon=False, fontsize=FONT)
    caption = (
        f"{run.scenario.shown_test.name} at {run.alpha:g}, based on {run.scenario.description}"
    )
    ax.set_title(text(caption, 85), loc="left", fontsize=FONT - 1)
    return ax
