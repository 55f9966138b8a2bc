"""In every design, each registered score must be refused or must agree with plain enumeration.

Two scores that are not in the package are tested too. They are skewed, unlike the package's own
scores. They also show that a new score needs nothing more than one `Scoring`.
"""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank._engine import batch
from smoothrank._engine.ranks import midranks
from smoothrank._fit import scorings
from smoothrank._fit.scorings import SCORINGS, Designs, Scoring
from smoothrank._many.power import pilot
from smoothrank._many.shared import batch_scores

from .. import brute_force
from ..designs import FAMILIES, blocks_frame, formula, groups, panel, random_design, rated
from ..scorings import EVERY_SCORE
from ..sentences import plain
from ..sentences.texts import report

CUBED = Scoring(
    "cubed",
    used="the cubes of the ranks",
    suits=scorings.TREATMENTS,
    test="cubed ranks",
    of_ranks=lambda rank, k: (rank / (k + 1)) ** 3,
)
POOLED = Scoring(
    "pooled",
    used="the squares of the ranks over all observations",
    suits=Designs(("groups", "blocks", "spread"), "needs groups or blocks."),
    test="pooled squares",
    of_categories=lambda counts: midranks(counts) ** 2,
)
every_score = pytest.mark.parametrize("name", [*EVERY_SCORE, "cubed", "pooled"])


@pytest.fixture(autouse=True)
def newcomers(monkeypatch):
    for scoring in CUBED, POOLED:
        monkeypatch.setitem(SCORINGS, scoring.name, scoring)


def small_designs(family):
    """Tied data, and the same with the ties broken."""
    for seed in range(3):
        data = random_design(family, seed, small=True)
        yield data
        yield data.assign(y=np.random.default_rng(seed).permutation(len(data)) ** 2)


def fit_or_refusal(name, kind, fit):
    """Return the fit. If the scores do not suit the design, check the error and return None."""
    if kind in SCORINGS[name].suits.kinds:
        return fit()
    with pytest.raises(sr.SmoothRankError, match=name):
        fit()
    return None


def scores_of(name, data, result):
    """Return each row's score. If the tests have no formula for it, take it from the fit."""
    y, b = data["y"].to_numpy(float), data["b"].to_numpy()
    if SCORINGS[name].of_runs and name not in plain.ACROSS_BLOCKS:
        run = np.unique(np.c_[b, y], axis=0, return_inverse=True)[1].ravel()
        return SCORINGS[name].of_runs(result._analysis.study, "drop")[run]
    return plain.observation_scores(y, b, name)


def enumerated(scores, data):
    """Compute the location statistic and its exact p-value by listing all the arrangements."""
    dealt = np.vstack([data["g"], brute_force.arrangements(data)])
    sums = np.stack([(dealt == level) @ scores for level in np.unique(dealt)], axis=1, dtype=float)
    sums -= sums[1:].mean(axis=0)
    inverse = np.linalg.pinv(np.cov(sums[1:].T, bias=True), rcond=1e-10, hermitian=True)
    values = np.einsum("ni,ij,nj->n", sums, inverse, sums)
    return values[0], np.mean(values[1:] >= values[0] - 1e-7)


def assert_location(result, scores, data):
    row = result.components.loc["location"]
    assert [row["statistic"], row["pvalue"]] == pytest.approx(enumerated(scores, data), abs=1e-8)


def takes(name, data):
    """Whether the score suits the data. Signed ranks need two treatments, each once in a block."""
    return name != "signed-ranks" or (
        data.g.nunique() == 2 and not data.duplicated(["b", "g"]).any()
    )


@every_score
@pytest.mark.parametrize("family", [*FAMILIES, "long pairs"])
def test_groups_and_blocks(name, family):
    if family == "long pairs":
        designs = [blocks_frame([[1, 4], [2, 2], [5, 3], [0, 7], [3, 5], [2, 6], [1, 2]])]
    else:
        designs = small_designs(family)
    kind = "groups" if family == "one-way" else "blocks"
    for data in designs:

        def fit(data=data):
            return sr.fit(formula(family, ordered=False), data, scores=name, method="exact")

        if kind == "blocks" and not takes(name, data):
            with pytest.raises(sr.SmoothRankError):
                fit()
        elif result := fit_or_refusal(name, kind, fit):
            assert_location(result, scores_of(name, data, result), data)


@every_score
def test_a_pair_of_numbers(name):
    pairs = pd.DataFrame({"before": [1, 2, 5, 0, 3, 2, 1.5], "after": [4, 2, 3, 7, 5, 6, 2]})
    result = fit_or_refusal(
        name,
        "pair of numbers",
        lambda: sr.fit("Pair(after, before) ~ 1", pairs, scores=name, method="exact"),
    )
    if result:
        data = blocks_frame(pairs.to_numpy())
        assert_location(result, scores_of(name, data, result), data)


