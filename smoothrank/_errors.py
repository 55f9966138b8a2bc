"""The package's exceptions."""


class SmoothRankError(ValueError):
    """The base class of all the errors of smoothrank. An invalid option raises it directly."""

    __module__ = "smoothrank"


class FormulaError(SmoothRankError):
    """The formula is not valid, or it names a column that is not in the data."""

    __module__ = "smoothrank"


class DataError(SmoothRankError):
    """The data cannot be read, or cannot be analysed as the formula asks."""

    __module__ = "smoothrank"


class LimitError(SmoothRankError):
    """The analysis would exceed a documented limit on its size or on the amount of computation."""

    __module__ = "smoothrank"


class UnknownOptionError(SmoothRankError, TypeError):
    """The call has no option of this name. This is also a TypeError, as Python would raise."""


class TextError(DataError):
    """A column contains text where numbers are needed.

    It has its own class so that a caller can catch it and give more specific advice.
    """


class UnreadError(DataError):
    """The analysis uses a column that was left out when its file was read."""
