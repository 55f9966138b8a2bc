"""Runs one fit: it computes the statistics, and then their p-values by the chosen method."""

from __future__ import annotations

import contextlib
import copy
from dataclasses import replace

from .._arrays import Array
from .._design.expected import expecting
from .._design.spec import Study
from .._engine.null.exact.chooser import ExactLaws
from .._engine.null.exact.plan import CHEAP, REACH
from .._engine.null.features import Features
from .._engine.null.montecarlo.chooser import Resampling, check_size, sampled_tails
from .._engine.null.tails import Progress, asymptotic
from .._engine.partition.partition import TOTAL, WHOLE, Partition
from .._errors import DataError, LimitError
from .analysis import Analysis, may_be_cheap
from .engine_setup import build_partition
from .options import Method, Options
from .seeds import generator
from .small_samples import doubtful_rows


def analyse(study: Study, options: Options, progress: Progress) -> Analysis:
    """Split the test into its components, and find the p-value of each."""
    if options.expected is not None:
        study = expecting(study, options.expected)
    if options.method in ("exact", "montecarlo"):
        check_size(study.layout)
    partition = build_partition(study, options)
    rows = partition.rows
    tails = asymptotic(rows, partition.observed)
    headline = _headline(study, options, partition)
    analysis = Analysis(
        study=study,
        options=options,
        partition=partition,
        headline=headline,
        tails=tails,
        methods=("asymptotic",) * len(rows),
    )
    if options.method == "asymptotic":
        if options.rng is not None:
            # Nothing is drawn, but a wrong rng must still give an error.
            generator(options.rng)
        return analysis
    random, seed = generator(options.rng)
    seeded = replace(analysis, seed=seed, random=copy.deepcopy(random))
    job = Resampling(options.n_resamples, random, progress, options.workers)
    if options.method == "montecarlo":
        return _permuted(seeded, {}, job)
    if options.method == "exact":
        exact = _exact(analysis, REACH, progress)
        if exact is None:
            raise LimitError(
                f"An exact p-value for this test, with {study.layout.n_treatments:,} levels and "
                f"{study.spec.nobs:,} observations, would take too long or too much memory. Use "
                'method="montecarlo". A larger n_resamples makes its p-values more accurate.'
            )
        return _permuted(seeded, exact, job)
    exact = _exact(analysis, CHEAP, progress) if may_be_cheap(study.layout) else None
    if exact or (study.layout.blocks_known and doubtful_rows(analysis)):
        with contextlib.suppress(LimitError):
            return _permuted(seeded, exact or {}, job)
    return replace(analysis, options=replace(options, method="asymptotic"), random=seeded.random)


def _exact(analysis: Analysis, budget: float, progress: Progress) -> dict[int, Array] | None:
    """The exact p-values of the rows that ``budget`` allows, by the position of the row.

    The result is None if the headline's p-value would cost more than ``budget``.
    """
    distributions = ExactLaws(analysis.study.layout, analysis.patterns(), analysis.partition)
    return distributions.tails(analysis.headline, budget, True, progress)


def _permuted(analysis: Analysis, exact: dict[int, Array], job: Resampling) -> Analysis:
    """Copy the fit, with the p-values in ``exact``, and Monte Carlo ones for the other rows."""
    partition, tails = analysis.partition, analysis.tails.copy()
    rows = range(len(partition.rows))
    if len(exact) < len(rows):
        layout = analysis.study.layout
        features = Features.of(*partition.features(), layout.n_treatments)
        tails = sampled_tails(
            analysis.patterns(), features, partition.evaluate, partition.observed, job, data=layout
        )
    for row, exact_tails in exact.items():
        tails[:, row] = exact_tails
    methods: tuple[Method, ...] = tuple("exact" if row in exact else "montecarlo" for row in rows)
    options = replace(analysis.options, method=methods[analysis.headline])
    return replace(analysis, options=options, tails=tails, methods=methods)


def _headline(study: Study, options: Options, partition: Partition) -> int:
    """The position of the headline test among the partition's rows."""
    if study.nominal:
        key = TOTAL, WHOLE
    elif study.treatment_scores is None:
        key = 1, WHOLE
    else:
        key = 1, 2 if options.umbrella else 1
    position = partition.find(*key)
    if position is None:
        raise DataError(
            f"The {'quadratic' if options.umbrella else 'linear'} trend has no variance, so it "
            "cannot be tested. The blocks in which the response varies do not contain enough "
            "treatments with different scores. Use another alternative, or leave 'ordered' out of "
            "the formula."
        )
    return position
