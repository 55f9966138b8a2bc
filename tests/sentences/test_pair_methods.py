"""The methods sentence of each registered test of pairs is its own, and is true of its numbers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank._followup.pairs.named_tests import PAIR_TESTS

from ..designs import notes_of, panel, rated
from .texts import report

DESIGNS = {
    "groups": ("y ~ g", rated()),
    "matched": ("y ~ g | b", panel()),
    "strata": ("y ~ g | b", rated()),
}


def methods(pairs):
    return report(pairs).methods


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("test", PAIR_TESTS)
def test_what_the_methods_say_was_ranked(test, design):
    """Moving a third treatment changes a pair only if all the treatments are ranked together."""
    formula, data = DESIGNS[design]
    moved = data.assign(y=data["y"].mask(data["g"] == 2, data["y"] % 3 + 1.5))
    stretched = data.assign(y=np.exp(data["y"]))
    try:
        pairs = [sr.fit(formula, x).pairwise(test=test, rng=0) for x in (data, moved, stretched)]
    except sr.SmoothRankError as error:
        assert test in str(error)
        return
    first, after_moving, after_stretching = (x.table["statistic"].iloc[0] for x in pairs)
    text = methods(pairs[0])
    assert PAIR_TESTS[test].described in text
    assert ("ranked together" in text) == (after_moving != pytest.approx(first))
    assert PAIR_TESTS[test].alone == (after_moving == pytest.approx(first))
    assert ("sizes of the differences" in text) == (after_stretching != pytest.approx(first))
    assert ("Monte Carlo" in text) == ("resamples" in notes_of(pairs[0]))


@pytest.mark.parametrize(
    ("zeros", "theirs", "words"),
    [("drop", "wilcox", "were dropped before ranking"), ("pratt", "pratt", "(Pratt 1959)")],
)
def test_signed_ranks_say_what_became_of_zeros(zeros, theirs, words):
    data = panel(t=2, b=30)
    pairs = sr.fit("y ~ g | b", data, scores="signed-ranks", zeros=zeros).pairwise(test="wilcoxon")
    expected = stats.wilcoxon(*data["y"].to_numpy().reshape(-1, 2).T, theirs, method="approx")
    assert pairs.table["pvalue"].item() == pytest.approx(expected.pvalue)
    assert words in methods(pairs)


def test_a_new_test_gets_no_sentence_that_it_did_not_write(monkeypatch):
    new = replace(
        PAIR_TESTS["wilcoxon"],
        name="a new test",
        described="a new test",
        procedure=lambda analysis: "Each pair was cut at its median.",
    )
    monkeypatch.setitem(PAIR_TESTS, "new", new)
    text = methods(sr.fit("y ~ g", rated()).pairwise(test="new"))
    assert "by a new test. Each pair was cut at its median. These p-values are" in text
    assert "ranked" not in text and "ties" not in text
