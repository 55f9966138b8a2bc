"""The observations of several factors; stars; and brackets on any scale."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import smoothrank as sr
from smoothrank._cli.main import main

from ..sentences.texts import report

RNG = np.random.default_rng(1)
DATA = pd.DataFrame(
    [
        (f"A long name for treatment {a}", day, sex, round(np.exp(RNG.normal() + 0.9 * a * day), 2))
        for a, day, sex in itertools.product(range(3), range(3), "fm")
        for _ in range(4 + a)
    ],
    columns=["arm", "day", "sex", "y"],
)
RESULT = sr.fit("y ~ arm * day", DATA)
ARMS = sorted(set(DATA["arm"]))


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def columns(ax):
    return [x for x in ax.lines if x.get_linestyle() == "None" and x.get_color() != "black"]


def medians(ax):
    return [x.get_segments()[0][0, 1] for x in ax.collections]


def brackets(ax):
    """Each bracket's label, by the positions of the two columns under its ends."""
    centres = np.array([x.get_segments()[0][:, 0].mean() for x in ax.collections])
    lines = [x for x in ax.lines if x.get_color() == "black"]
    return {
        tuple(
            int(np.abs(centres - end).argmin()) for end in line.get_xdata()[1:3]
        ): label.get_text()
        for line, label in zip(lines, ax.texts, strict=True)
    }


def key(ax):
    return " ".join(ax.get_title("left").split())


@pytest.mark.parametrize(
    ("formula", "term", "order"),
    [
        ("y ~ arm * day", None, ["day", "arm"]),
        ("-y ~ arm * day", "day:arm", ["arm", "day"]),
        ("median(y) ~ arm * sex", None, ["arm", "sex"]),
        ("y ~ arm * day * sex", "sex:day:arm", ["day", "arm", "sex"]),
        ("y ~ arm * sex * C(day, ordered)", None, ["sex", "day", "arm"]),
        ("y ~ arm * day * sex", "sex:day", ["day", "sex"]),
        ("y ~ arm * day", "arm", ["arm"]),
    ],
)
def test_each_column_has_its_cells_values_and_median(formula, term, order):
    ax, cells = sr.fit(formula, DATA).plot(term, "data"), DATA.groupby(order)["y"]
    assert [list(x.get_ydata()) for x in columns(ax)] == [sorted(x) for _, x in cells]
    assert medians(ax) == pytest.approx(list(cells.median()))
    assert (np.diff([x.get_xdata().mean() for x in columns(ax)]) > 0).all()
    assert ax.get_ylabel() == "y" and not ax.texts
    assert ("at all levels of" in key(ax)) == (term in ("sex:day", "arm"))
    if len(order) > 1:
        names = [x.get_text().strip() for x in ax.get_legend().get_texts()]
        assert names == [str(x) for x in sorted(set(DATA[order[-1]]))]


def test_counts_ratings_and_repeats():
    words = pd.Categorical(["low", "top", "mid", "top"] * 2, ["low", "mid", "top"], ordered=True)
    data = {"y": words, "a": list("ppqq") * 2, "b": [1] * 4 + [2] * 4}
    ax = sr.fit("-y ~ a * b", data, freq_weights=[2, 2, 1, 3, 1, 2000, 3, 1]).plot(kind="data")
    assert [len(x.get_ydata()) for x in columns(ax)] == [
        4,
        4,
        1000,
        4,
    ] and "at most 1,000 in a column" in key(ax)
    assert medians(ax) == [0, 2, 2, 1]
    repeated = DATA.assign(id=DATA["arm"] + DATA["sex"])
    ax = sr.fit("y ~ arm * day | id", repeated, replicates="mean").plot(kind="data")
    assert key(ax).startswith("Means of repeats") and len(columns(ax)[0].get_ydata()) == 2


def marks(table, style):
    stars = [sum(p <= x for x in (0.05, 0.01, 0.001)) for p in table["pvalue_adjusted"]]
    labels = [
        ("*" * n or "(*)") if yes else "ns" for n, yes in zip(stars, table["reject"], strict=True)
    ]
    if style is True:
        labels = [f"p = {p:.3f}".replace("0.", ".", 1) for p in table["pvalue_adjusted"]]
        labels = [{"p = 1.000": "p > .999"}.get(x, x) for x in labels]
        labels = np.where(table["pvalue_adjusted"] < 0.001, "p < .001", labels)
    places = (
        tuple(sorted(3 * x.within + ARMS.index(level) for level in (x.a, x.b)))
        for x in table.itertuples()
    )
    return dict(zip(places, labels, strict=True))


@pytest.mark.parametrize("style", [True, "stars"])
@pytest.mark.parametrize(
    "options", [None, {"control": ARMS[0]}, {"alpha": 0.4, "adjust": "none"}, {"alpha": 0.001}]
)
def test_the_brackets_are_those_of_pairwise(style, options):
    pairs = RESULT.pairwise("arm", within="day", **options or {})
    ax = RESULT.plot(kind="data", brackets=style, using=options and pairs)
    shown = pairs.table if "control" in (options or {}) else pairs.table.query("reject")
    assert len(shown) and brackets(ax) == marks(shown, style)
    assert "within each level of day" in key(ax) and "t tests of relative effects" in key(ax)
    assert ("* p ≤ .05, ** p ≤ .01, *** p ≤ .001" in key(ax)) == (style == "stars")
    for mark, meaning in ("ns", "ns p > .05"), ("(*)", "(*) p ≤ .4"):
        assert (meaning in key(ax)) == (mark in brackets(ax).values())
    over = "not adjusted" if "adjust" in (options or {}) else f"over {len(pairs.table)} pairs"
    assert over in key(ax)


