"""Compares the levels of a term in pairs, overall or at each level of another factor."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _limits
from .._arrays import Array
from .._design.factorial.study import FactorialStudy
from .._engine.relative_effects import satterthwaite
from .._errors import SmoothRankError
from .._fit.analysis import ALPHA
from .._fit.small_samples import could_change, own_levels
from .._followup.pairs.comparisons import Comparisons
from .._followup.pairs.multiplicity import adjusted_pvalues
from .._followup.pairs.named_tests import Request
from .._followup.pairs.selection import select_pairs
from .._followup.pairs.verdicts import Adjusted, Tested, Verdicts, normal_tails
from .._input.spelling import label_text
from .._notes import Note, gravest_first
from .effects import FactorialFit
from .tables import find_term, level_index, plotted_factors
from .term_notes import (
    crosses_strata,
    has_unequal_whole_plots,
    may_be_false,
    smallest_cell,
    unequal_plots_note,
)
from .tests import term_tests


@dataclass(frozen=True)
class Grouping:
    """How a plot of the data arranges the factors.

    The levels of the factors in ``columns`` are the columns of the plot. The columns are repeated
    for each level of the factors in ``groups``.
    """

    columns: tuple[int, ...]
    groups: tuple[int, ...]

    @classmethod
    def of_term(cls, study: FactorialStudy, term: Any) -> Grouping:
        *others, last = plotted_factors(study, term)
        first, *others = [*(sorted(others) if term is None else others), last]
        return cls((first,), tuple(others))

    @classmethod
    def of_pairs(cls, study: FactorialStudy, pairs: Comparisons) -> Grouping:
        within = pairs.verdicts.within
        groups = () if within is None else find_term(study, within.name)
        return cls(find_term(study, pairs.term), groups)

    def compare(self, fit: FactorialFit) -> Comparisons:
        """Compare the columns in pairs within each group, with the default options."""
        within = fit.study.name(self.groups) or None
        return compare_levels(fit, fit.study.name(self.columns), within, Request())


def compare_levels(fit: FactorialFit, term: Any, within: Any, request: Request) -> Comparisons:
    """Test pairs of the levels of ``term``, at each level of ``within`` if that is given."""
    study = fit.study
    if term is None and len(study.factors) > 1:
        raise SmoothRankError(
            f"Name the factor whose levels to compare, as in pairwise({study.factors[0].name!r})."
        )
    compared, within_factors = (
        find_term(study, term),
        () if within is None else find_term(study, within, "within"),
    )
    if set(compared) & set(within_factors):
        raise SmoothRankError(
            "within must name a different factor from the one whose levels are compared."
        )
    levels, sets = (
        _flat(level_index(study, x)) if x else pd.Index([None]) for x in (compared, within_factors)
    )
    pairs = select_pairs(tuple(levels), request.control, request.pairs, _limits.PAIRS_ALONE)
    starts = np.repeat(np.arange(len(sets)) * len(levels), len(pairs.a))
    a, b = np.tile(pairs.a, len(sets)) + starts, np.tile(pairs.b, len(sets)) + starts
    pairs = replace(
        pairs,
        levels=tuple(levels) * len(sets),
        a=a,
        b=b,
        control=pairs.control if len(sets) == 1 else None,
    )

    weights = fit.means((*within_factors, *compared))
    means, (variance, df) = weights @ fit.effects, _errors(fit, weights, a, b)
    difference, se = means[a] - means[b], np.sqrt(variance)
    tails = normal_tails(difference / se, df)
    tested = Tested(
        pairs=pairs,
        difference=difference,
        se=se,
        tails=tails,
        label="relative effect",
        notes=[],
        df=df,
    )
    pvalue = tails[request.tail]
    adjusted = Adjusted(
        request.adjust, pvalue, adjusted_pvalues(pvalue, request.adjust, request.alpha), None
    )
    index = levels[np.tile(np.arange(len(levels)), len(sets))]
    inside = sets.repeat(len(levels)) if within_factors else None
    verdicts = Verdicts(
        index=index,
        means=means,
        label=tested.label,
        tested=tested,
        adjusted=adjusted,
        test="t",
        alpha=request.alpha,
        best=request.best,
        within=inside,
    )
    strata = ", each against the error of its own strata" if fit.strata else ""
    return Comparisons(
        origin=fit.origin,
        request=request,
        verdicts=verdicts,
        notes=_notes(fit, compared, within_factors, verdicts),
        test_name="t tests",
        described=f"t tests of their relative effects{strata}",
        procedure="",
        quantity=study.quantity,
        handling=study.handling,
        term=study.name(compared),
        averaged_over=study.other_factors((*compared, *within_factors)),
    )


def _flat(index: pd.Index) -> pd.Index:
    """Turn a MultiIndex into a plain index, with labels such as "a:b"."""
    if index.nlevels == 1:
        return index
    return pd.Index([":".join(map(label_text, cell)) for cell in index], name=":".join(index.names))


def _errors(fit: FactorialFit, weights: Array, a: Array, b: Array) -> tuple[Array, Array]:
    """Each difference's variance, and Satterthwaite's degrees of freedom over the groups in it."""

    def of_differences(covariance: Array, cells: Any = slice(None)) -> Array:
        inner = weights[:, cells] @ covariance[cells][:, cells] @ weights[:, cells].T
        return np.maximum(inner[a, a] + inner[b, b] - 2 * inner[a, b], 0.0)

    parts = np.array([of_differences(*error) for error in fit.errors()])
    df = np.array([satterthwaite(part, fit.group_sizes) for part in parts.T])
    # If two levels do not overlap, or do not vary, their estimated variance is zero. The variance
    # from `plain` is then used, and if that is zero too, the mean variance of the cells.
    usual = of_differences(np.diag(np.mean(np.diag(fit.plain) * fit.counts) / fit.counts))
    variance = usual
    for better in (parts.sum(axis=0), of_differences(fit.covariance)):
        variance = np.where(better > 1e-10 * usual, better, variance)
    return variance, df


def _notes(
    fit: FactorialFit,
    compared: tuple[int, ...],
    within_factors: tuple[int, ...],
    verdicts: Verdicts,
) -> tuple[Note, ...]:
    """The notes on the pairs. The two tuples have the factors of ``term`` and of ``within``."""
    study, adjusted, m = fit.study, verdicts.adjusted, len(verdicts.reject)
    notes = [note for note in study.notes if note.code == "lost-plots"]
    if within_factors:
        notes.append(
            Note(
                "pairs-within",
                f"The p-values are adjusted over all {m:,} pairs. The levels are compared "
                f"separately at each level of {study.name(within_factors)}, so compare letters "
                f"only within the same level of {study.name(within_factors)}.",
            )
        )
    for test in term_tests(fit):
        hidden = set(test.term) - {*compared, *within_factors}
        if (
            len(test.term) == 2
            and len(hidden) == 1
            and set(test.term) & set(compared)
            and test.pvalue <= ALPHA
        ):
            other = study.name(tuple(hidden))
            notes.append(
                Note(
                    "averaged-over",
                    f"These effects are averages over {other}, but the interaction {test.name} is "
                    f"significant. To compare the levels separately at each level of {other}, use "
                    f"within={other!r}.",
                )
            )
    levels = own_levels(adjusted.pvalue, adjusted.pvalue_adjusted, verdicts.alpha)
    if may_be_false(fit, adjusted.pvalue, levels).any():
        notes.append(
            Note(
                "small-sample",
                f"{smallest_cell(fit)}, so these p-values may be too small. Report a pair that is "
                "only just significant as weak evidence.",
            )
        )
    near = verdicts.reject & could_change(adjusted.pvalue, levels)
    if (
        has_unequal_whole_plots(fit)
        and crosses_strata(study, (*compared, *within_factors))
        and near.any()
    ):
        notes.append(unequal_plots_note("a pair that is only just significant"))
    return gravest_first(notes)
