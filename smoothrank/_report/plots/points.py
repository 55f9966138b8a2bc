"""Draw observations as columns of points, each with a line at its median."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._arrays import Array
from ..._design.medians import middle_categories
from ..._design.observations import Observations
from ..._design.response import Scale
from ..numbers import plain
from .style import text

MOST_RATINGS = 12
# If there are more points or lines than this, an evenly spaced selection is drawn.
MOST_DRAWN = 1000


def value_label(name: str, scale: Scale) -> str:
    return f"{name} (days)" if scale.labels.dtype.kind == "m" else name


def category_heights(ax: Axes, scale: Scale) -> Array:
    """Return the y position of each category of the response.

    A number is drawn at its value. Other categories are evenly spaced, and this function puts their
    labels on the axis.
    """
    c = len(scale.labels)
    numbers = scale.numbers() if scale.kind == "values" else None
    if numbers is not None and np.isfinite(numbers).all() and scale.labels.dtype.kind != "M":
        return numbers
    heights = np.arange(float(c))[:: -1 if scale.reverse else 1]
    ticks = np.unique(np.linspace(0, c - 1, MOST_RATINGS).round().astype(int))
    ax.set_yticks(heights[ticks], [text(plain(label), 20) for label in scale.index(ticks)])
    return heights


def draw_columns(
    ax: Axes,
    data: Observations,
    heights: Array,
    places: Array,
    *,
    width: float,
    styles: Sequence[tuple[str, str]],
    median_colour: str,
) -> tuple[list[Any], int | None]:
    """Draw a column of points for each treatment, with a colour and a marker from ``styles``.

    Return the artist of each column, and the number of points to which the long columns were
    reduced. That number is None if all the observations are drawn.
    """
    counts = np.ones(len(data.category), int) if data.weights is None else data.weights
    rising = np.arange(len(heights))[:: -1 if data.scale.reverse else 1]
    low, high = middle_categories(data.treatment, rising[data.category], counts, len(heights))
    # Between two ratings, the median is the lower one, as in the tables.
    numeric = data.scale.kind == "values" or data.scale.has_numbers_as_labels
    medians = heights[rising[low]] / 2 + heights[rising[high if numeric else low]] / 2
    points, thinned = [], None
    for level, (place, (colour, marker)) in enumerate(zip(places, styles, strict=True)):
        rows = np.flatnonzero(data.treatment == level)
        rows = rows[np.argsort(heights[data.category[rows]])]
        passed = np.cumsum(counts[rows])
        drawn = int(min(passed[-1], MOST_DRAWN))
        thinned = MOST_DRAWN if passed[-1] > drawn else thinned
        chosen = rows[np.searchsorted(passed, np.linspace(1, passed[-1], drawn).round())]
        # Multiples of the golden ratio move neighbouring points apart. Unlike random jitter, they
        # give the same plot every time.
        spread = (np.arange(drawn) * 0.618034 % 1 - 0.5) * min(0.6, 0.25 + drawn / 60)
        points += ax.plot(
            place + spread * width,
            heights[data.category[chosen]],
            marker,
            color=colour,
            markersize=4 if drawn < 200 else 2,
            alpha=0.7,
            markeredgewidth=0,
        )
        ends = place - 0.4 * width, place + 0.4 * width
        ax.hlines(medians[level], *ends, color=median_colour, zorder=3)
    return points, thinned