def test_stars_with_one_factor():
    two = sr.fit(
        "y ~ C(g, ordered)", {"y": range(12), "g": [0] * 6 + [1] * 6}, alternative="greater"
    )
    ax = two.plot("data", brackets="stars")
    assert 0.001 < two.pvalue < 0.01 and brackets(ax) == {(0, 1): "**"}
    assert key(ax).endswith("p ≤ .001 (one-sided)")
    assert "*** p ≤ .001" in two.plot(brackets="stars").get_legend().get_texts()[-1].get_text()
    none = sr.fit("y ~ sex * day", DATA).plot("sex:day", "data", brackets="stars")
    assert not none.texts and "*" not in key(none) and "No pair differs" in key(none)


def assert_clear(ax, top):
    """The brackets touch neither one another, nor the data, nor the edge of the axes."""
    ax.figure.savefig(io.BytesIO())
    lines = [x for x in ax.lines if x.get_color() == "black"]
    boxes = [x.get_window_extent() for x in (*lines, *ax.texts)]
    assert len(lines) > 1
    for (i, a), (j, b) in itertools.combinations(enumerate(boxes), 2):
        assert j == i + len(lines) or not a.overlaps(b)
    frame, highest = ax.get_window_extent(), ax.transData.transform((0, top))[1]
    assert all(highest < box.y0 and box.y1 < frame.y1 for box in boxes)
    assert highest > frame.y0 + 0.5 * frame.height
    ticks = ax.transData.transform([(0, y) for y in ax.get_yticks()])[:, 1]
    assert len(ticks) > 1 and ticks.max() < min(box.y0 for box in boxes)
    if legend := ax.get_legend():
        assert legend.get_window_extent().x1 < ax.figure.bbox.x1


DRAWINGS = {
    "grouped": lambda ax, style: RESULT.plot(kind="data", ax=ax, brackets=style),
    "slice": lambda ax, style: RESULT.at({"day": 2}).plot("data", ax=ax, brackets=style),
}


@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize("scale", ["linear", "log", "symlog"])
@pytest.mark.parametrize(
    ("drawing", "style"), [("grouped", "stars"), ("grouped", True), ("slice", True)]
)
def test_brackets_stay_apart_on_any_scale(drawing, style, scale, when):
    ax = pyplot.subplots(figsize=(9, 5), layout="constrained")[1] if when == "before" else None
    if ax:
        ax.set_yscale(scale)
    ax = DRAWINGS[drawing](ax, style)
    if when == "after":
        ax.set_yscale(scale)
    assert_clear(ax, DATA["y"].max())
    limits = ax.get_ylim()
    ax.figure.canvas.draw()
    assert ax.get_ylim() == pytest.approx(limits)


def test_shared_axes_and_a_users_own_limits():
    _, axes = pyplot.subplots(1, 3, sharey=True, figsize=(16, 5), layout="constrained")
    DRAWINGS["grouped"](axes[1], True)
    DRAWINGS["slice"](axes[2], True)
    axes[0].set_yscale("log")
    limits = axes[0].get_ylim()
    for ax in axes[1:]:
        assert_clear(ax, DATA["y"].max())
    assert axes[0].get_ylim() == pytest.approx(limits)
    axes[0].set_ylim(0.01, 1e5)
    assert_clear(axes[1], DATA["y"].max())
    assert axes[1].get_ylim() == (0.01, 1e5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"brackets": True}, "Add kind='data'"),
        ({"term": "data"}, "Write kind='data'"),
        ({"kind": "means"}, "'effects', 'data'"),
        ({"kind": "data", "brackets": "star"}, "or 'stars'"),
        ({"kind": "data", "using": RESULT.pairwise("arm")}, "needs brackets"),
        ({"kind": "data", "brackets": True, "using": DATA}, "a result of pairwise"),
        (
            {"kind": "data", "brackets": True, "using": RESULT.at({"day": 1}).pairwise()},
            "another fit",
        ),
        (
            {"term": "arm:day", "kind": "data", "brackets": True, "using": RESULT.pairwise("arm")},
            "belong to the plot of 'arm'",
        ),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(sr.SmoothRankError, match=message):
        RESULT.plot(**options)


def test_the_pairs_decide_the_columns():
    ax = RESULT.plot(kind="data", brackets=True, using=RESULT.pairwise("day", within="arm"))
    assert (ax.get_xlabel(), ax.get_legend().get_title().get_text()) == ("arm", "day")


def test_the_report_and_the_command(tmp_path):
    assert report(RESULT).figures[1] == "Figure 2. Y by arm and day: observations, and medians."
    DATA.to_csv(path := tmp_path / "x.csv", index=False)
    flags = ["--plot", str(tmp_path / "x.svg"), "--plot-kind", "data"]
    for more, shown in (["--stars"], "<!-- *** -->"), (["--brackets"], "<!-- p &lt; .001 -->"):
        assert main(["y ~ arm * day", str(path), *flags, *more]) == 0
        assert shown in (tmp_path / "x.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_response_with_two_values_has_its_shares(sign):
    data = DATA.assign(y=(DATA["y"] > 2).astype(int))
    result = sr.fit(f"{sign}y ~ arm * day", data)
    ax = result.plot(kind="data", brackets=True)
    shares = data.groupby(["day", "arm"])["y"].mean()
    assert [bar.get_height() for bar in ax.patches] == pytest.approx(list(shares))
    assert key(ax).startswith("The share with y = 1") and max(ax.get_yticks()) <= 1
    assert report(result).figures[1].endswith(": the share with y = 1.")
