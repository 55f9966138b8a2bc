"""A study's tests by textbook formulas on its raw rows, in the response's own direction.

Nothing here calls the package, except for the definition of a score that has no formula here.
A frame has the response y, the treatment g and the block b.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from ..scorings import by_definition

ACROSS_BLOCKS = ("quade", "signed-ranks", "aligned")


def in_blocks(values, blocks, how):
    return pd.Series(values).groupby(np.asarray(blocks)).transform(how).to_numpy()


def observation_scores(values, blocks, scores, covariate=None):
    """Each observation's score. A list has one for each distinct value, from the lowest up."""
    size, rank = in_blocks(values, blocks, "size"), in_blocks(values, blocks, "rank")
    centred = rank - (size + 1) / 2
    if covariate is not None:
        own, other = (
            (in_blocks(x, blocks, "rank") - (size + 1) / 2) / (size + 1)
            for x in (values, covariate)
        )
        return own - other * (own @ other) / (other @ other)
    if not isinstance(scores, str):
        return np.array(scores, float)[np.unique(values, return_inverse=True)[1]]
    if scores in ("quade", "signed-ranks"):
        ranges = pd.Series(values).groupby(np.asarray(blocks)).agg(np.ptp).round(9)
        ranked = ranges[ranges > 0] if scores == "signed-ranks" else ranges
        return ranked.rank().reindex(blocks).fillna(0).to_numpy() * centred
    if scores == "aligned":
        return stats.rankdata(np.round(values - in_blocks(values, blocks, "mean"), 9))
    if scores == "fligner":
        return stats.norm.ppf((1 + rank / (size + 1)) / 2)
    if scores == "normal":
        return stats.norm.ppf(rank / (size + 1))
    simple = {
        "ranks": rank / (size + 1),
        "skillings-mack": centred * np.sqrt(12 / (size + 1)),
        "values": values,
        "integers": np.unique(values, return_inverse=True)[1] + 1.0,
    }
    return simple[scores] if scores in simple else by_definition(scores, values, blocks)


def holm(pvalues):
    order = np.argsort(pvalues)
    steps = np.maximum.accumulate(np.array(pvalues)[order] * np.arange(len(order), 0, -1))
    return np.minimum(steps, 1)[np.argsort(order)]


@dataclass
class Tests:
    """The permutation moments of some scores. ``x`` places the levels along a trend."""

    scores: np.ndarray
    treatment: np.ndarray
    blocks: np.ndarray
    x: np.ndarray

    __test__ = False

    @cached_property
    def moments(self):
        t = len(self.x)
        sums, covariance = np.zeros(t), np.zeros((t, t))
        for block in np.unique(self.blocks):
            own, levels = self.scores[self.blocks == block], self.treatment[self.blocks == block]
            n = np.bincount(levels, minlength=t)
            sums += np.bincount(levels, own - own.mean(), t)
            covariance += own.var(ddof=1) * (np.diag(n) - np.outer(n, n) / len(own))
        return sums, covariance

    @cached_property
    def inverse(self):
        return np.linalg.pinv(self.moments[1], rcond=1e-10, hermitian=True)

    @property
    def effects(self):
        return self.inverse @ self.moments[0]

    @property
    def chi_squared(self):
        return self.moments[0] @ self.effects

    def z(self, degree):
        (sums, covariance), x = self.moments, self.x
        if degree == 2:
            x = x**2 - x * (x @ covariance @ x**2) / (x @ covariance @ x)
        return x @ sums / np.sqrt(x @ covariance @ x)

    def pair_z(self, a, b):
        contrast = np.eye(len(self.x))[a] - np.eye(len(self.x))[b]
        return contrast @ self.effects / np.sqrt(contrast @ self.inverse @ contrast)

    @cached_property
    def differing_pairs(self):
        """Each pair that differs by Holm's method, with its higher level first."""
        pairs = list(itertools.combinations(range(len(self.x)), 2))
        z = np.array([self.pair_z(*pair) for pair in pairs])
        significant = holm(2 * stats.norm.sf(np.abs(z))) <= 0.05
        return {
            x if up else x[::-1] for x, up, on in zip(pairs, z > 0, significant, strict=True) if on
        }

    def turn(self, sign):
        """The inner level that lies farthest beyond both ends, and its p-value."""
        first, *inner, last = np.argsort(self.x)
        z = [min(sign * self.pair_z(i, first), sign * self.pair_z(i, last)) for i in inner]
        return inner[np.argmax(np.round(z, 9))], min(1, len(inner) * stats.norm.sf(max(z)))


def superiority(frame, a, b):
    """The chance that level a is higher than b, with Mantel and Haenszel's weights over blocks."""
    shares, weights = [], []
    for _, block in frame.groupby("b"):
        first, second = (block["y"][block["g"] == level].to_numpy(float) for level in (a, b))
        shares.append((np.sign(np.subtract.outer(first, second)).mean() + 1) / 2)
        weights.append(len(first) * len(second) / (len(first) + len(second)))
    return np.average(shares, weights=weights)


def signed_rank_biserial(frame, a, b):
    wide = frame.pivot(index="b", columns="g", values="y")
    differences = (wide[a] - wide[b]).round(9).loc[lambda x: x != 0]
    ranks = differences.abs().rank()
    return (ranks * np.sign(differences)).sum() / ranks.sum()
