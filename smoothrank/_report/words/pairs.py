"""Sentences that say which pairs differ. Pairs that form a pattern are described together."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from ..._fit.analysis import ALPHA
from ..._messages import counted
from ..claims.records import Contrast, Factor, Levels, PairVerdicts, Pattern
from ..numbers import headed
from . import names, rankings
from .apa import adjusted_by, bracket
from .centres import beside
from .style import Style

# The patterns may take at most this many sentences, and one sentence at most this many steps.
_MOST_SENTENCES, _MOST_STEPS = 3, 6


def after_the_test(claim: PairVerdicts, style: Style) -> str:
    """Describe the default pairs of a report. This text follows the test of their factor."""
    table = bracket(style.table(claim.table))
    if not claim.n_differ:
        at = f" at any level of {names.factor_name(claim.within, style)}" if claim.within else ""
        return f"No pair differed significantly{at} after adjustment for multiple tests{table}."
    if not _is_short(claim):
        count = (
            f"Of the {counted(claim.n_pairs, 'pair')}, {claim.n_differ:,} differed significantly"
        )
        return f"{count}{table}. {_example(claim, replace(style, subject=None))}"
    return f"{_patterns(claim, style)} {_the_rest(claim, style)}{table}."


def alone(claim: PairVerdicts, style: Style) -> str:
    """Describe pairs that the user asked for. The text names its test and can be read alone."""
    topic = claim.topic
    levels = f" of levels of {names.factor_name(topic.factor, style)}" if topic.factor.name else ""
    if claim.within:
        levels += f" inside the levels of {names.factor_name(claim.within, style)}"
    differ = style.verb("differs" if claim.n_differ < 2 else "differ", "differed")
    how = bracket(
        claim.test,
        names.planned_side(claim.planned_sign, topic.quantity) if claim.planned_sign else "",
        adjusted_by(claim.adjustment) if claim.n_pairs > 1 else "",
        "" if claim.alpha == ALPHA else f"at the level {claim.alpha:g}",
        style.table(claim.table),
    )
    some = names.how_many(claim.n_differ, claim.n_pairs)
    start = f"Of {counted(claim.n_pairs, 'pair')}{levels}, {some} {differ}"
    if claim.n_pairs == 1:
        verb = style.verb("differ", "differed")
        verdict = verb if claim.n_differ else f"{style.verb('do', 'did')} not differ"
        a, b = (names.named(topic.factor, [level], style) for level in claim.first_pair)
        start = f"{headed(a)} and {b} {verdict}"
    count = (
        f"{start} significantly in {names.compared(topic.quantity, style)}"
        f"{names.conditions(topic, style)}{how}."
    )
    if not claim.n_differ:
        return count if style.paper else f"{count} That does not show that they are equal."
    style = replace(style.after(topic), subject=None)
    text = f"{count} {_patterns(claim, style) if _is_short(claim) else _example(claim, style)}"
    if not claim.confounded:
        return text
    return (
        f"{text} The levels also differ in location, which alone can cause this, so it does not "
        "show a difference in spread or in shape."
    )


def _in_steps(pattern: Pattern) -> bool:
    """Return whether a pattern can be described in one sentence, from highest to lowest."""
    return 0 < len(pattern.steps) <= _MOST_STEPS


def _is_short(claim: PairVerdicts) -> bool:
    """Return whether all the patterns can be described in a few sentences."""
    return sum(1 if _in_steps(x) else len(x.contrasts) for x in claim.patterns) <= _MOST_SENTENCES


def _patterns(claim: PairVerdicts, style: Style) -> str:
    """Return the sentences that describe all the patterns."""
    sentences = []
    for pattern in claim.patterns:
        if claim.topic.quantity.is_place:
            sentences += _of_items(claim, pattern, style)
            continue
        if _in_steps(pattern):
            clauses = [_steps(claim, pattern.steps, style)]
        else:
            # With several contrasts, the centres would be repeated.
            shown_claim = claim if len(pattern.contrasts) == 1 else replace(claim, centres=None)
            clauses = [_contrast(shown_claim, contrast, style) for contrast in pattern.contrasts]
        for clause in clauses:
            start = headed(names.subject(claim.topic, style))
            sentences.append(f"{start} {style.be} {clause}{_at(claim, pattern.places, style)}.")
            style = replace(style, subject=claim.topic.quantity)
    return " ".join(sentences)


def _example(claim: PairVerdicts, style: Style) -> str:
    """Describe only the contrast that covers the most pairs, when there are too many to list."""
    pattern = max(claim.patterns, key=lambda x: len(x.places) * _size(x.contrasts[0]))
    if claim.topic.quantity.is_place:
        return f"For example, {_ahead(claim, pattern.contrasts[0], rankings.items, style)}."
    return (
        f"For example, {names.subject(claim.topic, style)} {style.be} "
        f"{_contrast(claim, pattern.contrasts[0], style)}{_at(claim, pattern.places, style)}."
    )


def _size(contrast: Contrast) -> int:
    return len(contrast.levels) * len(contrast.others)


def _with_centres(
    claim: PairVerdicts, texts: list[str], sides: tuple[Levels, ...], sign: int
) -> list[str]:
    """Add the centres of each group of levels in ``sides`` to its text in ``texts``.

    Each group is higher (``sign`` 1) or lower than the next. If the centres do not show that order,
    the texts are returned unchanged, and the reader finds the centres in the table.
    """
    centres = claim.centres
    if centres and all(centres.agree(x, y, sign) for x, y in pairwise(sides)):
        return [text + beside(centres, side) for text, side in zip(texts, sides, strict=True)]
    return texts


def _contrast(claim: PairVerdicts, contrast: Contrast, style: Style) -> str:
    factor = claim.topic.factor
    first, second = (names.named(factor, x, style) for x in (contrast.levels, contrast.others))
    n_others = len(contrast.others)
    if n_others > 2 and len(contrast.levels) + n_others == len(factor.levels):
        second = f"each of the other {names.number_word(n_others)}"
    sides = contrast.levels, contrast.others
    first, second = _with_centres(claim, [first, second], sides, contrast.sign)
    return f"{names.higher(contrast.sign)} for {first} than for {second}"


def _steps(claim: PairVerdicts, steps: tuple[Levels, ...], style: Style) -> str:
    texts = [names.named(claim.topic.factor, x, style) for x in steps]
    first, *middle, last = _with_centres(claim, texts, steps, 1)
    return (
        f"highest for {first}, lower for {', lower again for '.join(middle)}, and lowest for {last}"
    )


def _of_items(claim: PairVerdicts, pattern: Pattern, style: Style) -> list[str]:
    """Return the sentences for a pattern among the items of a ranking."""
    factor = claim.topic.factor
    if not _in_steps(pattern):
        shown_claim = claim if len(pattern.contrasts) == 1 else replace(claim, centres=None)
        return [f"{_ahead(shown_claim, x, rankings.opening, style)}." for x in pattern.contrasts]
    steps = pattern.steps[::-1]
    texts = [rankings.opening(factor, steps[0], style)]
    texts += [rankings.items(factor, step, style) for step in steps[1:]]
    first, second, *rest = _with_centres(claim, texts, steps, -1)
    later = "".join(
        f", which {rankings.be(step, style)} ranked ahead of {text}"
        for step, text in zip(steps[1:], rest, strict=False)
    )
    return [f"{first} {rankings.be(steps[0], style)} ranked ahead of {second}{later}."]


def _ahead(
    claim: PairVerdicts,
    contrast: Contrast,
    name: Callable[[Factor, Levels, Style], str],
    style: Style,
) -> str:
    """Describe a contrast among the items of a ranking.

    ``name`` is the function that names the items which come first in the sentence.
    """
    factor = claim.topic.factor
    ahead, behind = (contrast.others, contrast.levels)[:: contrast.sign]
    first, second = name(factor, ahead, style), rankings.items(factor, behind, style)
    if len(behind) > 2 and len(ahead) + len(behind) == len(factor.levels):
        second = f"each of the other {names.number_word(len(behind))}"
    first, second = _with_centres(claim, [first, second], (ahead, behind), -1)
    return f"{first} {rankings.be(ahead, style)} ranked ahead of {second}"


def _at(claim: PairVerdicts, places: Levels, style: Style) -> str:
    return f" at {names.places(claim.within, places, style)}" if claim.within else ""


def _the_rest(claim: PairVerdicts, style: Style) -> str:
    """Return a closing sentence about the remaining pairs, without its full stop.

    If no pair remains, the sentence says that all the differences were significant.
    """
    if claim.n_differ == claim.n_pairs:
        which = "This difference" if claim.n_pairs == 1 else "Each of these differences"
        return f"{which} was significant"
    if claim.within and len(claim.topic.factor.levels) == 2:
        described = {at for pattern in claim.patterns for at in pattern.places}
        rest = tuple(at for at in range(len(claim.within.levels)) if at not in described)
        return f"{headed(_at(claim, rest, style).lstrip())} the difference was not significant"
    return f"No other pair {'' if claim.all_pairs else 'that was compared '}differed significantly"
