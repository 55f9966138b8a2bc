"""Chooses the plot, and gives it axes."""

from __future__ import annotations

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._errors import SmoothRankError
from ..._fit.analysis import Analysis
from ..._followup.pairs.comparisons import Comparisons
from ..._messages import check_choice
from .diagram import difference_diagram
from .map import map_plot
from .means import means_plot
from .residual_grid import counts_plot
from .style import Canvas

KINDS = ("means", "map", "counts")


def plot(analysis: Analysis, kind: str, ax: Axes | None) -> Axes:
    return _draw(analysis, None, check_choice("kind", kind, KINDS), _canvas(ax))


def plot_pairs(pairs: Comparisons, ax: Axes | None) -> Axes:
    return difference_diagram(pairs, _canvas(ax))


def save(analysis: Analysis, pairs: Comparisons | None, kind: str, path: Path) -> None:
    """Draw to a file, with no window. The letters are those of ``pairs``, if it has any."""
    figure = Figure(layout="constrained")
    formats = sorted(figure.canvas.get_supported_filetypes())
    if path.suffix[1:].lower() not in formats:
        raise SmoothRankError(
            f"Cannot tell a format from the name {path.name!r}. End it in .png, .pdf or .svg."
        )

    def canvas(width: float, height: float) -> Axes:
        figure.set_size_inches(width, height)
        return figure.add_subplot()

    _draw(analysis, pairs, kind, canvas)
    try:
        figure.savefig(path, dpi=200)
    except (OSError, RuntimeError) as error:
        raise SmoothRankError(f"Cannot write the plot: {error}") from None


def _draw(analysis: Analysis, pairs: Comparisons | None, kind: str, canvas: Canvas) -> Axes:
    if kind == "pairwise" and pairs is not None:
        return difference_diagram(pairs, canvas)
    if kind == "means":
        return means_plot(analysis, pairs, canvas)
    return (map_plot if kind == "map" else counts_plot)(analysis, canvas)


def _canvas(ax: Axes | None) -> Canvas:
    if ax is not None and not isinstance(ax, Axes):
        raise SmoothRankError(f"ax must be a matplotlib Axes; got {type(ax).__name__}.")

    def canvas(width: float, height: float) -> Axes:
        if ax is not None:
            return ax
        from matplotlib import pyplot

        return pyplot.subplots(figsize=(width, height), layout="constrained")[1]

    return canvas
