"""Sheets as people keep them: groups in columns, summary rows, other columns, ballots."""

import io
import itertools
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import stats

import smoothrank as sr

from ..designs import assert_same_numbers, notes_of, seeds

wide, groups, table = sr.SmoothRank.from_wide, sr.SmoothRank.from_groups, sr.SmoothRank.from_table
SCORES = "set,A,B,C\nd1,81,84,80\nd2,70,75,72\nd3,92,91,90\nd4,66,69,61\n"
SAMPLES = {"control": [1, 8, 4, 5], "low": [6, 3, 9, 7, 10], "high": [2, 12, 13, 11, 14, 15]}
PADDED = pd.DataFrame({name: pd.Series(values) for name, values in SAMPLES.items()})


def read(text, **options):
    return sr.read(io.StringIO(text), **options)


def notes(model):
    return " ".join(model.fit().notes)


@pytest.mark.parametrize(
    "samples",
    [
        SAMPLES,
        list(SAMPLES.values()),
        [pd.Series(x, index=np.array(x) * 7) for x in SAMPLES.values()],
        {name: np.array(x) + 2**60 for name, x in SAMPLES.items()},
        PADDED,
        PADDED.to_numpy(),
        read(PADDED.to_csv(index=False)),
    ],
)
def test_groups_of_any_lengths(samples):
    result = groups(samples).fit(method="exact")
    assert result.statistic == pytest.approx(stats.kruskal(*SAMPLES.values()).statistic)
    assert (result.design.family, result.nobs, result.design.n_dropped) == ("one-way", 15, 0)


def test_groups_take_columns_an_order_and_levels():
    result = groups(PADDED.assign(note="x"), columns=["high", "control"], ordered=True).fit()
    assert (result.design.levels, result.statistic < 0) == (("high", "control"), True)
    text = {"a": ["bad", "ok", "bad"], "b": ["good", "ok", None, "good"]}
    result = groups(text, levels=["bad", "ok", "good"]).fit()
    assert result.statistic == pytest.approx(stats.kruskal([1, 2, 1], [3, 2, 3]).statistic)
    assert result.design.n_dropped == 1


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([1, 2, 3], "one-dimensional"),
        ({"a": [1, 2]}, "two or more groups"),
        ({"a": [], "b": []}, "no rows"),
        (PADDED.assign(id=range(6)), "from_wide"),
        (read("a,b\n1.1,7.2\n4.2,3.3\n2.5,9.1\n3.9,8.8\n,6.1\n2.925,6.9\n"), r"skip=\[7\]"),
        (read("a,b\n1.1,7.2\n4.2,3.3\n2.5,9.1\n3.9,8.8\n2.925,6.1\n,6.9\n"), "delete those cells"),
    ],
)
def test_bad_groups(samples, message):
    with pytest.raises(sr.DataError, match=message):
        groups(samples)


def test_a_wide_sheet_with_no_block_says_that_its_rows_are_matched():
    assert "from_groups" in notes(wide(PADDED[:4])) and "is wrong" not in notes(wide(PADDED[:4]))
    assert "this result is wrong: use SmoothRank.from_groups" in notes(wide(PADDED))
    assert "from_groups" not in notes(wide(read(SCORES), block="set"))


@pytest.mark.parametrize(
    "foot",
    [
        "Mean,77.25,79.75,75.75\nSD,11.7,9.7,12.3\n",
        "\nAvg. rank,2,1.25,2.75\n\n# Wins,1,3,0\n",
        "W/T/L,1/0/3,3/0/1,0/0/4\n",
        "Mittelwert,77.3,79.8,75.8\n",
        "平均,77.25,79.75,75.75\n備考,1,2,3\n",
        "Médiane,75.5,79.5,76\n",
        "Summe,309,319,303\n",
        "Écart-type,11.7,9.7,12.3\n",
        "Rang moyen,2,1.25,2.75\n",
        "Bemerkung,3,3,9\nRangmittel,2,2.75,1.25\n",
        "Siege,1,3,0\n",
    ],
)
def test_summary_rows_are_refused_with_a_skip_that_works(foot):
    text = "A title\n\n" + SCORES + foot
    with pytest.raises(sr.DataError, match="summary") as error:
        wide(read(text), block="set")
    skip = [int(n) for n in re.search(r"skip=\[(.*?)\]", str(error.value))[1].split(",")]
    assert wide(read(text, skip=skip), block="set").fit().statistic == pytest.approx(4.5)
    with pytest.raises(sr.DataError, match="summary"):
        wide(read(text), columns=["A", "B", "C"])


