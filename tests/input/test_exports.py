"""Files that other programs write: surveys, workbooks, R, statistics packages and Parquet."""

import bz2
import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest
import xlwt
from scipy import stats

import smoothrank as sr

from ..designs import assert_same_numbers, example, notes_of

DATA = pd.DataFrame({"g": list("aaabbb"), "y": [1, 2, 4, 3, 5, 6]})
H = stats.kruskal([1, 2, 4], [3, 5, 6]).statistic
BODY = "".join(f"R_{i},{g},{y}\n" for i, (g, y) in enumerate(DATA.to_numpy()))


def read(content, **options):
    return sr.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def fitted(data):
    result = sr.fit("y ~ g", data)
    assert (result.statistic, result.nobs) == (pytest.approx(H), 6)
    return " ".join(result.notes)


def rezipped(content, change, name="xl/worksheets/sheet1.xml"):
    fresh = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(fresh, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return fresh.getvalue()


def workbook(sheets, engine="openpyxl", **options):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine=engine) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, **{"index": False} | options)
    return file.getvalue()


@pytest.mark.parametrize(
    "head",
    [
        'ResponseId,g,y\nResponse ID,Arm,"How much?\nBe honest"\n"{""ImportId"":""_id""}",x,x\n',
        'ResponseId,g,y\nResponse ID,Arm,"How much?\nBe honest"\n',
        "V1,g,y\nResponseID,Arm,How much?\n",
        "Respondent ID,g,y\n,Response,Open-Ended Response\n",
    ],
)
def test_a_surveys_other_header_rows_are_skipped(head):
    assert "The data starts after line" in fitted(read(head + BODY))
    assert sr.fit("C(y) ~ g", read(head + BODY)).nobs == 6


def test_a_first_row_of_text_is_not_taken_for_a_header():
    assert len(read("id,g,y\nR_9,g,absent\n" + BODY)) == 7


def test_skip_counts_lines_from_either_end():
    text = "id,g,y\n,,kg\n" + BODY + "\nchecked by,,QA\n\n\n"
    fitted(read(text, skip=[2, -1]))
    fitted(read(text, skip=[2, 10], header=1))
    for skip, message in (([0], "from 1"), ("2", "list of line"), ([40], "has 10 lines")):
        with pytest.raises(sr.SmoothRankError, match=message):
            read(text, skip=skip)


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_merged_labels_are_filled_down(engine):
    indexed = DATA.assign(rep=[1, 2, 3] * 2).set_index(["g", "rep"])
    assert "Merged cells in 'g'" in fitted(read(workbook({"a": indexed}, engine, index=True)))


def test_labels_typed_only_at_the_top_of_a_run_are_noted():
    frame = read("g,y\na,1\n,2\n,4\nb,3\n,5\n,6\n")
    assert any("top of each run" in note for note in sr.fit("y ~ g", frame).notes)
    fitted(frame.ffill())
    assert "run" not in fitted(read("g,y\na,1\n,9\na,2\na,4\nb,3\nb,5\nb,6\n"))


@pytest.mark.parametrize("sep", [",", " ", "\t", ";"])
@pytest.mark.parametrize("quote", ['"', ""])
def test_rs_row_names(sep, quote):
    lines = [f'"{i}"{sep}{y}{sep}"{g}"' for i, (g, y) in enumerate(DATA.to_numpy(), start=1)]
    frame = read("\n".join([f'"y"{sep}"g"', *lines]).replace('"', quote))
    assert list(frame) == ["y", "g"] and "one cell fewer" in fitted(frame)


def test_quoted_line_breaks_long_cells_and_a_half_blank_header():
    assert read('g;y;note\na;1,5;\na;2,5;"sweet, warm\nflat, too"\nb;3,5;\n')["y"].sum() == 7.5
    fitted(read("note,g,y\n" + BODY.replace("R_0", '"' + "word, " * 100_000 + '"')))
    assert read(",b,,d\n1,a,1.1,x\n2,b,2.1,y\n3,c,3.1,z\n").shape == (3, 4)
    assert list(read("Trial 3\nid,1,2\np,5,6\nq,6,4\n")) == ["id", "1", "2"]


def test_times_keep_their_zones():
    frame = read("g,y\na,2024-03-31T01:30+01:00\nb,2024-03-31T02:00+02:00\nc,2024-03-31 00:45Z\n")
    assert sr.fit("y ~ g", frame).groups["rank_sum"].tolist() == [2, 1, 3]
    with pytest.raises(sr.DataError, match="holds text"):
        sr.fit("y ~ g", read("g,y\na,2024-03-31T01:30+01:00\nb,2024-03-31T02:00\n"))
    days = DATA.assign(
        g=pd.to_datetime(["2024-01-01"] * 3 + ["2024-01-02"] * 3).tz_localize("Asia/Tokyo")
    )
    for data in (
        pl.from_pandas(days),
        pa.table(days),
        pl.from_pandas(days).lazy(),
        read(days.to_csv()),
    ):
        assert list(map(str, sr.fit("y ~ g", data).design.levels)) == list(
            map(str, days["g"].unique())
        )


