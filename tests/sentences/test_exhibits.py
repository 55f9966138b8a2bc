"""The titles, tables and captions of a fit with one factor, and the rows of its summary."""

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr
from smoothrank._api.base import view_of
from smoothrank._report.words.style import Style

from ..designs import groups, panel, rated, words
from .test_methods import COUNTS, HUMP, PAIRS, RATED, TWO
from .texts import paragraph, report

STEPS = groups(range(1, 10), range(11, 20), [21, 22, 23, 24, 25, 26, 27, 28, 65])
LETTERS = "Levels that share a letter were not shown to differ"
USUAL = ["g", "n", "Median", "Quartiles", "Range", "Mean (SD)"]


@pytest.mark.parametrize(
    ("formula", "options", "title", "column", "cells", "in_what"),
    [
        ("y ~ g", {}, "Y by g", "Mean rank", ["5.00", "14.00", "23.00"], ""),
        ("y ~ g", {"scores": "values"}, "The mean of y by g", None, None, " in the mean of y"),
        (
            "spread(y) ~ g",
            {},
            "The spread of y by g",
            "Mean distance from the median",
            ["2.2", "2.2", "6.2"],
            " in the spread of y",
        ),
        (
            "median(y) ~ g",
            {},
            "The share of y above the median by g",
            "Share",
            ["0%", "44.4%", "100%"],
            " in the share of y above the median",
        ),
    ],
)
def test_the_table_describes_the_response_and_adds_what_was_compared(
    formula, options, title, column, cells, in_what
):
    found = report(sr.fit(formula, STEPS, **options))
    table = found.tables[0]
    assert found.title == title and table.headers == [*USUAL, *filter(None, [column]), "Letters"]
    assert table.rows[0][:6] == ["0", "9", "5", "3 to 7", "1 to 9", "5.0 (2.7)"]
    assert column is None or [row[6] for row in table.rows] == cells
    share = " The column Share gives the share of y above the median." if column == "Share" else ""
    assert table.caption == (
        f"Table 1. Descriptive statistics of y by g.{share} {LETTERS} (Holm-adjusted, at "
        f"0.05){in_what}."
    )
    assert table.aligns == "l" + "r" * (len(table.headers) - 1)
    assert found.figures[0].endswith(f" by g. {LETTERS}{in_what}.")


def test_means_that_run_opposite_to_the_response_say_so():
    found, opposite = report(sr.fit("-y ~ g", STEPS)), "run opposite to y, which was taken in"
    assert [(row[2], row[6]) for row in found.tables[0].rows] == [
        ("5", "23.00"),
        ("15", "14.00"),
        ("25", "5.00"),
    ]
    assert opposite in found.captions[0] and opposite in found.figures[1]
    assert opposite not in found.figures[0]
    # Two levels have no column of mean ranks.
    two = report(sr.fit("-y ~ g", STEPS.query("g < 2")))
    assert two.captions == ["Table 1. Descriptive statistics of y by g."]
    assert two.tables[0].headers == USUAL


def test_letters_stand_beside_the_adjusted_means_that_they_follow():
    found = report(sr.fit("y ~ g + covariate(x)", RATED))
    assert found.title == "Y by g, adjusted for x" and "0.05), adjusted for x." in found.captions[0]
    assert found.tables[0].headers[-2:] == ["Mean residual rank", "Letters"]
    gaps = panel().drop([0, 5, 9])
    for data, adjusted in (gaps, True), (panel(), False):
        result = sr.fit("y ~ g | b", data, scores="values")
        assert report(result).tables[0].headers[-2].startswith("Adjusted") == adjusted
        assert ("The column 'adjusted mean' gives the" in words(result)) == adjusted
    assert "The column 'adjusted mean' gives the" in words(sr.fit("y ~ g + covariate(x)", RATED))


def test_the_figure_of_two_levels_names_its_test():
    def caption(formula, **options):
        (figure,) = report(sr.fit(formula, TWO, **options)).figures
        return figure.removeprefix("Figure 1. Y by g, with the ")

    assert caption("y ~ g") == "p-value of the Mann-Whitney test."
    assert caption("y ~ C(g, ordered)", alternative="less").startswith("one-sided p-value of")
    assert caption("y ~ g + covariate(x)") == "p-value of the rank ANCOVA test, adjusted for x."


