"""Convert the text of a formula to a syntax tree, without evaluating anything.

This is the only module that uses formulaic.

Names and strings are replaced by placeholders before formulaic reads the text. There are two
reasons. First, formulaic passes each call to Python's parser, which rejects keywords (as in
``log(yield)``), splits names that contain a dot, and treats some similar characters as the same.
Second, the tokenizer of formulaic miscounts brackets that are inside strings.
"""

from __future__ import annotations

import ast
import re
import warnings
from dataclasses import dataclass
from typing import Any

from formulaic.errors import FormulaicError
from formulaic.parser import DefaultFormulaParser
from formulaic.parser.types import ASTNode

from .. import _limits
from .._errors import FormulaError, LimitError

USAGE = "Write 'response ~ treatment' or 'response ~ treatment | block'."

_TOKEN = re.compile(
    r"""(?P<string>'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")
      | `(?P<quoted>[^`]*)`
      | (?P<number>(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?![\w.])
      | (?P<word>[A-Za-z_][A-Za-z0-9_.]*)\s*(?=\(|=(?!=))
      | (?P<name>(?:[\w.]|[^\x00-\x7f\s])+)
      | (?P<space>\s+)
      | (?P<stray>[^-+*/^%~|:,=()\[\]])""",
    re.VERBOSE,
)
_BINDING = {"~": -1, "|": 0, "+": 1, "-": 1, ":": 3, "**": 4, "^": 4}
_RANDOM_EFFECT = re.compile(r"\+?\s*\([^()|]*\|+([^()]*)\)")
_PLACEHOLDER = re.compile(r"\b_(\d+)_\b")


@dataclass(frozen=True)
class Atom:
    """A name or a string that was replaced by a placeholder. ``text`` is how it was written."""

    kind: str
    value: str
    text: str


@dataclass(frozen=True)
class Node:
    """An operator of the formula language and its operands."""

    symbol: str
    operands: tuple[Node | ast.expr, ...]


@dataclass(frozen=True)
class Tree:
    """A parsed formula, whose leaves are Python expressions over placeholders."""

    root: Node | ast.expr
    atoms: tuple[Atom, ...]

    def atom(self, node: Any) -> Atom | None:
        """Return the name or string that a leaf represents, or None if it is not a placeholder."""
        match = _PLACEHOLDER.fullmatch(node.id) if isinstance(node, ast.Name) else None
        return self.atoms[int(match[1])] if match else None

    def text(self, node: Node | ast.AST) -> str:
        """Return the text of a part of the formula, nearly as it was written."""
        if isinstance(node, Node):
            parts = [
                f"({self.text(x)})" if _needs_brackets(x, node) else self.text(x)
                for x in node.operands
            ]
            joint = ":" if node.symbol == ":" else f" {node.symbol} "
            return joint.join(parts) if len(parts) > 1 else node.symbol + "".join(parts)
        return _PLACEHOLDER.sub(lambda match: self.atoms[int(match[1])].text, ast.unparse(node))


def _needs_brackets(inner: Node | ast.expr, outer: Node) -> bool:
    if not isinstance(inner, Node) or len(inner.operands) < 2:
        return False
    return _BINDING.get(inner.symbol, 2) < _BINDING.get(outer.symbol, 2)


def syntax_tree(text: str) -> Tree:
    """Parse a formula."""
    if len(text) > _limits.FORMULA_LENGTH:
        raise LimitError(
            f"The formula has {len(text):,} characters; the limit is {_limits.FORMULA_LENGTH:,}. "
            "Put a long list of levels in an ordered categorical column."
        )
    masked, atoms = _mask(text)
    _check_size(masked)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            root = DefaultFormulaParser(include_intercept=False).get_ast(masked)
            if root is None:
                raise FormulaError(f"The formula is empty. {USAGE}")
            return Tree(_convert(root), atoms)
    except FormulaError:
        raise
    except (RecursionError, MemoryError):
        raise LimitError(f"The formula is nested too deeply. {USAGE}") from None
    except (FormulaicError, SyntaxError, ValueError, LookupError, AttributeError):
        # The messages of formulaic are not shown, because they contain colour codes and the
        # placeholders.
        raise FormulaError(f"Cannot read the formula {text!r}. {_advice(masked, atoms)}") from None


