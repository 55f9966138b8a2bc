"""Jonckheere's test for a monotone trend, and Mack and Wolfe's test for a peak.

The papers on smooth tests compare their trend tests with these two.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .. import _limits
from .._arrays import Array
from .._design.spec import ONE_WAY
from .._engine.layout import Layout
from .._engine.null import pair_counts
from .._engine.null.exact.plan import CHEAP, REACH
from .._engine.null.features import Features
from .._engine.null.montecarlo.chooser import Resampling, sampled_tails
from .._engine.null.patterns import find_patterns
from .._engine.null.tails import BOTH, GREATER, asymptotic, slack
from .._engine.partition import concordance
from .._engine.partition.partition import Row
from .._errors import DataError, LimitError, SmoothRankError
from .._fit.analysis import Analysis, seed_ending
from .._notes import Note
from .pairs.selection import find_level
from .result_notes import unused_scores

# The resampling settings to use if a p-value needs resamples, and their seed.
Draws = tuple[Resampling, int | None]


@dataclass(frozen=True, eq=False)
class PairCount:
    """The result of either test, which counts the pairs of observations in the predicted order.

    ``method`` says how the p-value was found. Only Mack and Wolfe's test has a ``peak``, and
    ``estimated`` says whether that level was chosen from the data.
    """

    analysis: Analysis
    statistic: float
    z: float
    pvalue: float
    method: str
    n_resamples: int
    seed: int | None
    peak: Any = None
    estimated: bool = False

    @property
    def notes(self) -> tuple[Note, ...]:
        one_sided = self.peak is not None or self.analysis.tail != BOTH
        notes = list(unused_scores(self.analysis)) if one_sided else []
        if self.peak is not None:
            text = (
                "This test can be significant if the response rises and then stays level, without "
                "falling again. Before you report a peak, check it with peak()."
            )
            notes.append(Note("plateau", text))
        if self.method == "montecarlo":
            text = f"The p-value comes from {self.n_resamples:,} resamples{seed_ending(self.seed)}"
            notes.append(Note("resamples", text))
        return tuple(notes)


def jonckheere(analysis: Analysis, resampling: Draws) -> PairCount:
    layout, place = analysis.study.layout, _places(analysis, "jonckheere")
    if analysis.options.umbrella:
        raise SmoothRankError(
            "Jonckheere's test is for a monotone trend, but the fit has "
            f"alternative={analysis.options.alternative!r}. Fit with another alternative, or use "
            "mack_wolfe()."
        )
    if layout.repeats > 1:
        raise DataError(
            "Jonckheere's test needs each block's own ranks, which a table of rank counts does "
            "not contain. Give the data of each block to from_formula or from_wide."
        )
    by_place = layout.incidence @ _pooling(place)
    step = max(1, 10**6 // by_place.shape[1])
    parts = [
        concordance.chain_sums(by_place[i : i + step].toarray())
        for i in range(0, layout.n_blocks, step)
    ]
    pairs, imbalance = (np.concatenate(part) for part in zip(*parts, strict=True))
    statistic = concordance.rising_pairs(layout, place)
    variance = layout.over_blocks(concordance.pair_variance(layout, pairs, imbalance))
    excess = statistic - layout.over_blocks(pairs) / 2
    z = excess / np.sqrt(variance)
    observed = excess, z
    tails, (method, n_resamples, seed) = _tails(analysis, place, place.max(), observed, resampling)
    return PairCount(
        analysis=analysis,
        statistic=statistic,
        z=float(z),
        pvalue=float(tails[analysis.tail]),
        method=method,
        n_resamples=n_resamples,
        seed=seed,
    )


def mack_wolfe(analysis: Analysis, peak: Any, resampling: Draws) -> PairCount:
    study, place = analysis.study, _places(analysis, "mack_wolfe")
    if study.spec.family != ONE_WAY:
        raise SmoothRankError(
            "mack_wolfe() is for one-way data. In blocks, fit with alternative='peak' or 'valley' "
            "for the umbrella test."
        )
    if analysis.options.alternative == "valley":
        raise SmoothRankError(
            "mack_wolfe() tests for a peak, but the fit has alternative='valley'. Add a minus "
            "sign to the response, as in '-y ~ ...', or remove the one that it has, and fit with "
            "alternative='peak'."
        )
    if peak is None:
        return _unknown_peak(analysis, place, resampling)
    layout, level = study.layout, find_level(peak, study.spec.levels, "peak")
    top = int(place[level])
    up = concordance.rising_pairs(layout, np.where(place <= top, place, -1))
    down = concordance.rising_pairs(layout, np.where(place >= top, place.max() - place, -1))
    mean, deviation = _moments(layout, np.bincount(place, layout.counts), [top])
    z = float((up + down - mean[0]) / deviation[0])
    observed = up + down - mean[0], z
    tails, (method, n_resamples, seed) = _tails(analysis, place, top, observed, resampling)
    return PairCount(
        analysis=analysis,
        statistic=up + down,
        z=z,
        pvalue=float(tails[GREATER]),
        method=method,
        n_resamples=n_resamples,
        seed=seed,
        peak=study.spec.levels[level],
    )


def _tails(
    analysis: Analysis, place: Array, top: int, observed: tuple[float, float], resampling: Draws
) -> tuple[Array, tuple[str, int, int | None]]:
    """The three p-values of a count, and their method, number of resamples and seed.

    ``observed`` is the count minus its mean, and its z. ``top`` is the place at which the predicted
    order has its highest response.
    """
    excess, z = observed
    method = analysis.options.method
    if method == "asymptotic":
        return asymptotic([Row(1, 1, 1)], np.array([z]))[:, 0], (method, 0, None)
    patterns = find_patterns(analysis.study.layout, by_category=False)
    blocks = pair_counts.find_blocks(patterns, place, int(top))
    if method == "exact":
        budget = CHEAP if analysis.options.auto else REACH
        tails = pair_counts.exact_tails(blocks, excess, budget, resampling[0].progress)
        if tails is not None:
            return tails, (method, 0, None)
    job, seed = resampling
    return pair_counts.sampled_tails(blocks, excess, job), ("montecarlo", job.n, seed)


def _places(analysis: Analysis, name: str) -> Array:
    """Each treatment's place in the order of the treatment scores. Equal scores share a place.

    It raises SmoothRankError if the test called ``name`` cannot be used for this fit.
    """
    study = analysis.study
    study.refuse_covariates(f"{name}()", "res.trends has the adjusted trends.")
    if not study.spec.ordered or study.treatment_scores is None or study.scale.kind == "nominal":
        raise SmoothRankError(
            f"{name}() needs ordered treatments and an ordered response. "
            "Write the formula as 'y ~ C(g, ordered)'."
        )
    return np.unique(study.treatment_scores, return_inverse=True)[1]


def _pooling(place: Array) -> sparse.csr_array:
    """A treatments x places matrix of zeros and ones, which adds up the treatments of a place."""
    return sparse.csr_array((np.ones(len(place)), (np.arange(len(place)), place)))


def _moments(layout: Layout, counts: Array, peaks: Any) -> tuple[Array, Array]:
    """The null mean and standard deviation of Mack and Wolfe's count, for each of ``peaks``."""
    pairs, imbalance = np.array([concordance.umbrella_sums(counts, peak) for peak in peaks]).T
    return pairs / 2, np.sqrt(concordance.pair_variance(layout, pairs, imbalance))


