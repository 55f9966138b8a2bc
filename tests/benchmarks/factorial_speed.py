"""Several factors on large data: time against statsmodels, growth and memory.

python -m tests.benchmarks.factorial_speed
"""

import numpy as np
import pandas as pd

import smoothrank as sr

from .common import SPEEDS, clocked, duration, in_new_process, machine, measured, over_sizes, show


def cells(n):
    rng = np.random.default_rng(0)
    return "y ~ a * b", pd.DataFrame(
        {"y": rng.normal(size=n), "a": rng.integers(0, 3, n), "b": rng.integers(0, 4, n)}
    )


def visits(n):
    subject, visit = np.divmod(np.arange(n), 6)
    y = np.random.default_rng(0).normal(size=n)
    return "y ~ arm * visit | subject", pd.DataFrame(
        {"y": y, "arm": subject % 2, "visit": visit, "subject": subject}
    )


def crossover(n):
    _, data = visits(n)
    return "y ~ drug | subject + visit", data.assign(drug=(data["subject"] + data["visit"]) % 6)


def alone(name, n):
    formula, data = globals()[name](n)
    return measured(lambda: sr.fit(formula, data).anova)[1:]


def against_statsmodels(n):
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    formula, data = cells(n)
    return (
        clocked(lambda: sr.fit(formula, data).anova),
        clocked(lambda: anova_lm(ols("y ~ C(a) * C(b)", data.assign(y=data["y"].rank())).fit())),
    )


def against_a_loop(n_rows, n_responses=30):
    formula, data = visits(n_rows)
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(n_rows, n_responses)))
    data, right = data.drop(columns="y").join(values.add_prefix("y")), formula.removeprefix("y")
    return (
        clocked(lambda: sr.fit_many(f".{right}", data).table),
        clocked(lambda: [sr.fit(f"y{i}{right}", data).anova for i in range(n_responses)]),
    )


def speeds():
    name, peer = "n untied values in 3 x 4 cells", "statsmodels' `anova_lm` on the ranks"
    yield over_sizes(name, peer, (120, 10_000, 10**6), against_statsmodels)
    name = "`fit_many`, 30 responses of n rows, 2 arms x 6 visits"
    yield over_sizes(name, "a loop over our `fit`", (120, 3000, 60_000), against_a_loop)


if __name__ == "__main__":
    machine("statsmodels")
    show(SPEEDS, speeds())
    jobs = [
        ("3 x 4 cells", "cells", 10**6),
        ("2 arms x 6 visits", "visits", 600_000),
        ("a crossover of 6 periods", "crossover", 600_000),
    ]
    rows = (
        (label, n, *in_new_process(__spec__.name, "alone", name, n))
        for label, name, size in jobs
        for n in (size, 10 * size)
    )
    show(
        ["design", "rows", "time", "peak bytes a row"],
        ((label, f"{n:,}", duration(t), round(m / n)) for label, n, t, m in rows),
    )
