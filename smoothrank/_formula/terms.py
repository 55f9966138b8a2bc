"""What a formula says, as plain data."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Operation:
    """An operator or a function, applied to its arguments."""

    name: str
    arguments: tuple[Expression, ...]


# A string is a column's name.
Expression: TypeAlias = "str | int | float | Operation"


@dataclass(frozen=True)
class Factor:
    """A column of labels: ``g`` or ``C(g, ...)``. With ``ordered=None`` its dtype decides."""

    column: str
    ordered: bool | None = None
    levels: tuple[Any, ...] | None = None
    scores: tuple[float, ...] | str | None = None


@dataclass(frozen=True)
class Response:
    """The left side. ``classes`` is the k of ``quantiles(y, k)``; ``spread`` is ``spread(y)``."""

    text: str
    value: Expression | Factor
    reverse: bool = False
    classes: int | None = None
    spread: bool = False


@dataclass(frozen=True)
class Formula:
    """``response ~ treatment | block``. ``y ~ 1`` has no treatment factors."""

    text: str
    response: Response
    treatment: tuple[Factor, ...]
    block: tuple[Factor, ...]

    @property
    def columns(self) -> list[str]:
        """The columns that the formula uses, each once."""
        parts = (self.response.value, *self.treatment, *self.block)
        return list(dict.fromkeys(name for part in parts for name in columns_in(part)))


def columns_in(value: Expression | Factor) -> list[str]:
    """The columns that a term uses."""
    if isinstance(value, Factor):
        return [value.column]
    if isinstance(value, Operation):
        return [name for argument in value.arguments for name in columns_in(argument)]
    return [value] if isinstance(value, str) else []


def quote(column: str) -> str:
    """A column's name as a formula must write it."""
    return column if re.fullmatch(r"[^\W\d][\w.]*", column) else f"`{column}`"
