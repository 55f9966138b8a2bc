"""The findings beyond the headline: which are made, which are leads, and how each is quoted."""

import re

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr
from smoothrank._api.base import view_of
from smoothrank._report.claims.leads import Look, judged
from smoothrank._report.claims.records import Claim, CodedClaim
from smoothrank._report.words.style import SUMMARY

from ..designs import findings_of, groups, panel, words
from .test_factors import trial
from .test_methods import HUMP, RATED, TWO
from .texts import paragraph, report


@pytest.mark.parametrize(
    ("pvalue", "n_looks", "backed", "lead"),
    [(0.004, 2, False, False), (0.004, 3, False, True), (0.04, 3, True, False)],
)
def test_a_look_is_a_lead_unless_it_is_planned_or_far_beyond_chance(pvalue, n_looks, backed, lead):
    looks = [Look(pvalue, CodedClaim("peak", Claim())), *[Look(1.0)] * (n_looks - 1)]
    assert [x.lead for x in judged(looks, backed)] == [lead]


def splitting(times):
    """Three groups with one location, of which the last has its ratings at the two ends."""
    middle = [1, 2, 2, 3, 3, 3, 3, 4, 4, 5]
    return groups(middle * times, middle * times, [1, 1, 1, 2, 3, 3, 4, 5, 5, 5] * times)


def test_a_split_is_a_lead_only_if_its_evidence_is_weak():
    weak, strong = (findings_of(sr.fit("y ~ g", splitting(n)))["split"] for n in (2, 8))
    assert weak.lead and "This is only a lead" in weak
    assert not strong.lead and "lead" not in strong


def test_the_counts_of_ratings_are_compared_only_if_they_are_ratings_with_one_location():
    def found(formula, data):
        return "other-difference" in findings_of(sr.fit(formula, data))

    data = splitting(8)
    assert found("y ~ g", data)
    assert not found("y ~ g", data.eval("y = y + 2 * g"))
    assert not found("y ~ g + covariate(x)", data.assign(x=np.arange(240) % 7))
    assert not found("quantiles(y, [0.2, 0.8]) ~ g", data)
    # Five distinct values are ratings among 16 observations, but not among 14.
    for n, expected in (8, True), (7, False):
        assert found("y ~ g", groups([3] * n, [1, 5, 2, 4, 1, 5, 1, 5][:n])) == expected


def test_a_one_sided_trend_in_the_other_direction_is_quoted_as_two_sided():
    data = groups(range(9), range(4, 13), range(8, 17))
    for alternative, sides in ("greater", "one-sided"), ("less", "two-sided"):
        result = sr.fit("y ~ C(g, ordered)", data, alternative=alternative)
        found = findings_of(result)
        assert "rising trend" in found["trend"] and sides in found["trend"]
        assert found["location"].startswith("In the overall") and "sided" not in found["location"]
        assert paragraph(result).count("a rising trend") == 1


def test_the_curve_that_was_planned_is_said_once():
    result = sr.fit(
        "y ~ C(g, ordered)", groups(range(9), range(9, 18), range(8, 17)), alternative="peak"
    )
    assert "curve" in findings_of(result) and paragraph(result).count("curved downward") == 1
    assert "ρ" not in result.apa() and "had a rising trend" in paragraph(result)


