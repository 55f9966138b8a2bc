"""Declares and parses the flags of the command.

A flag that is not given is absent from the parsed flags, so that the library's default applies.
"""

from __future__ import annotations

import argparse
import contextlib
import csv
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, TypeAlias, get_args

from .. import datasets
from .._design.handling import Handling
from .._design.shapes.choices import ChoiceOptions
from .._design.shapes.wide import WideOptions
from .._errors import SmoothRankError
from .._fit.options import Options
from .._followup.estimates.equivalence import MarginKind
from .._followup.estimates.table import EstimateKind, Estimating
from .._followup.pairs.named_tests import Request
from .._input.files import ReadOptions
from .._many.options import ManyOptions, ProfileValue
from .._messages import in_words
from .._options import Declared, Reading
from .._version import __version__

FORMATS = ("text", "html", "latex", "csv", "json")

_USAGE = """smoothrank FORMULA FILE [options]
       smoothrank --wide FILE | --groups FILE | --table FILE | --choices FILE [options]
       smoothrank --example NAME [FORMULA] [options]"""

_EXAMPLES = """examples:
  smoothrank --example lemonade
  smoothrank "score ~ group" trial.csv --method exact
  smoothrank "rank ~ C(product, ordered) | taster" panel.csv --alternative valley
  smoothrank --wide panel.xlsx --block taster --pairwise --plot means.png
  smoothrank ". ~ product | taster" profile.csv --adjust maxt --profile
  smoothrank --choices survey.csv --columns "Rank the drinks" --report drinks.html
  smoothrank --table grades.csv --format latex
  cat trial.csv | smoothrank "score ~ group" - --format json"""
Flags: TypeAlias = dict[str, Any]


class _Parser(argparse.ArgumentParser):
    """A parser that raises SmoothRankError for bad arguments, and does not exit."""

    def error(self, message: str) -> NoReturn:
        raise SmoothRankError(f"{message}. See smoothrank --help.")


def parse_arguments(arguments: Sequence[str]) -> dict[str, Any]:
    """Return the flags that were given. The key ``inputs`` has the formula and the file."""
    # A leading space stops argparse from reading a formula such as -height~group, or a list such as
    # -1,1, as a flag.
    shielded = [f" {word}" if re.match(r"-[^-].*~", word, re.S) else word for word in arguments]
    shielded = [
        f" {word}" if re.fullmatch(r"-(\.?\d|inf).*,.*", word) else word for word in shielded
    ]
    return vars(_parser().parse_intermixed_args(shielded))


def _scores(text: str) -> str | list[float]:
    """Parse numbers that are separated by commas. Any other text is returned unchanged."""
    try:
        return [float(score) for score in text.strip(" []").split(",")]
    except ValueError:
        return text


def _shares(text: str) -> str | list[float] | dict[str, float]:
    """Parse a list such as 2,1, or a dict such as wrong=2,right=1."""
    if "=" not in text:
        return _scores(text)
    parts = [item.rpartition("=") for item in _texts(text)]
    with contextlib.suppress(ValueError):
        named = {name.strip(): float(share) for name, _, share in parts}
        if len(named) == len(parts) and all(named):
            return named
    raise argparse.ArgumentTypeError(
        f"name each category once, as in wrong=2,right=1, not {text!r}"
    )


def _texts(text: str) -> list[str]:
    """Split a text at its commas. An item that contains a comma must be in double quotes."""
    return [item.strip() for item in next(csv.reader([text], skipinitialspace=True), [])]


def _lines(text: str) -> list[int]:
    try:
        return [int(line) for line in text.strip(" []").split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"give line numbers, as in 2,3, not {text!r}") from None


class _Conditions(argparse.Action):
    """Collects all the uses of a flag of the form COLUMN=A,B into one dict."""

    def __call__(self, parser: Any, namespace: Any, text: Any, option_string: Any = None) -> None:
        column, _, values = text.partition("=")
        if not (column.strip() and _texts(values)) or column[-1] in "<>!" or values[0] == "=":
            forms = "COLUMN=VALUE or COLUMN=A,B" if self.dest == "subset" else self.metavar
            parser.error(f"{option_string} takes {forms}, not {text!r}")
        conditions = vars(namespace).setdefault(self.dest, {})
        conditions.setdefault(column.strip(), []).extend(_texts(values))


_READINGS: dict[Reading, dict[str, Any]] = {
    "text": {},
    "int": {"type": int, "metavar": "N"},
    "float": {"type": float},
    "switch": {"action": "store_true"},
    "either": {"action": argparse.BooleanOptionalAction},
    "texts": {"type": _texts, "metavar": "A,B"},
    "lines": {"type": _lines, "metavar": "2,-1"},
    "scores": {"type": _scores},
    "shares": {"type": _shares},
    "repeated": {"action": "append", "metavar": "TEXT"},
    "conditions": {"action": _Conditions, "metavar": "COLUMN=A,B"},
    "pairs": {"action": "append", "type": _texts, "metavar": "A,B"},
}


