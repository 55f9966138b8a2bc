"""The patterns in which pairs are told, and the sentences about pairs that the user asked for."""

import itertools
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import smoothrank as sr

from ..designs import groups, seeds, words
from .texts import paragraph, report

EVEN = np.linspace(-1, 1, 31)


def shifted(*shifts, formula="y ~ g", **options):
    return sr.fit(formula, groups(*(EVEN + shift for shift in shifts)), **options)


def pairs_in(text, t):
    """The pairs that some sentences name, each with its higher level first."""
    pairs = []
    for sentence in re.sub(r" \([^()]*\)", "", text).split(". "):
        sides = [list(map(int, re.findall(r"\d", x))) for x in sentence.split(" for ")[1:]]
        if "each of the other" in sentence:
            sides[1] = [i for i in range(t) if i not in sides[0]]
        if "than for" in sentence or "lower for" in sentence:
            sides = sides[::-1] if re.search("(was|is) lower", sentence) else sides
            pairs += [
                x for i, j in itertools.combinations(sides, 2) for x in itertools.product(i, j)
            ]
    return pairs


@settings(max_examples=150)
@given(seeds, st.integers(3, 7), st.sampled_from(["y", "-y"]), st.booleans())
def test_the_words_hold_just_the_pairs_that_differ(seed, t, left, control):
    shifts = np.random.default_rng(seed).choice([0, 0.4, 0.8, 3, 6], t)
    result = shifted(*shifts, formula=f"{left} ~ g")
    pairs = result.pairwise(control=0) if control else result.pairwise()
    text = pairs.to_dict()["findings"][0] if control else paragraph(result).split(". ", 1)[1]
    expected = [
        (a, b) if shifts[a] > shifts[b] else (b, a)
        for a, b in pairs.table.query("reject")[["a", "b"]].to_numpy()
    ]
    said = pairs_in(text, t)
    if "For example" in text:
        assert f"Of the {len(pairs.table)} pairs, {len(expected)} differed" in text
        assert set() < set(said) < set(expected)
    else:
        assert sorted(said) == sorted(expected)


@pytest.mark.parametrize(
    ("shifts", "said"),
    [
        (
            (3, 3.1, 0, 3.2),
            "It was lower for g 2 (median 0) than for each of the other three (medians 3 to 3.2). "
            "No other pair differed significantly (Table 2).",
        ),
        (
            (0, 3, 0, 3),
            "It was higher for g 1 and 3 (median 3) than for g 0 and 2 (median 0). No other pair "
            "differed significantly (Table 2).",
        ),
        (
            (1, 11, 21),
            "It was highest for g 2 (median 21), lower for g 1 (median 11), and lowest for g 0 "
            "(median 1). Each of these differences was significant (Table 2).",
        ),
        (
            (0, 0.35, 0.7, 1.05),
            "It was higher for g 2 and 3 than for g 0. It was higher for g 3 than for g 1. No "
            "other pair differed significantly (Table 2).",
        ),
        (
            (0, 0, 0),
            "No pair differed significantly after adjustment for multiple tests (Table 2).",
        ),
    ],
)
def test_a_pattern_is_said_once(shifts, said):
    found = report(shifted(*shifts)).results.split(". ", 1)[1]
    if "for g 2 and 3 than" in said:
        assert sorted(pairs_in(found, 4)) == sorted(pairs_in(said, 4)) and "median" not in found
    else:
        assert found == said


def test_of_many_patterns_the_largest_is_the_example():
    result = shifted(*range(0, 27, 3))
    found, table = report(result).results, result.pairwise().table.query("reject")
    assert (
        f"Of the 36 pairs, {len(table)} differed significantly (Table 2). For example, y" in found
    )
    assert len(pairs_in(found, 9)) >= table["b"].value_counts().max()


def test_medians_that_do_not_show_the_direction_are_left_to_the_table():
    low, high = [1] * 40 + [3] * 41, [3] * 41 + [5] * 40
    text = paragraph(sr.fit("y ~ g", groups(low, low, high)))
    assert "It was higher for g 2 than for g 0 and 1." in text
    steps = paragraph(sr.fit("y ~ g", groups(low, [3] * 81, high)))
    assert "It was highest for g 2, lower for g 1, and lowest for g 0." in steps


