"""Turn each kind of claim into a sentence, and a sequence of claims into a paragraph."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import singledispatch

from ..._input.spelling import label_text
from ..._messages import counted, in_words
from ..._notes import Finding
from ..claims import records as claims
from ..claims.factorial import TERMS_TABLE
from ..claims.records import Claim, CodedClaim
from ..numbers import headed, percentages
from . import centres, estimates, names, pairs, rankings
from .apa import adjusted_by, bracket, quoted
from .names import conditions, higher, named, subject
from .style import Style

# The most categories whose counts a sentence lists.
_MOST_COUNTS = 8


@singledispatch
def sentence(claim: Claim, style: Style) -> str:
    """Return a claim in words, as one sentence or as a few that belong together."""
    raise NotImplementedError(type(claim))


def findings(each: Iterable[CodedClaim], style: Style) -> Iterator[Finding]:
    """Turn each finding into text that can be read alone.

    The exception is the finding about the highest and lowest levels. It follows the test of its
    factor, so it need not name the factor again.
    """
    for finding_claim in each:
        claim = finding_claim.claim
        named_factor = claim.topic.factor.name if isinstance(claim, claims.Extremes) else None
        finding = Finding(
            finding_claim.code, sentence(finding_claim, replace(style, factor=named_factor))
        )
        finding.lead = finding_claim.lead
        yield finding


def paragraph(paragraph_claims: Iterable[Claim], style: Style) -> Iterator[str]:
    """Yield the text of each claim. It does not repeat names that the text before has given."""
    for claim in paragraph_claims:
        if isinstance(claim, claims.PairVerdicts):
            yield pairs.after_the_test(claim, style)
        else:
            yield sentence(claim, style)
        inner = claim.claim if isinstance(claim, CodedClaim) else claim
        if isinstance(inner, claims.Difference):
            style = style.after(inner.topic)
        elif isinstance(inner, claims.Direction):
            style = replace(style.after(inner.topic), subject=None)
        else:
            style = replace(style, subject=None)


sentence.register(claims.TwoCentres, centres.two_centres)
sentence.register(claims.Effect, estimates.effect)
sentence.register(claims.Margin, estimates.margin)
sentence.register(claims.PairVerdicts, pairs.alone)


@sentence.register
def _finding(finding: CodedClaim, style: Style) -> str:
    text = sentence(finding.claim, style)
    if not finding.lead:
        return text
    plan = f", for example with {finding.plan}" if finding.plan and not style.paper else ""
    return (
        f"{text} This is only a lead: it comes from one of several tests of the same data, and "
        f"needs to be confirmed by a planned test in a new study{plan}."
    )


def _ending(claim: claims.Tested, style: Style) -> str:
    """Return the end of a claim's sentence, which has its conditions and its evidence."""
    return conditions(claim.topic, style) + quoted(claim.evidence, style)


def _compared(claim: claims.Tested, style: Style) -> str:
    return names.compared(claim.topic.quantity, style)


def _differs(claim: claims.Tested, style: Style) -> str:
    if claim.significant:
        return style.verb("differs", "differed")
    return f"{style.verb('does', 'did')} not differ significantly"


@sentence.register
def _difference(claim: claims.Difference, style: Style) -> str:
    if claim.topic.quantity.is_place:
        return rankings.difference(claim, _ending(claim, style), style)
    factor, start = claim.topic.factor, _compared(claim, style)
    among = f"by {names.factor_name(factor, style)}"
    if factor.constant is not None:
        start = names.labels(factor, [1 - factor.constant], style)
        among = f"from {names.labels(factor, [factor.constant], style)}"
    elif factor.name is None:
        among = f"between {names.labels(factor, [1, 0], style)}"
    elif len(factor.levels) > 2:
        count = names.number_word(len(factor.levels))
        among = f"among the {count} levels of {names.factor_name(factor, style)}"
    start = f"In the overall test, {start}" if claim.overall else headed(start)
    return f"{start} {_differs(claim, style)} {among}{_ending(claim, style)}."


@sentence.register
def _direction(claim: claims.Direction, style: Style) -> str:
    if claim.topic.quantity.is_place:
        return rankings.direction(claim, _ending(claim, style), style)
    factor, start = claim.topic.factor, _compared(claim, style)
    be = style.be if claim.significant else f"{style.be} not significantly"
    if factor.constant is not None:
        column = 1 - factor.constant
        name, constant = (
            names.labels(factor, [level], style) for level in (column, factor.constant)
        )
        start = f"the mean of {name}" if claim.topic.quantity.kind == "mean" else name
        way = higher(claim.sign if claim.a == column else -claim.sign)
        return f"{headed(start)} {be} {way} than {constant}{_ending(claim, style)}."
    by, style = names.introduction(factor, style)
    if by and claim.significant:
        start = f"{start} {_differs(claim, style)} {by}: it"
    elif by:
        start = f"in the comparison {by}, {start}"
    a, b = (named(factor, [level], style) for level in (claim.a, claim.b))
    return f"{headed(start)} {be} {higher(claim.sign)} for {a} than for {b}{_ending(claim, style)}."


