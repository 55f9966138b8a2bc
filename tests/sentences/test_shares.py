"""What is said of a yes-or-no outcome, and of the shares of one sample."""

import math
import re

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

from ..designs import cured, groups, notes_of
from .texts import paragraph, report

TRIAL = cured(56, 70, 48, 80)
# Check-all-that-apply: 2, 8 and 18 of 40 tasters call the three products sweet.
TICKS = pd.DataFrame(
    {
        "who": [*range(40)] * 3,
        "product": sorted("ABC" * 40),
        "sweet": [int(i < k) for k in (2, 8, 18) for i in range(40)],
        "sour": [int(i >= k) for k in (30, 29, 31) for i in range(40)],
        "liking": np.arange(120) % 7,
        "age": [0, 1] * 60,
    }
)
TRIANGLE = {"answer": ["correct"] * 20 + ["incorrect"] * 10}


def test_two_groups_have_counts_percentages_and_their_difference():
    found = report(TRIAL)
    assert (
        "The share was 60% for old (48 of 80) and 80% for new (56 of 70). The difference in the "
        "share, old minus new, was -20.0 percentage points (95% CI -33.8 to -5.3)."
    ) in found.results
    assert found.captions[0] == "Table 1. Counts (%) of cured by arm."
    assert found.tables[0].headers == ["arm", "n", "0, n (%)", "1, n (%)"]
    assert found.tables[0].rows == [
        ["new", "70", "14 (20%)", "56 (80%)"],
        ["old", "80", "32 (40%)", "48 (60%)"],
    ]
    assert "is a score interval (Miettinen and Nurminen 1985)." in found.methods
    summary = " ".join(str(TRIAL.summary()).split())
    assert "That is the risk difference." in summary and " 80% " in summary
    assert "The column 'share' gives the share with cured = 1." in summary


@pytest.mark.parametrize(
    "formula",
    [
        "sweet ~ product | who",
        "-sweet ~ product",
        "C(sweet, ordered, levels=[1, 0]) ~ product",
        "sweet ~ product + covariate(liking)",
        "sweet ~ product * age",
        "-sweet ~ product * age",
    ],
)
def test_a_report_counts_the_two_values_and_has_no_medians(formula):
    table = report(sr.fit(formula, TICKS)).tables[0]
    assert not {"Median", "Quartiles", "Mean (SD)"} & set(table.headers)
    cells = TICKS.groupby(["product", "age"] if "*" in formula else "product")["sweet"]
    for value in 0, 1:
        column = [row[table.headers.index(f"{value}, n (%)")] for row in table.rows]
        counts = [((x == value).sum(), len(x)) for _, x in cells]
        assert column == [f"{k} ({100 * k / n:g}%)" for k, n in counts]


def test_a_last_level_that_never_has_the_higher_value():
    assert report(cured(5, 10, 0, 8)).tables[0].rows[1] == ["old", "8", "8 (100%)", "0 (0%)"]


