"""For each note, a call that earns it if `on` is true, and its near miss that does not."""

import io
import itertools
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import smoothrank as sr

from ..designs import blocks_frame, cured, example, groups, panel, rated
from ..input.test_exports import hiding
from ..input.test_packages import FILES
from ..oracle.test_trials_against_r import TWO

Model = sr.SmoothRank
CASES = []
RATED, PANEL = rated(), panel()
EVEN = np.linspace(-1, 1, 30)
LIKERT = ["low", "mid", "high", "top"]


def case(code, call, *said):
    """`said` are words that the note must hold."""
    CASES.append((code, call, said))


def one_way(*samples, **options):
    return sr.fit("y ~ g", groups(*samples), **options)


def text_file(text, formula="y ~ g", **options):
    return sr.fit(formula, sr.read(io.BytesIO(text.encode("cp1252")), **options))


def labelled(*labels):
    return sr.fit("y ~ g", {"y": range(2 * len(labels)), "g": list(labels) * 2})


def responses(*cells):
    return sr.fit("y ~ g", {"y": list(cells), "g": np.arange(len(cells)) % 2})


def sheet(rows, columns="ABC", **options):
    frame = pd.DataFrame(rows, columns=list(columns))
    return Model.from_wide(frame.rename_axis("taster"), **options).fit()


def workbook(sheets=1, merged=False):
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("g", "y"), ("a", 1), (None if merged else "a", 2), ("b", 3), ("b", 4)]:
        book.active.append(row)
    if merged:
        book.active.merge_cells("A2:A3")
    for _ in range(1, sheets):
        book.create_sheet()
    book.save(file)
    return sr.fit("y ~ g", sr.read(io.BytesIO(file.getvalue())))


def parquet_folder(readme):
    with tempfile.TemporaryDirectory() as folder:
        RATED.to_parquet(folder, partition_cols=["g"])
        Path(folder, "README" if readme else "_SUCCESS").touch()
        return sr.fit("y ~ g", folder)


def cells(means, n=16, spread=1.0, **options):
    """A 2 x 2 factorial whose cells have evenly spread errors."""
    a, b, error = np.array(list(itertools.product([0, 1], [0, 1], np.linspace(-1, 1, n)))).T
    y = np.array(means)[(2 * a + b).astype(int)] + spread * error
    return sr.fit("y ~ a * b", {"y": y, "a": a, "b": b}, **options)


def uneven(shift, n, more=1):
    """A 2 x 2 factorial with an effect of a, whose last cell has `more` observations."""
    sizes = [n, n, n, n + more]
    a, b = np.divmod(np.repeat(range(4), sizes), 2)
    error = np.concatenate([np.linspace(-1, 1, size) for size in sizes])
    return sr.fit("y ~ a * b", {"y": shift * a + error, "a": a, "b": b})


def arms(first, second):
    """Repeated measures, in which two arms of these sizes are just significantly apart."""
    level = np.append(np.linspace(-1, 1, first), np.linspace(-1, 1, second) + 0.6)
    data = visits(first + second, arm=lambda d: d["s"] >= first)
    return sr.fit("y ~ arm * time | s", data.assign(y=level[data["s"]] + data["y"] / 200))


def signs(rises, falls):
    return sr.fit("y ~ g | b", blocks_frame([[0, 1]] * rises + [[1, 0]] * falls))


def widened(n, times):
    return sr.fit("spread(y) ~ g", groups(times * np.linspace(-1, 1, n), np.linspace(-1, 1, 14)))


def hill(n, height):
    x = np.linspace(-1, 1, n)
    return sr.fit("y ~ C(g, ordered)", groups(x, x + height, x))


def visits(n=16, **changes):
    s, time = np.divmod(np.arange(3 * n), 3)
    y = np.random.default_rng(0).integers(0, 20, 3 * n)
    return pd.DataFrame({"y": y, "arm": s % 2, "time": time, "s": s}).assign(**changes)


def many(formula="y + z ~ g", data=RATED, **options):
    return sr.fit_many(formula, data if "z" in data else data.assign(z=data["y"] % 3), **options)


def planned(shifts=(0, 1), **options):
    return sr.power(shifts, n_simulations=50, rng=7, **options)


def pilot(result):
    return result.power(n=12, n_simulations=50, rng=7)


BODY = "a,1\na,2\nb,3\nb,4\n"
SCORES = np.random.default_rng(3).normal(50, 9, (8, 3)).round(1)

# Files.
case("encoding", lambda on: text_file("g,y\n" + BODY.replace("a", "é" if on else "e")), "1252")
case("title-rows", lambda on: text_file(("Trial\n" if on else "") + "g,y\n" + BODY), "line 2")
case(
    "survey-headers",
    lambda on: text_file("g,y\n" + ('"{""ImportId"":1}",x\n' if on else "") + BODY),
    "1 more",
)
case("row-names", lambda on: text_file(("" if on else "n,") + "y,g\nr,1,a\ns,2,a\nt,3,b\nu,4,b"))
case(
    "numeric-header",
    lambda on: text_file(f"1,{2 if on else 'y'}\n5,1\n5,2\n6,3\n", f"`{2 if on else 'y'}` ~ `1`"),
)
case(
    "merged-numbers",
    lambda on: text_file(f"g,y\n1.5,1\n{'1.50' if on else '1.5'},2\n2,3\n"),
    "'1.50'",
)
case("merged-cells", lambda on: workbook(merged=on), "'g'")
case(
    "hidden-rows",
    lambda on: sr.fit("y ~ g", sr.read(io.BytesIO(hiding("xlsx")), skip=None if on else [3])),
)
case(
    "non-answers",
    lambda on: sr.fit(
        "y ~ g", sr.read(FILES / "non-answers.sav", na_values=None if on else [-99, 99])
    ),
)
case(
    "file-weights",
    lambda on: sr.fit("y ~ g", FILES / "weight-cases.sav", freq_weights=None if on else "w"),
)
case(
    "labelled-responses",
    lambda on: sr.fit_many(f"{'.' if on else 'q1 + q2'} ~ g", FILES / "labelled-items.sav"),
    "'q1'",
)
case("left-out-files", parquet_folder, "README")
case(
    "unread-columns",
    lambda on: Model.from_wide(
        FILES / "matrix-column.rds", block="id", columns=None if on else ["A", "D"]
    ).fit(),
    "'m' is a matrix",
)
case(
    "time-zone",
    lambda on: text_file(
        "g,y\n"
        + BODY.replace("a", "2024-03-01T00:00+01:00").replace("b", f"2024-04-01T00:00+0{1 + on}:00")
    ),
    "several offsets",
)
case(
    "shared-ids",
    lambda on: Model.from_wide(
        sr.read(FILES / "wide-ids-in-both-arms.csv").assign(id=np.arange(18) % (9 if on else 18)),
        block="id",
        between="arm",
    ).fit(),
    "crossover",
)


