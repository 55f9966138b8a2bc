"""Error(...): pairs, trends and lost plots, against the textbook's formulas."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import smoothrank as sr

from ..designs import words
from ..oracle.test_trials_against_r import PLOTS, TWO

SPLIT = "y ~ a * b + Error(block/a)"
SCORED = TWO.assign(p=(TWO["y"].rank() - 0.5) / len(TWO))
MEANS = SCORED.groupby(["a", "b"])["p"].mean().unstack()


def mean(*names):
    return SCORED.groupby(list(names))["p"].transform("mean")


# The mean squares of 4 blocks, 3 whole plots in each and 4 subplots in each of those.
WHOLE = ((mean("block", "a") - mean("block") - mean("a") + 0.5) ** 2).sum() / 6
SUB = ((SCORED["p"] - mean("block", "a") - mean("a", "b") + mean("a")) ** 2).sum() / 27
MIXED = (WHOLE + 3 * SUB) / 4


@pytest.mark.parametrize(
    ("term", "within", "difference", "variance", "df"),
    [
        ("a", None, np.diff(MEANS.mean(axis=1))[0], 2 * WHOLE / 16, 6),
        ("b", None, np.diff(MEANS.mean())[0], 2 * SUB / 12, 27),
        ("b", "a", np.diff(MEANS.iloc[0])[0], 2 * SUB / 4, 27),
        (
            "a",
            "b",
            np.diff(MEANS.iloc[:, 0])[0],
            2 * MIXED / 4,
            (4 * MIXED) ** 2 / (WHOLE**2 / 6 + 9 * SUB**2 / 27),
        ),
    ],
)
def test_a_pair_has_the_error_that_belongs_to_it(term, within, difference, variance, df):
    pairs = sr.fit(SPLIT, TWO).pairwise(term, within=within)
    expected = (
        difference,
        np.sqrt(variance),
        2 * stats.t.sf(abs(difference) / np.sqrt(variance), df),
    )
    np.testing.assert_allclose(pairs.table[["difference", "se", "pvalue"]].iloc[0], expected)
    assert len(pairs.letters) == (12 if within else len(TWO[term].unique()))


def test_trends_and_effects():
    result = sr.fit("y ~ C(a, ordered) * C(b, ordered) + Error(block/a)", TWO)
    trends = result.trends
    assert trends.loc[("a", "linear"), "statistic"] == pytest.approx(
        16 * (MEANS.mean(axis=1) @ [-1, 0, 1]) ** 2 / 2 / WHOLE
    )
    assert trends.loc[("b", "quadratic"), "statistic"] == pytest.approx(
        12 * (MEANS.mean() @ [1, -1, -1, 1]) ** 2 / 4 / SUB
    )
    assert trends.loc[("a", "linear"), ["df_denom", "stratum"]].tolist() == [6, "block:a"]
    np.testing.assert_allclose(result.effects()["effect"], MEANS.to_numpy().ravel())
    effect, se = MEANS.iloc[0].mean(), np.sqrt(WHOLE * 2 / 3 / 16)
    lower = special.expit(special.logit(effect) + stats.t.ppf(0.05, 6) * se / effect / (1 - effect))
    np.testing.assert_allclose(result.effects("a", alpha=0.1).iloc[0][["se", "lower"]], [se, lower])
    assert "block:a" in words(result) and len(result.plot().containers) == 3


def test_a_whole_plot_that_is_lost_costs_each_stratum_its_share():
    kept = PLOTS.query("not (block == '2' and a == '3')")
    anova = sr.fit("y ~ a * b * c + Error(block/a/b)", kept).anova
    assert anova.loc[["a", "b", "c"], "df_denom"].tolist() == [6 - 1, 27 - 3, 36 - 4]
    # Yates's formula for one missing plot, on the whole plots' means.
    table = kept.assign(r=kept["y"].rank()).groupby(["block", "a"])["r"].mean().unstack()
    table.loc["2", "3"] = (4 * table.loc["2"].sum() + 3 * table["3"].sum() - table.sum().sum()) / 6
    x = table.to_numpy() - table.to_numpy().mean(axis=1, keepdims=True)
    expected = 4 * (x.mean(axis=0) ** 2).sum() / 2 / (((x - x.mean(axis=0)) ** 2).sum() / 5)
    assert anova.loc["a", "statistic"] == pytest.approx(expected)


def test_other_ways_to_the_same_plots():
    def anova(formula, data, **options):
        return sr.fit(formula, data, **options).anova.drop(columns="stratum")

    medians = PLOTS.groupby(["block", "a", "b"], as_index=False)["y"].median()
    pd.testing.assert_frame_equal(anova(SPLIT, PLOTS, replicates="median"), anova(SPLIT, medians))
    pd.testing.assert_frame_equal(
        anova(SPLIT, TWO[7:], missing="drop-blocks"), anova(SPLIT, TWO[12:])
    )
    sites = TWO.assign(site=TWO.index // 24, block=TWO.index // 12 % 2)
    pd.testing.assert_frame_equal(
        anova("y ~ a * b + Error(site/block/a)", sites), anova(SPLIT, TWO)
    )
    one = TWO.query("a == '1'").assign(column=0)
    assert anova("y ~ b + Error(block)", one).iloc[0, 0] == pytest.approx(anova_of_blocks(one))


def anova_of_blocks(data):
    x = data.assign(r=data["y"].rank()).pivot(index="block", columns="b", values="r").to_numpy()
    x = x - x.mean(axis=1, keepdims=True)
    return 4 * (x.mean(axis=0) ** 2).sum() / 3 / (((x - x.mean(axis=0)) ** 2).sum() / 9)


PAIRS = pd.DataFrame(
    {
        "block": np.arange(24) // 12,
        "a": np.arange(24) // 2 % 6,
        "b": np.arange(24) % 2,
        "y": TWO["y"][:24],
    }
)


@pytest.mark.parametrize(
    ("formula", "data", "message"),
    [
        (SPLIT, PLOTS, "2 observations.*replicates="),
        (SPLIT, TWO[:12], "one block"),
        (SPLIT, TWO[5:], r"5 are missing.*'y ~ a \* b \| block'"),
        (SPLIT, TWO.query("a != '1' or b != '1'"), "in 0 of 4"),
        (SPLIT, TWO.assign(block=TWO.index), r"one level of a and b.*\| block"),
        (SPLIT, TWO.assign(y=TWO.index % 12), "block:a has no residual"),
        (SPLIT, PAIRS.drop([0, 13]), "cannot be estimated"),
        ("y ~ a * b + Error(block/a/c)", TWO, "'c' is not one of"),
        ("y ~ a * b + Error(a/b)", TWO, "'a' comes first"),
        ("y ~ a * b + Error(block + c)", TWO, "inside one block"),
        ("y ~ a * b + Error(block - a)", TWO, "Write Error"),
        ("y ~ a * b + Error(block) | c", TWO, "not both"),
        ("y ~ a:b + Error(block)", TWO, "cross the factors"),
        ("y ~ a * b | block/a", TWO, r"'y ~ a \* b \+ Error\(block / a\)'"),
    ],
)
def test_mistakes(formula, data, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        sr.fit(formula, data)
