"""100 million ratings in a Parquet file, counted by DuckDB and by Polars.

python -m tests.benchmarks.lazy
"""

import tempfile
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl

import smoothrank as sr

from .common import duration, in_new_process, machine, measured, memory, show

FORMULA = "rating ~ C(dose, ordered) | site"
ENGINES = {"DuckDB": duckdb.read_parquet, "Polars": pl.scan_parquet}


def write(path, rows):
    duckdb.sql("set enable_progress_bar = false")
    duckdb.sql(
        f"""select (hash(i) % 7 + 1)::int as rating, (hash(i, 1) % 5)::int as dose,
            'site ' || hash(i, 2) % 20 as site from range({rows}) rows(i)"""
    ).write_parquet(path)


def run(engine, path):
    duckdb.sql("set enable_progress_bar = false")
    result, seconds, _ = measured(lambda: sr.fit(FORMULA, ENGINES[engine](path)))
    return result.nobs, result.statistic, seconds, memory("VmHWM")


def rows(folder):
    large, small = str(Path(folder, "large.parquet")), str(Path(folder, "small.parquet"))
    write(large, 100_000_000)
    write(small, 1_000_000)
    in_memory = sr.fit(FORMULA, pd.read_parquet(small))
    for engine, scan in ENGINES.items():
        pd.testing.assert_frame_equal(sr.fit(FORMULA, scan(small)).trends, in_memory.trends)
        n, z, seconds, peak = in_new_process(__spec__.name, "run", engine, large)
        yield engine, f"{n:,}", f"{z:.6f}", duration(seconds), f"{peak / 1e6:.0f} MB", "equal"


if __name__ == "__main__":
    machine("duckdb", "polars")
    with tempfile.TemporaryDirectory() as folder:
        show(
            ["engine", "rows", "z", "time", "the process's peak", "first million, against pandas"],
            rows(folder),
        )
