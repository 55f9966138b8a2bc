"""fit_many with several factors: each row is that of the response's own fit."""

import json
import pickle

import docx
import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import smoothrank as sr
from smoothrank._cli.main import main

from ..designs import notes_of, words
from ..factorial.test_slices import trial
from ..factorial.test_whole_plots import ONE
from ..oracle.test_trials_against_r import TWO
from ..sentences.texts import report

NOISE = np.random.default_rng(5).normal(size=69)
DATA = trial().drop(columns="n").assign(z=lambda x: NOISE - 2 * (x["arm"] == "drug"), u=NOISE[::-1])
RIGHT = "arm * week | id"
TESTS = ["statistic", "df_num", "df_denom", "pvalue"]


def with_more(data):
    rng = np.random.default_rng(2)
    return data.assign(z=rng.integers(0, 5, len(data)), u=rng.normal(size=len(data)))


@pytest.mark.parametrize("adjust", ["holm", "fdr_bh"])
@pytest.mark.parametrize(
    ("right", "data", "options"),
    [
        (RIGHT, DATA, {}),
        (RIGHT, DATA, {"missing": "drop-blocks"}),
        (RIGHT, pd.concat([DATA, DATA.assign(u=NOISE)]), {"replicates": "median"}),
        (
            "arm + C(week, ordered)",
            DATA,
            {"hypothesis": "distributions", "subset": {"week": [0, 8]}},
        ),
        ("arm * week", DATA, {"freq_weights": 1 + np.arange(69) % 4}),
        ("week | id + order", DATA.assign(order=(DATA["id"] + DATA["week"]) % 3), {}),
        ("block + a * b + Error(block/a)", with_more(TWO), {}),
        ("a * b + Error(tray)", with_more(ONE), {}),
    ],
)
def test_the_table(right, data, options, adjust):
    many = sr.fit_many(f"y + z + u ~ {right}", data, adjust=adjust, alpha=0.2, **options)
    alone = {name: sr.fit(f"{name} ~ {right}", data, **options) for name in "yzu"}
    assert many.table.index.names == ["response", "term"] and list(many) == list("yzu")
    for name, result in alone.items():
        own = many.table.loc[name]
        assert ("stratum" in own) == ("Error" in right)
        pd.testing.assert_frame_equal(own[list(result.anova)], result.anova, check_dtype=False)
        assert set(own["nobs"]) == {result.nobs} and words(many[name]) == words(result)
    for _, rows in many.table.groupby("term"):
        reject, adjusted, *_ = multipletests(rows["pvalue"], 0.2, adjust)
        assert list(rows["pvalue_adjusted"]) == pytest.approx(list(adjusted))
        assert list(rows["reject"]) == list(reject)


def test_by_and_a_response_that_cannot_be_tested():
    data = pd.concat([DATA.assign(site="n", flat=1), DATA.assign(site="s", flat=NOISE)])
    many = sr.fit_many(f". - u ~ {RIGHT}", data, by="site", adjust="bonferroni")
    table = many.table
    assert table.index.names == ["response", "site", "term"] and len(many) == 6
    assert table.loc[("flat", "n"), "pvalue"].isna().all()
    assert "one value" in table.loc[("flat", "n", "arm"), "note"]
    np.testing.assert_allclose(table["pvalue_adjusted"], np.minimum(5 * table["pvalue"], 1))
    assert "flat (n)" in notes_of(many)["not-tested"]
    assert many["z", "s"].apa() == sr.fit(f"z ~ {RIGHT}", DATA).apa()
    assert many.findings[0].startswith("Of 5 tests of the main effect of arm")
    assert "over the responses and the levels of site" in report(many).methods
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(many)).table, table)


def test_the_findings_are_of_the_response_as_it_was_measured():
    ranks = DATA[["y", "z"]].rank().groupby(DATA["arm"]).mean()
    assert list(ranks.idxmax()) == ["drug", "placebo"]
    for left in "y + z + u", "-y + -z + u":
        many = sr.fit_many(f"{left} ~ {RIGHT}", DATA)
        arm, week, both = many.findings
        assert list(many.table["reject"]) == [True] * 4 + [False] * 5
        assert arm.startswith("Of 3 tests of the main effect of arm, 2 are significant")
        for name, way in ("y", "lower"), ("z", "higher"):
            assert f"For {name}, the response differs by arm: it is {way} for placebo than" in arm
        assert "main effect of week, 1 is" in week and "For y, the response differs among" in week
        assert (
            "interaction of arm and week, 1 is" in both and "For y, on the scale of ranks" in both
        )
    methods = report(sr.fit_many(f"-y + z ~ {RIGHT}", DATA)).methods
    assert "For -y, the order of the response was reversed" in methods
    quiet = sr.fit_many(f"u + I(2 * u) ~ {RIGHT}", DATA)
    assert [x.code for x in quiet.findings] == ["not-significant"] * 3


def test_the_methods_hold_for_every_response():
    methods = report(sr.fit_many(f"y + z ~ {RIGHT}", DATA, missing="drop-blocks")).methods
    assert "with week varying within subjects (id)" in methods and "not complete" in methods
    assert "each term were adjusted over the responses by Holm's method" in methods
    plain = report(sr.fit_many(f"y + z ~ {RIGHT}", DATA, adjust="none")).methods
    assert "were not adjusted for the responses" in plain
    assert not any(word in plain for word in ("not complete", "lost plot", "reversed"))
    trays = report(sr.fit_many("y + z ~ a * b + Error(tray)", with_more(ONE))).methods
    assert "a on whole plots (tray)" in trays and "weighted by its number of whole plots" in trays


