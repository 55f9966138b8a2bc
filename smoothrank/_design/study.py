"""From a formula and its columns to a study."""

from __future__ import annotations

import numpy as np

from .._engine.layout import Layout, build_layout
from .._errors import DataError
from .._formula.terms import Formula
from .._input.source import Source
from .._messages import check_choice, show
from .factors import read_blocks, read_treatment
from .family import block_family, block_notes
from .medians import medians
from .one_sample import one_sample
from .response import Scale, categorise, cut, reverse
from .rows import MISSING, Rows, select_rows
from .spec import ONE_WAY, DesignSpec, Study

_COUNT_NAMES = ("count", "counts", "freq", "frequency", "n")


def build_study(formula: Formula, source: Source, missing: str) -> Study:
    """Drop what is missing, code what is left, and find the family."""
    rows = select_rows(formula, source, check_choice("missing", missing, MISSING))
    if not formula.treatment:
        return one_sample(formula, rows, source)
    blocked = bool(formula.block)
    treatment = read_treatment(formula.treatment, rows.treatment, source, rows.nobs, blocked)
    blocks = read_blocks(formula.block, rows.block, source) if blocked else None
    category, scale, notes = categorise(rows.response, rows.kept, source)

    raw_medians = None
    if formula.response.classes:
        raw_medians = medians(treatment.codes, category, rows.weights, scale)
        notes += [rounding_note(scale, scale.near[0])] if scale.near is not None else []
        counts = np.bincount(category, rows.weights).astype(np.int64)
        classes, scale, remarks = cut(
            scale, counts, formula.response.classes, formula.response.text
        )
        category, notes = classes[category], notes + remarks
    if formula.response.reverse:
        category, scale = reverse(category, scale)

    shape = len(treatment.labels), len(scale.labels), blocks.n if blocks else 1
    layout = build_layout(
        treatment.codes, category, blocks.codes if blocks else None, rows.weights, shape
    )
    if not layout.informative.any():
        raise DataError(
            f"The response {show(rows.response.name)} "
            + (
                f"varies in no block of {show(blocks.name)} that has two treatments"
                if blocks
                else "has one value"
            )
            + ", so there is nothing to rank. Check that the formula names the right columns."
        )
    spec = DesignSpec(
        family=block_family(layout) if blocks else ONE_WAY,
        response=rows.response.name,
        treatment=treatment.name,
        block=blocks.name if blocks else None,
        levels=tuple(treatment.labels),
        ordered=treatment.scores is not None,
        nobs=layout.nobs,
        n_blocks=layout.n_blocks,
        n_dropped=rows.n_dropped,
        has_ties=layout.has_ties,
    )
    notes = [*source.notes, *rows.notes, *treatment.notes, *notes]
    if blocks:
        notes += blocks.notes + block_notes(layout, treatment, blocks)
    notes += _unused_counts(source, rows, layout)
    return Study(formula.text, spec, layout, scale, treatment.scores, tuple(notes), raw_medians)


def rounding_note(scale: Scale, category: int) -> str:
    """The note on a category that differs from the next only by rounding error."""
    first, second = scale.labels[[category, category + 1]].tolist()
    return (
        f"Some responses differ only by rounding error, such as {first!r} and {second!r}, and are "
        "not taken as tied. To tie them, round the response, as in round(y, 6)."
    )


def _unused_counts(source: Source, rows: Rows, layout: Layout) -> list[str]:
    """A table in long form, analysed without its counts, would pass for data."""
    if source.weights is not None or len(layout.cell_count) < rows.nobs:
        return []
    return [
        f"Each row counts once, and the column {show(name)} is not used. If it holds the rows' "
        f"counts, pass freq_weights={show(name)}."
        for name in source.others
        if str(name).casefold() in _COUNT_NAMES
    ]
