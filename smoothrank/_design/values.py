"""Read columns as numbers, dates or durations, and evaluate the arithmetic in a formula."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import DataError, TextError
from .._formula.terms import Expression, Operation, quote
from .._input.ordered_labels import has_lost_order
from .._input.source import Source
from .._input.spelling import (
    LIMIT,
    WITH_SPREAD,
    as_number,
    as_time,
    as_values,
    is_missing_mark,
    label_text,
)
from .._messages import show
from .._notes import Note
from .codes import Coded, encode
from .levels import date_advice, labels_to_paste, lost_order_advice
from .non_answers import non_answer_notes
from .text_numbers import limit_advice, read_text

_UFUNCS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.true_divide,
    "**": np.power,
    "negative": np.negative,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "log1p": np.log1p,
}
_EXACT_ON_INTEGERS = ("+", "-", "*", "**", "negative", "abs")


@dataclass(frozen=True, eq=False)
class Values:
    """The value of each row of a column. Where ``missing`` is true, the value is arbitrary.

    ``notes`` explain how the column was read as numbers. If there are detection limits, ``ends``
    contains the labels that minus and plus infinity represent. Dates that have a time ``zone`` are
    stored in UTC.
    """

    values: Array
    missing: Array
    notes: Sequence[Note] = ()
    ends: tuple[str | None, str | None] | None = None
    zone: tzinfo | None = None


def column_values(column: pd.Series, name: str, source: Source) -> Values:
    """Read a column as numbers, dates or durations, without losing precision.

    Text must be numbers, ISO dates, value labels, or one of the forms that `read_text` accepts.
    """
    dtype, codes = column.dtype, source.codes.get(name, {})
    if isinstance(dtype, np.dtype) and dtype.kind in "biufmM":
        values = column.to_numpy()
        missing = np.isnan(values) if dtype.kind in "fmM" else np.zeros(len(values), dtype=bool)
        notes = (
            non_answer_notes(name, codes, values[~missing]) if codes and dtype.kind == "f" else []
        )
        return Values(values.astype(np.int8) if dtype.kind == "b" else values, missing, notes)
    if isinstance(dtype, pd.DatetimeTZDtype):
        return replace(column_values(column.dt.tz_convert(None), name, source), zone=dtype.tz)
    if dtype.kind in "iu" and hasattr(dtype, "numpy_dtype"):
        return Values(column.fillna(0).to_numpy(dtype.numpy_dtype), column.isna().to_numpy())
    coded = whole = encode(column, name)
    if has_lost_order(column):
        raise TextError(lost_order_advice(coded, name, f"C({quote(name)})"))
    used = coded.take(np.flatnonzero(coded.codes >= 0)).used()
    if has_codes(labels := coded.labels[used].tolist(), codes):
        # The text of a value label is never parsed. "-" does not mean missing, and "10" is not the
        # number 10.
        numbers, coded = coded_numbers(labels, codes), coded.keep(used)
        if numbers is None:
            raise _text_where_numbers(whole, labels[0], name, source)
        return Values(numbers[coded.codes], coded.codes < 0, non_answer_notes(name, codes, numbers))
    coded = coded.keep(used[[not is_missing_mark(label) for label in labels]])
    labels = coded.labels.tolist()
    converted = as_values(labels or [0])
    if converted is not None:
        zone = getattr(as_time(labels[0]), "tzinfo", None) if converted.dtype.kind == "M" else None
        return Values(converted[coded.codes], coded.codes < 0, zone=zone)
    reading = read_text(labels, name, lambda label: source.where(name, label))
    if reading is None:
        raise _text_found(whole, labels, name, source)
    notes = [reading.note] if reading.note else []
    return Values(reading.values[coded.codes], coded.codes < 0, notes, reading.ends)


def has_codes(labels: Sequence[Any], codes: Mapping[str, Any]) -> bool:
    """Whether any of ``labels`` is a value label, which means that it has an entry in ``codes``."""
    return bool(codes) and any(codes.get(label) is not None for label in labels)


def coded_numbers(labels: Sequence[Any], codes: Mapping[str, Any]) -> Array | None:
    """Return the numeric code of each value label, or None if any label has no such code."""
    numbers = [codes.get(label) for label in labels] if codes else []
    all_coded = numbers and all(isinstance(number, int | float) for number in numbers)
    return np.array(numbers) if all_coded else None


def evaluate(expression: Expression, columns: dict[str, Array], text: str) -> Array:
    """Compute a response on rows that have no missing values."""
    if isinstance(expression, str):
        return columns[expression]
    if not isinstance(expression, Operation):
        return np.array([expression])
    arguments = [evaluate(argument, columns, text) for argument in expression.arguments]
    try:
        # Overflow and underflow are errors, because they would tie different values. An exact
        # infinity, such as log(0), is allowed and ranks as the most extreme value.
        with np.errstate(over="raise", under="raise", divide="ignore", invalid="ignore"):
            result = _apply(expression.name, arguments)
    except ArithmeticError:
        raise DataError(
            f"{text} overflows or underflows on these data, which would tie distinct values. "
            "Rescale the column. A monotone function does not change ranks, so it can be left out."
        ) from None
    except TypeError:
        raise DataError(
            f"{text} applies {expression.name!r} to dates or durations, where it has no meaning. "
            "Subtract dates to get a duration, or convert the column to numbers."
        ) from None
    undefined = np.flatnonzero(result != result)
    if len(undefined):
        operands = " and ".join(str(a[undefined[0] % len(a)]) for a in arguments)
        raise DataError(
            f"{text} is undefined in {len(undefined):,} of the rows, as for {expression.name!r} of "
            f"{operands}. Change the formula, or leave out those rows."
        )
    return result


def as_floats(values: Array) -> Array:
    """Convert values to floats that can be used as scores.

    Durations become days, and dates become days since the earliest date. If integers are too large
    for a float to be exact, their minimum is subtracted first.
    """
    if values.dtype.kind in "mM":
        span = values - values.min() if values.dtype.kind == "M" else values
        return span / np.timedelta64(1, "D")
    if values.dtype.kind in "iuO" and 2**52 < max(-float(values.min()), values.max()) < np.inf:
        values = values.astype(object)
        values = values - values.min()
    return values.astype(np.float64)


def _apply(name: str, arguments: list[Array]) -> Array:
    """Apply the operator or function ``name``. Integer arithmetic stays exact where possible."""
    if any(argument.dtype.kind in "mM" for argument in arguments):
        if name == "round":
            raise TypeError
        return _UFUNCS[name](*arguments)
    whole = all(_is_whole(argument) for argument in arguments)
    if name == "round":
        digits = int(arguments[1][0]) if len(arguments) > 1 else 0
        if whole:
            if digits >= 0:
                return arguments[0]
            return np.array([round(value, digits) for value in arguments[0].tolist()], dtype=object)
        with np.errstate(under="ignore"):
            return np.round(arguments[0].astype(np.float64), digits)
    floats = [argument.astype(np.float64) for argument in arguments]
    result = _UFUNCS[name](*floats)
    if not whole or name not in _EXACT_ON_INTEGERS or (name == "**" and floats[1].min() < 0):
        return result
    largest = max(np.abs(array).max() for array in (*floats, result))
    exact = np.int64 if largest < 2**62 else object
    return _UFUNCS[name](*(argument.astype(exact) for argument in arguments))


def _is_whole(values: Array) -> bool:
    if values.dtype == object:
        return all(type(value) is int for value in values)
    return values.dtype.kind in "iu"


def _text_found(column: Coded, labels: list[Any], name: str, source: Source) -> DataError:
    """Return the error for a column with text that cannot be read as numbers or dates."""
    advice = date_advice(labels, name, source)
    if advice:
        return DataError(advice)
    unreadable = [label for label in labels if as_number(label) is None]
    if len(unreadable) == len(labels):
        unreadable = [label for label in labels if as_time(label) is None] or labels
    unreadable.sort(
        key=lambda label: bool(LIMIT.fullmatch(str(label)) or WITH_SPREAD.fullmatch(str(label)))
    )
    example = f"{show(unreadable[0])} ({source.where(name, unreadable[0])})"
    if len(unreadable) < len(labels) and (advice := limit_advice(unreadable[0])):
        return DataError(f"The column {show(name)} holds numbers, but also {example}. {advice}")
    if len(unreadable) < len(labels):
        return DataError(
            f"The column {show(name)} holds numbers or dates, but also {example}. Correct the "
            "cell, "
            "or if it means missing, blank it or read the file with "
            f"na_values=[{show(unreadable[0])}] "
            "(--na-values). A decimal comma needs decimal=',' (--decimal)."
        )
    return _text_where_numbers(column, unreadable[0], name, source)


def _text_where_numbers(column: Coded, label: Any, name: str, source: Source) -> TextError:
    """Return the error for a column of text labels. ``label`` is the example that it shows."""
    example = f"{show(label)} ({source.where(name, label)})"
    labels, order = labels_to_paste(column, name, source)
    labels = [label for label in labels if not is_missing_mark(label)]
    levels = ", ".join(repr(label_text(label)) for label in labels[:12])
    return TextError(
        f"The column {show(name)} holds text, such as {example}, where numbers are needed. For "
        f"ordered categories write C({quote(name)}, ordered, "
        f"levels=[{levels}{', ...' if len(labels) > 12 else ''}]), {order}. Or make it an ordered "
        f"categorical. For unordered ones write C({quote(name)})."
    )
