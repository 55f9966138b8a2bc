"""Tests every response, at each level of ``by``, and adjusts the p-values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._design.spec import ONE_WAY
from .._engine.null.montecarlo.chooser import Resampling
from .._engine.null.tails import Progress
from .._errors import DataError
from .._fit import result_tables
from .._fit.analysis import Analysis
from .._fit.seeds import fixed_seed
from .._followup.pairs.multiplicity import adjusted_pvalues
from .cases import TestedCases
from .headlines import Headlines, fit_one, headlines
from .options import ManyOptions, split
from .responses import Responses, read_responses
from .shared import Settings, Shared, shared_design
from .step_down import check_step_down, step_down


@dataclass(frozen=True, eq=False)
class Part:
    """The analysis at one level of ``by``.

    Attributes
    ----------
    key
        The level, with one label for each column of ``by``.
    responses
        The responses in the rows at this level.
    shared
        The design that these responses share. It is None if there are no treatments, or if the
        design at this level cannot be analysed.
    headlines
        The main test of each response.
    """

    key: tuple[Any, ...]
    responses: Responses
    shared: Shared | None
    headlines: Headlines


@dataclass(frozen=True, eq=False)
class ManyFit(TestedCases):
    """The tests of many responses in a design with one factor.

    ``table`` has one row for each case, and ``parts`` has one element for each level of ``by``.
    ``size_name`` says which effect size is in the table.
    """

    parts: list[Part]
    size_name: str

    @property
    def shown_tests(self) -> Array:
        """For each row, the `NamedTest` that is shown to the reader, or None if it has no test."""
        return np.column_stack([part.headlines.shown_test for part in self.parts]).ravel()

    def rows_by_form(self) -> list[list[int]]:
        """Group the tested rows that have the same test and the same `form` of response."""
        tests, groups = self.shown_tests, dict[tuple[Any, ...], list[int]]()
        for row in self.tested.tolist():
            groups.setdefault((tests[row].name, self.form(row)), []).append(row)
        return list(groups.values())

    def strongest(self, most: int) -> Array:
        """Return the ``most`` rows with the smallest p-values, starting with the smallest.

        If the table has no more rows than that, return all of them in their original order.
        """
        if len(self.table) <= most:
            return np.arange(len(self.table))
        table = self.table
        return np.lexsort((-table["statistic"].abs(), table["pvalue"]))[:most]

    def analysis(self, row: int) -> Analysis:
        """Fit the response of one ``row`` alone. Its main test has the p-value in the table."""
        i, part = divmod(int(row), len(self.parts))
        analysis = fit_one(self.parts[part].responses, i, self.settings)
        if self.adjust == "maxt":
            # The adjustment used n_resamples, so this fit must not say that it had no effect.
            given = dict(analysis.options.given)
            given.pop("n_resamples", None)
            analysis = replace(analysis, options=replace(analysis.options, given=given))
        tails = self.parts[part].headlines.shared_tails[:, i]
        if analysis.options.method != "montecarlo" or np.isnan(tails[0]):
            return analysis
        return analysis.with_headline_tails(tails)

    def asymptotic_analysis(self, row: int) -> Analysis:
        """Fit one ``row`` without permutations, for uses that do not need its p-value."""
        return replace(self, settings=self.settings.asymptotic()).analysis(row)

    def components(self, progress: Progress) -> pd.DataFrame:
        """Fit every tested row alone, and join their tables of components."""
        frames, index = [], self.table.index
        with progress("fitting", len(self.tested)) as tick:
            for row in self.tested:
                frames.append(result_tables.components(self.analysis(row)))
                tick(1)
        if not frames:
            raise DataError("No response could be tested: see the column note of the table.")
        return pd.concat(frames, keys=index[self.tested], names=[*index.names, "component"])


def fit_responses(
    formula: Any, data: Any, many_options: ManyOptions, settings: Settings, progress: Progress
) -> ManyFit:
    """Run `fit_many` for a formula that does not have several factors."""
    by, adjust, alpha = many_options.by or (), many_options.adjust, many_options.alpha
    permuted = adjust == "maxt"
    responses = read_responses(formula, data, by, settings.handling)
    options = replace(settings.options, rng=fixed_seed(settings.options.rng))
    settings = Settings(
        settings.handling.for_formula(responses.terms[0], responses.source), options
    )
    keys, groups, notes = split(responses, by)
    designs, parts, n_responses = _designs(groups, settings), [], len(responses.names)
    size_name = _size_name(designs, settings)
    with progress("testing", n_responses * len(groups)) as tick:
        for key, group, shared in zip(keys, groups, designs, strict=True):
            if isinstance(shared, DataError):
                parts.append(Part(key, group, None, Headlines.blank(n_responses, str(shared))))
                continue
            if permuted:
                check_step_down(group, shared)
            parts.append(
                Part(key, group, shared, headlines(group, shared, settings, size_name, tick))
            )

    def joined(name: str) -> Array:
        return np.column_stack([getattr(part.headlines, name) for part in parts]).ravel()

    pvalue = joined("pvalue")
    tested, adjusted = pvalue == pvalue, np.full(len(pvalue), np.nan)
    if refusals := [
        error for part in parts for error in part.headlines.refusals if not tested.any()
    ]:
        raise refusals[0]
    if permuted:
        adjusted = _permuted(parts, settings, progress)
    elif tested.any():
        adjusted[tested] = adjusted_pvalues(pvalue[tested], adjust, alpha)
    df = joined("df")
    table = pd.DataFrame(
        {
            "nobs": joined("nobs"),
            "test": _texts(joined("test")),
            "statistic": joined("statistic"),
            "df": df.astype(np.int64) if tested.all() else df,
            "pvalue": pvalue,
            "pvalue_adjusted": adjusted,
            "reject": adjusted <= alpha,
            "note": _texts(joined("note")),
            "effect_size": joined("effect_size"),
            "log10_pvalue": joined("log10_pvalue"),
        }
    )
    fit = ManyFit(
        by=by,
        keys=keys,
        groups=groups,
        parts=parts,
        settings=settings,
        adjust=adjust,
        alpha=alpha,
        table=table,
        notes=(*responses.notes, *notes),
        size_name=size_name,
    )
    table.index = fit.index
    return fit


def _texts(values: Array) -> pd.Series:
    return pd.Series(values, dtype=object)


def _designs(groups: Sequence[Responses], settings: Settings) -> list[Shared | DataError | None]:
    """Return the shared design at each level of ``by``, or the DataError that prevents it.

    The first error is raised instead if every level has one, or if ``missing="raise"``.
    """
    designs: list[Shared | DataError | None] = []
    for group in groups:
        try:
            designs.append(shared_design(group, settings))
        except DataError as error:
            designs.append(error)
    failures = [x for x in designs if isinstance(x, DataError)]
    if failures and (len(failures) == len(groups) or settings.handling.missing == "raise"):
        raise failures[0]
    return designs


def _size_name(designs: Sequence[Shared | DataError | None], settings: Settings) -> str:
    """Choose which effect size the table shows. The same one is used for all its rows."""
    specs = [x.study.spec for x in designs if isinstance(x, Shared)]
    if any(spec.family != ONE_WAY for spec in specs):
        signed = (
            isinstance(settings.options.scores, str) and settings.options.scores == "signed-ranks"
        )
        return "rank_biserial" if signed else "kendall_w"
    several = len({level for spec in specs for level in spec.levels}) > 2
    return "epsilon_squared" if several else "rank_biserial"


def _permuted(parts: Sequence[Part], settings: Settings, progress: Progress) -> Array:
    """Return the adjusted p-value of each case for ``adjust="maxt"``.

    The step-down method is applied within each level of ``by``. Bonferroni's correction is then
    applied over the levels that have a test.
    """
    rng = np.random.default_rng(settings.options.rng)
    adjusted = np.full((len(parts[0].headlines.pvalue), len(parts)), np.nan)
    for column, part in zip(adjusted.T, parts, strict=True):
        which = np.flatnonzero(~np.isnan(part.headlines.pvalue))
        if part.shared is not None and len(which):
            options = part.shared.options
            assert options is not None
            job = Resampling(options.n_resamples, rng, progress, options.workers)
            column[which] = step_down(part.responses, which, part.shared, settings, job)
    return np.minimum(adjusted * (adjusted == adjusted).any(axis=0).sum(), 1).ravel()
