"""The sentences about many responses, and the table of their profile."""

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

from ..designs import groups, words
from .texts import report

EVEN = np.arange(12.0)
DATA = groups(EVEN, EVEN + 20, EVEN + 40).assign(
    down=lambda x: -x["y"], flat=np.tile(EVEN, 3), site=["north", "south"] * 18
)
TWO = DATA.query("g < 2")


def many(formula, data=DATA, **options):
    return sr.fit_many(formula, data, **options)


@pytest.mark.parametrize(
    ("formula", "data", "options", "said"),
    [
        (
            "y + down + flat ~ g",
            DATA,
            {},
            "Of 3 tests, 2 were significant at the level 0.05 (Holm-adjusted). For y and down, the "
            "response differed among the three levels of g.",
        ),
        (
            "y + down ~ g",
            TWO,
            {"alpha": 0.01, "adjust": "bonferroni"},
            "Of 2 tests, both were significant at the level 0.01 (Bonferroni-adjusted). For y, the "
            "response was higher for g 1 than for g 0. For down, the response was lower for g 1 "
            "than for g 0.",
        ),
        (
            "-y + flat ~ C(g, ordered)",
            DATA,
            {"alternative": "less"},
            "Of 2 tests, 1 was significant at the level 0.05 (one-sided, Holm-adjusted). For y, "
            "the response had a rising trend over the levels of g, from 0 to 2.",
        ),
        (
            "y + flat ~ g",
            TWO,
            {"by": "site"},
            "Of 4 tests, 2 were significant at the level 0.05 (Holm-adjusted). For y (at site "
            "north and site south), the response was higher for g 1 than for g 0.",
        ),
        (
            "Pair(y, down) + Pair(down, flat) ~ 1",
            DATA,
            {},
            "Of 2 tests, both were significant at the level 0.05 (Holm-adjusted). The value was "
            "higher for y than for down. The value was lower for down than for flat.",
        ),
        (
            "Pair(y, down) ~ 1",
            DATA,
            {"by": "site"},
            "Of 2 tests, both were significant at the level 0.05 (Holm-adjusted). The value was "
            "higher for y than for down, at site north and site south.",
        ),
        (
            "flat ~ g",
            DATA,
            {},
            "The only test was not significant at the level 0.05 (Holm-adjusted).",
        ),
    ],
)
def test_each_response_has_the_direction_of_its_own_values(formula, data, options, said):
    assert report(many(formula, data, **options)).paragraphs[0].startswith(said)


def test_only_the_summary_warns_against_reading_no_difference_into_no_verdict():
    warning = "That does not show that nothing differs."
    assert warning in many("flat ~ g").findings[0] and warning not in many("y ~ g").findings[0]
    assert warning not in report(many("flat ~ g")).results
    assert "2 are significant" in many("y + down + flat ~ g").findings[0]


def test_of_very_many_responses_the_strongest_are_named():
    shifts = {f"r{i}": DATA["flat"] + DATA["g"] * (20 if i > 46 else 4) for i in range(62)}
    result = many(". ~ g", pd.DataFrame(shifts).assign(g=DATA["g"]))
    found = report(result)
    assert "The 15 with the smallest p-values follow. For r47, r48, r49" in found.results
    assert found.captions[0].endswith("These are the 60 smallest p-values of 62.")
    assert "These are the 60 smallest p-values. All 62 are in" in words(result)
    few = many("y + down ~ g")
    assert "smallest" not in words(few) + report(few).results + report(few).captions[0]


@pytest.mark.parametrize(
    ("formula", "data", "options", "said"),
    [
        (
            "y + down ~ g",
            TWO,
            {},
            "Each of 2 responses was compared among the levels of g in independent groups with the "
            "Mann-Whitney test (Mann and Whitney 1947). The test used ranks. Ties shared their "
            "mean rank, and the variance allowed for the ties. Before adjustment, the p-values are "
            "asymptotic, with no continuity correction. The p-values were adjusted over 2 tests by "
            "Holm's method (Holm 1979), at the level 0.05. The letters",
        ),
        ("y ~ g | site", DATA, {}, "The response was compared among the levels of g within the"),
        ("y ~ g", DATA, {"by": "site"}, "in independent groups, at each level of site, with the"),
        ("y + spread(flat) ~ g", DATA, {}, "1952) or the Brown-Forsythe test"),
        ("y + spread(flat) ~ g", DATA, {}, "For y, the test used ranks. Ties shared"),
        ("y + median(flat) ~ g", DATA, {}, "were cut at their median, and a value at a cut"),
        ("flat + -y ~ g", DATA, {"by": "site"}, "For -y, the order of the response was reversed"),
        (
            "y + down ~ C(g, ordered)",
            DATA,
            {"alternative": "less"},
            "in that order. The test was one-sided, for a fall from g 0 to g 2. Before",
        ),
        ("y + down ~ C(g, ordered)", DATA, {}, "in that order. Before adjustment"),
        ("y + down ~ g", TWO, {"method": "exact"}, "Before adjustment, the p-values are exact."),
        (
            "y + down ~ g",
            TWO,
            {"method": "montecarlo", "n_resamples": 99, "rng": 4},
            "the p-values are from 99 Monte Carlo resamples (seed 4).",
        ),
        (
            "y + down ~ g",
            TWO,
            {"adjust": "maxt", "n_resamples": 99, "rng": 4},
            "1993), at the level 0.05. That used 99 permutations (seed 4).",
        ),
    ],
)
def test_the_methods(formula, data, options, said):
    assert said in report(many(formula, data, **options)).methods