def test_a_table_holds_the_observations_that_were_tested():
    found = report(sr.fit("Pair(after, before) ~ 1", PAIRS))
    assert found.captions == [
        "Table 1. Descriptive statistics of after against before. The observations that the test "
        "could not use are left out."
    ]
    assert found.tables[0].headers[0] == ""
    assert [row[:3] for row in found.tables[0].rows] == [["before", "7", "3"], ["after", "7", "6"]]
    assert (
        "In addition, one pair had only one of the two values, and was left out." in found.results
    )
    lone = sr.fit("y ~ g | b", panel().drop([1, 2, 3]))
    legend = "The test and the table of treatments leave out the 1 block with only one treatment"
    assert legend in words(lone)
    assert "leave out" not in words(sr.fit("y ~ g | b", panel()))


@pytest.mark.parametrize("formula", ["Pair(before, 3) ~ 1", "Pair(3, before) ~ 1"])
def test_a_constant_has_no_median(formula):
    found = report(sr.fit(formula, PAIRS))
    assert [row[:3] for row in found.tables[0].rows] == [["before", "8", "2.5"]]
    assert "The median of before was 2.5 (n = 8)." in found.results
    assert found.results.startswith("Before did not differ significantly from 3 (")


def test_ranked_blanks_have_no_median():
    sheet = pd.DataFrame({"A": [1, 1, 2, 1] * 3, "B": [2, None, 1, None] * 3, "C": [None, 2] * 6})
    result = sr.SmoothRank.from_wide(sheet, missing="highest").fit()
    found = report(result)
    assert "Median" not in found.tables[0].headers and "median" not in found.results
    assert "Blank cells were ranked and counted, so there are no medians." in found.captions[0]
    assert "(blank)" not in found.results + str(found.tables[0].rows)
    assert "mean rank median" not in words(result)
    assert "mean rank median" in words(sr.fit("y ~ g", STEPS))


def test_values_that_were_made_from_repeats_are_called_so():
    def caption(how):
        return report(sr.fit("y ~ g | b", RATED, replicates=how)).captions[0]

    assert "Each value is the mean of its repeats." in caption("mean")
    assert "Each value" not in caption("mean-rank") + caption("keep")


def test_a_quartile_has_no_rounding_error():
    data = groups([-0.3, -0.1, 0.3, 0.4, 0.5, 0.9], [1, 2, 3, 4, 5, 6])
    assert report(sr.fit("y ~ g", data)).tables[0].rows[0][3] == "0 to 0.475"


def test_a_single_value_has_no_standard_deviation():
    table = report(sr.fit("y ~ g", groups([4], [1, 2, 3]))).tables[0]
    assert [row[-1] for row in table.rows] == ["4.0", "2.0 (1.0)"]


def test_unordered_categories_are_counted():
    found = report(sr.fit("C(y) ~ g", groups(list("aaab"), list("abbbb"))))
    (table,) = found.tables
    assert table.caption == "Table 1. The count (%) of each category of y by g."
    assert table.headers == ["y", "0", "1"]
    assert table.rows == [["a", "3 (75.0%)", "1 (20.0%)"], ["b", "1 (25.0%)", "4 (80.0%)"]]
    assert found.figures == ["Figure 1. Y by g, compared with what is expected by chance."]


@pytest.mark.parametrize(
    ("formula", "kinds"),
    [("C(y) ~ g", ["counts"]), ("y ~ 1", ["means"]), ("y ~ g", ["data", "means"])],
)
def test_each_caption_stands_under_its_own_kind_of_figure(formula, kinds):
    result = sr.fit(formula, groups([1, 1, 2, 3], [1, 2, 2, 3], [2, 3, 3, 3]))
    figures = view_of(result).in_report([])[0].figures(Style(paper=True))
    assert [figure.arguments[1] for figure in figures] == kinds


