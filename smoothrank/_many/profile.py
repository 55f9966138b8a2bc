"""Responses x treatments: each one's median or mean rank with its letters, or its contribution."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from .._arrays import Array
from .._engine.null.tails import Progress, silent
from .._errors import SmoothRankError
from .._fit import result_tables
from .._fit.analysis import Analysis
from .._followup.notes import needs_adjusted_means
from .._followup.pairs.comparisons import compare
from .._followup.pairs.named_tests import Request
from .._messages import check_choice
from .._notes import Note
from .fit import ManyFit
from .options import ProfileValue


@dataclass(frozen=True, eq=False)
class Profile:
    """Values and letters for some ``rows`` of a fit's table. A cell with no value is None."""

    fit: ManyFit
    value: str
    rows: Array
    values: pd.DataFrame
    letters: pd.DataFrame
    notes: tuple[Note, ...]


def letters_request(fit: ManyFit, given: Mapping[str, Any]) -> Request:
    """How a profile compares pairs. Its resamples are the fit's, and by default its level too."""
    options = fit.settings.options
    alpha = fit.alpha if given.get("alpha") is None else given["alpha"]
    own = {"alpha": alpha, "n_resamples": options.n_resamples, "rng": options.rng}
    return Request.checked({**given, **own})


def profile(
    fit: ManyFit, value: Any, responses: Any, asked: Request, progress: Progress
) -> Profile:
    value = check_choice("value", value, get_args(ProfileValue))
    rows = np.arange(len(fit.table))
    if responses is not None:
        chosen = [responses] if pd.api.types.is_scalar(responses) else list(responses)
        rows = np.array([row for name in chosen for row in fit.rows_of(name)], dtype=np.int64)
        if not len(rows):
            raise SmoothRankError("responses is empty. Name some, or leave it out for all.")
    levels = treatments(fit)
    values = np.full((len(rows), len(levels)), None, dtype=object)
    letters = np.full(values.shape, "", dtype=object)
    adjusted, method, tested = False, asked.adjust, fit.table["pvalue"].notna().to_numpy()
    with progress("comparing", len(rows)) as tick:
        for i, row in enumerate(rows.tolist()):
            if tested[row]:
                analysis = with_location(fit, row)
                verdicts = compare(analysis, asked, silent).verdicts
                groups, at = result_tables.groups(analysis), levels.get_indexer(verdicts.index)
                uneven = needs_adjusted_means(analysis)
                shown = verdicts.means if uneven and value == "mean_rank" else groups[value]
                values[i, at], method = list(shown), verdicts.adjusted.method
                letters[i, at] = verdicts.letters() if fit.table["reject"].iloc[row] else "a"
                adjusted |= uneven
            tick(1)
    notes = [
        Note(
            "letters",
            "In a row, treatments that share a letter do not differ significantly (test "
            f"{asked.test}, adjustment {method}, alpha {asked.alpha:g}); that does not show that "
            "they are equal. A row whose own test is not significant, after the adjustment over "
            f"responses ({fit.adjust}), has the letter a throughout.",
        )
    ]
    if value == "median":
        notes.append(
            Note(
                "rank-letters",
                "The letters compare ranks, so equal medians can have different letters.",
            )
        )
    if adjusted:
        notes.append(
            Note(
                "unequal-company",
                "Where the blocks do not all hold the same treatments, the letters"
                f"{' and the means' if value == 'mean_rank' else ''} allow for whom each "
                "treatment met.",
            )
        )
    index = fit.table.index[rows]
    frames = (pd.DataFrame(cells, index, levels) for cells in (values, letters))
    return Profile(fit, value, rows, next(frames), next(frames), tuple(notes))


def contributions(fit: ManyFit, rows: Array) -> pd.DataFrame:
    """Each treatment's signed share of the test of location."""
    found = [result_tables.contributions(with_location(fit, row))["location"] for row in rows]
    return pd.DataFrame(
        [x.reindex(treatments(fit)).to_numpy() for x in found], rows, treatments(fit)
    )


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


def with_location(fit: ManyFit, row: int) -> Analysis:
    analysis = fit.analysis(row)
    if analysis.partition.scores is None:
        raise SmoothRankError(
            f"{fit.label(row)} has unordered categories, and so no median or mean rank. Leave it "
            "out of the formula, or write C(y, ordered)."
        )
    return analysis
