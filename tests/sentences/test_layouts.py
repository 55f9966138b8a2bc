"""One study gives one paragraph, however its data is laid out."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import smoothrank as sr

from ..designs import seeds
from .texts import report

Model = sr.SmoothRank
NAMES = ["ash", "birch", "cedar", "oak"]


def assert_one_paragraph(results):
    first, *others = (report(result).results for result in results)
    assert others == [first] * len(others)
    assert len({result.apa() for result in results}) == 1


def ratings(seed, n, t):
    """Blocks x treatments. The first two blocks hold all five ratings, and differ."""
    rng = np.random.default_rng(seed)
    y = np.rint(rng.normal(3 + rng.normal(0, 0.7, t), rng.choice([0.6, 1.6], t), (n, t))).clip(1, 5)
    y[:3, :2] = [[1, 2], [3, 4], [5, 3]]
    return pd.DataFrame(y, columns=NAMES[:t])


def treatment(name, t, ordered):
    return f"C({name}, ordered, levels={NAMES[:t]})" if ordered else name


@given(seeds, st.sampled_from([2, 4]), st.booleans(), st.sampled_from([None, "values", "normal"]))
def test_independent_groups(seed, t, ordered, scores):
    wide = ratings(seed, 25, t)
    wide.iloc[17:, 1] = np.nan
    long = wide.melt(var_name="group").dropna()
    counted = long.value_counts().reset_index(name="times")
    formula = f"value ~ {treatment('group', t, ordered)}"
    models = [
        Model.from_formula(formula, long),
        Model.from_formula(formula, long.sample(frac=1, random_state=0)),
        Model.from_formula(formula, counted, freq_weights="times"),
        Model.from_groups(wide, ordered=ordered),
        Model.from_groups({x: wide[x].dropna().tolist() for x in wide}, ordered=ordered),
        Model.from_table(pd.crosstab(long["group"], long["value"]), ordered=ordered),
    ]
    assert_one_paragraph([model.fit(scores=scores) for model in models])


@given(seeds, st.sampled_from([2, 4]), st.booleans(), st.booleans(), st.booleans())
def test_blocks(seed, t, ordered, reverse, gaps):
    wide = ratings(seed, 14, t).rename_axis("taster")
    if gaps:
        wide.iloc[10:12, 1:] = wide.iloc[12, 0] = np.nan
    long = wide.reset_index().melt("taster", var_name="treatment")
    formula = f"{'-' if reverse else ''}value ~ {treatment('treatment', t, ordered)} | taster"
    turned = wide.T.rename_axis("treatment").reset_index()
    options = {"ordered": ordered, "reverse": reverse}
    models = [
        Model.from_formula(formula, long),
        Model.from_formula(formula, long.dropna()),
        Model.from_wide(wide, **options),
        Model.from_wide(turned, treatment="treatment", **options),
    ]
    assert_one_paragraph([model.fit() for model in models])


@given(
    seeds,
    st.sampled_from(["signed-ranks", "ranks", "values"]),
    st.sampled_from(["two-sided", "greater", "less"]),
    st.sampled_from(["ratings", "yes or no", "measurements"]),
)
def test_pairs(seed, scores, alternative, kind):
    wide = ratings(seed, 30, 2).set_axis(["treatment A", "treatment B"], axis=1)
    if kind != "ratings":
        wide = (
            1.0 * (wide > 3) if kind == "yes or no" else wide**1.5 + wide.index.to_numpy()[:, None]
        )
    # Three pairs lack one value, and one lacks both.
    wide.iloc[20:22, 0] = wide.iloc[21:24, 1] = np.nan
    long = wide.rename_axis("id").reset_index().melt("id", var_name="treatment")
    counted = wide.value_counts(dropna=False).reset_index(name="times")
    pair = "Pair(`treatment B`, `treatment A`) ~ 1"
    models = [
        Model.from_formula(pair, wide),
        Model.from_formula(pair, counted, freq_weights="times"),
        Model.from_wide(wide.rename_axis("id"), ordered=True),
        Model.from_formula(f"value ~ C(treatment, ordered, levels={list(wide)}) | id", long),
    ]
    results = [model.fit(scores=scores, alternative=alternative) for model in models]
    if alternative == "two-sided":
        results.append(sr.fit("value ~ treatment | id", long.dropna(), scores=scores))
    first, *others = (report(result).results for result in results)
    # The two columns of a pair have no factor to name.
    named = first.replace("between treatment B and treatment A", "by treatment")
    assert others == [first] + [named] * (len(others) - 1)
    assert "In addition, 3 pairs had only one of the two values" in first
    assert len({result.apa() for result in results}) == 1


@given(seeds, st.booleans())
def test_a_table_of_rank_counts(seed, ordered):
    rng = np.random.default_rng(seed)
    ranks = pd.DataFrame(rng.normal(rng.normal(size=4), 1, (15, 4)), columns=NAMES).rank(axis=1)
    long = (
        ranks.rename_axis("block").reset_index().melt("block", var_name="tree", value_name="rank")
    )
    table = Model.from_table(pd.crosstab(long["tree"], long["rank"]), blocks=True, ordered=ordered)
    results = [sr.fit(f"rank ~ {treatment('tree', 4, ordered)} | block", long), table.fit()]
    assert_one_paragraph(results)


@pytest.mark.parametrize("reverse", [False, True])
def test_repeated_measures(reverse):
    wide = ratings(3, 24, 3).assign(arm=["new", "old"] * 12).rename_axis("id").reset_index()
    wide["cedar"] += 3 * (wide["arm"] == "new")
    long = wide.melt(["id", "arm"], var_name="condition")
    results = [
        Model.from_wide(wide, block="id", between="arm", reverse=reverse).fit(),
        sr.fit(f"{'-' if reverse else ''}value ~ arm * condition | id", long),
    ]
    assert_one_paragraph(results)
    assert (
        "higher for arm new" in (text := report(results[0]).results) or "lower for arm old" in text
    )


def test_one_sample():
    counts = {"y": [1, 2, 3, 4], "times": [30, 5, 5, 30]}
    rows = {"y": np.repeat(counts["y"], counts["times"])}
    assert_one_paragraph([sr.fit("y ~ 1", counts, freq_weights="times"), sr.fit("y ~ 1", rows)])