def test_one_sample_has_one_test_in_its_line_and_its_paragraph():
    result = sr.fit("y ~ 1", {"y": np.repeat([1, 2, 3, 4], [30, 5, 5, 30])})
    # Each count is 12.5 from 17.5, so the statistic is 4 * 12.5 ** 2 / 17.5.
    assert result.apa() == "χ²(3, N = 70) = 35.71, p < .001"
    found = report(result)
    assert found.results == (
        f"The counts of y differed from equal shares (Pearson chi-squared test: {result.apa()}). "
        "In this sample, the count was highest for 1 and 4, and lowest for 2 and 3."
    )
    assert found.captions == ["Table 1. The counts of y, and the counts that were expected."]
    assert found.tables[0].rows[1] == ["2", "5", "17.50", "-2.988"]


def test_counts_are_held_against_the_shares_that_were_expected():
    def said(shares):
        return paragraph(sr.fit("y ~ 1", pd.concat([COUNTS] * 5), expected=shares))

    assert said([0.4, 0.1, 0.1, 0.4]).startswith(
        "The counts of y did not differ significantly from the expected shares ("
    )
    assert said([0.7, 0.02, 0.14, 0.14]).endswith(
        "the ratio of the count to the expected count was highest for 2, and lowest for 1."
    )


@pytest.mark.parametrize(
    ("left", "alternative", "said"),
    [
        ("y", "greater", "The share with y = 1, 15 of 20, was significantly higher than"),
        ("y", "less", "The share with y = 1, 15 of 20, was not significantly lower than"),
    ],
)
def test_one_share(left, alternative, said):
    result = sr.fit(f"{left} ~ 1", {"y": [1] * 15 + [0] * 5}, alternative=alternative)
    assert paragraph(result).startswith(f"{said} the expected 0.5 (")


# Some words of a summary, a fit that has them, and the nearest fit that has not.
ROWS = [
    ("No. Pairs: 7", ("Pair(after, before) ~ 1", PAIRS), ("y ~ g", TWO)),
    ("No. Observations: 23", ("y ~ g", TWO), ("Pair(after, before) ~ 1", PAIRS)),
    ("No. Categories: 4", ("y ~ 1", COUNTS), ("y ~ g | b", panel())),
    ("No. Treatments: 4", ("y ~ g | b", panel()), ("y ~ 1", COUNTS)),
    ("No. Blocks:", ("y ~ g | b", panel()), ("y ~ g", TWO)),
    ("Ties: pirie", ("y ~ g", TWO), ("y ~ g", STEPS)),
    ("Ties: none", ("y ~ g", STEPS), ("y ~ g", STEPS, {"scores": "values"})),
    ("by tie variant", ("y ~ g", TWO), ("y ~ g", STEPS)),
    ("by tie variant", ("y ~ g", TWO), ("y ~ g", TWO, {"scores": "values"})),
    ("cmh (z squared)", ("y ~ C(g, ordered)", RATED), ("y ~ g", RATED)),
    (" U: ", ("y ~ g", TWO), ("y ~ g", RATED)),
    (" z: ", ("y ~ g", TWO), ("y ~ g", RATED)),
    ("Alternative: two-sided", ("y ~ C(g, ordered)", RATED), ("y ~ g", RATED)),
    ("Df: 2", ("y ~ g", RATED), ("y ~ C(g, ordered)", RATED)),
    ("Pearson's X^2: 6.727", ("y ~ 1", COUNTS), ("y ~ g", RATED)),
    ("Pearson's X^2:", ("y ~ 1", COUNTS), ("C(y) ~ 1", COUNTS)),
    ("Epsilon squared:", ("y ~ g", RATED), ("spread(y) ~ g", RATED)),
    ("Levels: 0 < 1 < 2", ("y ~ C(g, ordered)", RATED), ("y ~ g", RATED)),
    ("Levels: before, after", ("Pair(after, before) ~ 1", PAIRS), ("y ~ g", TWO)),
    (
        "Levels: 0 (score 3), 1 (score 2), 2 (score 1)",
        ("y ~ C(g, ordered, scores=[3, 2, 1])", RATED),
        ("y ~ C(g, ordered)", RATED),
    ),
    (
        "0 (score 1) < 1 (score 2) < 4 (score 3)",
        ("y ~ C(g, ordered)", RATED.eval("g = g * g")),
        ("y ~ g", RATED.eval("g = g * g")),
    ),
    (
        "Response: 3 < 1 < 2",
        ("C(y, ordered, levels=[3, 1, 2]) ~ g", groups([1, 2, 3, 3], [1, 1, 2])),
        ("C(y, ordered, levels=[3, 1, 2]) ~ 1", groups([1, 2, 3, 3], [1, 1, 2])),
    ),
    ("Response: <= 15, > 15", ("median(y) ~ g", STEPS), ("y ~ g", STEPS)),
    ("mean rank median distance", ("spread(y) ~ g", STEPS), ("y ~ g", STEPS)),
    ("rank sum", ("y ~ g", RATED), ("C(y) ~ g", RATED)),
    ("Adjusted for: x.", ("y ~ g + covariate(x)", RATED), ("y ~ g", RATED)),
    ("Signs: The analysis took y in reverse", ("-y ~ g", RATED), ("y ~ g", RATED)),
    ("That is the probability of superiority.", ("y ~ g", TWO), ("y ~ g", RATED)),
    ("location linear (Page)", ("y ~ C(g, ordered) | b", panel()), ("y ~ g | b", panel())),
    (
        "dispersion linear (confounded)",
        ("y ~ C(g, ordered)", STEPS),
        ("y ~ C(g, ordered)", rated(step=0)),
    ),
    ("P>chi2 std err", ("y ~ g", TWO, {"method": "montecarlo", "rng": 0}), ("y ~ g", TWO)),
]


