"""R's classes, time zones and names. files/make_r_types.R wrote most of these files."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank import _limits
from smoothrank._input.files import r_objects

from ..designs import notes_of
from .test_packages import FILES
from .test_r_files import cells

Model = sr.SmoothRank
TYPES = FILES / "types.rds"
SECONDS = [59, 61, 3600, 90000]
COUNTS = pd.DataFrame(
    [[10, 6, 3, 1], [8, 7, 4, 1], [3, 5, 6, 6]], columns=["none", "mild", "moderate", "severe"]
)
UNREAD = {
    "period": r"class 'Period'.*period_to_seconds\(data\[\['period'\]\]\)",
    "interval": "class 'Interval'.*as.numeric",
    "month": "class 'yearmon'",
    "survival": "class 'Surv'.*censored",
    "broken_down": "class 'POSIXlt'.*as.POSIXct",
    "listed": "is a list.*sapply",
    "complex": "complex numbers.*Mod",
    "matrix": r"is a matrix.*do.call\(data.frame",
    "frame": r"a data frame with columns.*do.call\(data.frame",
    "own": "class 'scaled_by'.*as.numeric",
    "own_factor": "class 'coded'.*<- factor",
}


def test_the_classes_that_are_read():
    frame = sr.read(TYPES)
    for name in "duration", "hms":
        assert cells(frame[name]) == list(pd.to_timedelta(SECONDS, unit="s"))
    assert cells(frame["itime"]) == list(pd.to_timedelta([59, 61, 3600, 86399], unit="s"))
    assert cells(frame["idate"]) == list(pd.date_range("2024-03-01", periods=4))
    assert cells(frame["big"]) == [2**53 + i for i in range(4)]
    for name in "grams", "as_is", "scaled", "series":
        assert cells(frame[name]) == SECONDS
    assert not set(UNREAD) & set(frame)


@pytest.mark.parametrize("name", UNREAD)
@pytest.mark.parametrize("opened", [str, sr.read])
def test_any_other_column_names_its_type_when_it_is_used(name, opened):
    data = opened(TYPES)
    for use in [
        lambda: sr.fit(f"{name} ~ g", data),
        lambda: sr.fit(f"y ~ {name.upper()}", data),
        lambda: sr.fit("y ~ g", data, freq_weights=name),
        lambda: sr.fit("y ~ g", data, subset={name: 1}),
        lambda: sr.fit_many(f". ~ {name}", data),
        lambda: Model.from_wide(data, columns=["y", name]),
        lambda: Model.from_groups(data, columns=["y", name]),
    ]:
        with pytest.raises(sr.DataError, match=f"'{name}' cannot be read.*{UNREAD[name]}") as error:
            use()
        assert str(error.value).count("cannot be read") == 1
        assert "could not be read" not in str(error.value)
    assert "unread-columns" not in notes_of(sr.fit("y ~ g", data))


def test_periods_are_never_read_as_their_seconds():
    with pytest.raises(sr.DataError, match="Period"):
        sr.fit("time ~ g", FILES / "race-periods.rds")
    with pytest.raises(sr.DataError, match="Period"):
        sr.read(FILES / "only-periods.rds")
    with pytest.raises(sr.DataError, match="class 'ftable'"):
        Model.from_table(FILES / "ftable.rds")


def test_a_call_that_takes_every_column_says_which_are_absent():
    path = FILES / "matrix-column.rds"
    frame = sr.read(path).set_index("id")
    for result in [
        Model.from_wide(path, block="id").fit(),
        Model.from_wide(frame).fit(),
        Model.from_groups(frame).fit(),
        Model.from_table(frame.rename_axis("treatment")).fit(),
        sr.fit_many(". ~ g", frame.assign(g=list("aaabbb"))),
    ]:
        assert "'m' is a matrix" in notes_of(result)["unread-columns"]
    for complete in Model.from_wide(frame, columns=["A", "D"]), Model.from_wide(frame.assign(m=4)):
        assert "unread-columns" not in notes_of(complete.fit())
    with pytest.raises(sr.DataError, match=r"two or more.*'m' is a matrix"):
        Model.from_wide(frame[["A"]])


@pytest.mark.parametrize("file", ["deferred.rds", "deferred-binary.rds"])
@pytest.mark.parametrize("name", ["real", "whole", "fixed"])
def test_text_made_from_numbers_is_the_text_that_r_makes(file, name):
    frame = sr.read(FILES / file)
    assert cells(frame[name]) == cells(frame[f"{name}_by_r"])


def test_text_that_prints_alike_is_one_group():
    result = sr.fit("y ~ dose", FILES / "numbers-as-text.rds")
    assert result.design.levels == ("0.1", "0.3")
    expected = stats.kruskal([3, 9, 12, 5], [20, 14, 8, 30, 25, 17, 40, 11])
    assert result.statistic == pytest.approx(expected.statistic)


def test_row_names_that_are_numbers():
    expected = Model.from_table(COUNTS.set_axis(list("abc")), ordered=True).fit().pvalue
    assert expected == pytest.approx(0.0030976, abs=1e-7)
    for data, levels in [
        (FILES / "numeric-row-names.rds", ("0", "10", "100")),
        (sr.read(FILES / "row-names.rds", sheet="real"), ("0.5", "10", "100")),
        (sr.read(FILES / "row-names.rds", sheet="from_zero"), ("0", "10", "100")),
        (sr.read(FILES / "row-names.rds", sheet="filtered"), ("a", "b", "c")),
    ]:
        result = Model.from_table(data, ordered=True).fit()
        assert (result.design.levels, result.pvalue) == (levels, expected)


def test_row_numbers_that_may_be_left_from_a_filter_are_not_guessed(tmp_path):
    frame = sr.read(FILES / "row-names.rds", sheet="positive")
    assert list(frame.index) == [5, 10, 100]
    COUNTS.set_axis([0, 10, 20]).to_parquet(tmp_path / "counts.parquet")
    for data in frame, tmp_path / "counts.parquet":
        with pytest.raises(sr.DataError, match="'none' could be the treatments' labels or counts"):
            Model.from_table(data)
    assert Model.from_table(frame.rename_axis("dose")).design.levels == (5, 10, 100)
    assert list(sr.read(FILES / "trial.rds").index) == list(range(7))


def test_every_frame_of_a_partly_named_list_can_be_reached():
    path = FILES / "partly-named.rds"
    assert [sr.read(path, sheet=i)["y"].item() for i in range(6)] == list(range(6))
    assert [sr.read(path, sheet=x)["y"].item() for x in ("a", "2", "b (4)", "0")] == [1, 2, 4, 5]
    assert sr.read(path)["y"].item() == 0


def test_a_time_keeps_its_zone():
    path = FILES / "berlin-days.rds"
    assert list(sr.read(path)["day"].dt.day.unique()) == [1, 2, 3]
    for day in "2024-03-02", pd.Timestamp("2024-03-02"), "2024-03-01T23:00:00+00:00":
        result = sr.fit("y ~ arm", path, subset={"day": day})
        assert result.statistic == pytest.approx(stats.kruskal([20, 8], [14, 30]).statistic)
        assert "time-zone" not in notes_of(result)


def test_a_response_is_described_in_its_own_zone():
    first = pd.Timestamp("2024-03-01", tz="Asia/Tokyo")
    frame = sr.read(TYPES).assign(later=lambda x: x["tokyo"] + pd.to_timedelta([1, 2, 3, 4], "D"))
    for result in [
        sr.fit("tokyo ~ g", TYPES),
        sr.fit("tokyo ~ g", frame.assign(tokyo=frame["tokyo"].astype(str))),
        sr.fit("Pair(later, tokyo) ~ 1", frame),
        Model.from_wide(frame, columns=["tokyo", "later"]).fit(),
    ]:
        least = result.describe()["min"].iloc[0]
        assert (least, least.day) == (first, 1)
        assert "02-29" not in str(result.summary())


@pytest.mark.parametrize(("name", "said"), [("no_zone", "does not state"), ("odd_zone", "Nowhere")])
def test_times_with_no_known_zone_are_in_utc_and_say_so(name, said):
    assert sr.read(TYPES)[name][0] == pd.Timestamp("2024-02-29 23:00", tz="UTC")
    assert said in notes_of(sr.fit(f"y ~ {name}", TYPES))["time-zone"]
    part = sr.fit("y ~ z", TYPES, subset={name: "2024-02-29 23:00"})
    assert part.nobs == 2 and said in notes_of(part)["time-zone"]
    assert "time-zone" not in notes_of(sr.fit("y ~ tokyo", TYPES))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("workspace-with-function.RData", "a function"),
        ("model.RData", "a fitted model"),
        ("bytes.RData", "raw bytes"),
        ("crowded.RData", "too many objects"),
    ],
)
def test_a_file_that_rdata_cannot_read_is_not_called_damaged(name, cause):
    with pytest.raises(
        sr.DataError, match=rf"{cause}.*rdata.*saveRDS\(data, 'data.rds'\)"
    ) as error:
        sr.read(FILES / name)
    assert "damaged" not in str(error.value)


@pytest.mark.parametrize("name", ["trial.rds", "trial-ascii.rds", "deferred-binary.rds"])
def test_too_many_texts_are_refused_before_any_object_is_made(name, monkeypatch):
    monkeypatch.setattr(_limits, "R_OBJECTS", 20)
    monkeypatch.setattr(r_objects._Limited, "parse_R_object", None)
    with pytest.raises(sr.LimitError, match="more than 20 texts"):
        sr.read(FILES / name)


def test_texts_that_r_has_not_yet_made_count_too(monkeypatch):
    content = gzip.decompress((FILES / "deferred.rds").read_bytes())
    monkeypatch.setattr(_limits, "R_OBJECTS", 360)
    with pytest.raises(sr.LimitError):
        sr.read(io.BytesIO(content))
    monkeypatch.setattr(_limits, "R_OBJECTS", 500)
    assert np.shape(sr.read(io.BytesIO(content))) == (60, 6)


def test_the_frame_inside_a_fitted_model_is_named_as_such():
    note = notes_of(sr.fit("y ~ x", FILES / "lm.rds"))["sheet-chosen"]
    assert "class 'lm', and its part 'model' was read" in note


def test_a_list_with_no_names():
    assert [sr.read(FILES / "unnamed.rds", sheet=x)["y"].item() for x in (0, "1")] == [0, 1]


def test_a_matrix_with_no_names_gets_those_that_r_would_give():
    assert sr.read(FILES / "bare-matrix.rds").to_dict("list") == {"V1": [1, 2], "V2": [3, 4]}
