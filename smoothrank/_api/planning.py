"""Power and sample size."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._report.progress import progress_bar
from .frozen import Frozen
from .reportable import Reportable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._many.power.simulation import Plan
    from .._report.document import Document
    from .._report.page.sections import Section

SIMULATIONS = 10_000


def power(
    shifts: Any = None,
    *,
    probabilities: Any = None,
    n: int | None = None,
    target: float | None = None,
    blocks: bool = False,
    ordered: bool = False,
    alternative: str = "two-sided",
    alpha: float = 0.05,
    n_simulations: int = SIMULATIONS,
    rng: Any = None,
    workers: int = 1,
    progress: bool | None = None,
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

    Returns
    -------
    PowerResults

    Notes
    -----
    Each simulated study gets the default, asymptotic test. The usual formula for power can be
    off by 0.1, so it only starts the search for ``n``.

    Examples
    --------
    How many tasters find a rise of 0.3 standard deviations at each of four levels?

    >>> import smoothrank as sr
    >>> rise = [0, 0.3, 0.6, 0.9]
    >>> sr.power(rise, target=0.8, blocks=True, ordered=True, alternative="increasing", rng=0).n
    19
    """
    from .._many.power.scenario import supposed
    from .._many.power.simulation import plan

    scenario = supposed(shifts, probabilities, blocks, ordered, alternative)
    return PowerResults(
        plan(scenario, n, target, alpha, n_simulations, rng, workers, progress_bar(progress))
    )


class PowerResults(Frozen, Reportable):
    """A study's size and its power; from `smoothrank.power` or `SmoothRankResults.power`.

    Examples
    --------
    >>> import smoothrank as sr
    >>> round(sr.power([0, 0.5, 1], n=10, rng=0).power, 1)
    0.4
    """

    _plan: Plan

    def __init__(self, plan: Plan) -> None:
        self.__dict__["_plan"] = plan

    @property
    def n(self) -> int:
        """The size of each group, or the number of blocks."""
        return self._plan.n

    @property
    def power(self) -> float:
        """The share of the simulated studies in which the test was significant."""
        return self._plan.power

    @property
    def se(self) -> float:
        """The standard error of that share. It is no measure of doubt about the true effect."""
        return self._plan.se

    @property
    def notes(self) -> tuple[str, ...]:
        """What the answer rests on."""
        return self._plan.notes

    def summary(self) -> Document:
        """A statsmodels Summary of the plan."""
        from .._report.power_summary import power_summary

        return power_summary(self._plan)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw power against size, and return the Axes. This needs the extra ``plot``."""
        from .._report.plots import canvas_for, power_curve

        return power_curve(self._plan, canvas_for(ax))

    def _sections(self, others: Sequence[Any]) -> list[Section]:
        from .._report.page.sections import power_section

        return [power_section(self._plan)]

    def __repr__(self) -> str:
        found = self._plan
        pilot = ", optimistic" * any("optimistic" in note for note in found.notes)
        return f"<PowerResults: n = {self.n} {found.unit}, power = {self.power:.3f}{pilot}>"
