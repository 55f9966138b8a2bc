"""Power and sample size."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._many.power.options import Planning
from .._messages import explains_unknown_options
from .._report.progress import progress_bar
from .base import FollowUps, Frozen, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._many.power.plan import Plan


@explains_unknown_options
def power(
    shifts: Any = None,
    *,
    probabilities: Any = None,
    n: int | None = None,
    target: float | None = None,
    blocks: bool = False,
    ordered: bool = False,
    alternative: str = "two-sided",
    alpha: float = Planning.alpha,
    n_simulations: int = Planning.n_simulations,
    rng: Any = None,
    workers: int = 1,
    progress: bool | None = None,
    scores: str | None = None,
    allocation: Sequence[int] | None = None,
) -> PowerResults:
    """Find the power of a planned study, or the sample size that it needs.

    Power is the probability that the test is significant, if the treatments differ in the way that
    you assume. Give either ``shifts`` or ``probabilities``, and either ``n`` or ``target``. To plan
    from the data of a pilot study, use `SmoothRankResults.power`.

    Parameters
    ----------
    shifts : list of float, optional
        The mean of each treatment, in standard deviations of normally distributed errors. With
        blocks, use the standard deviation within a block.
    probabilities : array_like, optional
        One row for each treatment, with the probability of each rating from lowest to highest.
    n : int, optional
        The size of each group, or the number of blocks. The power is computed for this size.
    target : float, optional
        The power that you want, such as 0.8. The smallest ``n`` with this power is computed.
    blocks : bool, default False
        If True, each taster or subject gets every treatment, as in Friedman's test.
    ordered : bool, default False
        If True, the test is for a trend over the treatments, as in Page's test.
    alternative : str, default "two-sided"
        As in `SmoothRank.fit`.
    alpha : float, default 0.05
        The significance level of the test.
    n_simulations : int, default 10000
        The number of studies to simulate at each sample size.
    rng, workers, progress
        As in `SmoothRank.fit`.
    scores : str, optional
        "signed-ranks", "quade" or "normal", as in `SmoothRank.fit`. "signed-ranks" gives Wilcoxon's
        test of two treatments in blocks. By default, ranks are used, and for two treatments in
        blocks this gives the sign test.
    allocation : list of int, optional
        The size of each group as a multiple of ``n``. With ``[2, 1]``, the first group has twice
        ``n`` observations, and the second has ``n``.

    Returns
    -------
    PowerResults
        The sample size ``n`` and its ``power``.

    Raises
    ------
    LimitError
        If the study would have more than 100,000 observations, because ``n`` is too large or the
        effect is too small to reach ``target``.
    SmoothRankError
        If you do not give exactly one of ``shifts`` and ``probabilities``, and exactly one of ``n``
        and ``target``. Also if an argument is not valid for this design, or if you give ``target``
        and there is no effect that the test can detect.
    TypeError
        If a keyword is not the name of an option. This error is also a `SmoothRankError`.

    Notes
    -----
    Each simulated study is analysed with the asymptotic test. The usual formula for power can be
    wrong by 0.1, so it is used only as the starting point of the search for ``n``.

    Examples
    --------
    Suppose that the mean rises by 0.3 standard deviations from each of four levels to the next.
    How many tasters are needed to detect this trend?

    >>> import smoothrank as sr
    >>> rise = [0, 0.3, 0.6, 0.9]
    >>> sr.power(rise, target=0.8, blocks=True, ordered=True, alternative="increasing", rng=0).n
    19
    """
    from .._many.power.plan import plan
    from .._many.power.scenario import supposed

    planning = Planning.checked(locals())
    scenario = supposed(
        shifts=shifts,
        probabilities=probabilities,
        blocks=blocks,
        ordered=ordered,
        alternative=alternative,
        scores=scores,
        allocation=planning.allocation,
    )
    return PowerResults(plan(scenario, planning, progress_bar(progress)))


class AsPilot(FollowUps):
    """The method of `SmoothRankResults` that uses the data as a pilot study."""

    @explains_unknown_options
    def power(
        self,
        *,
        n: int | None = None,
        target: float | None = None,
        alpha: float = Planning.alpha,
        n_simulations: int = Planning.n_simulations,
        rng: Any = None,
        workers: int | None = None,
        allocation: Sequence[int] | None = None,
    ) -> PowerResults:
        """Find the power or the sample size of a new study, using this study as a pilot.

        New studies are simulated by sampling with replacement from the blocks of the pilot, or from
        the observations of each group. The answer is optimistic, because it assumes that the
        differences in the pilot are the true differences.

        Parameters
        ----------
        n, target, alpha, n_simulations, rng, workers, allocation
            As in `smoothrank.power`.

        Returns
        -------
        PowerResults
            The sample size ``n`` and its ``power``.

        Raises
        ------
        DataError
            If the pilot is a table of rank counts, which does not contain the separate blocks.
        LimitError
            If the study would have more than 100,000 observations.
        SmoothRankError
            If you do not give exactly one of ``n`` and ``target``, an option has an invalid value,
            or you give ``target`` and the pilot shows no effect that the test can detect. Also if
            the fit is of one sample, or uses covariates, ``spread()``, unordered categories,
            ``zeros="pratt"`` or ``scores="aligned"``.
        TypeError
            If a keyword is not the name of an option. This error is also a `SmoothRankError`.

        Examples
        --------
        >>> import smoothrank as sr
        >>> res = sr.fit("rank ~ product | taster", sr.datasets.load("lemonade"))
        >>> round(res.power(n=20, rng=0).power, 1)
        1.0
        """
        from .._many.power.pilot import piloted
        from .._many.power.plan import plan

        workers = self._analysis.options.workers if workers is None else workers
        planning = Planning.checked(locals())
        return PowerResults(plan(piloted(self._analysis, planning.allocation), planning, self._bar))


class PowerResults(Frozen, Result):
    """The size of a planned study and its power.

    `smoothrank.power` and `SmoothRankResults.power` return this result.

    Examples
    --------
    >>> import smoothrank as sr
    >>> round(sr.power([0, 0.5, 1], n=10, rng=0).power, 1)
    0.4
    """

    _plan: Plan

    def __init__(self, plan: Plan) -> None:
        from .._report.kinds.power import PowerView

        self.__dict__.update(_plan=plan, _view=PowerView(plan))

    @property
    def n(self) -> int:
        """The size of each group, or the number of blocks.

        With ``allocation``, the size of a group is ``n`` times its number in ``allocation``.
        """
        return self._plan.n

    @property
    def test(self) -> str:
        """The name of the simulated test, as in `SmoothRankResults.test`."""
        return self._plan.simulation.scenario.test.name

    @property
    def power(self) -> float:
        """The proportion of the simulated studies in which the test was significant."""
        return self._plan.power

    @property
    def se(self) -> float:
        """The standard error of `power` that is due to the simulation.

        It does not measure the uncertainty about the true effect.
        """
        return self._plan.se

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Plot the power against the sample size. This needs the optional extra ``plot``.

        Parameters
        ----------
        ax
            The axes to draw on. By default, a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.

        Raises
        ------
        SmoothRankError
            If ``ax`` is not a matplotlib Axes, or the extra ``plot`` is not installed.
        """
        from .._report.plots import on_axes, power_curve

        return on_axes(ax, power_curve, self._plan)

    def __repr__(self) -> str:
        plan = self._plan
        pilot = ", optimistic" if any(note.code == "optimistic" for note in plan.notes) else ""
        test = self.test + (
            " (the sign test)" if any(note.code == "sign-test" for note in plan.notes) else ""
        )
        return f"<PowerResults: n = {self.n} {plan.unit}, {test}, power = {self.power:.3f}{pilot}>"
