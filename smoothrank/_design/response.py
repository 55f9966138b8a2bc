"""Convert the response to ordered categories, with one category for each distinct value."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array, code_type
from .._errors import DataError
from .._formula.terms import Factor, Response, columns_in, signed
from .._input.source import Source
from .._input.spelling import label_text
from .._input.value_labels import is_partly_labelled
from .._messages import listing
from .._notes import Note
from .codes import Coded, encode, sort_values
from .levels import arrange, label_notes, unused_note
from .non_answers import non_answer_notes
from .order import label_values
from .rounding import near_ties, rounding_error
from .values import Values, as_floats, coded_numbers, column_values, evaluate, has_codes


@dataclass(frozen=True, eq=False)
class Scale:
    """The meaning of the category codes of the response.

    Attributes
    ----------
    kind
        One of "values", "labels" (ordered labels), "nominal" and "quantiles".
    labels
        The value or label of each category, in the order of the ranks. That order is descending if
        ``reverse`` is true.
    slots, n_declared
        The position of each category among the declared levels, and the number of declared levels.
    near
        The categories that differ from the next category only by rounding error.
    codes
        A mapping from each value label to its numeric code.
    cut_values
        For "quantiles", the highest value of each class except the last.
    zone
        The time zone in which to show labels that are dates. The dates are stored in UTC.
    """

    kind: str
    labels: Array
    reverse: bool = False
    slots: Array | None = None
    n_declared: int = 0
    near: Array | None = None
    codes: Mapping[str, Any] = field(default_factory=dict)
    cut_values: tuple[str, ...] = ()
    zone: tzinfo | None = None

    @property
    def has_numbers_as_labels(self) -> bool:
        return self.kind == "labels" and all(isinstance(x, int | float) for x in self.labels)

    def numbers(self) -> Array | None:
        """Return the number of each category, or None for text. ``reverse`` does not negate it."""
        if self.kind == "quantiles":
            classes = np.arange(1.0, len(self.labels) + 1)
            return classes[::-1] if self.reverse else classes
        if self.kind == "values":
            return as_floats(self.labels)
        values = coded_numbers(self.labels.tolist(), self.codes)
        if not has_codes(self.labels.tolist(), self.codes):
            values = label_values(self.labels.tolist())
        return None if values is None else as_floats(values)

    def measurements(self, purpose: str, advice: str) -> tuple[Array, Array]:
        """Return `numbers` and the rounding error of each number.

        Raise DataError unless the numbers are finite and agree with the order of the categories. In
        the message, ``purpose`` names what needs the numbers, and ``advice`` says what to do.
        """
        numbers = self.numbers() if self.kind in ("values", "labels") else None
        if numbers is None:
            raise DataError(
                f"{purpose} needs a response of numbers, but its categories are "
                f"{listing(self.labels)}. {advice}"
            )
        if self.kind == "labels" and (np.diff(numbers) * (-1 if self.reverse else 1) < 0).any():
            raise DataError(
                f"{purpose} uses the response's numbers, but its levels put them in another order. "
                "Write the column without C(...)."
            )
        if not (np.abs(numbers) < 1e300).all():
            raise DataError(
                f"{purpose} needs finite numbers, and the response is infinite. {advice}"
            )
        return numbers, rounding_error(self.labels if self.labels.dtype.kind == "f" else numbers)

    def index(self, categories: Any = slice(None)) -> pd.Index:
        """Return the labels of the given categories as a pandas Index."""
        labels = pd.Index(self.labels[categories], tupleize_cols=False)
        if self.zone is not None and labels.dtype.kind == "M":
            return labels.tz_localize("UTC").tz_convert(self.zone)
        return labels


@dataclass(frozen=True, eq=False)
class ResponseColumns:
    """The columns of the response, after they are read and before they are combined or ordered.

    A response of numbers has its columns in ``numbers``. A response of labels is in ``coded``.
    """

    term: Response
    missing: Array
    numbers: dict[str, Values]
    coded: Coded | None

    @property
    def name(self) -> str:
        """The name of the response, as it appears in the heading of a table."""
        value = self.term.value
        if self.term.classes or self.term.spread or not isinstance(value, str | Factor):
            return self.term.text
        return signed(columns_in(value)[0], self.term.reverse)

    @property
    def zone(self) -> tzinfo | None:
        """The time zone of the first column that has one."""
        return next((x.zone for x in self.numbers.values() if x.zone is not None), None)

    @property
    def factor(self) -> Factor:
        """The response term as a `Factor`. It is used when the response consists of labels."""
        value = self.term.value
        return value if isinstance(value, Factor) else Factor(str(value), ordered=True)


def read_response(term: Response, source: Source, rows: Array | None) -> ResponseColumns:
    """Read the response's columns in ``rows`` (None means all), and find the missing values."""

    def column(name: str) -> pd.Series:
        return source.columns[name] if rows is None else source.columns[name].iloc[rows]

    value, names = term.value, columns_in(term.value)
    categorical = getattr(source.columns[names[0]].dtype, "ordered", None)
    if not categorical and is_partly_labelled(source.codes.get(names[0], {})):
        categorical = None
    if isinstance(value, Factor):
        as_labels = not value.ordered or value.levels is not None or categorical is not None
    else:
        as_labels = isinstance(value, str) and (
            bool(categorical) or (categorical is not None and value in source.codes)
        )
    if not as_labels:
        try:
            numbers = {name: column_values(column(name), name, source) for name in names}
            missing = np.logical_or.reduce([values.missing for values in numbers.values()])
            return ResponseColumns(term, missing, numbers, None)
        except DataError:
            if not isinstance(value, Factor):
                raise
    coded = encode(column(names[0]), names[0])
    return ResponseColumns(term, coded.codes < 0, {}, coded)


