"""A planned study: its size, its power, and the notes about them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._engine.null.tails import Progress
from ..._errors import SmoothRankError
from ..._fit.seeds import fixed_seed
from ..._fit.small_samples import SMALL
from ..._messages import in_words
from ..._notes import Note
from .options import Planning
from .scenario import Scenario
from .search import least_size
from .simulation import Simulation


@dataclass(frozen=True, eq=False)
class Plan:
    """The result of a power calculation.

    ``target`` is the power that the user asked for, or None if the user gave ``n``. ``studies`` is
    the number of simulated studies that ``power`` is based on.
    """

    simulation: Simulation
    target: float | None
    n: int
    power: float
    studies: int

    @property
    def se(self) -> float:
        return float(np.sqrt(self.power * (1 - self.power) / self.studies))

    @property
    def allocation(self) -> list[int]:
        """The size of each group as a multiple of n.

        The list is empty if all the multiples are 1, or if there are blocks.
        """
        scenario = self.simulation.scenario
        parts = np.bincount(scenario.unit.treatment).tolist()
        return [] if scenario.blocked or max(parts) == 1 else parts

    @property
    def unit(self) -> str:
        """The words that follow n in a sentence, such as "blocks" or "in each group"."""
        if self.allocation:
            return f"times {':'.join(map(str, self.allocation))}"
        return "blocks" if self.simulation.scenario.blocked else "in each group"

    @property
    def size(self) -> str:
        """The study's size, in words."""
        sizes = [f"{self.n * x:,}" for x in self.allocation]
        return f"groups of {in_words(sizes, 12)}" if sizes else f"{self.n:,} {self.unit}"

    @property
    def notes(self) -> tuple[Note, ...]:
        simulation, notes = self.simulation, list(self.simulation.scenario.notes)
        if self.n < 2 * SMALL:
            text = (
                "This is the power of the asymptotic test. In a study as small as this, the "
                "exact test can have more power or less power."
            )
            notes.append(Note("small-sample", text))
        if (simulated_n := simulation.simulated(self.n)[0]) < self.n:
            text = (
                "To save time, a smaller study with the same power was simulated. It had n = "
                f"{simulated_n:,}, and differences {np.sqrt(self.n / simulated_n):.3g} times as "
                "large."
            )
            notes.append(Note("scaled-up", text))
        if self.target is not None:
            text = (
                "Random error in the simulations can change n a little, and the power does not "
                "always rise when n rises by one. Increase n to allow for subjects who will drop "
                "out."
            )
            notes.append(Note("approximate-n", text))
        repeat = f"Use rng={simulation.seed} to get the same simulations again."
        return (*notes, Note("seed", repeat))


def plan(scenario: Scenario, planning: Planning, progress: Progress) -> Plan:
    """Find the power at ``planning.n``, or the smallest n that reaches ``planning.target``."""
    if (planning.n is None) == (planning.target is None):
        raise SmoothRankError(
            "Give either n, to find the power of a study of that size, or target, such as 0.8, "
            "to find the smallest n that has that power."
        )
    seed = fixed_seed(planning.rng)
    simulation = Simulation(
        scenario, planning.alpha, planning.n_simulations, seed, planning.workers
    )
    if planning.n:
        return Plan(
            simulation, None, planning.n, simulation.power(planning.n, progress), simulation.size
        )
    return Plan(
        simulation, planning.target, *least_size(simulation, planning.target or 0.0, progress)
    )
