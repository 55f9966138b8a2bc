"""Chooses the plot, and gives it axes."""

from __future__ import annotations

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._engine.null.tails import silent
from ..._errors import SmoothRankError
from ..._fit.analysis import Analysis
from ..._followup.estimates.table import Estimating, estimates
from ..._followup.pairs.comparisons import Comparisons, compare
from ..._followup.pairs.named_tests import Request
from ..._followup.pairs.verdicts import Verdicts
from ..saving import write_whole
from .agreement import agreement_plot
from .forest import forest_plot
from .map import map_plot
from .means import means_plot
from .residual_grid import counts_plot
from .responses import data_plot
from .style import Canvas, check_size

KINDS = ("means", "map", "counts", "data", "estimates", "blocks")


def draw(analysis: Analysis, kind: str, using: Any, canvas: Canvas) -> Axes:
    if kind == "estimates":
        return forest_plot(estimates(analysis, Estimating()) if using is None else using, canvas)
    if kind in ("means", "data"):
        return (means_plot if kind == "means" else data_plot)(
            analysis, _lettered(analysis, using), canvas
        )
    return {"map": map_plot, "counts": counts_plot, "blocks": agreement_plot}[kind](
        analysis, canvas
    )


def on_figure(drawing: Callable[[Canvas], Any]) -> Figure:
    """Draw with no window."""
    figure = Figure(layout="constrained")

    def canvas(width: float, height: float) -> Axes:
        figure.set_size_inches(width, height)
        return figure.add_subplot()

    drawing(canvas)
    return figure


def save(drawing: Callable[[Canvas], Any], path: Path) -> None:
    if path.suffix[1:].lower() not in Figure().canvas.get_supported_filetypes():
        raise SmoothRankError(
            f"Cannot tell a format from the name {path.name!r}. End it in .png, .pdf or .svg."
        )
    figure, image = on_figure(drawing), io.BytesIO()
    try:
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=200)
    except (OSError, RuntimeError, ValueError) as error:
        raise SmoothRankError(f"Cannot write the plot: {error}") from None
    write_whole(path, image.getvalue(), "plot")


def canvas_for(ax: Axes | None) -> Canvas:
    if ax is not None and not isinstance(ax, Axes):
        raise SmoothRankError(f"ax must be a matplotlib Axes; got {type(ax).__name__}.")

    def canvas(width: float, height: float) -> Axes:
        if ax is not None:
            return ax
        from matplotlib import pyplot

        return pyplot.subplots(figsize=(width, height), layout="constrained")[1]

    return canvas


def _lettered(analysis: Analysis, given: Comparisons | None) -> Verdicts | None:
    """The comparisons given, if they have letters for location; otherwise the default ones."""
    check_size(len(analysis.study.spec.levels))
    if analysis.one_sample or analysis.partition.scores is None:
        return None
    if given is None or not given.lettered:
        given = compare(analysis, Request(best=given.asked.best if given else None), silent)
    return given.verdicts
