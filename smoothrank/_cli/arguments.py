"""The command's flags. One that is not given is absent, so the library's default holds."""

from __future__ import annotations

import argparse
import csv
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import datasets
from .._errors import SmoothRankError
from .._version import __version__

FORMATS = ("text", "html", "latex", "csv", "json")

_USAGE = """smoothrank FORMULA FILE [options]
       smoothrank --wide FILE | --groups FILE | --table FILE [options]
       smoothrank --example NAME [FORMULA] [options]"""

_EXAMPLES = """examples:
  smoothrank --example lemonade
  smoothrank "score ~ group" trial.csv --method exact
  smoothrank "rank ~ C(product, ordered) | taster" panel.csv --alternative valley
  smoothrank --wide panel.xlsx --block taster --pairwise --plot means.png
  smoothrank ". ~ product | taster" profile.csv --adjust maxt --profile
  smoothrank --table grades.csv --format latex
  cat trial.csv | smoothrank "score ~ group" - --format json"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise SmoothRankError(f"{message}. See smoothrank --help.")


def parse_arguments(arguments: Sequence[str]) -> dict[str, Any]:
    """The flags that were given, and ``inputs``: the formula and the file."""
    # A space keeps a formula such as -height~group from being read as a flag.
    shielded = [f" {word}" if re.match(r"-[^-].*~", word, re.S) else word for word in arguments]
    shielded = [f" {word}" if re.fullmatch(r"-\.?\d.*,.*", word) else word for word in shielded]
    return vars(_parser().parse_intermixed_args(shielded))


def _scores(text: str) -> str | list[float]:
    try:
        return [float(score) for score in text.strip(" []").split(",")]
    except ValueError:
        return text


def _texts(text: str) -> list[str]:
    """Separated by commas; one that holds a comma goes in double quotes."""
    return [item.strip() for item in next(csv.reader([text], skipinitialspace=True), [])]


def _lines(text: str) -> list[int]:
    try:
        return [int(line) for line in text.strip(" []").split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"give line numbers, as in 2,3, not {text!r}") from None


def _parser() -> _Parser:
    parser = _Parser(
        prog="smoothrank",
        usage=_USAGE,
        description="Run a rank test, and split it into location, dispersion and trends.\n"
        "FORMULA is 'response ~ treatment [| block]'. FILE is CSV, TSV, text, xlsx, xls,\n"
        "ods, Parquet, SPSS, Stata or SAS, or - for standard input.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.add_argument("inputs", nargs="*", default=[], help=argparse.SUPPRESS)
    parser.add_argument("--version", action="version", version=f"smoothrank {__version__}")
    switch: dict[str, Any] = {"action": "store_true"}
    either: dict[str, Any] = {"action": argparse.BooleanOptionalAction}

    add = parser.add_argument_group("data").add_argument
    add("--example", metavar="NAME", help=", ".join(datasets.names()))
    add("--wide", **switch, help="FILE has a row a block and a column a treatment")
    add("--groups", **switch, help="FILE has a column for each independent group")
    add("--table", **switch, help="FILE counts treatments (rows) by ordered categories")
    add("--block", metavar="COLUMN", help="with --wide: the column that names the blocks")
    add("--treatment", metavar="COLUMN", help="with --wide: the rows are treatments, named here")
    add("--columns", metavar="A,B", type=_texts, help="with --wide or --groups: those to analyse")
    add(
        "--levels",
        metavar="A,B",
        type=_texts,
        help="with --wide or --groups: text ratings, lowest first",
    )
    add("--reverse", **switch, help="with --wide: the highest value gets rank 1")
    add("--blocks", **switch, help="with --table: the counts are of ranks within blocks")
    add("--ordered", **switch, help="without a formula: the treatments are in order")
    add("--freq-weights", metavar="COLUMN", help="the column that counts each row")
    add(
        "--missing",
        metavar="HOW",
        help="drop (default), drop-blocks or raise; with --wide, lowest or highest",
    )
    add(
        "--replicates",
        metavar="HOW",
        help="repeats in a block: keep (default), mean, median or mean-rank",
    )

    add = parser.add_argument_group(
        "reading the file (found from its content by default)"
    ).add_argument
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--header", metavar="LINE", type=int, help="the line of the column names, from 1")
    add("--skip", metavar="2,-1", type=_lines, help="lines to leave out; -1 is the last")
    add("--sep", metavar="CHAR", help="the character between cells, or tab")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1250")
    add(
        "--na-values", metavar="TEXT", action="append", help="a text that means missing; repeatable"
    )
    add("--dayfirst", **either, help="whether 01/02/2024 is the first of February")

    add = parser.add_argument_group("the test").add_argument
    add(
        "--scores",
        type=_scores,
        help=(
            "ranks, normal, skillings-mack, integers, values, fligner, signed-ranks, quade, "
            "aligned, or as 1,3,4"
        ),
    )
    add("--order", metavar="N", type=int, help="components: location, dispersion, ... (default 3)")
    add("--degree", metavar="N", type=int, help="trends: linear, quadratic, ... (default 2)")
    add("--ties", help="pirie (default), cmh, daniel, statxact or conover")
    add(
        "--alternative",
        metavar="SHAPE",
        help="two-sided (default), increasing (greater), decreasing (less), peak or valley",
    )
    add("--method", help="asymptotic (default), exact, montecarlo or auto")
    add("--zeros", help="for signed ranks: drop (default) or pratt")
    add("--hypothesis", help="with several factors: effects (default) or distributions")
    add("--relative-effects", **switch, help="compare groups by a test that allows unequal spreads")
    add("--n-resamples", metavar="N", type=int, help="default 9999")
    add("--rng", metavar="SEED", type=int, help="makes resampling repeatable")
    add("--workers", metavar="N", type=int, help="threads that resample; -1 for all cores")
    add("--progress", **either, help="show a bar (default: on a terminal, when slow)")

    add = parser.add_argument_group("which treatments differ").add_argument
    add("--pairwise", **switch, help="add pairwise comparisons and letters")
    add(
        "--test", help="z (default), conover, nemenyi, maxt, wilcoxon, sign, dscf or brunner-munzel"
    )
    add(
        "--adjust",
        metavar="METHOD",
        help="holm (default), none, bonferroni, fdr_bh, ...; for many responses also maxt",
    )
    add("--control", metavar="LEVEL", help="compare each level with this one")
    add(
        "--pairs",
        metavar="A,B",
        type=_texts,
        action="append",
        help="compare A with B only; repeatable",
    )
    add("--pair-alternative", metavar="SIDE", help="with --control or --pairs: greater or less")
    add("--term", metavar="FACTOR", help="with several factors: whose levels to compare")
    add("--within", metavar="FACTOR", help="compare them at each level of this one")
    add("--component", metavar="NAME", help="location (default), dispersion, ...")
    add("--best", metavar="END", help="high or low: the end that gets the letter a")
    add("--estimates", metavar="KIND", help="add intervals for superiority, shift or odds-ratio")
    add("--simultaneous", **switch, help="make those intervals hold all at once")
    add("--alpha", type=float, help="default 0.05")

    add = parser.add_argument_group("many responses, as in 'a + b ~ g' or '. ~ g'").add_argument
    add("--by", metavar="A,B", type=_texts, help="repeat the tests at each level of these columns")
    add("--profile", **switch, help="add the table of responses by treatments, with letters")
    add("--profile-value", metavar="VALUE", help="median (default) or mean_rank")

    add = parser.add_argument_group("the panel, and the next study").add_argument
    add("--agreement", **switch, help="add each block's agreement with the others")
    add("--power", metavar="TARGET", type=float, help="add the n that has this power, such as 0.8")

    add = parser.add_argument_group("output").add_argument
    add("--format", choices=FORMATS, help="default text")
    add("--report", metavar="FILE.html", help="also write a report: methods, tables and figures")
    add("--plot", metavar="FILE", help="save a plot: .png, .pdf, .svg")
    add(
        "--plot-kind",
        metavar="KIND",
        help="means (default), map, counts, data, estimates, blocks or pairwise",
    )
    return parser
