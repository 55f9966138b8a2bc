"""Fits a design with whole plots that are not in blocks.

An example is ``Error(tray)``, where some factor has only one level in each tray.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from .._arrays import Array
from .._design.factorial.study import FactorialStudy
from .._design.observations import Observations
from .._engine import strata, whole_plots
from .._engine.strata import Term
from .._errors import DataError
from .effects import FactorialFit, Stratum, no_residual, quadratic, term_projection


def fit_whole_plots(study: FactorialStudy, data: Observations, scores: Array) -> FactorialFit:
    """Estimate the cells' effects and their covariance from the observations' ``scores``.

    A *group* is the whole plots that have the same levels of the whole-plot factors. The cell means
    are computed within each group. The error of each stratum is pooled over the groups.
    """
    from scipy.linalg import block_diag

    assert data.block is not None and study.plots is not None
    between, within = study.between, study.within
    outer, inner = (tuple(study.shape[i] for i in side) for side in (between, within))
    cells = study.groups_by_visits()
    order = np.argsort(cells.ravel())
    group_of, place_of = np.divmod(order, cells.shape[1])
    groups = np.empty(study.spec.n_blocks, dtype=np.int64)
    groups[data.block] = group_of[data.treatment]
    observed = np.full((len(groups), *inner), np.nan)
    observed.reshape(len(groups), -1)[data.block, place_of[data.treatment]] = scores

    names, plots = zip(*study.sizes_of_plot().items(), strict=True)
    plots = tuple(tuple(map(within.index, x)) for x in plots)
    terms = strata.terms_by_stratum(plots, len(within))
    if (completed := whole_plots.filled(observed, groups, plots, terms)) is None:
        raise DataError(
            "The lost plots cannot be estimated, because the other whole plots have too few plots "
            "with the same treatments. Use missing='drop-blocks'."
        )
    values, lost_dfs = completed
    sizes = np.bincount(groups)
    # In an average over a factor, each level is weighted by its share of the whole plots, as in R's
    # aov.
    plots_in = sizes[group_of]
    shares = plots_in / plots_in.sum()
    centring = np.eye(len(shares)) - shares

    def joined(outside: Term, inside: Term) -> Term:
        """Join a term of whole-plot factors and a term of subplot factors into one term."""
        return tuple(sorted([*(between[i] for i in outside), *(within[i] for i in inside)]))

    error_strata, of_groups = [], strata.all_terms(len(between))
    # The stratum of the whole plots has one term, which contains none of the subplot factors.
    terms.insert(0, [()])
    by_stratum = zip([str(study.spec.block), *names], terms, [0, *lost_dfs], strict=True)
    for name, stratum_terms, lost_df in (x for x in by_stratum if x[1]):
        squares, df = 0.0, -int(lost_df)
        for term in stratum_terms:
            fitted = [x for x in of_groups if joined(x, term) in ((), *study.terms)]
            residual = whole_plots.residual(values, groups, outer, term, fitted)
            squares, df = squares + residual[0], df + residual[1]
        if df < 1 or squares < 1e-18 * values.size:
            raise no_residual(name, "whole plot")
        projection = sum(term_projection(inner, term) for term in stratum_terms)
        parts = [projection / n for n in sizes]
        if lost_df and len(plots) == 1:
            seen = ~np.isnan(observed)
            parts = [whole_plots.contrast_covariance(seen[groups == g]) for g in range(len(sizes))]
        covariance = block_diag(*parts)[np.ix_(order, order)] * (squares / df)
        tested = [term for x in stratum_terms for y in of_groups if (term := joined(y, x))]
        error_strata.append(Stratum(name, tested, df, centring @ covariance @ centring.T))

    means = whole_plots.group_means(values, groups).ravel()[order]
    covariance = np.sum([x.covariance for x in error_strata], axis=0)
    return FactorialFit(
        study=study,
        hypothesis=None,
        counts=np.bincount(data.treatment, minlength=math.prod(study.shape)),
        effects=centring @ means + 0.5,
        covariance=covariance,
        plain=covariance,
        groups=np.zeros(len(means), int),
        group_sizes=np.array([x.df + 1.0 for x in error_strata]),
        df=error_strata[-1].df,
        variance_of=partial(quadratic, covariance),
        strata=tuple(error_strata),
        cell_shares=shares.reshape(study.shape),
    )
