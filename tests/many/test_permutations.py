"""Exact and Monte Carlo p-values that many responses share."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank._many import headlines, permutations

from ..designs import FAMILIES, formula, random_design


def with_responses(design, m, seed=0, gaps=0.0):
    """Untied, rated and binary responses that rise a little with the treatment."""
    rng, n = np.random.default_rng(seed), len(design)
    y = rng.normal(size=(n, m)) + 0.4 * design["g"].to_numpy()[:, None]
    y[:, 1::3], y[:, 2::3] = np.rint(y[:, 1::3]), y[:, 2::3] > 0.5
    y[rng.random((n, m)) < gaps] = np.nan
    frame = pd.DataFrame(y, columns=[f"y{i}" for i in range(m)], index=design.index)
    return pd.concat([design[["g", "b"]], frame], axis=1)


def sides(family, ordered):
    return ". - b" * (family == "one-way") or ".", formula(family, ordered, response="")


def exact_pvalues(table, right, data, **options):
    fits = (sr.fit(f"{name} {right}", data, method="exact", **options) for name in table.index)
    return np.array([fit.pvalue for fit in fits])


@pytest.fixture
def fitted_alone(monkeypatch):
    """The responses that needed a fit of their own."""
    seen, alone = [], headlines._alone
    monkeypatch.setattr(headlines, "_alone", lambda *x: (seen.append(x[1]), alone(*x)))
    return seen


PLANS = [(False, "two-sided"), (True, "two-sided"), (True, "decreasing"), (True, "increasing")]


@pytest.mark.parametrize("route", ["enumeration", "one law"])
@pytest.mark.parametrize(("ordered", "alternative"), PLANS)
@pytest.mark.parametrize("family", FAMILIES)
def test_exact_rows_equal_exact_fits(
    family, ordered, alternative, route, monkeypatch, fitted_alone
):
    monkeypatch.setattr(permutations, "_ONE_FIT", 1e18 if route == "enumeration" else 0)
    data = with_responses(random_design(family, 7, small=True), 18, gaps=0.03)
    left, right = sides(family, ordered)
    table = sr.fit_many(left + right, data, method="exact", alternative=alternative).table
    table = table.dropna(subset="pvalue")
    assert len(table) > 12 and len(fitted_alone) < 9
    expected = exact_pvalues(table, right, data, alternative=alternative)
    np.testing.assert_allclose(table["pvalue"], expected, rtol=1e-9)
    np.testing.assert_allclose(table["log10_pvalue"], np.log10(expected), atol=1e-9)


def two_groups(m, n, y):
    frame = pd.DataFrame(y, columns=[f"y{i}" for i in range(y.shape[1])])
    return frame.assign(g=[0] * m + [1] * n)


def test_tied_responses_equal_scipy(fitted_alone):
    y = np.random.default_rng(0).integers(0, 5, (12, 120))
    found = sr.fit_many(
        ". ~ C(g, ordered)", two_groups(5, 7, y), method="exact", alternative="less"
    )
    expected = stats.mannwhitneyu(
        y[5:], y[:5], alternative="less", method=stats.PermutationMethod()
    )
    np.testing.assert_allclose(found.table["pvalue"], expected.pvalue)
    assert not fitted_alone


def test_untied_responses_of_a_larger_study_share_one_distribution(monkeypatch, fitted_alone):
    laws, one_law = [], permutations._from_one_law
    monkeypatch.setattr(permutations, "_from_one_law", lambda *x: (laws.append(1), one_law(*x))[1])
    y = np.random.default_rng(0).normal(size=(43, 300)) + np.linspace(0, 3, 300) * (
        np.arange(43)[:, None] < 18
    )
    found = sr.fit_many(". ~ g", two_groups(18, 25, y), method="exact").table["pvalue"]
    np.testing.assert_allclose(found, stats.mannwhitneyu(y[:18], y[18:], method="exact").pvalue)
    assert len(laws) == 1 and not fitted_alone


def test_a_study_beyond_exact_reach_is_still_an_error():
    y = np.random.default_rng(0).normal(size=(400, 3))
    data = pd.DataFrame(y, columns=list("xyz")).assign(g=np.arange(400) % 8)
    with pytest.raises(sr.LimitError, match="montecarlo"):
        sr.fit_many(". ~ g", data, method="exact")


@pytest.mark.parametrize(("ordered", "alternative"), PLANS)
@pytest.mark.parametrize("family", FAMILIES)
def test_shared_resamples_are_near_the_exact_values(family, ordered, alternative, fitted_alone):
    data, n = with_responses(random_design(family, 7, small=True), 30), 20_000
    left, right = sides(family, ordered)
    options = {"method": "montecarlo", "n_resamples": n, "rng": 1, "alternative": alternative}
    table = sr.fit_many(left + right, data, **options).table.dropna(subset="pvalue")
    exact = exact_pvalues(table, right, data, alternative=alternative)
    assert len(fitted_alone) < 9
    assert (
        abs(table["pvalue"] - exact) <= 4.5 * np.sqrt(exact * (1 - exact + 1e-9) / n) + 2 / n
    ).all()
    hits = table["pvalue"] * (n + 1)
    np.testing.assert_allclose(hits, np.rint(hits), atol=1e-6)


DESIGN = pd.DataFrame({"g": np.arange(23) % 2, "b": 0})
SAMPLED = {"method": "montecarlo", "n_resamples": 999, "rng": 4}


def test_responses_with_the_same_gaps_share_resamples_and_others_are_fitted_alone(fitted_alone):
    data = with_responses(DESIGN, 46).drop(columns="b")
    data.iloc[0, 1:12], data.iloc[2, 12:23], data.iloc[1, 23:25] = np.nan, np.nan, np.nan
    table = sr.fit_many(". ~ g", data, **SAMPLED | {"n_resamples": 20_000}).table
    assert fitted_alone == [22, 23]
    np.testing.assert_allclose(table["pvalue"], exact_pvalues(table, "~ g", data), atol=0.015)


def test_a_few_responses_have_exactly_the_resamples_of_a_fit():
    data = with_responses(DESIGN, permutations.LEAST_SHARING - 1).drop(columns="b")
    for name, pvalue in sr.fit_many(". ~ g", data, **SAMPLED).table["pvalue"].items():
        assert pvalue == sr.fit(f"{name} ~ g", data, **SAMPLED).pvalue


def test_long_tied_responses_are_resampled_as_tables(fitted_alone):
    y = np.random.default_rng(0).integers(0, 2, (6000, 20))
    sr.fit_many(". ~ g", two_groups(3000, 3000, y), **SAMPLED | {"n_resamples": 9999})
    assert len(fitted_alone) == 20


@pytest.mark.parametrize("right", ["g", "C(g, ordered)"])
def test_a_response_s_own_result_has_the_p_value_of_the_table(right):
    many = sr.fit_many(f". - b ~ {right}", with_responses(DESIGN, 30), **SAMPLED)
    for name in "y0", "y1", "y29":
        pvalue, own = many.table.loc[name, "pvalue"], many[name]
        assert own.pvalue == own.components.loc["location", "pvalue"] == pvalue
        assert own.components.loc["location", "method"] == "montecarlo"
    np.testing.assert_array_equal(
        many.components.xs("location", level="component")["pvalue"], many.table["pvalue"]
    )


def test_a_seed_repeats_it_with_any_workers_and_any_order_of_rows():
    data = with_responses(random_design("complete", 3), 40)
    options = SAMPLED | {"n_resamples": 30_000}
    first = sr.fit_many(". ~ g | b", data, **options).table["pvalue"]
    again = sr.fit_many(". ~ g | b", data.iloc[::-1], workers=3, **options).table["pvalue"]
    other = sr.fit_many(". ~ g | b", data, **options | {"rng": 5}).table["pvalue"]
    assert first.equals(again) and not first.equals(other)


@pytest.mark.parametrize("method", ["exact", "montecarlo"])
def test_the_bar_reaches_its_end_and_no_note_doubts_the_p_values(method):
    data = with_responses(DESIGN[:8], 25).assign(flat=1.0, gap=[np.nan, *range(7)])
    many = sr.fit_many(". - b ~ g", data, method=method, adjust="none", rng=0)
    assert "small-sample" not in {note.code for note in many.notes}
    fit, ticks = many._fit, []
    part = fit.parts[0]
    headlines.headlines(part.responses, part.shared, fit.settings, fit.size_name, ticks.append)
    assert sum(ticks) == pytest.approx(27)