def test_means_of_repeats_are_not_a_yes_or_no_outcome():
    data = {"y": [0, 1, 1, 1, 1, 1, 0, 1] * 3, "g": [0, 0, 1, 1] * 6, "b": np.arange(24) // 4}
    result = sr.fit("y ~ g | b", data, replicates="mean")
    assert "Median" in report(result).tables[0].headers
    with pytest.raises(sr.DataError, match="two values, but replicates='mean' has made"):
        result.estimates("risk-difference")


@pytest.mark.parametrize("replicates", ["mean", "mean-rank"])
def test_pairs_are_counted_and_not_their_repeats(replicates):
    data = {"y": np.arange(40) ** 2 % 7, "g": [0, 0, 1, 1] * 10, "b": np.arange(40) // 4}
    assert "In the 10 pairs, " in paragraph(sr.fit("y ~ g | b", data, replicates=replicates))


def test_a_profile_says_which_row_counts_which_value():
    data = TICKS.assign(sweet=TICKS["sweet"] + TICKS["age"])
    text = " ".join(
        sr.fit_many("sweet ~ product", data, by="age").profile("share").as_text().split()
    )
    assert re.search(
        r"sweet = 1 in the row sweet\W+\w*\W*0\)? and the share with sweet = 2 in", text
    )


def test_a_small_difference_and_a_large_share_keep_their_digits():
    rare = paragraph(sr.fit("y ~ g", groups([1] + [0] * 1999, [1] * 12 + [0] * 1988)))
    assert "was 0.55 percentage points (95% CI 0.24 to 1.00)" in rare
    assert "99.99% for new (9,999 of 10,000)" in paragraph(cured(9999, 10_000, 50, 100))
    # This limit is very near zero, and must still show its side.
    result = cured(14, 29, 8, 33)
    lower = 100 * result.estimates("risk-difference", control="old")["lower"].item()
    shown = re.search(r"CI \S+ to (\S+)\)", paragraph(result))[1]
    assert abs(lower) < 0.05 and float(shown) * lower < 0


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("sweet ~ product", "is a score interval (Miettinen and Nurminen 1985)."),
        ("sweet ~ product | age", "1985), and the blocks have Mantel and Haenszel's weights."),
        ("sweet ~ product | who", "for matched pairs (Tango 1998)."),
    ],
)
def test_the_methods_name_the_interval_of_each_design(formula, said):
    three = sr.fit(formula, TICKS)
    found = report(three, three.equivalence(0.3))
    assert said in found.methods and "two one-sided score tests" in found.methods
    assert found.methods.count("The interval of the difference") == 1
    assert said in report(sr.fit(formula, TICKS[40:])).methods


@pytest.mark.parametrize(
    ("left", "margin", "kind", "said"),
    [
        (
            "cured",
            (-0.1, math.inf),
            None,
            "any decrease in the share with cured = 1 for new, compared with old, is "
            "smaller than the margin: the "
            "share with cured = 1 for new minus that for old lies above -0.1 (estimate 0.2, ",
        ),
        (
            "-cured",
            (-math.inf, 0.1),
            None,
            "any increase in the share with cured = 0 for new, compared with old, is "
            "smaller than the margin: "
            "the share with cured = 0 for new minus that for old lies below 0.1 (estimate -0.2, ",
        ),
        ("C(cured)", 0.4, None, "new and old are equivalent in the share with cured = 1 at this"),
        (
            "cured",
            0.2,
            "superiority",
            "This margin means that the share with cured = 1 for new minus that for old would lie "
            "between -40 and 40 percentage points.",
        ),
        (
            "-cured",
            (-math.inf, 0.55),
            "superiority",
            "the share with cured = 0 for new minus that for old would lie below 10 percentage",
        ),
    ],
)
def test_a_margin(left, margin, kind, said):
    frame = cured(56, 70, 48, 80, left).equivalence(margin, kind, control="old")
    (finding,) = frame.attrs["findings"]
    assert said in finding and ("percentage" in finding) == (kind == "superiority")


def test_the_table_of_a_risk_difference():
    table = report(TRIAL, TRIAL.estimates("risk-difference", control="old")).tables[1]
    assert list(table.headers) == ["a", "b", "estimate", "lower", "upper"]
    assert table.rows == [["new", "old", "0.200", "0.053", "0.338"]]


def test_a_saved_risk_difference_keeps_its_sentences(tmp_path):
    frame = TRIAL.equivalence(0.4)
    frame.to_parquet(tmp_path / "saved.parquet")
    saved, fresh = report(TRIAL, pd.read_parquet(tmp_path / "saved.parquet")), report(TRIAL, frame)
    assert (saved.paragraphs, saved.methods) == (fresh.paragraphs, fresh.methods)


def test_the_triangle_test_in_words():
    misplaced = sr.fit("C(answer) ~ 1", TRIANGLE, expected=[2, 1])
    assert "20 for correct (66.7%, expected 66.7%) and 10 for incorrect" in misplaced.findings[0]
    note = notes_of(misplaced)["expected-order"]
    assert "66.7% to 'correct' and 33.3% to 'incorrect'" in note
    assert note.endswith(
        "expected={'correct': 2, 'incorrect': 1} (--expected correct=2,incorrect=1)."
    )
    assert "alphabetical order (note 1)" in report(misplaced).results
    named = {"correct": 1, "incorrect": 2}
    right = sr.fit("C(answer) ~ 1", TRIANGLE, expected=named, method="exact")
    assert right.pvalue == pytest.approx(0.0002, abs=5e-5)
    assert (
        "20 for correct (66.7%, expected 33.3%) and 10 for incorrect (33.3%, expected 66.7%)"
        in (right.findings[0])
    )
    assert "expected 50%" not in sr.fit("C(answer) ~ 1", TRIANGLE).findings[0]


