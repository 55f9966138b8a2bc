"""Which treatments differ: the pairs asked for, their tests, and their letters."""

from __future__ import annotations

from dataclasses import dataclass

from ... import _limits
from ..._design.handling import Handling
from ..._design.spec import Origin
from ..._engine.null.tails import Progress
from ..._fit.analysis import Analysis
from ..._fit.options import VARIANCES
from ..._fit.result_tables import treatment_index
from ..._notes import Note, gravest_first
from ..._papers import cite, joined
from ..adjusted_means import treatment_effects
from .cautions import cautions
from .named_tests import PAIR_TESTS, Request
from .selection import select_pairs
from .verdicts import Job, Verdicts


@dataclass(frozen=True, eq=False)
class Comparisons:
    """A call of ``pairwise``, and its answer.

    ``described`` and ``ranking`` are for a paper's methods. A fit with several factors has a
    ``term`` in place of a component.
    """

    origin: Origin
    asked: Request
    verdicts: Verdicts
    notes: tuple[Note, ...]
    described: str
    ranking: str
    response: str
    handling: Handling
    term: str | None = None

    @property
    def lettered(self) -> bool:
        """Whether it has letters for location, which a plot of the fit can show."""
        return self.verdicts.pairs.every and self.asked.component == "location"


def compare(analysis: Analysis, asked: Request, progress: Progress) -> Comparisons:
    """Test each pair, each level against a control, or the pairs listed."""
    study, test = analysis.study, PAIR_TESTS[asked.test]
    if test.alone:
        study.refuse_covariates(
            f"test={asked.test!r}, which ranks each pair alone,", "Use test='z'."
        )
    effects = treatment_effects(analysis, asked.component)
    limit = _limits.PAIRS_ALONE if test.alone else _limits.PAIRS
    pairs = select_pairs(study.spec.levels, asked.control, asked.pairs, limit)
    job = Job(analysis, asked, pairs, effects, progress)
    tested = test.run(job)
    adjusted, effects = test.adjust(job, tested), tested.effects or effects
    index, chosen = treatment_index(analysis), (asked.test, asked.alpha, asked.best)
    verdicts = Verdicts(index, effects.means, effects.label, tested, adjusted, *chosen)
    found = bool(verdicts.reject.any()) or not pairs.every
    notes = gravest_first([*tested.notes, *adjusted.notes, *cautions(analysis, asked, found)])
    how = (
        "Each pair was ranked alone"
        if test.alone
        else "The treatments were ranked or scored together"
    )
    # Only the z's on the fit's own ranks follow its treatment of ties.
    ties = "pirie" if test.alone or tested.df else analysis.options.ties
    tied = study.spec.has_ties and not study.covariates
    ranking = joined(f"{how}, and ", cite(*VARIANCES[ties]), ".") if tied else f"{how}."
    return Comparisons(
        study.origin,
        asked,
        verdicts,
        notes,
        test.described,
        ranking,
        study.spec.response,
        study.handling,
    )
