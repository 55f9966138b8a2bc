"""res.at(...) is the fit with one factor of the slice's rows, and says so."""

import json
import pickle
import re
import shlex

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from scipy import stats

import smoothrank as sr
from smoothrank._cli.main import main

from ..designs import assert_same_numbers, notes_of, seeds, words
from ..oracle.test_trials_against_r import PLOTS, TWO
from ..sentences.texts import report
from .test_whole_plots import ONE

VISITS = "y ~ arm * week | id"


def trial(seed=0):
    """Unequal arms, tied ratings, and a few missing values."""
    rng = np.random.default_rng(seed)
    subject, week = np.indices((23, 3)).reshape(2, -1)
    y = rng.integers(0, 7, len(week)) + 2.0 * week * (subject < 10)
    y[[2, 40]] = np.nan
    arm = np.where(subject < 10, "drug", "placebo")
    return pd.DataFrame({"y": y, "arm": arm, "week": 4 * week, "id": subject, "n": 1 + subject % 3})


TRIAL = trial()
RESULT = sr.fit(VISITS, TRIAL)


@given(seeds)
def test_against_scipy(seed):
    data = trial(seed)
    result, rows = sr.fit(VISITS, data), data.dropna().query("week == 8")
    arms = (rows["y"][rows["arm"] == arm] for arm in ("drug", "placebo"))
    expected = stats.mannwhitneyu(*arms, use_continuity=False, method="asymptotic")
    assert result.at({"week": 8}).pvalue == pytest.approx(expected.pvalue)
    table = data.dropna().query("arm == 'drug'").pivot(index="id", columns="week", values="y")
    complete = sr.fit(VISITS, data, missing="drop-blocks").at({"arm": "drug"})
    expected = stats.friedmanchisquare(*table.dropna().to_numpy().T)
    assert complete.statistic == pytest.approx(expected.statistic)


