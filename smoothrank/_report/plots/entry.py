"""The entry points of plotting, which choose the plot and create its axes."""

from __future__ import annotations

import contextlib
import io
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._engine.null.tails import silent
from ..._errors import SmoothRankError
from ..._factorial.effects import FactorialFit
from ..._factorial.pairs import Grouping
from ..._fit.analysis import Analysis
from ..._followup.estimates.table import Estimating, estimates
from ..._followup.pairs.comparisons import Comparisons, compare
from ..._followup.pairs.named_tests import Request
from ..._followup.pairs.verdicts import Verdicts
from ..._messages import show
from ..saving import write_whole
from .agreement import agreement_plot
from .brackets import Brackets, Marks
from .forest import forest_plot
from .grouped import grouped_plot
from .interaction import interaction_plot
from .map import map_plot
from .means import means_plot
from .residual_grid import counts_plot
from .responses import data_plot
from .style import OUR_AXES, Canvas, check_size, use_fonts

KINDS = ("means", "map", "counts", "data", "estimates", "blocks")
FACTORIAL_KINDS = ("effects", "data")
Drawing = Callable[[Canvas], Any]


def draw(analysis: Analysis, kind: str, using: Any, brackets: Marks, canvas: Canvas) -> Axes:
    """Draw the plot of some ``kind`` for a fit with one factor."""
    if kind in ("means", "data"):
        check_size(len(analysis.study.spec.levels))
        marks = _brackets(analysis, using, brackets) if brackets else _lettered(analysis, using)
        return (means_plot if kind == "means" else data_plot)(analysis, marks, canvas)
    if brackets:
        raise SmoothRankError(
            "The option brackets can only be used with the kinds 'means' and 'data'."
        )
    if kind == "estimates":
        return forest_plot(estimates(analysis, Estimating()) if using is None else using, canvas)
    plot = {"map": map_plot, "counts": counts_plot, "blocks": agreement_plot}[kind]
    return plot(analysis, canvas)


def check_brackets(given: Any) -> Marks:
    if isinstance(given, bool | np.bool_):
        return bool(given)
    if isinstance(given, str) and given == "stars":
        return "stars"
    raise SmoothRankError(f"brackets must be True or False, or 'stars'; got {show(given)}.")


def draw_factorial(
    fit: FactorialFit,
    term: Any,
    kind: str,
    using: Comparisons | None,
    brackets: Marks,
    canvas: Canvas,
) -> Axes:
    """Draw a plot for a fit with several factors. Any pairs in ``using`` decide the grouping."""
    if kind == "effects":
        if brackets or using:
            raise SmoothRankError(
                "With several factors, the options brackets and using can only be used in the plot "
                "of the observations. Add kind='data' (--plot-kind data)."
            )
        return interaction_plot(fit, term, canvas)
    grouping = Grouping.of_term(fit.study, term)
    if using is not None:
        of_term, grouping = grouping, Grouping.of_pairs(fit.study, using)
        factors = (*grouping.columns, *grouping.groups)
        if term is not None and factors != (*of_term.columns, *of_term.groups):
            raise SmoothRankError(
                f"The pairs in using belong to the plot of {fit.study.name(factors)!r}, and not "
                f"of {show(term)}. Leave out the term, or compare the first factor within the last."
            )
    pairs = using or (grouping.compare(fit) if brackets else None)
    return grouped_plot(fit, grouping, pairs, brackets, canvas)


def two_treatments(analysis: Analysis, canvas: Canvas) -> Axes:
    """Draw the responses of two treatments with a bracket, even if they do not differ."""
    return data_plot(analysis, Brackets.of_two(analysis, True, always=True), canvas)


def rendered(drawing: Drawing, form: str) -> tuple[bytes, tuple[float, float], list[str]]:
    """Draw a plot in a file format, and return its bytes, its size in inches and any remarks.

    The user's own matplotlib settings are ignored.
    """
    with style.context("default"), _without_glyph_warnings():
        figure, image = Figure(layout="constrained"), io.BytesIO()

        def canvas(width: float, height: float) -> Axes:
            figure.set_size_inches(width, height)
            return figure.add_subplot(gid=OUR_AXES)

        drawing(canvas)
        remarks = use_fonts(figure)
        try:
            figure.savefig(image, format=form, dpi=200)
        except (OSError, RuntimeError, ValueError) as error:
            raise SmoothRankError(f"Cannot write the plot: {error}") from None
    return image.getvalue(), (figure.get_figwidth(), figure.get_figheight()), remarks


def save(drawing: Drawing, path: Path) -> list[str]:
    """Write a plot to a file, and return any remarks about it."""
    if (form := path.suffix[1:].lower()) not in Figure().canvas.get_supported_filetypes():
        raise SmoothRankError(
            f"The file name {path.name!r} does not end in a known image format. Use a name that "
            "ends in .png, .pdf or .svg."
        )
    image, _, remarks = rendered(drawing, form)
    write_whole(path, image, "plot")
    return remarks


def on_axes(ax: Axes | None, plot: Callable[..., Axes], *arguments: Any) -> Axes:
    """Draw a plot on the user's axes, or in a new figure if ``ax`` is None."""
    if ax is not None and not isinstance(ax, Axes):
        raise SmoothRankError(f"ax must be a matplotlib Axes; got {type(ax).__name__}.")

    def canvas(width: float, height: float) -> Axes:
        if ax is not None:
            return ax
        from matplotlib import pyplot

        return pyplot.subplots(
            figsize=(width, height), layout="constrained", subplot_kw={"gid": OUR_AXES}
        )[1]

    with _without_glyph_warnings():
        drawn = plot(*arguments, canvas)
    for remark in use_fonts(drawn):
        warnings.warn(remark, stacklevel=3)
    return drawn


@contextlib.contextmanager
def _without_glyph_warnings() -> Iterator[None]:
    """Hide matplotlib's warnings about characters that are missing from a font.

    It would repeat them each time that it measures a text. `use_fonts` gives one remark instead.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _brackets(analysis: Analysis, given: Comparisons | None, marks: Marks) -> Brackets:
    if given is None and len(analysis.study.spec.levels) == 2 and not analysis.one_sample:
        return Brackets.of_two(analysis, marks, always=False)
    if given is not None and given.request.component != "location":
        raise SmoothRankError(
            "Brackets can only show differences in location, but the pairs in using= compare "
            "another component. Give pairs that compare location."
        )
    return Brackets.of_pairs(given or compare(analysis, Request(), silent), marks)


def _lettered(analysis: Analysis, given: Comparisons | None) -> Verdicts | None:
    """Return the comparisons from which a plot takes its letters.

    They are the ``given`` ones if those have letters for location, and otherwise the default ones.
    """
    if not analysis.compares_location:
        return None
    if given is None or not given.lettered:
        given = compare(analysis, Request(best=given.request.best if given else None), silent)
    return given.verdicts
