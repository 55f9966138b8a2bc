"""The grammar: a syntax tree to a response, a treatment and blocks."""

from __future__ import annotations

import ast
import functools
from dataclasses import replace
from typing import Any

from .._errors import FormulaError
from .._messages import show
from .calls import CallReader
from .syntax import USAGE, Node, Tree, syntax_tree
from .terms import Expression, Factor, Formula, Response, columns_in, quote


def parse(text: Any) -> Formula:
    """Read ``response ~ treatment [| block]``."""
    if not isinstance(text, str):
        raise FormulaError(
            f"The formula must be a string, and come before the data; got {type(text).__name__}. "
            + USAGE
        )
    return _parse(text)


@functools.lru_cache(maxsize=256)
def _parse(text: str) -> Formula:
    tree = syntax_tree(text)
    root = tree.root
    if not (isinstance(root, Node) and root.symbol == "~" and len(root.operands) == 2):
        raise FormulaError(f"The formula {text!r} needs a response, a '~' and a treatment. {USAGE}")
    left, right = root.operands
    response = _response(tree, left)
    sides = _split(right, "|")
    if len(sides) > 2:
        blocks = ":".join(tree.text(side) for side in sides[1:])
        raise FormulaError(
            "A formula has one bar. To block on several columns, write "
            f"'{response.text} ~ {tree.text(sides[0])} | {blocks}'."
        )
    if isinstance(sides[0], ast.Constant) and sides[0].value == 1:
        if len(sides) > 1:
            raise FormulaError(f"'{response.text} ~ 1' takes no blocks. {USAGE}")
        return Formula(text.strip(), response, (), (), typed=True)
    if response.against is not None:
        raise FormulaError(
            f"{response.text} compares its two columns, so it takes no treatment: write "
            f"'{response.text} ~ 1'. To compare the change between groups, write "
            f"'I({' - '.join(map(_written, response.parts, response.halves))}) ~ "
            f"{tree.text(right)}'."
        )
    _refuse_sums(tree, response.text, sides)
    treatment = _factors(tree, sides[0], "treatment")
    block = _factors(tree, sides[1], "block") if len(sides) > 1 else ()
    formula = Formula(text.strip(), response, treatment, block, typed=True)
    _refuse_repeats(formula)
    return formula


def _written(part: Expression | Factor, text: str) -> str:
    return quote(part) if isinstance(part, str) else text


def _split(node: Node | ast.expr, *symbols: str) -> list[Node | ast.expr]:
    if isinstance(node, Node) and node.symbol in symbols and len(node.operands) == 2:
        return [part for operand in node.operands for part in _split(operand, *symbols)]
    return [node]


def _response(tree: Tree, left: Node | ast.expr) -> Response:
    text, node, reverse = tree.text(left), left, False
    while isinstance(node, Node) and node.symbol in "+-" and len(node.operands) == 1:
        reverse ^= node.symbol == "-"
        node = node.operands[0]
    if isinstance(node, Node):
        raise FormulaError(
            f"The response must be one term, not {text!r}. For arithmetic write 'I({text})'; "
            f"if that is one column's name, write `{text.replace(' ', '')}` in backticks."
        )
    response = CallReader(tree).response(node)
    value = response.value
    if reverse and response.spread:
        raise FormulaError(
            f"Reversing a response leaves its spread as it is. Drop the '-' of {text!r}."
        )
    if response.against is not None and (reverse or value == response.against):
        raise FormulaError(
            f"Cannot use {text!r}. A pair is two different things, and its order gives the sign: "
            "write Pair(after, before) or Pair(before, after)."
        )
    if not any(map(columns_in, response.parts)):
        raise FormulaError(
            f"The response {text!r} names no column. If a column has that name, write `{text}`."
        )
    if isinstance(value, Factor):
        if value.scores is not None:
            raise FormulaError("The response's scores are an option: write fit(scores=[...]).")
        if reverse and not value.ordered:
            raise FormulaError(
                f"{text!r} reverses categories that have no order. Drop the '-', or add 'ordered'."
            )
    return replace(response, text=text, reverse=reverse)


def _refuse_sums(tree: Tree, response: str, sides: list[Node | ast.expr]) -> None:
    """Show the nearest working form for ``a + b``, ``a * b`` and the like."""
    terms = [_split(side, "+", "*", "/", "in", "-") for side in sides]
    if all(len(parts) == 1 for parts in terms):
        return
    names = [
        [tree.text(part) for part in parts if not isinstance(part, ast.Constant)] or ["treatment"]
        for parts in terms
    ]
    advice = f"'{response} ~ {' | '.join(':'.join(side) for side in names)}'"
    if len(names) == 1 and len(names[0]) > 1:
        first, *rest = names[0]
        advice = (
            f"'{response} ~ {first} | {':'.join(rest)}' to compare {first} within blocks, "
            f"or {advice} to compare the combinations"
        )
    raise FormulaError(
        "A rank test has one treatment and at most one blocking term, but the formula has "
        f"{' | '.join(tree.text(side) for side in sides)!r}. Write {advice}. "
        "A name that holds an operator goes in backticks."
    )


def _factors(tree: Tree, node: Node | ast.expr, role: str) -> tuple[Factor, ...]:
    factors = tuple(CallReader(tree).factor(part, role) for part in _split(node, ":"))
    for factor in factors:
        if (role == "block" or len(factors) > 1) and (factor.ordered or factor.scores):
            raise FormulaError(
                f"{'Blocks' if role == 'block' else 'Combinations of factors'} have no order or "
                f"scores. Drop them from {tree.text(node)!r}."
            )
    return factors


def _refuse_repeats(formula: Formula) -> None:
    factors = [factor.column for factor in (*formula.treatment, *formula.block)]
    response = formula.response.value
    used = factors + (columns_in(response) if isinstance(response, str | Factor) else [])
    for name in factors:
        if used.count(name) > 1:
            raise FormulaError(
                f"The column {show(name)} has two roles in {formula.text!r}. "
                "Use different columns for the response, the treatment and the block."
            )
