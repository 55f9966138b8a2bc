"""An interaction plot, which shows relative effects with their confidence intervals.

The last factor is on the x axis. There is a line for each combination of the other factors.
"""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._factorial.effects import FactorialFit
from ..._factorial.tables import effects, plotted_factors
from .style import (
    COLOURS,
    FONT,
    GREY,
    MARKERS,
    Canvas,
    check_size,
    label_x_axis,
    legend_names,
    level_legend,
    longest,
    open_frame,
    text,
)


def interaction_plot(fit: FactorialFit, term: Any, canvas: Canvas) -> Axes:
    study, factors = fit.study, plotted_factors(fit.study, term)
    *others, last = factors
    along, table = study.factors[last], effects(fit, study.name(factors))
    check_size(len(table), "cells")
    names = legend_names(study, tuple(others))
    m = len(along.labels)
    ax = canvas(float(np.clip(3 + 0.2 * len(table), 5.5, 20)) + longest(names), 4.2)
    open_frame(ax)
    ax.axhline(0.5, color=GREY, linewidth=0.7, zorder=1)
    dodges = (np.arange(len(names)) - (len(names) - 1) / 2) * min(0.08, 0.6 / len(names))
    values = table[["effect", "lower", "upper"]].to_numpy().reshape(len(names), m, 3)
    styles = zip(cycle(COLOURS), cycle(MARKERS), cycle(["-", "--", "-.", ":"]))
    handles = []
    for dodge, rows, (colour, marker, dashes) in zip(dodges, values, styles, strict=False):
        errors = np.abs(rows[:, 1:] - rows[:, :1]).T
        joined = dashes if others or along.scores is not None else "none"
        handles.append(
            ax.errorbar(
                np.arange(m) + dodge,
                rows[:, 0],
                errors,
                color=colour,
                marker=marker,
                linestyle=joined,
                linewidth=1.2,
                capsize=2,
                markersize=5,
            )
        )
    ax.set(
        xlim=(-0.5, m - 0.5),
        ylim=(min(0, values.min()), max(1, values.max())),
        xlabel=text(along.name),
    )
    ax.set_ylabel(f"Relative effect on {text(study.spec.response, 40)}")
    ax.set_title(
        "Bars are 95% intervals. Their overlap is not a test of a difference",
        loc="left",
        fontsize=FONT - 1,
    )
    if others:
        level_legend(ax, handles, names, [study.factors[i].name for i in others])
    label_x_axis(ax, np.arange(m), along.labels, m)
    return ax
