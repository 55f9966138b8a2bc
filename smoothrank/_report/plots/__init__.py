"""Plots. matplotlib is an extra, and is imported when this package is."""

from ..._messages import require

require("matplotlib", "plot", "Plotting")

from .entry import KINDS, plot, plot_pairs, save  # noqa: E402

__all__ = ["KINDS", "plot", "plot_pairs", "save"]
