"""Further tests for ordered treatments: peaks, valleys, Jonckheere's test and Mack and Wolfe's."""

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
    """The methods of `SmoothRankResults` that need ordered treatments."""

    def peak(self) -> PeakResults:
        """Test whether some inner level is higher than both the first level and the last level.

        The umbrella test can also be significant if the response rises and then stays constant.
        This test needs evidence of both the rise and the fall. It applies to three or more ordered
        treatments.

        Returns
        -------
        PeakResults
            The inner level with the strongest evidence of a peak, and the p-value.

        Raises
        ------
        SmoothRankError
            If there are not three or more ordered treatments, or the response consists of unordered
            categories.

        Notes
        -----
        Each inner level is compared with the first level and with the last level, and the larger of
        its two p-values is kept. The smallest of the kept p-values is then multiplied by the number
        of inner levels (Bonferroni's correction).

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("-rank ~ C(product, ordered) | taster", sr.datasets.load("lemonade"))
        >>> res.peak().level, round(res.peak().pvalue, 4)
        ('C', 0.0243)
        """
        return PeakResults(find_peak(self._analysis, "peak"))

    def valley(self) -> PeakResults:
        """Test whether some inner level is lower than both the first level and the last level.

        This is the test of `peak` in the opposite direction.

        Returns
        -------
        PeakResults
            The inner level with the strongest evidence of a valley, and the p-value.

        Raises
        ------
        SmoothRankError
            If there are not three or more ordered treatments, or the response consists of unordered
            categories.
        """
        return PeakResults(find_peak(self._analysis, "valley"))

    def jonckheere(self, *, workers: int | None = None) -> Jonckheere:
        """Run Jonckheere's test for an increasing or decreasing trend over ordered treatments.

        This test answers almost the same question as the test of the linear trend, and it is the
        usual test in some fields. It counts the pairs of observations that are in the same order as
        their treatments. If there are blocks, it counts pairs within each block.

        Parameters
        ----------
        workers
            As in `SmoothRank.fit`. By default, the value of the fit is used.

        Returns
        -------
        object
            A result with the attributes ``statistic``, ``z``, ``pvalue`` and ``method``. The
            p-value uses the ``alternative`` and the ``method`` of the fit, and allows for ties. If
            an exact p-value would take too much work, a Monte Carlo p-value is given instead.

        Raises
        ------
        DataError
            If the data is a table of rank counts, which does not contain the separate blocks.
        LimitError
            If the p-value needs resampling, and there are too many treatments and distinct
            responses for that.
        SmoothRankError
            If the treatments or the response are not ordered, the fit has covariates, the
            alternative of the fit is "peak" or "valley", or ``workers`` is not valid.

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
        """Run the Mack-Wolfe test for a rise followed by a fall over ordered independent groups.

        This test can also be significant if the response rises and then stays constant. To show
        that there is a peak, use `peak`.

        Parameters
        ----------
        peak
            The level at which you expected the peak before you saw the data. By default, the peak
            is estimated from the data, and the p-value then always comes from permutations.
        n_resamples, rng, workers
            As in `SmoothRank.fit`. By default, the values of the fit are used.

        Returns
        -------
        object
            A result with the attributes ``statistic``, ``z``, ``pvalue``, ``peak`` and ``method``.
            The p-value is one-sided.

        Raises
        ------
        LimitError
            If the p-value needs resampling, and there are too many treatments and distinct
            responses for that.
        SmoothRankError
            If the treatments or the response are not ordered, the fit has blocks or covariates, the
            alternative of the fit is "valley", ``peak`` is not a level, or an option has an invalid
            value.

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
    """The result of `SmoothRankResults.peak` or `SmoothRankResults.valley`.

    It says whether an inner level is higher (or lower) than both the first and the last level.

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
        """The inner level with the strongest evidence. It means little unless `pvalue` is small."""
        return self._peak.analysis.study.spec.levels[self._peak.level]

    @property
    def pvalue(self) -> float:
        """The p-value, adjusted for the number of inner levels that were tested."""
        return self._peak.pvalue

    def __repr__(self) -> str:
        return f"<PeakResults: {self._peak.shape} at {self.level}, {p_equals(self.pvalue)}>"


@dataclass(frozen=True)
class _OfPairCount(Result):
    """The base class of the results of the two tests that count pairs of observations."""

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
    """The result of Jonckheere's test.

    ``statistic`` is the number of pairs of observations that are in increasing order, and ``z`` is
    its standardised value. ``pvalue`` is the p-value for ``alternative``, and ``method`` says how
    it was computed. If resampling was used, ``seed`` lets you repeat it.
    """

    alternative: str
    method: str = "asymptotic"
    seed: int | None = None


@dataclass(frozen=True)
class MackWolfe(_OfPairCount):
    """The result of the Mack-Wolfe test.

    ``statistic`` is the number of pairs of observations that increase towards the level ``peak``,
    and ``z`` is its standardised value. ``pvalue`` is one-sided, and ``method`` says how it was
    computed. If resampling was used, ``seed`` lets you repeat it.
    """

    peak: Any
    seed: int | None = None
    method: str = "asymptotic"
