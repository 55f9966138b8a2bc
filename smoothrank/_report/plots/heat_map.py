"""A heat map of how much each treatment contributes to each response's test of location."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ..._errors import DataError
from ..._many.fit import ManyFit
from ..._many.profile import contributions
from ..._messages import check_count, counted
from ..words.apa import adjusted_by
from ..words.style import Style
from .style import FONT, Canvas, check_size, inches, label_x_axis, longest, text


def heat_map(fit: ManyFit, top: int, style: Style, canvas: Canvas) -> Axes:
    rows = fit.strongest(check_count("top", top, 200))
    rows = rows[np.isin(rows, fit.tested)]
    if not len(rows):
        raise DataError("No response could be tested. The column 'note' of the table says why.")
    frame, n_strongest = contributions(fit, rows), len(rows)
    rows = frame.index.to_numpy()
    values, (n, t) = frame.to_numpy(), frame.shape
    check_size(t)
    marks = fit.table["reject"].to_numpy()[rows]
    labels = [
        text(fit.label(row, style.column), 60) + (" *" if mark else "")
        for row, mark in zip(rows, marks, strict=True)
    ]
    ax = canvas(float(np.clip(2.0 + longest(labels) + 0.6 * t, 6, 24)), max(3.0, 1.5 + 0.25 * n))
    reach = max(3.0, float(np.nanmax(np.abs(values))))
    image = ax.imshow(values, cmap="PuOr_r", vmin=-reach, vmax=reach, aspect="auto")
    bar = ax.figure.colorbar(image, ax=ax, aspect=max(20, 1.5 * n))
    bar.set_label("Contribution (roughly a z-score)\nlower ← 0 → higher", fontsize=FONT)
    bar.ax.tick_params(labelsize=FONT)
    ax.set_yticks(range(n), labels, fontsize=FONT)
    label_x_axis(ax, np.arange(t), list(frame.columns), t)
    ax.set_xlabel(text(style.column(str(frame.columns.name))))
    caption = f"* significant at {fit.alpha:g}, {adjusted_by(fit.adjust)}"
    if n < n_strongest:
        caption = (
            f"Not shown: {counted(n_strongest - n, 'test')} of unordered categories\n{caption}"
        )
    if n_strongest < len(fit.tested):
        caption = f"The {n_strongest} smallest p-values of {len(fit.tested):,}\n{caption}"
    ax.set_title(caption, loc="left", fontsize=FONT - 1)
    if inches(ax)[0] / t > 0.36:
        for (i, j), value in np.ndenumerate(values):
            colour = "white" if abs(value) > 0.6 * reach else "black"
            cell = "" if np.isnan(value) else f"{value:z.1f}"
            ax.text(j, i, cell, ha="center", va="center", color=colour, fontsize=FONT - 1)
    return ax
