"""What is particular to DuckDB, Polars, Dask and Spark."""

import os
import sys
from decimal import Decimal

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import smoothrank as sr
from smoothrank import _limits

from ..designs import assert_same_numbers
from ..tools import program

DOSES = pd.DataFrame({"y": range(12), "g": ["mid"] * 4 + ["low"] * 4 + ["high"] * 4})


@pytest.fixture(scope="module")
def spark():
    if not os.environ.get("JAVA_HOME"):
        program("java")
    sql = pytest.importorskip("pyspark.sql")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": "2",
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        session = sql.SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
        yield session
        session.stop()


@pytest.fixture(params=["duckdb", "polars", "dask", "spark"])
def lazily(request, tmp_path):
    def scan(frame):
        path = str(tmp_path / "data.parquet")
        frame.to_parquet(path, index=False)
        if request.param == "spark":
            return request.getfixturevalue("spark").read.parquet(path)
        if request.param == "dask":
            return dd.from_pandas(frame, npartitions=3)
        return duckdb.read_parquet(path) if request.param == "duckdb" else pl.scan_parquet(path)

    return scan


def test_names_with_dots(lazily):
    frame = DOSES.set_axis(["Sepal.Length", "dose.level"], axis=1).assign(**{"not.used": 1})
    formula = "Sepal.Length ~ dose.level"
    assert_same_numbers(sr.fit(formula, lazily(frame)), sr.fit(formula, frame))


@pytest.mark.parametrize(("digits", "step"), [(2, 200), (0, 2), (-1, 0.2), (-2, 0.02)])
def test_round_is_done_in_the_engine_with_the_ties_of_pandas(lazily, digits, step, monkeypatch):
    halves = np.arange(-400, 400) / step
    y = np.concatenate(
        [halves, np.nextafter(halves, 9e9), np.nextafter(halves, -9e9), [np.nan, np.inf, 1e30]]
    )
    y = np.append(y, np.linspace(0, 9 / step, 9000))
    frame = pd.DataFrame({"y": y, "g": np.arange(len(y)) % 2})
    monkeypatch.setattr(_limits, "LAZY_ROWS", 3000)
    lazy = lazily(frame)
    with pytest.raises(sr.LimitError, match=r"round\(y, 2\)"):
        sr.fit("y ~ g", lazy)
    formula = f"round(y, {digits}) ~ g"
    pd.testing.assert_frame_equal(sr.fit(formula, lazy).table, sr.fit(formula, frame).table)


def test_integers_round_in_the_engine_too(lazily, monkeypatch):
    frame = pd.DataFrame({"y": [*range(-2000, 2000), 2**60 + 50, 2**60 + 150], "g": [0, 1] * 2001})
    monkeypatch.setattr(_limits, "LAZY_ROWS", 1000)
    formula = "round(y, -2) ~ g"
    pd.testing.assert_frame_equal(
        sr.fit(formula, lazily(frame)).table, sr.fit(formula, frame).table
    )


def test_decimals_round_as_in_pandas():
    frame = pd.DataFrame({"y": [Decimal(i).scaleb(-3) for i in range(3000)], "g": [0, 1] * 1500})
    for lazy in (duckdb.from_arrow(pa.table(frame)), pl.from_arrow(pa.table(frame)).lazy()):
        pd.testing.assert_frame_equal(
            sr.fit("round(y, 2) ~ g", lazy).table, sr.fit("round(y, 2) ~ g", frame).table
        )


def test_the_limit_holds_where_the_first_rows_are_alike(monkeypatch):
    monkeypatch.setattr(_limits, "LAZY_ROWS", 100)
    with pytest.raises(sr.LimitError, match="more than 100 distinct rows"):
        sr.fit("y ~ g", pl.LazyFrame({"y": [0] * 500 + list(range(500)), "g": [0, 1] * 500}))


def test_a_stream_is_read_once(monkeypatch):
    monkeypatch.setattr(_limits, "LAZY_ROWS", 100)
    stream = pa.concat_tables([pa.table(DOSES)] * 50).to_reader()
    assert sr.fit("y ~ g", duckdb.from_arrow(stream)).nobs == 600


def test_an_enum_and_dasks_categories_are_no_order():
    categorical = DOSES.astype({"g": "category"})
    by_partition = dd.from_pandas(DOSES, npartitions=3).astype({"g": "category"})
    for data in (duckdb.from_df(categorical), by_partition, by_partition.categorize()):
        assert sr.fit("y ~ g", data).design.levels == ("high", "low", "mid")
        assert not sr.fit("y ~ g", data).design.ordered
        for formula in ("y ~ C(g, ordered)", "g ~ C(y, ordered=False)"):
            with pytest.raises(sr.DataError, match="levels="):
                sr.fit(formula, data)
    declared = DOSES.astype({"g": pd.CategoricalDtype(["low", "mid", "high"], ordered=True)})
    assert not sr.fit("y ~ g", duckdb.from_df(declared)).design.ordered
    assert sr.fit("y ~ g", dd.from_pandas(declared, npartitions=3)).design.ordered


def test_a_dask_column_named_by_an_integer():
    lazy = dd.from_pandas(DOSES.set_axis([0, 1], axis=1), npartitions=2)
    assert_same_numbers(sr.fit("`0` ~ `1`", lazy), sr.fit("y ~ g", DOSES))


def test_duckdb_without_pyarrow_names_the_extra(monkeypatch):
    relation = duckdb.sql("select range as y, range % 2 as g from range(9)")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(sr.SmoothRankError, match=r"smoothrank\[parquet\]"):
        sr.fit("y ~ g", relation)


def test_subset_filters_in_the_engine(lazily, monkeypatch):
    y = np.append(np.arange(60) % 7, np.linspace(0, 1, 2000))
    visit = np.repeat(["last", "first"], [60, 2000])
    frame = pd.DataFrame({"y": y, "g": np.arange(2060) % 3, "visit": visit})
    monkeypatch.setattr(_limits, "LAZY_ROWS", 100)
    found = sr.fit("y ~ g", lazily(frame), subset={"visit": "last", "g": ["0", 2]})
    assert_same_numbers(found, sr.fit("y ~ g", frame[:60].query("g != 1")))
    with pytest.raises(sr.DataError, match="Did you mean 'last'"):
        sr.fit("y ~ g", lazily(frame), subset={"visit": "lost"})


@pytest.mark.parametrize(
    "values", [np.float32([0.1, 0.2, 0.2]), [Decimal("0.10"), Decimal("0.20"), Decimal("0.20")]]
)
def test_a_subset_of_decimal_numbers(lazily, values):
    frame = DOSES.assign(v=np.tile(values, 4))
    found = sr.fit("y ~ g", lazily(frame), subset={"v": 0.2})
    assert_same_numbers(found, sr.fit("y ~ g", frame[frame.index % 3 > 0]))
