"""The files of SPSS, Stata and SAS. Those in files/ are small made-up cases."""

import datetime as dt
import pickle
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from scipy import stats

import smoothrank as sr

from ..designs import notes_of

FILES = Path(__file__).parent / "files"
ARMS = list("aaaabbbb")


def raw(name):
    """The codes, with no labels and no dates."""
    return pyreadstat.read_sav(str(FILES / name), disable_datetime_conversion=True)[0]


def kruskal(frame):
    return stats.kruskal(*(part for _, part in frame.groupby("g")["y"])).statistic


@pytest.mark.parametrize(
    ("kind", "form", "hour"),
    [
        ("sav", "TIME8", 3600),
        ("sav", "DTIME11", 3600),
        ("dta", "%tcHH:MM:SS", 3_600_000),
        ("xport", "TIME8.", 3600),
        ("xport", "HHMM5.", 3600),
    ],
)
def test_durations_do_not_wrap(saved, kind, form, hour):
    hours = np.array([-2, 1, 20, 23.5, 24, 25, 49, np.nan])
    path = saved(kind, {"y": hours * hour, "g": ARMS}, variable_format={"y": form})
    assert sr.fit("y ~ g", path).estimates().estimate.item() == 1
    found = sr.read(path)["y"]
    np.testing.assert_array_equal(
        found / (pd.Timedelta(hours=1) if found.dtype.kind == "m" else hour), hours
    )


def test_a_file_of_durations():
    found = sr.fit("y ~ g", FILES / "durations.sav").statistic
    assert found == pytest.approx(kruskal(raw("durations.sav")))


def test_a_dash_is_a_label():
    codes, data = raw("dash-label.sav"), sr.read(FILES / "dash-label.sav")
    change = codes["post"] - codes["pre"]
    signs = sr.fit("Pair(post, pre) ~ 1", data, scores="ranks")
    assert signs.design.n_dropped == 0
    assert signs.pvalue == pytest.approx(stats.chisquare([sum(change > 0), sum(change < 0)]).pvalue)
    for left in "I(post - pre)", "round(post)", "abs(pre)":
        g = np.arange(len(codes)) % 2
        found, expected = (sr.fit(f"{left} ~ g", x.assign(g=g)) for x in (data, codes))
        assert (found.nobs, found.statistic) == (len(codes), expected.statistic)


def through_parquet(frame, folder):
    frame.to_parquet(folder / "copy.parquet")
    return folder / "copy.parquet"


