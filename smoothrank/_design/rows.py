"""Select the rows to analyse, according to the frequency weights and the missing values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import _limits
from .._arrays import Array, tally
from .._errors import DataError, LimitError
from .._formula.terms import Factor, Formula, Response, columns_in
from .._input.ordered_labels import lost_order_notes
from .._input.source import Source
from .._input.spelling import is_margin_name
from .._messages import SURVEYS, counted, listing, show
from .._notes import Note
from .codes import Coded, encode
from .counts import counted_blocks, unused_counts
from .factors import combine
from .response import ResponseColumns, read_response
from .values import column_values


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that remain for the analysis.

    ``kept`` contains their positions among the rows in which the response was read. ``positions``
    contains their positions in the original data. In both fields, None means all the rows.
    """

    treatment: list[Coded]
    block: list[Coded]
    response: ResponseColumns
    kept: Array | None
    weights: Array | None
    nobs: int
    n_dropped: int
    notes: list[Note]
    positions: Array | None
    covariates: list[ResponseColumns]


def select_rows(formula: Formula, source: Source, missing: str) -> Rows:
    """Read the formula's columns, and handle missing values as the option ``missing`` says.

    A row whose frequency weight is zero is ignored, and is not counted as dropped.
    """
    n = len(source)
    if n == 0:
        raise DataError("The data has no rows. Check the file, the sheet or the filter.")
    weights, missing_weights = _weights(source)
    terms = (*formula.treatment, *formula.block)
    factors = [encode(source.columns[term.column], term.column) for term in terms]
    gaps = {term.column: coded.codes < 0 for term, coded in zip(terms, factors, strict=True)}
    if missing_weights is not None:
        gaps["freq_weights"] = missing_weights
    # A one-sample test keeps its empty categories. There, a row with a count of zero is kept,
    # because it names a category.
    counts = np.ones(n, dtype=bool) if weights is None or not terms else weights > 0
    keep = counts.copy()
    for gap in gaps.values():
        keep &= ~gap

    # The response is read only in the rows that can be used, so that text in a footer does not
    # cause an error.
    read = None if keep.all() else np.flatnonzero(keep)
    response = read_response(formula.response, source, read)
    covariates = [_covariate(term, source, read) for term in formula.covariates]
    for each in response, *covariates:
        absent = each.missing
        if read is not None:
            absent = np.zeros(n, dtype=bool)
            absent[read] = each.missing
        gaps[" or ".join(dict.fromkeys(columns_in(each.term.value)))] = absent
        keep &= ~absent

    sums = []
    if (
        weights is None
        and formula.treatment
        and (total_row := _total_row(factors[0], response, read))
    ):
        keep[total_row[0]] = counts[total_row[0]] = False
        sums.append(
            Note(
                "total-row",
                f"The row {show(total_row[1])} holds the sum of the others, and is left out. If "
                "the "
                "file has other totals, remove them too.",
            )
        )

    def size(mask: Array) -> int:
        return int(np.count_nonzero(mask) if weights is None else weights[mask].sum())

    total, nobs, notes = size(counts), size(keep), sums
    if nobs < total:
        incomplete_columns = [name for name, gap in gaps.items() if size(gap)]
        if missing == "raise":
            row = int(np.argmax(gaps[incomplete_columns[0]] & counts))
            raise DataError(
                f"{show(incomplete_columns[0])} is missing in {source.place(row)}, and "
                "missing='raise'. "
                "Fill it in, or use missing='drop'."
            )
        noun = source.row_noun if source.weights is None else "observation"
        notes.append(
            Note(
                "dropped-rows",
                f"Dropped {counted(total - nobs, noun)} with a missing value in "
                f"{listing(incomplete_columns)}.",
            )
        )
        if source.multiplicity is None:
            notes += [
                _run_note(t.column)
                for t, coded in zip(terms, factors, strict=True)
                if _heads_runs(coded)
            ]
    if nobs == 0:
        raise DataError(" ".join(["No rows are left to analyse.", *notes, "Check the columns."]))
    split = len(formula.treatment)
    if missing == "drop-blocks":
        notes += _drop_blocks(factors[:split], factors[split:], keep)
        nobs = size(keep)

    rows = None if keep.all() else np.flatnonzero(keep)
    kept = rows if read is None else np.flatnonzero(keep[read])
    factors = [coded.take(rows) for coded in factors]
    weights = weights if weights is None or rows is None else weights[rows]
    if formula.block and source.weights is not None and weights is not None:
        notes += counted_blocks(combine(factors[split:])[0], weights)
    return Rows(
        treatment=factors[:split],
        block=factors[split:],
        response=response,
        kept=kept,
        weights=weights,
        nobs=nobs,
        n_dropped=total - nobs,
        notes=notes + unused_counts(formula, source) + _order_notes(formula, source),
        positions=rows,
        covariates=covariates,
    )


def _order_notes(formula: Formula, source: Source) -> list[Note]:
    """Return notes on the columns whose order was not stored in their file.

    There is no note if the formula lists the levels or says that the column is unordered.
    """
    unsettled = [x.column for x in formula.treatment if x.ordered is not False and not x.levels]
    for term in formula.response, *formula.covariates:
        for part in term.parts:
            if not isinstance(part, Factor) or (part.ordered and not part.levels):
                unsettled += columns_in(part)
    return lost_order_notes(name for name in unsettled if name in source.lost_order)


