"""Responses x treatments: each one's median or mean rank with its letters, or its contribution."""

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
    n: int
    share: float


class Share(float):
    """How often a response has the higher of its two values."""


@dataclass(frozen=True, eq=False)
class Profile:
    """Values and letters for some ``rows`` of a fit's table. A cell with no value is None.

    Quartiles are three values, and have no letters. Unordered categories have a line each, whose
    values are a `Count`. ``sizes`` has, for each level of ``by``, each treatment's observations.
    ``adjustment`` is that of the letters, if there are any. ``shared`` has the quantity of each
    row that shows a `Share`.
    """

    fit: ManyFit
    value: str
    rows: Array
    values: pd.DataFrame
    letters: pd.DataFrame
    notes: tuple[Note, ...]
    sizes: Array
    asked: Request
    adjustment: str | None
    shared: dict[int, Quantity]


class _Line(NamedTuple):
    row: int
    values: Mapping[Any, Any]
    letters: Mapping[Any, str] | None = None
    name: str = ""


def letters_request(fit: ManyFit, given: Mapping[str, Any]) -> Request:
    """How a profile compares pairs. Its resamples are the fit's, and by default its level too."""
    options = fit.settings.options
    alpha = fit.alpha if given.get("alpha") is None else given["alpha"]
    own = {"alpha": alpha, "n_resamples": options.n_resamples, "rng": options.rng}
    return Request.checked({**given, **own})


def profile(
    fit: ManyFit,
    value: Any,
    responses: Any,
    asked: Request,
    progress: Progress,
    mixed: bool = False,
) -> Profile:
    """If it is ``mixed``, each response with two values has shares, and the others the value."""
    value = check_choice("value", value, get_args(ProfileValue))
    rows = np.arange(len(fit.table))
    if responses is not None:
        chosen = [responses] if pd.api.types.is_scalar(responses) else list(responses)
        rows = np.array([row for name in chosen for row in fit.rows_of(name)], dtype=np.int64)
        if not len(rows):
            raise SmoothRankError("responses is empty. Name some, or leave it out for all.")
    levels = treatments(fit)
    lines, sizes = list[_Line](), np.zeros((len(fit.parts), len(levels)), dtype=np.int64)
    adjusted, method, tested = False, None, fit.table["pvalue"].notna().to_numpy()
    used, shared, two_valued = fit.table["nobs"].to_numpy().copy(), {}, False
    with progress("comparing", len(rows)) as tick:
        for row in rows.tolist():
            tick(1)
            if not tested[row]:
                lines.append(_Line(row, {}))
                continue
            analysis = fit.analysis(row)
            compared = analysis.study.compared
            own, counts = compared.spec.levels, compared.layout.counts
            used[row] = compared.spec.nobs
            at = row % len(fit.parts), levels.get_indexer(pd.Index(own, tupleize_cols=False))
            sizes[at] = np.maximum(sizes[at], counts)
            if analysis.nominal:
                lines += _categories(row, analysis)
            elif value == "quartiles":
                found = zip(*quantiles(described(compared), [0.5, 0.25, 0.75]), strict=True)
                lines.append(_Line(row, dict(zip(own, found, strict=True))))
            else:
                verdicts, uneven = (
                    compare(analysis, asked, silent).verdicts,
                    needs_adjusted_means(analysis),
                )
                two_valued |= compared.two_valued and not mixed
                if value == "share" or (mixed and compared.two_valued):
                    shown = _shares(compared)
                    shared[row] = compared.quantity
                elif uneven and value == "mean_rank":
                    shown = list(verdicts.means)
                else:
                    shown = list(result_tables.compared_groups(analysis)[value])
                letters = verdicts.letters() if fit.table["reject"].iloc[row] else "a" * len(own)
                assert letters is not None
                lettered = dict(zip(own, letters, strict=True))
                lines.append(_Line(row, dict(zip(own, shown, strict=True)), lettered))
                adjusted, method = adjusted or uneven, verdicts.adjusted.method
    if shared and len(shared) == sum(line.letters is not None for line in lines):
        value = "share"
    notes = list(_own_rows(fit, rows, used[rows], sizes))
    if method:
        text = (
            "In a row, treatments that share a letter do not differ significantly (test "
            f"{asked.test}, adjustment {method}, alpha {asked.alpha:g}); that does not show that "
            "they are equal. A row whose own test is not significant, after the adjustment over "
            f"responses ({fit.adjust}), has the letter a throughout."
        )
        notes.append(Note("letters", text))
    if method and value == "median":
        text = "The letters compare ranks, so equal medians can have different letters."
        if two_valued:
            text += " For responses with two values, use profile('share') (--profile-value share)."
        notes.append(Note("rank-letters", text))
    if adjusted:
        notes.append(
            Note(
                "unequal-company",
                "Where the blocks do not all hold the same treatments, the letters"
                f"{' and the means' if value == 'mean_rank' else ''} allow for whom each "
                "treatment met.",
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
    return Profile(fit, value, rows, values, marks, tuple(notes), sizes, asked, method, shared)


def _shares(study: Study) -> list[Share]:
    study.refuse_more_values(
        "Each row of a profile of shares",
        "Choose other responses with responses=, or use the value 'median' or 'mean_rank'.",
    )
    return list(map(Share, higher_shares(study)))


def _categories(row: int, analysis: Analysis) -> Iterator[_Line]:
    counts = count_table(replace(analysis, study=analysis.study.compared)).observed
    for category, column in counts.items():
        found = map(Count, column.astype(int), column / counts.sum(axis=1))
        yield _Line(
            row,
            dict(zip(analysis.study.spec.levels, found, strict=True)),
            None,
            f"{analysis.study.spec.response}: {label_text(category)}",
        )


def _own_rows(fit: ManyFit, rows: Array, nobs: Array, sizes: Array) -> Iterator[Note]:
    """A note if some responses lack observations that others have."""
    fewer = nobs < sizes.sum(axis=1)[rows % len(fit.parts)]
    if short := [
        f"{fit.label(row)} has {n:,}" for row, n in zip(rows[fewer], nobs[fewer], strict=True)
    ]:
        yield Note("own-rows", f"Some responses have fewer observations: {in_words(short, 20)}.")


def contributions(fit: ManyFit, rows: Array) -> pd.DataFrame:
    """Each treatment's signed share of the test of location, for the rows that have one."""
    found = {row: result_tables.contributions(fit.analysis(row)) for row in rows}
    shares = {
        row: x["location"].reindex(treatments(fit)) for row, x in found.items() if "location" in x
    }
    if not shares:
        raise SmoothRankError(
            "Unordered categories are not high or low. Use profile(), or write C(y, ordered)."
        )
    return pd.DataFrame([x.to_numpy() for x in shares.values()], list(shares), treatments(fit))


def treatments(fit: ManyFit) -> pd.Index:
    """The levels of every part."""
    specs = [part.shared.study.spec for part in fit.parts if part.shared]
    if not specs:
        raise SmoothRankError(
            "A profile compares treatments, and this formula has none. See the table, or write the "
            "data in long form, as in 'a + b ~ visit | patient'."
        )
    specs.sort(key=lambda spec: -len(spec.levels))
    levels = dict.fromkeys(level for spec in specs for level in spec.levels)
    return pd.Index(list(levels), name=specs[0].treatment, tupleize_cols=False)
