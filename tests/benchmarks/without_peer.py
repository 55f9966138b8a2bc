"""Jobs that have no peer, each at three sizes.

python -m tests.benchmarks.without_peer [FOLDER]

With the folder of another version of the package, the two versions are timed in turns. Use that
to see that a change has slowed nothing. It also times a search for n, and the spread of that n.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import smoothrank as sr

from .common import blocks, duration, machine, one_way, race, seconds, series, show, times_as_fast
from .many import counts, frame, untied


def fitted(formula, data, **options):
    return lambda: sr.fit(formula, data, **options).components


def following(data, call):
    result = sr.fit("y ~ g", data)
    return lambda: call(result)


def resampled(formula, data, n=100_000):
    return fitted(formula, data, method="montecarlo", n_resamples=n, rng=0, progress=False)


def many_resampled(y):
    data = frame(y, g=np.arange(len(y)) % 3)
    return lambda: sr.fit_many(". ~ g", data, method="montecarlo", rng=0, progress=False).table


def rank_counts(b):
    data = blocks(6, b)
    table = pd.crosstab(data["g"], data.groupby("b")["y"].rank())
    model = sr.SmoothRank.from_table(table.to_numpy(), blocks=True)
    return lambda: model.fit(method="montecarlo", rng=0, progress=False)


def shift(result):
    return result.estimates("shift")


# Each job's sizes, and what makes it at one size.
JOBS = {
    "shifts of n groups of 30 untied values": (
        (10, 30, 100),
        lambda n: following(one_way([30] * n), shift),
    ),
    "shifts of n groups of 20 ratings": (
        (5, 10, 20),
        lambda n: following(one_way([20] * n, 7), shift),
    ),
    '`"wilcoxon"` for all pairs of n groups of 30': (
        (10, 30, 100),
        lambda n: following(one_way([30] * n), lambda x: x.pairwise(test="wilcoxon")),
    ),
    "`Pair` of 9 rows, each with the weight n": (
        (100, 10**4, 10**6),
        lambda n: fitted("Pair(d, 0) ~ 1", {"d": range(-3, 6)}, freq_weights=[n] * 9),
    ),
    "power for two groups of n, 1,000 simulations": (
        (50, 1000, 50_000),
        lambda n: lambda: sr.power([0, 0.02], n=n, n_simulations=1000, rng=0),
    ),
    "9,999 resamples of a table of rank counts, n blocks of 6": (
        (10, 100, 10_000),
        rank_counts,
    ),
    "9,999 resamples of Jonckheere's test, n ratings in 4 groups": (
        (40, 400, 4000),
        lambda n: (
            sr.fit("y ~ C(g, ordered)", one_way([n // 4] * 4, 7), method="montecarlo").jonckheere
        ),
    ),
}
# These have a peer in other benchmarks, and are timed here only against another version.
COMPARED = {
    "one fit of n blocks of 10 ratings": (
        (10, 1000, 100_000),
        lambda n: fitted("y ~ g | b", blocks(10, n, 9)),
    ),
    "100,000 resamples of n blocks of 12 untied values": (
        (30, 1000),
        lambda n: resampled("y ~ g | b", blocks(12, n)),
    ),
    "100,000 resamples of n blocks of 6 ratings": (
        (10, 100, 1000),
        lambda n: resampled("y ~ g | b", blocks(6, n, 9)),
    ),
    "100,000 resamples of n ratings in 4 groups": (
        (200, 1000, 5000),
        lambda n: resampled("y ~ g", one_way([n // 4] * 4, 5)),
    ),
    "9,999 resamples of n blocks of 4 ratings": (
        (10, 3000, 100_000),
        lambda n: resampled("y ~ g | b", blocks(4, n, 5), 9999),
    ),
    "9,999 resamples of n blocks of 7 untied values": (
        (10, 3000, 30_000),
        lambda n: resampled("y ~ g | b", blocks(7, n), 9999),
    ),
    "9,999 resamples of n untied responses of 60 rows": (
        (10, 1000),
        lambda n: many_resampled(untied(np.random.default_rng(0), n)),
    ),
    "9,999 resamples of n responses of 60 counts": (
        (10, 1000),
        lambda n: many_resampled(counts(np.random.default_rng(0), n)),
    ),
}


def timed(name):
    """At each size, the median of a few runs; of a slow job, one."""
    sizes, make = (JOBS | COMPARED)[name]
    times = []
    for job in map(make, sizes):
        first = seconds(job)
        times.append(first if first > 2 else race(job, rounds=min(50, int(0.5 / first) + 2))[0])
    return [float(time) for time in times]


def in_version(folder, name):
    """The folder's package comes first on the path, and this project's benchmarks after it."""
    code = (
        f"import sys; sys.path[:0] = [{str(folder)!r}]; import smoothrank; "
        f"sys.path[0] = {os.getcwd()!r}; from {__spec__.name} import timed; print(timed({name!r}))"
    )
    return json.loads(subprocess.check_output([sys.executable, "-c", code]))


def rows(other):
    for name, (sizes, _) in (JOBS | COMPARED if other else JOBS).items():
        ours = in_version(Path.cwd(), name)
        row = [name, series(f"{n:,}" for n in sizes), series(map(duration, ours))]
        if other:
            row.append(series(map(times_as_fast, np.divide(in_version(other, name), ours))))
        yield row


def search():
    whole = seconds(lambda: sr.power([0, 0.1], target=0.8, rng=0))
    one = seconds(lambda: sr.power([0, 0.1], n=1645, rng=0))
    sizes = [sr.power([0, 0.25], target=0.8, rng=seed).n for seed in range(20)]
    print(f"\nA search takes {duration(whole)}, or {whole / one:.1f} times one call with its n.")
    print(
        f"Over 20 seeds, n for a shift of 0.25 is {np.mean(sizes):.1f} (sd "
        f"{np.std(sizes, ddof=1):.1f})."
    )


if __name__ == "__main__":
    machine()
    other = Path(sys.argv[1]) if sys.argv[1:] else None
    headers = ["job", "sizes", "smoothrank", "the other version's time over ours"]
    show(headers if other else headers[:3], rows(other))
    search()
