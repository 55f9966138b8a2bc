"""The notes of a fit with several factors.

tests/benchmarks/factorial.py checks by simulation where they must appear.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._arrays import Array
from .._design.factorial.study import FactorialStudy
from .._design.spec import REPEATED
from .._fit.analysis import ALPHA
from .._fit.small_samples import could_change
from .._messages import in_words
from .._notes import Note, gravest_first
from .effects import FactorialFit
from .tests import Test, term_tests, trend_tests

# The cells count as small if the smallest one has fewer observations than this. The first limit is
# for cells of unequal size, and the second is for cells of equal size.
SMALL, _SMALL_IF_EQUAL = 15, 3
# A term's variance has collapsed if it is below this share of its variance under
# `FactorialFit.plain`.
_COLLAPSED = 0.2


def factorial_notes(fit: FactorialFit) -> tuple[Note, ...]:
    terms = term_tests(fit)
    tests = [*terms, *trend_tests(fit)]
    fit_notes = (
        *_rank_scale(fit, tests, terms),
        *overlap_notes(tests),
        *_zero_error(fit),
        *_small(fit, tests),
    )
    return gravest_first([*fit.study.notes, *fit_notes, *_unequal_plots(fit, tests)])


def strong_parts(test: Test, tests: list[Test]) -> bool:
    """Whether at least two of the factors in an interaction have strong main effects.

    A main effect is strong if p <= 0.001. If the interaction is significant, every significant main
    effect counts as strong, because it may be the cause of the interaction on ranks.
    """
    strong = ALPHA if test.pvalue <= ALPHA else 0.001
    return sum(x.pvalue <= strong for x in tests if len(x.term) == 1 and x.term[0] in test.term) > 1


def _rank_scale(fit: FactorialFit, tests: list[Test], terms: list[Test]) -> Iterator[Note]:
    """A note on the significant interactions that may exist only on the scale of ranks."""
    suspect = (test.name for test in tests if test.pvalue <= ALPHA and strong_parts(test, terms))
    if names := list(dict.fromkeys(suspect)):
        yield Note(
            "rank-interaction",
            f"Do not report {in_words(names)} as an interaction in the units of "
            f"{fit.study.spec.response}. The ranks can show an interaction even if the measured "
            "values have none. To judge that, compare the medians of the cells in res.describe().",
        )


def overlap_notes(tests: list[Test]) -> Iterator[Note]:
    """The notes on terms whose estimated variance is zero or very small."""

    def names(chosen: list[Test]) -> str:
        return in_words(list(dict.fromkeys(test.name for test in chosen)))

    untested = [test for test in tests if np.isnan(test.statistic)]
    tested = [test for test in tests if test not in untested]
    if untested:
        yield Note(
            "untested-term",
            f"There is no test of {names(untested)}, or of one of its trends. Every subject shows "
            "the same pattern of ranks, so there is no error variance for the test.",
        )
    if zero_variance := [test for test in tested if test.kept == 0]:
        yield Note(
            "no-overlap",
            f"The cells do not overlap, so the default variance of {names(zero_variance)} is "
            "zero. The test uses the variance of hypothesis='distributions' instead.",
        )
    if collapsed := [test for test in tested if 0 < test.kept < _COLLAPSED]:
        yield Note(
            "collapsed-variance",
            f"The cells barely overlap, so the estimated variance of {names(collapsed)} is very "
            "small, and the statistic is too large. Use hypothesis='distributions'.",
        )


def _zero_error(fit: FactorialFit) -> Iterator[Note]:
    if fit.hypothesis and not fit.variance_of(np.eye(len(fit.effects))).all():
        yield Note(
            "zero-error",
            "A cell whose values do not overlap those of any other cell has a standard error of "
            "zero. That does not mean that its effect is known exactly. Report its interval, "
            "which allows for the size of the cell, and do not report its standard error.",
        )


def has_small_cells(fit: FactorialFit) -> bool:
    """Whether some cell is too small for a test that estimates each cell's own variance."""
    least = SMALL if np.ptp(fit.counts) else _SMALL_IF_EQUAL
    return bool(not fit.pools and fit.counts.min() < least)


def may_be_false(fit: FactorialFit, pvalue: Array, level: Array | float = ALPHA) -> Array:
    """Which p-values may be significant only because the cells are small."""
    return has_small_cells(fit) & (pvalue <= level) & could_change(pvalue, level)


def has_unequal_whole_plots(fit: FactorialFit) -> bool:
    """Whether one group has about 1.5 times as many whole plots as another, or more.

    A pooled error can then be too small for a comparison of subplots in the smaller groups.
    """
    return fit.cell_shares is not None and bool(
        fit.cell_shares.max() > 1.49 * fit.cell_shares.min()
    )


def crosses_strata(study: FactorialStudy, term: tuple[int, ...]) -> bool:
    """Whether a term has factors of both the whole plots and the subplots."""
    return not (set(term).isdisjoint(study.within) or set(term).isdisjoint(study.between))


def unequal_plots_note(what: str) -> Note:
    """The note on unequal numbers of whole plots. ``what`` names the tests that it concerns."""
    return Note(
        "unequal-groups",
        "The groups have unequal numbers of whole plots. If their ranks also differ in spread, "
        f"the p-value may be too small for {what}. Report that as weak evidence. To allow for "
        "unequal spreads, write the whole plot after a bar (|) in the formula, in place of "
        "Error(...).",
    )


def _unequal_plots(fit: FactorialFit, tests: list[Test]) -> Iterator[Note]:
    near = (x for x in tests if x.pvalue <= ALPHA and could_change(x.pvalue))
    names = list(dict.fromkeys(x.name for x in near if crosses_strata(fit.study, x.term)))
    if names and has_unequal_whole_plots(fit):
        yield unequal_plots_note(in_words(names))


def smallest_cell(fit: FactorialFit) -> str:
    """The start of a note, which gives the size of the smallest cell."""
    what = "subjects" if fit.study.spec.family == REPEATED else "observations"
    return f"The smallest cell has {fit.counts.min():.0f} {what}"


def _small(fit: FactorialFit, tests: list[Test]) -> Iterator[Note]:
    """A note if small cells may give false results, or if few subjects may hide true ones."""
    spec, pvalue, sentences = fit.study.spec, np.array([test.pvalue for test in tests]), []
    if (doubted := may_be_false(fit, pvalue)).any():
        names = dict.fromkeys(
            f"a trend of {tests[i].name}" if tests[i].trend else tests[i].name
            for i in np.flatnonzero(doubted)
        )
        sentences.append(
            f"{smallest_cell(fit)}, so the p-value may be too small for {in_words(list(names))}. "
            "Report that as weak evidence, which needs to be confirmed in a larger study."
        )
    if spec.family == REPEATED and spec.n_blocks <= 6 and (pvalue > ALPHA).any():
        sentences.append(
            f"With only {spec.n_blocks} levels of {spec.block}, these tests can miss a true "
            f"effect. If the treatments were randomised to plots in each {spec.block}, write '+ "
            f"Error({spec.block})' in place of the bar (|). For a split plot, write '+ "
            f"Error({spec.block}/a)'. With so few blocks, that analysis has much more power."
        )
    if sentences:
        yield Note("small-sample", " ".join(sentences))