def _unknown_peak(analysis: Analysis, place: Array, resampling: Draws) -> PairCount:
    """Mack and Wolfe's test with the peak estimated from the data, and a Monte Carlo p-value.

    The peak is the level whose standardised rank sum is highest. If several levels tie for that,
    their statistics are averaged.
    """
    layout = analysis.study.layout
    t, runs = layout.n_treatments, len(layout.run_size)
    if t * runs > _limits.TABLE_CELLS // 5:
        raise LimitError(
            f"To estimate the peak, this test permutes a table of {t:,} treatments x {runs:,} "
            "distinct responses, which is too large. Name the peak, or round the response."
        )
    pooling, counts = _pooling(place).T, np.bincount(place, layout.counts)
    mean, deviation = _moments(layout, counts, range(len(counts)))
    expected = np.outer(layout.counts, layout.run_size / layout.nobs)

    def at_peak(tables: Array) -> tuple[Array, Array, Array]:
        """For each table: the count and its z at the estimated peak, and each place's weight."""
        pooled = pooling @ tables.transpose(1, 0, 2).reshape(t, -1)
        statistic, lead = concordance.umbrella_counts(
            pooled.reshape(len(counts), -1, runs).transpose(1, 0, 2)
        )
        lead /= np.sqrt(counts * (layout.nobs - counts))
        best = lead.max(axis=1, keepdims=True)
        tied = lead >= best - slack(best)
        chosen = tied / tied.sum(axis=1, keepdims=True)
        z = (statistic - mean) / deviation
        return (statistic * chosen).sum(axis=1), (z * chosen).sum(axis=1), chosen

    table = np.zeros((1, t, runs))
    table[0, layout.cell_treatment, layout.cell_run] = layout.cell_count
    statistic, z, chosen = at_peak(table)
    job, seed = resampling
    tails = sampled_tails(
        analysis.patterns(),
        Features.of(sparse.eye_array(runs, format="csr"), None, t),
        lambda deviations: at_peak(np.rint(deviations + expected))[1][None, :],
        z,
        job,
        data=layout,
    )
    peak = analysis.study.spec.levels[int(np.argmax(chosen[0][place]))]
    return PairCount(
        analysis=analysis,
        statistic=float(statistic[0]),
        z=float(z[0]),
        pvalue=float(tails[GREATER, 0]),
        method="montecarlo",
        n_resamples=job.n,
        seed=seed,
        peak=peak,
        estimated=True,
    )
