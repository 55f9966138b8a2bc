"""Tail probabilities: asymptotic ones, and counts over a permutation distribution.

The upper tail of the studentised range, with infinite df, is computed here too.
SciPy's is one minus the distribution function, so its small tails are noise, and it integrates
each point apart, which is too slow for thousands of pairs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TypeAlias

import numpy as np
from scipy.special import chdtrc, gammaln, log_ndtr, ndtr

from ..._arrays import Array
from ..partition.partition import Row

# The three lines of an array of tails. For a chi-squared, BOTH is its p-value.
BOTH, GREATER, LESS = 0, 1, 2

# Told how much more of a job is done.
Tick: TypeAlias = Callable[[float], object]
# Opens a job, given its name and its size.
Progress: TypeAlias = Callable[[str, float], AbstractContextManager[Tick]]
_STEP = 0.1
_GRID = np.arange(-9, 9 + _STEP, _STEP)


def ignore(done: float) -> None:
    """A `Tick` that tells nobody."""


@contextmanager
def silent(name: str, size: float) -> Iterator[Tick]:
    """Progress that nobody is told of."""
    yield ignore


def slack(observed: Array | float) -> Array:
    """How far from the observed statistic a value may be and still equal it."""
    return 1e-9 * np.maximum(1.0, np.abs(observed))


def outward(statistic: Array, tail: int) -> Array:
    """The statistic, turned so that larger is stronger evidence in this tail."""
    return {BOTH: np.abs, GREATER: np.positive, LESS: np.negative}[tail](statistic)


def asymptotic(rows: Sequence[Row], values: Array) -> Array:
    """Normal and chi-squared tails, 3 x rows."""
    signed = np.array([row.signed for row in rows])
    upper = chdtrc([row.df for row in rows], np.abs(values))
    both = np.where(signed, 2 * ndtr(-np.abs(values)), upper)
    return np.array([both, np.where(signed, ndtr(-values), upper), ndtr(values)])


def log10_tails(pvalue: Array, statistic: Array, df: Array, tail: int | None) -> Array:
    """Of asymptotic p-values, also where they underflow. With a ``tail``, the statistic is a z."""
    logs, tiny = np.log(np.maximum(pvalue, 1e-290)), pvalue < 1e-290
    if tiny.any() and tail is not None:
        logs[tiny] = log_ndtr(-np.abs(statistic[tiny])) + np.log(1 + (tail == BOTH))
    elif tiny.any():
        # So far out, the terms of the incomplete gamma function's expansion fall quickly.
        a, x = df[tiny] / 2, statistic[tiny] / 2
        series = 1 + np.cumprod((a - np.arange(1, 100)[:, None]) / x, axis=0).sum(axis=0)
        logs[tiny] = (a - 1) * np.log(x) - x - gammaln(a) + np.log(series)
    return logs / np.log(10)


class Counter:
    """Adds up the weight of the values that are at least as extreme as the observed ones."""

    def __init__(self, observed: Array) -> None:
        self._low = (observed - slack(observed))[:, None]
        self._high = (observed + slack(observed))[:, None]
        self._size = (np.abs(observed) - slack(observed))[:, None]
        self.hits = np.zeros((3, len(observed)))
        self.total = 0.0

    def add(self, values: Array, weights: Array | None = None) -> None:
        """Count rows x batch values."""
        extreme = np.abs(values) >= self._size, values >= self._low, values <= self._high
        for hits, mask in zip(self.hits, extreme, strict=True):
            if weights is not None:
                hits += mask @ weights
            elif len(mask) < 20:
                hits += [np.count_nonzero(row) for row in mask]
            else:
                hits += mask.view(np.uint8).sum(axis=1, dtype=np.int32)
        self.total += values.shape[1] if weights is None else weights.sum()

    def exact(self) -> Array:
        """The tails, once the whole law has been counted."""
        return np.minimum(self.hits / self.total, 1.0)

    def sampled(self) -> Array:
        """The tails of a sample, with the observed data as one more draw."""
        return (self.hits + 1) / (self.total + 1)


def range_tail(q: Array, t: int) -> Array:
    """P(range >= q): over the greatest variable z, the chance that another is below z - q."""
    distinct, which = np.unique(np.minimum(q, 80.0), return_inverse=True)
    tails = np.empty(len(distinct))
    for i in range(0, len(distinct), 2000):
        part = distinct[i : i + 2000, None]
        z = _GRID + part / 2
        below = log_ndtr(z)
        with np.errstate(divide="ignore"):
            none_lower = np.log1p(-np.exp(np.minimum(log_ndtr(z - part) - below, 0.0)))
        greatest = np.exp((t - 1) * below - z * z / 2)
        tails[i : i + 2000] = (greatest * -np.expm1((t - 1) * none_lower)).sum(axis=1)
    return np.minimum(tails * t * _STEP / np.sqrt(2 * np.pi), 1.0)[which]


def range_quantile(alpha: float, t: int) -> float:
    """The q whose upper tail is alpha."""
    from scipy.optimize import brentq

    return float(brentq(lambda q: range_tail(np.array([q]), t)[0] - alpha, 0.0, 80.0))
