import pickle
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

import smoothrank as sr

from ..designs import example, seeds
from . import plain


def cells(seed=0, shape=(2, 3), least=3):
    rng = np.random.default_rng(seed)
    cell = np.repeat(range(np.prod(shape)), rng.integers(least, least + 5, np.prod(shape)))
    y = rng.integers(0, rng.choice([5, 1000]), len(cell))
    return pd.DataFrame({"y": y, **dict(zip("abc", np.unravel_index(cell, shape), strict=False))})


def visits(seed=0, lost=0.0):
    rng = np.random.default_rng(seed)
    s, time = np.divmod(np.arange(44), 4)
    y = rng.integers(0, 30, 44) + 3 * s
    y = np.where((rng.random(44) < lost) & (s % 5 > 1), np.nan, y)
    return pd.DataFrame({"y": y, "arm": (s >= 5).astype(int), "time": time, "s": s})


def text(summary):
    return " ".join(str(summary).split())


def same(first, second):
    np.testing.assert_allclose(first.anova, second.anova, rtol=1e-8, atol=1e-10)
    np.testing.assert_allclose(first.effects(), second.effects(), rtol=1e-8, atol=1e-10)


@given(
    seeds,
    st.sampled_from([(2, 2), (2, 3), (3, 2, 2)]),
    st.sampled_from(["effects", "distributions"]),
)
def test_independent_cells_follow_the_formulas(seed, shape, hypothesis):
    data, names = cells(seed, shape), list("abc"[: len(shape)])
    result = sr.fit(f"y ~ {' * '.join(names)}", data, hypothesis=hypothesis)
    p, found = plain.independent([part.to_numpy() for _, part in data.groupby(names)["y"]])
    covariance, df = found[hypothesis]
    assert len(result.anova) == 2 ** len(shape) - 1
    for name, row in result.anova.iterrows():
        f, df_num = plain.statistic(p, covariance, shape, [names.index(x) for x in name.split(":")])
        assert row.tolist() == pytest.approx([f, df_num, df, stats.f.sf(f, df_num, df)], abs=1e-7)
    np.testing.assert_allclose(
        result.effects()[["effect", "se"]].T, [p, np.diag(found["effects"][0]) ** 0.5], atol=1e-9
    )
    np.testing.assert_allclose(
        result.effects("b")["effect"], result.effects()["effect"].groupby("b").mean()
    )


def test_the_pieces_of_a_large_design_join_up(monkeypatch):
    expected = sr.fit("y ~ a * b", cells(3))
    monkeypatch.setattr("smoothrank._engine.relative_effects._CHUNK", 13)
    same(sr.fit("y ~ a * b", cells(3)), expected)


@given(seeds, st.sampled_from([0, 0.25]))
def test_repeated_measures_follow_the_formulas(seed, lost):
    data = visits(seed, lost)
    p, parts = plain.repeated([x["y"].to_numpy().reshape(-1, 4) for _, x in data.groupby("arm")])
    result = sr.fit("y ~ arm * time | s", data)
    n = data.dropna().groupby("arm")["s"].nunique().to_numpy()
    for (_, row), term in zip(result.anova.iterrows(), [[0], [1], [0, 1]], strict=True):
        f, df = plain.statistic(p, linalg.block_diag(*parts), (2, 4), term)
        between = plain.satterthwaite(np.sum(parts, axis=(1, 2)), n)
        assert row[:3].tolist() == pytest.approx(
            [f, df, between if term == [0] else (n.sum() - 2) * df]
        )
    swapped = sr.fit("y ~ time * arm | s", data).anova
    np.testing.assert_allclose(swapped.iloc[[1, 0, 2]], result.anova)


