"""Each design with each form of the response, each kind of scores and each alternative.

Every sentence of the report's paragraph and of the findings is held to a plain calculation.
"""

import functools
import itertools
import re
import zlib
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

from ..scorings import EVERY_SCORE, RANK_SCORES
from . import plain, reading
from .texts import paragraph

TREES, DOSES = ["ash", "birch", "cedar", "oak"], [0, 5, 10, 20]
RATINGS = ["awful", "poor", "fair", "good", "fine", "superb"]


@dataclass
class Design:
    """`x` places ordered levels along the trend. `kind` says how the rows are matched."""

    right: str
    labels: list
    kind: str = "groups"
    x: list | None = None


DESIGNS = {
    "two groups": Design("dose", TREES[:2]),
    "two ordered groups": Design("C(dose, ordered)", DOSES[:2], x=[1, 2]),
    "two groups, listed downward": Design(
        'C(dose, ordered, levels=[5, 0], scores="values")', [5, 0], x=[5, 0]
    ),
    "groups": Design("dose", TREES),
    "ordered groups": Design('C(dose, ordered, scores="values")', DOSES, x=DOSES),
    "groups with falling scores": Design(
        f"C(dose, ordered, levels={TREES[:3]}, scores=[3, 2, 1])", TREES[:3], x=[3, 2, 1]
    ),
    "complete blocks": Design("dose | b", DOSES, "complete"),
    "ordered blocks": Design(
        f"C(dose, ordered, levels={TREES}) | b", TREES, "complete", [1, 2, 3, 4]
    ),
    "blocks with gaps": Design("C(dose, ordered) | b", DOSES, "gaps", [1, 2, 3, 4]),
    "long pairs": Design(f"C(dose, ordered, levels={TREES[:2]}) | b", TREES[:2], "pairs", [1, 2]),
    "pairs with falling scores": Design(
        "C(dose, ordered, scores=[2, 1]) | b", DOSES[:2], "pairs", [2, 1]
    ),
    "strata": Design("dose | b", DOSES[:2], "strata"),
    "Pair": Design("1", ["before", "after"], "pairs", [1, 2]),
    "two groups with a baseline": Design("C(dose, ordered) + covariate(base)", DOSES[:2], x=[1, 2]),
    "groups with a baseline": Design("dose + covariate(base)", TREES[:3]),
}


def classes(shares):
    """The classes of all the values together. A value at a cut goes into the lower one."""
    return lambda y, g: 1.0 + np.searchsorted(np.quantile(y, shares, method="inverted_cdf"), y)


@dataclass
class Form:
    """`value` gives what is compared. `flip` is -1 if the formula ranks it downward."""

    left: str
    name: str = "y"
    subject: str = ""
    value: object = lambda y, g: y
    flip: int = 1
    default: str = "ranks"


FORMS = {
    "y": Form("y"),
    "-y": Form("-y", flip=-1),
    "arithmetic": Form("-I(2 * y + 1)", "2 * y + 1", value=lambda y, g: 2 * y + 1, flip=-1),
    "words": Form(f"-C(word, ordered, levels={RATINGS})", "word", flip=-1),
    "numbers listed downward": Form("C(y, ordered, levels=[6, 5, 4, 3, 2, 1])", flip=-1),
    "yes or no": Form("yes", "yes", "the share with yes = 1", lambda y, g: 1.0 * (y > 3)),
    "no or yes": Form("-yes", "yes", "the share with yes = 1", lambda y, g: 1.0 * (y > 3), -1),
    "spread": Form(
        "spread(y)",
        subject="the spread of y",
        value=lambda y, g: np.abs(y - plain.in_blocks(y, g, "median")),
        default="values",
    ),
    "median": Form(
        "median(y)", "y", "the share of y above the median", classes([0.5]), 1, "integers"
    ),
    "one cut": Form(
        "-quantiles(y, [0.62])",
        subject="the share of y above the 62nd percentile",
        value=classes([0.62]),
        flip=-1,
        default="integers",
    ),
    "classes": Form(
        "quantiles(y, 3)", "y", "the quantile class of y", classes([1 / 3, 2 / 3]), 1, "integers"
    ),
}
LISTS = {
    "rising": lambda c: np.arange(1, c + 1) ** 2,
    "falling": lambda c: np.arange(c, 0, -1),
    "humped": lambda c: np.minimum(np.arange(c) * 2, np.arange(c)[::-1] * 2 + 1),
}
SCORES = [None, *EVERY_SCORE, *LISTS]
PLANS = {
    "two-sided": (1, 0),
    "increasing": (1, 1),
    "decreasing": (1, -1),
    "valley": (2, 1),
    "peak": (2, -1),
}
# The shift and the spread of each level.
SHAPES = [
    ([0, 1.3, 2.6, 3.9], 1),
    ([3, 1.5, 1, 0], 1),
    ([0, 2.5, 2.5, 0], 1),
    ([2.5, 0, 0.5, 2.5], 1),
    ([0, 3, 3, 3], 1),
    ([1.5, 1.5, 1.5, 1.5], 1),
    ([1.5, 1.5, 1.5, 1.5], [0.4, 3, 0.4, 0.4]),
    ([1.2, 1.9, 1.5, 1.5], 1),
]