def _parser() -> _Parser:
    parser = _Parser(
        prog="smoothrank",
        usage=_USAGE,
        description="Run a rank test, and split it into location, dispersion and trends.\n"
        "FORMULA is 'response ~ treatment [| block]'. FILE is CSV, TSV, text, xlsx, xls,\n"
        "ods, Parquet, SPSS, Stata, SAS or R, or - for standard input.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.add_argument("inputs", nargs="*", default=[], help=argparse.SUPPRESS)
    parser.add_argument("--version", action="version", version=f"smoothrank {__version__}")
    switch = _READINGS["switch"]

    add = parser.add_argument_group("data").add_argument
    add("--example", metavar="NAME", help=", ".join(datasets.names()))
    add("--wide", **switch, help="FILE has a row for each block and a column for each treatment")
    add("--groups", **switch, help="FILE has a column for each independent group")
    add(
        "--table",
        **switch,
        help="FILE has counts, with treatments as rows and ordered categories as columns",
    )
    add("--choices", **switch, help="FILE has ballots, which list items from the first choice on")
    _declare(add, Handling)

    add = parser.add_argument_group("with --wide, --groups, --table or --choices").add_argument
    _declare(add, WideOptions)
    add("--blocks", **switch, help="with --table: the counts are of ranks within blocks")
    _declare(add, ChoiceOptions)

    title = "reading the file (found from its content by default)"
    _declare(parser.add_argument_group(title).add_argument, ReadOptions)

    add = parser.add_argument_group("the test").add_argument
    _declare(add, Options)
    add("--relative-effects", **switch, help="compare groups by a test that allows unequal spreads")
    add(
        "--at",
        action=_Conditions,
        metavar="FACTOR=LEVEL",
        help="with several factors: fix the level of every factor except one, and analyse only "
        "those rows; can be repeated",
    )

    add = parser.add_argument_group("which treatments differ").add_argument
    add("--pairwise", **switch, help="add pairwise comparisons and letters")
    _declare(add, Request)
    add(
        "--term",
        metavar="FACTOR",
        help="with several factors: the factor whose levels are compared",
    )
    add(
        "--within",
        metavar="FACTOR",
        help="compare those levels separately at each level of this factor",
    )
    add("--estimates", metavar="KIND", help=f"add intervals for {_either(EstimateKind)}")
    _declare(add, Estimating)
    add(
        "--equivalence",
        metavar="MARGIN",
        type=_scores,
        help="test equivalence within a margin m, or within low,high; write inf for no limit",
    )
    add("--equivalence-kind", metavar="KIND", help=_either(MarginKind))

    add = parser.add_argument_group("many responses, as in 'a + b ~ g' or '. ~ g'").add_argument
    _declare(add, ManyOptions)
    add("--profile", **switch, help="add the table of responses by treatments, with letters")
    add("--profile-value", metavar="VALUE", help=_either(ProfileValue))

    add = parser.add_argument_group("the panel, and the next study").add_argument
    add("--agreement", **switch, help="add each block's agreement with the others")
    add(
        "--power",
        metavar="TARGET",
        type=float,
        help="add the sample size that gives this power, such as 0.8",
    )

    add = parser.add_argument_group("output").add_argument
    add("--format", choices=FORMATS, help="the format of the output (default text)")
    add("--report", metavar="FILE", help="also write a report: .html or .docx")
    add("--title", metavar="TEXT", help="the report's title")
    add("--plot", metavar="FILE", help="save a plot: .png, .pdf, .svg")
    kinds = "means (default), map, counts, data, estimates, blocks or pairwise"
    kinds += "; with several factors, effects (default), data or pairwise"
    add("--plot-kind", metavar="KIND", help=kinds)
    add(
        "--brackets",
        **switch,
        help="in the plots of means and data, draw brackets instead of letters",
    )
    add("--stars", **switch, help="draw brackets with stars instead of p-values")
    return parser


def _declare(add: Callable[..., Any], options: type[Declared]) -> None:
    """Call ``add`` to declare a flag for each of the ``options`` that has a help text."""
    for name, option in options.declared().items():
        if option.help:
            choices = f": {_either(option.allowed)}" if get_args(option.allowed) else ""
            default = f" (default {option.default})" if option.default else ""
            named = {"metavar": option.metavar} if option.metavar else {}
            flag = "--" + (option.flag or name).replace("_", "-")
            add(flag, **_READINGS[option.reads] | named, help=option.help + choices + default)


def _either(choices: Any) -> str:
    """List the values of a ``Literal`` type in words, as in "a, b or c"."""
    return in_words(get_args(choices), 20, "or")


def pick(flags: Flags, names: Iterable[str]) -> Flags:
    """Return those of the given flags whose names are in ``names``."""
    return {name: flags[name] for name in names if name in flags}


def refuse(flags: Flags, names: Iterable[str], reason: str) -> None:
    """Raise SmoothRankError if a flag in ``names`` was given. ``reason`` follows it in the text."""
    for name in pick(flags, names):
        raise SmoothRankError(f"--{name.replace('_', '-')} {reason}.")


def flags_of(options: type[Declared]) -> dict[str, str]:
    """Map the flag of each option to the option's name in Python."""
    return {option.flag or name: name for name, option in options.declared().items()}


def options_in(flags: Flags, options: type[Declared]) -> Flags:
    """Return the values of the flags that belong to ``options``, keyed by their Python names."""
    return {name: flags[flag] for flag, name in flags_of(options).items() if flag in flags}