def test_the_standard_errors_of_repeated_measures_are_the_jackknifes():
    rng = np.random.default_rng(0)
    s, time = np.divmod(np.arange(600), 3)
    data = pd.DataFrame(
        {
            "y": rng.normal(size=200)[s] + rng.normal(time * (s % 2)),
            "arm": s % 2,
            "time": time,
            "s": s,
        }
    )
    left = pd.DataFrame(
        [sr.fit("y ~ arm * time | s", data[s != i])._fit.effects for i in range(200)]
    )
    expected = np.sqrt((left.groupby(np.arange(200) % 2).var(ddof=0) * 99).sum())
    np.testing.assert_allclose(
        sr.fit("y ~ arm * time | s", data).effects()["se"], expected, rtol=0.02
    )


@given(seeds)
def test_rows_and_columns_are_the_additive_anova_of_the_ranks(seed):
    rng = np.random.default_rng(seed)
    r, c = np.divmod(np.arange(32), 4)
    data = pd.DataFrame({"y": rng.integers(0, 20, 32), "g": (r + c) % 4, "r": r, "c": c}).sample(
        29, random_state=seed
    )
    model = ols("y ~ C(g) + C(r) + C(c)", data.assign(y=data["y"].rank())).fit()
    expected = anova_lm(model, typ=2).loc["C(g)"]
    for formula in ("y ~ g | r + c", "y ~ g | c + r"):
        result = sr.fit(formula, data)
        assert result.anova.loc["g"].tolist() == pytest.approx(
            [expected["F"], 3, model.df_resid, expected["PR(>F)"]], abs=1e-9
        )
    assert result.pairwise().table["pvalue"][0] == pytest.approx(model.pvalues["C(g)[T.1]"])


@pytest.mark.parametrize(
    ("formula", "data"),
    [
        ("y ~ a * b", cells()),
        ("y ~ arm * time | s", visits(1, 0.2)),
        ("y ~ g | s + time", visits().assign(g=lambda d: (d["s"] + d["time"]) % 3)),
    ],
)
def test_order_labels_transforms_and_engines_do_not_matter(formula, data):
    expected = sr.fit(formula, data)
    relabelled = data.assign(**{name: "x" + data[name].astype(str) for name in data.columns[1:]})
    for other in (
        data.sample(frac=1, random_state=0),
        data.assign(y=data["y"] ** 3),
        relabelled,
        pl.from_pandas(data).lazy(),
    ):
        same(sr.fit(formula, other), expected)
    np.testing.assert_allclose(sr.fit(f"-{formula}", data).anova, expected.anova)
    same(pickle.loads(pickle.dumps(expected)), expected)
    for style in ("text", "html", "latex", "csv"):
        assert "relative effect is the chance" in " ".join(
            getattr(expected.summary(), f"as_{style}")().split()
        )
    assert ("Friedman" in text(expected.summary())) == ("|" in formula)


def test_counts_are_never_expanded():
    data = cells().assign(y=lambda d: d["y"] % 4)
    counted = data.value_counts().reset_index()
    same(sr.fit("y ~ a * b", counted, freq_weights="count"), sr.fit("y ~ a * b", data))
    huge = sr.fit("y ~ a * b", counted, freq_weights=counted["count"] * 10**11)
    np.testing.assert_allclose(
        huge.effects()["effect"], sr.fit("y ~ a * b", data).effects()["effect"]
    )


def test_the_terms_of_a_formula():
    data = cells(0, (2, 2, 2))
    full = sr.fit("y ~ a * b * c", data).anova
    for formula, terms in (
        ("a + b + c", "a b c"),
        ("(a + b) * c", "a b c a:c b:c"),
        ("a + b + c + a:b", "a b c a:b"),
    ):
        pd.testing.assert_frame_equal(sr.fit(f"y ~ {formula}", data).anova, full.loc[terms.split()])
    assert sr.fit("y ~ a:b", data).test == "Kruskal-Wallis"


def test_for_two_groups_it_is_brunner_and_munzels_squared():
    data = cells(1, (2,), 9)
    expected = stats.brunnermunzel(*(part for _, part in data.groupby("a")["y"])).statistic
    assert sr.fit("y ~ a", data).relative_effects().anova["statistic"].item() == pytest.approx(
        expected**2
    )
    with pytest.raises(sr.SmoothRankError, match="independent groups"):
        example("lemonade").relative_effects()


