import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

import smoothrank as sr
from smoothrank._engine.null.tails import range_tail
from smoothrank._followup.pairs.letters import letter_groups, spell
from smoothrank._followup.pairs.multiplicity import ADJUSTMENTS

from .. import brute_force
from ..designs import blocks_frame, example, families, formula, random_design, seeds


def test_dunns_test_with_ties():
    data = random_design("one-way", 4).assign(y=lambda d: d.y % 5)
    ranks = data["y"].rank()
    mean, n = ranks.groupby(data["g"]).mean(), data["g"].value_counts()
    table = sr.fit("y ~ g", data).pairwise().table
    assert list(table) == [
        "a",
        "b",
        "difference",
        "se",
        "statistic",
        "pvalue",
        "pvalue_adjusted",
        "reject",
    ]
    assert list(zip(table.b, table.a, strict=True)) == list(itertools.combinations(mean.index, 2))
    for row in table.itertuples():
        assert row.difference == pytest.approx(mean[row.a] - mean[row.b])
        assert row.se == pytest.approx(np.sqrt(ranks.var() * (1 / n[row.a] + 1 / n[row.b])))
        assert row.pvalue == pytest.approx(2 * stats.norm.sf(abs(row.difference / row.se)))


def test_the_rank_sum_z_and_its_least_significant_difference():
    pairs = example("lemonade").pairwise(adjust="none")
    assert pairs.table.iloc[1, :4].tolist() == [
        "C",
        "A",
        pytest.approx(-1.9),
        pytest.approx(np.sqrt(5 * 6 / 60)),
    ]
    assert pairs.critical_difference == pytest.approx(stats.norm.isf(0.025) * np.sqrt(0.5))
    assert pairs.letters.to_dict() == {"A": "a", "B": "a", "C": "b", "D": "a", "E": "a"}


def test_conovers_test_for_durbin():
    result = example("dried_egg")
    sums, t, b, k, r = result.groups["rank_sum"], 10, 15, 4, 6
    df = b * k - b - t + 1
    se = np.sqrt(75 * 2 * r / df * (1 - 39.12 / (b * (k - 1))))
    row = result.pairwise(test="conover").table.iloc[3]
    assert row["statistic"] == pytest.approx((sums["E"] - sums["A"]) / se)
    assert row["pvalue"] == pytest.approx(2 * stats.t.sf(abs(row["statistic"]), df))


