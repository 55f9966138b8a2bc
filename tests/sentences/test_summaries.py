"""The rows of the summaries of pairs, of several factors, of profiles and of planned studies."""

import re

import numpy as np
import pytest

import smoothrank as sr

from ..designs import groups, panel, words
from .test_exhibits import STEPS
from .test_many import DATA
from .test_methods import CELLS, HUMP, RATED
from .texts import report


def cells(result, table):
    return [[cell.strip() for cell in row] for row in result.summary().tables[table].data]


def test_the_summary_of_pairs_gives_each_verdict_and_explains_its_letters():
    result = sr.fit("y ~ g", groups(range(9), range(1, 10), range(20, 29)))
    every, chosen = result.pairwise(), result.pairwise(control=0)
    headers, *rows = cells(every, 2)
    assert headers == ["a", "b", "diff", "std err", "z", "P>|z|", "adjusted", "reject"]
    assert [(*row[:2], row[-1]) for row in rows] == [
        ("1", "0", "no"),
        ("2", "0", "yes"),
        ("2", "1", "yes"),
    ]
    assert cells(every, 3)[0] == ["g", "mean rank", "letters"]
    assert words(every).endswith("] Levels that share a letter do not differ significantly.")
    assert "letter" not in words(chosen) and "Component: location" in words(every)
    assert "The letter a marks the lowest means" in words(result.pairwise(best="low"))
    assert "Critical Diff.:" in words(result.pairwise(test="nemenyi"))
    assert cells(result.pairwise(test="conover"), 2)[0][4:6] == ["t", "P>|t|"]


def test_the_summary_of_pairs_inside_another_factor():
    pairs = sr.fit("y ~ a * b", CELLS).pairwise("a", within="b")
    headers, *rows = cells(pairs, 2)
    assert headers[:3] == ["b", "a", "b"]
    assert [row[:3] for row in rows] == [[str(b), "1", "0"] for b in range(3)]
    assert "Term: a" in words(pairs) and cells(pairs, 3)[0][:2] == ["b", "a"]
    assert "Within each level of b, levels that share a letter" in words(pairs)
    assert report(pairs).title == "Y by a at each level of b"
    assert "Of 3 pairs of levels of a inside the levels of b," in report(pairs).results
    assert [set(x) for x in pairs.to_dict()["letters"]] == [{"within", "level", "letters"}] * 6


def test_pairs_carry_the_conditions_of_their_fit():
    adjusted = report(sr.fit("y ~ g + covariate(x)", RATED).pairwise())
    averaged = report(sr.fit("y ~ a + b", CELLS).pairwise("b"))
    for found, clause in (adjusted, ", adjusted for x"), (averaged, ", on average over a"):
        assert f"significantly in y{clause} (" in found.results and clause in found.methods


@pytest.mark.parametrize(
    ("right", "said", "unsaid"),
    [
        (
            "a * C(b, ordered)",
            ["Levels: a: 0, 1 b: 0 < 1 < 2", "No. Cells: 6", "Test: ANOVA-type", "Null: equal"],
            ["Subjects", "Ranks:", "stratum", "the whole study"],
        ),
        (
            "a * b | subject",
            [
                "No. Subjects: 12",
                "Subjects: The analysis assumes that b varies within each subject, and that a "
                "varies between them",
                "than in one from the whole study",
                "as they are in Friedman's test. =",
            ],
            ["No. Blocks", "stratum"],
        ),
        ("a * b | block", ["a and b vary within each block. "], ["between them"]),
        (
            "a * b + Error(block/a)",
            ["No. Blocks: 6", "Test: F on ranks", "term stratum df num", "a block:a 1 5"],
            ["Subjects"],
        ),
    ],
)
def test_the_summary_of_several_factors(right, said, unsaid):
    text = words(sr.fit(f"y ~ {right}", CELLS))
    assert [x for x in said if x not in text] == [x for x in unsaid if x in text] == []


def test_the_summary_of_a_square():
    row, column = np.divmod(np.arange(16), 4)
    square = {"y": np.arange(16) * 7 % 11, "row": row, "column": column, "t": (row + column) % 4}
    text = words(sr.fit("y ~ t | row + column", square))
    assert "No. Treatments: 4" in text and "The effects are adjusted for row + column." in text


