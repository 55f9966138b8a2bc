"""Wide frames and tables of counts."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import smoothrank as sr

from ..designs import assert_same_numbers, example

wide, table = sr.SmoothRank.from_wide, sr.SmoothRank.from_table
PANEL = sr.datasets.load("lemonade").pivot(index="taster", columns="product", values="rank")
GRADES = sr.datasets.load("instructors").pivot(index="instructor", columns="grade", values="count")


@pytest.mark.parametrize(
    ("frame", "block"),
    [
        (PANEL, None),
        (PANEL, "taster"),
        (PANEL.reset_index(), "taster"),
        (PANEL.set_axis([0] * 10), None),
        (PANEL.set_axis(pd.MultiIndex.from_product([["rank"], PANEL.columns]), axis=1), None),
        (PANEL.to_numpy(), None),
        (PANEL.to_numpy().tolist(), None),
        (PANEL.to_dict("list"), None),
        (pl.from_pandas(PANEL.reset_index()).lazy(), "taster"),
        (PANEL.astype({"A": str, "B": "UInt8", "C": np.float32}), None),
        (PANEL.astype(pd.CategoricalDtype([1, 2, 3, 4, 5], ordered=True)), None),
        ((PANEL + 2**60).astype({"A": np.uint64}), None),
        (PANEL.apply(lambda x: pd.to_datetime(x, unit="D")), None),
        (
            PANEL.set_axis(["value", "treatment", "total fat", 3, "row"], axis=1).assign(
                b=range(10)
            ),
            "b",
        ),
    ],
)
def test_wide(frame, block):
    result = wide(frame, block=block, ordered=True).fit()
    assert_same_numbers(result, example("lemonade"))
    assert not [note for note in result.notes if " ID" in note and "'row'" not in note]


def test_the_column_order_is_the_order():
    result = wide(PANEL[list("EDCBA")], ordered=True).fit()
    assert (result.design.levels, result.statistic) == (tuple("EDCBA"), pytest.approx(0.316228))
    assert "in the order given" in result.notes[0]


def test_blank_cells_make_incomplete_blocks():
    eggs = sr.datasets.load("dried_egg").pivot(index="sitting", columns="sample", values="score")
    for frame in (
        -eggs,
        np.ma.masked_invalid(-eggs.to_numpy()),
        (-eggs * 10).round().astype("Int64"),
    ):
        assert_same_numbers(wide(frame, ordered=True).fit(), example("dried_egg"))
    with pytest.raises(sr.DataError, match="index 2, column 'A'"):
        wide(eggs, missing="raise")
    assert (
        wide(
            PANEL.mask((PANEL == 1) & (PANEL.index == 9)[:, None]), missing="drop-blocks"
        ).design.n_blocks
        == 9
    )


@pytest.mark.parametrize(
    "ids",
    [
        {"taster": range(10)},
        {"Unnamed: 0": range(10)},
        {"Prüfer": range(1, 11)},
        {"who": list("abcdefghij")},
        {"subject_id": [7] * 10},
    ],
)
def test_an_id_column_that_is_not_named_is_an_error(ids):
    with pytest.raises(sr.DataError, match="looks like an ID.*block="):
        wide(pd.concat([pd.DataFrame(ids), PANEL.reset_index(drop=True)], axis=1))


@pytest.mark.parametrize("ids", [[104, 101, 230, 118, 119, 300, 150, 151, 170, 99], range(10)])
def test_a_column_that_may_be_an_id_is_noted(ids):
    notes = wide(np.column_stack([ids, PANEL])).fit().notes
    assert any("looks like an ID" in note for note in notes)


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (PANEL[["A"]], {}, "two or more"),
        (PANEL[["A", "B", "A"]], {}, "labelled 'A'"),
        (PANEL.assign(Sum=PANEL.sum(axis=1)), {}, "total or a mean"),
        (pd.concat([PANEL, PANEL.sum().to_frame("Total").T]), {}, "total or a mean"),
        (PANEL.assign(j=[1] * 10), {"block": "j"}, "more than one row"),
        (PANEL.astype(object).replace({"B": {4: "four"}}), {}, r"'four' \(the row with index 9"),
        (PANEL.replace(dict(enumerate("vwxyz", 1))), {}, "ordered categorical"),
        (np.arange(4), {}, "two dimensions"),
        (PANEL, {"ordered": "yes"}, "True or False"),
        (PANEL, {"block": "tatser"}, "no column"),
    ],
)
def test_bad_wide_data(frame, options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        wide(frame, **options)


@pytest.mark.parametrize(
    "counts",
    [
        GRADES,
        GRADES.to_numpy(),
        GRADES.reset_index(),
        GRADES.reset_index(drop=True).assign(instructor=[1, 2, 3]),
        pl.from_pandas(GRADES).insert_column(0, pl.Series("who", list("xyz"))),
        GRADES.assign(F=0),
    ],
)
def test_table(counts):
    assert_same_numbers(table(counts).fit(), example("instructors"))


def test_a_tables_rows_and_columns_keep_their_order():
    result = table(GRADES.iloc[::-1, ::-1], ordered=True).fit()
    assert result.design.levels == (3, 2, 1)
    assert result.statistic == pytest.approx(table(GRADES, ordered=True).fit().statistic)


@pytest.mark.parametrize("name", ["lemonade", "dried_egg"])
def test_a_table_of_rank_counts(name):
    long = example(name)
    result = table(long.table, ordered=True, blocks=True).fit()
    assert_same_numbers(result, long)
    assert (result.page, result.design.n_blocks) == (long.page, long.design.n_blocks)
    assert result.effect_size["kendall_w"] == pytest.approx(long.effect_size["kendall_w"])
    assert result.f_approximation.statistic == pytest.approx(long.f_approximation.statistic)
    pd.testing.assert_frame_equal(result.pairwise().table, long.pairwise().table)
    pd.testing.assert_frame_equal(result.table, long.table)
    assert result.summary().as_text()


def test_what_a_table_of_rank_counts_can_and_cannot_give():
    complete = table(example("lemonade").table, ordered=True, blocks=True)
    assert complete.fit(method="exact", alternative="valley").pvalue == pytest.approx(0.011006960)
    assert complete.fit(method="montecarlo", alternative="valley", rng=0).pvalue == pytest.approx(
        0.011, abs=0.004
    )
    assert complete.fit().effect_size["spearman_rho"] == pytest.approx(-0.05)
    with pytest.raises(sr.DataError, match="each block's own ranks"):
        complete.fit().jonckheere()
    incomplete = table(example("dried_egg").table, ordered=True, blocks=True)
    for method in ("exact", "montecarlo"):
        with pytest.raises(sr.DataError, match="which treatments shared a block"):
            incomplete.fit(method=method)
    assert "permutation" not in incomplete.fit().tie_variants.index


@pytest.mark.parametrize(
    ("counts", "blocks", "message"),
    [
        ([[1, -2], [3, 4]], False, "Found -2"),
        ([[1, 2.5], [3, 4]], False, "Found 2.5"),
        ([[1, None], [3, 4]], False, "Write 0"),
        ([[1, 2], [3]], False, "rows of equal length"),
        ([[1, 2, 3]], False, "two or more rows"),
        (GRADES.assign(Total=GRADES.sum(axis=1)), False, "total or a mean"),
        ([[1, 2, 3], [4, 5, 9], [5, 7, 12]], False, "total or a mean"),
        (
            GRADES.set_axis(pd.Index([0, 10, 50], name="dose")).reset_index(),
            False,
            r"set_index\('dose'\)",
        ),
        (GRADES, True, "5 ranks .* for 3 treatments"),
        ([[2, 1], [0, 3]], True, "columns must all have the same total"),
        ([[2, 2], [1, 1]], True, "rows' totals"),
        ([[1, 1]] * 4, True, "No balanced design"),
        (example("lemonade").table[[2, 1, 3, 4, 5]], True, "ranks in order"),
    ],
)
def test_bad_tables(counts, blocks, message):
    with pytest.raises(sr.DataError, match=message):
        table(counts, blocks=blocks)


def test_ids_in_a_small_panel():
    ranks = {"A": [1, 2, 3], "B": [2, 3, 1], "C": [3, 1, 2]}
    assert not any(" ID" in note for note in wide(ranks).fit().notes)
    assert (
        "'code'" in wide({"A": [1, 2, 3], "code": [105, 101, 110], "B": [2, 3, 1]}).fit().notes[0]
    )
    few = wide({"no": [1, 2, 3, 4], "x": [5, 2, 7, 1], "z": [2, 9, 1, 2]}).fit()
    assert "'no' is analysed as a treatment, but looks like an ID" in few.notes[0]
    with pytest.raises(sr.DataError, match="'k' looks like an ID"):
        wide({"x": [5, 2, 7, 1, 3, 3], "k": [3, 1, 2, 4, 6, 5], "z": [2, 9, 1, 2, 2, 4]})
