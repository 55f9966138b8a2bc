import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import smoothrank as sr

from ..designs import groups, notes_of, panel, rated, seeds

FIT = sr.fit("y ~ g", rated(sizes=(30, 41, 35), step=0))


@given(
    seeds,
    st.sampled_from(["y ~ g", "y ~ g | b"]),
    st.sampled_from([4, 15, 60, 700]),
    st.sampled_from([3, 9, 500]),
    st.sampled_from([0.025, 0.05, 0.2]),
)
def test_the_verdict_and_the_interval_agree(seed, formula, n, top, alpha):
    data = panel(seed, 2, n, seed % 2, top).eval("y = y + 4 * (b == 0) * g")
    result, gaps = sr.fit(formula, data), np.diff(np.unique(data["y"]))
    for kind, step in ("shift", 0.5), ("superiority", 0.02):
        interval = result.estimates(kind, alpha=2 * alpha).iloc[0]
        for reach in np.arange(1, 13, 1.5) * step * (top / 9 if kind == "shift" and top > 9 else 1):
            if kind == "shift" and (reach <= np.median(gaps) or len(gaps) == 1):
                # Such a margin may be refused.
                continue
            frame = result.equivalence(reach, kind, alpha=alpha)
            (low, high), row = frame.attrs["margin"], frame.iloc[0]
            assert list(row[:5]) == list(interval) and 0 <= row["pvalue"] <= 1
            assert row["equivalent"] == (low < row["lower"] and row["upper"] < high)


def test_the_pvalue_is_the_level_at_which_a_limit_meets_the_margin():
    apart = groups(range(5), range(5, 12))
    for result in (
        FIT,
        sr.fit("y ~ g | b", rated()),
        sr.fit("y ~ g | b", panel()),
        sr.fit("y ~ g", apart),
    ):
        row = result.estimates(alpha=0.06).iloc[0]
        ends = [(row["lower"], np.inf), *([(-np.inf, row["upper"])] if row["upper"] < 1 else [])]
        for margin in ends:
            found = result.equivalence(margin, "superiority", pairs=[(1, 0)])
            assert found["pvalue"].item() == pytest.approx(0.03)


def test_at_no_margin_matched_data_has_the_sign_test():
    result = sr.fit("Pair(d, 0) ~ 1", {"d": [1] * 14 + [-1] * 6 + [0] * 5})
    found = result.equivalence((0.5, np.inf), "superiority")["pvalue"].item()
    assert found == pytest.approx(stats.norm.sf(8 / np.sqrt(20)))


@pytest.mark.parametrize(
    ("margin", "code", "said"),
    [
        (
            3,
            "equivalent",
            "and g 0 are equivalent in y at this margin: the shift in y, g 1 minus g 0, lies "
            "between -3 and 3",
        ),
        ((-3, np.inf), "equivalent", "lies above -3"),
        ((-np.inf, 3), "equivalent", "lies below 3"),
        (
            (2, 5),
            "not-significant",
            "not show that the shift in y, g 1 minus g 0, lies between 2 and 5",
        ),
    ],
)
def test_the_sentence_states_the_margin(margin, code, said, tmp_path):
    frame = FIT.equivalence(margin, pairs=[(1, 0)])
    (finding,) = frame.attrs["findings"]
    assert finding.code == code and said in finding and "90% CI" in finding
    assert said.replace(" are ", " were ") in FIT.report(
        tmp_path / "page.html", include=frame
    ).read_text(encoding="utf-8")


def test_a_control_and_the_plot():
    frame = FIT.equivalence((-2.5, np.inf), control=2)
    assert frame[["a", "b"]].to_numpy().tolist() == [[0, 2], [1, 2]] and "not-adjusted" in notes_of(
        frame
    )
    assert "not-adjusted" not in notes_of(FIT.equivalence(2, pairs=[(0, 1)]))
    ax = FIT.plot("estimates", using=frame)
    shaded = ax.patches[0].get_extents().transformed(ax.transData.inverted())
    np.testing.assert_allclose([shaded.x0, shaded.x1], [-2.5, ax.get_xlim()[1]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *(({"margin": x}, "reversed or has no width") for x in (0, -1, (2, 1), (1, 1), np.nan)),
        *(({"margin": x}, "must be a number") for x in ("1", None, (1, 2, 3), True)),
        ({"margin": np.inf}, "Both ends of the margin are infinite"),
        ({"margin": 0.5, "kind": "superiority"}, "between 0 and 1"),
        ({"margin": (-0.1, 0.1), "kind": "superiority"}, "between 0 and 1"),
        ({"margin": 1, "kind": "odds-ratio"}, "not known"),
        ({"margin": 2, "alpha": 0.5}, "below 0.5"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        FIT.equivalence(**arguments)
