"""The kinds of claim, and the records from which they are built.

In these records, a level is given by its position among the levels of its factor.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from ..._design.quantity import Quantity
from ..._fit.analysis import ALPHA
from ..._fit.named_tests import NamedTest

Levels = tuple[int, ...]
CentreKind = Literal["median", "mean", "share", "mean score", "mean distance", "mean rank"]


@dataclass(frozen=True)
class Factor:
    """A factor whose levels are compared.

    For ``Pair(...)``, the levels are the two columns, and ``name`` is None. In ``Pair(y, 3)`` one
    level is a number, and ``constant`` is the position of that level.
    """

    name: str | None
    levels: tuple[Any, ...]
    constant: int | None = None


@dataclass(frozen=True)
class Topic:
    """A topic says what a claim is about: which quantity was compared between which levels.

    It also records the conditions under which the claim is true:

    - ``adjusted_for`` names the covariates.
    - ``averaged_over`` names the other factors over which the comparison was averaged.
    - ``has_repeats`` is true if a treatment is repeated within a block.
    - ``uneven_blocks`` names the column of blocks, if the blocks contain the treatments in
      different proportions. The claim is then true within the blocks, and need not be true of all
      the observations together.
    - ``at`` is used for one slice of a design with several factors. It has the name and the level
      of each factor that was fixed.
    """

    quantity: Quantity
    factor: Factor
    adjusted_for: tuple[str, ...] = ()
    averaged_over: tuple[str, ...] = ()
    has_repeats: bool = False
    uneven_blocks: str | None = None
    at: tuple[tuple[str, Any], ...] = ()


@dataclass(frozen=True)
class Statistic:
    """A statistic as a journal prints it: a symbol, a value, and any degrees of freedom and n."""

    symbol: str
    value: float
    df: tuple[float, ...] = ()
    n: int | None = None


@dataclass(frozen=True)
class Evidence:
    """The result of the test that supports a claim.

    ``size`` is the effect size. ``sides`` and ``method`` are empty if a reader would assume them.
    That is the case for a two-sided, asymptotic test in an analysis that has no other kind of test.
    """

    pvalue: float
    test: NamedTest | None = None
    statistics: tuple[Statistic, ...] = ()
    size: Statistic | None = None
    sides: Literal["", "one-sided", "two-sided"] = ""
    method: str = ""
    adjustment: str = ""

    @property
    def significant(self) -> bool:
        return bool(self.pvalue <= ALPHA)


class Claim:
    """A claim is one statement about the data, stored as facts and not yet as words.

    Each subclass is one kind of statement. `words.sentences.sentence` turns a claim into one
    sentence or a few.
    """


@dataclass(frozen=True)
class Tested(Claim):
    """A claim that is based on a test.

    If ``evidence`` is None, the claim is significant by a test that is reported elsewhere.
    """

    topic: Topic
    evidence: Evidence | None

    @property
    def significant(self) -> bool:
        return self.evidence is None or self.evidence.significant


@dataclass(frozen=True)
class Difference(Tested):
    """The levels differ, and no direction is stated.

    ``overall`` is true if there is also a test of a trend, so that the sentence must say that it is
    about the overall test.
    """

    overall: bool = False


@dataclass(frozen=True)
class Direction(Tested):
    """Level ``a`` is higher (``sign`` 1) or lower (``sign`` -1) than level ``b``.

    If the claim is not significant, the sign is the one that a one-sided test looked for.
    """

    a: int
    b: int
    sign: int


@dataclass(frozen=True)
class Trend(Tested):
    """The quantity has a trend from the levels ``start`` to the levels ``end``.

    With degree 1, it rises (``sign`` 1) or falls (``sign`` -1). With degree 2, it curves upward or
    downward. If the claim is not significant, the sign is the one that a one-sided test looked for,
    or 0 for a two-sided test.

    ``turn_not_shown`` is true if the sentence must add that no peak or valley was shown. In a
    ``disconnected`` design, the two ends may never have been compared.
    """

    degree: int
    start: Levels
    end: Levels
    sign: int
    turn_not_shown: bool = False
    disconnected: bool = False


@dataclass(frozen=True)
class Turn(Tested):
    """An inner level is higher (``sign`` 1) or lower than both the first and the last level."""

    sign: int
    level: int
    first: int
    last: int


@dataclass(frozen=True)
class Umbrella(Tested):
    """Mack and Wolfe's test finds a peak (``sign`` 1) or a valley at one level.

    ``estimated`` is true if that level was estimated from the data.
    """

    sign: int
    level: int
    estimated: bool


@dataclass(frozen=True)
class OtherDifference(Tested):
    """The counts of the ratings differ, although no difference in location was shown."""


@dataclass(frozen=True)
class UnexplainedDifference(Tested):
    """The dispersion component is significant, and no other test explains why."""


@dataclass(frozen=True)
class Shares(Tested):
    """The counts of one sample differ from the expected shares, which may be ``equal``.

    If the shares are not equal, ``counts`` and ``expected`` list the count and the share of each
    category. A reader can then see if the shares were matched with the wrong categories.
    """

    equal: bool
    counts: tuple[int, ...] = ()
    expected: tuple[float, ...] = ()


@dataclass(frozen=True)
class OneShare(Tested):
    """The second of two categories is more (``sign`` 1) or less common than expected."""

    count: int
    n: int
    expected: float
    sign: int


@dataclass(frozen=True)
class Interaction(Tested):
    """The effect of the topic's factor, or only its ``trend``, depends on the factors ``others``.

    ``may_be_additive`` is true if two main effects that simply add up could have caused this
    interaction on the scale of ranks.
    """

    others: tuple[str, ...]
    trend: bool = False
    may_be_additive: bool = False


@dataclass(frozen=True)
class Extremes(Claim):
    """Some levels are the highest and some the lowest. This claim describes only the sample.

    ``basis`` names the measure by which the levels are ordered, such as "relative effect".
    """

    topic: Topic
    highest: Levels
    lowest: Levels
    basis: str


@dataclass(frozen=True)
class CountExtremes(Claim):
    """Some categories of one sample are the most and the least common, relative to their shares."""

    topic: Topic
    highest: Levels
    lowest: Levels
    equal: bool


@dataclass(frozen=True)
class Split(Claim):
    """A level has more than its share of both the lowest and the highest values."""

    topic: Topic
    level: int
    z_low: float
    z_high: float


@dataclass(frozen=True)
class Terms(Claim):
    """Some terms of a factorial design have the same verdict.

    Each term is given by the names of its factors and its evidence. ``every`` is true if the
    formula has no other terms. The verdict "significant" is only used for main effects.
    """

    terms: tuple[tuple[tuple[str, ...], Evidence], ...]
    verdict: Literal["significant", "not significant", "not tested"]
    every: bool


@dataclass(frozen=True)
class Centres:
    """A typical value of each level, from the observations that the test used.

    ``heights`` are numbers that put the values in the order of the quantity, even if the values are
    labels. ``spreads`` are standard deviations, which decide how many decimals a mean gets.
    """

    kind: CentreKind
    values: tuple[Any, ...]
    heights: tuple[float, ...]
    counts: tuple[int, ...]
    spreads: tuple[float, ...] = ()

    def agree(self, levels: Levels, others: Levels, sign: int) -> bool:
        """Return whether each of ``levels`` is above (``sign`` 1) or below each of ``others``."""
        return all(sign * (self.heights[i] - self.heights[j]) > 0 for i in levels for j in others)


@dataclass(frozen=True)
class TwoCentres(Claim):
    """The centres of two levels. ``contrary`` is true if they do not show the test's direction."""

    topic: Topic
    centres: Centres
    a: int
    b: int
    design: Literal["groups", "pairs", "strata"]
    contrary: bool
    n_blocks: int


