"""The order of categories in Parquet, and folders whose parts differ."""

import itertools

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import smoothrank as sr

from ..designs import notes_of

SCALE = ["poor", "fair", "good", "great"]
FIRST = ["fair", "fair", "great", "great", "good", "good"]
SECOND = ["poor", "poor", "good", "great", "fair", "good"]
ARMS = list("aabbab")
RIGHT = stats.kruskal([1, 1, 2, 0, 0, 1], [3, 3, 2, 2, 3, 2]).statistic
WITH_LEVELS = f"C(y, ordered, levels={SCALE}) ~ g"
ASKS = r"does not state one order.*levels=\['fair', 'good', 'great', 'poor'\]"


def table(values, categories):
    y = pd.Categorical(values, categories, ordered=True)
    return pa.Table.from_pandas(pd.DataFrame({"y": y, "g": (ARMS * 2)[: len(y)]}))


def as_folder(tables, folder):
    for i, part in enumerate(tables):
        pq.write_table(part, folder / f"{i}.parquet")
    return folder


def as_row_groups(tables, folder):
    with pq.ParquetWriter(folder / "one.parquet", tables[0].schema) as writer:
        for part in tables:
            writer.write_table(part)
    return folder / "one.parquet"


ROUTES = {
    "folder": as_folder,
    "row groups": as_row_groups,
    "no pandas facts": lambda x, folder: as_folder(
        [y.replace_schema_metadata() for y in x], folder
    ),
    "read": lambda x, folder: sr.read(as_folder(x, folder)),
    "merged": lambda x, folder: sr.read(as_folder(x, folder)).merge(
        pd.DataFrame({"g": ["a", "b"]})
    ),
    "arrow": lambda x, _: pa.concat_tables(x),
    "arrow in pandas": lambda x, _: pa.concat_tables(x).to_pandas(types_mapper=pd.ArrowDtype),
}


@pytest.mark.parametrize("route", ROUTES)
def test_a_part_that_lacks_a_category(route, tmp_path):
    data = ROUTES[route]([table(FIRST, SCALE[1:]), table(SECOND, SCALE)], tmp_path)
    assert sr.fit("y ~ g", data).statistic == pytest.approx(RIGHT) == pytest.approx(7.478, abs=1e-3)
    assert sr.fit_many("y ~ g", data).table["statistic"].item() == pytest.approx(RIGHT)


@pytest.mark.parametrize("route", ROUTES)
def test_parts_that_contradict_each_other(route, tmp_path):
    data = ROUTES[route]([table(FIRST, SCALE[::-1]), table(SECOND, SCALE)], tmp_path)
    with pytest.raises(sr.DataError, match=ASKS):
        sr.fit("y ~ g", data)
    assert sr.fit(WITH_LEVELS, data).statistic == pytest.approx(RIGHT)


@given(st.lists(st.lists(st.sampled_from(SCALE), min_size=1, unique=True), min_size=2, max_size=4))
def test_an_order_is_used_only_if_no_other_fits_the_parts(lists):
    seen = set().union(*lists)
    fitting = [
        order
        for order in itertools.permutations(seen)
        if all([x for x in order if x in own] == own for own in lists)
    ]
    data = pa.concat_tables(table(own * 2, own) for own in lists)
    if len(fitting) != 1:
        with pytest.raises(sr.DataError, match="does not state one order"):
            sr.fit("y ~ 1", data)
    elif len(seen) > 1:
        assert sr.fit("y ~ 1", data).design.levels == fitting[0]


def test_a_file_with_no_dictionary(tmp_path):
    pq.write_table(
        table(FIRST + SECOND, SCALE), path := tmp_path / "x.parquet", use_dictionary=False
    )
    with pytest.raises(sr.DataError, match=ASKS):
        sr.fit("y ~ g", path)
    with pytest.raises(sr.DataError, match="levels="):
        sr.fit("C(y, ordered) ~ g", path)
    assert sr.fit(WITH_LEVELS, path).statistic == pytest.approx(RIGHT)

    frame = sr.read(path).assign(x=range(12))
    with pytest.raises(sr.DataError, match=rf"{ASKS}.*C\(y, ordered=False\)"):
        sr.fit("x ~ y", frame)
    assert not sr.fit("x ~ C(y, ordered=False)", frame).design.ordered
    assert sr.fit(f"x ~ C(y, ordered, levels={SCALE})", frame).design.levels == tuple(SCALE)
    frame["y"] = frame["y"].cat.reorder_categories(SCALE, ordered=True)
    assert sr.fit("y ~ g", frame).statistic == pytest.approx(RIGHT)


