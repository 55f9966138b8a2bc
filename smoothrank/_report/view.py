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
    """A report's figure. ``plot`` names a function of `plots`, which need not be installed.

    A ``detail`` goes at the end of the report.
    """

    caption: str
    plot: str
    arguments: tuple[Any, ...]
    detail: bool = False


class View:
    """A kind of result overrides what it has. ``key`` is its place in another result's JSON.

    If it is ``detailed``, it has `exhibits` of its own for a report, and its whole summary goes
    among the details.
    """

    key: ClassVar[str] = ""
    detailed: ClassVar[bool] = False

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

    def for_readers(self) -> View:
        """Itself, with each column under its label. A report calls what follows on this."""
        return self

    def heading(self) -> str:
        """What it is about, in words."""
        return self.key

    def results(self) -> Iterable[str]:
        """The sentences of a report's first paragraph."""
        return self.findings()

    def exhibits(self) -> list[Table]:
        """The tables of a report's main part."""
        return [table for table in self.tables() if table.headers]

    def methods(self) -> Iterable[str]:
        """Sentences for a paper. Those that are `Cited` bring their references."""
        return ()

    def figures(self) -> list[Figure]:
        return []

    def in_report(self, others: Sequence[View]) -> list[View]:
        """Itself and what comes with it unasked, on a page with other results of the same data."""
        return [self]

    def details(self) -> list[Table]:
        return [table for table in self.tables() if self.detailed or not table.headers]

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
