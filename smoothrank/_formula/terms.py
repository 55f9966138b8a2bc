"""The data classes that represent a parsed formula."""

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
    """A column of labels, written as ``g`` or ``C(g, ...)``.

    If ``ordered`` is None, the dtype of the column decides whether its levels are ordered.
    """

    column: str
    ordered: bool | None = None
    levels: tuple[Any, ...] | None = None
    scores: tuple[float, ...] | str | None = None

    @property
    def text(self) -> str:
        """The factor as it is written in a formula."""
        given = {"ordered": self.ordered, "levels": self.levels, "scores": self.scores}
        options = [
            f", {name}={list(x) if isinstance(x, tuple) else x!r}".removesuffix("=True")
            for name, x in given.items()
            if x is not None
        ]
        return f"C({quote(self.column)}{''.join(options)})" if options else quote(self.column)


@dataclass(frozen=True)
class Response:
    """The left side of a formula. A covariate is also stored in this form.

    Attributes
    ----------
    reverse
        Whether a minus sign reverses the response.
    classes
        The k of ``quantiles(y, k)``, or its list of cut points.
    spread
        Whether the response is written as ``spread(y)``.
    against
        The second argument of ``Pair(value, against)``.
    halves
        The two arguments of ``Pair``, as they were written.
    arithmetic
        The value as it was written, if it is computed and is not simply a column.
    """

    text: str
    value: Expression | Factor
    reverse: bool = False
    classes: int | tuple[float, ...] | None = None
    spread: bool = False
    against: Expression | Factor | None = None
    halves: tuple[str, ...] = ()
    arithmetic: str = ""

    @property
    def measured(self) -> str:
        """The name of the measured value, without a minus sign, ``quantiles`` or ``spread``."""
        if isinstance(self.value, str | Factor):
            return columns_in(self.value)[0]
        return self.arithmetic

    @property
    def constant_half(self) -> int | None:
        """The position (0 or 1) of the number in a pair such as ``Pair(y, 3)``, or None."""
        return next((i for i, part in enumerate(self.parts) if not columns_in(part)), None)

    @property
    def parts(self) -> tuple[Expression | Factor, ...]:
        return (self.value,) if self.against is None else (self.value, self.against)


@dataclass(frozen=True)
class Formula:
    """A parsed formula, ``response ~ treatment | block``. ``y ~ 1`` has no treatment factors.

    Attributes
    ----------
    typed
        True if the user wrote the formula. False if it was made to describe wide data or a table.
    terms
        With several factors, the main effects and the interactions. Each is a tuple of positions in
        ``treatment``.
    crossed
        For ``| row + column``, the number of factors at the end of ``block`` that define the
        column.
    strata
        For ``Error(block/a)``, the factors of each size of plot within the block. It is None if the
        formula has no ``Error``.
    """

    text: str
    response: Response
    treatment: tuple[Factor, ...]
    block: tuple[Factor, ...]
    typed: bool = False
    terms: tuple[tuple[int, ...], ...] = ()
    crossed: int = 0
    covariates: tuple[Response, ...] = ()
    strata: tuple[tuple[int, ...], ...] | None = None

    @property
    def parts(self) -> tuple[Expression | Factor, ...]:
        covariates = (x.value for x in self.covariates)
        return *self.response.parts, *self.treatment, *covariates, *self.block

    @property
    def unadjusted(self) -> str:
        """The text of the formula without its covariates."""
        right = (":".join(x.text for x in side) for side in (self.treatment, self.block) if side)
        return f"{self.response.text} ~ {' | '.join(right)}"

    @property
    def columns(self) -> list[str]:
        """The columns that the formula uses, each once."""
        return list(dict.fromkeys(name for part in self.parts for name in columns_in(part)))

    @property
    def rounded(self) -> dict[str, int]:
        """The columns that are used only as ``round(column, digits)``, and those digits."""
        uses: dict[str, set[Any]] = {}
        for part in self.parts:
            for name, digits in _uses(part):
                uses.setdefault(name, set()).add(digits)
        return {name: min(x) for name, x in uses.items() if len(x) == 1 and None not in x}


def _uses(value: Expression | Factor) -> list[tuple[str, Any]]:
    """Each use of a column, with its digits if it is rounded."""
    if not isinstance(value, Operation):
        return [(name, None) for name in columns_in(value)]
    first, *rest = value.arguments
    if value.name == "round" and isinstance(first, str):
        return [(first, rest[0] if rest else 0)]
    return [use for argument in value.arguments for use in _uses(argument)]


def columns_in(value: Expression | Factor) -> list[str]:
    """The columns that a term uses."""
    if isinstance(value, Factor):
        return [value.column]
    if isinstance(value, Operation):
        return [name for argument in value.arguments for name in columns_in(argument)]
    return [value] if isinstance(value, str) else []


def quote(column: str) -> str:
    """Return the name of a column as a formula must write it, with backticks if they are needed."""
    return column if re.fullmatch(r"[^\W\d][\w.]*", column) else f"`{column}`"


def signed(name: str, reverse: bool) -> str:
    """Return the name of a response, with a minus sign before it if it is reversed."""
    return f"-{name}" if reverse else name