def test_a_sheets_exact_name_wins():
    content = workbook({"Data": DATA[:2], "data ": DATA})
    assert [len(read(content, sheet=name)) for name in ("Data", "data ")] == [2, 6]
    with pytest.raises(sr.DataError, match="Give the exact name of one"):
        read(content, sheet="DATA")


def test_zip_headers_may_disagree():
    content = bytearray(workbook({"a": DATA}))
    for found in re.finditer(b"PK\x03\x04", bytes(content)):
        content[found.start() + 10] ^= 1
    fitted(read(bytes(content)))


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml,
        lambda xml: re.sub(rb'<c (r="\w+")([^>]*)>', rb"<c\2 \1>", xml).replace(b'"', b"'"),
    ],
)
def test_a_stray_cell_is_named_and_spoils_only_its_own_sheet(change):
    book = openpyxl.load_workbook(io.BytesIO(workbook({"far": DATA, "near": DATA})))
    book["far"]["AU1048576"] = "x"
    book.save(file := io.BytesIO())
    content = rezipped(file.getvalue(), change)
    with pytest.raises(sr.LimitError, match="cell AU1048576"):
        read(content)
    fitted(read(content, sheet="near"))


def test_a_stray_cell_in_ods():
    far = (
        b'<table:table-row table:number-rows-repeated="1048568"><table:table-cell/>'
        b"</table:table-row>"
        b'<table:table-row><table:table-cell table:number-columns-repeated="1023"/>'
        b'<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    end = b"</table:table>"
    content = workbook({"far": DATA, "near": DATA}, "odf")
    content = rezipped(content, lambda xml: xml.replace(end, far + end, 1), "content.xml")
    with pytest.raises(sr.LimitError, match="cell AMJ1048576"):
        read(content)
    fitted(read(content, sheet="near"))


@pytest.mark.parametrize("kind", ["sav", "dta", "por", "xport"])
def test_statistics_packages(kind, tmp_path):
    getattr(pyreadstat, f"write_{kind}")(DATA, str(tmp_path / "data.bin"))
    fitted(tmp_path / "data.bin")
    with pytest.raises(sr.SmoothRankError, match="does not apply"):
        sr.read(tmp_path / "data.bin", header=1)


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_labels(kind, tmp_path):
    coded = pd.DataFrame(
        {"arm": [1, 1, 1, 2, 2, 2, 3, 3, 3, 3], "pain": [0, 0, 1, 1, 5, 1, 5, 5, 1, 9]}
    )
    labels = {"arm": {1: "alpha", 2: "beta", 3: "gamma"}, "pain": {0: "none", 1: "mild", 5: "bad"}}
    path = str(tmp_path / "a")
    if kind == "sav":
        labels["pain"][9] = "refused"
        pyreadstat.write_sav(
            coded, path, variable_value_labels=labels, missing_ranges={"pain": [9]}
        )
    else:
        pyreadstat.write_dta(coded[:9], path, variable_value_labels=labels)
    for data in (path, sr.read(path)):
        result = sr.fit("pain ~ arm", data)
        assert (result.design.levels, result.design.ordered) == (("alpha", "beta", "gamma"), False)
        assert list(result.table) == ["none", "mild", "bad"]
        for formula, options in (
            ("pain ~ C(arm, ordered)", {"scores": "values"}),
            ("I(pain * 2) ~ arm", {}),
        ):
            assert_same_numbers(
                sr.fit(formula, data, **options), sr.fit(formula, coded[:9], **options)
            )
        assert sr.fit("pain ~ 1", data).design.levels == ("none", "mild", "bad")


def test_a_labelled_wide_file(tmp_path):
    frame = pd.DataFrame({"A": [1, 2, 1], "B": [3, 3, 2], "C": [2, 1, 3]})
    labels = dict.fromkeys(frame, {1: "poor", 2: "fair", 3: "good"})  # noqa: RUF024
    pyreadstat.write_sav(frame, str(tmp_path / "a.sav"), variable_value_labels=labels)
    result = sr.SmoothRank.from_wide(tmp_path / "a.sav").fit()
    assert_same_numbers(result, sr.SmoothRank.from_wide(frame).fit())
    assert result.groups["median"].tolist() == ["poor", "good", "fair"]


def zipped(*members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for member in members:
            archive.writestr(member, "{}")
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped("analyses.json", "internal.sqlite"), "JASP.*Export"),
        (zipped("meta", "metadata.json", "xdata.json", "data.bin"), "jamovi.*Export"),
        (zipped("document.json"), "Prism.*export"),
        (b'<?xml version="1.0"?>\n<GraphPadPrismFile PrismXMLVersion="5.00">', "Prism.*export"),
        (gzip.compress(b"X\n\0\0\0\3", mtime=0), "R file: it is damaged"),
        (bz2.compress(b"RDX3\nX\n\0\0\0\3"), "R file: it is damaged"),
        (gzip.compress(b"g,y\n", mtime=0), "Unpack"),
        (zipped("a.csv"), "Unpack"),
        (b"$FL2" + b"\0" * 40, "SPSS"),
    ],
)
def test_other_formats_are_named(content, message):
    with pytest.raises(sr.DataError, match=message):
        read(content)


