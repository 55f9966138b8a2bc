"""Read the calls in a formula, such as ``C(...)`` and ``quantiles(...)``, and its arithmetic.

Which calls are allowed depends on their position in the formula.
"""

from __future__ import annotations

import ast
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from .._errors import FormulaError
from .._messages import nearest, show
from .syntax import Node, Tree
from .terms import Expression, Factor, Operation, Response

FUNCTIONS = ("I", "log", "log2", "log10", "log1p", "sqrt", "exp", "abs", "round")
# The calls that must enclose the whole response, and how to write each of them.
_OUTERMOST = {
    "median": "median(y)",
    "quantiles": (
        "quantiles(y, 4) with a whole number of classes, 2 or more, or quantiles(y, [0.25, "
        "0.75]) with rising cuts between 0 and 1"
    ),
    "spread": "spread(y)",
    "Pair": "Pair(after, before) ~ 1, or Pair(y, 3) ~ 1 to compare with a number",
}
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_TRUTH = {"True": True, "TRUE": True, "False": False, "FALSE": False}
_C_USAGE = "Write C(name), C(name, ordered) or C(name, ordered, levels=[...], scores=[...])."


@dataclass(frozen=True)
class CallReader:
    """Turns the leaves of one syntax tree into terms."""

    tree: Tree

    def response(self, node: ast.expr) -> Response:
        """Read a response. The caller has already removed any sign before it."""
        text, function = self.tree.text(node), self._function(node)
        if function == "C":
            return Response(text, self.factor(node, "response"))
        if not isinstance(node, ast.Call) or function not in _OUTERMOST:
            return self._computed(text, node)
        arguments = [] if node.keywords else node.args
        if function == "spread" and len(arguments) == 1:
            return self._computed(text, arguments[0], spread=True)
        if function == "Pair" and len(arguments) == 2:
            first, second = (
                self.factor(half, "response")
                if self._function(half) == "C"
                else self._expression(half)
                for half in arguments
            )
            halves = tuple(self._column(half) or self.tree.text(half) for half in arguments)
            return Response(text, first, against=second, halves=halves)
        if function == "median" and len(arguments) == 1:
            return self._computed(text, arguments[0], classes=2)
        if function == "quantiles" and len(arguments) == 2:
            classes = self._number(arguments[1])
            if isinstance(classes, int) and classes >= 2:
                return self._computed(text, arguments[0], classes=classes)
            cuts = tuple(self._number(item) or 0 for item in self._items(arguments[1]))
            if cuts and all(low < high for low, high in pairwise((0, *cuts, 1))):
                return self._computed(text, arguments[0], classes=cuts)
        raise FormulaError(f"Cannot read {text!r}. Write {_OUTERMOST[str(function)]}.")

    def _computed(self, text: str, node: ast.expr, **form: Any) -> Response:
        """Build a response from a column or from arithmetic.

        An enclosing ``I(...)`` is left out of ``arithmetic``, which is the name that users see.
        """
        value = self._expression(node)
        if isinstance(node, ast.Call) and self._function(node) == "I":
            node = node.args[0]
        arithmetic = self.tree.text(node) if isinstance(value, Operation) else ""
        return Response(text, value, arithmetic=arithmetic, **form)

    def factor(self, node: Node | ast.expr, role: str) -> Factor:
        """Read ``g`` or ``C(g, ...)``. ``role`` names the term in an error message."""
        column = self._column(node)
        if column is not None:
            return Factor(column)
        text = self.tree.text(node)
        if not isinstance(node, ast.Call) or self._function(node) != "C":
            raise FormulaError(
                f"The {role} must be a column or C(column, ...), not {text!r}. If a column has "
                f"that name, write `{text}`. For a trend write C(column, ordered); for one sample "
                "write 'y ~ 1'."
            )
        column = self._column(node.args[0]) if node.args else None
        flags = [self._column(argument) for argument in node.args[1:]]
        if column is None or flags not in ([], ["ordered"]):
            raise FormulaError(f"Cannot read {text!r}. {_C_USAGE}")
        options: dict[str, Any] = {"ordered": True} if flags else {}
        readers = {"ordered": self._ordered, "levels": self._levels, "scores": self._scores}
        for keyword in node.keywords:
            if keyword.arg not in readers or keyword.arg in options:
                raise FormulaError(
                    f"{text!r} has an unknown or repeated option "
                    f"{self.tree.text(keyword).partition('=')[0]!r}. {_C_USAGE}"
                )
            options[keyword.arg] = readers[keyword.arg](keyword.value)
        return Factor(column, **options)

    def _column(self, node: Any) -> str | None:
        atom = self.tree.atom(node)
        return atom.value if atom and atom.kind != "string" else None

    def _function(self, node: ast.expr) -> str | None:
        if not isinstance(node, ast.Call):
            return None
        return self.tree.text(node.func).removeprefix("np.")

    def _number(self, node: ast.expr) -> int | float | None:
        sign = 1
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub | ast.UAdd):
            sign, node = -1 if isinstance(node.op, ast.USub) else 1, node.operand
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            if abs(node.value) > 1e308 or math.isnan(node.value):
                raise FormulaError("A number in the formula is too large. Use one below 1e308.")
            return sign * node.value
        return None

    def _expression(self, node: ast.expr) -> Expression:
        for leaf in (self._column(node), self._number(node)):
            if leaf is not None:
                return leaf
        if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            operands = self._expression(node.left), self._expression(node.right)
            return Operation(_OPERATORS[type(node.op)], operands)
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub | ast.UAdd):
            operand = self._expression(node.operand)
            return Operation("negative", (operand,)) if isinstance(node.op, ast.USub) else operand
        function = self._function(node)
        if isinstance(node, ast.Call) and function in FUNCTIONS and not node.keywords:
            if len(node.args) == 1:
                operand = self._expression(node.args[0])
                return operand if function == "I" else Operation(str(function), (operand,))
            digits = self._number(node.args[1]) if len(node.args) == 2 else None
            if function == "round" and isinstance(digits, int) and abs(digits) <= 300:
                return Operation("round", (self._expression(node.args[0]), digits))
        if function == "Surv":
            raise FormulaError(
                "Censored survival times are not supported, and ranking them as ordinary values "
                "would be wrong. Use a log-rank test: statsmodels.duration.survfunc.survdiff, or "
                "lifelines."
            )
        allowed = (*FUNCTIONS, "C", *_OUTERMOST)
        raise FormulaError(
            f"Cannot use {self.tree.text(node)!r} in the response."
            f"{nearest(function, allowed) if function and function not in allowed else ''} "
            "A formula runs no code. You can use + - * / ** inside I(...), and the functions "
            "log(y), sqrt(y), exp(y), abs(y) and round(y, 3). The whole response can also be "
            "C(y, ...), median(y), quantiles(y, 4), spread(y) or Pair(after, before)."
        )

    def _ordered(self, node: ast.expr) -> bool:
        word = self._column(node)
        if word not in _TRUTH:
            raise FormulaError(f"ordered must be True or False; got {self.tree.text(node)!r}.")
        return _TRUTH[word]

    def _levels(self, node: ast.expr) -> tuple[Any, ...]:
        levels = [self._label(item) for item in self._items(node)]
        if not levels or None in levels:
            raise FormulaError(
                "levels must be a list of quoted labels or numbers, as in levels=['low', 'high']; "
                f"got {show(self.tree.text(node))}. A formula does not read variables."
            )
        if len(set(levels)) < len(levels):
            twice = next(level for level in levels if levels.count(level) > 1)
            raise FormulaError(f"levels has {show(twice)} twice. List each level once.")
        return tuple(levels)

    def _label(self, node: ast.expr) -> Any:
        atom = self.tree.atom(node)
        if atom is None:
            return self._number(node)
        return atom.value if atom.kind == "string" else _TRUTH.get(atom.value)

    def _scores(self, node: ast.expr) -> tuple[float, ...] | str:
        if self._label(node) == "values":
            return "values"
        items = self._items(node)
        scores = [float(score) for score in map(self._number, items) if score is not None]
        if not items or len(scores) < len(items):
            raise FormulaError(
                "scores must be 'values' or a list of numbers, as in scores=[0, 10, 50]; "
                f"got {show(self.tree.text(node))}. A formula does not read variables."
            )
        return tuple(scores)

    @staticmethod
    def _items(node: ast.expr) -> list[ast.expr]:
        return node.elts if isinstance(node, ast.List | ast.Tuple) else []
