"""The options of a fit: what each changes, and the cure that each refusal names."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank._fit.scorings import SCORINGS, ScoreName, score_names
from smoothrank._fit.small_samples import doubtful_rows

from ..designs import blocks_frame, example, findings_of, groups, panel, rated, words

RATED, PANEL = rated(), panel()
TWO = RATED[RATED["g"] < 2]


@pytest.mark.parametrize(
    ("formula", "data", "options", "said"),
    [
        (
            "y ~ g",
            TWO,
            {"alternative": "greater"},
            "sr.fit('y ~ C(g, ordered, levels=[0, 1])', data, alternative='greater'), which tests "
            "that 1 is higher than 0",
        ),
        (
            "y ~ g | b",
            TWO,
            {"alternative": "less"},
            "levels=[0, 1]) | b', data, alternative='less'), which tests that 1 is lower",
        ),
        ("y ~ g", TWO, {"degree": 1}, "degree=1), with the levels from lowest"),
        (
            "y ~ g",
            RATED,
            {"alternative": "less"},
            "'y ~ C(g, ordered)', data, alternative='less'), with the levels",
        ),
        (
            "y ~ g",
            RATED.assign(g=RATED["g"].map(["x", "low", "top"].__getitem__)),
            {"degree": 1},
            "levels=['low', 'top', 'x']",
        ),
        (
            "y ~ g",
            TWO.assign(g=pd.to_datetime(TWO["g"], unit="D")),
            {"degree": 1},
            "levels=['1970-01-01', '1970-01-02']",
        ),
        ("y ~ g:b", RATED, {"degree": 1}, "Join them into one column"),
        ("y ~ 1", RATED, {"degree": 1}, "one-sample"),
        ("y ~ C(g, ordered)", TWO, {"alternative": "peak"}, "are 2 treatments and degree=2"),
        (
            "y ~ C(g, ordered)",
            RATED,
            {"alternative": "peak", "degree": 1},
            "are 3 treatments and degree=1",
        ),
        ("C(y) ~ C(g, ordered)", RATED, {"degree": 1}, "so degree cannot apply"),
        ("C(y) ~ g", RATED, {"alternative": "less"}, "so alternative cannot apply"),
        ("C(y) ~ g", RATED, {"order": 1}, "so order cannot apply"),
        ("C(y) ~ g", RATED, {"scores": "ranks"}, "so scores cannot apply"),
        ("y ~ g | b", PANEL, {"scores": "quade", "order": 2}, "only the location row"),
        ("Pair(y, b) ~ 1", RATED, {"scores": "ranks", "order": 2}, "only the location row"),
        ("y ~ g", RATED, {"zeros": "pratt"}, "use scores='signed-ranks'"),
        ("y ~ g", RATED, {"hypothesis": "effects"}, "relative_effects"),
        ("y ~ g", RATED, {"scores": "values", "ties": "daniel"}, "Leave ties out"),
        ("y ~ g", RATED, {"scores": "quade"}, "responses in each block"),
        ("y ~ g", RATED, {"scores": "given"}, "not known"),
        ("y ~ g", RATED, {"scores": [1] * 9}, "not all equal"),
        ("-y ~ g", RATED, {"scores": [1, 2]}, "categories: 0, 1, 2"),
        ("y ~ g", RATED, {"rng": "a"}, "rng must be"),
        ("y ~ g", RATED, {"missing": "drop-blocks"}, "needs blocks"),
        ("y ~ g * b", RATED, {"method": "exact"}, "method does not apply to a factorial"),
        ("y ~ g * b", RATED, {"rng": 0}, "rng does not apply"),
        ("y ~ g * b", RATED, {"workers": 0}, "workers"),
    ],
)
def test_a_refusal_names_its_cure(formula, data, options, said):
    with pytest.raises(sr.SmoothRankError, match=re.escape(said)):
        sr.fit(formula, data, **options)


@pytest.mark.parametrize("formula", ["C(y) ~ g", "y ~ g * b", "y ~ 1", "spread(y) ~ g"])
def test_an_option_may_always_be_given_its_default(formula):
    defaults = {
        "order": 3,
        "degree": 2,
        "ties": "pirie",
        "alternative": "two-sided",
        "zeros": "drop",
    }
    given = sr.fit(formula, RATED, scores=None, workers=2, progress=False, **defaults)
    assert given.to_dict() == sr.fit(formula, RATED).to_dict()


@pytest.mark.parametrize(
    ("formula", "data", "scores", "names"),
    [
        (
            "y ~ C(g, ordered)",
            RATED,
            "normal",
            ["van der Waerden trend", "van der Waerden", "Pearson x (n-1)/n"],
        ),
        (
            "y ~ C(g, ordered)",
            RATED,
            "values",
            ["CMH correlation", "CMH mean score", "Pearson x (n-1)/n"],
        ),
        (
            "median(y) ~ C(g, ordered)",
            RATED,
            "ranks",
            ["Spearman / Cuzick", "Kruskal-Wallis", "Kruskal-Wallis"],
        ),
        ("median(y) ~ g | b", RATED, None, ["CMH mean score"] * 3),
        (
            "spread(y) ~ C(g, ordered)",
            RATED,
            None,
            ["Brown-Forsythe trend", "Brown-Forsythe", "Brown-Forsythe"],
        ),
        (
            "spread(y) ~ C(g, ordered)",
            RATED,
            "fligner",
            ["Fligner-Killeen trend"] + ["Fligner-Killeen"] * 2,
        ),
        (
            "y ~ C(g, ordered) | b",
            PANEL,
            "skillings-mack",
            ["Page", "Skillings-Mack", "Skillings-Mack extension"],
        ),
        ("y ~ C(g, ordered) | b", PANEL, "quade", ["Quade trend", "Quade", "Quade"]),
        (
            "y ~ C(g, ordered) | b",
            PANEL,
            "aligned",
            ["aligned ranks trend"] + ["aligned ranks"] * 2,
        ),
        (
            "y ~ C(g, ordered) | b",
            PANEL,
            "integers",
            ["CMH correlation", "CMH mean score", "CMH general association"],
        ),
        (
            "y ~ C(g, ordered) | b",
            PANEL.assign(y=PANEL["y"] % 2),
            "normal",
            ["van der Waerden trend"] + ["van der Waerden"] * 2,
        ),
        # In blocks of three, normal scores of two values are a multiple of the ranks.
        ("y ~ g | b", panel(t=3).assign(y=lambda x: x["y"] % 2), "normal", ["Cochran's Q"] * 3),
        ("y ~ C(g, ordered) | b", panel(t=2), "signed-ranks", ["Wilcoxon signed-rank"] * 3),
        (
            "y ~ C(g, ordered) | b",
            TWO,
            None,
            ["CMH correlation", "van Elteren", "van Elteren extension"],
        ),
        ("Pair(y, b) ~ 1", RATED, "values", ["mean difference"] * 3),
        ("C(y) ~ g | b", PANEL, None, ["extended Stuart"] * 3),
        ("C(y) ~ g | b", RATED, None, ["CMH general association"] * 3),
    ],
)
def test_the_headline_the_first_row_and_the_last_have_their_names(formula, data, scores, names):
    result = sr.fit(formula, data, scores=scores)
    assert [result.test, *result.components["test"].iloc[[0, -1]]] == names


BINARY = TWO.assign(y=TWO["y"] % 2)


@pytest.mark.parametrize(
    ("formula", "data", "options", "known"),
    [
        ("y ~ g", TWO, {"scores": "normal"}, None),
        ("y ~ g", TWO, {"ties": "daniel"}, None),
        ("y ~ g", groups([1, 3], [2, 4]), {"ties": "daniel"}, "the Mann-Whitney"),
        ("y ~ g | b", TWO, {}, "the stratified Mann-Whitney test"),
        ("y ~ g | b", TWO, {"scores": "normal"}, None),
        ("y ~ g | b", BINARY, {}, "nearly the Mantel-Haenszel"),
        ("y ~ g | b", BINARY, {"scores": "integers"}, "the Mantel-Haenszel"),
        ("y ~ g | b", BINARY[:21], {}, "the Mantel-Haenszel"),
        (
            "y ~ g | b",
            panel(t=2),
            {},
            "the sign test, which uses only the signs of the differences; scores=",
        ),
        (
            "C(y, ordered, levels=[0, 1, 2, 3, 4, 5, 6]) ~ g | b",
            panel(t=2),
            {},
            "the sign test, which uses only the signs of the differences Findings",
        ),
        ("y ~ g | b", panel(t=2), {"scores": "values"}, None),
        ("y ~ g | b", panel(t=2), {"scores": "quade"}, None),
        ("spread(y) ~ g", groups([0, 1, 2], [0, 1, 2]), {}, None),
        ("y ~ g", RATED.assign(y=RATED["y"] % 2), {}, None),
        ("y ~ C(g, ordered)", RATED, {}, None),
        ("y ~ C(g, ordered)", RATED.assign(y=RATED["y"] % 2), {"alternative": "peak"}, None),
        (
            "y ~ C(g, ordered) | b",
            RATED.assign(y=RATED["y"] % 2),
            {},
            "nearly the stratified Cochran-Armitage",
        ),
        ("y ~ C(g, ordered) | b", PANEL.assign(y=PANEL["y"] % 2), {}, None),
    ],
)
def test_a_familiar_name_is_given_only_to_that_test(formula, data, options, known):
    text = words(sr.fit(formula, data, **options))
    assert f"Known as: {known}" in text if known else "Known as" not in text


@pytest.mark.parametrize(
    ("formula", "data", "options", "said", "unsaid"),
    [
        (
            "y ~ g",
            RATED,
            {},
            ["used ranks.", "allowed for the ties."],
            ["Zero", "Repeats", "Pirie"],
        ),
        (
            "y ~ g | b",
            PANEL,
            {"ties": "conover"},
            ["ranks within blocks.", "pooled over the blocks (Conover"],
            [],
        ),
        ("y ~ g | b", PANEL, {"scores": "values"}, ["not ranks."], ["mean rank, and"]),
        ("y ~ g", groups([1, 3], [2, 4]), {}, ["There were no ties."], []),
        ("Pair(y, b) ~ 1", RATED, {}, ["Zero differences were dropped", "Any ties"], ["Pratt"]),
        (
            "Pair(y, b) ~ 1",
            RATED,
            {"zeros": "pratt"},
            ["no sign (Pratt 1959)", "Pratt, J. W. (1959). Remarks"],
            [],
        ),
        ("y ~ g | b", RATED, {"replicates": "mean-rank"}, ["their mean rank."], []),
    ],
)
def test_the_methods_follow_the_options(
    formula, data, options, said, unsaid, tmp_path, monkeypatch
):
    monkeypatch.setattr("smoothrank._limits.TREATMENTS_PLOTTED", 0)
    page = sr.fit(formula, data, **options).report(tmp_path / "r.html").read_text("utf-8")
    assert all(x in page for x in said) and not any(x in page for x in unsaid)


@pytest.mark.parametrize(
    ("test", "said"),
    [
        ("z", "together, and the variance was that of untied"),
        ("conover", "together, and the variance allowed"),
        ("sign", "only the sign of the difference in each block was used"),
    ],
)
def test_the_methods_of_pairs_say_whose_ties_they_follow(test, said, tmp_path):
    pairs = sr.fit("y ~ g | b", PANEL, ties="daniel").pairwise(test=test)
    assert said in pairs.report(tmp_path / "r.html").read_text("utf-8")


def test_the_records_match_their_types_and_cite_known_papers():
    from typing import get_args

    from smoothrank._fit import named_tests, options
    from smoothrank._followup.pairs.named_tests import PAIR_TESTS, PairTestName
    from smoothrank._papers import REFERENCES

    assert list(get_args(ScoreName)) == score_names()
    assert get_args(PairTestName) == tuple(PAIR_TESTS) and get_args(options.Ties) == tuple(
        options._VARIANCES
    )
    tests = *named_tests._SPECIAL_CASES, *named_tests._ON_PLAIN_RANKS, *named_tests._TREND
    papers = {x.paper for x in (*tests, *named_tests.TOTALS, *SCORINGS.values())}
    papers = papers.union(*(getattr(x.described, "papers", ()) for x in PAIR_TESTS.values()))
    assert papers - {None} <= set(REFERENCES)


@pytest.mark.parametrize(("order", "degree"), [(1, 1), (2, 3), (4, 2)])
def test_order_and_degree_set_the_rows(order, degree):
    result = sr.fit("y ~ C(g, ordered) | b", panel(t=6, top=50), order=order, degree=degree)
    names = ["location", "dispersion", "skewness", "kurtosis"][:order]
    assert result.components.index.tolist() == [*names, "residual", "total"]
    assert result.trends.loc["location"].index.tolist() == [
        *["linear", "quadratic", "cubic"][:degree],
        "remainder",
    ]


def test_a_monte_carlo_row_has_its_standard_error_and_an_exact_one_none():
    table = sr.fit(
        "y ~ g", rated(sizes=(30, 30), top=999), method="exact", n_resamples=200, rng=0
    ).components
    p, sampled = table["pvalue"], table["method"] == "montecarlo"
    assert sampled.any() and not sampled.all()
    np.testing.assert_allclose(table["pvalue_se"], np.where(sampled, np.sqrt(p * (1 - p) / 200), 0))


def test_the_medians_are_the_responses_own():
    for formula, options in ("median(y) ~ g", {}), ("-y ~ g | b", {"replicates": "mean-rank"}):
        assert (
            sr.fit(formula, RATED, **options).groups["median"].tolist()
            == RATED.groupby("g")["y"].median().tolist()
        )
    pairs = sr.fit("Pair(y, b) ~ 1", RATED).groups["median"]
    assert pairs.tolist() == RATED[["b", "y"]].median().tolist()
    assert sr.fit("y ~ 1", RATED).groups.iloc[0].tolist() == [34, 595, 17.5, RATED["y"].median()]


def test_the_table_has_ranks_only_in_balanced_blocks_that_are_ranked():
    for data, scores, name in (
        (PANEL, "quade", "rank"),
        (PANEL, "values", "y"),
        (PANEL[1:], "ranks", "y"),
    ):
        assert sr.fit("y ~ g | b", data, scores=scores).table.columns.name == name
    np.testing.assert_array_equal(sr.fit("y ~ g", RATED).table, pd.crosstab(RATED["g"], RATED["y"]))


def test_pages_moments_with_scores_and_ties():
    x, ranks = np.array([0, 1, 5, 6]), PANEL.groupby("b")["y"].rank().to_numpy().reshape(-1, 4)
    page = sr.fit(f"y ~ C(g, ordered, scores={x.tolist()}) | b", PANEL, scores="normal").page
    variance = ranks.var(axis=1, ddof=1).sum() * np.sum((x - x.mean()) ** 2)
    assert [page.L, page.mean, page.variance] == pytest.approx(
        [(ranks @ x).sum(), 12 * 2.5 * x.sum(), variance]
    )


def test_the_positive_rank_sum_is_scipys():
    d = RATED["y"] - 5
    assert f"Positive Rank Sum: {stats.wilcoxon(d, alternative='greater').statistic:g} " in words(
        sr.fit("Pair(y, 5) ~ 1", RATED)
    )


@pytest.mark.parametrize("scores", ["quade", "aligned"])
def test_scores_across_blocks_pass_over_a_block_of_one_and_tie_in_any_units(scores):
    whole = sr.fit("y ~ g | b", PANEL[4:-1], scores=scores).statistic
    for data in PANEL[3:-1], PANEL[4:-1].assign(y=PANEL["y"] / 10 + 100.3):
        assert sr.fit("y ~ g | b", data, scores=scores).statistic == pytest.approx(whole)


def test_aligned_ranks_in_blocks_of_unequal_sizes():
    data = (
        PANEL[1:][PANEL["g"][1:] < 3]
        .pipe(lambda d: d[(d["g"] < 2)])
        .pipe(lambda d: pd.concat([d, d[::5] + np.array([2, 0, 0])]))
    )
    data = data[data.groupby("b")["y"].transform("size") > 1]
    ranks = (data["y"] - data.groupby("b")["y"].transform("mean")).round(9).rank()
    expected = sr.fit("y ~ g | b", data.assign(y=ranks.to_numpy()), scores="values").statistic
    assert sr.fit("y ~ g | b", data, scores="aligned").statistic == pytest.approx(expected)


@pytest.mark.parametrize(
    ("means", "code", "said"),
    [
        ([0, 2, 4], "trend", "rising"),
        ([4, 2, 0], "trend", "falling"),
        ([0, 0, 2], "curve", "upward"),
        ([0, 2, 2], "curve", "downward"),
        ([0, 2, 0], "peak", "higher for g 1 than for both g 0 and g 2"),
        ([2, 0, 2], "valley", "lower for g 1"),
        ([1, 2, 0], "extremes", "highest for g 1 and lowest for g 2"),
        ([0, 0, 0], "not-significant", "does not differ significantly"),
    ],
)
def test_findings_have_the_right_direction(means, code, said):
    data = groups(*(np.linspace(-1, 1, 30) + mean for mean in means))
    assert said in findings_of(sr.fit("y ~ C(g, ordered)", data))[code]


@pytest.mark.parametrize(
    ("pair", "said"), [("y, b", "higher for y than for b"), ("b, y", "lower for b than for y")]
)
def test_a_change_has_the_right_direction(pair, said):
    assert (
        f"{said} (Wilcoxon signed-rank, p = "
        in findings_of(sr.fit(f"Pair({pair}) ~ 1", RATED))["change"]
    )


def test_where_asymptotic_p_values_are_doubted():
    """Each pair of sizes straddles one of the thresholds that the calibration set."""

    def doubted(result, row="location"):
        return row in doubtful_rows(result._analysis)

    untied = [
        sr.fit(
            "y ~ g", groups(np.arange(n) * 7.1, *np.arange(200.0).reshape(4, -1) + 0.05), order=1
        )
        for n in (8, 10)
    ]
    signs = [sr.fit("y ~ g | b", blocks_frame([[0, 1], [1, 0]] * n)) for n in (31, 33)]
    rare = [
        sr.fit("y ~ g", groups([0, 1], [0, 1]), freq_weights=[5000, n, 5000, n]) for n in (28, 36)
    ]
    counted = [sr.SmoothRank.from_table([[n, n], [n, n]], blocks=True).fit() for n in (31, 33)]
    trend = [
        sr.fit("y ~ C(g, ordered) | b", blocks_frame([[0, 1, 2], [2, 1, 0]] * n), order=1)
        for n in (3, 12)
    ]
    for small, large in untied, signs, rare, counted, trend:
        assert doubted(small) and not doubted(large)
    assert doubted(example("daniel"), "total") and not doubted(example("instructors"))
