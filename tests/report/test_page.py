"""The report: what it says, that it stands alone, and that it harms no file."""

import html
import json
import os
import re
import subprocess

import pytest

import smoothrank as sr
from smoothrank._cli.main import main
from smoothrank._papers import REFERENCES

from ..tools import program
from .results import LABELS, panel, results

RESULTS = results(LABELS[:4] + LABELS[7:11])


def methods(result, folder, **options):
    page = result.report(folder / "r.html", **options).read_text(encoding="utf-8")
    return html.unescape(re.search(r"<h2>Methods</h2>\n<p>(.*?)</p>", page)[1]), page


@pytest.mark.parametrize("kind", RESULTS)
def test_every_kind_of_result_has_one(kind, tmp_path):
    text, page = methods(RESULTS[kind], tmp_path)
    assert f"smoothrank {sr.__version__}" in text and "<table>" in page
    assert "<figure>" in page or kind == "profile"
    assert not re.search(r"<script|<link|<b>|<img src=x|https?:|url\(|@import", page)
    for note in getattr(RESULTS[kind], "notes", ()):
        assert note in html.unescape(page)
    for paper in re.findall(r"\(([^()]+ (?:19|20)\d\d)\)", text):
        assert f">{html.escape(REFERENCES[paper], quote=False)}<" in page
    assert os.listdir(tmp_path) == ["r.html"]


def test_the_methods_say_what_was_done(tmp_path):
    formula, data = "rank ~ C(condition, ordered) | subject", sr.datasets.load("daniel")
    res = sr.fit(formula, data, ties="daniel", alternative="increasing", method="exact")
    text, page = methods(res, tmp_path, include=[res.pairwise(adjust="BH"), res.blocks])
    said = [
        "Page test (Page 1963)",
        "12 complete blocks",
        "Daniel variant",
        "one-sided, for a rise from condition 1 to condition 3, and exact",
    ]
    assert all(x in text for x in [*said, "Benjamini and Hochberg"]) and "Holm" not in text
    order = [page.index(f"<h2>{x}</h2>") for x in ("Results", "Methods", "References", "Details")]
    assert order == sorted(order) and page.count(html.escape(res.findings[0], quote=False)) == 1


def test_the_methods_give_the_familiar_name(tmp_path):
    res = sr.SmoothRank.from_groups([[1, 2, 3], [4, 5, 7]]).fit()
    assert "with the Mann-Whitney test" in methods(res, tmp_path)[0]
    res = sr.SmoothRank.from_wide([[0, 1], [0, 1], [1, 0], [1, 1]]).fit()
    assert "with the McNemar test" in methods(res, tmp_path)[0]


def test_in_a_browser(tmp_path):
    """A frame holds the report, so that a script outside it can look in."""
    browser = program("chromium", "chromium-browser", "google-chrome")
    sr.fit("y ~ g | b", panel(LABELS[:6] + LABELS[7:])).report(tmp_path / "r.html")
    (tmp_path / "look.html").write_text(
        """<meta charset="utf-8"><iframe src="r.html" width="375" onload="
        const page = this.contentDocument;
        document.querySelector('pre').textContent = JSON.stringify({
            title: page.title, scripts: page.scripts.length,
            loads: this.contentWindow.performance.getEntriesByType('resource').length,
            images: [...page.images].map(x => x.naturalWidth),
            cells: [...page.querySelectorAll('td')].map(x => x.textContent),
            overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
        })"></iframe><pre></pre>"""
    )
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    command = [browser, "--headless", "--no-first-run", *(f"--disable-{x}" for x in quiet)]
    command += [f"--user-data-dir={tmp_path / 'profile'}", "--allow-file-access-from-files"]
    # Chromium will not start as root with its sandbox on.
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)

    def run(flag, name):
        return subprocess.run(
            [*command, flag, (tmp_path / name).as_uri()],
            capture_output=True,
            timeout=120,
            check=True,
        ).stdout.decode()

    seen = json.loads(
        html.unescape(re.search(r"<pre>(.*)</pre>", run("--dump-dom", "look.html"), re.S)[1])
    )
    assert (seen["title"], seen["scripts"], seen["loads"], seen["overflow"]) == (
        "Y by g",
        0,
        0,
        0,
    )
    assert len(seen["images"]) == 2 and all(seen["images"])
    assert set(LABELS[:6] + LABELS[7:]) <= set(seen["cells"])
    run(f"--print-to-pdf={tmp_path / 'r.pdf'}", "r.html")
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "r.pdf").read_bytes())) <= 12


def test_the_data_is_never_replaced(tmp_path, capsys):
    text = panel(["a", "b"]).to_csv(index=False)
    for name in "d.csv", "d.html":
        (tmp_path / name).write_text(text)
        (tmp_path / f"to-{name}.html").symlink_to(tmp_path / name)
        for target in tmp_path / name, tmp_path / f"to-{name}.html":
            assert main(["y ~ g", str(tmp_path / name), "--report", str(target)]) == 2
            with pytest.raises(sr.SmoothRankError, match="The data was read from"):
                sr.fit("y ~ g", sr.read(tmp_path / name)).report(target)
        assert (tmp_path / name).read_text() == text


def test_a_failed_write_changes_nothing(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "r.html").write_text("old")
    with pytest.raises(sr.SmoothRankError, match="folder exists"):
        RESULTS["profile"].report(tmp_path / "absent" / "r.html")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(sr.SmoothRankError, match="No space"):
        RESULTS["profile"].report(tmp_path / "r.html")
    assert os.listdir(tmp_path) == ["r.html"] and (tmp_path / "r.html").read_text() == "old"


def test_a_figure_that_cannot_be_drawn_leaves_a_note(tmp_path, monkeypatch):
    monkeypatch.setattr("smoothrank._limits.TREATMENTS_PLOTTED", 2)
    assert "A figure is left out" in methods(RESULTS["fit"], tmp_path)[1]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            [
                "y ~ g | b",
                "--pairwise",
                "--test",
                "wilcoxon",
                "--estimates",
                "shift",
                "--agreement",
            ],
            "Hodges",
        ),
        (["y ~ arm * g | b", "--pairwise", "--term", "g"], "Domhof"),
        (["y + z ~ g", "--adjust", "maxt", "--profile"], "Westfall"),
    ],
)
def test_the_command(words, expected, tmp_path):
    panel(["a", "b", "c"]).to_csv(tmp_path / "d.csv", index=False)
    assert main([*words, str(tmp_path / "d.csv"), "--report", str(tmp_path / "r.html")]) == 0
    assert expected in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_read_only_file_is_not_replaced(tmp_path):
    (tmp_path / "r.html").write_text("old")
    (tmp_path / "r.html").chmod(0o444)
    with pytest.raises(sr.SmoothRankError, match="read-only"):
        RESULTS["profile"].report(tmp_path / "r.html")
    assert os.listdir(tmp_path) == ["r.html"] and (tmp_path / "r.html").read_text() == "old"
