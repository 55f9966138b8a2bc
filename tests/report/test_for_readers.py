"""The report's main part, on the page and in Word."""

import html
import os
import re
import subprocess
import sys
import warnings

import docx
import matplotlib as mpl
import numpy as np
import pyreadstat
import pytest

import smoothrank as sr
from smoothrank._cli.main import main
from smoothrank._report.plots import style as plot_style

from ..designs import example, groups, panel, rated
from ..input.test_packages import FILES
from ..oracle.test_trials_against_r import BASELINE, TWO
from ..tools import program
from .test_for_a_paper import APART, SIGNED
from .test_page import RESULTS

CODE = re.compile(r"pirie|contrib\.|PR\(>F\)|P>|res\.[a-z]|[a-z]=|[a-z]\(\)| ~ |nobs|\bholm")
KINDS = {
    **RESULTS,
    "baseline": sr.fit("post ~ arm + covariate(base) | site", BASELINE),
    "split plot": sr.fit("y ~ a * b + Error(block/a)", TWO[1:]),
    "lead": example("lemonade"),
    "repeated rows": sr.fit("score ~ arm", FILES / "trial-visits.csv"),
    "spread": sr.fit("spread(y) ~ g", rated()),
    "Jonckheere": example("lemonade").jonckheere(),
}


def page(result, folder, **options):
    return result.report(folder / "r.html", **options).read_text(encoding="utf-8")


def texts(source, tags="h1|h2|p|caption|figcaption|td|th"):
    return [html.unescape(x) for _, x in re.findall(rf"<({tags})(?: [^>]*)?>(.*?)</\1>", source)]


@pytest.fixture
def undrawn(monkeypatch):
    """Most of a report's time goes on its figures, which other tests look at."""
    monkeypatch.setattr("smoothrank._report.paper._picture", lambda figure: (None, []))


@pytest.mark.parametrize("kind", KINDS)
def test_word_has_what_the_page_has_and_no_code_comes_first(kind, tmp_path, undrawn):
    source, document = (
        page(KINDS[kind], tmp_path),
        docx.Document(KINDS[kind].report(tmp_path / "r.docx")),
    )
    assert [x.text for x in document.paragraphs] == texts(source, "h1|h2|p|caption")
    assert [x.text for table in document.tables for row in table.rows for x in row.cells] == texts(
        source, "td|th"
    )
    captions = texts(source, "caption")
    assert [x.split(".")[0] for x in captions] == [
        f"Table {i + 1}" for i in range(source.count("<table>"))
    ]
    assert min(map(len, captions)) > 25
    main_part = re.split("<h2>(?:Details|Notes)", source)[0]
    assert not [
        x for x in texts(main_part) if CODE.search(x) and "src=x" not in x and "title=" not in x
    ]


@pytest.mark.parametrize(
    ("result", "said"),
    [
        (
            lambda: sr.fit("y ~ g", APART),
            [
                "Y by g",
                "13.5 for g 0 (n = 8)",
                "13.5 11.75 to 15.5",
                "higher for g 1 than for g 0 (Mann-Whitney test: U = 6.5, z = 2.68, p = .007, r = "
                ".67)",
                "was .90 (95% CI .63 to .98)",
                "only approximate",
                "10 to 19 13.9 (3.0)",
            ],
        ),
        (lambda: sr.fit("-y ~ g", APART), ["was higher for g 1", "in reverse order"]),
        (
            lambda: sr.fit("y ~ g", groups([1, 3], [2, 4])),
            ["Y did not differ significantly by g"],
        ),
        (
            lambda: sr.fit("Pair(0, d) ~ 1", SIGNED),
            ["0 against d", "D was higher than 0", "0 minus d, was -.78"],
        ),
        (
            lambda: example("employees"),
            ["Rank differed among the four levels of programme", "Letters"],
        ),
        (lambda: sr.fit("y ~ g", groups([1, 6], [2, 5], [3, 4])), ["did not differ significantly"]),
        (
            lambda: sr.fit("y ~ C(g, ordered) | b", panel(t=5, step=-2)),
            ["a falling trend", "from 0 to 4", "In the overall test, y differed"],
        ),
        (
            lambda: sr.fit("y ~ C(g, ordered) | b", panel(step=-2), alternative="greater"),
            ["no significant rising trend", "had a falling trend"],
        ),
        (
            lambda: example("lemonade", alternative="valley"),
            [
                "curved upward",
                "a valley",
                "No pair differed significantly",
                "There were no ties. The trends",
                "ranked together. The",
            ],
        ),
        (lambda: KINDS["repeated rows"], ["treated as independent (note 1)."]),
        (lambda: KINDS["spread"], ["The spread of y by g", "Mean distance from the median"]),
        (
            lambda: KINDS["split plot"],
            [
                "Y by a and b",
                f"levels of b, on average over a ({KINDS['split plot'].apa('b')})",
                "the interaction of a and b (",
                "1 lost plot",
                "Letters for b",
                "larger plots for a",
            ],
        ),
        (
            lambda: sr.fit(
                "y ~ g * b",
                groups(*np.arange(40).reshape(4, 10)[[0, 3, 2, 1]] % 33)
                .eval("b = g % 2")
                .eval("g = g // 2"),
            ),
            ["Within each level of b, the levels of g", "Y by g at each level of b"],
        ),
        (lambda: sr.fit("C(y) ~ g", groups([0, 0, 1], [1, 1, 1, 0])), ["0 2 (66.7%) 1 (25.0%)"]),
    ],
)
def test_what_a_reader_is_told(result, said, tmp_path, undrawn):
    found = " ".join(texts(page(result(), tmp_path).split("<h2>Details")[0]))
    assert [x for x in said if x not in found] == []


