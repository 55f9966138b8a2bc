"""Baselines, strata, margins and the binomial test, against what make_trials.R stored."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

R = json.loads((Path(__file__).parent / "trials.json").read_text(encoding="utf-8"))
BASELINE, PLOTS = (pd.DataFrame(R[name]["data"]) for name in ("baseline", "strata"))
TWO = PLOTS[PLOTS["c"] == "1"].reset_index(drop=True)


@pytest.mark.parametrize("case", R["baseline"]["fits"])
def test_covariates(case):
    rest = "".join(f" + covariate({x})" for x in case["covariates"]) + " | site" * case["strata"]
    result = sr.fit(f"post ~ arm{rest}", BASELINE)
    assert result.statistic == pytest.approx(case["chisq"], rel=1e-9)
    assert list(result.components.index) == ["location"] and result.test == "rank ANCOVA"
    for sign in "+-":
        trend = sr.fit(f"{sign}post ~ C(arm, ordered){rest}", BASELINE).statistic
        assert trend == pytest.approx(float(sign + "1") * case["trend"], rel=1e-9)
    resampled = sr.fit(
        f"post ~ arm{rest}", BASELINE, method="montecarlo", n_resamples=50_000, rng=0
    )
    assert resampled.pvalue == pytest.approx(
        case["resampled"], abs=4 * np.sqrt(resampled.pvalue / 40_000)
    )
    if not case["strata"]:
        assert result.f_approximation.statistic == pytest.approx(case["f"], rel=1e-9)


def assert_as_aov(case, data):
    """A stored case of strata.R, against our fit of the data in a random order."""
    expected = pd.DataFrame(case["anova"]).set_index("term")
    result = sr.fit(f"y ~ {case['right']}", data.sample(frac=1, random_state=0))
    assert result.design.family == "strata"
    pd.testing.assert_frame_equal(
        result.anova,
        expected,
        check_like=True,
        check_dtype=False,
        check_index_type=False,
        rtol=1e-9,
    )


@pytest.mark.parametrize("case", R["strata"]["fits"], ids=lambda case: case["right"])
def test_strata(case):
    assert_as_aov(case, PLOTS if " c " in case["right"] else TWO)


def test_lost_plots():
    anova = sr.fit("y ~ a * b + Error(block/a)", TWO.drop(R["lost"]["rows"])).anova
    np.testing.assert_allclose(anova["statistic"], R["lost"]["statistic"], rtol=1e-8)
    assert list(anova["df_denom"]) == [6, R["lost"]["df"], R["lost"]["df"]]


@pytest.mark.parametrize(
    "case", R["margins"], ids=["groups", "pairs", "large groups", "many pairs"]
)
def test_margins(case):
    data, (low, high) = {name: case[name] for name in ("old", "new")}, case["margin"]
    result = (
        sr.fit("Pair(new, old) ~ 1", data)
        if case["paired"]
        else sr.SmoothRank.from_groups(data).fit()
    )
    found = [
        result.equivalence(x, control="old")["pvalue"].item()
        for x in [(low, np.inf), (-np.inf, high), (low, high)]
    ]
    np.testing.assert_allclose(
        found, [case["above"], case["below"], max(case["above"], case["below"])], rtol=1e-9
    )


@pytest.mark.parametrize("side", ["greater", "less"])
@pytest.mark.parametrize("case", R["binomial"])
def test_the_binomial_test(case, side):
    data = {"right": np.arange(case["n"]) < case["right"]}
    options = {"expected": [1 - case["p"], case["p"]], "alternative": side, "method": "exact"}
    assert sr.fit("right ~ 1", data, **options).pvalue == pytest.approx(case[side], rel=1e-9)
