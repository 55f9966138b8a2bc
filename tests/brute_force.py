"""The method written out plainly, and every permutation.

It shares no code with the package, except for the definition of a score that has no formula here.
"""

import itertools

import numpy as np
from scipy import stats

from .scorings import RANK_SCORES, by_definition


def arrangements(frame):
    """Arrangements x rows: each equally likely way to deal the treatments inside the blocks."""
    g, b = frame["g"].to_numpy(), frame["b"].to_numpy()
    every = g[None, :]
    for block in np.unique(b):
        rows = np.flatnonzero(b == block)
        ways = np.array(sorted(set(itertools.permutations(g[rows]))))
        every = np.repeat(every, len(ways), axis=0)
        every[:, rows] = np.tile(ways, (len(every) // len(ways), 1))
    return every


def score_matrix(frame, scores, balanced, order):
    """Raw powers of the scores, then (for the total) indicators, centred in each block."""
    y, b = frame["y"].to_numpy(), frame["b"].to_numpy()
    values = np.unique(y)
    powers = np.zeros((len(y), order))
    untied = not frame.duplicated(["b", "y"]).any()
    positions = balanced and (scores == "ranks" or (untied and scores in RANK_SCORES))
    columns = np.zeros((len(y), (b == b[0]).sum() if positions else len(values)))
    for block in np.unique(b):
        rows = np.flatnonzero(b == block)
        k, rank = len(rows), stats.rankdata(y[rows])
        x = {
            "ranks": rank / (k + 1) - 0.5,
            "normal": stats.norm.ppf(rank / (k + 1)),
            "skillings-mack": (rank - (k + 1) / 2) * np.sqrt(12 / (k + 1)),
            "integers": np.searchsorted(values, y[rows]) / len(values) - 0.5,
            "values": (y[rows] - y.mean()) / y.std(),
        }.get(scores)
        if x is None:
            every = by_definition(scores, y, b)
            x = (every[rows] - every.mean()) / every.std()
        powers[rows] = x[:, None] ** np.arange(1, order + 1)
        columns[rows] = 0 if positions else y[rows, None] == values
        if positions:
            spanned = np.sort(y[rows]) == y[rows, None]
            columns[rows] = spanned / spanned.sum(axis=1, keepdims=True)
        if positions and not untied:
            ranks = np.arange(1, k + 1) / (k + 1) - 0.5
            powers[rows] = columns[rows] @ ranks[:, None] ** np.arange(1, order + 1)
        powers[rows] -= powers[rows].mean(axis=0)
        columns[rows] -= columns[rows].mean(axis=0)
    return powers, columns


def statistics(frame, dealt, scores="ranks", balanced=False, order=3, degree=2):
    """{(order or 'total', degree or 0): (df, a value for each row of `dealt`)}.

    Each score times each treatment polynomial is a linear statistic. They are orthogonalised one
    by one under the covariance that permuting the rows of the design matrix gives.
    """
    g, b = frame["g"].to_numpy(), frame["b"].to_numpy()
    levels = np.unique(g)
    order = min(order, frame.groupby("b")["y"].nunique().max() - 1)
    powers, columns = score_matrix(frame, scores, balanced, order)
    x = np.arange(len(levels)) - (len(levels) - 1) / 2
    trends = x[:, None] ** np.arange(1, len(levels))
    on_rows = trends[np.searchsorted(levels, g)]

    def normals(h):
        covariance = 0
        for block in np.unique(b):
            own, a = h[b == block], on_rows[b == block] - on_rows[b == block].mean(axis=0)
            covariance = covariance + np.kron(own.T @ own, a.T @ a) / max(len(a) - 1, 1)
        sums = np.einsum("rj,nrd->njd", h, trends[np.searchsorted(levels, dealt)])
        found, basis = {}, []
        for i, key in enumerate(np.ndindex(sums.shape[1:])):
            vector = np.eye(len(covariance))[i]
            for earlier in basis * 2:
                vector = vector - (vector @ covariance @ earlier) * earlier
            variance = vector @ covariance @ vector
            if variance > 1e-11 * covariance[i, i] + 1e-20:
                basis.append(vector / np.sqrt(variance))
                found[key[0] + 1, key[1] + 1] = sums.reshape(len(dealt), -1) @ basis[-1]
        return found

    result, z = {}, normals(powers)
    for j in sorted({key[0] for key in z}):
        own = [values for key, values in z.items() if key[0] == j]
        result[j, 0] = len(own), np.square(own).sum(axis=0)
    result |= {key: (1, values) for key, values in z.items() if key[1] <= degree}
    whole = list(normals(columns).values())
    result["total", 0] = len(whole), np.square(whole).sum(axis=0)
    return result


def reported(result):
    """A result's rows, under the keys of `statistics`."""
    orders = {"location": 1, "dispersion": 2, "skewness": 3, "total": "total"}
    rows = {(orders[name], 0): row for name, row in result.components.iterrows() if name in orders}
    if result.trends is not None:
        for (name, trend), row in result.trends.iterrows():
            if trend != "remainder":
                rows[orders[name], {"linear": 1, "quadratic": 2}[trend]] = row
    return rows


def tails(values, observed):
    """P(|X| >= |x|), P(X >= x), P(X <= x)."""
    room = 1e-7
    return (
        np.mean(np.abs(values) >= abs(observed) - room),
        np.mean(values >= observed - room),
        np.mean(values <= observed + room),
    )
