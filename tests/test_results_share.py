"""What every kind of result has in common, and that results of other data are never mixed in."""

import dataclasses
import html
import inspect
import json
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

import smoothrank as sr
from smoothrank._cli.main import main

from .designs import example, rated, words
from .report.results import results

DATA, OTHER = rated(step=3), rated(1, step=0)
ORDERED = sr.fit("y ~ C(g, ordered)", DATA)
KINDS = results(["a", "b", "c"]) | {
    "jonckheere": ORDERED.jonckheere(),
    "mack-wolfe": ORDERED.mack_wolfe(rng=0, n_resamples=9),
}


def parts(result, folder, include):
    """The text of each part of a report that has its own title."""
    return html.unescape(
        result.report(folder / "r.html", include=include).read_text("utf-8")
    ).split("<h1>")[1:]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "profile"])
def test_every_kind_has_a_summary_a_dict_and_html(kind):
    result = KINDS[kind]
    content = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert content == result.to_dict() == pickle.loads(pickle.dumps(result)).to_dict()
    assert content["version"] == sr.__version__ and content["notes"] == list(result.notes)
    assert content["note_codes"] == [note.code for note in result.notes]
    assert result._repr_html_() == result.summary().as_html()
    assert all(" ".join(note.split()) in words(result) for note in result.notes)


