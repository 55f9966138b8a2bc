import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import smoothrank as sr
from smoothrank._cli.main import main

from .designs import example
from .input.test_packages import FILES


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = sr.datasets.load("lemonade")
    data.rename(columns={"rank": "height"}).to_csv("long.csv", index=False, sep=";")
    data.pivot(index="taster", columns="product", values="rank").to_excel("wide.xlsx")
    example("lemonade").table.to_csv("table.csv")

    def run(*arguments):
        status = main(arguments)
        return status, *capsys.readouterr()

    return run


def as_json(run, *arguments):
    status, out, err = run(*arguments, "--format", "json")
    assert (status, err) == (0, "")
    return json.loads(out, parse_constant=pytest.fail)


@pytest.mark.parametrize("style", ["text", "html", "latex", "csv"])
def test_formats(run, style):
    expected = getattr(example("lemonade").summary(), f"as_{style}")()
    assert run("--example", "lemonade", "--format", style) == (0, expected + "\n", "")


@pytest.mark.parametrize("name", sr.datasets.names())
def test_every_example(run, name):
    assert as_json(run, "--example", name)["statistic"] == example(name).statistic


@pytest.mark.parametrize(
    "arguments",
    [
        ["Height ~ C(product, ordered) | taster", "long.csv"],
        ["--wide", "wide.xlsx", "--block", "Taster", "--ordered"],
        ["--table", "--blocks", "--ordered", "table.csv"],
    ],
)
def test_shapes(run, arguments):
    assert as_json(run, *arguments, "--alternative", "valley")["statistic"] == pytest.approx(
        2.298447
    )


def test_a_formula_may_start_with_a_minus_and_come_after_a_flag(run):
    for text in ("-height~C(product,ordered)|taster", "-height ~ C(product, ordered) | taster"):
        assert as_json(run, "--order", "1", text, "--ties", "cmh", "long.csv")[
            "statistic"
        ] == pytest.approx(0.316228)


def test_the_options_of_a_fit(run):
    flags = [
        "--scores",
        "-2,-1,0,1,5",
        "--method",
        "montecarlo",
        "--n-resamples",
        "99",
        "--rng",
        "3",
        "--degree",
        "3",
        "--no-progress",
    ]
    expected = example(
        "lemonade", scores=[-2, -1, 0, 1, 5], method="montecarlo", n_resamples=99, rng=3, degree=3
    )
    found = as_json(run, "--example", "lemonade", *flags)
    assert [row["pvalue"] for row in found["trends"]] == expected.trends["pvalue"].tolist()
    assert (found["seed"], found["trends"][3]["z"]) == (3, None)


def test_standard_input_and_strict_json(run, monkeypatch):
    text = "level,y\nα,inf\nα,inf\nb,1\nb,NA\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    found = as_json(run, "y ~ level", "-")
    assert found["design"]["n_dropped"] == 1
    assert found["groups"][1] == {
        "level": "α",
        "n": 2,
        "rank_sum": 5.0,
        "mean_rank": 2.5,
        "median": "inf",
    }


def test_an_example_with_another_formula_keeps_its_counts(run):
    assert as_json(run, "--example", "corn_quartiles", "C(quartile) ~ method")["nobs"] == 34


def test_pairwise(run):
    arguments = "--example", "employees", "--pairwise", "--adjust", "none"
    assert "Pairwise Comparisons" in run(*arguments)[1]
    assert [row["letters"] for row in as_json(run, *arguments)["pairwise"]["letters"]] == list(
        "bbaa"
    )
    assert (
        len(as_json(run, *arguments, "--control", "1", "--test", "maxt")["pairwise"]["table"]) == 3
    )


