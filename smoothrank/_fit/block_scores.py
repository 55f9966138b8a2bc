"""Scores that use the sizes of the differences within blocks, and not only their order.

These are signed ranks, Quade's scores and aligned ranks. The residual ranks of a fit with
covariates are here too. Each scoring function gives one score for each run of the layout.
"""

from __future__ import annotations

from .._arrays import Array
from .._design.rounding import tie_within
from .._design.spec import Study
from .._engine.scores import across_blocks
from .._errors import DataError, SmoothRankError


def signed_ranks(study: Study, zeros: str) -> Array:
    """Wilcoxon's signed-rank scores.

    They equal Quade's scores for two treatments, after any zero differences are dropped.
    """
    layout = study.layout
    if layout.n_treatments > 2:
        raise SmoothRankError(
            f"scores='signed-ranks' is for two treatments, and there are {layout.n_treatments}. "
            "Use scores='quade' for all of them at once, or pairwise(test='wilcoxon') for each "
            "pair."
        )
    if study.has_repeats:
        raise DataError(
            "Signed ranks need one difference in each block, but some blocks repeat a treatment. "
            "Use replicates='mean' or 'median'; for strata, keep the default scores."
        )
    ranked = layout.distinct > 1 if zeros == "drop" else layout.block_size > 1
    return _by_range(study, "signed-ranks", ranked)


def quade(study: Study, zeros: str) -> Array:
    """Quade's (1979) scores. A block with only one observation is not ranked."""
    return _by_range(study, "quade", study.layout.block_size > 1)


def _by_range(study: Study, name: str, ranked: Array) -> Array:
    """Each run's centred rank, times the rank of its block's range among the ``ranked`` blocks."""
    layout = study.layout
    low = layout.run_category[layout.block_runs[:-1]]
    high = layout.run_category[layout.block_runs[1:] - 1]
    if study.pair is not None:
        # For a pair of numbers, the categories are the differences. They are already sorted, and
        # equal ones are already merged.
        ranges = high - low
    else:
        numbers, error = measured(study, f"scores={name!r}")
        ranges = tie_within(numbers[high] - numbers[low], error[low] + error[high]).codes
    ranked = ranked if layout.frequency is None else ranked * layout.frequency
    return across_blocks.weighted_ranks(layout, across_blocks.pooled_midranks(ranges, ranked))


_ORDER_ONLY = "the sign test or Friedman's test, with scores='ranks'"


def measured(study: Study, purpose: str, option: str = _ORDER_ONLY) -> tuple[Array, Array]:
    """Each category's number, with the sign that the formula gives it, and its rounding error.

    It raises DataError if the response has no usable numbers. In that message, ``purpose`` names
    what needs the numbers, and ``option`` names what the user can choose instead.
    """
    advice = f"Use {option}, which needs only the order of the responses."
    numbers, error = study.scale.measurements(purpose, advice)
    return -numbers if study.scale.reverse else numbers, error


def aligned(study: Study, zeros: str) -> Array:
    """Hodges and Lehmann's (1962) ranks over all blocks, after each block's mean is subtracted."""
    layout = study.layout
    values, error = (each[layout.run_category] for each in measured(study, "scores='aligned'"))
    k, size = layout.spread(layout.block_size), layout.run_size
    values = values - layout.spread(values[layout.block_runs[:-1]])
    # The only division comes last, so that whole numbers give exact ties.
    centred = (k * values - layout.spread(layout.by_block(values * size))) / k
    error = error + layout.spread(layout.by_block(error * size)) / k
    ranks = across_blocks.pooled_midranks(
        tie_within(centred, error).codes, layout.run_weight * (k > 1)
    )
    return across_blocks.centred(layout, ranks)


def residuals(study: Study, zeros: str) -> Array:
    """Quade's (1967) scores: the residuals of the response's ranks, given the covariates' ranks."""
    assert study.covariates is not None
    return across_blocks.centred(study.layout, study.covariates.residuals)
