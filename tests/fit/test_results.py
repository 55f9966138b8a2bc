"""The result's tables, and the options of a fit."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr

from ..designs import blocks_frame, example, formula, random_design


def test_labels():
    result = example("daniel")
    assert list(result.components) == ["test", "statistic", "df", "pvalue", "method"]
    assert list(result.trends) == [
        "z",
        "statistic",
        "df",
        "pvalue",
        "pvalue_greater",
        "pvalue_less",
        "method",
    ]
    assert list(result.tie_variants.index) == [
        "daniel",
        "statxact",
        "pirie",
        "cmh",
        "conover",
        "permutation",
    ]
    assert list(result.groups) == ["n", "rank_sum", "mean_rank", "median"]
    assert (result.pearson, example("employees").page, example("employees").trends) == (None,) * 3
    trends = example("dried_egg", degree=5).trends
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert list(trends.loc["skewness"].index) == [
            "linear",
            "quadratic",
            "cubic",
            "quartic",
            "degree 5",
            "remainder",
        ]
        assert trends.loc[("location", "remainder"), "df"] == 4


@pytest.mark.parametrize(
    ("name", "text", "options", "test"),
    [
        ("employees", "rank ~ C(programme, ordered)", {}, "Spearman / Cuzick"),
        ("employees", None, {"scores": "normal"}, "van der Waerden"),
        ("instructors", "C(grade) ~ instructor", {}, "Pearson x (n-1)/n"),
        ("lemonade", None, {"alternative": "peak"}, "umbrella"),
        ("lemonade", None, {"scores": "values"}, "CMH correlation"),
        ("lemonade", "rank ~ product | taster", {"scores": [1, 2, 3, 5, 8]}, "CMH mean score"),
        ("dried_egg", None, {}, "Page"),
    ],
)
def test_names(name, text, options, test):
    result = example(name, text, **options)
    assert result.test == test
    assert test in result.summary().as_text()


def test_alternatives_are_of_the_response_as_written():
    p = {
        shape: example("lemonade", alternative=shape).pvalue
        for shape in ("valley", "peak", "increasing", "decreasing")
    }
    assert p["valley"] == pytest.approx(stats.norm.sf(2.298447), rel=1e-5)
    assert (p["valley"] + p["peak"], p["increasing"] + p["decreasing"]) == pytest.approx((1, 1))
    assert example(
        "lemonade", "-rank ~ C(product, ordered) | taster", alternative="peak"
    ).pvalue == pytest.approx(p["valley"])


def test_given_scores_belong_to_the_categories_however_they_are_ranked():
    for text in ("rank ~ C(product, ordered) | taster", "-rank ~ C(product, ordered) | taster"):
        given, values = (
            example("lemonade", text.replace("rank", r), scores=s)
            for r, s in [("rank", [1, 4, 9, 16, 25]), ("I(rank ** 2)", "values")]
        )
        assert given.statistic == pytest.approx(values.statistic)
    unused = "C(grade, ordered, levels=['Z', 'A', 'B', 'C', 'D', 'E']) ~ instructor"
    assert example("instructors", unused, scores=[0, 1, 2, 3, 5, 9]).statistic == pytest.approx(
        example("instructors", scores=[1, 2, 3, 5, 9]).statistic
    )


def test_equal_scores_merge_categories():
    merged = example("instructors", scores=[0, 0, 1, 1, 1]).components
    assert list(merged.index) == ["location", "residual", "total"]
    assert merged["df"].tolist() == [2, 6, 8]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("lemonade", {"ties": "danial"}, "Did you mean 'daniel'"),
        ("lemonade", {"method": "permutation"}, "'montecarlo'"),
        ("lemonade", {"alternative": "rising"}, "'increasing'"),
        ("lemonade", {"alternatve": "peak"}, "Did you mean 'alternative'"),
        ("lemonade", {"missing": "omit"}, "'drop-blocks'"),
        ("lemonade", {"order": 0}, "1 or more"),
        ("lemonade", {"degree": 1.5}, "whole number"),
        ("lemonade", {"order": True}, "whole number"),
        ("lemonade", {"rng": "seed"}, "Generator"),
        ("lemonade", {"progress": "yes"}, "True or False"),
        ("lemonade", {"scores": [1, 2]}, "5 categories"),
        ("lemonade", {"scores": [1] * 5}, "not all equal"),
        ("lemonade", {"scores": {1: 2}}, "a list"),
        ("lemonade", {"scores": "values", "ties": "daniel"}, "untied ranks"),
        ("lemonade", {"alternative": "peak", "degree": 1}, "degree=2"),
        ("employees", {"alternative": "increasing"}, r"C\(programme, ordered\)"),
        ("employees", {"degree": 3}, "needs ordered treatments"),
        ("instructors", {"scores": "values"}, "numeric response"),
        ("milk", {"formula": "C(fresh) ~ container | judge", "scores": "ranks"}, "nominal"),
        (
            "milk",
            {"formula": "C(fresh) ~ C(container, ordered) | judge", "alternative": "peak"},
            "nominal",
        ),
    ],
)
def test_an_option_that_is_unknown_or_cannot_apply_raises(name, options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        example(name, **options)


@pytest.mark.parametrize("option", ["order", "degree", "n_resamples"])
def test_options_have_limits(option):
    with pytest.raises(sr.LimitError, match=option):
        example("lemonade", **{option: 10**12})


def test_a_result_is_immutable_and_pickles():
    result = example("daniel", method="montecarlo", n_resamples=99)
    text = result.summary().as_text()
    with pytest.raises(AttributeError, match="immutable"):
        result.pvalue = 0
    for table in (
        result.components,
        result.trends,
        result.groups,
        result.table,
        result.tie_variants,
        result.contributions,
    ):
        table.loc[:, table.select_dtypes("number").columns] = 0
    assert result.groups["n"].tolist() == [12] * 3
    assert pickle.loads(pickle.dumps(result)).summary().as_text() == text
    assert pickle.loads(pickle.dumps(result.summary())).as_text() == text
    assert pickle.loads(pickle.dumps(result.pairwise())).table.equals(result.pairwise().table)


@pytest.mark.parametrize("family", ["one-way", "complete", "general"])
def test_groups(family):
    data = random_design(family, 11)
    ranks = data.groupby("b")["y"].rank().groupby(data["g"])
    expected = pd.concat(
        [ranks.size(), ranks.sum(), ranks.mean(), data.groupby("g")["y"].median()], axis=1
    )
    np.testing.assert_allclose(sr.fit(formula(family), data).groups, expected)


def test_pearson_of_a_table_that_is_too_sparse_for_a_total():
    data = random_design("one-way", 3).assign(y=lambda d: np.arange(len(d)) // 2)
    result = sr.fit("y ~ g", data)
    assert "total" not in result.components.index
    assert result.pearson == pytest.approx(
        stats.chi2_contingency(pd.crosstab(data.g, data.y)).statistic
    )


def test_a_strong_location_effect_is_noted():
    assert any("confounded" in note for note in example("dried_egg").notes)
    assert not any("confounded" in note for note in example("lemonade").notes)


def test_a_total_that_is_too_large_is_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr("smoothrank._engine.partition.total._WORK", 0)
    data = blocks_frame(np.random.default_rng(0).integers(0, 4, (20, 3))).iloc[1:]
    result = sr.fit("y ~ g | b", data, scores="values")
    assert "total" not in result.components.index
    assert any("left out" in note for note in result.notes)
    with pytest.raises(sr.LimitError, match="Merge categories"):
        sr.fit("C(y) ~ g | b", data)


def test_effect_sizes():
    sums = example("lemonade").groups["rank_sum"]
    sizes = example("lemonade").effect_size
    assert list(sizes.index) == ["kendall_w", "spearman_rho"]
    assert sizes["kendall_w"] == pytest.approx(12 * ((sums - 30) ** 2).sum() / (100 * (5**3 - 5)))
    assert example("employees").effect_size.to_dict() == {
        "epsilon_squared": pytest.approx(9.72 / 19)
    }
    assert example("daniel", scores="values").effect_size.equals(
        example("daniel", ties="daniel").effect_size
    )
    agreed = sr.datasets.load("dried_egg").assign(score=lambda d: d["sample"].map(ord))
    assert sr.fit(
        "score ~ C(sample, ordered) | sitting", agreed
    ).effect_size.tolist() == pytest.approx([1, 1])


@pytest.mark.parametrize("family", ["complete", "incomplete", "general", "replicated"])
def test_spearmans_rho_is_the_mean_over_the_blocks_that_have_one(family):
    data = random_design(family, 8)
    blocks = [
        block for _, block in data.groupby("b") if block.y.nunique() > 1 and block.g.nunique() > 1
    ]
    expected = np.mean([stats.spearmanr(block.y, block.g).statistic for block in blocks])
    assert sr.fit(formula(family), data).effect_size["spearman_rho"] == pytest.approx(expected)


def test_the_f_form():
    f = example("lemonade").f_approximation
    assert (f.df_num, f.df_denom) == (4, 36)
    assert (f.statistic, f.pvalue) == pytest.approx(
        (9 * 9.04 / (40 - 9.04), stats.f.sf(f.statistic, 4, 36))
    )
    assert (
        sr.fit("y ~ g | b", blocks_frame([[1, 2, 3], [1, 3, 2]]).iloc[1:]).f_approximation is None
    )
    with pytest.raises(sr.DataError, match="residual variance is zero"):
        _ = sr.fit("y ~ g | b", blocks_frame([[1, 2, 3]] * 4)).f_approximation
