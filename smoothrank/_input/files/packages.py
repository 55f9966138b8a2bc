"""Reads the files of SPSS, Stata and SAS with pyreadstat.

By default, pyreadstat drops the bytes that do not fit the file's encoding, and reduces durations
modulo 24 hours. This module therefore asks it for raw texts, which have one character for each
byte, and for durations as numbers.
"""

from __future__ import annotations

import contextlib
import datetime as dt
import shutil
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from ..._errors import DataError, SmoothRankError
from ..._messages import require, show
from ..._notes import Note
from ..source import find_columns
from . import package_headers
from .decoding import decoded
from .labelled import with_labels
from .options import ReadOptions

PACKAGES = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "sas7bdat": "SAS", "xport": "SAS"}
# A function that takes pyreadstat's options, and returns a frame and its metadata.
Reader = Callable[..., tuple[pd.DataFrame, Any]]


def package_frame(
    file: IO[bytes], kind: str, names: Sequence[str] | None, options: ReadOptions
) -> pd.DataFrame:
    """Read the named columns of an SPSS, Stata or SAS file, or all of them if ``names`` is None."""
    package = PACKAGES[kind]
    pyreadstat = require("pyreadstat", "stats-files", f"Reading this {package} file")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"data.{kind}")
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        try:
            return _frame(getattr(pyreadstat, f"read_{kind}"), path, kind, names, options)
        except (SmoothRankError, MemoryError):
            raise
        except Exception as error:  # The errors of pyreadstat have no common base class.
            raise DataError(
                f"Cannot read this {package} file ({error}). Save it again, or export it as CSV."
            ) from None


def _frame(
    reader: Reader, path: Path, kind: str, names: Sequence[str] | None, options: ReadOptions
) -> pd.DataFrame:
    """Read the file at ``path`` with ``reader``, decode its texts, and apply its value labels."""
    declared, read = None, partial(reader, str(path), encoding="ISO-8859-1")
    with contextlib.suppress(Exception):
        declared = reader(str(path), metadataonly=True)[1].file_encoding
    if kind == "por":
        read = partial(_read_portable, reader, path)
    # The reader for SPSS reports which codes mean missing only if user_missing is set.
    metadata = read(metadataonly=True, **{"user_missing": True} if kind == "sav" else {})[1]
    if kind == "xport":
        package_headers.check_transport(path, sum(metadata.variable_storage_width.values()))
    raw_names = list(metadata.column_names)
    decode = _spelling(raw_names, options, declared)[0]
    wanted = [raw_names[i] for i in find_columns(names, [decode(x) for x in raw_names])]
    weight = package_headers.weight_column(path, kind, metadata.readstat_variable_types)
    frame = _values(read, list(dict.fromkeys(filter(None, [*wanted, weight]))), metadata, kind)
    labels = {name: _answers(metadata, name) for name in wanted}

    texts = {
        name: frame[name].dropna().unique() for name in wanted if frame[name].dtype.kind == "O"
    }
    raw_texts = [*raw_names, *(x for each in texts.values() for x in each)]
    raw_texts += [x for each in labels.values() for pair in each.items() for x in pair]
    titles = {
        x: y for x, y in zip(raw_names, metadata.column_labels, strict=False) if y and x in wanted
    }
    decode, notes = _spelling([*raw_texts, *titles.values()], options, declared)
    for name, distinct in texts.items():
        frame[name] = frame[name].map({text: decode(text) for text in distinct})
    if weight:
        notes.append(_weights_note(decode(weight), frame[weight]))
    return with_labels(
        frame[wanted].rename(columns=decode),
        {decode(x): {decode(k): decode(v) for k, v in y.items()} for x, y in labels.items()},
        options.na_values or (),
        notes=notes,
        titles={decode(x): decode(y).strip() for x, y in titles.items() if y.strip()},
        headers=[decode(name) for name in raw_names],
    )


def _spelling(
    raw: Sequence[Any], options: ReadOptions, declared: str | None
) -> tuple[Callable[[Any], Any], list[Note]]:
    """Return a function that decodes any of the ``raw`` texts, and the notes on the encoding.

    The function returns other values, such as numbers, unchanged.
    """
    texts = {x: x.encode("latin-1") for x in raw if isinstance(x, str) and not x.isascii()}
    text_of, notes = decoded(texts.values(), options.encoding, declared)
    return lambda x: text_of[texts[x]] if x in texts else x, notes


