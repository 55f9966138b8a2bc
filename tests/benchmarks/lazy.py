"""Up to 100 million ratings or measurements in a Parquet file, counted by DuckDB and by Polars.

python -m tests.benchmarks.lazy
"""

import itertools
import tempfile
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl

import smoothrank as sr

from .common import duration, in_new_process, machine, measured, memory, series, show

RESPONSES = "rating", "round(weight, 2)", "weight"
SIZES = 10**6, 10**7, 10**8
RIGHT = " ~ C(dose, ordered) | site"
ENGINES = {"DuckDB": duckdb.read_parquet, "Polars": pl.scan_parquet}


def write(path, rows):
    duckdb.sql("set enable_progress_bar = false")
    duckdb.sql(
        f"""select (hash(i) % 7 + 1)::int as rating, (hash(i, 1) % 5)::int as dose,
            hash(i, 3) / 1e18 as weight,
            'site ' || hash(i, 2) % 20 as site from range({rows}) rows(i)"""
    ).write_parquet(path)


def outcome(response, data):
    try:
        return f"z = {sr.fit(response + RIGHT, data).statistic:.6f}"
    except sr.LimitError:
        return "`LimitError`"


def run(engine, response, path):
    duckdb.sql("set enable_progress_bar = false")
    found, seconds, _ = measured(lambda: outcome(response, ENGINES[engine](path)))
    return found, seconds, memory("VmHWM")


def rows(folder):
    paths = [str(Path(folder, f"{n}.parquet")) for n in SIZES]
    for path, n in zip(paths, SIZES, strict=True):
        write(path, n)
    small = paths[0]
    for response, (engine, scan) in itertools.product(RESPONSES, ENGINES.items()):
        lazy, in_memory = (
            sr.fit(response + RIGHT, x) for x in (scan(small), pd.read_parquet(small))
        )
        pd.testing.assert_frame_equal(lazy.trends, in_memory.trends)
        runs = [in_new_process(__spec__.name, "run", engine, response, path) for path in paths]
        times, peaks = (duration(x[1]) for x in runs), (f"{x[2] / 1e6:.0f} MB" for x in runs)
        yield f"`{response}`", engine, runs[-1][0], series(times), series(peaks)


if __name__ == "__main__":
    machine("duckdb", "polars")
    with tempfile.TemporaryDirectory() as folder:
        show(
            ["response", "engine", "outcome of the largest", "time", "the process's peak"],
            rows(folder),
        )
