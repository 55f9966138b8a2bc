"""The names and the sources of the tests that a fit can be.

The engine computes all these tests in the same way. A named test is only a choice of scores and a
label. A test that is defined by its design is a `NamedTest` in this module. A test that is defined
by its scores is a `Scoring`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._design.spec import COMPLETE, GENERAL, INCOMPLETE, ONE_SAMPLE, ONE_WAY, PAIRED
from .._papers import Cited, cite
from .scorings import SCORINGS, Scoring


@dataclass(frozen=True)
class Kind:
    """A description of one fit, with only the facts that decide what its tests are called.

    For example, ranks in a one-way design are the Kruskal-Wallis test, and ranks in complete blocks
    are Friedman's test. `names.kind_of` makes a `Kind` from an analysis, and the methods here look
    up the `NamedTest`. It contains no data.

    Attributes
    ----------
    family
        The family of the design, such as `ONE_WAY`.
    scores
        The key of the scores in `SCORINGS`.
    two_levels
        Whether there are exactly two treatments.
    binary
        Whether the response has exactly two categories.
    quantiles
        Whether the response was cut into classes at its quantiles.
    spread
        Whether the response is ``spread(y)``.
    expected
        Whether the user gave the expected shares of one sample.
    matched_pairs
        Whether there are two treatments, and each block contains each of them at most once.
    cut_elsewhere
        Whether the response was cut in two, but not at its median.
    n_levels
        The number of treatments.
    """

    family: str
    scores: str
    two_levels: bool
    binary: bool
    quantiles: bool = False
    spread: bool = False
    expected: bool = False
    matched_pairs: bool = False
    cut_elsewhere: bool = False
    n_levels: int = 2

    @property
    def scoring(self) -> Scoring:
        return SCORINGS[self.scores]

    @property
    def on_ranks(self) -> bool:
        return self.scoring.on_ranks

    @property
    def weighs_blocks_alike(self) -> bool:
        """Whether all complete blocks get the same weight if the response has two values.

        That is so if the difference between the scores of the two values does not depend on how
        many observations of the block have the lower value. Only then is the test Cochran's Q.
        """
        if not self.on_ranks:
            return True
        k, lower = self.n_levels, np.arange(1.0, self.n_levels)
        low, high = (self.scoring.score_ranks(x / 2, k) for x in (1 + lower, 1 + lower + k))
        return bool(np.allclose(high - low, high[0] - low[0], rtol=1e-9))

    @property
    def mann_whitney(self) -> bool:
        return self.family == ONE_WAY and self.two_levels and self.scores == "ranks"

    def test(self, degree: int) -> NamedTest:
        """The test of location if ``degree`` is 0, and otherwise the test of that trend.

        Trends above the quadratic have an empty name.
        """
        if degree == 0 or (
            degree == 1 and (self.family == PAIRED or self.scores == "signed-ranks")
        ):
            return self._location()
        if degree != 1:
            return _UMBRELLA if degree == 2 else NamedTest("")
        if self.scoring.test and self.scoring.own_trend:
            return NamedTest(f"{self.scoring.test} trend", self.scoring.paper)
        if self.spread:
            return NamedTest(f"{self._location().name} trend", self._location().paper)
        return self.first(_TREND)

    def _location(self) -> NamedTest:
        by_scores = [NamedTest(self.scoring.test, self.scoring.paper)] if self.scoring.test else []
        if self.on_ranks:
            return self.first([*_SPECIAL_CASES, *by_scores, *_ON_PLAIN_RANKS])
        return self.first([*by_scores, *_SPECIAL_CASES])

    def shown(self, degree: int) -> NamedTest:
        """The same test as `test` gives, but under the name that a reader knows.

        This name does not depend on how the data were laid out. With two treatments, the trend and
        the test of location are the same test, so both get the name of the test of location.
        """
        if self.cut_elsewhere and _by_quantiles(self) and (self.two_levels or degree == 0):
            return NamedTest("quantile")
        if not self.two_levels:
            return self.test(degree)
        if self.mann_whitney:
            return MANN_WHITNEY
        if self.matched_pairs and self.binary and self.on_ranks:
            return NamedTest("McNemar")
        as_pair = self.matched_pairs and (self.on_ranks or self.scores == "values")
        return (replace(self, family=PAIRED) if as_pair else self).test(0)

    def shown_total(self) -> NamedTest:
        """The test of unordered categories, under the name that a reader knows.

        This name does not depend on how the data were laid out.
        """
        if self.family == ONE_WAY:
            return NamedTest("N - 1 chi-squared")
        family = PAIRED if self.matched_pairs else self.family
        return replace(self, family=family, scores="nominal").first(TOTALS)

    def first(self, tests: list[NamedTest]) -> NamedTest:
        """The first of these tests that applies to this kind of fit."""
        return next(test for test in tests if test.applies(self))


@dataclass(frozen=True)
class NamedTest:
    """A test's name, the paper that describes it, and the fits to which the name applies.

    ``noun`` follows the name in a sentence. It is empty if the name already contains "test".
    """

    name: str
    paper: str | None = None
    applies: Callable[[Kind], bool] = lambda kind: True
    noun: str = " test"

    @property
    def cited(self) -> Cited:
        return cite(self.name + self.noun, self.paper)

    def __reduce__(self) -> tuple[object, ...]:
        """Leave ``applies`` out of a pickle, because a lambda cannot be pickled."""
        return NamedTest, (self.name, self.paper, bool, self.noun)


def _by_quantiles(kind: Kind) -> bool:
    """Whether the fit is a median test, or a similar test on other quantiles."""
    return kind.quantiles and kind.family == ONE_WAY and kind.scores == "integers"


_CMH = "Landis, Heyman and Koch 1978"
# In each of these lists, the first entry that applies gives the test its name.
_SPECIAL_CASES = [
    NamedTest("smooth test of fit", None, lambda k: k.expected, ""),
    NamedTest("smooth test of uniformity", None, lambda k: k.family == ONE_SAMPLE, ""),
    NamedTest("Brown-Forsythe", "Brown and Forsythe 1974", lambda k: k.spread),
    NamedTest("sign test", None, lambda k: k.family == PAIRED and k.on_ranks, ""),
    NamedTest("mean difference", None, lambda k: k.family == PAIRED),
    NamedTest("median test", None, lambda k: _by_quantiles(k) and k.binary, ""),
    NamedTest("generalised median test", "Rayner and Best 1997", _by_quantiles, ""),
    NamedTest(
        "Cochran's Q",
        "Cochran 1950",
        lambda k: k.binary and k.family == COMPLETE and k.weighs_blocks_alike,
    ),
    NamedTest("CMH mean score", _CMH, lambda k: not k.on_ranks),
]
_ON_PLAIN_RANKS = [
    NamedTest("van Elteren", "van Elteren 1960", lambda k: k.family == GENERAL and k.two_levels),
    NamedTest("Prentice", "Prentice 1979", lambda k: k.family == GENERAL),
    NamedTest("Durbin", "Durbin 1951", lambda k: k.family == INCOMPLETE),
    NamedTest("Friedman", "Friedman 1937", lambda k: k.family == COMPLETE),
    NamedTest("Kruskal-Wallis", "Kruskal and Wallis 1952"),
]
_TREND = [
    NamedTest("CMH correlation", _CMH, lambda k: k.family == GENERAL or not k.on_ranks),
    NamedTest("Spearman / Cuzick", "Cuzick 1985", lambda k: k.family == ONE_WAY),
    NamedTest("Page", "Page 1963"),
]
MANN_WHITNEY = NamedTest("Mann-Whitney", "Mann and Whitney 1947")
PEARSON = NamedTest("Pearson chi-squared", "Pearson 1900")
_UMBRELLA = NamedTest("umbrella", "Rayner and Best 1999")
TOTALS = [
    NamedTest("Pearson", None, lambda k: k.family == ONE_SAMPLE),
    NamedTest("Pearson x (n-1)/n", None, lambda k: k.family == ONE_WAY),
    NamedTest("Anderson", None, lambda k: k.on_ranks and k.family == COMPLETE),
    NamedTest("Anderson (Schach)", None, lambda k: k.on_ranks),
    NamedTest("extended Stuart", None, lambda k: k.scores == "nominal" and k.family != GENERAL),
    NamedTest("CMH general association", _CMH),
]
