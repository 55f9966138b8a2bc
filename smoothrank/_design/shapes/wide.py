"""Wide data, a row for each block, as the long columns that a formula would name."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import DataError
from ..._formula.terms import Factor, Formula, Response, quote
from ..._input.frames import place_in, plain, whole_frame
from ..._input.source import FILE_FACTS, Source, find_column
from ..._input.spelling import is_margin_name
from ..._messages import show
from ..factors import check_treatments
from ..order import known_order
from ..spec import Study
from ..study import build_study
from ..values import Values
from .headings import file_notes, labels_of, margin_error, order_notes, read_column

_ID_NAME = re.compile(
    r"(.*[ _.])?id|unnamed: 0|#|(block|subject|subj|taster|judge|panell?ist|assessor|rater|patient"
    r"|participant|respondent|consumer|person|sitting|index|row)[ _.]?(id|no\.?|nr|number)?",
    re.I,
)


def wide_study(data: Any, block: Hashable | None, ordered: bool, missing: str) -> Study:
    frame = whole_frame(data)
    block_name, blocks, frame = _blocks(frame, block)
    labels = labels_of(frame.columns, "treatment columns")
    b, t = frame.shape
    check_treatments(t, "The frame", blocked=True)
    for label in labels:
        if block is None and _ID_NAME.fullmatch(str(label)):
            raise _id_error(label)
    response, notes = _response(frame, block is None)
    if ordered:
        notes += order_notes(labels, "treatments")

    treatment = frame.columns.name if isinstance(frame.columns.name, str) else "treatment"
    treatment += "_" * (treatment == block_name)
    value = "value" + "_" * ("value" in (treatment, block_name))
    levels = pd.Index(labels, dtype=object, tupleize_cols=False)
    columns = {
        value: response,
        treatment: pd.Series(
            pd.Categorical.from_codes(np.repeat(np.arange(t), b), levels, ordered)
        ),
        block_name: blocks.iloc[np.tile(np.arange(b), t)],
    }
    source = Source(
        columns,
        place=lambda cell: f"{place_in(frame, cell % b)}, column {show(labels[cell // b])}",
        notes=(*file_notes(frame), *notes),
        row_noun="cell",
    )
    term = f"C({quote(treatment)}, ordered)" if ordered else quote(treatment)
    text = f"{value} ~ {term} | {quote(block_name)}"
    terms = Response(value, value), (Factor(treatment),), (Factor(block_name),)
    return build_study(Formula(text, *terms), source, missing)


def _blocks(frame: pd.DataFrame, block: Hashable | None) -> tuple[str, pd.Series, pd.DataFrame]:
    """The blocks' name and labels, and the treatment columns. Each row is its own block."""
    index = frame.index
    if block is None or (block == index.name and block not in frame.columns):
        named = (
            index.is_unique and index.inferred_type in ("integer", "string") and not index.hasnans
        )
        if named and (index.inferred_type == "integer" or all(map(str.strip, index))):
            return str(index.name or "row"), pd.Series(index), frame
        return "row", pd.Series(np.arange(len(frame))), frame
    position = find_column(block, frame.columns.tolist(), FILE_FACTS in frame.attrs)
    name, labels = str(frame.columns[position]), plain(frame.iloc[:, position])
    present = labels.dropna().astype(str)
    repeated = present[present.duplicated() & (present.str.strip() != "")]
    if len(repeated):
        raise DataError(
            f"{show(name)} {repeated.iloc[0]} has more than one row, but wide data has one row a "
            "block. Give each row its own label, or leave the column out. For replicates, use "
            "long data and from_formula."
        )
    if len(present) and is_margin_name(present.iloc[-1]):
        raise margin_error(present.iloc[-1], "row")
    return name, labels, frame.iloc[:, [i for i in range(frame.shape[1]) if i != position]]


def _id_error(name: Any) -> DataError:
    return DataError(
        f"The column {show(name)} looks like an ID, not a treatment. Name it as the block: "
        f"block={show(name)} (--block). If it is a treatment, add an ID column and name that."
    )


