"""Find the cells of crossed factors, and check that each cell can be used."""

from __future__ import annotations

import itertools
import math

import numpy as np

from ... import _limits
from ..._arrays import Array, code_type
from ..._errors import DataError, LimitError
from ..._formula.terms import Factor, Formula, quote
from ..._input.source import Source
from ..._input.spelling import label_text
from ..._messages import show
from ..codes import Coded
from ..factors import Treatment, looks_continuous, read_treatment

_AS_COVARIATE = (
    "To adjust for it, use a formula with one treatment and add '+ covariate(x)'. Otherwise, cut "
    "it into a few groups."
)


def read_factor(factor: Factor, coded: Coded, source: Source, nobs: int) -> Treatment:
    """Build one factor of a factorial design. Raise DataError if its column looks continuous."""
    if factor.ordered is None and not coded.declared and len(coded.labels) >= 10:
        used = coded.labels[coded.used()]
        if looks_continuous(used, nobs) or (len(used) > _limits.CELLS and used.dtype.kind in "iuf"):
            raise DataError(
                f"{show(factor.column)} looks continuous: it has {len(used):,} values in {nobs:,} "
                f"observations. {_AS_COVARIATE}"
            )
    return read_treatment([factor], [coded], source, nobs, blocked=False)


def check_size(cells: int) -> None:
    if cells > _limits.CELLS:
        raise LimitError(
            f"The factors make {cells:,} cells; the limit is {_limits.CELLS:,}. Merge levels, or "
            "leave a factor out. A subject's ID goes after a bar, and a measurement goes in "
            "covariate(...)."
        )


def cell_codes(factors: tuple[Treatment, ...]) -> Treatment:
    """Return a treatment whose levels are all the combinations of the factors' levels."""
    d = math.prod(len(factor.labels) for factor in factors)
    check_size(d)
    codes = np.zeros(len(factors[0].codes), dtype=code_type(max(d, 128)))
    for factor in factors:
        codes *= len(factor.labels)
        np.add(codes, factor.codes, out=codes, casting="unsafe")
    labels = (
        list(itertools.product(*(x.labels for x in factors)))
        if len(factors) > 1
        else factors[0].labels
    )
    return Treatment("cell", codes, labels, None, [])


def cell_name(factors: tuple[Treatment, ...], code: int) -> str:
    """Return the name of a cell for a message, such as 'dose = 10, sex = F'."""
    places = np.unravel_index(code, [len(factor.labels) for factor in factors])
    return ", ".join(
        f"{x.name} = {label_text(x.labels[i])}" for x, i in zip(factors, places, strict=True)
    )


def check_cells(formula: Formula, factors: tuple[Treatment, ...], sizes: Array) -> None:
    """Raise DataError unless every cell has two or more observations.

    A variance cannot be estimated from fewer. ``sizes`` contains the number in each cell.
    """
    if sizes.min() >= 2:
        return
    left, names = formula.response.text, [quote(factor.name) for factor in factors]
    maybe_continuous = [
        x.name
        for x in factors
        if len(x.labels) > 4 and all(isinstance(v, int | float) for v in x.labels)
    ]
    cell = cell_name(factors, int(sizes.argmin()))
    if sizes.min() == sizes.max() and not formula.block:
        blocked = f"{left} ~ {' * '.join(names[:-1])} | {names[-1]}"
        raise DataError(
            "Every cell has one observation, so nothing is left to estimate the error from. If "
            f"{factors[-1].name} is a block, write {blocked!r}."
        )
    advice = "Merge or leave out levels until every cell has two or more."
    if (
        len(names) == 3
        and not formula.block
        and _is_latin(sizes.reshape([len(x.labels) for x in factors]))
    ):
        advice = (
            "For a Latin square or a crossover, write "
            f"{f'{left} ~ {names[0]} | {names[1]} + {names[2]}'!r}."
        )
    elif maybe_continuous:
        advice += f" Is {maybe_continuous[0]} continuous? {_AS_COVARIATE}"
    elif not formula.block:
        advice += (
            " Or, to compare the combinations that occur, write "
            f"{f'{left} ~ ' + ':'.join(names)!r}."
        )
    problem = "is empty" if sizes.min() == 0 else "has one observation"
    raise DataError(f"The cell {cell} {problem}, but each cell needs two or more. {advice}")


def _is_latin(sizes: Array) -> bool:
    """Whether the cell sizes, as treatments x rows x columns, suggest a Latin square or crossover.

    Each combination of a row and a column must have one observation, and some degrees of freedom
    must remain for the error.
    """
    return bool((sizes.sum(axis=0) == 1).all() and sizes.sum() > sum(sizes.shape) - 2)
