"""Letter groups: two levels share a letter exactly when they do not differ."""

from __future__ import annotations

import string

import numpy as np

from ..._arrays import Array

_ALPHABET = string.ascii_lowercase + string.ascii_uppercase


def letter_groups(differ: Array, means: Array) -> list[Array]:
    """Sets of levels, none differing within a set, that hold every pair that does not differ.

    Each set grows greedily down the means until it is maximal. The set with the highest mean
    is first.
    """
    order = np.argsort(-means, kind="stable")
    alike = ~differ[np.ix_(order, order)]
    uncovered = alike.copy()
    groups = []
    for first in range(len(order)):
        while uncovered[first].any():
            others = np.flatnonzero(uncovered[first])
            members = _grow(alike, first, others[others != first][:1].tolist())
            uncovered[np.ix_(members, members)] = False
            groups.append(members)
    return [order[members] for members in sorted(groups, key=lambda group: group.tolist())]


def spell(groups: list[Array], t: int) -> list[str]:
    """Each level's letters: a to z, then A to Z. More groups are a1, b1, ..., with spaces."""
    many = len(groups) > len(_ALPHABET)
    letters: list[list[str]] = [[] for _ in range(t)]
    for i, members in enumerate(groups):
        name = f"{_ALPHABET[i % 26]}{i // 26 + 1}" if many else _ALPHABET[i]
        for level in members:
            letters[level].append(name)
    return [(" " if many else "").join(names) for names in letters]


def _grow(alike: Array, first: int, partner: list[int]) -> Array:
    open_ = np.logical_and.reduce(alike[[first, *partner]])
    for level in np.flatnonzero(open_):
        if open_[level]:
            open_ &= alike[level]
    return np.flatnonzero(open_)
