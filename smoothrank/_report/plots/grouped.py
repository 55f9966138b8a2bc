"""A plot of the observations for several factors, in groups of columns with their medians."""

from __future__ import annotations

from dataclasses import replace
from itertools import cycle, islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..._arrays import Array
from ..._design.description import value_counts
from ..._design.observations import Observations
from ..._factorial.effects import FactorialFit
from ..._factorial.pairs import Grouping
from ..._followup.pairs.comparisons import Comparisons
from ..kinds.described import is_yes_or_no
from ..words import captions
from ..words.names import at_clause
from ..words.style import SUMMARY
from .brackets import Brackets, Marks
from .points import category_heights, draw_columns, value_label
from .style import (
    COLOURS,
    FONT,
    MARKERS,
    Canvas,
    check_size,
    inches,
    label_x_axis,
    legend_names,
    level_legend,
    level_names,
    longest,
    open_frame,
    text,
    wrapped_key,
)

# The fraction of a group's width that its columns fill, and the smallest width of a column in
# inches.
_FILLED, _COLUMN = 0.8, 0.3


def grouped_plot(
    fit: FactorialFit, grouping: Grouping, pairs: Comparisons | None, marks: Marks, canvas: Canvas
) -> Axes:
    """Draw the observations. If ``marks`` is set, draw the brackets of ``pairs`` above them."""
    study, data = fit.study, fit.study.responses
    along, inside = (
        (grouping.groups, grouping.columns) if grouping.groups else (grouping.columns, ())
    )
    labels, names = level_names(study, along), legend_names(study, inside)
    m, k = len(labels), len(names)
    check_size(m * k, "cells")
    brackets = Brackets.of_pairs(pairs, marks) if pairs and marks else None
    widest = longest(["", *(label for *_, label in (brackets.pairs if brackets else ()))]) + 0.2
    group = max(k * _COLUMN / _FILLED, 0.8, widest)
    ax = canvas(float(np.clip(1.2 + m * group, 5.5, 24)) + longest(names), 4.6)
    open_frame(ax)

    x = np.add.outer(np.arange(m), (np.arange(k) - (k - 1) / 2) * _FILLED / k).ravel()
    column_of_cell = (fit.means((*along, *inside)) > 0).argmax(axis=0)
    columns = replace(data, treatment=column_of_cell[data.treatment])
    styles = list(islice(zip(cycle(COLOURS[:-1]), cycle(MARKERS)), k)) * m
    pooled = study.other_factors((*along, *inside))
    if is_yes_or_no(data, study.handling):
        handles = _shares(ax, columns, x, _FILLED / k, [colour for colour, _ in styles])
        about = captions.shares_key(data.scale, study.quantity, pooled, SUMMARY)
    else:
        heights = category_heights(ax, data.scale)
        handles, thinned = draw_columns(
            ax, columns, heights, x, width=_FILLED / k, styles=styles, median_colour="black"
        )
        ax.set_ylabel(text(value_label(study.quantity.name, data.scale), 40))
        about = captions.observations_key(thinned, study.handling, pooled, SUMMARY)
    ax.set(xlim=(-0.5, m - 0.5), xlabel=text(", ".join(study.factors[i].name for i in along), 70))
    if inside:
        level_legend(ax, handles[:k], names, [study.factors[i].name for i in inside])
    label_x_axis(ax, np.arange(m), labels, m)
    about += at_clause(study.handling.at, SUMMARY)
    key = wrapped_key([about, brackets.key] if brackets else [about], inches(ax)[0])
    ax.set_title(key, loc="left", fontsize=FONT - 1, pad=8)
    if brackets:
        brackets.draw(ax, x)
    return ax


def _shares(
    ax: Axes, columns: Observations, x: Array, width: float, colours: list[str]
) -> list[Any]:
    """Draw a bar for each column, which shows the share that has the higher of two values.

    A median would not show that share.
    """
    counts = value_counts(columns)
    bars = ax.bar(x, counts[:, 1] / counts.sum(axis=1), 0.85 * width, color=colours)
    ax.set(ylim=(0, 1), ylabel="Share of the responses")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return list(bars)
