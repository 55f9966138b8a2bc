import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank._engine.null.montecarlo import chooser, contingency, hypergeometric, lookup
from smoothrank._report import progress

from ..designs import FAMILIES, blocks_frame, example, formula, random_design

N = 20_000


def force(monkeypatch, sampler):
    """Make one sampler the cheapest for every pattern."""
    if sampler in ("counts", "picks"):
        monkeypatch.setattr(lookup, "cost", lambda *arguments: 1e-9)
        monkeypatch.setattr(lookup, "least_cost", lambda n: 0)
        monkeypatch.setattr(lookup, "_PICKING" if sampler == "counts" else "_COUNTING", 1e12)
    else:
        monkeypatch.setattr(chooser, "_LISTED_PATTERNS", 0)
        cost = 1e-9 if sampler == "tables" else 1e9
        monkeypatch.setattr(contingency, "cost", lambda patterns: np.full(len(patterns), cost))


def all_pvalues(result):
    trends = result.trends[["pvalue", "pvalue_greater", "pvalue_less"]].to_numpy().ravel()
    return np.r_[result.components["pvalue"], trends[~np.isnan(trends)]]


@pytest.mark.parametrize("sampler", ["counts", "picks", "tables", "products"])
@pytest.mark.parametrize("family", FAMILIES)
def test_each_sampler_against_the_exact_distribution(sampler, family, monkeypatch):
    force(monkeypatch, sampler)
    for seed, scores in enumerate(["ranks", "ranks", "values", "normal"]):
        data = random_design(family, seed, small=True)
        exact = all_pvalues(sr.fit(formula(family), data, scores=scores, method="exact"))
        sampled = sr.fit(
            formula(family), data, scores=scores, method="montecarlo", n_resamples=N, rng=seed
        )
        error = np.sqrt(exact * (1 - exact).clip(0) / N)
        assert (np.abs(all_pvalues(sampled) - exact) <= 4.5 * error + 2 / N).all()


def test_a_common_pattern_is_drawn_by_its_counts():
    data = blocks_frame(np.random.default_rng(0).integers(0, 3, (3000, 3)))
    exact = sr.fit("y ~ C(g, ordered) | b", data, method="exact", n_resamples=1)
    sampled = sr.fit("y ~ C(g, ordered) | b", data, method="montecarlo", n_resamples=N, rng=0)
    assert sampled.pvalue == pytest.approx(exact.pvalue, abs=0.015)


@pytest.mark.parametrize("blocks", [3, 327, 328, 140_000])
@pytest.mark.parametrize("unit", [0.5, np.pi])
def test_picked_sums_neither_overflow_nor_lose_a_block(blocks, unit):
    # The first column counts the blocks. With 328 blocks, its sum is too large for 16 bits.
    table = unit * np.array([[100, 1, 0], [100, 0, 1]])
    sums = lookup.Picks(blocks, table).draw(450, np.random.default_rng(0)) / unit
    np.testing.assert_allclose(sums[:, 0], 100 * blocks)
    np.testing.assert_allclose(sums[:, 1] + sums[:, 2], blocks)
    assert sums[:, 1].var() == pytest.approx(blocks / 4, rel=0.25)


def test_a_table_of_rank_counts_has_the_monte_carlo_p_values_of_its_blocks():
    data = blocks_frame(np.random.default_rng(1).random((25, 4)))
    table = pd.crosstab(data["g"], data.groupby("b")["y"].rank()).to_numpy()
    exact = sr.fit("y ~ g | b", data, method="exact", n_resamples=1).pvalue
    model = sr.SmoothRank.from_table(table, blocks=True)
    sampled = model.fit(method="montecarlo", n_resamples=N, rng=0).pvalue
    assert sampled == pytest.approx(exact, abs=4 * np.sqrt(exact * (1 - exact) / N))


