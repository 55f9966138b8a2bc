"""The plots. Importing this package imports matplotlib, which is an optional dependency."""

from ..._messages import require

require("matplotlib", "plot", "Plotting")

from .diagram import difference_diagram  # noqa: E402
from .entry import (  # noqa: E402
    FACTORIAL_KINDS,
    KINDS,
    check_brackets,
    draw,
    draw_factorial,
    on_axes,
    rendered,
    save,
    two_treatments,
)
from .forest import forest_plot  # noqa: E402
from .grouped import grouped_plot  # noqa: E402
from .heat_map import heat_map  # noqa: E402
from .interaction import interaction_plot  # noqa: E402
from .power_curve import power_curve  # noqa: E402

__all__ = [
    "FACTORIAL_KINDS",
    "KINDS",
    "check_brackets",
    "difference_diagram",
    "draw",
    "draw_factorial",
    "forest_plot",
    "grouped_plot",
    "heat_map",
    "interaction_plot",
    "on_axes",
    "power_curve",
    "rendered",
    "save",
    "two_treatments",
]
