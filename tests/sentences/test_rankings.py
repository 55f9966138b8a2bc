"""What is said of ballots. Each "ahead of" is held to the ballots themselves."""

import re

import numpy as np
import pandas as pd
import pytest

import smoothrank as sr

from ..design.test_choices import plain_ranks
from ..input.test_packages import FILES
from . import plain
from .texts import paragraph, report

ITEMS = ["Ash", "Birch", "Cedar", "Oak", "Pine"]
Model = sr.SmoothRank


def poll(seed, t):
    """Ballots of several lengths, from voters who partly agree."""
    rng = np.random.default_rng(seed)
    merit = rng.normal(size=t) * rng.choice([0, 0.7, 2])
    orders = np.argsort(merit + rng.normal(size=(rng.choice([15, 90]), t)), axis=1)
    return [[ITEMS[i] for i in order[: rng.integers(max(t - 2, 1), t + 1)]] for order in orders]


def pairs_said(text, items):
    """The pairs (ahead, behind) that the sentences on pairs state."""
    said = set()
    for sentence in re.split(r"(?<=\.) (?=[A-Z])", text):
        if "ranked ahead of" not in sentence or sentence.startswith(("In this", "The chance")):
            continue
        parts = sentence.split("ranked ahead of")
        steps = [[x for x in items if x in part] for part in parts]
        steps[-1] = steps[-1] or [x for x in items if x not in steps[0]]
        said |= {(a, b) for i, x in enumerate(steps) for y in steps[i + 1 :] for a in x for b in y}
    return said


@pytest.mark.parametrize("unranked", ["last", "drop"])
@pytest.mark.parametrize("t", [2, 3, 5])
def test_who_is_ahead(t, unranked):
    verdicts = set()
    for seed in range(25):
        ballots, items = poll(seed, t), ITEMS[:t]
        result = Model.from_choices(ballots, items=items, unranked=unranked).fit()
        ranks = plain_ranks(ballots, items, unranked)
        ranks = ranks[ranks.count(axis=1) > 1].reset_index(drop=True)
        b, g = np.nonzero(ranks.notna().to_numpy())
        scores = plain.observation_scores(ranks.to_numpy()[b, g], pd.Series(b), "ranks")
        truth = plain.Tests(scores, g, b, np.arange(t, dtype=float))
        found = report(result)
        text = found.paragraphs[0]
        wanted = {(items[low], items[high]) for high, low in truth.differing_pairs}
        said = pairs_said(text, items)
        assert said <= wanted if "For example" in text else said == wanted
        verdicts.add(bool(said))
        assert not re.search(
            r"\b(higher|lower|highest|lowest|median)\b", text.partition(" split")[0]
        )
        for name, shown in re.findall(r"(\w+) \(mean rank ([\d.]+)\)", text):
            assert name not in items or float(shown) == pytest.approx(ranks[name].mean(), abs=0.051)
        for finding in result.findings:
            if finding.code == "extremes":
                ahead = finding.partition("ranked ahead")[0]
                assert items[np.argmin(truth.effects)] in ahead
                assert items[np.argmax(truth.effects)] not in ahead
        table = found.tables[0]
        assert list(table.headers[:4]) == ["item", "n", "Mean rank", "First places, n (%)"]
        for (name, n, mean, first, *_), column in zip(table.rows, ranks.T.to_numpy(), strict=True):
            seen, firsts = np.count_nonzero(~np.isnan(column)), np.count_nonzero(column == 1)
            assert (n, mean) == (str(seen), f"{ranks[name].mean():.2f}")
            assert first == f"{firsts} ({100 * firsts / seen:.3g}%)"
    assert verdicts == {True, False}


def test_two_items():
    model = Model.from_choices([["tea", "milk"]] * 20 + [["milk", "tea"]] * 5)
    text = paragraph(model.fit())
    assert text.startswith("The item tea was ranked ahead of milk (McNemar test: z = -3.00,")
    assert "On the 25 ballots, the mean rank was 1.20 for tea and 1.80 for milk." in text
    assert "The chance that milk was ranked ahead of tea on a ballot was .20 (95% CI" in text
    planned = Model.from_choices([[1, 2]] * 20 + [[2, 1]] * 5, ordered=True).fit(alternative="less")
    assert paragraph(planned).startswith("Item 2 was not ranked significantly ahead of item 1 (")
    assert "for a rank number that is lower for item 2 than for item 1" in report(planned).methods


