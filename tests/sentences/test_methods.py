"""The methods of a report say each thing that changed the analysis, and no other."""

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

from ..designs import groups, panel, rated
from .test_factors import trial
from .texts import report

RATED = rated().assign(x=np.arange(34) % 5)
TWO = RATED.query("g < 2")
UNTIED = groups([1, 4, 2, 8, 9], [3, 7, 5, 10, 12], [6, 11, 13, 14, 15])
PAIRS = pd.DataFrame({"after": [3, 5, 6, 8, 9, 4, 7, np.nan], "before": [1, 2, 7, 4, 3, 4, 1, 2]})
COUNTS = pd.DataFrame({"y": np.repeat([1, 2, 3, 4], [9, 2, 3, 8])})
WORDS = groups(["low", "high", "low", "mid"], ["high", "high", "mid"])
WORDS["y"] = pd.Categorical(WORDS["y"], ["low", "mid", "high"], ordered=True)


def methods(formula, data, **options):
    return report(sr.fit(formula, data, **options)).methods


@pytest.mark.parametrize(
    ("formula", "data", "start"),
    [
        (
            "y ~ g",
            RATED,
            "Y was compared among 3 levels of g in independent groups (34 observations) with the "
            "Kruskal-Wallis test (Kruskal and Wallis 1952). The test used ranks.",
        ),
        (
            "y ~ C(g, ordered)",
            TWO,
            "Y was compared between 2 levels of g in independent groups (23 observations) with the "
            "Mann-Whitney test (Mann and Whitney 1947). The test used ranks.",
        ),
        (
            "y ~ C(g, ordered) | b",
            panel(),
            "Y was compared among 4 ordered levels of g in 12 complete blocks (b; 48 observations) "
            "with the Page test (Page 1963). The test used ranks within blocks.",
        ),
        (
            "y ~ g | b",
            panel()[4:].drop([5, 6, 7]),
            "Y was compared among 4 levels of g in 10 blocks (b; 40 observations) with the "
            "Prentice test (Prentice 1979). The test could not use 1 block with one treatment "
            "only.",
        ),
        (
            "y ~ g | b",
            TWO,
            "Y was compared between 2 levels of g in 3 blocks (b; 23 observations) with the van "
            "Elteren test (van Elteren 1960). Here that is",
        ),
        (
            "Pair(after, before) ~ 1",
            PAIRS,
            "The value was compared between after and before in 7 pairs with the Wilcoxon "
            "signed-rank test (Wilcoxon 1945). Because of missing data, the analysis left out 1 "
            "pair. The test used",
        ),
        ("Pair(before, 3) ~ 1", PAIRS, "The 8 values of before were tested against 3 with the"),
        ("Pair(3, before) ~ 1", PAIRS, "The 8 values of before were tested against 3 with the"),
        (
            "y ~ 1",
            COUNTS,
            "The distribution of y, in 22 observations, was tested with the Pearson chi-squared "
            "test (Pearson 1900). The categories 1, 2, 3 and 4 were expected to have equal shares. "
            "The p-value is asymptotic",
        ),
    ],
)
def test_the_first_sentence_names_the_quantity_the_design_and_the_test(formula, data, start):
    assert methods(formula, data).startswith(start)


