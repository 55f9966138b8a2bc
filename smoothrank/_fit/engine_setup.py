"""Which scores, trends and total a design and its options call for."""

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
    """The engine, set up for one fit."""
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
        raise DataError("These scores vary in no block. Give the categories different scores.")
    trends = trend_polynomials(study, options)
    own, *later = orthogonalise(layout, scores, trends)
    location = with_variant(own, layout, scores, options.scoring, options.ties, trends)
    total = None
    if scores.columns is not None and has_total(study, options, scores):
        total = table_total(layout, scores.columns, scores.cells)
    return Partition(scores, (location, *later), own, total)


def has_total(study: Study, options: Options, scores: Scores) -> bool:
    """A binary response has none, and a table with more cells than observations tells nothing."""
    layout = study.layout
    if scores.columns is None or options.location_only:
        return False
    if scores.cells is not None:
        return bool(layout.distinct.max() > 2)
    return 2 < scores.columns.n <= layout.nobs // layout.n_treatments


def trend_polynomials(study: Study, options: Options) -> Array | None:
    """Polynomials in the treatments' scores; for one sample, in the categories'."""
    x, degree = study.treatment_scores, options.degree
    if study.spec.family == ONE_SAMPLE:
        x, degree = options.numbers, options.order
    return None if x is None else orthonormal(x, study.layout.counts, min(degree, len(x) - 1))


def _general_association(study: Study) -> Partition:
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
