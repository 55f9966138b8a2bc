"""When an asymptotic p-value is in doubt, and the notes that say so.

A row is in doubt if a test at 5% may really reject in over 6.5% or under 2.5% of samples.
The thresholds come from the simulation in tests/benchmarks/calibration.py, which also checks them.
A note also needs a p-value whose verdict could change: see `doubt`.

Every note on accuracy appears only where it could change a verdict.
tests/benchmarks/verdicts.py measures how many wrong verdicts the rule leaves without a note.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc, chdtri

from .._arrays import Array
from .._engine.layout import Layout
from .._engine.null.exact.plan import lattice
from .._engine.null.tails import BOTH, asymptotic
from .._engine.partition.components import Component
from .._engine.partition.partition import WHOLE, Partition, evaluate_component, rows_of
from .._messages import in_words
from .._notes import Note
from .analysis import ALPHA, Analysis
from .confounding import confounded
from .names import component_lines, component_name, trend_name

# At the 5% level, the p-values that an error of approximation can carry to the other side.
LEAST, MOST = 0.005, 0.2
# Effective observations of the smallest treatment.
SMALL = 5
# The least step of a z, for each degree of freedom. A z that moves by quarters can run at 6.6%.
COARSE = 0.25
# The variance, in counts, of the table's thinnest contrast: about its least expected count.
SPARSE = 2.4
# Under these values of the same two measures, even a tiny p-value can be wrong.
VERY_SMALL, VERY_SPARSE = 0.5, 0.25
# The true size, under a tie variant, of a test at 5%.
CONSERVATIVE = 0.04

_SMALL = "the sample is small"
_COARSE = "the sample is small for statistics that take so few values"
_SPARSE = "the table is sparse"


def could_change(
    pvalue: Array | float,
    level: Array | float = ALPHA,
    very_sparse: Array | bool = False,
    df: Array | float = 1,
) -> Array:
    """Whether each approximate p-value is near enough to its level for its verdict to be wrong.

    The error grows with the distance into the tail, so at another level the limits are the same
    powers of that level. In ``very_sparse`` data a tiny p-value can be wrong too. There the lower
    limit is Markov's: a statistic whose mean is ``df`` passes df / level with a chance of at most
    the level. The tail at that point is halved, so that it serves a one-sided test too.
    """
    power = np.log(level) / np.log(ALPHA)
    least = LEAST**power
    if np.any(very_sparse):
        least = np.where(very_sparse, np.minimum(chdtrc(df, df / level) / 2, least), least)
    return np.asarray((least <= pvalue) & (pvalue <= MOST**power))


def own_levels(pvalue: Array, adjusted: Array, alpha: float) -> Array:
    """The level that each p-value must reach for its adjusted p-value to reach ``alpha``."""
    m = max(int(np.count_nonzero(~np.isnan(pvalue))), 1)
    # An adjusted p-value of 0 or 1 does not show its factor, so Bonferroni's is taken.
    known = (pvalue > 0) & (adjusted > 0) & (adjusted < 1)
    share = np.divide(pvalue, adjusted, out=np.full(len(pvalue), 1 / m), where=known)
    return alpha * np.minimum(share, 1)


def small_sample_notes(analysis: Analysis) -> Iterator[Note]:
    if not _is_asymptotic(analysis):
        return
    if warned := warned_rows(analysis):
        doubts = {_row_name(analysis, row, warned): reason for row, reason in warned.items()}
        clauses = [
            f"{in_words([row for row in doubts if doubts[row] == reason], 60)}, as {reason}"
            for reason in dict.fromkeys(doubts.values())
        ]
        yield Note(
            "small-sample",
            f"Asymptotic p-values may be inaccurate for {'; and for '.join(clauses)}. "
            'Use method="exact" or "montecarlo".',
        )
    yield from _conservative(analysis)


def verdict_in_doubt(analysis: Analysis) -> bool:
    """Whether the note ``small-sample`` warns of the headline test.

    For one sample with no direction, that is Pearson's test.
    """
    pearson = analysis.one_sample and analysis.tail == BOTH and analysis.partition.rows[0].df > 1
    return (0 if pearson else analysis.headline) in warned_rows(analysis)


def warned_rows(analysis: Analysis) -> dict[int, str]:
    """The partition's rows whose p-values are in doubt and could change a verdict, and why."""
    if not _is_asymptotic(analysis) or not (doubts := doubtful_rows(analysis)):
        return {}
    rows, sparse, warned = analysis.partition.rows, very_sparse_rows(analysis), {}
    # Nothing is concluded from a confounded row, whatever its p-value.
    unread = confounded(analysis)
    for line in component_lines(analysis):
        if line.name not in doubts or line.name in unread:
            continue
        own = [i for i, row in enumerate(rows) if row.order == rows[line.row].order]
        if analysis.one_sample:
            own = [line.row]
        elif rows[line.row].df == 1:
            # The row and its one trend are the same test.
            own = [analysis.headline if analysis.headline in own else line.row]
        for i in own:
            pvalue = analysis.pvalue if i == analysis.headline else analysis.tails[BOTH, i]
            if could_change(pvalue, ALPHA, line.name in sparse, rows[i].df):
                warned[i] = doubts[line.name]
    return warned


def _is_asymptotic(analysis: Analysis) -> bool:
    # For spread(y) permutation is no cure, and it has its own note.
    return analysis.options.method == "asymptotic" and not analysis.study.spread