def test_the_table_of_cells_has_no_range():
    table = report(sr.fit("y ~ a + b", CELLS)).tables[0]
    assert table.headers[:6] == ["a", "b", "n", "Median", "Quartiles", "Mean (SD)"]
    assert table.aligns.startswith("llr") and table.rows[5][:3] == ["1", "2", "6"]


def test_a_profile_keeps_its_names_when_it_is_turned():
    result = sr.fit_many("y + flat ~ g", DATA)
    profile = result.profile("quartiles")
    assert profile.columns.name == "g"
    upright, turned = (report(result, x).tables[1] for x in (profile, profile.T))
    assert upright.headers[0] == "response" and turned.headers == ["g", "y", "flat"]
    assert "Continued" not in upright.caption


def test_a_count_has_no_size_beside_it():
    profile = sr.fit_many("y + C(site) ~ g", DATA[1:].assign(k=np.arange(35) % 3 > 0), by="k")
    for (response, _), row in profile.profile("quartiles").iterrows():
        assert all(("(n = " in cell) == (response == "y") for cell in row)


@pytest.mark.parametrize(
    ("formula", "data", "options", "size", "test"),
    [
        ("y ~ g", STEPS, {}, "No. in Each Group: 8 ", "Wallis 1952), at 0.05"),
        ("y ~ C(g, ordered)", STEPS, {}, "No. in Each Group: 8 ", "1985), two-sided, at 0.05"),
        (
            "y ~ C(g, ordered) | b",
            panel(),
            {"alternative": "increasing"},
            "No. Blocks: 8 ",
            "1963), one-sided, at 0.05",
        ),
    ],
)
def test_a_planned_study(formula, data, options, size, test):
    plan = sr.fit(formula, data, **options).power(n=8, n_simulations=100, rng=0)
    assert size in words(plan) and "Target" not in words(plan) and "smallest n" not in words(plan)
    assert f"{test}, was estimated from 100 simulated studies (seed 0)" in report(plan).methods


def test_a_study_that_is_planned_for_a_power():
    text = words(sr.fit("y ~ g", STEPS).power(target=0.8, n_simulations=100, rng=0))
    assert (
        "Target: 0.8" in text
        and "That is the smallest n that was found to reach 80% power." in text
    )


def test_only_the_summary_warns_that_a_trend_need_not_hold_at_every_step():
    result, warning = sr.fit("y ~ C(g, ordered)", STEPS), "It need not hold at every step."
    assert warning in words(result) and warning not in report(result).results
    assert warning not in words(sr.fit("y ~ C(g, ordered)", HUMP).jonckheere())


def test_a_test_says_how_its_pvalue_was_found_if_the_fit_has_another_method():
    for method, said in ("asymptotic", ")"), ("montecarlo", " (Monte Carlo))"):
        result = sr.fit("y ~ C(g, ordered)", HUMP, method=method, rng=0)
        assert re.search(rf"p = \.\d+{re.escape(said)}\.$", report(result.jonckheere()).results)
        assert ("(asymptotic)" in report(result.peak()).results) == (method == "montecarlo")


def test_the_error_of_a_sampled_pvalue_is_never_shown_as_zero():
    def error(data, n):
        result = sr.fit("y ~ g", data, method="montecarlo", n_resamples=n, rng=0)
        return cells(result, 2)[1][-1]

    assert re.fullmatch(r"\de-05", error(STEPS, 19_999))
    assert re.fullmatch(r"0\.0\d{3}", error(groups(range(9), range(1, 10)), 999))


def test_the_summary_gives_an_effect_in_its_own_style():
    text = words(sr.fit("y ~ g", groups([1, 2, 3, 4], [3, 5, 6, 7])))
    # Of the 16 pairs of values, 14 are higher and 1 is tied.
    assert "Effect: The chance of a higher value for g 1 than for g 0 is 0.906 (95% CI 0." in text


def test_the_correlation_of_differences_is_about_the_response_as_it_was_measured():
    data = panel(t=2, step=2)
    plain, reverse = (
        report(sr.fit(f"{left} ~ g | b", data, scores="signed-ranks")).results
        for left in ("y", "-y")
    )
    (said,) = re.findall(r"The rank-biserial correlation of .* was \.\d+ \(.*?\)\.", plain)
    assert said in reverse


def test_signs_that_follow_falling_scores_say_why():
    result = sr.fit("y ~ g", groups([1, 1, 2], [2, 3, 3], [1, 2, 3]), scores=[3, 2, 1])
    assert "run opposite to y, whose scores fall as it rises." in report(result).captions[1]