@pytest.mark.parametrize(
    ("left", "answers", "expected", "noted"),
    [
        ("C(y)", ["b", "a"], [2, 1], True),
        ("C(y)", pd.Categorical(["b", "a"]), [2, 1], True),
        ("C(y)", ["b", "a"], [1, 1], False),
        ("C(y)", ["b", "a"], {"a": 2, "b": 1}, False),
        ("C(y, levels=['a', 'b'])", ["b", "a"], [2, 1], False),
        ("C(y)", pd.Categorical(["b", "a"], ["b", "a"]), [2, 1], False),
        ("y", pd.Categorical(["b", "a"], ordered=True), [2, 1], False),
        ("C(y)", ["10", "9"], [2, 1], False),
        ("C(y)", [True, False], [2, 1], False),
    ],
)
def test_a_list_of_shares_needs_a_declared_order(left, answers, expected, noted):
    result = sr.fit(f"{left} ~ 1", {"y": answers}, freq_weights=[30, 20], expected=expected)
    assert ("expected-order" in notes_of(result)) == noted


def test_the_shares_of_one_sample_in_a_report_and_a_plot():
    result = sr.fit("C(answer) ~ 1", TRIANGLE)
    found = report(result, result.estimates(simultaneous=True))
    assert [row[:2] for row in found.tables[1].rows] == [
        ["correct", "0.667"],
        ["incorrect", "0.333"],
    ]
    assert found.captions[1] == (
        "Table 2. The share of each category of answer, with its interval (95%, for all categories "
        "at once)."
    )
    assert "(Clopper and Pearson 1934)" in found.methods
    ax = result.plot("estimates")
    assert [x.get_text() for x in ax.get_yticklabels()] == ["correct", "incorrect"]
    assert list(ax.lines[0].get_xdata()) == pytest.approx([2 / 3, 1 / 3])
    assert "Dashed" not in ax.get_title("left")


def test_a_profile_of_shares():
    many = sr.fit_many("sweet + sour ~ product | who", TICKS)
    profile = many.profile("share")
    cells = [["5% b", "20% b", "45% a"], ["25% a", "27.5% a", "22.5% a"]]
    assert profile.to_numpy().tolist() == cells
    assert "the share with the value 1." in profile.as_text()
    table = report(many).tables[1]
    assert [list(row[1:4]) for row in table.rows] == cells
    assert table.caption.startswith("Table 2. Percentage of each response by product")
    assert "The number of observations was 40 in each column." in table.caption
    assert "profile('share')" in many.profile().as_text() and "medians" not in profile.as_text()


def test_a_profile_of_shares_follows_the_measured_response():
    data = TICKS.assign(sour=TICKS["sour"] + 1).drop(index=[0, 1])
    data.loc[[45, 46], "sour"] = np.nan
    profile = sr.fit_many("sour + -sweet ~ product", data).profile("share")
    assert [cell.split()[0] for cell in profile.iloc[1]] == ["0%", "20%", "45%"]
    text = " ".join(profile.as_text().split())
    assert "are the share with sour = 2 and the share with sweet = 1." in text
    assert "observations is at most 38 for A, 40 for B and 40 for C." in text


def test_other_responses_keep_their_medians():
    many = sr.fit_many("sweet + liking ~ product | who", TICKS)
    table = report(many).tables[1]
    medians = TICKS.groupby("product")["liking"].median()
    assert list(table.rows[0][1:4]) == ["5% b", "20% b", "45% a"]
    assert list(table.rows[1][1:4]) == [f"{x:g} a" for x in medians]
    assert table.caption.startswith("Table 2. Median, or percentage, of each response")
    with pytest.raises(sr.DataError, match=r"liking has more.*responses="):
        many.profile("share")
    assert many.profile("share", responses="sweet").iloc[0, 2] == "45% a"
    assert "share" not in many.profile(responses="liking").as_text().replace("share a letter", "")
