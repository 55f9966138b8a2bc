"""R's own files, which files/make_r_files.R wrote."""

import contextlib
import gzip
import io
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import smoothrank as sr
from smoothrank import _limits

from ..designs import notes_of
from .test_packages import FILES


def cells(column):
    return [None if pd.isna(x) else x for x in column]


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        ("trial.rds", None),
        ("trial-xz-2.rds", None),
        ("trial-ascii.rds", None),
        ("several.RData", "trial"),
        ("list.rds", 1),
    ],
)
def test_every_kind_of_column(name, sheet):
    frame = sr.read(FILES / name, sheet=sheet)
    assert list(frame["y"].cat.categories) == ["low", "mid", "top"] and frame["y"].cat.ordered
    assert cells(frame["g"]) == [*"bababa", None] and not frame["g"].cat.ordered
    assert cells(frame["falling"]) == [7, 6, 5, 4, 3, 2, 1]
    assert cells(frame["whole"]) == [1, None, 3, 4, 5, 6, 7]
    assert cells(frame["real"]) == [0.5, None, None, np.inf, -1, 2, 3]
    assert cells(frame["flag"]) == [True, False, None, True, True, False, False]
    assert cells(frame["text"]) == ["café", "café", "NA", None, "中", "x", "x"]
    assert cells(frame["day"]) == [*pd.date_range("2024-02-28", periods=6), None]
    assert frame["time"][0] == pd.Timestamp("2024-03-31 00:30", tz="Europe/Paris")
    assert frame["span"][0] == pd.Timedelta(hours=25)
    result = sr.fit("y ~ g", frame)
    assert result.statistic == pytest.approx(stats.kruskal([3, 2, 3], [1, 1, 2]).statistic)
    assert list(result.groups.index) == ["b", "a"]


def test_several_frames_are_like_sheets_and_no_code_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = sr.fit("y ~ g", FILES / "several.RData")
    assert result.nobs == 4 and "'other', 'trial'" in notes_of(result)["sheet-chosen"]
    assert list(sr.read(FILES / "several.RData").index) == list("pqrs")
    with pytest.raises(sr.DataError, match="Did you mean 'trial'"):
        sr.read(FILES / "several.RData", sheet="trail")
    with pytest.raises(sr.DataError, match="no data frame"):
        sr.read(FILES / "function.rds")
    with pytest.raises(sr.DataError, match="contains R code"):
        sr.read(FILES / "promise.RData")
    assert not list(tmp_path.iterdir())


def test_a_matrix():
    assert sr.read(FILES / "matrix.rds").T.to_dict("list") == {"g1": [1, 2, 3], "g2": [5, 8, 4]}


def test_havens_labels():
    assert cells(sr.read(FILES / "haven.rds")["y"]) == ["10", "10", "5", "5", "-", "-", None]
    assert sr.fit("y ~ g", FILES / "haven.rds").estimates().estimate.item() == pytest.approx(
        8.5 / 9
    )
    assert sr.fit("y ~ g", sr.read(FILES / "haven.rds", na_values=[1])).nobs == 4


def test_limits(monkeypatch):
    with pytest.raises(sr.LimitError, match="unpacks to more than 1,073,741,824"):
        sr.read(FILES / "huge.rds")
    monkeypatch.setattr(_limits, "R_OBJECTS", 20)
    with pytest.raises(sr.LimitError, match="more than 20 texts"):
        sr.read(FILES / "trial.rds")
    monkeypatch.setattr(_limits, "R_BYTES", 500)
    with pytest.raises(sr.LimitError, match="unpacks to more than 500"):
        sr.read(FILES / "trial.rds")


@given(st.integers(14, 1100), st.binary(min_size=1, max_size=4))
def test_a_damaged_file_gives_a_frame_or_our_error(at, noise):
    content = gzip.decompress((FILES / "trial.rds").read_bytes())
    with pytest.raises(sr.DataError, match="damaged"):
        sr.read(io.BytesIO(content[:at]))
    with contextlib.suppress(sr.SmoothRankError):
        found = sr.read(io.BytesIO(content[:at] + noise + content[at + len(noise) :]))
        assert isinstance(found, pd.DataFrame)


def test_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata.parser", None)
    with pytest.raises(sr.SmoothRankError, match="stats-files"):
        sr.read(FILES / "trial.rds")
