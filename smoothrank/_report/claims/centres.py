"""The centre (typical value) of each treatment, in the quantity that the test compared."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._design.description import description, higher_shares, responses
from ..._design.spec import Study
from ..._fit.analysis import Analysis
from .records import CentreKind, Centres


def centres(analysis: Analysis) -> Centres:
    """Return the centre of each treatment, from the observations that the test used."""
    study, quantity = analysis.study.compared, analysis.quantity
    layout, scores = study.layout, analysis.category_scores
    if quantity.kind == "share":
        shares = tuple(higher_shares(study).tolist())
        return Centres("share", shares, shares, tuple(int(n) for n in layout.counts))
    if quantity.kind == "spread":
        return _means(study, "mean distance", study.scale.labels[layout.run_category])
    if quantity.kind == "score" and scores is not None:
        sign = -1 if quantity.falling_scores else 1
        return _means(study, "mean score", scores[layout.run_category], sign)
    if study.handling.ranked_blanks or quantity.ranking:
        # A ranked blank has no value, so it cannot be a median. For ballots, the mean rank is more
        # usual than the median.
        return _means(study, "mean rank", layout.midranks(), quantity.sign)
    data = responses(study)
    described = description(data)
    counts = tuple(described["n"].tolist())
    if quantity.kind == "mean" and not np.isnan(described["mean"]).any():
        means = tuple(described["mean"].tolist())
        return Centres("mean", means, means, counts, tuple(described["sd"].tolist()))
    medians = described["median"]
    # The order of labels is that of their ranks. Numbers, dates and durations can be sorted
    # directly.
    heights = medians
    if data.scale.kind == "labels" and not all(isinstance(x, float) for x in medians):
        heights = _places(medians, data.scale.index()[:: -1 if data.scale.reverse else 1])
    order = pd.Series(heights).rank()
    return Centres("median", tuple(medians), tuple(order), counts)


def _means(study: Study, kind: CentreKind, per_run: Array, sign: int = 1) -> Centres:
    """Return each treatment's mean of ``per_run``, which has a value for each run of the layout.

    ``sign`` is -1 if a larger mean corresponds to a lower value of the quantity.
    """
    layout, per_run = study.layout, per_run.astype(np.float64)
    means = layout.by_treatment(per_run) / layout.counts
    deviations = per_run[layout.cell_run] - means[layout.cell_treatment]
    squares = np.bincount(layout.cell_treatment, layout.cell_count * deviations**2)
    return Centres(
        kind=kind,
        values=tuple(means.tolist()),
        heights=tuple(float(f"{sign * x:.12g}") for x in means),
        counts=tuple(int(n) for n in layout.counts),
        spreads=tuple(np.sqrt(squares / layout.counts).tolist()),
    )


def _places(medians: list[object], rising: pd.Index) -> list[float]:
    """Return the position of each median among the labels ``rising``, which go from low to high.

    A scale can have both numbers and words, such as "<0.5". A median that lies between two of its
    numbers is not one of the labels. It is placed just after the last number that is below it.
    """
    places = {label: float(i) for i, label in enumerate(rising)}
    numbers = {x: i for x, i in places.items() if isinstance(x, int | float)}

    def between(median: float) -> float:
        below = max(x for x in numbers if x < median)
        above = min(x for x in numbers if x > median)
        return numbers[below] + (median - below) / (above - below)

    return [places[x] if x in places else between(x) for x in medians]  # type: ignore[arg-type]
