"""Signed ranks, Quade's scores and aligned ranks: the ones that use the sizes of differences."""

from __future__ import annotations

from .._arrays import Array
from .._design.rounding import tie_within
from .._design.spec import Study
from .._engine.scores import across_blocks
from .._errors import DataError, SmoothRankError

BLOCK_SCORES = ("signed-ranks", "quade", "aligned")
ZEROS = ("drop", "pratt")


def check_design(study: Study, name: str) -> None:
    """Raise unless the design has what these scores need."""
    layout = study.layout
    if not study.blocked or layout.repeats > 1:
        raise SmoothRankError(
            f"scores={name!r} needs the responses in each block. Write 'y ~ g | block', or "
            "'Pair(after, before) ~ 1' for two columns."
        )
    if name == "signed-ranks" and layout.n_treatments > 2:
        raise SmoothRankError(
            f"scores='signed-ranks' is for two treatments, and there are {layout.n_treatments}. "
            "Use scores='quade' for all of them at once, or pairwise(test='wilcoxon') for each "
            "pair."
        )
    if name == "signed-ranks" and study.has_repeats:
        raise DataError(
            "Signed ranks need one difference in each block, but some blocks repeat a treatment. "
            "Use replicates='mean' or 'median'; for strata, keep the default scores."
        )


def run_scores(study: Study, name: str, zeros: str) -> Array:
    """Each run's score, centred in its block. A block of one observation takes no rank."""
    layout = study.layout
    if name == "aligned":
        return _aligned(study)
    ranked = (
        layout.distinct > 1 if name == "signed-ranks" and zeros == "drop" else layout.block_size > 1
    )
    ends = (
        layout.run_category[layout.block_runs[:-1]],
        layout.run_category[layout.block_runs[1:] - 1],
    )
    if study.pair is not None:
        # Its categories are the differences, already in order and already tied.
        ranges = ends[1] - ends[0]
    else:
        x, error = measured(study, f"scores={name!r}")
        ranges = tie_within(x[ends[1]] - x[ends[0]], error[ends[0]] + error[ends[1]]).codes
    return across_blocks.weighted_ranks(layout, across_blocks.pooled_midranks(ranges, ranked))


def measured(study: Study, purpose: str, option: str = "scores='ranks'") -> tuple[Array, Array]:
    """Each category's number, as the formula writes the response, and its rounding error."""
    cure = f"The sign test, or Friedman's, needs only an order: use {option}."
    x, error = study.scale.measurements(purpose, cure)
    return -x if study.scale.reverse else x, error


def _aligned(study: Study) -> Array:
    layout = study.layout
    x, error = (each[layout.run_category] for each in measured(study, "scores='aligned'"))
    k, size = layout.spread(layout.block_size), layout.run_size
    x = x - layout.spread(x[layout.block_runs[:-1]])
    # One division, last, so that whole numbers tie exactly.
    aligned = (k * x - layout.spread(layout.by_block(x * size))) / k
    error = error + layout.spread(layout.by_block(error * size)) / k
    ranks = across_blocks.pooled_midranks(tie_within(aligned, error).codes, size * (k > 1))
    return across_blocks.centred(layout, ranks)
