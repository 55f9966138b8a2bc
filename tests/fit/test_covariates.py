"""A baseline, against plain formulas and enumeration."""

import itertools
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from scipy import special, stats

import smoothrank as sr

from ..designs import assert_same_numbers, notes_of, panel, seeds, words
from ..oracle.test_trials_against_r import BASELINE as DATA

FORMULA = "post ~ arm + covariate(base)"


def residuals(data, names, by):
    blocks = data.groupby(by)[["post", *names]]
    ranks = blocks.rank().div(data.groupby(by)["post"].transform("size") + 1, axis=0) - 0.5
    return (
        ranks["post"] - ranks[names] @ np.linalg.lstsq(ranks[names], ranks["post"], rcond=None)[0]
    )


@pytest.mark.parametrize("bar", ["", " | site"])
def test_pairs_are_those_of_the_residuals(bar):
    left = DATA.assign(post=residuals(DATA, ["base", "age"], "site" if bar else [0] * len(DATA)))
    found = sr.fit(f"post ~ arm + covariate(base, age){bar}", DATA)
    expected = sr.fit(f"post ~ arm{bar}", left, scores="values")
    for test in "z", "nemenyi", *([] if bar else ["conover"]):
        pd.testing.assert_frame_equal(*(x.pairwise(test=test).table for x in (found, expected)))
    if not bar:
        assert found.effect_size.to_dict() == {
            "epsilon_squared": pytest.approx(found.statistic / 44)
        }


def test_the_exact_pvalue_is_that_of_every_arrangement():
    data = DATA[DATA["arm"] != "c"][:11]
    left, first = residuals(data, ["base"], [0] * 11).to_numpy(), data["arm"] == "a"
    sums = np.array([sum(x) for x in itertools.combinations(left, first.sum())])
    expected = np.mean(np.abs(sums) >= abs(left[first].sum()) - 1e-12)
    assert sr.fit(FORMULA, data, method="exact").pvalue == pytest.approx(expected)


def koch(data, names, by, alpha):
    thetas, covariances, weights = [], [], []
    for _, part in data.groupby(by):
        a, b = (part.loc[part["arm"] == x, ["post", *names]].to_numpy() for x in "ba")
        wins = (np.sign(a[:, None] - b) + 1) / 2
        thetas.append(wins.mean(axis=(0, 1)))
        covariances.append(np.cov(wins.mean(1).T) / len(a) + np.cov(wins.mean(0).T) / len(b))
        weights.append(len(a) * len(b) / (len(a) + len(b)))
    w = np.array(weights) / sum(weights)
    theta, v = w @ thetas, np.tensordot(w**2, covariances, 1)
    slopes, c = np.linalg.solve(v[1:, 1:], v[1:, 0]), len(names)
    d, estimate = (data["arm"] != "c").sum() - 2 * len(w), theta[0] - slopes @ (theta[1:] - 0.5)
    se = np.sqrt((v[0, 0] - slopes @ v[1:, 0]) * d / (d - c)) / estimate / (1 - estimate)
    return special.expit(
        special.logit(estimate) + se * stats.t.ppf([0.5, alpha / 2, 1 - alpha / 2], d - c)
    )


@pytest.mark.parametrize("names", [["base"], ["base", "age"]])
@pytest.mark.parametrize("bar", ["", " | half"])
def test_the_adjusted_superiority(names, bar):
    data = DATA.assign(half=DATA.index > 17)
    result = sr.fit(f"post ~ arm + covariate({', '.join(names)}){bar}", data)
    found = result.estimates(alpha=0.2).iloc[0]
    expected = koch(data, names, "half" if bar else [0] * len(data), 0.2)
    np.testing.assert_allclose(found[["estimate", "lower", "upper"]].astype(float), expected)
    at_the_limit = result.equivalence((found["lower"], np.inf), "superiority", pairs=[("b", "a")])
    assert at_the_limit["pvalue"].item() == pytest.approx(0.1)


def test_unadjusted_is_of_the_same_rows():
    data = DATA.assign(base=DATA["base"].mask(DATA.index < 4))
    options = {"alternative": "greater", "method": "montecarlo", "n_resamples": 499, "rng": 3}
    result = sr.fit(
        "-post ~ C(arm, ordered, scores=[0, 1, 4]) + covariate(base) | site", data, **options
    )
    plain = sr.fit("-post ~ C(arm, ordered, scores=[0, 1, 4]) | site", data[4:], **options)
    assert_same_numbers(result.unadjusted, plain)
    assert_same_numbers(sr.fit(result.unadjusted.to_dict()["formula"], data[4:], **options), plain)
    assert (
        result.design.n_dropped == 4
        and "4 rows with a missing value in 'base'" in notes_of(result)["dropped-rows"]
    )
    assert plain.unadjusted is None and "adjusted for base" in words(result).lower()
    for name in "groups", "blocks":
        pd.testing.assert_frame_equal(getattr(result, name), getattr(plain, name))
    pd.testing.assert_frame_equal(result.table, plain.table)
    assert pickle.loads(pickle.dumps(result)).unadjusted.pvalue == plain.pvalue


@given(seeds)
def test_only_the_orders_count_and_weights_are_rows(seed):
    rng = np.random.default_rng(seed)
    data = DATA.assign(
        w=rng.integers(0, 4, len(DATA)), post=DATA["post"] + seed % 2 * rng.random(len(DATA))
    )
    rows = data.loc[data.index.repeat(data["w"])].sample(frac=1, random_state=0)
    rows["base"] = pd.Categorical(rows["base"].map("b{}".format), ordered=True)
    expected = sr.fit("exp(post) ~ arm + covariate(base) + covariate(-age) | site", rows)
    found = sr.fit(
        "post ~ arm + covariate(base) + covariate(age) | site",
        pl.from_pandas(data).lazy(),
        freq_weights="w",
    )
    assert_same_numbers(found, expected)
    pd.testing.assert_frame_equal(found.estimates(), expected.estimates(), check_dtype=False)


