"""Brackets over pairs of levels, each with its p-value or its stars.

The brackets are stacked in rows, called tiers, so that they do not touch each other.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._arrays import Array
from ..._errors import LimitError
from ..._fit.analysis import ALPHA, Analysis
from ..._followup.pairs.comparisons import Comparisons
from ..claims import evidence
from ..claims.records import Evidence
from ..words import captions
from ..words.apa import bracket
from .headroom import Headroom
from .style import FONT, OUR_AXES, inches, longest

# What the brackets show: True for p-values, "stars" for stars, and False for no brackets.
Marks = bool | Literal["stars"]

# The largest number of brackets in one group of levels.
_MOST = 28
# In inches: the height of a tier, and the gap at each end of a bracket.
_TIER, _GAP = 0.24, 0.04


@dataclass(frozen=True)
class Brackets:
    """The brackets of a plot.

    ``pairs`` has the two levels and the label of each bracket. ``key`` is the text that explains
    the brackets.
    """

    pairs: list[tuple[int, int, str]]
    key: str

    @classmethod
    def of_pairs(cls, compared: Comparisons, marks: Marks) -> Brackets:
        """Return the brackets for pairwise comparisons.

        If all pairs were compared, only those that differ get a bracket. If the user chose the
        pairs, each of them gets one.
        """
        verdicts = compared.verdicts
        shown = verdicts.reject | (not verdicts.pairs.every)
        most = np.bincount(verdicts.pairs.a[shown] // verdicts.n_levels, minlength=1).max()
        if most > _MOST:
            raise LimitError(
                f"A plot with {most:,} brackets would be unreadable; the limit is {_MOST}. Use "
                "letters, or name some pairs with using=res.pairwise(pairs=...)."
            )
        each = zip(verdicts.pairs.a, verdicts.pairs.b, evidence.of_pairs(compared), strict=True)
        tested = [pair for pair, drawn in zip(each, shown, strict=True) if drawn]
        key = captions.brackets_key(compared, any_drawn=bool(tested))
        return cls._labelled(tested, key, marks, verdicts.alpha)

    @classmethod
    def of_two(cls, analysis: Analysis, marks: Marks, always: bool) -> Brackets:
        """Return the bracket for two treatments, which shows the p-value of the fit itself.

        Unless ``always`` is true, there is no bracket if the difference is not significant.
        """
        test = evidence.headline(analysis)
        if always or test.significant:
            return cls._labelled([(0, 1, test)], "", marks, ALPHA)
        return cls([], f"The difference is not significant{bracket(test.sides)}")

    @classmethod
    def _labelled(
        cls, tested: list[tuple[Any, Any, Evidence]], key: str, marks: Marks, alpha: float
    ) -> Brackets:
        labels = [captions.bracket_label(test) for _, _, test in tested]
        if marks == "stars" and tested:
            labels = [captions.stars(test, alpha) for _, _, test in tested]
            key = f"{key}\n{captions.stars_key(labels, alpha, tested[0][2].sides)}".strip()
        pairs = zip(tested, labels, strict=True)
        return cls([(int(a), int(b), label) for (a, b, _), label in pairs], key)

    def draw(self, ax: Axes, x: Array) -> None:
        """Draw the brackets above the data. ``x`` has the position of each level.

        If smoothrank created the figure, it is made taller when the brackets need more room.
        """
        if not self.pairs:
            return
        width, height = inches(ax)
        placed = self._in_tiers(x, np.ptp(ax.get_xlim()) / width)
        room, figure = _TIER * (1 + max(tier for *_, tier, _ in placed)) + 0.1, ax.figure.figure
        if ax.get_gid() == OUR_AXES and room > height / 3:
            figure.set_figheight(figure.get_figheight() + room - height / 3)
            height = inches(ax)[1]
        # If the user supplied the axes, the brackets shrink so that a quarter of the height is left
        # for the data.
        shrink = min(1.0, 0.75 * height / room)
        headroom = Headroom(room * shrink / height, shrink / height)
        for start, end, tier, label in placed:
            line = Line2D([start, start, end, end], [0] * 4, color="black", linewidth=0.8)
            text = ax.text(
                (start + end) / 2, 0, label, ha="center", va="bottom", fontsize=(FONT - 1) * shrink
            )
            headroom.brackets.append((ax.add_artist(line), text, 0.1 + _TIER * tier))
        headroom.attach(ax)

    def _in_tiers(self, x: Array, inch: float) -> list[tuple[float, float, int, str]]:
        """Return the two ends, the tier and the label of each bracket.

        ``inch`` is the length of one inch in the units of the x axis.
        """
        tiers, placed = list[list[tuple[float, float]]](), []
        for a, b, label in sorted(
            self.pairs, key=lambda pair: (round(abs(x[pair[0]] - x[pair[1]]), 9), pair)
        ):
            start, end = np.sort(x[[a, b]]) + np.array([_GAP, -_GAP]) * inch
            middle = (start + end) / 2
            reach = max(end - middle, (longest([label]) / 2 + _GAP) * inch)
            # A wider bracket is placed above every bracket that it overlaps.
            spanned = [
                i
                for i, tier in enumerate(tiers)
                if any(u < middle + reach and middle - reach < v for u, v in tier)
            ]
            tier = max(spanned, default=-1) + 1
            tiers += [[] for _ in range(tier + 1 - len(tiers))]
            tiers[tier].append((middle - reach, middle + reach))
            placed.append((start, end, tier, label))
        return placed