@every_score
def test_spread(name):
    data = groups([1, 4, 9, 4], [3, 5, 4], [0, 12, 7]).assign(b=0)
    result = fit_or_refusal(
        name, "spread", lambda: sr.fit("spread(y) ~ g", data, scores=name, method="exact")
    )
    if result:
        data["y"] = (data["y"] - data.groupby("g")["y"].transform("median")).abs()
        assert_location(result, scores_of(name, data, result), data)


@every_score
def test_a_table_of_rank_counts(name):
    data = blocks_frame([[1, 2, 3], [1, 3, 2], [2, 1, 3], [1, 2, 3]])
    model = sr.SmoothRank.from_table(pd.crosstab(data["g"], data["y"]).to_numpy(), blocks=True)
    if result := fit_or_refusal(
        name, "rank counts", lambda: model.fit(scores=name, method="exact")
    ):
        assert_location(result, scores_of(name, data, result), data)


@every_score
def test_one_sample(name):
    y = np.array([1, 2, 2, 5, 5, 5, 5])
    result = fit_or_refusal(
        name, "one sample", lambda: sr.fit("y ~ 1", {"y": y}, scores=name, method="exact")
    )
    if result:
        scores = np.unique(plain.observation_scores(y, 0 * y, name))
        z = (scores - scores.mean()) / scores.std() / np.sqrt(len(y))
        every = np.array(list(itertools.product(z, repeat=len(y)))).sum(axis=1) ** 2
        observed = (z @ [1, 2, 4]) ** 2
        row = result.components.loc["location"]
        expected = [observed, np.mean(every >= observed - 1e-9)]
        assert [row["statistic"], row["pvalue"]] == pytest.approx(expected)


@every_score
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("ties", ["daniel", "statxact"])
def test_a_variant_takes_the_variance_of_the_untied_scores(name, family, ties):
    data = random_design(family, 1)
    data["y"] = data["y"].mask((data["b"] == 0) & (family != "one-way"), 1) % 4
    if not SCORINGS[name].on_ranks:
        with pytest.raises(sr.SmoothRankError):
            sr.fit(formula(family, ordered=False), data, scores=name, ties=ties)
        return
    data["score"] = plain.observation_scores(data["y"], data["b"], name)
    t = data["g"].max() + 1
    sums, covariance = np.zeros(t), np.zeros((t, t))
    for _, block in data.groupby("b"):
        k, held = len(block), np.bincount(block["g"], minlength=t)
        sums += np.bincount(block["g"], block["score"] - block["score"].mean(), t)
        if k > 1 and (ties == "daniel" or block["y"].nunique() > 1):
            untied = plain.observation_scores(np.arange(k), np.zeros(k), name)
            covariance += untied.var(ddof=1) * (np.diag(held) - np.outer(held, held) / k)
    result = sr.fit(formula(family, ordered=False), data, scores=name, ties=ties)
    assert result.statistic == pytest.approx(sums @ np.linalg.pinv(covariance, 1e-10) @ sums)


@pytest.mark.parametrize("name", ["normal", "cubed"])
def test_the_untied_variance_of_a_huge_block(name):
    k = 3_000_001
    share = np.arange(1, k + 1) / (k + 1)
    scores = stats.norm.ppf(share) if name == "normal" else share**3
    (variance,) = SCORINGS[name].untied_variance(np.array([k]))
    assert variance == pytest.approx(scores.var(ddof=1), rel=1e-10)


@every_score
@pytest.mark.parametrize("family", [*FAMILIES, "long pairs"])
@pytest.mark.parametrize("method", ["asymptotic", "exact"])
def test_many_responses_equal_their_own_fits(name, family, method):
    rng = np.random.default_rng(2)
    data = panel(t=2, b=7) if family == "long pairs" else random_design(family, 2, small=True)
    if ("groups" if family == "one-way" else "blocks") not in SCORINGS[name].suits.kinds:
        return
    n, right = len(data), formula(family, response="")
    gaps = np.where(np.arange(n) == 1, np.nan, rng.integers(0, 4, n))
    data = data.assign(untied=rng.normal(size=n), gaps=gaps, flat=7.0, yes=np.arange(n) % 3 == 0)
    if not takes(name, data):
        return
    options = {"scores": name, "method": method}
    table = sr.fit_many(f"y + untied + gaps + flat + yes {right}", data, **options).table
    assert np.isnan(table.loc["flat", "pvalue"]) and table["pvalue"].count() >= 2
    for response, row in table.dropna(subset="pvalue").iterrows():
        alone = sr.fit(f"{response} {right}", data, **options)
        assert row["test"] == alone.test
        assert [row["statistic"], row["pvalue"]] == pytest.approx(
            [alone.statistic, alone.pvalue], abs=1e-7
        )


