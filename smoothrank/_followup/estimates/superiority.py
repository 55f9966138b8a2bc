"""The probability of superiority and the rank-biserial correlation, with their intervals.

The probability is P(a > b) + P(a = b) / 2. The correlation is twice that, minus one.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri, stdtr, stdtrit

from ..._arrays import Array
from ..._design.spec import Study
from ..._engine import covariates, two_samples
from ..._engine.layout import Layout
from ..._engine.ranks import placements
from ..._fit.block_scores import signed_ranks
from . import Estimate


def superiority(pair: Layout, alpha: float) -> Estimate:
    if pair.complete:
        # The first cell of an untied block is its loser.
        wins, losses = (
            int(pair.over_blocks((pair.cell_treatment[::2] == loser) & (pair.distinct > 1)))
            for loser in (0, 1)
        )
        return _matched(wins, losses, pair.all_blocks, alpha)
    found = two_samples.superiority(pair)
    weights = _variance_weights(found.sizes)
    inside = np.where(weights > 0, found.parts.sum(axis=0), 0) @ weights
    share, variance = _over_strata(found.share[None], inside, found.sizes)
    return _on_logits(share.item(), variance.item(), np.inf, found.sizes.min(axis=0).sum(), alpha)


def adjusted_superiority(pair: Layout, alpha: float, variables: Array) -> Estimate | None:
    """The covariates' superiorities differ from a half only by chance, which is regressed out.

    Kawaguchi, Koch and Wang (2011) describe this kind of adjustment. The estimate is None if the
    pair has too few rows, or if a covariate does not overlap in it.
    """
    sizes = np.array([pair.by_block(row) for row in two_samples.run_counts(pair)])
    shares, inside = covariates.superiorities(pair, variables, _variance_weights(sizes))
    shares, covariance = _over_strata(shares, inside, sizes)
    c, lean = len(variables) - 1, shares[1:] - 0.5
    # Blocks of two have no variance inside them, only between them.
    d = pair.n_blocks - 1 if pair.complete else pair.nobs - 2 * pair.n_blocks
    values, vectors = np.linalg.eigh(covariance[1:, 1:])
    varies = values > 1e-10 * values.max() + 1e-24
    if d <= c or np.abs(lean @ vectors[:, ~varies]).sum() > 1e-9:
        return None
    slopes = (vectors[:, varies] / values[varies]) @ vectors[:, varies].T @ covariance[1:, 0]
    variance = (covariance[0, 0] - slopes @ covariance[1:, 0]) * d / (d - c)
    return _on_logits(shares[0] - slopes @ lean, variance, d - c, sizes.min(axis=0).sum(), alpha)


def _strata_weights(sizes: Array) -> Array:
    """Mantel and Haenszel's weights."""
    weights = sizes.prod(axis=0) / sizes.sum(axis=0)
    return weights / weights.sum()


def _variance_weights(sizes: Array) -> Array:
    """The weight of each stratum's own variance. With one of either treatment, it has none."""
    return np.where(sizes.min(axis=0) < 2, 0, _strata_weights(sizes) ** 2)


def _over_strata(shares: Array, inside: Array, sizes: Array) -> tuple[Array, Array]:
    """Variables x strata to one share for each variable, and the covariance of those.

    ``inside`` is the sum of the strata's own covariances, by `_variance_weights`. A stratum that
    has none adds its distance from the rest.
    """
    weights = _strata_weights(sizes)
    off = shares - (shares @ weights)[:, None]
    return shares @ weights, inside + (off * (weights**2 - _variance_weights(sizes))) @ off.T


