"""A file as it is really saved gives what a clean one gives."""

import contextlib
import datetime as dt
import io
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import smoothrank as sr
from smoothrank import _limits

from ..designs import assert_same_numbers, example

CLEAN = "g,y\nCrème,9.7\nCrème,8.25\nNone,-1.5\nNone,1200.5\nNA,7\nNA,3\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
LABELS, VALUES = ["Crème", "Crème", "None", "None", "NA", "NA"], [9.7, 8.25, -1.5, 1200.5, 7, 3]


def read(content, **options):
    return sr.read(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options
    )


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


SAVED = {
    "clean": CLEAN,
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "decomposed accents": CLEAN.replace("è", "e\u0300"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "european": EUROPEAN,
    "european thousands": EUROPEAN.replace("1200", "1.200"),
    "spaced thousands": EUROPEAN.replace("1200", "1\u00a0200"),
    "quoted thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned": CLEAN.replace(",", "    "),
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "sep line": "sep=;\n" + EUROPEAN,
    "titles": "Trial 3, spring\n\nPanel results\n" + EUROPEAN,
    "padded title": "Trial 3,\n,\n" + CLEAN,
    "metadata": "Study,Trial 3\nDate,2024-01-05\n\n" + CLEAN,
    "comments": "# made on Monday, by the lab\n" + CLEAN,
    "empty rows and columns": "\n"
    + each_line(CLEAN, lambda x: f",{x.replace(',', ',,')},")
    + ",,,,\n\n",
    "stray spaces": each_line(CLEAN, lambda x: f" {x.replace(',', ' ,  ')}\u00a0"),
    "padded with tabs": CLEAN.replace(",", ",\t"),
    "quoted": each_line(CLEAN, lambda x: '"' + x.replace(",", '" , "') + '"'),
    "minus sign": CLEAN.replace("-", "−"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_text_files(content):
    assert read(content).to_dict("list") == {"g": LABELS, "y": VALUES}


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "N/A", ".", "-", "#N/A", " NaN "])
@pytest.mark.parametrize("text", [CLEAN, EUROPEAN])
def test_marks_for_a_missing_number(text, mark):
    design = sr.fit("Y ~ G", read(text.replace("3", mark))).design
    assert (design.nobs, design.n_dropped, design.levels) == (5, 1, ("Crème", "NA", "None"))


def test_what_was_guessed_is_noted():
    notes = sr.fit("y ~ g", read(("Title\n" + CLEAN).encode("cp1252"))).notes
    assert "Windows-1252" in notes[0]
    assert "Skipped 1 title row" in notes[1]


def test_options_settle_what_is_open():
    assert read("g,y\nЖ,1\n".encode("cp1251"), encoding="cp1251")["g"].tolist() == ["Ж"]
    assert read("a,b\n1,2\nc,d\n3,4\n", header=3).to_dict("list") == {"c": [3], "d": [4]}
    assert read("g:y\na:1\n", sep=":").shape == (1, 2)
    missing = read("g,y\nNA,1\na,-99.0\nb,?\n", na_values=["NA", -99, "?"]).isna()
    assert missing.to_dict("list") == {"g": [True, False, False], "y": [False, True, True]}


@pytest.mark.parametrize(
    "text",
    [
        'g,y\na,5\nb,"1,234"\n',
        "g;y\na;5\nb;1,234\n",
        "g;y\na;5\nb;1.234\n",
        "g\ty\na\t950\nb\t1.234\n",
    ],
)
def test_a_mark_that_may_be_decimal_or_thousands(text):
    with pytest.raises(sr.DataError, match=r"'1[.,]234' \(line 3, field 2\).*decimal="):
        read(text)
    assert {read(text, decimal=mark)["y"][1] for mark in ".,"} == {1.234, 1234}


def test_another_column_can_settle_the_mark_and_an_unused_one_is_no_fault(tmp_path):
    assert read("x;y\n0,5;1,234\n2;3\n")["y"].tolist() == [1.234, 3]
    assert read("g,y\na,950\nb,1.234\n")["y"].tolist() == [950, 1.234]
    (tmp_path / "a.csv").write_text("g;y;cost\na;1;1,234\nb;2;5\n")
    assert sr.fit("y ~ g", tmp_path / "a.csv").nobs == 2


@pytest.mark.parametrize(("text", "cell"), [(CLEAN, "7"), (EUROPEAN, "7")])
@pytest.mark.parametrize("slip", ["seven", "0.5 mg", "#DIV/0!", "7..1"])
def test_one_text_cell_among_numbers_is_named(text, cell, slip):
    text = "Title\n" + text.replace(f"{cell}\nNA", f"{slip}\nNA")
    with pytest.raises(sr.DataError, match=rf"'{slip}' \(line 7, field 2\).*na_values"):
        sr.fit("y ~ g", read(text))
    assert sr.fit("y ~ g", read(text, na_values=slip)).nobs == 5


def test_two_decimal_marks_in_one_column():
    with pytest.raises(sr.DataError, match=r"'8.25' \(line 3"):
        sr.fit("y ~ g", read(EUROPEAN.replace("8,25", "8.25")))
    with pytest.raises(sr.DataError, match="one mark throughout"):
        read("g;y\na;1.5\nb;2.125\n", decimal=",")


def test_day_or_month_first():
    text = "day,y\n01/02/2024,1\n02/01/2024,2\n01/02/2024,3\n"
    assert sr.fit("y ~ day", read(text)).nobs == 3
    for formula in ("y ~ C(day, ordered)", "day ~ y"):
        with pytest.raises(sr.DataError, match=r"'01/02/2024' \(line 2, field 1\).*dayfirst"):
            sr.fit(formula, read(text))
    assert [read(text, dayfirst=first)["day"][0].month for first in (True, False)] == [2, 1]
    assert read(text.replace("02/01", "13/01"))["day"][0] == pd.Timestamp("2024-02-01")
    assert read("day,y\n5 Jan 2024,1\n2024-02-01,2\n")["day"].dt.month.tolist() == [1, 2]


def test_numbers_lose_nothing():
    frame = read(f"big,id,truth\n{2**60 + 1},01,TRUE\n{2**60},1,false\nNA,2,\n")
    assert frame["big"].tolist()[:2] == [2**60 + 1, 2**60]
    assert frame["id"].tolist() == ["01", "1", "2"]
    assert frame["truth"].tolist()[:2] == [True, False]
    assert (
        "'1.1' and '1.10' are the same number"
        in sr.fit("y ~ plot", read("plot,y\n1.1,1\n1.10,2\n1.2,3\n")).notes[0]
    )


def test_a_name_matches_in_any_case_if_only_one_fits():
    frame = read("Score,SCORE,Group\n1,2,a\n2,1,b\n")
    assert sr.fit("SCORE ~ C(group, ordered)", frame).statistic < 0
    with pytest.raises(sr.DataError, match="2 columns match"):
        sr.fit("score ~ group", frame)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no data"),
        ("g,y\na,9,7\nb,8,1\n", {}, "Line 2 has 3 cells"),
        ("g,y\na,1\nb,8,1\nc,2\n", {}, "Line 3 has 3 cells"),
        ('g,y\na,1\n"b,2\nc,3\n', {}, "Line 3 .* quote"),
        (CLEAN.encode() + b"Cr\xe8me,1\n", {}, "Line 8 .* not UTF-8"),
        (b"g,y\n\x81,1\n", {}, "encoding="),
        (b"g,y\na,1\0\nb,2\n", {}, "NUL"),
        (b"PK\x03\x04 broken", {}, "damaged"),
        (b"\xd0\xcf\x11\xe0 broken", {}, "damaged"),
        (b"PAR1\x15\x04\0 broken", {}, "damaged"),
        (CLEAN, {"sheet": 1}, "does not apply"),
        (CLEAN, {"encoding": "klingon"}, "not known"),
        (CLEAN, {"decimal": ";"}, "not known"),
        (CLEAN, {"sep": ";;"}, "one character"),
        (CLEAN, {"header": 0}, "counted from 1"),
    ],
)
def test_bad_files(content, options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        read(content, **options)


def test_paths_that_lead_to_no_file(tmp_path):
    (tmp_path / "panel.csv").write_text(CLEAN)
    with pytest.raises(sr.DataError, match="Did you mean 'panel.csv'"):
        sr.read(tmp_path / "pannel.csv")
    with pytest.raises(sr.DataError, match="Cannot read"):
        sr.read(tmp_path)


def write_workbook(path, sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell)
        book.save(path)
    else:
        with pd.ExcelWriter(path) as writer:
            for name, rows in sheets.items():
                pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    return path


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_workbooks(suffix, tmp_path):
    rows = [
        ["Trial 3"],
        [],
        [None, " g", "y "],
        *([None, g, y] for g, y in zip(LABELS, VALUES, strict=True)),
    ]
    rows[3][2] = "9.7"
    bad = [["g", "y"], ["a", 1], ["b", "x"]]
    path = write_workbook(
        tmp_path / f"book{suffix}", {"Cover": [["Read me"]], "Data": rows, "Bad": bad}
    )
    for options in ({}, {"sheet": "data"}, {"sheet": 1}):
        assert sr.read(path, **options).to_dict("list") == {"g": LABELS, "y": VALUES}
    assert "Read the sheet 'Data'" in sr.fit("y ~ g", path).notes[0]
    with pytest.raises(sr.DataError, match="cell B3 of sheet 'Bad'"):
        sr.fit("y ~ g", sr.read(path, sheet="Bad"))
    with pytest.raises(sr.DataError, match="Did you mean 'Data'"):
        sr.read(path, sheet="Dta")


def test_a_workbooks_dates_and_truth_values(tmp_path):
    rows = [["day", "ok"], [dt.date(2024, 2, 1), True], [dt.datetime(2024, 1, 2, 12), False]]
    frame = sr.read(write_workbook(tmp_path / "a.xlsx", {"a": rows}))
    assert sr.fit("ok ~ C(day, ordered)", frame).statistic == pytest.approx(1)


def test_a_workbook_past_the_limits(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD900000"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(sr.LimitError, match="column XFD and row 900,000"):
        sr.read(tmp_path / "far.xlsx")
    monkeypatch.setattr(_limits, "WORKBOOK_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 20_000)
    with pytest.raises(sr.LimitError, match="unpacks"):
        sr.read(tmp_path / "big.xlsx")


def test_parquet_keeps_types(tmp_path):
    data = sr.datasets.load("lemonade")
    typed = data.assign(
        rank=(data["rank"] + 2**60).astype("Int64"),
        product=pd.Categorical(data["product"], list("EDCBA"), True),
    )
    typed.iloc[::-1].to_parquet(tmp_path / "a.parquet")
    assert sr.fit("Rank ~ product | taster", tmp_path / "a.parquet").statistic == pytest.approx(
        0.316228
    )
    assert list(sr.read(tmp_path / "a.parquet").columns) == list(data.columns)


@pytest.mark.parametrize(
    ("module", "content", "extra"),
    [("python_calamine", b"PK\x03\x04", "excel"), ("pyarrow.parquet", b"PAR1\0PAR1", "parquet")],
)
def test_a_missing_library_names_its_extra(module, content, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(sr.SmoothRankError, match=rf"smoothrank\[{extra}\]"):
        read(content)


def saved_forms(frame, folder):
    frame.to_csv(
        folder / "a.csv",
        sep=";",
        decimal=",",
        index=False,
        encoding="cp1252",
        lineterminator="\r\n",
    )
    frame.to_excel(folder / "a.xlsx", index=False, startrow=2, startcol=1)
    return frame, folder / "a.csv", folder / "a.xlsx"


@pytest.mark.parametrize("name", sr.datasets.names())
def test_the_papers_examples_in_every_shape_and_format(name, tmp_path):
    data, expected = sr.datasets.load(name), example(name)
    design, options = expected.design, data.attrs["options"]
    response, scores = design.response.removeprefix("-"), options.get("scores")
    for form in saved_forms(data, tmp_path):
        assert_same_numbers(sr.fit(data.attrs["formula"], form, **options), expected)
    if design.block:
        wide = data.pivot(index=design.block, columns=design.treatment, values=response)
        wide = wide if response == design.response else -wide
        for form in saved_forms(wide.reset_index(), tmp_path):
            assert_same_numbers(
                sr.SmoothRank.from_wide(form, block=design.block, ordered=True).fit(), expected
            )
    if not (design.block and design.has_ties):
        for form in saved_forms(expected.table.reset_index(), tmp_path):
            model = sr.SmoothRank.from_table(
                form, ordered=design.ordered, blocks=bool(design.block)
            )
            assert_same_numbers(model.fit(scores=scores), expected)


CELLS = [
    "1",
    "2",
    "3,5",
    "1.234",
    "-",
    "NA",
    "",
    " ",
    "a",
    "b",
    "y",
    "g",
    '"',
    "é",
    "1e999",
    "inf",
    "9" * 400,
    "01/02/2024",
    "2024-02-30",
    "0001-01-01",
    "2024-01-01",
    "TRUE",
    "\0",
    "sep=",
    "#",
]
rows = st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=3), max_size=6)
texts = st.builds(
    lambda head, rows, sep, end: end.join(sep.join(row) for row in [head, *rows]),
    st.sampled_from([["y", "g"], ["g", "y", "b"], ["y"], []]),
    rows,
    st.sampled_from(",;\t |"),
    st.sampled_from(["\n", "\r", "\r\n"]),
)
contents = st.builds(str.encode, texts, st.sampled_from(["utf-8", "utf-16", "cp1252"])) | st.builds(
    bytes.__add__,
    st.sampled_from([b"", b"\xff\xfe", b"PAR1", b"PK\x03\x04", b"y,g\n", b"sep="]),
    st.binary(),
)


@settings(max_examples=settings().max_examples * 8)
@given(contents)
def test_only_a_result_or_our_error_comes_out(content):
    models = [
        lambda frame: sr.SmoothRank.from_formula("y ~ g", frame),
        lambda frame: sr.SmoothRank.from_formula("g ~ C(y, ordered, scores='values')", frame),
        lambda frame: sr.SmoothRank.from_formula("y ~ 1", frame),
        sr.SmoothRank.from_wide,
        sr.SmoothRank.from_table,
    ]
    for model in models:
        with contextlib.suppress(sr.SmoothRankError):
            result = model(read(content)).fit()
            assert 0 <= result.pvalue <= 1
            assert result.summary().as_text()


@given(
    st.integers(0, 10**6),
    st.binary(min_size=1, max_size=8),
    st.sampled_from(["to_excel", "to_parquet"]),
)
def test_a_damaged_binary_file_gives_a_frame_or_our_error(position, noise, writer):
    file = io.BytesIO()
    getattr(sr.datasets.load("milk"), writer)(file)
    content = bytearray(file.getvalue())
    position %= len(content)
    content[position : position + len(noise)] = noise
    with contextlib.suppress(sr.SmoothRankError):
        assert isinstance(read(bytes(content)), pd.DataFrame)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y\n1,5\n2\n3,25\n", [1.5, 2, 3.25]),
        ("y\nvery good\nnot good\n", ["very good", "not good"]),
        ("Title\n\ny\n1\n2\n", [1, 2]),
    ],
)
def test_one_column(text, expected):
    assert read(text).to_dict("list") == {"y": expected}


