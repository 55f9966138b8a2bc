import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.contingency_tables import SquareTable, cochrans_q

import smoothrank as sr

from ..designs import blocks_frame, example, formula, random_design

rng = np.random.default_rng(1)
ONE_WAY = pd.DataFrame({"y": rng.integers(0, 12, 60), "g": rng.integers(0, 3, 60)})
SAMPLES = [sample.to_numpy() for _, sample in ONE_WAY.groupby("g")["y"]]
RATINGS = rng.integers(1, 6, (12, 4))


def test_kruskal_wallis_with_and_without_the_tie_correction():
    expected = stats.kruskal(*SAMPLES)
    result = sr.fit("y ~ g", ONE_WAY)
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(expected))
    correction = stats.tiecorrect(stats.rankdata(ONE_WAY["y"]))
    uncorrected = sr.fit("y ~ g", ONE_WAY, ties="daniel").statistic
    assert uncorrected == pytest.approx(expected.statistic * correction)


def test_two_groups_give_mann_whitney():
    result = sr.fit("y ~ C(g, ordered)", ONE_WAY[ONE_WAY.g < 2], alternative="increasing")
    expected = stats.mannwhitneyu(
        SAMPLES[1], SAMPLES[0], use_continuity=False, alternative="greater"
    )
    assert result.pvalue == pytest.approx(expected.pvalue)
    assert list(result.trends.loc["location"].index) == ["linear"]


def test_median_test():
    result = sr.fit("median(y) ~ g", ONE_WAY)
    assert result.test == "median test"
    assert list(result.components.index) == ["location"]
    assert result.pearson == pytest.approx(stats.median_test(*SAMPLES, ties="below").statistic)
    assert result.statistic == pytest.approx(result.pearson * 59 / 60)
    assert result.groups["median"].tolist() == [np.median(sample) for sample in SAMPLES]


@pytest.mark.parametrize("classes", [3, 4, 7, 40])
def test_generalised_median_test_cuts_at_the_inverse_ecdf(classes):
    shares = np.arange(1, classes) / classes
    cuts = np.unique(np.quantile(ONE_WAY["y"], shares - 1e-12, method="inverted_cdf"))
    table = pd.crosstab(ONE_WAY["g"], np.searchsorted(cuts, ONE_WAY["y"]))
    result = sr.fit(f"quantiles(y, {classes}) ~ g", ONE_WAY)
    assert result.test == "generalised median test"
    np.testing.assert_array_equal(result.table, table)
    assert any("ties make some of the cuts equal" in note for note in result.notes) == (
        table.shape[1] < classes
    )


def test_friedman_and_page():
    data = blocks_frame(RATINGS)
    assert sr.fit("y ~ g | b", data).statistic == pytest.approx(
        stats.friedmanchisquare(*RATINGS.T).statistic
    )
    expected = stats.page_trend_test(RATINGS, method="asymptotic")
    result = sr.fit("y ~ C(g, ordered) | b", data, ties="daniel", alternative="increasing")
    assert (result.page.L, result.pvalue) == pytest.approx((expected.statistic, expected.pvalue))
    page = result.page
    assert (page.L - page.mean) / np.sqrt(page.variance) == pytest.approx(result.statistic)


def test_anderson_keeps_its_columns_and_df_with_ties():
    result = sr.fit("y ~ g | b", blocks_frame(RATINGS))
    assert result.components.loc["total", ["test", "df"]].tolist() == ["Anderson", 9]
    np.testing.assert_allclose(result.table.sum(axis=0), [12] * 4)
    np.testing.assert_allclose(result.table @ np.arange(1, 5), result.groups["rank_sum"])


def test_cochrans_q():
    result = sr.fit("y ~ g | b", blocks_frame(RATINGS > 3))
    assert (result.test, result.statistic) == (
        "Cochran's Q",
        pytest.approx(cochrans_q(RATINGS > 3).statistic),
    )


def test_two_treatments_give_the_sign_test_and_stuart():
    pairs = rng.integers(0, 4, (40, 2))
    up, down = (pairs[:, 1] > pairs[:, 0]).sum(), (pairs[:, 1] < pairs[:, 0]).sum()
    result = sr.fit("y ~ g | b", blocks_frame(pairs))
    assert result.statistic == pytest.approx((up - down) ** 2 / (up + down))
    assert list(result.components.index) == ["location"]
    stuart = SquareTable(pd.crosstab(*pairs.T), shift_zeros=False).homogeneity()
    nominal = sr.fit("C(y) ~ g | b", blocks_frame(pairs))
    assert (nominal.test, nominal.df) == ("extended Stuart", 3)
    assert nominal.statistic == pytest.approx(stuart.statistic)


