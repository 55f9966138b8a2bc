"""Each number of a fit with several factors, against a plain formula on unbalanced, tied data."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from scipy.special import expit, logit
from statsmodels.formula.api import ols
from statsmodels.stats.multitest import multipletests

import smoothrank as sr

from ..designs import findings_of, notes_of, words
from . import plain
from .test_factorial import cells, visits

DATA = cells(3, least=6).assign(y=lambda d: d["y"] % 7 + 2 * d["b"] * d["a"])
EFFECTS, FOUND = plain.independent([x.to_numpy() for _, x in DATA.groupby(["a", "b"])["y"]])
SIZES = DATA.groupby(["a", "b"]).size().to_numpy()
OF_B = np.tile(np.eye(3), 2) / 2


def squares():
    r, c = np.divmod(np.arange(32), 4)
    g = (r + c) % 4
    y = np.random.default_rng(1).integers(0, 6, 32) + 2 * g + r
    return pd.DataFrame({"y": y, "g": g, "r": r, "c": c, "w": 1 + (r * c) % 3})[3:]


@pytest.mark.parametrize("alpha", [0.05, 0.3])
def test_an_effects_interval_is_on_the_logit_scale(alpha):
    table = sr.fit("y ~ a * b", DATA).effects("b", alpha=alpha)
    p, se = OF_B @ EFFECTS, np.sqrt(np.diag(OF_B @ FOUND["effects"][0] @ OF_B.T))
    reach = stats.norm.isf(alpha / 2) * se / (p * (1 - p))
    expected = [DATA.groupby("b").size(), p, se, expit(logit(p) - reach), expit(logit(p) + reach)]
    np.testing.assert_allclose(table.T, expected)


@pytest.mark.parametrize("hypothesis", ["effects", "distributions"])
@pytest.mark.parametrize(("side", "tail"), [("two-sided", 0), ("greater", 1), ("less", 2)])
def test_pairs_are_t_tests_with_every_option(side, tail, hypothesis):
    result = sr.fit("y ~ a * b", DATA, hypothesis=hypothesis)
    asked = {"adjust": "BH", "alternative": side, "alpha": 0.4}
    table = result.pairwise("b", pairs=[(2, 0), (0, 1)], **asked).table
    contrasts = OF_B[[2, 0]] - OF_B[[0, 1]]
    se = np.sqrt(np.diag(contrasts @ FOUND[hypothesis][0] @ contrasts.T))
    df = [plain.satterthwaite(c**2 * np.diag(FOUND["distributions"][0]), SIZES) for c in contrasts]
    t = contrasts @ EFFECTS / se
    p = [2 * stats.t.sf(abs(t), df), stats.t.sf(t, df), stats.t.cdf(t, df)][tail]
    reject, adjusted = multipletests(p, 0.4, "fdr_bh")[:2]
    np.testing.assert_allclose(table.iloc[:, 2:7].T, [contrasts @ EFFECTS, se, t, p, adjusted])
    assert table["reject"].tolist() == reject.tolist()


def test_the_level_the_control_and_the_best_end_of_pairs():
    result = sr.fit("y ~ a * b", DATA)
    least = result.pairwise("b").table["pvalue_adjusted"].min()
    rejected = [result.pairwise("b", alpha=least * x).table["reject"].sum() for x in (0.99, 1.01)]
    assert rejected == [0, 1]
    assert result.pairwise("b", alpha=0.9, adjust="none").letters.tolist() == ["c", "b", "a"]
    assert result.pairwise("b", alpha=0.9, adjust="none", best="low").letters.tolist() == list(
        "abc"
    )
    for within, rows in (None, [[0, 1], [2, 1]]), ("a", [[0, 1], [2, 1]] * 2):
        against = result.pairwise("b", within=within, control=1)
        assert against.table[["a", "b"]].to_numpy().tolist() == rows
        assert against.letters is None and against.critical_difference is None
        bold = [x.get_text() for x in against.plot().texts if x.get_weight() == "bold"]
        assert bold == ([] if within else ["1"])


def test_pairs_that_do_not_overlap_take_a_variance_that_is_not_zero():
    data = pd.DataFrame(itertools.product([0, 1], [0, 1], range(4)), columns=["a", "b", "e"])[1:]
    data["y"] = 20 * data["a"] + 10 * data["b"] + data["e"] * data["a"]
    _, found = plain.independent([x.to_numpy() for _, x in data.groupby(["a", "b"])["y"]])
    v, n = np.diag(found["distributions"][0]), np.array([3, 4, 4, 4])
    se = sr.fit("y ~ a * b", data).pairwise("b", within="a").table["se"]
    np.testing.assert_allclose(se**2, [np.mean(v * n) * (1 / 3 + 1 / 4), v[2] + v[3]])


@pytest.mark.parametrize("scores", [[1, 2, 3], [0, 1, 10]])
@pytest.mark.parametrize("sign", ["", "-"])
def test_trends_follow_the_scores_and_the_sign(scores, sign):
    result = sr.fit(f"{sign}y ~ a * C(b, ordered, scores={scores})", DATA)
    q, r = np.linalg.qr(np.vander(scores, increasing=True))
    covariance, df = FOUND["effects"]
    for trend, contrast in zip(
        ["linear", "quadratic"], (q * np.sign(np.diag(r))).T[1:], strict=True
    ):
        for term, over in (("b", [1, 1]), ("a:b", [1, -1])):
            c = np.kron(over, contrast)
            z = (-1 if sign else 1) * c @ EFFECTS / np.sqrt(c @ covariance @ c)
            expected = [z if term == "b" else np.nan, z * z, 1, df, stats.f.sf(z * z, 1, df)]
            np.testing.assert_allclose(result.trends.loc[(term, trend)], expected)


def test_each_of_two_ordered_factors_has_its_trends():
    result = sr.fit("y ~ C(a, ordered) * C(b, ordered)", DATA)
    assert result.trends.index.tolist() == [
        ("a", "linear"), ("b:a", "linear"),
        ("b", "linear"), ("b", "quadratic"), ("a:b", "linear"), ("a:b", "quadratic"),
    ]  # fmt: skip
    assert result.trends.loc[("a:b", "linear"), "pvalue"] < 0.05
    assert "trend-differs" not in findings_of(result)
    three = sr.fit("y ~ a * C(b, ordered) * c", cells(0, (2, 3, 2)))
    assert set(three.trends.index.get_level_values("term")) == {"b", "a:b", "b:c"}


@pytest.mark.parametrize("weights", [None, "w"])
def test_row_column_effects_are_the_adjusted_means_of_the_ranks(weights):
    data = squares()
    rows = data.loc[data.index.repeat(data["w"] if weights else 1)]
    model = ols("y ~ C(g) + C(r) + C(c)", rows.assign(y=(rows["y"].rank() - 0.5) / len(rows))).fit()
    own, n = [f"C(g)[T.{i}]" for i in (1, 2, 3)], rows.groupby("g").size()
    effects = np.append(0, model.params[own])
    result = sr.fit("y ~ C(g, ordered) | r + c", data, freq_weights=weights)
    table = result.effects()
    np.testing.assert_allclose(table["effect"], 0.5 + effects - np.average(effects, weights=n))
    centre = (np.eye(4) - 1 / 4)[:, 1:]
    np.testing.assert_allclose(
        table["se"] ** 2, np.diag(centre @ model.cov_params().loc[own, own].values @ centre.T)
    )
    assert table["n"].tolist() == n.tolist()
    pairs = result.pairwise(control=0).table
    np.testing.assert_allclose(
        pairs[["difference", "se", "pvalue"]].T,
        [model.params[own], model.bse[own], model.pvalues[own]],
    )
    trend = model.t_test(f"-1 * {own[0]} + {own[1]} + 3 * {own[2]}")
    assert result.trends["z"].iloc[0] == pytest.approx(trend.tvalue.item())
    assert result.anova.iloc[0].tolist()[:3] == pytest.approx(
        [model.f_test(own).fvalue, 3, model.df_resid]
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.assign(g=d["c"]), "cannot be separated"),
        (lambda d: d.assign(y=d["g"]), "no error variance is left"),
    ],
)
def test_a_row_column_design_with_no_test(change, message):
    with pytest.raises(sr.DataError, match=message):
        sr.fit("y ~ g | r + c", change(squares()))


def test_pairs_of_repeated_measures():
    data = visits(2, 0.2)
    p, parts = plain.repeated([x["y"].to_numpy().reshape(-1, 4) for _, x in data.groupby("arm")])
    c = np.tile([-1, 0, 0, 1], 2) / 2
    each = np.array([c[:4] @ part @ c[:4] for part in parts])
    t = c @ p / np.sqrt(c @ linalg.block_diag(*parts) @ c)
    row = sr.fit("y ~ arm * time | s", data).pairwise("time", pairs=[(3, 0)]).table.iloc[0]
    df = plain.satterthwaite(each, np.array([5, 6]))
    assert [row["statistic"], row["pvalue"]] == pytest.approx([t, 2 * stats.t.sf(abs(t), df)])


@pytest.mark.parametrize(
    ("means", "code", "said"),
    [
        ([0, 4, 8], "trend", "a rising trend over the levels of b, from 0 to 2, on average over a"),
        ([8, 4, 0], "trend", "a falling trend"),
        ([6, 0, 6], "curve", "curves upward"),
        ([0, 6, 0], "curve", "curves downward"),
        ([0, 9, 4], "extremes", "highest for b 1 and lowest for b 0"),
        ([0, 9, 4], "main-effect", "differs among the three levels of b, on average over a"),
        ([0, 9, 4], "not-significant", "the interaction of a and b (p = "),
    ],
)
def test_findings_have_the_right_direction(means, code, said):
    data = cells(3, least=12).assign(
        y=lambda d: d.groupby(["a", "b"]).cumcount() % 6 + np.array(means)[d["b"]]
    )
    assert said in findings_of(sr.fit("y ~ a * C(b, ordered)", data))[code]


def test_the_summary_and_the_methods_say_how_it_was_fitted(tmp_path):
    twice = pd.concat([visits(), visits(1)])
    result = sr.fit("y ~ arm * time | s", twice, replicates="median")
    assert (
        "counted as one observation, their median" in result.report(tmp_path / "r.html").read_text()
    )
    assert "time varies within each s, and that arm varies between them" in words(result)
    assert "Null: equal distributions" in words(
        sr.fit("y ~ a * b", DATA, hypothesis="distributions")
    )
    with pytest.raises(AttributeError, match="See anova"):
        result.pvalue  # noqa: B018
    with pytest.raises(AttributeError, match=r"'colour'\.$"):
        result.colour  # noqa: B018


@pytest.mark.parametrize("step", [0.36, 0.6])
def test_an_interaction_that_is_not_significant_has_no_note(step):
    a, b, error = (x.ravel() for x in np.meshgrid([0, 1], [0, 1], np.linspace(-1, 1, 20)))
    result = sr.fit("y ~ a * b", {"y": step * (a + b) + error, "a": a, "b": b})
    assert list(result.anova["pvalue"] <= 0.05) == [True, True, False]
    assert "rank-interaction" not in notes_of(result)