@sentence.register
def _trend(claim: claims.Trend, style: Style) -> str:
    factor = claim.topic.factor
    along = f"over the levels of {names.factor_name(factor, style)}"
    if claim.disconnected:
        along = f"inside the connected sets of levels of {names.factor_name(factor, style)}"
    if claim.degree == 1:
        first, last = (names.labels(factor, x, style) for x in (claim.start, claim.end))
        way = {1: "rising ", -1: "falling ", 0: ""}[claim.sign]
        trend = f"{'a' if claim.significant else 'no significant'} {way}trend {along}"
        span = f"{'taken in the order ' if claim.disconnected else ''}from {first} to {last}"
        text = (
            f"{headed(_compared(claim, style))} {style.verb('has', 'had')} {trend}, {span}"
            f"{_ending(claim, style)}."
        )
        if claim.significant and claim.topic.quantity.is_place:
            text += f" {rankings.meaning_of_trend(claim, style)}"
        cautious = claim.significant and not style.paper
        return f"{text} It need not hold at every step." if cautious else text
    way = {1: " upward", -1: " downward", 0: ""}[claim.sign]
    curves = f"{style.verb('curves', 'curved')}{way}"
    if not claim.significant:
        curves = f"{style.verb('does', 'did')} not curve{way} significantly"
    # A straight line in the response's units can be a curve in its ranks.
    start = "On the scale of ranks, the" if claim.topic.quantity.kind == "response" else "The"
    turn = f", but the data {style.verb('do', 'did')} not show that it turns back"
    return (
        f"{start} trend in {_compared(claim, style)} {along} {curves}{_ending(claim, style)}"
        f"{turn if claim.turn_not_shown else ''}."
    )


@sentence.register
def _turn(claim: claims.Turn, style: Style) -> str:
    factor, quantity, shape = claim.topic.factor, _compared(claim, style), names.shape(claim.sign)
    if not claim.significant:
        return (
            f"The data {style.verb('do', 'did')} not show a {shape} in {quantity} over the levels "
            f"of {names.factor_name(factor, style)}{_ending(claim, style)}."
        )
    level, first, last = (named(factor, [x], style) for x in (claim.level, claim.first, claim.last))
    return (
        f"There {style.be} a {shape}: {quantity} {style.be} {higher(claim.sign)} for {level} than "
        f"for both {first} and {last}{_ending(claim, style)}."
    )


@sentence.register
def _umbrella(claim: claims.Umbrella, style: Style) -> str:
    verdict = "significant" if claim.significant else "not significant"
    chosen = "estimated from the data" if claim.estimated else "given beforehand"
    return (
        f"The test for a {names.shape(claim.sign)} in {_compared(claim, style)} at "
        f"{named(claim.topic.factor, [claim.level], style)} {style.be} {verdict}"
        f"{_ending(claim, style)}. That level was {chosen}."
    )


@sentence.register
def _other_difference(claim: claims.OtherDifference, style: Style) -> str:
    difference = _difference(claims.Difference(claim.topic, claim.evidence), style)
    values = "ranks" if claim.topic.quantity.ranking else "ratings"
    advice = "" if style.paper else f" Compare the counts of the {values}."
    return f"{difference} A test of location cannot see this kind of difference.{advice}"


@sentence.register
def _unexplained(claim: claims.UnexplainedDifference, style: Style) -> str:
    return (
        f"The levels of {names.factor_name(claim.topic.factor, style)} "
        f"{style.verb('differ', 'differed')} in {_compared(claim, style)} in some way"
        f"{_ending(claim, style)}, but that test alone does not say how."
    )


@sentence.register
def _shares(claim: claims.Shares, style: Style) -> str:
    differ = style.verb("differ", "differed")
    if not claim.significant:
        differ = f"{style.verb('do', 'did')} not differ significantly"
    return (
        f"The counts of {names.response(claim.topic.quantity, style)} {differ} from "
        f"{'equal' if claim.equal else 'the expected'} shares{_ending(claim, style)}."
        f"{_counts_and_expected(claim, style)}"
    )