def test_a_dictionary_that_the_writer_gave_up(tmp_path):
    """Arrow writes the first chunk's dictionary, and the second chunk without one."""
    both = pa.concat_tables([table(FIRST, SCALE[1:]), table(SECOND, SCALE)])
    pq.write_table(both, tmp_path / "x.parquet")
    with pytest.raises(sr.DataError, match=ASKS):
        sr.fit("y ~ g", tmp_path / "x.parquet")


def test_whole_files_keep_their_order(tmp_path):
    pq.write_table(table(FIRST + SECOND, SCALE), tmp_path / "a.parquet", row_group_size=5)
    y = pl.Series(FIRST + SECOND, dtype=pl.Enum(SCALE))
    pl.DataFrame({"y": y, "g": ARMS * 2}).write_parquet(tmp_path / "b.parquet")
    for name in "a.parquet", "b.parquet":
        assert sr.fit("y ~ g", tmp_path / name).statistic == pytest.approx(RIGHT)


def test_an_ordered_index_in_parts(tmp_path):
    for i, part in enumerate([table(FIRST, SCALE[1:]), table(SECOND, SCALE)]):
        part.to_pandas().set_index("y").to_parquet(tmp_path / f"{i}.parquet")
    assert list(sr.read(tmp_path).index.categories) == SCALE


def test_parts_that_differ_in_type(tmp_path):
    first = {"y": [1, 2, 3], "g": list("aab"), "blank": [None] * 3, "code": [1, 2, 3]}
    second = {"g": list("abb"), "y": [1.5, 2.5, 7], "blank": list("xyz"), "code": list("xyz")}
    pd.DataFrame(first).astype({"blank": float, "g": "category"}).to_parquet(tmp_path / "a.parquet")
    pd.DataFrame(second).assign(extra=1).to_parquet(tmp_path / "b.parquet")
    expected = stats.kruskal([1, 2, 1.5], [3, 2.5, 7]).statistic
    assert sr.fit("y ~ g", tmp_path).statistic == pytest.approx(expected)
    frame = sr.read(tmp_path)
    assert list(frame) == ["y", "g", "blank", "extra"]
    assert list(frame["blank"].fillna("")) == ["", "", "", "x", "y", "z"]
    assert list(frame["extra"].isna()) == [True] * 3 + [False] * 3
    for data in tmp_path, frame:
        with pytest.raises(
            sr.DataError, match=r"int64 in 'a.parquet' and \w*string in 'b.parquet'"
        ):
            sr.fit("y ~ code", data)


def test_large_integers_are_not_rounded_to_fit_another_part(tmp_path):
    as_folder([pa.table({"y": [2**53 + 1, 2**53]}), pa.table({"y": [0.5]})], tmp_path)
    with pytest.raises(sr.DataError, match="different types"):
        sr.read(tmp_path)


def test_an_extension_type_is_not_read_as_its_bare_numbers(tmp_path):
    about = {"ARROW:extension:name": "other.period", "ARROW:extension:metadata": ""}
    schema = pa.schema([pa.field("y", pa.int64(), metadata=about), ("g", pa.string())])
    pq.write_table(pa.table({"y": range(6), "g": ARMS}, schema), tmp_path / "x.parquet")
    with pytest.raises(sr.DataError, match=r"extension type 'other\.period'"):
        sr.fit("y ~ g", tmp_path / "x.parquet")
    months = pd.DataFrame({"y": pd.period_range("2024-01", periods=6, freq="M"), "g": ARMS})
    months.to_parquet(tmp_path / "months.parquet")
    expected = stats.kruskal([0, 1, 4], [2, 3, 5]).statistic
    assert sr.fit("y ~ g", tmp_path / "months.parquet").statistic == pytest.approx(expected)


