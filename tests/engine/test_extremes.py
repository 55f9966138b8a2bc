"""Huge counts, high orders, many treatments and awkward scales."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank._design import sorting
from smoothrank._engine import layout
from smoothrank._engine.scores.polynomials import on_ranks, orthonormal

from .. import brute_force
from ..designs import assert_same_numbers, blocks_frame


@pytest.mark.parametrize("size", [10**9, 10**13])
def test_counts_in_the_billions(size):
    root = int(size**0.5)
    table = [[size + root, 2 * size, size - root], [size, 2 * size + root, size]]
    columns, n = np.sum(table, axis=0).tolist(), int(np.sum(table))
    ranks = [Fraction(2 * sum(columns[:j]) + c - n, 2) for j, c in enumerate(columns)]
    between = sum(sum(map(Fraction.__mul__, ranks, row)) ** 2 / sum(row) for row in table)
    expected = (n - 1) * between / sum(r * r * c for r, c in zip(ranks, columns, strict=True))
    result = sr.SmoothRank.from_table(table).fit()
    assert result.nobs == n
    assert result.statistic == pytest.approx(float(expected), rel=1e-7)
    assert result.pearson == pytest.approx(
        stats.chi2_contingency(np.array(table, float)).statistic, rel=1e-6
    )
    assert result.groups["median"].tolist() == [1, 1]
    assert str(n) in result.summary().as_text()


def test_huge_strata():
    data = pd.DataFrame(
        {"y": [1, 2, 3] * 4, "g": np.repeat([0, 1, 0, 1], 3), "b": np.repeat([0, 1], 6)}
    )
    counts = np.array([5, 3, 2, 4, 4, 2, 1, 2, 3, 3, 2, 2])
    small, large = (
        sr.fit("y ~ g | b", data, freq_weights=counts * m, scores="values") for m in (10**6, 10**10)
    )
    np.testing.assert_allclose(
        large.components["statistic"], small.components["statistic"] * 1e4, rtol=1e-6
    )


@pytest.mark.parametrize("k", [51, 300, 2500])
def test_polynomials_stay_orthonormal_at_high_degree(k):
    weights = np.random.default_rng(k).integers(1, 1000, k)
    basis = orthonormal(np.sqrt(np.arange(k)), weights, 50)
    np.testing.assert_allclose(basis * weights @ basis.T / weights.sum(), np.eye(50), atol=1e-10)
    np.testing.assert_allclose(on_ranks(k, 50) @ on_ranks(k, 50).T / k, np.eye(50), atol=1e-10)


def test_all_orders_of_untied_data_add_up_to_the_constant():
    data = {"y": np.random.default_rng(0).permutation(40), "g": np.arange(40) % 4}
    table = sr.fit("y ~ g", data, order=50).components
    assert list(table.index[3:5]) == ["kurtosis", "order 5"]
    assert (len(table), table["statistic"].sum()) == (39, pytest.approx(3 * 39))


def test_many_treatments():
    rng = np.random.default_rng(0)
    y, g = rng.normal(size=(3, 2000)), np.arange(2000)
    one_way = sr.fit("y ~ g", {"y": y.ravel(), "g": np.tile(g, 3)})
    assert one_way.statistic == pytest.approx(stats.kruskal(*y.T).statistic)
    ratings = rng.integers(1, 10, (8, 300))
    blocks = sr.fit("y ~ g | b", blocks_frame(ratings))
    assert blocks.statistic == pytest.approx(stats.friedmanchisquare(*ratings.T).statistic)
    assert sr.fit("y ~ g | b", blocks_frame(ratings).iloc[1:]).df == 299


@pytest.mark.parametrize(
    "change", [lambda y, b: y * 1e-200, lambda y, b: y * 1e300, lambda y, b: y + 2**60]
)
def test_values_of_any_size_are_scores(change):
    data = blocks_frame(np.random.default_rng(2).integers(0, 5, (15, 3)))
    moved = data.assign(y=change(data.y, data.b))
    assert_same_numbers(*(sr.fit("y ~ g | b", frame, scores="values") for frame in (data, moved)))


def test_a_large_block_effect_does_not_reduce_the_precision_of_the_mean_score():
    data = blocks_frame(np.random.default_rng(2).integers(0, 5, (15, 3)))
    moved = data.assign(y=data.y + data.b * 10**12)
    first, second = (
        sr.fit("y ~ g | b", frame, scores="values").statistic for frame in (data, moved)
    )
    assert second == pytest.approx(first, rel=1e-12)


@pytest.mark.parametrize("scores", ["ranks", "normal", "values"])
def test_the_paths_for_many_blocks_agree_with_the_plain_method(scores, monkeypatch):
    monkeypatch.setattr(layout, "_PART", 16)
    data = blocks_frame(np.random.default_rng(0).integers(0, 5, (90, 4))).sample(
        frac=0.8, random_state=0
    )
    expected = brute_force.statistics(data, data["g"].to_numpy()[None], scores)
    for key, row in brute_force.reported(
        sr.fit("y ~ C(g, ordered) | b", data, scores=scores)
    ).items():
        assert row["z" if key[1] else "statistic"] == pytest.approx(expected[key][1][0]), key


@pytest.mark.parametrize(
    "change",
    [np.exp, lambda x: x + 1e9, lambda x: x * 1e300, lambda x: x * 1e-300, lambda x: x.round(5)],
)
def test_the_sort_for_large_columns_is_exact(change):
    values = np.append(
        change(np.random.default_rng(0).normal(size=120_000)), [0.0, -0.0, -np.inf, np.inf, -1e-60]
    )
    order, ordered = sorting.argsort(values)
    np.testing.assert_array_equal(ordered, np.sort(values))
    np.testing.assert_array_equal(values[order], ordered)
    assert len(np.unique(order)) == len(values)


@pytest.mark.parametrize("digits", [0, 1, 4, 15])
def test_large_one_way_data(digits):
    rng = np.random.default_rng(0)
    y, g = rng.normal(size=150_000).round(digits), rng.integers(0, 200, 150_000)
    expected = stats.kruskal(*(y[g == level] for level in range(200))).statistic
    assert sr.fit("y ~ g", {"y": y, "g": g}).statistic == pytest.approx(expected, rel=1e-9)
