"""Chooses the scores, the trends and the total that a design and its options need."""

from __future__ import annotations

import numpy as np

from .. import _limits
from .._arrays import Array
from .._design.spec import ONE_SAMPLE, Study
from .._engine.partition.components import orthogonalise
from .._engine.partition.partition import Partition
from .._engine.partition.ties import with_variant
from .._engine.partition.total import table_total
from .._engine.scores.across_blocks import centred, location_scores
from .._engine.scores.columns import by_category
from .._engine.scores.polynomials import orthonormal
from .._engine.scores.scores import Scores, category_scores, rank_scores
from .._errors import DataError, LimitError
from .options import Options


def build_partition(study: Study, options: Options) -> Partition:
    """Score the observations, and split the test into its components, trends and total."""
    layout, one_sample = study.layout, study.spec.family == ONE_SAMPLE
    if options.scores == "nominal" and not one_sample:
        return _general_association(study)
    order = 1 if options.location_only else min(options.order, int(layout.distinct.max()) - 1)
    if one_sample:
        scores = location_scores(layout, centred(layout, np.arange(2.0)))
    elif options.across_blocks:
        scores = location_scores(layout, options.scoring.score_runs(study, options.zeros))
    elif options.numbers is None:
        scores = rank_scores(layout, options.scoring, order, study.blocked)
    else:
        scores = category_scores(layout, options.numbers, order)
    if not scores.squares[0, 0] > 0:
        raise DataError(
            "These scores do not vary within any block, so there is nothing to test. Give the "
            "categories different scores."
        )
    trends = trend_polynomials(study, options)
    own_location, *later = orthogonalise(layout, scores, trends)
    location = with_variant(
        location=own_location,
        layout=layout,
        scores=scores,
        rule=options.scoring,
        ties=options.ties,
        trends=trends,
    )
    total = None
    if scores.columns is not None and has_total(study, options, scores):
        total = table_total(layout, scores.columns, scores.cells)
    return Partition(scores, (location, *later), own_location, total)


def has_total(study: Study, options: Options, scores: Scores) -> bool:
    """Whether the fit should have a total row, which tests the whole table of counts.

    A response with two values has no such row. Nor does a table with more cells than observations,
    because its test would give no information.
    """
    layout = study.layout
    if scores.columns is None or options.location_only:
        return False
    if scores.cells is not None:
        return bool(layout.distinct.max() > 2)
    return 2 < scores.columns.n <= layout.nobs // layout.n_treatments


def trend_polynomials(study: Study, options: Options) -> Array | None:
    """Orthonormal polynomials in the treatments' scores; None if the treatments have no order.

    For one sample, they are polynomials in the categories' scores.
    """
    scores, degree = study.treatment_scores, options.degree
    if study.spec.family == ONE_SAMPLE:
        scores, degree = options.numbers, options.order
    return (
        None
        if scores is None
        else orthonormal(scores, study.layout.counts, min(degree, len(scores) - 1))
    )


def _general_association(study: Study) -> Partition:
    """The partition for a nominal response, which has the total row only."""
    layout, total = study.layout, None
    if layout.n_treatments * layout.n_categories <= _limits.TABLE_CELLS:
        total = table_total(layout, by_category(layout), None)
    if total is None:
        raise LimitError(
            f"A table of {layout.n_treatments:,} treatments x {layout.n_categories:,} nominal "
            "categories is too large for this design. Merge categories; if the response is "
            "numeric, write it without C(...)."
        )
    return Partition(None, (), None, total)