def _response(frame: pd.DataFrame, unnamed_blocks: bool) -> tuple[pd.Series, list[str]]:
    """The columns end to end, in a type that loses nothing, and notes on suspect columns."""
    if len(frame) and is_margin_name(frame.index[-1]):
        raise margin_error(frame.index[-1], "row")
    columns = [plain(frame.iloc[:, i]) for i in range(frame.shape[1])]
    scales = [column.dtype for column in columns if getattr(column.dtype, "ordered", False)]
    if scales:
        return _categories(frame, columns, scales[0], unnamed_blocks), []
    read = []
    for i, column in enumerate(columns):
        try:
            read.append(read_column(frame, i))
        except DataError as error:
            if pd.to_numeric(column.astype(str), errors="coerce").notna().any():
                raise
            if unnamed_blocks and column.astype(str).is_unique:
                raise _id_error(frame.columns[i]) from error
            raise DataError(
                f"The column {show(frame.columns[i])} holds text. If it names the blocks, pass it "
                "as block= (--block), and drop any other such column. If it holds ratings, make "
                "every treatment column an ordered categorical with the same categories."
            ) from error
    notes = _suspects(frame, read, unnamed_blocks)
    return _stack(read), notes


def _categories(
    frame: pd.DataFrame, columns: list[pd.Series], scale: Any, unnamed_blocks: bool
) -> pd.Series:
    for name, column in zip(frame.columns, columns, strict=True):
        if column.dtype != scale and column.notna().any():
            raise DataError(
                f"The column {show(name)} is not on the ordered scale of the others. Give every "
                "treatment column the same ordered categories"
                + (", or name it as block= if it is an ID." if unnamed_blocks else ".")
            )
    codes = [c.array.codes if c.dtype == scale else np.full(len(c), -1) for c in columns]
    return pd.Series(pd.Categorical.from_codes(np.concatenate(codes), dtype=scale))


def _stack(read: list[Values]) -> pd.Series:
    missing = np.concatenate([column.missing for column in read])
    filled = [column.values for column in read if not column.missing.all()] or [read[0].values]
    kinds = {values.dtype.kind for values in filled}
    if len(kinds) > 1 and kinds & set("mM"):
        raise DataError("Some columns hold dates or durations, and others do not. Use one kind.")
    parts = [
        np.zeros(len(c.values), filled[0].dtype) if c.missing.all() else c.values for c in read
    ]
    if len({values.dtype for values in filled}) > 1:
        # 0.1 in single precision is still 0.1, and a large integer must not meet a float.
        parts = [p.astype(str).astype(np.float64) if p.dtype == np.float32 else p for p in parts]
        if any(p.dtype.kind in "iu" and np.abs(p.astype(np.float64)).max() >= 2**53 for p in parts):
            parts = [p.astype(object) for p in parts]
    values = np.concatenate(parts)
    if values.dtype.kind in "iu":
        return pd.Series(pd.arrays.IntegerArray(values, missing))
    return pd.Series(values, dtype=values.dtype).mask(missing)


def _suspects(frame: pd.DataFrame, read: list[Values], unnamed_blocks: bool) -> list[str]:
    """Columns that may be an ID or a margin. The plain cases are errors, the others notes."""
    names = frame.columns.tolist()
    for name in names[2:]:
        if is_margin_name(name) and str(name).casefold() != "all":
            raise margin_error(name, "column")
    if len(frame) < 3 or any(column.values.dtype.kind not in "iuf" for column in read):
        return []
    values = np.array([np.where(c.missing, np.nan, c.values) for c in read], dtype=np.float64)
    values[np.isinf(values)] = np.nan
    steps = np.diff(np.sort(values, axis=1), axis=1)
    whole = (values == np.floor(values)).all(axis=1) & (steps > 0).all(axis=1)
    counting = whole & (steps == 1).all(axis=1)
    rising = np.diff(values, axis=1).min(axis=1) > 0
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    notes, b, in_sequence = [], len(frame), known_order(names) is not None
    for i, name in enumerate(names):
        first = i == 0 and rising[i] and b > 3 and not in_sequence
        numbered = counting[i] and counting.sum() == 1 and (first or b > max(5, len(names)))
        if unnamed_blocks and numbered and isinstance(name, str):
            raise _id_error(name)
        others = np.fmax.reduce(np.delete(high, i))
        unlike = low[i] > others or ((rising[i] or counting[i]) and high[i] > others)
        maybe = whole[i] and (unlike or (i == 0 and rising[i] and b > 3))
        if _ID_NAME.fullmatch(str(name)) or numbered or (unnamed_blocks and maybe):
            notes.append(
                f"The column {show(name)} is analysed as a treatment, but looks like an ID. "
                f"If it is one, drop it, or pass block={show(name)}."
            )
    return notes
