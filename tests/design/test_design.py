"""The family, missing data, weights, and bad input."""

import dataclasses
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr

from ..designs import assert_same_numbers, blocks_frame, example

LEMONADE = sr.datasets.load("lemonade")
FRIEDMAN = "rank ~ product | taster"


def has_note(result, text):
    return any(text in note for note in result.notes)


def test_the_design_spec():
    design = example("lemonade").design
    assert design == sr.DesignSpec(
        "complete blocks", "rank", "product", "taster", tuple("ABCDE"), True, 50, 10, 0, False
    )
    with pytest.raises(dataclasses.FrozenInstanceError):
        design.nobs = 1


@pytest.mark.parametrize(
    ("blocks", "family"),
    [
        ([(0, 1, 2)] * 2, "complete blocks"),
        ([(0, 1, 2)], "complete blocks"),
        (list(itertools.combinations(range(4), 2)), "balanced incomplete blocks"),
        ([(0, 1), (1, 2), (2, 3), (3, 0)], "general blocks"),  # Even counts, uneven meetings.
        ([(0, 1, 2), (0, 1)], "general blocks"),
        ([(0, 0, 1), (0, 1, 1)], "general blocks"),
        ([(0, 0, 1, 1)] * 2, "general blocks"),
        ([(0, 0, 2), (1, 1, 2), (0, 1, 2)], "general blocks"),
    ],
)
def test_families(blocks, family):
    rows = [(y, g, b) for b, block in enumerate(blocks) for y, g in enumerate(block)]
    assert sr.fit("y ~ g | b", pd.DataFrame(rows, columns=list("ygb"))).design.family == family


def test_a_typing_slip_is_named():
    data = LEMONADE.copy()
    data.loc[12, "product"] = "B"
    result = sr.fit(FRIEDMAN, data.iloc[::-1])
    assert has_note(
        result,
        "taster 3 has no observation of product C, and taster 3 has 2 observations of product B",
    )


@pytest.mark.parametrize("blank", [np.nan, None, pd.NA, pd.NaT, "", " "], ids=repr)
@pytest.mark.parametrize("column", ["rank", "product", "taster"])
def test_a_missing_value_is_an_absent_row(column, blank):
    data = LEMONADE.astype({column: object}).assign(unused=None)
    data.loc[[3, 7], column] = blank
    result = sr.fit(FRIEDMAN, data)
    assert_same_numbers(result, sr.fit(FRIEDMAN, LEMONADE.drop([3, 7])))
    assert (result.nobs, result.design.n_dropped, len(result.design.levels)) == (48, 2, 5)
    assert has_note(result, f"Dropped 2 rows with a missing value in '{column}'")
    with pytest.raises(sr.DataError, match=f"'{column}' is missing in the row with index 3"):
        sr.fit(FRIEDMAN, data, missing="raise")


def test_drop_blocks():
    data = LEMONADE.assign(rank=LEMONADE["rank"].mask(LEMONADE.index == 3)).drop(7)
    result = sr.fit(FRIEDMAN, data, missing="drop-blocks")
    assert_same_numbers(result, sr.fit(FRIEDMAN, LEMONADE[LEMONADE.taster > 2]))
    assert (result.design.family, result.design.n_dropped) == ("complete blocks", 9)
    with pytest.raises(sr.DataError, match="leaves nothing"):
        example("dried_egg", missing="drop-blocks")
    with pytest.raises(sr.SmoothRankError, match="needs blocks"):
        example("employees", missing="drop-blocks")


def test_blocks_that_tell_nothing_are_legal_and_noted():
    extra = pd.DataFrame({"taster": [11] + [12] * 5, "product": list("AABCDE"), "rank": 3})
    result = sr.fit(FRIEDMAN, pd.concat([LEMONADE, extra]))
    assert result.statistic == pytest.approx(9.04)
    assert has_note(result, "1 block with only one observation")
    assert has_note(result, "In 1 block, all the responses are equal")


def test_weights_by_name_or_as_a_vector():
    data = sr.datasets.load("instructors")
    text, expected = data.attrs["formula"], example("instructors")
    counts = data["count"]
    for weights in (
        counts.tolist(),
        counts.to_numpy(float),
        counts.astype(str),
        counts.iloc[::-1],
        counts.astype("UInt8"),
    ):
        assert_same_numbers(sr.fit(text, data, freq_weights=weights), expected)
    with pytest.raises(sr.DataError, match="index does not match"):
        sr.fit(text, data, freq_weights=counts.set_axis(counts.index + 1))
    with pytest.raises(sr.DataError, match="has 3 values"):
        sr.fit(text, data, freq_weights=[1, 2, 3])
    assert has_note(sr.fit(text, data), "freq_weights='count'")