def _counts_and_expected(claim: claims.Shares, style: Style) -> str:
    """List each category's count and expected share, unless there are too many categories."""
    if not 0 < len(claim.counts) <= _MOST_COUNTS:
        return ""
    n, k = sum(claim.counts), len(claim.counts)
    shares = percentages([*(count / n for count in claim.counts), *claim.expected])
    each = [
        f"{count:,} for {label_text(level)} ({shares[i]}, expected {shares[k + i]})"
        for i, (level, count) in enumerate(
            zip(claim.topic.factor.levels, claim.counts, strict=True)
        )
    ]
    return f" The counts {style.verb('are', 'were')} {in_words(each, _MOST_COUNTS)}."


@sentence.register
def _one_share(claim: claims.OneShare, style: Style) -> str:
    topic, test = claim.topic, claim.evidence
    name, value = names.response(topic.quantity, style), label_text(topic.factor.levels[1])
    return (
        f"{headed(names.share_with(name, value))}, {claim.count:,} of {claim.n:,}, {style.be} "
        f"{'' if claim.significant else 'not '}significantly {higher(claim.sign)} than the "
        f"expected {claim.expected:.3g}{quoted(test and replace(test, statistics=()), style)}."
    )


@sentence.register
def _interaction(claim: claims.Interaction, style: Style) -> str:
    factor, quantity = names.factor_name(claim.topic.factor, style), _compared(claim, style)
    what = f"the difference in {quantity} between the levels of {factor}"
    if claim.trend:
        what = f"the trend in {quantity} over the levels of {factor}"
    elif len(claim.others) > 1:
        inner = [str(claim.topic.factor.name), *claim.others[:-1]]
        what = f"the interaction of {names.columns(inner, style)} in {quantity}"
    # In a paper, this warning is one of the cautions at the end of the paragraph.
    additive = claim.may_be_additive and not style.paper
    caveat = " This can happen even if the measured values have no interaction." if additive else ""
    return (
        f"On the scale of ranks, {what} {style.verb('depends', 'depended')} on "
        f"{style.column(claim.others[-1])}{_ending(claim, style)}.{caveat}"
    )


@sentence.register
def _extremes(claim: claims.Extremes, style: Style) -> str:
    if claim.topic.quantity.is_place:
        return rankings.extremes(claim, style)
    factor = claim.topic.factor
    high, low = (named(factor, x, style) for x in (claim.highest, claim.lowest))
    order = f"highest for {high} and lowest for {low}"
    if len(factor.levels) == 2:
        order = f"higher for {high} than for {low}"
    quantity = claim.topic.quantity
    falls = f", which falls as {names.response(quantity, style)} rises"
    return (
        f"In this sample{names.at_clause(claim.topic.at, style)}, {subject(claim.topic, style)} "
        f"{style.be} {order}, by {claim.basis}"
        f"{falls if quantity.falling_scores and quantity.sign < 0 else ''}."
    )


@sentence.register
def _count_extremes(claim: claims.CountExtremes, style: Style) -> str:
    high, low = (names.labels(claim.topic.factor, x, style) for x in (claim.highest, claim.lowest))
    count = "count" if claim.equal else "ratio of the count to the expected count"
    return f"In this sample, the {count} {style.be} highest for {high}, and lowest for {low}."


@sentence.register
def _split(claim: claims.Split, style: Style) -> str:
    topic = claim.topic
    return (
        f"{headed(named(topic.factor, [claim.level], style))} {style.verb('splits', 'split')} the "
        f"responses: it {style.verb('has', 'had')} more than its share of both the lowest and the "
        f"highest values of {names.response(topic.quantity, style)}{conditions(topic, style)} "
        f"(z = {claim.z_low:.2f} and {claim.z_high:.2f})."
    )


@sentence.register
def _terms(claim: claims.Terms, style: Style) -> str:
    table = bracket(style.table(TERMS_TABLE))
    be = style.be if len(claim.terms) == 1 else style.verb("are", "were")
    if claim.verdict == "significant":
        factors = names.columns([factor for (factor,), _ in claim.terms], style)
        effects = "effect" if len(claim.terms) == 1 else "effects"
        return f"The main {effects} of {factors} {be} also significant{table}."
    tested = claim.verdict != "not tested"
    # In a paper, a long list of terms is only given in the table.
    if style.paper and tested and len(claim.terms) > 2:
        other = "" if claim.every else "other "
        return f"No {other}main effect or interaction was significant{table}."
    listed = [
        f"{names.term(factors, style)}{quoted(test, style) if tested else ''}"
        for factors, test in claim.terms
    ]
    verdict = f"{be} not significant" if tested else "could not be tested"
    return f"{headed(in_words(listed, 64))} {verdict}."


