"""The notes that apply to one fit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._design.spec import PAIRED
from .._design.study import rounding_note
from .._engine.null.tails import BOTH
from .._engine.partition.ties import OWN_VARIANCE
from .._messages import counted, in_words
from .._notes import Note
from .analysis import Analysis, repeats_them
from .confounding import because, instead, misleading
from .engine_setup import has_total
from .small_samples import could_change, small_sample_notes

_VARIANCES = {
    "daniel": "the variance of untied ranks",
    "statxact": "the variance of untied ranks, without the wholly tied blocks",
    "conover": "one variance, pooled over the blocks",
}


def fit_notes(analysis: Analysis) -> tuple[Note, ...]:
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


def _rounding(analysis: Analysis) -> Iterator[Note]:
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


def _design(analysis: Analysis) -> Iterator[Note]:
    partition, t = analysis.partition, analysis.study.layout.n_treatments
    if analysis.nominal:
        assert partition.total is not None
        full = (t - 1) * (partition.total.columns.n - 1)
        if partition.total.df < full:
            yield Note(
                "disconnected",
                "The blocks do not connect every treatment and category, so the test has "
                f"{counted(partition.total.df, 'degree')} of freedom, not {full}.",
            )
        return
    rank = partition.components[0].metric.rank
    if rank < t - 1:
        yield Note(
            "disconnected",
            f"The design is disconnected: the treatments fall into {t - rank} sets that share "
            "no block in which the response varies. They are compared within those sets only, "
            f"on {counted(rank, 'degree')} of freedom, not {t - 1}.",
        )
    if partition.total is None and has_total(analysis.study, analysis.options, analysis.scores):
        yield Note(
            "no-total",
            "The total and the residual are left out: the table of counts is too large to test "
            "as a whole. The other rows are not affected.",
        )


def _ties(analysis: Analysis) -> Iterator[Note]:
    ties = analysis.options.ties
    if ties not in OWN_VARIANCE:
        effect = "Other rows are unchanged, and the rows need not add up to the total."
        yield Note(
            "tie-variant",
            f"With ties={ties!r} the location rows use {_VARIANCES[ties]}. "
            + (effect if analysis.study.spec.has_ties else "With no ties, that changes nothing."),
        )


def _zeros(analysis: Analysis) -> Iterator[Note]:
    layout, options = analysis.study.layout, analysis.options
    if options.scores != "signed-ranks" and analysis.study.spec.family != PAIRED:
        return
    whole = layout.block_size == 2
    if zeros := int(layout.over_blocks(whole & (layout.distinct == 1))):
        fate = "Such pairs give no sign."
        if options.scores == "signed-ranks":
            fate = "Such pairs are dropped before ranking; zeros='pratt' ranks them too."
        if options.zeros == "pratt":
            fate = "Such pairs are ranked with the others, and then given no sign (Pratt's method)."
        yield Note(
            "zero-differences",
            f"In {zeros:,} of the {int(layout.over_blocks(whole)):,} pairs the difference is zero. "
            f"{fate}",
        )


def _closed_gap(analysis: Analysis) -> Iterator[Note]:
    slots = analysis.study.scale.slots
    if (
        analysis.options.scores == "integers"
        and slots is not None
        and np.ptp(slots) >= len(slots) > 2
    ):
        yield Note(
            "empty-category",
            "A category of the response is empty, and its gap is closed: the others are scored "
            f"1 to {len(slots)}. To keep the gap, use scores={sorted((slots + 1).tolist())}.",
        )


def _confounding(analysis: Analysis) -> Iterator[Note]:
    if rows := misleading(analysis):
        yield Note(
            "confounded",
            f"{because(analysis)}, so the later rows ({in_words(rows)}) are confounded with "
            "location: a shift alone can make them significant, and they do not show a difference "
            f"in spread or shape. {instead(analysis)}",
        )


def _spread(analysis: Analysis) -> Iterator[Note]:
    study = analysis.study
    if not study.spread:
        return
    if analysis.options.method != "asymptotic":
        yield Note(
            "spread-permuted",
            "For spread, permutation p-values are approximate, even those called exact: the "
            "distances are from medians that were estimated from the same data.",
        )
    pvalues = np.array([analysis.pvalue, analysis.tails[BOTH, 0]])
    if study.layout.counts.min() < 10 and could_change(pvalues).any():
        yield Note(
            "spread-small-groups",
            "A group has under 10 observations, so its median fits it too closely, and "
            "p-values for spread may be inaccurate by any method. Report the verdict as weak "
            "evidence, which larger groups should confirm.",
        )
    if analysis.options.scores == "fligner":
        yield Note(
            "fligner-skewed",
            "With skewed responses or ratings, the Fligner-Killeen test finds false "
            "differences too often. For those use the default, scores='values'.",
        )


def _resampling(analysis: Analysis) -> Iterator[Note]:
    options = analysis.options
    if "montecarlo" in analysis.methods:
        which = "Monte Carlo p-values"
        if options.method == "exact":
            which = "Rows whose exact p-values would take too long have Monte Carlo ones, which"
        seed = repeats_them(analysis.seed)
        n = options.n_resamples
        yield Note(
            "resamples", f"{which} come from {n:,} resamples, so none is below 1/{n + 1:,}{seed}"
        )
    elif options.method == "asymptotic" and "n_resamples" in options.given and not options.auto:
        yield Note(
            "nothing-resampled",
            "Nothing was resampled: n_resamples applies with method='montecarlo' or 'exact'.",
        )