def test_dropped_rows_count_by_their_weight_and_a_zero_is_no_row():
    data = {"y": [1, 2, None, 3, None, 4], "g": list("aaabbc"), "w": [2, 3, 5, 4, 0, 0]}
    design = sr.fit("y ~ g", data, freq_weights="w").design
    assert (design.nobs, design.n_dropped, design.levels) == (9, 5, ("a", "b"))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({"y": [], "g": []}, {}, "no rows"),
        ({"y": [None, None], "g": [1, 2]}, {}, "No rows are left"),
        ({"y": [1, 2], "g": [1, 1]}, {}, "one level"),
        ({"y": [1, 1], "g": [1, 2]}, {}, "has one value"),
        ({"y": [1, 2], "g": [1, 2]}, {"freq_weights": [1, -1]}, "Found -1"),
        ({"y": [1, 2], "g": [1, 2]}, {"freq_weights": [1, 0.5]}, "Found 0.5"),
        ({"y": [1, 2], "g": [1, 2]}, {"freq_weights": [1, np.inf]}, "Found inf"),
        ({"y": [1, 2], "g": [1, 2]}, {"freq_weights": [0, 0]}, "No rows are left"),
        ({"y": [1, "x", 3], "g": [1, 2, 2]}, {}, r"also 'x' \(row 1"),
        ({"y": [1, 2], "g": [1, "1"]}, {}, "both as text and as a number"),
        ({"y": [[1], [2]], "g": [1, 2]}, {}, "nested"),
        ({"y": [1j, 2j], "g": [1, 2]}, {}, "where numbers are needed"),
        ({"y": [1, 2, 3], "g": [1, 2]}, {}, "has 2 values"),
        ({"y": [1, np.inf], "g": [1, 2]}, {"scores": "values"}, "finite"),
        ({"y": range(40), "g": np.sqrt(range(40))}, {}, "looks continuous"),
        ([[1, 2], [3, 4]], {}, "must be a data frame"),
    ],
)
def test_bad_data(data, options, message):
    with pytest.raises(sr.DataError, match=message):
        sr.fit("y ~ g", data, **options)


@pytest.mark.parametrize("g", [[0, 1, 0, 1], [0, 0, 1, 1]])
@pytest.mark.parametrize("response", ["y", "C(y)"])
def test_a_response_that_varies_in_no_block_with_two_treatments(g, response):
    data = {"y": [1, 1, 2, 2] if g[1] else [1, 2, 3, 4], "g": g, "b": [0, 0, 1, 1]}
    cause = "does not vary in any block" if g[1] else "Each b has only one g"
    with pytest.raises(sr.DataError, match=cause):
        sr.fit(f"{response} ~ g | b", data)


@pytest.mark.parametrize(
    ("response", "message"),
    [
        ("log(y - 2)", "undefined in 1 of"),
        ("exp(y * 1000)", "overflows"),
        ("median(I(0 - 1 / y ** 0))", "one value"),
    ],
)
def test_arithmetic_that_would_lose_rows_or_tie_them(response, message):
    with pytest.raises(sr.DataError, match=message):
        sr.fit(f"{response} ~ g", {"y": [1, 2, 3, 4], "g": list("abab")})


def test_too_many_treatments():
    with pytest.raises(sr.LimitError, match="continuous"):
        sr.fit("y ~ g", {"y": np.arange(30_000), "g": np.sqrt(np.arange(30_000))})
    with pytest.raises(sr.LimitError, match="1,000"):
        sr.fit("y ~ g | b", blocks_frame(np.arange(2200).reshape(2, -1)))
    with pytest.raises(sr.LimitError, match="add up"):
        sr.fit("y ~ g", {"y": [1, 2], "g": [1, 2]}, freq_weights=[2**62, 2**62])


def test_a_continuous_treatment_can_be_ordered():
    x, y = np.random.default_rng(0).normal(size=(2, 40))
    result = sr.fit("y ~ C(x, ordered)", {"x": x, "y": y})
    assert result.statistic == pytest.approx(stats.spearmanr(x, y).statistic * np.sqrt(39))


def test_near_ties_are_kept_apart_and_noted():
    data = {"y": [0.1 + 0.2, 0.3, 1.0, 2.0], "g": list("abab")}
    result = sr.fit("y ~ g", data)
    assert not result.design.has_ties
    assert has_note(result, "0.3 and 0.30000000000000004")
    rounded = sr.fit("round(y, 6) ~ g", data)
    assert rounded.design.has_ties
    assert not has_note(rounded, "rounding")


def test_near_ties_after_a_subtraction_and_in_blocks():
    data = {"after": [1000.3, 0.3, 5.0, 9.0], "before": [1000.2, 0.2, 1.0, 1.0], "g": list("abab")}
    assert has_note(sr.fit("-I(after - before) ~ g", data), "rounding")
    assert has_note(sr.fit("I(after - before) ~ g | b", data | {"b": [1, 1, 2, 2]}), "rounding")
    assert not has_note(sr.fit("I(after - before) ~ g | b", data | {"b": [1, 2, 2, 1]}), "rounding")


@pytest.mark.parametrize(
    "y",
    [np.random.default_rng(0).normal(size=20_000), 10.0 ** -np.arange(200), 1.7e9 + np.arange(8.0)],
)
def test_values_that_are_merely_close_earn_no_note(y):
    assert not has_note(sr.fit("y ~ g", {"y": y, "g": np.arange(len(y)) % 2}), "rounding")


def test_labels_that_differ_in_case_or_read_as_missing_are_noted():
    result = sr.fit("y ~ g", {"y": range(4), "g": ["a", "A", "NA", "None"]})
    assert len(result.design.levels) == 4
    assert has_note(
        result, "differ only in case or spaces are kept apart as different labels: 'A', 'a'"
    )
    assert has_note(result, "'NA' is taken as a label")


@pytest.mark.parametrize("n", [127, 128, 129, 256, 257])
def test_codes_do_not_wrap_at_the_edge_of_a_narrow_type(n):
    rng = np.random.default_rng(n)
    data = blocks_frame(rng.integers(-100, n - 100, (n, n))).assign(h=lambda d: d.b % 2)
    assert sr.fit("-y ~ g | h:b", data.iloc[1:], missing="drop-blocks").statistic == pytest.approx(
        stats.friedmanchisquare(*data["y"].to_numpy().reshape(n, n)[1:].T).statistic
    )
    expected = stats.kruskal(*data["y"].to_numpy().reshape(n, n)).statistic
    for frame in (data, data.astype("category")):
        assert sr.fit("-y ~ b", frame).statistic == pytest.approx(expected)
        assert sr.fit(
            "quantiles(y, 1000000) ~ b", frame, scores="ranks"
        ).statistic == pytest.approx(expected)
