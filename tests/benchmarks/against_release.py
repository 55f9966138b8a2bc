"""Jobs that have no peer, against another version of the package, in turns in one run.

git worktree add ../earlier 4d96bff
python -m tests.benchmarks.against_release ../earlier

It also times a search for n in simulations at its answer, and measures how far n varies.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import smoothrank as sr

from .common import blocks, duration, machine, one_way, race, seconds, show


def fitted(formula, data, **options):
    return lambda: sr.fit(formula, data, **options).components


def following(data, call):
    result = sr.fit("y ~ g", data)
    return lambda: call(result)


JOBS = {
    "100,000 blocks of 10, ratings": lambda: fitted("y ~ g | b", blocks(10, 100_000, 9)),
    "the same, untied": lambda: fitted("y ~ g | b", blocks(10, 100_000)),
    "one small fit": lambda: fitted("y ~ g | b", blocks(5, 10, 9)),
    "`Pair`, 9 rows that count 9 million": lambda: fitted(
        "Pair(d, 0) ~ 1", {"d": range(-3, 6)}, freq_weights=[10**6] * 9
    ),
    "shifts of 100 groups of 30, untied": lambda: following(
        one_way([30] * 100), lambda x: x.estimates("shift")
    ),
    "shifts of 20 groups of 20, ratings": lambda: following(
        one_way([20] * 20, 7), lambda x: x.estimates("shift")
    ),
    '`"wilcoxon"` pairs of 100 groups of 30': lambda: following(
        one_way([30] * 100), lambda x: x.pairwise(test="wilcoxon")
    ),
    "power at n = 50,000, 1,000 simulations": lambda: (
        lambda: sr.power([0, 0.02], n=50_000, n_simulations=1000, rng=0)
    ),
}


def timed(name):
    """The median of a few runs; of a slow job, one."""
    job = JOBS[name]()
    first = seconds(job)
    return first if first > 1 else race(job, rounds=min(200, int(1 / first) + 2))[0]


def in_version(folder, name):
    """The folder's package comes first on the path, and this project's benchmarks after it."""
    code = (
        f"import sys; sys.path[:0] = [{str(folder)!r}]; import smoothrank; "
        f"sys.path[0] = {os.getcwd()!r}; from {__spec__.name} import timed; print(timed({name!r}))"
    )
    return json.loads(subprocess.check_output([sys.executable, "-c", code]))


def search():
    whole = seconds(lambda: sr.power([0, 0.1], target=0.8, rng=0))
    one = seconds(lambda: sr.power([0, 0.1], n=1645, rng=0))
    sizes = [sr.power([0, 0.25], target=0.8, rng=seed).n for seed in range(20)]
    print(f"\nA search takes {duration(whole)}, as long as {whole / one:.1f} simulations.")
    print(
        f"Over 20 seeds, n for a shift of 0.25 is {np.mean(sizes):.1f} (sd "
        f"{np.std(sizes, ddof=1):.1f})."
    )


if __name__ == "__main__":
    machine()
    times = ((x, in_version(Path.cwd(), x), in_version(Path(sys.argv[1]), x)) for x in JOBS)
    show(
        ["job", "now", "earlier", "ratio"],
        ([x, duration(a), duration(b), f"{b / a:.1f}x"] for x, a, b in times),
    )
    search()
