"""Finds the responses that a formula names, and reads their columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._design.counts import ranked_counts
from .._design.handling import Handling
from .._design.response import read_response
from .._errors import DataError, FormulaError
from .._formula.parse import is_dot, parse_many
from .._formula.terms import Formula, Response, columns_in, quote, signed
from .._input.counts import count_columns
from .._input.frames import plain, select, whole_frame
from .._input.source import (
    COPIES_ON_WRITE,
    FILE_FACTS,
    Source,
    file_notes,
    row_number,
    subject_columns,
)
from .._input.unread import find_in, unread_notes
from .._input.value_labels import codes_of, is_partly_labelled
from .._messages import listing, show
from .._notes import Note

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty")


@dataclass(frozen=True, eq=False)
class Responses:
    """A copy of all the columns that are used, so that any response can be fitted later.

    Attributes
    ----------
    text, names
        The formula as it was written, and the name of each response.
    source
        The columns that the formula and ``by`` name.
    frame, headers, kinds
        The responses that are plain columns, the names of those columns, and the NumPy kind of the
        dtype of each.
    terms
        One formula for each term on the left side. The term ``.`` can give many responses.
    term, column
        For each response, its position in ``terms`` and its position in ``frame``. The latter is -1
        if the response has to be computed.
    """

    text: str
    names: pd.Index
    source: Source
    frame: pd.DataFrame
    headers: pd.Index
    kinds: Array
    terms: tuple[Formula, ...]
    term: Array
    column: Array
    notes: tuple[Note, ...]

    def one(self, i: int) -> tuple[Formula, Source]:
        """Return the formula and the columns that `smoothrank.fit` would use for response ``i``."""
        formula, columns = self.terms[self.term[i]], dict(self.source.columns)
        if is_dot(formula):
            name = str(self.headers[self.column[i]])
            columns[name] = plain(self.frame.iloc[:, self.column[i]])
            formula = for_column(formula, name, formula.response.reverse)
        return formula, replace(self.source, columns=columns)

    def absent(self, i: int) -> Array:
        """Mark the rows in which response ``i`` is missing.

        This raises DataError if a cell cannot be read.
        """
        formula, source = self.one(i)
        parts = (x for x in formula.response.parts if not isinstance(x, int | float))
        gaps = [read_response(Response("", part), source, None).missing for part in parts]
        return np.logical_or.reduce(gaps)

    def numbers(self, which: Array) -> Array:
        """Return the values of the responses ``which``, as an array of rows x responses.

        They must be numeric columns. A response with a minus sign in the formula is negated.
        """
        at = self.column[which]
        part = self.frame.iloc[:, slice(at[0], at[-1] + 1) if (np.diff(at) == 1).all() else at]
        values = part.to_numpy()
        if values.dtype.kind == "O":
            values = np.where(pd.isna(values), np.nan, values)
        # Ratings and counts are quicker to compare as short integers.
        short = values.dtype.kind in "biu" and values.min() > -(2**15) and values.max() < 2**15
        values = np.ascontiguousarray(
            values.astype(np.int16) if short else values, None if short else np.float64
        )
        signs = np.array([-1 if x.response.reverse else 1 for x in self.terms])[self.term[which]]
        return values * signs if signs.min() < 0 else values

    def take(self, rows: Array) -> Responses:
        """Return the same responses, with only the given ``rows``."""
        return replace(self, source=self.source.take(rows), frame=self.frame.iloc[rows])

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "source": replace(self.source, place=row_number)}


def for_column(formula: Formula, name: str, reverse: bool = False) -> Formula:
    """Return a copy of ``formula`` whose response is the column ``name``."""
    text = signed(quote(name), reverse)
    right = formula.text[len(formula.response.text) :]
    response = Response(text, name, reverse)
    return replace(formula, text=text + right, response=response)


def read_responses(text: Any, data: Any, by: Sequence[str], handling: Handling) -> Responses:
    """Parse the formula ``text``, expand any ``.``, and copy the columns needed from ``data``."""
    parsed, freq_weights, subset = parse_many(text), handling.freq_weights, handling.subset
    terms = parsed.formulas
    design = [
        x for part in terms[0].parts[len(terms[0].response.parts) :] for x in columns_in(part)
    ]
    named_columns = [name for term in terms if not is_dot(term) for name in term.columns]
    if in_both := set(by) & {*design, *named_columns}:
        raise FormulaError(f"The column {show(min(in_both))} is both in the formula and in by.")
    dots = [i for i, term in enumerate(terms) if is_dot(term)]
    if len(dots) > 1:
        raise FormulaError("Write '.' only once. It already means every other numeric column.")
    wanted = list(dict.fromkeys([*named_columns, *design, *by]))
    named = [i for i in range(len(terms)) if i not in dots]
    plain_columns = [i for i in named if _is_column(terms[i])]
    notes: list[Note] = []
    if dots:
        counts = freq_weights is not None and pd.api.types.is_scalar(freq_weights)
        used = [*design, *by, *([str(freq_weights)] if counts else []), *parsed.excluded]
        used += [str(terms[i].response.value) for i in plain_columns]
        used += subset.conditions if subset else []
        left_out = {x.casefold() for x in parsed.excluded}
        data = whole_frame(data)
        dot_frame, labels, dot_kinds, notes = _other_numbers(data, used)
        if not wanted and freq_weights is not None:
            raise FormulaError(
                "freq_weights cannot be used with the formula '. ~ 1'. Name the responses "
                "instead of '.'."
            )
        wanted = wanted or [str(labels[0])]
        facts = data.attrs.get(FILE_FACTS, {})
        codes, lost_order = facts.get("codes", {}), facts.get("lost_order", ())
        notes_on_file = file_notes(data, labels) if FILE_FACTS in data.attrs else ()
        subjects = (data.columns[i] for i in subject_columns(data.columns))
        named_too = {x.casefold() for x in (*used, *named_columns)}
        unused = [x for x in count_columns(data) if x.casefold() not in named_too - left_out]
        ranked = [x for x in unused if x in labels]
        unused = [x for x in unused if x not in ranked] + ranked_counts(ranked, labels)
        data = _only_columns(data, [*wanted, *used, *subjects])
    source = select(data, wanted, freq_weights, None, subset)
    if dots:
        dot_frame = dot_frame if source.rows is None else dot_frame.iloc[source.rows]
        hidden = (x for x in notes_on_file if x.code == "hidden-rows" and x not in source.notes)
        source = replace(source, codes={**codes, **source.codes}, notes=(*source.notes, *hidden))
        lost_order = [*source.lost_order, *lost_order]
        source = replace(source, counts=unused, ranked_counts=ranked, lost_order=lost_order)
    source = replace(source.detached(), place=source.place)

    frame = pd.DataFrame(
        {i: source.columns[str(terms[i].response.value)].array for i in plain_columns}
    )
    kinds = np.array([dtype.kind for dtype in frame.dtypes], dtype="U1")
    headers = pd.Index([terms[i].response.value for i in plain_columns], dtype=object)
    names = pd.Index([_name(terms[i]) for i in named], dtype=object)
    term = np.array(named, dtype=np.int64)
    column = np.array(
        [plain_columns.index(i) if i in plain_columns else -1 for i in named], dtype=np.int64
    )
    if dots:
        headers = headers.append(labels) if plain_columns else labels
        if terms[dots[0]].response.reverse:
            labels = "-" + labels.map(str)
        column = np.append(column, len(plain_columns) + np.arange(len(labels)))
        term = np.append(term, np.full(len(labels), dots[0]))
        kinds, names = np.append(kinds, dot_kinds), names.append(labels) if named else labels
        frame = (
            pd.concat([frame, dot_frame.reset_index(drop=True)], axis=1)
            if plain_columns
            else dot_frame
        )
    if source.codes or source.lost_order:
        # A column with value labels, or whose order of categories was lost, may need a note that
        # the batch code would not give. Marking it as kind "O" gives it a separate fit.
        kinds[headers.isin([*source.codes, *source.lost_order])] = "O"
    if not len(frame.columns):
        frame = pd.DataFrame(index=range(len(source)))
    if len(names.array.unique()) < len(names):
        raise DataError(
            f"Two responses are called {show(names[names.duplicated()][0])}. Rename or drop one."
        )
    order = np.argsort(term, kind="stable") if named else slice(None)
    return Responses(
        text=text.strip(),
        names=(names[order] if named else names).rename("response"),
        source=source,
        frame=frame,
        headers=headers,
        kinds=kinds,
        terms=terms,
        term=term[order],
        column=column[order],
        notes=tuple(notes),
    )


def _is_column(formula: Formula) -> bool:
    """Whether the response is a plain column, with at most a minus sign before it."""
    response = formula.response
    plain_term = response.against is None and not response.classes and not response.spread
    return plain_term and isinstance(response.value, str)


def _name(formula: Formula) -> str:
    """Return the name of the response as it appears in the table of results."""
    response = formula.response
    return signed(str(response.value), response.reverse) if _is_column(formula) else response.text


def _column_mask(data: pd.DataFrame, names: Sequence[str]) -> Array:
    """Mark the columns of ``data`` that have one of these ``names``."""
    headers = data.columns.to_flat_index()
    matches = np.zeros(len(headers), dtype=bool)
    for name in names:
        # Comparing a whole index is quick, and there may be 200,000 columns.
        at = np.flatnonzero(headers == name)
        if len(at) != 1:
            levels = [x for x in data.index.names if x is not None and x not in headers]
            at = np.array([find_in(data, name, [*headers, *levels])])
        matches[at[at < len(headers)]] = True
    return matches


def _only_columns(data: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Return ``data`` with only the columns that have one of these ``names``."""
    return data.take(np.flatnonzero(_column_mask(data, list(dict.fromkeys(names)))), axis=1)


