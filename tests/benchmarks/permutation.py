"""Exact and Monte Carlo p-values: our whole fit against a peer's one statistic.

python -m tests.benchmarks.permutation [exact] [resampling]

R's time is taken inside R, after a small call of the same test has loaded its code.
A peer that is not installed is skipped.
"""

import sys

from scipy import stats

import smoothrank as sr

from .common import SPEEDS, blocks, clocked, in_r, machine, one_way, over_sizes, seconds, show

RESAMPLED = {"method": "montecarlo", "n_resamples": 100_000}
EXACT = {"method": "exact"}
SIZES = 200, 1000, 5000


def coin(call):
    def resampled(n):
        return f"pvalue({call}, data = d, distribution = approximate(nresample = {n})))"

    return in_r("coin", resampled(100000), first=resampled(10))


def k_samples(data):
    call = 'qn.test(y ~ g, data = d, test = "KW", method = "{}", Nsim = 17153136)'
    return in_r("kSamples", call.format("exact"), first=call.format("asymptotic"))(data)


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


def row(name, formula, make, sizes, options, peer, time_peer):
    def timers(size):
        data = make(size)

        def job():
            result = sr.fit(formula, data, rng=0, progress=False, **options)
            return result.components, result.trends

        return clocked(job), lambda: time_peer(data)

    return over_sizes(name, peer, sizes, timers)


def exact():
    yield row(
        name="exact Page test, n treatments in 20 blocks",
        formula="y ~ C(g, ordered) | b",
        make=lambda n: blocks(n, 20),
        sizes=(5, 8, 10),
        options=EXACT,
        peer="SciPy's `page_trend_test`",
        time_peer=scipy_page,
    )
    yield row(
        name="exact Kruskal-Wallis test, 3 groups of n",
        formula="y ~ g",
        make=lambda n: one_way([n] * 3),
        sizes=(4, 5, 6),
        options=EXACT,
        peer="kSamples' `qn.test`",
        time_peer=k_samples,
    )


def resampling():
    in_groups = "y ~ g", "coin's `kruskal_test`", coin("kruskal_test(y ~ g")
    in_blocks = "y ~ g | b", "coin's `friedman_test`", coin("friedman_test(y ~ g | b")
    for name, make, sizes, (formula, peer, time_peer) in [
        ("n untied values in 4 groups", lambda n: one_way([n // 4] * 4), (20, 60), in_groups),
        ("the same", lambda n: one_way([n // 4] * 4), (200, 500, 1000, 5000), in_groups),
        ("n untied values in 20 groups", lambda n: one_way([n // 20] * 20), SIZES, in_groups),
        ("n ratings from 1 to 5 in 4 groups", lambda n: one_way([n // 4] * 4, 5), SIZES, in_groups),
        ("the same, from 1 to 50", lambda n: one_way([n // 4] * 4, 50), SIZES, in_groups),
        ("n blocks of 6 ratings", lambda n: blocks(6, n, 9), (10, 100, 1000), in_blocks),
        ("n blocks of 12 untied values", lambda n: blocks(12, n), (10, 30, 1000), in_blocks),
    ]:
        yield row(name, formula, make, sizes, RESAMPLED, peer, time_peer)


if __name__ == "__main__":
    machine()
    for part in sys.argv[1:] or ["exact", "resampling"]:
        show(SPEEDS, {"exact": exact, "resampling": resampling}[part]())
