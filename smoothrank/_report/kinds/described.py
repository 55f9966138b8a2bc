"""The response in its own units, for a report: in a sentence, and in a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..._input.spelling import label_text
from ..._messages import in_words
from ..numbers import decimals, enough_digits, fixed, plain
from ..tables import Table, folded


def labels(index: pd.Index) -> list[list[str]]:
    return [list(map(label_text, key if index.nlevels > 1 else [key])) for key in index]


def level_names(factor: str | None, levels: Sequence[Any]) -> list[str]:
    """A level that is a number says little without its factor's name."""
    return [x if isinstance(x, str) else f"{factor} {label_text(x)}" for x in levels]


def medians_sentence(frame: pd.DataFrame, response: str, names: Sequence[str]) -> str:
    """Each of a few medians with its quartiles; of many, the lowest and the highest."""
    digits = enough_digits(frame["median"])

    def said(i: int) -> str:
        median, q1, q3 = (plain(x, digits) for x in frame[["median", "q1", "q3"]].iloc[i])
        return f"{median} (quartiles {q1} to {q3}, n = {frame['n'].iloc[i]:,}) for {names[i]}"

    if len(frame) <= 4:
        return f"The median of {response} was {in_words(list(map(said, range(len(frame)))))}."
    if frame["median"].dtype.kind == "O" or frame["median"].nunique() == 1:
        return f"The medians of {response} are in the first table."
    low, high = frame["median"].argmin(), frame["median"].argmax()
    return f"The median of {response} ranged from {said(low)} to {said(high)}."


def description_table(
    frame: pd.DataFrame, caption: str, more: Mapping[str, Sequence[str]]
) -> Table:
    """A frame of ``describe()``, with some more columns."""
    digits = enough_digits(frame["median"])

    def joined(form: str, names: list[str]) -> list[str]:
        return [
            form.format(*(plain(x, digits) for x in row)) for row in frame[names].to_numpy(object)
        ]

    columns = {
        "n": [f"{n:,}" for n in frame["n"]],
        "Median": joined("{}", ["median"]),
        "Quartiles": joined("{} to {}", ["q1", "q3"]),
    }
    if frame.index.nlevels == 1:
        columns["Range"] = joined("{} to {}", ["min", "max"])
    if frame["mean"].notna().any():
        n = decimals(frame["mean"], frame["sd"])
        means = (f"{fixed(x, n)} ({fixed(sd, n)})" for x, sd in frame[["mean", "sd"]].to_numpy())
        columns["Mean (SD)"] = [x.removesuffix(" ()") for x in means]
    columns |= {name: list(cells) for name, cells in more.items()}
    rows = [
        [*key, *cells] for key, *cells in zip(labels(frame.index), *columns.values(), strict=True)
    ]
    names = [str(name or "") for name in frame.index.names]
    return Table(folded(rows), [*names, *columns], "l" * len(names) + "r", caption=caption)
