"""Finds the files of a folder that form one Parquet table, and the values in their paths."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ..._errors import DataError
from ..._messages import listing
from ..._notes import Note
from .formats import is_parquet


def find_parts(folder: Path) -> tuple[list[Path], list[Note]]:
    """Return the folder's Parquet files, each only once, and notes on any files left out."""
    try:
        paths = sorted(_files(folder, (folder.resolve(),)))
        parts = [path for path in paths if _is_part(path)]
    except OSError as error:
        raise DataError(
            f"Cannot read {str(error.filename)!r}, which is in the folder: {error.strerror}. If it "
            "is a link to a part that was moved, repair the link or remove it."
        ) from None
    if not parts:
        raise DataError(
            f"Cannot read {str(folder)!r}: it is a directory that contains no Parquet files. Give "
            "the path of a file."
        )
    notes = []
    if others := sorted(set(paths) - set(parts)):
        names = listing(path.name for path in others)
        text = f"Only the folder's Parquet files were read, and not {names}."
        notes.append(Note("left-out-files", text))
    # If several paths lead to the same file, the path that is not a link is preferred.
    real = {path: path.resolve() for path in parts}
    path_of = {target: path for path, target in reversed(real.items())}
    path_of |= {
        x: path for path, x in real.items() if x == folder.resolve() / path.relative_to(folder)
    }
    if duplicates := [path for path in parts if path_of[real[path]] != path]:
        names = listing(path.relative_to(folder).as_posix() for path in duplicates)
        text = f"Each part was read once. These are links to parts that were read already: {names}."
        notes.append(Note("left-out-files", text))
    return sorted(path_of.values()), notes


def partition_values(folder: Path, parts: Sequence[Path]) -> dict[str, list[Any]]:
    """Map each key of folder names such as ``site=north`` to its value for each of the parts."""
    values_of: dict[str, list[Any]] = {}
    for i, path in enumerate(parts):
        for name in (x for x in path.relative_to(folder).parts[:-1] if "=" in x):
            key, value = map(unquote, name.split("=", 1))
            values = values_of.setdefault(key, [None] * len(parts))
            values[i] = None if value == "__HIVE_DEFAULT_PARTITION__" else value
    return {
        key: [x and int(x) for x in values] if _are_integers(set(values) - {None}) else values
        for key, values in values_of.items()
    }


def _files(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    """Yield the files in a folder and its subfolders, except names that start with "." or "_".

    Those names belong to hidden files and to markers such as _SUCCESS. Links are followed, unless
    they lead back to a folder in ``above`` or to a parent of one.
    """
    for path in folder.iterdir():
        if path.name[0] in "._":
            continue
        if not path.is_dir():
            # A broken link raises OSError here.
            path.stat()
            yield from [path] if path.is_file() else []
        elif not any(x.is_relative_to(path.resolve()) for x in above):
            yield from _files(path, (*above, path.resolve()))


def _is_part(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix in (".parquet", ".pq") or is_parquet(file)


def _are_integers(texts: set[str]) -> bool:
    """Return whether the texts are whole numbers, and no two are equal as 01 and 1 are."""
    whole = all(re.fullmatch("-?[0-9]{1,18}", text) for text in texts)
    return whole and len(set(map(int, texts))) == len(texts)
