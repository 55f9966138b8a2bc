import itertools
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import smoothrank as sr

from ..designs import blocks_frame, example


def draw(result, kind, **options):
    ax = result.pairwise().plot(**options) if kind == "pairwise" else result.plot(kind, **options)
    ax.figure.canvas.draw()
    return ax


def test_the_means_and_their_trends():
    result = example("lemonade")
    ax = draw(result, "means")
    np.testing.assert_allclose(ax.containers[0][0].get_ydata(), result.groups["mean_rank"])
    assert [text.get_text() for text in ax.texts] == result.pairwise().letters.tolist()
    for degree, name in ((1, "linear trend"), (2, "quadratic trend")):
        x, y = next(line for line in ax.lines if line.get_label() == name).get_data()
        fitted = np.polyfit(np.arange(1, 6), result.groups["mean_rank"], degree)
        np.testing.assert_allclose(y, np.polyval(fitted, x))


def test_the_map_puts_the_instructors_who_differ_in_spread_outside_the_circle():
    result = example("instructors")
    outside = draw(result, "map").lines[-1].get_xydata()
    np.testing.assert_allclose(outside, result.contributions.iloc[:2, :2])


def test_counts_are_residuals_from_the_null():
    result = example("lemonade")
    np.testing.assert_allclose(
        draw(result, "counts").images[0].get_array(), (result.table - 2) / np.sqrt(2)
    )


def test_the_diagram_joins_levels_that_do_not_differ():
    ax = example("employees").pairwise(adjust="none").plot()
    bars = [line.get_xdata().tolist() for line in ax.lines if line.get_marker() == "o"]
    np.testing.assert_allclose(bars, [[5.8, 7.0], [14.4, 14.8]])
    assert "critical difference 7.334" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize("kind", ["means", "map", "counts", "pairwise"])
@pytest.mark.parametrize("t", [3, 20])
def test_long_labels_are_text_and_do_not_overlap(kind, t):
    rng = np.random.default_rng(0)
    data = blocks_frame(rng.normal(np.arange(t) / t, size=(12, t)))
    data["g"] = data["g"].map(r"$\bad{{ own brand at $ {}".format)
    ax = draw(sr.fit("y ~ g | b", data), kind)
    labels = [
        text
        for text in (*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels())
        if "bad" in text.get_text()
    ]
    assert len(labels) == t
    boxes = [Text.get_window_extent(label) for label in labels]
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in (box.min, box.max))
    if labels[0].get_rotation() != 45:
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("kind", ["means", "map", "counts", "pairwise"])
def test_it_draws_on_the_axes_given(kind):
    _, (ax, other) = pyplot.subplots(1, 2)
    assert draw(example("dried_egg"), kind, ax=ax) is ax
    assert (len(pyplot.get_fignums()), other.has_data()) == (1, False)


@pytest.mark.parametrize("kind", ["means", "counts"])
def test_one_sample(kind):
    assert draw(example("instructors", "C(grade, ordered) ~ 1"), kind).get_xlabel() == "grade"


def test_what_cannot_be_drawn_raises_and_opens_no_figure():
    with pytest.raises(sr.SmoothRankError, match="dispersion"):
        example("milk").plot("map")
    with pytest.raises(sr.SmoothRankError, match="'means', 'map', 'counts'"):
        example("milk").plot("box")
    assert not pyplot.get_fignums()


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "smoothrank._report.plots", raising=False)
    with pytest.raises(sr.SmoothRankError, match=r"smoothrank\[plot\]"):
        example("milk").plot()


def bars(ax):
    return [line.get_xdata().tolist() for line in ax.lines if line.get_marker() == "o"]


def test_a_bar_never_crosses_a_level_that_differs_from_one_of_its_ends():
    data = {"y": [9.5, *range(1, 21), *range(12, 32)], "g": ["a"] + ["b"] * 20 + ["c"] * 20}
    result = sr.fit("y ~ g", data)
    assert result.pairwise().table["reject"].tolist() == [False, False, True]
    ax = result.pairwise().plot()
    np.testing.assert_allclose(bars(ax), [result.groups["mean_rank"][:2]])
    assert {"a (ab)", "b (b)", "c (a)"} <= {text.get_text() for text in ax.texts}
    ax = result.pairwise(control="c").plot()
    assert not bars(ax) and "a (n.s.)" in [text.get_text() for text in ax.texts]


def test_levels_that_were_never_compared_share_no_bar():
    data = blocks_frame([[1, 2, np.nan, np.nan], [np.nan, np.nan, 1, 2]] * 2)
    assert not bars(sr.fit("y ~ g | b", data).pairwise().plot())


def test_the_diagram_marks_the_best_end_only_when_told():
    labels = [
        example("employees").pairwise(best=best).plot().get_xlabel()
        for best in ("low", "high", None)
    ]
    assert [label.split() for label in labels] == [
        ["←", "best", "Mean", "rank"],
        ["Mean", "rank", "best", "→"],
        ["Mean", "rank"],
    ]


def test_the_map_rings_who_splits():
    result = example("instructors")
    ax = draw(result, "map")
    ring = next(line for line in ax.lines if line.get_label().startswith("splits"))
    np.testing.assert_allclose(ring.get_xydata(), result.contributions.iloc[[1], :2])
    assert "extreme mean" in ax.get_title("left")


def test_the_forest_plot_shows_each_interval():
    result = example("employees")
    for frame in (None, result.estimates("shift", control=1)):
        ax = draw(result, "estimates", using=frame)
        frame = result.estimates() if frame is None else frame
        np.testing.assert_allclose(
            [x[:, 0] for x in ax.collections[0].get_segments()], frame[["lower", "upper"]]
        )
    assert (
        draw(
            example("milk"), "estimates", using=example("milk").estimates("odds-ratio")
        ).get_xscale()
        == "log"
    )
    with pytest.raises(sr.SmoothRankError, match="using takes"):
        result.plot("map", using=frame)


def test_the_data_as_points_shares_or_lines():
    result = example("employees")
    ax = draw(result, "data", using=result.pairwise(adjust="none"))
    assert sorted(np.concatenate([line.get_ydata() for line in ax.lines])) == list(range(1, 21))
    assert "".join(text.get_text() for text in ax.texts) == "bbaa"
    grades = example("instructors")
    heights = np.reshape([bar.get_height() for bar in draw(grades, "data").patches], (5, 3))
    np.testing.assert_allclose(heights, grades.table.T / grades.groups["n"])
    paired = sr.fit("Pair(a, b) ~ 1", {"a": [2.5, 7, 4], "b": [1, 3, 9]})
    lines = draw(paired, "data").collections[0].get_segments()
    assert sorted(line[:, 1].tolist() for line in lines) == [[1, 2.5], [3, 7], [9, 4]]
