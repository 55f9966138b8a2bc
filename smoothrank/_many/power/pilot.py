"""Builds a `Scenario` that simulates studies by resampling the data of a pilot study."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._arrays import Array, offsets
from ..._engine.null.tails import outward
from ..._engine.partition.ties import OWN_VARIANCE
from ..._errors import DataError, SmoothRankError
from ..._fit.analysis import Analysis
from ..._fit.names import headline_test, shown_test
from ..._notes import Note
from ..shared import kernel_design
from .scenario import Draw, Scenario, allocated, check_observations, draw_ratings


def piloted(analysis: Analysis, allocation: Sequence[int] | None) -> Scenario:
    """Return the scenario that resamples the pilot study ``analysis``.

    It draws whole blocks, or the observations of each group, with replacement.
    """
    study, options, layout = analysis.study, analysis.options, analysis.study.layout
    study.refuse_covariates("Power")
    if analysis.one_sample or study.spread or analysis.nominal or options.zeros != "drop":
        raise SmoothRankError(
            "Power is simulated only for tests of location among treatments. It is not available "
            "for one sample, spread(), unordered categories or zeros='pratt'."
        )
    if options.across_blocks and not options.scoring.of_batch:
        raise SmoothRankError(
            f"Power cannot be simulated for scores={options.scores!r}. Fit the pilot with other "
            "scores, such as 'ranks' or 'quade'."
        )
    if layout.repeats > 1:
        raise DataError(
            "A table of rank counts does not contain the separate blocks, so they cannot be "
            "resampled. Give the blocks themselves to from_formula or from_wide."
        )
    t, values = layout.n_treatments, _run_values(analysis)
    slots = allocated(allocation, t, study.blocked)
    draw: Draw
    if study.blocked:
        slots, blocks = _blocks(analysis, values)
        draw, n = partial(_whole_blocks, blocks, layout.frequency), float(layout.all_blocks)
    else:
        table = np.zeros((t, len(values)))
        table[layout.cell_treatment, layout.cell_run] = layout.cell_count
        cumulative, n = table.cumsum(axis=1) / layout.counts[:, None], layout.nobs / len(slots)
        draw = partial(draw_ratings, cumulative[slots], values)
    unit = kernel_design(study, options, slots, 0 * slots)
    size = float(outward(np.array(analysis.statistic), unit.tail))
    rate = (max(size, 0.0) ** 2 if analysis.signed else size) / n
    units = f"{layout.all_blocks:,} blocks" if study.blocked else f"{layout.nobs:,} observations"
    notes = [
        Note(
            "optimistic",
            "This answer is optimistic. It assumes that the differences in the pilot are the "
            "true ones. But they are partly due to chance, and a pilot is usually followed up "
            "only when its results look good. Plan a larger study, or give sr.power the smallest "
            "shifts that matter.",
        )
    ]
    if not study.blocked and np.ptp(layout.counts) and allocation is None:
        notes.append(
            Note(
                "equal-groups",
                "The planned groups are of equal size, although the groups of the pilot are not. "
                "Use allocation= to plan unequal groups.",
            )
        )
    if options.method != "asymptotic" or options.ties not in OWN_VARIANCE:
        notes.append(
            Note(
                "asymptotic-only",
                "The simulated test is the asymptotic one, with the default treatment of ties.",
            )
        )
    description = f"resamples of the pilot's {units} ({study.formula})"
    return Scenario(
        unit=unit,
        blocked=study.blocked,
        draw=draw,
        rate=rate,
        test=headline_test(analysis),
        shown_test=shown_test(analysis),
        alternative=options.alternative,
        description=description,
        notes=tuple(notes),
        origin=study.origin,
    )


def _run_values(analysis: Analysis) -> Array:
    """Return a value for each run of tied observations, to use as data in the simulations.

    The values are chosen so that the kernel computes the scores of the fit from them.
    """
    study, options, layout = analysis.study, analysis.options, analysis.study.layout
    if not options.across_blocks:
        category = layout.run_category
        return category.astype(np.float64) if options.numbers is None else options.numbers[category]
    # These scores depend on the rank of each block's range among all the blocks. So the ranks in
    # each block are rescaled to have a range that equals that rank.
    scores, ranks = options.scoring.score_runs(study, options.zeros), layout.midranks()
    first, last = layout.block_runs[:-1], layout.block_runs[1:] - 1
    span = np.maximum(ranks[last] - ranks[first], 0.5)
    reach = np.rint(2 * (scores[last] - scores[first]) / span)
    return (ranks - layout.spread(ranks[first])) / layout.spread(span) * layout.spread(reach)


def _blocks(analysis: Analysis, values: Array) -> tuple[Array, Array]:
    """Lay out the blocks of the pilot as the columns of an array.

    Each treatment has as many slots (rows) as its largest number of repeats in any block. Return
    the treatment of each slot, and the ``values`` as slots x blocks, with NaN in the empty slots.
    """
    layout, t = analysis.study.layout, analysis.study.layout.n_treatments
    most = layout.incidence.max(axis=0).toarray().ravel().astype(np.int64)
    check_observations(int(most.sum()))
    cell = np.repeat(np.arange(len(layout.cell_count)), layout.cell_size)
    key = layout.cell_blocks()[cell] * t + layout.cell_treatment[cell]
    order = np.argsort(key, kind="stable")
    key, cell = key[order], cell[order]
    repeat = np.arange(len(key)) - np.searchsorted(key, key)
    blocks = np.full((most.sum(), layout.n_blocks), np.nan)
    blocks[offsets(most)[key % t] + repeat, key // t] = values[layout.cell_run[cell]]
    return np.repeat(np.arange(t), most), blocks


def _whole_blocks(
    blocks: Array, frequency: Array | None, rng: np.random.Generator, n: int, size: int
) -> Array:
    """Draw ``n`` of the ``blocks`` with replacement, for each of ``size`` simulations."""
    chances = None if frequency is None else frequency / frequency.sum()
    return blocks.take(rng.choice(blocks.shape[1], (n, size), p=chances), axis=1)
