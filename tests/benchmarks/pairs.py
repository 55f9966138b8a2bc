"""Signed ranks, shifts and pairs ranked alone, against R and SciPy.

python -m tests.benchmarks.pairs
"""

import itertools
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
    over_sizes,
    series,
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


def exact_signed_ranks(n, decimals):
    data = (paired(n, decimals) * 10**decimals).round()
    call = 'wilcoxsign_test(after ~ before, d, zero.method = "Wilcoxon", distribution = "exact")'
    coin = in_r("coin", f"pvalue({call})")
    return clocked(lambda: sr.fit(PAIR, data, method="exact").components), lambda: coin(data)


def signed_ranks(n):
    data = paired(n)
    return (
        clocked(lambda: sr.fit(PAIR, data).components),
        clocked(lambda: stats.wilcoxon(data["after"], data["before"])),
    )


def shifts(n, matched):
    call = f"wilcox.test(after, before, paired = {str(matched).upper()}, conf.int = TRUE)"
    data, peer = paired(n), in_r("stats", f"with(d, {call})", first=f"with(head(d, 60), {call})")
    return clocked(lambda: shift(data, matched)), lambda: peer(data)


def all_pairs(t):
    data = blocks(t, 1000)

    def loop():
        columns = data.pivot(index="b", columns="g", values="y").to_numpy().T
        return [stats.wilcoxon(a, b) for a, b in itertools.combinations(columns, 2)]

    return clocked(lambda: sr.fit("y ~ g | b", data).pairwise(test="wilcoxon").table), clocked(loop)


def speeds():
    coin, in_r_itself = "coin's `wilcoxsign_test`", "R's `wilcox.test`"
    for decimals, ties in ((1, "many"), (2, "few")):
        name = f"exact signed ranks, n pairs with {ties} ties"
        yield over_sizes(name, coin, (50, 200, 500), partial(exact_signed_ranks, decimals=decimals))
    yield over_sizes(
        "signed ranks, n pairs", "SciPy's `wilcoxon`", (1000, 30_000, 10**6), signed_ranks
    )
    for matched, name in ((False, "two groups of n"), (True, "n pairs")):
        timers = partial(shifts, matched=matched)
        yield over_sizes(f"shift and interval, {name}", in_r_itself, (100, 3000, 100_000), timers)
    name = '`"wilcoxon"` for all pairs of n treatments in 1,000 blocks'
    yield over_sizes(name, "a loop over SciPy's `wilcoxon`", (4, 10, 30), all_pairs)


def memory():
    for name, job, sizes in [
        ("exact signed ranks, n tied pairs", "exact", (500, 2000)),
        ("shift, two groups of n", "groups", (100_000, 10**6)),
        ("shift, n pairs", "pairs", (100_000, 10**6)),
    ]:
        times, peaks = zip(
            *(in_new_process(__spec__.name, "alone", job, n) for n in sizes), strict=True
        )
        megabytes = (f"{peak / 1e6:.0f} MB" for peak in peaks)
        yield name, series(f"{n:,}" for n in sizes), series(map(duration, times)), series(megabytes)


if __name__ == "__main__":
    machine()
    show(SPEEDS, speeds())
    show(["job", "sizes", "time", "memory"], memory())
