"""From a long frame to the whole component table, against a peer's one statistic.

python -m tests.benchmarks.speed
"""

import importlib.util
import subprocess
import sys

import numpy as np
from scipy import stats

import smoothrank as sr

from .common import (
    SPEEDS,
    blocks,
    clocked,
    duration,
    in_new_process,
    machine,
    measured,
    one_way,
    over_sizes,
    race,
    show,
)

KRUSKAL, FRIEDMAN = "y ~ g", "y ~ g | b"


def kruskal(data):
    return stats.kruskal(*(sample.to_numpy() for _, sample in data.groupby("g")["y"])).statistic


def friedman(data):
    table = data.pivot(index="b", columns="g", values="y").to_numpy()
    return stats.friedmanchisquare(*table.T).statistic


def pingouin(data):
    import pingouin

    return pingouin.friedman(data, dv="y", within="g", subject="b")["Q"].item()


def text_labels(data):
    return data.assign(g=data["g"].map("group {}".format).astype(str))


def against(name, formula, make, sizes, peer_name, peer):
    def timers(size):
        data = make(size)

        def ours():
            return sr.fit(formula, data).components.loc["location", "statistic"]

        assert np.isclose(ours(), peer(data))
        return clocked(ours), clocked(lambda: peer(data))

    return over_sizes(name, peer_name, sizes, timers)


def importing(module):
    return lambda: subprocess.check_call([sys.executable, "-c", f"import {module}"])


def ratios():
    rows, panels = (1000, 30_000, 1_000_000), (100, 3000, 100_000)
    scipy = "groupby and SciPy's `kruskal`"
    for name, make in {
        "n untied values in 10 groups": lambda n: one_way([n // 10] * 10),
        "n ratings from 1 to 7 in 10 groups": lambda n: one_way([n // 10] * 10, 7),
        "the same, with text labels": lambda n: text_labels(one_way([n // 10] * 10, 7)),
    }.items():
        yield against(name, KRUSKAL, make, rows, scipy, kruskal)
    scipy = "pivot and SciPy's `friedmanchisquare`"
    for name, make in {
        "n blocks of 10 ratings from 1 to 9": lambda n: blocks(10, n, 9),
        "the same, shuffled, with text labels": lambda n: text_labels(blocks(10, n, 9)).sample(
            frac=1, random_state=0
        ),
    }.items():
        yield against(name, FRIEDMAN, make, panels, scipy, friedman)
    if importlib.util.find_spec("pingouin"):
        name, peer = "n blocks of 5 ratings", "pingouin's `friedman`"
        yield against(name, FRIEDMAN, lambda n: blocks(5, n, 9), (10, 100, 1000), peer, pingouin)


SIZES = {
    "one-way, untied": (KRUSKAL, lambda m: one_way([100_000 * m] * 10)),
    "one-way, ratings 1-7": (KRUSKAL, lambda m: one_way([100_000 * m] * 10, 7)),
    "blocks of 10, ratings 1-9": (FRIEDMAN, lambda m: blocks(10, 100_000 * m, 9)),
    "blocks of 10, ratings 1-9, 5% of cells missing": (
        FRIEDMAN,
        lambda m: blocks(10, 100_000 * m, 9, 0.05),
    ),
    "blocks of 10, untied, 5% of cells missing": (
        FRIEDMAN,
        lambda m: blocks(10, 100_000 * m, None, 0.05),
    ),
    "200 treatments in 50 and 500 blocks, ratings 1-9": (
        FRIEDMAN,
        lambda m: blocks(200, 50 * m, 9),
    ),
    "the same, 5% of cells missing": (FRIEDMAN, lambda m: blocks(200, 50 * m, 9, 0.05)),
}


def scaled(name, multiple):
    """Rows, the first fit's seconds, a later one's, and the peak of memory above the frame's."""
    formula, make = SIZES[name]
    data = make(multiple)
    sr.fit("y ~ g | b", blocks(3, 4, 9, 0.1))

    def job():
        return sr.fit(formula, data).components

    _, first, peak = measured(job)
    return len(data), first, race(job, rounds=2)[0], peak


def growth(name):
    """Each figure is the median of three new processes."""
    small, large = (
        np.median([in_new_process(__spec__.name, "scaled", name, m) for _ in range(3)], axis=0)
        for m in (1, 10)
    )
    bound = large[0] * np.log(large[0]) / (small[0] * np.log(small[0]))
    times = [
        f"{duration(small[i])} / {duration(large[i])}: {large[i] / small[i]:.1f}x" for i in (1, 2)
    ]
    peaks = f"{small[3] / small[0]:.0f} / {large[3] / large[0]:.0f}"
    return name, f"{small[0]:,.0f} / {large[0]:,.0f}", *times, f"{bound:.1f}x", peaks


if __name__ == "__main__":
    machine()
    show(SPEEDS, ratios())
    ours, theirs = race(importing("smoothrank"), importing("formulaic"))
    print(f"\nThe import takes {duration(ours)}, or {ours / theirs:.2f} times that of formulaic.")
    show(
        ["job", "rows", "first fit", "later fits", "n log n", "peak bytes a row"],
        map(growth, SIZES),
    )
