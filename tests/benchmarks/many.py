"""Many responses, power and threads, against their peers.

python -m tests.benchmarks.many [speed] [permutations] [scale] [errors]
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import smoothrank as sr

from .common import (
    SPEEDS,
    blocks,
    clocked,
    duration,
    in_new_process,
    in_r,
    machine,
    measured,
    one_way,
    over_sizes,
    show,
)  # fmt: skip


def frame(y, **design):
    responses = pd.DataFrame(y, columns=[f"y{i}" for i in range(y.shape[1])])
    return pd.concat([pd.DataFrame(design), responses], axis=1)


def against_scipy(name, draw, sizes, peer, **options):
    """`draw` gives the responses as columns, given a generator and their number."""

    def timers(n):
        y, blocked = draw(np.random.default_rng(0), n), peer is stats.friedmanchisquare
        g = np.arange(len(y)) % (6 if blocked else 3)
        data = frame(y, g=g, b=np.arange(len(y)) // 6) if blocked else frame(y, g=g)
        formula, groups = ". ~ g | b" if blocked else ". ~ g", [y[g == i] for i in np.unique(g)]

        def ours():
            return sr.fit_many(formula, data).table["statistic"]

        def theirs():
            return peer(*groups, axis=0, **options).statistic

        np.testing.assert_allclose(ours(), theirs(), atol=1e-9)
        return clocked(ours), clocked(theirs)

    return over_sizes(name, f"SciPy's `{peer.__name__}`", sizes, timers)


def untied(rng, n, rows=60):
    return rng.normal(size=(rows, n))


def counts(rng, n):
    return rng.poisson(5, (60, n))


def with_gaps(rng, n):
    return np.where(rng.random((60, n)) < 0.02, np.nan, untied(rng, n))


def ratings(rng, n, rows=180, top=9):
    return rng.integers(1, top + 1, (rows, n))


def power(n):
    def loop():
        shifts = np.array([0, 0.5, 1])[:, None]
        samples = np.random.default_rng(0).normal(size=(2000, 3, n)) + shifts
        return np.mean([stats.kruskal(*sample).pvalue <= 0.05 for sample in samples])

    return clocked(lambda: sr.power([0, 0.5, 1], n=n, n_simulations=2000).power), clocked(loop)


def speeds():
    sizes = 200, 2000, 20_000
    yield against_scipy("n untied responses of 60 rows in 3 groups", untied, sizes, stats.kruskal)
    yield against_scipy("the same, Poisson counts", counts, sizes, stats.kruskal)
    yield against_scipy("the same, 2% missing", with_gaps, sizes, stats.kruskal, nan_policy="omit")
    name = "n responses, 30 blocks of 6 ratings"
    yield against_scipy(name, ratings, sizes, stats.friedmanchisquare)
    name = "power, 2,000 simulations of 3 groups of n"
    yield over_sizes(name, "a loop over SciPy's `kruskal`", (20, 100, 500), power)


def exact(draw, method, rows, n):
    y, half = draw(np.random.default_rng(0), n, rows), rows // 2
    data = frame(y, g=np.arange(rows) // half)

    def ours():
        return sr.fit_many(". ~ g", data, method="exact", progress=False).table["pvalue"]

    def theirs():
        return stats.mannwhitneyu(y[:half], y[half:], method=method).pvalue

    # With groups of one size, the two definitions of a two-sided p-value agree.
    np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
    return clocked(ours), clocked(theirs)


def resampled(draw, n):
    data = frame(draw(np.random.default_rng(0), n), g=np.arange(60) % 3)
    options = {"method": "montecarlo", "progress": False}
    return (
        clocked(lambda: sr.fit_many(". ~ g", data, **options).table),
        clocked(lambda: [sr.fit(f"y{i} ~ g", data, **options).pvalue for i in range(n)]),
    )


def step_down(b):
    panel = frame(ratings(np.random.default_rng(0), 14, 6 * b, 11), **blocks(6, b)[["g", "b"]])
    call = f"""pvalue(independence_test({" + ".join(panel.columns[2:])} ~ g | b, d,
        ytrafo = function(x) trafo(x, numeric_trafo = rank_trafo, block = d$b),
        distribution = approximate(nresample = N)), method = "step-down")"""
    coin = in_r("coin", call.replace("= N", "= 100000"), first=call.replace("= N", "= 10"))
    options = {"adjust": "maxt", "n_resamples": 100_000, "progress": False}
    return clocked(lambda: sr.fit_many(". ~ g | b", panel, **options).table), lambda: coin(panel)


def threads(n):
    model = sr.SmoothRank.from_formula("y ~ g", one_way([n // 4] * 4))
    fit = partial(model.fit, method="montecarlo", n_resamples=300_000, progress=False)
    return clocked(partial(fit, workers=2)), clocked(partial(fit, workers=1))


def permutations():
    sizes, scipy = (10, 100, 1000), "SciPy's `mannwhitneyu`"
    yield over_sizes(
        "exact, n responses of 6 + 6 ratings",
        f"{scipy} with `PermutationMethod`",
        sizes,
        partial(exact, partial(ratings, top=5), stats.PermutationMethod(), 12),
    )
    for half in (6, 20):
        name = f"exact, n untied responses of {half} + {half} rows"
        yield over_sizes(name, f"{scipy}, exact", sizes, partial(exact, untied, "exact", 2 * half))
    for name, draw in (("untied responses", untied), ("responses of counts", counts)):
        name = f"9,999 resamples, n {name}, 60 rows"
        yield over_sizes(name, "a loop over our `fit`", sizes, partial(resampled, draw))
    name = '`adjust="maxt"`, 100,000 resamples, 14 responses in n blocks of 6'
    yield over_sizes(name, "coin's `independence_test`, step-down", (10, 30, 100), step_down)
    name = "300,000 resamples of n untied values, `workers=2`"
    yield over_sizes(name, "`workers=1`", (200, 1000, 5000), threads)


def at_scale(responses):
    data = frame(np.random.default_rng(0).normal(size=(60, responses)), g=np.arange(60) % 3)
    sr.fit_many("y0 + y1 ~ g", data)
    return measured(lambda: sr.fit_many(". ~ g", data).table)[1:]


def scale():
    for responses in (20_000, 200_000):
        seconds, extra = in_new_process("tests.benchmarks.many", "at_scale", responses)
        yield f"{responses:,}", duration(seconds), f"{extra / 1e6:.0f} MB"


def panel_of(rng, correlation, missing, effects=0, blocked=True):
    """14 ratings of 6 products by 20 tasters. The first few responses differ among products."""
    g, b = np.tile(np.arange(6), 20), np.repeat(np.arange(20), 6)
    y = np.sqrt(correlation) * rng.normal(size=(120, 1)) + np.sqrt(1 - correlation) * rng.normal(
        size=(120, 14)
    )
    y[:, :effects] += (g == 0)[:, None]
    y = np.rint(1.5 * (y + blocked * rng.normal(size=(20, 1))[b]))
    return frame(np.where(rng.random(y.shape) < missing, np.nan, y), g=g, b=b)


def errors(runs=1000):
    rng = np.random.default_rng(0)
    for correlation, missing, effects in [(0, 0, 0), (0.8, 0, 0), (0.8, 0.1, 0), (0.8, 0, 4)]:
        false, found = np.zeros((2, 2))
        for _ in range(runs):
            data = panel_of(rng, correlation, missing, effects)
            for i, adjust in enumerate(["maxt", "holm"]):
                reject = sr.fit_many(
                    ". ~ g | b", data, adjust=adjust, n_resamples=399, rng=rng
                ).table["reject"]
                false[i] += reject.iloc[effects:].any()
                found[i] += reject.iloc[:effects].sum() / max(effects, 1)
        power = [f"{x / runs:.0%}" if effects else "" for x in found]
        yield correlation, f"{missing:.0%}", effects, *(f"{x / runs:.1%}" for x in false), *power


if __name__ == "__main__":
    machine()
    parts = sys.argv[1:] or ["speed", "permutations", "scale", "errors"]
    if "speed" in parts:
        show(SPEEDS, speeds())
    if "permutations" in parts:
        show(SPEEDS, permutations())
    if "scale" in parts:
        show(["responses of 60 rows", "time", "memory above the data's"], scale())
    if "errors" in parts:
        headers = ["correlation", "missing", "responses that differ", "false, maxt", "false, holm"]
        show([*headers, "power, maxt", "power, holm"], errors())
