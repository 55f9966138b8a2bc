"""What estimates are said to mean, and what a test of a margin is said to show."""

import math
import re

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

from ..designs import groups
from ..oracle.test_trials_against_r import BASELINE
from .texts import report

# B is 10 higher than A, and the two do not overlap.
APART = groups(np.arange(1, 9), np.arange(11, 19)).replace({"g": {0: "A", 1: "B"}})
CLOSE = groups(np.arange(20.0), np.arange(20) + 0.5)


def verdict(formula, data, *arguments, **options):
    """The sentence, without the numbers in its brackets."""
    result = sr.fit(formula, data)
    options.setdefault("pairs", [result.design.levels[::-1]])
    (finding,) = result.equivalence(*arguments, **options).attrs["findings"]
    return re.sub(r" \(estimate .*?\)", "", finding)


@pytest.mark.parametrize(
    ("left", "margin", "said"),
    [
        (
            "y",
            (-2, math.inf),
            "Any decrease in y for g B, compared with g A, is smaller than the "
            "margin: the shift in y, g B minus "
            "g A, lies above -2.",
        ),
        (
            "-y",
            (-math.inf, 2),
            "Any decrease in y for g B, compared with g A, is smaller than the "
            "margin: the shift in y, g A minus "
            "g B, lies below 2.",
        ),
        (
            "y",
            (-math.inf, 20),
            "Any increase in y for g B, compared with g A, is smaller than the "
            "margin: the shift in y, g B minus "
            "g A, lies below 20.",
        ),
        (
            "y",
            20,
            "G B and g A are equivalent in y at this margin: the shift in y, g B minus g A, lies "
            "between -20 and 20.",
        ),
        ("y", (5, 15), "The shift in y, g B minus g A, lies between 5 and 15."),
        ("y", (0, math.inf), "The shift in y, g B minus g A, lies above 0."),
        (
            "y",
            2,
            "The data do not show that the shift in y, g B minus g A, lies between -2 and 2. The "
            "whole interval lies outside that range.",
        ),
        (
            "-y",
            2,
            "The data do not show that the shift in y, g A minus g B, lies between -2 and 2. The "
            "whole interval lies outside that range.",
        ),
        (
            "y",
            10,
            "The data do not show that the shift in y, g B minus g A, lies between -10 and 10.",
        ),
        (
            "spread(y)",
            3,
            "G B and g A are equivalent in the spread of y at this margin: the shift in the "
            "distance of y from its group's median, g B minus g A, lies between -3 and 3.",
        ),
    ],
)
def test_a_margin_of_the_shift(left, margin, said):
    assert verdict(f"{left} ~ g", APART, margin) == said


def test_no_difference_is_mentioned_only_if_the_interval_holds_it():
    assert verdict("y ~ g", CLOSE, 1).endswith("also includes 0, which is no difference.")
    assert verdict("y ~ g", CLOSE, 0.05, "superiority").endswith(
        "includes 0.5, which is no difference."
    )


def test_a_margin_of_the_superiority():
    assert verdict("-y ~ g", APART, (-math.inf, 0.6), "superiority") == (
        "Any decrease in y for g B, compared with g A, is smaller than the "
        "margin: the probability that y is "
        "lower for g B than for g A lies below 0.6."
    )
    assert verdict("quantiles(y, [0.9]) ~ g", APART, 0.4, "superiority") == (
        "G B and g A are equivalent in the share of y above the 90th percentile at this margin: "
        "the probability that the quantile class of y is higher for g B than for g A lies between "
        "0.1 and 0.9. This margin means that the share with y > 17 for g B minus that for g A "
        "would lie between -80 and 80 percentage points."
    )
    adjusted = verdict(
        "post ~ arm + covariate(base)", BASELINE, 0.01, "superiority", pairs=[("b", "a")]
    )
    assert "the adjusted probability that post is higher for arm b than for arm a" in adjusted


def test_the_numbers_and_the_style_of_a_margin():
    data = APART.replace({"g": {"A": "old", "B": "new"}})
    frame = (result := sr.fit("y ~ g", data)).equivalence(20, control="old")
    row = frame.iloc[0]
    found = report(result, frame)
    assert found.paragraphs[1] == (
        "In the comparison by g, new and old were equivalent in y at this margin: the shift in y, "
        f"new minus old, lies between -20 and 20 (estimate 10, 90% CI {row.lower:g} to "
        f"{row.upper:g}, p < .001)."
    )
    assert found.tables[1].rows[0][-2:] == ["< .001", "yes"]
    assert "The shaded band is within the margin." in found.figures[1]
    assert "tested at 0.05 by the two one-sided rank tests" in found.methods
    failed = report(result, result.equivalence((-math.inf, 1), control="old"))
    assert "the data did not show" in failed.paragraphs[1] and failed.tables[1].rows[0][-1] == "no"
    assert "Whether it lies below 1 was tested at 0.05 by the one-sided rank test" in failed.methods
    assert "shaded" not in report(result, result.estimates()).figures[1]


PAIRS = CLOSE.assign(b=np.arange(40) % 20, yes=lambda x: 1 * (x["y"] > 9))


@pytest.mark.parametrize(
    ("formula", "kind", "said"),
    [
        (
            "y ~ g",
            "superiority",
            "probability that y is higher for a than for b (a tie counts as one half)",
        ),
        (
            "-y ~ g",
            "superiority",
            "probability that y is lower for a than for b (a tie counts as one half)",
        ),
        ("y ~ g", "shift", "Hodges-Lehmann shift in y, a minus b"),
        ("-y ~ g | b", "shift", "Hodges-Lehmann shift in y, b minus a"),
        (
            "-y ~ g | b",
            "rank-biserial",
            "rank-biserial correlation of the differences in y, b minus a",
        ),
        (
            "y ~ g",
            "rank-biserial",
            "rank-biserial correlation: twice the probability that y is higher for a than for b "
            "(a tie counts as one half), minus one",
        ),
        ("yes ~ g", "odds-ratio", "odds of yes = 1 for a, divided by those for b"),
        ("-yes ~ g", "odds-ratio", "odds of yes = 0 for a, divided by those for b"),
        ("-median(y) ~ g", "odds-ratio", "odds of y <= 9.5 for a, divided by those for b"),
        (
            "yes ~ g + covariate(b)",
            "superiority",
            "probability that yes is higher for a than for b (a tie counts as one half), "
            "adjusted for b",
        ),
    ],
)
def test_what_an_estimate_means(formula, kind, said):
    result = sr.fit(formula, PAIRS)
    frame = result.estimates(kind)
    assert frame.attrs["meaning"] == said
    found = report(result, frame)
    assert f"Each estimate is the {said}" in found.methods and said in found.captions[1]
    assert ("Hodges and Lehmann 1963" in found.methods) == (kind == "shift")
    assert found.methods.count("Kawaguchi") == 2 * ("covariate" in formula)


def test_a_saved_frame_keeps_its_sentences(tmp_path):
    result = sr.fit("-median(y) ~ g", CLOSE)
    frame = result.equivalence(0.4, "superiority")
    frame.to_parquet(tmp_path / "saved.parquet")
    saved = pd.read_parquet(tmp_path / "saved.parquet")
    assert report(result, saved).paragraphs == report(result, frame).paragraphs
    # A frame that does not say what it compared gets no direction.
    for key in "quantity", "factor", "matched", "event", "covariates":
        del saved.attrs[key]
    found = report(result, saved)
    assert found.paragraphs[1].startswith("The superiority of 1 over 0 lies between 0.1 and 0.9 (")
    assert frame.attrs["meaning"] in found.captions[1]
