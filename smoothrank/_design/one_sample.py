"""Represent the one-sample test ``y ~ 1`` as a block design, so that the usual engine can run it.

Each observation becomes a block whose treatments are the categories. The observed category is a
success, and the others are failures. A permutation within the blocks is then a sample from the
uniform distribution. Cochran's Q equals Pearson's chi-squared statistic, and its trends are the
components of the smooth test.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Array
from .._engine.layout import pooled_layout
from .._errors import DataError, FormulaError, LimitError
from .._formula.terms import Formula, Operation, quote
from .._input.source import Source
from .._input.spelling import as_values
from .._messages import listing, show
from .._notes import Note
from .factors import check_treatments, looks_continuous
from .levels import arrange, label_notes
from .observations import Observations
from .quantity import Quantity
from .response import Scale, categorise, reverse
from .rows import Rows
from .spec import ONE_SAMPLE, DesignSpec, Frequencies, Study
from .units import repeated_units


def one_sample(formula: Formula, rows: Rows, source: Source) -> Study:
    """Build the study for ``y ~ 1``. Add a note if the user may have meant a signed-rank test."""
    value = formula.response.value
    halves = value.arguments if isinstance(value, Operation) and value.name == "-" else ()
    if halves and all(not isinstance(half, Operation) for half in halves):
        pair = ", ".join(quote(half) if isinstance(half, str) else str(half) for half in halves)
    else:
        pair = f"{formula.response.text.lstrip('-+')}, 0"
    hint = Note(
        "uniformity-only",
        "'~ 1' tests whether the values are equally common, not whether they lie above or below "
        f"zero. For Wilcoxon's signed-rank test, write 'Pair({pair}) ~ 1'.",
    )
    try:
        study = _uniformity(formula, rows, source)
    except (DataError, LimitError) as error:
        if rows.response.coded is not None:
            raise
        raise type(error)(f"{error} {hint}") from None
    signed = (
        study.scale.kind == "values"
        and study.scale.labels.dtype.kind in "if"
        and study.scale.labels.min() < 0
    )
    subtracts = isinstance(value, Operation) and " - " in formula.response.text
    return replace(study, notes=(hint, *study.notes)) if subtracts or signed else study


def _uniformity(formula: Formula, rows: Rows, source: Source) -> Study:
    """Count the observations in each category, including declared categories that are empty."""
    response = rows.response
    if formula.response.classes:
        raise FormulaError(
            f"{formula.response.text} makes classes of equal size, so it cannot be tested for "
            "uniformity. Write the response itself."
        )
    if formula.response.spread:
        raise FormulaError(
            f"{formula.response.text} compares the spread of groups. Name them after the '~'."
        )
    alphabetical = False
    if response.coded is None:
        category, scale, notes = categorise(response, rows.kept, source)
        notes.append(_observed_categories(scale.labels, response.name, rows.nobs))
    else:
        factor = response.factor
        levels = arrange(response.coded.take(rows.kept), factor, bool(factor.ordered), source)
        category = levels.slots[levels.codes]
        notes = label_notes(levels.labels, factor.column, source)
        labels = np.fromiter(levels.declared, dtype=object)
        scale = Scale("labels" if factor.ordered else "nominal", labels)
        words = any(isinstance(x, str) for x in labels) and as_values(levels.declared) is None
        alphabetical = words and not (levels.chosen or factor.ordered)
    if formula.response.reverse:
        category, scale = reverse(category, scale)
    c = len(scale.labels)
    check_treatments(c, response.name, blocked=True)
    if c < 2:
        raise DataError(
            f"{show(response.name)} has one category. Name all that could occur, as in "
            "C(y, ordered, levels=[...])."
        )
    counts = np.bincount(category, rows.weights, c).astype(np.int64)
    layout = pooled_layout(np.column_stack([rows.nobs - counts, counts]), np.array([c - 1, 1]))
    ordered = scale.kind != "nominal"
    spec = DesignSpec(
        family=ONE_SAMPLE,
        response=response.name,
        treatment=None,
        block=None,
        levels=tuple(scale.index()),
        ordered=False,
        nobs=rows.nobs,
        n_blocks=1,
        n_dropped=rows.n_dropped,
        has_ties=bool(counts.max() > 1),
    )
    seen = np.flatnonzero(counts)
    observations = Observations(0 * seen, seen, scale, None, counts[seen])
    scores = np.arange(1.0, c + 1) if ordered else None
    notes = [*source.notes, *rows.notes, *notes, *repeated_units(source, rows)]
    return Study(
        formula=formula.text,
        spec=spec,
        layout=layout,
        scale=scale,
        treatment_scores=scores,
        notes=tuple(notes),
        quantity=Quantity("categories", formula.response.measured),
        original=observations,
        frequencies=Frequencies(counts, np.full(c, 1 / c), alphabetical),
    )


def _observed_categories(values: Array, name: str, nobs: int) -> Note:
    """Return a note that lists the categories. Raise DataError if the values look continuous."""
    if looks_continuous(values, nobs):
        raise DataError(
            f"{show(name)} looks continuous: it has {len(values):,} values in {nobs:,} "
            "observations. 'y ~ 1' tests counts in categories: cut it into classes, or name them "
            "all, as in C(y, ordered, levels=[...])."
        )
    return Note(
        "observed-categories",
        f"The categories are the values of {show(name)} that occur: {listing(values)}. "
        "If others were possible, name them all, as in C(y, ordered, levels=[...]).",
    )
