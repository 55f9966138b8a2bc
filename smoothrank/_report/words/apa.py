"""Format the evidence from a test, in the style of a journal or of the summary."""

from __future__ import annotations

from collections.abc import Iterator

from ..._followup.pairs.comparisons import Comparisons
from ..claims import evidence
from ..claims.pairs import pairs_topic, within_factor
from ..claims.records import Evidence, Statistic
from ..numbers import bounded, degrees, fixed, journal_p, plain
from . import names
from .style import SUMMARY, Style

_METHODS = {"exact": "exact", "montecarlo": "Monte Carlo", "asymptotic": "asymptotic", "": ""}
_ADJUSTMENTS = {"holm": "Holm", "bonferroni": "Bonferroni", "sidak": "Šidák", "hommel": "Hommel"}


def line(test: Evidence) -> str:
    """Return the statistics, the p-value and the effect size of a test, in APA style."""
    if test.pvalue != test.pvalue:
        return "not tested"
    adjustment = test.adjustment and adjusted_by(test.adjustment)
    pvalue = f"p {journal_p(test.pvalue)}" + bracket(test.sides, _METHODS[test.method], adjustment)
    size = [f"{test.size.symbol} = {bounded(test.size.value)}"] if test.size else []
    return ", ".join([*map(_statistic, test.statistics), pvalue, *size])


def quoted(test: Evidence | None, style: Style) -> str:
    """Return the evidence in brackets, to follow a claim.

    In the summary it has no statistics, because those are in the tables.
    """
    if test is None:
        return ""
    if style.paper:
        name = f"{test.test.name}{test.test.noun}: " if test.test else ""
        return f" ({name}{line(test)})"
    pvalue = " ".join(
        filter(None, [test.sides, _METHODS[test.method], style.p_equals(test.pvalue)])
    )
    return bracket(test.test.name if test.test else "", pvalue)


def of_pairs(comparisons: Comparisons) -> Iterator[str]:
    """Yield a line in APA style for each pair."""
    factor, within, t = (
        pairs_topic(comparisons).factor,
        within_factor(comparisons),
        comparisons.verdicts.n_levels,
    )
    pairs, style = comparisons.verdicts.pairs, Style(factor=factor.name)
    for a, b, test in zip(pairs.a, pairs.b, evidence.of_pairs(comparisons), strict=True):
        first, second = (names.named(factor, [level % t], style) for level in (a, b))
        at = f" at {names.named(within, [a // t], SUMMARY)}" if within else ""
        yield f"{first} vs {second}{at}: {line(test)}"


def adjusted_by(method: str) -> str:
    """Return a short phrase for a method of adjustment, such as "Holm-adjusted"."""
    if method in _ADJUSTMENTS:
        return f"{_ADJUSTMENTS[method]}-adjusted"
    if method == "none":
        return "not adjusted"
    return f"adjusted for {'the false discovery rate' if 'fdr' in method else 'multiple tests'}"


def bracket(*parts: str) -> str:
    """Return a space and the non-empty parts in brackets, or "" if all parts are empty."""
    text = ", ".join(filter(None, parts))
    return f" ({text})" if text else ""


def _statistic(statistic: Statistic) -> str:
    symbol, value = statistic.symbol, statistic.value
    if symbol == "count":
        return f"{value:.0f} of {statistic.n}"
    # A sum of ranks is exact, and is not rounded.
    if symbol in ("U", "T", "L"):
        return f"{symbol} = {plain(value)}"
    inside = [*map(degrees, statistic.df), *([f"N = {statistic.n}"] if statistic.n else [])]
    return f"{symbol}{bracket(*inside).lstrip()} = {fixed(value, 2)}"
