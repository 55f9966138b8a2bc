"""Estimates the cells' relative effects and their covariance, for each family of design."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, get_args

import numpy as np

from .._arrays import Array, weighted_counts
from .._design.factorial.study import FactorialStudy
from .._design.observations import Observations
from .._design.spec import FACTORIAL
from .._engine import relative_effects, strata
from .._engine.additive import additive
from .._engine.layout import Layout
from .._errors import DataError, SmoothRankError
from .._fit.options import Hypothesis
from .._messages import check_choice
from .effects import FactorialFit, Stratum, no_residual, quadratic, term_projection
from .whole_plots import fit_whole_plots


def fit_factorial(study: FactorialStudy, hypothesis: Any = None) -> FactorialFit:
    """Fit a study with several factors by the method for its design."""
    if hypothesis is not None and study.spec.family != FACTORIAL:
        raise SmoothRankError(
            "hypothesis chooses between two tests for independent observations, but a "
            f"{study.spec.family} design has only one test. Leave it out."
        )
    if isinstance(study.data, Layout):
        fit = _independent(
            study,
            study.data,
            check_choice("hypothesis", hypothesis or "effects", get_args(Hypothesis)),
        )
    elif study.has_whole_plots:
        fit = fit_whole_plots(study, study.data, _scores(study.data))
    elif study.plots is not None:
        fit = _in_strata(study, study.data)
    elif study.columns is None:
        fit = _repeated(study, study.data)
    else:
        fit = _row_column(study, study.data, study.columns)
    if not fit.plain.any():
        raise DataError(
            "The response does not vary inside any cell, so there is no error variance with which "
            "to test the differences. Report the values of the cells without a test."
        )
    return fit


def _independent(study: FactorialStudy, layout: Layout, hypothesis: str) -> FactorialFit:
    """Fit a design in which all observations are independent."""
    cells, n = relative_effects.independent(layout), layout.counts
    plain, general = np.diag(cells.variances), hypothesis == "effects"
    df = cells.df if general else relative_effects.satterthwaite(cells.variances, n)
    tested = cells.covariance if general else plain
    return FactorialFit(
        study=study,
        hypothesis=hypothesis,
        counts=n,
        effects=cells.effects,
        covariance=tested,
        plain=plain,
        groups=np.arange(len(n)),
        group_sizes=n,
        df=df,
        variance_of=partial(quadratic, cells.covariance),
    )


def _scores(data: Observations) -> Array:
    """Each observation's (rank - 1/2) / N, where all N observations are ranked together."""
    return relative_effects.mid_distribution(data.category, data.weights, len(data.scale.labels))[
        data.category
    ]


def _repeated(study: FactorialStudy, data: Observations) -> FactorialFit:
    """Fit repeated measures, with a separate covariance matrix for each group of subjects."""
    assert data.block is not None
    d, subjects = int(np.prod(study.shape)), study.spec.n_blocks
    cells = study.groups_by_visits()
    groups, visits = np.divmod(np.argsort(cells.ravel()), cells.shape[1])
    deviations, counts = _scores(data), weighted_counts(data.treatment, None, d)
    effects = weighted_counts(data.treatment, deviations, d) / counts
    deviations -= effects[data.treatment]
    deviations[np.abs(deviations) < 1e-13] = 0.0
    table = np.full((subjects, cells.shape[1]), np.nan)
    table[data.block, visits.astype(np.int16)[data.treatment]] = deviations
    del deviations
    member = np.empty(subjects, dtype=np.int16)
    member[data.block] = groups.astype(np.int16)[data.treatment]
    covariance, sizes = np.zeros((d, d)), np.bincount(member).astype(np.float64)
    for group, group_cells in enumerate(cells):
        rows = table[member == group]
        seen = ~np.isnan(rows)
        covariance[np.ix_(group_cells, group_cells)] = relative_effects.repeated(
            np.nan_to_num(rows, copy=False), seen
        )
    totals = np.maximum(np.bincount(groups, covariance.sum(axis=1)), 0.0)
    df = relative_effects.satterthwaite(totals, sizes)
    variance_of = partial(_repeated_variance, data, counts, sizes[member])
    return FactorialFit(
        study=study,
        hypothesis=None,
        counts=counts,
        effects=effects,
        covariance=covariance,
        plain=covariance,
        groups=groups,
        group_sizes=sizes,
        df=df,
        variance_of=variance_of,
    )


