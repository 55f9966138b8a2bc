"""One sample against given proportions."""

import itertools

import numpy as np
import pytest
from scipy import stats

import smoothrank as sr

from ..designs import findings_of, words

COUNTS = np.array([7, 2, 0, 5])
DATA = {"y": [1, 2, 3, 4], "n": COUNTS}


def fit(formula="y ~ 1", **options):
    return sr.fit(formula, DATA, freq_weights="n", **options)


@pytest.mark.parametrize("expected", [[9, 3, 3, 1], [0.1, 0.2, 0.3, 0.4], np.sqrt([2, 3, 5, 7])])
def test_components_and_the_multinomial_law(expected):
    p, result = np.divide(expected, sum(expected)), fit(expected=expected)
    # Polynomials that are orthonormal under p.
    q, r = np.linalg.qr(np.vander([1, 2, 3, 4], increasing=True) * np.sqrt(p)[:, None])
    polynomials = (q * np.sign(np.diag(r)) / np.sqrt(p)[:, None])[:, 1:]
    np.testing.assert_allclose(result.contributions.iloc[0], COUNTS @ polynomials / np.sqrt(14))
    assert result.pearson == pytest.approx(stats.chisquare(COUNTS, 14 * p).statistic)
    tables = np.array(
        [(*x, 14 - sum(x)) for x in itertools.product(range(15), repeat=3) if sum(x) <= 14]
    )
    chances = stats.multinomial.pmf(tables, 14, p / p.sum())
    extreme = {
        "location": np.abs(tables @ polynomials[:, 0]) >= abs(COUNTS @ polynomials[:, 0]) - 1e-7,
        "total": ((tables - 14 * p) ** 2 / (14 * p)).sum(axis=1) >= result.pearson - 1e-7,
    }
    for method in "exact", "montecarlo":
        found = fit(expected=expected, method=method, rng=0).components
        for name, tail in extreme.items():
            room = 1e-9 if found.loc[name, "method"] == "exact" else 0.015
            assert found.loc[name, "pvalue"] == pytest.approx(chances[tail].sum(), abs=room)
    assert f"1 7 {14 * p[0]:.2f}" in words(result)


def test_other_ways_to_write_it():
    plain = fit(expected=[9, 3, 3, 1])
    assert fit(expected={4: 1, "1": 9, 2.0: 3, 3: 3}).pvalue == plain.pvalue
    assert fit("-y ~ 1", expected=[9, 3, 3, 1]).pvalue == pytest.approx(plain.pvalue)
    assert fit("C(y) ~ 1", expected=[9, 3, 3, 1]).statistic == pytest.approx(plain.pearson)
    assert fit(expected=[5] * 4).components["statistic"].equals(fit().components["statistic"])
    assert "differ from the expected shares" in findings_of(plain)["not-uniform"]
    assert "highest for 4, and lowest for 3" in findings_of(plain)["extremes"]
    np.testing.assert_allclose(
        [x[0, 1] for x in plain.plot().collections[0].get_segments()],
        np.array([9, 3, 3, 1]) * 14 / 16,
    )


@pytest.mark.parametrize(
    ("right", "said"), [(15, "is significantly higher"), (14, "is not significantly higher")]
)
def test_the_triangle_test_in_words(right, said):
    options = {"expected": [2, 1], "method": "exact", "alternative": "greater"}
    result = sr.fit("right ~ 1", {"right": np.arange(30) < right}, **options)
    assert f"right = 1, {right} of 30, {said} than the expected 0.333" in result.findings[0]
    assert "the binomial test" in words(result) and "increasing" in words(result)


def test_a_large_count():
    result = sr.fit(
        "y ~ 1",
        {"y": [0, 1]},
        freq_weights=[66_500, 33_700],
        expected=[2, 1],
        method="exact",
        alternative="greater",
    )
    assert result.pvalue == pytest.approx(stats.binom.sf(33_699, 100_200, 1 / 3))


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ 1", {"expected": [1, 2]}, "2 numbers.*are 1, 2, 3, 4"),
        ("y ~ 1", {"expected": {1: 1, 2: 1, 3: 1, 5: 1}}, "levels="),
        *(
            ("y ~ 1", {"expected": x}, "positive number")
            for x in ([1, 0, 1, 1], "abc", 0.5, [1, np.nan, 1, 1])
        ),
        ("y ~ 1", {"expected": [1, 1, 1, 1e-30]}, "too small"),
        ("y ~ 1", {"alternative": "greater"}, "only if there are two categories"),
        ("Pair(y, 2) ~ 1", {"expected": [1, 1]}, "Write 'y ~ 1'"),
    ],
)
def test_mistakes(formula, options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        fit(formula, **options)
