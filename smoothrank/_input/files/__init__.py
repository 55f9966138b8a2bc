"""Files as they are really saved, to a data frame."""

from .options import ReadOptions
from .reader import read, read_columns

__all__ = ["ReadOptions", "read", "read_columns"]
