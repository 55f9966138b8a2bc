"""The table of counts, its expected values under the null hypothesis, and Pearson's statistic."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from .. import _limits
from .._arrays import Array
from .._design.spec import ONE_WAY
from .._engine.partition.total import expected_table
from .._engine.scores.columns import by_category, by_position
from .._errors import LimitError
from .analysis import Analysis
from .result_tables import treatment_index


@dataclass(frozen=True, eq=False)
class Counts:
    """The observed and the expected counts. Each table has a row for each treatment."""

    observed: pd.DataFrame
    expected: Array


def count_table(analysis: Analysis) -> Counts:
    """Count the observations of each treatment by rank or by category.

    The columns are the ranks if the blocks are balanced, and the test is on ranks or has only the
    location row. Otherwise they are the categories of the response.
    """
    study, layout = analysis.study.plain, analysis.study.plain.layout
    positions = (
        study.blocked
        and layout.balanced
        and (analysis.options.on_ranks or analysis.options.location_only)
    )
    columns = by_position(layout) if positions else by_category(layout)
    t = layout.n_treatments
    if t * columns.n > _limits.TABLE_CELLS:
        raise LimitError(
            f"The table would have {t:,} x {columns.n:,} cells; the limit is "
            f"{_limits.TABLE_CELLS:,}. Group the response first, as with quantiles(y, 10)."
        )
    if study.frequencies:
        table = study.frequencies.counts[None].astype(float)
        expected = study.frequencies.expected_shares[None] * study.spec.nobs
    else:
        table = columns.table(columns.cells(layout), t)
        expected = expected_table(layout, columns, table, positions)
    if positions:
        labels = pd.RangeIndex(1, columns.n + 1, name="rank")
    else:
        labels = study.scale.index().infer_objects().rename(study.spec.response.removeprefix("-"))
    return Counts(pd.DataFrame(table, treatment_index(analysis), labels), expected)


def pearson(analysis: Analysis) -> float | None:
    """Pearson's X^2, without the factor (n - 1) / n that the total row of one-way data has.

    It is None unless the data are one sample, or one-way groups with no covariates.
    """
    layout, total = analysis.study.layout, analysis.partition.total
    if analysis.one_sample:
        return float(analysis.partition.observed[0])
    if analysis.study.spec.family != ONE_WAY or analysis.study.covariates:
        return None
    n = layout.nobs
    if total is not None:
        return float(analysis.partition.observed[-1]) * n / (n - 1)
    # An empty cell adds its expected count to X^2, so the whole table is never built.
    mean = layout.counts[layout.cell_treatment] * (layout.run_size[layout.cell_run] / n)
    return float(((layout.cell_count - mean) ** 2 / mean).sum() + max(n - mean.sum(), 0))
