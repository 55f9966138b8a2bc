"""The style of a text, which is either for the person who ran the analysis or for a paper."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..._design.quantity import Quantity
from ..claims.records import Topic
from ..numbers import journal_p, p_equals, probability


@dataclass(frozen=True)
class Style:
    """The choices that decide how a claim is worded.

    The summary uses the present tense and the names of the columns. A paper uses the past tense,
    the variable labels from the data file, and numbers in the format of a journal.

    Attributes
    ----------
    titles
        The variable label of each column that has one.
    tables
        The number of each of the report's tables, by the table's key.
    subject
        The quantity that the previous sentence named. The next sentence can call it "it".
    factor
        The factor that the paragraph has already named. Its levels need not repeat that name.
    """

    paper: bool = False
    titles: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[object, int] = field(default_factory=dict)
    subject: Quantity | None = None
    factor: str | None = None

    def column(self, name: str) -> str:
        """Return the name of a column for a sentence. A label that is a sentence is quoted."""
        title = self.title(name)
        return f"“{title}”" if title != name and title.endswith(("?", ".", "!", ":")) else title

    def title(self, name: str) -> str:
        """Return the variable label of a column, or else its name. A leading minus is kept."""
        if name not in self.titles and name.startswith("-"):
            return f"-{self.title(name[1:])}"
        return self.titles.get(name, name)

    def verb(self, present: str, past: str) -> str:
        return past if self.paper else present

    @property
    def be(self) -> str:
        return self.verb("is", "was")

    def probability(self, p: float) -> str:
        """Format a p-value for a table. NaN gives an empty cell."""
        return journal_p(p).removeprefix("= ") if self.paper and p == p else probability(p)

    def p_equals(self, p: float) -> str:
        """Format a p-value for a sentence."""
        return f"p {journal_p(p)}" if self.paper else p_equals(p)

    def table(self, key: object) -> str:
        """Return the name of a table in the report, such as "Table 2", or "" if it has none."""
        return f"Table {self.tables[key]}" if key in self.tables else ""

    def after(self, topic: Topic) -> Style:
        """Return the style for the next sentence, after a sentence has named this topic."""
        return replace(self, subject=topic.quantity, factor=topic.factor.name)


SUMMARY = Style()