@pytest.mark.parametrize(
    ("name", "kind", "start"), [("a.png", "means", b"\x89PNG"), ("a.pdf", "pairwise", b"%PDF")]
)
def test_plots(run, tmp_path, name, kind, start):
    assert run("--example", "lemonade", "--pairwise", "--plot", name, "--plot-kind", kind)[0] == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Expected FORMULA and FILE"),
        (["y", "~", "g", "long.csv"], "Quote a formula"),
        (["height ~ product", "lung.csv"], "Did you mean 'long.csv'"),
        (["hieght ~ product", "long.csv"], "Did you mean 'height'"),
        (["height ~ product + taster", "long.csv"], "height ~ product | taster"),
        (["height ~ product", "long.csv", "--ordered"], "--wide or --table"),
        (["--wide", "wide.xlsx"], "--block"),
        (["--wide", "--table", "wide.xlsx"], "cannot be used with"),
        (["--example", "milk", "--order", "x"], "invalid int"),
        (["--example", "milk", "--colour"], "--colour"),
        (["--example", "milk", "--adjust", "none"], "needs --pairwise"),
        (["--example", "milk", "--plot", "long.csv"], ".png"),
        (["--example", "milk", "--plot", "nowhere/a.png"], "Cannot write"),
    ],
)
def test_an_error_is_one_line_and_status_2(run, arguments, message):
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_help_has_examples(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    assert "smoothrank --example lemonade" in capsys.readouterr().out


def test_a_console_that_cannot_show_a_label():
    done = subprocess.run(
        [sys.executable, "-m", "smoothrank", "y ~ g", "-"],
        input="g,y\nα,1\nβ,2\n".encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"\u03b1" in done.stdout


def test_findings_replicates_and_best(run):
    found = as_json(
        run, "--example", "lemonade", "--replicates", "mean", "--pairwise", "--best", "low"
    )
    assert found["findings"] == list(example("lemonade").findings)
    assert (found["valley"]["level"], found["peak"]["pvalue"], found["replicates"]) == (
        "C",
        1,
        "mean",
    )
    assert [row["splits"] for row in found["splits"]] == [False] * 5
    assert found["pairwise"]["best"] == "low"


def test_sheets(run):
    Path("groups.csv").write_text("a,b,age\nlo,mid,31\nlo,hi,40\nmid,hi,52\n,mid,33\nn=3,n=4,\n")
    flags = "--columns", "b,a", "--levels", "lo, mid, hi", "--skip", "-1", "--ordered"
    found = as_json(run, "--groups", "groups.csv", *flags)
    assert (found["design"]["family"], found["nobs"], found["statistic"] < 0) == (
        "one-way",
        7,
        True,
    )
    found = as_json(run, "--wide", "groups.csv", *flags, "--missing", "lowest", "--reverse")
    assert (found["nobs"], found["statistic"]) == (8, pytest.approx(2))
    found = as_json(run, "--wide", "wide.xlsx", "--treatment", "taster", "--skip", "-2,-1")
    assert len(found["design"]["levels"]) == 8
    assert "cannot be used with --groups" in run("--groups", "groups.csv", "--reverse")[2]


def test_pairs_and_estimates(run):
    flags = "--pairwise", "--test", "sign", "--pairs", "C,A", "--pair-alternative", "less"
    found = as_json(
        run, "--example", "lemonade", *flags, "--estimates", "shift", "--method", "auto"
    )
    assert (found["pairwise"]["alternative"], len(found["pairwise"]["table"])) == ("decreasing", 1)
    assert found["estimates"]["table"] == example("lemonade").estimates(
        "shift", pairs=[("C", "A")]
    ).to_dict("records")
    arguments = "Pair(A, C) ~ 1", "wide.xlsx", "--zeros", "pratt", "--estimates", "superiority"
    status, out, _ = run(*arguments, "--plot", "a.png", "--plot-kind", "estimates")
    assert status == 0 and "Estimates" in out and Path("a.png").exists()


def test_several_factors(run):
    data = sr.datasets.load("lemonade").assign(half=lambda d: d["taster"] % 2)
    data.to_csv("two.csv")
    formula = "rank ~ half * C(product, ordered) | taster"
    found = as_json(
        run,
        formula.replace("rank", "I(rank + taster)"),
        "two.csv",
        "--pairwise",
        "--term",
        "product",
        "--within",
        "half",
    )
    assert [row["term"] for row in found["anova"]] == ["half", "product", "half:product"]
    assert found["effects"][1]["cell"] == {"half": 0, "product": "B"} and found["within"] == [
        "product"
    ]
    assert set(found["pairwise"]["letters"][0]) == {"within", "level", "letters"}
    # Every taster's ranks have the same mean, so the halves cannot differ.
    status, out, _ = run(formula, "two.csv", "--plot", "a.svg")
    assert status == 0 and "There is no test of half" in out and "nan" not in out.split()
    assert as_json(run, "--example", "employees", "--relative-effects")["hypothesis"] == "effects"


def test_subset_and_between(run):
    path = FILES / "trial-visits.csv"
    flags = "--subset", "visit=Week 12", "--subset", "site=north,south"
    expected = sr.fit("score ~ arm", path, subset={"visit": "Week 12", "site": ["north", "south"]})
    found = as_json(run, "score ~ arm", str(path), *flags)
    assert (found["pvalue"], found["nobs"]) == (expected.pvalue, expected.nobs)
    assert "visit is Week 12" in found["subset"]
    flags = "--block", "id", "--between", "arm", "--columns", "week0,week2,week6"
    found = as_json(run, "--wide", str(FILES / "wide-with-arm.csv"), *flags)
    assert [row["term"] for row in found["anova"]] == ["arm", "condition", "arm:condition"]


def test_trials(run):
    path, last = str(FILES / "trial-visits.csv"), ("--subset", "visit=Week 12")
    flags = "--equivalence", "-inf,0.6", "--equivalence-kind", "superiority", "--control", "Placebo"
    found = as_json(run, "score ~ arm + covariate(baseline)", path, *last, *flags)
    result = sr.fit("score ~ arm + covariate(baseline)", path, subset={"visit": "Week 12"})
    expected = result.equivalence((-float("inf"), 0.6), "superiority", control="Placebo")
    assert found["equivalence"]["table"] == expected.to_dict("records")
    assert (found["covariates"], found["equivalence"]["margin"]) == (["baseline"], ["-inf", 0.6])
    assert as_json(run, "score ~ arm", path, *last, "--equivalence", "9")["equivalence"][
        "margin"
    ] == [-9, 9]
    found = as_json(run, "C(arm) ~ 1", path, "--expected", "2,1")
    assert found["pearson"] == pytest.approx(8**2 / 32 + 8**2 / 16)
