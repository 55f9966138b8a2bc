"""The follow-ups' numbers against plain formulas, on unbalanced, tied data."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.special import expit, logit
from statsmodels.formula.api import ols
from statsmodels.stats.proportion import proportion_confint

import smoothrank as sr

from .. import brute_force
from ..designs import blocks_frame, example, groups, notes_of, panel, rated, words


def wins(a, b):
    return (np.sign(np.subtract.outer(a, b)) + 1) / 2


@pytest.mark.parametrize("alpha", [0.05, 0.4])
def test_a_large_shifts_interval_allows_for_the_ties_inside_the_groups(alpha):
    a, b = (
        np.append(np.full(n, x), np.random.default_rng(n).normal(y, 9, 170))
        for n, x, y in ((260, -50, 0), (190, 60, 3))
    )
    every, n = np.sort(np.subtract.outer(a, b), axis=None), len(a) + len(b)
    variance = len(every) / 12 * (n + 1 - (260**3 - 260 + 190**3 - 190) / (n * (n - 1)))
    k = int(np.ceil(len(every) / 2 - stats.norm.isf(alpha / 2) * np.sqrt(variance)))
    row = sr.fit("y ~ g", groups(b, a)).estimates("shift", alpha=alpha).iloc[0, 2:]
    assert row.tolist() == pytest.approx([np.median(every), every[k - 1], every[-k]], abs=1e-12)


def test_a_large_paired_shifts_interval_allows_for_tied_differences():
    d = np.append(np.full(500, 90.0), np.random.default_rng(0).normal(0, 9, 400))
    walsh, n = np.sort((np.add.outer(d, d) / 2)[np.triu_indices(900)]), 900
    variance = n * (n + 1) * (2 * n + 1) / 24 - (500**3 - 500) / 48
    k = int(np.ceil(len(walsh) / 2 - stats.norm.isf(0.025) * np.sqrt(variance)))
    row = sr.fit("Pair(d, 0) ~ 1", {"d": d}).estimates("shift").iloc[0, 2:]
    assert row.tolist() == pytest.approx([np.median(walsh), walsh[k - 1], walsh[-k]], abs=1e-12)


def test_rounding_error_leaves_a_shift_of_zero_at_zero():
    x = np.array([1000.1, 1000.2, 1000.3, 1000.4, 1000.7])
    found = sr.fit("y ~ g", groups(x, x / 3 * 3 + 2e-13)).estimates("shift")
    assert found["estimate"].item() == 0
    assert sr.fit("y ~ g", groups(x, x + 1e-9)).estimates("shift")[
        "estimate"
    ].item() == pytest.approx(1e-9, rel=1e-3)


@pytest.mark.parametrize("single", [False, True])
def test_superiority_weights_the_strata_as_mantel_and_haenszel_do(single):
    rng = np.random.default_rng(5)
    sizes = [(3, 9), (12, 10), (1 if single else 4, 2)]
    strata = [(rng.integers(0, 6, m), rng.integers(1, 7, n)) for m, n in sizes]
    tables = [wins(a, b) for b, a in strata]
    w = np.array([m * n / (m + n) for m, n in sizes])
    share = np.average([x.mean() for x in tables], weights=w)
    each = [
        sum(x.mean(axis=i).var(ddof=1) / x.shape[1 - i] for i in (0, 1))
        if min(x.shape) > 1
        else (x.mean() - share) ** 2
        for x in tables
    ]
    reach = stats.norm.isf(0.1) * np.sqrt((w / w.sum()) ** 2 @ each) / (share * (1 - share))
    data = pd.concat(groups(*stratum, b=i) for i, stratum in enumerate(strata))
    row = sr.fit("y ~ g | b", data).estimates(alpha=0.2).iloc[0, 2:]
    assert row.tolist() == pytest.approx([share, *expit(logit(share) + np.array([-reach, reach]))])


@pytest.mark.parametrize(("a", "share"), [([7, 8, 9, 9], 1.0), ([0, 0, 0, 0], 0.0), ([3] * 4, 0.5)])
def test_with_no_variance_the_interval_is_wilsons(a, share):
    data = groups([3] * 6 + ([3] if share == 0.5 else [4]), a, [1, 2])
    row = sr.fit("y ~ g", data).estimates(alpha=0.1).iloc[0, 2:]
    assert row.tolist() == pytest.approx([share, *proportion_confint(4 * share, 4, 0.1, "wilson")])


def test_a_slight_overlap_proves_no_more_than_none():
    a, b = np.arange(8.0), np.append(np.arange(40.0) + 7.5, 6.9)
    surest = proportion_confint(8, 8, 0.05, "wilson")[0]
    table = sr.fit("y ~ g", groups(a, b, a)).estimates()
    assert [table["lower"][0], table["upper"][2]] == pytest.approx([surest, 1 - surest])


def test_the_matched_interval_inverts_the_score_test():
    counts = np.array([9, 3, 5])
    data = blocks_frame(np.repeat([[0, 1], [1, 0], [1, 1]], counts, axis=0))
    for limit in sr.fit("y ~ g | b", data).estimates(alpha=0.1).iloc[0, 3:]:
        lead = 2 * limit - 1
        loss = optimize.minimize_scalar(
            lambda q, lead=lead: -counts @ np.log([q + lead, q, 1 - 2 * q - lead]),
            bounds=(max(0, -lead), (1 - lead) / 2), options={"xatol": 1e-11},
        ).x  # fmt: skip
        z = (6 - 17 * lead) / np.sqrt(17 * (2 * loss + lead - lead**2))
        assert abs(z) == pytest.approx(stats.norm.isf(0.05), rel=1e-6)


@pytest.mark.parametrize("table", [[[5, 3], [0, 6]], [[0, 4], [7, 2]]])
def test_the_one_limit_of_an_odds_ratio_with_an_empty_cell_is_exact(table):
    data = groups([1, 0], [1, 0])
    row = sr.fit("y ~ g", data, freq_weights=np.ravel(table[::-1])).estimates(
        "odds-ratio", alpha=0.1
    )
    exact = stats.contingency.odds_ratio(table).confidence_interval(0.9)
    assert row.iloc[0, 3:].tolist() == pytest.approx(list(exact))


@pytest.mark.parametrize(("formula", "data"), [("y ~ g", rated()), ("y ~ g | b", panel())])
def test_conovers_pairs_are_the_t_tests_of_the_ranks(formula, data):
    blocked = "|" in formula
    ranks = data.groupby("b")["y"].rank() if blocked else data["y"].rank()
    model = ols("y ~ C(g)" + " + C(b)" * blocked, data.assign(y=ranks)).fit()
    pairs = sr.fit(formula, data).pairwise(test="conover", pairs=[(2, 0)], alpha=0.1)
    expected = [x["C(g)[T.2]"] for x in (model.params, model.bse, model.tvalues, model.pvalues)]
    assert pairs.table.iloc[0, 2:6].tolist() == pytest.approx(expected)
    assert pairs.critical_difference == pytest.approx(
        stats.t.isf(0.05, model.df_resid) * expected[1]
    )


@pytest.mark.parametrize("side", ["two-sided", "greater"])
@pytest.mark.parametrize(
    ("adjust", "level"), [("none", 0.1), ("bonferroni", 0.1 / 3), ("sidak", 1 - 0.9 ** (1 / 3))]
)
def test_critical_differences(adjust, level, side):
    pairs = sr.fit("y ~ g | b", panel()).pairwise(
        control=0, adjust=adjust, alpha=0.1, alternative=side
    )
    z = stats.norm.isf(level / (2 if side == "two-sided" else 1))
    assert pairs.critical_difference == pytest.approx(z * pairs.table["se"][0])


def test_pairs_that_are_ranked_alone_have_no_critical_difference():
    result = sr.fit("y ~ g", groups([1, 2, 3], [4, 5, 6]))
    assert [result.pairwise(test=x).critical_difference for x in ("wilcoxon", "dscf")] == [None] * 2


@pytest.mark.parametrize("side", ["two-sided", "less"])
def test_maxt_of_pairs_against_every_arrangement(side):
    data = groups([1, 2, 2], [2, 4], [4, 5, 7], b=0)
    ranks, dealt = (
        data["y"].rank().to_numpy(),
        np.vstack([data["g"], brute_force.arrangements(data)]),
    )
    means = np.array([(dealt == i) @ ranks / n for i, n in enumerate([3, 2, 3])])
    z = (means[:2] - means[2]) / np.sqrt([[2 / 3], [5 / 6]])
    z = np.abs(z) if side == "two-sided" else -z
    seen, null = z[:, :1] - 1e-9, z[:, 1:]
    pairs = sr.fit("y ~ g", data).pairwise(
        test="maxt", control=2, alternative=side, n_resamples=40_000, rng=0
    )
    expected = [(null >= seen).mean(axis=1), (null.max(axis=0) >= seen).mean(axis=1)]
    np.testing.assert_allclose(pairs.table[["pvalue", "pvalue_adjusted"]].T, expected, atol=0.008)


def test_maxt_counts_the_data_as_one_more_resample():
    result = sr.fit("y ~ g", groups(range(30), range(40, 70)))
    pairs = result.pairwise(test="maxt", n_resamples=19, rng=0)
    assert pairs.table[["pvalue", "pvalue_adjusted"]].iloc[0].tolist() == [0.05, 0.05]
    assert pairs.critical_difference > 0
    assert result.pairwise(test="maxt", n_resamples=18, rng=0).critical_difference is None


def test_a_follow_up_takes_the_fits_resamples_unless_it_is_given_its_own():
    data = groups(range(30), range(40, 70), range(80, 110))
    result = sr.fit("y ~ C(g, ordered)", data, method="montecarlo", n_resamples=49, rng=1)
    for asked, least in ({}, 1 / 50), ({"n_resamples": 9999}, 1e-4), ({"n_resamples": 9}, 0.1):
        assert result.pairwise(test="wilcoxon", **asked).table["pvalue"][0] == least
        assert result.mack_wolfe(2, **asked).pvalue == least
    assert result.jonckheere().pvalue == 1 / 50
    assert result.pairwise(test="maxt").table["pvalue"][1] == 1e-4
    assert [result.mack_wolfe(2, rng=rng).seed for rng in (None, 8)] == [1, 8]
    assert sr.fit("y ~ C(g, ordered)", data, n_resamples=49).mack_wolfe(rng=0).pvalue == 1e-4


@pytest.mark.parametrize("zeros", ["drop", "pratt"])
@pytest.mark.parametrize("method", ["asymptotic", "exact"])
def test_signed_ranks_of_a_pair_follow_the_fits_zeros(zeros, method):
    data = panel(t=2, b=11)
    d = np.diff(data["y"].to_numpy().reshape(-1, 2))[:, 0]
    signed = np.sign(d) * (stats.rankdata(abs(d)) - (d == 0).sum() * (zeros == "drop"))
    result = sr.fit("y ~ g | b", data, scores="signed-ranks", zeros=zeros, method=method)
    row = result.pairwise(test="wilcoxon").table.iloc[0]
    flips = np.array(list(itertools.product([-1, 1], repeat=11))) @ signed
    z = signed.sum() / flips.std()
    p = np.mean(abs(flips) >= abs(signed.sum())) if method == "exact" else 2 * stats.norm.sf(abs(z))
    assert row[2:6].tolist() == pytest.approx([signed.mean(), flips.std() / 11, z, p])
    assert (d == 0).any()


def test_brunner_munzels_standard_error_without_overlap_is_that_of_the_least():
    apart = sr.fit("y ~ g", groups([1, 2, 3], [4, 5, 6, 7])).pairwise(test="brunner-munzel")
    least = sr.fit("y ~ g", groups([1, 2, 4], [3, 5, 6, 7])).pairwise(test="brunner-munzel")
    assert apart.table["se"].item() == pytest.approx(least.table["se"].item())


@pytest.mark.parametrize(
    ("formula", "options", "label", "score"),
    [
        ("y ~ g", {}, "mean rank", lambda d: d["y"].rank()),
        ("y ~ g", {"scores": "values"}, "mean score", lambda d: d["y"]),
        (
            "y ~ g",
            {"scores": "normal"},
            "mean score",
            lambda d: (x := stats.norm.ppf(d["y"].rank() / 35)) - x.mean(),
        ),
        (
            "spread(y) ~ g",
            {},
            "mean distance from the median",
            lambda d: abs(d["y"] - d.groupby("g")["y"].transform("median")),
        ),
        (
            "spread(y) ~ g",
            {"scores": "fligner"},
            "mean score",
            lambda d: stats.norm.ppf(
                0.5 + abs(d["y"] - d.groupby("g")["y"].transform("median")).rank() / 70
            ),
        ),
    ],
)
def test_the_means_beside_the_letters_are_in_the_units_named(formula, options, label, score):
    data = rated()
    table = sr.fit(formula, data, **options).pairwise().summary().tables[-1].data
    assert table[0][1] == label
    expected = pd.Series(score(data)).groupby(data["g"]).mean()
    np.testing.assert_allclose([float(row[1]) for row in table[1:]], expected, atol=6e-4)


def test_means_in_unequal_blocks_are_adjusted_as_least_squares_does():
    data = panel()[2:-1]
    share = data.groupby("b")["y"].transform(lambda y: y.rank() / (len(y) + 1))
    result = sr.fit("y ~ g | b", data, ties="daniel")
    table = result.pairwise().summary().tables[-1].data
    means, n = np.array([float(row[1]) for row in table[1:]]), data.groupby("g").size()
    assert table[0][1] == "adjusted mean of rank / (block size + 1)"
    assert np.average(means, weights=n) == pytest.approx(0.5, abs=1e-3)
    np.testing.assert_allclose(
        means[1:] - means[0],
        ols("y ~ C(g) + C(b)", data.assign(y=share)).fit().params[1:4],
        atol=0.01,
    )
    assert "highest for g 3 and lowest for g 0, by adjusted mean rank" in result.findings[1]
    assert (
        result.pairwise("dispersion").summary().tables[-1].data[0][1]
        == "adjusted mean dispersion score"
    )


def test_agreement_in_blocks_of_unequal_sizes_and_with_repeats():
    data = pd.concat([panel(b=7)[1:-2], panel(1, b=7)[5:9]], ignore_index=True)
    data["share"] = data.groupby("b")["y"].transform(lambda y: y.rank() / (len(y) + 1))
    found = sr.fit("y ~ g | b", data).blocks["agreement"]
    for b, own in data.groupby("b"):
        others = data[data["b"] != b].groupby("g")["share"].mean().round(10)
        assert found[b] == pytest.approx(stats.spearmanr(own["y"], others[own["g"]])[0])


@pytest.mark.parametrize(
    ("kind", "formula", "meaning"),
    [
        ("shift", "y ~ g", "in y, a minus b"),
        ("shift", "Pair(y, b) ~ 1", "a minus b"),
        ("odds-ratio", "median(y) ~ g", "odds of y > 5 for a, divided by those for b"),
    ],
)
def test_estimates_say_what_they_are(kind, formula, meaning):
    assert sr.fit(formula, rated()).estimates(kind).attrs["meaning"].endswith(meaning)


def test_a_shift_is_of_the_response_as_written():
    up, down = (sr.fit(f"{x} ~ g", rated(step=3)).estimates("shift") for x in ("y", "-y"))
    np.testing.assert_allclose(down[["estimate", "upper", "lower"]], -up.iloc[:, 2:])


def test_letters_do_not_depend_on_the_units():
    data = groups([1, 2, 3, 4], [3, 4, 5, 6], [7, 8, 9, 9])
    for unit in 1e-12, 1e12:
        result = sr.fit("y ~ g", data.assign(y=data["y"] * unit), scores="values")
        assert result.pairwise().letters.tolist() == ["b", "ab", "a"]


def test_a_small_wide_group_that_only_seems_to_differ_is_noted():
    """The spreads' own test is not significant here, but relative_effects() does not confirm."""
    narrow, wide = np.linspace(-1, 1, 24), np.array([-0.9, 0.3, 1.1, 1.6, 2.1])
    result = sr.fit("y ~ g", groups(narrow, wide + 0.2))
    assert result.pvalue < 0.05 < result.relative_effects().anova["pvalue"].item()
    assert "unequal-spread" in notes_of(result) and "unequal-spread" not in notes_of(
        result.pairwise()
    )
    assert "unequal-spread" not in notes_of(sr.fit("y ~ g", groups(narrow, wide + 1.2)))
    assert "unequal-spread" not in notes_of(sr.fit("y ~ g", groups(narrow, wide - 0.8)))


