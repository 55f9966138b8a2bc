"""Hypergeometric draws: faster than numpy's for mid-sized counts, and with no limit on size."""

from __future__ import annotations

import functools

import numpy as np
from scipy.special import gammaln

from ...._arrays import Array

# numpy's sampler accepts only fewer items than this.
_LARGE = 10**9
# The logarithms of the factorials are stored in a table up to this number.
_TABLED = 1 << 17


def hypergeometric(good: Array, bad: Array, sample: Array, rng: np.random.Generator) -> Array:
    """Draw the number of good items in samples that are taken without replacement."""
    good, bad, sample = np.broadcast_arrays(good, bad, sample)
    most = int(good.max()) + int(bad.max())
    if most >= _LARGE:
        return _by_thinning(good, bad, sample, rng)
    if 100 <= most < _TABLED and good.size >= 1000:
        return _by_ratio(good.ravel(), bad.ravel(), sample.ravel(), rng).reshape(good.shape)
    return rng.hypergeometric(good, bad, sample)


@functools.cache
def _log_gamma() -> Array:
    """Return a table of the logarithm of the gamma function.

    Negative positions are clipped to 0, where the value is infinite. An impossible draw is
    therefore always rejected.
    """
    return gammaln(np.arange(_TABLED + 2.0))


def _by_ratio(good: Array, bad: Array, sample: Array, rng: np.random.Generator) -> Array:
    """Stadlober's (1990) ratio of uniforms, applied to whole arrays.

    A draw that is rejected twice is left to numpy.
    This function draws y = x + 1, so that truncation is the floor and log x! is the table at y.
    """
    table = _log_gamma()

    def log_factorials(y: Array, good: Array, sample: Array, rest: Array) -> Array:
        total = table.take(y, mode="clip")
        for position in (good - y, sample - y, rest + y):
            total += table.take(position, mode="clip")
        return total

    def attempt(centre: Array, width: Array, at_mode: Array, *cells: Array) -> tuple[Array, Array]:
        u, v = rng.random((2, len(centre)))
        u += 2.0**-53
        y = (centre + width * (v - 0.5) / u).astype(np.int64)
        return y, np.flatnonzero(2 * np.log(u) > at_mode - log_factorials(y, *cells))

    g, n = good.astype(np.float64), sample.astype(np.float64)
    items = np.maximum(g + bad, 1.0)
    mean = g * n / items
    variance = (n - mean) * (g - mean) / np.maximum(items - 1, 1.0)
    width = np.sqrt((variance + 0.5) * (8 / np.e)) + (3 - np.sqrt(12 / np.e))
    cells = good + 2, sample + 2, bad - sample
    mode = ((n + 1) * (g + 1) / (items + 2)).astype(np.int64)
    setting = mean + 1.5, width, log_factorials(mode + 1, *cells), *cells

    drawn, rows = attempt(*setting)
    drawn[rows], again = attempt(*(part.take(rows) for part in setting))
    drawn -= 1
    rows = rows[again]
    drawn[rows] = rng.hypergeometric(good[rows], bad[rows], sample[rows])
    return drawn


def _by_thinning(good: Array, bad: Array, sample: Array, rng: np.random.Generator) -> Array:
    """Draw from very many items, by keeping each one with the probability sample / items.

    That gives a random sample of about the right size. To remove the surplus items, or to add the
    lacking ones, is a much smaller problem of the same kind, and the loop repeats for it.
    """
    result, sign = np.zeros(good.shape, dtype=np.int64), np.ones(good.shape, dtype=np.int64)
    while sample.any():
        share = sample / np.maximum(good + bad, 1)
        kept_good, kept_bad = rng.binomial(good, share), rng.binomial(bad, share)
        result += sign * kept_good
        excess = kept_good + kept_bad - sample
        good = np.where(excess > 0, kept_good, good - kept_good)
        bad = np.where(excess > 0, kept_bad, bad - kept_bad)
        sign, sample = np.where(excess > 0, -sign, sign), np.abs(excess)
    return result
