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
    """The probability of superiority for one pair, in matched blocks, in strata or in groups."""
    if pair.complete:
        # In a block with no tie, the first cell is the treatment with the lower response.
        wins, losses = (
            int(pair.over_blocks((pair.cell_treatment[::2] == loser) & (pair.distinct > 1)))
            for loser in (0, 1)
        )
        return _matched(wins, losses, pair.all_blocks, alpha)
    by_block = two_samples.superiority(pair)
    weights = _variance_weights(by_block.sizes)
    inside = np.where(weights > 0, by_block.parts.sum(axis=0), 0) @ weights
    share, variance = _over_strata(by_block.share[None], inside, by_block.sizes)
    return _on_logits(
        share.item(), variance.item(), np.inf, by_block.sizes.min(axis=0).sum(), alpha
    )


def adjusted_superiority(pair: Layout, alpha: float, variables: Array) -> Estimate | None:
    """The probability of superiority, adjusted for covariates.

    In a randomised trial, the superiority of a covariate differs from one half only by chance. The
    part of the response's superiority that those differences predict is removed by regression.
    Kawaguchi, Koch and Wang (2011) describe this kind of adjustment.

    The result is None if the pair has too few rows, or if the values of a covariate do not overlap
    between the two treatments.
    """
    sizes = np.array([pair.by_block(row) for row in two_samples.run_counts(pair)])
    shares, inside = covariates.superiorities(pair, variables, _variance_weights(sizes))
    shares, covariance = _over_strata(shares, inside, sizes)
    n_covariates, imbalance = len(variables) - 1, shares[1:] - 0.5
    # Blocks of two have no variance inside them, only between them.
    df = pair.n_blocks - 1 if pair.complete else pair.nobs - 2 * pair.n_blocks
    values, vectors = np.linalg.eigh(covariance[1:, 1:])
    varies = values > 1e-10 * values.max() + 1e-24
    if df <= n_covariates or np.abs(imbalance @ vectors[:, ~varies]).sum() > 1e-9:
        return None
    slopes = (vectors[:, varies] / values[varies]) @ vectors[:, varies].T @ covariance[1:, 0]
    variance = (covariance[0, 0] - slopes @ covariance[1:, 0]) * df / (df - n_covariates)
    return _on_logits(
        shares[0] - slopes @ imbalance, variance, df - n_covariates, sizes.min(axis=0).sum(), alpha
    )


def _strata_weights(sizes: Array) -> Array:
    """Mantel and Haenszel's weights."""
    weights = sizes.prod(axis=0) / sizes.sum(axis=0)
    return weights / weights.sum()


def _variance_weights(sizes: Array) -> Array:
    """The weight of each stratum's own variance in the variance of the combined share.

    It is zero if a treatment has only one observation there, as no variance can then be estimated.
    """
    return np.where(sizes.min(axis=0) < 2, 0, _strata_weights(sizes) ** 2)


def _over_strata(shares: Array, inside: Array, sizes: Array) -> tuple[Array, Array]:
    """Combine the strata: return one share for each variable, and the covariance of those shares.

    ``shares`` has the shape variables x strata. ``inside`` is the sum of the strata's own
    covariances, weighted by `_variance_weights`. A stratum that has no covariance of its own
    contributes its squared distance from the combined share instead.
    """
    weights = _strata_weights(sizes)
    deviations = shares - (shares @ weights)[:, None]
    return shares @ weights, inside + (
        deviations * (weights**2 - _variance_weights(sizes))
    ) @ deviations.T


def _on_logits(share: float, variance: float, df: float, n: float, alpha: float) -> Estimate:
    """An interval for a share, computed on the logit scale from its variance.

    The lower limit is never above Wilson's limit for n successes in n trials, and the upper limit
    is never below his limit for no successes. If the variance is zero, or the share is 0 or 1, the
    interval is Wilson's.
    """
    share = float(np.clip(share, 0, 1))
    if variance < 1e-24 or not 0 < share < 1:
        return wilson(share, n, alpha)
    se = np.sqrt(variance) / (share * (1 - share))
    half_width = -se * (ndtri(alpha / 2) if df == np.inf else stdtrit(df, alpha / 2))
    lower, upper = expit(logit(share) + np.array([-half_width, half_width]))
    # Groups that overlap a little must not give stronger evidence than groups that do not overlap.
    # Their estimated variance is too small to be reliable.
    highest_lower = wilson(1.0, n, alpha).lower

    def tails(null: float) -> tuple[float, float]:
        z = (logit(share) - logit(null)) / se
        above, below = ndtr([-z, z]) if df == np.inf else stdtr(df, [-z, z])
        return max(above, ndtr(-_score(1.0, null, n))), max(below, ndtr(_score(0.0, null, n)))

    return Estimate(
        share, float(min(lower, highest_lower)), float(max(upper, 1 - highest_lower)), tails=tails
    )


def _score(share: float, null: float, n: float) -> float:
    """The z of the score test that a share in n trials has the true value ``null``."""
    return (share - null) * math.sqrt(n / (null * (1 - null)))


def wilson(share: float, n: float, alpha: float) -> Estimate:
    """Wilson's (1927) interval, for a share whose variance is at most p (1 - p) / n."""
    z = -ndtri(alpha / 2)
    centre, scale = share + z * z / (2 * n), 1 + z * z / n
    half_width = z * np.sqrt(share * (1 - share) / n + (z / (2 * n)) ** 2)
    return Estimate(
        share,
        float(np.clip((centre - half_width) / scale, 0, share)),
        float(np.clip((centre + half_width) / scale, share, 1)),
        tails=lambda null: _sides(_score(share, null, n)),
    )


def _sides(z: float) -> tuple[float, float]:
    """The upper and the lower p-value of a z."""
    return ndtr(-z), ndtr(z)


def _matched(wins: int, losses: int, n: int, alpha: float) -> Estimate:
    """The superiority in n matched pairs, from Tango's (1998) interval for P(win) - P(loss).

    Its test that the superiority is one half is the sign test.
    """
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
    """Estimate a share p with ``estimator``, and convert the estimate and its limits to 2 p - 1."""
    share = estimator(pair, alpha)
    if share is None:
        return None
    value, lower, upper = (2 * x - 1 for x in (share.value, share.lower, share.upper))
    tails = share.tails
    return Estimate(value, lower, upper, tails=tails and (lambda null: tails((1 + null) / 2)))


def positive_share(study: Study, zeros: str, pair: Layout, alpha: float) -> Estimate | None:
    """The share of the signed ranks that is positive, T+ / (T+ + T-).

    It is close to the probability that the sum of two differences is positive.

    The interval is Wilson's. Its number of trials is chosen to give the variance of the signed-rank
    test, or the estimated variance of this U-statistic if that is larger.
    """
    later = pair.cell_treatment == 1
    signed = signed_ranks(replace(study, layout=pair), zeros)[pair.cell_run[later]]
    counts = pair.cell_count[later] * (signed != 0)
    if not (n := int(counts.sum())):
        return None
    values, codes = np.unique(np.append(signed, -signed), return_inverse=True)
    same, opposite = codes.reshape(2, -1)
    shares = placements(np.bincount(opposite, counts, len(values)))[same] / n
    variance = 4 * counts @ (shares - counts @ shares / n) ** 2 / max(n - 1, 1) / n
    share = counts @ np.maximum(signed, 0) / (counts @ np.abs(signed))
    size = (counts @ np.abs(signed)) ** 2 / (counts @ signed**2)
    return wilson(
        share, min(size, share * (1 - share) / variance) if variance > 1e-24 else size, alpha
    )
