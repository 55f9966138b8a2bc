"""The package's exceptions."""


class SmoothRankError(ValueError):
    """The root of every error that smoothrank raises; raised itself for a bad option."""

    __module__ = "smoothrank"


class FormulaError(SmoothRankError):
    """The formula is outside the grammar, or names a column that is not there."""

    __module__ = "smoothrank"


class DataError(SmoothRankError):
    """The data cannot be read, or cannot be analysed as the formula asks."""

    __module__ = "smoothrank"


class LimitError(SmoothRankError):
    """The job is past a documented limit of size or work."""

    __module__ = "smoothrank"


class UnknownOptionError(SmoothRankError, TypeError):
    """A keyword that the call does not take; also the TypeError that Python would raise."""


class TextError(DataError):
    """A column holds text where numbers are needed; a caller may know a better cure."""


class UnreadError(DataError):
    """A column is used that its file's reader left out."""
