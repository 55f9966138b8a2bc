"""describe(), apa(), the columns of many responses, a first table, and brackets."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import smoothrank as sr

from ..designs import (
    blocks_frame,
    example,
    families,
    formula,
    groups,
    notes_of,
    panel,
    random_design,
    rated,
    seeds,
    words,
)
from ..oracle.test_trials_against_r import BASELINE, TWO

APART = groups([12, 15, 11, 19, 14, 13, 17, 10], [18, 22, 16, 25, 14, 21, 20, 23])
SIGNED = {"d": [-1, -2, -3, 4, 5, 6, 7, 8, 9, 10]}


def by_pandas(grouped):
    return grouped.describe()[["count", "50%", "25%", "75%", "min", "max", "mean", "std"]]


@given(families, seeds)
def test_describe_is_pandas_own(family, seed):
    data = random_design(family, seed).assign(w=lambda x: 1 + x.index % 3)
    found = sr.fit(formula(family), data, freq_weights="w").describe()
    np.testing.assert_allclose(
        found, by_pandas(data.loc[data.index.repeat(data["w"])].groupby("g")["y"]), atol=1e-9
    )


def test_describe_in_other_designs():
    for right in "a * b", "a * b | block", "a * b + Error(block/a)":
        for left in "y", "-y", "median(y)":
            np.testing.assert_allclose(
                sr.fit(f"{left} ~ {right}", TWO).describe(), by_pandas(TWO.groupby(["a", "b"])["y"])
            )
    expected = by_pandas(BASELINE.groupby("arm")["post"])
    np.testing.assert_allclose(
        sr.fit("post ~ arm + covariate(base)", BASELINE).describe(), expected
    )
    np.testing.assert_allclose(
        sr.fit("post ~ arm | site", BASELINE, replicates="mean-rank").describe(), expected
    )
    halves = BASELINE[["base", "post"]].melt().groupby("variable")["value"]
    np.testing.assert_allclose(
        sr.fit("Pair(post, base) ~ 1", BASELINE).describe(), by_pandas(halves)
    )
    np.testing.assert_allclose(
        sr.fit("base ~ 1", BASELINE).describe(), by_pandas(BASELINE.groupby(lambda _: 0)["base"])
    )


def test_words_and_dates_have_no_mean():
    y = pd.Categorical.from_codes([0, 0, 1, 2, 1, 2, 2], ["poor", "fair", "good"], ordered=True)
    found = sr.fit("-y ~ g", {"y": y, "g": list("aaaabbb")}).describe()
    assert (
        found.iloc[0, :6].tolist() == [4, "poor", "poor", "fair", "poor", "good"]
        and found["mean"].isna().all()
    )
    days = np.datetime64("2024-01-01") + np.array([0, 4, 1, 9], "m8[D]")
    found = sr.fit("y ~ g", {"y": days, "g": list("aabb")}).describe()
    assert (
        found["q1"].tolist() == list(pd.to_datetime(["2024-01-02", "2024-01-04"]))
        and found["sd"].isna().all()
    )


@pytest.mark.parametrize(
    ("result", "said"),
    [
        (lambda: sr.fit("y ~ g", APART), "U = 6.5, z = 2.68, p = .007, r = .67"),
        (
            lambda: sr.fit("-y ~ g", APART, method="exact"),
            "U = 6.5, z = -2.68, p = .005 (exact), r = -.67",
        ),
        (lambda: sr.fit("Pair(d, 0) ~ 1", SIGNED), "T = 6, z = 2.19, p = .028, r = .69"),
        (lambda: sr.fit("Pair(d, 0) ~ 1", SIGNED, scores="ranks"), "z = 1.26, p = .206"),
        (lambda: example("employees"), "H(3) = 9.72, p = .021, ε² = .51"),
        (
            lambda: example("lemonade", "rank ~ product | taster"),
            "χ²(4, N = 10) = 9.04, p = .060, W = .23",
        ),
        (lambda: example("lemonade"), "L = 445, z = -0.32, p = .752, ρ = -.05"),
        (lambda: example("lemonade", alternative="valley"), "z = 2.30, p = .011 (one-sided)"),
        (
            lambda: example("instructors", "C(grade) ~ instructor", order=3),
            "χ²(8, N = 109) = 11.88, p = .157",
        ),
        (
            lambda: sr.fit(
                "y ~ g", groups(range(30), range(30, 60)), method="montecarlo", n_resamples=99
            ),
            "U = 0, z = 6.65, p = .010 (Monte Carlo), r = .86",
        ),
        (
            lambda: sr.fit("y ~ g", groups(range(30), range(30, 60))),
            "U = 0, z = 6.65, p < .001, r = .86",
        ),
        (lambda: sr.fit("y ~ g", groups([1, 2], [1, 2])), "U = 2, z = 0.00, p > .999, r = .00"),
        (
            lambda: sr.fit("y ~ g", groups([1, 2, 3], [4, 5, 6])),
            "U = 0, z = 1.96, p = .0495, r = .80",
        ),
        (
            lambda: sr.fit(
                "y ~ 1", {"y": [0, 1] * 15}, expected=[2, 1], method="exact", alternative="greater"
            ),
            "15 of 30, p = .043 (one-sided, exact)",
        ),
    ],
)
def test_apa(result, said):
    assert result().apa() == said


def test_apa_of_terms_and_pairs():
    result = sr.fit("y ~ a + b + Error(block/a)", TWO)
    row = result.anova.loc["a"]
    assert result.apa("a").startswith(f"F(2, 6) = {row.statistic:.2f}, p ")
    assert result.apa() == f"a: {result.apa('a')}\nb: {result.apa('b')}"
    assert result.pairwise("a").apa().startswith("a 2 vs a 1: t(6) = ")
    for call in lambda: result.apa("b:a"), lambda: sr.fit("y ~ a", TWO).apa("b"):
        with pytest.raises(sr.SmoothRankError, match="term|does not test"):
            call()
    three = sr.fit("y ~ g", groups([1, 2, 3], [4, 5, 6], [7, 8, 9]), method="exact")
    lines = three.pairwise(test="wilcoxon", control=0, alternative="greater").apa().splitlines()
    assert lines == [
        f"g {x} vs g 0: z = 1.96, p = .100 (one-sided, exact, Holm-adjusted)" for x in (1, 2)
    ]
    assert three.pairwise(pairs=[(0, 2)]).apa() == "g 0 vs g 2: z = -2.68, p = .007"
    assert "(Monte Carlo, adjusted for multiple tests)" in three.pairwise(test="maxt", rng=0).apa()


def test_classical_and_sizes_with_a_covariate():
    result = sr.fit("post ~ arm + covariate(base)", BASELINE.query("arm != 'b'"))
    z = sr.fit(
        "post ~ C(arm, ordered, levels=['a', 'c']) + covariate(base)", BASELINE.query("arm != 'b'")
    ).statistic
    assert result.classical.to_dict() == pytest.approx({"chi2": z * z, "z": z})
    biserial = 2 * result.estimates()["estimate"].item() - 1
    assert result.effect_size[["rank_biserial", "r"]].tolist() == pytest.approx(
        [biserial, z / np.sqrt(26)]
    )
    assert result.estimates("rank-biserial")["estimate"].item() == pytest.approx(biserial)


@pytest.mark.parametrize("d", [[-30, -29, *range(1, 12), 0], [-3, -1, -1, 1, 2, 2, 4, 5, 6, 8, 9]])
def test_the_paired_rank_biserials_interval(d):
    moved = np.array([x for x in d if x])
    ranks, own = (
        stats.rankdata(abs(moved)),
        (np.sign(np.add.outer(moved, moved)) + 1).mean(axis=1) / 2,
    )
    share = ranks[moved > 0].sum() / ranks.sum()
    n = min(
        ranks.sum() ** 2 / (ranks @ ranks), share * (1 - share) / (4 * own.var(ddof=1) / len(own))
    )
    row = sr.fit("Pair(d, 0) ~ 1", {"d": d}).estimates("rank-biserial", alpha=0.1).iloc[0]
    limits = (row[["lower", "upper"]].to_numpy(float) + 1) / 2
    np.testing.assert_allclose(
        (share - limits) * np.sqrt(n / limits / (1 - limits)), stats.norm.ppf([0.95, 0.05])
    )


@given(
    families,
    seeds,
    st.sampled_from([{}, {"scores": "normal"}, {"scores": "values"}]),
    st.booleans(),
)
def test_the_columns_of_many_are_each_fits_own(family, seed, options, ordered):
    data = random_design(family, seed)
    data = data.assign(
        u=np.random.default_rng(seed).random(len(data)), v=data["y"].mask(data.index == 1)
    )
    many = sr.fit_many(formula(family, ordered, "y + u + v"), data, **options)
    name = many.to_dict()["effect_size"]
    assert name == (
        "kendall_w"
        if family != "one-way"
        else "rank_biserial"
        if data["g"].nunique() == 2
        else "epsilon_squared"
    )
    for response, row in many.table.dropna(subset="pvalue").iterrows():
        assert row["effect_size"] == pytest.approx(
            many[response].effect_size.get(name, np.nan), nan_ok=True, abs=1e-9
        )
        assert row["log10_pvalue"] == pytest.approx(np.log10(row["pvalue"]), abs=1e-9)


def test_many_pairs_have_their_rank_biserial():
    many = sr.fit_many("Pair(d, 0) + Pair(0, d) ~ 1", SIGNED, method="exact")
    np.testing.assert_allclose(
        many.table[["effect_size", "log10_pvalue"]].T,
        [[43 / 55, -43 / 55], [np.log10(28 / 1024)] * 2],
    )
    assert "rank-biserial" in words(many)
    long = blocks_frame(np.column_stack([np.zeros(10), SIGNED["d"]]))
    assert sr.fit_many("y ~ g | b", long, scores="signed-ranks").table[
        "effect_size"
    ].item() == pytest.approx(43 / 55)


@pytest.mark.parametrize("left", ["y", "I(y + 1)"])
def test_a_logarithm_where_the_pvalue_underflows(left):
    def row(right, t, **options):
        return sr.fit_many(
            f"{left} ~ {right}", groups(*np.arange(1500 * t).reshape(t, -1)), **options
        ).table.iloc[0]

    two, five = row("g", 2), row("g", 5)
    assert two["pvalue"] == 0
    expected = special.log_ndtr(-np.sqrt(two["statistic"])) + np.log(2)
    for found in two, row("C(g, ordered)", 2):
        assert found["log10_pvalue"] * np.log(10) == pytest.approx(expected, rel=1e-12)
    assert row("C(g, ordered)", 2, alternative="greater")["log10_pvalue"] == pytest.approx(
        two["log10_pvalue"] - np.log10(2)
    )
    half = five["statistic"] / 2
    assert five["log10_pvalue"] * np.log(10) == pytest.approx(np.log1p(half) - half, rel=1e-12)


def test_a_trials_first_table():
    data = APART.assign(sex=list("fffmmmmmffffffmm"), z=lambda x: x["y"].mask(x.index == 0))
    many = sr.fit_many("y + C(sex) + z ~ g", data)
    table = many.profile("quartiles")
    assert table[:3].to_dict("list") == {
        "0 (n = 8)": ["13.5 [11.75, 15.5]", "3 (37.5%)", "5 (62.5%)"],
        "1 (n = 8)": ["20.5 [17.5, 22.25]", "6 (75.0%)", "2 (25.0%)"],
    }
    assert (
        list(table.index) == ["y", "sex: f", "sex: m", "z"]
        and "z has 15" in notes_of(table)["own-rows"]
    )
    assert "letters" not in notes_of(table) and "own-rows" not in notes_of(
        many.profile(responses="y")
    )
    pvalue = f"{many.table.loc['C(sex)', 'pvalue_adjusted']:.3f}"
    assert f"sex: f 3 (37.5%) 6 (75.0%) {pvalue} sex: m 5 (62.5%) 2 (25.0%) z" in words(table)
    assert pvalue in words(table.loc[["sex: m"]].T)
    assert many.profile().iloc[:2, 0].tolist() == ["13.5 b", "3 (37.5%)"]
    assert len(many.plot().get_yticks()) == 2
    halves = sr.fit_many("y + C(sex) ~ g", data.assign(site=data.index % 2), by="site").profile(
        "quartiles"
    )
    assert list(halves) == ["0 (n = 4)", "1 (n = 4)"] and halves.loc[("sex: m", 1)].tolist() == [
        "3 (75.0%)",
        "1 (25.0%)",
    ]


def test_the_summary_of_two_groups_and_of_many():
    said = words(sr.fit("y ~ g", APART.assign(y=APART["y"] / 7)))
    assert all(
        x in said
        for x in ("Test: Mann-Whitney", "U: 6.5", "z: 2.680", " 1.929 ", "location Kruskal-Wallis")
    )
    assert "1000.001" in words(sr.fit("y ~ g", groups([1000.001] * 2, [1000.002] * 2)))
    assert "(11 more)" in words(sr.fit("y ~ g | b", panel(t=31))) and "more)" not in words(
        sr.fit("y ~ g | b", panel(t=30))
    )


def brackets(ax):
    ax.figure.canvas.draw()
    lines = [x for x in ax.lines if len(x.get_xdata()) == 4 and x.get_color() == "black"]
    return lines, [x for x in ax.texts if x.get_text().startswith("p ")]


@pytest.mark.parametrize("kind", ["data", "means"])
@pytest.mark.parametrize(("t", "top"), [(2, 99), (6, 99), (6, 3)])
def test_brackets_do_not_collide(kind, t, top):
    result = sr.fit("y ~ g", rated(sizes=(15,) * t, step=top / 4, top=top))
    named = result.pairwise(pairs=list(itertools.combinations(range(t), 2)))
    for using, table in (None, result.pairwise().table.query("reject")), (named, named.table):
        ax = result.plot(kind, using=using, brackets=True)
        lines, labels = brackets(ax)
        first = 1 if kind == "means" else 0
        found = {
            tuple(np.rint(x.get_xdata()[1:3]) - first): y.get_text()
            for x, y in zip(lines, labels, strict=True)
        }
        expected = {
            (min(x.a, x.b), max(x.a, x.b)): "p < .001"
            if x.pvalue_adjusted < 0.001
            else "p > .999"
            if x.pvalue_adjusted == 1
            else f"p = {x.pvalue_adjusted:.3f}".replace("0.", ".")
            for x in table.itertuples()
        }
        assert found == expected
        boxes = [x.get_window_extent() for x in (*lines, *labels)]
        for (i, a), (j, b) in itertools.combinations(enumerate(boxes), 2):
            assert j == i + len(lines) or not a.overlaps(b)
        assert all(ax.get_window_extent().contains(*x.max) for x in boxes)
        plain = result.plot(kind)
        assert all(
            min(x.get_ydata()) > plain.dataLim.y1 - 0.1 * plain.dataLim.height for x in lines
        )


def test_a_bracket_has_the_fits_own_pvalue_and_leaves_a_users_figure_its_size():
    from matplotlib import pyplot

    assert (
        brackets(sr.fit("y ~ g", APART, method="exact").plot(brackets=True))[1][0].get_text()
        == "p = .005"
    )
    assert not brackets(sr.fit("y ~ g", groups([1, 3], [2, 4])).plot(brackets=True))[1]
    figure, ax = pyplot.subplots(figsize=(6, 3))
    many = sr.fit("y ~ g", rated(sizes=(40,) * 9, step=9))
    many.plot(ax=ax, using=many.pairwise(control=0), brackets=True)
    assert figure.get_figheight() == 3
    for options, message in (
        ({"kind": "map"}, "with the kinds"),
        ({"using": many.pairwise("dispersion")}, "in location"),
        ({"using": many.pairwise(test="wilcoxon")}, "36 brackets"),
    ):
        with pytest.raises(sr.SmoothRankError, match=message):
            many.plot(brackets=True, **options)
