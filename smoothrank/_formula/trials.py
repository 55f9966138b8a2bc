"""Read ``covariate(...)`` and ``Error(...)``, which a formula adds to the treatment with +."""

from __future__ import annotations

import ast
from dataclasses import replace

from .. import _limits
from .._errors import FormulaError, LimitError
from .._messages import listing, show
from .calls import CallReader
from .syntax import Tree
from .terms import Factor, Formula, columns_in


def with_covariates(formula: Formula, tree: Tree, calls: list[ast.Call]) -> Formula:
    """Return the formula with the covariates of these ``covariate(...)`` calls added."""
    if (count := sum(len(call.args) for call in calls)) > _limits.COVARIATES:
        raise LimitError(
            f"The formula has {count:,} covariates; the limit is {_limits.COVARIATES}. Keep those "
            "that were named in the plan of the study, or combine them into one score."
        )
    covariates = [CallReader(tree).response(x) for call in calls for x in call.args]
    unusual = any(x.classes or x.spread or x.halves or not columns_in(x.value) for x in covariates)
    if unusual or any(call.keywords or not call.args for call in calls):
        raise FormulaError(
            "A covariate is a column of numbers or of ordered ratings: write covariate(x), or "
            "covariate(C(x, ordered, levels=[...]))."
        )
    if formula.terms:
        raise FormulaError(
            "A covariate can adjust only the test of one treatment, in independent groups or with "
            "one blocking term after the bar. A design with several factors, with rows and "
            "columns, or with Error(...) cannot be adjusted. Compare the combinations, as in "
            "'y ~ a:b + covariate(x)', or put a factor after the bar."
        )
    if formula.response.classes or formula.response.spread:
        raise FormulaError(
            f"{formula.response.text} cannot be adjusted for a covariate. Use the response "
            "itself, without median(), quantiles() or spread()."
        )
    return replace(formula, covariates=tuple(covariates))


def with_strata(formula: Formula, tree: Tree, call: ast.Call) -> Formula:
    """Return the formula with the blocks and the sizes of plot of an ``Error(...)`` call added.

    For example, ``Error(site/block/a)`` has a block for each combination of site and block. Within
    each block, there is a whole plot for each level of a.
    """
    usage = (
        f"Cannot use {tree.text(call)!r}. Write Error(block), Error(block/a) with a on the whole "
        "plots, Error(block/a/b), or for a strip plot Error(block/(a + b))."
    )

    def expand(node: ast.expr) -> list[tuple[str, ...]]:
        if not isinstance(node, ast.BinOp):
            return [(CallReader(tree).factor(node, "term in Error(...)").column,)]
        left, right = expand(node.left), expand(node.right)
        if isinstance(node.op, ast.Div):
            return [*left, *((*(name for x in left for name in x), *y) for y in right)]
        if not isinstance(node.op, ast.Add | ast.Mult):
            raise FormulaError(usage)
        return [
            *left,
            *right,
            *(x + y for x in left for y in right if isinstance(node.op, ast.Mult)),
        ]

    if len(call.args) != 1 or call.keywords:
        raise FormulaError(usage)
    if formula.block:
        raise FormulaError(
            "Error(...) already names the blocks. Use either Error(...) or a bar, but not both."
        )
    if len(formula.treatment) > 1 and not formula.terms:
        raise FormulaError("With Error(...), cross the factors with * in place of the colon.")
    names = [factor.column for factor in formula.treatment]
    sizes = [tuple(dict.fromkeys(x)) for x in expand(call.args[0])]
    block = max((x for x in sizes if set(x).isdisjoint(names)), key=len, default=())
    plots = [x for x in sizes if x != block[: len(x)]]
    if (first := sizes[0][0]) in names:
        raise FormulaError(
            f"{show(first)} comes first in {tree.text(call)!r}, so it must name the blocks or the "
            "whole plots, but it is also crossed with a treatment. If it is a block, take it out "
            "of the terms with * or a colon. If it is a treatment, start Error(...) with the "
            "column that gives each block or whole plot its own label."
        )
    if not block or any(x[: len(block)] != block for x in plots):
        raise FormulaError(f"{usage} Every size of plot must be inside one block.")
    if stray := [name for x in plots for name in x[len(block) :] if name not in names]:
        raise FormulaError(
            f"{usage} The names after the block must be treatment factors, and "
            f"{show(stray[0])} is not one of {listing(names)}."
        )
    strata = dict.fromkeys(tuple(map(names.index, x[len(block) :])) for x in plots)
    return replace(
        formula,
        block=tuple(map(Factor, block)),
        terms=formula.terms or ((0,),),
        strata=tuple(sorted(strata, key=len)),
    )
