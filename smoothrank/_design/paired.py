"""Build the study for ``Pair(after, before) ~ 1``.

Each row becomes a block of two observations. The two arguments of ``Pair`` are called its halves.
The first half, ``after``, is the second level of the treatment.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array, tally
from .._engine.layout import Layout, build_layout, counted, paired_layout
from .._errors import DataError, TextError
from .._formula.terms import Expression, Factor, Formula, Operation, Response, columns_in
from .._input.source import Source
from .._messages import show
from .._notes import Note
from .codes import sort_values
from .quantity import UNNAMED, Quantity, quantity_of
from .response import Scale, categorise, read_response
from .rounding import rounding_error, sorted_ties
from .rows import Rows, select_rows
from .spec import PAIRED, DesignSpec, Study
from .units import repeated_units
from .values import column_values, evaluate

_SIGN_TEST = (
    "For pairs of ratings, you can use the sign test: give both halves the same ordered levels, "
    "and fit with scores='ranks'."
)


def paired_study(formula: Formula, source: Source, missing: str) -> Study:
    """Build a paired study from the differences, or from the order alone if there are none.

    A pair is dropped if either half is missing, so "drop-blocks" has the same effect as "drop".
    """
    term, missing = formula.response, "drop" if missing == "drop-blocks" else missing
    halves = _numbers(formula, source, missing)
    if halves is None:
        rows, layout, scale, notes = _of_categories(formula, source, missing)
        pair = None
    else:
        rows, notes, (second, first), error = halves
        pair = second, first
        layout, scale = _of_differences(term, second, first, error, rows.weights)
        scale = replace(scale, zone=rows.response.zone)
    if not (layout.distinct > 1).any():
        raise DataError(
            f"In {term.text} every difference is zero, so there is nothing to rank and no evidence "
            "of a change. Check that the formula names two different columns."
        )
    levels = term.halves[::-1]
    spec = DesignSpec(
        family=PAIRED,
        response=term.text,
        treatment="pair",
        block=None,
        levels=levels,
        ordered=True,
        nobs=rows.nobs,
        n_blocks=rows.nobs,
        n_dropped=rows.n_dropped,
        has_ties=layout.has_ties,
    )
    notes = [*source.notes, *rows.notes, *notes, *repeated_units(source, rows)]
    constant = term.constant_half
    if pair is not None and constant is not None and pair[0].dtype.kind in "iuf":
        notes += _share_notes(
            pair[constant], float(pair[1 - constant][0]), term.halves[1 - constant]
        )
    quantity = Quantity("response", UNNAMED)
    if pair is None:
        quantity = replace(quantity_of(term, scale, derived=constant is not None), name=UNNAMED)
    return Study(
        formula=formula.text,
        spec=spec,
        layout=layout,
        scale=scale,
        treatment_scores=np.array([1.0, 2.0]),
        notes=tuple(notes),
        quantity=quantity,
        terms=formula,
        pair=pair,
        pair_counts=rows.weights,
        n_half_pairs=_count_half_pairs(formula, source, rows),
        constant_level=None if constant is None else 1 - constant,
    )


def _share_notes(values: Array, constant: float, name: str) -> list[Note]:
    """Return a note if a response with two values is tested against a constant between them."""
    low, high = values.min(), values.max()
    if not (low < constant < high and ((values == low) | (values == high)).all()):
        return []
    share = float((constant - low) / (high - low))
    expected = f"{{{low:g}: {1 - share:.6g}, {high:g}: {share:.6g}}}"
    return [
        Note(
            "two-values",
            f"{name} has only the values {low:g} and {high:g}. Ranks of their differences from "
            f"{constant:g} do not test whether its mean is {constant:g}, and they can suggest the "
            f"opposite direction. To test the share, fit '{name} ~ 1' with expected={expected}.",
        )
    ]


def _count_half_pairs(formula: Formula, source: Source, complete: Rows) -> int:
    """Count the pairs in which exactly one of the two values is missing."""
    term = formula.response
    if not complete.n_dropped or term.constant_half is not None:
        return 0
    # Each half is read as a factor, because that works for both numbers and ratings.
    halves = (
        Factor(half, True, _levels_of(term)) if isinstance(half, str) else half
        for half in term.parts
    )
    with_half = (select_rows(_with_response(formula, half), source, "drop").nobs for half in halves)
    return sum(with_half) - 2 * complete.nobs


def _levels_of(term: Response) -> tuple[Any, ...] | None:
    """The levels that either half of a pair lists."""
    return next((x.levels for x in term.parts if isinstance(x, Factor) and x.levels), None)


def _with_response(formula: Formula, missing_in: Expression | Factor) -> Formula:
    """Return the formula with ``missing_in`` as its response.

    `select_rows` then keeps the rows in which none of the columns of ``missing_in`` is missing.
    """
    return replace(formula, response=Response(formula.response.text, missing_in))


def _numbers(
    formula: Formula, source: Source, missing: str
) -> tuple[Rows, list[Note], tuple[Array, Array], Array] | None:
    """Read the two halves as numbers, dates or durations.

    Return the selected rows, the notes, the values of the second and the first half, and the
    rounding error of each difference. Return None if the halves must be compared by their order
    alone. That applies to ratings, to detection limits, and to plain columns that are binary or
    contain an infinite value.
    """
    term = formula.response
    parts = [part for part in term.parts if not isinstance(part, Factor)]
    if len(parts) < 2:
        return None
    try:
        rows = select_rows(_with_response(formula, Operation("-", tuple(parts))), source, missing)
    except DataError as error:
        if all(getattr(source.columns[x].dtype, "ordered", False) for x in formula.columns):
            return None
        raise DataError(
            f"{error} {_SIGN_TEST}" if isinstance(error, TextError) else str(error)
        ) from None
    read = rows.response.numbers
    if any(column.ends for column in read.values()):
        return None
    columns = {
        name: x.values if rows.kept is None else x.values[rows.kept] for name, x in read.items()
    }
    n = len(next(iter(columns.values())))
    first, second = (np.broadcast_to(evaluate(x, columns, term.text), n).copy() for x in parts)
    if first.dtype.kind in "iuf" and second.dtype.kind in "iuf":
        few = len(np.unique(np.append(first[:50], second[:50]))) <= 2
        binary = few and len(np.unique(np.append(first, second))) <= 2
        plain = not any(isinstance(part, Operation) for part in parts)
        if plain and (binary or np.isinf(first).any() or np.isinf(second).any()):
            return None
    difference_error = _error(parts[0], first, columns)
    difference_error += _error(parts[1], second, columns)
    return (
        rows,
        [note for x in read.values() for note in x.notes],
        (second, first),
        difference_error,
    )


def _error(part: Expression, values: Array, columns: dict[str, Array]) -> Array:
    """Return a bound on the rounding error of each value of the expression ``part``.

    It is the error of the value itself, plus the effect of the errors in the columns that it uses.
    """
    if values.dtype.kind != "f":
        return np.zeros(len(values))
    error = rounding_error(values)
    for name in set(columns_in(part)) if isinstance(part, Operation) else ():
        if columns[name].dtype.kind == "f":
            nudge = rounding_error(columns[name])
            moved = evaluate(part, columns | {name: columns[name] + nudge}, name) - values
            # A large jump comes from a step function such as round(), and is not rounding error.
            error += np.where(np.abs(moved) < 1e6 * (nudge + error), np.abs(moved), 0.0)
    return error


def _of_differences(
    term: Response, second: Array, first: Array, error: Array, weights: Array | None
) -> tuple[Layout, Scale]:
    """Return the layout and the scale for the differences ``first`` minus ``second``.

    Absolute differences are tied if they agree within their rounding ``error``.
    """
    difference = evaluate(Operation("-", ("a", "b")), {"a": first, "b": second}, term.text)
    if difference.dtype.kind == "m":
        difference = difference / np.timedelta64(1, "D")
    if (
        difference.dtype.kind == "M"
        or not np.isfinite(difference := difference.astype(np.float64, copy=False)).all()
    ):
        raise DataError(f"The differences of {term.text} must be finite numbers or durations.")
    falls = difference < 0
    if error.any():
        # The order of the pairs does not matter. They are left sorted, because the later steps then
        # make better use of the processor's cache.
        order, coded = sorted_ties(np.abs(difference), error)
        falls, weights = falls[order], None if weights is None else weights[order]
    else:
        coded = sort_values(np.abs(difference))
    sizes, steps = coded.labels, coded.codes
    if sizes[0]:
        sizes, steps = np.append(0.0, sizes), steps.astype(np.int32) + 1
    if weights is None:
        layout = paired_layout(steps, falls, len(sizes) - 1)
    else:
        kinds, times = tally(
            2 * steps.astype(np.int64) + (falls & (steps > 0)), weights, 2 * len(sizes)
        )
        layout = counted(paired_layout(kinds // 2, kinds % 2 == 1, len(sizes) - 1), times)
    return layout, Scale("values", np.append(-sizes[:0:-1], sizes))


def _of_categories(
    formula: Formula, source: Source, missing: str
) -> tuple[Rows, Layout, Scale, list[Note]]:
    """Read halves that have an order but cannot be subtracted.

    The two columns are stacked, so that their values are placed on one scale.
    """
    term, n = formula.response, len(source)
    factors = [part for part in term.parts if isinstance(part, Factor)]
    if any(isinstance(part, Operation) for part in term.parts) or not all(
        x.ordered for x in factors
    ):
        raise DataError(f"Cannot order the halves of {term.text}. {_SIGN_TEST}")
    if len({factor.levels for factor in factors} - {None}) > 1:
        raise DataError(f"The halves of {term.text} have different levels. {_SIGN_TEST}")
    names = [next(iter(columns_in(part)), None) for part in term.parts]
    like = source.columns[next(filter(None, names))]
    columns = [
        source.columns[name] if name else _constant(part, like, n)
        for name, part in zip(names, term.parts, strict=True)
    ]
    if (
        len({tuple(source.codes.get(name, {}).items()) for name in names if name}) > 1
        and not factors
    ):
        # The halves are labelled differently, so only their codes can be compared.
        read_as = (
            column_values(x, str(name), source) for x, name in zip(columns, names, strict=True)
        )
        columns = [pd.Series(x.values).mask(x.missing) for x in read_as]
    elif len({str(column.dtype) for column in columns}) > 1:
        columns = [column.astype(object) for column in columns]
    name = " and ".join(filter(None, names))
    stacked = Source(
        {name: pd.concat(columns[::-1], ignore_index=True)},
        place=lambda row: source.place(row % n),
        codes={name: codes} if (codes := source.codes.get(names[0] or "")) else {},
    )
    read = read_response(Response(name, Factor(name, True, _levels_of(term))), stacked, None)
    # The rows are selected in the same way as for numbers. For that purpose, each half is replaced
    # by a numeric column that has the same missing values.
    gaps = dict(zip(names, read.missing.reshape(2, n)[::-1], strict=True))
    stand_in = {half: pd.Series(np.where(gap, np.nan, 0.0)) for half, gap in gaps.items() if half}
    rows = select_rows(
        _with_response(formula, Operation("-", tuple(stand_in))),
        replace(source, columns=stand_in),
        missing,
    )
    kept = np.arange(n) if rows.positions is None else rows.positions
    category, scale, notes = categorise(read, np.append(kept, kept + n), stacked)
    c, times = len(scale.labels), None
    if rows.weights is not None:
        second, first = category.astype(np.int64).reshape(2, -1)
        kinds, times = tally(second * c + first, rows.weights, c * c)
        category = np.concatenate(np.divmod(kinds, c))
    half, block = np.divmod(np.arange(len(category)), len(category) // 2)
    layout = build_layout(half, category, block, None, (2, c, len(half) // 2))
    return rows, layout if times is None else counted(layout, times), scale, notes


def _constant(value: object, like: pd.Series, n: int) -> pd.Series:
    """Return a column of ``n`` copies of ``value``. It is categorical if ``like`` is."""
    if not isinstance(like.dtype, pd.CategoricalDtype):
        return pd.Series([value] * n)
    if value not in like.dtype.categories:
        raise DataError(
            f"{show(value)} is not one of the ratings, so it cannot be compared with them. Use one "
            "of the ratings."
        )
    return pd.Series([value] * n, dtype=like.dtype)