def _mask(text: str) -> tuple[str, tuple[Atom, ...]]:
    """Replace names and strings by placeholders. Return the new text and what was replaced."""
    atoms: list[Atom] = []

    def swap(token: re.Match[str]) -> str:
        kind = str(token.lastgroup)
        value = token[kind]
        if kind == "space":
            return " "
        if kind == "stray":
            raise FormulaError(
                f"The formula {text!r} has an unexpected or unmatched {value!r}. "
                f"Put a column's name in backticks if it has such characters. {USAGE}"
            )
        if kind == "number" or (kind == "word" and not _PLACEHOLDER.search(value)):
            return value
        atoms.append(Atom(kind, _string(value) if kind == "string" else value, token[0]))
        return f" _{len(atoms) - 1}_ "

    return _TOKEN.sub(swap, text), tuple(atoms)


def _string(literal: str) -> str:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return str(ast.literal_eval(literal))
    except (SyntaxError, ValueError):
        raise FormulaError(f"Cannot read the string {literal!r}. Double each backslash.") from None


def _check_size(masked: str) -> None:
    """Raise LimitError if the formula has too many levels of brackets or too many operators."""
    depth = deepest = 0
    for bracket in re.findall(r"[][()]", masked):
        depth += 1 if bracket in "([" else -1
        deepest = max(deepest, depth)
    # The signs of the numbers in a list do not count.
    unsigned = re.sub(r"[\[,]\s*[-+]|(?<=[0-9.])[eE][-+]", "", masked)
    operators = len(re.findall(r"[-+*/^%~|:]|\)\s*[(\[]|\]\s*[(\[]", unsigned))
    if deepest > _limits.FORMULA_NESTING or operators > _limits.FORMULA_OPERATORS:
        raise LimitError(
            f"The formula has {deepest} levels of brackets and {operators} operators; the limits "
            f"are {_limits.FORMULA_NESTING} and {_limits.FORMULA_OPERATORS}. "
            "Compute the response as a column first, and list several covariates in one term, as "
            "in covariate(a, b)."
        )


def _convert(node: Any) -> Node | ast.expr:
    """Convert formulaic's tree to `Node` objects, with Python expressions as the leaves."""
    if isinstance(node, ASTNode):
        return Node(node.operator.symbol, tuple(_convert(operand) for operand in node.args))
    return ast.parse(node.token, mode="eval").body


def _advice(masked: str, atoms: tuple[Atom, ...]) -> str:
    """Suggest a correction for a formula that could not be parsed."""
    left, _, right = masked.partition("~")
    if groups := [re.sub(r"\s*[/:]\s*", ":", x.strip()) for x in _RANDOM_EFFECT.findall(right)]:
        fixed = _RANDOM_EFFECT.sub("", right).strip(" +") or "treatment"
        crossed = len(groups) == 2 and not re.search("[+*:]", fixed)
        form = f"{left} ~ {fixed} | {(' + ' if crossed else ':').join(groups)}"
        form = _PLACEHOLDER.sub(lambda match: atoms[int(match[1])].text, " ".join(form.split()))
        return f"Put the blocks after a bar, with no brackets: write {form!r}."
    if re.search(r"Error\s*\([^)]*:", _PLACEHOLDER.sub(lambda x: atoms[int(x[1])].text, right)):
        return (
            "Inside Error(...), write a slash, as in Error(block/a). If the whole plots are not in "
            "blocks, and two columns together identify each whole plot, join them into one "
            "column and write Error(plot)."
        )
    if re.search(r"_\s+_", masked):
        return f"Put a name that has spaces in backticks, as in `my score`. {USAGE}"
    return USAGE
