"""A plot of each block's agreement with the other blocks, starting with the lowest agreement."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ..._errors import SmoothRankError
from ..._fit.analysis import Analysis
from ..._followup.blocks import block_table
from .style import BLUE, FONT, GREY, VERMILION, Canvas, longest, open_frame, text

_MOST = 50


def agreement_plot(analysis: Analysis, canvas: Canvas) -> Axes:
    table = block_table(analysis)
    if table is None:
        raise SmoothRankError(
            "kind='blocks' needs an ordered response in blocks, as in 'y ~ product | taster'."
        )
    agreements = table["agreement"].dropna().sort_values(kind="stable")
    shown, labels = (
        agreements.to_numpy()[:_MOST],
        [text(label, 60) for label in agreements.index[:_MOST]],
    )
    ax = canvas(5 + longest(["", *labels]), 1.5 + 0.17 * max(len(shown), 5))
    open_frame(ax)
    y = np.arange(len(shown))
    ax.axvline(0, color=GREY, linewidth=0.7)
    ax.hlines(y, 0, shown, color=GREY, linewidth=0.6)
    ax.plot(shown[shown >= 0], y[shown >= 0], "o", color=BLUE, markersize=5)
    ax.plot(shown[shown < 0], y[shown < 0], "D", color=VERMILION, markersize=5)
    ax.set(xlim=(-1.05, 1.05), ylim=(max(len(shown), 1) - 0.3, -0.7), ylabel=text(table.index.name))
    ax.set_yticks(y, labels, fontsize=FONT - 1)
    ax.set_xlabel("Agreement with the others: reversed ← Spearman's rho → alike")
    caption = "With few treatments, some values are low by chance alone"
    if len(shown) < len(table):
        caption += (
            f"\nShown: the lowest {len(shown)} of {len(agreements):,}; "
            f"{len(table) - len(agreements):,} more have no correlation"
        )
    ax.set_title(caption, loc="left", fontsize=FONT - 1)
    return ax
