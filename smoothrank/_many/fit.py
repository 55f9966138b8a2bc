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
    """One level of ``by``."""

    key: tuple[Any, ...]
    responses: Responses
    shared: Shared | None
    found: Headlines


@dataclass(frozen=True, eq=False)
class ManyFit(TestedCases):
    """The tests of one factor. The rows of ``table`` are the cases."""

    parts: list[Part]
    size_name: str

    @property
    def shown_tests(self) -> Array:
        """Each row's `NamedTest` as a reader knows it; None if the row has no test."""
        return np.column_stack([part.found.shown_test for part in self.parts]).ravel()

    def rows_by_form(self) -> list[list[int]]:
        """The tested rows, in groups that have the same test and the same form of response."""
        tests, groups = self.shown_tests, dict[tuple[Any, ...], list[int]]()
        for row in self.tested.tolist():
            groups.setdefault((tests[row].name, self.form(row)), []).append(row)
        return list(groups.values())

    def strongest(self, most: int) -> Array:
        """All the rows in their order if they are few, else those with the least p-values."""
        if len(self.table) <= most:
            return np.arange(len(self.table))
        table = self.table
        return np.lexsort((-table["statistic"].abs(), table["pvalue"]))[:most]

    def analysis(self, row: int) -> Analysis:
        """A response's own fit. Its headline has the p-value of the table."""
        i, part = divmod(int(row), len(self.parts))
        analysis = fit_one(self.parts[part].responses, i, self.settings)
        tails = self.parts[part].found.shared_tails[:, i]
        if analysis.options.method != "montecarlo" or np.isnan(tails[0]):
            return analysis
        return analysis.with_headline_tails(tails)

    def asymptotic_analysis(self, row: int) -> Analysis:
        """A response's fit with no permutations, for what does not depend on its p-value."""
        return replace(self, settings=self.settings.asymptotic()).analysis(row)

    def components(self, progress: Progress) -> pd.DataFrame:
        frames, index = [], self.table.index
        with progress("fitting", len(self.tested)) as tick:
            for row in self.tested:
                frames.append(result_tables.components(self.analysis(row)))
                tick(1)
        if not frames:
            raise DataError("No response could be tested: see the column note of the table.")
        return pd.concat(frames, keys=index[self.tested], names=[*index.names, "component"])


def fit_responses(
    formula: Any, data: Any, asked: ManyOptions, settings: Settings, progress: Progress
) -> ManyFit:
    columns, adjust, alpha = asked.by or (), asked.adjust, asked.alpha
    permuted = adjust == "maxt"
    responses = read_responses(formula, data, columns, settings.handling)
    options = replace(settings.options, rng=fixed_seed(settings.options.rng))
    settings = Settings(
        settings.handling.for_formula(responses.terms[0], responses.source), options
    )
    keys, groups, notes = split(responses, columns)
    designs, parts, n = _designs(groups, settings), [], len(responses.names)
    size = _size_name(designs, settings)
    with progress("testing", n * len(groups)) as tick:
        for key, group, shared in zip(keys, groups, designs, strict=True):
            if isinstance(shared, DataError):
                parts.append(Part(key, group, None, Headlines.blank(n, str(shared))))
                continue
            if permuted:
                check_step_down(group, shared)
            parts.append(Part(key, group, shared, headlines(group, shared, settings, size, tick)))

    def joined(name: str) -> Array:
        return np.column_stack([getattr(part.found, name) for part in parts]).ravel()

    pvalue = joined("pvalue")
    tested, adjusted = pvalue == pvalue, np.full(len(pvalue), np.nan)
    if refusals := [error for part in parts for error in part.found.refusals if not tested.any()]:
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
        by=columns,
        keys=keys,
        groups=groups,
        parts=parts,
        settings=settings,
        adjust=adjust,
        alpha=alpha,
        table=table,
        notes=(*responses.notes, *notes),
        size_name=size,
    )
    table.index = fit.index
    return fit


def _texts(values: Array) -> pd.Series:
    return pd.Series(values, dtype=object)


def _designs(groups: Sequence[Responses], settings: Settings) -> list[Shared | DataError | None]:
    """Each level of ``by``'s design, or why it has none. If none has one, that raises."""
    found: list[Shared | DataError | None] = []
    for group in groups:
        try:
            found.append(shared_design(group, settings))
        except DataError as error:
            found.append(error)
    failures = [x for x in found if isinstance(x, DataError)]
    if failures and (len(failures) == len(groups) or settings.handling.missing == "raise"):
        raise failures[0]
    return found


def _size_name(designs: Sequence[Shared | DataError | None], settings: Settings) -> str:
    """The one effect size that the table's column holds."""
    specs = [x.study.spec for x in designs if isinstance(x, Shared)]
    if any(spec.family != ONE_WAY for spec in specs):
        signed = (
            isinstance(settings.options.scores, str) and settings.options.scores == "signed-ranks"
        )
        return "rank_biserial" if signed else "kendall_w"
    several = len({level for spec in specs for level in spec.levels}) > 2
    return "epsilon_squared" if several else "rank_biserial"


def _permuted(parts: Sequence[Part], settings: Settings, progress: Progress) -> Array:
    """Step-down inside each level of ``by``, and Bonferroni's rule over the levels."""
    rng = np.random.default_rng(settings.options.rng)
    adjusted = np.full((len(parts[0].found.pvalue), len(parts)), np.nan)
    for column, part in zip(adjusted.T, parts, strict=True):
        which = np.flatnonzero(~np.isnan(part.found.pvalue))
        if part.shared is not None and len(which):
            options = part.shared.options
            assert options is not None
            job = Resampling(options.n_resamples, rng, progress, options.workers)
            column[which] = step_down(part.responses, which, part.shared, settings, job)
    return np.minimum(adjusted * (adjusted == adjusted).any(axis=0).sum(), 1).ravel()
