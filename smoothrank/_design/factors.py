"""Build the treatment and the blocks from their coded columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _limits
from .._arrays import Array
from .._errors import DataError, FormulaError, LimitError
from .._formula.terms import Factor, quote
from .._input.ordered_labels import has_lost_order
from .._input.source import SUBJECT_NAME, Source
from .._input.spelling import label_text
from .._messages import listing, show
from .._notes import Note
from .codes import Coded, sort_values
from .levels import Levels, arrange, label_notes, lost_order_advice, unused_note
from .non_answers import non_answer_notes
from .order import label_values
from .values import as_floats, coded_numbers


@dataclass(frozen=True, eq=False)
class Treatment:
    """A treatment factor. ``codes`` index ``labels``, and ``scores`` is None if it is unordered."""

    name: str
    codes: Array
    labels: list[Any]
    scores: Array | None
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class BlockNames:
    """Gives the label of a block when it is called with the block's code.

    ``labels`` contains the labels of each blocking column. ``parts`` has a row for each block,
    which contains the position of the block's label in each of those columns.
    """

    labels: tuple[Any, ...]
    parts: Array

    def __call__(self, block: int) -> Any:
        return self.of(slice(block, block + 1))[0]

    def of(self, blocks: slice = slice(None)) -> list[Any]:
        """Return the labels of some blocks. Labels from several columns are joined by colons."""
        columns = [
            x[part].tolist() for x, part in zip(self.labels, self.parts[blocks].T, strict=True)
        ]
        return (
            columns[0]
            if len(columns) == 1
            else [":".join(map(label_text, x)) for x in zip(*columns, strict=True)]
        )


@dataclass(frozen=True, eq=False)
class Blocks:
    """The block of each row, as a code from 0 to ``n - 1``. ``label`` gives the name of a code."""

    name: str
    codes: Array
    n: int
    label: BlockNames
    notes: list[Note]


def combine(columns: Sequence[Coded]) -> tuple[Array, Array]:
    """Give a code to each combination of ``columns`` that occurs.

    Return the code of each row, and an array of combinations x columns that contains the original
    codes of each combination.
    """
    first = columns[0].used()
    codes, parts = columns[0].keep(first).codes, first[:, None]
    for column in columns[1:]:
        width = len(column.labels)
        pairs = sort_values(codes.astype(np.int64) * width + column.codes)
        codes = pairs.codes
        parts = np.column_stack([parts[pairs.labels // width], pairs.labels % width])
    return codes, parts


def read_treatment(
    factors: Sequence[Factor], columns: Sequence[Coded], source: Source, nobs: int, blocked: bool
) -> Treatment:
    """Build the treatment from its columns, with its levels in order and with any scores."""
    name = ":".join(factor.column for factor in factors)
    notes: list[Note] = []
    arranged = []
    for factor, coded in zip(factors, columns, strict=True):
        ordered = len(factors) == 1 and (
            coded.ordered if factor.ordered is None else factor.ordered
        )
        alone = len(factors) == 1 and factor.ordered is None and factor.levels is None
        if alone and has_lost_order(source.columns[factor.column]):
            unordered = f"C({quote(factor.column)}, ordered=False)"
            raise DataError(lost_order_advice(coded, factor.column, unordered))
        if len(coded.labels) >= 10:
            _check_discrete(factor, coded, nobs, blocked)
        levels = arrange(coded, factor, ordered, source)
        notes += label_notes(levels.labels, factor.column, source)
        notes += unused_note(levels, factor.column)
        arranged.append(levels)
    if len(factors) == 1:
        codes, labels = levels.codes, levels.labels
    else:
        codes, labels = _interaction(arranged)
        check_treatments(len(labels), name, blocked)
    if len(labels) < 2:
        raise DataError(
            f"The treatment {show(name)} has one level with data, {listing(labels)}. A comparison "
            "needs two or more."
        )
    if not ordered and factor.scores is not None:
        raise FormulaError(f"Scores need an order: write C({quote(name)}, ordered, scores=...).")
    if ordered and (label_codes := source.codes.get(name)):
        notes += non_answer_notes(name, label_codes, coded_numbers(labels, label_codes))
    if ordered and factor.scores is None:
        notes += _spacing_notes(levels, name)
    return Treatment(
        name, codes, labels, _scores(factor, levels, source) if ordered else None, notes
    )


def read_blocks(factors: Sequence[Factor], columns: Sequence[Coded], source: Source) -> Blocks:
    """Build the blocks from their columns. The order of the blocks does not matter."""
    notes: list[Note] = []
    for factor, coded in zip(factors, columns, strict=True):
        if factor.levels is not None:
            notes += unused_note(arrange(coded, factor, False, source), factor.column)
        texts = coded.labels[coded.used()].tolist() if coded.labels.dtype == object else []
        notes += label_notes(texts, factor.column, source)
    codes, parts = combine(columns)
    label = BlockNames(tuple(coded.labels for coded in columns), parts)
    return Blocks(":".join(factor.column for factor in factors), codes, len(parts), label, notes)


def check_treatments(t: int, name: str, blocked: bool) -> None:
    """Raise LimitError if ``t``, the number of treatments, is above the limit for the design."""
    limit = _limits.TREATMENTS_IN_BLOCKS if blocked else _limits.TREATMENTS_ONE_WAY
    if t > limit:
        raise LimitError(
            f"{show(name)} has {t:,} levels; the limit is {limit:,} in this design. If it is "
            "continuous, or an ID, it cannot be the treatment: cut it into groups first, or check "
            "that the formula reads 'response ~ treatment | block'."
        )


def looks_continuous(distinct: Any, nobs: int) -> bool:
    """Whether the distinct values are numbers, and too many to be groups."""
    if len(distinct) < 10 or distinct.dtype.kind not in "iuf":
        return False
    values = np.asarray(distinct, dtype=np.float64)
    return len(values) > nobs * (0.9 if (values == np.floor(values)).all() else 0.5)


def many_levels(factors: Sequence[Factor], columns: Sequence[Coded], nobs: int) -> Iterator[Note]:
    """Yield a note for each numeric column that is used as labels but looks like a measurement."""
    for factor, coded in zip(factors, columns, strict=True):
        meant_as_labels = (
            factor.ordered is not None or coded.declared or SUBJECT_NAME.fullmatch(factor.column)
        )
        if meant_as_labels or coded.labels.dtype.kind not in "iuf" or 2 * len(coded.labels) <= nobs:
            continue
        values, name = coded.labels[coded.used()], quote(factor.column)
        counting = values[0] in (0, 1) and (np.diff(values) == 1).all()
        # If subjects are in pairs and some have no partner, the number of labels is a little more
        # than half the number of observations. Such labels are not a measurement.
        sizes = np.bincount(coded.codes)
        in_pairs = sizes.max() == 2 and np.count_nonzero(sizes == 2) > len(values) / 2
        if len(values) > max(10, nobs / 2) and not (counting or in_pairs):
            yield Note(
                "many-levels",
                f"{show(factor.column)} has {len(values):,} values in {nobs:,} observations, and "
                "each is taken as a label, so most labels have very few observations. To adjust "
                f"for a measurement, write '+ covariate({name})' after the treatment; for a trend "
                f"in it, make C({name}, ordered) the treatment.",
            )


def _check_discrete(factor: Factor, coded: Coded, nobs: int, blocked: bool) -> None:
    """Raise an error if a treatment column has too many levels or looks continuous."""
    used = coded.used()
    t = len(used)
    check_treatments(t, factor.column, blocked)
    if factor.ordered is None and not coded.declared and looks_continuous(coded.labels[used], nobs):
        column = quote(factor.column)
        raise DataError(
            f"The treatment {show(factor.column)} looks continuous: it has {t:,} values in "
            f"{nobs:,} observations. Check that the formula reads 'response ~ treatment'. For a "
            f"rank correlation write C({column}, ordered); to keep every value as a group, "
            f"C({column}, ordered=False)."
        )


def _interaction(factors: Sequence[Levels]) -> tuple[Array, list[str]]:
    """Return the codes and the labels, such as 'a:x', of the combinations of several factors."""
    codes, parts = combine([Coded(f.codes, np.arange(len(f.labels))) for f in factors])
    rows = [[label_text(f.labels[i]) for f, i in zip(factors, row, strict=True)] for row in parts]
    labels = [":".join(row) for row in rows]
    if len(set(labels)) < len(labels):
        labels = [":".join(map(repr, row)) for row in rows]
    return codes, labels


def unevenly_spaced(labels: Sequence[Any]) -> bool:
    """Whether labels are numbers or dates at unequal steps. Calendar months count as equal."""
    values = label_values(labels) if len(labels) > 2 else None
    if values is None or not np.isfinite(numbers := as_floats(values)).all():
        return False
    steps = np.diff(numbers)
    return bool(np.ptp(steps) > 0.11 * np.abs(steps).max())


def _spacing_notes(levels: Levels, name: str) -> list[Note]:
    """Return notes if the default scores, 1 to t, may not be the spacing that the user intends."""
    t, notes = len(levels.labels), []
    if unevenly_spaced(levels.labels):
        notes.append(
            Note(
                "uneven-levels",
                f"The levels of {show(name)} are unevenly spaced, but the trends take them as "
                f"equal steps, with the scores 1 to {t}. For a trend in the numbers themselves, "
                f"write C({quote(name)}, ordered, scores='values').",
            )
        )
    if t > 2 and np.ptp(levels.slots) >= t:
        empty = np.setdiff1d(np.arange(levels.slots[0], levels.slots[-1]), levels.slots)
        notes.append(
            Note(
                "closed-gap",
                f"{show(name)} has no data at {listing(levels.declared[i] for i in empty)}, and "
                f"the gap is closed: the other levels are scored 1 to {t}. To keep the gap, write "
                f"C({quote(name)}, ordered, scores={(levels.slots + 1).tolist()}).",
            )
        )
    return notes


def _scores(factor: Factor, levels: Levels, source: Source) -> Array:
    """Return the scores of an ordered treatment. The default scores are 1 to t."""
    column, t = show(factor.column), len(levels.labels)
    if factor.scores is None:
        return np.arange(1.0, t + 1)
    if factor.scores == "values":
        values = label_values(levels.labels)
        if values is None:
            values = coded_numbers(levels.labels, source.codes.get(factor.column, {}))
        if values is None:
            raise DataError(
                f"scores='values' needs numbers or dates, but {column} has "
                f"{listing(levels.labels)}. Write scores=[...] with a number for each level."
            )
        scores = as_floats(values)
    elif len(factor.scores) == len(levels.declared):
        scores = np.array(factor.scores)[levels.slots]
    elif len(factor.scores) == t:
        scores = np.array(factor.scores)
    else:
        raise FormulaError(
            f"scores has {len(factor.scores)} numbers, but {column} has {t} levels: "
            f"{listing(levels.labels)}. Give one score for each."
        )
    if not np.isfinite(scores).all() or scores.min() == scores.max():
        raise DataError(f"The scores of {column} must be finite and not all equal.")
    return scores
