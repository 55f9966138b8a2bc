"""The base of the classes that each give `SmoothRankResults` one family of follow-ups."""

from __future__ import annotations

from .._engine.null.tails import Progress
from .._fit.analysis import Analysis
from .._report.progress import progress_bar


class OfAFit:
    _analysis: Analysis

    @property
    def _bar(self) -> Progress:
        return progress_bar(self._analysis.options.progress)
