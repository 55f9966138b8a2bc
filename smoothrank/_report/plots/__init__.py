"""Plots. matplotlib is an extra, and is imported when this package is."""

from ..._messages import require

require("matplotlib", "plot", "Plotting")

from .diagram import difference_diagram  # noqa: E402
from .entry import KINDS, draw, on_axes, rendered, save, two_treatments  # noqa: E402
from .forest import forest_plot  # noqa: E402
from .heat_map import heat_map  # noqa: E402
from .interaction import interaction_plot  # noqa: E402
from .power_curve import power_curve  # noqa: E402

__all__ = [
    "KINDS",
    "difference_diagram",
    "draw",
    "forest_plot",
    "heat_map",
    "interaction_plot",
    "on_axes",
    "power_curve",
    "rendered",
    "save",
    "two_treatments",
]
