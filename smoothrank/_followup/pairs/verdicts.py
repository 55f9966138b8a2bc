"""Pairs that have been tested, and the table and the letters that follow from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

from ..._arrays import Array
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
    """What a test of pairs works from: the fit, the pairs, and the options of ``pairwise``.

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


@dataclass(frozen=True, eq=False)
class Tested:
    """Each pair's difference, its standard error and its three tails; ``label`` names its unit.

    With ``df`` the statistic is a t. ``effects`` are given if all pairs are on their one scale.
    ``methods`` has how each p-value was found, unless all are asymptotic.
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
        return over(self.difference, self.se)


@dataclass(frozen=True, eq=False)
class Adjusted:
    """The pairs' p-values. ``critical`` is the statistic that rejects, if one value does.

    With ``resampled``, the adjustment drew the p-values from resamples, in place of the test's.
    """

    method: str
    pvalue: Array
    pvalue_adjusted: Array
    critical: float | None
    notes: tuple[Note, ...] = ()
    resampled: bool = False


def normal_tails(z: Array, df: Array | int | None = None) -> Array:
    """Both, upper and lower, of z or of Student's t."""
    lower = ndtr if df is None else lambda x: stdtr(df, x)
    return np.array([2 * lower(-np.abs(z)), lower(-z), lower(z)])


def over(difference: Array, se: Array) -> Array:
    """The statistic; zero for a pair that is tied throughout."""
    return np.divide(difference, se, out=np.zeros(len(se)), where=se > 0)


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Tested pairs of levels that stand at some means: all that a table or a diagram needs.

    With ``within``, the levels repeat, once for each level of another factor.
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
    def reject(self) -> Array:
        return self.adjusted.pvalue_adjusted <= self.alpha

    @property
    def critical_difference(self) -> float | None:
        """There is one if all pairs share a standard error and are held to one critical value."""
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
        """Levels x levels: the pairs that were compared, and do not differ significantly."""
        alike, a, b = np.eye(len(self.means), dtype=bool), self.pairs.a, self.pairs.b
        alike[a, b] = alike[b, a] = ~self.reject
        return alike

    @property
    def places(self) -> Array:
        """The means, rounded so that round-off does not decide between equal ones."""
        scale = max(np.ptp(self.means), 1e-3 * np.abs(self.means).max(), 1e-300)
        return np.round((self.means - self.means.min()) / scale, 9)

    @cached_property
    def groups(self) -> list[Array] | None:
        """Letter groups need every pair, so there are none against a control or for a list."""
        if not self.pairs.every:
            return None
        places = -self.places if self.best == "low" else self.places
        if self.within is not None:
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