def categorise(
    response: ResponseColumns, rows: Array | None, source: Source
) -> tuple[Array, Scale, list[Note]]:
    """Return the category code of each row, the scale of the categories, and the notes.

    The codes follow the ascending order of the response. ``rows`` selects among the rows that were
    read, and None selects all of them.
    """
    if response.coded is not None:
        factor = response.factor
        levels = arrange(response.coded.take(rows), factor, bool(factor.ordered), source)
        scale = Scale(
            "labels" if factor.ordered else "nominal",
            np.fromiter(levels.labels, dtype=object),
            slots=levels.slots,
            n_declared=len(levels.declared),
            codes=source.codes.get(factor.column, {}),
        )
        notes = label_notes(levels.labels, factor.column, source)
        if factor.ordered:
            seen = coded_numbers(levels.labels, scale.codes)
            notes += non_answer_notes(factor.column, scale.codes, seen)
        return levels.codes, scale, notes + unused_note(levels, factor.column)
    columns = {
        name: read.values if rows is None else read.values[rows]
        for name, read in response.numbers.items()
    }
    value = response.term.value
    expression = value.column if isinstance(value, Factor) else value
    notes = [note for read in response.numbers.values() for note in read.notes]
    ends = next((read.ends for read in response.numbers.values() if read.ends), None)
    if ends and not isinstance(expression, str):
        raise DataError(
            f"{response.term.text} cannot be computed for a cell such as {ends[0] or ends[1]!r}, "
            "which is not a number. Use the column itself, because a function such as log does not "
            "change the ranks."
        )
    coded = sort_values(evaluate(expression, columns, response.term.text))
    if ends is None:
        scale = Scale(
            "values",
            coded.labels,
            near=near_ties(coded.labels),
            codes=source.codes.get(expression, {}) if isinstance(expression, str) else {},
            zone=response.zone,
        )
        return coded.codes, scale, notes
    limits = {-np.inf: ends[0], np.inf: ends[1]}
    labels = np.array([limits.get(x) or x for x in coded.labels.tolist()], dtype=object)
    return coded.codes, Scale("labels", labels), notes


def cut(
    scale: Scale, counts: Array, classes: int | tuple[float, ...], text: str
) -> tuple[Array, Scale, list[Note]]:
    """Cut the pooled sample at its quantiles, which are computed from the inverse of the ECDF.

    ``counts`` contains the number of observations in each category. ``classes`` is either the
    number of equal classes or the probabilities of the cuts. The result is the class of each
    category, the scale of the classes, and the notes.

    A value that equals a cut goes into the lower class. The class of a value is therefore the
    number of cuts that the observations below it have reached.
    """
    n = int(counts.sum())
    below = np.cumsum(counts) - counts
    if isinstance(classes, tuple):
        # Use the decimal that the user wrote, so that 0.1 of 30 is exactly 3. The float 0.1 is
        # slightly larger than one tenth.
        needed = [math.ceil(Fraction(str(share)) * n) for share in classes]
        passed, classes = np.searchsorted(needed, below, "right"), len(classes) + 1
    else:
        passed = (below.astype(np.int64 if n < 2**31 else object) * min(classes, n) // n).astype(
            np.int64
        )
    _, last, recode = np.unique(-passed[::-1], return_index=True, return_inverse=True)
    c = len(last)
    if c < 2 <= len(counts):
        raise DataError(
            f"{text} puts every observation in one class, because the highest value is at or below "
            "every cut. Use more classes, or the response itself."
        )
    tops = [label_text(top) for top in scale.index(len(counts) - 1 - last[::-1])]
    labels = [f"({low}, {high}]" for low, high in pairwise(tops)]
    labels = [f"<= {tops[0]}", *labels[:-1], f"> {tops[-2]}"] if c > 1 else tops
    notes = (
        [
            Note(
                "fewer-classes",
                f"{text} has {c} classes, not {classes}, because ties make some of the cuts equal.",
            )
        ]
        if c < classes
        else []
    )
    classed = Scale("quantiles", np.array(labels, dtype=object), cut_values=tuple(tops[:-1]))
    return c - 1 - recode[::-1], classed, notes


def reverse(codes: Array, scale: Scale) -> tuple[Array, Scale]:
    """Reverse the codes and the scale, so that the highest category has the code 0."""
    last = len(scale.labels) - 1
    return np.subtract(last, codes, dtype=code_type(last), casting="unsafe"), replace(
        scale,
        labels=scale.labels[::-1],
        reverse=True,
        slots=None if scale.slots is None else scale.slots[::-1],
        near=None if scale.near is None else last - 1 - scale.near,
    )
