"""The grammar of a formula: find the response, the treatment and the blocks in a syntax tree."""

from __future__ import annotations

import ast
import functools
import re
from dataclasses import dataclass, replace
from typing import Any

from .. import _limits
from .._errors import FormulaError, LimitError
from .._messages import show
from .calls import CallReader
from .syntax import USAGE, Node, Tree, syntax_tree
from .terms import Expression, Factor, Formula, Response, columns_in, quote
from .trials import with_covariates, with_strata


def parse(text: Any) -> Formula:
    """Read ``response ~ treatment [| block]``."""
    return _parse(_checked(text))


def _checked(text: Any) -> str:
    if not isinstance(text, str):
        raise FormulaError(
            f"The formula must be a string, and come before the data; got {type(text).__name__}. "
            + USAGE
        )
    return text


@dataclass(frozen=True)
class LeftSide:
    """A formula whose left side may have several responses.

    ``formulas`` has a formula for each term of the left side. In the term ``.`` or ``-.``, the dot
    represents every other numeric column. ``excluded`` has the columns that are subtracted from the
    dot, as in ``. - id``.
    """

    formulas: tuple[Formula, ...]
    excluded: tuple[str, ...]

    @property
    def several(self) -> bool:
        return len(self.formulas) > 1 or any(map(is_dot, self.formulas))


def is_dot(formula: Formula) -> bool:
    """Whether the response is the dot, which represents every other numeric column."""
    return formula.response.text.lstrip("+-") == "."


def parse_many(text: Any) -> LeftSide:
    """Read ``a + b ~ ...`` or ``. - id ~ ...``."""
    return _parse_many(_checked(text))


@functools.lru_cache(maxsize=16)
def _parse_many(text: str) -> LeftSide:
    if len(text) > _limits.FORMULA_LENGTH or "~" not in text:
        _sides(text)
    # Split the text before it is parsed, because a list of responses may be much longer than the
    # limits for one formula allow.
    *terms, right = _summands(text)
    formulas, excluded = [], []
    for term in dict.fromkeys(terms):
        tree, left, _ = _sides(f"{term} ~ {right}")
        first, *dropped = _split(left, "-")
        if dropped and tree.text(first).lstrip("+-") == ".":
            term = tree.text(first)
            excluded += [CallReader(tree).factor(x, "column to leave out").column for x in dropped]
        formulas.append(parse(f"{term} ~ {right}"))
    return LeftSide(tuple(formulas), tuple(excluded))