GAPS = panel().assign(y=lambda x: x["y"].mask(x.index.isin([0, 1, 9])))
# The words, a fit whose methods have them, and the nearest fit whose methods do not.
SAID_AND_UNSAID = [
    ("Here that is", ("y ~ g | b", TWO), ("y ~ g | b", panel(t=2))),
    ("left out 3 observations.", ("y ~ g | b", GAPS), ("y ~ g | b", panel())),
    (
        "left out 8 observations, which were those of each block that was not complete.",
        ("y ~ g | b", GAPS, {"missing": "drop-blocks"}),
        ("y ~ g | b", GAPS),
    ),
    ("distance from the median of its group", ("spread(y) ~ g", RATED), ("y ~ g", RATED)),
    (
        "only approximate for spread",
        ("spread(y) ~ g", UNTIED[:10], {"method": "exact"}),
        ("spread(y) ~ g", UNTIED[:10]),
    ),
    (
        "The p-value is two-sided, and exact.",
        ("y ~ g", UNTIED[:10], {"method": "exact"}),
        ("spread(y) ~ g", UNTIED[:10], {"method": "exact"}),
    ),
    (
        "All the values of y together were cut at their 20th percentile and median (3 and 8), and "
        "a value at a cut went into the lower class.",
        ("quantiles(y, [0.2, 0.5]) ~ g", UNTIED),
        ("y ~ g", UNTIED),
    ),
    (
        "25th percentile and 90th percentile (because of ties, only at 2)",
        ("quantiles(y, [0.25, 0.9]) ~ g", RATED),
        ("quantiles(y, [0.25, 0.9]) ~ g", UNTIED),
    ),
    (
        "From the lowest up, the categories of y were low, mid and high.",
        ("-y ~ g", WORDS),
        ("C(y) ~ g", WORDS),
    ),
    (
        "From the lowest up, the categories of y were 3, 1 and 2.",
        ("C(y, ordered, levels=[3, 1, 2]) ~ g", groups([1, 2, 3, 3], [1, 1, 2])),
        ("C(y, ordered, levels=[1, 2, 3]) ~ g", groups([1, 2, 3, 3], [1, 1, 2])),
    ),
    (
        "The test used only the sign of each difference.",
        ("Pair(after, 3) ~ 1", PAIRS, {"scores": "ranks"}),
        ("Pair(after, 3) ~ 1", PAIRS),
    ),
    ("left out 1 observation.", ("Pair(after, 3) ~ 1", PAIRS), ("Pair(after, before) ~ 1", PAIRS)),
    ("All the treatments were ranked together", ("y ~ g", RATED), ("y ~ g + covariate(x)", RATED)),
    ("on the scores of the overall test", ("y ~ g", RATED, {"scores": "values"}), ("y ~ g", RATED)),
    ("The order of y was reversed", ("-y ~ g", RATED), ("y ~ g", RATED)),
    ("The test was adjusted for x.", ("y ~ g + covariate(x)", RATED), ("y ~ g", RATED)),
    (
        "The expected shares of the categories 1, 2, 3 and 4 were 0.4, 0.1, 0.1 and 0.4.",
        ("y ~ 1", COUNTS, {"expected": [0.4, 0.1, 0.1, 0.4]}),
        ("y ~ 1", COUNTS),
    ),
    (
        "The trends in g took its levels 2, 1 and 0 as equal steps, in that order.",
        ("y ~ C(g, ordered, levels=[2, 1, 0])", RATED),
        ("y ~ C(g, levels=[2, 1, 0])", RATED),
    ),
    ("The trends in g", ("y ~ C(g, ordered)", RATED), ("y ~ C(g, ordered)", TWO)),
    ("The trends in g", ("y ~ C(g, ordered)", RATED), ("C(y) ~ C(g, ordered)", RATED)),
    (
        "The trends in g gave its levels 0, 1 and 2 the scores 0, 1 and 5.",
        ("y ~ C(g, ordered, scores=[0, 1, 5])", RATED),
        ("y ~ C(g, ordered)", RATED),
    ),
    ("A peak or a valley", ("y ~ C(g, ordered)", RATED), ("y ~ g", RATED)),
    ("components (Rayner and Best 1997)", ("y ~ g", RATED), ("y ~ g", RATED, {"order": 1})),
    ("components (Rayner and Best 1999)", ("y ~ g | b", panel()), ("y ~ g", RATED)),
    ("orthogonal components", ("y ~ g", RATED), ("C(y) ~ g", RATED)),
    ("The p-value is two-sided", ("y ~ g", TWO), ("y ~ g", RATED)),
    ("The p-value is two-sided", ("y ~ C(g, ordered)", RATED), ("C(y) ~ g", TWO)),
    ("There were no ties.", ("y ~ g", UNTIED), ("y ~ g", RATED)),
    ("Pirie", ("y ~ C(g, ordered) | b", panel()), ("y ~ g", TWO)),
    ("Pirie", ("y ~ C(g, ordered) | b", panel()), ("y ~ g | b", panel())),
    (
        "counted as one observation, their median.",
        ("y ~ g | b", RATED, {"replicates": "median"}),
        ("y ~ g | b", panel(), {"replicates": "median"}),
    ),
    (
        "from 99 Monte Carlo resamples (seed 7)",
        ("y ~ g", RATED, {"method": "montecarlo", "n_resamples": 99, "rng": 7}),
        ("y ~ g", RATED),
    ),
    (
        "from 99 Monte Carlo resamples.",
        (
            "y ~ g",
            RATED,
            {"method": "montecarlo", "n_resamples": 99, "rng": np.random.default_rng(0)},
        ),
        ("y ~ g", RATED, {"method": "montecarlo", "n_resamples": 99, "rng": 7}),
    ),
    (
        "Those of some further tests are from",
        ("y ~ C(g, ordered) | b", panel(t=5, b=14), {"method": "auto"}),
        ("y ~ C(g, ordered) | b", panel(t=3, b=5), {"method": "exact"}),
    ),
    (
        "The interval of the chance of a higher value is from its estimated variance, on the logit "
        "scale (Brunner and Munzel 2000).",
        ("y ~ g", TWO),
        ("y ~ g", RATED),
    ),
    ("because the groups do not overlap", ("y ~ g", groups([1, 2, 3], [4, 5, 6])), ("y ~ g", TWO)),
    ("adjusted for the covariates (Kawaguchi", ("y ~ g + covariate(x)", TWO), ("y ~ g", TWO)),
    ("a score interval (Tango 1998)", ("y ~ g | b", panel(t=2)), ("y ~ g | b", TWO)),
    (
        "The interval of the rank-biserial correlation is from a score interval",
        ("Pair(after, before) ~ 1", PAIRS),
        ("y ~ g | b", panel(t=2)),
    ),
]


