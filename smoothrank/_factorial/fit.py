"""Finds the cells' relative effects and their covariance, in each family."""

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
    if hypothesis is not None and study.spec.family != FACTORIAL:
        raise SmoothRankError(
            f"hypothesis chooses between two tests for independent observations, and a "
            f"{study.spec.family} design has one. Leave it out."
        )
    if isinstance(study.data, Layout):
        found = _independent(
            study,
            study.data,
            check_choice("hypothesis", hypothesis or "effects", get_args(Hypothesis)),
        )
    elif study.has_whole_plots:
        found = fit_whole_plots(study, study.data, _scores(study.data))
    elif study.plots is not None:
        found = _in_strata(study, study.data)
    elif study.columns is None:
        found = _repeated(study, study.data)
    else:
        found = _row_column(study, study.data, study.columns)
    if not found.plain.any():
        raise DataError(
            "The response does not vary inside any cell, so there is no error to hold the "
            "differences against. Report the cells' values as they are."
        )
    return found


def _independent(study: FactorialStudy, layout: Layout, hypothesis: str) -> FactorialFit:
    found, n = relative_effects.independent(layout), layout.counts
    plain, general = np.diag(found.variances), hypothesis == "effects"
    df = found.df if general else relative_effects.satterthwaite(found.variances, n)
    tested = found.covariance if general else plain
    return FactorialFit(
        study,
        hypothesis,
        n,
        found.effects,
        tested,
        plain,
        np.arange(len(n)),
        n,
        df,
        partial(quadratic, found.covariance),
    )


def _scores(data: Observations) -> Array:
    """(rank - 1/2) / N, over all observations."""
    return relative_effects.mid_distribution(data.category, data.weights, len(data.scale.labels))[
        data.category
    ]


def _repeated(study: FactorialStudy, data: Observations) -> FactorialFit:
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
    for group, own in enumerate(cells):
        rows = table[member == group]
        seen = ~np.isnan(rows)
        covariance[np.ix_(own, own)] = relative_effects.repeated(
            np.nan_to_num(rows, copy=False), seen
        )
    totals = np.maximum(np.bincount(groups, covariance.sum(axis=1)), 0.0)
    df = relative_effects.satterthwaite(totals, sizes)
    spread = partial(_repeated_variance, data, counts, sizes[member])
    return FactorialFit(
        study, None, counts, effects, covariance, covariance, groups, sizes, df, spread
    )


def _repeated_variance(
    data: Observations, counts: Array, group_size: Array, weights: Array
) -> Array:
    """An observation moves an effect as one of its cell, and as one that the cell is ranked in."""
    assert data.block is not None
    scores, cell, variances = _scores(data), data.treatment, []
    for row in weights:
        share = (row / counts)[cell]
        own = relative_effects.mid_distribution(data.category, share, len(data.scale.labels))
        influence = share * scores - own[data.category] / len(cell)
        influence -= (weighted_counts(cell, influence, len(counts)) / counts)[cell]
        variances.append(np.bincount(data.block, influence) ** 2 @ (group_size / (group_size - 1)))
    return np.where(np.array(variances) > 1e-26, variances, 0.0)


def _row_column(study: FactorialStudy, data: Observations, columns: Array) -> FactorialFit:
    assert data.block is not None
    weights = np.ones(len(columns)) if data.weights is None else data.weights.astype(np.float64)
    found = additive(_scores(data), weights, data.treatment, data.block, columns)
    t, name = study.shape[0], study.factors[0].name
    if found.rank < t - 1:
        raise DataError(
            f"Some levels of {name} cannot be told apart from the rows and columns: each row and "
            "each column must mix the treatments. Check the layout, or block on one of the two."
        )
    if found.df_residual < 1 or not found.residual:
        raise DataError(
            f"Rows, columns and {name} account for every rank, so no error is left to test "
            "against. Block on one of the two, or add replicates."
        )
    error, counts = found.residual / found.df_residual, np.bincount(data.treatment, weights)
    effects = 0.5 + found.effects - np.average(found.effects, weights=counts)
    covariance, one_group = found.covariance * error, np.array([found.df_residual + 1.0])
    return FactorialFit(
        study,
        None,
        counts,
        effects,
        covariance,
        covariance,
        np.zeros(t, int),
        one_group,
        found.df_residual,
        partial(quadratic, covariance),
        (found.explained / found.rank / error, found.rank),
    )


def _in_strata(study: FactorialStudy, data: Observations) -> FactorialFit:
    """Each stratum's residual is how its terms vary between blocks, and any that are not fitted."""
    shape, r = study.shape, study.spec.n_blocks
    names, plots = zip(*study.sizes_of_plot().items(), strict=True)
    terms, values = strata.terms_by_stratum(plots, len(shape)), np.full((r, *shape), np.nan)
    values.reshape(r, -1)[data.block, data.treatment] = _scores(data)
    if (whole := strata.filled(values, plots, terms, study.terms)) is None:
        raise DataError(
            "The lost plots cannot be estimated, as too few of their kind are left in the other "
            "blocks. Use missing='drop-blocks', or put the block after a bar in place of "
            "Error(...)."
        )
    (values, costs), found = whole, []
    means = values.mean(axis=0)
    for name, own, cost in zip(names, terms, costs, strict=True):
        sizes = (
            math.prod(shape[i] - 1 for i in term) * (r - (term in study.terms)) for term in own
        )
        df, left = sum(sizes) - cost, strata.residuals(values, own, study.terms)
        if own and (df < 1 or (squares := float(np.sum(left**2))) < 1e-18 * values.size):
            raise no_residual(name, "block")
        if own:
            covariance = sum(term_projection(shape, term) for term in own) * (squares / df / r)
            found.append(Stratum(name, own, df, np.asarray(covariance)))
    covariance, d = np.sum([x.covariance for x in found], axis=0), math.prod(shape)
    return FactorialFit(
        study,
        None,
        np.bincount(data.treatment, minlength=d),
        means.ravel() - means.mean() + 0.5,
        covariance,
        covariance,
        np.zeros(d, int),
        np.array([x.df + 1.0 for x in found]),
        found[-1].df,
        partial(quadratic, covariance),
        strata=tuple(found),
    )
