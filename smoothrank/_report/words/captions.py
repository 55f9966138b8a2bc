"""The text of titles, of captions, and of the keys that explain a figure."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..._design.factorial.study import FactorialStudy
from ..._design.handling import Handling
from ..._design.quantity import Quantity
from ..._design.response import Scale
from ..._design.spec import Study
from ..._fit.analysis import ALPHA
from ..._followup.pairs.comparisons import Comparisons
from ..._input.spelling import label_text
from ..claims.one_factor import topic_of
from ..claims.pairs import pairs_topic, within_factor
from ..claims.records import Evidence, Topic
from ..numbers import headed, journal_p
from . import names
from .apa import adjusted_by, bracket
from .style import SUMMARY, Style

# The largest p-values that get one, two and three stars.
_STARS = 0.05, 0.01, 0.001


def heading(study: Study, quantity: Quantity, style: Style) -> str:
    """Return a phrase that says what a result with one factor is about."""
    topic = topic_of(study, quantity)
    if study.frequencies:
        return f"the counts of {names.response(quantity, style)}{names.at_levels(topic.at, style)}"
    return of_topic(topic, style)


def of_topic(topic: Topic, style: Style) -> str:
    """Return a phrase for a topic, such as "yield by variety"."""
    factor = topic.factor
    if factor.name is None:
        first, second = (names.labels(factor, [level], style) for level in (1, 0))
        return f"{first} against {second}{names.at_levels(topic.at, style)}"
    quantity = topic.quantity
    if quantity.is_place:
        return f"the ranking of {names.number_word(len(factor.levels))} items"
    what = names.response if quantity.kind in ("response", "categories") else names.compared
    limits = names.at_levels(topic.at, style) + names.adjusted_for(topic, style)
    return f"{what(quantity, style)} by {style.column(factor.name)}{limits}"


def factorial_heading(study: FactorialStudy, style: Style) -> str:
    factors = names.columns([factor.name for factor in study.factors], style)
    at = names.at_levels(study.handling.at, style)
    return f"{names.compared(study.quantity, style)} by {factors}{at}"


def relative_effect(quantity: Quantity, others: str, style: Style) -> str:
    """Return a phrase that defines a relative effect. ``others`` names the group for comparison.

    If the formula reverses the response, so do the effects, and the phrase then says "lower".
    """
    return (
        f"the chance that {names.one_value(quantity, style)} is {names.higher(quantity.sign)} in "
        f"an observation than in one from {others}, where a tie counts as one half"
    )


def shared_letter(adjustment: str, alpha: float) -> str:
    """Return a clause that explains a shared letter. It is written to follow the word "levels"."""
    return f"that share a letter were not shown to differ ({adjusted_by(adjustment)}, at {alpha:g})"


def reversed_scale(quantity: Quantity, what: str, style: Style) -> str:
    """Return a warning if the numbers in a table or a figure run opposite to the response.

    ``what`` names those numbers, as in "The means". If no warning is needed, the result is "".
    """
    why = (
        "whose scores fall as it rises" if quantity.falling_scores else "which was taken in reverse"
    )
    name = names.response(quantity, style)
    return f" {what} run opposite to {name}, {why}." if quantity.sign < 0 else ""


def observations_key(
    thinned: int | None, handling: Handling, pooled: Sequence[str], style: Style
) -> str:
    """Return the key that explains the points of a plot.

    ``thinned`` is the number of points drawn in a column, if some columns have more observations
    than that. ``pooled`` names the factors that the plot does not separate.
    """
    points = "Observations"
    if handling.collapsed and handling.replicates != "mean-rank":
        points = f"{headed(handling.replicates)}s of repeats"
    together = f" at all levels of {names.columns(pooled, style)}" if pooled else ""
    some = f" (at most {thinned:,} in a column, evenly spaced in rank)" if thinned else ""
    return f"{points}{together}{some}, and medians"


def shares_key(scale: Scale, quantity: Quantity, pooled: Sequence[str], style: Style) -> str:
    """Return the key that explains the bars, in a plot of a response with two values."""
    higher = label_text(scale.index()[0 if scale.reverse else 1])
    together = f", at all levels of {names.columns(pooled, style)}" if pooled else ""
    return headed(names.share_with(names.response(quantity, style), higher)) + together


def brackets_key(comparisons: Comparisons, any_drawn: bool, style: Style = SUMMARY) -> str:
    """Return the key that says which pairs have a bracket, and how their p-values were found."""
    verdicts, how = comparisons.verdicts, adjusted_by(comparisons.verdicts.adjusted.method)
    within, topic = within_factor(comparisons), pairs_topic(comparisons)
    where = f" within each level of {names.factor_name(within, style)}" if within else ""
    if comparisons.term:
        # The plot shows the observed values, so the key must say that the tests compare relative
        # effects and not those values.
        where += names.conditions(topic, style)
        over = f" over {len(verdicts.reject):,} pairs" if verdicts.adjusted.method != "none" else ""
        how = f"{how}{over}" if len(verdicts.reject) > 1 else "not adjusted"
        how = f"from t tests of relative effects, {how}"
    level = "" if verdicts.alpha == ALPHA else f"at the level {verdicts.alpha:g}"
    if not any_drawn:
        return (
            f"No pair differs significantly{where}{bracket(how if comparisons.term else '', level)}"
        )
    if not verdicts.pairs.every:
        return f"The p-values{where}{',' if topic.averaged_over else ''} are {how}"
    return f"Brackets join the pairs that differ{where}{bracket(how, level)}"


def stars(test: Evidence, alpha: float) -> str:
    """Return the mark that represents a p-value, such as "**" or "ns". `stars_key` explains it."""
    if test.pvalue > alpha:
        return "ns"
    return "*" * sum(test.pvalue <= limit for limit in _STARS) or "(*)"


def stars_key(marks: Collection[str], alpha: float, sides: str) -> str:
    """Return the key that explains the stars, and any other ``marks`` that the plot uses."""
    parts = [f"{'*' * n} p ≤ {f'{x:g}'.lstrip('0')}" for n, x in enumerate(_STARS, start=1)]
    level = f"{alpha:g}".lstrip("0")
    parts = [f"(*) p ≤ {level}", *parts] if "(*)" in marks else parts
    parts += [f"ns p > {level}"] if "ns" in marks else []
    return ", ".join(parts) + bracket(sides)


def bracket_label(test: Evidence) -> str:
    return f"p {journal_p(test.pvalue)}{bracket(test.sides)}"