@every_score
def test_the_step_down_of_one_response_is_its_permutation_test(name):
    data = panel(t=3, b=6)
    options = {"scores": name, "adjust": "maxt", "n_resamples": 20_000, "rng": 0}
    if name not in batch_scores():
        with pytest.raises(sr.SmoothRankError):
            sr.fit_many("y ~ g | b", data, **options)
        return
    exact = enumerated(plain.observation_scores(data["y"].to_numpy(), data["b"], name), data)[1]
    adjusted = sr.fit_many("y ~ g | b", data, **options).table["pvalue_adjusted"].item()
    assert adjusted == pytest.approx(exact, abs=4 * np.sqrt(exact / 20_000))


@every_score
def test_power_simulates_the_same_test_or_is_refused(name):
    data, scoring = panel(t=2 if name == "signed-ranks" else 4), SCORINGS[name]
    if "blocks" not in scoring.suits.kinds:
        return
    result = sr.fit("y ~ g | b", data, scores=name)
    if scoring.of_runs and not scoring.of_batch:
        with pytest.raises(sr.SmoothRankError, match=name):
            result.power(n=12)
        return
    analysis = result._analysis
    blocks = pilot._blocks(analysis, pilot._run_values(analysis))[1]
    design = pickle.loads(pickle.dumps(pilot.piloted(analysis, None).design(12)))
    assert batch.run(design, blocks.reshape(-1, 1)).statistic[0] == pytest.approx(result.statistic)


@every_score
def test_the_name_and_the_methods_are_those_of_the_scores(name):
    scoring = SCORINGS[name]
    if "blocks" not in scoring.suits.kinds or not scoring.test:
        return
    result = sr.fit("y ~ g | b", panel(t=2 if name == "signed-ranks" else 4), scores=name)
    inside = " within blocks" if scoring.on_ranks else ""
    assert result.test == scoring.test
    assert f"The test used {scoring.used}{inside}{scoring.detail}." in report(result).methods


@every_score
def test_a_textbook_name_for_two_categories_has_the_textbook_number(name):
    if not {"groups", "blocks"} <= set(SCORINGS[name].suits.kinds):
        return
    yes = np.array([[1, 0, 0, 0, 0], [1, 1, 0, 0, 0], [1, 1, 0, 1, 0], [0, 1, 1, 1, 1]] * 2)
    columns, rows = yes.sum(axis=0), yes.sum(axis=1)
    q = 4 * (5 * columns @ columns - yes.sum() ** 2) / (5 * yes.sum() - rows @ rows)
    result = sr.fit("y ~ g | b", blocks_frame(yes), scores=name)
    assert result.test != "Cochran's Q" or result.statistic == pytest.approx(q)
    assert result.test == "Cochran's Q" or SCORINGS[name].test

    strata = pd.DataFrame({"g": [0, 0, 0, 1, 1, 1] * 2, "b": [0] * 6 + [1] * 6})
    strata["y"] = [0, 0, 0, 0, 0, 1, 0, 0, 1, 1, 1, 0]
    mantel_haenszel = (1 - 0.5 + 2 - 1.5) ** 2 / (9 * 5 / 180 + 9 * 9 / 180)
    result = sr.fit("y ~ g | b", strata, scores=name)
    named = "Here that is the Mantel-Haenszel test" in report(result).methods
    assert named == (result.statistic == pytest.approx(mantel_haenszel))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"of_ranks": lambda rank, k: (rank - (k + 1) / 2) ** 2}, "must rise"),
        ({"of_categories": midranks}, "one function only"),
        ({"test": ""}, "a name"),
        ({"suits": scorings.EVERY_DESIGN}, "can suit only"),
        ({"of_ranks": None, "of_runs": lambda study, zeros: 0}, "can suit only"),
    ],
)
def test_a_definition_that_would_mislead_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        replace(CUBED, **changes)


@pytest.mark.parametrize(
    "faulty",
    [
        replace(POOLED, of_categories=lambda counts: np.arange(counts.sum())),
        replace(POOLED, of_categories=lambda counts: counts * np.inf),
        replace(
            POOLED,
            suits=scorings.KNOWN_BLOCKS,
            of_categories=None,
            of_runs=lambda study, zeros: np.ones(study.layout.n_categories),
        ),
        replace(CUBED, of_ranks=lambda rank, k: np.ravel(rank)[:17]),
    ],
)
def test_scores_of_the_wrong_length_are_an_error(faulty, monkeypatch):
    monkeypatch.setitem(SCORINGS, faulty.name, faulty)
    with pytest.raises(RuntimeError, match="one finite number for each"):
        sr.fit("y ~ g | b", rated(top=30), scores=faulty.name)