def test_a_frames_summary_rows_get_a_cure_in_pandas():
    frame = pd.read_csv(io.StringIO(SCORES), index_col=0)
    with pytest.raises(sr.DataError, match=r"frame.index\[\[-2, -1\]\]"):
        wide(pd.concat([frame, frame.agg(["mean", "max"])]))


@given(seeds)
def test_an_ordinary_row_is_not_accused(seed):
    rng = np.random.default_rng(seed)
    ratings = rng.integers(1, 10, (rng.integers(3, 20), rng.integers(2, 12)))
    for last in (np.rint(ratings.mean(axis=0)), np.floor(np.median(ratings, axis=0))):
        assert "summary" not in notes(wide(np.vstack([ratings, last])))
    assert wide(np.round(rng.normal(50, 10, ratings.shape), 1)).design.n_blocks == len(ratings)


def test_tasters_may_be_called_max_and_sd():
    frame = pd.read_csv(io.StringIO(SCORES)).assign(set=["Total Recall", "Ann", "Max", "SD"])
    assert wide(frame, block="set").fit().statistic == pytest.approx(4.5)


@pytest.mark.parametrize(
    "other",
    [
        {"age": [74, 81, 68, 90]},
        {"kcal": [2100, 1800, 2100, 2500]},
        {"q": [0.01, 0.6, 0.2, 0.04]},
    ],
)
def test_a_column_that_is_no_treatment_is_noted_and_can_be_left_out(other):
    frame = read(SCORES).assign(**other)
    assert re.search(
        f"'{next(iter(other))}' is analysed.*columns=", notes(wide(frame, block="set"))
    )
    model = wide(frame, block="set", columns=["c", "A", "B"])
    assert (model.design.levels, model.fit().statistic) == (("C", "A", "B"), pytest.approx(4.5))
    assert "columns=" not in notes(model) + notes(wide(read(SCORES), block="set"))


def test_an_unused_column_cannot_be_at_fault(tmp_path):
    (tmp_path / "a.csv").write_text("A;B;x\n1;2;1,234\n3;4;1,567\n")
    assert wide(tmp_path / "a.csv", columns=["A", "B"]).design.nobs == 4


def test_text_ratings_and_reverse():
    frame = read("id,A,B,C\np1,Yes,Maybe,No\np2,Yes,Yes,Maybe\np3,Maybe,No,\n")
    with pytest.raises(sr.DataError, match=r"levels=\['Maybe', 'No', 'Yes'\]"):
        wide(frame, block="id")
    with pytest.raises(sr.DataError, match="'Maybe'.*column 'A'"):
        wide(frame, block="id", levels=["No", "Yes"])
    numbers = np.array([[3, 2, 1], [3, 3, 2], [2, 1, np.nan]])
    for reverse in (False, True):
        model = wide(
            frame, block="id", levels=["No", "Maybe", "Yes"], ordered=True, reverse=reverse
        )
        assert_same_numbers(model.fit(), wide(-numbers if reverse else numbers, ordered=True).fit())


def test_treatments_in_rows():
    frame = read("condition,m1,m2,m3,m4\nbase,10,20,30,40\ndrug,12,23,34,45\nwash,11,21,32,43\n")
    with pytest.raises(sr.DataError, match="block='condition'.*treatment='condition'"):
        wide(frame)
    assert "treatment='condition'" in notes(wide(frame, block="condition"))
    for data in (frame, frame.set_index("condition")):
        result = wide(data, treatment="condition").fit()
        assert (result.design.levels, result.statistic) == (
            ("base", "drug", "wash"),
            pytest.approx(8),
        )
    with pytest.raises(sr.DataError, match=r"columns=\['m1', 'm2', 'm3', 'm4'\]"):
        wide(frame.assign(Media=[25, 28.5, 26.75]), treatment="condition")


