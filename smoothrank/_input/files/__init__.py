"""Files as they are really saved, to a data frame."""

from .options import File, ReadOptions
from .reader import as_file, read, read_columns, was_read

__all__ = ["File", "ReadOptions", "as_file", "read", "read_columns", "was_read"]
