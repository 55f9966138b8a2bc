"""Signed ranks, shifts and pairs ranked alone, against R and SciPy.

python -m tests.benchmarks.pairs
"""

import itertools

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
    race,
    ratio_row,
    show,
)

PAIR = "Pair(after, before) ~ 1"


def paired(n, decimals=20):
    return pd.DataFrame(
        np.random.default_rng(0).normal(0, 1, (n, 2)).round(decimals), columns=["after", "before"]
    )


def shift(data, matched):
    model = sr.SmoothRank.from_formula(PAIR, data) if matched else sr.SmoothRank.from_groups(data)
    return model.fit().estimates("shift")


def alone(job, n):
    data = paired(n, 2 if job == "exact" else 20)
    jobs = {
        "exact": lambda: sr.fit(PAIR, data, method="exact"),
        "groups": lambda: shift(data, False),
        "pairs": lambda: shift(data, True),
    }
    return measured(jobs[job])[1:]


def speeds():
    for decimals in (1, 2):
        tied = (paired(500, decimals) * 10**decimals).round()
        ours = race(lambda data=tied: sr.fit(PAIR, data, method="exact").components)[0]
        coin = in_r(
            "coin",
            'pvalue(wilcoxsign_test(after ~ before, d, zero.method = "Wilcoxon", distribution = '
            '"exact"))',
        )
        sizes = (tied["after"] - tied["before"]).abs().nunique()
        yield ratio_row(
            f"exact signed ranks, 500 pairs with {sizes} distinct sizes",
            ours,
            "coin wilcoxsign_test",
            coin(tied),
        )

    large = paired(1_000_000)
    times = race(
        lambda: sr.fit(PAIR, large).components,
        lambda: stats.wilcoxon(large["after"], large["before"]),
    )
    yield ratio_row("signed ranks, a million pairs", times[0], "scipy.stats.wilcoxon", times[1])

    data = paired(100_000)
    for matched, name in ((False, "two groups of 100,000"), (True, "100,000 pairs")):
        peer = in_r(
            "stats",
            f"wilcox.test(d$after, d$before, paired = {str(matched).upper()}, conf.int = TRUE)",
            1,
        )
        ours = race(lambda matched=matched: shift(data, matched), rounds=3)[0]
        yield ratio_row(f"shift and interval, {name}", ours, "R's wilcox.test", peer(data))

    long = blocks(30, 1000)

    def loop():
        columns = long.pivot(index="b", columns="g", values="y").to_numpy().T
        return [stats.wilcoxon(a, b) for a, b in itertools.combinations(columns, 2)]

    times = race(lambda: sr.fit("y ~ g | b", long).pairwise(test="wilcoxon").table, loop)
    yield ratio_row(
        'all pairs of 30 treatments in 1,000 blocks, `"wilcoxon"`',
        times[0],
        "a loop over scipy.stats.wilcoxon",
        times[1],
    )


if __name__ == "__main__":
    machine()
    show(SPEEDS, speeds())
    jobs = {
        "exact signed ranks, 2,000 tied pairs": ("exact", 2000),
        "shift, two groups of 100,000": ("groups", 100_000),
        "shift, 100,000 pairs": ("pairs", 100_000),
        "shift, a million pairs": ("pairs", 1_000_000),
    }
    found = {name: in_new_process(__spec__.name, "alone", *job) for name, job in jobs.items()}
    show(
        ["job", "time", "memory"],
        ((name, duration(t), f"{m / 1e6:.0f} MB") for name, (t, m) in found.items()),
    )