def _summands(text: str) -> list[str]:
    """Split the left side at each '+' between terms. Return those terms and then the right side."""
    parts, start, depth = [], 0, 0
    for mark in re.finditer(r"""`[^`]*`|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[][(){}+~]""", text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        part = text[start : mark.start()].strip()
        if depth == 0 and (mark[0] == "~" or (mark[0] == "+" and part.strip("+- "))):
            parts.append(part)
            start = mark.end()
            if mark[0] == "~":
                return [*parts, text[start:].strip()]
    tree, left, right = _sides(text)
    return [tree.text(left), tree.text(right)]


def _sides(text: str) -> tuple[Tree, Node | ast.expr, Node | ast.expr]:
    """Parse the text, and return the tree and the two sides of its '~'."""
    tree = syntax_tree(text)
    root = tree.root
    if not (isinstance(root, Node) and root.symbol == "~" and len(root.operands) == 2):
        raise FormulaError(f"The formula {text!r} needs a response, a '~' and a treatment. {USAGE}")
    return tree, root.operands[0], root.operands[1]


@functools.lru_cache(maxsize=256)
def _parse(text: str) -> Formula:
    tree, left, right = _sides(text)
    response = _response(tree, left)
    sides = _split(right, "|")
    if len(sides) > 2:
        blocks = ":".join(tree.text(side) for side in sides[1:])
        raise FormulaError(
            "A formula can have only one bar (|). To block on several columns, write "
            f"'{response.text} ~ {tree.text(sides[0])} | {blocks}'."
        )
    fixed, covariates, error = _special_terms(tree, response, sides[0])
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
    sides[0] = fixed
    treatment, terms = _treatment(tree, response.text, sides)
    block, crossed = _blocks(tree, response.text, sides, bool(terms))
    terms = ((0,),) if crossed else terms
    formula = Formula(
        text=text.strip(),
        response=response,
        treatment=treatment,
        block=block,
        typed=True,
        terms=terms,
        crossed=crossed,
    )
    if error is not None:
        formula = with_strata(formula, tree, error)
    if covariates:
        formula = with_covariates(formula, tree, covariates)
    _refuse_repeats(formula)
    return formula


def _written(part: Expression | Factor, text: str) -> str:
    """Return one half of a pair as a formula must write it, with backticks if they are needed."""
    return quote(part) if isinstance(part, str) else text


def _split(node: Node | ast.expr, *symbols: str) -> list[Node | ast.expr]:
    """Split a node at these binary operators, and return the operands from left to right."""
    if isinstance(node, Node) and node.symbol in symbols and len(node.operands) == 2:
        return [part for operand in node.operands for part in _split(operand, *symbols)]
    return [node]


def _response(tree: Tree, left: Node | ast.expr) -> Response:
    """Read the left side of a formula, including any minus sign that reverses the response."""
    text, node, reverse = tree.text(left), left, False
    while isinstance(node, Node) and node.symbol in "+-" and len(node.operands) == 1:
        reverse ^= node.symbol == "-"
        node = node.operands[0]
    if isinstance(node, Node):
        several = " For several responses, use smoothrank.fit_many." if node.symbol == "+" else ""
        raise FormulaError(
            f"The response must be one term, not {text!r}. For arithmetic write 'I({text})'; "
            f"if that is one column's name, write `{text.replace(' ', '')}` in backticks.{several}"
        )
    response = CallReader(tree).response(node)
    value = response.value
    if reverse and response.spread:
        raise FormulaError(
            f"Reversing a response does not change its spread. Drop the '-' from {text!r}."
        )
    if response.against is not None and (reverse or value == response.against):
        raise FormulaError(
            f"Cannot use {text!r}. Pair needs two different arguments, and it cannot "
            "have a minus sign before it. The order of the arguments gives the sign of the "
            "difference: write Pair(after, before) or Pair(before, after)."
        )
    if not any(map(columns_in, response.parts)):
        raise FormulaError(
            f"The response {text!r} names no column. If a column has that name, write `{text}`."
        )
    if isinstance(value, Factor):
        if value.scores is not None:
            raise FormulaError(
                "The scores of the response cannot be given in the formula. Give them as an "
                "option: write fit(scores=[...])."
            )
        if reverse and not value.ordered:
            raise FormulaError(
                f"{text!r} reverses categories that have no order. Drop the '-', "
                "or add 'ordered' inside C(...)."
            )
    return replace(response, text=text, reverse=reverse)


def _special_terms(
    tree: Tree, response: Response, side: Node | ast.expr
) -> tuple[Node | ast.expr, list[ast.Call], ast.Call | None]:
    """Separate the treatment's terms from any ``covariate(...)`` and any ``Error(...)``."""

    def calls(nodes: list[Node | ast.expr], name: str) -> list[ast.Call]:
        return [x for x in nodes if isinstance(x, ast.Call) and tree.text(x.func) == name]

    parts, leaves = _split(side, "+"), _split(side, "+", "*", ":", "/")
    covariates, errors = calls(parts, "covariate"), calls(parts, "Error")
    fixed = [x for x in parts if x not in covariates and x not in errors]
    misplaced = calls(leaves, "covariate") != covariates or calls(leaves, "Error") != errors
    if len(errors) == 1:
        fixed = _without_the_block(tree, fixed, errors[0])
    lone = not fixed or (len(parts) > len(fixed) and isinstance(fixed[0], ast.Constant))
    if misplaced or lone or len(errors) > 1:
        raise FormulaError(
            f"Cannot use {tree.text(side)!r}. covariate(...) and one Error(...) are added to a "
            f"treatment with +, as in '{response.text} ~ arm + covariate(baseline)' or "
            f"'{response.text} ~ a * b + Error(block/a)'."
        )
    if covariates or errors:
        side = functools.reduce(lambda a, b: Node("+", (a, b)), fixed)
    return side, covariates, next(iter(errors), None)


def _without_the_block(
    tree: Tree, fixed: list[Node | ast.expr], error: ast.Call
) -> list[Node | ast.expr]:
    """Remove a term that names the block of ``Error(block/a)``.

    Users of R often add the block as a term too, although ``Error`` already accounts for it.
    """
    first = next(iter(error.args), None)
    while isinstance(first, ast.BinOp):
        first = first.left
    if first is None:
        return fixed

    def is_block(node: Node | ast.expr) -> bool:
        if isinstance(node, Node | ast.Constant):
            return False
        reader = CallReader(tree)
        block = reader.factor(first, "term in Error(...)")
        return reader.factor(node, "treatment").column == block.column

    return [node for node in fixed if not is_block(node)]


def _treatment(
    tree: Tree, response: str, sides: list[Node | ast.expr]
) -> tuple[tuple[Factor, ...], tuple[tuple[int, ...], ...]]:
    """Return the factors of the treatment and, if there are several factors, their terms.

    ``a:b`` alone is a single treatment whose levels are the combinations, so it has no terms.
    """
    leaves = _split(sides[0], "+", "*", ":")
    if len(_split(sides[0], ":")) == len(leaves) and len(_split(sides[0], "/", "in", "-")) == 1:
        return _factors(tree, sides[0], "treatment"), ()
    if any(isinstance(leaf, Node | ast.Constant) for leaf in leaves):
        raise _not_crossed(tree, response, sides)
    read = {tree.text(leaf): CallReader(tree).factor(leaf, "treatment") for leaf in leaves}
    factors = tuple(dict.fromkeys(read.values()))
    if len(factors) > _limits.FACTORS:
        raise LimitError(f"The formula has {len(factors)} factors; the limit is {_limits.FACTORS}.")

    def expand(node: Node | ast.expr) -> list[frozenset[int]]:
        if not isinstance(node, Node):
            return [frozenset([factors.index(read[tree.text(node)])])]
        left, right = map(expand, node.operands)
        products = [a | b for a in left for b in right] if node.symbol != "+" else []
        return list(dict.fromkeys(products if node.symbol == ":" else [*left, *right, *products]))

    terms = sorted(expand(sides[0]), key=len)
    if len(factors) == 1:
        return factors, ()
    if any(term - {i} not in terms for term in terms if len(term) > 1 for i in term):
        raise _not_crossed(tree, response, sides)
    return factors, tuple(tuple(sorted(term)) for term in terms)


def _not_crossed(tree: Tree, response: str, sides: list[Node | ast.expr]) -> FormulaError:
    """Build the error for factors that are not properly crossed, with a formula that would work."""
    leaves = _split(sides[0], "+", "*", ":", "/", "in", "-", "**", "^")
    names = dict.fromkeys(tree.text(leaf) for leaf in leaves if not isinstance(leaf, ast.Constant))
    right = " | ".join([" * ".join(names) or "treatment", *map(tree.text, sides[1:])])
    return FormulaError(
        f"Cannot use {tree.text(sides[0])!r}: factors must be crossed with * or +, and an "
        f"interaction needs its main effects. Write {f'{response} ~ {right}'!r}. If the name of a "
        "column contains an operator, put the name in backticks."
    )


def _blocks(
    tree: Tree, response: str, sides: list[Node | ast.expr], several: bool
) -> tuple[tuple[Factor, ...], int]:
    """Return the factors of the blocks, and how many of them define the column.

    The number is 0 unless the blocks are written as ``row + column``.
    """
    if len(sides) == 1:
        return (), 0
    parts, leaves = _split(sides[1], "+"), _split(sides[1], "+", "*", "/", "in", "-")
    one_treatment = not several and len(_split(sides[0], ":")) == 1
    named = [leaf for leaf in leaves if not isinstance(leaf, ast.Constant)]
    if len(leaves) > 1 and not (len(parts) == len(named) == len(leaves) == 2 and one_treatment):
        advice = f"{response} ~ {tree.text(sides[0])} | {':'.join(map(tree.text, named))}"
        plots = f"{response} ~ {tree.text(sides[0])} + Error({tree.text(sides[1])})"
        nested = len(_split(sides[1], "/")) > 1
        raise FormulaError(
            f"Cannot use {tree.text(sides[1])!r} after the bar. A formula can have one blocking "
            "term. With a single treatment factor, it can also have two that are joined by +. "
            f"To block on the combinations, write {advice!r}."
            + (f" For a split plot, write {plots!r}." if nested else "")
        )
    factors = [_factors(tree, part, "block") for part in parts]
    return sum(factors, ()), len(factors[1]) if len(factors) > 1 else 0


def _factors(tree: Tree, node: Node | ast.expr, role: str) -> tuple[Factor, ...]:
    """Read one factor, or several that are joined by colons. ``role`` names them in errors."""
    factors = tuple(CallReader(tree).factor(part, role) for part in _split(node, ":"))
    for factor in factors:
        if (role == "block" or len(factors) > 1) and (factor.ordered or factor.scores):
            raise FormulaError(
                f"{'Blocks' if role == 'block' else 'Combinations of factors'} have no order or "
                f"scores. Remove those options from {tree.text(node)!r}."
            )
    return factors


def _refuse_repeats(formula: Formula) -> None:
    """Raise FormulaError if the formula uses one column in two roles."""
    factors, blocks = ([x.column for x in side] for side in (formula.treatment, formula.block))
    # Two cases are allowed. In '| arm:id', a treatment factor also helps to identify the subjects.
    # In '| row + column', the rows and the columns may have a factor in common.
    if formula.terms and not formula.crossed and set(blocks) - set(factors):
        blocks = [name for name in blocks if name not in factors]
    if formula.crossed and set(blocks[: -formula.crossed]) != set(blocks[-formula.crossed :]):
        blocks = list(dict.fromkeys(blocks))
    covariates = (x.value for x in formula.covariates if isinstance(x.value, str | Factor))
    factors += [*blocks, *(name for x in covariates for name in columns_in(x))]
    response = formula.response.value
    used = factors + (columns_in(response) if isinstance(response, str | Factor) else [])
    for name in factors:
        if used.count(name) > 1:
            raise FormulaError(
                f"The column {show(name)} has two roles in {formula.text!r}. "
                "Use different columns for the response, the treatment and the block."
            )
