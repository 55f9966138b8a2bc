"""The class `View`, from which the summary, the JSON and the report of every result are made."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from .._design.spec import Origin
from .._notes import Finding, Note
from .claims.records import CodedClaim
from .tables import Table
from .words.sentences import findings, sentence
from .words.style import SUMMARY, Style

if TYPE_CHECKING:
    from .document import Document


@dataclass(frozen=True, eq=False)
class Figure:
    """A figure of a report, before it is drawn.

    ``plot`` is the name of a function in `plots`, and ``arguments`` are its arguments. The name is
    used, and not the function, because `plots` needs matplotlib, which may not be installed. If
    ``detail`` is true, the figure goes in the section "Details" near the end of the report.
    """

    caption: str
    plot: str
    arguments: tuple[Any, ...]
    detail: bool = False


class View:
    """A view presents one result: it gives the result's tables, sentences, figures and JSON data.

    Each kind of result has a subclass in the package `kinds`, which overrides the methods that
    apply to it. The summary, the JSON and the report are all made from these methods.

    An exhibit is a table in the main part of a report, which is formatted for the readers of a
    paper. By default, the exhibits are those tables of the summary that have column headers, and
    the other tables go in the report's section "Details". If ``detailed`` is true, the view makes
    separate exhibits, and its whole summary goes in "Details".

    ``key`` is the key under which this result appears in the JSON of another result.
    """

    key: ClassVar[str] = ""
    detailed: ClassVar[bool] = False

    def origin(self) -> Origin | None:
        """Identify the analysis that the result came from. Return None if it used no data."""
        return None

    def title(self) -> str:
        origin = self.origin()
        return origin.formula if origin else self.key.capitalize()

    def notes(self) -> tuple[Note, ...]:
        return ()

    def claims(self) -> Iterable[CodedClaim]:
        """Return what the result shows, as data. See the package `claims`."""
        return ()

    def findings(self) -> tuple[Finding, ...]:
        """Return the claims as sentences, in the style of the summary."""
        return tuple(findings(self.claims(), SUMMARY))

    def tables(self, style: Style) -> list[Table]:
        """Return the tables of the summary."""
        raise NotImplementedError

    def legends(self) -> list[str]:
        """Return sentences that explain how to read the tables. They follow the notes."""
        return []

    def content(self) -> dict[str, Any]:
        """Return the JSON data of the result, except for its findings and its notes."""
        raise NotImplementedError

    def titles(self) -> Mapping[str, str]:
        """Return the variable label of each column that has one. A report uses these labels."""
        return {}

    def heading(self, style: Style) -> str:
        """Return a phrase that says what the result is about, such as "yield by variety"."""
        return self.key

    def results(self, style: Style) -> Iterable[str]:
        """Return the sentences of this result's paragraph in a report."""
        return (sentence(finding, style) for finding in self.claims())

    def exhibits(self, style: Style) -> list[Table]:
        """Return the tables for the main part of a report."""
        return [table for table in self.tables(style) if table.headers]

    def methods(self, style: Style) -> Iterable[str]:
        """Return sentences for the section "Methods". A `Cited` sentence adds its references."""
        return ()

    def figures(self, style: Style) -> list[Figure]:
        return []

    def in_report(self, others: Sequence[View]) -> list[View]:
        """Return the views that a report shows for this result.

        They are this view and any follow-ups that the report adds by default, such as the pairwise
        comparisons of a fit. ``others`` are the other results of the same data in the report. A
        default follow-up is not added if they already include one of its kind.
        """
        return [self]

    def details(self) -> list[Table]:
        """Return the tables for the section "Details" of a report."""
        return [table for table in self.tables(SUMMARY) if self.detailed or not table.headers]

    def document(self) -> Document:
        """Return the summary."""
        from .document import Document

        return Document(self.tables(SUMMARY), [*self.notes(), *self.legends()])

    def data(self) -> Any:
        """Return all the JSON data of the result, with its findings and its notes."""
        findings, notes = self.findings(), self.notes()
        finding_data: dict[str, Any] = {
            "findings": findings,
            "finding_codes": [x.code for x in findings],
        }
        finding_data["finding_leads"] = [x.lead for x in findings]
        note_data = {"notes": notes, "note_codes": [note.code for note in notes]}
        return self.content() | (finding_data if findings else {}) | note_data