def test_trends_and_whether_they_differ():
    data = visits().assign(y=lambda d: d["y"] + 12 * d["time"] * d["arm"])
    result = sr.fit("y ~ arm * C(time, ordered) | s", data)
    p, parts = plain.repeated([x["y"].to_numpy().reshape(-1, 4) for _, x in data.groupby("arm")])
    for term, arms in (("time", [1, 1]), ("arm:time", [1, -1])):
        c = np.kron(arms, [-3, -1, 1, 3])
        assert result.trends.loc[(term, "linear"), "statistic"] == pytest.approx(
            (c @ p) ** 2 / (c @ linalg.block_diag(*parts) @ c)
        )
    assert result.trends.loc[("time", "linear"), "z"] > 2 and "rising trend" in " ".join(
        result.findings
    )
    assert "the trend in y over the levels of time depends on arm" in " ".join(result.findings)
    assert sr.fit("y ~ arm * time | s", data).trends is None


def test_pairs_over_all_and_within():
    data = cells(2, least=10).assign(
        y=lambda d: d["y"] / d["y"].max() + (d["a"] == 1) * (d["b"] == 2)
    )
    result = sr.fit("y ~ a * b", data)
    overall = result.pairwise("a")
    assert overall.table["statistic"].item() ** 2 == pytest.approx(
        result.anova.loc["a", "statistic"]
    )
    assert "within='b'" in overall.notes[0]
    inside = result.pairwise("b", within="a")
    assert inside.table[["within", "a", "b"]][inside.table["reject"]].to_numpy().tolist() == [
        [1, 2, 0],
        [1, 2, 1],
    ]
    assert inside.letters.tolist() == ["a", "a", "a", "c", "c", "b"]
    assert len(result.pairwise("b:a").table) == 15 and "a b relative effect letters" in text(
        inside.summary()
    )
    ax = result.plot()
    np.testing.assert_allclose(
        [line[0].get_ydata() for line in ax.containers], result.effects()["effect"].unstack()
    )
    assert inside.plot().get_xlabel() == "Relative effect"
    for arguments, message in (
        ({}, "Name the factor"),
        ({"term": "z"}, "not a factor"),
        ({"term": "a", "within": "a"}, "a different factor"),
    ):
        with pytest.raises(sr.SmoothRankError, match=message):
            result.pairwise(**arguments)


def test_labels_that_start_again_in_each_arm():
    data = visits().assign(id=lambda d: d["s"] - 5 * d["arm"])
    summary = text(sr.fit("y ~ arm * time | id", data).summary())
    assert "arm and time vary within each id" in summary and "'| arm:id'" in summary
    same(sr.fit("y ~ arm * time | arm:id", data), sr.fit("y ~ arm * time | s", data))


def test_repeats_and_incomplete_subjects():
    data = visits(1, 0.2)
    twice = pd.concat([data.assign(y=data["y"] + 1), data.assign(y=data["y"] - 1)])
    same(sr.fit("y ~ arm * time | s", twice, replicates="mean"), sr.fit("y ~ arm * time | s", data))
    whole = data.groupby("s").filter(lambda x: x["y"].notna().all())
    same(
        sr.fit("y ~ arm * time | s", data, missing="drop-blocks"),
        sr.fit("y ~ arm * time | s", whole),
    )
    animals = cells().assign(id=lambda d: range(len(d)))
    same(
        sr.fit("y ~ a * b | id", pd.concat([animals] * 2), replicates="median"),
        sr.fit("y ~ a * b", animals),
    )


@pytest.mark.parametrize("gap", [1.0, 9.0, 0.97])
def test_with_strong_effects_nothing_is_infinite(gap):
    a, b, noise = np.indices((2, 3, 10)).reshape(3, -1)
    result = sr.fit("y ~ a * b", {"y": gap * (3 * a + b) + noise / 4.5, "a": a, "b": b})
    assert any("do not overlap" in note for note in result.notes) == (gap == 9)
    assert (
        np.isfinite(result.anova).all(axis=None)
        and np.isfinite(result.pairwise("a:b").table["statistic"]).all()
    )


