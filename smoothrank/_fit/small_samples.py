"""Notes for where an asymptotic 5% test may really run above 6.5% or below 2.5%.

The thresholds come from the simulation in tests/benchmarks/calibration.py, which also checks them.
"""

from __future__ import annotations

from collections.abc import Iterator

from scipy.special import chdtrc, chdtri

from .._engine.layout import Layout
from .._engine.partition.partition import Partition
from .analysis import Analysis

# Effective observations of the smallest treatment.
SMALL = 5
# Effective observations in all, where the statistic moves in large steps.
COARSE = 170
# The variance, in counts, of the table's thinnest contrast: about its least expected count.
SPARSE = 2.4
# The true size, under a tie variant, of a test at 5%.
CONSERVATIVE = 0.04

_CURE = 'Use method="exact" or "montecarlo".'


def adequacy_notes(analysis: Analysis) -> Iterator[str]:
    if analysis.options.method != "asymptotic":
        return
    layout, partition = analysis.study.layout, analysis.partition
    sizes, least = _effective_sizes(layout, partition), SMALL * layout.nobs / layout.counts.min()
    sparse = partition.total is not None and partition.total.thinnest < SPARSE
    if min(sizes) < least:
        which = "" if sizes[0] < least else " for the components after location"
        also = " and the table is sparse" if sparse else ""
        yield f"The sample is small{which}{also}, so asymptotic p-values may be inaccurate. {_CURE}"
    elif min(sizes) < COARSE and _takes_few_values(layout, analysis.options.on_ranks):
        yield (
            "The sample is small for statistics that take so few values, so asymptotic p-values "
            f"may be inaccurate. {_CURE}"
        )
    elif sparse:
        rows = " of the total and the residual" if partition.components else ""
        yield f"The table is sparse, so asymptotic p-values{rows} may be inaccurate. {_CURE}"
    yield from _conservative(analysis)


def _takes_few_values(layout: Layout, on_ranks: bool) -> bool:
    """Few treatments and few, evenly spaced scores. Ties among ranks fill in the gaps."""
    few_ranks = (
        layout.block_size.max() <= 4 and len(layout.run_size) > 0.9 * layout.block_size.sum()
    )
    few_scores = layout.distinct.max() <= 2 or (layout.n_categories <= 3 and not on_ranks)
    return layout.n_treatments <= 4 and bool(few_ranks or few_scores)


def _effective_sizes(layout: Layout, partition: Partition) -> list[float]:
    """(sum h^2)^2 / sum h^4 for each component: about n, unless a few observations dominate."""
    weights = layout.run_size * layout.spread(layout.informative) * float(layout.repeats)
    if partition.scores is None:
        return [float(weights.sum())]
    sizes = []
    for component in partition.components:
        squares = partition.scores.per_run(component.order - 1) ** 2
        # Only a block with more than j distinct responses bears on the component of order j.
        bearing = float(layout.block_size[layout.distinct > component.order].sum()) * layout.repeats
        sizes.append(min(bearing, (squares @ weights) ** 2 / max(squares**2 @ weights, 1e-300)))
    return sizes


def _conservative(analysis: Analysis) -> Iterator[str]:
    partition = analysis.partition
    if partition.own_location is None or partition.own_location is partition.components[0]:
        return
    used, own = partition.components[0].metric, partition.own_location.metric
    size = chdtrc(own.rank, chdtri(used.rank, 0.05) * used.diagonal.sum() / own.diagonal.sum())
    if size < CONSERVATIVE:
        yield (
            f"With these ties, ties={analysis.options.ties!r} is conservative: its 5% test of "
            f"location runs at about {max(size, 0.001):.1%} or less. The default, 'pirie', is not."
        )
