"""The formulas written out plainly, with every pair of observations. It shares no code with us."""

import functools

import numpy as np
from scipy import stats


def ecdf(sample, x):
    return (np.sign(np.subtract.outer(x, sample)).mean(axis=1) + 1) / 2


def satterthwaite(v, n):
    return v.sum() ** 2 / (v**2 / (n - 1)).sum()


def statistic(p, covariance, shape, term):
    parts = [
        np.eye(m) - 1 / m if i in term else np.full((m, m), 1 / m) for i, m in enumerate(shape)
    ]
    tv = (projection := functools.reduce(np.kron, parts)) @ covariance
    return p @ projection @ p / np.trace(tv), np.trace(tv) ** 2 / np.trace(tv @ tv)


def independent(cells):
    """The effects, and for each hypothesis their covariance and the denominator's df."""
    d, n = len(cells), np.array([len(cell) for cell in cells])
    f = [np.array([ecdf(other, cell) for other in cells]) for cell in cells]
    g = [each.mean(axis=0) for each in f]
    general = sum(np.cov(np.outer(np.eye(d)[s], g[s]) - f[s] / d) / n[s] for s in range(d))
    s2 = np.array([np.var(n.sum() * g[i] - n[i] * f[i][i], ddof=1) for i in range(d)])
    plain = np.array([np.var(each, ddof=1) for each in g]) / n
    return np.array([each.mean() for each in g]), {
        "effects": (general, satterthwaite(s2 / (n.sum() - n), n)),
        "distributions": (np.diag(plain), satterthwaite(plain, n)),
    }


def repeated(groups):
    """From a subjects x visits array for each group: the effects, and each group's covariance."""
    everything = np.concatenate([group.ravel() for group in groups])
    ranks = (stats.rankdata(everything, nan_policy="omit") - 0.5) / np.isfinite(everything).sum()
    effects, covariances = [], []
    for part in np.split(
        ranks.reshape(-1, groups[0].shape[1]), np.cumsum([len(g) for g in groups])[:-1]
    ):
        effects.append(np.nanmean(part, axis=0))
        e, seen = np.nan_to_num(part - effects[-1]), np.isfinite(part)
        v = np.zeros((part.shape[1],) * 2)
        for s, t in np.ndindex(v.shape):
            m = (
                (seen[:, s].sum() - 1) * (seen[:, t].sum() - 1)
                + (seen[:, s] & seen[:, t]).sum()
                - 1
            )
            v[s, t] = e[:, s] @ e[:, t] / m
        covariances.append(v)
    return np.concatenate(effects), covariances
