"""The notes of a factorial fit. tests/benchmarks/factorial.py checks where they must appear."""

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

# Observations in the smallest cell, if the cells differ in size and if they do not.
SMALL, _SMALL_IF_EQUAL = 15, 3
# A term's variance has collapsed if it keeps less than this share of its plain one.
_COLLAPSED = 0.2


def factorial_notes(fit: FactorialFit) -> tuple[Note, ...]:
    terms = term_tests(fit)
    tests = [*terms, *trend_tests(fit)]
    own = (
        *_rank_scale(fit, tests, terms),
        *overlap_notes(tests),
        *_zero_error(fit),
        *_small(fit, tests),
    )
    return gravest_first([*fit.study.notes, *own, *_unequal_plots(fit, tests)])


def strong_parts(test: Test, tests: list[Test]) -> bool:
    """Whether two of an interaction's factors have strong effects of their own.

    If the interaction is significant, any significant ones may be its cause.
    """
    strong = ALPHA if test.pvalue <= ALPHA else 0.001
    return sum(x.pvalue <= strong for x in tests if len(x.term) == 1 and x.term[0] in test.term) > 1


def _rank_scale(fit: FactorialFit, tests: list[Test], terms: list[Test]) -> Iterator[Note]:
    found = (test.name for test in tests if test.pvalue <= ALPHA and strong_parts(test, terms))
    if names := list(dict.fromkeys(found)):
        yield Note(
            "rank-interaction",
            f"Do not report {in_words(names)} as an interaction in the units of "
            f"{fit.study.spec.response}: an interaction on ranks need not be one on the raw scale. "
            "To judge that, compare the cells' medians in res.describe().",
        )


def overlap_notes(tests: list[Test]) -> Iterator[Note]:
    def names(chosen: list[Test]) -> str:
        return in_words(list(dict.fromkeys(test.name for test in chosen)))

    untested = [test for test in tests if np.isnan(test.statistic)]
    tested = [test for test in tests if test not in untested]
    if untested:
        yield Note(
            "untested-term",
            f"There is no test of {names(untested)}, or of one of its trends: every subject "
            "shows the same pattern of ranks, so there is no variance to hold it against.",
        )
    if none := [test for test in tested if test.kept == 0]:
        yield Note(
            "no-overlap",
            f"The cells do not overlap, so the default variance of {names(none)} is zero. That "
            "of hypothesis='distributions' is used in its place.",
        )
    if thin := [test for test in tested if 0 < test.kept < _COLLAPSED]:
        yield Note(
            "collapsed-variance",
            f"The cells barely overlap, so the variance of {names(thin)} has collapsed, and "
            "its statistic is inflated. Use hypothesis='distributions'.",
        )


def _zero_error(fit: FactorialFit) -> Iterator[Note]:
    if fit.hypothesis and not fit.variance_of(np.eye(len(fit.effects))).all():
        yield Note(
            "zero-error",
            "A cell that overlaps no other has a standard error of zero, which does not mean that "
            "its effect is known exactly. Report its interval, which allows for the cell's size, "
            "and not its standard error.",
        )


def has_small_cells(fit: FactorialFit) -> bool:
    least = SMALL if np.ptp(fit.counts) else _SMALL_IF_EQUAL
    return bool(not fit.pools and fit.counts.min() < least)


def may_be_false(fit: FactorialFit, pvalue: Array, level: Array | float = ALPHA) -> Array:
    """Which p-values may be significant only because the cells are small."""
    return has_small_cells(fit) & (pvalue <= level) & could_change(pvalue, level)


def has_unequal_whole_plots(fit: FactorialFit) -> bool:
    """Then a pooled error can be too small for a comparison of subplots in the smaller groups."""
    return fit.cell_shares is not None and bool(
        fit.cell_shares.max() > 1.49 * fit.cell_shares.min()
    )


def crosses_strata(study: FactorialStudy, term: tuple[int, ...]) -> bool:
    """Whether a term has factors of both the whole plots and the subplots."""
    return not (set(term).isdisjoint(study.within) or set(term).isdisjoint(study.between))


def unequal_plots_note(what: str) -> Note:
    return Note(
        "unequal-groups",
        "The groups have unequal numbers of whole plots. If their ranks also differ in spread, the "
        f"p-value may be too small for {what}. Report that as weak evidence, or put the whole plot "
        "after a bar in place of Error(...), which allows unequal spreads.",
    )


def _unequal_plots(fit: FactorialFit, tests: list[Test]) -> Iterator[Note]:
    near = (x for x in tests if x.pvalue <= ALPHA and could_change(x.pvalue))
    names = list(dict.fromkeys(x.name for x in near if crosses_strata(fit.study, x.term)))
    if names and has_unequal_whole_plots(fit):
        yield unequal_plots_note(in_words(names))


def smallest_cell(fit: FactorialFit) -> str:
    what = "subjects" if fit.study.spec.family == REPEATED else "observations"
    return f"The smallest cell has {fit.counts.min():.0f} {what}"


def _small(fit: FactorialFit, tests: list[Test]) -> Iterator[Note]:
    spec, pvalue, said = fit.study.spec, np.array([test.pvalue for test in tests]), []
    if (doubted := may_be_false(fit, pvalue)).any():
        names = dict.fromkeys(
            f"a trend of {tests[i].name}" if tests[i].trend else tests[i].name
            for i in np.flatnonzero(doubted)
        )
        said.append(
            f"{smallest_cell(fit)}, so the p-value may be too small for {in_words(list(names))}. "
            "Report that as weak evidence, which a larger study should confirm."
        )
    if spec.family == REPEATED and spec.n_blocks <= 6 and (pvalue > ALPHA).any():
        said.append(
            f"With only {spec.n_blocks} levels of {spec.block}, these tests can miss a true "
            f"effect. If the treatments were randomised to plots in each {spec.block}, write "
            f"'+ Error({spec.block})' in place of the bar, or for a split plot "
            f"'+ Error({spec.block}/a)': with so few blocks, that finds far more."
        )
    if said:
        yield Note("small-sample", " ".join(said))
