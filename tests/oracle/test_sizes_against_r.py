"""U, T, effect sizes and quartiles, against what make_sizes.R stored."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

R = json.loads((Path(__file__).parent / "sizes.json").read_text(encoding="utf-8"))
DATA, PAIRS, PANEL = (pd.DataFrame(R[name]) for name in ("data", "pairs", "panel"))
TWO = DATA[DATA["g"] != "c"]


@pytest.mark.parametrize("formula", ["y ~ g", "y ~ C(g, ordered)"])
def test_two_groups(formula):
    result, known = sr.fit(formula, TWO), R["groups"]
    assert known["rank_biserial"] < 0
    expected = {"U": known["U_a"], "U_a": known["U_a"], "z": -known["r"] * np.sqrt(28)}
    assert result.classical.to_dict() == pytest.approx(expected)
    assert sr.fit(f"-{formula}", TWO).classical[["U", "U_a"]].tolist() == [
        known["U_a"],
        11 * 17 - known["U_a"],
    ]
    for each in result, sr.fit(formula, TWO, scores="normal"):
        assert each.effect_size[["rank_biserial", "r"]].tolist() == pytest.approx(
            [known["rank_biserial"], -known["r"]]
        )
    columns = ["estimate", "lower", "upper"]
    found = sr.fit(formula, DATA).estimates("rank-biserial", alpha=0.2)[columns].iloc[0]
    np.testing.assert_allclose(found, 2 * result.estimates(alpha=0.2)[columns].iloc[0] - 1)


def test_signed_ranks():
    result, known = sr.fit("Pair(after, before) ~ 1", PAIRS), R["signed"]
    n = (PAIRS["after"] != PAIRS["before"]).sum()
    assert n < len(PAIRS) and result.classical["T_plus"] == known["T_plus"]
    assert result.classical["T"] == n * (n + 1) / 2 - known["T_plus"]
    for found in (
        result.effect_size["rank_biserial"],
        result.estimates("rank-biserial")["estimate"].item(),
    ):
        assert found == pytest.approx(known["rank_biserial"])
    # rstatix takes coin's default, which ranks the zeros.
    assert sr.fit("Pair(after, before) ~ 1", PAIRS, zeros="pratt").effect_size[
        "r"
    ] == pytest.approx(known["r"])


def test_several_treatments():
    assert sr.fit("y ~ g", DATA).effect_size.to_dict() == {
        "epsilon_squared": pytest.approx(R["epsilon_squared"])
    }
    assert sr.fit("y ~ g | b", PANEL).effect_size.to_dict() == {
        "kendall_w": pytest.approx(R["kendall_w"])
    }


@pytest.mark.parametrize("left", ["y", "-y", "quantiles(y, 3)", "spread(y)", "C(y, ordered)"])
def test_describe(left):
    found = sr.fit(f"{left} ~ g", DATA).describe()
    assert list(found) == ["n", "median", "q1", "q3", "min", "max", "mean", "sd"]
    np.testing.assert_allclose(found, list(R["described"].values()))