def ordered_numbers(on):
    y, file = pd.Categorical([3, 1, 2, 2], [3, 2, 1], ordered=on), io.BytesIO()
    pd.DataFrame({"y": y, "g": list("aabb")}).to_parquet(file)
    return sr.fit("y ~ g", sr.read(io.BytesIO(file.getvalue())))


case("lost-order", ordered_numbers, "levels=[...]")
case("sheet-chosen", lambda on: workbook(sheets=1 + on))


def saved(on):
    frame = sr.read(io.StringIO("Trial\ng,y\n" + BODY))
    if on:
        frame.attrs["smoothrank"]["notes"] = list(map(str, frame.attrs["smoothrank"]["notes"]))
    return sr.fit("y ~ g", frame)


case("stored", saved, "title row")

# Rows, labels and responses.
case(
    "dropped-rows",
    lambda on: responses(1, 2, 3, None if on else 4),
    "1 row with a missing value in 'y'",
)
case(
    "dropped-rows",
    lambda on: many(data=RATED.assign(b=[None if on else 0, *RATED["b"][1:]]), by="b"),
    "1 row with a missing value in 'b'",
)
case(
    "dropped-blocks",
    lambda on: sr.fit("y ~ g | b", PANEL[int(on) :], missing="drop-blocks"),
    "1 incomplete block",
)
case(
    "dropped-blocks",
    lambda on: sr.fit("y ~ arm * time | s", visits()[int(on) :], missing="drop-blocks"),
    "1 incomplete subject",
)
case("total-row", lambda on: text_file(f"g,y\n{BODY}Total,{10 if on else 11}"))
case("total-label", lambda on: labelled("a", "Total" if on else "b"))
case(
    "labels-not-filled",
    lambda on: text_file("g,y\na,1\n,2\n,3\nb,4\n,5\n,6" if on else f"g,y\n{BODY},5"),
)
case("missing-label", lambda on: labelled("a", "NA" if on else "Nb"))
case("similar-labels", lambda on: labelled("a", "A" if on else "B"))
case("unused-levels", lambda on: sr.fit(f"y ~ C(g, levels={list(range(3 + on))})", RATED), ": 3.")
case(
    "unused-counts",
    lambda on: sr.fit("y ~ g", groups([1, 2], [3, 4], **{"count" if on else "cost": 2})),
)
case(
    "uneven-levels", lambda on: sr.fit("y ~ C(g, ordered)", RATED.assign(g=RATED["g"] ** (1 + on)))
)
case(
    "closed-gap",
    lambda on: sr.fit(f"y ~ C(g, ordered, levels={[0, 9, 1, 2] if on else [9, 0, 1, 2]})", RATED),
    "[1, 3, 4]",
)
case(
    "near-ties",
    lambda on: responses(0.1 + 0.2, 0.3 if on else 0.31, 1.5, 2.5),
    "0.3 and 0.30000000000000004",
)
case(
    "near-ties",
    lambda on: sr.fit(
        "y ~ g | b",
        blocks_frame([[1.5, 2.5], [0.3, 0.1 + 0.2]] if on else [[0.1, 0.3], [0.1 + 0.2, 1.5]]),
    ),
)
case("first-number", lambda on: responses("1.5 (0.2)" if on else "1.5", "2", "3", "4"))
case("detection-limits", lambda on: responses("<1" if on else "1", "2", "3", "4"), "below")
case("numbered-labels", lambda on: responses("1 - Poor" if on else "1", "2", "3", "4"))
case(
    "fewer-classes",
    lambda on: sr.fit(
        "quantiles(y, 4) ~ g", groups([1, 1, 1, 1] if on else [0, 1, 2, 3], [4, 5, 6, 7])
    ),
    "3 classes",
)
case("observed-categories", lambda on: sr.fit("y ~ 1" if on else "C(y) ~ 1", RATED))
case("uniformity-only", lambda on: sr.fit("y ~ 1", RATED - on), "Pair(y, 0)")
case(
    "empty-category",
    lambda on: sr.fit(
        f"C(y, ordered, levels={[0, 7, 1, 2] if on else [7, 0, 1, 2]}) ~ g",
        RATED % 3,
        scores="integers",
    ),
    "1 to 3",
    "[1, 3, 4]",
)

