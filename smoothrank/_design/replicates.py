"""The option ``replicates=``, which combines the repeats of a treatment in a block."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Array, tally
from .._errors import DataError, SmoothRankError
from .._messages import counted
from .._notes import Note
from .codes import Coded, sort_values
from .factors import Blocks, Treatment
from .medians import middle_categories
from .observations import Observations
from .response import Scale
from .rounding import tie_within

_WORDS = {"mean": "mean", "median": "median", "mean-rank": "mean rank"}


def collapse(
    data: Observations, how: str, treatment: Treatment, blocks: Blocks
) -> tuple[Observations, list[Note]]:
    """Combine the repeats, so that there is one row for each treatment in each block.

    ``how`` is the value of ``replicates=``. If no block contains two treatments, the result has no
    blocks. The notes are also returned.
    """
    if data.scale.kind == "nominal":
        raise SmoothRankError(
            f"replicates={how!r} needs an ordered response: unordered categories have no "
            f"{_WORDS[how]}. Write C(y, ordered) if they have an order."
        )
    t = len(treatment.labels)
    cells = sort_values(blocks.codes.astype(np.int64) * t + treatment.codes)
    cell_block, cell_treatment = np.divmod(cells.labels, t)
    sizes = np.bincount(cells.codes, data.weights)
    nested = len(sizes) == blocks.n
    if nested and how == "mean-rank":
        raise DataError(
            f"Each {blocks.name} has one {treatment.name} only, so ranks inside it cannot compare "
            "the treatments. Use replicates='mean' or 'median'."
        )
    category, scale = cell_responses(data, how, cells.codes)
    unit = blocks.name if nested else f"{blocks.name} and {treatment.name}"
    notes = [
        Note(
            "collapsed-repeats",
            f"The repeats of each {unit} count as one unit, their {_WORDS[how]}: "
            f"{counted(int(sizes.sum()), 'observation')} make {counted(len(sizes), 'unit')}.",
        )
    ]
    if nested:
        notes.append(
            Note(
                "independent-units",
                f"Each {blocks.name} has one {treatment.name}, so the design is one-way.",
            )
        )
    per_treatment = np.bincount(cell_treatment, 1 / sizes) / np.bincount(cell_treatment)
    if per_treatment.max() > 1.25 * per_treatment.min():
        notes.append(
            Note(
                "uneven-repeats",
                f"Some treatments have fewer repeats than others. A {_WORDS[how]} of fewer repeats "
                "varies more, so do not use these units to compare the spread of the treatments.",
            )
        )
    return Observations(
        cell_treatment, category, scale, None if nested else cell_block, None
    ), notes


def cell_responses(data: Observations, how: str, cells: Array) -> tuple[Array, Scale]:
    """Combine the responses in each cell, and return the cells' categories and the new scale.

    ``cells`` contains the cell code of each row. The codes must be consecutive and start at 0.
    """
    if how == "median":
        return _medians(data, cells)
    values, error = _ranks(data) if how == "mean-rank" else _numbers(data)
    sizes, weights = np.bincount(cells, data.weights), 1 if data.weights is None else data.weights
    coded = tie_within(*(np.bincount(cells, x * weights) / sizes for x in (values, error)))
    return coded.codes, Scale("values", coded.labels)


def _numbers(data: Observations) -> tuple[Array, Array]:
    """Return the response of each row as a number, and its rounding error."""
    numbers, error = data.scale.measurements(
        "replicates='mean'", "Use replicates='mean-rank' or 'median', which need only an order."
    )
    return numbers[data.category], error[data.category]


def _ranks(data: Observations) -> tuple[Array, Array]:
    """Return each row's midrank in its block, and its rounding error, which is always zero."""
    assert data.block is not None
    c, b = len(data.scale.labels), int(data.block.max()) + 1
    layout = replace(data, treatment=np.zeros_like(data.treatment)).layout(1, b)
    keys = data.block.astype(np.int64) * c + data.category
    runs = tally(keys.copy(), None, b * c)[0]
    return layout.midranks()[np.searchsorted(runs, keys)], np.zeros(len(keys))


def _medians(data: Observations, cells: Array) -> tuple[Array, Scale]:
    """Return the median of each cell, as categories and their scale.

    For an even count, it is the mean of the two middle numbers, or the lower of the two middle
    ratings.
    """
    scale = data.scale
    low, high = middle_categories(cells, data.category, data.weights, len(scale.labels))
    numbers = scale.numbers()
    if numbers is None or (np.diff(numbers) <= 0).any() or not np.isfinite(numbers).all():
        middle = Coded(low, scale.labels)
        used = middle.used()
        slots = None if scale.slots is None else scale.slots[used]
        kept = middle.keep(used)
        return kept.codes, replace(scale, labels=kept.labels, slots=slots, near=None)
    numbers, error = scale.measurements("replicates='median'", "Use replicates='mean-rank'.")
    coded = tie_within(numbers[low] / 2 + numbers[high] / 2, error[low] / 2 + error[high] / 2)
    return coded.codes, Scale("values", coded.labels)
