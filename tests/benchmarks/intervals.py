"""How often each 95% interval covers the truth, and the family-wise error of pairs ranked alone.

python -m tests.benchmarks.intervals [RUNS]

Each setting has 2,000 data sets, and the worst setting is shown.
"""

import itertools
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import smoothrank as sr

from .common import responses, show

LAWS = ("normal", "lognormal", "rated")


def long(b, a, design):
    """Two samples as a fit. "strata" cuts them into strata of two and three."""
    g = np.repeat([0, 1], [len(b), len(a)])
    place = np.append(np.arange(len(b)), np.arange(len(a)))
    data = {"y": np.append(b, a), "g": g, "b": place if design == "pairs" else place * 2 // 5}
    return sr.fit("y ~ g" + " | b" * (design != "groups"), data, order=1)


def superiority(rng, design, sizes, law, shift, scale):
    def draw(m, n):
        return responses(law, rng, np.zeros(m)), responses(law, rng, np.full(n, shift), scale)

    b, a = draw(10**6, 10**6)
    truth = np.mean(np.sign(a - b)) / 2 + 0.5
    while True:
        yield draw(*sizes), "superiority", design, truth


def shift(rng, design, sizes, law):
    """Ratings are not cut off at the ends here, so that a shift of one point is a pure shift."""
    while True:
        b, a = (
            np.rint(rng.normal(size=n)) if law == "rated" else responses(law, rng, np.zeros(n))
            for n in sizes
        )
        yield (b, a + 1), "shift", design, 1


def odds_ratio(rng, design, sizes, base, truth):
    while True:
        chances = base, truth * base / (1 - base + truth * base)
        yield (
            [rng.random(n) < p for n, p in zip(sizes, chances, strict=True)],
            "odds-ratio",
            design,
            truth,
        )


def coverage(seed, setting, runs):
    (trial, *arguments), covered = setting, []
    for samples, kind, design, truth in itertools.islice(
        trial(np.random.default_rng(seed), *arguments), runs
    ):
        try:
            _, _, _, lower, upper = long(*samples, design).estimates(kind).iloc[0]
        except sr.DataError:
            continue
        covered.append(lower <= truth <= upper)
    return kind, design, np.mean(covered), ", ".join(map(str, arguments[1:]))


def interval_settings():
    designs = [
        ("groups", (10, 10)),
        ("groups", (10, 30)),
        ("groups", (30, 10)),
        ("pairs", (10, 10)),
        ("pairs", (30, 30)),
        ("strata", (10, 10)),
    ]
    for design in designs:
        for law, (moved, scale) in itertools.product(
            ("normal", "rated"), [(0, 3), (1, 1), (2.5, 1), (2, 3)]
        ):
            yield superiority, *design, law, moved, scale
        if design[0] != "strata":
            yield from ((shift, *design, law) for law in LAWS)
        yield from ((odds_ratio, *design, *x) for x in [(0.5, 1), (0.2, 4)])


def family_wise(seed, setting, runs):
    """The first three treatments are equal, and the last two stand apart."""
    (sizes, blocked, law, scale), rng = setting, np.random.default_rng(seed)
    g = np.repeat(range(5), sizes)
    data = {"g": g, "b": np.concatenate([np.arange(n) for n in np.broadcast_to(sizes, 5)])}
    tests = ("wilcoxon", "sign") if blocked else ("wilcoxon", "dscf", "brunner-munzel")
    rows = []
    for _ in range(runs):
        y = responses(law, rng, np.take([0, 0, 0, 1, 4], g), np.where(g == 0, scale, 1))
        result = sr.fit("y ~ g" + " | b" * blocked, data | {"y": y}, order=1)
        for test in tests if scale == 1 else tests[-1:]:
            reject = result.pairwise(test=test).table["reject"]
            rows.append((test, reject[[0, 1, 4]].any(), reject[2]))
    name = f"{sizes} blocks" if blocked else f"groups of {sizes}"
    return [
        (test, *part.mean(), f"{name}, {law}" + ", one wide" * (scale > 1))
        for test, part in pd.DataFrame(rows).set_index(0).groupby(level=0)
    ]


def pair_settings():
    for n, law in itertools.product((10, 30), LAWS):
        yield n, True, law, 1
    yield from ((10, False, law, 1) for law in LAWS)
    yield from [(30, False, "normal", 1), ((10, 20, 30, 20, 10), False, "normal", 3)]


if __name__ == "__main__":
    runs = itertools.repeat(int(sys.argv[1]) if sys.argv[1:] else 2000)
    with ProcessPoolExecutor() as pool:
        table = pd.DataFrame(pool.map(coverage, itertools.count(), interval_settings(), runs))
        rows = [
            (
                *key,
                len(x),
                f"{100 * x[2].min():.1f}",
                f"{100 * x[2].mean():.1f}",
                x[3][x[2].idxmin()],
            )
            for key, x in table.groupby([0, 1], sort=False)
        ]
        show(["estimate", "design", "settings", "least", "mean", "worst setting"], sorted(rows))
        table = pd.DataFrame(
            itertools.chain(*pool.map(family_wise, itertools.count(), pair_settings(), runs))
        )
    power = table[table[3].str.contains("30 blocks, normal|of 30, normal")]
    rows = [
        (
            f'`"{test}"`',
            len(x),
            f"{100 * x[1].max():.1f}",
            x[3][x[1].idxmax()],
            " and ".join(f"{100 * p:.0f}" for p in power[2][power[0] == test]),
        )
        for test, x in table.groupby(0, sort=False)
    ]
    show(["test", "settings", "family-wise error", "worst setting", "power"], rows)