@pytest.mark.parametrize(("text", "shown", "hidden"), ROWS)
def test_a_row_of_the_summary_appears_only_where_it_applies(text, shown, hidden):
    for (formula, data, *options), expected in (shown, True), (hidden, False):
        assert (text in words(sr.fit(formula, data, **dict(*options)))) == expected


def test_the_halves_of_a_turn_are_in_the_direction_of_the_response():
    for left, turn in ("y", "peak"), ("-y", "valley"):
        found = report(getattr(sr.fit(f"{left} ~ C(g, ordered)", HUMP), turn)())
        assert found.captions == ["Table 1. The two halves of the peak, for y by g."]
        assert [row[0] for row in found.tables[0].rows] == [
            "higher for g 1 than for g 0",
            "higher for g 1 than for g 3",
        ]
        assert all(
            float(z) > 2 and float(p.lstrip("< ")) < 0.02 for _, z, p in found.tables[0].rows
        )
        assert ("run opposite to y" in found.figures[0]) == (left == "-y")


def test_a_caution_follows_the_result_that_it_is_about():
    result = sr.fit("y ~ g", RATED)
    first, second = report(result, result.equivalence(2)).paragraphs
    assert first == report(result).results and second.startswith("The data did not show")
    assert "Each pair is tested at the level 0.05, with no adjustment." in second


def test_the_paragraph_that_these_tests_read_is_that_of_the_report(tmp_path):
    result = sr.fit("y ~ g", TWO)
    result.report(tmp_path / "report.html")
    assert paragraph(result).replace("<", "&lt;") in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("blank", [True, False])
def test_the_plot_of_the_data_shows_the_observations_that_the_test_used(blank):
    sheet = pd.DataFrame({"before": [0, 0, 0, 1, 1, None], "after": [1, 1, 0, 1, 0, 1]})
    ax = sr.SmoothRank.from_wide(sheet if blank else sheet.dropna()).fit().plot("data")
    assert [bar.get_height() for bar in ax.containers[1]] == pytest.approx([2 / 5, 3 / 5])
    assert ("Not shown: 1 block with only one treatment" in ax.get_title("left")) == blank


@pytest.mark.parametrize("control", [0, None])
def test_the_caption_of_a_diagram_says_if_only_the_control_was_compared(control):
    result = sr.fit("y ~ g", STEPS)
    captions = report(result, result.pairwise(test="wilcoxon", control=control)).figures
    (caption,) = (x for x in captions if "A bar joins" in x)
    assert ("not shown to differ from the control." in caption) == (control is not None)


def test_the_axis_of_a_test_of_spread_names_the_response_once():
    label = sr.fit("spread(y) ~ g", STEPS).plot().get_ylabel()
    assert label == "Mean distance from the median of y"
