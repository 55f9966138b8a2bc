"""Picks and refuses the flags that were given."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from .._errors import SmoothRankError

Flags: TypeAlias = dict[str, Any]


def pick(flags: Flags, names: Iterable[str]) -> Flags:
    return {name: flags[name] for name in names if name in flags}


def refuse(flags: Flags, names: Iterable[str], reason: str) -> None:
    for name in pick(flags, names):
        raise SmoothRankError(f"--{name.replace('_', '-')} {reason}.")
