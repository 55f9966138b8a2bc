"""Which treatments differ: the pairs asked for, their tests, and their letters."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ... import _limits
from ..._design.handling import Handling
from ..._design.quantity import Quantity
from ..._design.spec import PAIRED, Origin
from ..._engine.null.tails import Progress
from ..._fit.analysis import Analysis
from ..._fit.result_tables import treatment_index
from ..._notes import Note, gravest_first
from ..adjusted_means import treatment_effects
from .cautions import cautions
from .named_tests import PAIR_TESTS, Request
from .selection import select_pairs
from .verdicts import Job, Verdicts


@dataclass(frozen=True, eq=False)
class Comparisons:
    """A call of ``pairwise``, and its answer.

    ``described`` and ``procedure`` are for a paper's methods. A fit with several factors has a
    ``term`` in place of a component, and its levels are ``averaged_over`` some other factors.
    With ``halves_of_a_pair``, the levels are the two columns of ``Pair(...)``.
    """

    origin: Origin
    asked: Request
    verdicts: Verdicts
    notes: tuple[Note, ...]
    test_name: str
    described: str
    procedure: str
    quantity: Quantity
    handling: Handling
    term: str | None = None
    adjusted_for: tuple[str, ...] = ()
    averaged_over: tuple[str, ...] = ()
    halves_of_a_pair: bool = False

    @property
    def lettered(self) -> bool:
        """Whether it has letters for location, which a plot of the fit can show."""
        return self.verdicts.pairs.every and self.asked.component == "location"


def compare(analysis: Analysis, asked: Request, progress: Progress) -> Comparisons:
    """Test each pair, each level against a control, or the pairs listed."""
    study, test = analysis.study, PAIR_TESTS[asked.test]
    if analysis.quantity.is_place and asked.best is None and asked.component == "location":
        asked = replace(asked, best="low")
    if test.alone:
        study.refuse_covariates(
            f"test={asked.test!r}, which ranks each pair alone,", "Use test='z'."
        )
    effects = treatment_effects(analysis, asked.component)
    limit = _limits.PAIRS_ALONE if test.alone else _limits.PAIRS
    pairs = select_pairs(study.spec.levels, asked.control, asked.pairs, limit)
    job = Job(
        analysis=analysis,
        test=asked.test,
        component=asked.component,
        tail=asked.tail,
        adjust=asked.adjust,
        alpha=asked.alpha,
        resamples=asked,
        pairs=pairs,
        effects=effects,
        progress=progress,
    )
    tested = test.run(job)
    adjusted, effects = test.adjust(job, tested), tested.effects or effects
    index, chosen = treatment_index(analysis), (asked.test, asked.alpha, asked.best)
    verdicts = Verdicts(index, effects.means, effects.label, tested, adjusted, *chosen)
    found = bool(verdicts.reject.any()) or not pairs.every
    notes = gravest_first([*tested.notes, *adjusted.notes, *cautions(analysis, asked, found)])
    # A pair that is ranked alone does not use the fit's scores.
    quantity = study.quantity if test.alone else analysis.quantity
    if asked.component != "location":
        quantity = replace(quantity, kind="component", sign=1, detail=asked.component)
    return Comparisons(
        origin=study.origin,
        asked=asked,
        verdicts=verdicts,
        notes=notes,
        test_name=test.name,
        described=test.described,
        procedure=test.procedure(analysis),
        quantity=quantity,
        handling=study.handling,
        adjusted_for=study.covariates.names if study.covariates else (),
        halves_of_a_pair=study.spec.family == PAIRED,
    )