@sentence.register
def _unmatched(claim: claims.Unmatched, style: Style) -> str:
    noun, were = "pair" if claim.pairs else "block", "was" if claim.n == 1 else "were"
    held = "one of the two values" if claim.pairs else "one treatment"
    if claim.ballots:
        noun, held = "ballot", "one item"
    count = f"one {noun}" if claim.n == 1 else counted(claim.n, noun)
    return f"In addition, {count} had only {held}, and {were} left out."


@sentence.register
def _reversed(claim: claims.Reversed, style: Style) -> str:
    name = names.response(claim.quantity, style)
    if not claim.quantity.falling_scores:
        return (
            f"The analysis took {name} in reverse order, so signed statistics, and the ranks and "
            f"effects in the tables, run opposite to {name}."
        )
    # The ranks and the estimates do not use the scores.
    start = f"The scores fall as {name} rises"
    if claim.quantity.sign < 0:
        return f"{start}, so the statistics that use them run opposite to {name}."
    return (
        f"{start}, and the analysis reversed them, so the statistics that use them follow {name}."
    )


@sentence.register
def _category_order(claim: claims.CategoryOrder, style: Style) -> str:
    return (
        f"The categories of {names.response(claim.quantity, style)} {style.verb('run', 'ran')} "
        f"from {claim.lowest} (lowest) to {claim.highest} (highest)."
    )


@sentence.register
def _approximate(claim: claims.Approximate, style: Style) -> str:
    return "With so few informative observations, the p-values are only approximate."


@sentence.register
def _one_slice(claim: claims.OneSlice, style: Style) -> str:
    factors = in_words([style.column(name) for name, _ in claim.at], last="or")
    complete = " They came from the subjects or blocks that were complete in the whole study."
    return (
        f"Only the observations{names.at_levels(claim.at, style)} {style.verb('are', 'were')} "
        f"ranked and analysed here.{complete if claim.complete_only else ''} The p-values and "
        f"intervals are not adjusted for analyses at other levels of {factors}."
    )


@sentence.register
def _power(claim: claims.Power, style: Style) -> str:
    text = (
        f"With {claim.size}, the test {style.be} significant at the level {claim.alpha:.3g} "
        f"in {claim.power:.1%} of {claim.studies:,} simulated studies."
    )
    if claim.target is None:
        return text
    return f"{text} That is the smallest n that was found to reach {100 * claim.target:g}% power."


@sentence.register
def _many(claim: claims.ManyVerdicts, style: Style) -> str:
    of_term = f" of {names.term(claim.term, style)}" if claim.term else ""
    if not claim.n_tests:
        return f"No response has a test{of_term}." if of_term else "No response could be tested."
    n = claim.n_significant
    some, be = names.how_many(n, claim.n_tests), style.be if n < 2 else style.verb("are", "were")
    how = bracket("one-sided" if claim.one_sided else "", adjusted_by(claim.adjustment))
    verdict = f"Of {claim.n_tests:,} tests{of_term}, {some} {be}"
    if claim.n_tests == 1:
        verdict = f"The only test{of_term} {be}{'' if n else ' not'}"
    parts = [f"{verdict} significant at the level {claim.alpha:g}{how}."]
    if not (n or style.paper or claim.term):
        parts.append("That does not show that nothing differs.")
    if n > (shown := sum(len(responses) for _, responses in claim.groups)):
        parts.append(f"The {shown} with the smallest p-values follow.")
    parts += (_of_responses(shared, responses, style) for shared, responses in claim.groups)
    return " ".join(parts)


def _of_responses(
    claim: claims.Tested, responses: tuple[claims.Response, ...], style: Style
) -> str:
    """Return the sentence of a claim, starting with the responses that it is true of."""

    places: dict[str, list[str]] = {}
    for response in responses:
        at = " with ".join(f"{style.column(by)} {label_text(level)}" for by, level in response.at)
        places.setdefault(style.column(response.name), []).extend([at] if at else [])
    where = {name: f"at {in_words(at, 15)}" if at else "" for name, at in places.items()}
    text = sentence(claim, style)
    # The sentence for Pair(...) already names its two columns.
    if claim.topic.factor.name is None:
        (at,) = where.values()
        return f"{text[:-1]}, {at}." if at else text
    listed = in_words([name + bracket(at) for name, at in where.items()], 15)
    return f"For {listed}, {text[0].lower()}{text[1:]}"