def _values(read: Reader, names: list[str], metadata: Any, kind: str) -> pd.DataFrame:
    """Read the named columns. Durations keep their full length, and single precision is float32."""
    frame = read(usecols=names, dates_as_pandas_datetime=True)[0].infer_objects()
    duration_names = [
        x for x in names if any(isinstance(y, dt.time) for y in frame[x].dropna()[:1])
    ]
    if duration_names:
        raw = read(usecols=duration_names, disable_datetime_conversion=True)[0].astype(np.float64)
        microseconds = (raw * (1e3 if kind == "dta" else 1e6)).round()
        frame[duration_names] = microseconds.apply(pd.to_timedelta, unit="us")
    singles = (x for x in names if metadata.readstat_variable_types[x] == "float")
    return frame.astype({x: np.float32 for x in singles if frame[x].dtype.kind == "f"})


def _answers(metadata: Any, name: str) -> dict[Any, str]:
    """Return a column's value labels, except those of the codes that the file declares missing."""
    spans = metadata.missing_ranges.get(name, [])
    return {
        code: label
        for code, label in metadata.variable_value_labels.get(name, {}).items()
        if not any(type(x["lo"]) is type(code) and x["lo"] <= code <= x["hi"] for x in spans)
    }


def _weights_note(name: str, weights: pd.Series) -> Note:
    """Return the note that the file's Weight Cases column was not used as weights."""
    advice = "Its values are not counts, so they may be survey weights, which are not supported."
    if (weights.dropna() % 1 == 0).all() and weights.min() >= 0:
        advice = (
            f"If it counts identical cases, this result is wrong: pass freq_weights={show(name)} "
            "(--freq-weights). Survey weights are not supported."
        )
    text = (
        f"The file has Weight Cases turned on for the column {show(name)}, but each row is counted "
        f"once. {advice}"
    )
    return Note("file-weights", text)


def _read_portable(reader: Reader, path: Path, **options: Any) -> tuple[pd.DataFrame, Any]:
    """Read a .por file with raw texts, although its reader takes no encoding and reads only ASCII.

    A file with non-ASCII bytes is read twice. In the first reading, each such byte is replaced by a
    letter for its high four bits. In the second, it is replaced by a letter for its low four bits.
    The two readings are then combined to restore the bytes.
    """
    content, wanted = path.read_bytes(), options.pop("usecols", None)
    start = package_headers.portable_start(content)
    if content[start:].isascii():
        return reader(str(path), usecols=wanted, **options)
    reads = []
    for half in (lambda x: 65 + x // 16), (lambda x: 97 + x % 16):
        table = bytes(x if x < 128 else half(x) for x in range(256))
        path.with_suffix(".half").write_bytes(content[:start] + content[start:].translate(table))
        reads.append(reader(str(path.with_suffix(".half")), **options))
    (frame, metadata), (low_frame, low_metadata) = reads

    def combined(a: Any, b: Any) -> Any:
        if isinstance(a, dict):
            return {combined(x, y): combined(a[x], b[y]) for x, y in zip(a, b, strict=True)}
        if not isinstance(a, str):
            return a
        pairs = zip(map(ord, a), map(ord, b), strict=True)
        return "".join(chr(x if x == y else 16 * (x - 65) + y - 97) for x, y in pairs)

    for name, other in zip(frame.columns, low_frame.columns, strict=True):
        if metadata.readstat_variable_types[name] == "string":
            frame[name] = list(map(combined, frame[name], low_frame[other]))
    frame.columns = metadata.column_names = list(
        map(combined, metadata.column_names, low_metadata.column_names)
    )
    metadata.column_labels = list(map(combined, metadata.column_labels, low_metadata.column_labels))
    for key in "variable_value_labels", "readstat_variable_types":
        setattr(metadata, key, combined(getattr(metadata, key), getattr(low_metadata, key)))
    return frame[wanted or frame.columns], metadata
