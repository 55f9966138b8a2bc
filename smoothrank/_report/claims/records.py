"""The kinds of claim. A level is given by its position among its factor's levels."""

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
    """The levels that are compared.

    The two columns of ``Pair(...)`` have no name in common. In ``Pair(y, 3)``, one level is a
    ``constant``.
    """

    name: str | None
    levels: tuple[Any, ...]
    constant: int | None = None


@dataclass(frozen=True)
class Topic:
    """What a claim is about, and the conditions under which it holds.

    ``uneven_blocks`` names the blocks if they hold the treatments in different proportions. A claim
    is then true inside the blocks, and need not be true of all the observations together. In a
    slice of several factors, ``at`` has each other factor's name and its level.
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
    """A number that a journal prints after a symbol, with its degrees of freedom and its n."""

    symbol: str
    value: float
    df: tuple[float, ...] = ()
    n: int | None = None


@dataclass(frozen=True)
class Evidence:
    """One test's result.

    ``sides`` and ``method`` are empty where a reader would suppose them: for a two-sided,
    asymptotic test in an analysis that has no other kind.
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
    """Anything that can be said in a sentence or two."""


@dataclass(frozen=True)
class Tested(Claim):
    """A claim that has a test. With no ``evidence``, it is significant by a test told elsewhere."""

    topic: Topic
    evidence: Evidence | None

    @property
    def significant(self) -> bool:
        return self.evidence is None or self.evidence.significant


@dataclass(frozen=True)
class Difference(Tested):
    """The levels differ, in no stated direction. It is ``overall`` beside a test of a trend."""

    overall: bool = False


@dataclass(frozen=True)
class Direction(Tested):
    """Level ``a`` is higher (``sign`` 1) or lower (-1) than level ``b``.

    If it is not significant, the sign is the one that a one-sided test looked for.
    """

    a: int
    b: int
    sign: int


@dataclass(frozen=True)
class Trend(Tested):
    """A rise (``sign`` 1) or a fall from ``start`` to ``end``; for degree 2, a curve up or down.

    If it is not significant, the sign is the one that a one-sided test looked for, or 0. In a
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
    """An inner level is higher (``sign`` 1) or lower than both ends."""

    sign: int
    level: int
    first: int
    last: int


@dataclass(frozen=True)
class Umbrella(Tested):
    """Mack and Wolfe's test of a peak (``sign`` 1) or a valley at one level."""

    sign: int
    level: int
    estimated: bool


@dataclass(frozen=True)
class OtherDifference(Tested):
    """The counts of the ratings differ, although their location was not shown to."""


@dataclass(frozen=True)
class UnexplainedDifference(Tested):
    """The dispersion row is significant, and no other test says why."""


@dataclass(frozen=True)
class Shares(Tested):
    """The categories of one sample depart from ``equal`` shares, or from others.

    Others come with each category's count and expected share, which show if they were misplaced.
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
    """The factor's effect, or only its ``trend``, depends on some other factors."""

    others: tuple[str, ...]
    trend: bool = False
    may_be_additive: bool = False


@dataclass(frozen=True)
class Extremes(Claim):
    """Which levels are highest and lowest on a ``basis``. It describes the sample only."""

    topic: Topic
    highest: Levels
    lowest: Levels
    basis: str


@dataclass(frozen=True)
class CountExtremes(Claim):
    """Which categories of one sample are the most and the least common, for their shares."""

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
    """Some terms of a factorial, each as the names of its factors, that share a verdict.

    They are ``every`` term if the formula has no other. Significant ones are main effects.
    """

    terms: tuple[tuple[tuple[str, ...], Evidence], ...]
    verdict: Literal["significant", "not significant", "not tested"]
    every: bool


@dataclass(frozen=True)
class Centres:
    """A typical value of each level, from the observations that the test used.

    ``heights`` order them as the quantity is ordered, and ``spreads`` set a mean's decimals.
    """

    kind: CentreKind
    values: tuple[Any, ...]
    heights: tuple[float, ...]
    counts: tuple[int, ...]
    spreads: tuple[float, ...] = ()

    def agree(self, levels: Levels, others: Levels, sign: int) -> bool:
        """Whether each of some levels lies on the stated side of each of the others."""
        return all(sign * (self.heights[i] - self.heights[j]) > 0 for i in levels for j in others)


@dataclass(frozen=True)
class TwoCentres(Claim):
    """The centres of two levels. They are ``contrary`` if they do not show the test's direction."""

    topic: Topic
    centres: Centres
    a: int
    b: int
    design: Literal["groups", "pairs", "strata"]
    contrary: bool
    n_blocks: int


@dataclass(frozen=True)
class Effect(Claim):
    """The superiority of level ``a`` over ``b``, their risk difference or their rank-biserial."""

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
    """So many ``pairs``, ``ballots`` or other blocks held one treatment only, and were not used."""

    n: int
    pairs: bool
    ballots: bool = False


@dataclass(frozen=True)
class CategoryOrder(Claim):
    """The two ends of a response whose categories are words. They say what "higher" means."""

    quantity: Quantity
    lowest: str
    highest: str


@dataclass(frozen=True)
class Reversed(Claim):
    """The signs of the statistics and tables are opposite to those of the quantity."""

    quantity: Quantity


@dataclass(frozen=True)
class Approximate(Claim):
    """The sample is so small that an accurate p-value could give another verdict."""


@dataclass(frozen=True)
class OneSlice(Claim):
    """The analysis is of the rows ``at`` some levels, and is not adjusted for other such slices."""

    at: tuple[tuple[str, Any], ...]
    complete_only: bool


@dataclass(frozen=True)
class Contrast:
    """Each of some levels is significantly higher (``sign`` 1) or lower than each of the others."""

    levels: Levels
    others: Levels
    sign: int


@dataclass(frozen=True)
class Pattern:
    """Which pairs differ at some ``places``, which are levels of another factor.

    The contrasts hold each pair that differs once, and the largest is first. If the levels fall
    into three or more ``steps`` that all differ from one another, those are given, highest first.
    """

    contrasts: tuple[Contrast, ...]
    steps: tuple[Levels, ...]
    places: Levels


@dataclass(frozen=True)
class PairVerdicts(Claim):
    """The comparisons of pairs. ``table`` is the key of the table that lists them.

    A later component is ``confounded`` if the levels also differ in location.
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
    """Whether an estimate lies inside a margin. Its numbers have the signs of the table.

    The factor's levels are ``a`` and ``b``, and ``null`` is the value of no difference. For a
    response with two values, ``event`` is the value that the analysis took as the higher one.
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
    """One test among many: its column, and the levels of ``by`` at which it was made."""

    name: str
    at: tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class ManyVerdicts(Claim):
    """How many tests are significant. ``groups`` has the responses that share each claim.

    With several factors, the tests are those of one ``term``, which is the names of its factors.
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
    """The share of simulated ``studies`` of some ``size`` in which the test is significant."""

    size: str
    alpha: float
    power: float
    studies: int
    target: float | None


@dataclass(frozen=True)
class Found(Claim):
    """A claim under its code. A ``lead`` had no planned test, and ``plan`` says how to plan one."""

    code: str
    claim: Claim
    lead: bool = False
    plan: str = ""
