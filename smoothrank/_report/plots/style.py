"""The colours, fonts and labels that the plots share.

Labels are shown exactly as they are written, and are arranged so that they do not overlap.
"""

from __future__ import annotations

import functools
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text

from ... import _limits
from ..._arrays import Array
from ..._design.factorial.study import FactorialStudy
from ..._design.spec import Study
from ..._errors import LimitError
from ..._factorial.tables import level_index
from ..._followup.pairs.verdicts import Verdicts
from ..._input.spelling import label_text
from ..._messages import listing
from ..escape import visible
from ..kinds import described
from ..words.captions import shared_letter
from ..words.names import at_levels
from ..words.style import SUMMARY

# A function that returns the axes to draw on. Unless the user supplied axes, it creates a figure
# with the given width and height in inches.
Canvas: TypeAlias = Callable[[float, float], Axes]

# These colours are from Okabe and Ito's palette for colour-blind readers. Lines also differ in
# their dashes.
BLUE, VERMILION, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"
COLOURS = BLUE, VERMILION, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000"
MARKERS = "os^Dv"
FONT = 9
# This gid marks the axes of a figure that smoothrank created, and may therefore resize.
OUR_AXES = "smoothrank"


def text(label: Any, width: int = 200) -> str:
    """Wrap a label to ``width`` characters, and stop matplotlib from reading it as mathematics."""
    lines = textwrap.wrap(visible(label_text(label)), width) or [""]
    return "\n".join(lines).replace("$", r"\$")


def treatment_label(study: Study) -> str:
    """Return the label of the treatments' axis. For a slice, it also names the slice."""
    name = study.spec.treatment or study.spec.response
    return text(name + at_levels(study.handling.at, SUMMARY), 70 if study.handling.at else 200)


def level_names(study: FactorialStudy, term: tuple[int, ...]) -> list[str]:
    """Return the name of each level of a factor, or of each combination of several factors."""
    return [", ".join(parts) for parts in described.labels(level_index(study, term))]


def legend_names(study: FactorialStudy, term: tuple[int, ...]) -> list[str]:
    """Return the level names for a legend. With no factor, there is one series without a name."""
    return [text(name, 30) for name in level_names(study, term)] if term else [""]


def level_legend(
    ax: Axes, handles: Sequence[Any], names: Sequence[str], factors: list[str]
) -> None:
    ax.legend(
        handles,
        [f" {x}" for x in names],
        title=text(", ".join(factors), 30),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=FONT,
        ncols=1 + len(names) // 18,
    )


def wrapped_key(parts: Sequence[str], width: float) -> str:
    """Join the parts of a plot's key, and wrap its lines to ``width`` inches."""
    letters = max(30, int(width * 125 / (FONT - 1)))
    return "\n".join(text(line, letters) for part in parts for line in part.split("\n"))


def letters_key(verdicts: Verdicts) -> str:
    return f"Levels {shared_letter(verdicts.adjusted.method, verdicts.alpha)}"


def check_size(t: int, what: str = "levels") -> None:
    if t > _limits.TREATMENTS_PLOTTED:
        raise LimitError(
            f"A plot can show at most {_limits.TREATMENTS_PLOTTED} {what}; there are {t:,}. "
            "Plot a part of the data."
        )


def inches(ax: Axes) -> tuple[float, float]:
    """Return the width and the height of the axes in inches."""
    figure = ax.figure.figure
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    box = ax.get_window_extent()
    return box.width / ax.figure.dpi, box.height / ax.figure.dpi


def longest(labels: Sequence[str]) -> float:
    """Estimate the width in inches of the longest line in some labels."""
    return max(len(line) for label in labels for line in label.split("\n")) * FONT / 118


def label_x_axis(ax: Axes, places: Array, labels: Sequence[Any], span: float) -> None:
    """Label the levels on the x axis. Labels that do not fit are wrapped, or else rotated."""
    room = inches(ax)[0] * np.diff(np.sort(places)).min() / span if len(places) > 1 else np.inf
    words = [word for label in labels for word in label_text(label).split()] or [""]
    width = max(1, int(min(room, 5) * 110 / FONT) - 1)
    wrapped = [text(label, width) for label in labels]
    if max(map(len, words)) <= width and max(label.count("\n") for label in wrapped) < 3:
        ax.set_xticks(places, wrapped, fontsize=FONT)
    elif room > 0.26:
        turned = [text(label, 32 if room > 0.45 else 200) for label in labels]
        ax.set_xticks(
            places, turned, fontsize=FONT, rotation=45, ha="right", rotation_mode="anchor"
        )
    else:
        ax.set_xticks(
            places, [text(label) for label in labels], fontsize=min(FONT, room * 66), rotation=90
        )


def open_frame(ax: Axes) -> None:
    """Remove the top and right borders of the axes, and set the size of the tick labels."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=FONT)


def use_fonts(drawn: Artist) -> list[str]:
    """Give each text fonts that have its characters. Return a remark if no font has some."""
    lacking: dict[str, None] = {}
    for label in drawn.findobj(Text):
        if (text := label.get_text()).isascii():
            continue
        font_path = font_manager.findfont(label.get_fontproperties())
        others = {x: _family_with(x) for x in text if not x.isascii() and not _has(font_path, x)}
        lacking |= {x: None for x, family in others.items() if family is None}
        label.set_fontfamily(
            [*label.get_fontfamily(), *dict.fromkeys(filter(None, others.values()))]
        )
    remark = (
        f"No installed font has the characters {listing(lacking)}, so the figure shows boxes for "
        "them. Install one that does, such as Noto Sans CJK, and delete matplotlib's font cache."
    )
    return [remark] if lacking else []


def _has(path: str, character: str) -> bool:
    try:
        return bool(font_manager.get_font(path).get_char_index(ord(character)))
    except (OSError, RuntimeError):
        return False


@functools.cache
def _family_with(character: str) -> str | None:
    # The font "Last Resort" is left out, because it has every character but draws each as a box.
    fonts = (
        x
        for x in font_manager.fontManager.ttflist
        if x.style == "normal" and "resort" not in x.name.lower()
    )
    ranked = sorted(fonts, key=lambda x: ("Mono" in x.name, "Sans" not in x.name, x.name))
    return next((x.name for x in ranked if _has(x.fname, character)), None)
