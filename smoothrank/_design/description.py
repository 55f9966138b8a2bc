"""Each treatment's responses in their own units: n, the quartiles, the ends, the mean and sd."""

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
# The most categories of a rating scale, which are those of a scale from 0 to 10.
_MOST_RATINGS = 11


def are_ratings(n_values: int, nobs: int) -> bool:
    """Whether a response has only a few distinct values, which are often tied."""
    return bool(n_values <= min(_MOST_RATINGS, nobs / 3))


def responses(study: Study) -> Observations:
    """The response as it was given, before any cut, distance or difference was taken."""
    if study.pair is None:
        return study.own or Observations.of(study.plain.layout, study.plain.scale)
    coded, counts = sort_values(np.concatenate(study.pair)), study.pair_counts
    half = np.repeat(np.arange(2, dtype=np.int8), len(study.pair[0]))
    weights = None if counts is None else np.tile(counts, 2)
    scale = Scale("values", coded.labels, zone=study.scale.zone)
    return Observations(half, coded.codes, scale, None, weights)


def higher_shares(study: Study) -> Array:
    """For a response with two values, how often each treatment has the higher one."""
    layout = study.layout
    higher = layout.run_category == (1 if study.quantity.sign > 0 else 0)
    return layout.by_treatment(higher.astype(np.float64)) / layout.counts


def first_places(study: Study) -> Array:
    """How often each treatment has its block's lowest value. A tie shares the place equally."""
    layout = study.layout
    first = np.zeros(len(layout.run_size))
    first[layout.block_runs[:-1]] = 1
    return layout.by_treatment(first / layout.run_size)


def value_counts(data: Observations) -> Array:
    """Treatments x categories. The categories rise, even if the analysis reversed them."""
    c = len(data.scale.labels)
    cells = data.treatment.astype(np.int64) * c + data.category
    counts = np.bincount(cells, data.weights, (int(data.treatment.max()) + 1) * c)
    return counts.astype(np.int64).reshape(-1, c)[:, :: -1 if data.scale.reverse else 1]


def description(data: Observations) -> dict[str, Any]:
    """The columns of ``describe()``. Labels and dates have no mean."""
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
        x = scale.labels.astype(np.float64)[data.category]
        with np.errstate(all="ignore"):
            mean = np.bincount(group, x * weights) / n
            sd = np.sqrt(np.bincount(group, (x - mean[group]) ** 2 * weights) / (n - 1))
    return {"n": n.astype(np.int64), **columns, "mean": mean, "sd": np.where(n > 1, sd, np.nan)}
