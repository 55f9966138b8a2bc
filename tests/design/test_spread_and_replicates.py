import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import smoothrank as sr

from ..designs import assert_same_numbers, seeds


def groups(seed):
    rng = np.random.default_rng(seed)
    g = np.repeat(range(3), rng.integers(4, 14, 3))
    return pd.DataFrame({"y": rng.integers(0, 40, len(g)) * (1 + g), "g": g})


def panel(seed, most=3):
    rng = np.random.default_rng(seed)
    cells = np.repeat(range(24), rng.integers(1, most + 1, 24))
    return pd.DataFrame({"y": rng.integers(1, 10, len(cells)), "g": cells % 4, "b": cells // 4})


@given(seeds)
def test_spread_is_scipys_levene_and_fligner_in_any_units(seed):
    data = groups(seed)
    samples = [part.to_numpy() for _, part in data.groupby("g")["y"]]
    for frame in (
        data,
        data.assign(y=data["y"] * 0.1 + 3.3),
        data.assign(y=data["y"] - 1000 * data["g"]),
    ):
        result = sr.fit("spread(y) ~ g", frame)
        assert result.f_approximation.statistic == pytest.approx(stats.levene(*samples).statistic)
        assert (result.test, list(result.components.index)) == ("Brown-Forsythe", ["location"])
        fligner = sr.fit("spread(y) ~ g", frame, scores="fligner")
        assert fligner.statistic == pytest.approx(stats.fligner(*samples).statistic)


def test_spread_has_trends_pairs_weights_and_its_own_words():
    data = pd.DataFrame(
        {"y": np.outer([1, 3, 9], np.arange(20) - 9.5).ravel(), "g": np.repeat(range(3), 20)}
    )
    result = sr.fit("spread(y) ~ C(g, ordered)", data, method="montecarlo", rng=0)
    assert "the spread of y differs among" in result.findings[0]
    assert "The spread of y has a rising trend" in result.findings[2]
    assert result.pairwise().table["difference"].tolist() == pytest.approx([10, 40, 30])
    assert any("approximate" in note for note in result.notes)
    assert result.splits is None
    twice = sr.fit("spread(y) ~ g", pd.concat([data, data]))
    assert_same_numbers(sr.fit("spread(y) ~ g", data, freq_weights=[2] * 60), twice)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("spread(y) ~ g | b", {}, "res.splits"),
        ("spread(y) ~ 1", {}, "groups"),
        ("-spread(y) ~ g", {}, "Drop the '-'"),
        ("spread(y, 2) ~ g", {}, r"Write spread\(y\)"),
        ("spread(text) ~ g", {}, "numbers"),
        ("spread(y) ~ g:b", {}, "three or more"),
        ("spread(y) ~ g", {"scores": "ranks"}, "'fligner'"),
        ("spread(y) ~ g", {"order": 2}, "only the location row"),
        ("y ~ g", {"scores": "fligner"}, r"spread\(y\)"),
        ("y ~ g", {"replicates": "mean"}, "after a bar"),
        ("y ~ g | b", {"replicates": "average"}, "'mean-rank'"),
        ("text ~ g | b", {"replicates": "mean"}, "mean-rank"),
        ("C(y) ~ g | b", {"replicates": "median"}, "ordered response"),
        ("y ~ g | cell", {"replicates": "mean-rank"}, "'mean' or 'median'"),
        ("y ~ g | cell", {}, "replicates='mean'"),
        (
            "C(y, ordered, levels=[9, 8, 7, 6, 5, 4, 3, 2, 1]) ~ g | b",
            {"replicates": "mean"},
            "another order",
        ),
    ],
)
def test_what_cannot_apply_raises(formula, options, message):
    data = panel(0)
    data["text"] = pd.Categorical.from_codes(data["y"] % 3, ["low", "mid", "high"], ordered=True)
    with pytest.raises(sr.SmoothRankError, match=message):
        sr.fit(formula, data.assign(cell=data["g"] + 4 * data["b"]), **options)


@given(seeds, st.sampled_from(["mean", "median", "mean-rank"]), st.sampled_from(["y", "-y"]))
def test_replicates_collapse_as_pandas_does_in_any_units(seed, how, response):
    data, formula = panel(seed), f"{response} ~ C(g, ordered) | b"
    values = data.groupby("b")["y"].rank() if how == "mean-rank" else data["y"]
    units = values.groupby([data["g"], data["b"]]).agg(how.removesuffix("-rank")).reset_index()
    expected = sr.fit(formula, units)
    counted = data.value_counts().reset_index()
    assert_same_numbers(sr.fit(formula, counted, freq_weights="count", replicates=how), expected)
    for y in (data["y"], data["y"] * 0.1 + 3.3, (data["y"] / 10).astype("float32")):
        assert_same_numbers(sr.fit(formula, data.assign(y=y), replicates=how), expected)


def test_stacking_the_data_no_longer_makes_it_significant():
    twice = pd.concat([sr.datasets.load("lemonade")] * 2)
    kept = sr.fit("rank ~ product | taster", twice)
    assert kept.pvalue < 0.001
    assert "replicates=" in kept.notes[0] and "too small" in kept.notes[0]
    assert "independent" in kept.findings[0]
    assert any("replicates=" in note for note in kept.pairwise().notes)
    result = sr.fit("rank ~ product | taster", twice, replicates="mean-rank")
    assert (result.test, result.statistic, result.nobs) == ("Friedman", pytest.approx(9.04), 50)
    assert result.groups["median"].tolist() == [3.5, 3, 2, 3, 4]


def test_the_median_of_text_ratings_is_the_lower_one():
    data = panel(1)
    data["text"] = pd.Categorical.from_codes(data["y"] - 1, list("rstuvwxyz"), ordered=True)
    units = data.groupby(["g", "b"])["y"].quantile(interpolation="lower").reset_index()
    assert_same_numbers(
        sr.fit("text ~ g | b", data, replicates="median"), sr.fit("y ~ g | b", units)
    )


def test_several_readings_of_an_animal_give_one_way_data():
    data = panel(2).assign(animal=lambda d: d["g"] + 4 * d["b"])
    result = sr.fit("y ~ g | animal", data, replicates="mean")
    means = data.groupby(["g", "animal"])["y"].mean()
    assert (result.design.family, result.design.block, result.nobs) == ("one-way", None, 24)
    assert result.statistic == pytest.approx(stats.kruskal(*(means[g] for g in range(4))).statistic)


@pytest.mark.parametrize(
    ("arms", "doubted"),
    [([(5, 5), (8, 8)], False), ([(9, 11), (6, 5)], False), ([(1, 1), (1, 1), (1, 2)], True)],
)
def test_strata_are_a_design_and_a_stray_repeat_is_not(arms, doubted):
    cells = np.repeat(range(2 * len(arms)), np.ravel(arms))
    notes = " ".join(
        sr.fit("y ~ g | b", {"y": range(len(cells)), "g": cells % 2, "b": cells // 2}).notes
    )
    assert ("check the data" in notes, "replicates=" in notes) == (doubted, True)