def _on_logits(share: float, variance: float, df: float, n: float, alpha: float) -> Estimate:
    """An interval from a share's variance, which is no surer than n trials could make it."""
    share = float(np.clip(share, 0, 1))
    if variance < 1e-24 or not 0 < share < 1:
        return wilson(share, n, alpha)
    se = np.sqrt(variance) / (share * (1 - share))
    reach = -se * (ndtri(alpha / 2) if df == np.inf else stdtrit(df, alpha / 2))
    lower, upper = expit(logit(share) + np.array([-reach, reach]))
    # A little overlap proves no more than none at all. Its variance is too small to trust.
    surest = wilson(1.0, n, alpha).lower

    def tails(null: float) -> tuple[float, float]:
        z = (logit(share) - logit(null)) / se
        above, below = ndtr([-z, z]) if df == np.inf else stdtr(df, [-z, z])
        return max(above, ndtr(-_score(1.0, null, n))), max(below, ndtr(_score(0.0, null, n)))

    return Estimate(share, float(min(lower, surest)), float(max(upper, 1 - surest)), tails=tails)


def _score(share: float, null: float, n: float) -> float:
    return (share - null) * math.sqrt(n / (null * (1 - null)))


def wilson(share: float, n: float, alpha: float) -> Estimate:
    """Wilson's (1927) interval, for a share whose variance is at most p (1 - p) / n."""
    z = -ndtri(alpha / 2)
    centre, scale = share + z * z / (2 * n), 1 + z * z / n
    reach = z * np.sqrt(share * (1 - share) / n + (z / (2 * n)) ** 2)
    return Estimate(
        share,
        float(np.clip((centre - reach) / scale, 0, share)),
        float(np.clip((centre + reach) / scale, share, 1)),
        tails=lambda null: _sides(_score(share, null, n)),
    )


def _sides(z: float) -> tuple[float, float]:
    return ndtr(-z), ndtr(z)


def _matched(wins: int, losses: int, n: int, alpha: float) -> Estimate:
    """Tango's (1998) score interval for P(win) - P(loss). At one half it is the sign test."""
    observed, critical = (wins - losses) / n, -ndtri(alpha / 2)

    def score(lead: float) -> float:
        b = (2 * n - wins + losses) * lead - wins - losses
        loss = (math.sqrt(max(b * b + 8 * n * losses * lead * (1 - lead), 0.0)) - b) / (4 * n)
        return (observed - lead) * math.sqrt(n / max(2 * loss + lead * (1 - lead), 1e-200))

    limits = []
    for outer in (-1.0, 1.0):
        inner = observed
        for _ in range(52):
            middle = (inner + outer) / 2
            inner, outer = (inner, middle) if abs(score(middle)) > critical else (middle, outer)
        limits.append((1 + inner) / 2)
    lower, upper = limits
    return Estimate((1 + observed) / 2, lower, upper, tails=lambda x: _sides(score(2 * x - 1)))


def doubled(
    estimator: Callable[[Layout, float], Estimate | None], pair: Layout, alpha: float
) -> Estimate | None:
    """An estimate of a share, moved from the scale of 0 to 1 to that of -1 to 1."""
    found = estimator(pair, alpha)
    if found is None:
        return None
    value, lower, upper = (2 * x - 1 for x in (found.value, found.lower, found.upper))
    tails = found.tails
    return Estimate(value, lower, upper, tails=tails and (lambda null: tails((1 + null) / 2)))


def positive_share(study: Study, zeros: str, pair: Layout, alpha: float) -> Estimate | None:
    """T+ / (T+ + T-). It is nearly how often two differences have a positive sum.

    The interval is Wilson's, for the number of trials that gives the signed-rank test's variance;
    or the variance of that U-statistic, if it is larger.
    """
    later = pair.cell_treatment == 1
    signed = signed_ranks(replace(study, layout=pair), zeros)[pair.cell_run[later]]
    counts = pair.cell_count[later] * (signed != 0)
    if not (n := int(counts.sum())):
        return None
    values, codes = np.unique(np.append(signed, -signed), return_inverse=True)
    own, opposite = codes.reshape(2, -1)
    shares = placements(np.bincount(opposite, counts, len(values)))[own] / n
    variance = 4 * counts @ (shares - counts @ shares / n) ** 2 / max(n - 1, 1) / n
    share = counts @ np.maximum(signed, 0) / (counts @ np.abs(signed))
    size = (counts @ np.abs(signed)) ** 2 / (counts @ signed**2)
    return wilson(
        share, min(size, share * (1 - share) / variance) if variance > 1e-24 else size, alpha
    )
