"""Leads, and words that agree with the numbers beside them."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from scipy import stats

import smoothrank as sr

from ..designs import blocks_frame, example, findings_of, groups, notes_of, rated, seeds, words
from ..input.test_packages import FILES

NEUTRAL = {"not-significant", "extremes"}


def test_a_valley_is_a_lead_unless_it_was_planned():
    lead = findings_of(example("lemonade"))["valley"]
    assert lead.lead and "several tests" in lead and "alternative='valley'" in lead
    assert pickle.loads(pickle.dumps(lead)).lead
    assert example("lemonade").to_dict()["finding_leads"] == [False, True]
    planned = findings_of(example("lemonade", alternative="valley"))["valley"]
    assert not planned.lead and "lead" not in planned


def test_a_trend_against_the_planned_side_is_a_lead():
    data = groups(*(np.linspace(-2, 2, 10) + 0.31 * i for i in range(5)))
    two, other = (sr.fit("y ~ C(g, ordered)", data, alternative=x) for x in ("two-sided", "less"))
    assert 0.01 < two.pvalue < 0.05 < two.components.loc["location", "pvalue"]
    assert not findings_of(two)["trend"].lead and findings_of(other)["trend"].lead


@pytest.mark.parametrize(("n", "lead"), [(30, True), (120, False)])
def test_strong_evidence_needs_no_plan(n, lead):
    result = sr.fit("y ~ g", groups(np.linspace(-1, 1, n), np.linspace(-1.45, 1.45, n)))
    (found,) = (x for x in result.findings if x.code not in NEUTRAL)
    assert found.lead == lead == (2 * result.components.loc["dispersion", "pvalue"] > 0.01)


@given(seeds)
def test_there_is_no_lead_beside_a_significant_planned_test(seed):
    rng = np.random.default_rng(seed)
    data = blocks_frame(rng.integers(0, 5, (12, 4)) + rng.integers(0, 2, 4))
    result = sr.fit("y ~ C(g, ordered) | b", data)
    backed = min(result.pvalue, result.components.loc["location", "pvalue"]) <= 0.05
    assert not any(x.lead and (backed or x.code in NEUTRAL) for x in result.findings)


def visits(seed, means):
    y = np.random.default_rng(seed).normal(size=(30, 5)) + means
    return sr.fit("y ~ arm * C(g, ordered) | b", blocks_frame(y).eval("arm = b % 2"))


def test_in_a_factorial_a_term_backs_its_own_trends():
    seen = set()
    for result in (visits(seed, [0, 0.1, 0.3, 0.1, 0]) for seed in range(60)):
        terms, trends = result.anova["pvalue"], result.trends["pvalue"]
        for finding in result.findings:
            if finding.code == "curve":
                unplanned = min(terms["g"], trends["g", "linear"]) > 0.05
                assert finding.lead == (unplanned and 2 * trends["g", "quadratic"] > 0.01)
            elif finding.code == "trend-differs":
                assert finding.lead == (terms["arm:g"] > 0.05 and trends["arm:g", "linear"] > 0.01)
            else:
                assert not finding.lead
            seen.add((finding.code, finding.lead))
    assert {("curve", True), ("curve", False), ("trend-differs", True)} <= seen


@pytest.mark.parametrize("both", [True, False])
def test_a_trend_that_differs_has_the_caveat_of_an_interaction(both):
    a, b, error = (x.ravel() for x in np.meshgrid([0, 1], range(4), np.linspace(0, 1, 30)))
    y = error + 0.2 * b * (1 + 2 * a) if both else error + 0.2 * (b - 1.5) * (2 * a - 1)
    result = sr.fit("y ~ a * C(b, ordered)", {"y": y, "a": a, "b": b})
    assert ("have no interaction" in findings_of(result)["trend-differs"]) == both


def test_just_about_right():
    data = pd.read_csv(FILES / "just-about-right.csv")
    found = findings_of(sr.fit("sweetness ~ product | taster", data))["other-difference"]
    assert f"p = {sr.fit('C(sweetness) ~ product | taster', data).pvalue:.4f}" in found
    table = pd.crosstab(data["product"], data["sweetness"])
    test = stats.chi2_contingency(table)
    pvalue = stats.chi2.sf(test.statistic * (len(data) - 1) / len(data), test.dof)
    assert f"{pvalue:.4f}" in findings_of(sr.fit("sweetness ~ product", data))["other-difference"]
    shifted = data.assign(sweetness=data["sweetness"] + 2 * (data["product"] == "old"))
    assert "other-difference" not in findings_of(sr.fit("sweetness ~ product", shifted))


def test_a_note_does_not_say_that_location_differs_unless_the_findings_do():
    data = groups(
        *(np.linspace(-1, 1, 10) * (3 if i in (0, 4) else 1) + 0.25 * i for i in range(5))
    )
    result = sr.fit("y ~ C(g, ordered)", data, alternative="increasing")
    assert "location" not in findings_of(result)
    assert notes_of(result)["confounded"].startswith("For y, the headline test is significant.")


def test_the_gravest_note_comes_first():
    data = rated().assign(subject=lambda x: x.index // 2, y=lambda x: x["y"].mask(x.index == 0))
    assert [note.code for note in sr.fit("y ~ g", data).notes[:2]] == [
        "repeated-units",
        "dropped-rows",
    ]


@pytest.mark.parametrize(
    "holder", [lambda x: x.to_dict("list"), pl.from_pandas, lambda x: x.set_index("id")]
)
def test_repeated_units_are_seen_in_any_frame(holder):
    assert "repeated-units" in notes_of(
        sr.fit("y ~ g", holder(rated().assign(id=lambda x: x.index // 2)))
    )


def test_an_id_that_cannot_be_read_is_no_fault(tmp_path):
    (tmp_path / "a.csv").write_text("id;g;y\n1,234;a;1\n1,567;a;2\n1,891;b;3\n")
    assert sr.fit("y ~ g", tmp_path / "a.csv").nobs == 3


def test_weights_are_shown(tmp_path):
    data = rated().assign(w=1000, z=lambda x: x["y"] % 3)
    said = "the column w gave the number of observations in each of 34 rows"
    for call, formula in (sr.fit, "y ~ g"), (sr.fit, "y ~ g * b"), (sr.fit_many, "y + z ~ g"):
        result = call(formula, data, freq_weights="w")
        result.report(tmp_path / "page.html")
        assert said in words(result) and "Weights" not in words(call(formula, data))
        assert f"As frequency weights, {said}" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("call", [sr.fit, sr.fit_many, sr.SmoothRank.from_formula])
def test_surveys_and_survival_are_sent_elsewhere(call):
    for option in "weights", "design":
        with pytest.raises(TypeError, match="^Survey weights and designs are not.*svyranktest"):
            call("y ~ g", rated(), **{option: "b"})
    with pytest.raises(sr.FormulaError, match="log-rank.*survdiff"):
        call("Surv(y, b) ~ g", rated())
