"""fit_many: every row is a fit's, and the adjustments are those of their definitions."""

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

import smoothrank as sr
from smoothrank._cli.main import main
from smoothrank._many.shared import batch_scores

from ..designs import notes_of


def design(kind, t, rng):
    if kind == "one-way":
        return pd.DataFrame({"g": rng.permutation(np.repeat(np.arange(t), rng.integers(1, 40, t)))})
    b = int(rng.integers(2, 7))
    cells = [(g, i) for i in range(b) for g in range(t)]
    if kind == "incomplete":
        cells = [(g, i) for i, pair in enumerate(itertools.combinations(range(t), 2)) for g in pair]
    if kind == "general":
        cells += [cells[i] for i in rng.integers(len(cells), size=5)]
    return pd.DataFrame(cells, columns=["g", "b"]).sample(frac=1, random_state=rng)


def responses(n, rng, m=24):
    """Untied, rated, binary, nearly tied, constant and empty columns, many with gaps."""
    kinds = [
        lambda: rng.normal(size=n),
        lambda: rng.integers(0, 4, n).astype(float),
        lambda: rng.integers(0, 2, n).astype(float),
        lambda: 1 + rng.integers(0, 50, n) * 1e-12,
        lambda: np.full(n, 2.0),
    ]
    columns = {f"y{i}": kinds[i % 5]() for i in range(m)}
    for y in columns.values():
        y[rng.random(n) < rng.choice([0, 0, 0.1, 0.5])] = np.nan
    return columns | {"none": np.full(n, np.nan), "big": 2**60 + rng.integers(0, 9, n)}


def assert_rows_are_fits(many, right, data, sign="", **options):
    for name, row in many.table.iterrows():
        try:
            res = sr.fit(f"{sign}{name.lstrip('-')} ~ {right}", data, **options)
        except sr.SmoothRankError:
            assert row["note"] and np.isnan(row["pvalue_adjusted"]) and not row["reject"], name
            continue
        assert (row["test"], row["nobs"], row["df"], row["note"]) == (
            res.test,
            res.nobs,
            res.df,
            "",
        ), name
        assert [row["statistic"], row["pvalue"]] == pytest.approx(
            [res.statistic, res.pvalue], abs=1e-7
        ), name


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.sampled_from(["one-way", "complete", "incomplete", "general"]),
    st.integers(2, 4),
    st.sampled_from([None, "two-sided", "decreasing", "peak"]),
    st.sampled_from(["ranks", *batch_scores()]),
    st.sampled_from(["", "-"]),
    st.integers(0, 10**6),
)
def test_every_row_equals_a_fit(kind, t, alternative, scores, sign, seed):
    rng = np.random.default_rng(seed)
    t = max(t, 3) if alternative == "peak" or kind == "incomplete" else t
    data = design(kind, t, rng)
    data = data.assign(**responses(len(data), rng))
    right = ("C(g, ordered)" if alternative else "g") + " | b" * (kind != "one-way")
    options = {"scores": scores, "alternative": alternative or "two-sided"}
    assert_rows_are_fits(
        sr.fit_many(f"{sign}. ~ {right}", data, **options), right, data, sign, **options
    )


@pytest.fixture
def panel():
    rng = np.random.default_rng(1)
    data = pd.DataFrame(itertools.product([1, 2], range(8), "ABC"), columns=["session", "b", "g"])
    lift = (data["g"] == "C") * 4
    data = data.assign(sweet=rng.integers(1, 6, 48) + lift, sour=rng.integers(1, 6, 48), flat=3)
    return data.assign(salt=np.where(rng.random(48) < 0.1, np.nan, rng.normal(size=48)))


@pytest.mark.parametrize(
    "options",
    [
        {"replicates": "mean"},
        {"replicates": "mean-rank", "ties": "daniel"},
        {"missing": "drop-blocks"},
        {"method": "montecarlo", "n_resamples": 99, "rng": 3},
        {"scores": "aligned"},
        {"scores": "integers"},
        {"freq_weights": "session"},
    ],
)
def test_options_outside_the_kernel(panel, options):
    many = sr.fit_many("sweet + sour + flat + salt ~ g | b", panel, **options)
    assert_rows_are_fits(many, "g | b", panel, **options)
    assert many["sweet"].pvalue == pytest.approx(many.table.loc["sweet", "pvalue"])


def test_many_responses_agree_with_scipy_in_every_batch():
    y = np.random.default_rng(0).poisson(3, (150, 4000))
    data = pd.DataFrame(y).assign(g=np.arange(150) % 3)
    for workers in 1, 2:
        found = sr.fit_many(". ~ g", data, workers=workers).table
        assert found.index.tolist() == list(range(4000))
        np.testing.assert_allclose(
            found["statistic"][::97], [stats.kruskal(*x.reshape(-1, 3).T)[0] for x in y.T[::97]]
        )


