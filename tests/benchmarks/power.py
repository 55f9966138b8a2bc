"""The size and power of Page's one-sided 5% test under each tie variant.

python -m tests.benchmarks.power

A response is a normal variable, plus a shift that rises evenly over the treatments, cut into three
ratings that have the null shares 65%, 25% and 10%. Each line is 2,000 data sets.
"""

import itertools
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import stats

import smoothrank as sr

from .common import blocks, cyclic, show

VARIANTS = ["daniel", "statxact", "pirie", "conover", "permutation"]
DESIGNS = {
    "3 treatments x 12 blocks": blocks(3, 12),
    "5 treatments x 30 blocks": blocks(5, 30),
    "7 treatments in 21 blocks of 3": cyclic(7, (0, 1, 3), 3),
}


def line(name, shift):
    design, rng, rejected = DESIGNS[name], np.random.default_rng(0), []
    while len(rejected) < 2000:
        latent = rng.normal(shift * (design["g"] / design["g"].max() - 0.5))
        data = design.assign(y=np.searchsorted(stats.norm.ppf([0.65, 0.9]), latent))
        result = sr.fit("y ~ C(g, ordered) | b", data, order=1, alternative="increasing")
        rejected.append(result.tie_variants.loc[VARIANTS, "pvalue"] <= 0.05)
    return name, shift, *(f"{100 * rate:.1f}" for rate in np.mean(rejected, axis=0))


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        lines = pool.map(line, *zip(*itertools.product(DESIGNS, (0, 0.8)), strict=True))
        show(["design", "shift", *VARIANTS], lines)
