"""Functions that format numbers as text."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from .._input.spelling import label_text


def fixed(value: float, digits: int = 3) -> str:
    """Format a number with a fixed number of decimals.

    A zero has no minus sign, and a very large number has an exponent. NaN, which marks a value that
    does not apply, gives an empty text.
    """
    if math.isnan(value):
        return ""
    return f"{value:.4e}" if abs(value) >= 1e8 else f"{value:z.{digits}f}"


def significant(value: float) -> str:
    """Format a value in the units of the data. A small value keeps three significant digits."""
    return f"{value:.3g}" if 1e-12 < abs(value) < 0.01 else fixed(value)


def probability(p: float) -> str:
    """Format a p-value for a summary.

    It is never shown as 0.000. A very small p-value has an exponent, as in 3.6e-19, and one that is
    near underflow is shown as "<1e-300".
    """
    if math.isnan(p):
        return ""
    if p < 1e-300:
        return "<1e-300"
    return f"{p:.1e}" if p < 0.001 else f"{p:.4f}" if p < 0.1 else f"{p:.3f}"


def p_equals(p: float) -> str:
    """Format a p-value for a sentence in a summary, as in "p = 0.0123"."""
    shown = probability(p)
    return f"p < {shown[1:]}" if shown.startswith("<") else f"p = {shown}"


def journal_p(p: float) -> str:
    """Return the text that follows "p" in a journal, such as "= .012" or "< .001".

    A p-value that would round to .050 gets more digits, to show on which side of 0.05 it lies.
    """
    if not 0.001 <= p < 0.9995:
        return "< .001" if p < 0.5 else "> .999"
    digits = next((n for n in (3, 4, 5, 6) if round(p, n) != 0.05), 3)
    return f"= {bounded(p, digits)}"


def bounded(value: float, digits: int = 2) -> str:
    """Format a number whose size cannot exceed 1, without the zero before the decimal point."""
    shown = fixed(value, digits)
    return shown.replace("0.", ".", 1) if abs(value) < 1 else shown


def degrees(df: float) -> str:
    """Format degrees of freedom, which need not be a whole number."""
    return f"{df:.0f}" if abs(df - round(df)) < 1e-9 else fixed(df, 2)


def enough_digits(values: Iterable[Any], least: int = 4) -> int:
    """Return the number of significant digits that keeps different values different in print.

    The result is from ``least`` to 12. For 100 or more different values it is always 6.
    """
    numbers = {float(f"{x:.12g}") for x in values if isinstance(x, float) and x == x}
    apart = (n for n in range(least, 12) if len({plain(x, n) for x in numbers}) == len(numbers))
    return next(apart, 12) if len(numbers) < 100 else 6


def percentages(shares: Iterable[float]) -> list[str]:
    """Format shares as percentages, with enough digits to tell them from each other and 100%."""
    values = [100.0 * x for x in shares]
    digits = enough_digits([*values, 100.0], least=3)
    return [f"{plain(x, digits)}%" for x in values]


def decimals(values: Iterable[float], spreads: Iterable[float]) -> int:
    """Choose the number of decimals for a column of values, each of which has a spread.

    The decimals are enough to show two significant digits of the smallest spread. A spread that is
    only a rounding error is ignored. If no spread is left, a tenth of each value is used instead.
    """
    pairs = [(abs(x), spread) for x, spread in zip(values, spreads, strict=True)]
    real = [spread for x, spread in pairs if 1e-12 * x < spread < math.inf]
    least = min(real or [x / 10 for x, _ in pairs if 0 < x < math.inf], default=1)
    return max(0, 1 - math.floor(math.log10(least)))


def confidence(about: Mapping[str, Any]) -> str:
    """Return the confidence level of some estimates as text.

    ``about`` is their frame's ``attrs``.
    """
    rows = "categories" if about.get("kind") == "share" else "pairs"
    at_once = f", for all {rows} at once" if about["simultaneous"] else ""
    return f"{100 * (1 - about['alpha']):g}%{at_once}"


def plain(value: Any, digits: int = 12) -> str:
    """Format a label or a value such as a median. The digits before the point are not rounded."""
    if isinstance(value, float):
        digits = max(digits, min(len(f"{abs(value):.0f}") + (value % 1 != 0 and digits > 3), 12))
        return "" if math.isnan(value) else label_text(float(f"{value:.{digits}g}"))
    return "" if value is None else label_text(value)


def headed(name: str) -> str:
    """Start a name with a capital letter.

    The name is not changed if it starts with "van" or a Greek letter, or if its first word already
    has a capital letter, as "pH" does.
    """
    greek = unicodedata.name(name[:1] or " ", "").startswith(("GREEK", "MICRO"))
    kept = greek or name.startswith("van ") or not name.partition(" ")[0].islower()
    return name if kept else name[:1].upper() + name[1:]
