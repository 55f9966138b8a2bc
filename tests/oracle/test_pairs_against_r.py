"""Stored output of R and coin; make_pairs.R wrote it. Each case is run in two units."""

import json
from pathlib import Path

import numpy as np
import pytest

import smoothrank as sr

ORACLE = json.loads((Path(__file__).parent / "pairs.json").read_text())
units = pytest.mark.parametrize(("scale", "origin"), [(1, 0), (0.1, 3.3)])


def numbers(frame):
    return frame[["estimate", "lower", "upper"]].iloc[0].tolist()


@units
@pytest.mark.parametrize("case", ORACLE["paired"])
def test_signed_ranks(case, scale, origin):
    data = {name: np.array(case[name]) * scale + origin for name in ("after", "before")}
    long = sr.SmoothRank.from_wide(data, columns=["before", "after"], ordered=True)
    change = sr.SmoothRank.from_formula("Pair(I(after - before), 0) ~ 1", data)
    pair = sr.SmoothRank.from_formula("Pair(after, before) ~ 1", data)
    for model in (pair, change, long):
        for zeros in ("drop", "pratt"):
            options = {"scores": "signed-ranks", "zeros": zeros, "method": "exact"}
            both, greater = model.fit(**options), model.fit(alternative="greater", **options)
            found = {"z": both.statistic, "exact": both.pvalue, "greater": greater.pvalue}
            assert found == pytest.approx(case[zeros], rel=1e-8)
        if "shift" in case:
            assert numbers(both.estimates("shift")) == pytest.approx(
                np.array(case["shift"]) * scale
            )


@units
@pytest.mark.parametrize("case", ORACLE["groups"])
def test_two_groups(case, scale, origin):
    samples = {name: np.array(case[name]) * scale + origin for name in "ba"}
    result = sr.SmoothRank.from_groups(samples).fit(method="exact", order=1)
    assert result.pairwise(test="wilcoxon").table["pvalue"].item() == pytest.approx(case["exact"])
    assert numbers(result.estimates("shift", alpha=0.1)) == pytest.approx(
        np.array(case["shift"]) * scale
    )


@units
@pytest.mark.parametrize("case", ORACLE["blocks"])
def test_blocks(case, scale, origin):
    model = sr.SmoothRank.from_wide(np.array(case["y"]) * scale + origin)
    assert model.fit(scores="quade").f_approximation.statistic == pytest.approx(case["quade"])
    assert model.fit(scores="aligned").statistic == pytest.approx(case["aligned"])
    table = model.fit().pairwise(test="wilcoxon", adjust="BH").table
    assert table["pvalue_adjusted"].tolist() == pytest.approx(case["wilcoxon"])


@pytest.mark.parametrize("case", ORACLE["strata"])
def test_mantel_haenszel(case):
    s, y, g = np.indices((len(case["counts"]) // 4, 2, 2)).reshape(3, -1)
    result = sr.fit(
        "y ~ g | s", {"y": y, "g": g, "s": s}, freq_weights=case["counts"], scores="integers"
    )
    assert result.statistic == pytest.approx(case["chi2"])
    assert numbers(result.estimates("odds-ratio")) == pytest.approx(case["odds"])
