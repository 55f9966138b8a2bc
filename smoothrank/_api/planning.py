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
    """Find the power of a planned study, or how large it must be.

    Power is the chance that the test is significant, if the treatments differ as you suppose.
    Give ``shifts`` or ``probabilities``, and give ``n`` or ``target``. To plan from a pilot's
    data, use `SmoothRankResults.power`.

    Parameters
    ----------
    shifts : list of float, optional
        Each treatment's mean, in standard deviations of normal errors. In blocks, that is the
        standard deviation inside a block.
    probabilities : array_like, optional
        A row for each treatment: its chance of each rating, from the lowest to the highest.
    n : int, optional
        The size of each group, or the number of blocks, whose power is wanted.
    target : float, optional
        A power, such as 0.8, for which the least ``n`` is wanted.
    blocks : bool, default False
        Whether each taster or subject gets every treatment, as in Friedman's test.
    ordered : bool, default False
        Whether the test is of a trend along the treatments, as Page's is.
    alternative : str, default "two-sided"
        As in `SmoothRank.fit`.
    alpha : float, default 0.05
        The level of the test.
    n_simulations : int, default 10000
        How many studies to simulate at each size.
    rng, workers, progress
        As in `SmoothRank.fit`.
    scores : str, optional
        "signed-ranks" for Wilcoxon's test of two treatments in blocks, "quade" or "normal", as in
        `SmoothRank.fit`. By default ranks, which for two treatments in blocks is the sign test.
    allocation : list of int, optional
        With ``[2, 1]``, the first group has twice ``n`` observations, and the second ``n``.

    Returns
    -------
    PowerResults

    Notes
    -----
    Each simulated study gets the asymptotic test. The usual formula for power can be
    off by 0.1, so it only starts the search for ``n``.

    Examples
    --------
    How many tasters find a rise of 0.3 standard deviations at each of four levels?

    >>> import smoothrank as sr
    >>> rise = [0, 0.3, 0.6, 0.9]
    >>> sr.power(rise, target=0.8, blocks=True, ordered=True, alternative="increasing", rng=0).n
    19
    """
    from .._many.power.plan import plan
    from .._many.power.scenario import supposed

    asked = Planning.checked(locals())
    scenario = supposed(
        shifts, probabilities, blocks, ordered, alternative, scores, asked.allocation
    )
    return PowerResults(plan(scenario, asked, progress_bar(progress)))


class AsPilot(FollowUps):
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
        """Plan the next study, with this one as its pilot.

        The pilot's blocks, or each group's observations, are drawn with replacement. The answer
        is optimistic, since it takes the pilot's differences as true.

        Parameters
        ----------
        n, target, alpha, n_simulations, rng, workers, allocation
            As in `smoothrank.power`.

        Returns
        -------
        PowerResults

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
        asked = Planning.checked(locals())
        return PowerResults(plan(piloted(self._analysis, asked.allocation), asked, self._bar))


class PowerResults(Frozen, Result):
    """A study's size and its power; from `smoothrank.power` or `SmoothRankResults.power`.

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
        """The size of each group, which any ``allocation`` multiplies; or the number of blocks."""
        return self._plan.n

    @property
    def test(self) -> str:
        """The name of the test that was simulated, as a fit's ``test`` gives it."""
        return self._plan.simulation.scenario.test.name

    @property
    def power(self) -> float:
        """The share of the simulated studies in which the test was significant."""
        return self._plan.power

    @property
    def se(self) -> float:
        """The standard error of that share. It is no measure of doubt about the true effect."""
        return self._plan.se

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw power against size, and return the Axes. This needs the extra ``plot``."""
        from .._report.plots import on_axes, power_curve

        return on_axes(ax, power_curve, self._plan)

    def __repr__(self) -> str:
        found = self._plan
        pilot = ", optimistic" if any(note.code == "optimistic" for note in found.notes) else ""
        test = self.test + (
            " (the sign test)" if any(x.code == "sign-test" for x in found.notes) else ""
        )
        return f"<PowerResults: n = {self.n} {found.unit}, {test}, power = {self.power:.3f}{pilot}>"
