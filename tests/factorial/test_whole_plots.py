"""Error(tray), where a factor is constant in each tray; and a block that is also a term."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import stats

import smoothrank as sr

from ..designs import notes_of, seeds, words
from ..input.test_packages import FILES
from ..oracle.test_trials_against_r import TWO, assert_as_aov
from ..sentences.texts import report

R = json.loads((Path(__file__).parents[1] / "oracle/whole_plots.json").read_text(encoding="utf-8"))
PLOTS = pd.DataFrame(R["data"])
ONE = PLOTS[PLOTS["c"] == "1"].reset_index(drop=True)
SCORED = ONE.assign(score=(ONE["y"].rank() - 0.5) / len(ONE))
FORMULA = "y ~ a * b + Error(tray)"


@pytest.mark.parametrize("case", R["fits"], ids=lambda case: case["right"])
def test_against_aov(case):
    assert_as_aov(case, PLOTS if " c " in case["right"] else ONE)


def test_naming_the_whole_plots_factor_after_them_changes_nothing():
    found = sr.fit("y ~ a * b + Error(tray/a)", ONE).anova
    pd.testing.assert_frame_equal(found, sr.fit(FORMULA, ONE).anova)


def test_lost_subplots():
    result = sr.fit(FORMULA, ONE.drop(R["lost"]["rows"]))
    row = result.anova.loc["a:b"]
    assert row["statistic"] == pytest.approx(R["lost"]["statistic"], rel=1e-7)
    assert row["df_denom"] == R["lost"]["df"]
    assert "5 lost plots of 120" in notes_of(result)["lost-plots"]
    assert "an estimate for 5 lost plots" in report(result).methods
    whole = sr.fit(FORMULA, ONE.drop(R["lost"]["rows"]), missing="drop-blocks")
    kept = ONE[~ONE["tray"].isin(ONE["tray"][R["lost"]["rows"]])]
    pd.testing.assert_frame_equal(whole.anova, sr.fit(FORMULA, kept).anova)
    assert "lost-plots" not in notes_of(whole)


def mean_squares():
    """Of the whole plots and of the subplots, from their definitions."""
    score = SCORED["score"]
    tray, a, cell = (
        SCORED.groupby(x)["score"].transform("mean") for x in ("tray", "a", ["a", "b"])
    )
    return ((tray - a) ** 2).sum() / 27, ((score - tray - cell + a) ** 2).sum() / 81


def test_effects_and_pairs_have_the_errors_of_the_textbook():
    result, (whole, sub) = sr.fit(FORMULA, ONE), mean_squares()
    for term in "a", "b", ["a", "b"]:
        means = SCORED.groupby(term)["score"].mean()
        assert list(result.effects(":".join(term))["effect"]) == pytest.approx(list(means))
    # The levels of a have 6, 9 and 15 trays.
    sizes = 1 / 6 + 1 / 9
    for term, within, variance in [
        ("a", None, whole / 4 * sizes),
        ("b", None, 2 * sub / 30),
        ("b", "a", 2 * sub / 6),
        ("a", "b", (whole + 3 * sub) / 4 * sizes),
    ]:
        assert result.pairwise(term, within=within).table["se"].iloc[0] ** 2 == pytest.approx(
            variance
        )
    row = result.effects("a").iloc[0]
    assert row["se"] ** 2 == pytest.approx(whole / 4 * (1 / 6 - 1 / 30))
    reach = stats.t.ppf(0.975, 27) * row["se"] / (row["effect"] * (1 - row["effect"]))
    assert row["upper"] == pytest.approx(1 / (1 + (1 / row["effect"] - 1) * np.exp(-reach)))


def test_a_trend_is_its_contrast_over_its_own_error():
    trends = sr.fit("y ~ C(a, ordered) * C(b, ordered) + Error(tray)", ONE).trends
    whole, sub = mean_squares()
    a, b = (SCORED.groupby(x)["score"].mean().to_numpy() for x in "ab")
    assert trends.loc[("a", "linear"), "z"] == pytest.approx(
        (a[2] - a[0]) / np.sqrt(whole / 4 * (1 / 6 + 1 / 15))
    )
    assert trends.loc[("b", "quadratic"), "z"] == pytest.approx(
        b @ [1, -1, -1, 1] / np.sqrt(4 * sub / 30)
    )


@given(seeds)
def test_the_whole_plot_test_is_the_one_way_f_of_the_trays_mean_ranks(seed):
    rng = np.random.default_rng(seed)
    a = np.repeat([0, 1, 2], rng.integers(1, 5, 3) + np.array([1, 0, 0]))
    y = rng.integers(0, 40, (len(a), 3))
    tray, b = np.indices(y.shape).reshape(2, -1)
    means = stats.rankdata(y).reshape(y.shape).mean(axis=1)
    if any(np.ptp(means[a == level]) for level in range(3)):
        result = sr.fit(FORMULA, {"y": y.ravel(), "a": a[tray], "b": b, "tray": tray})
        expected = stats.f_oneway(*(means[a == level] for level in range(3)))
        assert result.anova.loc["a", "pvalue"] == pytest.approx(expected.pvalue)


def test_the_words():
    equal = sr.fit("mass ~ water * feed + Error(tray)", FILES / "trays.csv")
    assert equal.anova.loc["water", "pvalue"] == pytest.approx(0.037508, abs=1e-6)
    assert "No. Whole Plots: 9" in words(equal)
    assert "feed varies within each tray, and that water varies between them" in words(equal)
    methods = report(equal).methods
    assert "with water on 9 whole plots (tray) and no blocks" in methods
    weighted = "each level was weighted by its number of whole plots"
    assert weighted not in methods + words(equal)
    unequal = sr.fit(FORMULA, ONE)
    assert f"over a, {weighted}" in report(unequal).methods and weighted in words(unequal)
    assert "with subplots for b," in report(sr.fit("y ~ a * b * c + Error(tray/b)", PLOTS)).methods


@pytest.mark.parametrize(
    ("formula", "data", "message"),
    [
        ("y ~ a + Error(tray)", ONE, r"each has one level of a. Write 'y ~ a \| tray'"),
        ("y ~ a * b + Error(d/tray)", ONE, r"whole plots inside blocks.*Error\(d/a\)"),
        ("y ~ a * b + Error(a/tray)", ONE, "'a' comes first"),
        ("y ~ tray * b + Error(tray)", ONE, "'tray' comes first"),
        (FORMULA, PLOTS, "has 2 observations of"),
        (FORMULA, ONE[ONE["tray"].isin(["1", "3", "6"])], "stratum tray has no residual"),
        (
            "y ~ a * d * b + Error(tray)",
            ONE.query("a != '1' or d != '1'"),
            "No whole plot has a = 1",
        ),
        (FORMULA, ONE.iloc[20:], "20 are missing.*whole plots"),
    ],
)
def test_what_is_refused(formula, data, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        sr.fit(formula, data)


@pytest.mark.parametrize(
    "fixed", ["block + a * b", "a * b + block", "C(block) + a + b + a:b", "a + `block` + b + a:b"]
)
@pytest.mark.parametrize("error", ["block", "block/a", "block/(a + b)"])
def test_the_block_may_be_a_term_too(fixed, error):
    found, expected = (sr.fit(f"y ~ {x} + Error({error})", TWO) for x in (fixed, "a * b"))
    pd.testing.assert_frame_equal(found.anova, expected.anova)
    assert report(found).methods == report(expected).methods


@pytest.mark.parametrize("case", R["uneven"]["fits"], ids=lambda case: case["right"])
def test_the_subplot_factor_when_the_numbers_of_trays_are_out_of_proportion(case):
    result = sr.fit(f"y ~ {case['right']}", ONE[~ONE["tray"].isin(R["uneven"]["left_out"])])
    expected = pd.DataFrame(case["anova"]).set_index("term")["statistic"]
    for term in {"b", "a:d", "a:d:b"}.intersection(expected.index):
        assert result.anova.loc[term, "statistic"] == pytest.approx(expected[term])
    assert result.effects("b")["effect"].mean() == pytest.approx(0.5)


@pytest.mark.parametrize("sizes", [(3, 3), (2, 6)])
def test_unequal_numbers_of_trays_give_a_note_where_it_could_change_a_verdict(sizes):
    tray, b = np.indices((sum(sizes), 3)).reshape(2, -1)
    a, seen = tray >= sizes[0], set()
    for seed in range(25):
        y = np.random.default_rng(seed).normal(size=len(b)) + 1.2 * a * b
        data = {"y": y, "a": a, "b": b, "tray": tray}
        result = sr.fit(FORMULA, data)
        near = 0.005 <= result.anova.loc["a:b", "pvalue"] <= 0.05
        for found in result, sr.fit_many(FORMULA, data):
            assert ("unequal-groups" in notes_of(found)) == (near and sizes == (2, 6))
        assert "unequal-groups" not in notes_of(result.pairwise("b"))
        seen.add((near, "unequal-groups" in notes_of(result.pairwise("b", within="a"))))
    assert {near for near, _ in seen} == {True, False}
    assert any(noted for _, noted in seen) == (sizes == (2, 6))


def test_mistakes_in_the_labels_of_the_trays():
    trays = pd.read_csv(FILES / "trays.csv")
    formula = "mass ~ water * feed + Error(tray)"
    again = sr.fit(formula, trays.assign(tray=trays["tray"] % 3))
    assert "assumes that water and feed vary within each tray" in words(again)
    with pytest.raises(sr.FormulaError, match="join them into one column"):
        sr.fit("mass ~ water * feed + Error(water:tray)", trays)
    with pytest.raises(sr.DataError, match="water varies inside only 1 of the 9 .* such as 1"):
        sr.fit(formula, trays.assign(water=["wet", *trays["water"][1:]]))
    dropped = sr.fit(formula, trays[1:], missing="drop-blocks")
    assert notes_of(dropped)["dropped-blocks"] == "Dropped 1 incomplete whole plot."
    assert "of each whole plot that was not complete" in report(dropped).methods


def test_whole_plots_that_all_show_the_same_pattern_leave_no_error():
    with pytest.raises(sr.DataError, match="stratum tray has no residual"):
        sr.fit(FORMULA, ONE.assign(y=ONE["b"].astype(int)))
