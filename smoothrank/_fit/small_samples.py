"""Decides when an asymptotic p-value may be inaccurate, and gives the notes that say so.

A row is *in doubt* if its test at the 5% level may really reject a true null hypothesis in more
than 6.5% or fewer than 2.5% of samples. The thresholds come from the simulation in
tests/benchmarks/calibration.py, which also checks them.

A note on accuracy appears only if the error could change the *verdict*, that is, whether the test
is significant: see `could_change`. tests/benchmarks/verdicts.py measures how many wrong verdicts
get no note under this rule.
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

# At the 5% level, an error of approximation can change the verdict of a p-value between these
# limits.
LEAST, MOST = 0.005, 0.2
# A row is in doubt if the smallest treatment has fewer effective observations than this.
SMALL = 5
# A row is in doubt if the smallest step of its z, for each degree of freedom, is larger than this.
# If a z moves in steps of a quarter, its 5% test can reject in 6.6% of samples.
COARSE = 0.25
# The total and the residual are in doubt if some contrast of the table's counts has a variance
# below this. The smallest such variance is about the smallest expected count.
SPARSE = 2.4
# Below these values of the measures for SMALL and SPARSE, even a tiny p-value can be wrong.
VERY_SMALL, VERY_SPARSE = 0.5, 0.25
# A tie variant gets a note if its test at the 5% level really rejects less often than this.
CONSERVATIVE = 0.04

_SMALL = "the sample is small"
_COARSE = "the sample is small and the statistics can take only a few values"
_SPARSE = "the table of counts is sparse"


def could_change(
    pvalue: Array | float,
    level: Array | float = ALPHA,
    very_sparse: Array | bool = False,
    df: Array | float = 1,
) -> Array:
    """Whether each approximate p-value is so near to its level that its verdict could be wrong.

    At the 5% level, the limits are `LEAST` and `MOST`. The error of an approximation grows with the
    distance into the tail, so at another level the limits are the same powers of that level.

    In ``very_sparse`` data a tiny p-value can be wrong too. The lower limit then comes from
    Markov's inequality: a statistic whose mean is ``df`` exceeds df / level with a probability of
    at most ``level``. The chi-squared p-value at that point is halved, so that the limit is also
    safe for a one-sided test.
    """
    power = np.log(level) / np.log(ALPHA)
    least = LEAST**power
    if np.any(very_sparse):
        least = np.where(very_sparse, np.minimum(chdtrc(df, df / level) / 2, least), least)
    return np.asarray((least <= pvalue) & (pvalue <= MOST**power))


def own_levels(pvalue: Array, adjusted: Array, alpha: float) -> Array:
    """The level that each p-value must reach for its adjusted p-value to reach ``alpha``."""
    m = max(int(np.count_nonzero(~np.isnan(pvalue))), 1)
    # An adjusted p-value of 0 or 1 does not show by what factor it was multiplied, so Bonferroni's
    # factor is used there.
    shows_factor = (pvalue > 0) & (adjusted > 0) & (adjusted < 1)
    share = np.divide(pvalue, adjusted, out=np.full(len(pvalue), 1 / m), where=shows_factor)
    return alpha * np.minimum(share, 1)


def small_sample_notes(analysis: Analysis) -> Iterator[Note]:
    """The notes on asymptotic p-values that may be inaccurate, or too large because of ties."""
    if not _is_asymptotic(analysis):
        return
    if warned := warned_rows(analysis):
        doubts = {_row_name(analysis, row, warned): reason for row, reason in warned.items()}
        clauses = [
            f"{in_words([row for row in doubts if doubts[row] == reason], 60)}, because {reason}"
            for reason in dict.fromkeys(doubts.values())
        ]
        yield Note(
            "small-sample",
            f"Asymptotic p-values may be inaccurate for {'; and for '.join(clauses)}. "
            'Use method="exact" or "montecarlo".',
        )
    yield from _conservative(analysis)


def verdict_in_doubt(analysis: Analysis) -> bool:
    """Whether the note ``small-sample`` warns about the headline test.

    For one sample with a two-sided alternative, the test that counts here is Pearson's.
    """
    pearson = analysis.one_sample and analysis.tail == BOTH and analysis.partition.rows[0].df > 1
    return (0 if pearson else analysis.headline) in warned_rows(analysis)


def warned_rows(analysis: Analysis) -> dict[int, str]:
    """The rows that are in doubt and whose verdict could change, each with the reason.

    The keys are positions among the partition's rows.
    """
    if not _is_asymptotic(analysis) or not (doubts := doubtful_rows(analysis)):
        return {}
    rows, sparse, warned = analysis.partition.rows, very_sparse_rows(analysis), {}
    # Nothing is concluded from a confounded row, whatever its p-value.
    confounded_names = confounded(analysis)
    for line in component_lines(analysis):
        if line.name not in doubts or line.name in confounded_names:
            continue
        positions = [i for i, row in enumerate(rows) if row.order == rows[line.row].order]
        if analysis.one_sample:
            positions = [line.row]
        elif rows[line.row].df == 1:
            # The row and its one trend are the same test.
            positions = [analysis.headline if analysis.headline in positions else line.row]
        for i in positions:
            pvalue = analysis.pvalue if i == analysis.headline else analysis.tails[BOTH, i]
            if could_change(pvalue, ALPHA, line.name in sparse, rows[i].df):
                warned[i] = doubts[line.name]
    return warned


def _is_asymptotic(analysis: Analysis) -> bool:
    # Permutation does not make a test of spread(y) accurate, so that test has its own note.
    return analysis.options.method == "asymptotic" and not analysis.study.spread


def _row_name(analysis: Analysis, position: int, warned: dict[int, str]) -> str:
    """What the note calls the row at ``position``.

    A trend is named separately only if the note does not warn about its whole component.
    """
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
    """The names of the rows in which a single observation can give a tiny p-value."""
    layout, partition = analysis.study.layout, analysis.partition
    least = VERY_SMALL * layout.nobs / layout.counts.min()
    thin = [size < least for size in _effective_sizes(layout, partition)]
    if analysis.one_sample:
        return {line.name for line in component_lines(analysis) if thin[0]}
    names = {
        component_name(x.order)
        for x, is_thin in zip(partition.components, thin, strict=False)
        if is_thin
    }
    if partition.total is not None and (any(thin) or partition.total.thinnest < VERY_SPARSE):
        names |= {"residual", "total"}
    return names


def doubtful_rows(analysis: Analysis) -> dict[str, str]:
    """The names of the rows that are in doubt, each with the reason.

    If a row is in doubt, so are its trends.
    """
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
        # For one sample the engine has one component, and the rows are its trends.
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
        # With three categories, the dispersion scores of the two outer ones are nearly equal.
        step = float(np.ptp(values))
    else:
        grid = lattice(values - layout.spread(values[layout.block_runs[:-1]]))
        step = grid[1] if grid else 0.0
    whole = 1 / np.sqrt(component.metric.diagonal.max()) / component.metric.rank
    trends = [lattice(contrast) for contrast in component.contrasts.T]
    # A step can equal the threshold exactly, and rounding error must not decide then.
    return step * max([whole, *(grid[1] for grid in trends if grid)]) > COARSE * (1 + 1e-9)


def _effective_sizes(layout: Layout, partition: Partition) -> list[float]:
    """The effective number of observations for each component.

    It is (sum h^2)^2 / sum h^4, where h is an observation's score. That is about n, unless a few
    observations have much larger scores than the others.
    """
    weights = layout.run_weight * layout.spread(layout.informative.astype(np.float64))
    if partition.scores is None:
        return [float(weights.sum())]
    sizes = []
    for component in partition.components:
        squares = partition.scores.per_run(component.order - 1) ** 2
        # Only a block with more than j distinct responses contributes to the component of order j.
        contributing = float(
            layout.over_blocks(layout.block_size * (layout.distinct > component.order))
        )
        sizes.append(
            min(contributing, (squares @ weights) ** 2 / max(squares**2 @ weights, 1e-300))
        )
    return sizes


def size_with_ties(partition: Partition) -> float:
    """About how often the 5% test of location rejects a true null, with the fit's tie variant."""
    if partition.own_location is None or partition.own_location is partition.components[0]:
        return ALPHA
    chosen_metric, default_metric = partition.components[0].metric, partition.own_location.metric
    scale = chosen_metric.diagonal.sum() / default_metric.diagonal.sum()
    return float(chdtrc(default_metric.rank, chdtri(chosen_metric.rank, ALPHA) * scale))


def _conservative(analysis: Analysis) -> Iterator[Note]:
    """A note if the chosen tie variant may hide a result that the default would show."""
    partition = analysis.partition
    if (size := size_with_ties(partition)) >= CONSERVATIVE:
        return
    default_location, scores = partition.own_location, partition.scores
    assert default_location is not None and scores is not None
    values = evaluate_component(default_location, default_location.clear(scores.sums[None]))[:, 0]
    default = asymptotic(rows_of(default_location), values)
    # This error can only make a p-value too large, so it matters only if a test is not significant.
    tests = (BOTH, 0), (analysis.tail, min(analysis.headline, len(values) - 1))
    if any(analysis.tails[test] > ALPHA and default[test] <= MOST for test in tests):
        yield Note(
            "conservative-ties",
            f"With the ties in these data, ties={analysis.options.ties!r} is conservative, so it "
            "can miss a true difference. Its 5% test of location has a true level of about "
            f"{max(size, 0.001):.1%} or less. Use the default, 'pirie', which is not conservative.",
        )
