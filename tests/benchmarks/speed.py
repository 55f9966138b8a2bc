"""From a long frame to the whole component table, against a peer's one statistic.

python -m tests.benchmarks.speed
"""

import importlib.util
import subprocess
import sys

import numpy as np
from scipy import stats

import smoothrank as sr

from .common import blocks, duration, in_new_process, machine, measured, one_way, race, show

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


def against(name, formula, data, peer_name, peer, loops=1):
    def ours():
        return sr.fit(formula, data).components.loc["location", "statistic"]

    def looped(job):
        return lambda: [job() for _ in range(loops)]

    assert np.isclose(ours(), peer(data))
    mine, theirs = race(looped(ours), looped(lambda: peer(data)), rounds=15) / loops
    return name, duration(mine), peer_name, duration(theirs), f"{theirs / mine:.2f}x"


def importing(module):
    return lambda: subprocess.check_call([sys.executable, "-c", f"import {module}"])


def ratios():
    untied, ratings, panel = (
        one_way([100_000] * 10),
        one_way([100_000] * 10, 7),
        blocks(10, 100_000, 9),
    )
    scipy = "groupby + scipy.stats.kruskal"
    yield against("one-way, a million untied values, 10 groups", KRUSKAL, untied, scipy, kruskal)
    y = untied["y"].to_numpy()
    yield "its floor: one np.argsort", duration(race(lambda: np.argsort(y))[0]), "", "", ""
    yield against("one-way, a million ratings 1-7", KRUSKAL, ratings, scipy, kruskal)
    yield against("the same, with text labels", KRUSKAL, text_labels(ratings), scipy, kruskal)
    scipy = "pivot + scipy.stats.friedmanchisquare"
    yield against("100,000 blocks x 10 treatments, ratings 1-9", FRIEDMAN, panel, scipy, friedman)
    shuffled = text_labels(panel).sample(frac=1, random_state=0)
    yield against("the same, shuffled, with text labels", FRIEDMAN, shuffled, scipy, friedman)
    name = "10 blocks x 5 treatments, in a loop"
    if importlib.util.find_spec("pingouin"):
        yield against(name, FRIEDMAN, blocks(5, 10, 9), "pingouin.friedman", pingouin, 50)
    else:
        yield name, "", "pingouin.friedman", "not installed", ""
    mine, theirs = race(importing("smoothrank"), importing("formulaic"))
    yield (
        "import smoothrank",
        duration(mine),
        "import formulaic",
        duration(theirs),
        f"{mine / theirs:.2f} of its time",
    )


SIZES = {
    "one-way, untied": (KRUSKAL, lambda m: one_way([100_000 * m] * 10)),
    "its floor: one np.argsort": (None, lambda m: one_way([100_000 * m] * 10)),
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
        return sr.fit(formula, data).components if formula else np.argsort(data["y"].to_numpy())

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
    show(["job", "smoothrank", "peer", "its time", "ratio"], ratios())
    show(
        ["job", "rows", "first fit", "later fits", "n log n", "peak bytes a row"],
        map(growth, SIZES),
    )
