"""Any design with any options gives finite numbers in every output, or one of our errors."""

import contextlib
import json

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import smoothrank as sr

from .scorings import EVERY_SCORE

rows = st.lists(
    st.tuples(st.integers(0, 4), st.integers(0, 3), st.integers(0, 2), st.integers(0, 3)),
    min_size=2,
    max_size=9,
)
responses = st.sampled_from(
    [
        "y",
        "-y",
        "C(y)",
        "median(y)",
        "-quantiles(y, 3)",
        "log(y)",
        "spread(y)",
        "Pair(y, w)",
        "C(y, ordered, levels=[4, 3, 2, 1, 0])",
    ]
)
sides = st.sampled_from(
    ["g", "C(g, ordered)", "C(g, ordered, levels=[0, 1, 2, 3], scores=[5, 1, 1, 0])", "g:b", "1"]
)
options = st.fixed_dictionaries(
    {},
    optional={
        "scores": st.sampled_from(
            [
                *EVERY_SCORE,
                [0, 0, 1],
                [0, 1, 1, 0],
            ]
        ),
        "order": st.sampled_from([1, 6]),
        "ties": st.sampled_from(["daniel", "statxact", "conover"]),
        "alternative": st.sampled_from(["peak", "increasing"]),
        "method": st.sampled_from(["exact", "montecarlo", "auto"]),
        "replicates": st.sampled_from(["mean", "median", "mean-rank"]),
        "freq_weights": st.just("w"),
    },
)


@settings(max_examples=settings().max_examples * 5)
@given(rows, responses, sides, st.sampled_from(["", " | b"]), options)
def test_fit_and_all_that_follows(rows, response, side, block, options):
    data = dict(zip("ygbw", np.transpose(rows), strict=True))
    try:
        result = sr.fit(f"{response} ~ {side}{block}", data, n_resamples=50, rng=0, **options)
    except sr.SmoothRankError:
        return
    for table in (result.components, result.tie_variants):
        assert np.isfinite(table["statistic"]).all()
        assert table["pvalue"].between(1e-12, 1).all()
    assert np.isfinite(result.contributions.to_numpy(float)).all()
    assert (result.effect_size.abs() <= 1 + 1e-9).all()
    assert round(result.table.to_numpy().sum()) == result.nobs * (
        1 + (result.design.family == "paired")
    )
    assert max(map(len, result.summary().as_text().splitlines())) == 78
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["nobs"] == result.nobs
    for test in ("z", "conover", "nemenyi", "maxt", "wilcoxon", "sign", "dscf", "brunner-munzel"):
        for component in ("location", "dispersion"):
            with contextlib.suppress(sr.SmoothRankError):
                pairs = result.pairwise(component, test=test, n_resamples=20, rng=0)
                assert np.isfinite(pairs.table.iloc[:, 2:7].to_numpy()).all()
                assert pairs.letters.str.len().all()
    for kind in ("superiority", "shift", "odds-ratio"):
        with contextlib.suppress(sr.SmoothRankError):
            table = result.estimates(kind)
            assert (
                (table["lower"] <= table["estimate"]) & (table["estimate"] <= table["upper"])
            ).all()
    for call in (
        result.jonckheere,
        lambda: result.mack_wolfe(n_resamples=20, rng=0),
        lambda: result.f_approximation,
    ):
        with contextlib.suppress(sr.SmoothRankError):
            found = call()
            assert found is None or 0 <= found.pvalue <= 1
