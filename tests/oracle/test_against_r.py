"""Stored output of R's coin, vcdExtra and kSamples; make_oracle.R wrote it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

ORACLE = json.loads((Path(__file__).parent / "oracle.json").read_text())


def ours(case):
    data = pd.DataFrame({name: case[name] for name in "ygb"})
    block = "" if case["family"] == "one-way" else " | b"

    def fit(response="y", **options):
        return sr.fit(f"{response} ~ C(g, ordered){block}", data, **options)

    def location(**options):
        return fit(**options).components.loc["location", "statistic"]

    def jonckheere():
        test, n = fit().jonckheere(), np.bincount(case["g"])
        mean = (n.sum() ** 2 - (n**2).sum()) / 4
        return [test.statistic, mean, (test.statistic - mean) / test.z]

    assert fit().design.family == case["family"]
    return {
        "location": location,
        "kruskal": location,
        "friedman": location,
        "linear": lambda: fit().statistic,
        "normal": lambda: location(scores="normal"),
        "van_der_waerden": lambda: location(scores="normal"),
        "skillings_mack": lambda: location(scores="skillings-mack"),
        "mean_score": lambda: location(scores="values"),
        "correlation": lambda: fit(scores="values").statistic,
        "cumulative": lambda: (
            fit()
            .components["statistic"]
            .drop(["residual", "total"], errors="ignore")
            .cumsum()
            .tolist()
        ),
        "general_association": lambda: fit("C(y)").statistic,
        "general_df": lambda: fit("C(y)").df,
        "anderson": lambda: fit().components["statistic"].iloc[-1],
        "vcd": lambda: [
            fit(scores="values").statistic ** 2,
            location(scores="values"),
            fit("C(y)").statistic,
        ],
        "exact": lambda: fit(method="exact", order=1, rng=0, n_resamples=1).pvalue,
        "jonckheere": jonckheere,
        "spearman": lambda: fit().effect_size["spearman_rho"],
        "f": lambda: fit().f_approximation.statistic,
        "conover": lambda: fit().pairwise(test="conover").table["pvalue_adjusted"].tolist(),
    }


@pytest.mark.parametrize("case", ORACLE["cases"], ids=lambda case: case["family"])
def test_random_designs(case):
    compute = ours(case)
    for name, expected in case["expected"].items():
        assert compute[name]() == pytest.approx(expected, rel=1e-8, abs=1e-10), name


@pytest.mark.parametrize("case", ORACLE["exact_kruskal"])
def test_exact_kruskal_wallis_with_ties(case):
    result = sr.fit("y ~ g", {"y": case["y"], "g": case["g"]}, method="exact", rng=0)
    assert result.pvalue == pytest.approx(case["p"], rel=1e-9)