def test_each_note_is_given_where_it_applies():
    def notes(left, data=DATA, right=RIGHT, **options):
        return notes_of(sr.fit_many(f"{left} ~ {right}", data, **options))

    assert notes("z + u") == {}
    found = notes("y + z + u")
    assert "own-rows" in found and found["rank-interaction"].startswith(
        "For y, do not report arm:week"
    )
    gone = DATA.assign(u=DATA["u"].mask((DATA["id"] < 5) & (DATA["week"] == 8)))
    assert notes("z + u", gone)["dropout"].startswith("u: 5 of the 23 subjects")
    assert notes("z + u", gone.dropna(subset="u"))["dropout"].startswith("5 of the 23 subjects")
    assert "Of 6 tests" in notes("z + u", adjust="none")["not-adjusted"]
    assert "5% for each term" in notes("z + u", adjust="fdr_bh")["false-discovery-rate"]
    same = sr.fit_many(f"v + u ~ {RIGHT}", DATA.assign(v=DATA["id"]))
    assert "no test of arm:week for v" in notes_of(same)["untested-term"]
    assert same.table.loc[("u", "week"), ["pvalue", "pvalue_adjusted"]].nunique() == 1
    weak = DATA.assign(w=NOISE - 0.62 * (DATA["arm"] == "drug"))
    row = sr.fit_many(f"w + u ~ {RIGHT}", weak).table.loc[("w", "arm")]
    assert row["reject"] and row["pvalue"] > 0.002
    assert "of arm may be too small for w." in notes("w + u", weak)["small-sample"]


def test_the_summary_and_the_report_have_the_tables_numbers(tmp_path):
    values = np.random.default_rng(0).normal(size=(69, 40))
    data = DATA[["arm", "week", "id"]].join(pd.DataFrame(values).add_prefix("r"))
    many = sr.fit_many(f". ~ {RIGHT}", data)
    assert "the 30 smallest p-values of each term. All 120 rows" in words(many)
    document = docx.Document(many.report(tmp_path / "x.docx"))
    for i, term in enumerate(["arm", "week", "arm:week"]):
        rows = many.table.xs(term, level="term").nsmallest(30, "pvalue")
        shown = many.summary().tables[2 + i].data[1:]
        assert [(x[0], x[3]) for x in shown] == [
            (x, f"{y:.3f}") for x, y in rows["statistic"].items()
        ]
        assert [x.cells[0].text for x in document.tables[i].rows[1:]] == list(rows.index)
        assert document.tables[i].cell(1, 3).text == f"{rows['statistic'].iloc[0]:.2f}"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sr.fit_many(f"y + z ~ {RIGHT}", DATA, adjust="maxt"), "maxt.*several factors"),
        (lambda: sr.fit_many(f"y + z ~ {RIGHT}", DATA, method="exact"), "method does not apply"),
        (lambda: sr.fit_many(f"y + z ~ {RIGHT}", DATA, hypothesis="effects"), "hypothesis chooses"),
        (lambda: sr.fit_many(f"y + z ~ {RIGHT}", DATA, missing="raise"), "'y' is missing"),
        (lambda: sr.fit_many(f"y + z ~ {RIGHT}", DATA.assign(z=["?", *NOISE[1:]])), r"also '\?'"),
        (lambda: sr.fit_many("y + z ~ arm * id", DATA), "No response could be tested.*is empty"),
        (lambda: sr.fit_many(f"y + z ~ {RIGHT}", DATA).profile(), r"many\['y'\].describe"),
        (lambda: sr.fit_many(f"y + z ~ {RIGHT}", DATA).plot(), r"many\['y'\].plot"),
        (lambda: sr.fit_many(f"y + z ~ {RIGHT}", DATA).components, "one factor"),
    ],
)
def test_what_is_refused(call, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        call()


@pytest.mark.parametrize("progress", [True, False])
def test_progress(progress, capsys):
    sr.fit_many(f"y + z ~ {RIGHT}", DATA, progress=progress)
    assert ("testing" in capsys.readouterr().err) == progress


def test_the_command(tmp_path, capsys):
    DATA.to_csv(path := tmp_path / "x.csv", index=False)
    flags = ["--hypothesis", "distributions", "--format", "json"]
    assert main(["y + z ~ arm * week", str(path), *flags]) == 0
    last = json.loads(capsys.readouterr().out)["table"][-1]
    expected = sr.fit("z ~ arm * week", DATA, hypothesis="distributions").anova.iloc[-1]
    assert (last["response"], last["by"], last["term"]) == ("z", {}, "arm:week")
    assert [last[x] for x in TESTS] == pytest.approx(list(expected))


def test_responses_that_lack_different_rows_of_the_same_number():
    data = DATA.assign(z=DATA["z"].mask(DATA.index == 1), u=DATA["u"].mask(DATA.index == 5))
    assert "own-rows" in notes_of(sr.fit_many(f"z + u ~ {RIGHT}", data))


def test_the_summary_names_the_test_and_all_that_the_adjustment_covers():
    by_site = words(sr.fit_many(f"z ~ {RIGHT}", DATA.assign(site=DATA["id"] % 2), by="site"))
    assert "ANOVA-type statistic" in by_site and "responses and the levels of site." in by_site
    trays = words(sr.fit_many("y + z ~ a * b + Error(tray)", with_more(ONE)))
    assert "F on ranks" in trays and "adjusted over the responses." in trays