def test_the_order_the_title_and_the_pictures(tmp_path):
    result = example("employees")
    source = page(result, tmp_path, title="<Four> programmes")
    marks = (
        "<h1>&lt;Four&gt; programmes",
        "H(3)",
        "Figure 1.",
        "Quartiles",
        " vs ",
        "<h2>Methods",
        "<h2>Details",
        "contrib.",
        "Figure 2.",
    )
    assert (places := [source.index(x) for x in marks]) == sorted(places)
    document = docx.Document(result.report(tmp_path / "r.docx", title="\x00\uffff"))
    assert len(document.inline_shapes) == 2 and document.paragraphs[0].text == r"\x00\uffff"
    assert all(x.width < document.sections[0].page_width for x in document.inline_shapes)
    assert (
        main(["--example", "employees", "--report", str(tmp_path / "c.html"), "--title", "Four"])
        == 0
    )
    assert "<h1>Four</h1>" in (tmp_path / "c.html").read_text(encoding="utf-8")


def test_libreoffice_opens_it(tmp_path):
    office, report = program("soffice", "libreoffice"), RESULTS["fit"].report(tmp_path / "r.docx")
    own = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        office,
        own,
        "--headless",
        "--convert-to",
        "txt:Text (encoded):UTF8",
        "--outdir",
        tmp_path,
        report,
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    text = (tmp_path / "r.txt").read_text(encoding="utf-8")
    assert (
        "Table 1. Descriptive statistics of y by g" in text
        and "<script>document.title='ran'</script>" in text
    )


def test_variable_labels_name_the_columns(tmp_path, undrawn):
    labels = {
        "post": "Pain at the end",
        "base": "Pain before",
        "arm": "Treatment",
        "site": "Centre",
    }
    pyreadstat.write_sav(BASELINE, str(tmp_path / "t.sav"), column_labels=labels)
    for call, formula, said in (
        (
            sr.fit,
            "post ~ arm + covariate(base) | site",
            [
                "Pain at the end by Treatment, adjusted for Pain before",
                "(Centre; 45 observations)",
                "levels of Treatment",
            ],
        ),
        (sr.fit, "-post ~ arm * site", ["Pain at the end by Treatment and Centre"]),
        (sr.fit, "Pair(post, base) ~ 1", ["Pain at the end against Pain before"]),
        (sr.fit_many, ". - site ~ arm", ["3 responses by Treatment", "Pain before 45", "age 45"]),
    ):
        result = call(formula, tmp_path / "t.sav")
        found = " ".join(texts(page(result, tmp_path).split("<h2>Details")[0]))
        assert all(x in found for x in said) and "Pain" not in str(result.summary())
    assert "<h1>Pain at rest by g" in page(sr.fit("y ~ g", FILES / "haven.rds"), tmp_path)


def test_the_users_style_plays_no_part(tmp_path):
    result = sr.fit("y ~ g", APART)
    plain = page(result, tmp_path)
    with (
        mpl.style.context("dark_background"),
        mpl.rc_context({"text.usetex": True, "font.size": 30}),
    ):
        assert page(result, tmp_path) == plain and mpl.rcParams["text.usetex"]


def test_a_font_that_has_the_characters_is_used_or_its_lack_is_said_once(tmp_path, monkeypatch):
    # Of matplotlib's own fonts, STIX has this letter and the default does not.
    result = sr.SmoothRank.from_groups({"\U0001d49c": [1, 2, 3], "b": [2, 4, 5]}).fit()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result.plot().figure.canvas.draw()
        monkeypatch.setattr(plot_style, "_family_with", lambda character: None)
        assert page(result, tmp_path).count("No installed font") == 1
    with pytest.warns(UserWarning, match="No installed font") as caught:
        result.plot()
    assert len(caught) == 1


def test_word_names_its_extra_and_a_failure_changes_nothing(tmp_path, monkeypatch, undrawn):
    (tmp_path / "r.docx").write_text("old")
    with pytest.raises(sr.SmoothRankError, match="title must be text"):
        KINDS["lead"].report(tmp_path / "r.docx", title=3)
    monkeypatch.setitem(sys.modules, "docx", None)
    with pytest.raises(sr.SmoothRankError, match=r"smoothrank\[word\]"):
        KINDS["lead"].report(tmp_path / "r.docx")
    assert os.listdir(tmp_path) == ["r.docx"] and (tmp_path / "r.docx").read_text() == "old"


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([4, 6, 8, 1.5, 2, 2.5], ["6.00 (2.00)", "2.00 (0.50)"]),
        ([400, 600, 800, 150, 200, 250], ["600 (200)", "200 (50)"]),
        ([0.004, 0.006, 0.008, 0.1, 0.1, 0.1], ["0.0060 (0.0020)", "0.1000 (0.0000)"]),
        ([3, 3, 3, 0.2, 0.2, 0.2, 1], ["3.000 (0.000)", "0.200 (0.000)"]),
    ],
)
def test_a_column_of_means_has_the_decimals_of_its_least_spread(values, shown, tmp_path, undrawn):
    source = page(sr.fit("y ~ g", {"y": values, "g": list("aaabbbc")[: len(values)]}), tmp_path)
    assert [x for x in texts(source, "td") if re.fullmatch(r"[\d.]+ \([\d.]+\)", x)] == shown