@pytest.mark.parametrize("name", ["post", "base"])
def test_an_untied_column(name):
    data = DATA.assign(**{name: DATA[name] + np.linspace(0, 0.5, len(DATA))})
    left = data.assign(post=residuals(data, ["base"], [0] * len(data)))
    assert sr.fit(FORMULA, data).statistic == pytest.approx(
        sr.fit("post ~ arm", left, scores="values").statistic
    )


def test_many_responses():
    many = sr.fit_many(". - site ~ arm + covariate(base)", DATA.assign(site=1))
    assert list(many.table.index) == ["age", "post"]
    assert many.table.loc["post", "pvalue"] == sr.fit(FORMULA, DATA).pvalue
    assert many.profile().shape == (2, 3)
    with pytest.raises(sr.SmoothRankError, match="covariates"):
        sr.fit_many("post + age ~ arm + covariate(base)", DATA, adjust="maxt")


@pytest.mark.parametrize("t", [2, 3])
def test_in_complete_blocks_everything_is_shown(t, tmp_path):
    data = panel(t=t).assign(x=lambda x: x["y"] + np.arange(len(x)) * 7 % 5)
    result = sr.fit("y ~ C(g, ordered) + covariate(x) | b", data)
    row = result.estimates().iloc[0]
    assert row["lower"] < row["estimate"] < row["upper"] and result.page is None
    page = result.report(tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Quade (1967)" in page or "Quade 1967" in page


@pytest.mark.parametrize(
    "call",
    [
        *(
            lambda x, test=test: x.pairwise(test=test)
            for test in ("wilcoxon", "sign", "dscf", "brunner-munzel")
        ),
        lambda x: x.estimates("shift"),
        lambda x: x.estimates("odds-ratio"),
        lambda x: x.equivalence(1),
        lambda x: x.jonckheere(),
        lambda x: x.mack_wolfe("b"),
        lambda x: x.relative_effects(),
        lambda x: x.power(n=10),
    ],
)
def test_what_cannot_be_adjusted_raises(call):
    with pytest.raises(sr.SmoothRankError, match=r"cannot be adjusted.*res\.unadjusted"):
        call(sr.fit("post ~ C(arm, ordered) + covariate(base)", DATA))


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("post ~ arm + covariate(one)", {}, "'one' is constant. Leave"),
        ("post ~ arm + covariate(number) | site", {}, "constant inside every block"),
        ("post ~ arm + covariate(base) + covariate(log(base))", {}, "collinear with base"),
        ("post ~ arm + covariate(log(post))", {}, "are completely determined by"),
        ("post ~ arm + covariate(sex)", {}, r"'\| sex'"),
        ("post ~ arm + covariate(C(base))", {}, r"'\| base'"),
        ("post ~ arm + covariate(post)", {}, "two roles"),
        ("post ~ arm * covariate(base)", {}, "added to a treatment"),
        ("post ~ covariate(base)", {}, "added to a treatment"),
        ("post ~ 1 + covariate(base)", {}, "added to a treatment"),
        ("post ~ arm + covariate()", {}, "write covariate"),
        ("post ~ arm * sex + covariate(base)", {}, "a:b"),
        ("post ~ arm + sex + covariate(base)", {}, "a:b"),
        ("spread(post) ~ arm + covariate(base)", {}, "cannot be adjusted"),
        ("C(post) ~ arm + covariate(base)", {}, "ordered response"),
        ("post ~ arm * real", {}, r"covariate\(x\)"),
        (FORMULA, {"scores": "normal"}, "Leave scores out"),
        (FORMULA, {"order": 2}, "only the location row"),
        (FORMULA + " | site", {"replicates": "mean"}, "average the response"),
    ],
)
def test_mistakes(formula, options, message):
    data = DATA.assign(
        one=1,
        number=DATA["site"].astype(int),
        sex=np.resize(["f", "m"], 45),
        real=np.linspace(0, 1, 45),
    )
    with pytest.raises(sr.SmoothRankError, match=message):
        sr.fit(formula, data, **options)


def test_a_covariate_that_does_not_overlap_gives_no_superiority():
    data = DATA.query("arm != 'c'").assign(base=lambda x: x["base"] + 10 * (x["arm"] == "b"))
    result = sr.fit(FORMULA, data)
    assert "Effect" not in words(result) and "baseline-imbalance" in notes_of(result)
    with pytest.raises(sr.DataError, match="do not overlap"):
        result.estimates()


def test_the_limit_on_covariates():
    names = [f"x{i}" for i in range(8000)]
    values = np.random.default_rng(0).normal(size=(300, 102))
    data = pd.DataFrame(values, columns=["y", *names[:101]]).assign(g=np.arange(300) % 2)
    result = sr.fit(f"y ~ g + covariate({', '.join(names[:100])})", data)
    assert 0 < result.estimates().estimate.item() < 1
    for fit in sr.fit, sr.fit_many:
        for count in 101, 8000:
            with pytest.raises(sr.LimitError, match=f"{count:,} covariates; the limit is 100"):
                fit(f"y ~ g + covariate({', '.join(names[1:count])}) + covariate(x0)", data)
    with pytest.raises(sr.DataError, match="29 covariates, and the observations have only 29"):
        sr.fit(f"y ~ g + covariate({', '.join(names[:29])})", data[:30])