# Blocks and repeats.
case(
    "unbalanced-blocks",
    lambda on: sr.fit("y ~ g | b", PANEL[int(on) :]),
    "b 0 has no observation of g 0",
)
case("unequal-company", lambda on: sr.fit("y ~ g | b", PANEL[1:]) if on else example("dried_egg"))
case(
    "unequal-company",
    lambda on: many("y + z ~ g | b", PANEL[int(on) :]).profile("mean_rank"),
    "letters and the means",
)
case(
    "unequal-company",
    lambda on: many("y + z ~ g | b", PANEL[int(on) :]).profile(),
    "letters are adjusted",
)
case("single-blocks", lambda on: sr.fit("y ~ g | b", PANEL[2 + on :]), "1 block ")
case(
    "tied-blocks",
    lambda on: sr.fit("y ~ g | b", blocks_frame([[1, 2], [3, 3 if on else 4]])),
    "In 1 block, all",
)
case("repeats", lambda on: sr.fit("y ~ g | b", RATED if on else PANEL))
case("repeats", lambda on: sr.fit("y ~ g | b", RATED if on else PANEL).pairwise(), "p-values")
case("repeats", lambda on: sr.fit("y ~ g | b", RATED if on else PANEL).estimates(), "intervals")
case(
    "collapsed-repeats",
    lambda on: sr.fit("y ~ g | b", RATED, replicates="mean" if on else "keep"),
    "34 observations make 9",
)
case(
    "uneven-repeats",
    lambda on: sr.fit("y ~ g | b", rated(sizes=(6, 12 if on else 6)), replicates="mean"),
)
case(
    "independent-units",
    lambda on: sr.fit(
        f"y ~ g | {'g2:b' if on else 'b'}", RATED.assign(g2=RATED["g"]), replicates="mean"
    ),
)
case(
    "independent-units",
    lambda on: sr.fit("y ~ arm * time | s", visits(s=range(48)) if on else visits()),
)
case(
    "rarely-within",
    lambda on: sr.fit("y ~ arm * time | s", visits(arm=lambda d: d["arm"] + on * (d.index == 0))),
    "1 of the 16",
)
case(
    "several-within",
    lambda on: sr.fit("y ~ arm * time | s", visits(s=lambda d: d["s"] // (1 + on))),
    "arm:s",
)
SPLIT = pd.DataFrame(
    {
        "y": [1, 2, 2, 1, 1, 2, 1, 2, 1, 2],
        "g": [0, 1, 0, 1, 2, 3, 2, 3, 1, 2],
        "b": np.arange(10) // 2,
    }
)
case(
    "disconnected",
    lambda on: sr.fit("y ~ g | b", SPLIT[: 10 - 2 * on]),
    "2 sets",
    "2 degrees of freedom, not 3",
)
case(
    "disconnected",
    lambda on: sr.fit("C(y) ~ g | b", SPLIT[: 10 - 2 * on]),
    "2 degrees of freedom, not 3",
)
case(
    "disconnected",
    lambda on: sr.fit(
        "C(y) ~ g | b", SPLIT[:8].assign(y=[1, 2, 3, 1, 1, 2, 2, 3]) if on else PANEL % 4
    ),
    "not 6",
)
case(
    "pairs-left-out",
    lambda on: sr.fit("y ~ g | b", SPLIT[: 10 - 2 * on]).pairwise(),
    "4 pairs",
    "share no letter",
)
case(
    "pairs-left-out",
    lambda on: sr.fit("y ~ g | b", SPLIT if on else PANEL).estimates(),
    "because no block contains both levels: ",
)
case(
    "pairs-left-out",
    lambda on: sr.fit("y ~ g | b", SPLIT if on else PANEL % 2).estimates("odds-ratio"),
    "with different responses",
)
case(
    "pairs-left-out",
    lambda on: one_way([0, 0], [0, 0 if on else 1], [0, 1]).estimates("odds-ratio"),
    "the same response",
)
case(
    "no-total",
    lambda on: sr.fit(
        "y ~ g | b", panel(t=70 if on else 5, b=70, step=0, top=60)[1:], scores="integers", order=1
    ),
)

# Sheets and tables.
case("matched-rows", lambda on: Model.from_wide(SCORES).fit() if on else sheet(SCORES))
case(
    "ragged-columns",
    lambda on: Model.from_wide(np.vstack([SCORES, [50, np.nan, 47], SCORES[: 1 - on] + 1])).fit(),
)
case(
    "ranked-blanks",
    lambda on: sheet([[1, 2, None], [2, 1, 3]], missing="highest" if on else "drop"),
    "above",
)
case("ballots", lambda on: sheet([[1, 2, None], [None, 1, 2], [2, None, 1 if on else 7]]))
case(
    "given-order",
    lambda on: sheet(SCORES, ["d2", "d1", "d3"] if on else ["d1", "d2", "d3"], ordered=True),
)
case(
    "rows-as-blocks",
    lambda on: Model.from_wide(
        pd.DataFrame(SCORES).assign(**{(x := "dose" if on else "judge"): range(8)}), block=x
    ).fit(),
)
case(
    "summary-row",
    lambda on: sheet(
        np.vstack([SCORES[:, :2], SCORES[:, :2].mean(axis=0).round() + 2 - 2 * on]), "AB"
    ),
    "mean",
)
case("summary-column", lambda on: sheet(SCORES, ["knn", "mice", "median" if on else "forest"]))
case("suspect-column", lambda on: sheet(SCORES, ["A", "B", "age" if on else "C"]))
TABLE = pd.DataFrame({"poor": [3, 4, 9], "fair": [5, 2, 3], "good": [1, 6, 2]})
case(
    "label-column",
    lambda on: Model.from_table(TABLE.rename(columns={"poor": "dose" if on else "poor"})).fit(),
)
case("count-column", lambda on: Model.from_table(TABLE.assign(poor=[3, 4, 9 if on else 1])).fit())
case(
    "table-margin",
    lambda on: Model.from_table([[1, 2, 3], [4, 1, 2], [5, 3, 5 if on else 6]]).fit(),
    "last row",
)
case(
    "assumed-balance",
    lambda on: Model.from_table(
        [[2, 0], [1, 1], [0, 2]] if on else [[2, 1], [1, 2]], blocks=True
    ).fit(),
)

# The fit.
case(
    "tie-variant",
    lambda on: sr.fit("y ~ g | b", PANEL, ties="conover" if on else "cmh"),
    "pooled",
    "need not add up",
)
case(
    "tie-variant",
    lambda on: example("lemonade", ties="daniel" if on else "pirie"),
    "changes nothing",
)
case(
    "conservative-ties",
    lambda on: sr.fit(
        "y ~ g", groups([0] * 13 + [1] * 7, [0] * 7 + [1] * 13) if on else RATED, ties="daniel"
    ),
    f"{stats.chi2.sf(stats.chi2.isf(0.05, 1) * (40**2 - 1) / 12 / 100, 1):.1%}",
)
for rare in 10, 2:
    case(
        "conservative-ties",
        lambda on, k=rare: one_way(
            *(np.arange(20) < x for x in ((7, 13) if on else (k, 20 - k))), ties="daniel"
        ),
    )
PAIRS = {"y": [1, 2, 5, 7, 9], "x": [1, 3, 3, 4, 5]}
for options, fate in (
    ({}, "dropped before"),
    ({"zeros": "pratt"}, "Pratt's"),
    ({"scores": "ranks"}, "count for neither side"),
):
    case(
        "zero-differences",
        lambda on, o=options: sr.fit(f"Pair(y, {'x' if on else 6}) ~ 1", PAIRS, **o),
        "1 of the 5",
        fate,
    )
case(
    "zero-differences",
    lambda on: sr.fit(
        "y ~ g | b", blocks_frame([[1, 1], [2, 4]]), scores="signed-ranks" if on else "ranks"
    ),
)
case(
    "tied-blocks",
    lambda on: sr.fit(
        "y ~ g | b", blocks_frame([[1, 1], [2, 4]]), scores="ranks" if on else "signed-ranks"
    ),
)
case(
    "confounded",
    lambda on: one_way(EVEN, EVEN + 1, EVEN + (3 if on else 0.5)),
    "dispersion and skewness",
    "res.splits",
    "spread(y)",
)
case("confounded", lambda on: sr.fit("y ~ g | b", panel(step=3 * on)), "res.splits.")
case(
    "confounded",
    lambda on: sr.fit("y ~ 1", {"y": [1, 2, 3]}, freq_weights=[10, 5, 30 if on else 10]),
    "the counts",
)
case("confounded", lambda on: one_way(EVEN, EVEN + 1).pairwise("dispersion" if on else "location"))
case(
    "spread-permuted",
    lambda on: sr.fit(
        "spread(y) ~ g", RATED, method="montecarlo" if on else "asymptotic", n_resamples=9
    ),
)
case("spread-small-groups", lambda on: widened(10 - on, 2))
case("spread-small-groups", lambda on: widened(9, 2 if on else 1))
case(
    "fligner-skewed",
    lambda on: sr.fit("spread(y) ~ g", RATED, scores="fligner" if on else "values"),
)
case(
    "small-sample",
    lambda on: one_way(*(np.arange(4 if on else 30) + 2.1 * i for i in range(3)), order=1),
    "location, because the sample is small.",
)
case(
    "small-sample",
    lambda on: sr.fit("y ~ g", groups([1, 2], [3, 4]), method="asymptotic" if on else "exact"),
)
case(
    "small-sample",
    lambda on: signs(14, 6) if on else signs(114, 86),
    "only a few values",
)
case(
    "small-sample",
    lambda on: sr.fit("C(y) ~ g", rated(sizes=(9, 9) if on else (60, 60), step=0)),
    "total, because the table of counts is sparse",
)
case(
    "small-sample",
    lambda on: sr.fit("y ~ 1", {"y": [1, 2, 3]}, freq_weights=[1, 1, 5] if on else [52, 52, 72]),
    "location and total",
)
case(
    "resamples",
    lambda on: sr.fit(
        "y ~ g", RATED, method="montecarlo" if on else "asymptotic", n_resamples=99, rng=4
    ),
    "Monte Carlo p-values come from 99",
    "1/100. Use rng=4 to",
)
case(
    "resamples",
    lambda on: sr.fit(
        "y ~ g",
        rated(sizes=(30, 30) if on else (3, 3), top=999),
        method="exact",
        n_resamples=99,
        rng=np.random.default_rng(0),
    ),
    "too long",
    "1/100.",
)
case("nothing-resampled", lambda on: sr.fit("y ~ g", RATED, **{"n_resamples": 9999} if on else {}))
case(
    "nothing-resampled",
    lambda on: one_way(
        *[range(300)] * 3, n_resamples=99, order=1, method="asymptotic" if on else "auto"
    ),
)
case("unequal-spread", lambda on: one_way(9 * EVEN + 2, np.tile(EVEN, 1 + on)), "relative_effects")
case("unequal-spread", lambda on: one_way(9 * EVEN + 2 if on else EVEN + 0.3, np.tile(EVEN, 2)))
case("unequal-spread", lambda on: one_way(9 * EVEN + 2 * on, np.tile(EVEN, 2)))
case("unequal-spread", lambda on: one_way(9 * EVEN + (2 if on else 8), np.tile(EVEN, 2)))
# The p-value is under 0.005, but the test that allows for the spreads is not significant.
case("unequal-spread", lambda on: one_way([-9] * (3 if on else 1) + [9] * 9, np.tile(EVEN, 9)))
case(
    "unequal-spread",
    lambda on: one_way(9 * EVEN, np.tile(EVEN, 2)).pairwise(test="z" if on else "brunner-munzel"),
)
case(
    "unequal-spread",
    lambda on: one_way(9 * EVEN, np.tile(EVEN, 2)).pairwise("location" if on else "dispersion"),
)
case(
    "unequal-spread",
    lambda on: sr.fit(f"{'y' if on else 'spread(y)'} ~ g", groups(9 * EVEN + 2, np.tile(EVEN, 2))),
)
case(
    "umbrella-unconfirmed",
    lambda on: sr.fit(
        "y ~ C(g, ordered)", groups(EVEN, EVEN + 2, EVEN + 2 * on), alternative="peak"
    ),
    "peak() does not",
)
case(
    "umbrella-unconfirmed",
    lambda on: sr.fit(
        "y ~ C(g, ordered)", groups(EVEN, EVEN - 2 * on, EVEN - 2 * on), alternative="valley"
    ),
    "valley() does not confirm",
)

# Follow-ups.
ORDERED = "y ~ C(g, ordered)"
case(
    "peak-meaning",
    lambda on: sr.fit(ORDERED, RATED).peak() if on else sr.fit(ORDERED, RATED),
    "the first level and with the last",
)
case(
    "peak-meaning",
    lambda on: sr.fit(ORDERED, RATED).valley() if on else sr.fit(ORDERED, RATED),
    "its neighbours",
)
case("small-sample", lambda on: hill(4, 1).peak() if on else hill(30, 0.4).peak())
case("small-sample", lambda on: hill(4, 1 if on else 0).peak())


def scored(falling, alternative="two-sided"):
    scores = np.arange(RATED["y"].nunique()) * (-1 if falling else 1)
    return sr.fit(ORDERED, RATED, scores=scores, alternative=alternative)


case("unused-scores", lambda on: scored(on, "less").jonckheere(), "the opposite direction")
case("unused-scores", lambda on: scored(True, "less" if on else "two-sided").jonckheere())
case("unused-scores", lambda on: scored(on).mack_wolfe(1))
case(
    "unused-scores",
    lambda on: scored(True).pairwise(control=0, alternative="less", test="wilcoxon" if on else "z"),
)
case(
    "unused-scores",
    lambda on: scored(True).pairwise(
        control=0, alternative="less" if on else "two-sided", test="wilcoxon"
    ),
)
case(
    "plateau",
    lambda on: sr.fit(ORDERED, RATED).mack_wolfe(1) if on else sr.fit(ORDERED, RATED).jonckheere(),
)
case(
    "resamples",
    lambda on: sr.fit(ORDERED, RATED).mack_wolfe(None if on else 1, n_resamples=19, rng=2),
    "19 resamples. Use rng=2",
)


def sampled(on, formula="y ~ C(g, ordered)"):
    return sr.fit(
        formula, RATED, **{"method": "montecarlo", "n_resamples": 19, "rng": 2} if on else {}
    )


case("asymptotic-only", lambda on: sampled(on).peak())
case("asymptotic-only", lambda on: sampled(on).pairwise(), "'maxt'")
case(
    "asymptotic-only",
    lambda on: sampled(True).pairwise(test="dscf" if on else "wilcoxon"),
    "'wilcoxon'",
)
case("asymptotic-only", lambda on: pilot(sampled(on)))
case("asymptotic-only", lambda on: pilot(sr.fit("y ~ g", RATED, ties="daniel" if on else "cmh")))
case(
    "pair-methods",
    lambda on: sampled(on).pairwise(test="wilcoxon"),
    "from 19 resamples for 3 pairs. Use rng=2",
)
case(
    "pair-methods",
    lambda on: one_way([1, 2], [3, 4], method="auto" if on else "asymptotic").pairwise(
        test="wilcoxon"
    ),
    "exact for 1 pair.",
)
case(
    "resamples",
    lambda on: sampled(False).pairwise(test="maxt" if on else "z", n_resamples=19, rng=3),
    "19 resamples. Use rng=3",
)
case(
    "conover-pooled",
    lambda on: sr.fit("y ~ g", rated(sizes=(9, 9, 9)[: 2 + on])).pairwise(test="conover"),
)
case(
    "conover-incomplete",
    lambda on: example("dried_egg" if on else "lemonade").pairwise(test="conover"),
    f"{(10 * 3 / (4 * 9)) ** -0.5:.2f} times",
)
case(
    "ranked-together",
    lambda on: sr.fit("y ~ g", rated(sizes=(9, 9, 9)[: 2 + on])).pairwise(),
    "use test='wilcoxon'.",
)
case(
    "ranked-together",
    lambda on: sr.fit("y ~ g | b", PANEL).pairwise(test="z" if on else "sign"),
    "or test='sign'",
)
case(
    "ranked-together",
    lambda on: sr.fit("y ~ g | b", RATED).pairwise("location" if on else "dispersion"),
    "use test='wilcoxon'.",
)
case("no-pair", lambda on: example("employees").pairwise(alpha=0.025 if on else 0.02))
case(
    "no-pair", lambda on: example("employees").pairwise(adjust="holm" if on else "none", alpha=0.03)
)
case(
    "no-pair", lambda on: example("employees").pairwise(alpha=0.025, pairs=None if on else [(1, 2)])
)
case(
    "no-pair",
    lambda on: example("lemonade", alternative="valley" if on else "two-sided").pairwise(),
)
case(
    "tied-pairs",
    lambda on: one_way([1, 1], [1, 1 if on else 2], [3, 4]).pairwise(test="wilcoxon"),
    "'1 - 0'",
)
case(
    "no-overlap",
    lambda on: one_way([1, 2, 3], [4 if on else 2, 5, 6]).pairwise(test="brunner-munzel"),
)
case(
    "small-sample",
    lambda on: one_way(np.linspace(0, 2, 10 - on), EVEN).pairwise(test="brunner-munzel"),
)
case(
    "small-sample",
    lambda on: one_way(np.linspace(-1, 1, 9) + on, EVEN).pairwise(test="brunner-munzel"),
)
case("unbounded-interval", lambda on: one_way([1, 2, 3, 4][on:], [5, 6, 7, 8]).estimates("shift"))
case("empty-cell", lambda on: one_way([0, 0, 0 if on else 1], [0, 1, 1]).estimates("odds-ratio"))

# Several factors.
case("rank-interaction", lambda on: cells([0, 0, 0, 1.5] if on else [0, 1, 1, 2]), "a:b")
case("rank-interaction", lambda on: cells([0, 0, 0, 1.5] if on else [0, 1, 1, 0]))
case(
    "no-overlap",
    lambda on: cells([0, 3, 6, 9], spread=1 if on else 9),
    "variance of a, b and a:b is zero",
)
case(
    "collapsed-variance",
    lambda on: cells([0, 1.8, 3.6, 5.4], hypothesis="effects" if on else "distributions"),
)
case("zero-error", lambda on: cells([0, 0.1, 0.2, 9 if on else 0.3]), "Report its interval")
case(
    "untested-term",
    lambda on: sr.fit("y ~ arm * time | s", visits(y=lambda d: d["s"]) if on else visits()),
    "time and arm:time",
)
case("small-sample", lambda on: uneven(0.4, 15 - on), "14 observations", "too small for a.")
case("small-sample", lambda on: uneven(0.4, 14, more=int(on)))
case("small-sample", lambda on: uneven(0.4 if on else 0.25, 14))
case("small-sample", lambda on: uneven(0.4 if on else 1, 14))
case("small-sample", lambda on: uneven(3.5, 2, more=0) if on else uneven(1.5, 3, more=0))
case("small-sample", lambda on: arms(15 - on, 16), "14 subjects")
case("small-sample", lambda on: uneven(0.4, 15 - on).pairwise("a"))
case("small-sample", lambda on: uneven(0.4, 14).pairwise("a" if on else "b"))
case("small-sample", lambda on: uneven(0.4, 14).pairwise("a", alpha=0.05 if on else 0.001))
LATIN = visits(6, g=lambda d: (d["s"] + d["time"]) % 3)
case("small-sample", lambda on: sr.fit("y ~ arm * time | s" if on else "y ~ g | s + time", LATIN))
case(
    "pairs-within",
    lambda on: cells([0] * 4).pairwise("a", within="b" if on else None),
    "all 2 pairs",
)
case("averaged-over", lambda on: cells([0, 1, on, 1 - on]).pairwise("a"), "within='b'")
case("averaged-over", lambda on: cells([0, 1, 1, 0]).pairwise("a", within=None if on else "b"))

# Many responses.
case(
    "left-out-columns",
    lambda on: many(". ~ g", RATED.assign(name="x" if on else RATED["b"])),
    "'name'",
)
case("unequal-groups", lambda on: many(data=rated(sizes=(10, 14 + on))))
case(
    "unequal-groups", lambda on: many("y + z ~ g" if on else "y + z ~ g | b", rated(sizes=(9, 18)))
)
case("own-rows", lambda on: many(data=RATED.assign(z=RATED["y"].where(RATED.index >= on))))
case(
    "own-rows",
    lambda on: many(
        "Pair(y, 3) + Pair(z, 3) ~ 1", RATED.assign(z=RATED["y"].where(RATED.index >= on))
    ),
)
case(
    "not-tested",
    lambda on: many(data=RATED.assign(z=1 if on else RATED["b"])),
    "z. It has one value",
)
case(
    "small-sample",
    lambda on: many(data=rated(sizes=[4 if on else 20] * 2)),
    "for y, as",
    'Use adjust="maxt"',
)
case(
    "small-sample",
    lambda on: many(
        data=rated(sizes=[4] * 2),
        ties="conover",
        **{} if on else {"adjust": "maxt", "n_resamples": 9},
    ),
)
case(
    "resamples",
    lambda on: many(adjust="maxt" if on else "holm", n_resamples=19, rng=5),
    "19 permutations",
    "step-down method. A missing",
    "rng=5",
)
case(
    "resamples",
    lambda on: many(adjust="maxt" if on else "holm", n_resamples=19, by="b"),
    "Bonferroni",
)
case(
    "resamples",
    lambda on: many(method="montecarlo" if on else "asymptotic", n_resamples=19, rng=5),
    "19 resamples. Use rng=5",
)
case(
    "too-few-resamples",
    lambda on: many(method="montecarlo", n_resamples=39 - on),
    "1/39",
    "adjustment of 2 tests",
)
case(
    "too-few-resamples",
    lambda on: many(method="montecarlo", n_resamples=9, adjust="holm" if on else "none"),
)
for options in ({"test": "wilcoxon"}, {"test": "brunner-munzel"}):
    case(
        "too-few-resamples",
        # With Holm's adjustment of 3 pairs, 1/60 is just small enough.
        lambda on, options=options: sr.fit(
            "y ~ g",
            {"y": np.arange(36), "g": np.arange(36) // 12},
            method="montecarlo",
            n_resamples=60 - 2 * on,
            rng=0,
        ).pairwise(**options),
        "below 1/59. For 3 pairs",
    )
case(
    "too-few-resamples",
    lambda on: one_way(EVEN, EVEN + 9).pairwise(test="maxt", n_resamples=19 - on, rng=0),
    "below 1/19. For 1 pair,",
)
case(
    "not-adjusted",
    lambda on: many("y + z ~ g" if on else "y ~ g", adjust="none", alpha=0.1),
    "about 0.2 would",
)
case("not-adjusted", lambda on: many(adjust="none" if on else "holm"))
case("false-discovery-rate", lambda on: many(adjust="BH" if on else "holm", alpha=0.1), "to 10%")
case(
    "detection-limits",
    lambda on: many(data=RATED.assign(z=["<0" if on else "0", *map(str, RATED["y"][1:])])),
    "z: In 'z'",
)
case(
    "unused-levels",
    lambda on: many(
        "y + z ~ C(g, levels=[0, 1, 2])", RATED[(RATED["g"] + RATED["b"] < 4) | (not on)], by="b"
    ),
    "At 2: Unused",
)
case(
    "unused-levels",
    lambda on: many(f"y + z ~ C(g, levels={list(range(3 + on))})", by="b"),
    "Unused levels",
)
case(
    "more-notes",
    lambda on: many(
        "+".join(f"z{i}" for i in range(8 + on)) + " ~ g",
        RATED.assign(**{f"z{i}": ["<0", *map(str, RATED["y"][1:])] for i in range(9)}),
    ),
)
case(
    "letters",
    lambda on: many().profile(test="dscf", alpha=0.2) if on else many(),
    "test dscf, adjustment studentised range, alpha 0.2",
)
case("rank-letters", lambda on: many().profile("median" if on else "mean_rank"))

# Power.
SHARES = {"shifts": None, "probabilities": [[0.5, 0.5], [0.2, 0.8]], "n": 20}
case("normal-errors", lambda on: planned(n=20) if on else planned(**SHARES))
case("independent-ratings", lambda on: planned(**SHARES, blocks=on))
case("optimistic", lambda on: pilot(sampled(False)) if on else planned(n=20))
case("equal-groups", lambda on: pilot(sr.fit("y ~ g", rated(sizes=(9, 9 + on)))))
case("equal-groups", lambda on: pilot(sr.fit("y ~ g" if on else "y ~ g | b", RATED)))
case("small-sample", lambda on: planned(n=10 - on))
case("approximate-n", lambda on: planned(target=0.8) if on else planned(n=20))
case("seed", lambda on: planned(n=20) if on else sampled(False), "rng=7")


# What a careful reader would still misread.
TRIAL = FILES / "trial-visits.csv"
LAST_VISIT = {"visit": "Week 12"}
case(
    "repeated-units",
    lambda on: sr.fit("score ~ arm", TRIAL, subset=None if on else LAST_VISIT),
    "48 rows have only 24",
    "replicates=",
)
case(
    "repeated-units",
    lambda on: sr.fit("score ~ visit" + ("" if on else " | subject"), TRIAL),
    "add '| subject'",
)
case(
    "repeated-units", lambda on: sr.fit("score ~ arm | " + ("site" if on else "site:visit"), TRIAL)
)
case(
    "repeated-units", lambda on: sr.fit("score ~ arm * visit" + ("" if on else " | subject"), TRIAL)
)
case(
    "repeated-units",
    lambda on: sr.fit("Pair(score, baseline) ~ 1", TRIAL, subset=None if on else LAST_VISIT),
    "subset=",
)
case("repeated-units", lambda on: sr.fit_many(". ~ arm", TRIAL, by=None if on else "visit"))
case(
    "repeated-units",
    lambda on: sr.fit(
        "y ~ g",
        RATED.assign(
            USUBJID=np.where(RATED.index < 30, RATED.index.astype(str), "7" if on else " ")
        ),
    ),
)
case(
    "dropout",
    lambda on: sr.fit("y ~ arm * time | s", visits(20).drop([5, 11] if on else [5])),
    "2 of the 20",
    "0 of 10 with arm 0 and 2 of 10 with arm 1",
)
case(
    "dropout",
    lambda on: sr.fit(
        "y ~ arm * time | s",
        visits(20, y=lambda x: x["y"].mask(x.index.isin([5, 11]) & on)),
        missing="drop-blocks",
    ),
)
AGES = pd.DataFrame(
    {"y": np.arange(40) * 7 % 11, "g": np.arange(40) // 3 % 2, "age": 20 + np.arange(40) % 29}
)
case(
    "many-levels",
    lambda on: sr.fit("y ~ age" if on else "y ~ C(age, ordered)", AGES),
    "29 values in 40",
)
case(
    "many-levels",
    lambda on: sr.fit("y ~ g | age", AGES.assign(age=AGES["age"] - (0 if on else 19))),
    "covariate(age)",
)
case(
    "interval-disagrees",
    lambda on: one_way([1, 2, 3, 5, 7 if on else 9.5], [4, 6, 8, 9, 10]),
    "is significant",
    "contains 0.5",
    "method='exact'",
)
case(
    "interval-disagrees",
    lambda on: sr.fit(
        "y ~ C(g, ordered)", groups(EVEN, EVEN + 0.3), alternative="greater" if on else "two-sided"
    ),
    "one-sided",
)
case(
    "interval-disagrees",
    lambda on: sr.fit(
        "Pair(d, 0) ~ 1", {"d": [-1, -2, -3, -4, *range(5, 14)]}, scores=None if on else "ranks"
    ).estimates(),
    "only their signs",
)
ZEROS = sr.fit("Pair(d, 0) ~ 1", {"d": [0] * 40 + [1] * 7 + [2]})
case(
    "interval-disagrees",
    lambda on: ZEROS.estimates("shift" if on else "superiority"),
    "contains 0.",
    "only a few values",
)
case("few-values", lambda on: ZEROS.estimates("shift" if on else "superiority"), "superiority")
case(
    "few-values",
    lambda on: (
        one_way([1, 2, 2, 3, 3 if on else 4], [3, 5, 6, 7, 8]).estimates("shift")
        if not on
        else sr.fit("y ~ g", rated(top=4)).estimates("shift")
    ),
)
case(
    "least-pvalue",
    lambda on: many(
        "y + z ~ g", groups(range(4), range(4, 7 if on else 8)).eval("z = y"), adjust="fdr_bh"
    ),
    "under 0.057",
    "2 of",
)
case(
    "least-pvalue",
    lambda on: sr.fit_many(
        "Pair(y, 0) + Pair(z, 0) ~ 1",
        {"y": range(1, 6 if on else 7), "z": range(2, 7 if on else 8)},
        adjust="none",
    ),
    "under 0.062",
)


# Trials.
case(
    "baseline-imbalance",
    lambda on: sr.fit(
        "y ~ g + covariate(x)", RATED.assign(x=RATED.index % 7 + 3 * on * RATED["g"])
    ),
    "differ in x",
)
case(
    "baseline-imbalance",
    lambda on: many(
        "y + z ~ g + covariate(x)", RATED.assign(x=RATED.index % 7 + 3 * on * RATED["g"])
    ),
)
case(
    "lost-plots",
    lambda on: sr.fit("y ~ a * b + Error(block/a)", TWO[2 * on :]),
    "2 lost plots of 48",
)
case("lost-plots", lambda on: sr.fit("y ~ a * b + Error(block/a)", TWO[2 * on :]).pairwise("b"))
case(
    "small-sample",
    lambda on: sr.fit("y ~ a * b " + ("| block" if on else "+ Error(block)"), TWO),
    "+ Error(block)",
)
case("sign-test", lambda on: planned(n=9, blocks=True, scores=None if on else "ranks"), "sqrt(2)")
case("scaled-up", lambda on: planned((0, 0.01), n=4001 if on else 4000), "n = 2,000")


# Yes-or-no outcomes, and margins.
def not_inferior(control):
    with warnings.catch_warnings(action="ignore"):
        return cured(130, 200, 180, 200).equivalence((-0.1, np.inf), control=control)


def mostly(zeros):
    """A tenth of one group and a quarter of the other have large values."""
    rest = EVEN.repeat(10) / 100 * (not zeros)
    return one_way([*rest[::2], *range(100, 117)], [*rest[1::2], *range(100, 150)])


case("no-control", lambda on: not_inferior(None if on else "old"), "'old' against 'new' as the")
case("tied-shift", lambda on: mostly(zeros=on).equivalence(1), "kind='superiority'")
case(
    "expected-order",
    lambda on: sr.fit("C(y) ~ 1", {"y": list("aab")}, expected=[2, 1] if on else {"a": 2, "b": 1}),
    "expected={'a': 2, 'b': 1}",
)


# Ballots, and rows that count blocks.
RANKS = [[1, 2, 3], [2, 1, 3], [1, 3, 2]]
PLACES = ["1st choice", "2nd choice", "3rd choice"]


def ballots(last, **options):
    return Model.from_choices([list("abc"), list("bac"), last], **options).fit()


def numbered(headings, **options):
    return Model.from_choices(pd.DataFrame(RANKS, columns=list(headings)), **options).fit()


def counted_long(weights, formula="y ~ g | b"):
    data = blocks_frame(RANKS).assign(z=lambda x: -x["y"])
    return (sr.fit_many if "+" in formula else sr.fit)(formula, data, freq_weights=weights(data))


case("choice-columns", lambda on: sheet(RANKS, PLACES if on else "ABC"), "from_choices")
case("rank-columns", lambda on: numbered("ABC" if on else PLACES), "from_wide")
case("given-order", lambda on: numbered(PLACES, columns=PLACES[:: -1 if on else 1]), "'3rd choice'")
case("empty-places", lambda on: ballots(["a", None, "b"] if on else ["a", "b", None]), "1 of the 3")
case("repeated-items", lambda on: ballots(list("aba" if on else "abc")), "1 of the 3 ballots")
case("ranked-blanks", lambda on: ballots(list("a" if on else "abc")), "unranked='drop'")
case("unseen-items", lambda on: ballots(list("ab" if on else "abc"), unranked="drop"), "'last'")
case("merged-spellings", lambda on: ballots(list("Abc" if on else "abc")), "'A' as 'a'")
case("missing-label", lambda on: ballots(["a", "n/a" if on else ""]), "'n/a' was read as an empty")
case("dropped-rows", lambda on: ballots([] if on else ["a"]), "1 of the 3 ballots")
case(
    "unused-counts",
    lambda on: Model.from_choices(
        {"ranking": ["a;b", "b;a"], "n": [5, 2]},
        columns="ranking",
        freq_weights=None if on else "n",
    ).fit(),
    "freq_weights='n'",
)
case(
    "counted-blocks",
    lambda on: counted_long(lambda x: 2 + x["b"] + (0 if on else x["g"])),
    "from_wide with freq_weights=",
)
case("counted-blocks", lambda on: counted_long(lambda x: 1 + on + 0 * x["b"], "y + z ~ g | b"))
case(
    "two-values",
    lambda on: sr.fit("Pair(y, 0.1) ~ 1", {"y": [1] * 20 + [0] * 79 + [0 if on else 2]}),
    "fit 'y ~ 1' with expected={0: 0.9, 1: 0.1}",
)
case("two-values", lambda on: sr.fit(f"Pair({4 if on else 9}, y) ~ 1", {"y": [2, 6, 6]}), "y has")
case("unused-counts", lambda on: sheet([[1, 2, 9], [2, 1, 4]], ["A", "B", "Votes" if on else "C"]))
case(
    "summary-row",
    lambda on: Model.from_wide(
        pd.DataFrame(
            [*RANKS, [1, 3, 3] if on else [None] * 3], ["p", "q", "r", "Total"], dtype=float
        )
    ).fit(),
)
case("rare-items", lambda on: ballots(["a", "c."], freq_weights=[9, 9, 1 if on else 2]), "'c.'")
case("rare-items", lambda on: ballots(["a", "d"], freq_weights=[150, 148, 3 if on else 4]), "'d'")
case(
    "rare-items",
    lambda on: ballots(["d"], freq_weights=[9, 9, 1], items=None if on else list("abcd")),
)
