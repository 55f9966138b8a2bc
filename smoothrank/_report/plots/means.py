"""A plot of the mean ranks with their intervals and letters, and with the fitted trends."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from ..._arrays import Array
from ..._fit.analysis import Analysis
from ..._fit.count_table import count_table
from ..._followup.adjusted_means import Effects, treatment_effects
from ..._followup.pairs.verdicts import Verdicts
from ..numbers import headed
from .brackets import Brackets
from .style import (
    BLUE,
    FONT,
    GREEN,
    GREY,
    VERMILION,
    Canvas,
    check_size,
    label_x_axis,
    letters_key,
    longest,
    open_frame,
    text,
    treatment_label,
)

_Z = float(ndtri(0.975))


def means_plot(analysis: Analysis, marks: Verdicts | Brackets | None, canvas: Canvas) -> Axes:
    spec = analysis.study.spec
    t = len(spec.levels)
    check_size(t)
    effects = None if analysis.one_sample else treatment_effects(analysis, "location")
    label_room = min(longest([text(level) for level in spec.levels]), 3.0)
    ax = canvas(float(np.clip(1.5 + 0.42 * t, 6.0, 24)), 4.0 + 0.7 * label_room * (t > 5))
    open_frame(ax)
    x, scores = _places(analysis)
    margin = np.ptp(x) / (t - 1) / 2
    if effects is None:
        _frequencies(ax, analysis, x)
    else:
        assert marks is not None
        _means(ax, x, effects, marks)
        if scores is not None:
            _trends(ax, x, scores, effects)
        name = (
            analysis.quantity.name
            if analysis.study.spread and analysis.options.scores == "values"
            else spec.response
        )
        of = "" if name.casefold() == "rank" else f" of {text(name, 40)}"
        ax.set_ylabel(headed(effects.label) + of)
    ax.set_xlim(x.min() - margin, x.max() + margin)
    ax.set_xlabel(treatment_label(analysis.study))
    label_x_axis(ax, x, spec.levels, np.ptp(x) + 2 * margin)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize=FONT - 1)
    if isinstance(marks, Brackets):
        marks.draw(ax, x)
    return ax


def _places(analysis: Analysis) -> tuple[Array, Array | None]:
    """Return the x position of each level, and the levels' scores if they have any.

    The levels are placed at their scores. They are evenly spaced if they have no scores, or if the
    scores would put some of them too close together.
    """
    scores = analysis.study.treatment_scores
    even = np.arange(1.0, len(analysis.study.spec.levels) + 1)
    if scores is None or analysis.one_sample:
        return even, None
    return scores if np.diff(np.sort(scores)).min() > np.ptp(scores) / 25 else even, scores


def _means(ax: Axes, x: Array, effects: Effects, marks: Verdicts | Brackets) -> None:
    means, half = effects.means, _Z * effects.scale * np.sqrt(effects.metric.effect_variance())
    ax.axhline(effects.centre, color=GREY, linewidth=0.7, zorder=1)
    about = "Mean ± 1.96 standard errors (computed under the null hypothesis)\n"
    about += marks.key if isinstance(marks, Brackets) else letters_key(marks)
    if isinstance(marks, Verdicts) and len(marks.reject) < len(x) * (len(x) - 1) // 2:
        about += "\nSome levels were never compared, and so share no letter"
    ax.errorbar(x, means, half, fmt="o", color=BLUE, capsize=3, zorder=3, label=about.strip())
    if isinstance(marks, Brackets):
        return
    letters = marks.letters()
    assert letters is not None
    shown = [text(group, 4 if len(x) > 8 else 10) for group in letters]
    for place, top, group in zip(x, means + half, shown, strict=True):
        ax.annotate(
            group,
            (place, top),
            (0, 3),
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize=FONT,
        )
    lines = max(group.count("\n") for group in shown) + 1
    low, high = (means - half).min(), (means + half).max()
    ax.update_datalim([(x[0], high + 0.07 * lines * (high - low))])


def _trends(ax: Axes, x: Array, scores: Array, effects: Effects) -> None:
    """Draw the fitted linear and quadratic trends.

    The effects can be written as a sum of terms, each of which is a z times its contrast. A fitted
    trend is the sum of the first terms, up to its degree.
    """
    component, weights = effects.component, effects.metric.counts
    z = effects.sums @ component.contrasts
    styles = {1: ("linear trend", GREEN, "--"), 2: ("quadratic trend", VERMILION, "-")}
    for i, degree in enumerate(component.degrees):
        if degree not in styles:
            break
        fitted = effects.scale * component.contrasts[:, : i + 1] @ z[: i + 1]
        along, fitted = x, fitted + effects.centre - np.average(fitted, weights=weights)
        if np.array_equal(x, scores):
            along = np.linspace(x.min(), x.max(), 100)
            fitted = np.polynomial.Polynomial.fit(x, fitted, degree)(along)
        name, colour, dashes = styles[degree]
        ax.plot(
            along,
            fitted,
            color=colour,
            linestyle=dashes,
            linewidth=1.3,
            label=name,
            zorder=2.5 - degree / 10,
        )


def _frequencies(ax: Axes, analysis: Analysis, x: Array) -> None:
    """Draw the observed and the expected counts of one sample, which has no means to compare."""
    counts = count_table(analysis)
    ax.bar(x, counts.observed.iloc[0], color=BLUE, label="observed")
    label = "uniform" if analysis.options.expected is None else "expected"
    ax.hlines(counts.expected[0], x - 0.5, x + 0.5, color=VERMILION, linestyle="--", label=label)
    ax.set_ylabel("Count")
