"""Compare each exact route with brute force, and with distributions known in closed form."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import smoothrank as sr
from smoothrank._engine.null.exact import block_sums, chooser, enumeration, group_sums, linear

from .. import brute_force
from ..designs import FAMILIES, blocks_frame, families, formula, random_design, seeds
from ..scorings import PARTITIONED_SCORES

ROUTES = {"linear": [linear], "joint": [block_sums, group_sums], "enumeration": [enumeration]}
EXACT = {"method": "exact", "rng": 0, "n_resamples": 9}


def check_exact_rows(result, data, scores, balanced):
    """Check the exact rows of a result against brute force, and return their keys."""
    dealt = np.vstack([data["g"], brute_force.arrangements(data)])
    expected = brute_force.statistics(data, dealt, scores, balanced)
    rows = {
        key: row for key, row in brute_force.reported(result).items() if row["method"] == "exact"
    }
    for key, row in rows.items():
        values = expected[key][1]
        both, greater, less = brute_force.tails(values[1:], values[0])
        assert row["pvalue"] == pytest.approx(both, rel=1e-9), key
        if key[1]:
            assert (row["pvalue_greater"], row["pvalue_less"]) == pytest.approx((greater, less)), (
                key
            )
    return set(rows)


def is_balanced(result):
    return result.design.family in ("complete blocks", "balanced incomplete blocks")


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("ordered", [True, False])
def test_each_route_alone(route, family, ordered, monkeypatch):
    for name, modules in ROUTES.items():
        for module in modules * (name != route):
            monkeypatch.setattr(module, "plan", lambda *arguments: None)
    checked = 0
    for seed in range(12):
        data = random_design(family, seed, small=True)
        if route == "linear" and not ordered:
            # A chi-squared is linear only for two treatments.
            data["g"] %= 2
        scores = ("ranks", "integers")[seed % 2]
        try:
            result = sr.fit(formula(family, ordered), data, scores=scores, **EXACT)
        except sr.DataError:
            continue
        checked += len(check_exact_rows(result, data, scores, is_balanced(result)))
    assert checked >= 8


@given(families, seeds, st.sampled_from(PARTITIONED_SCORES))
def test_every_row_of_a_small_design_is_exact(family, seed, scores):
    data = random_design(family, seed, small=True)
    result = sr.fit(formula(family), data, scores=scores, **EXACT)
    assert check_exact_rows(result, data, scores, is_balanced(result)) == set(
        brute_force.reported(result)
    )
    assert "pvalue_se" not in result.components


def test_chunks_change_nothing(monkeypatch):
    data = blocks_frame([[1, 2, 3, 4], [2, 1, 4, 4], [1, 3, 2, 4], [1, 1, 2, 3]])
    groups = data.assign(g=data.g % 3).iloc[:11]

    def pvalues():
        fits = sr.fit("y ~ g | b", data, **EXACT), sr.fit("y ~ g", groups, scores="normal", **EXACT)
        return [fit.pvalue for fit in fits]

    whole = pvalues()
    monkeypatch.setattr(block_sums, "_CHUNK", 50)
    monkeypatch.setattr(enumeration.arrangements, "CHUNK", 50)
    monkeypatch.setattr(chooser, "CHEAP", 1e6)
    assert pvalues() == pytest.approx(whole, rel=1e-12)


@pytest.mark.parametrize("ties", ["daniel", "conover"])
def test_the_exact_test_permutes_the_statistic_of_the_tie_variant(ties):
    data = pd.DataFrame(
        {
            "y": [1, 1, 2, 1, 2, 3, 1, 2],
            "g": [0, 1, 2, 0, 1, 3, 2, 3],
            "b": [0, 0, 0, 1, 1, 1, 2, 2],
        }
    )
    every = [
        sr.fit("y ~ g | b", data.assign(g=g), ties=ties).statistic
        for g in brute_force.arrangements(data)
    ]
    result = sr.fit("y ~ g | b", data, ties=ties, **EXACT)
    assert result.pvalue == pytest.approx(brute_force.tails(np.array(every), result.statistic)[1])


@pytest.mark.parametrize("blocks", [25, 385])
def test_far_tails_keep_their_digits(blocks):
    data = blocks_frame([[1, 2, 3]] * blocks)
    page = sr.fit("y ~ C(g, ordered) | b", data, alternative="increasing", **EXACT)
    assert page.pvalue == pytest.approx(6.0**-blocks, rel=1e-10, abs=0)
    if blocks < 100:
        assert sr.fit("y ~ g | b", data, **EXACT).pvalue == pytest.approx(
            6.0 ** (1 - blocks), rel=1e-10, abs=0
        )


def test_small_cases_by_hand():
    tied = blocks_frame([[1, 1, 2], [1, 2, 2], [1, 1, 2]])
    assert sr.fit(
        "y ~ C(g, ordered) | b", tied, alternative="increasing", **EXACT
    ).pvalue == pytest.approx(8 / 216)
    assert sr.fit("y ~ g", {"y": range(6), "g": list("aabbcc")}, **EXACT).pvalue == pytest.approx(
        6 / 90
    )


def test_separated_groups():
    data = {"y": np.arange(200), "g": np.arange(200) // 100}
    assert sr.fit("y ~ g", data, **EXACT).pvalue == pytest.approx(
        2 / math.comb(200, 100), rel=1e-10, abs=0
    )
    data = {"y": np.arange(36), "g": np.arange(36) // 12}
    expected = 6 / (math.comb(36, 12) * math.comb(24, 12))
    assert sr.fit("y ~ g", data, **EXACT).pvalue == pytest.approx(expected, rel=1e-10, abs=0)


def test_many_tied_blocks_against_whole_number_arithmetic():
    rows = [[1, 2, 3]] * 70 + [[1, 1, 2]] * 90 + [[2, 1, 2]] * 40 + [[3, 1, 2]] * 9
    ways = np.array([1], dtype=object)
    for row in rows:
        ranks = (2 * stats.rankdata(row)).astype(int)
        sums = [ranks[j] - ranks[i] + 4 for i in range(3) for j in range(3) if i != j]
        ways = np.convolve(ways, np.bincount(sums, minlength=9).astype(object))
    observed = sum(int(2 * (r[2] - r[0])) + 4 for r in stats.rankdata(rows, axis=1))
    expected = Fraction(ways[observed:].sum(), ways.sum())
    result = sr.fit("y ~ C(g, ordered) | b", blocks_frame(rows), alternative="increasing", **EXACT)
    assert result.pvalue == pytest.approx(float(expected), rel=1e-10, abs=0)


@pytest.mark.parametrize(("t", "kinds"), [(7, ["ranks", "skillings-mack"]), (12, ["ranks"])])
def test_blocks_of_many_sizes_agree_with_resampling(t, kinds):
    rng = np.random.default_rng(3)
    data = blocks_frame(rng.integers(0, 6, (30, t))).sample(frac=0.7, random_state=1)
    for scores in kinds:
        exact = sr.fit("y ~ C(g, ordered) | b", data, scores=scores, order=1, **EXACT).pvalue
        sampled = sr.fit(
            "y ~ C(g, ordered) | b",
            data,
            scores=scores,
            method="montecarlo",
            n_resamples=40_000,
            rng=1,
        )
        assert sampled.pvalue == pytest.approx(exact, abs=0.01)


def test_scipys_exact_distributions_where_there_are_no_ties():
    rng = np.random.default_rng(4)
    rows = rng.normal(np.arange(6) / 6, size=(9, 6))
    result = sr.fit("y ~ C(g, ordered) | b", blocks_frame(rows), alternative="increasing", **EXACT)
    assert result.pvalue == pytest.approx(stats.page_trend_test(rows, method="exact").pvalue)
    a, b = rng.normal(size=25), rng.normal(size=40)
    result = sr.fit("y ~ g", {"y": np.r_[a, b], "g": [0] * 25 + [1] * 40}, **EXACT)
    assert result.pvalue == pytest.approx(stats.mannwhitneyu(a, b, method="exact").pvalue)


@pytest.mark.parametrize(
    "table", [[[30, 12], [11, 25]], [[4000, 3000], [3000, 4100]], [[3 * 10**9, 2], [10**9, 9]]]
)
def test_a_two_by_two_table_gives_fishers_test(table):
    (a, b), (c, d) = table
    ways = [
        math.comb(a + b, b + d - x) * math.comb(c + d, x)
        for x in range(d, min(d + 400, b + d + 1, c + d + 1))
    ]
    result = sr.SmoothRank.from_table(table, ordered=True).fit(alternative="increasing", **EXACT)
    assert result.pvalue == pytest.approx(
        sum(ways) / math.comb(a + b + c + d, b + d), rel=1e-9, abs=0
    )


def test_sums_that_are_equal_except_for_rounding_error_count():
    data = {"y": [0.1, 0.2, 0.3, 0.0, 0.4, 0.7], "g": [1, 1, 0, 0, 0, 0]}
    whole = data | {"y": [1, 2, 3, 0, 4, 7]}
    fits = [
        sr.fit("y ~ C(g, ordered)", d, scores="values", alternative="decreasing", **EXACT)
        for d in (data, whole)
    ]
    assert [fit.pvalue for fit in fits] == pytest.approx([4 / 15] * 2)


def test_rows_with_no_cheap_exact_route_are_resampled_and_say_so():
    data = sr.datasets.load("dried_egg")
    result = sr.fit("-score ~ C(sample, ordered) | sitting", data, method="exact", rng=7)
    assert result.trends["method"].iloc[0] == "exact"
    assert result.trends["pvalue_se"].iloc[0] == 0
    assert set(result.components["method"]) == {"montecarlo"}
    assert any("rng=7" in note for note in result.notes)


@pytest.mark.parametrize(
    ("text", "data"),
    [
        ("y ~ C(g, ordered) | b", blocks_frame(np.arange(80).reshape(2, 40))),
        ("y ~ g | b", blocks_frame(np.arange(80).reshape(2, 40))),
        ("y ~ g | b", blocks_frame(np.arange(400).reshape(50, 8))),
        ("y ~ g", {"y": np.arange(5010), "g": [0] * 5 + [1] * 5 + [2] * 5000}),
        ("y ~ g", {"y": np.arange(10_000), "g": np.arange(10_000) % 2}),
        ("C(y) ~ g", {"y": np.arange(900) % 7, "g": np.arange(900) % 5}),
    ],
)
def test_above_the_exact_limit_the_error_names_monte_carlo(text, data):
    with pytest.raises(sr.LimitError, match='method="montecarlo"'):
        sr.fit(text, data, method="exact")


def test_the_permutation_row_of_the_tie_variants():
    data = blocks_frame(np.random.default_rng(0).integers(0, 9, (40, 8)))
    assert "permutation" not in sr.fit("y ~ g | b", data).tie_variants.index
    sampled = sr.fit("y ~ g | b", data, method="montecarlo", n_resamples=99, rng=0)
    assert sampled.tie_variants.loc["permutation", "pvalue"] == sampled.pvalue
    cheap = sr.fit(
        "y ~ C(g, ordered) | b", data.iloc[:64], method="montecarlo", n_resamples=9, rng=0
    )
    exact = sr.fit("y ~ C(g, ordered) | b", data.iloc[:64], **EXACT)
    assert cheap.tie_variants.loc["permutation", "pvalue"] == pytest.approx(exact.pvalue)
