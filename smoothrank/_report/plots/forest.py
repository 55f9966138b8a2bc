"""A forest plot, which shows the estimate and the confidence interval of each pair."""

from __future__ import annotations

from typing import get_args

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from ..._errors import SmoothRankError
from ..._followup.estimates.table import NULLS, EstimateKind
from ..._input.spelling import label_text
from ..numbers import confidence, headed
from ..words.estimates import meaning
from ..words.style import SUMMARY
from .style import BLUE, FONT, GREEN, GREY, Canvas, check_size, longest, open_frame, text


def forest_plot(frame: pd.DataFrame, canvas: Canvas) -> Axes:
    if frame.attrs.get("kind") not in get_args(EstimateKind) or not len(frame):
        raise SmoothRankError("using must be a frame from estimates(), or some of its rows.")
    check_size(len(frame), "pairs")
    kind, y = frame.attrs["kind"], np.arange(len(frame))
    # The shares of one sample have no pairs, and no value that means no difference.
    null = NULLS.get(kind)
    sides = frame[["a"] if null is None else ["a", "b"]].astype(object).to_numpy()
    labels = [text(" vs ".join(map(label_text, levels)), 60) for levels in sides]
    ax = canvas(5.5 + longest(labels), 1.3 + 0.3 * len(frame))
    open_frame(ax)
    values = frame[["estimate", "lower", "upper"]].to_numpy(float)
    bounded = np.isfinite(values) & ((values > 0) | (kind != "odds-ratio"))
    ends = np.array(frame.attrs.get("margin", ()))
    shown = np.array([*values[bounded], null or 0.0, *ends[np.isfinite(ends)]])
    if kind == "odds-ratio":
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
        wide = shown.max() / shown.min() > 10
        ax.xaxis.set_minor_formatter(
            NullFormatter() if wide else FuncFormatter(lambda x, _: f"{x:g}")
        )
        low, high = shown.min() / 1.5, shown.max() * 1.5
    else:
        margin = 0.1 * np.ptp(shown) or 1.0
        low, high = shown.min() - margin, shown.max() + margin
        if kind in ("superiority", "share"):
            low, high = -0.02, 1.02
    estimate, lower, upper = np.clip(values, low, high).T
    if null is not None:
        ax.axvline(null, color=GREY, linewidth=0.8, linestyle="--")
    if len(ends):
        ax.axvspan(*np.clip(ends, low, high), color=GREEN, alpha=0.15, linewidth=0)
    ax.hlines(y, lower, upper, color=BLUE)
    ax.plot(estimate[bounded[:, 0]], y[bounded[:, 0]], "o", color=BLUE)
    for edge, marker, open_ in ((low, "<", ~bounded[:, 1]), (high, ">", ~bounded[:, 2])):
        ax.plot(np.full(open_.sum(), edge), y[open_], marker, color=BLUE, clip_on=False)
    ax.set(xlim=(low, high), ylim=(len(frame) - 0.5, -0.5))
    ax.set_yticks(y, labels, fontsize=FONT)
    ax.set_ylabel("Category" if null is None else "Pair (a vs b)", fontsize=FONT)
    ax.set_xlabel(text(headed(meaning(frame.attrs, SUMMARY)), 70))
    ax.set_title(
        f"Intervals: {confidence(frame.attrs)}"
        + ("" if null is None else ". Dashed line: no difference")
        + (". Shaded: within the margin" if len(ends) else ""),
        loc="left",
        fontsize=FONT - 1,
    )
    return ax
