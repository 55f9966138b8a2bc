"""Every figure that the three papers print. Where one slips, the right value stands here."""

import numpy as np
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank._engine.scores.polynomials import on_ranks, orthonormal

from .designs import example


def printed(text):
    """Equal to a figure, to the digits that it shows."""
    return pytest.approx(float(text), abs=0.51 * 10.0 ** -len(text.partition(".")[2]))


def umbrella(result):
    return result.trends.loc[("location", "quadratic")]


def test_instructors():
    result = example("instructors", order=2)
    table = result.components
    assert table["df"].tolist() == [2, 2, 4, 8]
    # The paper's 0.324, 2.021 and 11.985 mix figures with and without (n - 1) / n.
    assert table["statistic"].tolist() == list(map(printed, ["0.3209", "9.643", "1.911", "11.875"]))
    assert table["pvalue"].tolist()[:3] == list(map(printed, ["0.85", "0.01", "0.75"]))
    assert result.pearson == printed("11.985")
    assert result.statistic * 109 / 108 == printed("0.324")
    assert stats.chi2.sf(result.pearson, 8) == printed("0.15")
    assert result.contributions["dispersion"].tolist() == pytest.approx(
        [-2.113, 2.274, -0.031], abs=1e-3
    )
    assert result.table.sum().tolist() == [20, 27, 34, 19, 9]
    assert result.groups["n"].tolist() == [43, 38, 28]


def test_employees():
    result = example("employees")
    assert (result.test, result.df) == ("Kruskal-Wallis", 3)
    assert (result.statistic, result.pvalue) == (printed("9.72"), printed("0.021"))
    assert (result.components["pvalue"].iloc[1:] > 0.05).all()
    assert "total" not in result.components.index
    assert result.pearson == pytest.approx(3 * 20)
    assert example("employees", method="exact").pvalue == pytest.approx(0.010, abs=0.001)
    assert "".join(result.pairwise(adjust="none").letters) == "bbaa"


def test_corn():
    result = example("corn_quartiles")
    table = result.components
    # The paper's dispersion is 19.972.
    assert table["statistic"].tolist()[:3] == list(map(printed, ["25.723", "19.953", "2.574"]))
    assert table["df"].tolist() == [3, 3, 3, 9]
    assert result.pearson == printed("49.712")
    assert (table.loc[["location", "dispersion", "total"], "pvalue"] < 0.0005).all()
    assert table.loc["skewness", "pvalue"] == pytest.approx(0.45, abs=0.015)


def test_lemonade():
    result = example("lemonade")
    assert (result.page.L, result.page.mean, result.page.variance) == (445, 450, 250)
    assert result.statistic == pytest.approx(-0.3163, abs=1e-4)
    assert umbrella(result)["z"] == printed("2.2984")
    total = result.components.loc["total"]
    assert (total["statistic"], total["df"]) == (pytest.approx(32.8), 16)
    assert umbrella(result)["statistic"] / total["statistic"] == printed("0.16")
    assert result.table.to_numpy().tolist() == [
        [1, 0, 4, 2, 3], [1, 3, 2, 1, 3], [3, 7, 0, 0, 0], [3, 0, 3, 1, 3], [2, 0, 1, 6, 1]
    ]  # fmt: skip


def test_lemonade_permutation_p_values():
    assert example("lemonade", method="exact", alternative="increasing").pvalue == printed("0.63")
    # The paper prints 0.55.
    assert example("lemonade", "rank ~ product | taster", method="exact").pvalue == printed(
        "0.05544"
    )


def test_lancaster_components_of_the_lemonade_table():
    result = example("lemonade", order=4, degree=4)
    g = np.linalg.qr(np.vander(np.arange(5.0), increasing=True))[0][:, 1:] * np.sqrt(5)
    g *= np.sign(g[-1])
    u = g.T @ result.table.to_numpy() @ g / np.sqrt(50) * np.sqrt(4 / 5)
    np.testing.assert_allclose(result.trends["z"], u.T.ravel(), atol=1e-12)


def test_dried_egg():
    result = example("dried_egg", alternative="increasing")
    assert (result.page.L, result.page.mean, result.page.variance) == (988, 825, 687.5)
    assert (result.statistic, result.pvalue) == (printed("6.22"), printed("0.000"))
    assert result.table.to_numpy().T.tolist() == [
        [6, 4, 3, 0, 2, 0, 0, 0, 0, 0],
        [0, 2, 2, 5, 2, 2, 2, 0, 0, 0],
        [0, 0, 1, 1, 1, 3, 3, 4, 2, 0],
        [0, 0, 0, 0, 1, 1, 1, 2, 4, 6],
    ]


