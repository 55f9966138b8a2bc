"""How often the 95% interval of the paired rank-biserial correlation holds the truth.

python -m tests.benchmarks.biserial [RUNS]
"""

import itertools
from functools import cache

import numpy as np

import smoothrank as sr

from .common import responses, simulate


def differences(rng, law, shift, n):
    """The skewed ones have their long tail on the side that is against the shift."""
    return (
        shift + 1 - rng.lognormal(size=n)
        if law == "skewed"
        else responses(law, rng, np.full(n, shift))
    )


@cache
def truth(law, shift):
    first, second = (differences(np.random.default_rng(i), law, shift, 10**6) for i in (0, 1))
    return np.sign(first + second)[(first != 0) & (second != 0)].mean()


def covered(rng, law, shift, n):
    d = differences(rng, law, shift, n)
    if d.any() and len(set(d)) > 1:
        row = sr.fit("Pair(d, 0) ~ 1", {"d": d}).estimates("rank-biserial").iloc[0]
        yield f"{n} pairs", row["lower"] <= truth(law, shift) <= row["upper"]


if __name__ == "__main__":
    settings = itertools.product(("normal", "skewed", "rated"), (0, 0.5, 1.5), (10, 40))
    simulate([(covered, x) for x in settings])
