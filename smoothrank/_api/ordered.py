"""The follow-ups that need ordered treatments: peaks, and counts of pairs in order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from .._fit.options import Resamples
from .._followup.peaks import Peak, find_peak
from .._options import UNSET
from .._report.kinds.peak import PeakView
from .._report.numbers import p_equals
from .base import FollowUps, Frozen, Result

if TYPE_CHECKING:
    from .._followup.ordered_tests import PairCount


class Ordered(FollowUps):
    def peak(self) -> PeakResults:
        """Test whether some inner level is higher than both the first and the last.

        The umbrella test also rejects for a rise that only levels off. This one needs the rise
        and the fall. It is for three or more ordered treatments.

        Returns
        -------
        PeakResults

        Notes
        -----
        Each inner level is compared with both ends, and keeps the larger p-value. The best of those
        is multiplied by the number of inner levels.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("-rank ~ C(product, ordered) | taster", sr.datasets.load("lemonade"))
        >>> res.peak().level, round(res.peak().pvalue, 4)
        ('C', 0.0243)
        """
        return PeakResults(find_peak(self._analysis, "peak"))

    def valley(self) -> PeakResults:
        """Test whether some inner level is lower than both the first and the last; see `peak`."""
        return PeakResults(find_peak(self._analysis, "valley"))

    def jonckheere(self, *, workers: int | None = None) -> Jonckheere:
        """Test for a rise or a fall along ordered treatments, by Jonckheere's method.

        It answers much the same question as the linear trend, and some fields expect it. It
        counts the pairs of observations that are in order, within any blocks.

        Parameters
        ----------
        workers
            As in `SmoothRank.fit`; by default the fit's.

        Returns
        -------
        object
            With ``statistic``, ``z``, ``pvalue`` and ``method``. The p-value follows the fit's
            alternative and method, and allows for ties. If an exact one is out of reach, it is
            Monte Carlo.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ C(programme, ordered)", sr.datasets.load("employees"))
        >>> res.jonckheere().statistic
        116.0
        """
        from .._followup.ordered_tests import jonckheere

        draws = self._analysis.resampling(Resamples.checked(locals()), self._bar)
        return Jonckheere._of(jonckheere(self._analysis, draws))

    def mack_wolfe(
        self,
        peak: Any = None,
        *,
        n_resamples: int = UNSET,
        rng: Any = None,
        workers: int | None = None,
    ) -> MackWolfe:
        """Test for a rise and then a fall along ordered groups, by Mack and Wolfe's method.

        A rise to a plateau can make this test significant too. To claim a peak, use `peak`.

        Parameters
        ----------
        peak
            The level at which you expected the peak, before you saw the data. By default it is
            estimated, and the p-value then always comes from permutations.
        n_resamples, rng, workers
            As in `SmoothRank.fit`; by default the fit's.

        Returns
        -------
        object
            With ``statistic``, ``z``, a one-sided ``pvalue``, the ``peak`` and the ``method``.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ C(programme, ordered)", sr.datasets.load("employees"))
        >>> res.mack_wolfe(rng=0).peak
        3
        """
        from .._followup.ordered_tests import mack_wolfe

        draws = self._analysis.resampling(Resamples.checked(locals()), self._bar)
        return MackWolfe._of(mack_wolfe(self._analysis, peak, draws))


class PeakResults(Frozen, Result):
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
        self.__dict__.update(_peak=peak, _view=PeakView(peak))

    @property
    def level(self) -> Any:
        """The inner level with the best evidence. It means little unless `pvalue` is small."""
        return self._peak.analysis.study.spec.levels[self._peak.level]

    @property
    def pvalue(self) -> float:
        """The p-value, which allows for the search over the inner levels."""
        return self._peak.pvalue

    def __repr__(self) -> str:
        return f"<PeakResults: {self._peak.shape} at {self.level}, {p_equals(self.pvalue)}>"


@dataclass(frozen=True)
class _OfPairCount(Result):
    statistic: float
    z: float
    pvalue: float

    @classmethod
    def _of(cls, count: PairCount) -> Self:
        from .._report.kinds.pair_counts import PairCountView

        view = PairCountView(count)
        result = cls(**view.content())
        result.__dict__["_view"] = view
        return result


@dataclass(frozen=True)
class Jonckheere(_OfPairCount):
    """The count of rising pairs, its z, and its p-value against ``alternative``.

    ``method`` says how the p-value was found, and ``seed`` repeats any resamples.
    """

    alternative: str
    method: str = "asymptotic"
    seed: int | None = None


@dataclass(frozen=True)
class MackWolfe(_OfPairCount):
    """The count of pairs that rise towards ``peak``, its z, and its one-sided p-value.

    ``method`` says how the p-value was found, and ``seed`` repeats any resamples.
    """

    peak: Any
    seed: int | None = None
    method: str = "asymptotic"
