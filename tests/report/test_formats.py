"""LaTeX that compiles and fits, output in UTF-8, and edits that reach every format."""

import os
import pickle
import subprocess
import sys

import pytest

import smoothrank as sr

from ..tools import program
from .results import panel, results

FORMATS = ["as_text", "as_html", "as_latex", "as_csv"]


@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_latex_compiles_inside_the_margins(size, tmp_path):
    pdflatex = program("pdflatex")
    summaries = [result.summary() for result in results().values()]
    for data in map(sr.datasets.load, sr.datasets.names()):
        res = sr.fit(data.attrs["formula"], data, **data.attrs["options"])
        summaries += [res.summary(), res.pairwise().summary()]
    body = "\n\n".join(summary.as_latex() for summary in summaries)
    start = rf"\documentclass[{size}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    (tmp_path / "all.tex").write_text(f"{start}\n{body}\n\\end{{document}}\n", encoding="utf-8")
    done = subprocess.run(
        [pdflatex, "-interaction=nonstopmode", "all.tex"], cwd=tmp_path, capture_output=True
    )
    log = (tmp_path / "all.log").read_text(errors="replace")
    faults = [x for x in log.splitlines() if x.startswith(("!", "Overfull", "Missing character"))]
    assert not faults and done.returncode == 0


def test_latex_spells_what_pdflatex_cannot_read():
    latex = sr.fit("y ~ g", panel()).summary().as_latex()
    for spelling in r"$\geq$65", r"10 $\mu$g", "$-$1", r"\k{e}", "(U+4E2D)", r"\frac{1}{2}":
        assert spelling in latex


@pytest.mark.parametrize("style", ["html", "latex", "csv"])
def test_redirected_output_is_utf8(style, tmp_path):
    panel(["α", "café"]).to_csv(tmp_path / "d.csv", index=False)
    command = [sys.executable, "-m", "smoothrank", "y ~ g", tmp_path / "d.csv", "--format", style]
    text = subprocess.check_output(
        command, env={**os.environ, "PYTHONIOENCODING": "cp1252"}
    ).decode()
    assert "café" in text and ("α" in text or r"$\alpha$" in text)


@pytest.mark.parametrize("form", FORMATS)
def test_what_a_user_adds_or_edits_reaches_every_format(form):
    summary = sr.fit("rank ~ condition | subject", sr.datasets.load("daniel")).summary()
    summary.add_extra_txt(["Tasted blind", "in May"])
    table = summary.tables[2]
    table[0][0].data, table[1][1].data, table[1][2].data = "Piece", "Renamed", 12345.5
    table.title = "Own title"
    del table[-1]
    for copy in summary, pickle.loads(pickle.dumps(summary)):
        text = getattr(copy, form)()
        assert all(
            x in text
            for x in ("Tasted blind", "in May", "Piece", "Renamed", "12345.5", "Own title")
        )
        assert "Anderson" not in text and "all the responses are equal" in text


@pytest.mark.parametrize("form", FORMATS)
def test_extra_text_can_be_set_or_cleared(form):
    summary = sr.fit("rank ~ condition | subject", sr.datasets.load("daniel")).summary()
    summary.extra_txt = "Only this"
    assert "Only this" in getattr(summary, form)() and "Notes" not in getattr(summary, form)()
    summary.extra_txt = None
    assert "Only this" not in getattr(summary, form)()