def test_conovers_test_for_durbin_with_ties():
    """The figures are scikit-posthocs 0.19's, from posthoc_durbin."""
    data = sr.datasets.load("dried_egg").assign(score=lambda d: d.score // 2)
    table = sr.fit("score ~ sample | sitting", data).pairwise(test="conover").table
    assert table["pvalue"][:3].tolist() == pytest.approx(
        [1.0, 0.332663190890385, 0.012837082124061]
    )


def test_effects_are_adjusted_for_blocks():
    data = sr.datasets.load("dried_egg")
    design = pd.get_dummies(data[["sample", "sitting"]].astype(str), dtype=float)
    fitted = np.linalg.lstsq(design, data.groupby("sitting")["score"].rank(), rcond=None)[0]
    table = sr.fit("score ~ sample | sitting", data).pairwise(control="A").table
    np.testing.assert_allclose(table["difference"], fitted[1:10] - fitted[0])


@pytest.mark.parametrize("family", ["one-way", "complete", "incomplete", "general"])
@pytest.mark.parametrize("component", ["location", "dispersion"])
def test_every_z_has_variance_one_and_maxt_is_their_maximum(family, component):
    layouts = {
        "one-way": ([1, 1, 2, 3, 4, 5], [0, 0, 0, 1, 1, 2], [0] * 6),
        "complete": ([1, 2, 3, 1, 1, 2, 1, 2, 3], [0, 1, 2] * 3, np.repeat(range(3), 3)),
        "incomplete": (
            [1, 2, 3, 1, 1, 2, 4, 4, 4, 1, 2, 3],
            [0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3],
            np.repeat(range(4), 3),
        ),
        "general": ([1, 2, 3, 4, 1, 2, 3], [0, 0, 1, 2, 0, 1, 2], [0] * 4 + [1] * 3),
    }
    data = dict(zip("ygb", map(np.array, layouts[family]), strict=True))
    text = formula(family, ordered=False)
    dealt = brute_force.arrangements(pd.DataFrame(data))
    z = np.array(
        [
            sr.fit(text, data | {"g": g}).pairwise(component, adjust="none").table["statistic"]
            for g in dealt
        ]
    )
    np.testing.assert_allclose((z**2).mean(axis=0), 1)
    table = sr.fit(text, data).pairwise(component, test="maxt", n_resamples=20_000, rng=0).table
    size = table["statistic"].abs().to_numpy() - 1e-9
    np.testing.assert_allclose(table["pvalue"], (np.abs(z) >= size).mean(axis=0), atol=0.015)
    np.testing.assert_allclose(
        table["pvalue_adjusted"], (np.abs(z).max(axis=1)[:, None] >= size).mean(axis=0), atol=0.015
    )


def test_the_fits_scores_and_ties_are_inherited():
    data = sr.datasets.load("daniel").query("condition != 2")
    for options in (
        {"ties": "daniel"},
        {"ties": "statxact"},
        {"scores": "values"},
        {"scores": "normal"},
    ):
        result = sr.fit("rank ~ C(condition, ordered) | subject", data, **options)
        assert result.pairwise().table["statistic"].item() == pytest.approx(result.statistic)
    means = data.groupby("condition")["rank"].mean()
    table = sr.fit("rank ~ condition | subject", data, scores="values").pairwise().table
    assert table["difference"].item() == pytest.approx(means[3] - means[1])


def test_dispersion_sets_the_first_instructor_apart():
    pairs = example("instructors").pairwise("dispersion")
    assert pairs.table["reject"].tolist() == [True, False, False]
    assert pairs.letters.tolist() == ["b", "a", "ab"]


@pytest.mark.parametrize(
    "adjust", [*(name for name in ADJUSTMENTS if name != "none"), "b", "fdr_i"]
)
def test_adjustments(adjust):
    table = example("dried_egg").pairwise(adjust=adjust, alpha=0.1).table
    with np.errstate(divide="ignore"):
        reject, adjusted, *_ = multipletests(table["pvalue"], 0.1, adjust)
    np.testing.assert_allclose(table["pvalue_adjusted"], adjusted)
    assert table["reject"].tolist() == reject.tolist()


def test_a_control():
    pairs = example("lemonade").pairwise(control="C", adjust="bonferroni")
    assert (pairs.table["a"].tolist(), set(pairs.table["b"])) == (list("ABDE"), {"C"})
    np.testing.assert_allclose(pairs.table["pvalue_adjusted"], pairs.table["pvalue"] * 4)
    assert (pairs.table["difference"] > 0).all()
    assert pairs.letters is None
    assert example("employees").pairwise(control="2").table["a"].tolist() == [1, 3, 4]


@pytest.mark.parametrize("t", [2, 3, 10, 300, 2000])
def test_the_range_law(t):
    q = np.array([0, 0.5, 2, 3.5, 5, 7])
    np.testing.assert_allclose(
        range_tail(q, t), stats.studentized_range.sf(q, t, np.inf), rtol=1e-5, atol=1e-9
    )
    # Far out, it is the number of pairs times one pair's tail.
    assert range_tail(np.array([30.0]), t)[0] == pytest.approx(
        t * (t - 1) * stats.norm.sf(30 / np.sqrt(2)), rel=1e-6, abs=0
    )


@pytest.mark.parametrize(
    "options",
    [
        {"adjust": "none"},
        {"adjust": "bonferroni"},
        {"adjust": "sidak", "test": "conover"},
        {"test": "nemenyi"},
        {"test": "maxt", "rng": 0},
    ],
)
@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.3])
def test_the_critical_difference_parts_the_rejected_pairs_from_the_others(options, alpha):
    pairs = example("dried_egg").pairwise(alpha=alpha, **options)
    assert (pairs.table["difference"].abs() > pairs.critical_difference).equals(
        pairs.table["reject"]
    )


