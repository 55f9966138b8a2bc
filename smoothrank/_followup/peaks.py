"""A peak or a valley: an inner level that lies beyond both ends.

The umbrella test rejects for any curve, a rise to a plateau too. A peak has two halves, so here
both must show: the larger of their p-values counts, and Bonferroni's rule pays for the search.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from .._arrays import Array
from .._errors import SmoothRankError
from .._fit.analysis import ALPHA, Analysis
from .._fit.small_samples import could_change, doubtful_rows, very_sparse_rows
from .._input.spelling import label_text
from .._notes import Note
from .adjusted_means import treatment_effects


@dataclass(frozen=True, eq=False)
class Peak:
    """The best candidate ``level``, and its z against the ``first`` and the ``last`` level.

    The levels are positions. ``shape`` is "peak" or "valley"; either has both z's positive.
    """

    analysis: Analysis
    shape: str
    level: int
    first: int
    last: int
    z: Array
    n_inner: int

    @property
    def pvalue(self) -> float:
        return min(1.0, self.n_inner * float(ndtr(-self.z.min())))

    @property
    def names(self) -> list[str]:
        """The labels of the level, of the first and of the last."""
        levels = self.analysis.study.spec.levels
        return [label_text(levels[i]) for i in (self.level, self.first, self.last)]

    @property
    def notes(self) -> tuple[Note, ...]:
        notes = [
            Note(
                "peak-meaning",
                "This test compares each inner level with both ends. It does not show that the "
                "level named differs from its neighbours.",
            )
        ]
        if self.analysis.options.method != "asymptotic":
            notes.append(Note("asymptotic-only", "This p-value is asymptotic, unlike the fit's."))
        elif "location" in doubtful_rows(self.analysis) and could_change(
            ndtr(-self.z.min()), ALPHA / self.n_inner, "location" in very_sparse_rows(self.analysis)
        ):
            notes.append(
                Note(
                    "small-sample",
                    "The sample is small, so this asymptotic p-value may be inaccurate. Report its "
                    "verdict as weak evidence, which a larger study should confirm.",
                )
            )
        return tuple(notes)


def can_turn(analysis: Analysis) -> bool:
    """Whether the treatments have an order with a level inside it, and the response has one."""
    x = analysis.study.treatment_scores
    ordered = analysis.study.spec.ordered and analysis.compares_location
    return ordered and x is not None and len(np.unique(x)) > 2


def find_peak(analysis: Analysis, shape: str) -> Peak:
    x = analysis.study.treatment_scores
    if x is None or not can_turn(analysis):
        raise SmoothRankError(
            f"{shape}() needs three or more ordered treatments, and an ordered response. Write "
            "the formula as 'y ~ C(g, ordered)', with any blocks after it."
        )
    effects, sign = treatment_effects(analysis, "location"), 1 if shape == "peak" else -1
    inner = np.flatnonzero((x > x.min()) & (x < x.max()))
    ends, z = [], []
    for end in (np.flatnonzero(x == x.min()), np.flatnonzero(x == x.max())):
        # If several levels share an end's score, the inner one must pass them all.
        each = sign * effects.z(np.repeat(inner, len(end)), np.tile(end, len(inner)))
        each = each.reshape(len(inner), len(end))
        ends.append(end[each.argmin(axis=1)])
        z.append(each.min(axis=1))
    best = int(np.argmax(np.round(np.minimum(*z), 9)))
    first, last = (int(end[best]) for end in ends)
    return Peak(analysis, shape, int(inner[best]), first, last, np.array(z)[:, best], len(inner))
