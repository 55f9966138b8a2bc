"""A number with labels on only some of its values is analysed as the number that it is."""

import pandas as pd
import pytest

import smoothrank as sr

from .test_packages import ARMS, FILES, ROUTES, raw

Model = sr.SmoothRank
PATH, NUMBERS = FILES / "ends-labelled.sav", raw("ends-labelled.sav")
CALLS = {
    "groups": lambda x: sr.fit("post ~ g", x),
    "reversed": lambda x: sr.fit("-post ~ g", x),
    "ordered": lambda x: sr.fit("C(post, ordered) ~ g", x),
    "only labels left": lambda x: sr.fit("post ~ g", x, subset={"pre": [0, 1, 10]}),
    "pair": lambda x: sr.fit("Pair(post, pre) ~ 1", x),
    "wide": lambda x: Model.from_wide(x, columns=["pre", "post"]).fit(),
    "columns": lambda x: Model.from_groups(x, columns=["pre", "post"]).fit(),
    "many": lambda x: sr.fit_many("pre + post ~ g", x)["post"],
}


@pytest.mark.parametrize("call", CALLS)
def test_it_is_described_as_plain_numbers_are(call):
    found, expected = CALLS[call](PATH), CALLS[call](NUMBERS)
    pd.testing.assert_frame_equal(found.describe(), expected.describe())
    assert found.findings == expected.findings


@pytest.mark.parametrize("route", ROUTES)
def test_by_every_route(route, tmp_path):
    found = sr.fit("post ~ g", ROUTES[route](sr.read(PATH), tmp_path)).describe()
    assert list(found["median"]) == [3.5, 7]
    assert list(found["mean"]) == pytest.approx(list(NUMBERS.groupby("g")["post"].mean()))


def test_the_same_labels_in_every_column_of_a_sheet(saved):
    columns = {"a": [88.0, 89, 90, 88], "b": [90.0, 89, 88, 90]}
    path = saved("sav", columns, variable_value_labels={x: {90: "90 or older"} for x in "ab"})
    assert list(Model.from_wide(path).fit().describe()["median"]) == [88.5, 89.5]


def test_its_labels_still_name_groups_and_categories():
    assert sr.fit("pre ~ post", PATH).design.levels[0] == "None"
    assert sr.fit("C(post) ~ g", PATH).table.columns[-1] == "Worst"
    shares = {label: i + 1 for i, label in enumerate(sr.read(PATH)["post"].cat.categories)}
    found = sr.fit("post ~ 1", PATH, expected=shares)
    assert found.statistic == sr.fit("post ~ 1", NUMBERS, expected=list(shares.values())).statistic


def test_a_full_set_of_labels_stays_labels_though_some_spell_their_codes(saved):
    labels = {"y": {1: "1", 2: "2", 3: "3 to 5", 4: "more than 5"}}
    path = saved("sav", {"y": [1.0, 1, 2, 3, 3, 4, 4, 4], "g": ARMS}, variable_value_labels=labels)
    assert list(sr.fit("y ~ g", path).describe()["median"]) == ["1", "more than 5"]
