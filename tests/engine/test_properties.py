import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import smoothrank as sr

from .. import brute_force
from ..designs import assert_same_numbers, blocks_frame, families, formula, random_design, seeds
from ..scorings import PARTITIONED_SCORES

# The values themselves change with a transformation of the response, unlike all the others.
scores = st.sampled_from([name for name in PARTITIONED_SCORES if name != "values"])
ties = st.sampled_from(["pirie", "daniel", "statxact", "conover"])


@given(families, seeds, scores)
def test_every_row_agrees_with_the_plain_method(family, seed, scores):
    data = random_design(family, seed)
    result = sr.fit(formula(family), data, scores=scores)
    balanced = family != "one-way" and result.design.family != "general blocks"
    expected = brute_force.statistics(data, data["g"].to_numpy()[None], scores, balanced)
    rows = brute_force.reported(result)
    assert set(expected) - set(rows) <= {("total", 0)}
    for key, row in rows.items():
        df, (value,) = expected[key]
        assert row["df"] == df, key
        assert row["z" if key[1] else "statistic"] == pytest.approx(value, abs=1e-5), key


@given(families, seeds, scores, st.integers(1, 5), st.integers(1, 4))
def test_the_pieces_add_up(family, seed, scores, order, degree):
    data = random_design(family, seed)
    result = sr.fit(formula(family), data, scores=scores, order=order, degree=degree)
    table = result.components[["statistic", "df"]]
    if "total" in table.index:
        np.testing.assert_allclose(table.drop("total").sum(), table.loc["total"], atol=1e-6)
    for name, trends in result.trends.groupby(level="component"):
        np.testing.assert_allclose(trends[["statistic", "df"]].sum(), table.loc[name], atol=1e-6)
    for name, contributions in result.contributions.items():
        assert (contributions**2).sum() == pytest.approx(table.loc[name, "statistic"], abs=1e-9)


@given(families, seeds, ties)
def test_row_order_labels_and_monotone_transforms_change_nothing(family, seed, ties):
    data = random_design(family, seed)
    changed = pd.DataFrame(
        {
            "y": np.exp(data["y"] / 100),
            "g": "dose " + (data["g"] * 5).astype(str),
            "b": (99 - data["b"]).astype(str),
        }
    ).sample(frac=1, random_state=seed)
    changed.index = [0] * len(changed)
    assert_same_numbers(*(sr.fit(formula(family), frame, ties=ties) for frame in (data, changed)))


@given(families, seeds, scores)
def test_counts_give_the_same_results_as_repeated_rows(family, seed, scores):
    data = random_design(family, seed)
    data["w"] = np.random.default_rng(seed).integers(1, 4, len(data))
    rows = data.loc[data.index.repeat(data["w"])]
    counted = sr.fit(formula(family), data, freq_weights="w", scores=scores)
    expanded = sr.fit(formula(family), rows, scores=scores)
    assert_same_numbers(counted, expanded, 1e-7)
    assert counted.design == expanded.design
    pd.testing.assert_frame_equal(counted.groups, expanded.groups)
    pd.testing.assert_frame_equal(counted.table, expanded.table)
    pd.testing.assert_series_equal(counted.effect_size, expanded.effect_size)


@given(families, seeds)
def test_reversing_the_response_changes_the_sign_of_the_odd_components(family, seed):
    data = random_design(family, seed)
    plain, reverse = (sr.fit(formula(family, response=y), data) for y in ("y", "-y"))
    signs = np.array([{"dispersion": 1}.get(name, -1) for name, _ in plain.trends.index])
    np.testing.assert_allclose(reverse.trends["z"], plain.trends["z"] * signs, atol=1e-7)
    assert reverse.groups["median"].tolist() == plain.groups["median"].tolist()


@pytest.mark.parametrize(
    ("y", "g", "b"),
    [
        ([1, 1, 2, 3, 3, 4], [0, 0, 1, 1, 2, 2], [0] * 6),
        ([1, 1, 2, 1, 2, 3, 2, 1, 2], [0, 1, 2] * 3, [0, 0, 0, 1, 1, 1, 2, 2, 2]),
        (
            [1, 1, 2, 1, 2, 3, 4, 4, 4, 1, 2, 2],
            [0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3],
            np.repeat(range(4), 3),
        ),
        ([1, 2, 2, 3, 1, 2, 5, 1, 2], [0, 0, 1, 2, 1, 2, 0, 1, 2], [0, 0, 0, 0, 1, 1, 2, 2, 2]),
    ],
    ids=["one-way", "complete", "incomplete", "general"],
)
def test_over_all_permutations_means_are_the_df_and_the_z_are_orthonormal(y, g, b):
    data = pd.DataFrame({"y": y, "g": g, "b": b})
    text = formula("one-way" if max(b) == 0 else "blocks")
    dealt = brute_force.arrangements(data)
    fits = [sr.fit(text, {"y": np.array(y), "g": g, "b": np.array(b)}, degree=3) for g in dealt]
    means = np.mean([fit.components["statistic"] for fit in fits], axis=0)
    np.testing.assert_allclose(means, fits[0].components["df"])
    z = np.array([fit.trends["z"] for fit in fits])
    np.testing.assert_allclose(z.mean(axis=0), 0, atol=1e-10)
    np.testing.assert_allclose(z.T @ z / len(z), np.eye(z.shape[1]), atol=1e-9)


@pytest.mark.parametrize("top", [4, 10**6])
@pytest.mark.parametrize("shape", ["complete", "shuffled", "incomplete", "one repeat"])
def test_many_blocks_of_one_size_are_sorted_a_block_at_a_time(shape, top):
    rng = np.random.default_rng(0)
    data = blocks_frame(rng.integers(0, top, (150, 4)))
    if shape == "incomplete":
        data["g"] = (data["g"] + data["b"]) % 6
    data.loc[0, "g"] += shape == "one repeat"
    data = data.sample(frac=1, random_state=0) if shape == "shuffled" else data
    # With weights, all the rows are sorted together.
    assert_same_numbers(*(sr.fit("y ~ g | b", data, freq_weights=x) for x in (None, [1] * 600)))
