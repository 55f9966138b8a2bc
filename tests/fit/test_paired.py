"""Pair(...), the scores that compare blocks, and the options that came with them."""

import itertools
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import smoothrank as sr

from .. import brute_force
from ..designs import assert_same_numbers, blocks_frame, example, random_design, seeds

BEFORE = np.arange(10, 90, 10)
GROWTH = {"before": BEFORE, "after": BEFORE * 1.1}
CHANGES = {"d": [*range(5, 13), -1, -2, 0, 0]}
WORDS = pd.CategoricalDtype(["low", "mid", "high"], ordered=True)
RATED = pd.DataFrame(
    {"a": ["high", "high", "mid", "mid", None], "b": ["low", "mid", "mid", "high", "low"]}
)


def text(result):
    return " ".join(str(result.summary()).split())


def test_before_and_after():
    result = sr.fit("Pair(after, before) ~ 1", GROWTH, method="exact")
    assert (result.design.family, result.test, result.nobs) == ("paired", "Wilcoxon signed-rank", 8)
    assert (result.pvalue, result.statistic > 0) == (pytest.approx(2 / 256), True)
    assert result.findings[0].startswith("The value is higher for after than for before")
    assert result.groups["median"].tolist() == pytest.approx([45, 49.5])
    assert "Positive Rank Sum: 36" in text(result)
    assert list(result.components.index) == ["location"]
    assert sr.fit("Pair(before, 20) ~ 1", GROWTH).pvalue == pytest.approx(
        stats.wilcoxon(BEFORE - 20, method="approx", correction=False).pvalue
    )


def test_a_difference_against_1_keeps_its_meaning_and_shows_the_pair():
    whole = {"before": BEFORE, "after": BEFORE + BEFORE // 10}
    result = sr.fit("I(after - before) ~ 1", whole)
    assert result.pvalue == pytest.approx(1) and "'Pair(after, before) ~ 1'" in result.notes[0]
    with pytest.raises(sr.DataError, match=r"'Pair\(d, 0\) ~ 1'"):
        sr.fit("d ~ 1", {"d": np.arange(30) / 7})


def test_zeros_and_the_sign_test():
    signed, sign = (
        sr.fit("Pair(d, 0) ~ 1", CHANGES, method="exact", scores=s) for s in (None, "ranks")
    )
    assert (signed.pvalue, sign.pvalue) == pytest.approx((10 / 1024, 112 / 1024))
    assert "In 2 of the 12 pairs" in signed.notes[-1] and sign.test == "sign test"


@given(
    st.lists(st.integers(-6, 6), min_size=1, max_size=10).filter(any),
    st.sampled_from(["drop", "pratt"]),
)
def test_the_exact_law_is_that_of_every_sign(d, zeros):
    kept = np.array([x for x in d if x or zeros == "pratt"])
    signed = stats.rankdata(np.abs(kept)) * np.sign(kept)
    null = np.array(list(itertools.product([-1, 1], repeat=len(kept)))) @ signed
    data = {"d": np.array(d) * 0.1 + 3.3}
    for side, expected in zip(
        ("two-sided", "greater", "less"), brute_force.tails(null, signed.sum()), strict=True
    ):
        result = sr.fit("Pair(d, 3.3) ~ 1", data, method="exact", zeros=zeros, alternative=side)
        assert (result.pvalue, result.statistic) == pytest.approx(
            (expected, signed.sum() / null.std())
        )


def test_a_far_tail_keeps_its_digits():
    result = sr.fit("Pair(d, 0) ~ 1", {"d": [-1, *range(2, 901)]}, method="exact")
    assert result.pvalue == pytest.approx(4 * 2.0**-900, rel=1e-9, abs=0)


@given(
    st.sampled_from(["complete", "incomplete", "general", "replicated"]),
    seeds,
    st.sampled_from(["quade", "aligned"]),
)
def test_quade_and_aligned_ranks_follow_their_permutation_law(family, seed, scores):
    data = random_design(family, seed, small=True)
    kept = data[data.groupby("b")["y"].transform("size") > 1]
    by_block = kept.groupby("b")["y"]
    if scores == "quade":
        x = kept["b"].map((by_block.max() - by_block.min()).rank()) * by_block.rank()
    else:
        x = (kept["y"] - by_block.transform("mean")).round(9).rank()
    plain = data.assign(y=x.reindex(data.index, fill_value=0))
    options = {"method": "exact", "order": 1, "rng": 0}
    expected = sr.fit("y ~ g | b", plain, scores="values", **options)
    result = sr.fit("y ~ g | b", data.assign(y=data["y"] * 0.1 + 3.3), scores=scores, **options)
    assert (result.statistic, result.pvalue) == pytest.approx(
        (expected.statistic, expected.pvalue), abs=1e-9
    )


def test_counts_lazy_frames_dates_and_missing_halves():
    data = pd.DataFrame({"a": [3, 5, 5, 1, 4, None], "b": [1, 1, 1, 2, 4, 2]})
    expected = sr.fit("Pair(a, b) ~ 1", data)
    assert (expected.nobs, expected.design.n_dropped) == (5, 1)
    counted = sr.fit("Pair(a, b) ~ 1", data.value_counts().reset_index(), freq_weights="count")
    days = data.apply(lambda x: pd.to_datetime(x, unit="D"))
    for result in (
        counted,
        sr.fit("Pair(a, b) ~ 1", pl.from_pandas(data).lazy()),
        sr.fit("Pair(a, b) ~ 1", days),
    ):
        assert_same_numbers(result, expected)
        assert result.estimates("shift")["estimate"].item() == 2


@pytest.mark.parametrize(
    ("formula", "data"),
    [
        ("Pair(a, b) ~ 1", RATED.astype(WORDS)),
        ("Pair(C(a, ordered, levels=['low', 'mid', 'high']), b) ~ 1", RATED),
        ("Pair(a, b) ~ 1", {"a": ["2", ">9", "<1", "<1", ""], "b": ["<1", "3", "<1", "4", "2"]}),
    ],
)
def test_ratings_have_the_sign_test_only(formula, data):
    result = sr.fit(formula, data, scores="ranks")
    assert (result.statistic, result.nobs) == (pytest.approx(1 / np.sqrt(3)), 4)
    with pytest.raises(sr.DataError, match="sign test"):
        sr.fit(formula, data)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("Pair(y, same) ~ 1", {}, "every difference is zero"),
        ("Pair(y, word) ~ 1", {}, "sign test"),
        ("Pair(y, b) ~ g", {}, r"I\(y - b\) ~ g"),
        ("Pair(y, y) ~ 1", {}, "two different"),
        ("Pair(y) ~ 1", {}, r"Pair\(after, before\)"),
        ("Pair(y, b) ~ 1", {"scores": "integers"}, "no categories"),
        ("Pair(y, b) ~ 1", {"order": 2}, "only the location row"),
        ("Pair(y, b) ~ 1", {"paired": True}, r"Pair\(after"),
        ("y ~ g", {"scores": "quade"}, "each block"),
        ("y ~ g | b", {"scores": "signed-ranks"}, "'quade'"),
        ("y ~ g | b", {"zeros": "pratt"}, "signed-ranks"),
        ("C(word, ordered, levels=['x', 'yy']) ~ g | b", {"scores": "aligned"}, "sign test"),
        ("quantiles(y, [0.5, 0.25]) ~ g", {}, "rising cuts"),
    ],
)
def test_bad_input(formula, options, message):
    data = blocks_frame([[1, 5, 3], [2, 9, 4]]).assign(same=lambda d: d["y"], word=["x", "yy"] * 3)
    with pytest.raises(sr.SmoothRankError, match=message):
        sr.fit(formula, data, **options)


