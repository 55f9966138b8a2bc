"""Which treatments differ: tests of pairs under the fit's own design, scores and ties."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ... import _limits
from ..._arrays import Array
from ..._engine.null.montecarlo.chooser import Resampling
from ..._engine.null.tails import Progress
from ..._errors import DataError, LimitError, SmoothRankError
from ..._fit.analysis import Analysis
from ..._fit.options import generator
from ..._fit.result_tables import treatment_index
from ..._input.spelling import label_text
from ..._messages import check_choice, check_count, counted, listing, nearest, show
from ..adjusted_means import Effects, treatment_effects
from ..f_form import anova
from .letters import letter_groups, spell
from .multiplicity import Adjusted, adjustment, classical, maximum, nemenyi

TESTS = ("z", "conover", "nemenyi", "maxt")


@dataclass(frozen=True, eq=False)
class Comparisons:
    """The pairs (a, b), as positions among the levels, and their tests."""

    analysis: Analysis
    effects: Effects
    test: str
    alpha: float
    control: int | None
    a: Array
    b: Array
    se: Array
    adjusted: Adjusted
    notes: tuple[str, ...]

    @property
    def reject(self) -> Array:
        return self.adjusted.pvalue_adjusted <= self.alpha

    @property
    def critical_difference(self) -> float | None:
        """There is one if all pairs share a standard error and are held to one critical value."""
        if self.adjusted.critical is None or np.ptp(self.se) > 1e-9 * self.se[0]:
            return None
        return float(self.adjusted.critical * self.se[0])

    @cached_property
    def groups(self) -> list[Array] | None:
        """Letter groups need every pair, so there are none against a control."""
        if self.control is not None:
            return None
        means = self.effects.means
        differ = np.zeros((len(means), len(means)), dtype=bool)
        differ[self.a, self.b] = differ[self.b, self.a] = self.reject
        # Rounded, so that round-off does not decide between equal means.
        return letter_groups(differ, np.round((means - self.effects.centre) / self.se.max(), 9))

    def letters(self) -> pd.Series | None:
        if self.groups is None:
            return None
        index = treatment_index(self.analysis)
        return pd.Series(spell(self.groups, len(index)), index, name="letters")

    def table(self) -> pd.DataFrame:
        levels, effects = treatment_index(self.analysis), self.effects
        centred = effects.scale * effects.metric.effects(effects.sums)
        difference = centred[self.a] - centred[self.b]
        return pd.DataFrame(
            {
                "a": levels[self.a],
                "b": levels[self.b],
                "difference": difference,
                "se": self.se,
                "statistic": difference / self.se,
                "pvalue": self.adjusted.pvalue,
                "pvalue_adjusted": self.adjusted.pvalue_adjusted,
                "reject": self.reject,
            }
        )


def compare(
    analysis: Analysis,
    component: Any,
    test: Any,
    adjust: Any,
    control: Any,
    alpha: Any,
    n_resamples: Any,
    rng: Any,
    progress: Progress,
) -> Comparisons:
    """Test each pair, or each level against a control."""
    effects = treatment_effects(analysis, component)
    adjust = adjustment(check_choice("test", test, TESTS), adjust)
    n_resamples = check_count("n_resamples", n_resamples, _limits.RESAMPLES)
    if isinstance(alpha, bool) or not isinstance(alpha, numbers.Real) or not 0 < float(alpha) < 1:
        raise SmoothRankError(f"alpha must be a number between 0 and 1; got {show(alpha)}.")
    alpha = float(alpha)
    if control is not None and test == "nemenyi":
        raise SmoothRankError("test='nemenyi' is for all pairs. With a control use test='maxt'.")
    residual, df, efficiency = 1.0, None, 1.0
    if test == "conover":
        table = anova(analysis) if component == "location" else None
        if table is None:
            raise SmoothRankError(
                "test='conover' compares location in one-way, complete and balanced incomplete "
                "designs. Here use test='z' or 'maxt'."
            )
        effects = treatment_effects(analysis, component, table.metric)
        # Conover gives a difference of rank sums the variance that it has in complete blocks.
        efficiency = _efficiency(analysis)
        residual, df = table.residual / efficiency, table.df_residual
    levels = analysis.study.spec.levels
    reference = None if control is None else find_level(control, levels, "control")
    a, b, notes = _pairs(effects, levels, reference)

    spread = np.sqrt(effects.metric.difference_variance(a, b) * residual)
    estimates = effects.metric.effects(effects.sums)
    statistic = (estimates[a] - estimates[b]) / spread
    if test == "maxt":
        random, seed = generator(rng)
        job = Resampling(n_resamples, random, progress)
        adjusted = maximum(analysis, effects, a, b, spread, statistic, alpha, job)
        repeat = "" if seed is None else f"; rng={seed} repeats them"
        notes.append(f"The p-values come from {n_resamples:,} resamples{repeat}.")
    elif test == "nemenyi":
        adjusted = nemenyi(statistic, len(levels), alpha)
    else:
        adjusted = classical(statistic, df, adjust, alpha)
    if efficiency < 1:
        notes.append(
            "In incomplete blocks Conover's formula is conservative: its standard errors are "
            f"{efficiency**-0.5:.2f} times those of the analysis of variance of the ranks."
        )
    if test != "maxt" and analysis.options.method != "asymptotic":
        notes.append("These p-values are asymptotic, unlike the fit's. test='maxt' permutes.")
    se = spread * effects.scale
    return Comparisons(analysis, effects, test, alpha, reference, a, b, se, adjusted, tuple(notes))


def find_level(wanted: Any, levels: tuple[Any, ...], option: str) -> int:
    """The position of a level, given as itself or as it prints."""
    if np.ndim(wanted) == 0 or isinstance(wanted, tuple):
        for known, key in ((levels, wanted), (list(map(label_text, levels)), label_text(wanted))):
            places = {level: i for i, level in enumerate(known)}
            if getattr(key, "__hash__", None) and key in places:
                return places[key]
    raise SmoothRankError(
        f"{option}={show(wanted)} is not a level.{nearest(wanted, levels)} "
        f"The levels are {listing(levels, 20)}."
    )


def _efficiency(analysis: Analysis) -> float:
    """The efficiency factor of a balanced incomplete design; 1 for any other."""
    layout = analysis.study.layout
    t, k = layout.n_treatments, int(layout.block_size[0])
    return 1.0 if layout.shared else t * (k - 1) / (k * (t - 1))


def _pairs(
    effects: Effects, levels: tuple[Any, ...], control: int | None
) -> tuple[Array, Array, list[str]]:
    t = len(levels)
    if control is not None:
        a, b = np.delete(np.arange(t), control), np.full(t - 1, control)
    elif t * (t - 1) // 2 > _limits.PAIRS:
        raise LimitError(
            f"{t:,} treatments make more than {_limits.PAIRS:,} pairs. Name a control."
        )
    else:
        b, a = np.triu_indices(t, 1)
    known = effects.metric.comparable(a, b)
    if known.all():
        return a, b, []
    lost = [
        f"{label_text(levels[i])} - {label_text(levels[j])}"
        for i, j in zip(a[~known], b[~known], strict=True)
    ]
    reason = (
        f"The design cannot compare {counted(len(lost), 'pair')}, which no chain of informative "
        f"blocks connects: {listing(lost)}."
    )
    if not known.any():
        raise DataError(f"{reason} Choose another control or component.")
    return a[known], b[known], [f"{reason} They are left out, and letters do not separate them."]
