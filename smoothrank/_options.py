"""Options as data. One declaration gives an option's check, its flag and its sentence."""

from __future__ import annotations

import enum
import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self, get_args

from ._errors import SmoothRankError
from ._messages import check_choice


class _Unset(enum.Enum):
    UNSET = enum.auto()

    def __repr__(self) -> str:
        return "UNSET"


# In a signature: the caller said nothing, which is not the same as asking for the default.
UNSET: Any = _Unset.UNSET

# How the command reads a flag. "texts" and "lines" are separated by commas, "either" has a --no-
# form, and "repeated" flags make a list.
Reading = Literal[
    "text",
    "int",
    "float",
    "switch",
    "either",
    "texts",
    "lines",
    "scores",
    "shares",
    "repeated",
    "pairs",
    "conditions",
]


@dataclass(frozen=True)
class Option:
    """All that is known of one option.

    Attributes
    ----------
    allowed
        A ``Literal`` type; or a function of the name and the value, which gives the checked value.
    help, metavar, reads, flag
        For the command. An option with no help has no flag, and ``flag`` renames one.
    refusal
        From a study and the options, why any value but the default cannot apply; None if it can.
    says
        From the same, its sentence in a paper's methods; None if there is nothing to say.
    """

    default: Any
    allowed: Any = None
    help: str = ""
    metavar: str | None = None
    reads: Reading = "text"
    flag: str | None = None
    refusal: Callable[[Any, Any], str | None] | None = None
    says: Callable[[Any, Any], str | None] | None = None

    def checked(self, name: str, value: Any) -> Any:
        if self.allowed is None:
            return value
        choices = get_args(self.allowed)
        return check_choice(name, value, choices) if choices else self.allowed(name, value)


def option(default: Any, allowed: Any = None, help: str = "", **more: Any) -> Any:
    """Declare a field of a `Declared` dataclass as an `Option`."""
    return field(default=default, metadata={"option": Option(default, allowed, help, **more)})


@dataclass(frozen=True, eq=False)
class Declared:
    """The options of one call. ``given`` has those that were passed, as they were written."""

    given: Mapping[str, Any] = field(default_factory=dict, kw_only=True)

    @classmethod
    @functools.cache
    def declared(cls) -> dict[str, Option]:
        return {x.name: x.metadata["option"] for x in fields(cls) if x.metadata}

    @classmethod
    def given_in(cls, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a call's arguments that are options here, and were not left `UNSET`."""
        named = {name: arguments.get(name, UNSET) for name in cls.declared()}
        return {name: value for name, value in named.items() if value is not UNSET}

    @classmethod
    def checked(cls, arguments: Mapping[str, Any]) -> Self:
        """From a call's arguments, of which those that are not options here are passed over."""
        given, values = cls.given_in(arguments), {}
        for name, value in given.items():
            about = cls.declared()[name]
            values[name] = value if value is about.default else about.checked(name, value)
        return cls(**values, given=given)

    def changed(self) -> Iterator[str]:
        """The options that ask for something else than is done by default."""
        for name in self.given:
            value, default = getattr(self, name), self.declared()[name].default
            if value is not default and (default is None or value != default):
                yield name

    def refuse(self, study: Any, names: Iterator[str]) -> None:
        """Raise for the first of these options that cannot apply to a study."""
        for name in names:
            refusal = self.declared()[name].refusal
            if refusal and (reason := refusal(study, self)):
                raise SmoothRankError(reason)

    def forbid(self, kind: str, *names: str) -> None:
        """Raise if any of these options was given, because a kind of data does not take it."""
        for name in self.changed():
            if name in names:
                raise SmoothRankError(f"{name} does not apply to {kind}. Leave it out.")

    def sentences(self, study: Any) -> Iterator[str]:
        """What the options add to a paper's methods."""
        for about in self.declared().values():
            if about.says and (sentence := about.says(study, self)):
                yield sentence
