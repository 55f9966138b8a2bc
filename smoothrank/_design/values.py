"""Columns as numbers, dates or durations, and a formula's arithmetic on them."""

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
    """A value for each row; where ``missing`` is set, it is arbitrary.

    ``notes`` say how it was read as numbers. With detection limits, ``ends`` has the labels
    that minus and plus infinity stand for. Dates that have a ``zone`` are held in UTC.
    """

    values: Array
    missing: Array
    notes: Sequence[Note] = ()
    ends: tuple[str | None, str | None] | None = None
    zone: tzinfo | None = None


def column_values(column: pd.Series, name: str, source: Source) -> Values:
    """Read a column without loss. Text must spell numbers or ISO dates."""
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
        # A value label is never parsed: "-" is a label, and so is "10".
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
    """Whether these are value labels."""
    return bool(codes) and any(codes.get(label) is not None for label in labels)


def coded_numbers(labels: Sequence[Any], codes: Mapping[str, Any]) -> Array | None:
    """The numbers behind value labels, if each label has one."""
    numbers = [codes.get(label) for label in labels] if codes else []
    known = numbers and all(isinstance(number, int | float) for number in numbers)
    return np.array(numbers) if known else None


def evaluate(expression: Expression, columns: dict[str, Array], text: str) -> Array:
    """Compute a response on rows that have no missing values."""
    if isinstance(expression, str):
        return columns[expression]
    if not isinstance(expression, Operation):
        return np.array([expression])
    arguments = [evaluate(argument, columns, text) for argument in expression.arguments]
    try:
        # Overflow and underflow would tie distinct values; an exact infinity is an extreme.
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
        found = " and ".join(str(a[undefined[0] % len(a)]) for a in arguments)
        raise DataError(
            f"{text} is undefined in {len(undefined):,} of the rows, as for {expression.name!r} of "
            f"{found}. Change the formula, or leave out those rows."
        )
    return result


def as_floats(values: Array) -> Array:
    """Values as scores: dates and durations in days. Huge integers are measured from the least."""
    if values.dtype.kind in "mM":
        span = values - values.min() if values.dtype.kind == "M" else values
        return span / np.timedelta64(1, "D")
    if values.dtype.kind in "iuO" and 2**52 < max(-float(values.min()), values.max()) < np.inf:
        values = values.astype(object)
        values = values - values.min()
    return values.astype(np.float64)


def _apply(name: str, arguments: list[Array]) -> Array:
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
    advice = date_advice(labels, name, source)
    if advice:
        return DataError(advice)
    odd = [label for label in labels if as_number(label) is None]
    if len(odd) == len(labels):
        odd = [label for label in labels if as_time(label) is None] or labels
    odd.sort(
        key=lambda label: bool(LIMIT.fullmatch(str(label)) or WITH_SPREAD.fullmatch(str(label)))
    )
    found = f"{show(odd[0])} ({source.where(name, odd[0])})"
    if len(odd) < len(labels) and (advice := limit_advice(odd[0])):
        return DataError(f"The column {show(name)} holds numbers, but also {found}. {advice}")
    if len(odd) < len(labels):
        return DataError(
            f"The column {show(name)} holds numbers or dates, but also {found}. Correct the cell, "
            f"or if it means missing, blank it or read the file with na_values=[{show(odd[0])}] "
            "(--na-values). A decimal comma needs decimal=',' (--decimal)."
        )
    return _text_where_numbers(column, odd[0], name, source)


def _text_where_numbers(column: Coded, one: Any, name: str, source: Source) -> TextError:
    found = f"{show(one)} ({source.where(name, one)})"
    labels, order = labels_to_paste(column, name, source)
    labels = [label for label in labels if not is_missing_mark(label)]
    levels = ", ".join(repr(label_text(label)) for label in labels[:12])
    return TextError(
        f"The column {show(name)} holds text, such as {found}, where numbers are needed. For "
        f"ordered categories write C({quote(name)}, ordered, levels=[{levels}"
        f"{', ...' if len(labels) > 12 else ''}]), {order}. Or make it an ordered categorical. For "
        f"unordered ones write C({quote(name)})."
    )
