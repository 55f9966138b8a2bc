"""Ballots in each of their forms, and rows that count blocks, against ranks made by plain loops."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import smoothrank as sr
from smoothrank import _limits
from smoothrank._cli.main import main

from ..designs import assert_same_numbers, notes_of, seeds
from ..input.test_packages import FILES

Model = sr.SmoothRank

ITEMS = ["café", "cocoa", "green tea", "milk"]
BALLOTS = [
    ["milk", "café", "cocoa", "green tea"],
    ["café", "milk", "green tea", "cocoa"],
    ["café", "green tea", "milk"],
    ["café", "cocoa"],
    ["green tea", "café", "milk", "cocoa"],
    ["café", "milk", "cocoa", "green tea"],
]
PLACES = ["1st choice", "2nd choice", "3rd choice", "4th choice"]


def plain_ranks(ballots, items, unranked="last"):
    rows = []
    for ballot in ballots:
        named = list(dict.fromkeys(x for x in ballot if x))
        rest = (len(named) + 1 + len(items)) / 2 if unranked == "last" and named else np.nan
        rows.append([named.index(x) + 1 if x in named else rest for x in items])
    return pd.DataFrame(rows, columns=items)


FRIEDMAN = stats.friedmanchisquare(*plain_ranks(BALLOTS, ITEMS).to_numpy().T).statistic


def by_place(ballots, headings=PLACES):
    return pd.DataFrame(
        [[*x, *[None] * (len(headings) - len(x))] for x in ballots], columns=headings
    )


def in_cells(ballots, sep=";"):
    return pd.DataFrame({"ranking": [sep.join(x or "" for x in ballot) for ballot in ballots]})


def preflib(lines, names=("tea", "cocoa", "milk"), more=""):
    header = "".join(f"# ALTERNATIVE NAME {i}: {name}\n" for i, name in enumerate(names, 1))
    return f"# TITLE: Drinks: all\n{more}{header}{lines}"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "ballots.txt").write_bytes(text.encode(encoding))
        return tmp_path / "ballots.txt"

    return save


@given(seeds, st.sampled_from(["last", "drop"]), st.booleans())
def test_every_form_gives_the_result_of_the_ranks(seed, unranked, ordered):
    rng = np.random.default_rng(seed)
    # These have empty places, repeated items and perhaps no item at all.
    ballots = [*BALLOTS, *(list(rng.choice([*ITEMS, None], rng.integers(5))) for _ in range(8))]
    counts = np.append([1] * 6, rng.integers(0, 4, 8))
    items = [*rng.permutation(ITEMS).tolist(), "water"]
    ranks = plain_ranks(ballots, items, unranked)
    repeated = ranks.loc[ranks.index.repeat(counts)].reset_index(drop=True)
    wanted = Model.from_wide(repeated, columns=items, ordered=ordered).fit()
    options = {"items": items, "unranked": unranked, "ordered": ordered}
    for model in (
        Model.from_choices(ballots, freq_weights=counts, **options),
        Model.from_choices(by_place(ballots).assign(n=counts), freq_weights="n", **options),
        Model.from_choices(in_cells(ballots, " > "), freq_weights=list(counts), **options),
        Model.from_choices(
            [x for x, n in zip(ballots, counts, strict=True) for _ in range(n)], **options
        ),
        Model.from_wide(ranks, columns=items, freq_weights=counts, ordered=ordered),
    ):
        assert model.design.levels == wanted.design.levels
        assert model.design.n_blocks == wanted.design.n_blocks
        assert_same_numbers(model.fit(), wanted)


@pytest.mark.parametrize(
    "data",
    [
        tuple(map(tuple, BALLOTS)),
        by_place(BALLOTS).to_numpy(),
        by_place(BALLOTS).astype("category"),
        by_place(BALLOTS).to_dict("list"),
        by_place(BALLOTS)[PLACES[::-1]],
        by_place(BALLOTS, ["Q1_1", "Q1_2", "Q1_3", "Q1_4"]),
        by_place(BALLOTS, ["rank8", "rank9", "rank10", "rank11"]).sort_index(axis=1),
        pl.from_pandas(by_place(BALLOTS)),
        pd.Series(BALLOTS),
        pd.Series(BALLOTS, list("abcde ")),
        pd.Series(BALLOTS, list("aabbcc")).map(np.array).to_frame("ranking"),
        in_cells(BALLOTS)["ranking"] + ";",
        in_cells(BALLOTS, "|")["ranking"].tolist(),
        in_cells(BALLOTS, ", "),
        pl.from_pandas(in_cells(BALLOTS))["ranking"],
    ],
    ids=lambda data: type(data).__name__,
)
def test_other_containers(data):
    result = Model.from_choices(data).fit()
    assert result.statistic == pytest.approx(FRIEDMAN) and list(result.design.levels) == ITEMS
    assert list(result.groups["mean_rank"]) == pytest.approx(plain_ranks(BALLOTS, ITEMS).mean())
    assert "empty-places" not in notes_of(result)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("sep", [",", ";", "\t", "|"])
@pytest.mark.parametrize("inside", [None, ";", ",", " > ", "|"])
@pytest.mark.parametrize("with_id", [False, True])
def test_files_in_any_encoding_and_with_any_separator(encoding, sep, inside, with_id, saved):
    frame = by_place(BALLOTS) if inside is None else in_cells(BALLOTS, inside)
    text = frame.to_csv(sep=sep, index=with_id, index_label="id", lineterminator="\r\n")
    columns = [x.upper() for x in frame] if with_id else None
    result = Model.from_choices(saved(text, encoding), columns=columns).fit()
    assert result.statistic == pytest.approx(FRIEDMAN) and list(result.design.levels) == ITEMS


def test_other_kinds_of_file(tmp_path):
    by_place(BALLOTS).to_excel(tmp_path / "a.xlsx", index=False)
    pd.DataFrame({"ranking": BALLOTS}).to_parquet(tmp_path / "b.parquet")
    (tmp_path / "c.csv").write_text("Drinks\n" + by_place(BALLOTS).to_csv(index=False), "utf-8")
    for path in tmp_path.iterdir():
        assert Model.from_choices(path).fit().statistic == pytest.approx(FRIEDMAN)


@pytest.mark.parametrize("codes", [["481", "237", "905"], ["1", "2", "3"], ["007", "01", "1"]])
def test_numbers_in_a_cell_are_not_one_number(codes, saved):
    ballots = [codes, codes[::-1], codes[:2], codes[1:], codes]
    result = Model.from_choices(saved(in_cells(ballots, ",").to_csv(index=False))).fit()
    means = dict(zip(map(str, result.design.levels), result.groups["mean_rank"], strict=True))
    assert means == pytest.approx(plain_ranks(ballots, codes).mean().to_dict())


def test_numbers_as_items_in_any_type():
    frame = pd.DataFrame(
        {"first": [10, 2, 10], "second": [2.0, np.nan, 3.0], "third": ["3", "10", ""]}
    )
    result = Model.from_choices(frame, ordered=True).fit()
    assert result.design.levels == (2, 3, 10)
    assert list(result.groups["rank_sum"]) == [6, 8, 4]
    assert Model.from_choices(frame, items=["10", "3", "2"]).design.levels == ("10", "3", "2")


def test_letter_case_and_spaces_do_not_make_other_items():
    ballots = [
        [x.upper() for x in BALLOTS[0]],
        [f" {x} ".replace("n t", "n  t") for x in BALLOTS[1]],
    ]
    result = Model.from_choices(ballots + BALLOTS[2:]).fit()
    assert result.statistic == pytest.approx(FRIEDMAN) and list(result.design.levels) == ITEMS
    assert "'CAFÉ' as 'café'" in notes_of(result)["merged-spellings"]
    titled = [x.title() for x in ITEMS]
    assert list(Model.from_choices(BALLOTS, items=titled).design.levels) == titled
    both = Model.from_choices([["a", "A"], ["A", "a"], ["a"]], items=["a", "A"]).fit()
    assert list(both.groups["rank_sum"]) == [4, 5]


def test_a_mark_for_missing_is_an_empty_place_unless_it_is_listed():
    marked = by_place(BALLOTS).fillna("NA")
    assert Model.from_choices(marked).fit().statistic == pytest.approx(FRIEDMAN)
    assert len(Model.from_choices(marked, items=[*ITEMS, "NA"]).design.levels) == 5


def test_the_notes_count_ballots():
    ballots = [["a", None, "b"], ["a", "a", "b", "c"], ["b", "c", "a", None], [], ["c", "", "c"]]
    notes = notes_of(Model.from_choices(ballots, freq_weights=[1, 2, 4, 8, 16]).fit())
    counted = {"empty-places": 17, "repeated-items": 18, "ranked-blanks": 17, "dropped-rows": 8}
    for code, n in counted.items():
        assert f" {n} of the 31 ballots" in notes[code]


@pytest.mark.parametrize(
    ("call", "statistic"),
    [
        (lambda: Model.from_choices(FILES / "choices-by-place.csv"), 7.279070),
        (
            lambda: Model.from_choices(
                FILES / "choices-in-one-cell.csv", columns="Rank the drinks"
            ),
            6.942857,
        ),
        (lambda: Model.from_choices(FILES / "drinks.toi"), 19.507042),
        (lambda: Model.from_wide(FILES / "counted-rankings.csv", freq_weights="n"), 39.352941),
        (
            lambda: Model.from_wide(
                FILES / "counted-rankings.csv", freq_weights="N", columns=list("CBA")
            ),
            39.352941,
        ),
    ],
)
def test_files_as_people_keep_them(call, statistic):
    assert call().fit().statistic == pytest.approx(statistic, abs=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("change", [str, str.lower, lambda x: x.replace("\n", "\r\n\r\n")])
def test_a_preflib_file(encoding, change, saved):
    lines = "5: 2, {1, 3}\n3:1,2,3,4\n 2 : {3,4}\n0: 4\n"
    path = saved(change(preflib(lines, ITEMS, "# NUMBER VOTERS: 10\n")), encoding)
    ranks = np.repeat([[2.5, 1, 2.5, 4], [1, 2, 3, 4], [3.5, 3.5, 1.5, 1.5]], [5, 3, 2], axis=0)
    result = Model.from_choices(path).fit()
    assert list(result.design.levels) == ITEMS
    assert result.statistic == pytest.approx(stats.friedmanchisquare(*ranks.T).statistic)
    assert list(Model.from_choices(path, unranked="drop").fit().groups["n"]) == [8, 8, 10, 5]
    turned = Model.from_choices(path, items=ITEMS[::-1]).fit()
    assert list(turned.groups["mean_rank"]) == pytest.approx(ranks.mean(axis=0)[::-1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (preflib("3: 1,2\n2: 1;2\n"), "Line 6 of the file, '2: 1;2', is not a count"),
        (preflib("3: 1,{2,3\n"), "Line 5 "),
        (preflib("-3: 1,2\n"), "Line 5 "),
        (preflib("3: 1,4\n"), "Line 5.*ranks item 4"),
        (
            preflib("3: 1,2\n", more="# NUMBER VOTERS: 5\n"),
            "its lines give 3. It may be incomplete",
        ),
        (preflib("3: 1,2\n", more="# NUMBER ALTERNATIVES: 4\n"), "its lines give 3"),
        (
            preflib("3: {1,2},3\n", more="# DATA TYPE: cat\n"),
            "'cat', which is not a type of ranking",
        ),
        (preflib("3: 1,2\n", ["a", "b", "a"]), "NAME 3 repeats the name 'a'"),
        (preflib("3: 1,2\n", more="# ALTERNATIVE NAME 1: x\n"), "a second time"),
        (preflib(""), "nothing to rank"),
        ("3\n1,tea \n2,cocoa \n3,milk \n5,5,2\n3,1,2,3\n2,3,2,1\n", "older format"),
        (
            "tea,milk,cocoa\nmilk,tea,cocoa\ncocoa,tea,milk\ntea,cocoa,milk\n",
            "seems to be a ballot",
        ),
        ("tea>milk\nmilk>tea\ntea>milk\n", "seems to be a ballot"),
    ],
)
def test_files_that_are_refused(text, message, saved):
    with pytest.raises(sr.DataError, match=message):
        Model.from_choices(saved(text))


@pytest.mark.parametrize(
    "reader", [sr.read, Model.from_wide, Model.from_table, lambda x: sr.fit("y ~ g", x)]
)
def test_no_other_reader_takes_a_preflib_file_for_a_table(reader):
    with pytest.raises(sr.DataError, match=r"PrefLib.*from_choices"):
        reader(FILES / "drinks.toi")


@pytest.mark.parametrize("reader", [Model.from_wide, Model.from_groups, Model.from_table])
@pytest.mark.parametrize("name", ["choices-by-place.csv", "choices-in-one-cell.csv"])
def test_the_errors_of_other_shapes_point_here(reader, name):
    with pytest.raises(sr.DataError, match=r"^The .*use SmoothRank.from_choices") as caught:
        reader(FILES / name)
    assert reader == Model.from_table or "lowest to highest" not in str(caught.value)


@pytest.mark.parametrize(
    ("headings", "places"),
    [
        (["1st choice", "2ND CHOICE", "3rd_choice"], True),
        (["rank1", "Rank 2", "rank_3"], True),
        (["Q4 [First preference]", "Q4 [Second preference]", "Q4 [Third preference]"], True),
        (["1st", "2nd", "3rd"], True),
        (["1st visit", "2nd visit", "3rd visit"], False),
        (["rank of A", "rank of B", "rank of C"], False),
        (["Frank1", "Frank2", "Frank3"], False),
        (["choice 1", "B", "C"], False),
    ],
)
def test_headings_that_read_as_places(headings, places):
    frame = pd.DataFrame([[2, 3, 1]] * 5 + [[1, 3, 2]], columns=headings)
    assert ("choice-columns" in notes_of(Model.from_wide(frame).fit())) == places
    as_choices = Model.from_choices(frame, columns=headings).fit()
    assert ("rank-columns" in notes_of(as_choices)) != places


@pytest.mark.parametrize(("first", "named"), [("1st choice", True), ("Top choice", False)])
def test_another_shapes_error_names_the_places_only_if_it_has_them_all(first, named):
    sheet = by_place(BALLOTS, [first, *PLACES[1:]]).assign(sex=list("fmfmfm"))
    with pytest.raises(sr.DataError, match="look like places in a ranking") as caught:
        Model.from_wide(sheet)
    assert ("from_choices with columns=" in str(caught.value)) == named


def test_an_ordinary_sheets_error_has_no_such_advice():
    with pytest.raises(sr.DataError, match=r"^The column 'id' looks like an ID"):
        Model.from_wide({"id": [1, 2], "A": [1, 2], "B": [2, 1]})


SURVEY = by_place(BALLOTS, list("wxyz"))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (
            BALLOTS,
            {"items": ITEMS[:3]},
            r"names 'milk' \(row 0 .*, choice 1\), which items does not",
        ),
        (
            by_place(BALLOTS).replace("cocoa", "cocao"),
            {"items": ITEMS},
            r"'cocao' \(the row with index 0, column '3rd choice'\).*Did you mean 'cocoa'",
        ),
        (pd.Series(["a;b", "b;c"], name="Q4"), {"items": ["a", "b"]}, "index 1, column 'Q4'"),
        (["a;b", "b;c"], {"items": ["a", "b"]}, r"'c' \(row 1 .*, which reads 'b;c'\)"),
        (["a;b", "a;b, c"], {}, r"';' is in 'a;b' \(row 0.*',' is in 'a;b, c' \(row 1.*sep="),
        (["a/b", "b/a"], {}, r"no cell has ';'.*The first cell is 'a/b' \(row 0"),
        (["a;b", "b;a"], {"sep": ","}, "no cell has ','"),
        (["a>b>c", "a>b=c"], {}, r"gives 'b=c' \(row 1"),
        (["a->b", "b->a"], {}, "gives 'a-'.*whole separator"),
        (["1. a;2. b", "1. b;2. a"], {}, "gives '1. a'"),
        (["['a', 'b']", "['b', 'a']"], {}, "not look like one item's name"),
        ([["a", "b"], ["a", ["b", "c"]]], {}, r"\(row 1 .*choice 2\), and not one item"),
        ([["a", "b"], ["a", ("b", "c")]], {}, "and not one item"),
        ([["a", "b"], "a;b"], {}, "The ballot in row 1 .* is 'a;b', which is not a list"),
        ([["a", "A", "b"], ["b", "a"]], {}, "both 'a' and 'A'.*items="),
        ([["a"], ["a"]], {}, "two or more items"),
        ([[], []], {"items": ["a", "b"]}, "No ballot names any item"),
        ([], {}, "no ballots"),
        (BALLOTS, {"ordered": True}, "never guessed.*items="),
        (BALLOTS, {"items": ["1", 1, "b"]}, "names an item twice"),
        (BALLOTS, {"items": [*ITEMS, None]}, "no repeated or missing value"),
        (BALLOTS, {"items": [*ITEMS, " "]}, "an empty name"),
        (BALLOTS, {"sep": ";"}, "sep does not apply"),
        (BALLOTS, {"columns": ["x"]}, "columns does not apply"),
        (BALLOTS, {"unranked": "first"}, "not known"),
        (BALLOTS, {"freq_weights": [1, 2]}, "2 values, but the data has 6 rows"),
        (BALLOTS, {"freq_weights": [1, 2, None, 1, 1, 1]}, "missing in the row with index 2"),
        (BALLOTS, {"freq_weights": [1.5] * 6}, "whole numbers"),
        (BALLOTS, {"freq_weights": [0] * 6}, "nothing to rank"),
        (SURVEY, {"sep": ";"}, "sep does not apply"),
        (SURVEY.assign(n=2), {}, "freq_weights='n'"),
        (SURVEY.assign(n=2), {"columns": ["w", "n"], "freq_weights": "n"}, "another role"),
        (by_place(BALLOTS).assign(sex=list("fmfmfm")), {}, r"as in columns=\['1st choice', "),
        (SURVEY.assign(Votes=2), {}, "freq_weights='Votes'"),
        # In these, any list of columns would be a guess.
        (SURVEY.assign(sex=list("fmfmfm")), {}, "first choice, in columns= "),
        (by_place(BALLOTS).assign(least="milk"), {}, "first choice, in columns= "),
        (by_place(BALLOTS, ["Top choice", *PLACES[1:]]), {}, "first choice, in columns= "),
        (
            by_place(BALLOTS, ["A rank1", "A rank2", "B rank1", "B rank2"]),
            {},
            "first choice, in columns= ",
        ),
        ({"page": [1] * 3, "Q[1]": [1, 2, 1], "Q[2]": [2, 1, 2]}, {}, "first choice, in columns= "),
        ([{"a", "b"}, {"a", "c"}], {}, "which is not a list"),
        (
            {"tea": ["Second choice", "First choice"], "milk": ["First choice", "Second choice"]},
            {},
            r"from_wide with levels=\['First choice', 'Second choice'\]",
        ),
        (["a>b", "b>a", "Total"], {"freq_weights": [5, 3, 8]}, r"'Total' \(row 2 .*the total of"),
        ([["Q 1", "Q 2"], *BALLOTS], {}, r"'Q 1' \(row 0 .*so it may be a header"),
        (["a>b>c", "a>b~c"], {}, r"'b~c' \(row 1 .*joins other items"),
        (["a, b, c", "a, b and c"], {}, "'b and c' .*joins other items"),
        ([["a", "b", "c"], ["b=c", "a"]], {}, "'b=c' .*joins other items"),
        (["tea: 1, milk: 2", "tea: 2, milk: 1"], {}, "may be its rank"),
        (["1 tea, 2 milk", "1 milk, 2 tea"], {}, "may be its rank"),
        (FILES / "choices-in-one-cell.csv", {}, r"columns=\['Rank the drinks'\]"),
        (FILES / "drinks.toi", {"freq_weights": "n"}, "does not apply to a PrefLib file"),
    ],
)
def test_mistakes(data, options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        Model.from_choices(data, **options)


def test_names_with_other_marks_can_be_read():
    names = ["Smith, J.", "milk (2%)", "[other]", "C++", "kids' tea"]
    cells = [";".join(names), ";".join(names[::-1]), ";".join(names[:2])]
    assert set(Model.from_choices(cells, sep=";").design.levels) == set(names)
    assert Model.from_choices(["a->b", "b->a", "a"], sep="->").design.levels == ("a", "b")
    assert Model.from_choices(["x=1;b", "b"], items=["x=1", "b"]).design.levels == ("x=1", "b")


def test_names_with_numbers_and_rows_with_no_people():
    names = ["red 1", "red 2", "white 1"]
    assert list(Model.from_choices([";".join(names), "white 1;red 2"]).design.levels) == names
    unused = Model.from_choices(["a>b>c", "b>a>c", "d>a>b"], freq_weights=[5, 5, 0])
    assert unused.design.levels == ("a", "b", "c")


@pytest.mark.parametrize(
    ("ballots", "odd"),
    [
        (["a;b;Skipped", "b;a;c"], "'Skipped'"),
        ([[1, 2, 99], [2, 1, 3]], "'99'"),
        ([[1, 2, -9], [2, 1, 3]], "'-9'"),
        ([[1, 0, 0], [2, 0, 0], [2, 1, 0], [3, 2, 1]], "'0'"),
        ([[481, 237, 999], [237, 481, 999]], None),
        ([[0, 1, 2], [2, 0, 0], [1, 2, 0]], None),
    ],
)
def test_names_that_may_mean_no_choice(ballots, odd):
    model = Model.from_choices(ballots)
    note = notes_of(model.fit()).get("non-answers")
    assert odd in note if odd else note is None
    assert "non-answers" not in notes_of(
        Model.from_choices(ballots, items=model.design.levels).fit()
    )


def test_a_grid_whose_cells_name_places():
    words = np.array(["First choice", "Second choice", "Third choice"])
    grid = pd.DataFrame(words[[[0, 1, 2], [0, 2, 1], [1, 0, 2]]], columns=list("ABC"))
    with pytest.raises(sr.DataError, match="cells name their places") as caught:
        Model.from_wide(grid.assign(time=["9:01", "9:01", "9:05"]))
    assert f"levels={words.tolist()}" in str(caught.value)


def test_variable_labels_can_name_the_places(tmp_path):
    import pyreadstat

    frame = pd.DataFrame([[2.0, 3, 1], [2, 1, 3], [3, 2, 1]], columns=["c", "b", "a"])
    pyreadstat.write_sav(frame[["a", "b", "c"]], tmp_path / "s.sav", column_labels=PLACES[2::-1])
    assert "choice-columns" in notes_of(Model.from_wide(tmp_path / "s.sav").fit())
    assert list(Model.from_choices(tmp_path / "s.sav").fit().groups["rank_sum"]) == [8, 4, 6]


def test_two_items_have_a_risk_difference():
    result = Model.from_choices([["tea", "milk"]] * 20 + [["milk", "tea"]] * 8).fit()
    assert result.estimates("risk-difference")["estimate"].item() == pytest.approx(-12 / 28)


def test_too_many_are_refused_before_they_are_laid_out(saved, monkeypatch):
    for call in (
        lambda: Model.from_choices(saved(preflib(f"{10**17}: 1,2\n" * 100))),
        lambda: Model.from_choices(BALLOTS, freq_weights=[10**12] * 6),
        lambda: Model.from_wide([[1, 2], [2, 1]], freq_weights=[10**7, 1]),
        lambda: Model.from_choices([[i, i + 1] for i in range(2000)]),
    ):
        with pytest.raises(sr.LimitError, match="the limit is"):
            call()
    monkeypatch.setattr(_limits, "RANKED_CELLS", 1_000_000)
    # The last line would be another error, if it were ever read.
    path = saved("1st,2nd,3rd\n" + "tea,milk,cocoa\n" * 400_000 + ",,\n" * 9 + "a,b,c,d\n")
    with pytest.raises(sr.LimitError, match="400,001 rankings of 3 items"):
        Model.from_choices(path)
    with pytest.raises(sr.LimitError, match="400,001 rankings of 3 items"):
        Model.from_choices([["a", "b", "c"]] * 400_000 + [["a", ["b"]]])


def test_counted_rows_with_the_other_options_of_a_sheet():
    sheet = pd.DataFrame(
        {
            "kind": ["p", "q", "r", "s", None, "t"],
            "arm": list("xxyyxy"),
            "A": [1, 2, 1, np.nan, 3, 2],
            "B": [2, 1, 3, 2, 1, 2],
            "C": [3, 3, np.nan, 1, 2, 5],
            "n": [3, 2, 4, 2, 5, 3],
        }
    )
    each = sheet.loc[sheet.index.repeat(sheet["n"])].reset_index(drop=True)
    each["kind"] = each["kind"] + each.index.astype(str)
    shared = {"block": "kind", "columns": list("ABC")}
    for options in {}, {"missing": "highest", "reverse": True}, {"missing": "drop-blocks"}:
        found = Model.from_wide(sheet, freq_weights="n", **shared, **options).fit()
        wanted = Model.from_wide(each, **shared, **options).fit()
        assert_same_numbers(found, wanted)
        assert found.design == replace(
            wanted.design, block="block"
        ) and "unused-counts" not in notes_of(found)
    found = Model.from_wide(sheet, freq_weights="n", between="arm", **shared).fit()
    pd.testing.assert_frame_equal(
        found.anova, Model.from_wide(each, between="arm", **shared).fit().anova
    )
    with pytest.raises(sr.SmoothRankError, match="each row is a block"):
        Model.from_wide(sheet, freq_weights="n", treatment="kind")


def test_the_command(capsys, monkeypatch):
    def run(*flags):
        assert not main([*map(str, flags), "--format=json"])
        return json.loads(capsys.readouterr().out)

    found = run("--choices", FILES / "drinks.toi")
    assert found["statistic"] == pytest.approx(19.507042)
    # The three ballots that tie milk and juice for first place give each of them 1.5.
    assert [(x["level"], x["count"], x["share"]) for x in found["first_places"]] == [
        (name, n, n / 24) for name, n in [("tea", 13), ("cocoa", 6), ("milk", 1.5), ("juice", 3.5)]
    ]
    counted = run("--wide", FILES / "counted-rankings.csv", "--freq-weights=n")
    assert counted["statistic"] == pytest.approx(39.352941) and counted["first_places"] is None
    text = in_cells(BALLOTS, "/").assign(times=2, id=7).to_csv(index=False, sep=";")
    monkeypatch.setattr("sys.stdin", io.StringIO(text))
    flags = "--sep=;", "--choice-sep=/", "--columns=ranking", "--freq-weights=times", "--ordered"
    found = run("--choices", "-", *flags, "--items", ",".join(ITEMS[::-1]), "--unranked=drop")
    ranks = plain_ranks(BALLOTS * 2, ITEMS[::-1], "drop")
    assert found["statistic"] == pytest.approx(Model.from_wide(ranks, ordered=True).fit().statistic)
    assert main(["--wide", str(FILES / "counted-rankings.csv"), "--unranked=drop"]) == 2
    assert "--unranked cannot be used with --wide" in capsys.readouterr().err
