"""Each block against the others, and threads."""

import threading

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothrank as sr


def test_agreement_and_trend_are_spearman_correlations():
    y = np.rint(np.arange(5) + np.random.default_rng(0).normal(size=(9, 5)))
    y[3], y[7] = -y[3], 2
    res = sr.SmoothRank.from_wide(y, ordered=True).fit()
    ranks, found = stats.rankdata(y, axis=1), res.blocks
    for i in {*range(9)} - {7}:
        others = np.delete(ranks, i, axis=0).mean(axis=0)
        expected = [5, stats.spearmanr(y[i], others)[0], stats.spearmanr(y[i], range(5))[0]]
        assert found.iloc[i].tolist() == pytest.approx(expected)
    assert found.iloc[7, 1:].isna().all()
    assert res.plot("blocks").get_yticklabels()[0].get_text() == str(found.index[3])


def test_groups_have_no_blocks():
    res = sr.fit("rank ~ programme", sr.datasets.load("employees"))
    assert res.blocks is None
    with pytest.raises(sr.SmoothRankError, match="in blocks"):
        res.plot("blocks")


@pytest.mark.parametrize(
    "formula", ["y ~ C(g, ordered)", "round(y) ~ C(g, ordered)", "y ~ C(g, ordered) | b"]
)
def test_a_seed_gives_one_answer_on_any_number_of_threads(formula):
    data = pd.DataFrame(
        {
            "y": np.random.default_rng(0).normal(size=120),
            "g": np.arange(120) % 4,
            "b": np.arange(120) // 4,
        }
    )

    def answers(workers):
        res = sr.fit(formula, data, method="montecarlo", n_resamples=70_000, rng=5, workers=workers)
        pairs = res.pairwise(test="maxt").table["pvalue_adjusted"]
        return [*res.components["pvalue"], *pairs, res.jonckheere().pvalue]

    assert answers(1) == answers(3) == answers(-1)


def test_an_interrupt_leaves_no_thread_at_work(monkeypatch):
    def interrupt(self, values):
        raise KeyboardInterrupt

    monkeypatch.setattr("smoothrank._engine.null.tails.Counter.add", interrupt)
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        sr.fit(
            "rank ~ programme",
            sr.datasets.load("employees"),
            method="montecarlo",
            n_resamples=10**9,
            workers=2,
        )
    assert threading.active_count() == before
