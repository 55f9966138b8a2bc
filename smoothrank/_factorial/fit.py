"""The cells' relative effects and their covariance, in each family."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, get_args

import numpy as np

from .._arrays import Array, weighted_counts
from .._design.factorial.study import FactorialStudy
from .._design.observations import Observations
from .._design.spec import FACTORIAL, Origin
from .._engine import relative_effects, strata
from .._engine.additive import additive
from .._engine.layout import Layout
from .._errors import DataError, SmoothRankError
from .._fit.options import Hypothesis
from .._messages import check_choice


@dataclass(frozen=True, eq=False)
class Stratum:
    """One size of plot: the terms that are tested there, and its part of the covariance."""

    name: str
    terms: list[tuple[int, ...]]
    df: int
    covariance: Array


@dataclass(frozen=True, eq=False)
class FactorialFit:
    """All that the tests and tables are made from. Every array runs over the cells.

    Attributes
    ----------
    covariance
        What the tests use.
    plain
        The covariance of contrasts if nothing differs. Cells of different ``groups`` are
        independent in it, and ``group_sizes`` counts each group's subjects.
    df
        The denominator's degrees of freedom; for repeated measures, between subjects.
    variance_of
        The variance of some weighted means of the effects, one a row, whatever differs.
    exact_f
        In a row-column design, the treatment's F and its numerator's degrees of freedom.
    strata
        For ``Error(...)``. They then stand for the groups, with their df plus one as sizes.
    """

    study: FactorialStudy
    hypothesis: str | None
    counts: Array
    effects: Array
    covariance: Array
    plain: Array
    groups: Array
    group_sizes: Array
    df: float
    variance_of: Callable[[Array], Array]
    exact_f: tuple[float, int] | None = None
    strata: tuple[Stratum, ...] = ()

    @property
    def pools(self) -> bool:
        """Whether the cells share their error, as in a classical analysis of variance."""
        return self.exact_f is not None or bool(self.strata)

    def stratum(self, term: tuple[int, ...]) -> Stratum | None:
        return next((x for x in self.strata if term in x.terms), None)

    def errors(self) -> list[tuple[Array, Any]]:
        """The independent parts of ``plain``, and the cells of each: by stratum, or by group."""
        by_group = [(self.plain, self.groups == g) for g in range(len(self.group_sizes))]
        return [(x.covariance, slice(None)) for x in self.strata] or by_group

    @property
    def origin(self) -> Origin:
        spec = self.study.spec
        facts = spec.response, spec.levels, self.counts, self.effects.round(9)
        return Origin.of(self.study.formula, spec.family, *facts)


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
    elif study.plots is not None:
        found = _in_strata(study, study.data, study.plots)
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


def _quadratic(covariance: Array, weights: Array) -> Array:
    return np.maximum(((weights @ covariance) * weights).sum(axis=1), 0.0)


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
        partial(_quadratic, found.covariance),
    )


def _scores(data: Observations) -> Array:
    """(rank - 1/2) / N, over all observations."""
    return relative_effects.mid_distribution(data.category, data.weights, len(data.scale.labels))[
        data.category
    ]


def _repeated(study: FactorialStudy, data: Observations) -> FactorialFit:
    assert data.block is not None
    d, subjects = int(np.prod(study.shape)), study.spec.n_blocks
    between = [i for i in range(len(study.shape)) if i not in study.within]
    # Groups x visits: which cell each is.
    cells = np.arange(d).reshape(study.shape).transpose([*between, *study.within])
    cells = cells.reshape(-1, int(np.prod([study.shape[i] for i in study.within])))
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
        partial(_quadratic, covariance),
        (found.explained / found.rank / error, found.rank),
    )


def _in_strata(
    study: FactorialStudy, data: Observations, given: tuple[tuple[int, ...], ...]
) -> FactorialFit:
    """Each stratum's residual is how its terms vary between blocks, and any that are not fitted."""
    shape, r, every = study.shape, study.spec.n_blocks, tuple(range(len(study.shape)))
    plots, names = list(given), [f"{study.spec.block}:{study.name(x)}" for x in given]
    if not any(set(x) == set(every) for x in plots):
        plots, names = [*plots, every], [*names, "Within"]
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
            raise DataError(
                f"The stratum {name} has no residual: every block shows the same effects there, or "
                "too few plots are left. Add blocks, or leave that size of plot out of Error(...)."
            )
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
        partial(_quadratic, covariance),
        strata=tuple(found),
    )


def term_projection(
    shape: tuple[int, ...], term: tuple[int, ...], given: Mapping[int, Array] | None = None
) -> Array:
    """Takes the cells to a term's effects. ``given`` has other projections for some factors."""
    parts = [
        (given or {}).get(i, np.eye(m) - 1 / m if i in term else np.full((m, m), 1 / m))
        for i, m in enumerate(shape)
    ]
    return reduce(np.kron, parts)