def test_no_critical_difference_for_a_stepwise_method_or_unequal_groups():
    assert example("lemonade").pairwise().critical_difference is None
    assert example("instructors").pairwise(adjust="none").critical_difference is None


@given(st.integers(2, 25), st.floats(0, 1), seeds)
def test_letters_of_any_pattern_of_differences(t, density, seed):
    rng = np.random.default_rng(seed)
    differ, means = np.triu(rng.random((t, t)) < density, 1), rng.normal(size=t)
    groups = letter_groups(differ | differ.T, means)
    letters = [set(text.split() if len(groups) > 52 else text) for text in spell(groups, t)]
    assert all(letters)
    assert {"a", "a1"} & letters[np.argmax(means)]
    for i, j in itertools.combinations(range(t), 2):
        assert bool(letters[i] & letters[j]) != differ[i, j]


@given(families, seeds, st.sampled_from(["z", "nemenyi"]), st.floats(0.05, 0.9))
def test_letters_agree_with_the_table(family, seed, test, alpha):
    pairs = sr.fit(formula(family), random_design(family, seed)).pairwise(
        test=test, adjust="none", alpha=alpha
    )
    letters = pairs.letters
    for row in pairs.table.itertuples():
        assert bool(set(letters[row.a]) & set(letters[row.b])) != row.reject
    assert np.isfinite(pairs.table.iloc[:, 2:7].to_numpy()).all()


def test_more_groups_than_letters():
    assert spell([np.array([i, i + 1]) for i in range(60)], 61)[26] == "z1 a2"


def test_pairs_that_the_design_cannot_compare_are_explained():
    data = {"y": [1, 2] * 6, "g": list("ababab" + "cdcdcd"), "b": np.repeat(range(6), 2)}
    pairs = sr.fit("y ~ g | b", data).pairwise()
    assert pairs.table[["a", "b"]].to_numpy().tolist() == [["b", "a"], ["d", "c"]]
    assert "cannot compare 4 pairs" in pairs.summary().as_text()


def test_zero_residual_variance_is_explained():
    with pytest.raises(sr.DataError, match="residual variance is zero"):
        sr.fit("y ~ g | b", blocks_frame([[1, 2, 3]] * 4)).pairwise(test="conover")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"component": "total"}, "'location', 'dispersion'"),
        ({"test": "zed"}, "'z'"),
        ({"adjust": "tukey"}, "'holm'"),
        ({"test": "nemenyi", "adjust": "bonferroni"}, "cannot apply"),
        ({"test": "nemenyi", "control": "A"}, "maxt"),
        ({"test": "conover", "component": "dispersion"}, "compares location"),
        ({"control": "c"}, "Did you mean 'C'"),
        ({"control": ["A"]}, "not a level"),
        ({"alpha": 5}, "between 0 and 1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        example("lemonade").pairwise(**options)


def test_levels_that_were_never_compared_share_no_letter():
    rng = np.random.default_rng(0)
    subject = np.repeat(range(12), 2)
    data = {"y": rng.normal(size=24), "group": subject % 2, "time": [0, 1] * 12, "id": subject}
    letters = sr.fit("y ~ group:time | id", data).pairwise().letters
    assert letters["0:0"] == letters["0:1"] != letters["1:0"] == letters["1:1"]
    assert letters.str.len().max() == 1


def test_best_says_which_end_gets_the_letter_a():
    result = example("employees")
    assert "".join(result.pairwise(adjust="none", best="high").letters) == "bbaa"
    assert "".join(result.pairwise(adjust="none", best="low").letters) == "aabb"
    with pytest.raises(sr.SmoothRankError, match="'high', 'low'"):
        result.pairwise(best="first")


def test_the_notes_on_conover_and_on_a_test_with_no_pair():
    result = example("employees")
    assert any("too often" in note for note in result.pairwise(test="conover").notes)
    assert result.pvalue < 0.05 and not result.pairwise().table["reject"].any()
    assert any("no pair" in note for note in result.pairwise().notes)
    assert not any("no pair" in note for note in result.pairwise(adjust="none").notes)
