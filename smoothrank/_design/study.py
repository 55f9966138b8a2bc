"""Build a `Study` from a formula and the columns that it names."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._engine.layout import Layout
from .._errors import DataError
from .._formula.terms import Formula, Response
from .._input.source import Source
from .._messages import show
from .._notes import Note
from .covariates import adjusted
from .factors import Blocks, Treatment, many_levels, read_blocks, read_treatment
from .family import block_family, block_notes
from .handling import Handling
from .medians import distances
from .observations import Observations
from .one_sample import one_sample
from .paired import paired_study
from .quantity import quantity_of
from .replicates import collapse
from .response import Scale, categorise, cut, reverse
from .rows import Rows, select_rows
from .spec import GENERAL, ONE_WAY, DesignSpec, Study
from .units import repeated_units


def build_study(formula: Formula, source: Source, handling: Handling) -> Study:
    """Drop missing values, convert the other rows to codes, and find the family of the design."""
    handling = handling.for_formula(formula, source)
    if formula.response.against is not None:
        return replace(paired_study(formula, source, handling.missing), handling=handling)
    rows = select_rows(formula, source, handling.missing)
    try:
        if not formula.treatment:
            return replace(one_sample(formula, rows, source), handling=handling)
        return _comparison(formula, rows, source, handling)
    except DataError as error:
        # Too little data may be left because rows were dropped, or because a measurement was used
        # as the blocking term. The notes on those causes are therefore added to the error.
        hints = many_levels(formula.block, rows.block, rows.nobs)
        raise DataError(" ".join([str(error), *rows.notes, *hints])) from None


def _comparison(formula: Formula, rows: Rows, source: Source, handling: Handling) -> Study:
    """Build the study for a formula that compares treatments, with or without blocks."""
    blocked, replicates = bool(formula.block), handling.replicates
    treatment = read_treatment(formula.treatment, rows.treatment, source, rows.nobs, blocked)
    blocks = read_blocks(formula.block, rows.block, source) if blocked else None
    category, scale, remarks = categorise(rows.response, rows.kept, source)
    data = Observations(
        treatment.codes, category, scale, blocks.codes if blocks else None, rows.weights
    )
    notes = [
        *source.notes,
        *rows.notes,
        *treatment.notes,
        *remarks,
        *(blocks.notes if blocks else ()),
        *many_levels(formula.treatment, rows.treatment, rows.nobs),
        *many_levels(formula.block, rows.block, rows.nobs),
    ]

    # Keep the original values of the response if the layout will contain other values.
    original = data if replicates == "mean-rank" else None
    if blocks and replicates != "keep":
        data, remarks = collapse(data, replicates, treatment, blocks)
        handling = replace(handling, collapsed=len(data.category) < rows.nobs)
        blocks, notes = None if data.block is None else blocks, notes + remarks
    if formula.response.spread or formula.response.classes:
        original = original or data
    if formula.response.spread:
        data = distances(data, treatment, formula.response.text)
    if formula.response.classes:
        data, remarks = in_classes(data, formula.response)
        notes += remarks
    if formula.response.reverse:
        category, scale = reverse(data.category, data.scale)
        data = replace(data, category=category, scale=scale)

    layout = data.layout(len(treatment.labels), blocks.n if blocks else 1)
    _check_variation(layout, rows.response.name, treatment, blocks)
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
    if blocks:
        notes += block_notes(layout, treatment, blocks)
    if replicates == "keep":
        notes += repeated_units(source, rows, treatment.codes, [blocks] if blocks else [])
    if original and spec.family != GENERAL:
        # The blocks of the original values are needed only in general blocks, where
        # `Study.compared` may leave some blocks out.
        original = Observations.of(
            replace(original, block=None).layout(layout.n_treatments, 1), original.scale
        )
    study = Study(
        formula=formula.text,
        spec=spec,
        layout=layout,
        scale=data.scale,
        treatment_scores=treatment.scores,
        notes=tuple(notes),
        quantity=quantity_of(
            formula.response, data.scale, handling.collapsed or replicates == "mean-rank"
        ),
        original=original,
        spread=formula.response.spread,
        handling=handling,
        terms=formula if formula.typed else None,
        block_names=blocks.label if blocks else None,
    )
    return adjusted(study, formula, data, rows, source) if formula.covariates else study


def in_classes(data: Observations, response: Response) -> tuple[Observations, list[Note]]:
    """Replace each response by its class from ``quantiles(...)``. Also return any notes."""
    assert response.classes
    near = data.scale.near
    notes = [] if near is None else [rounding_note(data.scale, near[0])]
    counts = np.bincount(data.category, data.weights).astype(np.int64)
    classes, scale, remarks = cut(data.scale, counts, response.classes, response.text)
    return replace(data, category=classes[data.category], scale=scale), notes + remarks


def _check_variation(
    layout: Layout, response: str, treatment: Treatment, blocks: Blocks | None
) -> None:
    """Raise DataError if the response does not vary in any block that compares treatments."""
    if layout.informative.any():
        return
    problem, advice = "has one value", "Check that the formula names the right columns."
    if blocks:
        problem = f"does not vary in any block of {show(blocks.name)} that has two treatments"
        if layout.incidence.nnz == layout.n_blocks:
            raise DataError(
                f"Each {blocks.name} has only one {treatment.name}, so there is nothing to rank "
                f"within the blocks. {advice} If the rows of each {blocks.name} are repeated "
                "readings, use replicates='mean' or 'median'."
            )
    raise DataError(
        f"The response {show(response)} {problem}, so there is nothing to rank. {advice}"
    )


def rounding_note(scale: Scale, category: int) -> Note:
    """Return the note for a category that differs from the next only by rounding error."""
    first, second = scale.labels[[category, category + 1]].tolist()
    return Note(
        "near-ties",
        f"Some responses differ only by rounding error, such as {first!r} and {second!r}, and are "
        "not taken as tied. To tie them, round the response, as in round(y, 6).",
    )
