"""Which treatments differ: the pairs asked for, their tests, and their letters."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import _limits
from ..._engine.null.tails import BOTH, Progress
from ..._errors import SmoothRankError
from ..._fit.analysis import ALPHA, TAILS, Analysis
from ..._fit.options import RESAMPLES, SIDES
from ..._fit.result_tables import treatment_index
from ..._messages import check_choice, check_count, check_share, check_workers
from ..adjusted_means import Effects, treatment_effects
from ..f_form import anova
from .cautions import cautions
from .multiplicity import Adjusted, adjustment, classical, maximum, nemenyi
from .ranked_alone import ALONE, rank_alone
from .selection import Selection, select_pairs
from .verdicts import Tested, Verdicts, normal_tails, over

TESTS = ("z", "conover", "nemenyi", "maxt", *ALONE)
# Other programs' names for a test, and what to write here.
_TRANSLATIONS = {
    **dict.fromkeys(("wilcox", "mannwhitney", "ranksum", "signedrank"), "test='wilcoxon'"),
    **dict.fromkeys(("steeldwass", "dwass"), "test='dscf'"),
    **dict.fromkeys(("dunnett", "steel"), "control= with test='maxt' or 'wilcoxon'"),
    "tukey": "test='nemenyi', or test='dscf'",
    "lsd": "test='z' with adjust='none'",
}


@dataclass(frozen=True)
class Request:
    """The arguments of `SmoothRankResults.pairwise`."""

    component: Any = "location"
    test: Any = "z"
    adjust: Any = "holm"
    control: Any = None
    alpha: Any = ALPHA
    n_resamples: Any = RESAMPLES
    rng: Any = None
    best: Any = None
    pairs: Any = None
    alternative: Any = "two-sided"
    workers: Any = None

    def checked(self) -> Request:
        word = "".join(filter(str.isalpha, self.test.lower())) if isinstance(self.test, str) else ""
        if word in _TRANSLATIONS:
            raise SmoothRankError(f"For test={self.test!r}, write {_TRANSLATIONS[word]}.")
        test = "z" if word == "dunn" else check_choice("test", self.test, TESTS)
        side = check_choice(
            "alternative", self.alternative, (*SIDES, *dict.fromkeys(SIDES.values()))
        )
        side, chosen = SIDES.get(side, side), self.control is not None or self.pairs is not None
        if chosen and test in ("nemenyi", "dscf"):
            other = "maxt" if test == "nemenyi" else "wilcoxon"
            raise SmoothRankError(
                f"test={test!r} is for all pairs. With a control or pairs use test={other!r}."
            )
        if side != "two-sided" and not chosen:
            raise SmoothRankError(
                f"alternative={self.alternative!r} needs a direction for each pair. Name a "
                "control, or list the pairs."
            )
        if test in ALONE and self.component != "location":
            raise SmoothRankError(
                f"test={test!r} compares location. For other components use test='z' or 'maxt'."
            )
        return replace(
            self,
            test=test,
            adjust=adjustment(test, self.adjust),
            alpha=check_share("alpha", self.alpha),
            n_resamples=check_count("n_resamples", self.n_resamples, _limits.RESAMPLES),
            best=None if self.best is None else check_choice("best", self.best, ("high", "low")),
            alternative=side,
            workers=None if self.workers is None else check_workers(self.workers),
        )

    @property
    def tail(self) -> int:
        return TAILS[self.alternative]


@dataclass(frozen=True, eq=False)
class Comparisons:
    """A call of ``pairwise``, and its answer."""

    formula: str
    family: str
    asked: Request
    verdicts: Verdicts
    notes: tuple[str, ...]
    ties: str = "pirie"


def compare(analysis: Analysis, asked: Request, progress: Progress) -> Comparisons:
    """Test each pair, each level against a control, or the pairs listed."""
    effects, asked = treatment_effects(analysis, asked.component), asked.checked()
    study, alone = analysis.study, asked.test in ALONE
    limit = _limits.PAIRS_ALONE if alone else _limits.PAIRS
    pairs = select_pairs(study.spec.levels, asked.control, asked.pairs, limit)
    if alone:
        tested, adjusted = _alone(analysis, asked, pairs, progress)
    else:
        effects, tested, adjusted = _together(analysis, effects, asked, pairs, progress)
    verdicts = Verdicts(
        treatment_index(analysis),
        effects.means,
        effects.label,
        tested,
        adjusted,
        asked.test,
        asked.alpha,
        asked.best,
    )
    found = bool(verdicts.reject.any()) or not pairs.every
    notes = *tested.notes, *cautions(analysis, asked.component, asked.test, found, asked.alpha)
    return Comparisons(
        study.formula, study.spec.family, asked, verdicts, notes, analysis.options.ties
    )


def _alone(
    analysis: Analysis, asked: Request, pairs: Selection, progress: Progress
) -> tuple[Tested, Adjusted]:
    job, seed = analysis.resampling(asked.n_resamples, asked.rng, asked.workers, progress)
    tested = rank_alone(analysis, asked.test, pairs, job)
    if seed is not None and any("resamples" in note for note in tested.notes):
        tested.notes.append(f"rng={seed} repeats the resamples.")
    if asked.test == "dscf":
        adjusted = nemenyi(over(tested.difference, tested.se), len(pairs.levels), asked.alpha)
    else:
        adjusted = classical(tested.tails[asked.tail], 2, None, asked.adjust, asked.alpha)
    # Each pair has a scale of its own, so no one difference is critical.
    return tested, replace(adjusted, critical=None)


def _together(
    analysis: Analysis, effects: Effects, asked: Request, pairs: Selection, progress: Progress
) -> tuple[Effects, Tested, Adjusted]:
    """On the fit's own ranks, under its design, scores and ties."""
    residual, df, notes = 1.0, None, []
    if asked.test == "conover":
        table = anova(analysis) if asked.component == "location" else None
        if table is None:
            raise SmoothRankError(
                "test='conover' compares location in one-way, complete and balanced incomplete "
                "designs. Here use test='z' or 'maxt'."
            )
        effects = treatment_effects(analysis, asked.component, table.metric)
        # Conover gives a difference of rank sums the variance that it has in complete blocks.
        efficiency = _efficiency(analysis)
        residual, df = table.residual / efficiency, table.df_residual
        if efficiency < 1:
            notes.append(
                "In incomplete blocks Conover's formula is conservative: its standard errors are "
                f"{efficiency**-0.5:.2f} times those of the analysis of variance of the ranks."
            )
    lost = ~effects.metric.comparable(pairs.a, pairs.b)
    pairs, remarks = pairs.without(lost, "no chain of informative blocks connects them")
    a, b = pairs.a, pairs.b
    spread = np.sqrt(effects.metric.difference_variance(a, b) * residual)
    statistic = effects.z(a, b) / np.sqrt(residual)
    tails = normal_tails(statistic, df)
    if asked.test == "maxt":
        job, seed = analysis.resampling(asked.n_resamples, asked.rng, asked.workers, progress)
        job = replace(job, n=asked.n_resamples)
        adjusted = maximum(analysis, effects, a, b, spread, statistic, asked.tail, asked.alpha, job)
        repeat = "" if seed is None else f"; rng={seed} repeats them"
        notes.append(f"The p-values come from {job.n:,} resamples{repeat}.")
    elif asked.test == "nemenyi":
        adjusted = nemenyi(statistic, len(pairs.levels), asked.alpha)
    else:
        adjusted = classical(
            tails[asked.tail], 2 if asked.tail == BOTH else 1, df, asked.adjust, asked.alpha
        )
    se = spread * effects.scale
    return (
        effects,
        Tested(pairs, statistic * se, se, tails, effects.label, remarks + notes),
        adjusted,
    )


def _efficiency(analysis: Analysis) -> float:
    """The efficiency factor of a balanced incomplete design; 1 for any other."""
    layout = analysis.study.layout
    t, k = layout.n_treatments, int(layout.block_size[0])
    return 1.0 if layout.shared else t * (k - 1) / (k * (t - 1))