@pytest.mark.parametrize("adjust", ["holm", "fdr_bh", "bonferroni"])
def test_an_untestable_response_is_left_out_of_the_adjustment(panel, adjust):
    many = sr.fit_many(". - session ~ g | b", panel, adjust=adjust)
    table = many.table
    assert "one value" in table.loc["flat", "note"] and "Not tested" in " ".join(many.notes)
    tested = table.drop("flat")
    np.testing.assert_allclose(
        tested["pvalue_adjusted"], multipletests(tested["pvalue"], method=adjust)[1]
    )
    assert many.findings[0].startswith("Of 3 tests, 1 is significant")


def test_by(panel):
    many = sr.fit_many("sweet + sour ~ g | b", panel, by="session")
    own = sr.fit("sour ~ g | b", panel[panel["session"] == 2])
    assert many.table.index.tolist() == [("sweet", 1), ("sweet", 2), ("sour", 1), ("sour", 2)]
    assert many.table.loc[("sour", 2), "statistic"] == pytest.approx(own.statistic)
    pd.testing.assert_frame_equal(many["sour", 2].components, own.components)
    assert many.components.loc[("sour", 2, "location"), "statistic"] == pytest.approx(own.statistic)
    assert many.table["pvalue_adjusted"].min() == pytest.approx(4 * many.table["pvalue"].min())
    with pytest.raises(sr.SmoothRankError, match="give the response and the level"):
        many["sour"]


def test_a_level_of_by_with_one_treatment_keeps_its_rows(panel):
    data = panel[(panel["session"] == 1) | (panel["g"] == "A")]
    table = sr.fit_many("sweet + sour ~ g", data, by="session").table
    assert "one level" in table.loc[("sweet", 2), "note"] and table.loc[("sweet", 1), "reject"]


@pytest.mark.parametrize("blocked", [False, True])
@pytest.mark.parametrize("gap", [False, True])
def test_maxt_equals_the_step_down_over_all_permutations(blocked, gap):
    y = np.array([[1, 2, 5, 3, 7, 9, 8, 10], [2, 1, 3, 3, 4, 3, 6, 5], [5, 1, 2, 4, 3, 6, 2, 7.0]])
    y[1, 2] = np.nan if gap else y[1, 2]
    g, b = np.repeat([0, 1], 4), np.tile([0, 0, 1, 1], 2) * blocked
    scores = np.zeros_like(y)
    for block in set(b):
        ranks = pd.DataFrame(y[:, b == block]).rank(axis=1).to_numpy()
        k = np.isfinite(ranks).sum(axis=1, keepdims=True)
        scores[:, b == block] = np.nan_to_num(ranks / (k + 1) - 0.5)
    deals = [
        x
        for x in itertools.product([0, 1], repeat=8)
        if all(np.mean(np.array(x)[b == i]) == 0.5 for i in set(b))
    ]
    null = (scores @ np.array(deals).T) ** 2
    null, seen = null / null.mean(axis=1, keepdims=True), (scores @ g) ** 2 / null.mean(axis=1)
    order, expected, floor = np.argsort(-seen), np.zeros(3), 0
    for i, response in enumerate(order):
        expected[response] = floor = max(
            floor, np.mean(null[order[i:]].max(axis=0) >= seen[response] - 1e-9)
        )
    data = pd.DataFrame(y.T, columns=list("xyz")).assign(g=g, b=b)
    formula = "x + y + z ~ g" + " | b" * blocked
    found = [
        sr.fit_many(formula, data, adjust="maxt", n_resamples=60_000, rng=0, workers=k).table
        for k in (1, 3)
    ]
    np.testing.assert_allclose(found[0]["pvalue_adjusted"], expected, atol=0.007)
    pd.testing.assert_frame_equal(*found)


def test_maxt_with_replicates_permutes_their_means(panel):
    means = panel.groupby(["b", "g"], as_index=False).mean()
    asked = {"adjust": "maxt", "rng": 0}
    found = sr.fit_many("sweet + I(-sour) + salt ~ g | b", panel, replicates="mean", **asked).table
    expected = sr.fit_many("sweet + sour + salt ~ g | b", means, **asked).table
    np.testing.assert_allclose(found["pvalue_adjusted"], expected["pvalue_adjusted"], atol=0.02)


def test_every_kind_of_data_gives_one_table(panel, tmp_path):
    panel.to_csv(tmp_path / "p.csv", index=False)
    expected = sr.fit_many(". ~ g | b", panel).table
    lists = panel.astype(object).where(panel.notna(), None).to_dict("list")
    for data in (
        lists,
        pl.DataFrame(lists),
        pl.LazyFrame(lists),
        tmp_path / "p.csv",
        panel.convert_dtypes(),
        panel.set_index(["b", "g"]),
    ):
        pd.testing.assert_frame_equal(
            sr.fit_many(". ~ g | b", data).table, expected, check_index_type=False
        )