@pytest.fixture
def linked(tmp_path):
    """A folder with one part of its own, and a linked file and a linked folder."""
    for name, y in ("data/g=a/1", [1, 2]), ("far/2", [3]), ("far/b/3", [4, 5, 6]):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.table({"y": y}), tmp_path / f"{name}.parquet")
    (tmp_path / "data/g=a/2.parquet").symlink_to(tmp_path / "far/2.parquet")
    (tmp_path / "data/g=b").symlink_to(tmp_path / "far/b")
    return tmp_path / "data"


def test_links_are_followed_but_not_in_a_circle(linked):
    (linked / "g=a/back").symlink_to(linked)
    (linked / "up").symlink_to(linked.parent)
    assert sr.read(linked).to_dict("list") == {"y": [1, 2, 3, 4, 5, 6], "g": list("aaabbb")}
    assert "left-out-files" not in notes_of(sr.fit("y ~ g", linked))


def test_a_part_with_two_paths_is_read_once(linked):
    (linked / "a-latest.parquet").symlink_to(linked / "g=a/1.parquet")
    result = sr.fit("y ~ g", linked)
    assert list(result.describe()["n"]) == [3, 3]
    assert "'a-latest.parquet'" in notes_of(result)["left-out-files"]


def test_a_link_that_leads_nowhere(linked):
    (linked.parent / "far/2.parquet").unlink()
    with pytest.raises(sr.DataError, match=r"2\.parquet.*repair the link"):
        sr.read(linked)


@pytest.mark.parametrize("kind", [pa.float32(), pa.decimal128(4, 2)])
def test_a_number_stays_tied_with_itself_in_a_part_of_another_type(kind, tmp_path):
    values = pa.array(["0.1", "0.7", "1.15"])
    as_folder([pa.table({"y": values.cast(x)}) for x in (pa.float64(), kind)], tmp_path)
    assert list(sr.read(tmp_path)["y"]) == [0.1, 0.7, 1.15] * 2


@pytest.mark.parametrize(
    "scale", [["C", "B", "A"], ["3 - Poor", "2 - Fair", "1 - Good"], ["3", "2", "1"]]
)
def test_a_lost_order_is_not_guessed_from_the_labels(scale, tmp_path):
    pq.write_table(table(scale * 2, scale), tmp_path / "x.parquet", use_dictionary=False)
    frame = sr.read(tmp_path / "x.parquet").assign(x=range(6))
    for formula in "y ~ g", "C(y, ordered) ~ g", "x ~ C(y, ordered)", "x ~ g + covariate(y)":
        with pytest.raises(sr.DataError, match="does not state one order"):
            sr.fit(formula, frame)


def test_an_order_that_parquet_does_not_store(tmp_path):
    y = pd.Categorical([30, 10, 20] * 2, [30, 10, 20], ordered=True)
    frame = pd.DataFrame({"y": y, "z": y[::-1], "x": range(6), "g": ARMS})
    frame.to_parquet(path := tmp_path / "x.parquet")
    frame.assign(y=y.rename_categories(list("CAB"))).to_parquet(
        tmp_path / "f", partition_cols=["y"]
    )
    for result in [
        *(sr.fit(formula, path) for formula in ("y ~ g", "x ~ y", "x ~ C(y, ordered)")),
        sr.fit("C(y, ordered) ~ g", tmp_path / "f"),
        sr.fit_many("x + y ~ g", path),
        sr.fit_many(". - z ~ g", path, adjust="maxt", n_resamples=19, rng=0),
        sr.SmoothRank.from_wide(path, columns=["y", "x"]).fit(),
    ]:
        assert "'y' was ordered when it was saved" in notes_of(result)["lost-order"]
    for formula in "x ~ g | y", "C(y) ~ g", "C(y, ordered, levels=[30, 10, 20]) ~ g":
        assert "lost-order" not in notes_of(sr.fit(formula, path))


def test_a_partition_with_no_value(tmp_path):
    frame = pd.DataFrame({"y": [1, 2, 3], "g": ["a", "b", None]})
    pq.write_to_dataset(pa.Table.from_pandas(frame), tmp_path, partition_cols=["g"])
    found = sr.read(tmp_path).sort_values("y")["g"]
    assert list(found.isna()) == [False, False, True] and list(found[:2]) == ["a", "b"]
