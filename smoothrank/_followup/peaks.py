"""Tests for a peak or a valley: an inner level that is higher, or lower, than both end levels.

The umbrella test is significant for any curve, even for a rise that becomes flat. A peak needs both
a rise and a fall, so this test uses the larger of their two p-values. Bonferroni's correction then
allows for the search among the inner levels.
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
    """The inner level with the strongest evidence for a peak or a valley.

    Attributes
    ----------
    shape
        "peak" or "valley".
    level, first, last
        The positions of that inner level and of the two end levels.
    z
        The z of the level against the first level, and against the last. For either shape, positive
        values support that shape.
    n_inner
        The number of inner levels that were searched.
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
        """The labels of the inner level, the first level and the last level."""
        levels = self.analysis.study.spec.levels
        return [label_text(levels[i]) for i in (self.level, self.first, self.last)]

    @property
    def notes(self) -> tuple[Note, ...]:
        notes = [
            Note(
                "peak-meaning",
                "This test compares each inner level with the first level and with the last "
                "level. It does not show that the level named differs from its neighbours.",
            )
        ]
        if self.analysis.options.method != "asymptotic":
            notes.append(
                Note(
                    "asymptotic-only",
                    "This p-value is asymptotic, although the fit used a permutation method.",
                )
            )
        elif "location" in doubtful_rows(self.analysis) and could_change(
            ndtr(-self.z.min()), ALPHA / self.n_inner, "location" in very_sparse_rows(self.analysis)
        ):
            notes.append(
                Note(
                    "small-sample",
                    "The sample is small, so this asymptotic p-value may be inaccurate. Report "
                    "the result as weak evidence, which needs to be confirmed in a larger study.",
                )
            )
        return tuple(notes)


def can_turn(analysis: Analysis) -> bool:
    """Whether a peak can be tested: the response and three or more treatments have an order."""
    scores = analysis.study.treatment_scores
    ordered = analysis.study.spec.ordered and analysis.compares_location
    return ordered and scores is not None and len(np.unique(scores)) > 2


def find_peak(analysis: Analysis, shape: str) -> Peak:
    scores = analysis.study.treatment_scores
    if scores is None or not can_turn(analysis):
        raise SmoothRankError(
            f"{shape}() needs three or more ordered treatments, and an ordered response. Write "
            "the formula as 'y ~ C(g, ordered)', with any blocks after it."
        )
    effects, sign = treatment_effects(analysis, "location"), 1 if shape == "peak" else -1
    inner = np.flatnonzero((scores > scores.min()) & (scores < scores.max()))
    ends, z = [], []
    for end in (np.flatnonzero(scores == scores.min()), np.flatnonzero(scores == scores.max())):
        # If several levels have the score of one end, the inner level must differ from all of them.
        each = sign * effects.z(np.repeat(inner, len(end)), np.tile(end, len(inner)))
        each = each.reshape(len(inner), len(end))
        ends.append(end[each.argmin(axis=1)])
        z.append(each.min(axis=1))
    best = int(np.argmax(np.round(np.minimum(*z), 9)))
    first, last = (int(end[best]) for end in ends)
    return Peak(
        analysis=analysis,
        shape=shape,
        level=int(inner[best]),
        first=first,
        last=last,
        z=np.array(z)[:, best],
        n_inner=len(inner),
    )
