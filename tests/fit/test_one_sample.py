import itertools

import numpy as np
import pytest
from scipy import stats

import smoothrank as sr

COUNTS = [20, 27, 34, 19, 9]
DATA = {"y": np.repeat([1, 2, 3, 4, 5], COUNTS)}


def test_pearsons_test_in_components():
    result = sr.fit("y ~ 1", DATA, order=2)
    table, expected = result.components, stats.chisquare(COUNTS)
    assert (result.design.family, result.nobs) == ("one-sample", 109)
    assert list(table.index) == ["location", "dispersion", "residual", "total"]
    assert table["df"].tolist() == [1, 1, 2, 4]
    assert table.loc["total", ["statistic", "pvalue"]].tolist() == pytest.approx(list(expected))
    contrasts = np.array([[-2, -1, 0, 1, 2], [2, -1, -2, -1, 2]])
    v = contrasts @ COUNTS / contrasts.std(axis=1) / np.sqrt(109)
    np.testing.assert_allclose(result.contributions.iloc[0], v)
    np.testing.assert_allclose(table["statistic"].iloc[:3], [*v**2, expected.statistic - v @ v])
    assert (result.statistic, result.pearson) == pytest.approx((v[0] ** 2, expected.statistic))
    assert result.table.to_numpy().tolist() == [COUNTS]
    assert result.groups[["n", "median"]].to_numpy().tolist() == [[109, 3]]
    assert "Pearson" in result.summary().as_text()


def test_empty_categories_count():
    expected = stats.chisquare([0, *COUNTS]).statistic
    assert sr.fit("C(y, ordered, levels=[0, 1, 2, 3, 4, 5]) ~ 1", DATA).pearson == pytest.approx(
        expected
    )
    counted = {"y": range(6), "n": [0, *COUNTS]}
    assert sr.fit("y ~ 1", counted, freq_weights="n").pearson == pytest.approx(expected)
    assert sr.fit("C(y, ordered, levels=[1, 2, 3]) ~ 1", {"y": [2] * 4}).pearson == pytest.approx(8)


def test_nominal_categories_have_the_total_alone():
    result = sr.fit("C(y) ~ 1", DATA)
    assert (result.test, list(result.components.index)) == ("Pearson", ["total"])
    assert result.pvalue == pytest.approx(stats.chisquare(COUNTS).pvalue)
    assert result.summary().as_text()


def test_scores_for_the_categories():
    x = np.array([1, 2, 3, 4, 10])
    expected = ((x - x.mean()) @ COUNTS) ** 2 / x.var() / 109
    assert sr.fit("y ~ 1", DATA, scores=x).statistic == pytest.approx(expected)
    assert sr.fit(
        "-y ~ 1", {"y": np.repeat(x, COUNTS)}, scores="values"
    ).statistic == pytest.approx(expected)


def test_exact_and_monte_carlo_laws_are_multinomial():
    text = "C(y, ordered, levels=[0, 1, 2, 3]) ~ 1"
    counts = np.array([np.bincount(y, minlength=4) for y in itertools.product(range(4), repeat=6)])
    contrasts = np.array([[-3, -1, 1, 3], [1, -1, -1, 1], [-1, 3, -3, 1]])
    sizes = np.column_stack([np.abs(counts @ contrasts.T), (counts**2).sum(axis=1)])
    expected = (sizes >= sizes[(counts == [4, 1, 0, 1]).all(axis=1)][0]).mean(axis=0)
    data = {"y": [0, 0, 0, 0, 1, 3]}
    np.testing.assert_allclose(sr.fit(text, data, method="exact").components["pvalue"], expected)
    np.testing.assert_allclose(
        sr.fit(text, data, method="montecarlo", rng=0).components["pvalue"], expected, atol=0.02
    )


def test_two_categories_give_the_binomial_test():
    result = sr.fit("y ~ 1", {"y": [0, 1], "n": [4800, 5200]}, freq_weights="n", method="exact")
    assert result.pvalue == pytest.approx(stats.binomtest(5200, 10_000).pvalue, rel=1e-9)


def test_billions_are_resampled_from_their_counts():
    data = {"y": [1, 2, 3], "n": 10**10 + np.array([0, 100_000, 150_000])}
    sampled = sr.fit("y ~ 1", data, freq_weights="n", method="montecarlo", rng=0)
    assert sampled.pvalue == pytest.approx(sr.fit("y ~ 1", data, freq_weights="n").pvalue, abs=0.02)


@pytest.mark.parametrize(
    "call",
    [
        lambda: sr.fit("median(y) ~ 1", DATA),
        lambda: sr.fit("y ~ 1", {"y": [1, 1]}),
        lambda: sr.fit("y ~ 1", {"y": np.sqrt(np.arange(50))}),
        lambda: sr.fit("y ~ 1", DATA, scores="ranks"),
        lambda: sr.fit("y ~ 1", DATA, ties="daniel"),
        lambda: sr.fit("y ~ 1", DATA, alternative="peak"),
        lambda: sr.fit("y ~ 1", DATA).pairwise(),
        lambda: sr.fit("y ~ 1", DATA).jonckheere(),
    ],
)
def test_what_cannot_apply_raises(call):
    with pytest.raises(sr.SmoothRankError):
        call()
