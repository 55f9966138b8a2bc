"""The headline test under each way of treating ties, and Page's L."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from .._design.spec import COMPLETE, INCOMPLETE
from .._engine.null.exact.chooser import ExactLaws
from .._engine.null.exact.plan import CHEAP
from .._engine.null.tails import asymptotic, silent
from .._engine.partition.components import Component, orthogonalise
from .._engine.partition.partition import evaluate_component, rows_of
from .._engine.partition.ties import with_variant
from .._engine.scores.scores import Scores, rank_scores
from .analysis import Analysis, may_be_cheap
from .engine_setup import trend_polynomials
from .scorings import RANKS


@dataclass(frozen=True)
class Page:
    """Page's L, with its mean and variance under the null hypothesis.

    L is the sum, over the treatments, of each treatment's score times its rank sum.
    """

    L: float
    mean: float
    variance: float


def tie_variants(analysis: Analysis) -> pd.DataFrame:
    """The headline's statistic and p-value under each tie variant.

    A last row has the permutation p-value, if the fit has one or an exact one is quick to compute.
    """
    on_ranks = analysis.options.on_ranks
    names = ["daniel", "statxact", "pirie", "cmh", "conover"] if on_ranks else ["pirie", "cmh"]
    lines = {name: result for name in names if (result := _asymptotic(analysis, name))}
    permutation = _permutation(analysis)
    if permutation is not None:
        lines["permutation"] = analysis.statistic, permutation
    index = pd.Index(list(lines), name="ties")
    return pd.DataFrame(list(lines.values()), index, ["statistic", "pvalue"])


def page(analysis: Analysis) -> Page | None:
    """Page's L; None unless ordered treatments are in complete or balanced incomplete blocks.

    It is also None for a nominal response, and for a fit with covariates.
    """
    study, layout, treatment_scores = (
        analysis.study,
        analysis.study.layout,
        analysis.study.treatment_scores,
    )
    if treatment_scores is None or study.spec.family not in (COMPLETE, INCOMPLETE):
        return None
    if study.scale.kind == "nominal" or study.covariates:
        return None
    scores, location = on_plain_ranks(analysis)
    metric = with_variant(
        location=location,
        layout=layout,
        scores=scores,
        rule=RANKS,
        ties=analysis.options.ties,
        trends=None,
    ).metric
    centred = treatment_scores - treatment_scores.mean()
    return Page(
        L=float(treatment_scores @ layout.by_treatment(layout.midranks())),
        mean=float(treatment_scores @ layout.counts * (layout.block_size[0] + 1) / 2),
        # Rounded to 13 digits, so that the scaling does not turn a variance of 250 into 249.99...
        variance=float(f"{centred @ metric.times(centred) * scores.unit**2:.13g}"),
    )


def on_plain_ranks(analysis: Analysis) -> tuple[Scores, Component]:
    """The midrank scores and their location component, whatever scores the fit used.

    The component uses each block's own variance, whatever the fit's tie variant.
    """
    partition, study = analysis.partition, analysis.study
    if analysis.options.scores == "ranks" and partition.scores and partition.own_location:
        return partition.scores, partition.own_location
    scores = rank_scores(study.layout, RANKS, 1, study.blocked)
    return scores, orthogonalise(study.layout, scores, None)[0]


def _asymptotic(analysis: Analysis, ties: str) -> tuple[float, float] | None:
    """The headline's statistic and p-value under a tie variant; None if it has no variance."""
    partition, options = analysis.partition, analysis.options
    rows, values = list(partition.rows), partition.observed
    if options.on_ranks and partition.scores and partition.own_location:
        trends = trend_polynomials(analysis.study, options)
        location = with_variant(
            location=partition.own_location,
            layout=analysis.study.layout,
            scores=partition.scores,
            rule=options.scoring,
            ties=ties,
            trends=trends,
        )
        rows = rows_of(location)
        values = evaluate_component(location, partition.scores.sums[None, :, 0])[:, 0]
    headline = partition.rows[analysis.headline]
    for i, row in enumerate(rows):
        if (row.order, row.degree) == (headline.order, headline.degree):
            value = analysis.reported(float(values[i]))
            pvalue = float(asymptotic(rows, values)[analysis.tail, i])
            return value**2 if ties == "cmh" and analysis.signed else value, pvalue
    return None


def _permutation(analysis: Analysis) -> float | None:
    """The headline's exact p-value if that is quick to compute, or else its resampled one.

    The result is None if the fit is asymptotic and the exact p-value would be slow.
    """
    layout, method = analysis.study.layout, analysis.methods[analysis.headline]
    if method != "exact" and may_be_cheap(layout):
        distributions = ExactLaws(layout, analysis.patterns(), analysis.partition)
        exact = distributions.tails(analysis.headline, CHEAP, False, silent)
        if exact is not None:
            return float(exact[analysis.headline][analysis.tail])
    return None if method == "asymptotic" else analysis.pvalue
