"""Which files of a folder are the parts of one Parquet table, and what their paths say."""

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
    """The Parquet files, each once; and a note on any other files."""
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
            f"Cannot read {str(folder)!r}: it is a directory, and not of Parquet files. Name a "
            "file."
        )
    notes = []
    if others := sorted(set(paths) - set(parts)):
        names = listing(path.name for path in others)
        text = f"Only the folder's Parquet files were read, and not {names}."
        notes.append(Note("left-out-files", text))
    # Where several paths lead to one file, the one that is no link is preferred.
    real = {path: path.resolve() for path in parts}
    own = {target: path for path, target in reversed(real.items())}
    own |= {x: path for path, x in real.items() if x == folder.resolve() / path.relative_to(folder)}
    if again := [path for path in parts if own[real[path]] != path]:
        names = listing(path.relative_to(folder).as_posix() for path in again)
        text = f"Each part was read once. These are links to parts that were read already: {names}."
        notes.append(Note("left-out-files", text))
    return sorted(own.values()), notes


def partition_values(folder: Path, parts: Sequence[Path]) -> dict[str, list[Any]]:
    """For each key of names such as ``site=north``, its value in each part."""
    found: dict[str, list[Any]] = {}
    for i, path in enumerate(parts):
        for name in (x for x in path.relative_to(folder).parts[:-1] if "=" in x):
            key, value = map(unquote, name.split("=", 1))
            values = found.setdefault(key, [None] * len(parts))
            values[i] = None if value == "__HIVE_DEFAULT_PARTITION__" else value
    return {
        key: [x and int(x) for x in values] if _are_integers(set(values) - {None}) else values
        for key, values in found.items()
    }


def _files(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    """All but hidden files and a writer's markers. Links are followed, unless they lead back."""
    for path in folder.iterdir():
        if path.name[0] in "._":
            continue
        if not path.is_dir():
            # A link that leads nowhere raises here.
            path.stat()
            yield from [path] if path.is_file() else []
        elif not any(x.is_relative_to(path.resolve()) for x in above):
            yield from _files(path, (*above, path.resolve()))


def _is_part(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix in (".parquet", ".pq") or is_parquet(file)


def _are_integers(texts: set[str]) -> bool:
    """Whether they spell whole numbers, and no two the same one, as 01 and 1 do."""
    whole = all(re.fullmatch("-?[0-9]{1,18}", text) for text in texts)
    return whole and len(set(map(int, texts))) == len(texts)