@dataclass(frozen=True)
class Effect(Claim):
    """An estimate that compares level ``a`` with level ``b``, and its 95% confidence interval.

    It is the probability of superiority, the risk difference or the rank-biserial correlation.
    """

    topic: Topic
    kind: str
    a: int
    b: int
    value: float
    lower: float
    upper: float
    design: Literal["groups", "pairs", "strata"]


@dataclass(frozen=True)
class Unmatched(Claim):
    """``n`` blocks contained only one treatment, and were not used.

    ``pairs`` and ``ballots`` say whether the sentence calls the blocks pairs or ballots.
    """

    n: int
    pairs: bool
    ballots: bool = False


@dataclass(frozen=True)
class CategoryOrder(Claim):
    """The lowest and the highest category of a response in words. They show what "higher" means."""

    quantity: Quantity
    lowest: str
    highest: str


@dataclass(frozen=True)
class Reversed(Claim):
    """The signs of the statistics and tables are opposite to those of the quantity."""

    quantity: Quantity


@dataclass(frozen=True)
class Approximate(Claim):
    """The sample is so small that an accurate p-value could lead to a different conclusion."""


@dataclass(frozen=True)
class OneSlice(Claim):
    """Only the rows ``at`` some levels were analysed, with no adjustment for other such slices.

    ``complete_only`` is true if the rows came only from the subjects or blocks that were complete
    in the whole study.
    """

    at: tuple[tuple[str, Any], ...]
    complete_only: bool


