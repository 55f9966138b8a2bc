"""The result of a test for a peak or a valley."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._followup.peaks import Peak
from .._report.numbers import p_equals
from .frozen import Frozen
from .reportable import Reportable

if TYPE_CHECKING:
    from .._report.document import Document
    from .._report.page.sections import Section


class PeakResults(Frozen, Reportable):
    """Whether an inner level lies beyond both ends; from `SmoothRankResults.peak` or ``valley``.

    Examples
    --------
    >>> import smoothrank as sr
    >>> res = sr.fit("rank ~ C(product, ordered) | taster", sr.datasets.load("lemonade"))
    >>> res.valley()
    <PeakResults: valley at C, p = 0.0243>
    """

    _peak: Peak

    def __init__(self, peak: Peak) -> None:
        self.__dict__["_peak"] = peak

    @property
    def level(self) -> Any:
        """The inner level with the best evidence. It means little unless `pvalue` is small."""
        return self._peak.analysis.study.spec.levels[self._peak.level]

    @property
    def pvalue(self) -> float:
        """The p-value, which allows for the search over the inner levels."""
        return self._peak.pvalue

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about this test."""
        return self._peak.notes

    def summary(self) -> Document:
        """A statsmodels Summary, with the level's z against each end."""
        from .._report.peak_summary import peak_summary

        return peak_summary(self._peak)

    def _sections(self, others: Sequence[Any]) -> list[Section]:
        from .._report.page.sections import peak_section

        return [peak_section(self._peak)]

    def __repr__(self) -> str:
        return f"<PeakResults: {self._peak.shape} at {self.level}, {p_equals(self.pvalue)}>"