@pytest.mark.parametrize(("words", "said", "unsaid"), SAID_AND_UNSAID)
def test_a_step_is_said_only_if_it_was_taken(words, said, unsaid):
    for (formula, data, *options), expected in (said, True), (unsaid, False):
        assert (words in methods(formula, data, **dict(*options))) == expected


def test_a_table_of_counts_is_not_described_by_the_argument_that_holds_them():
    table = pd.DataFrame([[5, 3, 1], [1, 4, 6]], index=["a", "b"], columns=[1, 2, 3])
    text = report(sr.SmoothRank.from_table(table).fit()).methods
    assert "(20 observations)" in text and "weights" not in text


@pytest.mark.parametrize("method", ["exact", "montecarlo", "auto"])
@pytest.mark.parametrize("counts", [[9, 2, 3, 8], [300, 250, 280, 330, 290, 310]])
def test_the_method_of_one_sample_is_that_of_the_test_in_its_paragraph(counts, method):
    data = pd.DataFrame({"y": np.repeat(np.arange(len(counts)), counts)})
    result = sr.fit("y ~ 1", data, method=method, rng=1)
    used, found = result.components["method"].iloc[-1], report(result)
    assert ("The p-value is exact." in found.methods) == (used == "exact")
    assert ("The p-value is from 9,999 Monte" in found.methods) == (used == "montecarlo")
    assert ("(exact)" in found.results) == (used == "exact") and result.apa() in found.results


@pytest.mark.parametrize(
    ("formula", "data", "options", "said"),
    [
        ("y ~ C(g, ordered)", TWO, {}, "for a result that is higher for g 1 than for g 0"),
        ("-y ~ C(g, ordered)", TWO, {}, "for a result that is lower for g 1 than for g 0"),
        ("y ~ C(g, ordered)", RATED, {}, "for a rise from g 0 to g 2"),
        ("-y ~ C(g, ordered)", RATED, {}, "for a fall from g 0 to g 2"),
        ("y ~ C(g, ordered)", RATED, {"alternative": "valley"}, "for a trend that curves upward"),
        (
            "-y ~ C(g, ordered)",
            RATED,
            {"alternative": "valley"},
            "for a trend that curves downward",
        ),
        ("y ~ 1", COUNTS.query("y < 3"), {}, "for a higher share with y = 2"),
    ],
)
def test_a_one_sided_test_says_what_it_looked_for(formula, data, options, said):
    text = methods(formula, data, **{"alternative": "greater"} | options)
    assert f"The p-value is one-sided, {said}, and asymptotic" in text


@pytest.mark.parametrize(
    ("options", "between", "end"),
    [
        (
            {},
            "all pairs of levels of g, by z tests",
            "two-sided and asymptotic; they were adjusted over 3 pairs by Holm's method (Holm "
            "1979), at the level 0.05.",
        ),
        (
            {"control": 1, "alternative": "less", "adjust": "none", "alpha": 0.1},
            "g 1 and each of the other levels of g, by z tests",
            "one-sided, for a lower result at the first level of each pair, and asymptotic; they "
            "were not adjusted for the 2 pairs, and the level was 0.1.",
        ),
        (
            {"pairs": [(0, 2)], "test": "wilcoxon", "method": "exact"},
            "chosen pairs of levels of g, by",
            "two-sided and exact; the level was 0.05.",
        ),
        (
            {"test": "wilcoxon", "method": "montecarlo", "rng": 0, "adjust": "hommel"},
            "all pairs of levels of g, by",
            "two-sided and from 9,999 Monte Carlo resamples (seed 0); they were adjusted over 3 "
            "pairs by the method hommel of statsmodels, at the level 0.05.",
        ),
    ],
)
def test_the_methods_of_pairs(options, between, end):
    options = dict(options)
    result = sr.fit("y ~ g", UNTIED, method=options.pop("method", "asymptotic"), rng=0)
    text = report(result.pairwise(**options)).methods
    assert text.startswith(f"Y was compared between {between}")
    assert f"These p-values are {end}" in text


