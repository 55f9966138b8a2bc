"""Runs the command: a summary on standard output, or one message and exit status 2."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from .. import datasets
from .._api.model import FIT_OPTIONS, SmoothRank
from .._api.pairwise_results import PairwiseResults
from .._api.results import SmoothRankResults
from .._errors import SmoothRankError
from .._input.files import File, ReadOptions
from .._messages import check_choice
from .._report.json import as_json
from .arguments import parse_arguments

_READING = ReadOptions().names()
# The options of each shape of data.
_LONG = ("freq_weights", "missing", "replicates")
_SHAPES = {
    "wide": ("block", "ordered", "missing", "columns", "levels", "treatment", "reverse"),
    "table": ("ordered", "blocks"),
    "groups": ("ordered", "columns", "levels"),
}
_PAIRWISE = ("component", "test", "adjust", "best", "pair_alternative")
_CHOSEN = ("control", "pairs", "alpha")


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        output = _run(parse_arguments(sys.argv[1:] if arguments is None else arguments))
        _write(output, sys.stdout)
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


def _run(flags: dict[str, Any]) -> str:
    if "pairwise" not in flags:
        _refuse(flags, _PAIRWISE, "needs --pairwise")
        if "estimates" not in flags:
            _refuse(flags, _CHOSEN, "needs --pairwise or --estimates")
    if "estimates" not in flags:
        _refuse(flags, ["simultaneous"], "needs --estimates")
    if "plot" not in flags:
        _refuse(flags, ["plot_kind"], "needs --plot FILE")
    result = _model(flags).fit(**_pick(flags, FIT_OPTIONS))
    pairs = estimates = None
    if "pairwise" in flags:
        asked = _pick(flags, [*_PAIRWISE, *_CHOSEN, "n_resamples", "rng"])
        pairs = result.pairwise(alternative=asked.pop("pair_alternative", "two-sided"), **asked)
    if "estimates" in flags:
        estimates = result.estimates(flags["estimates"], **_pick(flags, [*_CHOSEN, "simultaneous"]))
    if "plot" in flags:
        _save_plot(result, pairs, estimates, flags.get("plot_kind", "means"), flags["plot"])
    style = flags.get("format", "text")
    if style == "json":
        return as_json(result._analysis, pairs._pairs if pairs else None, estimates)
    from .._report.pairwise_summary import estimates_summary

    parts = [part.summary() for part in (result, pairs) if part is not None]
    parts += [] if estimates is None else [estimates_summary(estimates)]
    return "\n\n".join(getattr(part, f"as_{style}")() for part in parts)


def _model(flags: dict[str, Any]) -> SmoothRank:
    inputs, shapes = flags["inputs"], _pick(flags, [*_SHAPES, "example"])
    shape = next(iter(shapes), None)
    _refuse(flags, list(shapes)[1:], f"does not go with --{shape}")
    own = _SHAPES.get(shape or "", _LONG)
    for name in _pick(flags, [*_LONG, *chain(*_SHAPES.values())]):
        if name not in own:
            fitting = " or ".join(f"--{other}" for other in _SHAPES if name in _SHAPES[other])
            reason = (
                f"does not go with --{shape}"
                if shape in _SHAPES
                else f"is for {fitting}, not a formula"
            )
            _refuse(flags, [name], reason)
    if shape in _SHAPES:
        file = _file(_inputs(inputs, "FILE")[0], flags)
        return getattr(SmoothRank, f"from_{shape}")(file, **_pick(flags, own))
    if shape == "example":
        _refuse(flags, _READING, "does not go with --example")
        data = datasets.load(flags["example"])
        formula = _inputs(inputs, "FORMULA")[0] if inputs else data.attrs["formula"]
        for option, value in data.attrs["options"].items():
            # The counts belong to the data, but the other options to the example's own formula.
            if option == "freq_weights" or not inputs:
                flags.setdefault(option, value)
    else:
        formula, path = _inputs(inputs, "FORMULA", "FILE")
        data = _file(path, flags)
    return SmoothRank.from_formula(formula, data, **_pick(flags, _LONG))


def _inputs(given: list[str], *wanted: str) -> list[str]:
    if len(given) != len(wanted):
        raise SmoothRankError(
            f"Expected {' and '.join(wanted)}, but got {len(given)} arguments. Quote a formula, as "
            'in: smoothrank "score ~ group" trial.csv. See smoothrank --help.'
        )
    return given


def _file(path: str, flags: dict[str, Any]) -> File:
    options = ReadOptions.checked(*(flags.get(name) for name in _READING))
    return File(getattr(sys.stdin, "buffer", sys.stdin) if path == "-" else path, options)


def _save_plot(
    result: SmoothRankResults, pairs: PairwiseResults | None, estimates: Any, kind: str, path: str
) -> None:
    from .._report.plots import KINDS, difference_diagram, draw, save

    if check_choice("--plot-kind", kind, (*KINDS, "pairwise")) != "pairwise":
        using = estimates if kind == "estimates" else pairs and pairs._pairs
        save(partial(draw, result._analysis, kind, using), Path(path))
    elif pairs is None:
        raise SmoothRankError("--plot-kind pairwise needs --pairwise.")
    else:
        save(partial(difference_diagram, pairs._pairs.verdicts), Path(path))


def _pick(flags: dict[str, Any], names: Sequence[str]) -> dict[str, Any]:
    return {name: flags[name] for name in names if name in flags}


def _refuse(flags: dict[str, Any], names: Sequence[str], reason: str) -> None:
    for name in _pick(flags, names):
        raise SmoothRankError(f"--{name.replace('_', '-')} {reason}.")


def _write(text: str, stream: TextIO) -> None:
    """What the console cannot show is written as an escape, such as \\u03b1."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
