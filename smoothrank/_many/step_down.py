"""Westfall and Young's step-down adjustment, in which all responses share each permutation.

Whole rows are permuted within their blocks, which preserves the correlations between the responses.
A missing value moves with its row. Its score is 0, which is the mean of its block.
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
    """Raise SmoothRankError if ``adjust="maxt"`` cannot be used with these responses."""
    special = any(
        term.response.spread
        or term.response.classes
        or getattr(term.response.value, "ordered", True) is not True
        for term in responses.terms
    )
    if shared is None or shared.options is None or special:
        raise SmoothRankError(
            "adjust='maxt' permutes the rows among treatments, and needs one of the scores "
            f"{listing(batch_scores())}. It cannot be used with pairs, one sample, spread(), "
            "quantiles(), unordered categories, covariates, freq_weights or a lazy frame. Use "
            "adjust='holm'."
        )


def step_down(
    responses: Responses, which: Array, shared: Shared, settings: Settings, job: Resampling
) -> Array:
    """Return the adjusted p-values of the responses ``which``, from the permutations of ``job``."""
    treatment, block, y = _units(responses, which, shared, settings)
    design = shared.design(treatment, block)
    parts = (y[:, i : i + design.width] for i in range(0, y.shape[1], design.width))
    scores = np.hstack([batch.centred_scores(design, part, part == part) for part in parts])
    forms = batch.forms(design, scores, None)
    observed = outward(forms.statistic((design.by_treatment @ scores)[None])[0], design.tail)
    # Sort from the weakest evidence to the strongest, so that a running maximum covers each
    # response and all the weaker ones.
    order = np.argsort(observed, kind="stable")
    scores, threshold = scores[:, order], (observed - slack(observed))[order]
    forms = batch.forms(design, scores, None)

    def count(sums: Array) -> Array:
        values = outward(forms.statistic(sums), design.tail)
        return np.count_nonzero(np.maximum.accumulate(values, axis=1) >= threshold, axis=0)

    layout = layout_of_rows(design)
    features = Features.of(scores[layout.run_category], None, layout.n_treatments)
    n_as_extreme = sum(resamples(find_patterns(layout, True), features, job, count, data=layout))
    adjusted = np.empty(len(which))
    adjusted[order] = np.maximum.accumulate((np.asarray(n_as_extreme) + 1)[::-1])[::-1] / (
        job.n + 1
    )
    return adjusted


def _units(
    responses: Responses, which: Array, shared: Shared, settings: Settings
) -> tuple[Array, Array, Array]:
    """Return the treatment, the block and the values of each unit that is permuted.

    A unit is a row. If replicates are combined, it is a cell: one treatment in one block. The
    values are an array of units x the responses ``which``.
    """
    assert shared.options is not None
    t, rows = len(shared.study.spec.levels), len(shared.rows)
    treatment, block, unit = shared.treatment, shared.block, np.arange(rows)
    if settings.handling.replicates != "keep":
        cells = sort_values(block * t + treatment)
        unit, (block, treatment) = cells.codes, np.divmod(cells.labels, t)
        block = block * shared.study.blocked
    y, remaining = np.full((len(block), len(which)), np.nan), np.ones(len(which), dtype=bool)
    numeric = np.flatnonzero(np.isin(which, plain_numbers(responses)))
    if (
        settings.handling.replicates == "keep"
        and settings.handling.missing != "drop-blocks"
        and len(numeric)
    ):
        y[:, numeric] = responses.numbers(which[numeric])[shared.rows]
        remaining[numeric] = unusual(
            responses, which[numeric], y[:, numeric], shared.options.scores
        )
    for j in np.flatnonzero(remaining):
        formula, source = responses.one(which[j])
        kept = select_rows(formula, source, settings.handling.missing)
        positions = (
            np.arange(rows)
            if kept.positions is None
            else np.searchsorted(shared.rows, kept.positions)
        )
        category, scale, _ = categorise(kept.response, kept.kept, source)
        units = sort_values(unit[positions])
        if settings.handling.replicates != "keep":
            blocks = sort_values(shared.block[positions]).codes
            data = Observations(shared.treatment[positions], category, scale, blocks, None)
            category, scale = cell_responses(data, settings.handling.replicates, units.codes)
        numbers = scale.numbers() if shared.options.scores == "values" else None
        values = category if numbers is None else (numbers / np.abs(numbers).max())[category]
        y[:, j] = np.nan
        y[units.labels, j] = values * (-1.0 if formula.response.reverse else 1.0)
    return treatment, block, y
