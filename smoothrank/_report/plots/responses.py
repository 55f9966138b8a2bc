"""A plot of the responses by treatment.

It shows them as points, as lines that join pairs, or as bars with the share of each rating.
"""

from __future__ import annotations

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import PercentFormatter

from ..._design.observations import Observations
from ..._design.spec import PAIRED, Study
from ..._design.values import as_floats
from ..._engine.two_samples import matched_matrix
from ..._fit.analysis import Analysis
from ..._followup.pairs.verdicts import Verdicts
from ..._messages import counted
from ..numbers import plain
from ..words import captions
from ..words.style import SUMMARY
from .brackets import Brackets
from .means import means_plot
from .points import MOST_DRAWN, MOST_RATINGS, category_heights, draw_columns, value_label
from .style import (
    BLUE,
    FONT,
    GREY,
    VERMILION,
    Canvas,
    check_size,
    label_x_axis,
    letters_key,
    open_frame,
    text,
    treatment_label,
)


def data_plot(analysis: Analysis, marks: Verdicts | Brackets | None, canvas: Canvas) -> Axes:
    """Draw the observations that the test used, so that they agree with its tables and marks."""
    study, layout = analysis.study.compared, analysis.study.compared.layout
    if analysis.one_sample:
        return means_plot(analysis, None, canvas)
    t, c = layout.n_treatments, layout.n_categories
    rated = c <= MOST_RATINGS and (study.scale.kind != "values" or layout.nobs >= 3 * c)
    matched = t == 2 and study.blocked and not study.has_repeats and layout.repeats == 1
    as_shares = study.scale.kind == "nominal" or (rated and not (matched and c > 2))
    ax = canvas(float(np.clip(2.5 + 0.7 * t, 5.5, 24)), 4.4)
    open_frame(ax)
    if as_shares:
        about = _shares(ax, study)
    else:
        about = _lines(ax, study) if matched else _points(ax, study)
        ax.set_ylabel(text(_drawn_value(study), 40))
    if left_out := analysis.study.plain.spec.n_blocks - study.spec.n_blocks:
        about += f"\nNot shown: {counted(left_out, 'block')} with only one treatment"
    ax.set_xlim(-0.6, t - 0.4)
    ax.set_xlabel("" if study.spec.family == PAIRED else treatment_label(study))
    label_x_axis(ax, np.arange(t), study.spec.levels, t + 0.2)
    letters = marks.letters() if isinstance(marks, Verdicts) else None
    if isinstance(marks, Verdicts) and letters is not None:
        for place, group in enumerate(letters):
            ax.text(
                place,
                1.01,
                text(group, 8),
                transform=ax.get_xaxis_transform(),
                ha="center",
                va="bottom",
                fontsize=FONT,
            )
        about += f"\n{letters_key(marks)}"
    elif isinstance(marks, Brackets):
        about += f"\n{marks.key}"
    lines = 0 if letters is None else 1 + max(len(group) - 1 for group in letters) // 8
    ax.set_title(about.strip(), loc="left", fontsize=FONT - 1, pad=8 + 12 * lines)
    if isinstance(marks, Brackets):
        marks.draw(ax, np.arange(t))
    return ax


def _drawn_value(study: Study) -> str:
    """Return the label that says which value each point represents."""
    if study.spec.family == PAIRED:
        return "Value"
    name = study.quantity.name
    if study.spread:
        return f"Distance of {name} from the median"
    if study.handling.replicates == "mean-rank":
        return f"Mean rank of {name}"
    return value_label(name, study.scale)


def _points(ax: Axes, study: Study) -> str:
    t = study.layout.n_treatments
    _, thinned = draw_columns(
        ax,
        Observations.of(study.layout, study.scale),
        category_heights(ax, study.scale),
        np.arange(t),
        width=0.8,
        styles=[(BLUE, "o")] * t,
        median_colour=VERMILION,
    )
    return captions.observations_key(thinned, study.handling, (), SUMMARY)


def _lines(ax: Axes, study: Study) -> str:
    if study.pair is None:
        values, counts = (
            matched_matrix(study.layout, category_heights(ax, study.scale)),
            study.layout.frequency,
        )
    else:
        values, counts = as_floats(np.array(study.pair)), study.pair_counts
    order, n = np.lexsort(values), study.layout.all_blocks
    passed = np.cumsum(np.ones(n, int) if counts is None else counts[order])
    drawn = np.linspace(0, n - 1, min(n, MOST_DRAWN)).astype(int)
    values = values[:, order[np.searchsorted(passed, drawn, "right")]]
    # Equal pairs of ratings would hide one another, so each pair is moved a little sideways.
    x = np.add.outer([0.0, 1.0], (np.arange(values.shape[1]) * 0.618034 % 1 - 0.5) * 0.12)
    faint = float(np.clip(15 / values.shape[1], 0.08, 0.7))
    ax.add_collection(
        LineCollection(
            list(np.stack([x.T, values.T], axis=2)), colors=GREY, linewidths=0.8, alpha=faint
        )
    )
    ax.plot(
        x.ravel(),
        values.ravel(),
        "o",
        color=BLUE,
        markersize=4,
        alpha=max(faint, 0.3),
        markeredgewidth=0,
    )
    return "A line joins each pair" + (
        f" ({MOST_DRAWN:,} of the {n:,} pairs are shown)" if n > MOST_DRAWN else ""
    )


def _shares(ax: Axes, study: Study) -> str:
    layout, labels = study.layout, study.scale.index()
    check_size(len(labels), "categories")
    shares = np.zeros((len(labels), layout.n_treatments))
    np.add.at(
        shares, (layout.run_category[layout.cell_run], layout.cell_treatment), layout.cell_count
    )
    order = np.arange(len(labels))[:: -1 if study.scale.reverse else 1]
    shares = shares[order] / layout.counts
    colours = colormaps["viridis"](np.linspace(0.05, 0.95, len(labels)))
    for label, row, top, colour in zip(
        labels[order], shares, shares.cumsum(axis=0), colours, strict=True
    ):
        ax.bar(
            range(len(row)),
            row,
            0.7,
            top - row,
            color=colour,
            edgecolor="white",
            linewidth=0.5,
            label=" " + text(plain(label), 20),
        )
    ax.set(ylim=(0, 1), ylabel="Share of the responses")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    name = "" if study.spec.family == PAIRED else text(_drawn_value(study), 20)
    ax.legend(
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=FONT,
        reverse=True,
        title=name,
    )
    return "Shares of each response"
