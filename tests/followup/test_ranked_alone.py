import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import smoothrank as sr

from ..designs import example, families, formula, notes_of, random_design, seeds

wide, groups = sr.SmoothRank.from_wide, sr.SmoothRank.from_groups
STAIRS = [np.arange(1, 7) + 10 * i for i in range(4)]


def first(result, **options):
    return result.pairwise(**options).table.iloc[0]


def test_the_other_treatments_cannot_change_a_pair():
    split = wide([[90, 50, 60, 70, 80]] * 10 + [[50, 90, 10, 20, 30]] * 10).fit()
    assert first(split)["pvalue"] < 0.02 and first(split, test="wilcoxon")["pvalue"] == 1
    assert any("test='wilcoxon'" in note for note in split.pairwise().notes)
    always = wide([[90, 89, 70, 71], [90, 89, 71, 70]] * 5).fit(method="exact")
    assert first(always, test="sign")["pvalue"] == pytest.approx(2 / 1024)
    pairs = groups(STAIRS).fit().pairwise(test="dscf")
    assert pairs.table["pvalue_adjusted"].tolist() == pytest.approx([0.0206] * 6, abs=1e-4)
    assert "".join(pairs.letters) == "dcba" and pairs.critical_difference is None


@given(
    families,
    seeds,
    st.sampled_from(["wilcoxon", "sign"]),
    st.sampled_from(["asymptotic", "exact"]),
    st.sampled_from(["y", "-y"]),
)
def test_each_pair_is_the_fit_of_its_two_treatments(family, seed, test, method, response):
    data = random_design(family, seed, small=method == "exact")
    matched = family != "one-way" and not data.duplicated(["g", "b"]).any()
    text, options = formula(family, response=response), {"method": method, "order": 1, "rng": 0}
    result = sr.fit(text, data.assign(y=data["y"] * 0.1 + 3.3), **options)
    if test == "sign" and not matched:
        with pytest.raises(sr.SmoothRankError, match="wilcoxon"):
            result.pairwise(test=test)
        return
    for row in result.pairwise(test=test).table.itertuples():
        two = data[data["g"].isin([row.a, row.b])]
        two = two[two.groupby("b")["g"].transform("nunique") == 2]
        if two.groupby("b")["y"].nunique().max() == 1:
            assert (row.statistic, row.pvalue) == (0, 1)
            continue
        alone = sr.fit(
            text,
            two,
            scores="signed-ranks" if matched and test == "wilcoxon" else "ranks",
            **options,
        )
        assert (row.statistic, row.pvalue) == pytest.approx(
            (alone.statistic, alone.pvalue), abs=1e-9
        )


def test_values_of_very_different_sizes_keep_their_own_ties():
    rows = np.array([[1e-9, 3e-9, 1], [5e-9, 4e-9, 2], [1e-9, 9e-9, 1e9], [2e-9, 5e-9, 3]])
    expected = stats.wilcoxon(rows[:, 1], rows[:, 0], method="approx", correction=False)
    assert first(wide(rows).fit(), test="wilcoxon")["pvalue"] == pytest.approx(expected.pvalue)


@given(seeds)
def test_brunner_munzel_is_scipys(seed):
    rng = np.random.default_rng(seed)
    samples = [np.append(rng.integers(0, 9, n), [0, 9]) for n in rng.integers(2, 30, 3)]
    for row in groups(samples).fit().pairwise(test="brunner-munzel").table.itertuples():
        expected = stats.brunnermunzel(samples[row.b - 1], samples[row.a - 1])
        assert (row.statistic, row.pvalue) == pytest.approx(tuple(expected), abs=1e-12)


def test_brunner_munzel_without_overlap():
    pairs = groups(STAIRS).fit().pairwise(test="brunner-munzel")
    assert pairs.table["pvalue"].tolist() == pytest.approx([2 / 924] * 6)
    assert np.isfinite(pairs.table["statistic"]).all() and "overlap too little" in pairs.notes[0]


@pytest.mark.parametrize("test", ["z", "conover", "maxt", "wilcoxon", "brunner-munzel"])
def test_chosen_pairs_are_signed_as_written_and_may_be_one_sided(test):
    result, options = example("employees"), {"test": test, "rng": 0, "n_resamples": 40_000}
    every = result.pairwise(**options).table.set_index(["a", "b"])
    chosen = result.pairwise(pairs=[(1, 3), (4, 1)], adjust="holm", **options)
    expected = [-every["statistic"][3, 1], every["statistic"][4, 1]]
    assert chosen.table["statistic"].tolist() == pytest.approx(expected) and chosen.letters is None
    assert chosen.table["pvalue_adjusted"].max() < every["pvalue_adjusted"][[(3, 1), (4, 1)]].max()
    up, down = (
        result.pairwise(control=1, alternative=side, **options) for side in ("greater", "less")
    )
    assert up.table["pvalue"].iloc[1] == pytest.approx(every["pvalue"][3, 1] / 2, rel=0.15)
    assert down.table["pvalue"].iloc[1] > 0.9 and "a higher than b" in str(up.summary())