def test_blanks_can_be_ranked():
    nan = np.nan
    ballots = np.array([[1, 2, nan, nan], [2, nan, 1, nan], [1, nan, nan, 2], [nan] * 4] * 4)
    assert "missing='highest'" in notes(wide(ballots))
    with pytest.raises(sr.DataError, match="missing='highest'"):
        wide(np.where(ballots == 1, 1, nan))
    for end, filler in (("highest", 9), ("lowest", 0)):
        filled = np.nan_to_num(ballots[~np.isnan(ballots[:, 0])], nan=filler)
        for reverse in (False, True):
            result = wide(ballots, missing=end, ordered=True, reverse=reverse).fit()
            assert_same_numbers(result, wide(filled, ordered=True, reverse=reverse).fit())
    with pytest.raises(sr.SmoothRankError, match="from_wide"):
        sr.fit("y ~ g", {"y": [1, 2], "g": [1, 2]}, missing="lowest")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"block": "set", "treatment": "set"}, "not both"),
        ({"block": "set", "columns": "AB"}, "must be a list"),
        ({"block": "set", "columns": ["A", "A"]}, "no repeated or missing value"),
        ({"block": "set", "columns": ["A", "set"]}, "names the rows"),
        ({"block": "set", "columns": ["A", "D"]}, "no column 'D'"),
        ({"block": "set", "missing": "last"}, "'highest'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        wide(read(SCORES), **options)


def test_a_selection_from_a_file_is_a_frame_like_any_other():
    frame = read("dose,lo,mid,hi\n0,9,4,1\n10,5,6,3\n50,2,4,8\n")
    expected = table(frame.set_index("dose")).fit()
    plain = pd.DataFrame(frame.to_dict("list"))
    for same in (frame, plain, frame[["lo", "mid", "hi"]], plain[["lo", "mid", "hi"]]):
        assert_same_numbers(table(same).fit(), expected)
    with pytest.raises(sr.DataError, match="labels or counts"):
        table(read("code,lo,mid,hi\n512,9,4,1\n207,5,6,3\n"))


def ranks(cells, formula="y ~ g", sep=",", **options):
    text = f"g{sep}y\n" + "".join(f"g{i}{sep}{cell}\n" for i, cell in enumerate(cells))
    return sr.fit(formula, read(text), **options).groups["rank_sum"].tolist()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["10 - Best", "2 - Fair", "1 - Poor", "5"], [4, 2, 1, 3]),
        (["(2) Fair", "(1) Poor", "NA", "(3) Good"], [2, 1, 3]),
        (["2 Fair", "3 Good", "1 Poor"], [2, 3, 1]),
        (["81.0 (1.2)", "9.5(30)", "100 ± 1", "50", "-3 +/- 2"], [4, 2, 5, 3, 1]),
        (["<0.5", "0.5", "< 0.5", ">50", "50", "<0.2"], [2, 4, 2, 6, 5, 2]),
        (["≤1", "1.5", "<1"], [1.5, 3, 1.5]),
    ],
)
def test_numbers_with_more_text(cells, expected):
    assert ranks(cells) == ranks(cells, "C(y, ordered) ~ g") == expected
    assert ranks([cell.replace(".", ",") for cell in cells], sep=";") == expected
    assert ranks(cells, "-y ~ g") == [len(expected) + 1 - rank for rank in expected]


@pytest.mark.parametrize(
    ("cells", "formula", "message"),
    [
        (["<0.5", "0.3", "2"], "y ~ g", "'<0.5'.* either side of '0.3'"),
        (["<=0.5", "0.5", "2"], "y ~ g", "either side"),
        (["<9", ">5", "7"], "y ~ g", "either side"),
        (["<0.5", "ND", "2"], "y ~ g", "'ND'.*Do not leave it out"),
        (["<0.5", "1", "2"], "I(y - 1) ~ g", "not a number"),
        (["1 week", "2 days", "3 months"], "y ~ g", "holds text"),
        (["5 mg", "1 g"], "y ~ g", "holds text"),
    ],
)
def test_text_that_leaves_the_order_in_doubt(cells, formula, message):
    with pytest.raises(sr.DataError, match=message):
        ranks(cells, formula)


def test_limits_keep_their_rows_in_every_shape():
    frame = read("a,b\n<0.5,1.4\n<0.5,2.2\n<0.5,0.7\n<0.5,3.0\n0.9,1.1\n")
    result = groups(frame).fit(method="exact")
    assert result.pvalue == pytest.approx(4 / 252)
    assert result.groups["median"].tolist() == ["<0.5", 1.4]
    assert wide(frame).fit().statistic == pytest.approx(5)
    assert notes(wide(frame)).count("tie below") == 1


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_position_does_not_matter(order):
    errors = np.random.default_rng(1).uniform(1, 9, (8, 3)).round(2)
    frame = pd.DataFrame(errors, columns=["knn", "mice", "mean"]).iloc[:, list(order)]
    assert "'mean' is analysed" in notes_of(wide(frame).fit())["summary-column"]
    frame["mean"] = errors[:, :2].mean(axis=1).round(2)
    with pytest.raises(sr.DataError, match="'Schnitt' equals the mean"):
        wide(frame.rename(columns={"mean": "Schnitt"}))


@pytest.mark.parametrize("at", [0, 3, 8])
def test_a_summary_row_may_stand_anywhere(at):
    errors = np.random.default_rng(1).uniform(1, 9, (8, 4)).round(2)
    rows = np.insert(errors, at, errors.mean(axis=0).round(2), axis=0)
    with pytest.raises(sr.DataError, match="equals the mean of the others"):
        wide(pd.DataFrame(rows, columns=list("ABCD")))
