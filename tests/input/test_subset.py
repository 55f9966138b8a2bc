"""subset= gives what pandas' own filter gives, whatever holds the data."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import smoothrank as sr

from ..designs import assert_same_numbers, notes_of, words
from .test_packages import FILES

PATH = FILES / "trial-visits.csv"
TRIAL = pd.read_csv(PATH)
LAST = TRIAL["visit"] == "Week 12"
HOLDERS = {
    "pandas": lambda x: x.set_axis([0] * len(x)),
    "dict": lambda x: x.to_dict("list"),
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "path": lambda _: PATH,
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_values_and_vectors(holder):
    data, sites = HOLDERS[holder](TRIAL), list(TRIAL["site"].unique()[:2])
    rows = LAST & TRIAL["site"].isin(sites)
    expected = sr.fit("score ~ arm", TRIAL[rows])
    for subset in {"visit": "Week 12", "site": sites}, rows.to_numpy(), list(rows):
        found = sr.fit("score ~ arm", data, subset=subset)
        assert_same_numbers(found, expected)
        assert found.design.n_dropped == expected.design.n_dropped


def test_a_series_is_matched_by_its_index_and_weights_follow():
    counts = TRIAL.index.to_numpy() % 4
    found = sr.fit("score ~ arm", TRIAL, subset=LAST[::-1], freq_weights=counts)
    assert_same_numbers(found, sr.fit("score ~ arm", TRIAL[LAST], freq_weights=counts[LAST]))


def test_other_calls():
    subset = {"visit": "Week 12"}
    many = sr.fit_many("score + baseline ~ arm", PATH, subset=subset, by="site")
    expected = sr.fit_many("score + baseline ~ arm", TRIAL[LAST], by="site")
    pd.testing.assert_frame_equal(many.table, expected.table)
    crossed = sr.SmoothRank.from_formula("score ~ arm * site", TRIAL, subset=subset).fit()
    pd.testing.assert_frame_equal(crossed.anova, sr.fit("score ~ arm * site", TRIAL[LAST]).anova)
    for result in many, crossed, sr.fit("score ~ arm", TRIAL, subset=subset):
        assert "visit is Week 12" in words(result)
    assert "Subset" not in words(expected)


def test_the_methods_state_it(tmp_path):
    sr.fit("score ~ arm", PATH, subset={"visit": "Week 12"}).report(tmp_path / "page.html")
    methods = (tmp_path / "page.html").read_text(encoding="utf-8").split("Methods")[1]
    assert "visit is Week 12" in methods.split("</p>")[0]


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ([1.0, 2.0], "1"),
        (["01", "1"], "01"),
        ([True, False], True),
        (pd.to_datetime(["2024-01-02", "2024-02-01"]), "2024-01-02"),
        (pd.array([0.1, 0.2], dtype="float32"), 0.1),
    ],
)
def test_a_value_is_written_as_it_prints(column, value):
    key = pd.Series(column).take((~LAST).astype(int)).array
    found = sr.fit("score ~ arm", TRIAL.assign(key=key), subset={"key": value})
    assert_same_numbers(found, sr.fit("score ~ arm", TRIAL[LAST]))


def test_a_label_or_its_code():
    path = FILES / "non-answers.sav"
    by_code = sr.fit("y ~ g", path, subset={"y": [2, 3, 4, 99]})
    labels = list(by_code.table.columns)
    assert labels[-1] == "Don't know"
    assert_same_numbers(by_code, sr.fit("y ~ g", path, subset={"y": labels}))


@pytest.mark.parametrize(
    ("subset", "message"),
    [
        ({"visit": "week12"}, "Did you mean 'Week 12'"),
        ({"vist": "Week 12"}, "Did you mean 'visit'"),
        ({"visit": []}, "empty list"),
        ("visit == 'Week 12'", "does not evaluate text as code"),
        ([0, 1, 2], "True and False"),
        ([True, False], "2 values"),
        ([False] * len(TRIAL), "leaves no rows"),
    ],
)
def test_bad_subsets(subset, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        sr.fit("score ~ arm", TRIAL, subset=subset)


@pytest.mark.parametrize("holder", [str, pd.read_csv, pl.read_csv, pl.scan_csv])
def test_other_spellings_that_are_left_out_are_named(holder):
    data = holder(FILES / "visit-spellings.csv")
    for fit in sr.fit, sr.fit_many:
        note = notes_of(fit("y ~ arm", data, subset={"visit": "Week 12"}))["similar-labels"]
        assert "keeps 'Week 12' of 'visit', and leaves out the rows with 'week 12'" in note
    for visit, n in (["Week 12", "week 12"], 9), ("Week 4", 2):
        result = sr.fit("y ~ arm", data, subset={"visit": visit})
        assert result.nobs == n and "similar-labels" not in notes_of(result)


@pytest.mark.parametrize(
    ("kept", "other", "alike"),
    [
        ("Week 12", "Week12", True),
        ("Week 12", "Week\u00a012 ", True),
        ("café", "cafe\u0301", True),
        ("1", "01", True),
        (0.3, 0.1 + 0.2, True),
        ("Week 12", "Week 2", False),
        (0.3, 0.3000001, False),
        (10**17, 10**17 + 1, False),
    ],
)
def test_which_values_are_similar(kept, other, alike):
    data = {"y": range(8), "g": list("ab") * 4, "v": [kept] * 4 + [other] * 4}
    result = sr.fit("y ~ g", data, subset={"v": kept})
    assert result.nobs == 4 and ("similar-labels" in notes_of(result)) == alike


@pytest.mark.parametrize("value", [0.2, "0.2", Decimal("0.2"), np.float32(0.2)])
@pytest.mark.parametrize("kind", [pa.decimal128(5, 2), pa.float32(), pa.float64()])
@pytest.mark.parametrize(
    "holder",
    [
        lambda x: x,
        pa.Table.to_pandas,
        lambda x: x.to_pandas().astype({"v": "category"}),
        lambda x: x.to_pandas(types_mapper=pd.ArrowDtype),
        pl.from_arrow,
        lambda x: pl.from_arrow(x).lazy(),
    ],
)
def test_a_decimal_number_in_any_type(holder, kind, value):
    v = pa.array(["0.1"] * 3 + ["0.2"] * 5).cast(kind)
    data = holder(pa.table({"y": range(8), "g": list("ab") * 4, "v": v}))
    assert sr.fit("y ~ g", data, subset={"v": value}).nobs == 5


@pytest.mark.parametrize("subset", [[[1], [1, 2]], [True, [False]], [np.ones(2), np.ones((2, 2))]])
def test_lists_of_unequal_lengths_get_the_usage(subset):
    with pytest.raises(sr.SmoothRankError, match="subset takes columns"):
        sr.fit("score ~ arm", TRIAL, subset=subset)