def test_parquets_pandas_index_is_no_column(tmp_path):
    path, lemonade = tmp_path / "a.parquet", sr.datasets.load("lemonade")
    panel = lemonade.assign(taster=lemonade["taster"] ** 2).pivot(
        index="taster", columns="product", values="rank"
    )
    for frame in (panel, panel.set_axis(pd.RangeIndex(10, name="taster"))):
        frame.to_parquet(path)
        for data, block in ((path, None), (path, "taster"), (pa.table(frame), None)):
            assert_same_numbers(
                sr.SmoothRank.from_wide(data, block=block, ordered=True).fit(), example("lemonade")
            )
    example("instructors").table.astype(int).set_axis(pd.Index([5, 9, 2], name="code")).to_parquet(
        path
    )
    assert_same_numbers(sr.SmoothRank.from_table(path).fit(), example("instructors"))
    DATA.set_index("g").to_parquet(path)
    fitted(path)


def test_intervals_in_parquet(tmp_path):
    bins = DATA.assign(g=pd.arrays.IntervalArray.from_tuples([(5, 10)] * 3 + [(10, 20)] * 3))
    bins.to_parquet(tmp_path / "a.parquet")
    for data in (tmp_path / "a.parquet", pa.table(bins)):
        assert sr.fit("y ~ C(g, ordered)", data).statistic == pytest.approx(np.sqrt(H))


@pytest.mark.parametrize("groups", [list("aaabbb"), [7, 7, 7, 10, 10, 10]])
def test_a_partitioned_parquet_folder(groups, tmp_path):
    DATA.assign(g=groups).to_parquet(tmp_path / "parts", partition_cols=["g"])
    (tmp_path / "parts" / "_SUCCESS").touch()
    fitted(tmp_path / "parts")
    assert sr.read(tmp_path / "parts").shape == (6, 2)


def test_a_folder_with_a_readme_mixed_types_and_keys_that_look_alike(tmp_path):
    for site, y in ("01", [1, 2, 3]), ("1", [4.5, 5.5, 6.5]):
        (tmp_path / f"g={site}").mkdir()
        pd.DataFrame({"y": y}).to_parquet(tmp_path / f"g={site}" / "part.parquet")
    (tmp_path / "README.md").write_text("Two sites")
    assert list(sr.fit("y ~ g", tmp_path).groups.index) == ["01", "1"]
    assert sr.read(tmp_path)["y"].tolist() == [1, 2, 3, 4.5, 5.5, 6.5]


def test_text_may_start_as_parquet_does():
    assert list(read(b"PAR1,g\n1,a\n2,b\n")) == ["PAR1", "g"]


def hiding(kind):
    """A sheet with its third row and its column z hidden."""
    frame = DATA[["g", "y"]].assign(z=[3, 1, 2, 2, 5, 4])
    if kind == "ods":

        def hide(xml):
            rows = xml.split(b"<table:table-row")
            rows[0] += b'<table:table-column table:number-columns-repeated="2"/>'
            rows[0] += b'<table:table-column table:visibility="collapse"/>'
            rows[3] = b' table:visibility="filter"' + rows[3]
            return b"<table:table-row".join(rows)

        return rezipped(workbook({"data": frame}, "odf", index=False), hide, "content.xml")
    book, file = openpyxl.Workbook() if kind == "xlsx" else xlwt.Workbook(), io.BytesIO()
    rows = [list(frame), *frame.to_numpy().tolist()]
    if kind == "xlsx":
        for row in rows:
            book.active.append(row)
        book.active.row_dimensions[3].hidden = book.active.column_dimensions["C"].hidden = True
    else:
        sheet = book.add_sheet("data")
        for (i, j), cell in np.ndenumerate(np.array(rows, dtype=object)):
            sheet.write(i, j, cell)
        sheet.row(2).hidden = sheet.col(2).hidden = True
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_hidden_rows_and_columns_are_noted_where_they_are_used(kind):
    assert "skip=[3]" in notes_of(sr.fit("y ~ g", read(hiding(kind))))["hidden-rows"]
    shown = read(hiding(kind), skip=[3])
    assert len(shown) == 5 and "hidden-rows" not in notes_of(sr.fit("y ~ g", shown))
    assert "'z'" in notes_of(sr.fit("z ~ g", shown))["hidden-rows"]


def test_ods_durations_pass_a_day():
    def spans(xml):
        time = rb'office:value-type="time" office:time-value="PT\g<1>0H00M00S"'
        return re.sub(rb'office:value-type="float" office:value="(\d)"', time, xml)

    frame = read(rezipped(workbook({"data": DATA}, "odf", index=False), spans, "content.xml"))
    assert frame["y"].tolist() == list(pd.to_timedelta(10 * DATA["y"], unit="h"))
