"""Declarations of options.

Each option is declared once. The declaration gives the check of its value, its flag on the command
line, and the sentence that describes it in the methods section of a report.
"""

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


# The default in a signature. It shows that the caller did not give the option, which is not the
# same as giving the option's default value.
UNSET: Any = _Unset.UNSET

# How the command line reads the value of a flag. The values of "texts" and "lines" are separated by
# commas. An "either" flag also has a --no- form. A "repeated" flag can be given several times, and
# its values make a list.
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
    """The declaration of one option.

    Attributes
    ----------
    allowed
        Either a ``Literal`` type that lists the choices, or a function that takes the option's name
        and value and returns the checked value.
    help, metavar, reads, flag
        These describe the option on the command line. An option with no ``help`` has no flag.
        ``flag`` gives the flag a name that differs from the option's name.
    refusal
        A function of a study and the options. It returns the reason why a value other than the
        default cannot be used for that study, or None if the value can be used.
    says
        A function of a study and the options. It returns the option's sentence for the methods
        section of a report, or None if there is nothing to say.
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
    """The base class of a set of options. An instance has the values for one call.

    ``given`` contains the options that the caller passed, as they were before any check.
    """

    given: Mapping[str, Any] = field(default_factory=dict, kw_only=True)

    @classmethod
    @functools.cache
    def declared(cls) -> dict[str, Option]:
        """Return the declaration of each option of this class, by name."""
        return {x.name: x.metadata["option"] for x in fields(cls) if x.metadata}

    @classmethod
    def given_in(cls, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Return the arguments of a call that are options of this class and are not `UNSET`."""
        named = {name: arguments.get(name, UNSET) for name in cls.declared()}
        return {name: value for name, value in named.items() if value is not UNSET}

    @classmethod
    def checked(cls, arguments: Mapping[str, Any]) -> Self:
        """Check the arguments of a call and build the options. Other arguments are ignored."""
        given, values = cls.given_in(arguments), {}
        for name, value in given.items():
            declaration = cls.declared()[name]
            values[name] = (
                value if value is declaration.default else declaration.checked(name, value)
            )
        return cls(**values, given=given)

    def changed(self) -> Iterator[str]:
        """Yield the names of the given options whose values differ from their defaults."""
        for name in self.given:
            value, default = getattr(self, name), self.declared()[name].default
            if value is not default and (default is None or value != default):
                yield name

    def refuse(self, study: Any, names: Iterator[str]) -> None:
        """Raise SmoothRankError for the first of these options that cannot apply to the study."""
        for name in names:
            refusal = self.declared()[name].refusal
            if refusal and (reason := refusal(study, self)):
                raise SmoothRankError(reason)

    def forbid(self, kind: str, *names: str) -> None:
        """Raise SmoothRankError if any of the named options was changed from its default.

        ``kind`` describes the data to which these options do not apply, for the message.
        """
        for name in self.changed():
            if name in names:
                raise SmoothRankError(f"{name} does not apply to {kind}. Leave it out.")

    def sentences(self, study: Any) -> Iterator[str]:
        """Yield the sentences that the options add to the methods section of a report."""
        for declaration in self.declared().values():
            if declaration.says and (sentence := declaration.says(study, self)):
                yield sentence
