"""The fit of ``Error(tray)`` where a factor is constant in each tray."""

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
    """The whole plots of each group give its means. Each stratum's error is pooled over them."""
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
    if (whole := whole_plots.filled(observed, groups, plots, terms)) is None:
        raise DataError(
            "The lost plots cannot be estimated, as too few of their kind are left in the other "
            "whole plots. Use missing='drop-blocks'."
        )
    values, costs = whole
    sizes = np.bincount(groups)
    # A level is averaged with the share of the whole plots that it has, as in R's aov.
    plots_in = sizes[group_of]
    shares = plots_in / plots_in.sum()
    centring = np.eye(len(shares)) - shares

    def joined(outside: Term, inside: Term) -> Term:
        return tuple(sorted([*(between[i] for i in outside), *(within[i] for i in inside)]))

    found, of_groups = [], strata.all_terms(len(between))
    # The whole plots' own stratum has the term of no factor inside them.
    terms.insert(0, [()])
    every = zip([str(study.spec.block), *names], terms, [0, *costs], strict=True)
    for name, own, cost in (x for x in every if x[1]):
        squares, df = 0.0, -int(cost)
        for term in own:
            fitted = [x for x in of_groups if joined(x, term) in ((), *study.terms)]
            more = whole_plots.residual(values, groups, outer, term, fitted)
            squares, df = squares + more[0], df + more[1]
        if df < 1 or squares < 1e-18 * values.size:
            raise no_residual(name, "whole plot")
        projection = sum(term_projection(inner, term) for term in own)
        parts = [projection / n for n in sizes]
        if cost and len(plots) == 1:
            seen = ~np.isnan(observed)
            parts = [whole_plots.contrast_covariance(seen[groups == g]) for g in range(len(sizes))]
        covariance = block_diag(*parts)[np.ix_(order, order)] * (squares / df)
        tested = [term for x in own for y in of_groups if (term := joined(y, x))]
        found.append(Stratum(name, tested, df, centring @ covariance @ centring.T))

    means = whole_plots.group_means(values, groups).ravel()[order]
    covariance = np.sum([x.covariance for x in found], axis=0)
    return FactorialFit(
        study=study,
        hypothesis=None,
        counts=np.bincount(data.treatment, minlength=math.prod(study.shape)),
        effects=centring @ means + 0.5,
        covariance=covariance,
        plain=covariance,
        groups=np.zeros(len(means), int),
        group_sizes=np.array([x.df + 1.0 for x in found]),
        df=found[-1].df,
        variance_of=partial(quadratic, covariance),
        strata=tuple(found),
        cell_shares=shares.reshape(study.shape),
    )