def _covariate(term: Response, source: Source, rows: Array | None) -> ResponseColumns:
    """Read the columns of a covariate. If that fails, add advice on covariates to the error."""
    try:
        return read_response(term, source, rows)
    except DataError as error:
        raise DataError(
            f"A covariate is a number or an ordered rating. If {term.text} is nominal, put it "
            f"after the bar: '| {term.text}'. {error}"
        ) from None


def _total_row(
    treatment: Coded, response: ResponseColumns, read: Array | None
) -> tuple[int, str] | None:
    """Return the position and the label of the last row if it is a total, and otherwise None.

    The row is a total if it alone has a label such as "Total" and its response is the sum of the
    other responses.
    """
    row = len(treatment.codes) - 1 if read is None else int(read[-1]) if len(read) else 0
    label = treatment.labels[treatment.codes[row]] if treatment.codes[row] >= 0 else None
    if not isinstance(label, str) or not is_margin_name(label) or len(response.numbers) != 1:
        return None
    (column,) = response.numbers.values()
    values = column.values[~column.missing]
    if len(values) < 4 or column.missing[-1] or values.dtype.kind not in "iuf":
        return None
    alone = (treatment.codes == treatment.codes[row]).sum() == 1
    with np.errstate(all="ignore"):
        is_sum = np.isclose(values[-1], values[:-1].sum(dtype=np.float64), rtol=1e-6, atol=0)
    return (row, label) if alone and is_sum else None


def _heads_runs(coded: Coded) -> bool:
    """Whether each label seems to be typed only in the first row of its group of rows."""
    typed = np.flatnonzero(coded.codes >= 0)
    if not 1 < len(typed) <= 0.6 * len(coded.codes) or typed[0] > 0:
        return False
    labels, gaps = coded.codes[typed], np.diff(typed, append=len(coded.codes)) > 1
    return bool((labels[1:] != labels[:-1]).all() and gaps.mean() >= 0.6)


def _run_note(column: str) -> Note:
    return Note(
        "labels-not-filled",
        f"The labels of {show(column)} seem to be typed only at the top of each run of rows, and "
        "the rows under them were dropped. If so, this result is wrong: fill the labels down in "
        f"the sheet, or with frame[{column!r}].ffill().",
    )


def whole_counts(values: Array, what: str) -> Array:
    """Convert counts to int64. ``what`` names the counts in an error message.

    Raise DataError if a count is not a whole number of 0 or more, and LimitError if the total is
    too large.
    """
    floats = values.astype(np.float64) if values.dtype.kind in "iufO" else np.array([-1.0])
    bad = ~np.isfinite(floats) | (floats < 0) | (floats != np.floor(floats))
    if bad.any():
        raise DataError(
            f"{what} must be counts: whole numbers, 0 or more. Found {values[np.argmax(bad)]}, "
            f"and a negative or fractional weight has no meaning in a permutation test. {SURVEYS}"
        )
    _check_total(floats.sum(), what)
    return floats.astype(np.int64)


def _check_total(total: float, what: str) -> None:
    if total > _limits.OBSERVATIONS:
        raise LimitError(
            f"{what} add up to {total:.3g} observations; the limit is "
            f"{_limits.OBSERVATIONS:.0e}. Check that they are counts."
        )


def _weights(source: Source) -> tuple[Array | None, Array | None]:
    """Return the count of each row, and a mask of the rows whose count is missing.

    A missing count is set to 1, so that the row is reported as one dropped observation.
    """
    if source.weights is None:
        return source.multiplicity, None
    weights_source = Source({"freq_weights": source.weights}, place=source.place)
    read = column_values(source.weights, "freq_weights", weights_source)
    weights = np.ones(len(source), dtype=np.int64)
    weights[~read.missing] = whole_counts(read.values[~read.missing], "freq_weights")
    if source.multiplicity is not None:
        _check_total(float(weights.astype(np.float64) @ source.multiplicity), "freq_weights")
        weights *= source.multiplicity
    return weights, read.missing


def _drop_blocks(treatment: Sequence[Coded], block: Sequence[Coded], keep: Array) -> list[Note]:
    """Set ``keep`` to False in the blocks that lack a treatment, and return a note about them."""
    rows = np.flatnonzero(keep)
    groups, levels = combine([coded.take(rows) for coded in treatment])
    blocks, labels = combine([coded.take(rows) for coded in block])
    t, b = len(levels), len(labels)
    pairs, _ = tally(blocks.astype(np.int64) * t + groups, None, b * t)
    whole = np.bincount(pairs // t) == t
    if not whole.any():
        raise DataError(
            f"No block has all {t} treatments, so missing='drop-blocks' leaves nothing. "
            "Use missing='drop', which analyses incomplete blocks."
        )
    keep[rows] = whole[blocks]
    dropped = b - int(whole.sum())
    return (
        [Note("dropped-blocks", f"Dropped {counted(dropped, 'incomplete block')}.")]
        if dropped
        else []
    )
