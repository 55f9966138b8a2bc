"""``Error(block/a)``: whether the data is the design that it describes."""

from __future__ import annotations

import math

import numpy as np

from ..._arrays import Array, tally
from ..._errors import DataError
from ..._formula.terms import Formula
from ..._messages import counted
from ..._notes import Note
from ..factors import Blocks, Treatment
from ..observations import Observations
from .cells import cell_name
from .subjects import refuse_repeats


def check_plots(
    formula: Formula, factors: tuple[Treatment, ...], data: Observations, blocks: Blocks
) -> None:
    """Each block must be able to hold every combination, and hold none twice."""
    block = blocks.codes if data.block is None else data.block
    shape = [len(factor.labels) for factor in factors]
    d = math.prod(shape)
    for factor, codes in zip(factors, np.unravel_index(data.treatment, shape), strict=True):
        if (
            data.block is None
            or len(tally(block * np.int64(d) + codes, None, blocks.n * d)[0]) == blocks.n > 1
        ):
            raise DataError(
                f"Error(...) is for blocks that hold every combination of the factors, but each "
                f"{blocks.name} has one level of {factor.name}. If those are subjects or whole "
                f"plots, write {_with_a_bar(formula)!r}."
            )
    cure = (
        ", but Error(...) is for one a plot. If they are subsamples, use replicates='mean' or "
        "'median'. If not, a factor is missing from the formula."
    )
    refuse_repeats(factors, data, blocks, cure)


def lost_plot_notes(
    formula: Formula, factors: tuple[Treatment, ...], sizes: Array, n_blocks: int
) -> list[Note]:
    """``sizes`` counts each cell's plots. Too many lost ones raise."""
    total = n_blocks * len(sizes)
    lost = total - int(sizes.sum())
    if n_blocks < 2:
        raise DataError(
            "With one block, no stratum has a residual to test against. Check the column in "
            "Error(...)."
        )
    if 10 * lost > total or not sizes.min():
        raise DataError(
            f"Of the {total:,} plots that Error(...) describes, {lost:,} are missing; "
            f"{cell_name(factors, int(sizes.argmin()))} is in {sizes.min():.0f} of {n_blocks:,} "
            "blocks. At most a tenth can be estimated, and no combination that is in no block. "
            f"Check the design, or write {_with_a_bar(formula)!r}."
        )
    text = (
        f"{counted(lost, 'lost plot')} of {total:,} had to be estimated by least squares, at the "
        "cost of a degree of freedom each. That makes the p-values a little too small: treat one "
        "near 0.05 with care."
    )
    return [Note("lost-plots", text)] if lost else []


def _with_a_bar(formula: Formula) -> str:
    names = [factor.text for factor in formula.treatment]
    crossed = len(formula.terms) == 2 ** len(names) - 1
    terms = (
        [" * ".join(names)] if crossed else (":".join(names[i] for i in x) for x in formula.terms)
    )
    block = ":".join(factor.text for factor in formula.block)
    return f"{formula.response.text} ~ {' + '.join(terms)} | {block}"