def test_textbook_durbin_is_the_conover_variant():
    data = sr.datasets.load("dried_egg").assign(score=lambda d: d.score // 2)
    ranks = data.groupby("sitting")["score"].rank()
    sums = ranks.groupby(data["sample"]).sum()
    expected = 9 * ((sums - 6 * 2.5) ** 2).sum() / ((ranks**2).sum() - 60 * 2.5**2)
    result = sr.fit("score ~ sample | sitting", data)
    assert result.test == "Durbin"
    assert result.tie_variants.loc["conover", "statistic"] == pytest.approx(expected)
    assert result.statistic != pytest.approx(expected)


def test_van_elteren():
    data = pd.DataFrame(
        {"y": rng.permutation(40), "g": rng.integers(0, 2, 40), "b": rng.integers(0, 3, 40)}
    )
    total = variance = 0
    for _, stratum in data.groupby("b"):
        n, m = len(stratum), stratum["g"].sum()
        total += stratum["y"].rank()[stratum["g"] == 1].sum() / (n + 1) - m / 2
        variance += m * (n - m) / (12 * (n + 1))
    result = sr.fit("y ~ g | b", data)
    assert (result.test, result.statistic) == ("van Elteren", pytest.approx(total**2 / variance))


def test_textbook_skillings_mack():
    data = blocks_frame(RATINGS).drop([0, 5, 6, 19, 30])
    k = data.groupby("b")["y"].transform("size")
    a = (
        ((data.groupby("b")["y"].rank() - (k + 1) / 2) * np.sqrt(12 / (k + 1)))
        .groupby(data["g"])
        .sum()
    )
    incidence = pd.crosstab(data["b"], data["g"]).to_numpy()
    meetings = incidence.T @ incidence
    covariance = np.diag(meetings.sum(axis=1)) - meetings
    result = sr.fit("y ~ g | b", data, scores="skillings-mack", ties="daniel")
    assert result.test == "Skillings-Mack"
    assert result.statistic == pytest.approx(a @ np.linalg.pinv(covariance) @ a)


@pytest.mark.parametrize("family", ["one-way", "complete", "incomplete", "general"])
@pytest.mark.parametrize("scores", ["ranks", "normal"])
def test_a_tie_variant_changes_the_location_rows_only(family, scores):
    data = random_design(family, 5).assign(y=lambda d: d.y % 4)
    default = sr.fit(formula(family), data, scores=scores)
    for ties in ("daniel", "statxact", "conover", "cmh"):
        result = sr.fit(formula(family), data, scores=scores, ties=ties)
        pd.testing.assert_frame_equal(result.components.iloc[1:], default.components.iloc[1:])
        assert result.statistic ** (1 + (ties == "cmh")) == pytest.approx(
            default.tie_variants.loc[ties, "statistic"]
        )
        assert any("location rows" in note for note in result.notes) == (ties != "cmh")


def test_conover_is_pirie_in_complete_blocks():
    variants = example("daniel").tie_variants
    assert variants.loc["conover"].tolist() == pytest.approx(variants.loc["pirie"].tolist())


def test_contributions_follow_their_definition_in_an_unbalanced_design():
    data = blocks_frame(RATINGS).drop([0, 5, 6, 19, 30])
    h = data.groupby("b")["y"].rank() / (data.groupby("b")["y"].transform("size") + 1) - 0.5
    covariance = 0
    for block, m in pd.crosstab(data["b"], data["g"]).iterrows():
        covariance += h[data["b"] == block].var() * (np.diag(m) - np.outer(m, m) / m.sum())
    root = np.sqrt(np.bincount(data["g"]))
    values, vectors = np.linalg.eigh(covariance / np.outer(root, root))
    expected = (
        vectors[:, 1:]
        / np.sqrt(values[1:])
        @ vectors[:, 1:].T
        @ (h.groupby(data["g"]).sum() / root)
    )
    np.testing.assert_allclose(sr.fit("y ~ g | b", data).contributions["location"], expected)


def test_a_disconnected_design_takes_its_df_from_the_rank():
    left, right = blocks_frame(RATINGS[:6, :2]), blocks_frame(RATINGS[6:, :3])
    both = pd.concat([left, right.assign(g=right.g + 2, b=right.b + 6)])
    result = sr.fit("y ~ g | b", both)
    assert result.df == 3
    assert result.statistic == pytest.approx(
        sum(sr.fit("y ~ g | b", part).statistic for part in (left, right))
    )
    assert any("disconnected" in note for note in result.notes)