@functools.cache
def rows(design_name, shape):
    """Unbalanced, tied ratings from 1 to 6, all of which occur."""
    design = DESIGNS[design_name]
    t, rng = len(design.labels), np.random.default_rng(shape)
    if design.kind in ("groups", "strata"):
        g = np.repeat(np.arange(t), [22, 27, 20, 25][:t])
        b = np.arange(len(g)) % 3 if design.kind == "strata" else 0 * g
    else:
        b, g = np.divmod(np.arange(24 * t), t)
    shifts, spread = SHAPES[shape]
    noise = rng.normal(size=len(g)) * np.resize(spread, t)[g]
    y = np.rint(2 + np.array(shifts)[g] + noise).clip(1, 6)
    y[-6:] = rng.permutation(6) + 1
    frame = pd.DataFrame({"y": y, "g": g, "b": b, "base": np.rint(noise + rng.normal(size=len(g)))})
    if design.kind in ("pairs", "gaps"):
        # Three blocks keep one treatment only, and in larger blocks some more are lost.
        lost = (b < 3) & (g != b % t) | ((t > 2) & (b > 15) & (b < 21) & (g == b % t))
        frame = frame[~lost]
    return frame.reset_index(drop=True)


def fitted(design, form, frame, **options):
    data = frame.assign(dose=np.array(design.labels)[frame["g"]], yes=1 * (frame["y"] > 3))
    data["word"] = np.array(RATINGS)[frame["y"].astype(int) - 1]
    if design.right != "1":
        return sr.fit(f"{form.left} ~ {design.right}", data, **options)
    wide = data.pivot(index="b", columns="dose", values=form.left)
    return sr.fit("Pair(after, before) ~ 1", wide, **options)


def truth_of(design, form, frame, scores, alternative):
    """`scores` are as the fit was given them, or None."""
    name = "the value" if design.right == "1" else form.name
    frame = frame.assign(raw=frame["y"], y=form.value(frame["y"].to_numpy(), frame["g"]))
    scores = scores or ("signed-ranks" if design.right == "1" else form.default)
    values, adjusted = np.unique(frame["y"]), "covariate" in design.right
    mixed = frame.groupby("b")["g"].transform("nunique") > 1
    n_unmatched, frame = frame["b"][~mixed].nunique(), frame[mixed].reset_index(drop=True)
    y, g, flip = frame["y"].to_numpy(), frame["g"].to_numpy(), form.flip
    listed_downward = "levels=[6" in form.left

    given, falling = None, False
    if scores == "values":
        # The numbers themselves take no account of the order of the levels.
        flip = 1 if listed_downward else flip
    elif scores == "integers" or not isinstance(scores, str):
        given = np.arange(1.0, len(values) + 1) if scores == "integers" else np.array(scores, float)
        given = given[::-1] if listed_downward else given
        falling = bool((np.diff(given) <= 0).all())
        flip = (1 if listed_downward else flip) * (-1 if falling else 1)
    if given is None:
        base = frame["base"].to_numpy() if adjusted else None
        own = plain.observation_scores(y, frame["b"], scores, base)
        if scores in RANK_SCORES and not adjusted:
            # A reversed response is ranked from the other end, which matters for skewed scores.
            own = flip * plain.observation_scores(flip * y, frame["b"], scores)
    else:
        own = given[np.searchsorted(values, y)] * (-1 if falling else 1)

    subject, centre, centres = name, "median", frame.groupby("g")["y"].median()
    humped = given is not None and not falling and (np.diff(given) < 0).any()
    if "share" in form.subject or (form.default == "integers" and len(values) == 2):
        subject = form.subject if name != "the value" else "the share with the value 1"
        centre, centres = "share", (frame["y"] == values[1]).groupby(g).mean()
    elif "spread" in form.subject:
        subject, centre, centres = form.subject, "mean distance", frame.groupby("g")["y"].mean()
    elif form.subject and not humped:
        subject, centres = form.subject, frame.groupby("g")["raw"].median()
    elif given is not None:
        subject, centre = name if falling else f"the mean score of {name}", "mean score"
        centres = pd.Series(given[np.searchsorted(values, y)]).groupby(g).mean()
    elif scores == "values":
        subject, centre, centres = f"the mean of {name}", "mean", frame.groupby("g")["y"].mean()
    heights = centres * (-1 if falling and centre == "mean score" else 1)
    if centre == "median" and form.name == "word":
        # The median of words is the lower of the two in the middle.
        heights = frame.groupby("g")["y"].quantile(0.5, interpolation="lower")
        centres = [RATINGS[int(x) - 1] for x in heights]

    t, (degree, sign) = len(design.labels), PLANS[alternative]
    x = np.array(design.x or range(t), float)
    return reading.Truth(
        frame=frame,
        labels=design.labels,
        factor=None if design.right == "1" else "dose",
        response=name,
        subject=subject,
        tests=plain.Tests(own, g, frame["b"].to_numpy(), x),
        flip=flip,
        planned=(degree, sign * flip),
        centre=centre,
        centres=list(centres),
        heights=list(heights),
        design=design.kind,
        on_ranks=adjusted or scores in ("ranks", "signed-ranks"),
        signed_ranks=scores == "signed-ranks",
        adjusted=adjusted,
        falling_scores=falling,
        n_unmatched=n_unmatched,
    )


