"""How numbers are printed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from .._input.spelling import label_text


def fixed(value: float, digits: int = 3) -> str:
    """Fixed decimals, with no minus on a zero; blank for a value that does not apply."""
    if math.isnan(value):
        return ""
    return f"{value:.4e}" if abs(value) >= 1e8 else f"{value:z.{digits}f}"


def significant(value: float) -> str:
    """Digits enough for a value in the user's units, which may be of any size."""
    return f"{value:.3g}" if 1e-12 < abs(value) < 0.01 else fixed(value)


def probability(p: float) -> str:
    """Never 0.000: a tiny p is 3.6e-19, and one that underflows says so."""
    if math.isnan(p):
        return ""
    if p < 1e-300:
        return "<1e-300"
    return f"{p:.1e}" if p < 0.001 else f"{p:.4f}" if p < 0.1 else f"{p:.3f}"


def p_equals(p: float) -> str:
    """A p-value in a sentence."""
    shown = probability(p)
    return f"p < {shown[1:]}" if shown.startswith("<") else f"p = {shown}"


def confidence(about: Mapping[str, Any]) -> str:
    """The level of some estimates' intervals, from their ``attrs``."""
    return f"{100 * (1 - about['alpha']):g}%" + (
        ", for all pairs at once" if about["simultaneous"] else ""
    )


def plain(value: Any, digits: int = 12) -> str:
    """A label or a median. A whole part is never rounded."""
    if isinstance(value, float):
        digits = max(digits, min(len(f"{abs(value):.0f}"), 12))
        return "" if math.isnan(value) else label_text(float(f"{value:.{digits}g}"))
    return "" if value is None else label_text(value)


def headed(name: str) -> str:
    """A name with a capital, except on 'van'."""
    return name if name.startswith("van ") else name[:1].upper() + name[1:]
