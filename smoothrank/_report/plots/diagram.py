"""The critical-difference diagram.

It shows the means on a line, and bars join the levels that do not differ significantly.
"""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._arrays import Array
from ..._followup.pairs.verdicts import Verdicts
from ..numbers import headed, significant
from ..words.apa import adjusted_by
from .style import BLUE, FONT, GREY, VERMILION, Canvas, check_size, inches, longest, text


def difference_diagram(verdicts: Verdicts, canvas: Canvas) -> Axes:
    levels, means = verdicts.names, verdicts.means
    t, critical = len(levels), verdicts.critical_difference
    check_size(t)
    order, bars = np.argsort(means, kind="stable"), _bars(verdicts)
    marks, key = _beyond_bars(verdicts, bars)
    labels = [text(level + mark, 30) for level, mark in zip(levels, marks, strict=True)]
    half, pitch = (t + 1) // 2, 1.0 + 0.7 * max(label.count("\n") for label in labels)
    first_row = 1.2 + 0.55 * len(bars)
    depth = first_row + pitch * (half - 0.4)
    side = longest(labels) + 0.15
    ax = canvas(4.6 + 2 * side, 1.1 + 0.22 * depth)

    low, high = means.min(), max(means.max(), means.min() + (critical or 0))
    ticks = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(
        *((low, high) if high - low > 1e-9 else (low - 1, high + 1))
    )
    low, high = ticks[0], ticks[-1]
    share = min(side / inches(ax)[0], 0.35)
    overhang = 0.03 * (high - low)
    margin = overhang + (high - low + 2 * overhang) * share / (1 - 2 * share)
    ax.set(xlim=(low - margin, high + margin), ylim=(depth, 0), yticks=[])
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    ax.spines["top"].set_bounds(low, high)
    ax.xaxis.tick_top()
    ax.xaxis.set_label_position("top")
    ax.set_xticks(ticks)
    ax.tick_params(labelsize=FONT)
    ends = {"low": "← best    {}", "high": "{}    best →", None: "{}"}
    ax.set_xlabel(ends[verdicts.best].format(headed(verdicts.label)))

    for position, level in enumerate(order):
        left = position < half
        y = first_row + pitch * (position if left else t - 1 - position)
        end = low - overhang if left else high + overhang
        ax.plot([means[level], means[level], end], [0, y, y], color=GREY, linewidth=0.8)
        weight = "bold" if level == verdicts.pairs.control else "normal"
        ax.annotate(
            labels[level],
            (end, y),
            (-3 if left else 3, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            fontsize=FONT,
            weight=weight,
        )
    for row, members in enumerate(bars):
        along = np.sort(means[members])
        ax.plot(
            along,
            np.full(len(along), 0.7 + 0.55 * row),
            "o-",
            color=BLUE,
            linewidth=2.5,
            markersize=4.5,
        )

    about = "" if verdicts.pairs.control is None else " from the control"
    caption = (
        f"Bars join levels that do not differ significantly{about} "
        f"({adjusted_by(verdicts.adjusted.method)}, at {verdicts.alpha:g}){key}"
    )
    if verdicts.pairs.control is None and len(verdicts.reject) < t * (t - 1) // 2:
        caption += "\nLevels that were never compared are not joined"
    if critical is not None:
        ax.set_ylim(depth + 1.4, 0)
        y = depth + 0.9
        ax.plot([low, low + critical], [y, y], "|-", color=VERMILION, linewidth=1.5)
        ax.text(
            low,
            y - 0.25,
            f"critical difference {significant(critical)}",
            va="bottom",
            fontsize=FONT - 1,
        )
    ax.annotate(
        caption,
        (0.5, 0),
        (0, -4),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="center",
        va="top",
        fontsize=FONT - 1,
        color=GREY,
    )
    return ax


def _bars(verdicts: Verdicts) -> list[Array]:
    """Return the levels that each bar joins.

    A bar is a longest run of neighbouring levels that do not differ significantly from each other.
    With a control, they do not differ significantly from the control.
    """
    alike = verdicts.alike
    if verdicts.pairs.control is not None:
        alike = np.outer(alike[verdicts.pairs.control], alike[verdicts.pairs.control])
    # Levels with equal means are at the same position, so a bar includes all of them or none.
    spot = np.unique(verdicts.places, return_inverse=True)[1]
    bars, reached, last = [], -1, -1
    for first in range(spot.max() + 1):
        last = max(last, first - 1)
        while last < spot.max():
            longer = (spot >= first) & (spot <= last + 1)
            if not alike[np.ix_(longer, longer)].all():
                break
            last += 1
        members = np.flatnonzero((spot >= first) & (spot <= last))
        if last > reached and len(members) > 1 and verdicts.pairs.control in (None, *members):
            bars.append(members)
        reached = last
    return bars


def _beyond_bars(verdicts: Verdicts, bars: list[Array]) -> tuple[list[str], str]:
    """Return a mark for each level's label, and a line of the key that explains the marks.

    They are needed if some levels do not differ significantly, but no bar can join them.
    """
    left, letters = verdicts.alike, verdicts.letters()
    np.fill_diagonal(left, False)
    for members in bars:
        left[np.ix_(members, members)] = False
    if not left.any():
        return [""] * len(left), ""
    if letters is not None:
        marks = [f" ({group})" for group in letters]
        return marks, (
            "\nLevels that share a letter also do not differ significantly,"
            "\nbut their bar would cross another level"
        )
    if verdicts.pairs.control is not None:
        return [
            " (n.s.)" if x else "" for x in left[verdicts.pairs.control]
        ], "\nLevels marked n.s. also do not differ significantly from the control"
    return [""] * len(left), "\nSome such pairs have no bar, because it would cross another level"
