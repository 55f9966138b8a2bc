"""A wide sheet with a column for each subject's group is the factorial of its long form."""

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

from ..input.test_packages import FILES

WIDE = pd.read_csv(FILES / "wide-with-arm.csv")
WEEKS = ["week0", "week2", "week6"]
from_wide = sr.SmoothRank.from_wide


def long_fit(formula, wide=WIDE, **options):
    kept = [name for name in wide if name not in WEEKS]
    return sr.fit(formula, wide.melt(kept, WEEKS, "condition"), **options)


@pytest.mark.parametrize(
    ("options", "formula"),
    [
        ({}, "value ~ arm * condition | id"),
        ({"reverse": True}, "-value ~ arm * condition | id"),
        ({"ordered": True}, f"value ~ arm * C(condition, ordered, levels={WEEKS}) | id"),
    ],
)
def test_it_is_the_long_fit(options, formula):
    wide = WIDE.assign(week2=WIDE["week2"].mask(WIDE.index == 3))
    found = from_wide(wide, block="id", between="arm", columns=WEEKS, **options).fit()
    expected = long_fit(formula, wide)
    assert list(found.anova.index) == ["arm", "condition", "arm:condition"]
    pd.testing.assert_frame_equal(found.anova, expected.anova)
    np.testing.assert_allclose(
        found.effects().select_dtypes("number"), expected.effects().select_dtypes("number")
    )


def test_two_groups_and_no_ids():
    wide = WIDE[["id", "arm", *WEEKS]].assign(sex=np.arange(len(WIDE)) // 2 % 2)
    found = from_wide(wide.drop(columns="id"), between=["arm", "sex"]).fit()
    pd.testing.assert_frame_equal(
        found.anova, long_fit("value ~ arm * sex * condition | id", wide).anova
    )


def test_ids_may_start_again_in_each_arm():
    again = WIDE.assign(id=WIDE.groupby("arm").cumcount())
    found = from_wide(again, block="id", between="arm", columns=WEEKS).fit()
    pd.testing.assert_frame_equal(found.anova, long_fit("value ~ arm * condition | id").anova)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"block": "id"}, "between='arm'"),
        ({"block": "id", "between": "arms"}, "Did you mean 'arm'"),
        ({"block": "id", "between": "id"}, "cannot be the block"),
        ({"between": ["arm", "arm"]}, "each once"),
        ({"treatment": "id", "between": "arm"}, "Give block="),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        from_wide(WIDE, **options)