def _other_numbers(
    data: pd.DataFrame, used: Sequence[str]
) -> tuple[pd.DataFrame, pd.Index, Array, list[Note]]:
    """Select the columns that ``.`` means: the numeric or labelled ones that are not ``used``.

    Return a frame of these columns, their names, the kinds of their dtypes, and notes.
    """
    headers = data.columns.to_flat_index()
    codes, dtypes = pd.factorize(data.dtypes.to_numpy())
    kinds = np.array([dtype.kind for dtype in dtypes], dtype="U1")[codes]
    others, numeric = ~_column_mask(data, used), np.isin(kinds, list("biuf"))
    labelled = np.zeros(len(headers), dtype=bool)
    for at in np.flatnonzero(others & (kinds == "O")).tolist():
        column = data.iloc[:, at]
        label_codes = codes_of(column).values()
        labelled[at] = bool(label_codes) and not any(isinstance(code, str) for code in label_codes)
        numeric[at] = labelled[at] or pd.api.types.infer_dtype(column) in _NUMBERS
        labelled[at] &= not is_partly_labelled(codes_of(column))
    skipped = headers[others & ~numeric].tolist()
    notes = (
        [
            Note(
                "left-out-columns",
                f"'.' leaves out the columns that are not all numbers: {listing(skipped, 20)}. If "
                "one is a response, name it in the formula.",
            )
        ]
        if skipped
        else []
    )
    notes += unread_notes(data)
    if labelled.any():
        text = (
            "'.' ranks these labelled columns in the order of their codes: "
            f"{listing(headers[labelled], 20)}. If the categories of a column have no order, such "
            "as regions, leave that column out, as in '. - region'."
        )
        notes.append(Note("labelled-responses", text))
    chosen = np.flatnonzero(others & numeric)
    if not len(chosen):
        raise DataError(
            " ".join(["The formula has '.', but the data has no other numeric column.", *notes])
        )
    # The columns are numbered, because pandas is slow to slice a frame with many column names.
    frame = data.copy(deep=False)
    frame.attrs, frame.index, frame.columns = {}, *map(pd.RangeIndex, frame.shape)
    sliced = COPIES_ON_WRITE and np.ptp(chosen) < len(chosen)
    frame = frame.iloc[:, chosen[0] : chosen[-1] + 1] if sliced else frame.take(chosen, axis=1)
    return frame, headers.take(chosen), kinds[chosen], notes
