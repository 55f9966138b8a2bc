"""What every kind of result gives, from which its summary, its JSON and its report are made."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from .._design.spec import Origin
from .._notes import Finding, Note
from .tables import Table

if TYPE_CHECKING:
    from .document import Document


@dataclass(frozen=True, eq=False)
class Figure:
    """A report's figure. ``plot`` names a function of `plots`, which need not be installed."""

    caption: str
    plot: str
    arguments: tuple[Any, ...]


class View:
    """A kind of result overrides what it has. ``key`` is its place in another result's JSON."""

    key: ClassVar[str] = ""

    def origin(self) -> Origin | None:
        """The analysis that it came from; None if it rests on no data."""
        return None

    def title(self) -> str:
        origin = self.origin()
        return origin.formula if origin else self.key.capitalize()

    def notes(self) -> tuple[Note, ...]:
        return ()

    def findings(self) -> tuple[Finding, ...]:
        return ()

    def tables(self) -> list[Table]:
        raise NotImplementedError

    def legends(self) -> list[str]:
        """How to read the tables. These follow the notes."""
        return []

    def content(self) -> dict[str, Any]:
        """The JSON's keys, but for the findings and the notes."""
        raise NotImplementedError

    def methods(self) -> Iterable[str]:
        """Sentences for a paper. Those that are `Cited` bring their references."""
        return ()

    def figures(self) -> list[Figure]:
        return []

    def in_report(self, others: Sequence[View]) -> list[View]:
        """Itself and what comes with it unasked, on a page with other results of the same data."""
        return [self]

    def document(self) -> Document:
        from .document import Document

        return Document(self.tables(), [*self.notes(), *self.legends()])

    def data(self) -> Any:
        """All that the JSON has of it."""
        findings, notes = self.findings(), self.notes()
        found: dict[str, Any] = {"findings": findings, "finding_codes": [x.code for x in findings]}
        found["finding_leads"] = [x.lead for x in findings]
        noted = {"notes": notes, "note_codes": [note.code for note in notes]}
        return self.content() | (found if findings else {}) | noted
