"""Reads the sentences about a fit with one factor, and holds each of them to the raw data.

A sentence that no rule here can read is a failure, so that a new one cannot go unchecked.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from . import plain

NUMBER = r"-?\d*\.?\d+(?:e-?\d+)?"
WORDS = {"three": 3, "four": 4, "five": 5}
SIGNS = {"higher": 1, "rising": 1, "upward": 1, "peak": 1, None: 0}
SIGNS |= {"lower": -1, "falling": -1, "downward": -1, "valley": -1}
RULES = []


@dataclass
class Truth:
    """What the raw data say.

    `frame` has the rows that the test can use, with y as numbers and g as the levels' positions.
    `tests` are in the response's own direction, and `flip` takes their z to that of the formula.
    `planned` is the degree of a one-sided test, and its sign in the response's own direction.
    """

    frame: pd.DataFrame
    labels: list
    factor: str | None
    response: str
    subject: str
    tests: plain.Tests
    flip: int
    planned: tuple
    centre: str
    centres: list
    heights: list
    design: str
    on_ranks: bool
    signed_ranks: bool
    adjusted: bool
    falling_scores: bool
    n_unmatched: int
    pairs_said: set = field(default_factory=set)

    @cached_property
    def uneven_blocks(self):
        """Whether the blocks differ in their treatments, and are no balanced design."""
        cells = pd.crosstab(self.frame["b"], self.frame["g"]).to_numpy()
        meetings = (cells.T @ cells)[np.triu_indices(cells.shape[1], 1)]
        balanced = cells.max() == 1 and np.ptp(meetings) == np.ptp(cells.sum(axis=1)) == 0
        return bool(np.ptp(cells, axis=0).any() and not balanced)

    def levels(self, text):
        """The positions of the levels that some words name."""
        named = [x for x in re.split(r",? and |, | ", text) if x and x != self.factor]
        # A number says nothing without its factor.
        assert not named[0].isdigit() or text.startswith(f"{self.factor} ") or not self.factor
        return [list(map(str, self.labels)).index(x) for x in named]

    def level(self, text):
        (found,) = self.levels(text)
        return found


def rule(pattern):
    """A pattern may hold {S} for a subject, {L} for levels and {E} for the closing brackets."""
    parts = {
        "{S}": r"(?P<subject>.+?)",
        "{E}": r"(?P<adjusted>, adjusted for base)?(?P<uneven>, allowing for \w+)?"
        r"(?:, if the repeats in a block are independent)?"
        r" \((?P<evidence>[^.]*?(?:\.\d[^.]*?)*)\)",
        "{be}": "(?:is|was)",
    }
    for name, meaning in parts.items():
        pattern = pattern.replace(name, meaning)
    pattern = re.sub(r"\{L:(\w+)\}", r"(?P<\1>[\\w ,]+?)", pattern)

    def register(check):
        RULES.append((re.compile(pattern + r"\.", re.I), check))
        return check

    return register


def read(text, truth):
    """Check each sentence, and give the names of the rules that were used."""
    used = []
    for sentence in re.split(r"(?<=\.) (?=[A-Z0-9])", text):
        found, check = next(
            ((m, check) for form, check in RULES if (m := form.fullmatch(sentence))), (None, None)
        )
        assert found, f"No rule reads: {sentence}"
        parts = found.groupdict()
        if subject := parts.pop("subject", None):
            assert subject.lower() in (truth.subject.lower(), "it"), sentence
            assert subject.lower() != "it" or used[-1] in ("differs", "contrast", "overall")
        if "adjusted" in parts:
            assert bool(parts.pop("adjusted")) == truth.adjusted, sentence
        if "uneven" in parts:
            assert bool(parts.pop("uneven")) == truth.uneven_blocks, sentence
        try:
            check(truth, **parts)
        except AssertionError as error:
            raise AssertionError(f"{sentence}\n{error}") from None
        used.append(check.__name__)
    return used


def assert_shown(text, value):
    """A printed number is the value, to the digits that it has."""
    mantissa, _, exponent = text.partition("e")
    step = 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
    assert abs(float(text) - value) <= step / 2 * 1.001, f"{text} is not {value}"


def check_pvalue(evidence, pvalue, significant):
    relation, shown = re.search(rf"\bp ([=<>]) ({NUMBER})", evidence).groups()
    if relation == "=":
        assert_shown(shown, pvalue)
    else:
        assert (pvalue < float(shown)) == (relation == "<")
    assert (pvalue <= 0.05) == significant


def check_z(truth, evidence, degree, sign, significant):
    """A directed claim, its sides, its z, and any effect size beside it."""
    z, one_sided = truth.tests.z(degree), "one-sided" in evidence
    if one_sided:
        assert truth.planned == (degree, sign)
    else:
        assert sign == (np.sign(z) if significant else 0)
        assert ("two-sided" in evidence) == bool(truth.planned[1])
    check_pvalue(
        evidence, stats.norm.sf(sign * z) if one_sided else 2 * stats.norm.sf(abs(z)), significant
    )
    if shown := re.search(rf"\bz = ({NUMBER})", evidence):
        assert_shown(shown[1], truth.flip * z)
    if size := re.search(rf"\b(r|ρ) = ({NUMBER})", evidence):
        assert truth.on_ranks and float(size[2]) * truth.flip * z >= 0
        if size[1] == "r":
            n = truth.frame["b"].nunique() if truth.design == "pairs" else len(truth.frame)
            assert_shown(size[2], truth.flip * z / np.sqrt(n))
    assert not re.search("[εW]²? = ", evidence)


def check_overall(truth, evidence, significant):
    t, statistic, n = len(truth.labels), truth.tests.chi_squared, len(truth.frame)
    check_pvalue(evidence, stats.chi2.sf(statistic, t - 1), significant)
    assert "sided" not in evidence or (t == 2 and "two-sided" in evidence)
    if shown := re.search(rf"(?:H|χ²)\((\d)(?:, N = (\d+))?\) = ({NUMBER})", evidence):
        complete = truth.design == "complete"
        assert int(shown[1]) == t - 1
        assert shown[2] is None or int(shown[2]) == (n / t if complete else n)
        assert_shown(shown[3], statistic)
    if size := re.search(rf"(ε²|W) = ({NUMBER})", evidence):
        assert truth.on_ranks
        assert_shown(size[2], statistic / (n - 1 if size[1] == "ε²" else n / t * (t - 1)))


@rule(
    r"The distribution of (?P<name>.+?) (?:differs|differed) "
    r"(?:by dose|among the \w+ levels of dose|between after and before){E}"
)
def other_difference(truth, name, evidence):
    assert (
        name == truth.response
        and stats.chi2.sf(truth.tests.chi_squared, len(truth.labels) - 1) > 0.05
    )
    if truth.design == "groups":
        table, n = pd.crosstab(truth.frame["g"], truth.frame["y"]), len(truth.frame)
        test = stats.chi2_contingency(table)
        check_pvalue(evidence, stats.chi2.sf(test.statistic * (n - 1) / n, test.dof), True)


@rule(
    r"(?:in the comparison by dose, )?{S}(?: (?:differs|differed) by dose: it)? {be} "
    r"(?P<no>not significantly )?(?P<way>higher|lower) for {L:a} than for (?!both){L:b}{E}"
)
def direction(truth, no, way, a, b, evidence):
    a, b = truth.level(a), truth.level(b)
    assert "p " in evidence and truth.tests.x[a] > truth.tests.x[b]
    check_z(truth, evidence, 1, SIGNS[way], significant=not no)


@rule(
    r"In the overall test, {S} (?:(?P<no>(?:does|did) not differ significantly)|differs|differed) "
    r"among the (?P<count>\w+) levels of dose{E}"
)
def overall(truth, no, count, evidence):
    assert WORDS[count] == len(truth.labels)
    check_overall(truth, evidence, significant=not no)


@rule(
    r"{S} (?:(?P<no>(?:does|did) not differ significantly)|differs|differed) "
    r"(?:by dose|between after and before|among the (?P<count>\w+) levels of dose){E}"
)
def differs(truth, no, count, evidence):
    assert WORDS.get(count, 2) == len(truth.labels)
    if "z = " in evidence:
        check_z(truth, evidence, 1, 0, significant=not no)
    else:
        check_overall(truth, evidence, significant=not no)


@rule(
    r"{S} ha[sd] (?:a|(?P<no>no significant)) (?:(?P<way>rising|falling) )?trend over the levels "
    r"of dose, from (?P<start>\w+) to (?P<end>\w+){E}"
)
def trend(truth, no, way, start, end, evidence):
    x = truth.tests.x
    assert [start, end] == [str(truth.labels[i]) for i in (x.argmin(), x.argmax())]
    check_z(truth, evidence, 1, SIGNS[way], significant=not no)


@rule(
    r"(?P<ranks>On the scale of ranks, )?the trend in {S} over the levels of dose "
    r"(?:curve[sd]|(?P<no>(?:does|did) not curve)) (?P<way>upward|downward)(?(no) significantly){E}"
    r"(?P<flat>, but the data (?:do|did) not show that it turns back)?"
)
def curve(truth, ranks, no, way, flat, evidence):
    check_z(truth, evidence, 2, SIGNS[way], significant=not no)
    assert not flat or min(truth.tests.turn(sign)[1] for sign in (1, -1)) > 0.05
    assert not ranks or truth.subject == truth.response


@rule(
    r"There {be} a (?P<shape>peak|valley): {S} {be} (?P<way>higher|lower) for {L:level} than for "
    r"both {L:first} and {L:last}{E}"
)
def turn(truth, shape, way, level, first, last, evidence):
    best, pvalue = truth.tests.turn(SIGNS[shape])
    assert SIGNS[way] == SIGNS[shape] and truth.level(level) == best
    assert [truth.level(first), truth.level(last)] == [
        truth.tests.x.argmin(),
        truth.tests.x.argmax(),
    ]
    check_pvalue(evidence, pvalue, True)


@rule(
    r"In this sample, {S} {be} (?:highest for {L:high} and lowest for {L:low}|higher for {L:a} "
    r"than for {L:b}), by (?P<basis>[a-z ]+)(?P<falls>, which falls as \S+ rises)?"
)
def extremes(truth, high, low, a, b, basis, falls):
    assert bool(falls) == (truth.falling_scores and truth.flip == -1)
    effects = truth.tests.effects
    assert truth.levels(high or a) == np.flatnonzero(np.isclose(effects, effects.max())).tolist()
    assert truth.levels(low or b) == np.flatnonzero(np.isclose(effects, effects.min())).tolist()
    assert ("rank" in basis) == (truth.on_ranks and not truth.signed_ranks)


def check_centre(truth, levels, text):
    """One centre, or the lowest and the highest of several, in the order of the quantity."""
    ends = sorted(levels, key=lambda i: truth.heights[i])
    shown = text.split(" to ")
    for printed, level in zip((shown[0], shown[-1]), (ends[0], ends[-1]), strict=True):
        if isinstance(truth.centres[level], str):
            assert printed == truth.centres[level]
        else:
            assert printed.endswith("%") == (truth.centre == "share")
            assert_shown(printed.rstrip("%"), truth.centres[level] * (100 if "%" in printed else 1))


@rule(
    r"(?:In the (?P<pairs>\d+) pairs, )?the (?P<raw>unadjusted )?"
    r"(?P<noun>median|mean|share|mean score|mean distance from the median)(?: of .+?)? was "
    r"(?P<first>\S+) for {L:a}(?: \((?:n =|(?P<k_a>\d+) of) (?P<n_a>\d+)\))? and "
    r"(?P<second>\S+) for {L:b}(?: \((?:n =|(?P<k_b>\d+) of) (?P<n_b>\d+)\))?"
)
def two_centres(truth, pairs, raw, noun, first, a, k_a, n_a, second, b, k_b, n_b):
    assert noun.startswith(truth.centre) and bool(raw) == truth.adjusted
    assert bool(pairs) == (truth.design == "pairs") and bool(k_a) == (noun == "share")
    assert (n_a is None) == (truth.design == "pairs" and noun != "share")
    for text, level, k, n in (first, truth.level(a), k_a, n_a), (second, truth.level(b), k_b, n_b):
        assert k is None or int(k) / int(n) == pytest.approx(truth.centres[level])
        check_centre(truth, [level], text)
        assert int(n or pairs) == (truth.frame["g"] == level).sum()


def centres_are_contrary(truth):
    x, heights = truth.tests.x, np.round(truth.heights, 9)
    return np.sign(truth.tests.z(1)) != np.sign((heights[1] - heights[0]) * (x[1] - x[0]))


@rule(r"That does not show the direction of the test, which (?P<reason>[a-z ]+)")
def contrary(truth, reason):
    reasons = {"groups": "ranks of all", "pairs": "inside each pair", "strata": "inside each block"}
    assert centres_are_contrary(truth)
    assert ("adjusted" if truth.adjusted else reasons[truth.design]) in reason


INTERVAL = rf"{{be}} (?P<value>{NUMBER}) \(95% CI (?P<lower>{NUMBER}) to (?P<upper>{NUMBER})\)"


@rule(
    r"The (?P<with_base>adjusted )?chance of a higher value for {L:a} than for {L:b}"
    rf"(?: in the same (?P<unit>pair|block))? {INTERVAL}, with a tie counted as one half"
)
def chance(truth, with_base, a, b, unit, value, lower, upper):
    assert truth.subject == truth.response or (truth.centre == "share" and truth.adjusted)
    assert unit == {"groups": None, "pairs": "pair", "strata": "block"}[truth.design]
    assert bool(with_base) == truth.adjusted and float(lower) <= float(value) <= float(upper)
    share = plain.superiority(truth.frame, truth.level(a), truth.level(b))
    if truth.adjusted:
        # The adjustment is held to R elsewhere. It moves the chance only a little.
        assert float(value) == pytest.approx(share, abs=0.2)
    else:
        assert_shown(value, share)


@rule(
    r"The difference in the share, {L:a} minus {L:b}(?P<strata>, averaged over the blocks)?, was "
    rf"(?P<value>{NUMBER}) percentage points \(95% CI (?P<lower>{NUMBER}) to (?P<upper>{NUMBER})\)"
)
def risk_difference(truth, a, b, strata, value, lower, upper):
    assert truth.centre == "share" and bool(strata) == (truth.design == "strata")
    assert float(lower) <= float(value) <= float(upper) and not truth.adjusted
    cells = truth.frame.groupby(["g", "b"])["y"]
    shares, n, a, b = cells.mean(), cells.size(), truth.level(a), truth.level(b)
    weights = n[a] * n[b] / (n[a] + n[b])
    assert_shown(value, 100 * np.average(shares[a] - shares[b], weights=weights))


@rule(rf"The rank-biserial correlation of the differences, {{L:a}} minus {{L:b}}, {INTERVAL}")
def rank_biserial(truth, a, b, value, lower, upper):
    assert truth.signed_ranks and float(lower) <= float(value) <= float(upper)
    assert_shown(value, plain.signed_rank_biserial(truth.frame, truth.level(a), truth.level(b)))


def side(truth, text, others=()):
    """The levels of one side of a contrast. Any centre beside them is checked."""
    words, centre = re.fullmatch(r"(.+?)(?: \((.+)\))?", text).groups()
    if count := re.fullmatch(r"each of the other (\w+)", words):
        levels = [i for i in range(len(truth.labels)) if i not in others]
        assert len(levels) == WORDS[count[1]]
    else:
        levels = truth.levels(words)
    if centre:
        noun = re.match(rf"{truth.centre}(s?) ", centre)
        assert truth.centre == "share" or bool(noun[1]) == (" to " in centre)
        check_centre(truth, levels, centre[noun.end() :] if noun else centre)
    return levels, bool(centre)


def record_pairs(truth, higher, lower, with_centres):
    pairs = {(a, b) for a in higher for b in lower}
    assert pairs <= truth.tests.differing_pairs - truth.pairs_said
    assert not with_centres or all(truth.heights[a] > truth.heights[b] for a, b in pairs)
    truth.pairs_said |= pairs


@rule(
    r"(?:For example, )?{S} was (?P<way>higher|lower) for (?P<first>.+?) than for "
    r"(?!both)(?P<second>.+)"
)
def contrast(truth, way, first, second):
    levels, with_centres = side(truth, first)
    record_pairs(truth, *(levels, side(truth, second, levels)[0])[:: SIGNS[way]], with_centres)


@rule(r"{S} was highest for (?P<top>.+?), lower for (?P<middle>.+?), and lowest for (?P<bottom>.+)")
def steps(truth, top, middle, bottom):
    sides = [side(truth, x) for x in (top, *middle.split(", lower again for "), bottom)]
    for i, (levels, with_centres) in enumerate(sides):
        record_pairs(truth, levels, [x for later, _ in sides[i + 1 :] for x in later], with_centres)


@rule(r"No (?:other )?pair differed significantly(?: after adjustment for multiple tests)?")
def no_other_pair(truth):
    t = len(truth.labels)
    assert (
        truth.pairs_said == truth.tests.differing_pairs and len(truth.pairs_said) < t * (t - 1) / 2
    )


@rule(r"Each of these differences was significant")
def every_pair(truth):
    assert len(truth.pairs_said) == len(truth.labels) * (len(truth.labels) - 1) / 2


@rule(
    r"In addition, (?P<n>\d+) (?P<unit>pair|block)s? had only one (?P<what>.+), and were left out"
)
def unmatched(truth, n, unit, what):
    assert int(n) == truth.n_unmatched
    pairs = truth.design == "pairs"
    assert (unit, what) == (("pair", "of the two values") if pairs else ("block", "treatment"))


@rule(
    r"The analysis took (?P<name>.+) in reverse order, so signed statistics, .* run opposite to "
    r"(?P=name)"
)
def reversed_signs(truth, name):
    assert truth.flip == -1 and name == truth.response


@rule(
    r"The scores fall as (?P<name>.+) rises, (?:and the analysis reversed them, )?so the "
    r"statistics that use them (?P<way>follow|run opposite to) (?P=name)"
)
def falling_scores(truth, name, way):
    assert truth.falling_scores and name == truth.response
    assert truth.flip == (1 if way == "follow" else -1)


@rule(r"The categories of (?P<name>.+) ran from (?P<low>.+) \(lowest\) to (?P<high>.+) \(highest\)")
def category_order(truth, name, low, high):
    assert name == truth.response and low != high


@rule(
    r"(?P<level>.+) splits? the responses: it ha[sd] more than its share of both the lowest and "
    r"the highest values of (?P<name>.+?)(?:, allowing for b)?(?:, if the repeats .*)? \(z = \S+ "
    r"and \S+\)"
)
def split(truth, level, name):
    frame = truth.frame
    place = plain.observation_scores(frame["y"].to_numpy(), frame["b"], "ranks") - 0.5
    own = frame["g"] == truth.level(level.lower())
    assert name == truth.response and np.abs(place[own]).mean() > np.abs(place[~own]).mean()


@rule(
    r"The levels of dose differ(?:ed)? in (?P<what>.+) in some way{E}, but that test alone does "
    r"not say how"
)
def unexplained(truth, what, evidence):
    assert stats.chi2.sf(truth.tests.chi_squared, len(truth.labels) - 1) > 0.05


@rule(
    r"(?:This is only a lead: .+|It need not hold at every step|Compare the counts of the ratings"
    r"|A test of location cannot see this kind of difference"
    r"|With so few informative observations, the p-values are only approximate)"
)
def caution(truth):
    """These say nothing about the data. Their own tests show when each appears."""
