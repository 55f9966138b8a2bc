"""A plot of each treatment's contribution to dispersion against its contribution to location."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from scipy.special import chdtri

from ..._arrays import Array
from ..._errors import SmoothRankError
from ..._fit.analysis import Analysis
from ..._fit.result_tables import contributions
from ..._followup.splits import splits
from .style import (
    BLUE,
    FONT,
    GREEN,
    GREY,
    VERMILION,
    Canvas,
    check_size,
    inches,
    longest,
    open_frame,
    text,
)

_KEY_LINES = 25


def map_plot(analysis: Analysis, canvas: Canvas) -> Axes:
    table, verdicts = contributions(analysis), splits(analysis)
    if verdicts is None:
        raise SmoothRankError(
            "The map needs treatments and a dispersion component: order=2 or more, and an ordered "
            "response with three or more values in a block. Use kind='counts'."
        )
    check_size(len(table))
    split = verdicts["splits"].to_numpy()
    points, counts = table[["location", "dispersion"]].to_numpy(), analysis.study.layout.counts
    # Under the null hypothesis, a contribution has the variance 1 - n_i / n. The circle uses the
    # largest of these variances.
    radius = np.sqrt(chdtri(2, 0.05) * (1 - counts.min() / counts.sum()))
    labels, key = [text(level, 24) for level in table.index], []
    if len(points) * longest(labels) > 9:
        # The labels are too long to fit among the points, so the points get numbers and a key.
        key = [f"{i}  {text(level)}" for i, level in enumerate(table.index, start=1)]
        labels = [str(i) for i in range(1, len(key) + 1)]
    columns = -(-len(key) // _KEY_LINES)
    ax = canvas(5.6 + columns * longest(["", *key]), 5.6)
    for i, line in enumerate(key):
        column, row = divmod(i, _KEY_LINES)
        offset = 10 + 72 * column * longest(key), -1.4 * FONT * row
        ax.annotate(
            line,
            (1, 1),
            offset,
            xycoords="axes fraction",
            textcoords="offset points",
            va="top",
            fontsize=FONT - 1,
        )
    open_frame(ax)
    reach = 1.25 * max(radius, np.abs(points).max())
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.axhline(0, color=GREY, linewidth=0.5, zorder=0)
    ax.axvline(0, color=GREY, linewidth=0.5, zorder=0)
    ax.add_patch(Circle((0, 0), radius, fill=False, color=GREY, linestyle="--"))
    if split.any():
        about = "splits: has more of both the lowest and the highest ranks"
        ax.plot(*points[split].T, "o", color=GREEN, markersize=13, fillstyle="none", label=about)
        ax.legend(loc="lower center", frameon=False, fontsize=FONT - 1)
    outside = np.hypot(*points.T) > radius
    ax.plot(*points[~outside].T, "o", color=BLUE, markersize=5)
    ax.plot(*points[outside].T, "D", color=VERMILION, markersize=6)
    ax.set_xlabel(
        f"Location contribution: lower ← {text(analysis.study.spec.response, 30)} → higher"
    )
    ax.set_ylabel("Dispersion contribution: middle ← ranks → extreme")
    caption = (
        "If no treatments differ, about 5% of points or fewer lie outside the circle.\n"
        "An extreme mean also raises a point, so height alone does not show spread.\n"
        + (
            "A ring marks each treatment that splits the responses."
            if split.any()
            else "No treatment is shown to split the responses."
        )
    )
    ax.set_title(caption, loc="left", fontsize=FONT - 1)
    _label(ax, points, labels, reach)
    return ax


def _label(ax: Axes, points: Array, labels: list[str], reach: float) -> None:
    """Put each label in the nearest free place around its point, with a line if that is far."""
    per_inch = 2 * reach / min(inches(ax))
    dot = 0.05 * per_inch
    taken = [np.array([*point, dot, dot]) for point in points]
    angles = np.radians([0, 180, 90, 270, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 290, 250])
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    gaps = np.repeat(0.1 + 0.11 * np.arange(24), len(angles))[:, None] * per_inch
    directions = np.tile(directions, (24, 1))
    for i in np.argsort(np.hypot(*(points - np.median(points, axis=0)).T)):
        size = longest([labels[i]]) / 2, (labels[i].count("\n") + 1) * FONT / 115
        half = np.array(size) * per_inch
        centres = (
            points[i]
            + directions * gaps
            + directions / np.abs(directions).max(axis=1, keepdims=True) * half
        )
        boxes = np.array(taken)
        hits = (
            (np.abs(centres[:, None] - boxes[:, :2]) < half + boxes[:, 2:]).all(axis=2).sum(axis=1)
        )
        best = int(np.argmin(hits + (np.abs(centres) + half > reach).any(axis=1)))
        taken.append(np.array([*centres[best], *half]))
        leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
        ax.annotate(
            labels[i],
            tuple(points[i]),
            tuple(centres[best]),
            ha="center",
            va="center",
            fontsize=FONT,
            arrowprops=leader if best >= len(angles) else None,
        )
