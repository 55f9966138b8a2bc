"""Every kind of frame and dtype gives the same result, and none is changed."""

import datetime as dt
from decimal import Decimal

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import smoothrank as sr
from smoothrank._input.frames import select

from ..designs import assert_same_numbers

rng = np.random.default_rng(0)
DATA = pd.DataFrame(
    {
        "y": rng.integers(1, 6, 60),
        "g": np.tile(["T2", "T10", "T11"], 20),
        "b": np.repeat(range(4), 15),
    }
)
FORMULA = "y ~ C(g, ordered) | b"
EXPECTED = sr.fit(FORMULA, DATA)
WORDS = ["never", "rarely", "sometimes", "often", "always"]

WAYS_IN = {
    "pandas": lambda table: table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get),
    "pandas on arrow": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "dict": pa.Table.to_pydict,
    "dict of arrow": lambda table: {
        name: table[name].combine_chunks() for name in table.column_names
    },
    "dict of polars": lambda table: pl.from_arrow(table).to_dict(),
    "pyarrow": lambda table: table,
    "polars": pl.from_arrow,
    "lazy polars": lambda table: pl.from_arrow(table).lazy(),
    "duckdb": lambda table: duckdb.from_arrow(table),
    "dask": lambda table: dd.from_pandas(
        table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get), npartitions=3
    ),
}
every_way = pytest.mark.parametrize("convert", WAYS_IN.values(), ids=WAYS_IN)


def arrow(**columns):
    return pa.table(DATA.to_dict("list") | columns)


@every_way
@pytest.mark.parametrize(
    "y",
    [
        DATA.y.tolist(),
        (DATA.y + 2**62).tolist(),
        [str(y**3) for y in DATA.y],
        [Decimal(int(y)) / 10 for y in DATA.y],
        [dt.date(2024, y, 1) for y in DATA.y],
        [dt.datetime(2024, 1, y, tzinfo=dt.UTC) for y in DATA.y],
        [dt.timedelta(hours=y**3) for y in DATA.y],
        DATA.y.astype(float).replace({1: -np.inf, 5: np.inf}).tolist(),
    ],
    ids=["int", "large", "text", "decimal", "date", "time", "duration", "infinite"],
)
def test_responses_with_gaps(convert, y):
    table = arrow(
        y=[None, *y[1:]],
        g=[*DATA.g[:-1], None],
        b=[*DATA.b[:9], None, *DATA.b[10:]],
        unused=[None, 1.0] * 30,
    )
    result = sr.fit(FORMULA, convert(table))
    assert_same_numbers(result, sr.fit(FORMULA, DATA.drop([0, 9, 59])))
    assert (result.design.n_dropped, result.design.levels) == (3, ("T2", "T10", "T11"))
    assert result.summary().as_text()


@every_way
def test_nan_is_missing_as_null_is(convert):
    table = arrow(
        y=[np.nan, None, *DATA.y[2:].astype(float)], b=[*DATA.b[:-1].astype(float), np.nan]
    )
    result = sr.fit(FORMULA, convert(table))
    assert_same_numbers(result, sr.fit(FORMULA, DATA.iloc[2:-1]))
    assert result.design.n_dropped == 3


@every_way
def test_weights_arithmetic_and_odd_names(convert):
    table = pa.table(
        {
            "a.b": DATA.y * 3,
            "n": DATA.y * 2,
            "my | group": DATA.g.tolist(),
            "größe": DATA.b,
            "len": [2] * 60,
        }
    )
    result = sr.fit(
        "I(a.b - n) ~ C(`my | group`, ordered) | größe", convert(table), freq_weights="len"
    )
    assert_same_numbers(result, sr.fit(FORMULA, pd.concat([DATA, DATA])))


@every_way
def test_a_negative_weight_is_not_hidden_by_adding_up(convert):
    with pytest.raises(sr.DataError, match="Found -1"):
        sr.fit(FORMULA, convert(arrow(w=[-1] + [5] * 59)), freq_weights="w")


@every_way
def test_an_unknown_column(convert):
    with pytest.raises(sr.FormulaError, match="Did you mean 'b'"):
        sr.fit("y ~ g | B", convert(arrow()))


@every_way
def test_an_unordered_dictionary_has_no_order(convert):
    labels = pa.array([WORDS[y - 1] for y in DATA.y]).dictionary_encode()
    if convert in (WAYS_IN["pandas"], WAYS_IN["dask"]):
        labels = labels.cast(pa.string())
    with pytest.raises(sr.DataError, match="never guessed"):
        sr.fit("C(y, ordered) ~ g", convert(arrow(y=labels)))


def ordered_frames():
    frame = DATA.assign(y=pd.Categorical.from_codes(DATA.y - 1, WORDS, ordered=True))
    table = pa.Table.from_pandas(frame)
    enum = pl.DataFrame(frame.to_dict("list")).cast({"y": pl.Enum(WORDS)})
    relation = duckdb.from_arrow(table).select(f"y::varchar::enum{tuple(WORDS)} as y, g, b")
    return [
        frame,
        table,
        table.to_pandas(types_mapper=pd.ArrowDtype),
        enum,
        enum.lazy(),
        relation,
        dd.from_pandas(frame, npartitions=2),
    ]


@pytest.mark.parametrize("data", ordered_frames(), ids=lambda data: type(data).__module__)
def test_an_ordered_type_ranks_by_its_order(data):
    assert_same_numbers(sr.fit(FORMULA, data), EXPECTED)
    assert list(sr.fit("b ~ y", data).design.levels) == WORDS


