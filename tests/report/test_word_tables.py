"""Word tables, as LibreOffice sets them: no heading or number breaks inside a word."""

import itertools
import subprocess

import docx
import numpy as np
import pandas as pd
import pytest

import smoothrank as sr
from smoothrank import _limits
from smoothrank._report.paper import Text
from smoothrank._report.tables import Table
from smoothrank._report.word_file import word_file

from ..tools import program

DRUGS = ["Methylprednisolone", "Hydroxychloroquine 200 mg", "WOMAC_MAXIMUM", "Плацебо", "Warmwater"]


def as_pdf(path):
    office = program("soffice", "libreoffice")
    own = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = [office, own, "--headless", "--convert-to", "pdf", "--outdir", path.parent, path]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    return path.with_suffix(".pdf")


def numbers(n_columns, heading, cell, label="row"):
    headers = ["Group", *(f"{heading}{j}" for j in range(n_columns))]
    rows = [[label, *(f"{cell}{j}" for j in range(n_columns))]]
    return Table(rows, headers, "l" + "r" * n_columns, caption="Table 1. Numbers.")


def saved(tables, path):
    path.write_bytes(word_file([Text("title", "Tables"), *tables]))
    return docx.Document(path)


def tables_of_reports(folder):
    rng = np.random.default_rng(0)
    cells = itertools.product(DRUGS[:2], ["women", "men"], range(3), range(6))
    data = pd.DataFrame(cells, columns=["treatment", "sex", "time", "i"])
    data["subject"] = data["treatment"] + data["sex"] + data["i"].astype(str)
    data["pain"] = np.round(rng.normal(size=len(data)) + data["time"], 1)
    groups = {x: rng.normal(i, size=8) * 123456 for i, x in enumerate(DRUGS)}
    for result in (
        sr.fit("pain ~ treatment * time | subject", data),
        sr.fit("pain ~ treatment * sex * time", data),
        sr.SmoothRank.from_groups(groups).fit(),
    ):
        yield docx.Document(result.report(folder / "r.docx"))


def hard_tables(folder):
    tables = [numbers(n, "Median", "-1,234.5") for n in (5, 7, 9, 30)]
    tables += [numbers(12, "Mammogram", "0."), numbers(7, "Maximum", "100.0", "W" * 70)]
    yield saved(tables, folder / "r.docx")


@pytest.mark.parametrize("font", ["Calibri", "DejaVu Sans"])
@pytest.mark.parametrize("documents", [tables_of_reports, hard_tables])
def test_no_word_breaks(documents, font, tmp_path, monkeypatch):
    """The text outside the tables is taken out, since it could hold a whole copy of a word."""
    reader = program("pdftotext")
    monkeypatch.setattr("smoothrank._report.paper._picture", lambda figure: (None, []))
    for document in documents(tmp_path):
        for paragraph in document.paragraphs:
            paragraph.clear()
        for style in document.styles:
            if style.name.startswith("Cell"):
                style.font.name = font
        document.save(tmp_path / "tables.docx")
        command = [reader, "-raw", "-enc", "UTF-8", as_pdf(tmp_path / "tables.docx"), "-"]
        seen = subprocess.check_output(command).decode().split()
        cells = [x.text for table in document.tables for row in table.rows for x in row.cells]
        # A line may end at a hyphen or a slash between letters.
        words = [x for x in " ".join(cells).split() if len(x) < 70 and not {*"-/"} & {*x[1:]}]
        assert len(words) > 50
        assert {x for x in set(words) if seen.count(x) < words.count(x)} == set()


def test_only_a_wide_table_has_smaller_type(tmp_path):
    document = saved([numbers(n, "Median", "-1,234.5") for n in (3, 9)], tmp_path / "r.docx")
    narrow, wide = (x.cell(0, 0).paragraphs[0].style.font.size.pt for x in document.tables)
    assert narrow == 9 and 7 <= wide < 9


def test_a_table_that_cannot_fit_comes_in_parts(tmp_path):
    table = numbers(30, "Median", "-1,234.5")
    document = saved([table], tmp_path / "r.docx")
    page, parts = document.sections[0], document.tables
    room = page.page_width - page.left_margin - page.right_margin
    assert all(sum(x.width for x in part.columns) <= room * 1.001 for part in parts)
    assert {part.cell(1, 0).text for part in parts} == {"row"}
    assert [x.text for part in parts for x in part.rows[1].cells[1:]] == table.rows[0][1:]
    captions = [x.text for x in document.paragraphs[1:]]
    assert captions == [table.caption, *["Table 1, continued."] * (len(parts) - 1)]


def test_every_cell_of_every_table_is_written_in_its_place(tmp_path):
    awkward = ["<w:tr/>", " a & b ", "]]>", ""]
    tables = [
        Table([[f"{i}.{j}", x] for j, x in enumerate(awkward * 9)], ["n", "<"], "lr", caption="T.")
        for i in range(3)
    ]
    (tmp_path / "x.docx").write_bytes(word_file([Text("title", "<w:tr/>"), *tables]))
    document = docx.Document(tmp_path / "x.docx")
    assert document.paragraphs[0].text == "<w:tr/>"
    found = [[[cell.text for cell in row.cells] for row in x.rows] for x in document.tables]
    assert found == [[x.headers, *x.rows] for x in tables]


def test_the_limit_on_cells(monkeypatch):
    blocks = [Text("title", "A"), *[Table([["1", "2"]] * 3, (), "lr", caption="T.")] * 2]
    monkeypatch.setattr(_limits, "WORD_CELLS", 12)
    assert word_file(blocks).startswith(b"PK")
    monkeypatch.setattr(_limits, "WORD_CELLS", 11)
    with pytest.raises(sr.LimitError, match=r"12 cells.*Write a web page"):
        word_file(blocks)
