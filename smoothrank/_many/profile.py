"""Tables of responses by treatments.

A profile shows a value, such as the median, with the letters of the pairwise tests. The table for
the heat map shows each treatment's contribution to the test of location.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd

from .._arrays import Array
from .._design.description import higher_shares
from .._design.description import responses as described
from .._design.medians import quantiles
from .._design.quantity import Quantity
from .._design.spec import Study
from .._engine.null.tails import Progress, silent
from .._errors import SmoothRankError
from .._fit import result_tables
from .._fit.analysis import Analysis
from .._fit.count_table import count_table
from .._followup.pairs.comparisons import compare
from .._followup.pairs.named_tests import Request
from .._followup.result_notes import needs_adjusted_means
from .._input.spelling import label_text
from .._messages import check_choice, in_words
from .._notes import Note
from .fit import ManyFit
from .options import ProfileValue


class Count(NamedTuple):
    """The number and the proportion of a treatment's observations that are in one category."""

    n: int
    share: float


class Share(float):
    """The proportion of observations that have the higher of a response's two values."""


@dataclass(frozen=True, eq=False)
class Profile:
    """The content of a profile, before it is formatted as text.

    Attributes
    ----------
    value
        The kind of value in the cells, such as "median".
    rows
        For each line of the profile, its row in the table of ``fit``. A response with unordered
        categories has one line for each category.
    values
        The values, as lines x treatments. A cell with no value is None. A cell of quartiles
        contains three numbers, and a cell of a category contains a `Count`.
    letters
        The letters, in the same shape. Quartiles and categories have no letters.
    sizes
        The number of observations, as levels of ``by`` x treatments.
    request
        The options of the pairwise tests.
    adjustment
        The adjustment that was used for the letters, or None if there are no letters.
    shared
        For each row that shows a `Share`, the quantity that it is a share of.
    """

    fit: ManyFit
    value: str
    rows: Array
    values: pd.DataFrame
    letters: pd.DataFrame
    notes: tuple[Note, ...]
    sizes: Array
    request: Request
    adjustment: str | None
    shared: dict[int, Quantity]


class _Line(NamedTuple):
    """One line of a profile, with its values and letters by treatment.

    ``row`` is its row in the fit's table. ``name`` is set only for the line of a category.
    """

    row: int
    values: Mapping[Any, Any]
    letters: Mapping[Any, str] | None = None
    name: str = ""


def letters_request(fit: ManyFit, given: Mapping[str, Any]) -> Request:
    """Return the options of a profile's pairwise tests, from the arguments ``given``.

    ``n_resamples`` and ``rng`` are always those of the fit. So is ``alpha``, unless it is given.
    """
    options = fit.settings.options
    alpha = fit.alpha if given.get("alpha") is None else given["alpha"]
    from_fit = {"alpha": alpha, "n_resamples": options.n_resamples, "rng": options.rng}
    return Request.checked({**given, **from_fit})


