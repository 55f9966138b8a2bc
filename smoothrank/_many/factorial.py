"""Tests every term of a design with several factors, for every response."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._design.factorial.study import factorial_study
from .._engine.null.tails import Progress
from .._errors import DataError, SmoothRankError
from .._factorial.effects import FactorialFit
from .._factorial.fit import fit_factorial
from .._factorial.term_notes import (
    crosses_strata,
    has_small_cells,
    has_unequal_whole_plots,
    overlap_notes,
    strong_parts,
    unequal_plots_note,
)
from .._factorial.tests import Test, term_tests
from .._fit.small_samples import could_change, own_levels
from .._followup.pairs.multiplicity import adjusted_pvalues
from .._notes import Note, gravest_first
from .cases import Cases, TestedCases
from .headlines import why_untested
from .options import ManyOptions, split
from .response_notes import OWN_ROWS, adjustment_notes, own_notes, untested_notes
from .responses import read_responses
from .shared import Settings

_NO_VARIANCE = "Every subject shows the same pattern of ranks, so this term has no test."


@dataclass(frozen=True, eq=False)
class Outcome:
    """The parts of one case's fit that are kept for the table and the notes.

    If the case could not be fitted, ``tests`` is empty and ``reason`` says why. Cases with the same
    ``design`` were analysed by the same method.
    """

    nobs: int
    reason: str = ""
    tests: tuple[Test, ...] = ()
    strata: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    small_cells: bool = False
    unequal_plots: tuple[bool, ...] = ()
    design: tuple[Any, ...] = ()


@dataclass(frozen=True, eq=False)
class ManyFactorial(TestedCases):
    """The tests of many responses in a design with several factors.

    ``table`` has one row for each case and term, with the terms of a case together. ``outcomes``
    has one element for each case.
    """

    outcomes: list[Outcome]

    @property
    def terms(self) -> list[tuple[str, ...]]:
        """Each term, as the names of its factors."""
        return _terms(self)

    @property
    def fitted(self) -> list[int]:
        """The cases that could be fitted."""
        return [case for case, outcome in enumerate(self.outcomes) if outcome.tests]

    def by_term(self, column: str) -> Array:
        """Return a column of the table as an array of terms x cases."""
        return self.table[column].to_numpy().reshape(len(self.outcomes), -1).T

    def cases_by_form(self) -> list[list[int]]:
        """Group the fitted cases that have the same design and the same `form` of response."""
        groups: dict[tuple[Any, ...], list[int]] = {}
        for case in self.fitted:
            groups.setdefault((self.outcomes[case].design, self.form(case)), []).append(case)
        return list(groups.values())

    def fit(self, case: int) -> FactorialFit:
        """Fit one case again, and return its full result."""
        return _fit(self, case, self.settings)


def fit_factorial_responses(
    formula: Any, data: Any, many_options: ManyOptions, settings: Settings, progress: Progress
) -> ManyFactorial:
    """Run `fit_many` for a formula with several factors, by fitting each case in turn."""
    if many_options.adjust == "maxt":
        raise SmoothRankError(
            "adjust='maxt' needs a permutation test, and there is none for a design with several "
            "factors. Use adjust='holm', or 'fdr_bh' for many responses."
        )
    settings.options.check_for_factors(
        "a design with several factors",
        lambda _: "Write one factor in the formula, and fix the others with by= or subset=.",
    )
    responses = read_responses(formula, data, many_options.by or (), settings.handling)
    handling = settings.handling.for_formula(responses.terms[0], responses.source)
    settings = replace(settings, handling=handling)
    keys, groups, notes = split(responses, many_options.by or ())
    cases, outcomes, failures = Cases(many_options.by or (), keys, groups), list[Outcome](), []
    with progress("testing", len(cases.index)) as tick:
        for case in range(len(cases.index)):
            try:
                outcomes.append(_outcome(_fit(cases, case, settings)))
            except DataError as error:
                i, part = divmod(case, len(keys))
                outcomes.append(Outcome(*why_untested(groups[part], i, settings, error)))
                failures.append(str(error))
            tick(1)
    if len(failures) == len(outcomes):
        raise DataError(f"No response could be tested. For {cases.label(0)}: {failures[0]}")
    return ManyFactorial(
        by=cases.by,
        keys=keys,
        groups=groups,
        settings=settings,
        adjust=many_options.adjust,
        alpha=many_options.alpha,
        outcomes=outcomes,
        table=_table(cases, outcomes, many_options),
        notes=(*responses.notes, *notes),
    )


def _terms(cases: Cases) -> list[tuple[str, ...]]:
    formula = cases.responses.terms[0]
    return [tuple(formula.treatment[i].column for i in term) for term in formula.terms]


def _fit(cases: Cases, case: int, settings: Settings) -> FactorialFit:
    i, part = divmod(int(case), len(cases.keys))
    study = factorial_study(*cases.groups[part].one(i), settings.handling)
    return fit_factorial(study, settings.options.hypothesis)


def _outcome(fit: FactorialFit) -> Outcome:
    """Extract from one case's fit what the table and the notes need."""
    study, tests = fit.study, term_tests(fit)
    return Outcome(
        nobs=study.spec.nobs,
        tests=tuple(tests),
        strata=tuple(x.name for test in tests if (x := fit.stratum(test.term))),
        notes=(*study.notes, *overlap_notes([x for x in tests if x.statistic == x.statistic])),
        small_cells=has_small_cells(fit),
        unequal_plots=tuple(
            has_unequal_whole_plots(fit) and crosses_strata(study, x.term) for x in tests
        ),
        design=(study.spec.family, study.within, study.handling.collapsed),
    )


