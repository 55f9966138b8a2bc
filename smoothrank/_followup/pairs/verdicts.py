"""The results of tests of pairs, and the table and the letters that are made from them.

A `Job` is the input of a test. The test gives a `Tested`, the adjustment for multiple testing gives
an `Adjusted`, and `Verdicts` joins those two with the means of the levels.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

from ..._arrays import Array
from ..._engine.null.montecarlo.chooser import Resampling
from ..._engine.null.tails import Progress
from ..._fit.analysis import Analysis
from ..._fit.options import Resamples
from ..._input.spelling import label_text
from ..._notes import Note
from ..adjusted_means import Effects
from .letters import letter_groups, spell
from .selection import Selection


@dataclass(frozen=True, eq=False, kw_only=True)
class Job:
    """The input of a test of pairs: the fit, the pairs, and the options of ``pairwise``.

    ``effects`` are the fit's treatment effects on ``component``.
    """

    analysis: Analysis
    test: str
    component: str
    tail: int
    adjust: str
    alpha: float
    resamples: Resamples
    pairs: Selection
    effects: Effects
    progress: Progress

    @cached_property
    def resampling(self) -> tuple[Resampling, int | None]:
        """The settings for resampling, and their seed. A random seed is chosen only once."""
        return self.analysis.resampling(self.resamples, self.progress)


@dataclass(frozen=True, eq=False)
class Tested:
    """The test of each pair, before any adjustment for multiple testing.

    Attributes
    ----------
    difference, se
        Level a minus level b for each pair, and its standard error.
    tails
        The two-sided, upper and lower p-values, in an array of shape 3 x pairs.
    label
        The unit of the differences, such as "mean rank".
    df
        The degrees of freedom if the statistic is a t, and None if it is a z.
    effects
        The treatment effects, if all the differences are taken from this one set of effects.
    methods
        How each pair's p-value was found. It can be empty if all are asymptotic.
    """

    pairs: Selection
    difference: Array
    se: Array
    tails: Array
    label: str
    notes: list[Note]
    df: Any = None
    effects: Effects | None = None
    methods: Sequence[str] = ()

    @property
    def statistic(self) -> Array:
        return standardised(self.difference, self.se)


@dataclass(frozen=True, eq=False)
class Adjusted:
    """The pairs' p-values, before and after the adjustment for multiple testing.

    ``critical`` is the critical value of the statistic, if one value applies to all pairs. If
    ``resampled`` is true, the adjustment computed both kinds of p-value from resamples, and those
    of the test were not used.
    """

    method: str
    pvalue: Array
    pvalue_adjusted: Array
    critical: float | None
    notes: tuple[Note, ...] = ()
    resampled: bool = False


def normal_tails(z: Array, df: Array | int | None = None) -> Array:
    """The two-sided, upper and lower p-values of a z, or of Student's t if ``df`` is given."""
    lower = ndtr if df is None else lambda x: stdtr(df, x)
    return np.array([2 * lower(-np.abs(z)), lower(-z), lower(z)])


def standardised(difference: Array, se: Array) -> Array:
    """Divide each difference by its standard error. A pair with only tied values gets zero."""
    return np.divide(difference, se, out=np.zeros(len(se)), where=se > 0)


@dataclass(frozen=True, eq=False)
class Verdicts:
    """The mean of each level, and the result of the test of each pair of levels.

    A table of pairs, the letters and a diagram are all made from this.

    Attributes
    ----------
    index, means
        The levels, and the mean of each, such as its mean rank.
    label
        What those means are called.
    test
        The name of the test, such as "z".
    best
        If it is "low", the lowest mean gets the letter a. Otherwise the highest mean does.
    within
        It is given if the levels are compared separately at each level of another factor. ``index``
        then lists the levels once for each level of that factor, and ``within`` has the other
        factor's level for each entry.
    """

    index: pd.Index
    means: Array
    label: str
    tested: Tested
    adjusted: Adjusted
    test: str
    alpha: float
    best: str | None
    within: pd.Index | None = None

    @property
    def pairs(self) -> Selection:
        return self.tested.pairs

    @property
    def methods(self) -> Sequence[str]:
        """How the p-value of each pair was found, by the test or by the adjustment."""
        common = "montecarlo" if self.adjusted.resampled else "asymptotic"
        return self.tested.methods or [common] * len(self.tested.se)

    @property
    def reject(self) -> Array:
        return self.adjusted.pvalue_adjusted <= self.alpha

    @property
    def critical_difference(self) -> float | None:
        """The difference at which a pair becomes significant, or None if there is no single one.

        There is one if all pairs have the same standard error and the same critical value.
        """
        se = self.tested.se
        if (
            self.tested.effects is None
            or self.adjusted.critical is None
            or np.ptp(se) > 1e-9 * se[0]
        ):
            return None
        return float(self.adjusted.critical * se[0])

    @property
    def alike(self) -> Array:
        """A levels x levels matrix, true where a pair was tested and is not significant.

        The diagonal is true too.
        """
        alike, a, b = np.eye(len(self.means), dtype=bool), self.pairs.a, self.pairs.b
        alike[a, b] = alike[b, a] = ~self.reject
        return alike

    @property
    def places(self) -> Array:
        """The means, scaled and rounded so that rounding error cannot reorder equal ones."""
        scale = max(np.ptp(self.means), 1e-3 * np.abs(self.means).max(), 1e-300)
        return np.round((self.means - self.means.min()) / scale, 9)

    @cached_property
    def groups(self) -> list[Array] | None:
        """The levels that share each letter.

        Letters need a test of every pair, so this is None with a control or a list of pairs.
        """
        if not self.pairs.every:
            return None
        places = -self.places if self.best == "low" else self.places
        if self.within is not None:
            # The places lie in a range of at most 1, so this keeps the levels of `within` apart.
            places = places - 3 * pd.factorize(self.within)[0]
        return letter_groups(~self.alike, places)

    @property
    def n_levels(self) -> int:
        """How many levels are compared; with ``within``, at each level of the other factor."""
        return len(self.index) // (1 if self.within is None else self.within.nunique())

    @property
    def names(self) -> list[str]:
        """Each level as a diagram shows it."""
        if self.within is None:
            return list(map(label_text, self.index))
        return [
            f"{self.index.name} {label_text(x)} at {self.within.name} {label_text(at)}"
            for x, at in zip(self.index, self.within, strict=True)
        ]

    def shown_letters(self) -> list[str] | None:
        """The letters for a reader, which start again from "a" at each level of ``within``."""
        if self.groups is None:
            return None
        t, letters = self.n_levels, []
        for start in range(0, len(self.index), t):
            inside = [x - start for x in self.groups if start <= x[0] < start + t]
            letters += spell(inside, t)
        return letters

    def letters(self) -> pd.Series | None:
        if self.groups is None:
            return None
        index = (
            self.index
            if self.within is None
            else pd.MultiIndex.from_arrays([self.within, self.index])
        )
        return pd.Series(spell(self.groups, len(index)), index, name="letters")

    def table(self) -> pd.DataFrame:
        tested = self.tested
        at = {} if self.within is None else {"within": self.within[self.pairs.a]}
        return pd.DataFrame(
            {
                **at,
                "a": self.index[self.pairs.a],
                "b": self.index[self.pairs.b],
                "difference": tested.difference,
                "se": tested.se,
                "statistic": tested.statistic,
                "pvalue": self.adjusted.pvalue,
                "pvalue_adjusted": self.adjusted.pvalue_adjusted,
                "reject": self.reject,
            }
        )
