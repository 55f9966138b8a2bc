"""The probability of superiority, P(a > b) + P(a = b) / 2, and its interval."""

from __future__ import annotations

import numpy as np
from scipy.special import expit, logit, ndtri

from ..._engine import two_samples
from ..._engine.layout import Layout


def superiority(pair: Layout, alpha: float) -> tuple[float, float, float]:
    z = float(-ndtri(alpha / 2))
    if pair.complete:
        # The first cell of an untied block is its loser.
        losers = pair.cell_treatment[::2][pair.distinct > 1]
        return _matched(int(len(losers) - losers.sum()), int(losers.sum()), pair.n_blocks, z)
    found = two_samples.superiority(pair)
    # Mantel and Haenszel's weights.
    weights = found.sizes.prod(axis=0) / found.sizes.sum(axis=0)
    weights /= weights.sum()
    share = float(np.clip(weights @ found.share, 0, 1))
    # A stratum with one of either treatment has no variance of its own, only its distance from the
    # rest.
    single = found.sizes.min(axis=0) < 2
    variance = weights**2 @ np.where(single, (found.share - share) ** 2, found.parts.sum(axis=0))
    n = found.sizes.min(axis=0).sum()
    if not variance or not 0 < share < 1:
        return _wilson(share, n, z)
    reach = z * np.sqrt(variance) / (share * (1 - share))
    lower, upper = expit(logit(share) + np.array([-reach, reach]))
    # A little overlap proves no more than none at all. Its variance is too small to trust.
    surest = _wilson(1.0, n, z)[1]
    return share, float(min(lower, surest)), float(max(upper, 1 - surest))


def _wilson(share: float, n: float, z: float) -> tuple[float, float, float]:
    """Wilson's (1927) interval, for data with no variance: it is at most p (1 - p) / n."""
    centre, scale = share + z * z / (2 * n), 1 + z * z / n
    reach = z * np.sqrt(share * (1 - share) / n + (z / (2 * n)) ** 2)
    return (
        share,
        float(np.clip((centre - reach) / scale, 0, share)),
        float(np.clip((centre + reach) / scale, share, 1)),
    )


def _matched(wins: int, losses: int, n: int, z: float) -> tuple[float, float, float]:
    """Tango's (1998) score interval for P(win) - P(loss). At one half it is the sign test."""
    observed = (wins - losses) / n

    def rejects(lead: float) -> bool:
        b = (2 * n - wins + losses) * lead - wins - losses
        loss = (np.sqrt(max(b * b + 8 * n * losses * lead * (1 - lead), 0.0)) - b) / (4 * n)
        return bool(n * (observed - lead) ** 2 > z * z * (2 * loss + lead * (1 - lead)))

    limits = []
    for outer in (-1.0, 1.0):
        inner = observed
        for _ in range(52):
            middle = (inner + outer) / 2
            inner, outer = (inner, middle) if rejects(middle) else (middle, outer)
        limits.append((1 + inner) / 2)
    return (1 + observed) / 2, limits[0], limits[1]
