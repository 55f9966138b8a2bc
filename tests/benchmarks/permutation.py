"""Exact and Monte Carlo p-values: our whole fit against a peer's one statistic.

python -m tests.benchmarks.permutation

R's time is taken inside R, around the second of two calls of the test.
A peer that is not installed is skipped.
"""

import sys

import numpy as np
from scipy import stats

import smoothrank as sr

from .common import blocks, duration, in_r, machine, one_way, race, seconds, show

RESAMPLED = {"method": "montecarlo", "n_resamples": 100_000}
COIN = "pvalue({}, data = d, distribution = approximate(nresample = 100000)))"


def scipy_page(data):
    """SciPy keeps each law that it has computed, so that is cleared before each call."""
    module = sys.modules[stats.page_trend_test.__module__]
    table = data.pivot(index="b", columns="g", values="y").to_numpy()

    def job():
        vars(module._pagel_state).clear()
        if hasattr(module._pagel_state, "set_k"):
            module._pagel_state.__init__()
        stats.page_trend_test(table, method="exact")

    return seconds(job)


JOBS = [
    (
        "exact Page, 10 treatments x 20 blocks",
        "y ~ C(g, ordered) | b",
        blocks(10, 20),
        {"method": "exact"},
        "scipy.stats.page_trend_test",
        scipy_page,
    ),
    (
        "exact Kruskal-Wallis, 3 groups of 6",
        "y ~ g",
        one_way([6] * 3),
        {"method": "exact"},
        "kSamples qn.test",
        in_r(
            "kSamples", 'qn.test(y ~ g, data = d, test = "KW", method = "exact", Nsim = 17153136)'
        ),
    ),
    (
        "100,000 resamples, 6 treatments x 100 blocks, ratings 1-9",
        "y ~ g | b",
        blocks(6, 100, 9),
        RESAMPLED,
        "coin friedman_test",
        in_r("coin", COIN.format("friedman_test(y ~ g | b")),
    ),
    (
        "100,000 resamples, 4 groups, 5,000 ratings 1-5",
        "y ~ g",
        one_way([1250] * 4, 5),
        RESAMPLED,
        "coin kruskal_test",
        in_r("coin", COIN.format("kruskal_test(y ~ g")),
    ),
    (
        "100,000 resamples, 4 groups, 200 untied values",
        "y ~ g",
        one_way([50] * 4),
        RESAMPLED,
        "coin kruskal_test",
        in_r("coin", COIN.format("kruskal_test(y ~ g")),
    ),
]


def row(name, formula, data, options, peer, time_peer):
    def job():
        result = sr.fit(formula, data, rng=0, progress=False, **options)
        return result.components, result.trends

    # In turns, so that a change in the machine's speed reaches both.
    ours, theirs = zip(*((race(job, rounds=3)[0], time_peer(data)) for _ in range(7)), strict=True)
    if None in theirs:
        return name, duration(np.median(ours)), peer, "not installed", ""
    ours, theirs = np.median(ours), np.median(theirs)
    return name, duration(ours), peer, duration(theirs), f"{theirs / ours:.1f}x"


if __name__ == "__main__":
    machine()
    show(["job", "smoothrank", "peer", "its time", "ratio"], (row(*job) for job in JOBS))