def test_with_too_many_levels_for_pairs_the_extremes_are_named():
    found = report(shifted(*range(13)))
    assert found.results.endswith("it was highest for g 12 and lowest for g 0, by mean rank.")
    assert len(found.tables) == 1 and "Letters in the figures are from z tests" in found.methods
    assert "Letters in the figures" not in report(shifted(*range(12))).methods


def test_pairs_that_were_never_compared_are_not_said_to_be_alike():
    def in_two_trials(last):
        data = groups(EVEN, EVEN + 3, EVEN, last)
        return paragraph(sr.fit("y ~ g | b", data.assign(b=data.index % 31 + data["g"] // 2 * 31)))

    assert "No other pair that was compared differed" in in_two_trials(-EVEN)
    assert in_two_trials(EVEN).endswith("This difference was significant.")


@pytest.mark.parametrize(
    ("left", "options", "said"),
    [
        (
            "y",
            {"test": "wilcoxon"},
            "Of 3 pairs of levels of g, 2 differed significantly in y (Wilcoxon's test, "
            "Holm-adjusted, Table 1). Y was higher for g 2 than for g 0 and 1.",
        ),
        (
            "-y",
            {"control": 2, "alternative": "greater", "adjust": "BH", "alpha": 0.1},
            "Of 2 pairs of levels of g, both differed significantly in y (z tests, one-sided, for "
            "a lower result at the first level of each pair, adjusted for the false discovery "
            "rate, at the level 0.1, Table 1). Y was lower for g 0 and 1 than for g 2.",
        ),
        (
            "y",
            {"pairs": [(0, 1)]},
            "G 0 and g 1 did not differ significantly in y (z tests, Table 1).",
        ),
        (
            "y",
            {"pairs": [(0, 2)], "test": "conover"},
            "G 0 and g 2 differed significantly in y (Conover's t tests, Table 1). Y "
            "was higher for g 2 than for g 0. The pairwise tests use one pooled variance, so they "
            "can find false differences too often (note 1).",
        ),
        (
            "spread(y)",
            {"adjust": "none"},
            "Of 3 pairs of levels of g, none differed significantly in the spread of y (z tests, "
            "not adjusted, Table 1).",
        ),
        (
            "-y",
            {"component": "dispersion", "adjust": "fdr_by", "control": 1},
            "Of 2 pairs of levels of g, 1 differed significantly in the mean dispersion score of y "
            "(z tests, adjusted for the false discovery rate, Table 1). The mean dispersion score "
            "of y was higher for g 2 than for g 1. The levels also differ in location, which alone "
            "can cause this, so it does not show a difference in spread or in shape.",
        ),
    ],
)
def test_pairs_that_were_asked_for_name_their_test(left, options, said):
    assert report(shifted(0, 0.1, 3, formula=f"{left} ~ g").pairwise(**options)).results == said


def test_in_the_summary_style():
    def finding(result, **options):
        return result.pairwise(**options).to_dict()["findings"][0]

    assert finding(shifted(0, 0, 0), test="nemenyi") == (
        "Of 3 pairs of levels of g, none differs significantly in y (Nemenyi's test, adjusted for "
        "multiple tests). That does not show that they are equal."
    )
    assert finding(shifted(0, 3, 6)).startswith("Of 3 pairs of levels of g, all differ signif")
    assert finding(shifted(0, 0)).startswith("G 1 and g 0 do not differ signif")
    assert finding(shifted(0, 3)).endswith("(z tests). Y is higher for g 1 than for g 0.")
    assert "For example, y is" in finding(shifted(*range(0, 27, 3)))
    halves = sr.fit("Pair(after, before) ~ 1", {"after": EVEN + 1, "before": EVEN})
    assert finding(halves) == (
        "After and before differ significantly in the value (z tests). The value is higher for "
        "after than for before."
    )


def test_a_pair_that_is_ranked_alone_takes_no_account_of_the_scores():
    data = groups([1] * 20 + [2] * 9, [2] * 9 + [3] * 20, [1, 2, 3] * 9)
    result = sr.fit("y ~ g", data, scores=[3, 2, 1])
    together, alone = (
        result.pairwise(pairs=[(1, 0)]),
        result.pairwise(pairs=[(1, 0)], test="wilcoxon"),
    )
    assert together.table["statistic"].item() < 0 < alone.table["statistic"].item()
    for pairs, opposite in (together, True), (alone, False):
        found = report(pairs)
        assert found.results.endswith("Y was higher for g 1 than for g 0.")
        assert ("The signs run opposite to y" in found.captions[0]) == opposite
        assert ("The means run opposite to y" in found.figures[0]) == opposite
        assert ("Signs: The scores fall as y rises, so" in words(pairs)) == opposite


@pytest.mark.parametrize(("left", "way"), [("y", "higher"), ("-y", "lower")])
def test_the_summary_of_one_sided_pairs(left, way):
    result = shifted(0, 1, 3, formula=f"{left} ~ g")
    one, two = words(result.pairwise(control=0, alternative="greater")), words(result.pairwise())
    assert f"One-sided: a {way} than b" in one and "z p-value adjusted" in one
    assert "One-sided" not in two and "z P>|z| adjusted" in two


def test_the_table_of_pairs():
    pairs = shifted(0, 0.1, 3).pairwise(test="conover", alpha=0.01)
    (table,) = report(pairs).tables
    assert table.headers == ["G", "Difference", "t", "p", "Significant at 0.01"]
    assert table.aligns == "lrrrr" and [row[0] for row in table.rows] == [
        "1 vs 0",
        "2 vs 0",
        "2 vs 1",
    ]
    assert [row[3:] for row in table.rows[1:]] == [["< .001", "yes"]] * 2 and table.rows[0][
        4
    ] == "no"
    assert [float(row[2]) for row in table.rows] == pairs.table["statistic"].round(2).tolist()
    assert table.caption == (
        "Table 1. Y by g: comparisons of pairs by Conover's t tests. Each difference is the first "
        "level minus the second, in mean rank. The p-values are two-sided and Holm-adjusted."
    )
    (table,) = report(shifted(0, 1, 3).pairwise(pairs=[(0, 1)], alternative="less")).tables
    assert table.caption.endswith("The p-values are one-sided.") and table.headers[2] == "z"


def test_included_pairs_have_their_own_paragraph_and_give_the_letters():
    result = shifted(0, 0.1, 3)
    found = report(result, result.pairwise(test="wilcoxon", best="low"))
    first, second = found.paragraphs
    assert "pair" not in first and second.startswith("Of 3 pairs") and "Table 2" in second
    assert [row[-1] for row in found.tables[0].rows] == ["a", "a", "b"]
    chosen = report(result, result.pairwise(control=0))
    assert "Letters" not in chosen.tables[0].headers and "Letters in the figures" in chosen.methods


@pytest.mark.parametrize("kind", ["data", "means"])
def test_a_one_sided_bracket_says_so(kind):
    def texts(result, **options):
        ax = result.plot(kind, brackets=True, **options)
        key = ax.get_title("left") or ax.get_legend().get_texts()[-1].get_text()
        return [x.get_text() for x in ax.texts], key

    def ordered(*shifts, **options):
        return shifted(*shifts, formula="y ~ C(g, ordered)", **options)

    assert texts(ordered(0, 3, alternative="greater"))[0] == ["p < .001 (one-sided)"]
    assert texts(ordered(0, 3))[0] == ["p < .001"]
    assert "is not significant (one-sided)" in texts(ordered(0, 3, alternative="less"))[1]
    three = ordered(0, 3, 6)
    for side, label in ("greater", "p < .001 (one-sided)"), ("two-sided", "p < .001"):
        assert texts(three, using=three.pairwise(control=0, alternative=side))[0] == [label] * 2