def test_a_pair_with_no_common_block_is_left_out():
    result = wide([[1, 2, np.nan], [np.nan, 1, 3], [2, 4, np.nan], [np.nan, 5, 2]]).fit()
    for method in ("wilcoxon", "sign"):
        pairs = result.pairwise(test=method)
        assert len(pairs.table) == 2 and "'2 - 0'" in pairs.notes[0]
        assert not set(pairs.letters[0]) & set(pairs.letters[2])
    assert "'2 - 0'" in result.estimates().attrs["notes"][0] and len(result.estimates()) == 2
    with pytest.raises(sr.DataError, match="no block contains both"):
        result.estimates(pairs=[(2, 0)])


def test_rs_words():
    result = example("employees")
    assert result.pairwise(test="dunn").table.equals(result.pairwise().table)
    for word, ours in (
        ("BH", "fdr_bh"),
        ("fdr", "fdr_bh"),
        ("BY", "fdr_by"),
        ("hochberg", "simes-hochberg"),
    ):
        assert result.pairwise(adjust=word).table.equals(result.pairwise(adjust=ours).table)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("employees", {"test": "Mann-Whitney"}, "test='wilcoxon'"),
        ("employees", {"p_adjust": "holm"}, "adjust='holm'"),
        ("employees", {"test": "dscf", "control": 1}, "all pairs"),
        ("employees", {"test": "dscf", "adjust": "BH"}, "itself"),
        ("employees", {"test": "wilcoxon", "component": "dispersion"}, "compares only location"),
        ("employees", {"alternative": "greater"}, "Name a control"),
        ("employees", {"pairs": (1, 2)}, "list of pairs"),
        ("employees", {"pairs": [(1, 2), (2, 1)]}, "twice"),
        ("employees", {"pairs": [(1, 2)], "control": 1}, "not both"),
        ("lemonade", {"test": "dscf"}, "independent groups"),
    ],
)
def test_what_cannot_apply_raises(name, options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        example(name).pairwise(**options)


def test_text_ratings_are_sent_to_the_sign_test():
    result = wide([["a", "b"], ["a", "cc"]], levels=["a", "b", "cc"]).fit()
    with pytest.raises(sr.DataError, match="test='sign'"):
        result.pairwise(test="wilcoxon")
    with pytest.raises(sr.DataError, match="kind='superiority'"):
        result.estimates("shift")


def studentised(a, b):
    """Brunner and Munzel's t from placements; infinite with no overlap."""
    wins = (np.sign(np.subtract.outer(a, b)) + 1) / 2
    variance = wins.mean(1).var(ddof=1) / len(a) + wins.mean(0).var(ddof=1) / len(b)
    return (wins.mean() - 0.5) / max(np.sqrt(variance), 1e-9)


@pytest.mark.parametrize("side", ["two-sided", "greater", "less"])
@pytest.mark.parametrize(
    ("b", "a"),
    [([1, 2, 3, 5], [4, 6, 7, 8]), ([1, 1, 2, 4, 9, 9], [2, 3, 3, 4]), ([1, 2], [3, 3, 4])],
)
def test_brunner_munzel_is_permuted_with_its_own_variance(a, b, side):
    both = np.array([*a, *b])
    every = np.array(
        [
            studentised(both[list(x)], np.delete(both, x))
            for x in itertools.combinations(range(len(both)), len(a))
        ]
    )
    turn = {"two-sided": np.abs, "greater": np.positive, "less": np.negative}[side]
    expected = np.mean(turn(every) >= turn(every[0]) - 1e-6)
    for method, room in ("exact", 1e-12), ("auto", 1e-12), ("montecarlo", 0.015):
        result = groups({0: b, 1: a, 2: [20, 21, 22]}).fit(method=method, rng=1)
        found = result.pairwise(test="brunner-munzel", pairs=[(1, 0)], alternative=side)
        assert found.table["pvalue"].item() == pytest.approx(expected, abs=room)
        assert list(notes_of(found)) == ["pair-methods"]


def test_a_separated_pair_is_no_weaker_than_one_that_overlaps():
    result = groups([[1, 2, 3, 5], [4, 6, 7, 8], [20, 21, 22, 23]]).fit()
    table = result.pairwise(test="brunner-munzel").table
    np.testing.assert_allclose(table["pvalue"], 2 / 70)
    assert table["statistic"][0] < table["statistic"][1]