@pytest.mark.parametrize(("items", "way"), [([1, 2, 3], "behind"), ([3, 2, 1], "ahead of")])
def test_a_trend_says_which_end_is_ahead(items, way):
    result = Model.from_choices([[1, 2, 3]] * 9 + [[2, 1]] * 4, items=items, ordered=True).fit()
    assert (
        f"So the items nearer to item {items[2]} tended to be ranked {way} those nearer to item "
        f"{items[0]}."
    ) in paragraph(result)


def test_the_follow_ups_speak_of_the_rank_number():
    result = Model.from_choices(FILES / "drinks.toi").fit()
    assert "the rank number is higher for a than for b" in result.estimates().attrs["meaning"]
    pairs = result.pairwise(control="tea", alternative="greater")
    assert "a behind b" in str(pairs.summary())
    assert "for a higher rank number at the first level" in report(result, pairs).results
    assert "The item tea was ranked ahead of milk and juice." in report(result, pairs).results


def test_the_methods_say_what_was_done_to_the_ballots():
    ballots = [["a", None, "b", "c"], ["a", "a", "b", "c"], ["b"], [], ["c", "a", "b"]]
    untidy = report(Model.from_choices(ballots, freq_weights=[1, 2, 3, 4, 5]).fit()).methods
    for said in (
        "Each ballot's first choice had rank 1.",
        "Empty ballots were left out: 4 of the 15 ballots",
        "On 3 of the 15 ballots, the items that were not named tied for last place.",
        "On 1 of the 15 ballots, a place was empty",
        "On 2 of the 15 ballots, an item was named more than once",
        "a list of counts gave the number of ballots in each of 5 rows.",
    ):
        assert said in untidy
    dropped = report(Model.from_choices(ballots, unranked="drop").fit())
    assert "counted as not seen" in dropped.methods and "last place" not in dropped.methods
    assert "In addition, one ballot had only one item, and was left out." in dropped.results
    uneven = report(Model.from_choices(FILES / "drinks.toi", unranked="drop").fit())
    assert "the number of the ballots that ranked the item" in uneven.captions[0]
    tidy = report(Model.from_choices([list("abc"), list("cab"), list("acb")]).fit())
    assert "n is the number of ballots." in tidy.captions[0]
    assert " ballots, " not in tidy.methods and "tie for first" not in tidy.captions[0]
    assert "tie for first" in report(Model.from_choices(FILES / "drinks.toi").fit()).captions[0]


def test_mean_ranks_stand_beside_one_contrast_only():
    several = paragraph(Model.from_choices(FILES / "drinks.toi").fit())
    assert several.count("ranked ahead of") == 2 and "mean rank" not in several
    assert "The items tea and cocoa were ranked" in several and "The item tea was ranked" in several
    one = Model.from_choices([list("abc"), list("acb")], freq_weights=[11, 9]).fit()
    assert (
        "Item a (mean rank 1.00) was ranked ahead of items b and c (mean ranks 2.45 to 2.55)."
        in paragraph(one)
    )


def test_a_table_has_the_means_that_were_compared():
    scored = Model.from_choices([list("abc"), list("acb")] * 3).fit(scores=[5, 3, 0])
    table = report(scored).tables[0]
    assert [float(row[table.headers.index("Mean score")]) for row in table.rows] == [5, 1.5, 1.5]
    blanks = Model.from_wide([[1, 2, None], [1, None, 2]] * 3, missing="highest").fit()
    table = report(blanks).tables[0]
    assert [float(row[table.headers.index("Mean rank")]) for row in table.rows] == [1, 2.5, 2.5]


def test_the_letter_a_goes_to_the_favourite():
    result = Model.from_choices(FILES / "drinks.toi").fit()
    assert result.pairwise().letters["tea"] == "a" == report(result).tables[0].rows[0][-1]
    assert result.pairwise(best="high").letters["juice"] == "a"


def test_the_summary_has_the_first_places():
    text = str(Model.from_choices(FILES / "drinks.toi").fit().summary())
    assert re.search(r"\ntea .* 54.2% ", text) and "Rank 1 is the first choice." in text
