"""Letter groups: two levels share a letter exactly when they do not differ significantly."""

from __future__ import annotations

import string

import numpy as np

from ..._arrays import Array

_ALPHABET = string.ascii_lowercase + string.ascii_uppercase


def letter_groups(differ: Array, means: Array) -> list[Array]:
    """Find the set of levels for each letter, from the levels x levels matrix ``differ``.

    No two levels in a set differ, and every pair that does not differ is together in some set. Each
    set is built greedily, from the highest mean down, until no level can be added. The set with the
    highest mean comes first.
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
    """The letters of each of ``t`` levels. The groups are called a to z, and then A to Z.

    With more than 52 groups, they are called a1, b1, ..., and are separated by spaces.
    """
    many = len(groups) > len(_ALPHABET)
    letters: list[list[str]] = [[] for _ in range(t)]
    for i, members in enumerate(groups):
        name = f"{_ALPHABET[i % 26]}{i // 26 + 1}" if many else _ALPHABET[i]
        for level in members:
            letters[level].append(name)
    return [(" " if many else "").join(names) for names in letters]


def _grow(alike: Array, first: int, partner: list[int]) -> Array:
    """Start a set with ``first`` and ``partner``, and add each level that is alike to all in it."""
    possible = np.logical_and.reduce(alike[[first, *partner]])
    for level in np.flatnonzero(possible):
        if possible[level]:
            possible &= alike[level]
    return np.flatnonzero(possible)