def test_thousands_of_blocks_with_patterns_of_their_own():
    rng = np.random.default_rng(0)
    n = 90_000
    data = {"y": rng.normal(size=n), "g": rng.integers(0, 4, n), "b": np.arange(n) // 15}
    sampled = sr.fit("y ~ g | b", data, method="montecarlo", n_resamples=400, rng=0).components
    np.testing.assert_allclose(
        sampled["pvalue"], sr.fit("y ~ g | b", data).components["pvalue"], atol=0.1
    )


@pytest.mark.parametrize("route", [hypergeometric._by_ratio, hypergeometric._by_thinning])
@pytest.mark.parametrize(
    ("good", "bad", "sample"),
    [
        (7, 12, 9),
        (1250, 3750, 1000),
        (3, 5000, 400),
        (5000, 3, 4600),
        (90, 10, 95),
        (1, 200, 1),
        (50, 50, 2),
    ],
)
def test_hypergeometric_draws_have_the_right_distribution(route, good, bad, sample):
    n = 200_000
    drawn = route(*(np.full(n, x) for x in (good, bad, sample)), np.random.default_rng(0))
    support = np.arange(min(good, sample) + 1)
    empirical_cdf = np.cumsum(np.bincount(drawn, minlength=len(support))) / n
    assert np.abs(
        empirical_cdf - stats.hypergeom(good + bad, good, sample).cdf(support)
    ).max() < 1.8 / np.sqrt(n)


@pytest.mark.parametrize("route", [hypergeometric._by_ratio, hypergeometric._by_thinning])
def test_hypergeometric_draws_with_no_choice(route):
    cases = np.array([[0, 0, 0], [0, 9, 4], [9, 0, 4], [5, 6, 0], [5, 6, 11], [1, 0, 1]] * 50).T
    assert route(*cases, np.random.default_rng(0)).tolist() == [0, 0, 4, 0, 5, 1] * 50


def test_weights_in_the_billions_are_not_expanded():
    table = np.array([[4, 2, 1], [4, 2, 1]]) * 10**10 + [[200_000, 0, 0], [0, 0, 100_000]]
    model = sr.SmoothRank.from_table(table)
    sampled = model.fit(method="montecarlo", n_resamples=N, rng=0).components["pvalue"]
    np.testing.assert_allclose(sampled, model.fit().components["pvalue"], atol=0.015)


def test_a_wide_count_table_is_resampled_through_sparse_features():
    rng = np.random.default_rng(0)
    data = {"y": rng.integers(0, 150, 3000), "g": rng.integers(0, 2, 3000)}
    sampled = sr.fit("y ~ g", data, method="montecarlo", n_resamples=3000, rng=0).components
    np.testing.assert_allclose(
        sampled["pvalue"], sr.fit("y ~ g", data).components["pvalue"], atol=0.05
    )


def test_the_p_value_counts_the_observed_data_and_has_a_standard_error():
    result = example("dried_egg", method="montecarlo", n_resamples=199, rng=0)
    assert result.pvalue == 1 / 200
    table = result.components
    np.testing.assert_allclose(
        table["pvalue_se"], np.sqrt(table["pvalue"] * (1 - table["pvalue"]) / 199)
    )


def test_a_seed_repeats_it_whatever_the_order_of_the_rows():
    data = random_design("general", 1)
    options = {"method": "montecarlo", "n_resamples": 500}
    first = sr.fit(formula("general"), data, **options)
    seed = int(first.notes[-1].split("rng=")[1].split()[0])
    assert f"rng={seed}" in first.summary().as_text()
    shuffled = data.iloc[::-1].assign(b=lambda d: d.b.astype(str))
    for rng in (seed, np.random.default_rng(seed)):
        pd.testing.assert_frame_equal(
            sr.fit(formula("general"), shuffled, rng=rng, **options).trends, first.trends
        )
    assert not sr.fit(formula("general"), data, rng=seed + 1, **options).trends.equals(first.trends)


@pytest.mark.parametrize(
    "rng", [np.random.RandomState(0), np.random.Generator(np.random.MT19937(0))]
)
def test_other_generators(rng):
    assert example("employees", method="montecarlo", rng=rng).pvalue == pytest.approx(
        0.0106, abs=0.004
    )


def test_memory_does_not_grow_with_the_resamples():
    def peak(n):
        tracemalloc.start()
        example("employees", method="montecarlo", n_resamples=n, rng=0)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(3_000_000) < 1.2 * peak(300_000)


@pytest.mark.parametrize(
    ("option", "terminal", "delay", "shown"),
    [
        (True, False, 1e9, True),
        (False, True, 0, False),
        (None, True, 0, True),
        (None, True, 1e9, False),
        (None, False, 0, False),
    ],
)
def test_when_the_bar_shows(option, terminal, delay, shown, capsys, monkeypatch):
    monkeypatch.setattr(progress, "_DELAY", delay)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    example("employees", method="montecarlo", progress=option)
    assert ("resampling" in capsys.readouterr().err) == shown


def test_an_interrupt_passes_straight_through(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(chooser.Counter, "add", interrupt)
    with pytest.raises(KeyboardInterrupt):
        example("employees", method="montecarlo", n_resamples=10**9)


def test_the_resampling_limit_comes_before_the_fit(monkeypatch):
    monkeypatch.setattr("smoothrank._fit.run.build_partition", pytest.fail)
    data = {"y": np.arange(60_000), "g": np.arange(60_000) % 1000}
    with pytest.raises(sr.LimitError, match="Each resample"):
        sr.fit("y ~ g", data, freq_weights=[1000] * 60_000, method="montecarlo")