def test_a_collapsed_variance_is_noted():
    a, b, noise = np.indices((3, 2, 10)).reshape(3, -1)
    data = {"y": 8.5 * a + noise + b / 10, "a": a, "b": b}
    assert any("barely overlap" in note for note in sr.fit("y ~ a * b", data).notes)
    assert not any(
        "barely overlap" in note
        for note in sr.fit("y ~ a * b", data, hypothesis="distributions").notes
    )


SQUARE = pd.DataFrame(
    [(i * 7 % 11, (i + i // 4) % 4, i // 4, i % 4) for i in range(16)], columns=["y", "g", "r", "c"]
)
TRIAL = visits().assign(age=np.arange(44) / 7, years=np.arange(44) % 20, site=lambda d: d["s"] % 2)


@pytest.mark.parametrize(
    ("formula", "data", "options", "message"),
    [
        ("y ~ a * b", cells().query("a + b < 3"), {}, "a = 1, b = 2 is empty"),
        (
            "y ~ a * b",
            pd.concat([cells().query("a + b < 3"), cells()[-1:]]),
            {},
            "a = 1, b = 2 has one",
        ),
        ("y ~ r * c", SQUARE, {}, r"'y ~ r \| c'"),
        ("y ~ C(r, ordered) + c", SQUARE, {}, r"'y ~ r \| c'"),
        ("y ~ g + r + c", SQUARE, {}, r"'y ~ g \| r \+ c'"),
        ("y ~ arm + age", TRIAL, {}, r"covariate\(x\)"),
        ("y ~ arm + years", TRIAL, {}, r"covariate\(x\)"),
        ("y ~ arm * time + (1|s)", TRIAL, {}, r"'y ~ arm \* time \| s'"),
        ("y ~ arm * C(time, ordered) + (1 + time | s)", TRIAL, {}, r"\| s'"),
        ("y ~ time + (1|arm/s)", TRIAL, {}, r"\| arm:s'"),
        ("y ~ g + (1|r) + (1|c)", SQUARE, {}, r"\| r \+ c'"),
        ("y ~ arm + arm:time | s", TRIAL, {}, r"'y ~ arm \* time \| s'"),
        ("y ~ arm / time", TRIAL, {}, "crossed"),
        ("y ~ arm * time - 1", TRIAL, {}, "crossed"),
        ("y ~ arm * time | s + site", TRIAL, {}, "s:site"),
        ("y ~ arm * time | s | site", TRIAL, {}, "one bar"),
        ("spread(y) ~ arm * time", TRIAL, {}, "one treatment"),
        ("C(y) ~ arm * time", TRIAL, {}, "ordered response"),
        ("y ~ arm * time | site", TRIAL, {}, "replicates='mean'"),
        ("y ~ arm * time | s", TRIAL, {"replicates": "mean-rank"}, "over all"),
        ("y ~ arm | s + time", TRIAL, {}, "cannot be separated"),
        ("I(arm + time) ~ arm * time", TRIAL, {}, "inside any cell"),
        ("y ~ arm * time", TRIAL, {"method": "exact"}, "method does not apply"),
        ("y ~ arm * time", TRIAL, {"ties": "daniel"}, "ties does not apply"),
        ("y ~ arm * time", TRIAL, {"scores": [1, 2]}, "scores does not apply"),
        ("y ~ arm * time", TRIAL, {"hypothesis": "means"}, "'distributions'"),
        ("y ~ arm * time | s", TRIAL, {"hypothesis": "effects"}, "Leave it out"),
        ("y ~ arm", TRIAL, {"hypothesis": "effects"}, "several factors"),
    ],
)
def test_bad_input_is_named_and_each_formula_suggested_runs(formula, data, options, message):
    with pytest.raises(sr.SmoothRankError, match=message) as error:
        sr.fit(formula, data, **options)
    for suggested in re.findall(r"rite '([^']* ~ [^']*)'", str(error.value)):
        assert sr.fit(suggested, data).nobs == len(data)