@dataclass(frozen=True)
class Contrast:
    """Each of ``levels`` is significantly higher (``sign`` 1) or lower than each of ``others``."""

    levels: Levels
    others: Levels
    sign: int


@dataclass(frozen=True)
class Pattern:
    """A set of pairs that differ.

    If the pairs were compared within the levels of another factor, ``places`` are the levels of
    that factor at which exactly these pairs differ.

    Each pair that differs is in exactly one of the ``contrasts``, and the largest contrast is
    first. If the levels form three or more groups that all differ from one another, ``steps`` lists
    those groups from the highest to the lowest.
    """

    contrasts: tuple[Contrast, ...]
    steps: tuple[Levels, ...]
    places: Levels


@dataclass(frozen=True)
class PairVerdicts(Claim):
    """The results of pairwise comparisons.

    ``table`` is the key of the table that lists the pairs. ``confounded`` is true if the pairs were
    compared in a later component, such as dispersion, and the levels also differ in location.
    """

    topic: Topic
    patterns: tuple[Pattern, ...]
    within: Factor | None
    first_pair: tuple[int, int]
    n_pairs: int
    n_differ: int
    all_pairs: bool
    test: str
    adjustment: str
    alpha: float
    planned_sign: int
    table: object
    centres: Centres | None = None
    confounded: bool = False


@dataclass(frozen=True)
class Margin(Claim):
    """The result of testing whether an estimate lies inside a margin.

    The numbers have the same signs as in the table of estimates. ``estimate`` is the estimate with
    its lower and upper limits, and ``null`` is the value that means no difference. The two levels
    of the topic's factor are the table's ``a`` and ``b``. For a response with two values, ``event``
    is the value that the analysis took as the higher one.
    """

    topic: Topic
    kind: str
    margin: tuple[float, float]
    null: float
    estimate: tuple[float, float, float]
    confidence: str
    pvalue: float
    inside: bool
    event: str | None = None


@dataclass(frozen=True)
class Response:
    """One test among many, given by its response and the levels of ``by`` at which it was made."""

    name: str
    at: tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class ManyVerdicts(Claim):
    """The number of significant tests among the tests of many responses.

    ``groups`` has each claim with the responses that share it. With several factors, the tests are
    those of one term, and ``term`` has the names of its factors.
    """

    n_tests: int
    n_significant: int
    adjustment: str
    alpha: float
    one_sided: bool
    groups: tuple[tuple[Tested, tuple[Response, ...]], ...]
    term: tuple[str, ...] = ()


@dataclass(frozen=True)
class Power(Claim):
    """The test is significant in the proportion ``power`` of simulated studies of some ``size``."""

    size: str
    alpha: float
    power: float
    studies: int
    target: float | None


@dataclass(frozen=True)
class CodedClaim(Claim):
    """A finding, which is a claim together with its finding code.

    ``lead`` is true if the finding was not planned and needs to be confirmed; see the module
    `leads`. ``plan`` says how to ask for the test in a new study.
    """

    code: str
    claim: Claim
    lead: bool = False
    plan: str = ""
