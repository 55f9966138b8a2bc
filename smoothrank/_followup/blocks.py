"""Describes each block, for example how well one taster agrees with the rest of the panel."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._arrays import Array, offsets, tally
from .._design.codes import sort_values
from .._design.order import display_order
from .._engine.layout import Layout
from .._engine.ranks import midranks
from .._fit.analysis import Analysis


def block_table(analysis: Analysis) -> pd.DataFrame | None:
    """Each block's size, its agreement with the other blocks, and any trend.

    The result is None if the blocks have no names, or if the response is nominal.
    """
    study, layout = analysis.study.plain, analysis.study.plain.layout
    if study.block_names is None or study.scale.kind == "nominal":
        return None
    columns = {
        "n": layout.block_size.astype(np.int64),
        "agreement": correlations(layout, _others(layout)),
    }
    if study.treatment_scores is not None:
        columns["trend"] = correlations(layout, study.treatment_scores[layout.cell_treatment])
    index = pd.Index(study.block_names.of(), name=study.spec.block, tupleize_cols=False)
    order = index.argsort() if index.dtype.kind in "iuf" else display_order(index.tolist())
    table = pd.DataFrame(columns, index).iloc[order]
    table.attrs.update(analysis.study.origin.attrs)
    return table


def correlations(layout: Layout, per_cell: Array) -> Array:
    """Spearman's rho of some values with the response, in each block; NaN if either is constant."""
    coded, b, k = sort_values(per_cell), layout.n_blocks, layout.block_size
    block, weight, m = layout.cell_blocks(), layout.cell_count / layout.repeats, len(coded.labels)
    keys = block * m + coded.codes
    slots, counts = tally(keys.copy(), weight, b * m)
    owner = slots // m
    x = midranks(counts, offsets(np.bincount(owner))) - (k[owner] + 1) / 2
    y = layout.centred_ranks()
    products = np.bincount(block, weight * x[np.searchsorted(slots, keys)] * y[layout.cell_run])
    squares = np.bincount(owner, counts * x * x) * layout.by_block(layout.run_size * y * y)
    varies = (np.bincount(owner) > 1) & (layout.distinct > 1)
    return np.divide(products, np.sqrt(squares), out=np.full(b, np.nan), where=varies)


def _others(layout: Layout) -> Array:
    """For each cell, its treatment's centred mean rank in all the other blocks.

    The ranks of blocks of different sizes are first scaled to the size of the largest block.
    """
    size = layout.spread(layout.block_size + 1)
    # If all blocks have the same size, these values have no rounding error, so equal means are
    # tied.
    ranks = layout.centred_ranks() * (layout.block_size.max() + 1) / size
    treatment, count = layout.cell_treatment, layout.cell_count
    block_and_treatment = sort_values(layout.cell_blocks() * layout.n_treatments + treatment).codes
    sums = (
        layout.by_treatment(ranks)[treatment]
        - np.bincount(block_and_treatment, ranks[layout.cell_run] * count)[block_and_treatment]
    )
    return np.round(
        sums
        / np.maximum(
            layout.counts[treatment] - np.bincount(block_and_treatment, count)[block_and_treatment],
            1,
        ),
        10,
    )
