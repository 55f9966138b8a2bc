"""Runs the command.

It prints a summary on standard output. After an error, it prints one message on standard error and
exits with status 2.
"""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from .. import datasets
from .._api.base import view_of
from .._api.factorial_results import FactorialResults
from .._api.many import fit_many
from .._api.model import SmoothRank
from .._design.factorial.slices import slice_study
from .._design.factorial.study import FactorialStudy
from .._design.handling import Handling
from .._design.shapes.choices import ChoiceOptions
from .._design.shapes.sheet import GroupOptions
from .._design.shapes.wide import WideOptions
from .._errors import SmoothRankError
from .._fit.options import Options
from .._formula.parse import parse_many
from .._input.files import File, ReadOptions
from .._many.options import ManyOptions
from .._report.json import as_dict
from .._report.report_file import report_path, write_report
from . import answers
from .arguments import Flags, flags_of, parse_arguments, pick, refuse

_READING, _LONG, _FIT = (list(x.declared()) for x in (ReadOptions, Handling, Options))
_MANY = ("by", "profile", "profile_value")
# For each shape of data other than long, this maps its flags to their names in Python.
_SHAPES = {
    "wide": flags_of(WideOptions),
    "table": {"ordered": "ordered", "blocks": "blocks"},
    "groups": flags_of(GroupOptions),
    "choices": flags_of(ChoiceOptions),
}


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        flags = parse_arguments(sys.argv[1:] if arguments is None else arguments)
        _write(_run(flags), sys.stdout, flags.get("format", "text") != "text")
    except SmoothRankError as error:
        _write(f"smoothrank: error: {error}", sys.stderr)
        return 2
    except MemoryError:
        _write("smoothrank: error: there is not enough memory for this job.", sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The program that reads the output has closed the pipe, as `| head` does. Python must not
        # flush into that pipe at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _write(f"smoothrank: error: {error}", sys.stderr)
        return 2
    return 0


def _run(flags: Flags) -> str:
    """Run the analysis, save any report and plot, and return the text to print."""
    if "plot" not in flags:
        refuse(flags, ["plot_kind", "brackets", "stars"], "needs --plot FILE")
    if "report" in flags:
        report_path(flags["report"])
    else:
        refuse(flags, ["title"], "needs --report FILE")
    answer = _answer(flags)
    views = [view_of(result) for result in answer.results if result is not None]
    if "report" in flags:
        write_report(flags["report"], views, flags.get("title"))
    if "plot" in flags:
        from .._report import plots

        drawing = answer.drawing(plots, flags.get("plot_kind"))
        for remark in plots.save(drawing, Path(flags["plot"])):
            _write(f"smoothrank: {remark}", sys.stderr)
    style = flags.get("format", "text")
    if style == "json":
        return json.dumps(as_dict(*views), indent=2, allow_nan=False)
    return "\n\n".join(getattr(view.document(), f"as_{style}")() for view in views)


def _answer(flags: Flags) -> answers.Answer:
    """Build the model that the flags describe, fit it, and run the follow-up analyses."""
    shape = _shape(flags)
    if shape in _SHAPES:
        refuse(flags, _MANY, f"needs a formula, and cannot be used with --{shape}")
        answers.check_needs(flags)
        file = _file(_inputs(flags["inputs"], "FILE")[0], flags)
        shape_options = {
            name: flags[flag] for flag, name in _SHAPES[shape].items() if flag in flags
        }
        model = getattr(SmoothRank, f"from_{shape}")(file, **shape_options)
    else:
        formula, data = _long(flags)
        if pick(flags, _MANY) or parse_many(formula).several:
            answers.check_many(flags)
            many_options = pick(flags, [*ManyOptions.declared(), *_LONG, *_FIT])
            return answers.many(fit_many(formula, data, **many_options), flags)
        answers.check_needs(flags)
        model = SmoothRank.from_formula(formula, data, **pick(flags, _LONG))
    if "at" in flags:
        model = _slice(model, flags["at"])
    if "relative_effects" in flags:
        unsupported = set(_FIT) - {"hypothesis", "progress"}
        refuse(flags, unsupported, "cannot be used with --relative-effects")
        result = model.fit()
        if isinstance(result, FactorialResults):
            refuse(
                flags,
                ["relative_effects"],
                "is for one factor. This formula already gives relative effects",
            )
        return answers.factorial(result.relative_effects(**pick(flags, ["hypothesis"])), flags)
    result = model.fit(**pick(flags, _FIT))
    if isinstance(result, FactorialResults):
        return answers.factorial(result, flags)
    return answers.one_factor(result, flags)


def _slice(model: SmoothRank, conditions: dict[str, list[str]]) -> SmoothRank:
    """Return the model for the rows at the factor levels that ``--at`` gives."""
    if not isinstance(model._study, FactorialStudy):
        raise SmoothRankError("--at is for a formula with several factors. Use --subset.")
    levels = {name: x[0] if len(x) == 1 else x for name, x in conditions.items()}
    return SmoothRank._of(slice_study(model._study, levels))


def _shape(flags: Flags) -> str:
    """Return the flag that gives the shape of the data, or "example", or "" if there is none.

    Raises SmoothRankError if a flag that belongs to another shape was given.
    """
    shapes = pick(flags, [*_SHAPES, "example"])
    shape = next(iter(shapes), "")
    refuse(flags, list(shapes)[1:], f"cannot be used with --{shape}")
    allowed = _SHAPES.get(shape, _LONG)
    for name in pick(flags, [*_LONG, *chain(*_SHAPES.values())]):
        if name not in allowed:
            shapes_with_flag = " or ".join(
                f"--{other}" for other in _SHAPES if name in _SHAPES[other]
            )
            reason = (
                f"cannot be used with --{shape}"
                if shape in _SHAPES
                else f"is for {shapes_with_flag}, not a formula"
            )
            refuse(flags, [name], reason)
    return shape


def _long(flags: Flags) -> tuple[str, Any]:
    """Return the formula and its data in long form, which is an example or a file."""
    inputs = flags["inputs"]
    if "example" in flags:
        refuse(flags, _READING, "cannot be used with --example")
        data = datasets.load(flags["example"])
        formula = _inputs(inputs, "FORMULA")[0] if inputs else data.attrs["formula"]
        for option, value in data.attrs["options"].items():
            # The frequency weights belong to the data, so they are always used. The other options
            # apply only to the example's own formula.
            if option == "freq_weights" or not inputs:
                flags.setdefault(option, value)
        return formula, data
    formula, path = _inputs(inputs, "FORMULA", "FILE")
    return formula, _file(path, flags)


def _inputs(given: list[str], *wanted: str) -> list[str]:
    """Return the positional arguments, after checking that there are as many as ``wanted``."""
    if len(given) != len(wanted):
        raise SmoothRankError(
            f"Expected {' and '.join(wanted)}, but got {len(given)} arguments. Quote a formula, as "
            'in: smoothrank "score ~ group" trial.csv. See smoothrank --help.'
        )
    return given


def _file(path: str, flags: Flags) -> File:
    options = ReadOptions.checked(flags)
    return File(getattr(sys.stdin, "buffer", sys.stdin) if path == "-" else path, options)


def _write(text: str, stream: TextIO, for_a_file: bool = False) -> None:
    """Print a text to a stream.

    With ``for_a_file``, the text is written as UTF-8 unless the stream is a terminal. A character
    that the stream cannot encode is escaped, as in \\u03b1.
    """
    if for_a_file and isinstance(stream, io.TextIOWrapper) and not stream.isatty():
        stream.reconfigure(encoding="utf-8")
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
