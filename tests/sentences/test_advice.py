"""Advice in an error or a note must work when it is followed, and must keep the user's question."""

import math
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

from ..designs import groups, notes_of
from .texts import report

PAIN = pd.DataFrame(
    {
        "pain": np.r_[np.tile([1, 2, 2, 3, 4], 6), np.tile([3, 4, 5, 5, 6], 6)],
        "arm": np.repeat(["new", "standard"], 30),
        "baseline": np.arange(60) // 11,
    }
)


@pytest.mark.parametrize(
    ("margin", "advised", "shown"),
    [
        ((-math.inf, 1), (-math.inf, 0.6), True),
        ((-1, math.inf), (0.4, math.inf), False),
        (1, (0.4, 0.6), False),
    ],
)
def test_the_margin_that_is_advised_for_ratings_has_the_same_open_end(margin, advised, shown):
    result = sr.fit("pain ~ arm", PAIN)
    with pytest.raises(sr.DataError) as error:
        result.equivalence(margin, control="standard")
    ends = re.search(r"such as \((\S+), (\S+)\)", str(error.value)).groups()
    assert tuple(float(end.replace("math.", "")) for end in ends) == advised
    followed = result.equivalence(advised, "superiority", control="standard")
    assert followed["equivalent"].item() == shown


def test_advice_on_non_inferiority_names_both_directions():
    with pytest.raises(sr.SmoothRankError, match=r"high values are good, or \(-math.inf, 0.6\)"):
        sr.fit("pain ~ arm", PAIN).equivalence((-math.inf, 1), "superiority", control="standard")


def test_the_advice_for_small_groups_works_where_an_exact_fit_is_too_large():
    data = groups(*(np.random.default_rng(0).normal(size=(8, 8)) + 0.3 * np.arange(8)[:, None]))
    request = {"test": "brunner-munzel", "control": 0, "adjust": "none"}
    note = notes_of(sr.fit("y ~ g", data).pairwise(**request))["small-sample"]
    method = re.search(r"method='(\w+)'", note)[1]
    followed = sr.fit("y ~ g", data, method=method, n_resamples=99, rng=0).pairwise(**request)
    assert "small-sample" not in notes_of(followed)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: sr.fit("pain ~ arm", PAIN, seed=1), "Did you mean 'rng'"),
        (lambda: sr.power([0, 1], power=0.8), "Did you mean 'target'"),
        (lambda: sr.read("book.xlsx", sheet_name="Data"), "Did you mean 'sheet'"),
        (lambda: sr.fit("pain ~ arm", PAIN, power=0.8), r"'power' here\. (?!Did you mean 'target)"),
        (lambda: sr.fit_many(". ~ arm", PAIN, correction="holm"), "give adjust="),
        (lambda: sr.fit_many(". ~ arm", PAIN, hypothesis="effects"), "is for several factors"),
        (lambda: sr.fit("pain ~ arm + baseline", PAIN), "covariate"),
        (
            lambda: sr.fit("pain ~ arm | id", PAIN.assign(id=np.arange(60) // 3)),
            "Each id has only one arm",
        ),
    ],
)
def test_a_common_mistake_is_told_its_cure(call, advice):
    with pytest.raises(sr.SmoothRankError, match=advice):
        call()


def test_a_word_document_is_not_called_a_compressed_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "table.docx", "w") as archive:
        archive.writestr("word/document.xml", "<document/>")
    with pytest.raises(sr.DataError, match="a Word document"):
        sr.read(tmp_path / "table.docx")


def test_too_few_resamples_are_not_blamed_on_weak_evidence():
    data = groups(*np.arange(120).reshape(12, 10))
    result = sr.fit("y ~ g", data, method="montecarlo", n_resamples=99, rng=1)
    notes = notes_of(result.pairwise(test="wilcoxon"))
    assert "too-few-resamples" in notes and "no-pair" not in notes
    assert result.pairwise(test="wilcoxon", n_resamples=1999).table["reject"].all()


@pytest.mark.parametrize("adjust", ["maxt", "holm"])
def test_n_resamples_is_called_useless_only_if_the_adjustment_did_not_use_it(adjust):
    many = sr.fit_many(". ~ arm", PAIN, adjust=adjust, n_resamples=99, rng=0)
    assert ("nothing-resampled" in notes_of(many["pain"])) == (adjust == "holm")


@pytest.mark.parametrize("test", ["maxt", "wilcoxon", "brunner-munzel"])
def test_the_methods_of_pairs_give_the_resamples_and_a_seed_that_repeats_them(test):
    data = groups(*np.random.default_rng(0).normal(size=(3, 12)))
    result = sr.fit("y ~ g", data, method="montecarlo", n_resamples=99, rng=3)
    pairs = result.pairwise(test=test, n_resamples=499, rng=7)
    assert "from 499 Monte Carlo resamples (seed 7)" in report(result, pairs).methods
    plain = sr.fit("y ~ g", data)
    pairs = plain.pairwise(test="maxt")
    seed = re.search(r"9,999 Monte Carlo resamples \(seed (\d+)", report(plain, pairs).methods)[1]
    assert plain.pairwise(test="maxt", rng=int(seed)).table.equals(pairs.table)