ROUTES = {
    "as read": lambda x, _: x,
    "merged": lambda x, _: x.merge(pd.DataFrame({"g": ["a", "b"]})),
    "stacked": lambda x, _: pd.concat([x[:3], x[3:]]),
    "a dict": lambda x, _: {name: x[name] for name in x},
    "objects": lambda x, _: {name: x[name].astype(object) for name in x},
    "pickled": lambda x, _: pickle.loads(pickle.dumps(x.merge(x[["g"]].drop_duplicates()))),
    "Parquet": through_parquet,
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_codes_give_the_order_by_every_route(saved, tmp_path, kind, route):
    y = np.array([1, 1, 1, 2, 2, 3, 3, 3], dtype=np.int32)
    labels = {"y": {1: "100", 2: "-", 3: "5"}}
    data = sr.read(saved(kind, {"y": y, "g": ARMS}, variable_value_labels=labels))
    found = sr.fit("y ~ g", ROUTES[route](data, tmp_path))
    assert found.nobs == 8
    assert found.estimates().estimate.item() == stats.mannwhitneyu(y[4:], y[:4]).statistic / 16


def test_a_file_whose_labels_are_numbers():
    name = "labels-that-are-numbers.sav"
    a, b = (part for _, part in raw(name).groupby("g")["y"])
    expected = stats.mannwhitneyu(b, a).statistic / len(a) / len(b)
    assert sr.fit("y ~ g", FILES / name).estimates().estimate.item() == expected == 0.9375


def test_bytes_that_do_not_fit_the_declared_encoding():
    result = sr.fit("y ~ g", FILES / "mislabelled-encoding.sav")
    assert result.statistic == pytest.approx(7.2) and "encoding" in notes_of(result)
    named = sr.read(FILES / "mislabelled-encoding.sav", encoding="latin_1")
    assert named["g"].iloc[0] == "café" and "encoding" not in notes_of(sr.fit("y ~ g", named))


@pytest.mark.parametrize("kind", ["sav", "dta", "xport", "por"])
@pytest.mark.parametrize(
    ("encoding", "words"), [(None, "éè"), ("cp1251", "жд"), ("mac_roman", "éè")]
)
def test_any_encoding_in_any_package(saved, kind, encoding, words):
    path = saved(kind, {"y": np.arange(8.0), "g": ["c~"] * 4 + ["c^"] * 4})
    content = path.read_bytes()
    for mark, letter in zip("~^", words, strict=True):
        content = content.replace(f"c{mark}".encode(), f"c{letter}".encode(encoding or "cp1252"))
    path.write_bytes(content)
    result = sr.fit("y ~ g", sr.read(path, encoding=encoding))
    assert set(result.groups.index) == {f"c{letter}" for letter in words}
    assert ("encoding" in notes_of(result)) == (encoding is None)


@pytest.mark.parametrize("absent", [[-99, 99], ["99", "Refused"], ["Don't know", "Refused"]])
def test_non_answers_are_blanked_by_code_or_label(absent):
    assert (
        "na_values=[-99, 99]" in notes_of(sr.fit("y ~ g", FILES / "non-answers.sav"))["non-answers"]
    )
    result = sr.fit("y ~ g", sr.read(FILES / "non-answers.sav", na_values=absent))
    assert result.statistic == pytest.approx(kruskal(raw("non-answers.sav").query("abs(y) < 90")))
    assert "non-answers" not in notes_of(result)


@pytest.mark.parametrize("kind", ["sav", "dta"])
@pytest.mark.parametrize(
    ("codes", "far"),
    [
        ([1, 2, 3, 4, 5, 9], "[9]"),
        ([-9, -8, 1, 2, 3, 4], "[-9, -8]"),
        ([0, 1, 9], "[9]"),
        ([1, 2, 3, 4, 5], None),
        ([0, 25, 50, 75, 100], None),
        ([1, 2, 4, 8, 16], None),
    ],
)
def test_which_codes_are_far_from_the_scale(saved, kind, codes, far):
    y = np.resize(codes, 8).astype(np.int32)
    labels = {"y": {code: f"answer {code}" for code in codes}}
    path = saved(kind, {"y": y, "g": ARMS}, variable_value_labels=labels)
    for result in sr.fit("y ~ g", path), sr.fit_many(". ~ g", path):
        note = notes_of(result).get("non-answers")
        assert f"na_values={far}" in note if far else note is None


def test_weight_cases():
    path = FILES / "weight-cases.sav"
    assert "freq_weights='w'" in notes_of(sr.fit("y ~ g", path))["file-weights"]
    weighted, table = sr.fit("y ~ g", path, freq_weights="w"), raw("weight-cases.sav")
    assert weighted.statistic == pytest.approx(kruskal(table.loc[table.index.repeat(table["w"])]))
    assert "file-weights" not in notes_of(weighted)


def test_a_weight_after_long_texts_that_is_no_count(saved):
    columns = {"note": ["x" * 300] * 8, "g": ARMS, "y": np.arange(8.0), "w": 1.5, "z": 2.0}
    path = saved("sav", columns, column_labels={"note": "A remark"}, missing_ranges={"y": [9.0]})
    assert "file-weights" not in notes_of(sr.fit("y ~ g", path))
    # The text takes 32 + 6 records of eight bytes, so w is the 41st.
    content = path.read_bytes()
    path.write_bytes(content[:76] + struct.pack("<i", 41) + content[80:])
    note = notes_of(sr.fit("y ~ g", path))["file-weights"]
    assert "for the column 'w'" in note and "freq_weights" not in note


def test_a_dot_takes_labelled_items():
    table = sr.fit_many(". ~ g", FILES / "labelled-items.sav").table
    assert list(table.index) == ["q1", "q2", "minutes"]
    for name in table.index:
        expected = kruskal(raw("labelled-items.sav").rename(columns={name: "y"}))
        assert table.loc[name, "statistic"] == pytest.approx(expected)


@pytest.mark.parametrize(("version", "lost"), [(5, 3), (5, 80), (8, 3), (8, 80), (8, 240)])
def test_a_truncated_transport_file(saved, version, lost):
    columns = {"y": np.arange(40.0), "g": ARMS * 5, "z": 1.0, "u": 2.0}
    path = saved("xport", columns, file_format_version=version)
    assert len(sr.read(path)) == 40
    # SAS states the rows in this header; an old pyreadstat writes zeros.
    header = b"OBSV8   HEADER RECORD!!!!!!!"
    whole = path.read_bytes().replace(header + b"0" * 30, header + b"40".rjust(15).ljust(30))
    path.write_bytes(whole[:-lost])
    with pytest.raises(sr.DataError, match="truncated"):
        sr.read(path)


def test_single_precision_keeps_its_ties(tmp_path):
    pre, post = np.float32([1.1, 2.1, 3.1, 4.2, 7.5]), np.float32([1.2, 2.0, 3.2, 4.5, 7.9])
    pd.DataFrame({"pre": pre, "post": post}).to_stata(tmp_path / "x.dta", write_index=False)
    expected = stats.wilcoxon([1, -1, 1, 3, 4], method="approx").pvalue
    assert sr.fit("Pair(post, pre) ~ 1", tmp_path / "x.dta").pvalue == pytest.approx(expected)


def test_dates_stay_dates(saved):
    days = [dt.date(2024, 2, 27) + dt.timedelta(i) for i in range(8)]
    assert list(sr.read(saved("sav", {"y": days, "g": ARMS}))["y"].dt.date) == days