def test_the_table_of_tests():
    found = report(many("y + flat ~ g", TWO))
    table = found.tables[0]
    assert found.title == "2 responses by g" and table.aligns == "lrrrrrrr"
    assert table.headers == [
        *("Response", "n", "Statistic", "df", "Effect size", "p", "Adjusted p", "Significant")
    ]
    # With no overlap, the statistic is 12 * 12 * 12 * 6 * 6 * 2 / (12 * 24 * 25).
    assert table.rows == [
        ["y", "24", "17.280", "1", "1.00", "< .001", "< .001", "yes"],
        ["flat", "24", "0.000", "1", "0.00", "> .999", "> .999", "no"],
    ]
    assert table.caption == (
        "Table 1. 2 responses by g: the test of each response. The statistic is chi-squared. The "
        "effect size is the rank-biserial correlation of the later level against the earlier one. "
        "The last p-value is Holm-adjusted."
    )


def test_an_effect_size_stands_only_beside_the_test_that_it_measures():
    mixed = many("y + spread(flat) ~ g")
    table = report(mixed).tables[0]
    assert [(row[1], bool(row[5])) for row in table.rows] == [
        ("Kruskal-Wallis", True),
        ("Brown-Forsythe", False),
    ]
    assert table.aligns.startswith("llr") and "Test: as in each row" in words(mixed)
    assert "Test: Kruskal-Wallis" in words(many("y + flat ~ g"))
    for result in many("y ~ C(g, ordered)"), many("y ~ g", scores="values"):
        assert "effect size" not in (report(result).captions[0] + words(result)).lower()
    assert "Effect size" in report(many("y ~ C(g, ordered)", TWO)).tables[0].headers


def test_the_summary_shows_the_order_only_if_there_is_one():
    ordered, plain = words(many("y ~ C(g, ordered)", by="site")), words(many("y ~ g"))
    assert "Levels: 0 < 1 < 2 By: site" in ordered and "Alternative: two-sided" in ordered
    assert "Levels: 0, 1, 2" in plain and "Alternative" not in plain and "By:" not in plain
    assert "Design: one-way" in plain


def test_a_reversed_response_is_said_beside_its_signs():
    for formula, reverse in ("flat + -y ~ g", True), ("flat + y ~ g", False):
        found = report(many(formula))
        for caption in found.captions[0], found.figures[0]:
            assert ("its statistics run opposite to the measured values" in caption) == reverse


def test_each_row_of_a_profile_has_its_own_sizes():
    even = many("y ~ g", by="site").profile("quartiles")
    assert list(even.columns) == ["0 (n = 6)", "1 (n = 6)", "2 (n = 6)"]
    assert even.iloc[0, 0] == "5 [2.5, 7.5]"
    uneven = many("y ~ g", DATA[2:].drop(13), by="site").profile("quartiles")
    assert list(uneven.columns) == [0, 1, 2]
    assert [[cell[-7:] for cell in row] for row in uneven.to_numpy()] == [
        ["(n = 5)", "(n = 6)", "(n = 6)"],
        ["(n = 5)", "(n = 5)", "(n = 6)"],
    ]


def test_the_caption_of_a_profile_says_what_its_cells_hold():
    def caption(formula, *value):
        result = many(formula)
        return report(result, result.profile(*value)).captions[1]

    assert caption("y + flat ~ g") == (
        "Table 2. Median of each response by g, with its test's p-value (Holm-adjusted). In a row, "
        "levels that share a letter were not shown to differ. The letters compare mean ranks or "
        "scores. If the test of a response is not significant, all its levels have the letter a."
    )
    assert caption("y + C(site) ~ g", "quartiles") == (
        "Table 2. Median [quartiles] of each response, or the count (%) of each category, by g, "
        "with its test's p-value (Holm-adjusted)."
    )
    assert list(many("y ~ g").profile("mean_rank").iloc[0]) == ["6.50 c", "18.50 b", "30.50 a"]


def test_the_statistic_is_named():
    for formula, name in (
        ("y ~ C(g, ordered)", "z"),
        ("y + C(site) ~ C(g, ordered)", "chi-squared or z"),
    ):
        assert f"The statistic is {name}." in report(many(formula)).captions[0]


def test_a_profile_says_that_its_values_are_not_those_that_were_ranked():
    def table(formula, value):
        result = many(formula)
        return report(result, result.profile(value)).tables[1]

    said = "The values are shown as they were measured, even if the test transformed them"
    for left in "-y", "median(y)", "spread(y)":
        found = table(f"flat + {left} ~ g", "quartiles")
        assert f"{said}." in found.caption and found.rows[1][2].startswith("25.5 [")
    assert table("flat + -y ~ g", "median").rows[1][2].startswith("25.5 ")
    spread = table("flat + spread(y) ~ g", "median")
    assert f"{said}. The exception is a row for spread" in spread.caption
    assert spread.rows[1][2] == "3 a"
    assert said not in table("flat + -y ~ g", "mean_rank").caption


def test_the_heat_map_says_what_it_leaves_out():
    def title(formula, **options):
        return many(formula).plot(**options).get_title("left").splitlines()[:-1]

    assert title("y + flat ~ g") == []
    assert title("y + flat + down ~ g", top=2) == ["The 2 smallest p-values of 3"]
    assert title("y + flat + C(site) ~ g") == ["Not shown: 1 test of unordered categories"]


def test_an_error_shows_a_call_with_a_real_response():
    with pytest.raises(sr.SmoothRankError, match=r"sr.fit\('y ~ C\(g, ordered"):
        many("y + flat ~ g", alternative="less")