def _table(cases: Cases, outcomes: list[Outcome], many_options: ManyOptions) -> pd.DataFrame:
    """Build the table of tests. The p-values of each term are adjusted over the cases."""
    names = [":".join(term) for term in _terms(cases)]
    numbers = np.full((4, len(outcomes), len(names)), np.nan)
    strata = np.full(numbers.shape[1:], "", dtype=object)
    reasons = np.array([[outcome.reason] * len(names) for outcome in outcomes], dtype=object)
    for case, outcome in enumerate(outcomes):
        for j, test in enumerate(outcome.tests):
            numbers[:, case, j] = test.statistic, test.df_num, test.df_denom, test.pvalue
            reasons[case, j] = _NO_VARIANCE if np.isnan(test.statistic) else ""
        strata[case, : len(outcome.strata)] = outcome.strata
    adjusted = np.full_like(numbers[3], np.nan)
    for pvalues, term_adjusted in zip(numbers[3].T, adjusted.T, strict=True):
        if (tested := ~np.isnan(pvalues)).any():
            term_adjusted[tested] = adjusted_pvalues(
                pvalues[tested], many_options.adjust, many_options.alpha
            )
    columns = {
        "nobs": np.repeat([outcome.nobs for outcome in outcomes], len(names)),
        **dict(zip(("statistic", "df_num", "df_denom", "pvalue"), numbers, strict=True)),
        "pvalue_adjusted": adjusted,
        "reject": adjusted <= many_options.alpha,
        "note": reasons,
        **({"stratum": strata} if strata.any() else {}),
    }
    # The levels of the index are given in the order of the rows, so that pandas does not warn
    # that the index is not sorted.
    outer = cases.index if cases.by else pd.MultiIndex([cases.index], [range(len(outcomes))])
    index = pd.MultiIndex(
        [*outer.levels, pd.Index(names)],
        [*(np.repeat(x, len(names)) for x in outer.codes), np.tile(range(len(names)), len(outer))],
        names=[*cases.index.names, "term"],
    )
    return pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index)


def factorial_notes(many: ManyFactorial) -> tuple[Note, ...]:
    """Return all the notes of a result with several factors, with the most serious first."""
    fitted = many.fitted
    cases_by_note: dict[Note, list[int]] = {}
    for case in fitted:
        for note in many.outcomes[case].notes:
            cases_by_note.setdefault(note, []).append(case)
    common = [note for note, cases in cases_by_note.items() if len(cases) == len(fitted)]
    specific = own_notes(
        many, {note: cases for note, cases in cases_by_note.items() if note not in common}
    )
    sizes = {(case % len(many.keys), many.outcomes[case].nobs) for case in fitted}
    uneven = len(sizes) > len({part for part, _ in sizes})
    dropped = any(note.code == "dropped-rows" and note not in common for note in cases_by_note)
    reasons = np.array([outcome.reason for outcome in many.outcomes], dtype=object)
    return gravest_first(
        [
            *many.notes,
            *common,
            *specific,
            *([OWN_ROWS] if uneven or dropped else []),
            *untested_notes(many, reasons),
            *_term_notes(many),
            *adjustment_notes(many.adjust, many.alpha, len(many.tested), by_term=True),
        ]
    )


def _term_notes(many: ManyFactorial) -> Iterator[Note]:
    """Yield the warnings about each term's tests. Each names the cases that it applies to."""
    small = np.array([outcome.small_cells for outcome in many.outcomes])
    fitted = np.array([bool(outcome.tests) for outcome in many.outcomes])
    columns = (many.by_term(column) for column in ("pvalue", "pvalue_adjusted", "reject"))
    for j, (pvalue, adjusted, reject) in enumerate(zip(*columns, strict=True)):
        name = ":".join(many.terms[j])
        if len(cases := np.flatnonzero(np.isnan(pvalue) & fitted)):
            yield Note(
                "untested-term",
                f"There is no test of {name} for {many.listed(cases)}, so the adjustment of that "
                f"term leaves it out. {_NO_VARIANCE}",
            )
        rejected = ((case, list(many.outcomes[case].tests)) for case in np.flatnonzero(reject))
        if additive := [case for case, tests in rejected if strong_parts(tests[j], tests)]:
            yield Note(
                "rank-interaction",
                f"For {many.listed(additive)}, do not report {name} as an interaction in the "
                "response's units. Ranks can show an interaction when the original values have "
                "none. To check this, compare the medians of the cells in many[name].describe().",
            )
        borderline = reject & could_change(pvalue, own_levels(pvalue, adjusted, many.alpha))
        if unequal := [
            case for case in np.flatnonzero(borderline) if many.outcomes[case].unequal_plots[j]
        ]:
            yield unequal_plots_note(f"{name} in {many.listed(unequal)}")
        if (doubted := small & borderline).any():
            yield Note(
                "small-sample",
                f"The cells have few observations, so the p-value of {name} may be too small for "
                f"{many.listed(np.flatnonzero(doubted))}. Report this as weak evidence that needs "
                "to be confirmed in a larger study.",
            )
