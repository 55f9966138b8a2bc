"""Brackets over pairs, each with its p-value or its stars, stacked so that none touches another."""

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
from .style import FONT, OWN, inches, longest

# True asks for p-values.
Marks = bool | Literal["stars"]

# In one group of levels.
_MOST = 28
# In inches: the height of a tier, and the gap at each end of a bracket.
_TIER, _GAP = 0.24, 0.04


@dataclass(frozen=True)
class Brackets:
    """Each bracket's two levels and its label; and what they are, for the plot's key."""

    pairs: list[tuple[int, int, str]]
    key: str

    @classmethod
    def of_pairs(cls, compared: Comparisons, marks: Marks) -> Brackets:
        """Of all pairs, those that differ. Of pairs that were named, all."""
        found = compared.verdicts
        shown = found.reject | (not found.pairs.every)
        most = np.bincount(found.pairs.a[shown] // found.n_levels, minlength=1).max()
        if most > _MOST:
            raise LimitError(
                f"{most:,} brackets cannot be read; the limit is {_MOST}. Use letters, or name "
                "some pairs with using=res.pairwise(pairs=...)."
            )
        each = zip(found.pairs.a, found.pairs.b, evidence.of_pairs(compared), strict=True)
        tested = [pair for pair, drawn in zip(each, shown, strict=True) if drawn]
        key = captions.brackets_key(compared, any_drawn=bool(tested))
        return cls._labelled(tested, key, marks, found.alpha)

    @classmethod
    def of_two(cls, analysis: Analysis, marks: Marks, always: bool) -> Brackets:
        """Two treatments have the fit's own p-value."""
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
        """Above all that the axes hold, which are made taller if they are our own."""
        if not self.pairs:
            return
        width, height = inches(ax)
        placed = self._in_tiers(x, np.ptp(ax.get_xlim()) / width)
        room, figure = _TIER * (1 + max(tier for *_, tier, _ in placed)) + 0.1, ax.figure.figure
        if ax.get_gid() == OWN and room > height / 3:
            figure.set_figheight(figure.get_figheight() + room - height / 3)
            height = inches(ax)[1]
        # In axes that the user brought, the brackets shrink to leave a quarter for the data.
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
        """Each bracket's ends, tier and label. ``inch`` is that length along the x axis."""
        tiers, placed = list[list[tuple[float, float]]](), []
        for a, b, label in sorted(
            self.pairs, key=lambda pair: (round(abs(x[pair[0]] - x[pair[1]]), 9), pair)
        ):
            start, end = np.sort(x[[a, b]]) + np.array([_GAP, -_GAP]) * inch
            middle = (start + end) / 2
            reach = max(end - middle, (longest([label]) / 2 + _GAP) * inch)
            # A wider bracket goes over every one that it spans.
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