@pytest.mark.parametrize("way", ["lazy polars", "duckdb", "dask"])
def test_of_a_lazy_frame_only_the_counts_are_collected(way):
    many = pa.concat_tables([arrow()] * 200)
    source = select(WAYS_IN[way](many), ["y", "g"])
    assert (len(source), source.multiplicity.sum()) == (len(DATA.groupby(["y", "g"])), 12_000)


@pytest.mark.parametrize(
    "dtype",
    [
        "int8",
        "uint8",
        "uint64",
        "float16",
        "float32",
        ">f8",
        "Int8",
        "UInt64",
        "Float64",
        "int16[pyarrow]",
        "double[pyarrow]",
        object,
        str,
        "string[python]",
        "string[pyarrow]",
        "category",
        "Sparse[int]",
    ],
)
def test_pandas_dtypes(dtype):
    data = DATA.astype({"y": dtype, "b": dtype})
    assert_same_numbers(sr.fit(FORMULA, data), EXPECTED)
    assert sr.fit("-y ~ C(g, ordered) | b", data).statistic == pytest.approx(-EXPECTED.statistic)
    assert_same_numbers(sr.fit("I(y * 100 - b * 120) ~ C(g, ordered) | b", data), EXPECTED)


@pytest.mark.parametrize("dtype", [bool, "boolean", "bool[pyarrow]", object])
def test_booleans(dtype):
    assert_same_numbers(
        sr.fit(FORMULA, DATA.assign(y=(DATA.y > 2).astype(dtype))),
        sr.fit(FORMULA, DATA.assign(y=DATA.y // 3)),
    )


@pytest.mark.parametrize(
    "y",
    [
        (DATA.y * 60 - 180).astype("int8"),
        DATA.y.astype("uint64") + np.uint64(2**63),
        DATA.y.astype(object) + 10**30,
        DATA.y.astype(object).add(2**60).astype(str),
    ],
)
def test_integers_neither_wrap_nor_tie(y):
    data = DATA.assign(y=y)
    assert_same_numbers(sr.fit(FORMULA, data), EXPECTED)
    assert_same_numbers(sr.fit("I(y * 1000 - 1) ~ C(g, ordered) | b", data), EXPECTED)
    assert_same_numbers(
        sr.fit(FORMULA, data, scores="values"), sr.fit(FORMULA, DATA, scores="values")
    )


def test_a_difference_of_dates():
    start = pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 99, 60), "D")
    data = DATA.assign(start=start, end=start + pd.to_timedelta(DATA.y, "D"))
    result = sr.fit("I(end - start) ~ C(g, ordered) | b", data)
    assert_same_numbers(result, EXPECTED)
    assert (
        result.groups["median"].tolist() == pd.to_timedelta(EXPECTED.groups["median"], "D").tolist()
    )
    with pytest.raises(sr.DataError, match="dates or durations"):
        sr.fit("log(end) ~ g", data)


@pytest.mark.parametrize(
    "index",
    [[7] * 60, range(60, 0, -1), [None] * 60, pd.MultiIndex.from_product([range(2), range(30)])],
)
def test_the_index_is_of_no_account(index):
    data = DATA.assign(y=DATA.y.mask(DATA.index == 5)).set_axis(index)
    assert_same_numbers(sr.fit(FORMULA, data), sr.fit(FORMULA, DATA.drop(5)))


def test_series_in_a_dict_are_matched_by_their_index():
    assert_same_numbers(
        sr.fit(FORMULA, {"y": DATA.y, "g": DATA.g.sort_values(), "b": DATA.b.iloc[::-1]}), EXPECTED
    )


def test_names():
    assert_same_numbers(sr.fit(FORMULA, DATA.set_index(["b", "g"])), EXPECTED)
    assert_same_numbers(
        sr.fit("`0` ~ C(`1`, ordered) | `2`", DATA.set_axis(range(3), axis=1)), EXPECTED
    )
    assert_same_numbers(
        sr.fit(FORMULA, pd.concat([DATA, DATA[["y", "y"]].set_axis(["z", "z"], axis=1)], axis=1)),
        EXPECTED,
    )
    with pytest.raises(sr.DataError, match="2 columns match the name 'y'"):
        sr.fit(FORMULA, DATA[["y", "y", "g", "b"]])


@pytest.mark.parametrize(
    "name", ["n", "median", "location", "level", "a", "statistic", "rank", "count"]
)
def test_a_name_that_is_one_of_our_labels(name):
    result = sr.fit(f"y ~ C({name}, ordered) | b", DATA.rename(columns={"g": name}))
    assert result.groups["n"].tolist() == [20] * 3
    assert name in result.summary().as_text() + result.pairwise().summary().as_text()


def test_the_callers_data_is_never_changed():
    data = DATA.assign(y=DATA.y.mask(DATA.index == 5), w=2, c=DATA.g.astype("category"))
    before = data.copy(deep=True)
    result = sr.fit("-y ~ c | b", data, freq_weights="w", method="montecarlo", n_resamples=9)
    pd.testing.assert_frame_equal(data, before)
    groups = sr.fit("-y ~ c | b", before, freq_weights="w").groups
    data.loc[:, ["y", "w", "b"]] = 0
    pd.testing.assert_frame_equal(result.groups, groups)


def test_names_that_polars_reads_as_patterns():
    frame = pl.LazyFrame({"^y$": [1, 2, 3], "*": [1, 2, 2], "y": [3, 1, 2]})
    for data in (frame, frame.collect()):
        assert sr.fit("`^y$` ~ `*`", data).groups["rank_sum"].tolist() == [1, 5]
