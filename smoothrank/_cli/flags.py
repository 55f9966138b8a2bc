"""Picks and refuses the flags that were given."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from .._errors import SmoothRankError
from .._options import Declared

Flags: TypeAlias = dict[str, Any]


def pick(flags: Flags, names: Iterable[str]) -> Flags:
    return {name: flags[name] for name in names if name in flags}


def refuse(flags: Flags, names: Iterable[str], reason: str) -> None:
    for name in pick(flags, names):
        raise SmoothRankError(f"--{name.replace('_', '-')} {reason}.")


def flags_of(options: type[Declared]) -> dict[str, str]:
    """Each option's flag, and its name in Python."""
    return {about.flag or name: name for name, about in options.declared().items()}


def options_in(flags: Flags, options: type[Declared]) -> Flags:
    """The options of one call that were given, by their names in Python."""
    return {name: flags[flag] for flag, name in flags_of(options).items() if flag in flags}
