"""Pair(...) with freq_weights gives what the repeated rows give, without repeating them."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import smoothrank as sr

from ..designs import seeds, words

KINDS = {
    "numbers": lambda x: x,
    "tenths": lambda x: x * 0.1 + 1.3,
    "dates": lambda x: np.datetime64("2024-01-01") + x.astype("m8[D]"),
    "ratings": lambda x: pd.Categorical.from_codes(x, list("uvwxyz"), ordered=True),
    "binary": lambda x: x > 2,
}
OPTIONS = [
    {},
    {"zeros": "pratt", "alternative": "greater"},
    {"method": "exact", "rng": 0},
    {"method": "montecarlo", "n_resamples": 199, "rng": 0},
    *({"scores": x} for x in ("ranks", "normal", "values", "quade", "aligned")),
    *({"scores": "ranks", "ties": x} for x in ("daniel", "statxact", "conover")),
]
CALLS = [
    lambda x: x.to_dict(),
    lambda x: x.table.to_dict(),
    lambda x: x.f_approximation.__dict__,
    lambda x: x.jonckheere().to_dict(),
    *(
        lambda x, kind=kind: x.estimates(kind, control=x.design.levels[1]).to_dict()
        for kind in ("superiority", "shift", "odds-ratio")
    ),
    *(
        lambda x, test=test: x.pairwise(test=test).table.to_dict()
        for test in ("z", "wilcoxon", "sign", "conover")
    ),
    lambda x: x.equivalence(2).to_dict(),
]


def leaves(call, *arguments):
    try:
        found = call(*arguments)
    except sr.SmoothRankError as error:
        return [str(error)]
    if isinstance(found, dict):
        found = [x for key, x in found.items() if key != "weights"]
    if isinstance(found, list | tuple):
        return [leaf for x in found for leaf in leaves(lambda x=x: x)]
    return [found]


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds, options=st.sampled_from(OPTIONS), n=st.sampled_from([1, 3, 12]))
def test_counts_are_rows(kind, seed, options, n):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame({x: KINDS[kind](rng.integers(0, 6, n)) for x in "ab"}).assign(
        w=rng.integers(1, 6, n)
    )
    rows = data.loc[data.index.repeat(data["w"])]
    for call in CALLS[:1], CALLS[1:]:
        found, expected = (
            leaves(
                lambda x=x, w=w, call=call: [
                    leaves(each, sr.fit("Pair(a, b) ~ 1", x, freq_weights=w, **options))
                    for each in call[seed % len(call) :][:3]
                ]
            )
            for x, w in ((data, "w"), (rows, None))
        )
        assert found == [
            pytest.approx(x, 1e-7, 1e-7, True) if isinstance(x, float) else x for x in expected
        ]


def test_a_trillion_pairs_take_no_room():
    counts = np.array([3, 5, 9, 5, 3]) * 10**11 + [0, 0, 0, 10**6, 10**6]
    tracemalloc.start()
    result = sr.fit("Pair(d, 0) ~ 1", {"d": [-2, -1, 0, 1, 2]}, freq_weights=counts)
    assert "2500002000000" in words(result) and result.estimates("shift")["upper"].item() == 0
    assert tracemalloc.get_traced_memory()[1] < 1e8
    tracemalloc.stop()
    sizes = (counts[3:] + counts[1::-1]).astype(float)
    ranks = np.cumsum(sizes) - (sizes - 1) / 2
    assert result.statistic == pytest.approx(
        1e6 * ranks.sum() / np.sqrt(sizes @ ranks**2), rel=1e-6
    )
    assert len(result.plot("data").collections[0].get_segments()) == 1000


def test_a_pilots_counts_are_its_chances():
    pilot = sr.fit("Pair(d, 0) ~ 1", {"d": [-1, 1]}, freq_weights=[3, 7])
    wins = np.arange(31)
    expected = stats.binom.pmf(wins, 30, 0.7) @ (np.abs(2 * wins - 30) / np.sqrt(30) > 1.96)
    assert pilot.power(n=30, rng=0).power == pytest.approx(expected, abs=0.015)
