"""How often pairwise comparisons at 5% reject any pair of treatments that do not differ.

python -m tests.benchmarks.familywise

Each line is 4,000 data sets, so a rate's standard error is 0.34 of a point.
"""

import itertools
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import smoothrank as sr

from .common import blocks, cyclic, one_way, show

TESTS = {"Holm": {}, "Nemenyi": {"test": "nemenyi"}, "maxt": {"test": "maxt", "n_resamples": 199}}
DESIGNS = {
    "one-way, groups of 8, 10, 12, 15, 20": ("y ~ g", one_way([8, 10, 12, 15, 20])),
    "5 treatments x 20 blocks": ("y ~ g | b", blocks(5, 20)),
    "7 treatments in 21 blocks of 3": ("y ~ g | b", cyclic(7, (0, 1, 3), 3)),
    "5 x 20, a fifth of the cells missing": ("y ~ g | b", blocks(5, 20, missing=0.2)),
}
CASES = {"untied": (None, 0), "ratings 1-3": (3, 0), "untied, one treatment apart": (None, 1.5)}


def error_rates(design, case, n):
    (formula, data), (levels, shift), rng = DESIGNS[design], CASES[case], np.random.default_rng(0)
    errors = []
    for _ in range(n):
        y = rng.integers(0, levels, len(data)) if levels else rng.normal(shift * (data["g"] == 0))
        result = sr.fit(formula, data.assign(y=y), order=1)
        tables = [result.pairwise(rng=rng, **options).table for options in TESTS.values()]
        errors.append(
            [(table["reject"] & ((table["b"] > 0) | (shift == 0))).any() for table in tables]
        )
    return np.mean(errors, axis=0)


def line(design, case):
    return design, case, *(f"{100 * rate:.1f}" for rate in error_rates(design, case, 4000))


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        lines = pool.map(line, *zip(*itertools.product(DESIGNS, CASES), strict=True))
        show(["design", "data", *TESTS], lines)
