"""Sentences that carry a code, so that programs need not read their words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Self

# The notes that can change what a reader should conclude, the gravest first. Each has its gist for
# someone who has not seen the code, unless its own words serve.
_GRAVE = {
    "no-control": "No level was named as the standard, so the margin may be on the wrong side.",
    "expected-order": "The expected shares went to the categories in alphabetical order.",
    "choice-columns": "Columns that may be the places of a ranking were compared as items.",
    "rank-columns": "Columns that may be items were read as the places of a ranking.",
    "rare-items": "A name that almost no ballot has, perhaps a misspelling, counted as an item.",
    "counted-blocks": "Weights that may count whole blocks were taken as repeats inside a block.",
    "two-values": "The response has two values, and this is not a test of their shares.",
    "repeated-units": "Some subjects seem to have several rows, which were counted as independent.",
    "shared-ids": "Rows with the same ID in different groups were taken as different subjects.",
    "unread-columns": "Some columns of the file could not be read, and were left out.",
    "lost-order": "A column's declared order was not in the file, and so it was not used.",
    "file-weights": "The file's weights were not used.",
    "non-answers": "Codes that may mean no answer were ranked as answers.",
    "labels-not-filled": "Rows with no label of their own were dropped, perhaps wrongly.",
    "summary-row": "A row that may be a summary of the others was analysed as data.",
    "summary-column": "A column that may be a summary of the others was analysed as data.",
    "suspect-column": "A column that may be no treatment was analysed as one.",
    "hidden-rows": "Rows or columns that the workbook hides were analysed.",
    "unused-counts": "A column that may hold the rows' counts was not used as counts.",
    "many-levels": "Numbers that look like a measurement were taken as labels.",
    "dropout": None,
    "least-pvalue": "With so few observations, an exact test could not confirm all these results.",
    "repeats": "Repeats in a block count as independent, which is wrong if they are one subject's.",
    "baseline-imbalance": "The groups differ in a covariate, so the adjustment may be wrong.",
    "uniformity-only": "This tests whether the values are equally common, not whether they moved.",
    "disconnected": None,
    "lost-plots": None,
    "unequal-spread": "The groups differ in size and perhaps in spread, so p-values may be wrong.",
    "collapsed-variance": "Some cells barely overlap, which inflates a statistic.",
    "umbrella-unconfirmed": "The curve need not turn back: it may only level off.",
    "rank-interaction": "An interaction on ranks need not be one in the response's own units.",
    "interval-disagrees": "The test and the interval disagree; the test gives the verdict.",
    "few-values": "The shift rests on few distinct values, so it moves in whole steps.",
    "tied-shift": "So many values are tied that a shift of 0 may hide a large difference.",
    "conover-pooled": "The tests of pairs pool one variance, and can find false differences.",
    "averaged-over": "The pairs are averages over a factor with which they interact.",
    "not-adjusted": None,
}
_PLACES = {code: place for place, code in enumerate(_GRAVE)}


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


def gist(note: Note) -> str | None:
    """What a reader of the results must be told of a note, if anything."""
    return (_GRAVE[note.code] or note) if note.code in _GRAVE else None


def gravest_first(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Each note once. Those that can change a conclusion come first; the rest keep their order."""
    return tuple(sorted(dict.fromkeys(notes), key=lambda x: _PLACES.get(x.code, len(_PLACES))))


def stored_notes(texts: Any) -> tuple[Note, ...]:
    """The notes in a frame's attrs. A frame that was saved may have kept only their words."""
    return tuple(text if isinstance(text, Note) else Note("stored", text) for text in texts)
