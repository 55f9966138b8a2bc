"""Runs the command: a summary on standard output, or one message and exit status 2."""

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
# For each shape of data that is not long, its flags and their names in Python.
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
        # The reader has gone, as with `| head`. Python must not flush into the pipe at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _write(f"smoothrank: error: {error}", sys.stderr)
        return 2
    return 0


def _run(flags: Flags) -> str:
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
    shape = _shape(flags)
    if shape in _SHAPES:
        refuse(flags, _MANY, f"needs a formula, and does not go with --{shape}")
        answers.check_needs(flags)
        file = _file(_inputs(flags["inputs"], "FILE")[0], flags)
        given = {name: flags[flag] for flag, name in _SHAPES[shape].items() if flag in flags}
        model = getattr(SmoothRank, f"from_{shape}")(file, **given)
    else:
        formula, data = _long(flags)
        if pick(flags, _MANY) or parse_many(formula).several:
            answers.check_many(flags)
            asked = pick(flags, [*ManyOptions.declared(), *_LONG, *_FIT])
            return answers.many(fit_many(formula, data, **asked), flags)
        answers.check_needs(flags)
        model = SmoothRank.from_formula(formula, data, **pick(flags, _LONG))
    if "at" in flags:
        model = _slice(model, flags["at"])
    if "relative_effects" in flags:
        others = set(_FIT) - {"hypothesis", "progress"}
        refuse(flags, others, "does not go with --relative-effects")
        result = model.fit()
        if isinstance(result, FactorialResults):
            refuse(
                flags, ["relative_effects"], "is for one factor; this formula gives them already"
            )
        return answers.factorial(result.relative_effects(**pick(flags, ["hypothesis"])), flags)
    result = model.fit(**pick(flags, _FIT))
    if isinstance(result, FactorialResults):
        return answers.factorial(result, flags)
    return answers.one_factor(result, flags)


def _slice(model: SmoothRank, conditions: dict[str, list[str]]) -> SmoothRank:
    if not isinstance(model._study, FactorialStudy):
        raise SmoothRankError("--at is for a formula with several factors. Use --subset.")
    levels = {name: x[0] if len(x) == 1 else x for name, x in conditions.items()}
    return SmoothRank._of(slice_study(model._study, levels))


def _shape(flags: Flags) -> str:
    """The flag that says what the data looks like, if any. Those of other shapes are refused."""
    shapes = pick(flags, [*_SHAPES, "example"])
    shape = next(iter(shapes), "")
    refuse(flags, list(shapes)[1:], f"does not go with --{shape}")
    own = _SHAPES.get(shape, _LONG)
    for name in pick(flags, [*_LONG, *chain(*_SHAPES.values())]):
        if name not in own:
            fitting = " or ".join(f"--{other}" for other in _SHAPES if name in _SHAPES[other])
            reason = (
                f"does not go with --{shape}"
                if shape in _SHAPES
                else f"is for {fitting}, not a formula"
            )
            refuse(flags, [name], reason)
    return shape


def _long(flags: Flags) -> tuple[str, Any]:
    """The formula and its data."""
    inputs = flags["inputs"]
    if "example" in flags:
        refuse(flags, _READING, "does not go with --example")
        data = datasets.load(flags["example"])
        formula = _inputs(inputs, "FORMULA")[0] if inputs else data.attrs["formula"]
        for option, value in data.attrs["options"].items():
            # The counts belong to the data, but the other options to the example's own formula.
            if option == "freq_weights" or not inputs:
                flags.setdefault(option, value)
        return formula, data
    formula, path = _inputs(inputs, "FORMULA", "FILE")
    return formula, _file(path, flags)


def _inputs(given: list[str], *wanted: str) -> list[str]:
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
    """What is meant for a file is UTF-8. What a console cannot show is escaped, as \\u03b1."""
    if for_a_file and isinstance(stream, io.TextIOWrapper) and not stream.isatty():
        stream.reconfigure(encoding="utf-8")
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
