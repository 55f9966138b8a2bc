"""A planned study: its size, its power, and what to know of them."""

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
    """``studies`` counts the simulations that the power rests on."""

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
        """Each group's multiple of n; nothing if they are all one, or there are blocks."""
        scenario = self.simulation.scenario
        parts = np.bincount(scenario.unit.treatment).tolist()
        return [] if scenario.blocked or max(parts) == 1 else parts

    @property
    def unit(self) -> str:
        """What n counts."""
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
        run, notes = self.simulation, list(self.simulation.scenario.notes)
        if self.n < 2 * SMALL:
            text = (
                "This is the power of the asymptotic test. In so small a study the exact test can "
                "have more power, or less."
            )
            notes.append(Note("small-sample", text))
        if (m := run.simulated(self.n)[0]) < self.n:
            text = (
                f"So large a study was scaled up from a smaller one: n = {m:,} was simulated, with "
                f"differences {np.sqrt(self.n / m):.3g} times as large, which has the same power."
            )
            notes.append(Note("scaled-up", text))
        if self.target is not None:
            text = (
                "Chance in the simulations can move n a little, and power need not rise at every "
                "step of n. Add to n for the subjects who will drop out."
            )
            notes.append(Note("approximate-n", text))
        return (*notes, Note("seed", f"rng={run.seed} repeats the simulations."))


def plan(scenario: Scenario, asked: Planning, progress: Progress) -> Plan:
    if (asked.n is None) == (asked.target is None):
        raise SmoothRankError(
            "Give either n, for the power of a study of that size, or target, such as 0.8, for "
            "the least n that has that power."
        )
    seed = fixed_seed(asked.rng)
    run = Simulation(scenario, asked.alpha, asked.n_simulations, seed, asked.workers)
    if asked.n:
        return Plan(run, None, asked.n, run.power(asked.n, progress), run.size)
    return Plan(run, asked.target, *least_size(run, asked.target or 0.0, progress))
