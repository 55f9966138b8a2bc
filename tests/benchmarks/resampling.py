"""The size of Monte Carlo tests, and how far a p-value varies from one seed to another.

python -m tests.benchmarks.resampling [RUNS]

Resamples from a matrix product are independent only in pairs. That should leave the size at its
level, and the variance of the count of extreme resamples binomial.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import smoothrank as sr

from .common import blocks, one_way, show
from .many import frame

GROUPS, BLOCKS = "y ~ C(g, ordered)", "y ~ C(g, ordered) | b"
DESIGNS = {
    "60 untied values in 4 unequal groups": (GROUPS, partial(one_way, [5, 10, 15, 30])),
    "60 ratings in the same groups": (GROUPS, partial(one_way, [5, 10, 15, 30], 7)),
    "10 blocks of 12 untied values": (BLOCKS, partial(blocks, 12, 10)),
    "15 blocks of 5 ratings, 10% missing": (BLOCKS, partial(blocks, 5, 15, 7, 0.1)),
}
MANY = "30 responses of 60 ratings in `fit_many`"
# With 39 and 999 resamples the last row of the grid is not full.
RESAMPLES = 39, 999


def model_of(name, seed):
    """What gives the p-values of one data set, in which the treatments do not differ."""
    if name == MANY:
        y = np.random.default_rng(seed).integers(0, 7, (60, 30))
        data = frame(y, g=np.arange(60) % 3)
        return lambda **options: sr.fit_many(". ~ g", data, **options).table["pvalue"].to_numpy()
    formula, make = DESIGNS[name]
    model = sr.SmoothRank.from_formula(formula, make(seed=seed))
    return lambda **options: model.fit(**options)._analysis.tails[0]


def pvalues(model, n, seed):
    return model(method="montecarlo", n_resamples=n, rng=seed, progress=False)


def row(name, runs):
    """The sizes are means over all the rows of the tables, or over all the responses."""
    sizes, drawn = [], np.random.default_rng(0).integers(2**32, size=runs)
    models = [model_of(name, seed) for seed in range(runs)]
    for n in RESAMPLES:
        rejected = [
            (pvalues(x, n, seed) <= 0.05).mean() for x, seed in zip(models, drawn, strict=True)
        ]
        sizes.append(f"{np.mean(rejected):.2%} ± {np.std(rejected) / np.sqrt(runs):.2%}")
    n = 9999
    over_seeds = np.array([pvalues(models[0], n, seed) for seed in range(runs // 4)])
    p = over_seeds.mean(axis=0)
    varies = (p > 0.001) & (p < 0.999)
    ratios = over_seeds.std(axis=0, ddof=1)[varies] / np.sqrt(p * (1 - p) / n)[varies]
    return name, *sizes, f"{ratios.mean():.2f} ({ratios.min():.2f} to {ratios.max():.2f})"


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 4000
    with ProcessPoolExecutor() as pool:
        show(
            ["design", *(f"size with {n} resamples" for n in RESAMPLES), "sd over the binomial sd"],
            pool.map(partial(row, runs=runs), [*DESIGNS, MANY]),
        )