def test_daniel():
    result = example("daniel", alternative="increasing")
    variants = result.tie_variants
    assert result.page.L == 148.5
    assert variants.loc["daniel"].tolist() == [printed("0.919"), printed("0.18")]
    assert variants.loc["statxact", "statistic"] == printed("1.125")
    assert variants.loc["pirie"].tolist() == [printed("1.248"), printed("0.11")]
    assert variants.loc["cmh", "statistic"] == pytest.approx(result.statistic**2)
    # The paper prints 0.14.
    assert variants.loc["permutation", "pvalue"] == printed("0.12967")


def test_tied_lemonade():
    result = example("lemonade_ties", alternative="increasing")
    assert result.groups["rank_sum"].tolist() == [14, 11.5, 7.5, 17]
    assert (result.statistic, result.pvalue) == (printed("0.41"), printed("0.34"))
    assert umbrella(result)[["z", "pvalue_greater"]].tolist() == [printed("2.19"), printed("0.01")]
    friedman = result.components.loc["location"]
    assert (friedman["statistic"], friedman["pvalue"]) == (printed("6.47"), printed("0.09"))


def test_umbrella_formula_with_ties():
    """With b t^2 in kappa^2, where the paper has b k t."""
    b, t, j = 5, 4, np.arange(1, 5)
    ranks = sr.datasets.load("lemonade_ties")["rank"]
    assert ranks.value_counts().sort_index().tolist() == [3, 2, 6, 4, 5]
    kappa = np.sqrt(180 * (t - 1) / (b * t**2 * ranks.var(ddof=0) * (t**2 - 1) * (t**2 - 4)))
    u = kappa * (b * t * (t + 2) * (t + 1) ** 2 / 12 + j * (j - t - 1) @ [14, 11.5, 7.5, 17])
    assert umbrella(example("lemonade_ties"))["z"] == pytest.approx(u)


def test_milk():
    result = example("milk", alternative="decreasing")
    assert (result.statistic, result.pvalue) == (printed("-2.310"), printed("0.01"))
    (q,) = result.components.itertuples()
    assert (q.test, q.statistic, q.pvalue) == ("Cochran's Q", printed("8.053"), printed("0.045"))
    assert umbrella(result)["z"] == printed("0.40")
    assert umbrella(result)["pvalue_greater"] == pytest.approx(0.34, abs=0.01)


@pytest.mark.parametrize(
    ("linear", "quadratic"),
    [
        ([-1, 0, 1], [1, -2, 1]),
        ([-3, -1, 1, 3], [1, -1, -1, 1]),
        ([-2, -1, 0, 1, 2], [2, -1, -2, -1, 2]),  # The paper has 1 for the second -1.
        ([-5, -3, -1, 1, 3, 5], [5, -1, -4, -4, -1, 5]),
    ],
)
def test_trend_coefficients(linear, quadratic):
    expected = np.array([linear, quadratic])
    expected = expected / expected.std(axis=1, keepdims=True)
    np.testing.assert_allclose(on_ranks(len(linear), 2), expected, atol=1e-14)


def test_second_polynomials():
    """With (K^2 - 1) / 12 for the printed / 2, and a minus before mu_3^2 / mu_2."""
    k, j = 7, np.arange(1, 8)
    g2 = ((j - (k + 1) / 2) ** 2 - (k**2 - 1) / 12) * np.sqrt(180 / ((k**2 - 1) * (k**2 - 4)))
    np.testing.assert_allclose(on_ranks(k, 2)[1], g2, atol=1e-14)
    p = np.array([20, 27, 34, 19, 9]) / 109
    x = j[:5] - j[:5] @ p
    m2, m3, m4 = (x**r @ p for r in (2, 3, 4))
    g2 = (x**2 - m3 * x / m2 - m2) / np.sqrt(m4 - m3**2 / m2 - m2**2)
    np.testing.assert_allclose(orthonormal(j[:5] * 1.0, p, 2)[1], g2)


def test_every_example_has_its_source_and_a_formula_that_runs():
    assert len(sr.datasets.names()) == 8
    for name in sr.datasets.names():
        assert "Rayner" in sr.datasets.load(name).attrs["source"]
        assert 0 < example(name).pvalue < 1
    with pytest.raises(sr.SmoothRankError, match="Did you mean 'lemonade'"):
        sr.datasets.load("lemonad")
