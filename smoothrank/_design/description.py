"""Descriptive statistics for each treatment, in the units of the response.

They include the sample size, the quartiles, the minimum and maximum, the mean and the standard
deviation.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._arrays import Array
from .codes import sort_values
from .medians import quantiles
from .observations import Observations
from .response import Scale
from .spec import Study

_SHARES = {"median": 0.5, "q1": 0.25, "q3": 0.75, "min": 0.0, "max": 1.0}
# The largest number of categories in a rating scale. A scale from 0 to 10 has this many.
_MOST_RATINGS = 11


def are_ratings(n_values: int, nobs: int) -> bool:
    """Whether a response has only a few distinct values, which are often tied."""
    return bool(n_values <= min(_MOST_RATINGS, nobs / 3))


def responses(study: Study) -> Observations:
    """Return the original responses, before any classes, distances or differences were computed."""
    if study.pair is None:
        return study.original or Observations.of(study.plain.layout, study.plain.scale)
    coded, counts = sort_values(np.concatenate(study.pair)), study.pair_counts
    half = np.repeat(np.arange(2, dtype=np.int8), len(study.pair[0]))
    weights = None if counts is None else np.tile(counts, 2)
    scale = Scale("values", coded.labels, zone=study.scale.zone)
    return Observations(half, coded.codes, scale, None, weights)


def higher_shares(study: Study) -> Array:
    """For a response with two values, return each treatment's proportion of the higher value."""
    layout = study.layout
    higher = layout.run_category == (1 if study.quantity.sign > 0 else 0)
    return layout.by_treatment(higher.astype(np.float64)) / layout.counts


def first_places(study: Study) -> Array:
    """Count how often each treatment has the lowest value in its block.

    If several observations tie for the lowest value, each gets an equal fraction of the count.
    """
    layout = study.layout
    first = np.zeros(len(layout.run_size))
    first[layout.block_runs[:-1]] = 1
    return layout.by_treatment(first / layout.run_size)


def value_counts(data: Observations) -> Array:
    """Return a table of counts with a row for each treatment and a column for each category.

    The categories are in ascending order, even if the analysis reversed them.
    """
    c = len(data.scale.labels)
    cells = data.treatment.astype(np.int64) * c + data.category
    counts = np.bincount(cells, data.weights, (int(data.treatment.max()) + 1) * c)
    return counts.astype(np.int64).reshape(-1, c)[:, :: -1 if data.scale.reverse else 1]


def description(data: Observations) -> dict[str, Any]:
    """Return the columns of ``describe()``. The mean and sd are NaN for text labels and dates."""
    scale, group, weights = (
        data.scale,
        data.treatment,
        1.0 if data.weights is None else data.weights,
    )
    n = np.bincount(group, data.weights)
    columns = dict(zip(_SHARES, quantiles(data, list(_SHARES.values())), strict=True))
    mean = sd = np.full(len(n), np.nan)
    numeric = scale.labels.dtype.kind not in "mM" and (
        scale.kind == "values" or scale.has_numbers_as_labels
    )
    if numeric:
        values = scale.labels.astype(np.float64)[data.category]
        with np.errstate(all="ignore"):
            mean = np.bincount(group, values * weights) / n
            sd = np.sqrt(np.bincount(group, (values - mean[group]) ** 2 * weights) / (n - 1))
    return {"n": n.astype(np.int64), **columns, "mean": mean, "sd": np.where(n > 1, sd, np.nan)}
