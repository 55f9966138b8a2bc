"""The notes that apply to one fit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._design.spec import PAIRED
from .._design.study import rounding_note
from .._engine.partition.ties import OWN_VARIANCE
from .._messages import in_words
from .analysis import Analysis
from .confounding import confounded, instead
from .engine_setup import has_total
from .options import RESAMPLES
from .small_samples import small_sample_notes

_VARIANCES = {
    "daniel": "the variance of untied ranks",
    "statxact": "the variance of untied ranks, without the wholly tied blocks",
    "conover": "one variance, pooled over the blocks",
}


def fit_notes(analysis: Analysis) -> tuple[str, ...]:
    kinds = (
        _rounding,
        _design,
        _zeros,
        _closed_gap,
        _ties,
        _confounding,
        _spread,
        small_sample_notes,
        _resampling,
    )
    return tuple(note for kind in kinds for note in kind(analysis))


def _rounding(analysis: Analysis) -> Iterator[str]:
    layout, near = analysis.study.layout, analysis.study.scale.near
    if near is not None and analysis.options.on_ranks and layout.n_blocks > 1:
        # Ranks are taken inside blocks, so only a pair that shares one matters.
        chain = np.ones(layout.n_categories, dtype=np.int64)
        chain[near + 1] = 0
        cluster = np.cumsum(chain)[layout.run_category]
        together = cluster[1:] == cluster[:-1]
        together[layout.block_runs[1:-1] - 1] = False
        near = layout.run_category[:-1][together]
    if near is not None and len(near):
        yield rounding_note(analysis.study.scale, near.min())


def _design(analysis: Analysis) -> Iterator[str]:
    partition, t = analysis.partition, analysis.study.layout.n_treatments
    if partition.scores is None:
        assert partition.total is not None
        full = (t - 1) * (partition.total.columns.n - 1)
        if partition.total.df < full:
            yield (
                "The blocks do not connect every treatment and category, so the test has "
                f"{partition.total.df} degrees of freedom, not {full}."
            )
        return
    rank = partition.components[0].metric.rank
    if rank < t - 1:
        yield (
            f"The design is disconnected: the treatments fall into {t - rank} sets that share no "
            f"block in which the response varies. They are compared within those sets only, on "
            f"{rank} degrees of freedom, not {t - 1}."
        )
    if partition.total is None and has_total(analysis.study, analysis.options, partition.scores):
        yield (
            "The total and the residual are left out: the table of counts is too large to test "
            "as a whole. The other rows are not affected."
        )


def _ties(analysis: Analysis) -> Iterator[str]:
    ties = analysis.options.ties
    if ties not in OWN_VARIANCE:
        effect = "Other rows are unchanged, and the rows need not add up to the total."
        yield (
            f"With ties={ties!r} the location rows use {_VARIANCES[ties]}. "
            + (effect if analysis.study.spec.has_ties else "With no ties, that changes nothing.")
        )


def _zeros(analysis: Analysis) -> Iterator[str]:
    layout, options = analysis.study.layout, analysis.options
    if options.scores != "signed-ranks" and analysis.study.spec.family != PAIRED:
        return
    whole = layout.block_size == 2
    if zeros := int((whole & (layout.distinct == 1)).sum()):
        fate = "They give no sign."
        if options.scores == "signed-ranks":
            fate = "They are dropped before ranking; zeros='pratt' ranks them too."
        if options.zeros == "pratt":
            fate = "They are ranked with the others, and then given no sign (Pratt's method)."
        yield f"In {zeros:,} of the {int(whole.sum()):,} pairs the difference is zero. {fate}"


def _closed_gap(analysis: Analysis) -> Iterator[str]:
    slots = analysis.study.scale.slots
    if (
        analysis.options.scores == "integers"
        and slots is not None
        and np.ptp(slots) >= len(slots) > 2
    ):
        yield (
            "A category of the response is empty, and its gap is closed: the others are scored 1 "
            f"to {len(slots)}. To keep the gap, use scores={sorted((slots + 1).tolist())}."
        )


def _confounding(analysis: Analysis) -> Iterator[str]:
    if rows := confounded(analysis):
        yield (
            f"Location differs, so the later rows ({in_words(rows)}) are confounded with it: a "
            "shift alone can make them significant, and they do not show a difference in spread "
            f"or shape. {instead(analysis)}"
        )


def _spread(analysis: Analysis) -> Iterator[str]:
    study = analysis.study
    if not study.spread:
        return
    if analysis.options.method != "asymptotic":
        yield (
            "For spread, permutation p-values are approximate, even those called exact: the "
            "distances are from medians that were estimated from the same data."
        )
    if study.layout.counts.min() < 10:
        yield (
            "A group has under 10 observations, so its median fits it too closely, and p-values "
            "for spread may be inaccurate by any method."
        )
    if analysis.options.scores == "fligner":
        yield (
            "With skewed responses or ratings, the Fligner-Killeen test finds false differences "
            "too often. For those use the default, scores='values'."
        )


def _resampling(analysis: Analysis) -> Iterator[str]:
    options = analysis.options
    if "montecarlo" in analysis.methods:
        which = "Monte Carlo p-values"
        if options.method == "exact":
            which = "Rows whose exact p-values would take too long have Monte Carlo ones, which"
        seed = "" if analysis.seed is None else f"; rng={analysis.seed} repeats them"
        n = options.n_resamples
        yield f"{which} come from {n:,} resamples, so none is below 1/{n + 1:,}{seed}."
    elif options.method == "asymptotic" and options.n_resamples != RESAMPLES and not options.auto:
        yield "Nothing was resampled: n_resamples applies with method='montecarlo' or 'exact'."