def test_the_result_outlives_changes_to_the_data(panel):
    many = sr.fit_many(". - session ~ g | b", panel)
    panel.loc[:, "sweet"] = panel.loc[:, "b"] = 0
    assert many["sweet"].statistic == pytest.approx(many.table.loc["sweet", "statistic"])
    assert pickle.loads(pickle.dumps(many))["sweet"].statistic == many["sweet"].statistic


def test_a_column_with_a_stray_text_is_named(panel):
    panel["sour"] = [*panel["sour"][:-1], "4o"]
    assert "'sour'" in notes_of(sr.fit_many(". ~ g | b", panel))["left-out-columns"]
    with pytest.raises(sr.DataError, match="4o"):
        sr.fit_many("sweet + sour ~ g | b", panel)


def test_pairs_and_one_sample(panel):
    many = sr.fit_many("Pair(sweet, sour) + Pair(salt, 0) + Pair(flat, 3) ~ 1", panel)
    assert many.table["pvalue"].iloc[0] == sr.fit("Pair(sweet, sour) ~ 1", panel).pvalue
    assert many.table["note"].iloc[2]
    assert (
        sr.fit_many("sweet + sour ~ 1", panel).table["test"].iloc[0] == "smooth test of uniformity"
    )


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("sweet + sour ~ g * session", {"adjust": "maxt"}, "several factors"),
        ("sweet + salt ~ g", {"missing": "raise"}, "'salt' is missing"),
        ("sweet + sour ~ g", {"adjust": "tukey"}, "not known"),
        ("sweet + sour ~ g", {"scores": "rank"}, "not known"),
        ("sweet + sour ~ g", {"by": "g"}, "both in the formula and in by"),
        ("sweet + sour ~ g", {"alternative": "increasing"}, "needs ordered"),
        ("spread(sweet) + sour ~ g", {"adjust": "maxt"}, "Use adjust='holm'"),
        (". - sweat ~ g", {}, "Did you mean 'sweet'"),
        ("sweet + sour ~ g", {"ajust": "holm"}, "Did you mean 'adjust'"),
    ],
)
def test_refusals(panel, formula, options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        sr.fit_many(formula, panel, **options)


def test_the_left_side(panel):
    def names(left, data=panel):
        return sr.fit_many(f"{left} ~ g | b", data).table.index.tolist()

    assert names("-sweet + -sour + I(salt + 1)") == ["-sweet", "-sour", "I(salt + 1)"]
    assert names("salt + . - session - flat + -sour") == ["salt", "sweet", "-sour"]
    items = {f"a+b ~{i}": panel["sweet"] for i in range(150)}
    wide = pd.concat([panel, pd.DataFrame(items)], axis=1)
    assert names(" + ".join(f"`{name}`" for name in items), wide) == list(items)
    for left in "sweet - sour", "sweet + ", "(sweet + sour", "":
        with pytest.raises(sr.FormulaError):
            names(left)


def test_fit_points_here(panel):
    for formula in "sweet + sour ~ g", ". ~ g":
        with pytest.raises(sr.FormulaError, match="fit_many"):
            sr.fit(formula, panel)


def test_the_profile(panel):
    many = sr.fit_many("sweet + sour + flat ~ g | b", panel, replicates="mean")
    profile, sweet = many.profile(), many["sweet"]
    cells = [
        f"{m:g} {x}" for m, x in zip(sweet.groups["median"], sweet.pairwise().letters, strict=True)
    ]
    assert profile.loc["sweet"].tolist() == cells and cells[2].endswith(" a")
    assert all(cell.endswith(" a") for cell in profile.loc["sour"]) and not any(profile.loc["flat"])
    assert many.profile("mean_rank", responses=["sweet"]).iloc[0, 2] == "3.00 a"
    for form in "text", "html", "latex", "csv":
        assert cells[0] in getattr(profile, f"as_{form}")()


def test_the_heat_map_shows_the_strongest():
    y = np.random.default_rng(0).normal(size=(30, 500))
    y[:10, 321] += 9
    many = sr.fit_many(". ~ g", pd.DataFrame(y).assign(g=np.arange(30) // 10))
    ax = many.plot(top=5)
    assert ax.get_yticklabels()[0].get_text() == "321 *" and "of 500" in ax.get_title("left")
    np.testing.assert_allclose(ax.images[0].get_array()[0], many[321].contributions["location"])
    assert "60 smallest" in str(many.summary())


def test_the_command(panel, tmp_path, capsys):
    panel.to_csv(tmp_path / "p.csv", index=False)
    words = [". ~ g | b", str(tmp_path / "p.csv"), "--by", "session", "--profile"]
    assert main([*words, "--format", "json", "--plot", str(tmp_path / "map.png")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (
        found["table"][1]["by"] == {"session": 2} and found["profile"]["table"][2]["letters"] == "a"
    )
    assert main([*words, "--pairwise"]) == 2
    assert "--profile" in capsys.readouterr().err
