"""The upper tail of the range of t normal variables: the studentised range with infinite df.

SciPy's is one minus the distribution function, so its small tails are noise, and it integrates
each point apart, which is too slow for thousands of pairs.
"""

from __future__ import annotations

import numpy as np
from scipy.special import log_ndtr

from ..._arrays import Array

_STEP = 0.1
_GRID = np.arange(-9, 9 + _STEP, _STEP)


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
