"""How often noise gives a firm finding, and how often each guarding note fires where it should.

python -m tests.benchmarks.guards [RUNS]

Each setting has 2,000 data sets. It takes about five minutes on two cores.
"""

import contextlib
import itertools

import numpy as np
import pandas as pd

import smoothrank as sr

from ..designs import findings_of, notes_of
from .common import blocks, one_way, responses, simulate

DESIGNS = {"2 groups": one_way([30] * 2), "5 groups": one_way([20] * 5), "5 x 20": blocks(5, 20)}


def fitted(rng, design, law, right, shifts=(0,) * 5):
    data = {name: column.to_numpy() for name, column in DESIGNS[design].items()}
    data["y"] = responses(law, rng, np.take(shifts, data["g"]))
    return sr.fit(f"y ~ {right}" + " | b" * ("b" in data), data)


def claims(result):
    return [x for x in result.findings if x.code not in ("not-significant", "extremes")]


def noise(rng, design, law, right):
    found, kind = (
        claims(fitted(rng, design, law, right)),
        "unordered" if right == "g" else "ordered",
    )
    yield f"noise, {kind}: any finding", bool(found)
    yield f"noise, {kind}: one that is no lead", any(not x.lead for x in found)


def peak(rng, design, law):
    found = findings_of(fitted(rng, design, law, "C(g, ordered)", [0, 0.7, 1.4, 0.7, 0]))
    yield "a clear peak is firm", "peak" in found and not found["peak"].lead


def visits(rng, n):
    """Two arms of n at four visits, in which nothing changes."""
    s, time = np.divmod(np.arange(8 * n), 4)
    y = rng.normal(size=2 * n)[s] + 0.7 * rng.normal(size=8 * n)
    return pd.DataFrame({"y": y, "arm": s % 2, "time": time, "subject": s})


def repeated_noise(rng):
    found = claims(sr.fit("y ~ arm * C(time, ordered) | subject", visits(rng, 30)))
    yield "noise, three terms: any finding", bool(found)
    yield "noise, three terms: one that is no lead", any(not x.lead for x in found)


def dropout(rng, n):
    data = visits(rng, n)
    leaves = rng.random(len(data)) < np.where(data["y"] > 0.5, 0.4, 0.03)
    stays = leaves.reshape(-1, 4).cumsum(axis=1).ravel() - leaves == 0
    yield "`dropout`", "dropout" in notes_of(sr.fit("y ~ arm * time | subject", data[stays]))


def repeated_units(rng):
    data = visits(rng, 10).sample(40, random_state=rng)
    yield "`repeated-units`", "repeated-units" in notes_of(sr.fit("y ~ arm", data))


def many_levels(rng):
    data = {"y": rng.normal(size=40), "g": np.arange(40) % 2, "age": rng.integers(20, 70, 40)}
    with contextlib.suppress(sr.DataError):
        yield "`many-levels`", "many-levels" in notes_of(sr.fit("y ~ g | age", data))


def disagrees(rng, n):
    result = sr.fit("y ~ g", {"y": rng.normal(np.arange(2 * n) % 2), "g": np.arange(2 * n) % 2})
    row = result.estimates().iloc[0]
    if (result.pvalue <= 0.05) == (row["lower"] <= 0.5 <= row["upper"]):
        yield "`interval-disagrees`", "interval-disagrees" in notes_of(result)


def few_values(rng, formula):
    g = np.arange(40) % 2
    data = {"y": responses("rated", rng, 0.7 * g), "x": responses("rated", rng, 0 * g), "g": g}
    yield "`few-values`", "few-values" in notes_of(sr.fit(formula, data).estimates("shift"))


def least_pvalue(rng):
    g = np.arange(7) % 2
    data = pd.DataFrame(rng.normal(4 * g[:, None], size=(7, 10))).assign(g=g)
    many = sr.fit_many(". ~ g", data, adjust="fdr_bh")
    if many.table["reject"].any():
        yield "`least-pvalue`", "least-pvalue" in notes_of(many)


def just_about_right(rng):
    shares = [0.05, 0.15, 0.6, 0.15, 0.05], [0.25, 0.2, 0.1, 0.2, 0.25]
    y = np.concatenate([rng.choice(5, 40, p=p) for p in shares])
    found = findings_of(
        sr.fit("y ~ g | b", {"y": y, "g": np.arange(80) // 40, "b": np.arange(80) % 40})
    )
    if "location" not in found:
        yield "`other-difference`", "other-difference" in found


SETTINGS = [
    *((noise, x) for x in itertools.product(DESIGNS, ("normal", "rated"), ("g", "C(g, ordered)"))),
    *((peak, x) for x in itertools.product(list(DESIGNS)[1:], ("normal", "rated"))),
    *((trial, ()) for trial in (repeated_noise, repeated_units, many_levels, least_pvalue)),
    *((dropout, (n,)) for n in (30, 100)),
    *((disagrees, (n,)) for n in (5, 10)),
    *((few_values, (x,)) for x in ("y ~ g", "Pair(y, x) ~ 1")),
    (just_about_right, ()),
]


if __name__ == "__main__":
    simulate(SETTINGS)
