"""Many responses, power and threads, against their peers.

python -m tests.benchmarks.many [speed] [scale] [errors]
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats

import smoothrank as sr

from .common import (
    SPEEDS,
    blocks,
    duration,
    in_new_process,
    in_r,
    machine,
    measured,
    one_way,
    race,
    ratio_row,
    show,
)  # fmt: skip


def frame(y, **design):
    responses = pd.DataFrame(y, columns=[f"y{i}" for i in range(y.shape[1])])
    return pd.concat([pd.DataFrame(design), responses], axis=1)


def against_scipy(name, y, peer, rounds=7, **options):
    blocked = peer is stats.friedmanchisquare
    g = np.arange(len(y)) % (6 if blocked else 3)
    data = frame(y, g=g, b=np.arange(len(y)) // 6) if blocked else frame(y, g=g)
    formula, groups = ". ~ g | b" if blocked else ". ~ g", [y[g == i] for i in np.unique(g)]
    found = {}
    ours, theirs = race(
        lambda: found.update(ours=sr.fit_many(formula, data).table["statistic"]),
        lambda: found.update(theirs=peer(*groups, axis=0, **options).statistic),
        rounds=rounds,
    )
    np.testing.assert_allclose(found["ours"], found["theirs"], atol=1e-9)
    return ratio_row(name, ours, f"scipy `{peer.__name__}(axis=0)`", theirs)


def speeds():
    rng = np.random.default_rng(0)
    y = rng.normal(size=(60, 20_000))
    yield against_scipy("20,000 responses x 60 rows, 3 groups, untied", y, stats.kruskal)
    yield against_scipy("the same, Poisson counts", rng.poisson(5, y.shape), stats.kruskal)
    gaps = np.where(rng.random(y.shape) < 0.02, np.nan, y)
    yield against_scipy("the same, 2% missing", gaps, stats.kruskal, 1, nan_policy="omit")
    ratings = rng.integers(1, 10, (180, 2000))
    yield against_scipy(
        "2,000 responses, 6 x 30 blocks of ratings", ratings, stats.friedmanchisquare
    )

    panel = frame(rng.integers(0, 11, (174, 14)), **blocks(6, 29)[["g", "b"]])
    (ours,) = race(
        lambda: sr.fit_many(". ~ g | b", panel, adjust="maxt", n_resamples=100_000).table, rounds=5
    )
    left = " + ".join(panel.columns[2:])
    call = f"""pvalue(independence_test({left} ~ g | b, d,
        ytrafo = function(x) trafo(x, numeric_trafo = rank_trafo, block = d$b),
        distribution = approximate(nresample = 100000)), method = "step-down")"""
    name = '`adjust="maxt"`, 14 responses, 6 x 29 blocks, 100,000 resamples'
    yield ratio_row(name, ours, "coin `independence_test`, step-down", in_r("coin", call)(panel))

    def loop():
        samples = rng.normal(size=(10_000, 3, 20)) + np.array([0, 0.5, 1])[:, None]
        return np.mean([stats.kruskal(*sample).pvalue <= 0.05 for sample in samples])

    ours, theirs = race(lambda: sr.power([0, 0.5, 1], n=20).power, loop, rounds=1)
    yield ratio_row(
        "power, 10,000 simulations of 3 x 20", ours, "a loop over scipy `kruskal`", theirs
    )

    model = sr.SmoothRank.from_formula("y ~ g", one_way([1250] * 4))
    two, one = race(
        *(
            lambda k=k: model.fit(method="montecarlo", n_resamples=20_000, workers=k)
            for k in (2, 1)
        ),
        rounds=3,
    )
    yield ratio_row("20,000 resamples of 5,000 untied rows, `workers=2`", two, "`workers=1`", one)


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
    parts = sys.argv[1:] or ["speed", "scale", "errors"]
    if "speed" in parts:
        show(SPEEDS, speeds())
    if "scale" in parts:
        show(["responses of 60 rows", "time", "memory above the data's"], scale())
    if "errors" in parts:
        headers = ["correlation", "missing", "responses that differ", "false, maxt", "false, holm"]
        show([*headers, "power, maxt", "power, holm"], errors())
