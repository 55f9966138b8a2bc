"""The statistics that textbooks give for the headline test, such as U, T, H and L."""

from __future__ import annotations

import numpy as np

from .._design.spec import ONE_WAY
from .._fit.analysis import Analysis
from .._fit.names import component_lines, kind_of
from .._fit.tie_variants import page


def classical(analysis: Analysis) -> dict[str, float]:
    """The textbook statistics of a fit, by name.

    With two treatments, U_a and the signs compare the later level with the earlier one, as in the
    tests of pairs.
    """
    layout, partition, options = analysis.study.layout, analysis.partition, analysis.options
    if not analysis.compares_location:
        return {"chi2": float(partition.observed[0])}
    statistics, on_ranks = {}, options.scores == "ranks"
    if kind_of(analysis).mann_whitney:
        u = mann_whitney(analysis)
        statistics = {"U": min(u, layout.counts.prod() - u), "U_a": u}
    elif options.scores == "signed-ranks":
        plus, minus = signed_rank_sums(analysis)
        statistics = {"T": min(plus, minus), "T_plus": plus}
    else:
        name = "H" if on_ranks and analysis.study.spec.family == ONE_WAY else "chi2"
        statistics[name] = partition.observed[component_lines(analysis)[0].row]
        if on_ranks and not options.umbrella and (trend := page(analysis)):
            statistics["L"] = trend.L
    if analysis.signed or layout.n_treatments == 2:
        statistics["z"] = headline_z(analysis)
    return {name: float(value) for name, value in statistics.items()}


def headline_z(analysis: Analysis) -> float:
    """The headline's z. For two unordered treatments, the signed square root of its chi-squared."""
    if analysis.signed:
        return analysis.statistic
    return float(np.sign(analysis.scores.sums[1, 0]) * np.sqrt(analysis.statistic))


def later_level_sign(analysis: Analysis) -> int:
    """For two treatments: 1 if a positive z means that the later one is higher, and otherwise -1.

    It is -1 if the treatment scores are in descending order.
    """
    scores = analysis.study.treatment_scores
    return -1 if scores is not None and scores[1] < scores[0] else 1


def mann_whitney(analysis: Analysis) -> float:
    """Count the pairs of observations in which the later group is higher. A tie counts as half."""
    layout = analysis.study.layout
    return float(layout.by_treatment(layout.centred_ranks())[1] + layout.counts.prod() / 2)


def signed_rank_sums(analysis: Analysis) -> tuple[float, float]:
    """The rank sums of the blocks in which the later level is higher, and in which it is lower."""
    scores = analysis.scores
    half = np.abs(scores.values[0]) @ analysis.study.layout.run_weight / 2
    return float(half + scores.sums[1, 0]), float(half - scores.sums[1, 0])
