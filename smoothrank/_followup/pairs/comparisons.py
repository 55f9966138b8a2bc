"""Runs ``pairwise`` for a fit with one factor: it selects the pairs, tests them, and adds notes."""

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
from .cautions import cautions, too_few_resamples
from .named_tests import PAIR_TESTS, Request
from .selection import select_pairs
from .verdicts import Job, Verdicts


@dataclass(frozen=True, eq=False)
class Comparisons:
    """The options and the results of one call of ``pairwise``.

    Attributes
    ----------
    request
        The options of the call.
    test_name, described, procedure
        The words for a paper: see ``name``, ``described`` and ``procedure`` in `PairTest`.
    term
        For a fit with several factors, the term whose levels are compared. Such a fit has no
        components.
    adjusted_for
        The names of the covariates.
    averaged_over
        For a fit with several factors, the other factors over which the levels are averaged.
    halves_of_a_pair
        Whether the levels are the two columns of ``Pair(...)``.
    """

    origin: Origin
    request: Request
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
    # The number of resamples and their seed, if some p-values are Monte Carlo p-values.
    n_resamples: int = 0
    seed: int | None = None

    @property
    def lettered(self) -> bool:
        """Whether it has letters for location, which a plot of the fit can show."""
        return self.verdicts.pairs.every and self.request.component == "location"


def compare(analysis: Analysis, request: Request, progress: Progress) -> Comparisons:
    """Test each pair, each level against a control, or the pairs listed."""
    study, test = analysis.study, PAIR_TESTS[request.test]
    if analysis.quantity.is_place and request.best is None and request.component == "location":
        request = replace(request, best="low")
    if test.alone:
        study.refuse_covariates(
            f"test={request.test!r}, which ranks each pair alone,", "Use test='z'."
        )
    effects = treatment_effects(analysis, request.component)
    limit = _limits.PAIRS_ALONE if test.alone else _limits.PAIRS
    pairs = select_pairs(study.spec.levels, request.control, request.pairs, limit)
    job = Job(
        analysis=analysis,
        test=request.test,
        component=request.component,
        tail=request.tail,
        adjust=request.adjust,
        alpha=request.alpha,
        resamples=request,
        pairs=pairs,
        effects=effects,
        progress=progress,
    )
    tested = test.run(job)
    adjusted, effects = test.adjust(job, tested), tested.effects or effects
    verdicts = Verdicts(
        index=treatment_index(analysis),
        means=effects.means,
        label=effects.label,
        tested=tested,
        adjusted=adjusted,
        test=request.test,
        alpha=request.alpha,
        best=request.best,
    )
    n_resamples, seed = 0, None
    if "montecarlo" in verdicts.methods:
        draws, seed = job.resampling
        n_resamples = request.n_resamples if adjusted.resampled else draws.n
    too_few = list(too_few_resamples(verdicts, n_resamples))
    may_differ = bool(verdicts.reject.any() or too_few) or not pairs.every
    notes = gravest_first(
        [*tested.notes, *adjusted.notes, *too_few, *cautions(analysis, request, may_differ)]
    )
    # A pair that is ranked alone does not use the fit's scores.
    quantity = study.quantity if test.alone else analysis.quantity
    if request.component != "location":
        quantity = replace(quantity, kind="component", sign=1, detail=request.component)
    return Comparisons(
        origin=study.origin,
        request=request,
        verdicts=verdicts,
        notes=notes,
        test_name=test.name,
        described=test.described,
        procedure=test.procedure(analysis),
        quantity=quantity,
        handling=study.handling,
        adjusted_for=study.covariates.names if study.covariates else (),
        halves_of_a_pair=study.spec.family == PAIRED,
        n_resamples=n_resamples,
        seed=seed,
    )
