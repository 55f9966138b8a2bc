"""Check that the data have the design that ``Error(block/a)`` describes."""

from __future__ import annotations

import math

import numpy as np

from ..._arrays import tally
from ..._errors import DataError
from ..._formula.terms import Formula, quote
from ..._input.spelling import label_text
from ..._messages import counted, in_words
from ..._notes import Note
from ..factors import Blocks, Treatment
from ..observations import Observations
from .cells import cell_name
from .subjects import refuse_repeats


def check_plots(
    formula: Formula, factors: tuple[Treatment, ...], data: Observations, blocks: Blocks
) -> tuple[int, ...]:
    """Check the plots, and return the positions of the factors that vary within a block.

    If some factor does not vary within the blocks, the blocks are whole plots. DataError is raised
    if a block contains a combination of the factors more than once.
    """
    block = blocks.codes if data.block is None else data.block
    shape = [len(factor.labels) for factor in factors]
    d, within = math.prod(shape), []
    for i, codes in enumerate(np.unravel_index(data.treatment, shape)):
        if data.block is None:
            continue
        block_levels, _ = tally(block * np.int64(d) + codes, None, blocks.n * d)
        varying = np.flatnonzero(np.bincount(block_levels // d) > 1)
        if 0 < len(varying) <= blocks.n / 5:
            raise DataError(
                f"{factors[i].name} varies inside only {len(varying):,} of the {blocks.n:,} levels "
                f"of {blocks.name}, such as {label_text(blocks.label(varying[0]))}. With "
                "Error(...), a factor must either be constant in every whole plot or vary inside "
                "all of them. Check the data."
            )
        within += [i] if len(varying) else []
    constant = in_words([x.name for i, x in enumerate(factors) if i not in within] or [""])
    if not within:
        raise DataError(
            f"Error(...) needs a factor that varies inside each {blocks.name}, but each has one "
            f"level of {constant}. Write {_with_a_bar(formula)!r}, and if a {blocks.name} has "
            "several rows, add replicates='mean'."
        )
    if constant and len(formula.block) > 1:
        first, outer = factors[min(set(range(len(factors))) - set(within))], formula.block[:-1]
        raise DataError(
            f"Each {blocks.name} has one level of {constant}, so those are whole plots inside "
            f"blocks. Name them by their factor, as in "
            f"Error({'/'.join(quote(x) for x in [*(x.column for x in outer), first.name])})."
        )
    advice = (
        ", but Error(...) needs one observation for each plot. If they are subsamples, use "
        "replicates='mean' or 'median'. If not, a factor is missing from the formula."
    )
    refuse_repeats(factors, data, blocks, advice)
    return tuple(within)


def unit_name(has_error_term: bool, has_constant_factor: bool) -> str:
    """Return the word that messages use for one level of the blocking column."""
    if not has_error_term:
        return "subject"
    return "whole plot" if has_constant_factor else "block"


def plots_inside(
    strata: tuple[tuple[int, ...], ...], within: tuple[int, ...]
) -> tuple[tuple[int, ...], ...]:
    """Return the factors of each size of plot, except those that are constant in a whole plot."""
    sizes = (tuple(i for i in size if i in within) for size in strata)
    return tuple(dict.fromkeys(filter(None, sizes)))


def lost_plot_notes(
    formula: Formula, factors: tuple[Treatment, ...], data: Observations, within: tuple[int, ...]
) -> list[Note]:
    """Return a note on missing plots that must be estimated. Raise DataError if they cannot be."""
    assert data.block is not None
    shape, n_blocks = [len(factor.labels) for factor in factors], int(data.block.max()) + 1
    sizes = np.bincount(data.treatment, minlength=math.prod(shape))
    total = n_blocks * math.prod(shape[i] for i in within)
    lost = total - int(sizes.sum())
    unit = unit_name(True, len(within) < len(factors))
    if len(within) < len(factors) and not sizes.min():
        raise DataError(
            f"No whole plot has {cell_name(factors, int(sizes.argmin()))}, and every combination "
            "of the factors is needed. Leave out a level with subset=."
        )
    if n_blocks < 2:
        raise DataError(
            "With one block, no stratum has a residual to test against. Check the column in "
            "Error(...)."
        )
    of_all = "" if len(within) < len(factors) else f"of {n_blocks:,} "
    if 10 * lost > total or not sizes.min():
        raise DataError(
            f"Of the {total:,} plots that Error(...) describes, {lost:,} are missing; "
            f"{cell_name(factors, int(sizes.argmin()))} is in {sizes.min():.0f} {of_all}{unit}s. "
            "At most a tenth of the plots can be estimated, and every combination must occur in at "
            f"least one {unit}. Check the design, or write {_with_a_bar(formula)!r}."
        )
    text = (
        f"{counted(lost, 'lost plot')} of {total:,} had to be estimated by least squares. Each "
        "estimate uses one degree of freedom. The estimation makes the p-values a little too "
        "small, so treat a p-value near 0.05 with care."
    )
    return [Note("lost-plots", text)] if lost else []


def _with_a_bar(formula: Formula) -> str:
    """Return the text of the formula with ``| block`` in place of ``Error(...)``."""
    names = [factor.text for factor in formula.treatment]
    crossed = len(formula.terms) == 2 ** len(names) - 1
    terms = (
        [" * ".join(names)] if crossed else (":".join(names[i] for i in x) for x in formula.terms)
    )
    block = ":".join(factor.text for factor in formula.block)
    return f"{formula.response.text} ~ {' + '.join(terms)} | {block}"
