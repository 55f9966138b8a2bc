"""Reads data files of many formats into pandas data frames."""

from .options import File, ReadOptions
from .preflib import Preferences
from .reader import as_file, read, read_ballots, read_columns, was_read

__all__ = [
    "File",
    "Preferences",
    "ReadOptions",
    "as_file",
    "read",
    "read_ballots",
    "read_columns",
    "was_read",
]
