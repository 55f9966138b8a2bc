"""Keep room for brackets above the data of a plot, even if the scale of the y axis changes."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, Locator, NullLocator

from ..._arrays import Array

# The length of the short vertical lines at the ends of a bracket, in inches.
_FOOT = 0.05


class _Below(Locator):
    """A locator that gives the ticks of another locator, except those beside the brackets."""

    def __init__(self, inner: Locator, top: float) -> None:
        self.inner, self.top = inner, top

    def __call__(self) -> list[float]:
        return [tick for tick in self.inner() if tick <= self.top]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        return self.inner.nonsingular(v0, v1)

    def view_limits(self, vmin: float, vmax: float) -> tuple[float, float]:
        return self.inner.view_limits(vmin, vmax)

    def set_params(self, **options: Any) -> None:
        self.inner.set_params(**options)


class Headroom(Artist):
    """An invisible artist that keeps the top of the axes free for the brackets.

    It does so on any scale of the y axis, even if the user changes the scale later.

    ``share`` is the fraction of the axes' height that is kept free, and ``inch`` is the fraction
    that equals one inch. Each of the ``brackets`` is a line, its label, and its height above the
    data in inches.
    """

    zorder = -np.inf
    axes: Any

    def __init__(self, share: float, inch: float) -> None:
        super().__init__()
        self.share, self.inch, self.busy = share, inch, False
        self.brackets: list[tuple[Any, Text, float]] = []
        self.set_in_layout(False)

    def attach(self, ax: Axes) -> None:
        ax.add_artist(self)
        if not ax.get_autoscaley_on():
            self._raise_the_top(self.share)
        # A change to a log scale triggers this callback. Any other change is noticed when the
        # figure is next drawn.
        ax.callbacks.connect("ylim_changed", self.follow)
        self.follow()

    def draw(self, renderer: Any) -> None:
        self.follow()

    def follow(self, _: Any = None) -> None:
        """Make room above the data, unless the user has set the limits, and move the brackets."""
        shared = self.axes.get_shared_y_axes().get_siblings(self.axes)
        each = [x for ax in shared for x in ax.artists if isinstance(x, Headroom)]
        if any(x.busy for x in each):
            return
        self.busy = True
        try:
            if self.axes.get_autoscaley_on():
                self.axes.autoscale_view(scalex=False)
                self._raise_the_top(max(x.share for x in each))
            for x in each:
                x._move_brackets()
            self._end_the_ticks(max(x.share for x in each))
        finally:
            self.busy = False

    def _at(self, shares: Any) -> Array:
        """Return the y values at some fractions of the axes' height, on the current scale."""
        scale = self.axes.yaxis.get_transform()
        low, top = scale.transform(np.array(self.axes.get_ylim()))
        return np.asarray(scale.inverted().transform(low + (top - low) * np.asarray(shares)))

    def _raise_the_top(self, share: float) -> None:
        self.axes.set_ylim(*self._at([0, 1 / (1 - share)]), auto=None)

    def _end_the_ticks(self, share: float) -> None:
        """Remove the ticks beside the brackets, unless they were placed by hand.

        This must be repeated after a change of scale, which replaces the locators.
        """
        axis, top = self.axes.yaxis, float(self._at([1 - share + 1e-9])[0])
        for locator, use in (
            (axis.get_major_locator(), axis.set_major_locator),
            (axis.get_minor_locator(), axis.set_minor_locator),
        ):
            if isinstance(locator, _Below):
                locator.top = top
            elif not isinstance(locator, FixedLocator | NullLocator):
                use(_Below(locator, top))

    def _move_brackets(self) -> None:
        for line, label, height in self.brackets:
            heights = height + np.array([-_FOOT, 0, 0.01])
            foot, bar, above = self._at(1 - self.share + heights * self.inch)
            line.set_ydata([foot, bar, bar, foot])
            label.set_y(above)
