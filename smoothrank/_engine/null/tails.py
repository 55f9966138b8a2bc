"""Tail probabilities, from asymptotic distributions and from permutation distributions.

This module also computes the upper tail of the studentised range with infinite degrees of freedom.
SciPy computes that tail as one minus the distribution function, so its small values are only
rounding error. It also integrates separately for each point, which is too slow for thousands of
pairs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TypeAlias

import numpy as np
from scipy.special import chdtrc, gammaln, log_ndtr, ndtr

from ..._arrays import Array
from ..partition.partition import Row

# An array of tails has three rows: the two-sided, the upper and the lower tail probability. For a
# chi-squared statistic, the p-value is in the row BOTH.
BOTH, GREATER, LESS = 0, 1, 2

# A function that is called with the amount of work that was done since its last call.
Tick: TypeAlias = Callable[[float], object]
# A function that takes the name and the size of a job, and gives a context manager with its Tick.
Progress: TypeAlias = Callable[[str, float], AbstractContextManager[Tick]]
_STEP = 0.1
_GRID = np.arange(-9, 9 + _STEP, _STEP)


def ignore(done: float) -> None:
    """A `Tick` that does nothing."""


@contextmanager
def silent(name: str, size: float) -> Iterator[Tick]:
    """A `Progress` that shows nothing."""
    yield ignore


def slack(observed: Array | float) -> Array:
    """Return the tolerance within which a value counts as equal to the observed statistic."""
    return 1e-9 * np.maximum(1.0, np.abs(observed))


def outward(statistic: Array, tail: int) -> Array:
    """Transform the statistic so that a larger value is stronger evidence in this tail."""
    return {BOTH: np.abs, GREATER: np.positive, LESS: np.negative}[tail](statistic)


def asymptotic(rows: Sequence[Row], values: Array) -> Array:
    """Return the tails (3 x rows) from the normal and chi-squared distributions."""
    signed = np.array([row.signed for row in rows])
    upper = chdtrc([row.df for row in rows], np.abs(values))
    both = np.where(signed, 2 * ndtr(-np.abs(values)), upper)
    return np.array([both, np.where(signed, ndtr(-values), upper), ndtr(values)])


def log10_tails(pvalue: Array, statistic: Array, df: Array, tail: int | None) -> Array:
    """Return the base-10 logarithms of asymptotic p-values, even of those that underflow to zero.

    The statistic is a z if ``tail`` is given, and a chi-squared if it is None.
    """
    logs, tiny = np.log(np.maximum(pvalue, 1e-290)), pvalue < 1e-290
    if tiny.any() and tail is not None:
        logs[tiny] = log_ndtr(-np.abs(statistic[tiny])) + np.log(1 + (tail == BOTH))
    elif tiny.any():
        # This far into the tail, the terms in the expansion of the incomplete gamma function
        # decrease quickly.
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
        """Add a batch of statistics (rows x batch), with an optional weight for each."""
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
        """Return the exact tails, after the whole distribution has been added."""
        return np.minimum(self.hits / self.total, 1.0)

    def sampled(self) -> Array:
        """Return the Monte Carlo tails. The observed data count as one more resample."""
        return (self.hits + 1) / (self.total + 1)


def range_tail(q: Array, t: int) -> Array:
    """Return P(range >= q) for t independent standard normal variables.

    It is the integral, over the value z of the largest variable, of the probability that another
    variable is below z - q.
    """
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
    """Return the q for which `range_tail` equals alpha."""
    from scipy.optimize import brentq

    return float(brentq(lambda q: range_tail(np.array([q]), t)[0] - alpha, 0.0, 80.0))