def _row_name(analysis: Analysis, position: int, warned: dict[int, str]) -> str:
    """A line's own name serves its trends too, unless only they are warned of."""
    lines, rows = component_lines(analysis), analysis.partition.rows
    if analysis.one_sample:
        return next(line.name for line in lines if line.row == position)
    row = rows[position]
    whole = analysis.partition.find(row.order, WHOLE)
    name = component_name(row.order)
    if whole in warned or whole is None or rows[whole].df == 1:
        return name
    return (
        f"the {trend_name(row.degree)} trend of {name}"
        if row.signed
        else f"the remainder of {name}"
    )


def very_sparse_rows(analysis: Analysis) -> set[str]:
    """The rows in which one observation can give a tiny p-value."""
    layout, partition = analysis.study.layout, analysis.partition
    least = VERY_SMALL * layout.nobs / layout.counts.min()
    thin = [size < least for size in _effective_sizes(layout, partition)]
    if analysis.one_sample:
        return {line.name for line in component_lines(analysis) if thin[0]}
    found = {
        component_name(x.order) for x, on in zip(partition.components, thin, strict=False) if on
    }
    if partition.total is not None and (any(thin) or partition.total.thinnest < VERY_SPARSE):
        found |= {"residual", "total"}
    return found


def doubtful_rows(analysis: Analysis) -> dict[str, str]:
    """The rows whose asymptotic p-values are in doubt, and why. A row's trends go with it."""
    layout, partition = analysis.study.layout, analysis.partition
    sizes, least = _effective_sizes(layout, partition), SMALL * layout.nobs / layout.counts.min()
    reasons = {}
    for component, size in zip(partition.components, sizes, strict=False):
        if size < least:
            reasons[component_name(component.order)] = _SMALL
        elif size < 1000 and _is_coarse(analysis, component):
            reasons[component_name(component.order)] = _COARSE
    names = [line.name for line in component_lines(analysis)]
    if analysis.one_sample:
        # The engine has one component there, and the rows are its trends.
        return dict.fromkeys(names, reasons["location"]) if reasons else {}
    if partition.total is not None and (min(sizes) < least or partition.total.thinnest < SPARSE):
        reason = _SPARSE if partition.total.thinnest < SPARSE else _SMALL
        reasons |= {name: reason for name in names if name in ("residual", "total")}
    return reasons


def _is_coarse(analysis: Analysis, component: Component) -> bool:
    """Whether swapping two observations always moves the component, or a trend, by a large step."""
    layout, scores = analysis.study.layout, analysis.partition.scores
    assert scores is not None
    if layout.n_treatments > 4 or len(layout.run_size) > 5000:
        return False
    values = scores.per_run(component.order - 1)
    if component.order > 1 and len(np.unique(values)) <= 3:
        # Dispersion scores the two outer categories of three nearly alike.
        step = float(np.ptp(values))
    else:
        found = lattice(values - layout.spread(values[layout.block_runs[:-1]]))
        step = found[1] if found else 0.0
    whole = 1 / np.sqrt(component.metric.diagonal.max()) / component.metric.rank
    trends = [lattice(contrast) for contrast in component.contrasts.T]
    # A step can equal the threshold exactly, and rounding error must not decide then.
    return step * max([whole, *(found[1] for found in trends if found)]) > COARSE * (1 + 1e-9)


def _effective_sizes(layout: Layout, partition: Partition) -> list[float]:
    """(sum h^2)^2 / sum h^4 for each component: about n, unless a few observations dominate."""
    weights = layout.run_weight * layout.spread(layout.informative.astype(np.float64))
    if partition.scores is None:
        return [float(weights.sum())]
    sizes = []
    for component in partition.components:
        squares = partition.scores.per_run(component.order - 1) ** 2
        # Only a block with more than j distinct responses bears on the component of order j.
        bearing = float(layout.over_blocks(layout.block_size * (layout.distinct > component.order)))
        sizes.append(min(bearing, (squares @ weights) ** 2 / max(squares**2 @ weights, 1e-300)))
    return sizes


def size_with_ties(partition: Partition) -> float:
    """About the true size of the 5% test of location, under the fit's tie variant."""
    if partition.own_location is None or partition.own_location is partition.components[0]:
        return ALPHA
    used, own = partition.components[0].metric, partition.own_location.metric
    scale = used.diagonal.sum() / own.diagonal.sum()
    return float(chdtrc(own.rank, chdtri(used.rank, ALPHA) * scale))


def _conservative(analysis: Analysis) -> Iterator[Note]:
    partition = analysis.partition
    if (size := size_with_ties(partition)) >= CONSERVATIVE:
        return
    own, scores = partition.own_location, partition.scores
    assert own is not None and scores is not None
    values = evaluate_component(own, own.clear(scores.sums[None]))[:, 0]
    default = asymptotic(rows_of(own), values)
    # This error has one direction: it can hide a result that the default would show.
    tests = (BOTH, 0), (analysis.tail, min(analysis.headline, len(values) - 1))
    if any(analysis.tails[test] > ALPHA and default[test] <= MOST for test in tests):
        yield Note(
            "conservative-ties",
            f"With these ties, ties={analysis.options.ties!r} is conservative: its 5% test of "
            f"location runs at about {max(size, 0.001):.1%} or less. Use the default, 'pirie', "
            "which is not.",
        )
