"""Quick versions of the simulations in tests/benchmarks."""

import numpy as np
import pytest

import smoothrank as sr

from ..benchmarks import calibration, effects, factorial, familywise, findings, intervals, verdicts
from ..benchmarks.common import blocks, one_way
from ..designs import example


def warnings(result):
    return " ".join(note for note in result.notes if "inaccurate" in note or "conservative" in note)


@pytest.mark.parametrize(
    "cell",
    [
        ("one-way", 5, True, "pirie"),
        ("complete", 5, True, "pirie"),
        ("complete", 50, True, "daniel"),
    ],
)
def test_a_note_appears_where_the_true_size_is_off(cell):
    rows = calibration.asymptotic(*cell, np.random.default_rng(0))
    noted = [row[-1] for row in rows if not 0.025 <= row[2] <= 0.065]
    assert set(noted) == {1}


def test_the_notes_on_small_samples_and_sparse_tables():
    assert "small" in warnings(example("employees"))
    assert 'method="exact"' in warnings(example("milk"))
    assert "few values" in warnings(sr.fit("y ~ g | b", blocks(2, 30)))
    assert "counts is sparse" in warnings(sr.fit("y ~ g | b", blocks(12, 15)))
    rare = sr.SmoothRank.from_table([[500, 497, 4], [490, 509, 0]]).fit()
    assert "for dispersion" in warnings(rare) and "location" not in warnings(rare)
    assert "conservative" in warnings(example("daniel", ties="daniel", alternative="increasing"))


@pytest.mark.parametrize("design", verdicts.DESIGNS)
def test_a_wrong_verdict_has_a_note_and_most_other_verdicts_have_none(design):
    table = verdicts.verdicts(design, 100, seed=2)
    doubted = table[table["small"]]
    assert set(doubted["noted"][doubted["differs"]]) == {True}
    assert doubted["noted"].mean() < 0.6


def test_the_interval_of_a_cell_far_from_the_others_covers_its_effect():
    for design in "independent", "repeated, arms of n and 2n":
        assert effects.coverage(design, 4, 3, 100) >= 0.95


def test_no_such_note_where_none_applies():
    assert not warnings(example("employees", method="exact"))
    assert not sr.fit("y ~ g", one_way([100] * 4, 5)).notes
    assert not sr.fit("y ~ g | b", blocks(5, 60, 9)).notes
    assert not warnings(sr.fit("y ~ g | b", blocks(4, 50)))
    assert not warnings(sr.fit("y ~ C(g, ordered) | b", blocks(4, 50)))


@pytest.mark.parametrize(
    "design", ["5 treatments x 20 blocks", "one-way, groups of 8, 10, 12, 15, 20"]
)
def test_the_family_wise_error_is_held(design):
    n = 150
    assert familywise.error_rates(design, "ratings 1-3", n).max() <= 0.05 + 2.5 * np.sqrt(
        0.05 * 0.95 / n
    )


@pytest.mark.parametrize(
    "setting",
    [
        (findings.sentences, ("plateau", "normal", "5 x 30 blocks")),
        (findings.sentences, ("line", "exponential", "5 groups of 30")),
        (findings.replicates, ("normal", 0)),
    ],
)
def test_false_findings_are_rare_or_warned_of(setting):
    n = 120
    false = findings.rates(0, setting, n).query("not true")
    assert false["unwarned"].max() <= 0.05 + 2.5 * np.sqrt(0.05 * 0.95 / n)


def test_a_wide_product_is_found():
    setting = findings.sentences, ("one wide, in the middle", "normal", "5 x 100 blocks")
    assert findings.rates(0, setting, 60).set_index("claim").loc["splits", "made"] > 0.9


def test_a_quick_look_at_the_coverage_and_at_several_factors():
    assert (
        intervals.coverage(0, (intervals.superiority, "groups", (10, 30), "rated", 2.5, 1), 200)[2]
        > 0.925
    )
    assert (
        max(factorial.sizes(0, (factorial.repeated, 10, "unequal", "rated", False, 1.5), 200)[2:5])
        < 0.09
    )
