"""The result of pairwise comparisons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._followup.pairs.comparisons import Comparisons
from .frozen import Frozen
from .reportable import Reportable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._report.document import Document
    from .._report.page.sections import Section


class PairwiseResults(Frozen, Reportable):
    """Which treatments differ; from `SmoothRankResults.pairwise`.

    Examples
    --------
    >>> import smoothrank as sr
    >>> res = sr.fit("rank ~ product | taster", sr.datasets.load("lemonade"))
    >>> round(res.pairwise(test="nemenyi").critical_difference, 3)
    1.929
    """

    _pairs: Comparisons

    def __init__(self, pairs: Comparisons) -> None:
        self.__dict__["_pairs"] = pairs

    @property
    def table(self) -> pd.DataFrame:
        """Each pair's a, b, difference, se, statistic, pvalue, pvalue_adjusted, reject."""
        return self._pairs.verdicts.table()

    @property
    def letters(self) -> pd.Series | None:
        """Levels share a letter if they were compared and do not differ. None for chosen pairs."""
        return self._pairs.verdicts.letters()

    @property
    def critical_difference(self) -> float | None:
        """The difference beyond which a pair is rejected, if one value serves all pairs."""
        return self._pairs.verdicts.critical_difference

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know, such as pairs that the design cannot compare."""
        return self._pairs.notes

    def summary(self) -> Document:
        """A statsmodels Summary of the pairs and the letters."""
        from .._report.pairwise_summary import pairwise_summary

        return pairwise_summary(self._pairs)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw a critical-difference diagram, and return the Axes. Needs the extra ``plot``."""
        from .._report.plots import plot_pairs

        return plot_pairs(self._pairs.verdicts, ax)

    def _sections(self, others: Sequence[Any]) -> list[Section]:
        from .._report.page.sections import pairs_section

        return [pairs_section(self._pairs)]

    def __repr__(self) -> str:
        pairs = self._pairs.verdicts
        return (
            f"<PairwiseResults: {pairs.test}, {pairs.reject.sum()} of {len(pairs.reject)} pairs "
            "differ>"
        )