def test_the_first_error_of_a_one_sided_test_shows_a_call_that_works():
    data = {"my score": [1, 2, 4, 3, 5, 6], "arm": ["control"] * 3 + ["treated"] * 3}
    with pytest.raises(sr.SmoothRankError, match="'treated' is higher than 'control'") as error:
        sr.fit("`my score` ~ arm", data, alternative="greater")
    result = eval(
        re.search(r"sr\.fit\(.*'greater'\)", str(error.value))[0], {"sr": sr, "data": data}
    )
    expected = stats.mannwhitneyu([3, 5, 6], [1, 2, 4], False, "greater", method="asymptotic")
    assert result.pvalue == pytest.approx(expected.pvalue)


def test_auto_is_exact_then_monte_carlo_then_asymptotic():
    rng = np.random.default_rng(0)
    few, many = (blocks_frame(rng.normal(size=shape)) for shape in ((3, 14), (300, 14)))
    fits = [
        example("lemonade", method="auto"),
        *(sr.fit("y ~ g | b", x, method="auto") for x in (few, many)),
    ]
    assert [fit.components["method"].iloc[0] for fit in fits] == [
        "exact",
        "montecarlo",
        "asymptotic",
    ]
    assert not any("inaccurate" in note for fit in fits for note in fit.notes)


def test_chosen_quantiles():
    data = pd.DataFrame({"y": range(30), "g": [0, 1, 1] * 10})
    assert sr.fit("quantiles(y, [0.1, 0.75]) ~ g", data).table.sum().tolist() == [3, 20, 7]
    assert_same_numbers(
        sr.fit("quantiles(y, [0.25, 0.5, 0.75]) ~ g", data), sr.fit("quantiles(y, 4) ~ g", data)
    )


@pytest.mark.parametrize(
    ("formula", "options", "name", "test"),
    [
        ("y ~ g", {}, "Mann-Whitney", "Kruskal-Wallis"),
        ("y ~ g | pair", {}, "the sign test", "Friedman"),
        ("yes ~ g | pair", {}, "McNemar", "Cochran's Q"),
        ("yes ~ g | site", {}, "nearly the Mantel-Haenszel", "van Elteren"),
        ("yes ~ g | site", {"scores": "values"}, "as: the Mantel-Haenszel", "CMH mean score"),
        ("yes ~ C(dose, ordered)", {}, "Cochran-Armitage", "Spearman / Cuzick"),
    ],
)
def test_the_familiar_name_stands_beside_ours(formula, options, name, test):
    i, y = np.arange(24), np.random.default_rng(0).normal(size=24)
    data = {"y": y, "yes": y > 0, "g": i % 2, "pair": i // 2, "site": i < 8, "dose": i % 3}
    result = sr.fit(formula, data, **options)
    assert result.test == test and name in text(result)
    two, yes_or_no = "dose" not in formula, formula.startswith("yes")
    assert ("risk difference" in text(result)) == (two and yes_or_no)
    assert ("probability of superiority" in text(result)) == (two and not (options or yes_or_no))
