"""The power at one size, and the search for the least size that has enough."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.special import chdtri, chndtrinc, ndtri

from ... import _limits
from ..._engine import batch, threads
from ..._engine.null.tails import BOTH, Progress, silent
from ..._errors import LimitError, SmoothRankError
from ..._fit.seeds import fixed_seed
from ..._fit.small_samples import SMALL
from ..._notes import Note
from .options import Planning
from .scenario import Scenario, check_observations

_LEAST = 2


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulates a scenario at any size. ``found`` has the power at each that was tried."""

    scenario: Scenario
    alpha: float
    size: int
    seed: int
    workers: int
    found: dict[int, float] = field(default_factory=dict)

    def power(self, n: int, progress: Progress = silent) -> float:
        if n not in self.found:
            check_observations(n * len(self.scenario.unit.treatment))
            design, stream = (
                self.scenario.design(n),
                threads.streams(np.random.default_rng(self.seed)),
            )

            def rejections(done: int) -> tuple[int, int]:
                size = min(design.width, self.size - done)
                y = self.scenario.draw(stream(n, done), n, size).reshape(-1, size)
                return size, int((batch.run(design, y).pvalue <= self.alpha).sum())

            total = 0
            with progress(f"simulating n = {n:,}", self.size) as tick:
                for size, count in threads.in_order(
                    rejections, range(0, self.size, design.width), self.workers
                ):
                    total += count
                    tick(size)
            self.found[n] = float(total / self.size)
        return self.found[n]


@dataclass(frozen=True, eq=False)
class Plan:
    simulation: Simulation
    n: int
    power: float
    target: float | None

    @property
    def se(self) -> float:
        return float(np.sqrt(self.power * (1 - self.power) / self.simulation.size))

    @property
    def unit(self) -> str:
        return "blocks" if self.simulation.scenario.blocked else "in each group"

    @property
    def notes(self) -> tuple[Note, ...]:
        run, notes = self.simulation, list(self.simulation.scenario.notes)
        if self.n < 2 * SMALL:
            notes.append(
                Note(
                    "small-sample",
                    "This is the power of the asymptotic test. In so small a study the exact test "
                    "can have more power, or less.",
                )
            )
        if self.target is not None:
            notes.append(
                Note(
                    "approximate-n",
                    "Chance in the simulations can move n a little, and power need not rise at "
                    "every step of n. Add to n for the subjects who will drop out.",
                )
            )
        return (*notes, Note("seed", f"rng={run.seed} repeats the simulations."))


def plan(scenario: Scenario, asked: Planning, progress: Progress) -> Plan:
    if (asked.n is None) == (asked.target is None):
        raise SmoothRankError(
            "Give either n, for the power of a study of that size, or target, such as 0.8, for "
            "the least n that has that power."
        )
    seed = fixed_seed(asked.rng)
    run = Simulation(scenario, asked.alpha, asked.n_simulations, seed, asked.workers)
    n = asked.n or _least_size(run, asked.target or 0.0, progress)
    return Plan(run, n, run.power(n, progress), asked.target)


def _least_size(run: Simulation, target: float, progress: Progress) -> int:
    """Steps out from a formula's guess until the target is bracketed, and then halves the gap."""
    scenario = run.scenario
    most = _limits.SIMULATED_OBSERVATIONS // len(scenario.unit.treatment)
    if scenario.rate < 1e-12:
        raise SmoothRankError(
            f"No n gives a power of {target:g}: there is no effect that this test "
            f"({scenario.test.name}, {scenario.alternative}) can find. Check the differences, "
            "their order and the alternative."
        )
    guess = _noncentrality(scenario.unit, run.alpha, target) / scenario.rate
    beyond = LimitError(
        f"The effect is too small to plan by simulation: a power of {target:g} needs more than "
        f"n = {most:,}. A formula suggests about {guess:,.0f}."
    )
    if guess > most:
        raise beyond
    low, high, n = _LEAST - 1, most + 1, max(_LEAST, round(guess))
    step = max(1, n // 12)
    while high - low > 1:
        low, high = (low, n) if run.power(n, progress) >= target else (n, high)
        if high > most or low < _LEAST:
            n, step = min(max(n + (step if high > most else -step), _LEAST), most), 2 * step
        else:
            n = (low + high) // 2
    if high > most:
        raise beyond
    return high


def _noncentrality(unit: batch.Design, alpha: float, target: float) -> float:
    """At which a large sample's test has the target's power."""
    if target <= alpha:
        return 0.0
    if unit.tail != BOTH:
        return float((ndtri(target) - ndtri(alpha)) ** 2)
    df = 1 if unit.degree else unit.shape[1] - 1
    return float(chndtrinc(chdtri(df, alpha), df, 1 - target))
