"""The power at one size."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..._engine import batch, threads
from ..._engine.null.tails import Progress, silent
from .scenario import Draw, Scenario, check_observations

# A stand-in for a larger study has this many observations, and at least this many units.
_OBSERVATIONS, _UNITS = 4000, 500


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulates a scenario at any size. ``found`` has the power at each that was tried."""

    scenario: Scenario
    alpha: float
    size: int
    seed: int
    workers: int
    found: dict[int, float] = field(default_factory=dict)

    def simulated(self, n: int) -> tuple[int, Draw]:
        """The size that is simulated for a study of n, and how it is drawn.

        In a large study, power depends on the differences and on n only through their product
        with the root of n. So a smaller study with larger differences stands for it.
        """
        scenario = self.scenario
        m = max(_UNITS, _OBSERVATIONS // len(scenario.unit.treatment))
        if n > 2 * m and scenario.magnified and (draw := scenario.magnified(math.sqrt(n / m))):
            return m, draw
        return n, scenario.draw

    def power(self, n: int, progress: Progress = silent) -> float:
        if n in self.found:
            return self.found[n]
        check_observations(n * len(self.scenario.unit.treatment))
        m, draw = self.simulated(n)
        design, stream = self.scenario.design(m), threads.streams(np.random.default_rng(self.seed))

        def rejections(done: int) -> tuple[int, int]:
            size = min(design.width, self.size - done)
            y = draw(stream(n, done), m, size).reshape(-1, size)
            return size, int((batch.run(design, y).pvalue <= self.alpha).sum())

        total, starts = 0, range(0, self.size, design.width)
        with progress(f"simulating n = {n:,}", self.size) as tick:
            for size, count in threads.in_order(rejections, starts, self.workers):
                total += count
                tick(size)
        return self.found.setdefault(n, total / self.size)
