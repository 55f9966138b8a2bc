"""Westfall and Young's step-down adjustment, with one permutation shared by all responses.

Whole rows are permuted inside their blocks, which keeps the responses' correlations. A missing
value moves with its row and scores 0, the mean of its block.
"""

from __future__ import annotations

import numpy as np

from .._arrays import Array
from .._design.codes import sort_values
from .._design.observations import Observations
from .._design.replicates import cell_responses
from .._design.response import categorise
from .._design.rows import select_rows
from .._engine import batch
from .._engine.null.features import Features
from .._engine.null.montecarlo.chooser import Resampling, resamples
from .._engine.null.patterns import find_patterns
from .._engine.null.tails import outward, slack
from .._errors import SmoothRankError
from .._messages import listing
from .headlines import plain_numbers, unusual
from .permutations import layout_of_rows
from .responses import Responses
from .shared import Settings, Shared, batch_scores


def check_step_down(responses: Responses, shared: Shared | None) -> None:
    special = any(
        x.response.spread
        or x.response.classes
        or getattr(x.response.value, "ordered", True) is not True
        for x in responses.terms
    )
    if shared is None or shared.options is None or special:
        raise SmoothRankError(
            "adjust='maxt' permutes the rows among treatments, on one of the scores "
            f"{listing(batch_scores())}. It does not take pairs, one sample, spread(), "
            "quantiles(), unordered categories, covariates, freq_weights or a lazy frame. Use "
            "adjust='holm'."
        )


def step_down(
    responses: Responses, which: Array, shared: Shared, settings: Settings, job: Resampling
) -> Array:
    """The adjusted p-values of some responses."""
    treatment, block, y = _units(responses, which, shared, settings)
    design = shared.design(treatment, block)
    parts = (y[:, i : i + design.width] for i in range(0, y.shape[1], design.width))
    scores = np.hstack([batch.centred_scores(design, part, part == part) for part in parts])
    forms = batch.forms(design, scores, None)
    observed = outward(forms.statistic((design.by_treatment @ scores)[None])[0], design.tail)
    # From the weakest up, so that a running maximum covers each response and all weaker ones.
    order = np.argsort(observed, kind="stable")
    scores, bar = scores[:, order], (observed - slack(observed))[order]
    forms = batch.forms(design, scores, None)

    def count(sums: Array) -> Array:
        values = outward(forms.statistic(sums), design.tail)
        return np.count_nonzero(np.maximum.accumulate(values, axis=1) >= bar, axis=0)

    layout = layout_of_rows(design)
    features = Features.of(scores[layout.run_category], None, layout.n_treatments)
    beaten = sum(resamples(find_patterns(layout, True), features, job, count, data=layout))
    adjusted = np.empty(len(which))
    adjusted[order] = np.maximum.accumulate((np.asarray(beaten) + 1)[::-1])[::-1] / (job.n + 1)
    return adjusted


def _units(
    responses: Responses, which: Array, shared: Shared, settings: Settings
) -> tuple[Array, Array, Array]:
    """The treatment, the block and the responses of each row, or with replicates of each cell."""
    assert shared.options is not None
    t, rows = len(shared.study.spec.levels), len(shared.rows)
    treatment, block, unit = shared.treatment, shared.block, np.arange(rows)
    if settings.handling.replicates != "keep":
        cells = sort_values(block * t + treatment)
        unit, (block, treatment) = cells.codes, np.divmod(cells.labels, t)
        block = block * shared.study.blocked
    y, left = np.full((len(block), len(which)), np.nan), np.ones(len(which), dtype=bool)
    quick = np.flatnonzero(np.isin(which, plain_numbers(responses)))
    if (
        settings.handling.replicates == "keep"
        and settings.handling.missing != "drop-blocks"
        and len(quick)
    ):
        y[:, quick] = responses.numbers(which[quick])[shared.rows]
        left[quick] = unusual(responses, which[quick], y[:, quick], shared.options.scores)
    for j in np.flatnonzero(left):
        formula, source = responses.one(which[j])
        kept = select_rows(formula, source, settings.handling.missing)
        at = (
            np.arange(rows)
            if kept.positions is None
            else np.searchsorted(shared.rows, kept.positions)
        )
        category, scale, _ = categorise(kept.response, kept.kept, source)
        units = sort_values(unit[at])
        if settings.handling.replicates != "keep":
            blocks = sort_values(shared.block[at]).codes
            data = Observations(shared.treatment[at], category, scale, blocks, None)
            category, scale = cell_responses(data, settings.handling.replicates, units.codes)
        numbers = scale.numbers() if shared.options.scores == "values" else None
        values = category if numbers is None else (numbers / np.abs(numbers).max())[category]
        y[:, j] = np.nan
        y[units.labels, j] = values * (-1.0 if formula.response.reverse else 1.0)
    return treatment, block, y
