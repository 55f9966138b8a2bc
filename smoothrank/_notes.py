"""Sentences that carry a code, so that programs need not read their words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Self

# The notes that can change what a reader should conclude, the gravest first.
_GRAVE = (
    *("repeated-units", "file-weights", "non-answers", "labels-not-filled", "summary-row"),
    *("summary-column", "suspect-column", "hidden-rows", "unused-counts", "many-levels", "dropout"),
    *("least-pvalue", "repeats", "baseline-imbalance", "uniformity-only", "disconnected"),
    *("unequal-spread", "collapsed-variance", "umbrella-unconfirmed", "rank-interaction"),
    *("interval-disagrees", "few-values", "conover-pooled", "averaged-over", "not-adjusted"),
)


class _Coded(str):
    code: str

    def __new__(cls, code: str, text: str) -> Self:
        self = super().__new__(cls, text)
        self.code = code
        return self

    def __getnewargs__(self) -> Any:
        return self.code, str(self)


class Note(_Coded):
    """Something that a reader should know: a string with a ``code``.

    The words may change between releases, and the code does not. The manual lists the codes.

    Examples
    --------
    >>> import smoothrank as sr
    >>> res = sr.fit("y ~ g", {"y": [3, 1, 4, None, 5, 9], "g": list("aaabbb")})
    >>> res.notes[0].code, res.notes[0]
    ('dropped-rows', "Dropped 1 row with no 'y'.")
    """

    __module__ = "smoothrank"


class Finding(_Coded):
    """What the data show: a string with a ``code``, which does not change between releases.

    If ``lead`` is true, no planned test was significant, and this is one of several other looks at
    the data. It is a reason for a new study, and no conclusion.

    Examples
    --------
    >>> import smoothrank as sr
    >>> res = sr.fit("rank ~ programme", sr.datasets.load("employees"))
    >>> [finding.code for finding in res.findings]
    ['location', 'extremes']
    """

    __module__ = "smoothrank"
    lead: bool = False


def is_grave(note: Note) -> bool:
    return note.code in _GRAVE


def gravest_first(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Each note once. Those that can change a conclusion come first; the rest keep their order."""

    def place(note: Note) -> int:
        return _GRAVE.index(note.code) if is_grave(note) else len(_GRAVE)

    return tuple(sorted(dict.fromkeys(notes), key=place))


def stored_notes(texts: Any) -> tuple[Note, ...]:
    """The notes in a frame's attrs. A frame that was saved may have kept only their words."""
    return tuple(text if isinstance(text, Note) else Note("stored", text) for text in texts)
