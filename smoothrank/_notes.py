"""Notes and findings. Each has a code, so that a program does not have to read its words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Self

# The notes that can change what a reader should conclude, with the most serious first. Each has a
# gist: a short version for someone who reads the report and has not seen the code of the analysis.
# If the gist is None, the report uses the text of the note itself.
_GRAVE = {
    "no-control": (
        "No level was named as the control, so the margin may have been applied in the wrong "
        "direction."
    ),
    "expected-order": "The expected shares were assigned to the categories in alphabetical order.",
    "choice-columns": (
        "The columns were compared as items, but they may be the places of a ranking."
    ),
    "rank-columns": "The columns were read as the places of a ranking, but they may be the items.",
    "rare-items": (
        "A name that appears on very few ballots was counted as an item, but it may be a "
        "misspelling."
    ),
    "counted-blocks": (
        "The weights were treated as repeated observations within a block, but they may count "
        "whole blocks."
    ),
    "two-values": (
        "The response has only two values, and this test is not a test of their proportions."
    ),
    "repeated-units": (
        "Some subjects seem to have several rows, and those rows were treated as independent."
    ),
    "shared-ids": "Rows with the same ID in different groups were treated as different subjects.",
    "unread-columns": "Some columns of the file could not be read, and were left out.",
    "lost-order": (
        "A column was ordered when it was saved, but the file does not contain that order, so the "
        "order was not used."
    ),
    "file-weights": "The weights in the file were not used.",
    "non-answers": "Some codes were ranked as answers, but they may mean that no answer was given.",
    "labels-not-filled": (
        "Rows with no label were dropped, but the label above them may have been meant for them "
        "too."
    ),
    "summary-row": "A row that may be a summary of the others was analysed as data.",
    "summary-column": "A column that may be a summary of the others was analysed as data.",
    "suspect-column": "A column was analysed as a treatment, but it may not be one.",
    "hidden-rows": "Rows or columns that are hidden in the workbook were included in the analysis.",
    "unused-counts": (
        "A column may give the number of observations in each row, but it was not used as counts."
    ),
    "many-levels": "A column of numbers was treated as labels, but it looks like a measurement.",
    "dropout": None,
    "least-pvalue": (
        "There are so few observations that an exact test could not confirm all these results."
    ),
    "repeats": (
        "Repeated observations in a block were treated as independent, which is wrong if they come "
        "from the same subject."
    ),
    "baseline-imbalance": "The groups differ in a covariate, so the adjustment may be wrong.",
    "uniformity-only": (
        "This test asks whether the values are equally common, and not whether they lie above or "
        "below zero."
    ),
    "disconnected": None,
    "lost-plots": None,
    "unequal-spread": "The groups differ in size and perhaps in spread, so p-values may be wrong.",
    "collapsed-variance": (
        "The responses of some cells barely overlap, which makes a test statistic too large."
    ),
    "umbrella-unconfirmed": (
        "The trend may only level off, and it was not confirmed that it changes direction."
    ),
    "rank-interaction": (
        "An interaction in the ranks does not always mean that there is an interaction on the "
        "original scale of the response."
    ),
    "interval-disagrees": (
        "The test and the confidence interval disagree, and the conclusion should be taken from "
        "the test."
    ),
    "few-values": "Most responses are tied, so the shift can take only a few values.",
    "tied-shift": "So many values are tied that a shift of 0 may hide a large difference.",
    "conover-pooled": (
        "The pairwise tests use one pooled variance, so they can find false differences too often."
    ),
    "averaged-over": (
        "The pairwise comparisons are averaged over another factor, although there is an "
        "interaction with that factor."
    ),
    "not-adjusted": None,
}
_PLACES = {code: place for place, code in enumerate(_GRAVE)}


class _Coded(str):
    """A string with a ``code`` attribute, which is kept when the string is copied or pickled."""

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        self = super().__new__(cls, text)
        self.code = code
        return self

    def __getnewargs__(self) -> Any:
        return self.code, str(self)


class Note(_Coded):
    """A message about the data or the analysis. It is a string with a ``code`` attribute.

    The words may change between releases, but the code does not. The manual lists the codes.

    Examples
    --------
    >>> import smoothrank as sr
    >>> res = sr.fit("y ~ g", {"y": [3, 1, 4, None, 5, 9], "g": list("aaabbb")})
    >>> res.notes[0].code, res.notes[0]
    ('dropped-rows', "Dropped 1 row with a missing value in 'y'.")
    """

    __module__ = "smoothrank"


class Finding(_Coded):
    """A statement of what the data show. It is a string with a ``code`` attribute.

    The code does not change between releases.

    If ``lead`` is true, no planned test was significant, and the finding comes from one of several
    other tests of the same data. It is not a conclusion, and needs to be confirmed in a new study.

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
    """Return the short warning that a report gives for a note, or None if it needs no warning."""
    return (_GRAVE[note.code] or note) if note.code in _GRAVE else None


def gravest_first(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Remove repeated notes, and put first those that can change a conclusion.

    The other notes keep their order.
    """
    return tuple(
        sorted(dict.fromkeys(notes), key=lambda note: _PLACES.get(note.code, len(_PLACES)))
    )


def stored_notes(texts: Any) -> tuple[Note, ...]:
    """Convert the texts in the ``attrs`` of a frame to notes.

    A frame that was saved to a file may have lost the codes. Such notes get the code "stored".
    """
    return tuple(text if isinstance(text, Note) else Note("stored", text) for text in texts)
