"""The table of descriptive statistics in a report, which shows the response in its own units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Real

import pandas as pd

from ..._design.description import first_places, value_counts
from ..._design.handling import Handling
from ..._design.observations import Observations
from ..._design.spec import Study
from ..._input.spelling import label_text
from ..numbers import decimals, enough_digits, fixed, percentages, plain
from ..tables import Table, folded
from ..words.style import Style


def labels(index: pd.Index) -> list[list[str]]:
    """Return the labels of each row of an index as text, with one label for each of its levels."""
    return [list(map(label_text, key if index.nlevels > 1 else [key])) for key in index]


def opening(data: Observations, handling: Handling, subject: str) -> str:
    """Return the start of the table's caption."""
    if is_yes_or_no(data, handling):
        return f"Counts (%) of {subject}.{_described_values(handling)}"
    return f"Descriptive statistics of {subject}.{_described_values(handling)}"


def _described_values(handling: Handling) -> str:
    """Return a sentence for the caption, if blanks or repeats affect what the table shows."""
    if handling.ranked_blanks:
        return " Blank cells were ranked and counted, so there are no medians."
    if not handling.collapsed:
        return ""
    if handling.replicates == "mean-rank":
        return (
            " This table counts each repeat as an observation, although the test used the mean "
            "rank of the repeats."
        )
    return f" Each value is the {handling.replicates} of its repeats."


def description_table(
    frame: pd.DataFrame,
    columns: Mapping[str, Sequence[str]],
    caption: str,
    style: Style,
) -> Table:
    """Return a table with the levels and sizes from a ``describe()`` frame, and more columns."""
    columns = {"n": [f"{n:,}" for n in frame["n"]], **columns}
    rows = [
        [*key, *cells] for key, *cells in zip(labels(frame.index), *columns.values(), strict=True)
    ]
    names = [style.column(str(name or "")) for name in frame.index.names]
    return Table(folded(rows), [*names, *columns], "l" * len(names) + "r", caption=caption)


def is_yes_or_no(data: Observations, handling: Handling) -> bool:
    """Return whether the response has only two values, so that counts must replace medians."""
    averaged = handling.collapsed and handling.replicates != "mean-rank"
    return len(data.scale.labels) == 2 and not (averaged or handling.ranked_blanks)


def value_columns(
    frame: pd.DataFrame, data: Observations, handling: Handling
) -> dict[str, list[str]]:
    """Return the columns that describe a response. ``frame`` is the data's ``describe()``."""
    if not is_yes_or_no(data, handling):
        return _summary_columns(frame, handling)
    counts, values = value_counts(data), data.scale.index()[:: -1 if data.scale.reverse else 1]
    columns = {}
    for value, level_counts in zip(values, counts.T, strict=True):
        cells = zip(level_counts, percentages(level_counts / counts.sum(axis=1)), strict=True)
        columns[f"{label_text(value)}, n (%)"] = [f"{n:,} ({share})" for n, share in cells]
    return columns


def ranking_columns(study: Study) -> dict[str, list[str]]:
    """Return the columns that describe the items of a ranking."""
    layout, first = study.layout, first_places(study)
    means = layout.by_treatment(layout.midranks()) / layout.counts
    shares = zip(first.tolist(), percentages(first / layout.counts), strict=True)
    return {
        "Mean rank": [fixed(mean, 2) for mean in means],
        "First places, n (%)": [f"{plain(round(n, 1))} ({share})" for n, share in shares],
    }


def _summary_columns(frame: pd.DataFrame, handling: Handling) -> dict[str, list[str]]:
    ranges = frame[["min", "max"]].to_numpy(object)
    digits = max(enough_digits(frame["median"]), *map(enough_digits, ranges))

    def spans(low: str, high: str) -> list[str]:
        """Format ranges. The lower number is first, even if ``levels=`` lists it last."""
        ends = frame[[low, high]].to_numpy(object).tolist()
        ends = [sorted(x) if all(isinstance(end, Real) for end in x) else x for x in ends]
        return [" to ".join(plain(end, digits) for end in x) for x in ends]

    columns = {}
    if not handling.ranked_blanks:
        columns["Median"] = [plain(x, digits) for x in frame["median"].astype(object)]
        columns["Quartiles"] = spans("q1", "q3")
        if frame.index.nlevels == 1:
            columns["Range"] = spans("min", "max")
    if frame["mean"].notna().any():
        n = decimals(frame["mean"], frame["sd"])
        means = (f"{fixed(x, n)} ({fixed(sd, n)})" for x, sd in frame[["mean", "sd"]].to_numpy())
        columns["Mean (SD)"] = [x.removesuffix(" ()") for x in means]
    return columns
