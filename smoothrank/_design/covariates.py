"""Adjust a study for ``covariate(x)``.

Each category of the adjusted study is a combination of a value of the response and a value of x.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Array
from .._engine import covariates
from .._errors import DataError
from .._formula.terms import Formula, quote
from .._input.source import Source
from .._messages import in_words, show
from .._notes import Note
from .codes import Coded
from .factors import combine
from .observations import Observations
from .response import ResponseColumns, categorise
from .rows import Rows
from .spec import Covariates, Study


def adjusted(
    study: Study, formula: Formula, data: Observations, rows: Rows, source: Source
) -> Study:
    """Add the formula's covariates to ``study``, which was built from ``data`` and ``rows``."""
    if study.handling.replicates != "keep" or data.scale.kind == "nominal":
        raise DataError(
            "A covariate needs an ordered response, and one row for each unit. Write C(y, ordered) "
            "for ratings. Instead of using replicates=, average the response and the covariate for "
            "each unit first."
        )
    names, notes = tuple(x.name for x in rows.covariates), list[Note]()
    columns = [
        Coded(data.category, data.scale.labels),
        *(_coded(x, rows, source, notes) for x in rows.covariates),
    ]
    if untied := next((x for x in columns if len(x.labels) == len(x.codes)), None):
        # This column has a different value in every row, so its codes can be used for the
        # combinations without another sort.
        category, variables = untied.codes, np.empty((len(columns), len(untied.codes)), np.int64)
        for row, column in zip(variables, columns, strict=True):
            row[category] = column.codes
    else:
        category, parts = combine(columns)
        variables = parts.T
    data = replace(
        data, category=category, scale=replace(data.scale, labels=data.scale.labels[variables[0]])
    )
    shape = study.layout.n_treatments, study.layout.n_blocks
    layout = study.layout if untied is columns[0] else data.layout(*shape)
    ranks = covariates.centred_ranks(layout, variables)
    products = (ranks * layout.run_size) @ ranks.T
    _check(names, products, study)
    unadjusted = replace(study, formula=formula.unadjusted, terms=replace(formula, covariates=()))
    adjustment = Covariates(names, variables, covariates.residuals(ranks, products), unadjusted)
    return replace(
        study, layout=layout, scale=data.scale, notes=(*study.notes, *notes), covariates=adjustment
    )


def _coded(column: ResponseColumns, rows: Rows, source: Source, notes: list[Note]) -> Coded:
    """Return the codes of a covariate, in ascending order, and append its notes to ``notes``."""
    category, scale, remarks = categorise(column, rows.kept, source)
    if scale.kind == "nominal":
        raise DataError(
            f"The covariate {show(column.name)} has no order. To compare within its categories, "
            f"put it after the bar: '| {quote(column.name)}'."
        )
    notes += remarks
    return Coded(category, scale.labels)


def _check(names: tuple[str, ...], products: Array, study: Study) -> None:
    """Raise DataError if the covariates cannot be used.

    That happens if there are too many covariates, if one is constant or collinear with earlier
    ones, or if they determine the response completely. ``products`` contains the sums of products
    of the centred ranks, with the response first.
    """
    inside = " inside every block" if study.blocked else ""
    if len(names) > 1 and len(names) >= (free := study.spec.nobs - study.spec.n_blocks):
        raise DataError(
            f"There are {len(names)} covariates, and the observations have only {free} degrees of "
            "freedom, so nothing is left to compare. Use far fewer covariates."
        )
    order = [*range(1, len(products)), 0]
    left = products[np.ix_(order, order)]
    for i, name in enumerate(names):
        if not products[i + 1, i + 1]:
            raise DataError(f"The covariate {show(name)} is constant{inside}. Leave it out.")
        if left[i, i] < 1e-10 * products[i + 1, i + 1]:
            raise DataError(
                f"The covariate {show(name)} is collinear with {in_words(names[:i])}: its ranks "
                "give no further information. Leave out one of these covariates."
            )
        left = left - np.outer(left[i], left[i]) / left[i, i]
    if left[-1, -1] < 1e-10 * products[0, 0]:
        raise DataError(
            f"The ranks of {study.spec.response} are completely determined by {in_words(names)}, "
            "so nothing is left to compare. Check that the covariate is not a copy of the response."
        )
