"""Which treatments differ: tests of pairs under the fit's own design, scores and ties."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ... import _limits
from ..._arrays import Array
from ..._engine.null.montecarlo.chooser import Resampling
from ..._engine.null.tails import BOTH, Progress
from ..._errors import DataError, LimitError, SmoothRankError
from ..._fit.analysis import ALPHA, Analysis
from ..._fit.confounding import confounded, instead
from ..._fit.names import component_lines
from ..._fit.options import RESAMPLES, generator
from ..._fit.result_tables import treatment_index
from ..._input.spelling import label_text
from ..._messages import check_choice, check_count, check_share, counted, listing, nearest, show
from ..adjusted_means import Effects, treatment_effects
from ..f_form import anova
from .letters import letter_groups, spell
from .multiplicity import Adjusted, adjustment, classical, maximum, nemenyi

TESTS = ("z", "conover", "nemenyi", "maxt")


@dataclass(frozen=True)
class Request:
    """The arguments of `SmoothRankResults.pairwise`, not yet checked."""

    component: Any = "location"
    test: Any = "z"
    adjust: Any = "holm"
    control: Any = None
    alpha: Any = ALPHA
    n_resamples: Any = RESAMPLES
    rng: Any = None
    best: Any = None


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
    best: str | None

    @property
    def reject(self) -> Array:
        return self.adjusted.pvalue_adjusted <= self.alpha

    @property
    def critical_difference(self) -> float | None:
        """There is one if all pairs share a standard error and are held to one critical value."""
        if self.adjusted.critical is None or np.ptp(self.se) > 1e-9 * self.se[0]:
            return None
        return float(self.adjusted.critical * self.se[0])

    @property
    def alike(self) -> Array:
        """Levels x levels: the pairs that were compared, and do not differ significantly."""
        alike = np.eye(len(self.effects.sums), dtype=bool)
        alike[self.a, self.b] = alike[self.b, self.a] = ~self.reject
        return alike

    @property
    def places(self) -> Array:
        """The means, rounded so that round-off does not decide between equal ones."""
        return np.round((self.effects.means - self.effects.centre) / self.se.max(), 9)

    @cached_property
    def groups(self) -> list[Array] | None:
        """Letter groups need every pair, so there are none against a control."""
        if self.control is not None:
            return None
        return letter_groups(~self.alike, -self.places if self.best == "low" else self.places)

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


def compare(analysis: Analysis, asked: Request, progress: Progress) -> Comparisons:
    """Test each pair, or each level against a control."""
    component, control, rng = asked.component, asked.control, asked.rng
    effects = treatment_effects(analysis, component)
    test = check_choice("test", asked.test, TESTS)
    adjust, alpha = adjustment(test, asked.adjust), check_share("alpha", asked.alpha)
    n_resamples = check_count("n_resamples", asked.n_resamples, _limits.RESAMPLES)
    best = None if asked.best is None else check_choice("best", asked.best, ("high", "low"))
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
    notes += _cautions(analysis, component, test, adjusted.pvalue_adjusted.min() <= alpha, alpha)
    return Comparisons(
        analysis, effects, test, alpha, reference, a, b, se, adjusted, tuple(notes), best
    )


def _cautions(
    analysis: Analysis, component: str, test: str, found: bool, alpha: float
) -> Iterator[str]:
    """What the verdicts may not mean. ``found`` says whether any pair differs."""
    study = analysis.study
    if component in confounded(analysis):
        yield (
            f"Location differs, so {component} is confounded with it: a treatment with an extreme "
            f"mean stands apart here, whatever its spread or shape. {instead(analysis)}"
        )
    if study.has_repeats:
        yield (
            "The repeats in a block are counted as independent. If they are one taster's or "
            "subject's, these p-values can be far too small: fit with replicates='mean'."
        )
    if test == "conover" and len(study.spec.levels) > 2:
        yield (
            "Conover's t pools one variance over all treatments. If some stand far apart, it is "
            "too small for the rest, and equal treatments are called different too often, even "
            "after adjustment. Confirm a difference with test='z'."
        )
    row = next(line.row for line in component_lines(analysis) if line.name == component)
    overall = min(analysis.tails[BOTH, row], analysis.pvalue if component == "location" else 1.0)
    if overall <= alpha and not found:
        yield (
            "The overall test is significant but no pair is, which is no contradiction: it pools "
            "the evidence of all treatments, and that can be too thin to single out one pair."
        )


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
    return (
        a[known],
        b[known],
        [
            f"{reason} They are left out. They share no letter, which here does not mean that "
            "they differ."
        ],
    )
