"""Power, against plain simulation with other code and against exact sums."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank._engine import batch
from smoothrank._many.power import scenario

from ..designs import notes_of, words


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
    assert "smallest n" in str(found.summary())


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


def test_signed_ranks_against_scipy():
    differences = np.random.default_rng(1).normal(0.5, np.sqrt(2), (20_000, 40))
    expected = np.mean(stats.wilcoxon(differences, axis=1, method="approx").pvalue <= 0.05)
    found = sr.power([0, 0.5], n=40, blocks=True, scores="signed-ranks", rng=0)
    assert found.power == pytest.approx(expected, abs=0.018)
    assert found.test == "Wilcoxon signed-rank" and found.test in repr(found)
    assert sr.power([0, 0.5], target=0.8, blocks=True, scores="signed-ranks", rng=0).n in range(
        66, 72
    )


@pytest.mark.parametrize(
    ("scores", "blocks"), [("quade", True), ("normal", True), ("normal", False)]
)
def test_other_scores_are_those_of_a_fit(scores, blocks):
    found = sr.power([0, 0.4, 1], n=12, blocks=blocks, scores=scores, rng=0)
    simulation, formula = found._plan.simulation, "y ~ g | b" if blocks else "y ~ g"
    y = simulation.scenario.draw(np.random.default_rng(0), 12, 1).reshape(-1, 1)
    fitted = sr.fit(
        formula, {"y": y[:, 0], "g": np.arange(36) // 12, "b": np.arange(36) % 12}, scores=scores
    )
    assert batch.run(simulation.scenario.design(12), y).pvalue[0] == pytest.approx(fitted.pvalue)
    assert found.test == fitted.test


def test_allocation():
    rng, shares = np.random.default_rng(1), [[0.6, 0.3, 0.1], [0.2, 0.3, 0.5]]
    samples = rng.choice(3, (20_000, 24), p=shares[0]), rng.choice(3, (20_000, 8), p=shares[1])
    expected = np.mean(stats.kruskal(*samples, axis=1).pvalue <= 0.05)
    found = sr.power(probabilities=shares, n=8, allocation=[3, 1], rng=0)
    assert found.power == pytest.approx(expected, abs=0.018)
    assert "groups of 24 and 8" in words(found) and "n = 8 times 3:1" in repr(found)
    pilot = (
        sr.SmoothRank.from_table([[6, 3, 1], [4, 6, 10]]).fit().power(n=8, allocation=[3, 1], rng=0)
    )
    assert pilot.power == pytest.approx(expected, abs=0.018) and "equal-groups" not in notes_of(
        pilot
    )


def normal_power(shift, m, n, side):
    z = (stats.norm.cdf(shift / np.sqrt(2)) - 0.5) * np.sqrt(12 * m * n / (m + n + 1))
    return stats.norm.sf(stats.norm.isf(0.05 / side) - z)


@pytest.mark.parametrize(
    ("side", "options"), [(2, {}), (1, {"ordered": True, "alternative": "greater"})]
)
def test_a_large_search_takes_few_simulations(side, options, monkeypatch):
    drawn, run = [], batch.run
    monkeypatch.setattr(batch, "run", lambda design, y: drawn.append(y.size) or run(design, y))
    found = sr.power([0, 0.2], target=0.8, allocation=[2, 1], n_simulations=2000, rng=0, **options)
    assert normal_power(0.2, 2 * found.n, found.n, side) == pytest.approx(0.8, abs=3 * found.se)
    assert 0.8 <= found.power < 0.803 and sum(drawn) < 2.5 * 2000 * 3 * found.n


def test_a_huge_study_is_scaled_up():
    found = sr.power([0, 0.02], n=50_000, n_simulations=1500, rng=0)
    assert found.power == pytest.approx(normal_power(0.02, 50_000, 50_000, 2), abs=3 * found.se)
    rated = sr.power(probabilities=[[0.5, 0.5], [0.49, 0.51]], n=30_000, n_simulations=1500, rng=0)
    assert rated.power == pytest.approx(
        stats.norm.sf(1.96 - 0.01 * np.sqrt(60_000)), abs=3 * rated.se
    )
    rare = sr.power(probabilities=[[0.999, 0.001], [0.996, 0.004]], n=4100, n_simulations=5, rng=0)
    assert "scaled-up" in notes_of(rated) and "scaled-up" not in notes_of(rare)


@pytest.mark.parametrize("shift", [0.9, 1.6, 3])
@pytest.mark.parametrize("blocks", [False, True])
def test_a_small_answer_is_bracketed_from_either_side(shift, blocks, monkeypatch):
    options = {"blocks": blocks, "n_simulations": 300, "rng": 0}
    for factor in 0.3, 3:
        monkeypatch.setattr(
            scenario, "_rate", lambda unit, means, sizes, f=factor: f * sizes @ means**2
        )
        n = sr.power([0, shift], target=0.8, **options).n
        below, at = (sr.power([0, shift], n=x, **options).power for x in (n - 1, n))
        assert below < 0.8 <= at


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scores": "signed-ranks"}, "blocks=True"),
        ({"scores": "signed-ranks", "blocks": True}, "two treatments"),
        ({"scores": "aligned"}, "cannot be planned from effects"),
        ({"scores": "rank"}, "not known"),
        ({"allocation": [2, 1]}, "2 numbers for 3"),
        ({"allocation": [1.5, 1, 1]}, "whole number"),
        ({"allocation": [2, 1, 1], "blocks": True}, "independent groups"),
        ({"block": True}, "Did you mean 'blocks'"),
        ({"paired": True}, "blocks=True and scores="),
    ],
)
def test_mistaken_plans(options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        sr.power([0, 1, 2], n=5, **options)
