"""A plot of the table of counts, coloured by the Pearson residuals under the null hypothesis."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._arrays import Array, firsts
from ..._fit.analysis import Analysis
from ..._fit.count_table import count_table
from ..numbers import plain
from .style import FONT, Canvas, check_size, inches, label_x_axis, longest, text

_MOST_COLUMNS = 20


def counts_plot(analysis: Analysis, canvas: Canvas) -> Axes:
    counts = count_table(analysis)
    frame, expected = counts.observed, counts.expected
    observed, columns = frame.to_numpy(), [plain(label) for label in frame.columns]
    check_size(len(frame))
    if frame.columns.name != "rank" or not analysis.study.blocked:
        sparse = len(columns) > 10 and observed.sum() < 2 * observed.size
        if analysis.study.scale.kind == "values" and (sparse or len(columns) > _MOST_COLUMNS):
            observed, expected, columns = _pooled(observed, expected, frame.columns)
    check_size(len(columns))
    residuals = np.divide(
        observed - expected, np.sqrt(expected), out=np.zeros_like(expected), where=expected > 0
    )

    t, c = observed.shape
    rows = [text(level, 40) for level in frame.index]
    row_height = 0.3 if any("\n" in row for row in rows) or t < 8 else 0.24
    width = float(np.clip(2.2 + longest(rows) + 0.42 * c, 5.5, 24))
    ax = canvas(width, max(3.0, 1.2 + 1.2 * row_height * t + 0.5 * min(longest(columns), 3)))
    reach = max(3.0, float(np.abs(residuals).max()))
    image = ax.imshow(residuals, cmap="PuOr_r", vmin=-reach, vmax=reach, aspect="auto")
    bar = ax.figure.colorbar(image, ax=ax)
    bar.set_label("Pearson residual", fontsize=FONT)
    bar.ax.tick_params(labelsize=FONT)
    ax.set_yticks(range(t), rows, fontsize=FONT)
    label_x_axis(ax, np.arange(c), columns, c)
    ax.set_xlabel(text(frame.columns.name))
    ax.set_ylabel(text(frame.index.name or ""))
    cells = [
        [f"{n:.0f}" if abs(n - round(n)) < 1e-9 else f"{n:.1f}" for n in row] for row in observed
    ]
    if inches(ax)[0] / c > 0.9 * longest([cell for row in cells for cell in row]):
        for (i, j), residual in np.ndenumerate(residuals):
            colour = "white" if abs(residual) > 0.6 * reach else "black"
            ax.text(j, i, cells[i][j], ha="center", va="center", color=colour, fontsize=FONT - 1)
    return ax


def _pooled(observed: Array, expected: Array, labels: Any) -> tuple[Array, Array, list[str]]:
    """Merge the columns of many response values into a few classes of about equal size."""
    totals = observed.sum(axis=0)
    classes = int(np.clip(totals.sum() / len(observed) / 4, 4, 10))
    starts = np.flatnonzero(firsts((np.cumsum(totals) - totals) * classes // totals.sum()))

    def short(label: Any) -> str:
        return f"{label:.4g}" if isinstance(label, float) else plain(label)

    ends = zip(labels[starts], labels[np.append(starts[1:], len(labels)) - 1], strict=True)
    names = [short(a) if a == b else f"{short(a)} to {short(b)}" for a, b in ends]
    return (
        np.add.reduceat(observed, starts, axis=1),
        np.add.reduceat(expected, starts, axis=1),
        names,
    )
