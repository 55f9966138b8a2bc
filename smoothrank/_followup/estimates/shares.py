"""Estimates from counts of categories: shares, risk differences and odds ratios.

The shares of one sample have Clopper and Pearson's interval. A risk difference is the share with
the higher of two responses under treatment a, minus that share under treatment b. An odds ratio
is the odds of the higher response under a, divided by those under b.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import betaincinv, logsumexp, ndtr, ndtri

from ..._arrays import Array
from ..._engine import two_samples
from ..._engine.layout import Layout
from ..._engine.two_samples import fourfold_tables
from . import Estimate
from .superiority import doubled, superiority


def category_shares(counts: Array, alpha: float) -> list[Estimate]:
    """Each category's share, with Clopper and Pearson's interval.

    Each limit is the share at which the observed count, or a more extreme one, has the probability
    alpha / 2.
    """
    others = counts.sum() - counts
    lower = np.where(counts > 0, betaincinv(np.maximum(counts, 1), others + 1, alpha / 2), 0.0)
    upper = np.where(others > 0, betaincinv(counts + 1, np.maximum(others, 1), 1 - alpha / 2), 1.0)
    rows = np.column_stack([counts / counts.sum(), lower, upper])
    return [Estimate(*row) for row in rows.tolist()]


def risk_difference(pair: Layout, alpha: float) -> Estimate | None:
    """The risk difference of one pair of treatments, with its interval.

    Matched data get Tango's interval. Groups and strata get Miettinen and Nurminen's.
    """
    if pair.complete:
        # With two values, the superiority is one half plus half the risk difference.
        return doubled(superiority, pair, alpha)
    # Strata with the same table have the same variance, so it is computed only once for each table.
    tables, times = np.unique(
        two_samples.fourfold_tables(pair).reshape(4, -1), axis=1, return_counts=True
    )
    events = tables[[0, 2]]
    sizes = events + tables[[1, 3]]
    shares, weights = events / sizes, sizes.prod(axis=0) / sizes.sum(axis=0)
    weights /= weights @ times
    observed = float(np.clip((shares[0] - shares[1]) @ (weights * times), -1, 1))

    def standard_error(difference: float) -> float:
        return math.sqrt(_variances(shares, sizes, difference) @ (weights**2 * times))

    def limit(end: float) -> float:
        """The limit on the side of ``end``, which is -1 or 1: where the test starts to reject."""
        from scipy.optimize import brentq

        def excess(difference: float) -> float:
            return end * (difference - observed) - critical * standard_error(difference)

        # If nobody or everybody had the event, the estimate itself is a root of `excess`. So the
        # search starts a little away from the estimate.
        critical = -ndtri(alpha / 2)
        start = observed + end * 0.01 * min(critical**2, 1) / pair.nobs
        if end * start >= 1 or excess(end) <= 0:
            return end
        return start if excess(start) >= 0 else float(brentq(excess, start, end, xtol=1e-15))

    def tails(null: float) -> tuple[float, float]:
        z = (observed - null) / max(standard_error(null), 1e-100)
        return ndtr(-z), ndtr(z)

    return Estimate(observed, limit(-1.0), limit(1.0), tails=tails)


def _variances(shares: Array, sizes: Array, difference: float) -> Array:
    """Each stratum's variance of a's share minus b's, if the true difference is the given one."""
    of_b = _likeliest_share_of_b(shares, sizes, difference)
    likeliest, n = np.clip([of_b + difference, of_b], 0, 1), sizes.sum(axis=0)
    return (likeliest * (1 - likeliest) / sizes).sum(axis=0) * n / (n - 1)


def _likeliest_share_of_b(shares: Array, sizes: Array, difference: float) -> Array:
    """The maximum likelihood estimate of b's share, if the true difference is the given one.

    It is the middle root of a cubic equation.
    """
    part_b, part_events = sizes[1] / sizes.sum(axis=0), shares * sizes / sizes.sum(axis=0)
    pooled = part_events.sum(axis=0)
    # The equation is x**3 + square * x**2 + linear * x + constant = 0.
    square = (1 + part_b) * difference - 1 - pooled
    linear = (part_b * difference - 1 - 2 * part_events[1]) * difference + pooled
    constant = part_events[1] * difference * (1 - difference)
    radius = np.sqrt(np.maximum(square**2 / 9 - linear / 3, 1e-100))
    cosine = np.clip((square**3 / 27 - square * linear / 6 + constant / 2) / radius**3, -1, 1)
    root = 2 * radius * np.cos((np.pi + np.arccos(cosine)) / 3) - square / 3
    return np.clip(root, max(0, -difference), min(1, 1 - difference))


def odds_ratio(pair: Layout, alpha: float) -> Estimate | None:
    """Mantel and Haenszel's odds ratio over the blocks; None if no block has both responses."""
    tables = fourfold_tables(pair)[:, :, pair.distinct > 1]
    times = np.broadcast_to(pair.times, pair.n_blocks)[pair.distinct > 1]
    if not tables.size:
        return None
    if not (tables[0, 1] * tables[1, 0]).any():
        return Estimate(math.inf, _least_odds(tables, times, alpha), math.inf)
    if not (tables[0, 0] * tables[1, 1]).any():
        return Estimate(0.0, 0.0, 1 / _least_odds(tables[::-1], times, alpha))
    (a, b), (c, d) = tables
    n = a + b + c + d
    up, down, agree = a * d / n * times, b * c / n * times, (a + d) / n
    # This is Robins, Breslow and Greenland's (1986) variance of the log odds ratio.
    shares = up / up.sum() + down / down.sum()
    variance = shares @ (agree / up.sum() + (1 - agree) / down.sum()) / 2
    odds, factor = up.sum() / down.sum(), math.exp(-ndtri(alpha / 2) * math.sqrt(variance))
    return Estimate(odds, odds / factor, odds * factor)


def _least_odds(tables: Array, times: Array, alpha: float) -> float:
    """The exact lower limit when every table is as extreme as its margins allow."""
    from scipy.optimize import brentq

    distinct, kind = np.unique(tables.reshape(4, -1).T, axis=0, return_inverse=True)
    times = np.bincount(kind.ravel(), times)
    # Each step j moves one more observation from each diagonal cell, with the margins fixed. `ways`
    # is the log of the number of ways to get that table, relative to the observed table.
    j = np.arange(min(distinct[:, [0, 3]].min(axis=1).max(), 200))
    a, b, c, d = distinct.T[:, :, None]
    with np.errstate(divide="ignore"):
        ways = np.cumsum(
            np.log(np.maximum(a - j, 0) * np.maximum(d - j, 0) / (b + j + 1) / (c + j + 1)), axis=1
        )

    def excess(log_odds: float) -> float:
        others = logsumexp(ways - (j + 1) * log_odds, axis=1)
        return float(-np.logaddexp(0, others) @ times - math.log(alpha / 2))

    return math.exp(brentq(excess, -200, 200))