def test_the_dict_is_the_commands_json(capsys):
    assert main(["--example", "lemonade", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out) == example("lemonade").to_dict()


def test_jonckheere_and_mack_wolfe_are_still_plain_records(tmp_path):
    jonckheere, estimated = KINDS["jonckheere"], KINDS["mack-wolfe"]
    assert list(dataclasses.asdict(jonckheere)) == [
        "statistic",
        "z",
        "pvalue",
        "alternative",
        "method",
        "seed",
    ]
    assert list(dataclasses.asdict(estimated)) == [
        "statistic",
        "z",
        "pvalue",
        "peak",
        "seed",
        "method",
    ]
    assert jonckheere == ORDERED.jonckheere() and f"{jonckheere.z:.3f}" in words(jonckheere)
    (page,) = parts(jonckheere, tmp_path, [estimated, ORDERED.mack_wolfe(1)])
    said = (
        "Jonckheere, A. R. (1954). A",
        "That level was estimated from the data.",
        "a peak in y at g 2 was",
        "a peak in y at g 1 was",
        "That level was given beforehand.",
        "9 Monte Carlo",
    )
    assert all(x in page for x in said)


@pytest.mark.parametrize(
    ("formula", "data"),
    [
        ("y ~ g", OTHER),
        ("y ~ g", DATA.assign(y=DATA["y"] * 2)),
        ("y ~ g | b", DATA),
        ("b ~ g", DATA),
    ],
)
def test_a_plot_refuses_the_follow_ups_of_another_fit(formula, data):
    result, other = sr.fit("y ~ g", DATA), sr.fit(formula, data)
    for kind, using in (
        ("means", other.pairwise()),
        ("data", other.pairwise(control=0)),
        ("estimates", other.estimates()),
    ):
        with pytest.raises(sr.SmoothRankError, match="another fit"):
            result.plot(kind, using=using)


@pytest.mark.parametrize("formula", ["y ~ g", "-y ~ C(g, ordered)"])
def test_a_plot_takes_the_pairs_of_the_same_data_fitted_again(formula):
    pairs = sr.fit(formula, DATA[::-1], scores="normal").pairwise(alpha=1e-9)
    assert [x.get_text() for x in sr.fit("y ~ g", DATA).plot(using=pairs).texts] == ["a"] * 3


@pytest.mark.parametrize(
    ("kind", "using"),
    [
        ("map", ORDERED.pairwise()),
        ("means", ORDERED.estimates()),
        ("estimates", ORDERED.pairwise()),
        ("estimates", DATA),
    ],
)
def test_using_must_suit_the_kind(kind, using):
    with pytest.raises(sr.SmoothRankError, match="using takes"):
        ORDERED.plot(kind, using=using)


def test_a_report_keeps_other_data_apart(tmp_path):
    result, other = sr.fit("y ~ g | b", DATA), sr.fit("y ~ g | b", OTHER)
    theirs = [other.pairwise(), other.estimates(), other.blocks, other.power(n=5, n_simulations=9)]
    own, apart = parts(result, tmp_path, theirs)
    assert own.split("</body>")[0] == parts(result, tmp_path, [])[0].split("</body>")[0]
    assert apart.startswith("Other data (1): y by g</h1>") and "none differed" in apart
    assert all(x in apart and x not in own for x in ("Estimates", "agreement with", "simulated"))
    assert len(parts(result, tmp_path, [result.blocks, result.estimates(), KINDS["power"]])) == 1


def test_a_report_of_many_or_of_factors_keeps_other_data_apart(tmp_path):
    many, other = (sr.fit_many("y + b ~ g", x) for x in (DATA, OTHER))
    own, apart = parts(many, tmp_path, other.profile("mean_rank"))
    assert "Median of each" in own and "Mean rank of each" in apart
    (own,) = parts(many, tmp_path, many.profile("mean_rank"))
    assert "Median of each" not in own
    factors, other = (sr.fit("y ~ g * b", x) for x in (DATA, OTHER))
    assert len(parts(factors, tmp_path, [factors.pairwise("g"), other.pairwise("g")])) == 2


def test_estimates_can_be_saved_and_come_back_into_a_report(tmp_path):
    result = sr.fit("y ~ g | b", DATA)
    result.estimates().to_parquet(tmp_path / "e.parquet")
    (page,) = parts(result, tmp_path, pd.read_parquet(tmp_path / "e.parquet"))
    assert "intervals are too narrow" in page
    for wrong in DATA, "text":
        with pytest.raises(sr.SmoothRankError, match="takes results|cannot include"):
            parts(result, tmp_path, wrong)


def test_the_released_defaults_stand():
    def defaults(call):
        return {
            x.name: x.default
            for x in inspect.signature(call).parameters.values()
            if x.default not in (None, x.empty)
        }

    pairs = {"adjust": "holm", "alternative": "two-sided", "alpha": 0.05}
    fit = {
        "order": 3,
        "degree": 2,
        "ties": "pirie",
        "method": "asymptotic",
        "zeros": "drop",
        "workers": 1,
    }
    assert fit.items() <= defaults(sr.SmoothRank.fit).items()
    assert (pairs | {"test": "z", "component": "location"}).items() <= defaults(
        ORDERED.pairwise
    ).items()
    assert defaults(sr.FactorialResults.pairwise) == pairs
    reading = {"missing": "drop", "replicates": "keep"}
    assert (fit | reading).items() <= defaults(sr.fit).items()
    assert (fit | reading | {"adjust": "holm", "alpha": 0.05}).items() <= defaults(
        sr.fit_many
    ).items()


def test_a_type_checker_believes_isinstance_and_passes_released_programs(tmp_path, monkeypatch):
    monkeypatch.chdir(Path(sr.__file__).parents[1])
    mypy = pytest.importorskip("mypy.api")
    program = """if True:
        import smoothrank as sr
        def run(method: str) -> tuple[str, ...]:
            res: sr.SmoothRankResults = sr.fit("y ~ g", {}, method=method)
            res.pairwise(test=method), res.anova, sr.fit("y ~ a * b", {}).effects("a")
            return res.notes
        res = sr.fit("y ~ a * b", {})
        res.pvalu
        assert isinstance(res, sr.FactorialResults)
        res.pairwise("a", within="b")
        res.components
        sr.fit("y ~ g", {}, methd="exact")
        sr.fit_many("y ~ g", {}, scors="normal")
    """
    found = mypy.run(
        [
            "-c",
            program,
            "--cache-dir",
            str(tmp_path),
            "--config-file=",
            "--no-site-packages",
            "--follow-imports=silent",
            "--ignore-missing-imports",
        ]
    )[0]
    assert re.findall(r'error: .*has no attribute "(\w+)"', found) == ["pvalu", "components"]
    assert re.findall(r'error: Unexpected keyword argument "(\w+)"', found) == ["methd", "scors"]
    assert found.count("error:") == 4