def profile(
    fit: ManyFit,
    value: Any,
    responses: Any,
    request: Request,
    progress: Progress,
    mixed: bool = False,
) -> Profile:
    """Compute the profile of the named ``responses``, or of all responses if that is None.

    The cells show ``value``, and ``request`` has the options of the pairwise tests. If ``mixed`` is
    True, a response with two values shows shares instead of ``value``.
    """
    value = check_choice("value", value, get_args(ProfileValue))
    rows = np.arange(len(fit.table))
    if responses is not None:
        chosen = [responses] if pd.api.types.is_scalar(responses) else list(responses)
        rows = np.array([row for name in chosen for row in fit.rows_of(name)], dtype=np.int64)
        if not len(rows):
            raise SmoothRankError("responses is empty. Name some, or leave it out for all.")
    levels = treatments(fit)
    lines, sizes = list[_Line](), np.zeros((len(fit.parts), len(levels)), dtype=np.int64)
    any_uneven, method, tested = False, None, fit.table["pvalue"].notna().to_numpy()
    nobs, share_quantities, two_valued = fit.table["nobs"].to_numpy().copy(), {}, False
    with progress("comparing", len(rows)) as tick:
        for row in rows.tolist():
            tick(1)
            if not tested[row]:
                lines.append(_Line(row, {}))
                continue
            analysis = fit.analysis(row)
            compared = analysis.study.compared
            row_levels, counts = compared.spec.levels, compared.layout.counts
            nobs[row] = compared.spec.nobs
            cells = (
                row % len(fit.parts),
                levels.get_indexer(pd.Index(row_levels, tupleize_cols=False)),
            )
            sizes[cells] = np.maximum(sizes[cells], counts)
            if analysis.nominal:
                lines += _categories(row, analysis)
            elif value == "quartiles":
                quartiles = zip(*quantiles(described(compared), [0.5, 0.25, 0.75]), strict=True)
                lines.append(_Line(row, dict(zip(row_levels, quartiles, strict=True))))
            else:
                verdicts, uneven = (
                    compare(analysis, request, silent).verdicts,
                    needs_adjusted_means(analysis),
                )
                two_valued |= compared.two_valued and not mixed
                if value == "share" or (mixed and compared.two_valued):
                    shown = _shares(compared)
                    share_quantities[row] = compared.quantity
                elif uneven and value == "mean_rank":
                    shown = list(verdicts.means)
                else:
                    shown = list(result_tables.compared_groups(analysis)[value])
                letters = (
                    verdicts.letters() if fit.table["reject"].iloc[row] else "a" * len(row_levels)
                )
                assert letters is not None
                lettered = dict(zip(row_levels, letters, strict=True))
                lines.append(_Line(row, dict(zip(row_levels, shown, strict=True)), lettered))
                any_uneven, method = any_uneven or uneven, verdicts.adjusted.method
    if share_quantities and len(share_quantities) == sum(
        line.letters is not None for line in lines
    ):
        value = "share"
    notes = list(_fewer_observations_notes(fit, rows, nobs[rows], sizes))
    if method:
        text = (
            "In a row, treatments that share a letter do not differ significantly (test "
            f"{request.test}, adjustment {method}, alpha {request.alpha:g}); that does not show "
            "that they are equal. A row whose own test is not significant, after the adjustment "
            f"over responses ({fit.adjust}), has the letter a throughout."
        )
        notes.append(Note("letters", text))
    if method and value == "median":
        text = "The letters compare ranks, so equal medians can have different letters."
        if two_valued:
            text += " For responses with two values, use profile('share') (--profile-value share)."
        notes.append(Note("rank-letters", text))
    if any_uneven:
        notes.append(
            Note(
                "unequal-company",
                "Where the blocks do not all contain the same treatments, the "
                f"letters{' and the means' if value == 'mean_rank' else ''} are adjusted for "
                "which treatments shared a block.",
            )
        )
    rows = np.array([line.row for line in lines])
    keys = fit.table.index[rows].to_frame(index=False).astype(object)
    keys.iloc[:, 0] = [x.name or name for name, x in zip(keys.iloc[:, 0], lines, strict=True)]
    named = any(line.name for line in lines)
    index = keys.set_index(list(keys)).index if named else fit.table.index[rows]
    values = pd.DataFrame(
        [[line.values.get(x) for x in levels] for line in lines], index, levels, dtype=object
    )
    marks = pd.DataFrame(
        [[(line.letters or {}).get(x, "") for x in levels] for line in lines],
        index,
        levels,
        dtype=object,
    )
    return Profile(
        fit=fit,
        value=value,
        rows=rows,
        values=values,
        letters=marks,
        notes=tuple(notes),
        sizes=sizes,
        request=request,
        adjustment=method,
        shared=share_quantities,
    )


def _shares(study: Study) -> list[Share]:
    """Return each treatment's `Share`. Raise DataError if the response has over two values."""
    study.refuse_more_values(
        "Each row of a profile of shares",
        "Choose other responses with responses=, or use the value 'median' or 'mean_rank'.",
    )
    return list(map(Share, higher_shares(study)))


def _categories(row: int, analysis: Analysis) -> Iterator[_Line]:
    """Yield one line of counts for each category of an unordered response."""
    counts = count_table(replace(analysis, study=analysis.study.compared)).observed
    for category, column in counts.items():
        cells = map(Count, column.astype(int), column / counts.sum(axis=1))
        yield _Line(
            row,
            dict(zip(analysis.study.spec.levels, cells, strict=True)),
            None,
            f"{analysis.study.spec.response}: {label_text(category)}",
        )


def _fewer_observations_notes(
    fit: ManyFit, rows: Array, nobs: Array, sizes: Array
) -> Iterator[Note]:
    """Yield a note if some responses have fewer observations than the treatments' ``sizes``."""
    fewer = nobs < sizes.sum(axis=1)[rows % len(fit.parts)]
    if short := [
        f"{fit.label(row)} has {n:,}" for row, n in zip(rows[fewer], nobs[fewer], strict=True)
    ]:
        yield Note("own-rows", f"Some responses have fewer observations: {in_words(short, 20)}.")


def contributions(fit: ManyFit, rows: Array) -> pd.DataFrame:
    """Return each treatment's signed contribution to the test of location, for the heat map.

    Those of the ``rows`` that have no test of location are left out.
    """
    tables = {row: result_tables.contributions(fit.analysis(row)) for row in rows}
    shares = {
        row: table["location"].reindex(treatments(fit))
        for row, table in tables.items()
        if "location" in table
    }
    if not shares:
        raise SmoothRankError(
            "The heat map needs ordered responses, because unordered categories are not high or "
            "low. Use profile(), or write C(y, ordered)."
        )
    return pd.DataFrame([x.to_numpy() for x in shares.values()], list(shares), treatments(fit))


def treatments(fit: ManyFit) -> pd.Index:
    """Return all the treatments that occur at any level of ``by``."""
    specs = [part.shared.study.spec for part in fit.parts if part.shared]
    if not specs:
        raise SmoothRankError(
            "A profile compares treatments, and this formula has none. See the table, or write the "
            "data in long form, as in 'a + b ~ visit | patient'."
        )
    specs.sort(key=lambda spec: -len(spec.levels))
    levels = dict.fromkeys(level for spec in specs for level in spec.levels)
    return pd.Index(list(levels), name=specs[0].treatment, tupleize_cols=False)
