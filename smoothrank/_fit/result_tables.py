"""Builds the labelled tables of a result from an analysis."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._design.description import description, responses
from .._design.medians import quantiles
from .._design.observations import Observations
from .._engine.null.tails import BOTH, GREATER, LESS
from .._engine.partition.partition import WHOLE
from .analysis import Analysis, standard_errors
from .names import component_lines, component_name, trend_name


def components(analysis: Analysis) -> pd.DataFrame:
    lines = component_lines(analysis)
    rows = [line.row for line in lines]
    columns = {"test": [line.test.name for line in lines], **_statistics(analysis, rows)}
    return _frame(columns | _methods(analysis, rows), [line.name for line in lines], "component")


def _frame(columns: dict[str, Any], labels: list[str], name: str) -> pd.DataFrame:
    """Build a small table quickly.

    pandas is slow to convert lists of strings. The strings here are nearly always the same, so
    `_texts` keeps the converted ones.
    """
    arrays = (_texts(*x).array.copy() if isinstance(x, list) else x for x in columns.values())
    frame = pd.DataFrame(dict(enumerate(arrays)), _texts(*labels, name=name).view(), copy=False)
    frame.columns = _texts(*columns).view()
    return frame


@functools.lru_cache(maxsize=256)
def _texts(*texts: str, name: str | None = None) -> pd.Index:
    return pd.Index(texts, name=name)


def trends(analysis: Analysis) -> pd.DataFrame | None:
    """The table of each component's trends; None for one sample, or if there are no trends."""
    all_rows = analysis.partition.rows
    rows = [i for i, row in enumerate(all_rows) if row.degree != WHOLE]
    if analysis.one_sample or not rows:
        return None
    signed = np.array([all_rows[i].signed for i in rows])

    def of_z(values: Array) -> Array:
        """The values of the rows that are a z, and NaN for the other rows."""
        return np.where(signed, values[rows], np.nan)

    columns = {
        "z": of_z(analysis.partition.observed),
        **_statistics(analysis, rows),
        "pvalue_greater": of_z(analysis.tails[GREATER]),
        "pvalue_less": of_z(analysis.tails[LESS]),
        **_methods(analysis, rows),
    }
    labels = [(component_name(all_rows[i].order), trend_name(all_rows[i].degree)) for i in rows]
    return pd.DataFrame(columns, index=in_order(labels, ["component", "trend"]))


def contributions(analysis: Analysis) -> pd.DataFrame:
    """Each treatment's contribution to each component. Their squares add up to its statistic."""
    partition, columns = analysis.partition, {}
    if analysis.one_sample:
        lines = [line for line in component_lines(analysis) if partition.rows[line.row].signed]
        columns = {line.name: partition.observed[[line.row]] for line in lines}
    elif not analysis.nominal:
        sums = analysis.scores.sums[None]
        for component in partition.components:
            columns[component_name(component.order)] = component.metric.whiten(
                component.clear(sums)
            )[0]
    return pd.DataFrame(columns, index=treatment_index(analysis))


def groups(analysis: Analysis) -> pd.DataFrame:
    """The size, the rank sum, the mean rank and the median of each treatment."""
    study, layout = analysis.study.plain, analysis.study.plain.layout
    if analysis.one_sample:
        n = np.array([float(study.spec.nobs)])
        rank_sum = n * (n + 1) / 2
    else:
        n, rank_sum = layout.counts, layout.by_treatment(layout.midranks())
    if study.scale.kind == "nominal":
        rank_sum = np.full(len(n), np.nan)
    # For spread(y) the ranks are those of the distances, so the medians are too.
    data = Observations.of(layout, study.scale) if study.spread else responses(study)
    (median,) = quantiles(data, [0.5])
    columns = {"n": n.astype(np.int64), "rank_sum": rank_sum, "mean_rank": rank_sum / n}
    return pd.DataFrame(columns | {"median": median}, index=treatment_index(analysis))


def compared_groups(analysis: Analysis) -> pd.DataFrame:
    """The `groups` of the observations that the test used."""
    return groups(replace(analysis, study=analysis.study.compared))


def describe(analysis: Analysis) -> pd.DataFrame:
    return pd.DataFrame(description(responses(analysis.study)), treatment_index(analysis))


def treatment_index(analysis: Analysis) -> pd.Index:
    spec = analysis.study.spec
    if analysis.one_sample:
        return pd.Index(["all"])
    return pd.Index(list(spec.levels), name=spec.treatment, tupleize_cols=False)


def _statistics(analysis: Analysis, rows: list[int]) -> dict[str, Any]:
    """The columns statistic, df and pvalue for some rows. A z is squared to give a chi-squared."""
    all_rows, values = analysis.partition.rows, analysis.partition.observed
    return {
        "statistic": np.array([values[i] ** 2 if all_rows[i].signed else values[i] for i in rows]),
        "df": np.array([all_rows[i].df for i in rows], dtype=np.int64),
        "pvalue": analysis.tails[BOTH, rows],
    }


def _methods(analysis: Analysis, rows: list[int]) -> dict[str, Any]:
    """The column method for some rows, and pvalue_se if the fit has Monte Carlo p-values."""
    columns: dict[str, Any] = {"method": [analysis.methods[i] for i in rows]}
    if "montecarlo" in analysis.methods:
        columns["pvalue_se"] = standard_errors(analysis, analysis.tails[BOTH, rows], rows)
    return columns


def in_order(labels: list[tuple[str, str]], names: list[str]) -> pd.MultiIndex:
    """Make a MultiIndex of ``labels`` whose codes are sorted.

    pandas can warn when a row is looked up in an index whose codes are not sorted.
    """
    first = list(dict.fromkeys(label[0] for label in labels))
    second = sorted(dict.fromkeys(label[1] for label in labels), key=lambda x: x == "remainder")
    codes = [[first.index(a) for a, _ in labels], [second.index(b) for _, b in labels]]
    return pd.MultiIndex([first, second], codes, names=names)