def test_the_note_on_unequal_spreads_follows_a_capped_brown_forsythe_test():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        data = groups(*(np.round(rng.normal(0, s, n), 1) for s, n in ((1.7, 12), (1, 30), (1, 2))))
        own = data[data["g"] < 2]
        far = abs(own["y"] - own.groupby("g")["y"].transform("median"))
        r = np.corrcoef(np.minimum(far, 2 * far.mean()), own["g"])[0, 1]
        noted = "unequal-spread" in notes_of(sr.fit("y ~ g", data).pairwise())
        assert noted == (stats.chi2.sf(41 * r * r, 1) <= 0.05)


def test_kendalls_w_is_one_when_incomplete_blocks_agree():
    eggs = sr.datasets.load("dried_egg")
    agreed = eggs.assign(score=pd.factorize(eggs["sample"])[0])
    assert sr.fit("score ~ sample | sitting", agreed).effect_size["kendall_w"] == pytest.approx(1)
    assert (
        "kendall_w"
        not in sr.fit(
            "score ~ sample | sitting", agreed.assign(score=agreed["score"] // 2)
        ).effect_size
    )
    assert example("milk").effect_size["kendall_w"] == pytest.approx(8.052632 / 18)


@pytest.mark.parametrize(
    ("formula", "test", "difference", "variance"),
    [
        ("y ~ g | b", "z", "mean rank", "ranked together"),
        ("y ~ g | b", "sign", "mean rank inside the pair", "only the sign"),
        ("y ~ g | b", "wilcoxon", "mean signed rank", "ranked alone"),
        ("y ~ g", "wilcoxon", "mean rank inside the pair", "ranked alone"),
    ],
)
def test_pairs_say_what_was_ranked(formula, test, difference, variance, tmp_path):
    pairs = sr.fit(formula, panel()).pairwise(test=test)
    pairs.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert difference in words(pairs) and variance in page


@pytest.mark.parametrize(("right", "cure"), [("g", "For independent"), ("g | b", "replicates=")])
def test_the_sign_test_names_the_cure_for_the_design(right, cure):
    with pytest.raises(sr.SmoothRankError, match=cure):
        sr.fit(f"y ~ {right}", rated()).pairwise(test="sign")


def test_agreement_in_blocks_of_unequal_size():
    data = panel(3, t=6, b=9, top=30).drop([0, 1, 2, 8, 9, 16, 23, 24, 25, 26])
    blocks = data.groupby("b")["y"]
    data["x"] = blocks.rank() / (blocks.transform("size") + 1)
    expected = [
        stats.spearmanr(own["y"], data[data["b"] != b].groupby("g")["x"].mean().round(9)[own["g"]])[
            0
        ]
        for b, own in data.groupby("b")
    ]
    np.testing.assert_allclose(sr.fit("y ~ g | b", data).blocks["agreement"], expected)


def test_levels_that_share_no_letter_are_explained_only_where_there_are_letters():
    data = pd.concat([panel(t=2), panel(1, t=2).eval("g = g + 2").eval("b = b + 99")])
    result = sr.fit("y ~ g | b", data)
    assert "share no letter" in notes_of(result.pairwise())["pairs-left-out"]
    assert "letter" not in notes_of(result.pairwise(control=0))["pairs-left-out"]


def test_no_pair_speaks_of_the_component_that_was_compared():
    result = sr.fit("y ~ g", groups(range(9), range(4, 13), range(8, 17)))
    assert result.pvalue < 0.01 and result.components.loc["dispersion", "pvalue"] > 0.05
    assert "no-pair" not in notes_of(result.pairwise("dispersion", adjust="bonferroni", alpha=0.01))


def test_auto_keeps_the_seed_for_later_resampling():
    data = groups(*np.random.default_rng(0).normal(size=(3, 300)))
    fits = [sr.fit("y ~ g", data, method="auto", rng=seed) for seed in (1, 1, 2)]
    first, same, other = (x.pairwise(test="maxt").table["pvalue_adjusted"] for x in fits)
    assert first.equals(same) and not first.equals(other)