TWICE = pd.concat([TRIAL, trial(1)])
RESTARTING = TRIAL.assign(id=TRIAL["id"].where(TRIAL["id"] < 10, TRIAL["id"] - 10))
CROSSED = TRIAL.query("week < 8").assign(arm=lambda x: (x["id"] + x["week"] // 4) % 2)


@pytest.mark.parametrize(
    ("formula", "data", "options", "levels", "alone"),
    [
        (VISITS, TRIAL, {}, {"week": 8}, "y ~ arm"),
        (VISITS, TRIAL, {}, {"arm": "drug"}, "y ~ week | id"),
        (
            "-y ~ arm * C(week, ordered) | id",
            TRIAL,
            {},
            {"arm": "drug"},
            "-y ~ C(week, ordered) | id",
        ),
        ("y ~ arm * week | arm:id", RESTARTING, {}, {"arm": "placebo"}, "y ~ week | id"),
        ("y ~ arm * week | arm:id", RESTARTING, {}, {"week": 4}, "y ~ arm"),
        ("median(y) ~ arm + week", TRIAL[["y", "arm", "week"]], {}, {"week": 4}, "median(y) ~ arm"),
        ("y ~ arm * week", TRIAL.drop(columns="id"), {"freq_weights": "n"}, {"week": 8}, "y ~ arm"),
        (VISITS, TWICE, {"replicates": "mean"}, {"week": 8}, "y ~ arm | id"),
        (VISITS, TWICE, {"replicates": "median"}, {"arm": "drug"}, "y ~ week | id"),
        ("y ~ a * b + Error(block/a)", TWO, {}, {"b": "2"}, "y ~ a | block"),
        ("y ~ a * b * c + Error(block/a/b)", PLOTS, {}, {"c": "2", "a": "1"}, "y ~ b | block"),
        ("y ~ a * b + Error(tray)", ONE, {}, {"b": "2"}, "y ~ a"),
        ("y ~ a * b + Error(tray)", ONE, {}, {"a": "2"}, "y ~ b | tray"),
    ],
)
def test_it_is_the_fit_of_those_rows(formula, data, options, levels, alone):
    asked = {"method": "montecarlo", "n_resamples": 99, "rng": 1}
    found = sr.fit(formula, data, **options).at(levels, **asked)
    expected = sr.fit(alone, data, subset=levels, **options, **asked)
    assert_same_numbers(found, expected)
    assert found.design == expected.design and found.to_dict()["formula"] == alone
    assert found.to_dict()["at"] == levels and expected.to_dict()["at"] is None


def test_one_period_of_a_crossover_has_independent_groups():
    result = sr.fit(VISITS, CROSSED.query("id != 13"))
    assert result.to_dict()["within"] == ["arm", "week"]
    assert result.at({"week": 4}).design.family == "one-way"


def test_other_sources():
    expected = RESULT.at({"week": 8})
    wide = TRIAL.pivot(index=["id", "arm"], columns="week", values="y").reset_index()
    sheet = sr.SmoothRank.from_wide(wide, block="id", between="arm").fit()
    more = pd.concat([TRIAL.assign(site=1), trial(1).assign(site=2)])
    for found in [
        sheet.at({"condition": 8}),
        sr.fit(VISITS, pl.from_pandas(TRIAL).lazy()).at({"week": "8"}),
        sr.fit(VISITS, more, subset={"site": 1}).at({"week": 8.0}),
        pickle.loads(pickle.dumps(RESULT)).at({"week": 8}),
        sr.fit_many("y + I(-y) ~ arm * week | id", TRIAL)["y"].at({"week": 8}),
    ]:
        assert (found.statistic, found.design.n_dropped) == (expected.statistic, 1)


@pytest.mark.parametrize("holder", [pd.DataFrame, dict])
def test_a_later_change_to_the_data_does_not_reach_it(holder):
    data = holder({name: np.array(column) for name, column in TRIAL.items()})
    result = sr.fit(VISITS, data)
    if holder is dict:
        data["y"][:], data["week"][:] = 0, 0
    else:
        data.loc[:, ["y", "week"]] = 0
    assert result.at({"week": 8}).statistic == RESULT.at({"week": 8}).statistic


def test_every_part_of_its_output_names_the_slice():
    last = RESULT.at({"week": 8})
    margin = last.equivalence(0.2, "superiority")
    page = report(last, last.estimates("shift"), margin)
    for text in [
        *last.findings[:2],
        *last.pairwise().to_dict()["findings"],
        *margin.attrs["findings"],
        page.title,
        page.results.partition("(")[0],
        *page.captions,
        *page.figures,
        last.plot("data").get_xlabel(),
        last.plot("estimates").get_xlabel().replace("\n", " "),
    ]:
        assert "at week 8" in text
    for text in words(last), words(last.pairwise()), page.methods:
        assert "Only the observations at week 8" in text
        assert "not adjusted for analyses at other levels of week" in text
        assert "complete in the whole study" not in text
    plain = sr.fit("y ~ arm", TRIAL, subset={"week": 8})
    assert "at week" not in words(plain) + report(plain).methods
    complete = sr.fit(VISITS, TRIAL, missing="drop-blocks").at({"week": 0})
    assert complete.nobs == 21 and "complete in the whole study" in report(complete).methods
    two = sr.fit("y ~ a * b * c + Error(block/a/b)", PLOTS).at({"c": 2, "a": 1})
    assert "at a 1 and c 2" in words(two) and "other levels of a or c" in words(two)


def test_slices_with_the_same_ranks_stay_apart_in_a_report(tmp_path):
    data = {
        "y": [1, 2, 3, 4] * 2 + [1, 3, 2, 4],
        "g": list("aabb") * 3,
        "t": np.repeat([1, 2, 3], 4),
    }
    result = sr.fit("y ~ g * t", data)
    page = result.report(tmp_path / "x.html", include=[result.at({"t": t}) for t in (1, 2)])
    headings = re.findall("<h1>(.*)</h1>", page.read_text(encoding="utf-8"))
    assert headings[1:] == ["One slice (1): y by g at t 1", "One slice (2): y by g at t 2"]


def test_the_notes_that_a_slice_needs():
    left = sr.fit(VISITS, TRIAL.query("week < 8 or id > 3"))
    assert "Of 23 subjects, 4 have no observation" in notes_of(left.at({"week": 8}))["dropout"]
    for levels in {"week": 0}, {"week": 4}, {"arm": "drug"}:
        assert "dropout" not in notes_of(left.at(levels))
    data = {"y": range(12), "g": list("aabb") * 3, "t": np.repeat(["Day 1", "day 1", "Day 2"], 4)}
    assert "'day 1'" in notes_of(sr.fit("y ~ g * t", data).at({"t": "Day 1"}))["similar-labels"]


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        (8, r"takes a dict.*res.at\({'week': 8}\)"),
        ({}, "0 of the 2 factors"),
        ({"week": 8, "arm": "drug"}, "2 of the 2 factors"),
        ({"weak": 8}, "Did you mean 'week'"),
        ({"id": 1}, "subset="),
        ({"week": 9}, "levels with data are 0, 4, 8"),
        ({"week": [4, 8]}, "several levels"),
    ],
)
def test_levels_that_are_refused(levels, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        RESULT.at(levels)


@pytest.mark.parametrize("name", ["estimates", "equivalence", "effect_size", "power"])
def test_an_error_shows_the_call_that_works(name):
    assert not hasattr(RESULT, name)
    with pytest.raises(AttributeError, match=rf"res\.at\({{'week': 8}}\)\.{name}"):
        getattr(RESULT, name)
    assert hasattr(RESULT.at({"week": 8}), name)


def test_the_errors_for_options_and_for_one_factor():
    with pytest.raises(sr.SmoothRankError, match=r"res\.at\({'week': 8}, method='exact'\)"):
        sr.fit(VISITS, TRIAL, method="exact")
    with pytest.raises(sr.SmoothRankError, match=r"Call at\(\) on a fit .* C\(arm, ordered"):
        RESULT.at({"week": 8}, alternative="greater")
    with pytest.raises(sr.SmoothRankError, match=r"only 'a'. Fit 'y ~ a \| block'\."):
        sr.fit("y ~ a + Error(block)", TWO.query("b == '1'")).at({})
    with pytest.raises(AttributeError, match=r"'y ~ week \| id', which does not allow for"):
        _ = sr.fit("y ~ week | id + n", TRIAL.assign(n=np.arange(69) % 4)).estimates
    with pytest.raises(AttributeError, match="relative_effects"):
        _ = sr.fit("y ~ arm", TRIAL).relative_effects().estimates
    flat = sr.fit(VISITS, TRIAL.assign(y=TRIAL["y"] * TRIAL["week"]))
    with pytest.raises(sr.DataError, match=r"In the rows at 0: .*one value"):
        flat.at({"week": 0})


def test_the_command(tmp_path, capsys):
    TRIAL.to_csv(path := tmp_path / "trial.csv", index=False)
    flags = ["--at", "week=8", "--method", "exact", "--estimates", "shift", "--format", "json"]
    assert main([VISITS, str(path), *flags]) == 0
    found, expected = json.loads(capsys.readouterr().out), RESULT.at({"week": 8}, method="exact")
    assert (found["at"], found["pvalue"]) == ({"week": 8}, expected.pvalue)
    assert found["estimates"]["table"] == expected.estimates("shift").to_dict("records")
    for arguments, message in [
        ([VISITS, "--estimates", "shift"], "as in --at week=8"),
        ([VISITS, "--at", "week=4,8"], "several levels"),
        (["y ~ arm", "--at", "week=8"], "Use --subset"),
        (["y + n ~ arm * week | id", "--at", "week=8"], "is for one response"),
    ]:
        assert main([arguments[0], str(path), *arguments[1:]]) == 2
        assert message in capsys.readouterr().err


def test_what_is_made_from_a_slice_or_from_a_level_of_by_names_it():
    data = pd.concat([TRIAL.assign(sex="F"), trial(1).assign(sex="M")])
    women = sr.fit_many(VISITS, data, by="sex")["y", "F"]
    one = sr.fit_many("y ~ arm + covariate(n)", data, by="sex", subset={"week": 8})["y", "F"]
    for result, at in [
        (RESULT.at({"week": 8}).relative_effects(), "at week 8"),
        (women, "at sex F"),
        (women.pairwise("arm", within="week"), "at sex F"),
        (women.at({"week": 8}), "at sex F and week 8"),
        (one, "at sex F"),
        (one.unadjusted, "at sex F"),
    ]:
        assert f"Only the observations {at} are" in words(result)
        assert at in report(result).title and at in result.to_dict()["findings"][0]
    assert "Slice" not in words(sr.fit_many(VISITS, TRIAL)["y"])


def test_the_advice_can_be_followed(tmp_path, capsys):
    TRIAL.assign(week=TRIAL["week"].map("Day {}, am".format)).to_csv(path := tmp_path / "x.csv")
    assert main([VISITS, str(path), "--estimates", "shift"]) == 2
    flags = shlex.split(capsys.readouterr().err.partition("as in ")[2].rstrip(".\n"))
    assert main([VISITS, str(path), "--estimates", "shift", *flags]) == 0
    with pytest.raises(sr.SmoothRankError, match="one factor that is ordered"):
        sr.fit(VISITS, TRIAL, alternative="less")
    with pytest.raises(sr.SmoothRankError, match="by= or subset="):
        sr.fit_many(VISITS, TRIAL, method="exact")
    wide = TRIAL.pivot(index=["id", "arm"], columns="week", values="y").reset_index()
    sheet = sr.SmoothRank.from_wide(wide, block="id", between="arm", ordered=True).fit()
    with pytest.raises(sr.SmoothRankError, match="in between, make that column an ordered"):
        sheet.at({"condition": 8}, alternative="less")


def test_replicates_that_found_no_repeats_play_no_part_in_a_slice():
    found = sr.fit(VISITS, TRIAL, replicates="mean").at({"week": 8})
    assert found.to_dict() == RESULT.at({"week": 8}).to_dict()


def test_one_absent_subject_of_few():
    few = sr.fit(VISITS, TRIAL.query("4 < id < 13").drop(17))
    assert "Of 8 subjects, 1 has no" in notes_of(few.at({"week": 8}))["dropout"]