def test_extremes_are_named_if_no_pair_explains_the_test():
    def text(step):
        return paragraph(
            sr.fit("y ~ g", groups(*(np.arange(10) + step * (i // 3) for i in range(6))))
        )

    assert "No pair differed" in text(3.5) and "In this sample, y was highest for g 3" in text(3.5)
    assert "In this sample" not in text(30)


def test_the_trends_of_several_factors():
    def found(means, right="a * C(b, ordered)"):
        return findings_of(sr.fit(f"y ~ {right}", trial(means)))

    rising, hump = found([[0, 1, 2, 3]] * 2), found([[0, 2, 2, 0]] * 2)
    assert "rising trend" in rising["trend"] and "curve" not in rising
    assert "curves downward" in hump["curve"] and "trend" not in hump
    assert (
        "the trend in y over the levels of b depends on a"
        in found([[0, 1, 2, 3], [3, 2, 1, 0]])["trend-differs"]
    )
    # Curves that differ are left to the table, and a trend over two levels is the term itself.
    assert "trend-differs" not in found([[0, 2, 2, 0], [2, 0, 0, 2]])
    assert "trend" not in found([[0] * 3, [2] * 3], "C(a, ordered) * b")


def test_a_linear_trend_of_one_factor_is_planned_but_that_of_an_interaction_is_not():
    slope = np.arange(8) * 0.06
    for means, code, lead in (
        ([slope, slope], "trend", False),
        ([slope, -slope], "trend-differs", True),
    ):
        results = (sr.fit("y ~ a * C(b, ordered)", trial(means, seed=seed)) for seed in range(40))
        # Among the studies in which only the trend is significant, and not by far.
        weak = [
            findings_of(x)[code]
            for x in results
            if x.anova["pvalue"].min() > 0.05
            and code in findings_of(x)
            and x.trends["pvalue"].xs("linear", level=1).min() > 0.011
        ]
        assert weak and all(x.lead == lead for x in weak)


def test_the_centres_of_an_adjusted_test_are_called_unadjusted():
    # Level 1 is higher at equal x, but it has the lower x.
    x = np.r_[np.arange(20) + 6, np.arange(20)]
    data = groups(x[:20] + np.arange(20) % 3, x[20:] + 4 + np.arange(20) % 3, x=x)
    text = paragraph(sr.fit("y ~ g + covariate(x)", data))
    assert text.startswith("Y was higher for g 1 than for g 0, adjusted for x (")
    assert "The unadjusted median was" in text and "of the test, which is adjusted." in text
    assert "The adjusted chance of a higher value" in text
    assert not re.search("adjusted|superiority", paragraph(sr.fit("y ~ g", TWO)))


def test_the_centres_of_pairs_have_one_count():
    text = paragraph(sr.fit("y ~ g | b", panel(t=2)))
    assert "In the 12 pairs, the median was" in text and "(n = " not in text
    assert re.search(r"in the same pair was \.\d\d \(95% CI \.\d\d to \.\d\d\)", text)


def test_the_chance_is_for_the_level_that_a_positive_z_favours():
    data = groups([1, 2, 3, 4], [3, 5, 6, 7])
    text = paragraph(sr.fit("y ~ C(g, ordered, scores=[2, 1])", data))
    assert "The chance of a higher value for g 0 than for g 1 was .09 (" in text


def test_medians_are_not_called_contrary_to_a_test_that_found_nothing():
    result = sr.fit("y ~ C(g, ordered)", groups(range(9), range(5, 14)), alternative="less")
    assert "does not show the direction" not in paragraph(result)


def test_shares_and_means_have_the_digits_that_they_need():
    close = groups([1] * 1001 + [0] * 8999, [1] * 1002 + [0] * 8998)
    assert "was 10.02% for g 1 (1,002 of 10,000) and 10.01% for g 0" in paragraph(
        sr.fit("y ~ g", close)
    )
    # The scores have a standard deviation of 41, and of 0.41.
    data = groups([1, 2, 3] * 30, [1, 2, 3, 3] * 30)
    for scores, said in ([100, 150, 200], "162 for g 1"), ([100, 100.5, 101], "100.62 for g 1"):
        assert f"The mean score was {said}" in paragraph(sr.fit("y ~ g", data, scores=scores))


@pytest.mark.parametrize("left", ["y", "-y"])
def test_medians_beside_a_detection_limit_are_in_order(left):
    # The medians are 11, which is no observed value, and 15 or 12.
    low = ["<1"] * 9 + [10, 12] + [15] * 9
    for high in [15] * 11 + [30] * 9, [12] * 11 + [30] * 9:
        data = pd.DataFrame({"y": low + high, "g": [0] * 20 + [1] * 20})
        text = paragraph(sr.fit(f"{left} ~ g", data))
        assert text.startswith("Y was higher for g 1") and "does not show the direction" not in text
        assert f"The median was {high[0]} for g 1 (n = 20) and 11 for g 0" in text


def test_a_median_between_two_numbers_is_below_one_at_the_upper_limit():
    data = groups([5] * 9 + [10, 12] + [15] * 9, [15] * 5 + [">50"] * 15)
    text = paragraph(sr.fit("y ~ g", data))
    assert "The median was >50 for g 1 (n = 20) and 11 for g 0" in text
    assert "does not show the direction" not in text


def test_quartiles_that_are_words_keep_the_order_of_their_scale():
    y = pd.Categorical.from_codes([0, 0, 1, 2, 2, 1, 1, 2], ["low", "mid", "high"], ordered=True)
    table = report(sr.fit("y ~ g", {"y": y, "g": [0] * 5 + [1] * 3})).tables[0]
    assert table.rows[0][2:5] == ["mid", "low to high", "low to high"]


def test_the_report_of_several_factors_with_pairs_of_the_user():
    result = sr.fit("y ~ a + b", trial([[0, 3, 6]] * 2))
    first, second = report(result, result.pairwise("b", control=0)).paragraphs
    assert "than for" not in first and second.startswith("Of 2 pairs")
    crossed = report(sr.fit("y ~ a * b", trial([[0, 3, 0], [3, 0, 3]])))
    assert crossed.captions[0].endswith(
        "Within each level of b, the levels of a that share a letter were not shown to differ "
        "(Holm-adjusted, at 0.05)."
    )
    assert crossed.captions[1] == "Table 2. Y by a and b: the test of each term, on ranks."
    assert crossed.tables[2].aligns == "llrrrr"


def test_the_tables_of_a_summary_are_aligned_by_their_labels():
    def aligns(result):
        return [table.aligns for table in view_of(result).tables(SUMMARY)]

    result = sr.fit("y ~ a * C(b, ordered)", trial(np.zeros((2, 3))))
    assert aligns(result)[2:5] == ["lr", "llr", "llr"]
    assert aligns(result.pairwise("a", within="b"))[2:] == ["lllr", "llr"]
    assert aligns(result.pairwise("a"))[2:] == ["llr", "lr"]


def test_the_summary_of_several_factors_has_each_f():
    result = sr.fit("y ~ a * b", trial([[0, 1], [1, 3]]))
    assert all(f" {f:.3f} " in words(result) for f in result.anova["statistic"])


def test_mack_and_wolfe_are_named_for_their_test():
    found = report(sr.fit("y ~ C(g, ordered)", HUMP).mack_wolfe(1))
    assert "at g 1 was significant (Mack-Wolfe test: z = " in found.results


def test_a_study_with_unequal_groups_gives_their_proportions():
    plan = sr.fit("y ~ g", RATED).power(n=8, allocation=[1, 2, 1], n_simulations=100, rng=0)
    equal = sr.fit("y ~ g", RATED).power(n=8, n_simulations=100, rng=0)
    assert re.search(r"No\. in Each Group: +8\n", str(equal.summary()))
    assert re.search(r"No\. in Each Group: +8 \S", str(plan.summary()))


def test_a_lead_tells_the_analyst_how_to_plan_its_test():
    lead = sr.fit("y ~ g", splitting(4))
    found = findings_of(lead)["other-difference"]
    assert found.lead and found.endswith(
        "in a new study, for example with the response written C(y)."
    )
    assert "confirmed by a planned test in a new study." in paragraph(lead)
    assert "Compare the counts" in found and "Compare" not in paragraph(lead)
    assert "for example" not in paragraph(lead)


@pytest.mark.parametrize("pair", ["Pair(y, 3)", "Pair(3, y)"])
def test_a_comparison_with_a_constant_is_about_the_column(pair):
    def said(y, **options):
        return paragraph(sr.fit(f"{pair} ~ 1", {"y": y}, **options)).split(" (")[0]

    high = np.arange(4, 14)
    assert said(high) == "Y was higher than 3" and said(-high) == "Y was lower than 3"
    assert said(high, scores="values") == "The mean of y was higher than 3"
    lower = "less" if pair == "Pair(y, 3)" else "greater"
    assert said(high, alternative=lower) == "Y was not significantly lower than 3"


def test_a_share_above_cuts_that_ties_made_into_one_names_the_value():
    assert paragraph(sr.fit("quantiles(y, [0.25, 0.9]) ~ g", RATED)).startswith(
        "The share of y above 2 differed"
    )


def test_a_valley_is_called_one():
    result = sr.fit("y ~ C(g, ordered)", HUMP.eval("y = -y"))
    assert report(result.valley()).results.startswith("There was a valley: y was lower for g 1")


def test_levels_in_words_stand_alone_once_their_factor_has_been_named():
    data = groups(range(9), range(1, 10), range(20, 29))
    result = sr.fit("y ~ g", data.assign(g=data["g"].map({0: "oak", 1: "elm", 2: "ash"})))
    assert "highest for ash and lowest for oak" in findings_of(result)["extremes"]
    assert "It was higher for ash (median 24) than for elm and oak" in paragraph(result)


def test_the_example_of_many_patterns_holds_the_most_pairs():
    data = trial([[0, 3, 6, 9], [0, 0, 6, 6], [6, 0, 0, 0], [0, 6, 0, 0], [0, 0, 6, 0]], n=30)
    pairs = sr.fit("y ~ a * b", data).pairwise("b", within="a")
    assert "For example, y was higher for b 2 and 3 than for b 0 and 1 at a 1." in (
        report(pairs).results
    )


def test_a_curve_says_its_scale_and_whether_it_was_shown_to_turn_back():
    data, doubt = groups(range(9), range(9, 18), range(9, 18)), "did not show that it turns back"
    ranks, means = (
        paragraph(sr.fit("y ~ C(g, ordered)", data, scores=x)) for x in ("ranks", "values")
    )
    assert "On the scale of ranks, the trend in y over the levels of g curved downward" in ranks
    assert ". The trend in the mean of y over the levels of g curved downward" in means
    assert doubt in ranks and "In the overall test, y differed" in ranks
    assert doubt not in paragraph(sr.fit("y ~ C(g, ordered)", HUMP, alternative="peak"))


def test_a_test_for_a_peak_says_its_verdict_and_how_its_level_was_chosen():
    result = sr.fit("y ~ C(g, ordered)", HUMP, rng=0)
    found, wrong = (report(result.mack_wolfe(x)).results for x in (None, 3))
    assert "at g 1 was significant (" in found and found.endswith("estimated from the data.")
    assert "at g 3 was not significant (" in wrong and wrong.endswith("given beforehand.")


def test_an_interaction_that_no_pair_explains():
    for seed in range(40):
        text = paragraph(
            sr.fit("y ~ a * b", trial([[0, 0.5, 0, 0.5], [0.5, 0, 0.5, 0]], seed=seed))
        )
        if "depended on" in text and "than for" not in text:
            break
    assert "No pair differed significantly at any level of b after adjustment" in text
