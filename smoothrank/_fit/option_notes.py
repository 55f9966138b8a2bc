"""The notes on a fit that come from its design and its options.

Each private function yields the notes on one subject, and yields nothing if they do not apply.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._design.spec import PAIRED
from .._design.study import rounding_note
from .._engine.null.tails import BOTH
from .._engine.partition.ties import OWN_VARIANCE
from .._messages import counted, in_words
from .._notes import Note
from .analysis import Analysis, seed_ending
from .confounding import location_sentence, misleading, spread_advice
from .engine_setup import has_total
from .small_samples import could_change, small_sample_notes

_VARIANCES = {
    "daniel": "the variance of untied ranks",
    "statxact": "the variance of untied ranks, without the completely tied blocks",
    "conover": "one variance, pooled over the blocks",
}


def fit_notes(analysis: Analysis) -> tuple[Note, ...]:
    sources = (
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
    return tuple(note for source in sources for note in source(analysis))


def _rounding(analysis: Analysis) -> Iterator[Note]:
    """A note if two responses are so close that they may differ only by rounding error."""
    layout, near = analysis.study.layout, analysis.study.scale.near
    if near is not None and analysis.options.on_ranks and layout.n_blocks > 1:
        # Ranks are taken within blocks, so two close values matter only if they are in the same
        # block.
        chain = np.ones(layout.n_categories, dtype=np.int64)
        chain[near + 1] = 0
        cluster = np.cumsum(chain)[layout.run_category]
        together = cluster[1:] == cluster[:-1]
        together[layout.block_runs[1:-1] - 1] = False
        near = layout.run_category[:-1][together]
    if near is not None and len(near):
        yield rounding_note(analysis.study.scale, near.min())


def _design(analysis: Analysis) -> Iterator[Note]:
    """Notes on a design that is disconnected, or whose table is too large for a total row."""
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
            f"The design is disconnected: the treatments fall into {t - rank} sets, and no block "
            "in which the response varies has treatments from two of the sets. Treatments are "
            f"compared only within their own set, so the test has {counted(rank, 'degree')} of "
            f"freedom, not {t - 1}.",
        )
    if partition.total is None and has_total(analysis.study, analysis.options, analysis.scores):
        yield Note(
            "no-total",
            "The rows for the total and the residual are left out, because the table of counts is "
            "too large to test as a whole. The other rows are not affected.",
        )


def _ties(analysis: Analysis) -> Iterator[Note]:
    """A note if ``ties`` chooses another variance than each block's own."""
    ties = analysis.options.ties
    if ties not in OWN_VARIANCE:
        effect = "Other rows are unchanged, and the rows need not add up to the total."
        yield Note(
            "tie-variant",
            f"With ties={ties!r} the location rows use {_VARIANCES[ties]}. "
            + (
                effect
                if analysis.study.spec.has_ties
                else "These data have no ties, so that changes nothing."
            ),
        )


def _zeros(analysis: Analysis) -> Iterator[Note]:
    """A note on the pairs whose difference is zero, and on what the test does with them."""
    layout, options = analysis.study.layout, analysis.options
    if options.scores != "signed-ranks" and analysis.study.spec.family != PAIRED:
        return
    is_pair = layout.block_size == 2
    if zeros := int(layout.over_blocks(is_pair & (layout.distinct == 1))):
        handling = "Such pairs count for neither side."
        if options.scores == "signed-ranks":
            handling = "Such pairs are dropped before ranking. To rank them too, use zeros='pratt'."
        if options.zeros == "pratt":
            handling = (
                "Such pairs are ranked with the others, and then given no sign (Pratt's method)."
            )
        yield Note(
            "zero-differences",
            f"In {zeros:,} of the {int(layout.over_blocks(is_pair)):,} pairs the difference is "
            f"zero. {handling}",
        )


def _closed_gap(analysis: Analysis) -> Iterator[Note]:
    """A note if scores='integers' skips an empty category between two that occur."""
    slots = analysis.study.scale.slots
    if (
        analysis.options.scores == "integers"
        and slots is not None
        and np.ptp(slots) >= len(slots) > 2
    ):
        yield Note(
            "empty-category",
            "A category of the response has no observations, so it gets no score, and the other "
            f"categories are scored 1 to {len(slots)}. To keep a gap for the empty category, use "
            f"scores={sorted((slots + 1).tolist())}.",
        )


def _confounding(analysis: Analysis) -> Iterator[Note]:
    if rows := misleading(analysis):
        yield Note(
            "confounded",
            f"{location_sentence(analysis)} A difference in location can by itself make the "
            f"later rows of the table ({in_words(rows)}) significant. Those rows are therefore "
            "confounded with location: they do not show a difference in spread or shape. "
            f"{spread_advice(analysis)}",
        )


def _spread(analysis: Analysis) -> Iterator[Note]:
    """Notes on the accuracy of a test of ``spread(y)``."""
    study = analysis.study
    if not study.spread:
        return
    if analysis.options.method != "asymptotic":
        yield Note(
            "spread-permuted",
            "In a test of spread, permutation p-values are approximate, even those that are "
            "called exact. The test uses each value's distance from its group's median, and the "
            "medians were estimated from the same data.",
        )
    pvalues = np.array([analysis.pvalue, analysis.tails[BOTH, 0]])
    if study.layout.counts.min() < 10 and could_change(pvalues).any():
        yield Note(
            "spread-small-groups",
            "A group has fewer than 10 observations. Its values then lie too close to their own "
            "median, so p-values for spread may be inaccurate with any method. Report the result "
            "as weak evidence, which needs to be confirmed with larger groups.",
        )
    if analysis.options.scores == "fligner":
        yield Note(
            "fligner-skewed",
            "With skewed responses or ratings, the Fligner-Killeen test finds false differences "
            "too often. For such data, use the default, scores='values'.",
        )


def _resampling(analysis: Analysis) -> Iterator[Note]:
    """A note on how many resamples were drawn, or that ``n_resamples`` was given but not used."""
    options = analysis.options
    if "montecarlo" in analysis.methods:
        subject = "The Monte Carlo p-values"
        if options.method == "exact":
            subject = (
                "Some rows have Monte Carlo p-values, because exact ones would take too long. These"
            )
        ending = seed_ending(analysis.seed)
        n = options.n_resamples
        yield Note(
            "resamples",
            f"{subject} come from {counted(n, 'resample')}, so none is below 1/{n + 1:,}{ending}",
        )
    elif options.method == "asymptotic" and "n_resamples" in options.given and not options.auto:
        yield Note(
            "nothing-resampled",
            "Nothing was resampled, so n_resamples had no effect. It applies only with "
            "method='montecarlo' or 'exact'.",
        )
