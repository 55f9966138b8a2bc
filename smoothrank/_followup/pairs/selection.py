"""Selects the pairs to compare: all pairs, each level against a control, or a given list."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._errors import DataError, LimitError, SmoothRankError
from ..._input.spelling import label_text
from ..._messages import counted, listing, nearest, show
from ..._notes import Note


@dataclass(frozen=True, eq=False)
class Selection:
    """The pairs to compare. Pair i is level ``a[i]`` against level ``b[i]``.

    ``a``, ``b`` and ``control`` are positions in ``levels``. ``every`` says that the user asked for
    all pairs.
    """

    levels: tuple[Any, ...]
    a: Array
    b: Array
    control: int | None
    every: bool

    def without(self, lost: Array, why: str) -> tuple[Selection, list[Note]]:
        """Remove the pairs marked in ``lost``, and give a note that names them and says ``why``.

        It raises DataError if no pair is left.
        """
        if not lost.any():
            return self, []
        reason = (
            f"The design cannot compare {counted(int(lost.sum()), 'pair')}, because {why}: "
            f"{self.names(lost)}."
        )
        if lost.all():
            raise DataError(f"{reason} Choose other pairs, or check the data.")
        on_letters = (
            " The two levels of such a pair share no letter, but that does not mean that they "
            "differ."
        )
        note = Note(
            "pairs-left-out", f"{reason} They are left out.{on_letters if self.every else ''}"
        )
        return replace(self, a=self.a[~lost], b=self.b[~lost]), [note]

    def names(self, which: Array) -> str:
        """List the pairs marked in ``which`` for a message, each as "a - b"."""
        pairs = zip(self.a[which], self.b[which], strict=True)
        return listing(
            f"{label_text(self.levels[a])} - {label_text(self.levels[b])}" for a, b in pairs
        )


def select_pairs(levels: tuple[Any, ...], control: Any, pairs: Any, limit: int) -> Selection:
    """The pairs that ``control`` or ``pairs`` asks for, or else all pairs, up to ``limit``."""
    t = len(levels)
    if control is not None and pairs is not None:
        raise SmoothRankError("Give control or pairs, not both: each says which pairs to compare.")
    if control is not None:
        reference = find_level(control, levels, "control")
        return Selection(
            levels, np.delete(np.arange(t), reference), np.full(t - 1, reference), reference, False
        )
    if pairs is not None:
        a, b = _listed(pairs, levels).T
        return Selection(levels, a, b, None, False)
    if t * (t - 1) // 2 > limit:
        raise LimitError(
            f"{t:,} treatments give more than {limit:,} pairs, which is the limit. Name a "
            "control, so that each treatment is compared only with that one."
        )
    b, a = np.triu_indices(t, 1)
    return Selection(levels, a, b, None, True)


def find_level(wanted: Any, levels: tuple[Any, ...], option: str) -> int:
    """The position of a level, which the user can give as its value or as its printed label.

    ``option`` is the name of the option, for the error message.
    """
    if np.ndim(wanted) == 0 or isinstance(wanted, tuple):
        for candidates, key in (
            (levels, wanted),
            (list(map(label_text, levels)), label_text(wanted)),
        ):
            positions = {level: i for i, level in enumerate(candidates)}
            if getattr(key, "__hash__", None) and key in positions:
                return positions[key]
    raise SmoothRankError(
        f"{option}={show(wanted)} is not a level.{nearest(wanted, levels)} "
        f"The levels are {listing(levels, 20)}."
    )


def _listed(pairs: Any, levels: tuple[Any, ...]) -> Array:
    """Check the user's list of pairs, and return their positions with one row for each pair."""

    def items(value: Any) -> list[Any]:
        return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else []

    given = [items(pair) for pair in items(pairs)]
    if not given or any(len(pair) != 2 for pair in given):
        raise SmoothRankError(
            f"pairs must be a list of pairs of levels, as in pairs=[{(levels[1], levels[0])}]; "
            f"got {show(pairs)}."
        )
    positions = np.array([[find_level(level, levels, "pairs") for level in pair] for pair in given])
    if (positions[:, 0] == positions[:, 1]).any() or len(
        np.unique(np.sort(positions), axis=0)
    ) < len(positions):
        raise SmoothRankError(
            "pairs names a pair twice, or a level with itself. List each pair once."
        )
    return positions