def test_the_methods_of_pairs_name_their_columns_and_their_places():
    halves = sr.fit("Pair(after, before) ~ 1", PAIRS).pairwise()
    assert "between all pairs of columns, by" in report(halves).methods
    inside = sr.fit("y ~ a * b", trial(np.zeros((2, 3)))).pairwise("a", within="b")
    assert "between all pairs of levels of a at each level of b, by" in report(inside).methods


CELLS = trial([[0, 1, 2], [1, 2, 5]], n=6)


@pytest.mark.parametrize(
    ("right", "options", "test"),
    [
        ("a * b", {}, "and Puri 2017), for equal relative effects, on 36 observations."),
        ("a * b", {"hypothesis": "distributions"}, "2017), for equal distributions, on 36"),
        ("a * b | subject", {}, "Langer 2002), with b varying within 12 subjects (subject), on"),
        ("a * b | block", {}, "with a and b varying within 6 subjects (block), on"),
        ("a * b + Error(block)", {}, "(Conover and Iman 1981), in 6 blocks (block), on 36"),
        (
            "a * b + Error(block/a)",
            {},
            "in 6 blocks (block), with larger plots for a, testing each term against the residual "
            "of its own size of plot, on 36",
        ),
    ],
)
def test_the_methods_of_several_factors_name_the_design(right, options, test):
    text = methods(f"y ~ {right}", CELLS, **options)
    assert text.startswith("Y was analysed by a and b with ") and test in text
    assert "Least squares" not in text and "The trends" not in text
    assert "all observations, and ties shared their mean rank. The p-values are from an F" in text
    assert "F approximation, and are not adjusted for the number of terms." in text


def test_the_steps_of_several_factors():
    lost = methods("y ~ a * b + Error(block/a)", CELLS.drop([0, 20]))
    assert "Least squares gave an estimate for 2 lost plots." in lost
    assert "Least squares" not in methods("y ~ a * b | subject", CELLS.drop([0, 20]))
    ordered = methods("y ~ C(a, ordered) * C(b, ordered)", CELLS)
    assert "The trends in b took its levels 0, 1 and 2" in ordered and "trends in a" not in ordered
    untied = methods("y ~ a * b", CELLS.assign(y=np.random.default_rng(0).permutation(36)))
    assert "Ranks were taken over all observations. The" in untied


def test_a_square_and_a_single_factor_in_an_analysis_of_variance():
    row, column = np.divmod(np.arange(16), 4)
    square = {"y": np.arange(16) * 7 % 11, "row": row, "column": column, "t": (row + column) % 4}
    text = methods("y ~ t | row + column", square)
    assert "additive analysis of variance of the ranks (Conover and Iman 1981), allowing" in text
    assert "allowing for row and column, on 16 observations." in text
    assert "The p-values are from an F approximation." in text


HUMP = groups([1, 2, 3, 2, 1, 4], [7, 8, 9, 6, 7, 5], [4, 5, 4, 6], [2, 3, 1, 4, 3])


def test_the_methods_of_ordered_follow_ups():
    result = sr.fit("-y ~ C(g, ordered)", HUMP, alternative="greater")
    among = "among 4 ordered levels of g in independent groups (21 observations)"
    # A valley of the reversed response is a peak of the response.
    turn, trend = report(result.valley()).methods, report(result.jonckheere()).methods
    assert turn.startswith(f"A peak in y was tested {among}. Each inner level was compared")
    assert "Bonferroni's rule for 2 inner levels." in turn
    assert trend.startswith(f"Y was compared {among} with the Jonckheere test (Jonckheere 1954)")
    assert "Its p-value is one-sided, for a fall from g 0 to g 3, and asymptotic" in trend
    assert all("The order of y was reversed" in text for text in (turn, trend))
    assert "Its p-value is one-sided, and asymptotic" in report(result.mack_wolfe(1)).methods


def test_the_methods_of_estimates_and_margins():
    def of(result, frame):
        return report(result, frame).methods

    plain, adjusted = sr.fit("y ~ g", TWO), sr.fit("y ~ g + covariate(x)", TWO)
    assert "a minus b (Hodges and Lehmann 1963), with a confidence interval at 99%." in of(
        plain, plain.estimates("shift", alpha=0.01)
    )
    assert "(a tie counts as one half), with a" in of(plain, plain.estimates("superiority"))
    assert "adjusted for x (Kawaguchi, Koch and Wang 2011), with a" in of(
        adjusted, adjusted.estimates()
    )
    assert (
        "interval at 80%. Whether it lies between -2 and 2 was tested at 0.1 by the two one-sided "
        "rank tests"
    ) in of(plain, plain.equivalence(2, alpha=0.1))
    assert "Whether it lies above -2 was tested at 0.05 by the one-sided rank test" in of(
        plain, plain.equivalence((-2, np.inf), control=0)
    )