def _repeated_variance(
    data: Observations, counts: Array, group_size: Array, weights: Array
) -> Array:
    """The variance of each weighted mean of the effects. Each row of ``weights`` is one mean.

    An observation influences an effect in two ways, and both are included. It is a member of its
    own cell, and it is one of the observations among which every cell is ranked.
    """
    assert data.block is not None
    scores, cell, variances = _scores(data), data.treatment, []
    for row in weights:
        share = (row / counts)[cell]
        distribution = relative_effects.mid_distribution(
            data.category, share, len(data.scale.labels)
        )
        influence = share * scores - distribution[data.category] / len(cell)
        influence -= (weighted_counts(cell, influence, len(counts)) / counts)[cell]
        variances.append(np.bincount(data.block, influence) ** 2 @ (group_size / (group_size - 1)))
    return np.where(np.array(variances) > 1e-26, variances, 0.0)


def _row_column(study: FactorialStudy, data: Observations, columns: Array) -> FactorialFit:
    """Fit one factor with two crossed blocking factors, by an additive model of the ranks."""
    assert data.block is not None
    weights = np.ones(len(columns)) if data.weights is None else data.weights.astype(np.float64)
    model = additive(_scores(data), weights, data.treatment, data.block, columns)
    t, name = study.shape[0], study.factors[0].name
    if model.rank < t - 1:
        raise DataError(
            f"The effects of some levels of {name} cannot be separated from those of the rows and "
            "columns. Each row and each column must contain a mix of treatments. Check the "
            "layout, or use only the rows or only the columns as blocks."
        )
    if model.df_residual < 1 or not model.residual:
        raise DataError(
            f"The rows, the columns and {name} explain the ranks completely, so no error variance "
            "is left for the test. Use only the rows or only the columns as blocks, or add "
            "replicates."
        )
    error, counts = model.residual / model.df_residual, np.bincount(data.treatment, weights)
    effects = 0.5 + model.effects - np.average(model.effects, weights=counts)
    covariance, one_group = model.covariance * error, np.array([model.df_residual + 1.0])
    return FactorialFit(
        study=study,
        hypothesis=None,
        counts=counts,
        effects=effects,
        covariance=covariance,
        plain=covariance,
        groups=np.zeros(t, int),
        group_sizes=one_group,
        df=model.df_residual,
        variance_of=partial(quadratic, covariance),
        exact_f=(model.explained / model.rank / error, model.rank),
    )


def _in_strata(study: FactorialStudy, data: Observations) -> FactorialFit:
    """Fit a design in blocks with ``Error(...)``, which has one error for each size of plot.

    The residual of a stratum has two parts: how its terms vary between the blocks, and those of its
    terms that are not in the formula.
    """
    shape, n_blocks = study.shape, study.spec.n_blocks
    names, plots = zip(*study.sizes_of_plot().items(), strict=True)
    terms, values = strata.terms_by_stratum(plots, len(shape)), np.full((n_blocks, *shape), np.nan)
    values.reshape(n_blocks, -1)[data.block, data.treatment] = _scores(data)
    if (completed := strata.filled(values, plots, terms, study.terms)) is None:
        raise DataError(
            "The lost plots cannot be estimated, because the other blocks have too few plots with "
            "the same treatments. Use missing='drop-blocks', or write the block after a bar (|) "
            "in the formula, in place of Error(...)."
        )
    (values, lost_dfs), error_strata = completed, []
    means = values.mean(axis=0)
    for name, stratum_terms, lost_df in zip(names, terms, lost_dfs, strict=True):
        sizes = (
            math.prod(shape[i] - 1 for i in term) * (n_blocks - (term in study.terms))
            for term in stratum_terms
        )
        df, residuals = sum(sizes) - lost_df, strata.residuals(values, stratum_terms, study.terms)
        if stratum_terms and (
            df < 1 or (squares := float(np.sum(residuals**2))) < 1e-18 * values.size
        ):
            raise no_residual(name, "block")
        if stratum_terms:
            covariance = sum(term_projection(shape, term) for term in stratum_terms) * (
                squares / df / n_blocks
            )
            error_strata.append(Stratum(name, stratum_terms, df, np.asarray(covariance)))
    covariance, d = np.sum([x.covariance for x in error_strata], axis=0), math.prod(shape)
    return FactorialFit(
        study=study,
        hypothesis=None,
        counts=np.bincount(data.treatment, minlength=d),
        effects=means.ravel() - means.mean() + 0.5,
        covariance=covariance,
        plain=covariance,
        groups=np.zeros(d, int),
        group_sizes=np.array([x.df + 1.0 for x in error_strata]),
        df=error_strata[-1].df,
        variance_of=partial(quadratic, covariance),
        strata=tuple(error_strata),
    )
