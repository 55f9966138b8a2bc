import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.stats.contingency import odds_ratio

import smoothrank as sr
from smoothrank._engine.order_statistics import Sample, kth_sum

from ..designs import example, seeds

groups, table = sr.SmoothRank.from_groups, sr.SmoothRank.from_table


def numbers(result, *arguments, **options):
    return result.estimates(*arguments, **options)[["estimate", "lower", "upper"]].iloc[0].tolist()


def test_two_groups():
    b, a = [3, 5, 6, 8, 9, 11], [7, 10, 12, 13, 15, 18]
    result = groups([b, a]).fit()
    share, se = 32 / 36, (32 / 36 - 0.5) / stats.brunnermunzel(b, a).statistic
    reach = stats.norm.isf(0.025) * se / share / (1 - share)
    assert numbers(result) == pytest.approx(
        [share, *stats.logistic.cdf(np.log(8) + np.array([-reach, reach]))]
    )
    assert numbers(result, "shift") == [5.5, 1, 10]
    assert numbers(result, "shift", pairs=[(1, 2)]) == [-5.5, -10, -1]


@given(seeds)
def test_the_kth_sum_is_that_of_the_sorted_sums(seed):
    rng = np.random.default_rng(seed)
    x, y = (np.round(rng.standard_cauchy(rng.integers(1, 300)), rng.integers(4)) for _ in range(2))
    every = np.sort(np.add.outer(x, y), axis=None)
    samples = [Sample(*np.unique(v, return_counts=True)) for v in (x, y)]
    for k in (1, len(every), int(rng.integers(len(every))) + 1):
        assert kth_sum(*samples, k) == pytest.approx(every[k - 1], abs=1e-9)


@given(
    st.lists(st.integers(0, 9), min_size=4, max_size=9), st.booleans(), st.sampled_from([0.1, 0.3])
)
def test_the_shifts_interval_holds_the_shifts_that_the_exact_test_keeps(values, paired, alpha):
    y = np.array([*values, 10])
    if paired:
        every = [(u + v) / 2 for u, v in itertools.combinations_with_replacement(y, 2)]
        deals = np.array(list(itertools.product([0, 1], repeat=len(y))))
    else:
        every = np.subtract.outer(y[3:], y[:3]).ravel()
        deals = np.array(
            [1 - np.isin(range(len(y)), c) for c in itertools.combinations(range(len(y)), 3)]
        )

    def kept(shift):
        later = y > shift if paired else np.arange(len(y)) >= 3
        ranks = stats.rankdata(np.abs(y - shift) if paired else y - shift * later)
        return (
            min(np.mean(deals @ ranks >= later @ ranks), np.mean(deals @ ranks <= later @ ranks))
            > alpha / 2 + 1e-9
        )

    inside = [shift for shift in np.arange(-11.25, 11.5, 0.5) if kept(shift)] or [np.median(every)]
    data = y * 0.1 + 3.3
    result = (
        sr.fit("Pair(y, 3.3) ~ 1", {"y": data}) if paired else groups([data[:3], data[3:]]).fit()
    )
    found = np.array(numbers(result, "shift", alpha=alpha)) * 10
    assert found[0] == pytest.approx(np.median(every), abs=1e-9)
    assert np.clip(found[1:], -11.5, 11.5) == pytest.approx([inside[0], inside[-1]], abs=0.2501)


def test_large_samples_and_huge_counts():
    rng = np.random.default_rng(0)
    b, a = rng.normal(size=(2, 700))
    every = np.sort(np.subtract.outer(a, b), axis=None)
    k = int(np.ceil(len(every) / 2 - 1.959964 * np.sqrt(len(every) * 1401 / 12)))
    assert numbers(groups([b, a]).fit(), "shift") == pytest.approx(
        [np.median(every), every[k - 1], every[-k]]
    )
    huge = table(np.array([[5, 3, 1], [1, 3, 5]]) * 10**11).fit()
    assert numbers(huge, "shift") == [1, 1, 1] and numbers(huge)[0] == pytest.approx(64.5 / 81)


def test_an_interval_has_width_with_no_overlap_or_no_variation():
    apart = numbers(groups([range(10), range(20, 30)]).fit())
    assert apart == pytest.approx(
        [1, stats.binomtest(10, 10).proportion_ci(method="wilson").low, 1]
    )
    assert numbers(groups([range(10), range(9, 39)]).fit())[1] == apart[1]
    share, lower, upper = numbers(groups([[1] * 5, [1] * 5, [2]]).fit())
    assert lower < share == 0.5 < upper
    few = groups([[1, 2], [3, 4]]).fit().estimates("shift")
    assert few["upper"].item() == np.inf and "too few" in few.attrs["notes"][0]


def test_in_blocks_superiority_is_the_share_of_wins():
    untied = sr.fit("Pair(d, 0) ~ 1", {"d": [1, 2, 3, 4, 5, 6, 7, -1, -2]})
    assert numbers(untied) == pytest.approx(
        [7 / 9, *stats.binomtest(7, 9).proportion_ci(method="wilson")]
    )
    assert numbers(sr.fit("Pair(d, 0) ~ 1", {"d": [1, 2, 0, -1]}))[0] == 0.625


def test_odds_ratios_with_an_empty_cell():
    exact = odds_ratio([[7, 3], [0, 9]]).confidence_interval()
    found = table([[9, 0], [3, 7]]).fit().estimates("odds-ratio")
    assert found.iloc[0, 2:].tolist() == pytest.approx([np.inf, exact.low, np.inf])
    assert "empty cell" in found.attrs["notes"][0]
    assert numbers(table([[3, 7], [9, 0]]).fit(), "odds-ratio") == pytest.approx(
        [0, 0, 1 / exact.low]
    )
    assert len(table([[9, 0], [5, 0], [3, 7]]).fit().estimates("odds-ratio")) == 2
    with pytest.raises(sr.DataError, match="one level with data"):
        table([[0, 0], [3, 7]])


def test_matched_odds_are_the_ratio_of_the_discordant_pairs():
    result = sr.fit(
        "Pair(a, b) ~ 1", {"a": [1, 1, 0, 0], "b": [1, 0, 1, 0]}, freq_weights=[5, 12, 4, 9]
    )
    reach = np.exp(1.959964 * np.sqrt(1 / 12 + 1 / 4))
    assert numbers(result, "odds-ratio") == pytest.approx([3, 3 / reach, 3 * reach])


def test_simultaneous_intervals_are_bonferronis():
    result = example("employees")
    assert result.estimates(control=1, simultaneous=True).equals(
        result.estimates(control=1, alpha=0.05 / 3)
    )


@pytest.mark.parametrize(
    ("result", "kind", "message"),
    [
        (example("employees"), "odds-ratio", "two values"),
        (example("employees"), "median", "'shift'"),
        (example("employees", "quantiles(rank, 4) ~ programme"), "shift", "numbers"),
        (example("instructors", "C(grade) ~ instructor"), "superiority", "ordered"),
        (example("instructors", "C(grade) ~ 1"), "superiority", "Pair"),
        (example("lemonade", replicates="mean-rank"), "shift", "own units"),
    ],
)
def test_what_cannot_be_estimated(result, kind, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        result.estimates(kind)
