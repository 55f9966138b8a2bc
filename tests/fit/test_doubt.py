"""A note on accuracy appears only where it could change a verdict."""

import numpy as np
import pytest
from scipy import stats

import smoothrank as sr
from smoothrank._fit.small_samples import could_change, doubtful_rows, own_levels, verdict_in_doubt

from ..designs import groups, notes_of


def shifted(*shifts, n=6):
    return groups(*(np.arange(n) + shift for shift in shifts))


def note(result):
    return notes_of(result).get("small-sample", "")


def test_the_limits():
    assert could_change(np.array([0.0049, 0.0051, 0.199, 0.201])).tolist() == [0, 1, 1, 0]
    squared = np.array([0.0049, 0.0051, 0.199, 0.201, np.nan]) ** 2
    assert could_change(squared, 0.05**2).tolist() == [0, 1, 1, 0, 0]
    markov = stats.chi2.sf([59, 63], 3)
    assert could_change(markov, very_sparse=True, df=3).tolist() == [1, 0]


def test_the_level_of_an_adjusted_p_value():
    pvalue, adjusted = np.array([[0, 0.001, 0.02, 0.6, np.nan], [0, 0.003, 0.04, 1, np.nan]])
    assert own_levels(pvalue, adjusted, 0.06)[:4] == pytest.approx([0.015, 0.02, 0.03, 0.015])


@pytest.mark.parametrize(("step", "noted"), [(0.1, False), (1.6, True), (7, False)])
def test_only_a_p_value_near_the_level_has_the_note(step, noted):
    result = sr.fit("y ~ g", shifted(0, step, 2 * step), order=1)
    assert "location" in doubtful_rows(result._analysis)
    assert (0.005 < result.pvalue < 0.2) == noted
    assert bool(note(result)) == verdict_in_doubt(result._analysis) == noted


def test_a_tiny_p_value_of_a_very_sparse_table_has_the_note():
    table = [[1, 1], [197, 7]]
    result = sr.SmoothRank.from_table(table).fit()
    assert result.pvalue < 0.002 and stats.fisher_exact(table).pvalue > 0.05
    assert note(result) and verdict_in_doubt(result._analysis)
    assert not note(sr.SmoothRank.from_table([[0, 2], [197, 7]]).fit())
    y, g = np.repeat([0, 1, 0, 1], np.ravel(table)), np.repeat([0, 1], [2, 204])
    for options in {}, {"ties": "conover"}:
        assert note(sr.fit_many("y ~ g", {"y": y, "g": g}, **options))


def test_a_later_row_has_the_note_without_the_headline():
    result = sr.fit("y ~ g", groups([1, 2, 4, 9, 11, 12], [3, 5, 6, 7, 8, 10]), order=2)
    assert "for dispersion, because" in note(result) and not verdict_in_doubt(result._analysis)


def test_a_confounded_row_has_no_note():
    result = sr.fit("y ~ g", shifted(0, 7, 14), order=2)
    assert 0.005 < result.components.loc["dispersion", "pvalue"] < 0.2
    assert "confounded" in notes_of(result) and not note(result)


def test_a_trend_is_judged_by_its_own_p_value():
    peak = sr.fit("y ~ C(g, ordered)", shifted(0, 3.1, 0.2), order=1)
    assert "for location, because" in note(peak) and not verdict_in_doubt(peak._analysis)
    data = shifted(0, 0.6, 1.2, 1.8, 2.4)
    rise = sr.fit("y ~ C(g, ordered)", data, order=1, alternative="increasing")
    assert "for the linear trend of location, because" in note(rise)
    assert verdict_in_doubt(rise._analysis)
    fall = sr.fit("y ~ C(g, ordered)", data, order=1, alternative="decreasing")
    assert not note(fall) and not verdict_in_doubt(fall._analysis)


def test_one_sample_with_no_direction_is_judged_by_pearsons_test():
    def doubted(counts, **options):
        data = {"y": range(len(counts)), "n": counts}
        return verdict_in_doubt(sr.fit("y ~ 1", data, freq_weights="n", **options)._analysis)

    assert doubted([5, 1, 1, 5]) and not doubted([1, 2, 4, 5])
    assert doubted([2, 8], alternative="greater") and not doubted([2, 8], alternative="less")
    assert doubted([2, 8]) and not doubted([5, 5])


def test_a_permutation_test_is_not_in_doubt():
    result = sr.fit("y ~ g", shifted(0, 1.6, 3.2), method="exact", rng=0)
    assert 0.005 < result.pvalue < 0.2 and not verdict_in_doubt(result._analysis)


def test_among_many_responses_the_adjustment_decides():
    data = shifted(0, 2.1).to_dict("list") | {f"z{i}": np.arange(12) % 6 for i in range(200)}
    assert "for y, as" in note(sr.fit_many(". ~ g", data, adjust="none"))
    assert not note(sr.fit_many(". ~ g", data))