def test_the_formulas_names_find_a_header_below_a_title_that_looks_like_one(tmp_path):
    (tmp_path / "a.csv").write_text("Trial 3, spring\n" + CLEAN, encoding="utf-8")
    assert sr.fit("y ~ g", tmp_path / "a.csv").nobs == 6


def test_a_missing_header_and_a_row_of_totals_are_noted():
    assert (
        "taken as the header"
        in sr.SmoothRank.from_wide(read("1,2,3\n2,1,3\n3,2,1\n")).fit().notes[0]
    )
    for total, nobs in (("1226.95", 6), ("1000", 7)):
        result = sr.fit("y ~ g", read(f"{CLEAN}Total,{total}\n"))
        assert "totals, remove" in result.notes[0] and result.nobs == nobs


@pytest.mark.parametrize(
    "cells", [["5%", "12.5%", "7%"], ["5 €", "12,5 €", "7 €"], ["0:12:30", "25:00:00", "1:05:00"]]
)
def test_percentages_money_and_times(cells):
    text = "g;y\n" + "".join(f"{g};{y}\n" for g, y in zip("abc", cells, strict=True))
    assert sr.fit("y ~ g", read(text)).groups["rank_sum"].tolist() == [1, 3, 2]


def test_a_long_column_of_decimals_is_read_exactly():
    values = [i / 7 for i in range(1500)]
    frame = read("g,y\n" + "".join(f"a,{y}\n" for y in [*values, "", "NA"]))
    assert frame["y"].dropna().tolist() == values
