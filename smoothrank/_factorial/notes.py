"""The notes of a factorial fit. tests/benchmarks/factorial.py checks where they must appear."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._design.spec import REPEATED
from .._fit.analysis import ALPHA
from .._messages import in_words
from .._notes import Note, gravest_first
from .fit import FactorialFit
from .tests import Test, term_tests, trend_tests

# Observations in the smallest cell.
SMALL = 15
# A term's variance has collapsed if it keeps less than this share of its plain one.
_COLLAPSED = 0.2


def factorial_notes(fit: FactorialFit) -> tuple[Note, ...]:
    terms = term_tests(fit)
    tests = [*terms, *trend_tests(fit)]
    own = *_rank_scale(fit, tests, terms), *_overlap(fit, tests), *_small(fit)
    return gravest_first([*fit.study.notes, *own])


def strong_parts(test: Test, tests: list[Test]) -> bool:
    """Whether two of an interaction's factors have strong effects of their own.

    If the interaction is significant, any significant ones may be its cause.
    """
    strong = ALPHA if test.pvalue <= ALPHA else 0.001
    return sum(x.pvalue <= strong for x in tests if len(x.term) == 1 and x.term[0] in test.term) > 1


def _rank_scale(fit: FactorialFit, tests: list[Test], terms: list[Test]) -> Iterator[Note]:
    if names := list(dict.fromkeys(test.name for test in tests if strong_parts(test, terms))):
        yield Note(
            "rank-interaction",
            f"An interaction on ranks is not an interaction on the raw scale. Two strong main "
            f"effects that simply add up can make {in_words(names)} significant, since ranks "
            "run out at the ends. Do not report that as an interaction in the units of "
            f"{fit.study.spec.response}.",
        )


def _overlap(fit: FactorialFit, tests: list[Test]) -> Iterator[Note]:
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
    if fit.hypothesis and not fit.variance_of(np.eye(len(fit.effects))).all():
        yield Note(
            "zero-error",
            "A cell that overlaps no other has a standard error of zero. Its interval is too "
            "narrow.",
        )


def _small(fit: FactorialFit) -> Iterator[Note]:
    if not fit.pools and fit.counts.min() < SMALL:
        spec, plots = fit.study.spec, ""
        if spec.family == REPEATED and spec.n_blocks <= 6:
            plots = (
                f" If the treatments were randomised to plots in each {spec.block}, write "
                f"'+ Error({spec.block})' in place of the bar, or for a split plot "
                f"'+ Error({spec.block}/a)': with so few blocks, that finds far more."
            )
        what = "subjects" if fit.study.spec.family == REPEATED else "observations"
        yield Note(
            "small-sample",
            f"The smallest cell has {fit.counts.min():.0f} {what}, so p-values may be too "
            "small, and intervals too narrow. Treat a p-value near 0.05 with care." + plots,
        )
