"""Power, against plain simulation with other code and against exact sums."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr


def test_the_sign_test_has_its_binomial_power():
    wins = np.arange(26)
    rejected = stats.chi2.sf((2 * wins - 25) ** 2 / 25, 1) <= 0.05
    expected = stats.binom.pmf(wins, 25, stats.norm.cdf(0.7 / 2**0.5))[rejected].sum()
    found = sr.power([0, 0.7], n=25, blocks=True, n_simulations=40_000, rng=0)
    assert found.power == pytest.approx(expected, abs=4 * found.se)
    assert found.se == pytest.approx(np.sqrt(expected * (1 - expected) / 40_000), rel=0.05)


def test_ratings_have_the_power_of_all_their_tables():
    p, n, expected = [0.2, 0.6], 15, 0.0
    for a, b in itertools.product(range(n + 1), repeat=2):
        if 0 < a + b < 2 * n and stats.kruskal(np.arange(n) < a, np.arange(n) < b).pvalue <= 0.05:
            expected += stats.binom.pmf([a, b], n, p).prod()
    found = sr.power(probabilities=[[0.8, 0.2], [0.4, 0.6]], n=n, n_simulations=40_000, rng=0)
    assert found.power == pytest.approx(expected, abs=4 * found.se)


@pytest.mark.parametrize(
    "asked",
    [
        {"shifts": [0, 0.5, 1]},
        {"shifts": [0, 1, 0.2], "blocks": True, "ordered": True, "alternative": "peak"},
        {
            "probabilities": [[0.2, 0.3, 0.5], [0.5, 0.3, 0.2]],
            "ordered": True,
            "alternative": "less",
        },
    ],
)
def test_the_least_n(asked):
    found = sr.power(**asked, target=0.8, n_simulations=2000, rng=1)
    at = [
        sr.power(**asked, n=found.n - k, n_simulations=2000, rng=1, workers=2).power for k in (0, 1)
    ]
    assert at[0] == found.power >= 0.8 > at[1]
    assert f"n = {found.n}" in found.plot().get_legend().get_texts()[0].get_text()
    assert "least n" in str(found.summary())


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ g", {}),
        ("y ~ C(g, ordered) | b", {"alternative": "increasing"}),
        ("y ~ g | b", {"scores": "quade"}),
        ("y ~ g | b", {"scores": "values"}),
        ("Pair(y, 0.5) ~ 1", {}),
    ],
)
def test_a_pilot_equals_fits_of_its_resamples(formula, options):
    rng = np.random.default_rng(3)
    pilot = pd.DataFrame(itertools.product(range(12), range(3)), columns=["b", "g"])
    pilot = pilot.assign(y=np.round(0.4 * pilot["g"] + 0.3 + rng.normal(size=36), 1)).drop([4, 9])
    units = list(pilot.groupby("b").indices.values())

    def resampled():
        if "|" in formula:
            drawn = [units[i] for i in rng.integers(12, size=14)]
            return pilot.iloc[np.concatenate(drawn)].assign(
                b=np.repeat(range(14), list(map(len, drawn)))
            )
        return (pilot if "Pair" in formula else pilot.groupby("g")).sample(
            14, replace=True, random_state=rng
        )

    expected = np.mean([sr.fit(formula, resampled(), **options).pvalue <= 0.05 for _ in range(300)])
    found = sr.fit(formula, pilot, **options).power(n=14, rng=0)
    assert found.power == pytest.approx(
        expected, abs=3.5 * np.sqrt(found.power * (1 - found.power) / 300)
    )
    assert "optimistic" in found.notes[0] and "optimistic" in repr(found)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"shifts": [1, 1, 1], "target": 0.8}, "no effect"),
        ({"shifts": [0, 1, 0], "target": 0.8, "ordered": True}, "no effect"),
        (
            {"shifts": [0, 1], "target": 0.8, "ordered": True, "alternative": "decreasing"},
            "no effect",
        ),
        ({"probabilities": [[0.5, 0, 0.5], [0, 1, 0]], "target": 0.8}, "no effect"),
        ({"shifts": [0, 1e-4], "target": 0.8}, "too small"),
        ({"shifts": [0, 1], "n": 10**5}, "the limit"),
        ({"shifts": [0, 1]}, "either n"),
        ({"shifts": [0, 1], "n": 5, "target": 0.8}, "either n"),
        ({"n": 5}, "either shifts"),
        ({"shifts": [1], "n": 5}, "two or more"),
        ({"shifts": [0, 1], "target": 80}, "between 0 and 1"),
        ({"shifts": [0, 1], "n": 5, "alternative": "greater"}, "ordered=True"),
        ({"probabilities": [[3, 4], [5, 2]], "n": 5}, "add up"),
    ],
)
def test_refusals(asked, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        sr.power(**asked)


def test_a_long_run_shows_the_bar(capsys):
    sr.power([0, 1], n=10, progress=True)
    assert "simulating" in capsys.readouterr().err