def applies(design, form, scores, alternative):
    """Whether the manual allows a combination. One that it allows must not be refused."""
    t, matched = len(design.labels), design.kind in ("pairs", "complete", "gaps")
    numeric = not (form.name == "word" or "levels=[6" in form.left or form.default == "integers")
    if alternative != "two-sided" and (design.x is None or (t == 2 and PLANS[alternative][0] == 2)):
        return False
    if design.right == "1":
        return form.left in ("y", "yes") and scores in (None, "ranks", "normal", "values")
    if "covariate" in design.right:
        return scores is None and form.default == "ranks"
    if "spread" in form.left:
        return design.kind == "groups" and scores in (None, "fligner")
    if scores in ("signed-ranks", "quade", "aligned"):
        return numeric and matched and (t == 2 or scores != "signed-ranks")
    if scores == "ranks":
        return form.default != "ranks"
    return scores != "fligner" and not (scores == "values" and form.name == "word")


def check(design_name, form_name, scores, alternative):
    """Fit one combination, check all that it says, and give the rules that were used."""
    design, form = DESIGNS[design_name], FORMS[form_name]
    shape = zlib.crc32(repr((design_name, form_name, scores, alternative)).encode()) % len(SHAPES)
    frame = rows(design_name, shape)
    n_categories = len(np.unique(form.value(frame["y"].to_numpy(), frame["g"])))
    # With ties, a cut can take every value, or two cuts can coincide.
    if form.default == "integers" and n_categories != 2 + (form_name == "classes"):
        return []
    if scores in LISTS:
        scores = LISTS[scores](n_categories).tolist()
    result = fitted(design, form, frame, scores=scores, alternative=alternative)
    truth, text = truth_of(design, form, frame, scores, alternative), paragraph(result)

    used = reading.read(text, truth)
    assert result.apa() in text.split(". ")[0]
    assert (truth.factor or "after") in text.split(" (")[0]
    assert not re.search(r"\b(is (higher|lower|a )|has |differs|does not differ)", text)
    assert ("reversed_signs" in used) == (truth.flip == -1 and not truth.falling_scores)
    assert ("falling_scores" in used) == truth.falling_scores
    assert ("unmatched" in used) == (truth.n_unmatched > 0)
    if len(design.labels) == 2:
        assert ("contrary" in used) == (
            result.pvalue <= 0.05 and reading.centres_are_contrary(truth)
        )
    else:
        assert truth.pairs_said == truth.tests.differing_pairs
    findings = " ".join(result.findings)
    assert not re.search(r"\b(was (higher|lower|a )|had |differed|did not)", findings)
    return used + reading.read(findings, truth)


@pytest.mark.parametrize("design", DESIGNS)
def test_every_claim_is_true_of_the_data(design):
    used = set()
    for form, scores, alternative in itertools.product(FORMS, SCORES, PLANS):
        if applies(DESIGNS[design], FORMS[form], scores, alternative):
            try:
                used.update(check(design, form, scores, alternative))
            except Exception as error:
                error.add_note(f"The case is {design!r}, {form!r}, {scores!r}, {alternative!r}.")
                raise
    # The data must give each kind of verdict, or the checks above would prove little.
    two, ordered = len(DESIGNS[design].labels) == 2, DESIGNS[design].x is not None
    wanted = {"direction", "two_centres"} if two else {"contrast", "no_other_pair", "extremes"}
    assert wanted | ({"trend", "curve", "overall"} if ordered and not two else {"differs"}) <= used
